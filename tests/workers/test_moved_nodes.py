"""A design whose nodes have moved, against a model that is drawn that way."""

from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest

from tests import models
from workers.analysis import Analysis
from workers.evaluator import Evaluator
from workers.mechanics import numbering
from workers.metrics import METRICS
from workers.metrics.member_check import MemberCheck
from workers.problem import Solvers
from workers.reanalysis import METHODS
from workers.sensitivity import Sensitivity


def redrawn(document, points):
    nodes = dict(zip(document["nodes"], points[:, : document["dimension"]].tolist(), strict=True))
    result = deepcopy(document) | {"nodes": nodes}
    for member in result["members"].values():
        start, end = (document["nodes"][node] for node in member["nodes"])
        if len(start) == 3 and start[:2] == end[:2]:  # A column keeps the side that it is drawn with.
            member.setdefault("z_axis", [1, 0, 0])
    return result


def shaken(problem, seed, size=0.15):
    points = problem.structure.nodes.coordinates
    shifts = np.random.default_rng(seed).uniform(-size, size, points.shape)
    return points + shifts * [1, 1, not problem.structure.is_plane]


def moved(evaluator, x, points):
    analysis = Analysis(evaluator.bench, x)
    analysis.design = replace(analysis.design, coordinates=points)
    return analysis


def close(found, expected, name=""):
    size = np.abs(expected[np.isfinite(expected)]).max(initial=0)
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-8 * size + 1e-12, err_msg=name)


def compare(document, variables, goals, points_of, method="auto"):
    """The two analyses, once everything in them has been found to agree."""
    solvers = Solvers(method, "lanczos", 1e-10)
    evaluator = Evaluator(models.study(document, variables, goals).problem, solvers)
    points = points_of(evaluator.problem)
    reference = Evaluator(models.study(redrawn(document, points), variables, goals).problem, solvers)
    x = next(models.random_designs(evaluator.problem, 0, 1))
    before = evaluator.score(x)  # It fills the caches of the geometry as drawn.
    found, expected = moved(evaluator, x, points), Analysis(reference.bench, x)
    score, expected_score = evaluator.score_analysis(found), reference.score_analysis(expected)
    assert score.status == expected_score.status == "ok"
    np.testing.assert_allclose(score.values, expected_score.values, rtol=1e-8, atol=1e-10)
    assert not np.allclose(score.values, before.values)
    for result in "displacements", "end_forces", "reactions":
        close(getattr(found.response, result)(), getattr(expected.response, result)(), result)
    np.testing.assert_allclose(evaluator.score(x).values, before.values, rtol=1e-8, atol=1e-10)
    return (evaluator, found), (reference, expected)


def sized_structure(seed, dimension, beams):
    document = models.random_structure(seed, dimension, beams, 6)
    for number, member in enumerate(document["members"].values()):
        if member["type"] == "beam":
            member["divisions"] = 1 + number % 2
        if number % 2:
            member.pop("z_axis", None)
    local = {"load": [300.0, -2000.0, 500.0][:dimension], "axes": "local"}
    document["load_cases"]["wind"]["distributed"] = {"m2": local}
    variables = models.random_variables(document, seed, optional=0)
    return document, {name: variables[name] for name in ("area", "wall", "bore") if name in variables}


@pytest.mark.parametrize(("seed", "dimension", "beams"), [(0, 2, 0.0), (1, 2, 0.6), (2, 3, 0.0), (3, 3, 0.7)])
def test_every_metric_and_its_gradient(seed, dimension, beams):
    document, variables = sized_structure(seed, dimension, beams)
    goals = {f"the_{name}": models.plain_goal(name) for name in METRICS}
    goals["the_formula"]["formula"] = models.FORMULA
    goals["the_deflection"]["members"] = [
        name
        for name, member in document["members"].items()
        if member["type"] == "beam" and member.get("releases") != {"start": ["uy"]}
    ]
    if not beams:
        del goals["the_deflection"]
    drawn = Evaluator(models.study(document, variables, goals).problem)
    critical = drawn.metrics[1 + list(goals).index("the_critical_members")].critical
    lose = np.delete(list(document["members"]), critical(Analysis(drawn.bench, drawn.problem.start)))
    for name in (name for name in METRICS if name.startswith("loss_")):
        goals[f"the_{name}"]["lose"] = lose.tolist()[: 2 if name == "loss_utilisation" else None]
    (evaluator, found), (reference, expected) = compare(document, variables, goals, lambda p: shaken(p, seed))

    directions = evaluator.bench.space.directions(found.x, range(len(found.x)))
    for metric, other in zip(evaluator.metrics, reference.metrics, strict=True):
        pieces = other.pieces(expected)
        close(metric.pieces(found), pieces, metric.goal.name)
        worst = pieces.argmax()[None]
        gradient = metric.gradient(Sensitivity(found, directions), worst)
        expected_gradient = other.gradient(Sensitivity(expected, directions), worst)
        np.testing.assert_allclose(gradient, expected_gradient, atol=1e-7 * pieces.max())
        if isinstance(metric, MemberCheck):
            close(metric.demands(found, worst[:0]).values, other.demands(expected, worst[:0]).values)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_on_a_frame_with_diaphragms(method):
    floors = {f"floor{level}": {"nodes": [str(node) for node in range(level, 18, 3)]} for level in (1, 2)}
    document = models.grid_frame((2, 1), 2, diaphragms=floors)
    variables = {"profile": {"members": ["m0", "m15"], "section": ["tube", "deep"]}}
    goals = {name: {"metric": name} for name in ("displacement", "drift", "stress", "frequency")}

    def in_plan(problem):
        points = problem.structure.nodes.coordinates
        return np.column_stack([shaken(problem, 0)[:, :2], points[:, 2] * 1.1])

    compare(document, variables, goals, in_plan, method)


def test_the_ordering_and_the_symbolic_factorisation_are_not_repeated(monkeypatch):
    document = models.grid_frame((2, 2), 3)
    for member in document["members"].values():
        member["divisions"] = 2
    goals = {name: {"metric": name} for name in ("stress", "frequency")}
    variables = {"profile": {"members": ["m0"], "section": ["box", "deep"]}}
    evaluator = Evaluator(models.study(document, variables, goals).problem)
    x = evaluator.problem.start
    assert evaluator.score(x).status == "ok"
    monkeypatch.delattr(numbering, "nested_dissection")
    monkeypatch.delattr(numbering, "factoriser")
    analysis = moved(evaluator, x, shaken(evaluator.problem, 0))
    assert evaluator.score_analysis(analysis).status == "ok"
    assert analysis.bench.mesh.numbering is evaluator.bench.mesh.numbering


def test_a_geometry_has_one_workbench_and_few_are_kept():
    document, variables = sized_structure(0, 2, 0.0)
    evaluator = Evaluator(models.study(document, variables, {}).problem)
    problem, x = evaluator.problem, evaluator.problem.start
    unmoved = Analysis(evaluator.bench, x)
    assert unmoved.design.coordinates is problem.structure.nodes.coordinates
    assert unmoved.bench is moved(evaluator, x, unmoved.design.coordinates.copy()).bench is evaluator.bench
    first = moved(evaluator, x, shaken(problem, 0)).bench
    assert moved(evaluator, x, shaken(problem, 0)).bench is first
    assert len({moved(evaluator, x, shaken(problem, seed)).bench for seed in range(1, 5)}) == 4
    assert moved(evaluator, x, shaken(problem, 0)).bench is not first


def test_hinges_that_come_out_of_line_get_a_numbering_of_their_own():
    """Two torsion bars in line leave two rotations of their joint idle; at an angle, only one."""
    hinged = {"end": ["ry", "rz"]}
    members = [models.member(0, 1, releases=hinged), models.member(2, 1, releases=hinged)]
    loads = {"load": {"nodal": {"1": [1e3, 2e3, -3e3]}}}
    document = models.document(
        [[0, 0, 0], [2, 0, 0], [5, 0, 0]], members, {0: "fixed", 2: "fixed"}, load_cases=loads
    )
    variables = {"profile": {"members": ["m0"], "section": ["box", "deep"]}}
    points = np.array([[0, 0, 0], [2, 1, 0], [5, 0, 0]], float)
    (evaluator, found), _ = compare(
        document, variables, {"sag": {"metric": "displacement"}}, lambda _: points
    )
    assert found.bench.mesh.system.size == evaluator.bench.mesh.system.size + 1


@pytest.mark.parametrize(
    ("tip", "more", "reason"),
    [
        ([0, 0, 0], {}, "member 'm0' has zero length"),
        ([0, 2, 0], {}, "member 'm0' is parallel to its z_axis"),
        ([-2, 0, 0], {"mass_source": {"load_cases": {"load": 1}}}, "would be a negative mass"),
    ],
)
def test_a_geometry_that_cannot_be_analysed_is_a_result_with_a_reason(tip, more, reason):
    loads = {"load": {"point": {"m0": {"at": 0.5, "load": [0, 1e3, 0], "axes": "local"}}}}
    members = [models.member(0, 1, z_axis=[0, 1, 0])]
    document = models.document([[0, 0, 0], [2, 0, 0]], members, {0: "fixed"}, load_cases=loads, **more)
    variables = {"profile": {"members": ["m0"], "section": ["box", "deep"]}}
    evaluator = Evaluator(models.study(document, variables, {"sag": {"metric": "displacement"}}).problem)
    score = evaluator.score_analysis(moved(evaluator, evaluator.problem.start, np.array([[0.0] * 3, tip])))
    assert (score.status, score.feasible) == ("error", False)
    assert reason in score.reason
