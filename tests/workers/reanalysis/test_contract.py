"""Every method gives the answers of a fresh solve, and the same verdict on mechanisms."""

import json
from collections import Counter
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

from explorer.analysis import analyze
from explorer.errors import MechanismError
from explorer.model import model_from_document
from tests import models
from workers.analysis import Analysis
from workers.evaluator import Evaluator
from workers.problem import Solvers
from workers.reanalysis import METHODS

GOALS = {
    name: {"metric": name}
    for name in ("displacement", "drift", "compliance", "stress", "tension", "buckling", "redundancy_spread")
}
KINDS = [(2, 0.0, 8), (2, 0.6, 8), (3, 0.0, 8), (3, 0.5, 8), (3, 1.0, 7), (3, 0.4, 45)]


def close(actual, expected, tolerance=1e-9):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance * np.abs(expected).max(initial=0))


@cache
def freshly_solved(document):
    """None for a mechanism. Every method meets the same designs, so each is solved once."""
    try:
        return analyze(model_from_document(json.loads(document)))
    except MechanismError:
        return None


def check_against_exported_model(study, evaluator, x):
    """The design is written out as a model of its own, so the fresh solve shares none of its bookkeeping."""
    analysis = Analysis(evaluator.bench, x)
    score = evaluator.score_analysis(analysis)
    fresh = freshly_solved(json.dumps(study.design_document(x)))
    if fresh is None:
        assert score.status == "mechanism"
        assert "node" in score.reason
        return score
    assert score.status == "ok", score.reason
    response, count = analysis.response, len(fresh.freedoms)
    columns = [0, 1, 5][:count] if study.model.dimension == 2 else list(range(count))
    for place, case in enumerate(evaluator.bench.cases.cases):
        expected = fresh.cases[study.problem.structure.loads.names[case]]
        close(response.displacements()[place][:, columns], expected.displacements)
        close(response.reactions()[place][:, columns], expected.reactions)
    names = [goal.name for goal in study.problem.goals]
    stress = max(
        fresh.cases[study.problem.structure.loads.names[case]].stress.max()
        for case in evaluator.bench.cases.cases
    )
    close(score.values[names.index("stress")], stress)
    close(score.values[0], fresh.mass)
    return score


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("dimension", "beams", "size"), KINDS)
def test_updated_equals_freshly_solved(method, dimension, beams, size):
    outcomes = Counter()
    for seed in range(3 if size < 20 else 1):
        document = models.random_structure(seed, dimension, beams, size)
        study = models.study(document, models.random_variables(document, seed), GOALS)
        evaluator = Evaluator(study.problem, Solvers(method=method))
        reference = Evaluator(study.problem, Solvers(method="refactor"))
        for x in models.random_designs(study.problem, seed, 8):
            score = check_against_exported_model(study, evaluator, x)
            np.testing.assert_allclose(score.values, reference.score(x).values, rtol=1e-9, atol=1e-12)
            outcomes[score.status, score.method] += 1
    solved = {used: count for (status, used), count in outcomes.items() if status == "ok"}
    assert solved
    if method != "auto":
        assert solved.get(method, 0) >= 0.9 * sum(solved.values())


@pytest.mark.parametrize("method", METHODS)
def test_mechanisms_are_those_of_the_rank_of_a(method):
    verdicts = Counter()
    for seed, (dimension, beams, size) in enumerate(KINDS[:5] * 2):
        document = models.random_structure(seed, dimension, beams, size, loads=False)
        study = models.study(document, models.random_variables(document, seed, optional=9), {})
        evaluator = Evaluator(study.problem, Solvers(method=method))
        system = evaluator.bench.mesh.system
        for x in models.random_designs(study.problem, seed, 20):
            c = Analysis(evaluator.bench, x).variant.stiffness
            matrix = np.delete(system.rows.toarray()[system.weights(c) > 0], system.held(c), axis=1)
            stable = np.linalg.matrix_rank(matrix, 1e-9) == matrix.shape[1]
            assert evaluator.score(x).status == ("ok" if stable else "mechanism")
            verdicts[stable] += 1
    assert min(verdicts[True], verdicts[False]) > 20


def braced_bay(variables, goals, offset=0.0, scale=1.0):
    nodes = scale * np.array([[0, 0], [4, 0], [0, 3], [4, 3], [8, 3 + offset], [12, 3]])
    pairs = [(0, 2), (1, 3), (2, 3), (0, 3), (1, 2), (3, 4), (4, 5), (1, 4)]
    members = [models.member(*pair, "truss", "rod") for pair in pairs]
    loads = {"push": {"nodal": {"2": [1e4, 0], "4": [0, -1e4]}}}
    document = models.document(nodes, members, {0: "pinned", 1: "pinned", 5: "pinned"}, load_cases=loads)
    return models.study(document, variables, goals)


def exact_forces(study, x):
    """The bars' forces in rational arithmetic."""
    analysis = Analysis(Evaluator(study.problem).bench, x)
    system, rational = analysis.bench.mesh.system, np.vectorize(Fraction, otypes=[object])
    a, c = rational(system.rows.toarray()), rational(system.weights(analysis.variant.stiffness))
    table = np.column_stack([a.T * c @ a, rational(analysis.bench.cases.forces[0])])
    for i in range(len(table)):
        table[i] /= table[i, i]
        others = np.arange(len(table)) != i
        table[others] -= np.outer(table[others, i], table[i])
    return table[:, -1].astype(float), (c * (a @ table[:, -1])).astype(float)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "ratios", [(1e8, 1, 1), (1e-8, 1e-8, 1), (1e8, 1e8, 1), (1, 1, 1e-8), (1e4, 1e-4, 1e-4)]
)
def test_extreme_stiffness_ratios_are_solved_exactly(method, ratios):
    variables = {
        name: {"members": [name], "area": {"low": 1e-12, "high": 1e6}} for name in ("m3", "m4", "m7")
    }
    study = braced_bay(variables, {"stress": {"metric": "stress"}})
    x = study.problem.start * ratios
    response = Analysis(Evaluator(study.problem, Solvers(method=method)).bench, x).response
    u, forces = exact_forces(study, x)
    close(response.u[0], u)
    close(response.q[0], forces)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("scale", [1e-3, 1, 1e3])
@pytest.mark.parametrize(("offset", "status"), [(0, "mechanism"), (1e-12, "mechanism"), (1e-4, "ok")])
def test_near_mechanism_in_any_units(method, scale, offset, status):
    study = braced_bay(
        {"prop": {"members": ["m7"], "optional": True}}, {"sag": {"metric": "displacement"}}, offset, scale
    )
    score = Evaluator(study.problem, Solvers(method=method)).score(np.zeros(1))
    assert score.status == status
    if status == "ok":
        assert score.values[1] == pytest.approx(np.abs(exact_forces(study, np.zeros(1))[0]).max(), rel=1e-6)
    else:
        assert "node 4 (uy)" in score.reason
        assert score.values[0] > 0
        assert np.isnan(score.values[1])


@pytest.mark.parametrize("columns", [0, 3, 40])
def test_cached_columns_keep_their_budget(columns):
    document = models.random_structure(1, 3, 0.3, 12)
    study = models.study(document, models.random_variables(document, 1), GOALS)
    system = Evaluator(study.problem).bench.mesh.system
    budget = 8 * columns * (system.size + len(system.stiffness))
    evaluator = Evaluator(study.problem, Solvers(method="woodbury", cache_bytes=budget))
    scores = [
        check_against_exported_model(study, evaluator, x) for x in models.random_designs(study.problem, 1, 12)
    ]
    assert {score.method for score in scores} == {"woodbury"}
    assert evaluator.bench.engine.base(None).columns.data.nbytes <= budget


@pytest.mark.parametrize("method", METHODS)
def test_the_starting_design_may_be_a_mechanism(method):
    document = models.document(
        [[0, 0], [3, 0]], [models.member(0, 1)], {0: "pinned"}, load_cases={"g": {"self_weight": True}}
    )
    study = models.study(document, {"tip": {"nodes": ["1"], "support": ["free", "pinned", "fixed"]}}, GOALS)
    evaluator = Evaluator(study.problem, Solvers(method=method))
    statuses = [
        check_against_exported_model(study, evaluator, np.array([x])).status for x in (0.0, 1.0, 2.0, 0.0)
    ]
    assert statuses == ["mechanism", "ok", "ok", "mechanism"]


@pytest.mark.parametrize("method", METHODS)
def test_balanced_forces_on_very_soft_springs(method):
    """Their rounding moves the whole frame, so refinement stalls short of full precision."""

    def least_share(spring):
        document = models.grid_frame((1, 1), 2)
        document["supports"] = dict.fromkeys(document["supports"], dict.fromkeys(("ux", "uy", "uz"), spring))
        variables = {"t": {"members": ["m0"], "size": {"t": [0.01, 0.02]}}}
        study = models.study(document, variables, {"r": {"metric": "redundancy_min", "group": "beams"}})
        score = Evaluator(study.problem, Solvers(method=method)).score(np.ones(1))
        assert score.status == "ok", score.reason
        return score.values[1]

    assert least_share(0.1) == pytest.approx(least_share(100.0), rel=1e-3)
