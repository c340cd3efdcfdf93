"""Deflections against beam tables, and against the nodes of the same frame cut up."""

import numpy as np
import pytest

from explorer.errors import InputError
from tests import models
from tests.models import member
from tests.responses import asked, check_gradients, cut_up, value
from tests.workers.geometric.frames import space_frame, unit_frame
from workers.evaluator import Evaluator

SIMPLE = {0: "pinned", 1: ["uy"]}
UNIFORM = {"distributed": {"m0": [0, -1]}}


@pytest.mark.parametrize(
    ("supports", "loads", "section", "expected"),
    [
        (SIMPLE, UNIFORM, {}, 5 / 384),
        (SIMPLE, UNIFORM, {"Az": 20}, 5 / 384 + 1 / 160),
        ({0: "fixed", 1: "fixed"}, UNIFORM, {}, 1 / 384),
        ({0: "fixed", 1: ["uy"]}, UNIFORM, {}, (39 + 55 * 33**0.5) / 65536),
        (SIMPLE, {"point": {"m0": {"at": 0.8, "load": [0, -1]}}}, {}, 0.2 * 0.96**1.5 / 243**0.5),
        (SIMPLE, {"nodal": {"1": [0, 0, 1]}}, {}, 1 / 243**0.5),
        (SIMPLE, UNIFORM | {"settlements": {"1": {"uy": -0.3}}}, {}, 5 / 384),
        ({0: "fixed"}, UNIFORM, {}, 1 / 8 / 2),
        ({1: "fixed"}, {"nodal": {"0": [0, 1]}}, {}, 1 / 3 / 2),
    ],
)
def test_beam_tables(supports, loads, section, expected):
    document = unit_frame([[0, 0], [1, 0]], [member(0, 1)], supports, loads, section)
    assert value(document, "deflection") == pytest.approx(expected, rel=1e-10)


def split_beam(braced):
    """A span of 1 in three members that point different ways, under 1 along z and 2 along y."""
    nodes = [[0, 0, 0], [1, 0, 0], [0.2, 0, 0], [0.5, 0, 0]]
    members = [member(0, 2), member(3, 2), member(3, 1, z_axis=[0, 1, 0])]
    supports = {0: ["ux", "uy", "uz", "rx"], 1: ["uy", "uz"]} | ({3: ["uy"]} if braced else {})
    return unit_frame(nodes, members, supports, {"distributed": dict.fromkeys(["m0", "m1", "m2"], (0, 2, 1))})


def test_a_span_runs_over_its_members_and_counts_both_planes():
    assert value(split_beam(False), "deflection") == pytest.approx(5**0.5 * 5 / 384, rel=1e-10)
    assert value(split_beam(False), "deflection", directions=["uz"]) == pytest.approx(5 / 384, rel=1e-10)
    assert value(split_beam(True), "deflection") == pytest.approx(5 / 384, rel=1e-10)
    propped = 2 * (39 + 55 * 33**0.5) / 65536 / 8
    assert value(split_beam(True), "deflection", directions=["uy"]) == pytest.approx(propped, rel=1e-10)


def test_a_space_frame_against_its_own_nodes_when_cut_up():
    document = space_frame()
    analysis, metric = asked(document, {"metric": "deflection", "members": ["e"], "cases": ["two"]})
    cut, _ = asked(cut_up(document, 40), {"metric": "stress", "cases": ["two"]})
    structure = cut.bench.mesh.structure
    nodes = [structure.nodes.ids.index(name) for name in ["4", *(f"e.{k}" for k in range(1, 40)), "5"]]
    moved = cut.response.displacements()[0, nodes, :3] @ analysis.bench.mesh.structure.members.axes[4, 1:].T
    away = np.linalg.norm(moved - np.linspace(moved[0], moved[-1], 41), axis=1)
    assert metric.value(analysis) == pytest.approx(
        away.max() / analysis.bench.mesh.structure.lengths[4], rel=1e-6
    )


@pytest.mark.parametrize("options", [{}, {"directions": ["uy", "uz"]}])
def test_gradients_of_spans_bays_and_cantilevers(options):
    nodes = [[0, 0, 0], [4, 0, 0], [9, 0, 0], [4, -3, 0], [4, 5, 0], [11, 0, 0], [12, 0, 0]]
    members = [member(*ends) for ends in ((0, 1), (2, 1), (3, 1), (1, 4), (5, 2), (5, 6))]
    loads = {"self_weight": True, "distributed": {"m1": [0, 1e3, -5e3], "m4": [0, 2e3, -1e3]}}
    supports = {0: "fixed", 2: "pinned", 3: "pinned", 4: "fixed"}
    document = models.document(nodes, members, supports, load_cases={"L": loads})
    variables = {"t": {"each": True, "size": {"t": {"low": 0.004, "high": 0.02}}}}
    problem = models.study(document, variables, {"sag": {"metric": "deflection", **options}}).problem
    check_gradients(Evaluator(problem), next(models.random_designs(problem, 0, 1)))


@pytest.mark.parametrize("bound", ["1/250", "L/250", " 1 / 250"])
def test_a_bound_may_be_a_fraction(bound):
    goals = {"sag": {"metric": "deflection", "max": bound}}
    assert models.study(split_beam(True), {"keep": {"optional": True}}, goals).problem.goals[1].high == 0.004


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"members": ["g"]}, "truss members do not bend"),
        ({}, "member 'd' has a shear release"),
        ({"members": ["a"], "directions": ["rx"]}, "along ux, uy or uz"),
        ({"members": ["a"], "max": "1/0"}, "must be positive"),
    ],
)
def test_what_has_no_deflection_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        value(space_frame(), "deflection", **options)
