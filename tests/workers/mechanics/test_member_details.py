"""Offsets, end springs and tapers: against closed forms and plainer models, and in studies."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad

from explorer.analysis import analyze
from explorer.model import model_from_document
from tests import models
from tests.models import STEEL, member
from workers.structure import FREEDOMS

E = STEEL["E"]
SPAN = 6.0
SECTIONS = {
    "low": {"shape": "rect", "b": 0.1, "h": 0.2, "Az": 0.02 / 1.2},
    "high": {"shape": "rect", "b": 0.1, "h": 0.6, "Az": 0.06 / 1.2},
    "tall": {"shape": "rhs", "b": 0.12, "h": 0.4, "t": 0.01},
}


def solved(document, modes=0):
    return analyze(model_from_document(document | {"sections": models.SECTIONS | SECTIONS}), modes)


def beam(supports, case, section="low", **more):
    members = [member(0, 1, section=section, **more)]
    return models.document([(0, 0), (SPAN, 0)], members, supports, load_cases={"q": case})


def assert_alike(found, expected, nodes, tolerance):
    assert found.frequencies == pytest.approx(expected.frequencies, rel=tolerance)
    for name, case in expected.cases.items():
        for part in ("displacements", "reactions"):
            wanted = getattr(case, part)[:nodes]
            scale = tolerance * np.abs(wanted).max()
            assert getattr(found.cases[name], part) == pytest.approx(wanted, abs=scale)


def test_an_eccentric_tie_bends_by_its_force_times_its_offset():
    offsets = {"start": [0.5, 0.1], "end": [-0.5, 0.1]}
    case = solved(beam({0: "pinned", 1: ["uy"]}, {"nodal": {"1": [1e3, 0]}}, offsets=offsets)).cases["q"]
    inertia = 0.1 * 0.2**3 / 12
    assert case.stress == pytest.approx([1e3 / 0.02 + 100 * 0.1 / inertia])
    assert case.displacements[1, 2] == pytest.approx(100 * 5 / (2 * E * inertia))


def test_springs_relieve_the_fixed_end_moment():
    stiffness = 5e6
    springs = {"start": {"rz": stiffness}, "end": {"ry": stiffness}}
    case = solved(beam({0: "fixed", 1: "fixed"}, {"distributed": {"m0": [0, -1e3]}}, end_springs=springs))
    rigidity = E * 0.1 * 0.2**3 / 12
    moment = 1e3 * SPAN**2 / 12 / (1 + 2 * rigidity / (stiffness * SPAN))
    assert case.cases["q"].reactions[:, 2] == pytest.approx([moment, -moment])


def detailed(seed, dimension=3):
    """A random frame in which every other beam has offsets, and every third has end springs."""
    document = models.random_structure(seed, dimension, beams=1, size=6)
    random = np.random.default_rng(seed)
    for number, entry in enumerate(document["members"].values()):
        entry["divisions"] = 1 + number % 2
        if number % 2 == 0:
            entry["offsets"] = {
                end: (0.1 * random.normal(size=dimension)).tolist() for end in ("start", "end")
            }
        if number % 3 == 0 and "releases" not in entry:
            entry["end_springs"] = {"start": {"rz": 1e6, "uy": 4e7}, "end": {"ry": 3e6, "ux": 1e8}}
    return document


@pytest.mark.parametrize(("seed", "dimension"), [(0, 3), (1, 3), (2, 2)])
def test_offsets_are_rigid_links(seed, dimension):
    document, linked = detailed(seed, dimension), detailed(seed, dimension)
    linked["rigid_links"] = {}
    for name, entry in linked["members"].items():
        for side, offset in enumerate(entry.pop("offsets", {}).values()):
            node, new = entry["nodes"][side], f"{name}/{side}"
            linked["nodes"][new] = np.add(linked["nodes"][node], offset).tolist()
            linked["rigid_links"][new] = {"nodes": [node, new]}
            entry["nodes"][side] = new
    assert_alike(solved(document, 4), solved(linked, 4), 6, 1e-8)


def test_end_springs_on_a_fixed_node_are_a_skew_elastic_support():
    springs = dict(zip(FREEDOMS, (1e8, 2e6, 3e6, 4e5, 5e5, 6e5), strict=True))
    loads = {"q": {"self_weight": True, "point": {"m0": {"at": 0.3, "load": [1e3, 2e3, 3e3, 400, 500, 600]}}}}
    points = [(0, 0, 0), (3, 2, 1)]
    more = {"section": "deep", "divisions": 3}
    inside = [member(0, 1, end_springs={"start": springs}, **more)]
    found = solved(models.document(points, inside, {0: "fixed", 1: "pinned"}, load_cases=loads), 5)
    supports = {0: springs | {"x_axis": points[1]}, 1: "pinned"}
    expected = solved(models.document(points, [member(0, 1, **more)], supports, load_cases=loads), 5)
    assert found.frequencies == pytest.approx(expected.frequencies)
    assert found.cases["q"].reactions == pytest.approx(expected.cases["q"].reactions, abs=1e-7)
    assert found.cases["q"].stress == pytest.approx(expected.cases["q"].stress)


def test_a_tapered_cantilever_by_virtual_work():
    results = solved(beam({0: "fixed"}, {"nodal": {"1": [5e3, -1e3]}}, taper={"start": "high"}))
    case = results.cases["q"]

    def depth(x):  # from the tip
        return 0.2 + 0.4 * x / SPAN

    bending = quad(lambda x: x**2 / (E * 0.1 * depth(x) ** 3 / 12), 0, SPAN)[0]
    stretch = quad(lambda x: 1 / (E * 0.1 * depth(x)), 0, SPAN)[0]
    assert case.displacements[1, :2] == pytest.approx([5e3 * stretch, -1e3 * (bending + 2.6 * 1.2 * stretch)])
    x = np.linspace(0, SPAN, 10_000)
    stress = 5e3 / (0.1 * depth(x)) + 1e3 * x / (0.1 * depth(x) ** 2 / 6)
    assert 0.3 < x[stress.argmax()] / SPAN < 0.6
    assert case.stress == pytest.approx([stress.max()], rel=1e-4)
    assert results.mass == pytest.approx(STEEL["density"] * 0.04 * SPAN)


def test_powers_interpolate_the_second_moment():
    supports, case = {0: "fixed"}, {"nodal": {"1": [0, 0, 1e3]}}
    first, last = 0.1 * 0.6**3 / 12, 0.1 * 0.2**3 / 12
    turn = solved(beam(supports, case, taper={"start": "high", "powers": {"Iy": 1}})).cases["q"].displacements
    assert turn[1, 2] == pytest.approx(1e3 * SPAN / E * np.log(first / last) / (first - last))


@pytest.mark.parametrize("releases", [{}, {"end": ["rz"]}, {"start": ["uy"]}])
def test_haunches_are_the_limit_of_many_steps(releases):
    """Under its weight, inclined loads and temperature, with both ends fixed."""
    count = 100
    taper = [{"span": [0, 0.3], "start": "high"}, {"span": [0.8, 1], "end": "high"}]
    loads = {"self_weight": [0.5, -1], "point": {"m0": {"at": 0.2, "load": [4e3, -9e3, 2e3]}}}
    heat = {"change": 1, "gradient_y": 3}
    supports = {0: "fixed", 1: "fixed"}
    found = solved(
        beam(supports, loads | {"temperature": {"m0": heat}}, taper=taper, releases=releases, divisions=10), 1
    )

    order = [0, *range(2, count + 1), 1]
    points = [(0, 0), (SPAN, 0), *((SPAN * at / count, 0) for at in range(1, count))]
    depths = np.interp((np.arange(count) + 0.5) / count, [0, 0.3, 0.8, 1], [0.6, 0.2, 0.2, 0.6])
    steps = [member(a, b, section=f"s{at}") for at, (a, b) in enumerate(pairwise(order))]
    for side, names in releases.items():
        steps[0 if side == "start" else -1]["releases"] = {side: names}
    case = {"self_weight": [0.5, -1], "nodal": {order[count // 5]: [4e3, -9e3, 2e3]}}
    case["temperature"] = {f"m{at}": heat for at in range(count)}
    sections = {f"s{at}": {"shape": "rect", "b": 0.1, "h": h, "Az": h / 12} for at, h in enumerate(depths)}
    expected = analyze(models.model(points, steps, supports, load_cases={"q": case}, sections=sections), 1)
    assert found.cases["q"].reactions == pytest.approx(expected.cases["q"].reactions[:2], rel=2e-3, abs=1e-6)
    assert found.frequencies == pytest.approx(expected.frequencies, rel=2e-2)
    assert found.mass == pytest.approx(expected.mass)


def test_all_together_in_a_study():
    document = detailed(1)
    document["sections"] = models.SECTIONS | SECTIONS
    names = list(document["members"])
    for name in names[:4]:
        document["members"][name] |= {"section": "box", "taper": {"span": [0.4, 1], "end": "tall"}}
    document["rigid_links"] = {"arm": {"nodes": [4, 5], "freedoms": ["ux", "uy", "uz"]}}
    document["diaphragms"] = {"base": {"nodes": [1, 2]}}
    variables = {
        "h": {"members": names[:2], "size": {"h": {"low": 0.1, "high": 0.4}}},
        "t": {"members": names[1:4], "size": {"t": {"low": 0.004, "high": 0.02}}},
        "keep": {"members": names[-1:], "optional": True},
    }
    metrics = ("stress", "displacement", "drift", "compliance", "reaction", "frequency", "buckling")
    goals = {name: {"metric": name} for name in (*metrics, "redundancy_spread")}
    goals["loss"] = {"metric": "loss_stress", "lose": {"members": names[:4]}}
    study = models.study(document, variables, goals)
    designs = np.array([[0.15, 0.012, 1], [0.3, 0.006, 0]])
    assert np.isfinite(models.assert_consistent(study, designs)).all()
    models.assert_gradients(study.problem, designs[0], [0, 1])
