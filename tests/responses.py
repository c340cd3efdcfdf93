"""Responses of small models, models with their members cut up, and the check of gradients."""

import copy

import numpy as np

from tests import models
from workers.analysis import Analysis
from workers.evaluator import Evaluator
from workers.metrics.member_check import MemberCheck
from workers.problem import Role, Solvers
from workers.sensitivity import Sensitivity
from workers.shape_sensitivity import shape_gradients


def asked(document, *goals, method="auto"):
    """The analysis of a model as it is drawn, and a metric for each goal."""
    variables = {"keep": {"members": [next(iter(document["members"]))], "optional": True}}
    problem = models.study(document, variables, {f"g{i}": goal for i, goal in enumerate(goals)}).problem
    evaluator = Evaluator(problem, Solvers(method))
    return Analysis(evaluator.bench, problem.start), *evaluator.metrics[1:]


def value(document, metric, **options):
    analysis, asked_for = asked(document, {"metric": metric, **options})
    return asked_for.value(analysis)


def cut_up(document, count):
    """Each beam as `count` members. Its loads must be uniform, or temperatures. The new nodes come last."""
    result = copy.deepcopy(document)
    for name, member in document["members"].items():
        if member["type"] != "beam":
            continue
        start, end = (np.array(document["nodes"][node]) for node in member["nodes"])
        inner = {f"{name}.{k}": (start + (end - start) * k / count).tolist() for k in range(1, count)}
        result["nodes"] |= inner
        chain = [member["nodes"][0], *inner, member["nodes"][1]]
        pieces = [f"{name}/{k}" for k in range(count)]
        del result["members"][name]
        for k, piece in enumerate(pieces):
            ends = [side for side, at in (("start", 0), ("end", count - 1)) if k == at]
            releases = {side: freed for side, freed in member.get("releases", {}).items() if side in ends}
            result["members"][piece] = member | {"nodes": chain[k : k + 2], "releases": releases}
        for case in result["load_cases"].values():
            for loads in case.get("distributed", {}), case.get("temperature", {}):
                if name in loads:
                    loads |= dict.fromkeys(pieces, loads.pop(name))
    return result


def check_shape_gradients(evaluator, x, step=1e-5):
    """Every metric's pieces against central differences of whole analyses, for continuous positions."""
    analysis = Analysis(evaluator.bench, x)
    gradients = shape_gradients(analysis, evaluator.metrics)
    for column, number in enumerate(evaluator.problem.numbers(Role.POSITIONS)):
        up, down = (Analysis(evaluator.bench, x + sign * step * np.eye(len(x))[number]) for sign in (1, -1))
        for metric, gradient in zip(evaluator.metrics, gradients, strict=True):
            pieces = metric.pieces(analysis)
            size = np.abs(pieces).max()
            smooth = np.abs(pieces) > 1e-3 * size
            expected = (metric.pieces(up) - metric.pieces(down))[smooth] / (2 * step)
            found = gradient[smooth, column]
            np.testing.assert_allclose(found, expected, rtol=1e-6, atol=2e-7 * size, err_msg=metric.goal.name)


def check_gradients(evaluator, x, step=3e-5):
    """Every metric's pieces against central differences, for continuous variables."""
    analysis = Analysis(evaluator.bench, x)
    stepped = [
        [Analysis(evaluator.bench, x * np.exp(sign * step * unit)) for sign in (1, -1)]
        for unit in np.eye(len(x))
    ]
    for metric in evaluator.metrics[1:]:
        sensitivity = Sensitivity(analysis, evaluator.bench.space.directions(x, range(len(x))))
        pieces = metric.pieces(analysis)
        size = np.abs(pieces).max()
        differences = [(metric.pieces(up) - metric.pieces(down)) / (2 * step) for up, down in stepped]
        expected = np.column_stack(differences)
        smooth = np.flatnonzero(np.abs(pieces) > 1e-3 * size)
        # The first and the last piece go by the adjoint method, and all of them by the direct one if any.
        for which in smooth[[0, -1]], smooth:
            gradient = metric.gradient(sensitivity, which)
            np.testing.assert_allclose(gradient, expected[which], atol=2e-7 * size, err_msg=metric.goal.name)
        if isinstance(metric, MemberCheck):
            demands = metric.demands(analysis, smooth[:0])
            which = np.arange(len(demands.keys))
            summed = demands.weighted_redistribution(sensitivity, which, which + 1.0)
            each = demands.redistribution(sensitivity, which)
            np.testing.assert_allclose(summed, (which + 1) @ each, atol=1e-7 * size)
