"""`loadpath init`."""

from dataclasses import replace
from pathlib import Path

import pytest

import loadpath
from explorer.cli import main
from explorer.formats import write_model
from explorer.model import model_from_document
from explorer.starter import starter_study
from tests import models
from tests.models import member
from workers.evaluator import Evaluator

CONFIGS = Path(__file__).parents[3] / "configs"


def portal(column="HEA200", rafter="IPE300", brace="rod", **more):
    members = [
        member(0, 1, section=column, group="status"),
        member(3, 2, section=column, group="status"),
        member(1, 2, section=rafter),
        member(0, 2, "truss", brace, group="wind: bracing"),
    ]
    cases = {"dead": {"kind": "permanent", "distributed": {"m2": [0, -6e3]}}}
    cases["gust"] = {"kind": "wind", "nodal": {"1": [9e3, 0]}}
    nodes = [(0, 0), (0, 4), (6, 4), (6, 0)]
    return models.document(nodes, members, {0: "pinned", 3: "pinned"}, load_cases=cases) | more


def written(model, tmp_path):
    """The study as it is read from its text, and that text."""
    model = loadpath.load_model(model)
    text, study = starter_study(model, "model.yaml")
    (tmp_path / "study.yaml").write_text(text, encoding="utf-8")
    assert loadpath.load_study(tmp_path / "study.yaml", model).document == study.document | {
        "search": {"analyses": 300}
    }
    return study, text


def init(*words):
    with pytest.raises(SystemExit) as ended:
        main(["init", *map(str, words)])
    return ended.value.code or 0


def test_families_a_code_and_the_limit_states(tmp_path):
    rules = {"a": "en1990-6.10", "b": "en1990-characteristic"}
    study, text = written(portal(combination_rules=rules), tmp_path)
    variables, checks = study.document["variables"], study.document["constraints"]
    assert list(variables) == ["status_2", "IPE300", "wind_bracing"]
    assert "section: {family: HEA}" in text
    assert "section: {family: IPE}" in text
    assert 0.04 in variables["wind_bracing"]["size"]["d"]
    assert {name: (goal["metric"], list(goal["cases"])) for name, goal in checks.items()} == {
        "strength": ("utilisation", ["a"]),
        "sag": ("deflection", ["b"]),
        "sway": ("drift", ["b"]),
    }
    assert checks["strength"]["code"] == "en1993"
    assert "acts: tension" in text


@pytest.mark.parametrize(
    ("more", "code"), [({}, "aisc360-lrfd"), ({"combination_rules": {"a": "asce7-asd"}}, "aisc360-asd")]
)
def test_american_sections_get_the_american_code(more, code, tmp_path):
    study, text = written(portal("W8X31", "W12X26", "L3X3X1/4", **more), tmp_path)
    assert study.document["constraints"]["strength"]["code"] == code
    assert '{family: "L inch equal"}' in text
    assert ("NO COMBINATIONS" in " ".join(text.replace("#", "").split())) == (not more)
    assert "  # sag:" in text


def test_without_a_strength_the_models_own_values_are_the_limits(tmp_path):
    sections = {"post": {"shape": "rect", "b": 0.3, "h": 0.3, "J": 1.1e-3}, "bar": {"A": 0.01}}
    document = portal("post", "post", "bar", sections=sections, materials={"steel": {"E": 3e10}})
    study, text = written(document, tmp_path)
    assert study.document["objectives"]["volume"]["metric"] == "formula"
    assert study.document["variables"]["wind_bracing"]["area"] == {"low": 0.001, "high": 0.1}
    assert "size" in study.document["variables"]["post"]
    score = Evaluator(study.problem, study.settings.solvers).score(study.problem.start)
    ratios = {
        goal.name: value / goal.high for goal, value in zip(study.problem.goals, score.values, strict=True)
    }
    assert score.feasible
    assert [ratios[name] for name in ("stress", "movement", "bending")] == pytest.approx([1, 1, 1], abs=2e-3)
    assert "NOT CHECKED: buckling in 1 of the members" in text


def test_a_model_without_loads_keeps_its_frequency(tmp_path):
    study, _ = written(portal(load_cases={}), tmp_path)
    first = loadpath.analyze(study.model, 1).frequencies[0]
    assert study.document["constraints"]["vibration"]["min"] == pytest.approx(first, rel=2e-3)


def test_the_files_own_lists_come_first(tmp_path):
    listed = {"Legs": {"section": ["HEA200", "HEB200"], "members": ["m0", "m1"], "each": True}}
    study, _ = written(replace(model_from_document(portal()), suggested_variables=listed), tmp_path)
    assert [one.name for one in study.problem.variables] == ["Legs_m0", "Legs_m1", "IPE300", "wind_bracing"]


@pytest.mark.parametrize("name", ["dome", "frame", "supports", "ten_bar"])
def test_the_examples_get_a_variable_for_every_member(name, tmp_path):
    study, _ = written(CONFIGS / name / "model.yaml", tmp_path)
    targets = [row for one in study.problem.variables for row in one.targets.tolist()]
    assert sorted(targets) == list(range(len(study.model.structure.lengths)))
    assert study.document["constraints"]


def test_the_command_never_overwrites_unasked(tmp_path, capsys):
    model = tmp_path / "my hall.saf.xlsx"
    write_model(portal(), model)
    assert init(model) == 0
    study = tmp_path / "my hall-study.yaml"
    assert loadpath.load_study(study).model.origin.name == model.name
    study.write_text("mine")
    assert init(model) == 2
    assert "--force" in capsys.readouterr().err
    assert study.read_text() == "mine"
    assert init(model, "--force") == 0
    assert init(study) == init(model, "-o", tmp_path / "study.json") == 2
    assert init(model, "-o", tmp_path / "deep" / "er.yaml") == 0
    assert loadpath.load_study(tmp_path / "deep" / "er.yaml").problem.variables
