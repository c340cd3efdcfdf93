"""Changes to a sparse factor that follow one path of its elimination tree.

The rank-one change is method C1 of Gill, Golub, Murray and Saunders, "Methods for modifying matrix
factorizations". The panels hold L√D, so each column is unscaled and rescaled as it is passed.

Supports are those of Liu, Zhu and Li. Their pair of rank-one changes fills outside the pattern between
its two steps, so the row is deleted or added directly, as in Davis and Hager, "Row modifications of a
sparse Cholesky factorization". A held equation is a row and column of the identity.
"""

import numpy as np

from workers.arrays import Floats, Ints
from workers.compiled import kernel
from workers.errors import NotPositiveDefinite
from workers.linalg.supernodal import Factor


class FactorEdit:
    """A private copy of a factor, to be changed step by step.

    A step that loses definiteness raises `NotPositiveDefinite`; the copy is then of no further use,
    and the factor that it was made from is as it was.
    """

    def __init__(self, factor: Factor) -> None:
        layout = factor.layout
        self.factor = Factor(layout, factor.values.copy())
        self._arrays = (*layout.arrays, layout.supernode_of, self.factor.values)
        self._vector = np.zeros(len(layout.supernode_of))

    def add_rank_one(self, indices: Ints, values: Floats, weight: float) -> None:
        """K += weight · vvᵀ for a sparse v whose entries are a clique of K, as a member's are."""
        if len(indices):
            self._vector[indices] = values
            self._sweep(int(indices.min()), weight)

    def hold(self, equation: int) -> None:
        """Delete a row and column. What the column took from the equations after it goes back to them."""
        self._sweep(_delete(*self._arrays, equation, self._vector), 1.0)

    def release(self, equation: int, column: Floats) -> None:
        """Put `column` (n,) of the new K in the place of a held equation."""
        # With the equation held, L⁻¹k is the new row of L up to the diagonal.
        row = self.factor.forward(column[None])[0]
        pivot = column[equation] - row[:equation] @ row[:equation]
        if not pivot > 0:
            raise NotPositiveDefinite(equation)
        self._sweep(_insert(*self._arrays, equation, row, column.copy(), np.sqrt(pivot), self._vector), -1.0)

    def _sweep(self, first: int, weight: float) -> None:
        failed_at = _sweep(*self._arrays, first, weight, self._vector)
        if failed_at >= 0:
            raise NotPositiveDefinite(failed_at)


@kernel
def _sweep(
    columns: Ints,
    row_starts: Ints,
    rows: Ints,
    starts: Ints,
    owner: Ints,
    values: Floats,
    first: int,
    weight: float,
    vector: Floats,
) -> int:
    """Add weight · vvᵀ from column `first` on, and clear v. Returns the failing column, or -1."""
    while first >= 0:
        s = owner[first]
        own = rows[row_starts[s] : row_starts[s + 1]]
        height, width = len(own), columns[s + 1] - columns[s]
        work = np.empty(height)
        for i in range(height):
            work[i] = vector[own[i]]
        for j in range(first - columns[s], width):
            p = work[j]
            work[j] = 0.0
            if p == 0.0:
                continue
            at = starts[s] + j * height + j
            root = values[at]
            pivot = root * root + weight * p * p  # d̄ = d + αp²
            if not pivot > 0.0:
                return int(columns[s] + j)
            new_root = np.sqrt(pivot)
            # l̄ = (d/d̄) l + (αp/d̄) v, the form that stays accurate when d̄ ≫ d; then v −= p l.
            keep, gain, take = root / new_root, weight * p / new_root, p / root
            weight *= keep * keep
            values[at] = new_root
            column, rest = values[at + 1 :], work[j + 1 :]
            for i in range(len(rest)):
                old = column[i]
                column[i] = keep * old + gain * rest[i]
                rest[i] -= take * old
        for i in range(height):
            vector[own[i]] = work[i]
        first = own[width] if height > width else -1
    return -1


@kernel
def _set_row(
    columns: Ints, row_starts: Ints, rows: Ints, starts: Ints, values: Floats, equation: int, row: Floats
) -> None:
    """Write the row of L to the left of the diagonal."""
    for s in range(len(columns) - 1):
        if columns[s] >= equation:
            break
        height = row_starts[s + 1] - row_starts[s]
        for i in range(height):
            if rows[row_starts[s] + i] == equation:
                for j in range(columns[s], min(columns[s + 1], equation)):
                    values[starts[s] + (j - columns[s]) * height + i] = row[j]


@kernel
def _delete(
    columns: Ints,
    row_starts: Ints,
    rows: Ints,
    starts: Ints,
    owner: Ints,
    values: Floats,
    equation: int,
    vector: Floats,
) -> int:
    """Move the column below the diagonal into `vector`, and return its first row, or -1."""
    _set_row(columns, row_starts, rows, starts, values, equation, np.zeros(equation))
    s = owner[equation]
    own = rows[row_starts[s] : row_starts[s + 1]]
    j = equation - columns[s]
    column = values[starts[s] + j * len(own) :]
    column[j] = 1.0
    for i in range(j + 1, len(own)):
        vector[own[i]], column[i] = column[i], 0.0
    return int(own[j + 1]) if j + 1 < len(own) else -1


@kernel
def _insert(
    columns: Ints,
    row_starts: Ints,
    rows: Ints,
    starts: Ints,
    owner: Ints,
    values: Floats,
    equation: int,
    row: Floats,
    rest: Floats,
    root: float,
    vector: Floats,
) -> int:
    """Write the row and the column l₃₂ = (k₃₂ − L₃₁ l₂₁ᵀ) / l₂₂, which `vector` gets too."""
    _set_row(columns, row_starts, rows, starts, values, equation, row)
    for k in range(equation):
        if row[k] != 0.0:
            s = owner[k]
            height = row_starts[s + 1] - row_starts[s]
            for i in range(k - columns[s], height):
                rest[rows[row_starts[s] + i]] -= values[starts[s] + (k - columns[s]) * height + i] * row[k]
    s = owner[equation]
    own = rows[row_starts[s] : row_starts[s + 1]]
    j = equation - columns[s]
    column = values[starts[s] + j * len(own) :]
    column[j] = root
    for i in range(j + 1, len(own)):
        vector[own[i]] = column[i] = rest[own[i]] / root
    return int(own[j + 1]) if j + 1 < len(own) else -1
