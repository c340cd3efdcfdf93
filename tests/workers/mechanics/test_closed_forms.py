"""Beams, bars, supports and vibration against the textbook formulas."""

import numpy as np
import pytest

from explorer.analysis import analyze
from explorer.errors import MechanismError
from explorer.model import model_from_document
from tests import models
from tests.models import member
from workers.evaluator import Evaluator

E, G, RHO, ALPHA, GRAVITY = 2.1e11, 2.1e11 / 2.6, 7850, 1.2e-5, 9.80665
A, IY, IZ, J, WY, WZ, AS = 6e-3, 8e-5, 2e-5, 3e-5, 6e-4, 2e-4, 2e-3
L, W, P = 6.0, 4e3, 1e4
PLAIN = {"A": A, "Iy": IY, "Iz": IZ, "J": J, "Wy": WY, "Wz": WZ}
SECTIONS = {"box": PLAIN, "sheared": PLAIN | {"Az": AS}, "round": PLAIN | {"Iz": IY, "Wz": WY, "round": True}}


def span(supports, load=None, end=(L, 0), more=None, **of_member):
    nodes = [np.zeros(len(end)), end]
    cases = {"load_cases": {"only": load}} if load else {}
    return models.document(
        nodes, [member(0, 1, **of_member)], supports, sections=SECTIONS, **cases, **(more or {})
    )


def solve(document):
    return analyze(model_from_document(document)).cases["only"]


def metric(document, **goal):
    study = models.study(document, {"keep": {"members": ["m0"], "optional": True}}, {"it": goal})
    return Evaluator(study.problem).score(np.ones(1)).values[1]


UNIFORM = {"distributed": {"m0": [0, -W]}}


def test_cantilever_with_shear_deformation():
    case = solve(span({0: "fixed"}, UNIFORM | {"nodal": {"1": [P, -P]}}, section="sheared"))
    sag = P * L**3 / (3 * E * IY) + P * L / (G * AS) + W * L**4 / (8 * E * IY) + W * L**2 / (2 * G * AS)
    slope = P * L**2 / (2 * E * IY) + W * L**3 / (6 * E * IY)
    assert case.displacements[1] == pytest.approx([P * L / (E * A), -sag, -slope])
    assert case.reactions[0] == pytest.approx([-P, P + W * L, P * L + W * L**2 / 2])
    assert case.end_forces[0, 0] == pytest.approx(case.reactions[0])
    assert case.stress[0] == pytest.approx(P / A + (P * L + W * L**2 / 2) / WY)


@pytest.mark.parametrize(
    ("releases", "moments", "shears", "peak"),
    [
        ({}, (1 / 12, -1 / 12), (1 / 2, 1 / 2), 1 / 12),
        ({"end": ["rz"]}, (1 / 8, 0), (5 / 8, 3 / 8), 1 / 8),
        ({"start": ["rz"]}, (0, -1 / 8), (3 / 8, 5 / 8), 1 / 8),
        ({"start": ["rz"], "end": ["rz"]}, (0, 0), (1 / 2, 1 / 2), 1 / 8),
        ({"end": ["uy"]}, (1 / 3, 1 / 6), (1, 0), 1 / 3),
        ({"start": ["uy"], "end": ["rz"]}, (-1 / 2, 0), (0, 1), 1 / 2),
        ({"end": ["uy", "rz"]}, (1 / 2, 0), (1, 0), 1 / 2),
    ],
)
def test_releases_between_fixed_nodes(releases, moments, shears, peak):
    case = solve(span({0: "fixed", 1: "fixed"}, UNIFORM, releases=releases))
    assert case.reactions[:, 2] == pytest.approx(np.multiply(moments, W * L**2), abs=1e-7)
    assert case.reactions[:, 1] == pytest.approx(np.multiply(shears, W * L), abs=1e-7)
    assert case.stress[0] == pytest.approx(peak * W * L**2 / WY)


def test_propped_cantilever_with_shear_deformation():
    phi = 12 * E * IY / (G * AS * L**2)
    case = solve(span({0: "fixed", 1: "pinned"}, UNIFORM, section="sheared"))
    assert case.reactions[0, 2] == pytest.approx(W * L**2 / 2 / (4 + phi))


def test_peak_stress_inside_a_span_under_a_triangular_load():
    load = {"distributed": {"m0": {"load": [0, 0], "end_load": [0, -W]}}}
    case = solve(span({0: "pinned", 1: ["uy"]}, load))
    assert case.stress[0] == pytest.approx(W * L**2 / (9 * np.sqrt(3)) / WY, rel=1e-12)
    assert case.displacements[:, 2] == pytest.approx(np.array([-7, 8]) * W * L**3 / (360 * E * IY))


def test_point_force_and_moment_in_a_fixed_span():
    a, b = 0.3 * L, 0.7 * L
    case = solve(span({0: "fixed", 1: "fixed"}, {"point": {"m0": {"at": 0.3, "load": [P, -P]}}}))
    assert case.reactions[0] == pytest.approx(
        [-P * b / L, P * b**2 * (3 * a + b) / L**3, P * a * b**2 / L**2]
    )
    case = solve(span({0: "fixed", 1: "fixed"}, {"point": {"m0": {"at": 0.3, "load": [0, 0, P]}}}))
    assert case.reactions[:, 2] == pytest.approx([P * b * (2 * a - b) / L**2, P * a * (2 * b - a) / L**2])


@pytest.mark.parametrize(
    ("section", "combine"),
    [("box", lambda y, z: y / WY + z / WZ), ("round", lambda y, z: np.hypot(y, z) / WY)],
)
def test_biaxial_bending_peaks_between_the_peaks_of_its_planes(section, combine):
    loads = [{"load": [0, 0, -W], "end_load": [0, 0, 0]}, {"load": [0, 0, 0], "end_load": [0, 2 * W, 0]}]
    document = span(
        {0: ["ux", "uy", "uz", "rx"], 1: ["uy", "uz"]},
        {"distributed": {"m0": loads}},
        (L, 0, 0),
        section=section,
    )
    xi = np.linspace(0, 1, 200_001)
    rising = W * L**2 / 6 * (xi - xi**3)
    assert solve(document).stress[0] == pytest.approx(combine(rising[::-1], 2 * rising).max(), rel=1e-9)


def test_local_axes_and_torsion_in_space():
    case = solve(span({0: "fixed"}, {"nodal": {"1": [P, P, 0, 0, 0, P]}}, (0, 0, L)))
    bend = P * L**3 / (3 * E)
    assert case.displacements[1, [0, 1, 5]] == pytest.approx([bend / IY, bend / IZ, P * L / (G * J)])


def test_temperature_settlement_and_springs():
    heat = {"temperature": {"m0": {"change": 30, "gradient_y": 50}}}
    assert solve(span({0: "fixed"}, heat)).displacements[1] == pytest.approx(
        ALPHA * np.array([30 * L, -25 * L**2, -50 * L])
    )
    assert solve(span({0: "fixed", 1: "fixed"}, heat)).axial[0] == pytest.approx(-E * A * ALPHA * 30)
    sink = {"settlements": {"1": {"uy": -0.01}}}
    case = solve(span({0: "fixed", 1: "fixed"}, sink))
    assert case.reactions[0, 1:] == pytest.approx(0.01 * E * IY * np.array([12 / L**3, 6 / L**2]))
    beam = 3 * E * IY / L**3
    case = solve(span({0: "fixed", 1: {"uy": 2 * beam}}, sink))
    assert (case.displacements[1, 1], case.reactions[1, 1]) == pytest.approx((-0.02 / 3, -0.02 / 3 * beam))


def test_roller_on_a_slope():
    case = solve(span({0: "pinned", 1: {"angle": 30, "uy": "fixed"}}, UNIFORM))
    thrust = W * L / 2 * np.tan(np.radians(30))
    assert case.reactions[1, :2] == pytest.approx([-thrust, W * L / 2])
    assert case.displacements[1, :2] == pytest.approx(
        -thrust * L / (E * A) * np.array([1, np.tan(np.radians(30))])
    )


def test_hanging_bar_under_its_weight():
    document = span({0: "pinned", 1: ["ux"]}, {"self_weight": True}, (0, -L), kind="truss")
    case, weight = solve(document), RHO * GRAVITY * L
    assert case.displacements[1, 1] == pytest.approx(-weight * L / (2 * E))
    assert (case.axial[0], case.stress[0]) == pytest.approx((weight * A / 2, weight))
    assert metric(document, metric="compression") == pytest.approx(0, abs=1e-9)


def test_column_metrics():
    document = span({0: "fixed"}, {"nodal": {"1": [P, -9 * P]}}, (0, L))
    sway = P * L**3 / (3 * E * IY)
    assert metric(document, metric="drift") == pytest.approx(sway / L)
    assert metric(document, metric="compliance") == pytest.approx(P * sway + 81 * P**2 * L / (E * A))
    assert metric(document, metric="tension") == pytest.approx(P * L / WY - 9 * P / A)
    assert metric(document, metric="compression") == pytest.approx(P * L / WY + 9 * P / A)
    assert metric(document, metric="buckling", length_factor=2) == pytest.approx(
        9 * P * (2 * L) ** 2 / (np.pi**2 * E * IZ)
    )
    assert metric(document, metric="displacement", directions=["rz"]) == pytest.approx(
        P * L**2 / (2 * E * IY)
    )
    assert (metric(document, metric="member_count"), metric(document, metric="support_count")) == (1, 1)


def test_rotations_about_skew_pins_are_idle_and_read_zero():
    end = np.array([2.0, 3.0, 6.0])
    torque = {"nodal": {"1": [0, 0, 0, *(P * end / 7)]}}
    document = span({0: "fixed", 1: "pinned"}, torque, end, releases={"end": ["ry", "rz"]})
    assert solve(document).displacements[1, 3:] == pytest.approx(P * end / (G * J))
    torque["nodal"]["1"][3] = 0.0
    with pytest.raises(MechanismError, match=r"node 1 \(r"):
        solve(document)


def test_a_diaphragm_shares_load_and_twists():
    nodes = [[x, y, z] for z in (0, L) for x, y in ((-2, -1), (2, -1), (2, 1), (-2, 1))]
    members = [member(i, i + 4, section="round", releases={"end": ["rx", "ry", "rz"]}) for i in range(4)]
    more = {
        "diaphragms": {"roof": {"nodes": list("4567")}},
        "load_cases": {"only": {"nodal": {"6": [P, 0, 0]}}},
    }
    case = solve(models.document(nodes, members, dict.fromkeys(range(4), "fixed"), sections=SECTIONS, **more))
    column = 3 * E * IY / L**3
    twist = -P / (4 * 5 * column)
    assert case.displacements[6, [0, 1, 5]] == pytest.approx([P / (4 * column) - twist, 2 * twist, twist])
    assert case.reactions[:, :3].sum(axis=0) == pytest.approx([-P, 0, 0], abs=1e-7)


BENDING = np.sqrt(E * IY / (RHO * A * L**4)) / (2 * np.pi)


@pytest.mark.parametrize(("mass_matrix", "order"), [("consistent", 4), ("lumped", 2)])
def test_cantilever_frequency_converges_at_the_right_rate(mass_matrix, order):
    documents = [span({0: "fixed"}, divisions=count, more={"mass_matrix": mass_matrix}) for count in (8, 16)]
    errors = [
        analyze(model_from_document(each), 1).frequencies[0] / (1.875104068712**2 * BENDING) - 1
        for each in documents
    ]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.1)


def test_released_ends_vibrate_as_pinned_and_units_do_not_matter():
    document = span({0: "fixed", 1: "fixed"}, divisions=24, releases={"start": ["rz"], "end": ["rz"]})
    expected = np.pi**2 * BENDING * np.array([1, 4])
    assert analyze(model_from_document(document), 2).frequencies == pytest.approx(expected, rel=1e-5)
    inch, pound = 0.0254, 0.45359237
    document |= {
        "units": {"length": "in", "force": "lbf", "mass": "lb"},
        "nodes": {"0": [0, 0], "1": [L / inch, 0]},
        "materials": {"steel": {"E": E * inch**2 / (pound * GRAVITY), "density": RHO * inch**3 / pound}},
        "sections": {"box": {"A": A / inch**2, "Iy": IY / inch**4}},
    }
    assert analyze(model_from_document(document), 2).frequencies == pytest.approx(expected, rel=1e-5)


def test_torsional_frequency_uses_the_polar_moment():
    document = span({0: "fixed"}, end=(L, 0, 0), divisions=60, more={"freedoms": ["rx"]})
    expected = np.sqrt(G * J / (RHO * (IY + IZ))) / (4 * L)
    assert analyze(model_from_document(document), 1).frequencies[0] == pytest.approx(expected, rel=1e-4)


def test_a_finely_meshed_cantilever_is_stable_and_exact():
    count = 1000
    nodes = np.outer(np.linspace(0, L, count + 1), [1, 0])
    load = {"only": {"nodal": {str(count): [0, -P]}}}
    members = [member(i, i + 1) for i in range(count)]
    document = models.document(nodes, members, {0: "fixed"}, sections=SECTIONS, load_cases=load)
    assert solve(document).displacements[-1, 1] == pytest.approx(-P * L**3 / (3 * E * IY), rel=1e-9)
    with pytest.raises(MechanismError):
        solve(document | {"supports": {"0": "pinned"}})


@pytest.mark.parametrize("ratio", [1e-8, 1e-11])
def test_a_bar_that_floats_on_a_soft_spring_vibrates_as_a_free_one(ratio):
    stiffness, mass = 2.1e11 * 1e-3 / 4, 7850 * 1e-3 * 4
    model = models.model(
        [[0, 0], [4, 0]],
        [models.member(0, 1, "truss", "bar")],
        {0: {"ux": ratio * stiffness, "uy": "fixed"}, 1: ["uy"]},
        sections={"bar": {"A": 1e-3}},
    )
    expected = np.sqrt(np.array([ratio, 12]) * stiffness / mass) / (2 * np.pi)
    np.testing.assert_allclose(analyze(model, 2, "lanczos").frequencies, expected, rtol=1e-8)
