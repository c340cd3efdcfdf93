"""Spans, against lengths read off drawings, and Euler's loads on them."""

import numpy as np
import pytest

from explorer.model import model_from_document
from tests import models
from tests.models import member
from tests.responses import value
from workers.evaluator import Evaluator
from workers.mechanics.spans import SpanFinder

HINGES = {"releases": {"start": ["ry", "rz"], "end": ["rx", "ry", "rz"]}}


def spans_of(nodes, members, supports, without=(), **more):
    structure = models.model(nodes, members, supports, **more).structure
    present = ~np.isin(np.arange(len(members)), without)
    return SpanFinder(structure).spans(present, structure.nodes.supports)


def lengths(*arguments, **more):
    return spans_of(*arguments, **more).buckling_lengths[:, :2].round(6).tolist()


COLUMN = [[0, 0, 0], [0, 0, 2], [0, 0, 6], [3, 0, 2], [-3, 0, 2], [3, 3, 2]]
HELD_ENDS = {0: "pinned", 2: ["ux", "uy"], 3: "pinned", 4: "pinned", 5: "pinned"}
SHAFT = [member(0, 1), member(2, 1)]


@pytest.mark.parametrize(
    ("braces", "expected"),
    [
        ([], [[6, 6], [6, 6]]),
        ([member(1, 3, "truss")], [[2, 6], [4, 6]]),
        ([member(1, 5, "truss")], [[6, 6], [6, 6]]),
        ([member(1, 5, "truss"), member(3, 1, "truss")], [[2, 2], [4, 4]]),
        ([member(1, 3, "truss", acts="tension")], [[6, 6], [6, 6]]),
        ([member(1, 3, "truss", acts="tension"), member(4, 1, "truss", acts="tension")], [[2, 6], [4, 6]]),
    ],
)
def test_a_brace_holds_in_its_own_direction(braces, expected):
    assert lengths(COLUMN, SHAFT + braces, HELD_ENDS)[:2] == expected


def test_removing_a_brace_lengthens_the_span():
    assert lengths(COLUMN, [*SHAFT, member(1, 3, "truss")], HELD_ENDS, without=[2])[:2] == [[6, 6], [6, 6]]


def test_a_turned_section_keeps_its_direction():
    members = [member(0, 1), member(1, 2, z_axis=[0, 1, 0]), member(1, 3, "truss")]
    assert lengths(COLUMN, members, HELD_ENDS)[:2] == [[2, 6], [6, 4]]


def test_a_bracket_holds_nothing_and_is_a_cantilever():
    assert lengths(COLUMN, [*SHAFT, member(1, 3)], {0: "fixed", 2: ["ux", "uy"]}) == [[6, 6]] * 3


@pytest.mark.parametrize(("feet", "expected"), [([1, 2], [8, 8, 8]), ([0, 1, 3], [3, 5, 5])])
def test_a_triangular_bracket_holds_nothing_but_a_king_post_does(feet, expected):
    nodes = [[0, 0], [0, 3], [0, 4], [0, 8], [1, 3]]
    members = [member(k, k + 1) for k in range(3)] + [member(4, foot, "truss") for foot in feet]
    assert [about_y for about_y, _ in lengths(nodes, members, {0: "pinned", 3: ["ux"]})[:3]] == expected


def test_stated_lengths_win():
    members = [member(0, 1, lengths={"z": 0, "lt": 1.5}), member(1, 2)]
    assert spans_of(COLUMN, members, HELD_ENDS).buckling_lengths.tolist() == [[6, 0, 1.5], [6, 6, 6]]


def test_a_diaphragm_holds_in_its_plane():
    floor = {"floor": {"nodes": ["1", "5"]}}
    assert lengths(COLUMN, SHAFT, HELD_ENDS, diaphragms=floor) == [[2, 2], [4, 4]]


def floor(secondary):
    """Three girders of 8 m on supports, crossed at mid-span by a line of two 5 m beams."""
    nodes = [[x, y, 0] for y in (0, 5, 10) for x in (0, 4, 8)]
    girders = [member(a + k, a + k + 1) for a in (0, 3, 6) for k in (0, 1)]
    return nodes, [*girders, member(1, 4, **secondary), member(4, 7, **secondary)]


@pytest.mark.parametrize("secondary", [{}, HINGES])
def test_girders_carry_the_beams_that_cross_them(secondary):
    found = lengths(*floor(secondary), dict.fromkeys([0, 2, 3, 5, 6, 8], "fixed"))
    assert found == [[8, 4]] * 6 + [[5, 5]] * 2


def test_two_spans_that_cross_hold_neither_but_have_bays():
    spans = spans_of(*floor({}), dict.fromkeys([0, 1, 2, 3, 5, 6, 7, 8], "fixed"))
    assert spans.buckling_lengths[[2, 6], 0].tolist() == [8, 10]
    assert spans.bays.buckling_lengths[[2, 6], 0].tolist() == [4, 5]


def test_cantilevers_carry_an_edge_beam():
    nodes = [[0, 0, 0], [0, 2, 0], [5, 0, 0], [5, 2, 0]]
    found = lengths(nodes, [member(0, 1), member(2, 3), member(1, 3)], {0: "fixed", 2: "fixed"})
    assert [about_y for about_y, _ in found] == [4, 4, 5]


def test_a_hinge_makes_a_cantilever_and_a_span_that_rests_on_it():
    nodes = [[0, 0], [6, 0], [8, 0], [13, 0]]
    members = [member(0, 1), member(1, 2), member(2, 3, releases={"start": ["rz"]})]
    assert lengths(nodes, members, {0: "pinned", 1: ["uy"], 3: ["uy"]}) == [[6, 6], [4, 7], [5, 7]]


def test_a_closed_ring_has_a_span():
    angles = np.linspace(0, 2 * np.pi, 90, endpoint=False)
    members = [member(k, (k + 1) % 90) for k in range(90)]
    found = lengths(np.column_stack([np.cos(angles), np.sin(angles)]), members, {})
    np.testing.assert_allclose(found, 2 * np.pi, rtol=1e-3)


def column(supports, **more):
    """Six metres of HEA160 with a node at mid-height, under 300 kN."""
    members = [member(0, 1, section="HEA160", **more), member(1, 2, section="HEA160", **more)]
    loads = {"L": {"nodal": {"2": [0, -3e5]}}}
    return models.document([[0, 0], [0, 3], [0, 6]], members, supports, load_cases=loads)


@pytest.mark.parametrize(
    ("supports", "stated", "option", "length", "axis"),
    [
        ({0: "pinned", 2: ["ux"]}, {}, {}, 6, 3),
        ({0: "pinned", 1: ["ux"], 2: ["ux"]}, {}, {}, 3, 3),
        ({0: "pinned", 2: ["ux"]}, {"lengths": {"z": 2}}, {}, 6, 2),
        ({0: "pinned", 2: ["ux"]}, {"lengths": {"y": 0, "z": 2}}, {"length_factor": 0.8}, 1.6, 3),
        ({0: "fixed"}, {}, {}, 12, 3),
        ({0: "fixed"}, {}, {"length_factor": 2.1}, 12.6, 3),
    ],
)
def test_buckling_is_eulers_on_the_span(supports, stated, option, length, axis):
    document = column(supports, **stated)
    inertia = model_from_document(document).structure.sections.properties[0, axis]
    variables = {"s": {"section": ["HEA160", "HEA200"]}}
    problem = models.study(document, variables, {"euler": {"metric": "buckling", **option}}).problem
    expected = 3e5 * length**2 / (np.pi**2 * 2.1e11 * inertia)
    assert Evaluator(problem).score(problem.start).values[1] == pytest.approx(expected, rel=1e-9)


def test_a_column_that_leans_a_little_keeps_its_axes():
    members = models.model([[0, 0, 0], [0, 0.004, 4]], [member(0, 1)], {0: "fixed"}).structure.members
    np.testing.assert_allclose(members.axes[0, 2], [1, 0, 0], atol=1e-12)


@pytest.mark.parametrize("strut", [False, True])
def test_a_post_on_a_transfer_beam_does_not_hide_its_sag(strut):
    """Two like beams of 8 m share the load on the post between them, unless a strut carries it."""
    nodes = [[x, y] for y in (0, 3) for x in (0, 4, 8)]
    members = [member(a, a + 1) for a in (0, 1, 3, 4)] + [member(1, 4, "truss", "deep")]
    members += [member(0, 4, "truss"), member(2, 4, "truss")] * strut
    loads = {"L": {"nodal": {"4": [0, -1e4]}}}
    document = models.document(nodes, members, dict.fromkeys([0, 2, 3, 5], "pinned"), load_cases=loads)
    sag = value(document, "displacement", nodes=["1"])
    # Under a load at mid-span, each half departs from its own chord by 1/√27 of the sag.
    expected = sag / 27**0.5 / 4 if strut else sag / 8
    assert value(document, "deflection", members=["m0", "m1"]) == pytest.approx(expected, rel=0.01)


def test_bearings_that_can_lift_off_end_the_bays_of_a_deflection():
    nodes = [[0, 0], [6, 0], [12, 0], [6, -0.01], [12, -0.01]]
    bearings = [member(k + 2, k, "truss", acts="compression") for k in (1, 2)]
    loads = {"L": {"distributed": {"m0": [0, -1e3], "m1": [0, -1e3]}}}
    beams = [member(0, 1), member(1, 2)]
    lifting = models.document(nodes, beams + bearings, dict.fromkeys([0, 3, 4], "pinned"), load_cases=loads)
    tied = models.document(nodes[:3], beams, dict.fromkeys(range(3), "pinned"), load_cases=loads)
    assert value(lifting, "deflection") == pytest.approx(value(tied, "deflection"), rel=1e-3)
