"""What every metric and every kind of variable must hold to. The two registries drive these tests."""

import copy
import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from explorer.analysis import analyze
from explorer.model import model_from_document
from explorer.study.checks import StudyChecks
from tests import models
from tests.responses import check_shape_gradients
from workers.analysis import Analysis
from workers.evaluator import Evaluator
from workers.explanation import explain_design
from workers.metrics import METRICS
from workers.metrics.metric import Count
from workers.problem import Range, Role, Solvers
from workers.problem.design import SMOOTH_PROPERTIES, DesignSpace
from workers.problem.variables import VARIABLES
from workers.sensitivity import Sensitivity

STEP = 1e-5
#: Three options so close that they give a central difference at the middle one.
NEIGHBOURS = np.exp([-STEP, 0, STEP])
TOPOLOGY = Role.MEMBERS, Role.MATERIALS, Role.SUPPORTS
UNITS = {"length": "m", "force": "N", "mass": "kg"}

#: What a metric's goal says beside its name. A required option needs a value here.
OPTIONS = {
    "buckling_factor": {"cases": ["two"]},
    "formula": {"formula": models.FORMULA},
    "frequency": {"mode": 3},
    "buckling": {"length_factor": 0.8},
}

#: Entries of each kind for `frame`. A list of sizes must be three neighbours.
EXAMPLES = {
    "area": [
        {"group": "bars", "area": {"low": 1e-4, "high": 2e-2}},
        {"group": "bars", "area": (3e-3 * NEIGHBOURS).tolist()},
    ],
    "section": [{"group": "tubes", "section": ["less", "usual", "more"]}],
    "size": [
        {"group": "tubes", "size": {"t": {"low": 0.002, "high": 0.03}}},
        {"group": "tubes", "size": {"d": (0.2 * NEIGHBOURS).tolist()}},
    ],
    "material": [{"group": "tubes", "material": ["steel", "alloy"]}],
    "optional": [{"group": ["bars", "tubes"], "each": True, "optional": True}],
    "one_of": [{"one_of": {"bars": {"group": "bars"}, "tubes": {"group": "tubes"}, "none": []}}],
    "support": [{"nodes": ["0"], "support": ["pinned", "fixed", {"ux": 1e6, "uy": "fixed"}]}],
    "move_support": [{"move_support": "1", "to": ["1", "4", "5"]}],
    "position": [
        {"position": {"low": -0.3, "high": 0.2}, "nodes": ["0", "4", "5"], "along": [0.5, -0.2, 1]},
    ],
}


def examples(*roles):
    return [
        pytest.param(entry, id=f"{key}{number}")
        for key, kind in VARIABLES.items()
        for number, entry in enumerate(EXAMPLES.get(key, ()))
        if kind.role in roles
    ]


def redundant(seed, dimension, beams):
    document = models.random_structure(seed, dimension, beams, 6)
    for i, member in enumerate(document["members"].values()):
        if member["type"] == "beam":
            member["divisions"] = 1 + i % 3
            if member["section"] == "deep":
                member["section"] = "tube"
    document["sections"] = models.SECTIONS | {"tube": models.SECTIONS["tube"] | {"Ay": 1e-3, "Az": 1e-3}}
    return document


@cache
def frame():
    """A space frame with the groups bars and tubes, and three sections that differ in every property."""
    document = redundant(3, 3, 0.7)
    members = document["members"].values()
    bars = [member for member in members if member["type"] == "truss"]
    tubes = [member for member in members if member["type"] == "beam" and member["section"] == "tube"]
    for group, chosen in ("bars", bars[:1]), ("tubes", tubes[:2]):
        for member in chosen:
            member["group"] = group
    document["materials"] = {"steel": models.STEEL, "alloy": models.STEEL | {"E": 7e10, "density": 2700}}
    usual = {"A": 4e-3, "J": 9e-6, "Iy": 8e-6, "Iz": 5e-6, "Az": 2e-3, "Ay": 1e-3, "Wy": 1e-4, "Wz": 8e-5}
    powers = [1, -0.7, 0.4, 1.3, -1.1, 0.6, 0.9, -0.3]
    for name, factor in zip(("less", "usual", "more"), NEIGHBOURS, strict=True):
        pairs = zip(usual.items(), powers, strict=True)
        document["sections"][name] = {key: float(value * factor**power) for (key, value), power in pairs}
        document["sections"][name] |= {"shape": "rhs", "h": 0.14, "b": 0.1, "t": 0.009}
    return document


def every_goal(document):
    """A goal for each metric. Only those members are lost that the model can do without."""
    results = analyze(model_from_document(document))
    lose = [name for name, critical in zip(results.members, results.critical, strict=True) if not critical]
    goals = {"turn": {"metric": "displacement", "directions": ["rz", "ux"]}}
    goals["sideways"] = {"metric": "frequency", "direction": "ux"}
    goals["thrust"] = {"metric": "reaction", "directions": ["ux"]}
    goals["summed"] = {"metric": "formula", "formula": "mass**0.8 + (N**2 + My**2) / 1e7", "over": "sum"}
    for name, metric in METRICS.items():
        losses = {"lose": lose} if "lose" in metric.options() else {}
        goals[f"the_{name}"] = {**models.plain_goal(name), **losses, **OPTIONS.get(name, {})}
    # Each loss takes an analysis of its own. One is of a member that no variable removes.
    kept = next(name for name in lose[1:] if "group" not in document["members"][name])
    goals["the_loss_utilisation"]["lose"] = [lose[0], kept]
    # It refuses truss members alone, and those with a shear release.
    goals["the_deflection"]["members"] = [
        name
        for name, member in document["members"].items()
        if member["type"] == "beam" and member.get("releases") != {"start": ["uy"]}
    ]
    if not goals["the_deflection"]["members"]:
        del goals["the_deflection"]
    return goals


@cache
def frame_goals():
    return every_goal(frame())


def study_of(entry):
    return models.study(frame(), {"x": entry}, frame_goals())


def neighbours(variable, entry):
    """The entries of x just below and just above."""
    return entry * NEIGHBOURS[[0, 2]] if isinstance(variable.domain, Range) else np.array([0.0, 2.0])


def check_against_central_differences(evaluator, x):
    """Every piece of every metric, as each sizing variable steps from one neighbour to the other."""
    bench = evaluator.bench
    analysis = Analysis(bench, x)
    directions = bench.space.directions(x, range(len(x)))
    sensitivity = Sensitivity(analysis, directions)
    stepped = []
    slopes = np.zeros((directions.count, len(x)))  # of the directions' coordinates, per unit of the step
    for number, variable in enumerate(evaluator.problem.variables):
        entries = neighbours(variable, x[number])
        stepped.append([Analysis(bench, np.where(np.arange(len(x)) == number, each, x)) for each in entries])
        below, above = np.log(variable.coordinates(entries, SMOOTH_PROPERTIES))
        slopes[directions.starts[number] : directions.starts[number + 1], number] = (above - below) / (
            2 * STEP
        )
    for metric in evaluator.metrics:
        if isinstance(metric, Count):
            assert metric.value(analysis).is_integer(), metric.goal.name
            continue
        pieces = metric.pieces(analysis)
        expected = np.column_stack(
            [(metric.pieces(up) - metric.pieces(down)) / (2 * STEP) for down, up in stepped]
        )
        # A piece near zero is the length of a vector near zero, which has a kink there.
        size = np.abs(pieces).max()
        smooth = np.flatnonzero(np.abs(pieces) > 1e-3 * size)
        # One piece goes by the adjoint method, and all of them by the direct method.
        for which in smooth[:1], smooth:
            gradient = metric.gradient(sensitivity, which) @ slopes
            np.testing.assert_allclose(gradient, expected[which], atol=2e-7 * size, err_msg=metric.goal.name)


@pytest.mark.parametrize("key", VARIABLES)
def test_a_kind_of_variable_is_whole_and_has_an_example(key):
    kind = VARIABLES[key]
    assert key in kind.form(StudyChecks(3)).fields
    assert "{" not in kind.unit.format(**UNITS)
    assert kind.role in (Role.SIZING, Role.POSITIONS, *TOPOLOGY), "no test here checks this role's rates"
    assert EXAMPLES[key]
    for entry in EXAMPLES[key]:
        study = study_of(entry)
        problem = pickle.loads(pickle.dumps(study.problem))
        assert {type(variable) for variable in problem.variables} == {kind}
        for x in problem.start, *models.random_designs(problem, 0, 3):
            row = {
                variable.name: label
                for variable, label in zip(problem.variables, problem.labels(x), strict=True)
            }
            assert study.encode(row).tolist() == x.tolist()


@pytest.mark.parametrize("method", ["woodbury", "refactor"])
@pytest.mark.parametrize(("seed", "dimension", "beams"), [(0, 2, 0.0), (1, 2, 0.6), (2, 3, 0.0), (3, 3, 0.7)])
def test_every_piece_of_every_metric(method, seed, dimension, beams):
    document = redundant(seed, dimension, beams)
    variables = {
        name: variable
        for name, variable in models.random_variables(document, seed, optional=0).items()
        if name in ("area", "wall", "bore")
    }
    problem = models.study(document, variables, every_goal(document)).problem
    assert all(isinstance(variable.domain, Range) for variable in problem.variables)
    evaluator = Evaluator(problem, Solvers(method, "lanczos"))
    check_against_central_differences(evaluator, next(models.random_designs(problem, seed, 1)))


@pytest.mark.parametrize("entry", examples(Role.SIZING))
def test_the_rates_of_sizes_give_central_differences(entry):
    problem = study_of(entry).problem
    x = np.where(problem.continuous, next(models.random_designs(problem, 0, 1)), 1.0)
    check_against_central_differences(Evaluator(problem, Solvers("woodbury", "lanczos")), x)


@pytest.mark.parametrize(
    ("seed", "dimension", "beams", "is_nonlinear"),
    [(0, 2, 0.0, False), (2, 3, 0.0, False), (1, 2, 0.6, True), (3, 3, 0.7, False)],
)
def test_every_piece_of_every_metric_by_position(seed, dimension, beams, is_nonlinear):
    document = redundant(seed, dimension, beams)
    goals = every_goal(document)
    if is_nonlinear:
        document["second_order"] = ["one"]
        next(m for m in reversed(document["members"].values()) if m["type"] == "truss")["acts"] = "tension"
        goals = {name: goal for name, goal in goals.items() if "lose" not in goal}
    along = {"0": [1, 0.3, 0.2], "3": [0.2, -1, 0.5], "5": [0.4, 0.7, -1]}
    moves = {"position": {"low": -1, "high": 1}, "along": {node: v[:dimension] for node, v in along.items()}}
    problem = models.study(document, {"move": moves}, goals).problem
    check_shape_gradients(Evaluator(problem, Solvers("auto", "lanczos", 1e-12)), np.array([0.07]))


@pytest.mark.parametrize("entry", examples(*TOPOLOGY))
def test_the_rates_of_topology_give_the_change_of_members_between_options(entry):
    problem = study_of(entry).problem
    space = DesignSpace(problem)
    start = problem.start
    for number, variable in enumerate(problem.variables):
        directions = space.directions(start, [number])
        assert not directions.properties.any()
        for option in range(len(variable.domain.labels)):
            x = np.where(np.arange(len(start)) == number, option, start)
            before, after = variable.coordinates(np.array([start[number], option]), SMOOTH_PROPERTIES)
            assert len(after) == directions.count
            predicted = space.start.present.astype(float)
            np.add.at(
                predicted, directions.place, directions.presence * (after - before)[directions.direction]
            )
            assert predicted.tolist() == space.design(x).present.tolist()


@pytest.mark.parametrize(
    "keep", [{"members": ["m9"], "optional": True}, {"one_of": {"in": ["m9"], "out": []}}]
)
def test_presence_is_a_factor_on_stiffness_mass_and_loads(keep):
    """For a bar whose only load is its weight, that is the same as its area."""
    document = models.random_structure(4, 3, 0.0, 7, loads=False)
    document["load_cases"]["wind"]["self_weight"] = True
    variables = {"size": {"members": ["m9"], "area": {"low": 1e-4, "high": 1e-2}}, "keep": keep}
    goals = {name: {"metric": name} for name in ("displacement", "compliance", "frequency")}
    evaluator = Evaluator(models.study(document, variables, goals).problem)
    analysis = Analysis(evaluator.bench, evaluator.problem.start)
    sensitivity = Sensitivity(analysis, evaluator.bench.space.directions(analysis.x, [0, 1]))
    for metric in evaluator.metrics:
        by_area, by_presence = metric.gradient(sensitivity, np.arange(len(metric.pieces(analysis)))).T
        assert by_area.any()
        np.testing.assert_allclose(by_presence, by_area, rtol=1e-9, atol=1e-18)


def freshly_solved(document):
    """The score of a model that has no variable, and so shares nothing with the design that it shows."""
    goals = copy.deepcopy(frame_goals())
    for goal in goals.values():
        for key in goal.keys() & {"lose", "members"}:
            goal[key] = [member for member in goal[key] if member in document["members"]]
    problem = models.study(document, {"unused": {"optional": True}}, goals).problem
    return Evaluator(replace(problem, variables=()), Solvers("refactor", "lanczos")).score(np.empty(0))


@pytest.mark.parametrize("entry", examples(*Role))
def test_updated_equals_the_exported_model_freshly_solved(entry):
    study = study_of(entry)
    problem = study.problem
    solvers = [Solvers("woodbury", "update"), Solvers("ldl", "lanczos")]
    evaluators = [Evaluator(problem, each) for each in solvers]
    least, greatest = problem.limits
    updated = 0
    designs = problem.start, least, greatest, *models.random_designs(problem, 1, 2)
    for x in {tuple(x): x for x in designs}.values():  # Few options give the same designs again.
        fresh = freshly_solved(study.design_document(x))
        for evaluator in evaluators:
            score = evaluator.score(x)
            assert score.status == fresh.status != "error", score.reason
            for metric, value, expected in zip(evaluator.metrics, score.values, fresh.values, strict=True):
                tolerance = metric.tolerance(evaluator.bench.solvers)
                np.testing.assert_allclose(value, expected, tolerance, 1e-12, err_msg=metric.goal.name)
            if score.status == "ok" and score.method != "refactor":
                updated += (x != problem.start).any()
    # Another geometry, or another mix of materials, may need a factor of its own.
    assert updated or problem.numbers(Role.POSITIONS, Role.MATERIALS).size


@pytest.mark.parametrize("key", VARIABLES)
def test_every_goal_and_kind_of_variable_is_explained(key):
    entry = {name: value for name, value in EXAMPLES[key][0].items() if name != "each"}
    study = study_of(entry)
    found = explain_design(Evaluator(study.problem), study.problem.start)
    assert found.score.status == "ok"
    (option,) = found.options
    assert option.status != "not_tried"
    for goal, value, place in zip(study.problem.goals, found.score.values, found.places, strict=True):
        if goal.cases and 0 < value < np.inf and goal.metric != "critical_members":
            assert place.case in goal.cases
            assert (place.lost is not None) == goal.metric.startswith("loss_")
