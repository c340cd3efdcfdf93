"""Examples 8.8 to 8.10 of Bathe, "Finite Element Procedures", with EA₁/L = 1.

Equations are numbered for elimination, so each test says which of the book's U they are.
"""

import numpy as np
import pytest

from workers.errors import NotPositiveDefinite
from workers.linalg.condensation import Front, Library, joined, layout_of

#: The tapered element: its middle node, then its ends.
ELEMENT = np.array([[48, -20, -28], [-20, 17, 3], [-28, 3, 25]]) / 6
BAR = np.array([[1, -1], [-1, 1]])


def front(*equations, interior=1):
    return Front(np.array(equations), interior)


def factor_of(substructures):
    return joined(layout_of([substructure.front for substructure in substructures]), substructures)


def test_example_8_8():
    element = Library().condense(front(0, 1, 2), ELEMENT.copy())  # U₂ U₁ U₃
    np.testing.assert_allclose(element.stiffness, 13 / 9 * BAR)
    factor = factor_of([element])
    condensed = factor.forward(np.eye(3))
    np.testing.assert_allclose(condensed[:, 1:].T, [[5 / 12, 1, 0], [7 / 12, 0, 1]])
    condensed[:, 1:] = [[0, 0], [1, 0], [0, 1]]
    np.testing.assert_allclose(factor.backward(condensed)[:, 0], np.array([3, 10, 14]) / 24)


def test_example_8_9():
    library = Library()  # U₂ U₄ U₁ U₃ U₅
    parts = [library.condense(front(0, 2, 3), ELEMENT.copy()), library.condense(front(1, 3, 4), 2 * ELEMENT)]
    assert library.count == 1
    ends = library.condense(front(2, 3, 4, interior=0), np.diag([1.0, 0, 0]), parts)
    np.testing.assert_allclose(ends.stiffness, 13 / 9 * np.array([[22 / 13, -1, 0], [-1, 3, -2], [0, -2, 2]]))
    whole = library.condense(front(2, 3, 4, interior=3), np.zeros((3, 3)), [ends])
    u2, u4, u1, u3, u5 = factor_of([*parts, ends, whole]).solve(np.eye(5)[4:])[0]
    assert (u1, u3, u5) == pytest.approx((1, 1 + 9 / 13, 1 + 9 / 13 + 9 / 26))
    assert (u2, u4) == pytest.approx(((5 * u1 + 7 * u3) / 12, (5 * u3 + 7 * u5) / 12))


def test_example_8_10():
    library, at = Library(), dict(zip([2, 4, 6, 8, 3, 7, 5, 1, 9], range(9), strict=True))

    def span(middle, reach):
        return front(at[middle], at[middle - reach], at[middle + reach])

    first = [library.condense(span(2 * k + 2, 1), 2**k * ELEMENT) for k in range(4)]
    second = [
        library.condense(span(4 * k + 3, 2), np.zeros((3, 3)), first[2 * k : 2 * k + 2]) for k in range(2)
    ]
    third = library.condense(span(5, 4), np.zeros((3, 3)), second)
    assert library.count == 3  # Once for each level.

    np.testing.assert_allclose(second[0].stiffness, 13 / 9 * 2 / 3 * BAR)
    loads = factor_of([*first, *second]).forward(np.eye(9)[[at[2], at[3], at[4]]])
    np.testing.assert_allclose(36 * loads[:, [at[1], at[5]]].T, [[22, 12, 5], [14, 24, 31]])

    np.testing.assert_allclose(third.stiffness, 13 / 9 / (1 + 1 / 2 + 1 / 4 + 1 / 8) * BAR)
    loads = factor_of([*first, *second, third]).forward(np.eye(9)[[at[5]]])
    np.testing.assert_allclose(loads[0, [at[1], at[9]]], [1 / 5, 4 / 5])


def test_a_matrix_that_is_nearly_the_same_is_condensed_again():
    library, other = Library(), ELEMENT.copy()
    other[1, 2] = other[2, 1] = other[1, 2] * (1 + 1e-10)
    first, second = (library.condense(front(0, 1, 2), matrix) for matrix in (ELEMENT.copy(), other))
    assert (second.stiffness - first.stiffness)[0, 1] == pytest.approx(0.5e-10, rel=1e-3)


def test_a_loose_interior_is_named():
    with pytest.raises(NotPositiveDefinite, match="equation 8"):
        Library().condense(front(7, 8, 9, interior=2), np.diag([1.0, 0, 1]))
