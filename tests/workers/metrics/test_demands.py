"""Member checks with frozen forces, against fresh analyses."""

import numpy as np
import pytest

from tests import models
from workers.analysis import Analysis
from workers.evaluator import Evaluator
from workers.metrics import METRICS
from workers.metrics.member_check import MemberCheck
from workers.problem.variables import Candidates
from workers.sensitivity import Sensitivity

CHECKS = [name for name, kind in METRICS.items() if issubclass(kind, MemberCheck)] + ["formula"]
NONE = np.empty(0, np.int64)


def goal(name):
    return models.plain_goal(name) | ({"formula": models.FORMULA} if name == "formula" else {})


def braced_frame(name):
    document = models.grid_frame((1, 1), 2)
    document["members"]["brace"] = models.member(0, 4, "truss", "rod")
    document["load_cases"]["floor"] = {"distributed": {"m9": [0, 2e3, -8e3], "m12": [1e3, 0, -5e3]}}
    sections = ["tube", "box", "deep"]
    variables = {"s": {"group": ["columns", "beams"], "each": True, "section": sections}}
    evaluator = Evaluator(models.study(document, variables, {"check": goal(name)}).problem)
    return evaluator, Analysis(evaluator.bench, next(models.random_designs(evaluator.problem, 0, 1)))


@pytest.mark.parametrize("name", CHECKS)
def test_demands_give_the_metric_with_the_designs_own_sections(name):
    evaluator, analysis = braced_frame(name)
    metric = evaluator.metrics[1]
    demands = metric.demands(analysis, NONE)
    own = Candidates(analysis.response.properties, demands.members[:, None])
    np.testing.assert_allclose(
        demands.with_sections(np.arange(len(demands.keys)), own)[:, 0],
        demands.values,
        rtol=1e-9,
        atol=1e-12 * demands.values.max(),
    )
    assert demands.values.max() == pytest.approx(metric.value(analysis), rel=1e-12)


@pytest.mark.parametrize("name", CHECKS)
def test_frozen_forces_and_their_redistribution_add_up_to_a_small_change(name):
    """Each beam's wall is made a little thicker in turn."""
    document = models.grid_frame((1, 1), 1)
    variables = {"t": {"each": True, "size": {"t": {"low": 0.004, "high": 0.02}}}}
    evaluator = Evaluator(models.study(document, variables, {"check": goal(name)}).problem)
    x, metric, step = next(models.random_designs(evaluator.problem, 1, 1)), evaluator.metrics[1], 1e-6
    analysis = Analysis(evaluator.bench, x)
    demands = metric.demands(analysis, NONE)
    which = np.flatnonzero(demands.values > 0.01 * demands.values.max())
    sensitivity = Sensitivity(analysis, evaluator.bench.space.directions(x, range(len(x))))
    rates = demands.redistribution(sensitivity, which)
    for variable, unit in enumerate(np.eye(len(x))):
        changed = Analysis(evaluator.bench, x * np.exp(step * unit))
        sections = Candidates(changed.response.properties, demands.members[which, None])
        predicted = demands.with_sections(which, sections)[:, 0] + step * rates[:, variable]
        after = metric.demands(changed, NONE)
        np.testing.assert_allclose(predicted, after.values[which], atol=1e-3 * step * demands.values.max())
    weights = np.random.default_rng(0).random(len(which))
    np.testing.assert_allclose(
        demands.weighted_redistribution(sensitivity, which, weights),
        weights @ rates,
        atol=1e-9 * np.abs(rates).max(),
    )


def test_a_retained_demand_is_kept_beside_the_worst():
    evaluator, analysis = braced_frame("stress")
    metric = evaluator.metrics[1]
    worst = metric.demands(analysis, NONE).keys
    other = np.setdiff1d(np.arange(len(metric.pieces(analysis))), worst)[:3]
    assert sorted(metric.demands(analysis, np.append(other, worst[0])).keys) == sorted([*worst, *other])
