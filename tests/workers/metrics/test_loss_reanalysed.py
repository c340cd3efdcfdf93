"""Losses with one-way members, second order and panels, against models without the member or the support."""

import copy

import numpy as np
import pytest

from explorer.analysis import analyze
from explorer.errors import MechanismError
from explorer.model import model_from_document
from tests import models
from tests.workers.metrics.test_loss_outcomes import results, values, well_supported
from tests.workers.test_contract import check_against_central_differences
from workers.analysis import Analysis
from workers.evaluator import Evaluator
from workers.problem.variables import Candidates
from workers.sensitivity import Sensitivity

METRICS = "loss_stress", "loss_displacement", "loss_buckling"


def without(document, kind, name):
    changed = copy.deepcopy(document)
    del changed[kind][name]
    try:
        return analyze(model_from_document(changed))
    except MechanismError:
        return None


def braced(bays, kind="truss", **more):
    """A row of bays with crossed ties, m0 and m1 first. The posts are of this `kind`."""
    points = [[4 * bay, height] for bay in range(bays + 1) for height in (0, 3)]
    members = []
    for foot in range(0, 2 * bays, 2):
        members += [
            models.member(foot + a, foot + b, "truss", "rod", acts="tension") for a, b in ((0, 3), (1, 2))
        ]
    members += [models.member(top, top + 2, "truss", "tube") for top in range(1, 2 * bays, 2)]
    members += [models.member(foot, foot + 1, kind, "tube") for foot in range(0, 2 * bays + 1, 2)]
    loads = {"wind": {"self_weight": True, "nodal": {"1": [2e4, -3e4], "3": [0, -4e4]}}}
    supports = dict.fromkeys(range(0, 2 * bays + 1, 2), "fixed")
    return models.document(points, members, supports, load_cases=loads, **more)


@pytest.mark.parametrize(
    "document", [braced(1), braced(2), braced(1, "beam"), braced(2, "beam", second_order=True)]
)
def test_each_loss_is_the_model_without_it(document):
    damaged = {("members", name): without(document, "members", name) for name in document["members"]}
    assert results(document).critical.tolist() == [after is None for after in damaged.values()]
    damaged |= {("supports", name): without(document, "supports", name) for name in document["supports"]}
    goals, expected = [], []
    for (kind, name), after in damaged.items():
        goals.append({"metric": "loss_stress", "lose": {kind: [name]}})
        expected.append(after.cases["wind"].stress.max() if after else np.inf)
    everything = {kind: list(document[kind]) for kind in ("members", "supports")}
    count, *found = values(document, {"metric": "critical_members", "lose": everything}, *goals)
    np.testing.assert_allclose(found, expected, rtol=1e-7)
    assert count == np.isinf(expected).sum()


def test_the_slack_tie_of_a_cross_cannot_stand_in_for_the_taut_one():
    losses = results(braced(1)).losses
    assert (losses["m0"], "m1" in losses) == ("no_equilibrium", False)


def test_a_loss_that_lets_a_column_buckle_is_critical_in_that_case_only():
    members = [models.member(0, 1), models.member(1, 2, "truss")]
    euler = np.pi**2 * 2.1e11 * (0.1 * 0.2**3 - 0.08 * 0.18**3) / 12 / 12**2
    loads = {
        name: {"nodal": {"1": [1e3, -share * euler]}} for name, share in (("light", 0.5), ("heavy", 1.5))
    }
    supports = {0: "fixed", 2: "pinned"}
    document = models.document(
        [[0, 0], [0, 6], [4, 6]], members, supports, load_cases=loads, second_order=True
    )
    goals = [
        {"metric": "loss_displacement", "lose": ["m1"], "directions": ["ux"], "cases": [name]}
        for name in loads
    ]
    light, heavy, count = values(document, *goals, {"metric": "critical_members", "members": ["m1"]})
    angle = np.pi / 2 * np.sqrt(0.5)
    assert light == pytest.approx(1e3 * 6 / (0.5 * euler) * (np.tan(angle) / angle - 1), rel=1e-5)
    assert (heavy, count) == (np.inf, 1)


@pytest.mark.parametrize("more", [{}, {"second_order": True}])
def test_gradients_of_sudden_losses(more):
    lose = {"members": ["m0", "m2"], "supports": ["2"]}
    goals = {name: {"metric": name, "lose": lose, "dynamic_factor": 1.5} for name in METRICS}
    variables = {
        "ties": {"members": ["m0", "m2"], "area": {"low": 1e-4, "high": 1e-2}},
        "posts": {"members": ["m6", "m7", "m8"], "size": {"t": {"low": 0.002, "high": 0.03}}},
    }
    problem = models.study(braced(2, "beam", **more), variables, goals).problem
    evaluator = Evaluator(problem)
    assert evaluator.score(problem.start).feasible
    check_against_central_differences(evaluator, problem.start)


@pytest.mark.parametrize("rule", ["leave", "stay"])
def test_a_linear_structure_is_reanalysed_as_it_is_updated(rule):
    document = well_supported(1, 2, 0.6)
    loaded = list(document["load_cases"]["dead"]["distributed"])
    options = {
        "lose": {"members": loaded, "supports": ["0", "6"]},
        "dynamic_factor": 1.8,
        "member_loads": rule,
    }
    variables = models.random_variables(document, 1, optional=0)
    problem = models.study(
        document, variables, {name: {"metric": name} | options for name in METRICS}
    ).problem
    found = []
    for updates in True, False:
        evaluator = Evaluator(problem)
        analysis = Analysis(evaluator.bench, problem.start)
        sensitivity = Sensitivity(analysis, evaluator.bench.space.directions(analysis.x, [0, 1, 2]))
        found.append([])
        for metric in evaluator.metrics[1:]:
            metric.updates = updates
            worst = np.argsort(-metric.pieces(analysis).round(9))[:1]
            found[-1] += [metric.pieces(analysis), metric.gradient(sensitivity, worst)]
            found[-1].append(metric.locate(analysis, worst).lost)
        demands = metric.demands(analysis, np.empty(0, np.int64))
        worst = demands.values.argmax()[None]
        sections = Candidates(problem.structure.sections.properties, np.array([[0, 1]]))
        found[-1] += [demands.with_sections(worst, sections), demands.redistribution(sensitivity, worst)]
        found[-1].append(demands.weighted_redistribution(sensitivity, worst, np.array([2.0])))
    for updated, reanalysed in zip(*found, strict=True):
        assert np.isfinite(updated).all()
        np.testing.assert_allclose(reanalysed, updated, atol=1e-7 * np.abs(updated).max())


def test_a_panel_puts_its_load_on_the_members_that_remain():
    document = models.grid_frame((1, 1), 1, panels={"floor": {"nodes": ["1", "3", "7", "5"]}})
    document["load_cases"]["wind"]["pressure"] = {"floor": [0, 0, -4e3]}
    (stress,) = values(document, {"metric": "loss_stress", "lose": ["m4"]})
    assert stress == pytest.approx(without(document, "members", "m4").cases["wind"].stress.max())
