"""Member loss against removing each member and solving again; redundancy against the dense matrix."""

import numpy as np
import pytest

from explorer.analysis import analyze
from explorer.errors import MechanismError
from explorer.model import model_from_document
from tests import models
from workers.analysis import Analysis
from workers.evaluator import Evaluator
from workers.metrics import loss_reanalysed
from workers.problem import Solvers
from workers.robustness import redundancy


def without_each(document):
    """For each member, the results of the model without it; None for a mechanism."""
    study = models.study(document, {"keep": {"each": True, "optional": True}}, {})
    for x in 1 - np.eye(len(document["members"])):
        try:
            yield analyze(model_from_document(study.design_document(x)))
        except MechanismError:
            yield None


def worst(results, cases, dimension, nodes=slice(None)):
    chosen = [results.cases[name] for name in cases]
    moved = max(np.linalg.norm(case.displacements[nodes, :dimension], axis=1).max() for case in chosen)
    return moved, max(case.stress.max() for case in chosen)


def check_losses(document, variables, x, method, rtol=1e-8):
    design = models.study(document, variables, {}).design_document(x)
    names, dimension = list(design["members"]), document["dimension"]
    damaged = dict(zip(names, without_each(design), strict=True))
    assert analyze(model_from_document(design)).critical.tolist() == [
        result is None for result in damaged.values()
    ]
    survivable = [name for name in names if damaged[name]]
    cases = list(document.get("combinations", document["load_cases"]))
    last = list(document["nodes"])[-1]
    goals = {"critical": {"metric": "critical_members"}, "any": {"metric": "loss_stress"}}
    goals["watched"] = {"metric": "loss_displacement", "lose": survivable, "nodes": [last]}
    for name in survivable:
        goals[f"moved_{name}"] = {"metric": "loss_displacement", "lose": [name]}
        goals[f"stress_{name}"] = {"metric": "loss_stress", "lose": [name]}
    score = Evaluator(models.study(document, variables, goals).problem, Solvers(method)).score(x)
    assert score.status == "ok", score.reason
    _, critical, any_loss, watched, *each = score.values
    expected = np.array([worst(damaged[name], cases, dimension) for name in survivable])
    np.testing.assert_allclose(np.reshape(each, (-1, 2)), expected, rtol=rtol)
    assert watched == pytest.approx(
        max(worst(damaged[name], cases, dimension, [-1])[0] for name in survivable), rel=rtol
    )
    assert critical == len(names) - len(survivable)
    assert any_loss == (np.inf if critical else pytest.approx(expected[:, 1].max(), rel=rtol))
    assert score.feasible == (not critical)
    return critical


@pytest.mark.parametrize("method", ["woodbury", "refactor"])
@pytest.mark.parametrize(
    ("seed", "dimension", "beams"), [(0, 2, 0.0), (1, 2, 0.5), (2, 3, 0.0), (3, 3, 0.3), (4, 3, 0.9)]
)
def test_random_structures(method, seed, dimension, beams):
    document = models.random_structure(seed, dimension, beams, 6)
    variables = models.random_variables(document, seed, optional=0)
    check_losses(
        document,
        variables,
        next(models.random_designs(models.study(document, variables, {}).problem, seed, 1)),
        method,
    )


def test_a_loss_that_leaves_idle_freedoms_is_no_mechanism():
    """The stub m3 takes its unloaded tip with it; without the beam m0, only bars meet at node 2."""
    nodes = [[0, 0], [4, 0], [2, 2], [-1, 3], [2, 0]]
    members = [
        models.member(0, 2),
        models.member(1, 2, "truss", "rod"),
        models.member(4, 2, "truss", "rod"),
        models.member(0, 3),
    ]
    loads = {"dead": {"self_weight": True, "nodal": {"2": [1e3, -2e3]}}}
    document = models.document(nodes, members, {0: "fixed", 1: "pinned", 4: "pinned"}, load_cases=loads)
    variables = {"a": {"members": ["m1"], "area": [1e-3]}}
    assert check_losses(document, variables, np.zeros(1), "woodbury") == 0
    loads["dead"]["nodal"] = {"2": [1e3, -2e3, 500], "3": [0, -1]}
    assert check_losses(document, variables, np.zeros(1), "woodbury") == 2


@pytest.mark.parametrize("method", ["woodbury", "refactor"])
@pytest.mark.parametrize("ratio", [1e-8, 1e8])
def test_a_tiny_redundancy_is_not_zero(method, ratio):
    document = models.random_structure(0, 2, 0.0, 6, loads=False)
    variables = {"a": {"members": ["m2"], "area": {"low": 1e-12, "high": 1e6}}}
    check_losses(document, variables, np.array([1e-3 * ratio]), method, rtol=1e-6)


def test_keeping_only_the_worst_piece_gives_the_same_value_and_gradient(monkeypatch):
    from workers.sensitivity import Sensitivity

    document = models.grid_frame((1, 1), 2)
    problem = models.study(
        document,
        {"t": {"group": "columns", "size": {"t": {"low": 0.004, "high": 0.02}}}},
        {"s": {"metric": "loss_stress"}},
    ).problem
    found = []
    for most in 10**6, 1:
        monkeypatch.setattr(loss_reanalysed, "_MOST_PIECES", most)
        evaluator = Evaluator(problem)
        analysis, metric = Analysis(evaluator.bench, problem.start), evaluator.metrics[1]
        pieces = metric.pieces(analysis)
        gradient = metric.gradient(
            Sensitivity(analysis, analysis.bench.space.directions(analysis.x, [0])), pieces.argmax()[None]
        )
        found.append((len(pieces), pieces.max(), gradient.item()))
    assert found[1][0] == 16 < found[0][0]
    assert found[1][1:] == pytest.approx(found[0][1:])


@pytest.mark.parametrize("size", [7, 60])
def test_redundancy_is_the_diagonal_of_the_dense_matrix(size):
    document = models.random_structure(5, 3, 0.5, size)
    study = models.study(
        document, models.random_variables(document, 5, optional=0), {"least": {"metric": "redundancy_min"}}
    )
    evaluator = Evaluator(study.problem, Solvers("woodbury"))
    analysis = Analysis(evaluator.bench, next(models.random_designs(study.problem, 0, 1)))
    system = evaluator.bench.mesh.system
    a, c = system.rows.toarray(), analysis.solver.weights
    diagonal = np.diag(np.eye(len(a)) - a @ np.linalg.solve(a.T * c @ a, a.T * c))
    of_members = system.row_member >= 0
    traces = np.bincount(system.row_member[of_members], diagonal[of_members])
    results = analyze(model_from_document(study.design_document(analysis.x)))
    np.testing.assert_allclose(results.redundancy, traces, atol=1e-9)
    np.testing.assert_allclose(
        evaluator.metrics[1].pieces(analysis), traces / np.bincount(system.row_member[of_members]), atol=1e-9
    )
    assert results.indeterminacy == pytest.approx(diagonal.sum())


@pytest.mark.parametrize(("storeys", "stiffer"), [(40, 1), (12, 3e5)])
def test_a_slender_structure_refines_few_redundancies_and_is_exact(monkeypatch, storeys, stiffer):
    """Its noise is that of its sway, which a member does not feel unless it is very stiff."""
    document = models.grid_frame((1, 1), storeys)
    document["members"]["brace"] = models.member(1, len(document["nodes"]) - 1, "truss", "rod")
    variables = {"a": {"members": ["brace"], "area": {"low": 1e-3, "high": 1e4}}}
    problem = models.study(document, variables, {}).problem
    solver = Analysis(Evaluator(problem, Solvers("refactor")).bench, problem.start * stiffer).solver
    assert solver.noise > 1e-9
    refined, original = [], redundancy.refined_columns
    monkeypatch.setattr(
        redundancy, "refined_columns", lambda s, rows: refined.extend(rows) or original(s, rows)
    )
    found = redundancy.diagonal(solver, np.arange(len(solver.weights)))
    assert len(refined) <= 16
    strains = np.sqrt(solver.weights)[:, None] * solver.system.rows.toarray()
    self_stresses = np.linalg.qr(strains, mode="complete")[0][:, solver.system.size :]
    np.testing.assert_allclose(found, np.square(self_stresses).sum(axis=1), rtol=1e-7)
