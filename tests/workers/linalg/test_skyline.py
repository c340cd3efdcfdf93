"""Skyline factors and their updates, against dense matrices."""

import numpy as np
import pytest
import scipy.sparse as sp

from workers.errors import NotPositiveDefinite
from workers.linalg.skyline import Skyline
from workers.linalg.skyline_update import SkylineEdit

#: The simply supported beam of Bathe's section 8.2.1.
BEAM = np.array([[5.0, -4, 1, 0], [-4, 6, -4, 1], [1, -4, 6, -4], [0, 1, -4, 5]])


def factorised(matrix, order=None):
    upper = sp.csr_array(np.triu(matrix))
    return Skyline(upper, order).factorise(upper.data)


def cholesky_factor(factor):
    """L√D, in the skyline's order."""
    skyline, lower = factor.skyline, np.eye(len(factor.pivots))
    for i, (first, diagonal) in enumerate(zip(skyline.first, skyline.diagonal, strict=True)):
        lower[i, first:i] = factor.values[diagonal - i + first : diagonal]
    return lower * np.sqrt(factor.pivots[skyline.order])


def assert_factor_of(factor, matrix):
    order = factor.skyline.order
    np.testing.assert_allclose(
        cholesky_factor(factor), np.linalg.cholesky(matrix[order][:, order]), atol=1e-11
    )


def ragged(seed, size=41):
    """Rows on a few nearby unknowns each, which are then numbered at random, and their K."""
    random, rows = np.random.default_rng(seed), np.zeros((2 * size, size))
    for row in rows:
        row[np.minimum(random.integers(size) + random.integers(9, size=3), size - 1)] = random.normal(size=3)
    rows = rows[:, random.permutation(size)]
    return rows, rows.T @ rows + 0.1 * np.eye(size)


def test_example_8_7():
    factor = factorised(BEAM, np.arange(4))
    np.testing.assert_allclose(factor.pivots, [5, 2.8, 2.143, 0.833], atol=5e-4)
    printed = [[2.236, 0, 0, 0], [-1.789, 1.673, 0, 0], [0.447, -1.912, 1.464, 0], [0, 0.597, -1.952, 0.913]]
    np.testing.assert_allclose(cholesky_factor(factor), printed, atol=1e-3)
    assert factor.skyline.entries == 9


def test_reordering_finds_the_band_of_a_shuffled_chain():
    shuffled = np.random.default_rng(0).permutation(60)
    matrix = (2 * np.eye(60) - np.eye(60, k=1) - np.eye(60, k=-1))[shuffled][:, shuffled]
    assert factorised(matrix).skyline.entries == 2 * 60 - 1


@pytest.mark.parametrize("seed", range(4))
def test_solves_updates_and_downdates(seed):
    rows, matrix = ragged(seed)
    factor = factorised(matrix)
    np.testing.assert_allclose(factor.solve(rows[:3]), np.linalg.solve(matrix, rows[:3].T).T, atol=1e-11)
    edit = SkylineEdit(factor)
    for row, weight in zip(rows, [3.0, -1.0, 1e3, -0.5] * 5, strict=False):
        edit.add_rank_one(np.flatnonzero(row), row[row != 0], weight)
        matrix += weight * np.outer(row, row)
        assert_factor_of(edit.factor, matrix)


@pytest.mark.parametrize("seed", range(2))
def test_any_equation_is_held_and_released(seed):
    _, matrix = ragged(seed)
    edit = SkylineEdit(factorised(matrix))
    for equation in range(len(matrix)):
        held = matrix.copy()
        held[equation] = held[:, equation] = np.eye(len(matrix))[equation]
        edit.hold(equation)
        assert_factor_of(edit.factor, held)
        edit.release(equation, matrix[equation])
        assert_factor_of(edit.factor, matrix)


def test_a_failed_downdate_names_its_equation_and_spares_the_factor():
    factor = factorised(BEAM, np.array([3, 2, 1, 0]))
    with pytest.raises(NotPositiveDefinite) as failure:
        SkylineEdit(factor).add_rank_one(np.array([0]), np.ones(1), -1.0)
    assert failure.value.equation == 0
    assert_factor_of(factor, BEAM)


def test_pivots_show_where_digits_are_lost():
    matrix = np.array([[1 + 1e9, -1e9, 0], [-1e9, 1e9, 0], [0, 0, 1]])
    lost = factorised(matrix, np.array([2, 0, 1])).digits_lost(matrix.diagonal())
    np.testing.assert_allclose(lost, [0, 9, 0], atol=1e-6)
    matrix[0, 0] = 1e9 - 1
    with pytest.raises(NotPositiveDefinite, match="equation 1"):
        factorised(matrix, np.array([2, 0, 1]))
