import numpy as np
import pytest

from explorer import pareto
from explorer.report.convergence import hypervolumes
from explorer.report.governing import excess
from explorer.report.influence import influence
from tests import runs
from workers.problem import Area, Goal, Range


def areas(count):
    return [Area(f"a{i}", Range(1, 2), 1.0, np.array([i])) for i in range(count)]


def test_the_compromise_is_the_knee_whatever_the_units():
    front = np.array([[0, 10], [1, 6], [2, 2], [6, 1], [10, 0]]) * [1e6, 1e-6]
    assert pareto.compromise(front) == 2
    assert pareto.spread(front, 3).tolist() == [2, 0, 4]
    assert sorted(pareto.spread(front, 99)) == [0, 1, 2, 3, 4]


def test_a_thinned_front_has_no_wide_gap_and_no_repeat():
    along = np.sort(np.random.default_rng(0).random(5000).round(3) ** 2)
    chosen = pareto.spread(np.column_stack([along, 1 - along]), 100)
    assert len(set(chosen)) == 100
    assert np.diff(np.sort(along[chosen])).max() < 0.025
    assert sorted(pareto.spread(np.ones((5, 2)), 9)) == [0, 1, 2, 3, 4]


def test_hypervolume_by_hand():
    points = np.array([[np.nan, np.nan], [0, 8], [4, 0], [2, 4]])
    rows, shares = hypervolumes(points, np.array([1, 3, 2]))
    assert rows.tolist() == [0, 1, 2, 3]
    np.testing.assert_allclose(shares, np.array([0, 0.11, 0.21, 0.46]) / 0.46)


@pytest.mark.parametrize("bounds", [{"high": 2}, {"low": -2}, {"low": 1, "high": 3}, {"high": 0}])
def test_excess_agrees_with_the_one_that_decides_feasibility(bounds):
    goal, values = Goal("g", "mass", **bounds), np.linspace(-5, 5, 21)
    assert np.maximum(excess(goal, values), 0).tolist() == [goal.excess(value) for value in values]


def test_influence_is_not_fooled_by_a_variable_that_travels_with_another():
    rng = np.random.default_rng(0)
    x = rng.random((2000, 4))
    x[:, 1] = 0.7 * x[:, 0] + 0.3 * x[:, 1]
    values = np.column_stack([2 * x[:, 0] - x[:, 2], (x[:, 3] - 0.5) ** 2, np.ones(2000), rng.random(2000)])
    found = influence(areas(4), x, values)
    np.testing.assert_allclose(found.shares[:, 0], [0.8, 0, 0.2, 0], atol=0.06)
    assert found.trends[[0, 2], 0].tolist() == [1, -1]
    assert found.shares[3, 1] > 0.85
    assert found.trends[3, 1] == 0
    assert np.isnan(found.explained[2])
    assert found.explained[3] < 0.02


def test_influence_of_named_options_and_with_infinite_values():
    variables, rng = runs.study_of(runs.layout()).problem.variables, np.random.default_rng(0)
    x = rng.integers([3, 2, 4], size=(300, 3)).astype(float)
    found = influence(variables, x, np.array([5, np.inf, 1, 7])[x[:, 2:].astype(int)])
    assert found.shares[2, 0] > 0.95
    assert found.trends[2, 0] == 0
    assert influence(variables, x[:5], x[:5]) is None


def test_more_variables_than_designs_do_not_explain_noise():
    rng = np.random.default_rng(0)
    assert influence(areas(400), rng.random((200, 400)), rng.random((200, 1))).explained[0] < 0.1
