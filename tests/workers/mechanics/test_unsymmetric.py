"""Beams of channels, angles and tees, against the closed form of unsymmetric bending."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from explorer.analysis import analyze
from explorer.errors import InputError
from tests import models
from workers.analysis import Analysis
from workers.evaluator import Evaluator
from workers.problem import Solvers
from workers.sensitivity import Sensitivity

E, L = models.STEEL["E"], 2.0
PLATES = {"b": 0.08, "h": 0.15, "tw": 0.008, "tf": 0.012}
#: Each section, with its rectangles from left to right and from bottom to top.
SECTIONS = {
    "angle": ({"b": 0.08, "h": 0.15, "t": 0.01}, [(0, 0.01, 0, 0.15), (0.01, 0.08, 0, 0.01)]),
    "tee": (PLATES, [(0, 0.08, 0.138, 0.15), (0.036, 0.044, 0, 0.138)]),
    "channel": (PLATES, [(0, 0.008, 0, 0.15), (0.008, 0.08, 0, 0.012), (0.008, 0.08, 0.138, 0.15)]),
}
ANGLE = {"shape": "angle", **SECTIONS["angle"][0]}


def integrals(shape):
    """The area, ∫ (y, z)ᵀ(y, z) dA and the corners from the centroid, by Gauss's rule."""
    rectangles = np.array(SECTIONS[shape][1]).reshape(-1, 2, 2)
    signs = np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)])[:, None]
    middle, half = rectangles.mean(axis=2), np.ptp(rectangles, axis=2) / 2
    points, weights = (middle + signs * half / np.sqrt(3)).reshape(-1, 2), np.tile(half.prod(axis=1), 4)
    centroid = weights @ points / weights.sum()
    points -= centroid
    return weights.sum(), points.T * weights @ points, (middle + signs * half).reshape(-1, 2) - centroid


def beam(section, case, supports=None, end=(L, 0, 0), **member):
    nodes = [(0,) * len(end), end]
    members = [models.member(0, 1, section="own", **member)]
    more = {"sections": {"own": section}, "load_cases": {"load": case}}
    return models.document(nodes, members, supports or {0: "fixed"}, **more)


def results(document):
    return analyze(models.model_from_document(document)).cases["load"]


@pytest.mark.parametrize("shape", SECTIONS)
@pytest.mark.parametrize("force", [(2e4, 300, -900), (-5e4, 700, 400)])
def test_a_cantilever_bends_and_is_stressed_as_the_closed_form_says(shape, force):
    area, inertia, corners = integrals(shape)
    document = beam({"shape": shape, **SECTIONS[shape][0]}, {"nodal": {"1": list(force)}})
    curvature = np.linalg.solve(E * inertia, L * np.array(force[1:]))
    found = results(document)
    assert_allclose(found.displacements[1, 1:3], curvature * L**2 / 3, rtol=1e-9)
    assert_allclose(found.end_forces[0, 1, :3], force, rtol=1e-9)

    stresses = force[0] / area - E * corners @ curvature
    goals = {name: {"metric": name} for name in ("stress", "tension", "compression")}
    problem = models.study(document, {"keep": {"members": ["m0"], "optional": True}}, goals).problem
    values = Evaluator(problem, Solvers()).score(problem.start).values[1:]
    assert_allclose(values, [abs(stresses).max(), stresses.max(), -stresses.min()], rtol=1e-9)


def test_local_loads_and_gradients_are_in_the_drawn_axes_and_the_peak_is_found_between_the_ends():
    _, inertia, corners = integrals("angle")
    spread = {"distributed": {"m0": {"load": [0, 200, -1e3], "axes": "local"}}}
    found = results(beam(ANGLE, spread, {0: ["ux", "uy", "uz", "rx"], 1: ["uy", "uz"]}))
    stresses = corners @ np.linalg.solve(inertia, [200, -1e3]) * L**2 / 8
    assert found.stress[0] == pytest.approx(abs(stresses).max(), rel=1e-9)

    heat = {"temperature": {"m0": {"gradient_y": 30, "gradient_z": -80}}}
    plain = {"shape": "rect", "b": 0.1, "h": 0.1}
    assert_allclose(*(results(beam(each, heat)).displacements for each in (ANGLE, plain)), atol=1e-15)


@pytest.mark.parametrize("swap", [False, True])
def test_a_stated_product_of_inertia_or_principal_angle_gives_the_same_beam(swap):
    area, inertia, _ = integrals("angle")
    inertia = inertia[::-1, ::-1] if swap else inertia
    (minor, major), vectors = np.linalg.eigh(inertia)
    common = {"A": area, "J": 1e-7}
    product = {"Iy": inertia[1, 1], "Iz": inertia[0, 0], "Iyz": inertia[0, 1]}
    angle = {"Iy": major, "Iz": minor, "principal_angle": np.degrees(np.arctan2(*vectors[::-1, 0]))}
    for stated in product, angle:
        found = results(beam(common | stated, {"nodal": {"1": [0, 300, -900]}}))
        assert_allclose(found.displacements[1, 1:3], np.linalg.solve(E * inertia, [300, -900]) * L**3 / 3)


def test_a_plane_model_holds_the_nodes_so_that_an_angle_bends_about_its_leg():
    _, inertia, corners = integrals("angle")
    found = results(beam(ANGLE, {"nodal": {"1": [0, -900]}}, end=(L, 0)))
    assert found.displacements[1, 1] == pytest.approx(-900 * L**3 / (3 * E * inertia[1, 1]))
    assert found.stress[0] == pytest.approx(900 * L * corners[:, 1].max() / inertia[1, 1])
    assert_allclose(found.end_forces[0, 0], [0, 900, 900 * L], atol=1e-6)


def test_an_angle_buckles_and_vibrates_about_its_weak_principal_axis():
    area, inertia, _ = integrals("angle")
    least = np.linalg.eigvalsh(inertia)[0]
    strut = beam(ANGLE, {"nodal": {"1": [-1e4, 0, 0]}}, {0: "pinned", 1: ["uy", "uz"]}, kind="truss")
    goals = {"euler": {"metric": "buckling"}}
    problem = models.study(strut, {"size": {"size": {"h": [0.15, 0.2]}}}, goals).problem
    ratio = Evaluator(problem, Solvers()).score(problem.start).values[1]
    assert ratio == pytest.approx(1e4 * L**2 / (np.pi**2 * E * least))

    post = beam(ANGLE, {"nodal": {"1": [-1e4, 0, 0]}})
    problem = models.study(
        post, {"x": {"section": ["own"]}}, {"all": {"metric": "buckling_factor", "min": 1}}
    ).problem
    factor = Evaluator(problem).score(problem.start).values[1]
    assert factor == pytest.approx(1 / (4 * ratio), rel=1e-3)

    model = models.model_from_document(beam(ANGLE, {}, divisions=6))
    first = 1.875104**2 / (2 * np.pi * L**2) * np.sqrt(E * least / (7850 * area))
    assert analyze(model, modes=1).frequencies[0] == pytest.approx(first, rel=1e-4)


@pytest.mark.parametrize(
    ("section", "size"),
    [
        ({"shape": "angle", "b": 0.1, "h": 0.1, "t": 0.01, "r": 0.012}, "t"),
        ({"shape": "tee", **PLATES, "r": 0.01}, "h"),
        ({"shape": "channel", **PLATES}, "tf"),
    ],
)
def test_updates_gradients_and_frozen_stresses_follow_the_fibres(section, size):
    document = models.grid_frame((1, 1), 1, sections={"box": section})
    variables = {
        "x": {"group": "beams", "size": {size: {"low": section[size] / 2, "high": section[size] * 2}}}
    }
    goals = {name: {"metric": name} for name in ("stress", "compression", "displacement")}
    problem = models.study(document, variables, goals).problem
    updated, fresh = (Evaluator(problem, Solvers(method)) for method in ("woodbury", "refactor"))
    x = problem.start * 1.2
    analysis = Analysis(updated.bench, x)
    sensitivity = Sensitivity(analysis, updated.bench.space.directions(x, [0]))
    for metric, twin in zip(updated.metrics, fresh.metrics, strict=True):
        below, above = (twin.pieces(Analysis(fresh.bench, x * np.exp(step))) for step in (-1e-6, 1e-6))
        assert_allclose(metric.pieces(analysis), (below + above) / 2, rtol=1e-8)
        rates = metric.gradient(sensitivity, np.arange(len(above)))[:, 0]
        assert_allclose(rates, (above - below) / 2e-6, atol=1e-6 * above.max())

    demands = updated.metrics[2].demands(analysis, np.empty(0, np.int64))
    (batch,) = updated.bench.space.batches
    same = batch.joined.of_targets([0]).candidates(updated.bench.space.draft(x).of_members([0]), x[None])
    varied = np.flatnonzero(np.isin(demands.members, batch.joined.targets))
    assert_allclose(demands.with_sections(varied, same)[:, 0], demands.values[varied])


@pytest.mark.parametrize(
    ("variable", "message"),
    [
        ({"section": {"family": "L"}}, "principal axes of 'L.*' are turned by .* the beam 'm0' by 45°"),
        ({"section": ["L50x50x5", "IPE80"]}, "principal axes of 'IPE80' are turned by 0°"),
        ({"size": {"h": [0.1, 0.2]}}, "would turn the principal axes of the beam 'm0'"),
    ],
)
def test_a_variable_that_would_turn_a_beam_is_refused_and_one_on_a_truss_member_is_not(variable, message):
    equal = ANGLE | {"b": 0.15}
    with pytest.raises(InputError, match=message):
        models.study(beam(equal, {}), {"x": variable}, {})
    assert models.study(beam(equal, {}, kind="truss"), {"x": variable}, {}).problem.variables
    assert models.study(beam(equal, {}), {"x": {"section": {"family": "L equal"}}}, {}).problem.variables


def test_a_release_in_one_plane_is_refused():
    with pytest.raises(InputError, match="ry and rz can only be released together"):
        results(beam(ANGLE, {}, releases={"end": ["ry"]}))


def test_a_support_of_a_plane_model_ends_the_spans_of_an_angle_in_both_principal_planes():
    members = [models.member(0, 1, section="L100x10"), models.member(1, 2, section="L100x10")]
    document = models.document([(0, 0), (2, 0), (5, 0)], members, {0: "pinned", 1: ["uy"], 2: ["uy"]})
    bench = Evaluator(models.study(document, {"x": {"section": ["L100x10"]}}, {}).problem).bench
    assert bench.mesh.spans(bench.space.start).buckling_lengths.tolist() == [[2] * 3, [3] * 3]
