"""Tension-only and compression-only members, against linear models without their slack members."""

import itertools

import numpy as np
import pytest

from explorer.analysis import analyze
from explorer.model import model_from_document
from tests import models
from tests.models import member
from tests.responses import asked, check_gradients, value
from workers.errors import Collapse
from workers.evaluator import Evaluator
from workers.linalg import complementarity
from workers.problem import Solvers
from workers.reanalysis import METHODS

STATIC = [
    "displacement",
    "drift",
    "compliance",
    "stress",
    "tension",
    "compression",
    "buckling",
    "deflection",
    "reaction",
]
SLACK = {"east": "falling", "west": "rising", "gale": "falling"}


def braced_portal(acts="tension"):
    members = {
        "left": member(0, 1),
        "top": member(1, 2, section="tube"),
        "right": member(3, 2),
        "rising": member(0, 2, "truss", "rod", acts=acts),
        "falling": member(3, 1, "truss", "rod", acts=acts),
    }
    return models.document(
        [[0, 0], [0, 3], [4, 3], [4, 0]],
        members,
        {0: "fixed", 3: "pinned"},
        load_cases={
            "dead": {"distributed": {"top": [0, -4e3]}, "self_weight": True},
            "wind": {"nodal": {"1": [3e4, 0]}},
        },
        combinations={
            "east": {"dead": 1.35, "wind": 1.5},
            "west": {"dead": 1, "wind": -1.2},
            "gale": {"dead": 1, "wind": 2},
        },
    )


def pinned_bay(**loads):
    """Six metres by four, pinned throughout, with crossed rods of 16 mm."""
    members = {
        "rising": member(0, 2, "truss", "rod", acts="tension"),
        "falling": member(3, 1, "truss", "rod", acts="tension"),
        **{f"m{k}": member(k, k + 1, "truss", "HEA160") for k in range(3)},
    }
    sections = {"rod": {"shape": "circle", "d": 0.016}}
    nodes = [[0, 0], [0, 4], [6, 4], [6, 0]]
    cases = {"only": {"nodal": {node[1:]: load for node, load in loads.items()}}}
    return models.document(nodes, members, {0: "pinned", 3: "pinned"}, sections=sections, load_cases=cases)


@pytest.mark.parametrize(
    ("acts", "method"), [("compression", "auto"), *itertools.product(["tension"], METHODS)]
)
def test_each_case_equals_the_model_without_its_slack_bar(acts, method):
    document = braced_portal(acts)
    del document["load_cases"]["dead"]["self_weight"]
    response = asked(document, {"metric": "stress"}, method=method)[0].response
    for case, (name, slack) in enumerate(SLACK.items()):
        linear = braced_portal("both") | {"load_cases": document["load_cases"]}
        slack = slack if acts == "tension" else {"rising": "falling", "falling": "rising"}[slack]
        taut = [member != slack for member in linear["members"]]
        del linear["members"][slack]
        results = analyze(model_from_document(linear)).cases[name]
        in_plane = np.s_[case, :, [0, 1, 5]]
        np.testing.assert_allclose(response.displacements()[in_plane].T, results.displacements, atol=1e-12)
        np.testing.assert_allclose(response.reactions()[in_plane].T, results.reactions, atol=1e-5)
        axial = response.q[case, response.mesh.slot_rows[:, 0]]
        np.testing.assert_allclose(axial[taut], results.axial, atol=1e-5)
        assert axial[np.logical_not(taut)] == 0


def test_crossed_rods_under_wind():
    document = pinned_bay(n1=[5e4, 0])
    assert value(document, "displacement") == pytest.approx(12.8e-3, rel=4e-3)
    assert value(document, "stress") == pytest.approx(5e4 * 52**0.5 / 6 / (np.pi * 0.008**2), rel=1e-10)
    assert value(document, "buckling", members=["rising", "falling"]) == 0


@pytest.mark.parametrize("second_order", [False, True])
def test_both_rods_may_go_slack_under_gravity(second_order):
    document = pinned_bay(n1=[0, -1e5], n2=[0, -1e5]) | {"second_order": second_order}
    response = asked(document, {"metric": "stress"})[0].response
    np.testing.assert_allclose(response.q[0, :5], [0, 0, -1e5, 0, -1e5], atol=1e-3)
    assert np.abs(response.displacements()[0, :, 0]).max() < 1e-9
    # Whichever way it sways, one rod takes hold.
    sway_stiffness = 2.1e11 * np.pi * 0.008**2 / 52**0.5 * 36 / 52
    assert value(document, "buckling_factor") == pytest.approx(sway_stiffness * 4 / 2e5, rel=0.03)


def test_a_light_push_slides_the_bay_until_a_rod_takes_hold():
    document = pinned_bay(n1=[10, -1e5], n2=[0, -1e5])
    assert value(document, "tension", members=["rising"]) * np.pi * 0.008**2 == pytest.approx(
        10 * 52**0.5 / 6
    )


def test_a_load_that_only_a_slack_member_could_hold_is_a_mechanism():
    document = pinned_bay(n1=[-5e4, 0])
    del document["members"]["falling"]
    with pytest.raises(Collapse, match="in case 'only' nothing holds the load with 'rising' slack"):
        value(document, "stress")


@pytest.mark.parametrize("pivots", [10, 0])
def test_complementarity_against_every_active_set(pivots, monkeypatch):
    """With no pivots allowed, the method that cannot cycle does it all."""
    monkeypatch.setattr(complementarity, "_MOST_PIVOTS", pivots)
    for seed in range(20):
        random = np.random.default_rng(seed)
        turn = np.linalg.qr(random.normal(size=(6, 6)))[0]
        matrix = turn * 10 ** random.uniform(-4, 0, 6) @ turn.T
        start = random.normal(size=6)
        solutions = []
        for active in map(np.array, itertools.product([False, True], repeat=6)):
            z = np.zeros(6)
            z[active] = np.linalg.solve(matrix[np.ix_(active, active)], -start[active])
            if (z >= 0).all() and (start + matrix @ z > -1e-9).all():
                solutions.append(z)
        (expected,) = solutions
        np.testing.assert_allclose(complementarity.Complementarity(matrix).solve(start), expected, rtol=1e-7)


@pytest.mark.parametrize(("method", "second_order"), [("woodbury", False), ("refactor", True)])
def test_gradients_against_central_differences(method, second_order):
    variables = {
        "rod": {"members": ["rising", "falling"], "each": True, "area": {"low": 1e-4, "high": 3e-3}},
        "wall": {"members": ["top"], "size": {"t": {"low": 0.002, "high": 0.03}}},
    }
    goals = {name: {"metric": name} for name in [*STATIC, "buckling_factor"]}
    problem = models.study(braced_portal() | {"second_order": second_order}, variables, goals).problem
    check_gradients(Evaluator(problem, Solvers(method)), next(models.random_designs(problem, 1, 1)))
