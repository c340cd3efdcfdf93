"""Buckling factors against Timoshenko and Gere ("Theory of Elastic Stability", 1961) and a fine mesh."""

import numpy as np
import pytest
import scipy.linalg

from tests import models
from tests.models import member
from tests.responses import asked, check_gradients, cut_up, value
from tests.workers.geometric.frames import SIZES, column, space_frame, unit_frame
from workers.analysis import Analysis
from workers.evaluator import Evaluator

DOWN = {"nodal": {"1": [0, -1]}}
HINGED = {"start": ["rz"], "end": ["rz"]}


@pytest.mark.parametrize(
    ("supports", "releases", "loads", "expected"),
    [
        ({0: "pinned", 1: ["ux"]}, None, DOWN, np.pi**2),
        ({0: "fixed", 1: ["ux", "rz"]}, HINGED, DOWN, np.pi**2),
        ({0: "fixed"}, None, DOWN, np.pi**2 / 4),
        ({0: "fixed", 1: ["ux"]}, None, DOWN, 4.493409**2),
        ({0: "fixed", 1: ["ux", "rz"]}, None, DOWN, 4 * np.pi**2),
        ({0: "fixed", 1: ["ux", "rz"]}, {"end": ["uy"]}, DOWN, np.pi**2),
        ({0: "fixed", 1: ["ux", "rz"]}, {"end": ["uy", "rz"]}, DOWN, np.pi**2 / 4),
        ({0: "fixed"}, None, {"distributed": {"m0": [0, -1]}}, 7.837347),
        ({0: "pinned", 1: ["ux"]}, None, {"distributed": {"m0": [0, -1]}}, 18.568725),
    ],
)
def test_columns(supports, releases, loads, expected):
    assert value(column(supports, loads, releases), "buckling_factor") == pytest.approx(expected, rel=2e-5)


@pytest.mark.parametrize(("at", "documented"), [(0.15, 0.015), (0.3, 0.005), (0.7, 0.001)])
def test_a_load_part_way_up_a_cantilever(at, documented):
    document = column({0: "fixed"}, {"point": {"m0": {"at": at, "load": [0, -1]}}})
    assert value(document, "buckling_factor") == pytest.approx((np.pi / 2 / at) ** 2, rel=documented)


def test_shear_deformation_lowers_the_load_as_engesser_says():
    document = column({0: "pinned", 1: ["ux"]}, DOWN, section={"Az": 30})
    assert value(document, "buckling_factor") == pytest.approx(1 / (1 / np.pi**2 + 1 / 30), rel=1e-7)


@pytest.mark.parametrize(
    ("foot", "braced", "expected"),
    [
        ("fixed", False, 7.37916),
        ("pinned", False, 1.82129),
        ("pinned", True, 12.8945),
        ("fixed", True, 25.1822),
    ],
)
def test_square_portals(foot, braced, expected):
    supports = {0: foot, 3: foot} | ({1: ["ux"]} if braced else {})
    members = [member(0, 1), member(1, 2), member(3, 2)]
    loads = {"nodal": {"1": [0, -1], "2": [0, -1]}}
    document = unit_frame([[0, 0], [0, 1], [1, 1], [1, 0]], members, supports, loads)
    assert value(document, "buckling_factor") == pytest.approx(expected, rel=2e-5)


def test_repeated_factors_are_all_found():
    nodes = [[x, 0, z] for x in range(2) for z in range(2)]
    loads = {"nodal": {"1": [0, 0, -1], "3": [0, 0, -1]}}
    document = unit_frame(nodes, [member(0, 1), member(2, 3)], {0: "fixed", 2: "fixed"}, loads)
    analysis, metric = asked(document, {"metric": "buckling_factor"})
    np.testing.assert_allclose(
        metric.modes(analysis, 0, 6).factors, np.pi**2 / 4 * np.array([1] * 4 + [9] * 2), rtol=1e-6
    )


def test_no_buckling_is_infinite_and_no_violation():
    document = column({0: "fixed"}, {"nodal": {"1": [0.1, 1]}})
    problem = models.study(
        document, {"keep": {"optional": True}}, {"cr": {"metric": "buckling_factor", "min": 10}}
    ).problem
    score = Evaluator(problem).score(problem.start)
    assert (score.values[1], score.feasible, score.reason) == (np.inf, True, None)


@pytest.mark.parametrize(("hanger", "expected"), [(0.5, np.inf), (4, 2 / (1 - 1 / 16) * 1.25)])
def test_tension_steadies_a_truss(hanger, expected):
    """A node on a spring, between a strut of 1 and a hanger."""
    members = [member(0, 1, "truss"), member(1, 2, "truss")]
    supports = {0: "pinned", 1: {"ux": 2}, 2: "pinned"}
    document = unit_frame([[0, 0], [0, 1], [0, 1 + hanger]], members, supports, DOWN)
    assert value(document, "buckling_factor") == pytest.approx(expected, rel=1e-9)


def test_a_space_frame_against_a_fine_mesh_of_straight_links():
    """The mesh has only its chords' geometric stiffness, so its error falls as 1/n², and is extrapolated."""
    document = space_frame()
    for name in "df":  # A sliding end has no chord.
        del document["members"][name]["releases"]

    def by_links(count):
        analysis, _ = asked(cut_up(document, count), {"metric": "stress", "cases": ["one"]})
        mesh, response = analysis.bench.mesh, analysis.response
        rows, chords = mesh.system.rows.toarray(), (mesh.chords @ mesh.placement).toarray()
        strings = np.repeat(response.q[0, mesh.slot_rows[:, 0]] * mesh.structure.lengths, 2)
        values = scipy.linalg.eigvalsh(-chords.T * strings @ chords, rows.T * analysis.solver.weights @ rows)
        return 1 / values[::-1][:3]

    analysis, metric = asked(document, {"metric": "buckling_factor", "cases": ["one"]})
    np.testing.assert_allclose(metric.pieces(analysis), (4 * by_links(16) - by_links(8)) / 3, rtol=5e-4)


def test_the_value_is_the_least_piece_whatever_was_scored_before():
    document = space_frame()
    document["combinations"] |= {f"c{k}": {"dead": 0.5 + 0.1 * (k * 3 % 7), "wind": 3 - k} for k in range(7)}
    evaluator = Evaluator(models.study(document, SIZES, {"cr": {"metric": "buckling_factor"}}).problem)
    for x in models.random_designs(evaluator.problem, 0, 3):
        fresh = Evaluator(evaluator.problem)
        pieces = fresh.metrics[1].pieces(Analysis(fresh.bench, x))
        assert evaluator.score(x).values[1] == pytest.approx(pieces.min(), rel=1e-9)


def test_gradients_against_central_differences():
    problem = models.study(space_frame(), SIZES, {"cr": {"metric": "buckling_factor"}}).problem
    check_gradients(Evaluator(problem), next(models.random_designs(problem, 0, 1)))


def test_a_sloping_beam_that_only_bends_does_not_buckle():
    beams = [models.member(0, 1), models.member(1, 2)]
    loads = {"up": {"nodal": {"2": [-3e3, 4e3]}}, "down": {"nodal": {"2": [3e3, -4e3]}}}
    document = models.document([[0, 0], [4, 3], [8, 6]], beams, {0: "fixed"}, load_cases=loads)
    assert value(document, "buckling_factor") == np.inf
