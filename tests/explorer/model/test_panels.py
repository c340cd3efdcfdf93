"""Load panels: tributary areas against hand calculation, and no load lost in any layout."""

import numpy as np
import pytest

from explorer.analysis import analyze
from explorer.errors import InputError
from explorer.model import model_from_document
from tests import documents, models
from tests.models import member
from workers.analysis import Analysis
from workers.evaluator import Evaluator
from workers.structure.moving import moved
from workers.structure.panels.loading import spread

SIMPLE = {"releases": {"start": ["rx", "ry", "rz"], "end": ["ry", "rz"]}}
RECTANGLE = [(0, 0), (6, 0), (6, 4), (0, 4)]
RING = [(0, 1), (1, 2), (2, 3), (3, 0)]


def floor(points=RECTANGLE, beams=RING, corners=4, kind="beam", load=(0, 0, -1), **panel):
    """Simple beams on fixed nodes, under a panel on the first nodes."""
    return models.document(
        [(*point, 0)[:3] for point in points],
        [member(a, b, kind, **(SIMPLE if kind == "beam" else {})) for a, b in beams],
        dict.fromkeys(range(len(points)), "fixed"),
        panels={"p": {"nodes": list(range(corners)), **panel}},
        load_cases={"q": {"pressure": {"p": load}}},
    )


def carried(document):
    """The load on each member."""
    return analyze(model_from_document(document)).cases["q"].end_forces[:, :, 2].sum(axis=1)


def resultant(structure):
    """The force and the moment about the origin of the first case's loads."""
    loads, axes = structure.loads.on_members, structure.members.axes
    start, end = structure.end_points[:, loads.member]
    extent = np.ptp(loads.span, axis=1) * structure.lengths[loads.member]
    points, forces = [structure.nodes.coordinates], [structure.loads.nodal[0, :, :3]]
    for side in range(2):
        place = (loads.span.sum(axis=1) + loads.span[:, side]) / 3
        points.append(start + (end - start) * place[:, None])
        size = loads.value[:, side] * np.where(extent > 0, extent, 1) / 2
        forces.append(axes[loads.member, loads.direction] * size[:, None])
    points, forces = np.vstack(points), np.vstack(forces)
    return np.r_[forces.sum(0), np.cross(points, forces).sum(0) + structure.loads.nodal[0, :, 3:].sum(0)]


def test_two_way_gives_triangles_and_trapezoids():
    model = model_from_document(floor())
    case = analyze(model).cases["q"]
    assert case.end_forces[:, :, 2].sum(axis=1) == pytest.approx([8, 4, 8, 4])
    modulus = model.structure.sections.properties[0, 6]
    assert case.stress[:2] * modulus == pytest.approx([2 * (3 * 6**2 - 4 * 2**2) / 24, 2 * 4**2 / 12])
    assert not model.warnings


def test_one_way_joists_overhangs_and_divided_edges():
    assert carried(floor(span=[0, 1, 0])) == pytest.approx([12, 0, 12, 0])
    points = [*RECTANGLE, (2, 0), (2, 4)]
    beams = [(0, 4), (4, 1), (1, 2), (2, 5), (5, 3), (3, 0), (4, 5)]
    assert carried(floor(points, beams, span=[1, 0, 0])) == pytest.approx([0, 0, 8, 0, 0, 4, 12])
    assert carried(floor(points, beams, span=[0, 1, 0])) == pytest.approx([4, 8, 0, 8, 4, 0, 0])
    assert carried(floor(points, beams)) == pytest.approx([1, 4, 4, 4, 1, 3, 7])
    assert carried(floor(points, [(1, 2), (4, 5)], span=[1, 0, 0])) == pytest.approx([6, 18])
    assert carried(floor(points, beams, members=["m2", "m5"]))[[2, 5, 6]] == pytest.approx([12, 12, 0])


def test_a_triangle_is_shared_about_its_incentre():
    assert carried(floor([(0, 0), (4, 0), (0, 3)], [(0, 1), (1, 2), (2, 0)], 3)) == pytest.approx(
        [2, 2.5, 1.5]
    )


def test_truss_members_and_free_edges_load_their_nodes():
    bars = model_from_document(floor(beams=[*RING, (0, 2)], kind="truss"))
    direct = model_from_document(floor(to="nodes"))
    lone = model_from_document(floor(beams=RING[:1]))
    for model in bars, direct:
        assert model.structure.loads.nodal[0, :, 2] == pytest.approx([-6] * 4)
        assert not model.warnings
    assert analyze(lone).cases["q"].reactions[:, 2] == pytest.approx([6] * 4)
    assert "panel" in [warning.code for warning in lone.warnings]


def test_projected_and_local_pressures_and_weight():
    slope = [(0, 0, 0), (4, 0, 3), (4, 2, 3), (0, 2, 0)]
    for load, force in (
        ([0, 0, -1], [0, 0, -10]),
        ({"load": [1, 0, -1], "projected": True}, [6, 0, -8]),
        ({"load": [0, 0, -1], "axes": "local"}, [6, 0, -8]),
    ):
        assert resultant(model_from_document(floor(slope, load=load)).structure)[:3] == pytest.approx(force)
    heavy = floor(slope, weight=3) | {"load_cases": {"g": {"self_weight": 2}}}
    assert resultant(model_from_document(heavy).structure)[:3] == pytest.approx([0, 0, -60])


@pytest.mark.parametrize("seed", range(12))
def test_any_layout_keeps_force_moment_and_mass(seed):
    random = np.random.default_rng(seed)
    count = random.integers(3, 8)
    angles = 2 * np.pi * (np.arange(count) + random.uniform(0, 0.8, count)) / count
    flat = np.column_stack([5 * np.cos(angles), 3 * np.sin(angles), 0 * angles])
    inner = random.dirichlet(np.ones(count), 2) @ flat
    turn = np.linalg.qr(random.normal(size=(3, 3)))[0]
    points = np.vstack([flat, inner]) @ turn + random.normal(size=3)
    beams = [(at, (at + 1) % count) for at in range(count)] + [(0, count), (count, count + 1), (1, count + 1)]
    load = random.normal(size=3)
    span = {"span": (random.normal(size=2) @ turn[:2]).tolist()} if seed % 2 else {}
    document = floor(points.tolist(), beams, count, load=load.tolist(), mass=2, **span)
    if seed % 3 == 0:
        document["members"]["m0"]["offsets"] = {"start": (0.2 * random.normal(size=3)).tolist()}
    structure = model_from_document(document).structure

    triangles = np.array([points[[0, at, at + 1]] for at in range(1, count - 1)])
    areas = np.linalg.norm(np.cross(*(triangles[:, 1:] - triangles[:, :1]).swapaxes(0, 1)), axis=1) / 2
    expected = np.r_[areas.sum() * load, np.cross(areas @ triangles.mean(axis=1), load)]
    for share in (1, 0.8, 0.6, 0.4, 0):
        present = random.random(len(beams)) < share
        layout = spread(structure, structure.panels, present)
        assert resultant(layout) == pytest.approx(expected, abs=1e-7)
        assert present[layout.loads.on_members.member].all()
        mass = layout.members.line_mass @ layout.lengths + layout.nodes.masses[:, 0].sum()
        assert mass == pytest.approx(2 * areas.sum(), rel=1e-3)


def test_mass_from_a_pressure_is_that_of_the_line_load():
    source = {"mass_source": {"load_cases": {"q": 0.5}}}
    panel = floor(span=[0, 1, 0], load=[0, 0, -3e3]) | source
    lines = (
        floor() | source | {"load_cases": {"q": {"distributed": {"m0": [0, 0, -6e3], "m2": [0, 0, -6e3]}}}}
    )
    for document in panel, lines:
        document["members"] = {name: entry | {"divisions": 3} for name, entry in document["members"].items()}
    found, expected = (analyze(model_from_document(each), 3).frequencies for each in (panel, lines))
    assert found == pytest.approx(expected)


def test_loads_follow_moved_nodes():
    points = np.array([(0, 0, 0), (7, 0, 0), (5, 4, 1), (1, 4, 1)], float)
    found = moved(model_from_document(floor(mass=3)).structure, points)
    drawn = model_from_document(floor(points.tolist(), mass=3)).structure
    assert found.loads.on_members.value == pytest.approx(drawn.loads.on_members.value)
    assert found.members.line_mass == pytest.approx(drawn.members.line_mass)


def platform():
    """A floor with two joists, on four columns."""
    points = [(x, y, 3) for x, y in [*RECTANGLE, (2, 0), (2, 4), (4.5, 0), (4.5, 4)]]
    points += [(x, y, 0) for x, y in RECTANGLE]
    beams = [(8, 0), (9, 1), (10, 2), (11, 3), (0, 4), (4, 6), (6, 1), (3, 5), (5, 7), (7, 2)]
    beams += [(0, 3), (1, 2), (4, 5), (6, 7)]
    return models.document(
        points,
        [member(a, b, divisions=2) for a, b in beams],
        dict.fromkeys(range(8, 12), "fixed"),
        panels={"p": {"nodes": [0, 1, 2, 3]}},
        load_cases={"q": {"pressure": {"p": [100, 0, -4e3]}, "self_weight": True}},
        mass_source={"members": False, "load_cases": {"q": 1}},
    )


def test_a_study_passes_the_share_of_a_removed_member_on():
    variables = {
        "depth": {"members": ["m4", "m5", "m12"], "size": {"h": {"low": 0.1, "high": 0.4}}},
        "keep": {"members": ["m11", "m12", "m13"], "each": True, "optional": True},
    }
    goals = {name: {"metric": name} for name in ("stress", "displacement", "compliance", "frequency")}
    study = models.study(platform(), variables, goals)
    there = study.problem.start[1]
    designs = [np.r_[0.25, np.where(kept, there, 1 - there)] for kept in ([1, 1, 1], [1, 0, 1], [0, 0, 1])]
    models.assert_consistent(study, designs)
    models.assert_gradients(study.problem, designs[1], [0])
    evaluator = Evaluator(study.problem)
    assert len({len(evaluator.metrics[1].pieces(Analysis(evaluator.bench, x))) for x in designs}) == 1
    assert "load_leaves" not in [warning.code for warning in study.warnings]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"nodes.2": [6, 4, 2]}, "is not plane"),
        ({"nodes.2": [2, 1, 0]}, "is not convex"),
        ({"panels.p.nodes": [0, 2, 1, 3]}, "has no area"),
        ({"panels.p.nodes": [0, 2]}, "three nodes or more"),
        ({"panels.p.span": [0, 0, 1]}, "at right angles"),
        ({"panels.p": {"nodes": [0, 1, 2], "members": ["m3"]}}, "'m3', which lies neither"),
        ({"load_cases.q.pressure.r": [0, 0, 1]}, "unknown panel 'r'"),
        ({"load_cases.q.pressure.p": [0, 0, 1], "mass_source.load_cases.q": 1}, "acts upwards"),
        ({"freedoms": ["ux", "uy", "rz"]}, "acts along uz"),
    ],
)
def test_errors(changes, message):
    with pytest.raises(InputError, match=message):
        model_from_document(documents.changed(floor(), changes))
