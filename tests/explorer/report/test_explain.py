"""`explain`, against a bracket that can be solved by hand, and against analyses of the lighter designs."""

import json

import numpy as np
import pytest

import loadpath
from explorer.cli import main
from explorer.report import render
from explorer.report.explanation import described
from tests import models, runs
from tests.reports import content, scored_store
from workers.evaluator import Evaluator
from workers.explanation import explain_design

#: Under 100 kN, the tie m0 and the strut m1 carry these.
FORCES, LENGTHS = np.array([4e5, 5e5]) / 3, np.array([4, 5])
AREAS = {"a": {"each": True, "area": {"low": 1e-5, "high": 1e-2}}}


def bracket(variables, goals):
    bars = [models.member(0, 2, "truss", "rod"), models.member(1, 2, "truss", "rod")]
    loads = {"crane": {"nodal": {"2": [0, -1e5]}}}
    document = models.document([[0, 3], [0, 0], [4, 3]], bars, {0: "pinned", 1: "pinned"}, load_cases=loads)
    return models.study(document, variables, goals)


def explained(study, x, **options):
    return described(study, explain_design(Evaluator(study.problem), np.array(x, float), **options))


def value_of(study, x, goal):
    return explained(study, x)["goals"][goal]["value"]


@pytest.mark.parametrize("budget", [0, np.inf])
def test_a_fully_stressed_truss_saves_an_eleventh(budget):
    study = bracket(AREAS, {"sigma": {"metric": "stress", "max": 2e8}})
    found = explained(study, FORCES / 2e8, budget=budget)
    assert found["limits"]["sigma"]["share"] == pytest.approx(1 / 11, rel=0.01)
    for variable in found["variables"].values():
        assert variable["estimate"] is (budget == 0)
        assert variable["stopped_by"] == {"sigma": pytest.approx(2e8 / 0.99, rel=1e-4)}


def test_the_saving_ends_where_another_limit_takes_over():
    x = FORCES / 2e8  # This is also the stiffest truss of its mass.
    sag = {"metric": "displacement", "directions": ["uy"]}
    reached = value_of(bracket(AREAS, {"sag": sag | {"max": 1}}), x, "sag")
    goals = {"sag": sag | {"max": reached}, "sigma": {"metric": "stress", "max": 1.04 * 2e8}}
    found = explained(bracket(AREAS, goals), x)
    assert list(found["limits"]) == ["sag"]
    assert found["limits"]["sag"]["share"] == pytest.approx(1 - 1 / 1.04, rel=0.02)
    assert found["goals"]["sag"].items() >= {"where": "2", "case": "crane", "lost": None}.items()


def test_a_limit_that_is_near_does_not_govern_if_only_another_stops_the_next_section(tmp_path):
    tubes = {"strut": {"members": ["m1"], "section": ["CHS88.9x6.3", "CHS139.7x4"]}}
    sag = value_of(bracket(tubes, {"sag": {"metric": "displacement", "max": 1}}), [1], "sag")
    goals = {"sag": {"metric": "displacement", "max": 1.045 * sag}, "euler": {"metric": "buckling", "max": 1}}
    said = content(render(scored_store(tmp_path, bracket(tubes, goals))))
    rows = {said["goals"][row["goal"]]["name"]: (row["holds"], row["stops"]) for row in said["governing"]}
    assert rows == {"sag": (1, 0), "euler": (0, 1)}


def test_estimates_follow_the_forces_of_a_redundant_truss():
    study = runs.study_of(runs.sizing())
    x = study.problem.start
    goal = study.problem.goals[1]
    document = runs.sizing()
    document["constraints"][goal.name]["max"] = value_of(study, x, goal.name)
    estimates, analyses = (
        explained(runs.study_of(document), x, budget=each)["variables"] for each in (0, np.inf)
    )
    assert any(own["stopped_by"] for own in analyses.values())
    for name, own in analyses.items():
        assert estimates[name]["stopped_by"] == pytest.approx(own["stopped_by"], rel=1e-4)


def test_on_a_front_the_other_objective_is_a_limit(tmp_path):
    store = scored_store(tmp_path, runs.study_of(runs.layout()))
    stiffest = store.best()[-1]
    found = loadpath.explain(store, stiffest["design_id"])
    assert found["limits"]["sag"]["bound"] == pytest.approx(stiffest["sag"])
    for name, own in found["variables"].items():
        if own["status"] == "stopped":
            (lighter,) = loadpath.evaluate(store.study, [stiffest | {name: own["lighter"]}])
            assert lighter["mass"] < stiffest["mass"]
            assert own["stopped_by"] == pytest.approx({goal: lighter[goal] for goal in own["stopped_by"]})
    assert {own["status"] for own in found["variables"].values()} <= {"stopped", "lightest"}


def test_a_code_names_its_clause_also_after_a_loss():
    study = loadpath.load_study(runs.ROOT / "configs/frame/study.yaml")
    x = study.problem.start
    model = study.design_document(x)
    lost = {"metric": "loss_utilisation", "code": "en1993", "lose": {"members": ["colA4"]}, "max": 9}
    document = {key: study.document[key] for key in ("variables", "objectives", "constraints")}
    document["constraints"] = document["constraints"] | {"lost": lost}
    found = explained(loadpath.load_study(document, model=study.model), x, budget=0)["goals"]
    member, check = loadpath.analyze(model, code="en1993").utilisation.ranked()[0]
    assert [found["steel"][key] for key in ("where", "case", "clause")] == [member, check.case, check.clause]
    assert found["lost"]["lost"] == "colA4"
    assert found["lost"]["clause"].startswith("6.")


def test_infeasible_designs_and_mechanisms_by_the_command(tmp_path, capsys):
    document = runs.layout() | {"constraints": {"lost": {"metric": "loss_stress", "max": 1}}}
    store = scored_store(tmp_path, runs.study_of(document))
    rows = store.designs().to_pylist()

    def command(row, *more):
        with pytest.raises(SystemExit, match="0"):
            main(["explain", str(tmp_path), row["design_id"][:8], *more])
        return capsys.readouterr().out

    mechanism = next(row for row in rows if row["status"] == "mechanism")
    goal = json.loads(command(mechanism, "--json"))["goals"]["lost"]
    assert set(goal.values()) == {None}
    assert "It has no answer: mechanism" in command(mechanism)
    critical = json.loads(command(next(row for row in rows if row["lost"] == np.inf), "--json"))
    assert critical["goals"]["lost"]["value"] == "inf"
    assert critical["goals"]["lost"]["lost"] in store.study.problem.structure.members.ids
    said = command(store.best()[0])
    assert "is not feasible" in said
    assert "after the loss of" in " ".join(said.split())
    assert max(map(len, said.splitlines())) <= 80
