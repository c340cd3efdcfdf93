"""The lower bound on mass, against closed forms and against every design of small studies."""

import json

import numpy as np
import pytest

import loadpath
from benchmarks import ground_structures
from explorer.cli.closing import closing_summary
from explorer.report.of_store import store_content
from explorer.search.grid import grid
from tests import models
from workers.evaluator import Evaluator
from workers.refine.layout.bound import lower_bounds

STRESS = {"stress": {"metric": "stress", "max": 1e8}}
FREE = {"a": {"each": True, "area": {"low": 1e-6, "high": 0.1}}, "keep": {"each": True, "optional": True}}


def bound(study):
    return max(lower_bounds(study.problem, 30), default=None)


def fan(loads, **more):
    """Three bars from a wall to a node 1 m away: at 45° above, level, and at 45° below."""
    bars = [models.member(wall, 3, "truss", "rod") for wall in range(3)]
    walls = dict.fromkeys(range(3), "pinned")
    cases = {f"c{at}": {"nodal": {"3": load}} for at, load in enumerate(loads)}
    return models.document([[0, 1], [0, 0], [0, -1], [1, 0]], bars, walls, load_cases=cases) | more


def test_it_is_michells_volume_with_members_added_from_hundreds():
    """Two bars at 45° carry a load P at a distance L with a volume of 2PL/σ."""
    assert bound(ground_structures.cantilever(4, 8, 6)) == pytest.approx(7850 * 2 * 300 * 4 / 3e5, rel=1e-4)


def test_two_cases_need_the_sum_of_the_layouts_for_their_mean_and_half_their_difference():
    """That is the superposition principle of Nagtegaal and Prager."""
    study = models.study(fan([[3e5, 1e5], [3e5, -1e5]]), FREE, STRESS)
    assert bound(study) == pytest.approx(7850 * (3e5 + 2 * 1e5) / 1e8, rel=1e-5)


def test_a_force_without_a_limit_is_free():
    study = models.study(fan([[0, -1e5]]), FREE, {"pull": {"metric": "tension", "max": 1e8}})
    assert bound(study) == pytest.approx(7850 * 1e5 / 1e8, rel=1e-5)


def test_a_hanger_carries_half_its_own_weight():
    hung = {"hang": {"nodal": {"1": [0, -1e5]}, "self_weight": True}}
    bar = [models.member(0, 1, "truss", "rod")]
    document = models.document([[0, 0], [0, -500]], bar, {0: "pinned", 1: ["ux"]}, load_cases=hung)
    area = 1e5 / (1e8 - 7850 * 9.80665 * 250)
    assert bound(models.study(document, FREE, STRESS)) == pytest.approx(7850 * 500 * area, rel=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_no_feasible_design_is_lighter(seed):
    document = models.random_structure(seed, 2, 0.0, 5)
    loaded = {*document["load_cases"]["dead"]["distributed"], *document["load_cases"]["dead"]["point"]}
    spare = [name for name in document["members"] if name not in loaded][:3]
    variables = {
        "a": {"area": np.geomspace(2e-5, 5e-3, 9).tolist()},
        "keep": {"members": spare, "each": True, "optional": True},
        "prop": {"nodes": ["3"], "support": ["free", ["uy"]]},
    }
    study = models.study(document, variables, {"stress": {"metric": "stress", "max": 4e8}})
    scores = map(Evaluator(study.problem).score, grid(study.problem, 1, 0))
    assert 0 < bound(study) <= min(score.values[0] for score in scores if score.feasible)


@pytest.mark.parametrize(
    "study",
    [
        lambda: models.study(fan([[0, -1e5]]), FREE, {"sag": {"metric": "displacement", "max": 1}}),
        lambda: models.study(fan([[0, -1e5]], second_order=True), FREE, STRESS),
        lambda: models.study(fan([[0, -1e12]]), FREE, STRESS),
        lambda: models.study(fan([], load_cases={"w": {"distributed": {"m0": [0, -1e5]}}}), FREE, STRESS),
        lambda: models.study(fan([[0, -1e5]]), FREE | {"of": {"material": ["steel"]}}, STRESS),
        lambda: models.study(models.grid_frame((1, 1), 1), {"keep": {"optional": True}}, STRESS),
    ],
    ids=["no stress limit", "second order", "overloaded", "a load that leaves", "materials", "beams"],
)
def test_there_is_none_where_the_programme_proves_nothing(study):
    assert not bound(study())


def test_a_run_reports_it_everywhere(tmp_path):
    study = models.study(fan([[0, -1e5]]), FREE, STRESS)
    summary = loadpath.run(study, tmp_path, analyses=40, workers=0)
    store = loadpath.open_store(tmp_path)
    assert summary.lower_bound == pytest.approx(15.7, rel=1e-5)
    assert store.best()[0]["weight"] >= summary.lower_bound
    assert json.loads(json.dumps(summary.as_json()))["lower_bound"] == store.status()["lower_bound"]
    said = closing_summary(summary, study)
    assert "Lower bound: no feasible design has 'weight' below 15.7, so at most 0." in said
    assert store_content(store)["lowerBound"] == {"goal": "weight", "value": summary.lower_bound}
