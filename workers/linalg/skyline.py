"""K = LDLᵀ in skyline storage: the active column solution of Bathe, "Finite Element Procedures".

Column i of Lᵀ is kept from its first entry down to the diagonal, where dᵢ stands in place of the 1.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import reverse_cuthill_mckee

from workers.arrays import Floats, Ints, Sparse
from workers.compiled import kernel
from workers.errors import NotPositiveDefinite


class Skyline:
    """The storage for one pattern. *Equations* are the caller's numbers, and *columns* the reordered ones."""

    def __init__(self, pattern: Sparse, order: Ints | None = None) -> None:
        """`pattern` is an upper triangle as CSR. The order is reverse Cuthill–McKee unless one is given."""
        size = pattern.shape[0]
        if order is None:
            graph = sp.csr_array((np.ones(pattern.nnz), pattern.indices, pattern.indptr), shape=pattern.shape)
            order = reverse_cuthill_mckee(graph + graph.T, symmetric_mode=True) if size else np.arange(0)
        #: (n,) the equation of each column, and the column of each equation
        self.order = order.astype(np.int64)
        self.column_of = np.argsort(self.order)
        pairs = np.repeat(self.column_of, np.diff(pattern.indptr)), self.column_of[pattern.indices]
        row, column = np.minimum(*pairs), np.maximum(*pairs)
        #: (n,) the first row of each column
        self.first = np.arange(size)
        np.minimum.at(self.first, column, row)
        ends = np.cumsum(np.arange(size) - self.first + 1)
        #: (n,) the address of each column's diagonal; row j of column i is at ``diagonal[i] - i + j``
        self.diagonal = ends - 1
        self.entries = int(ends.max(initial=0))
        self._addresses = self.diagonal[column] - column + row

    def factorise(self, values: Floats) -> "SkylineFactor":
        """The factor of the matrix with these entries on the pattern. Raises `NotPositiveDefinite`."""
        stored = np.zeros(self.entries)
        stored[self._addresses] = values
        self.check(_factorise(self.first, self.diagonal, stored))
        return SkylineFactor(self, stored)

    def check(self, failed_column: int) -> None:
        """Turn a kernel's failure, which is any column but -1, into an error that names its equation."""
        if failed_column >= 0:
            raise NotPositiveDefinite(int(self.order[failed_column]))


@dataclass(frozen=True, eq=False)
class SkylineFactor:
    """The values of L and D. Nothing changes them: an update works on a copy."""

    skyline: Skyline
    values: Floats

    @property
    def pivots(self) -> Floats:
        """(n,) D, by equation."""
        return np.asarray(self.values[self.skyline.diagonal[self.skyline.column_of]])

    def digits_lost(self, diagonal: Floats) -> Floats:
        """(n,) log₁₀(kᵢᵢ/dᵢ), given K's diagonal: the leading digits that cancelled in each pivot."""
        return np.asarray(np.log10(diagonal / self.pivots))

    def solve(self, loads: Floats) -> Floats:
        """K⁻¹ on each row of (r, n)."""
        skyline = self.skyline
        x = np.ascontiguousarray(loads[:, skyline.order], dtype=float)
        _solve(skyline.first, skyline.diagonal, self.values, x)
        return np.ascontiguousarray(x[:, skyline.column_of])


@kernel
def dot(left: Floats, right: Floats) -> float:
    """Over the length of `left`."""
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


@kernel
def _factorise(first: Ints, diagonal: Ints, values: Floats) -> int:
    for j in range(len(first)):
        own = diagonal[j] - j
        for i in range(first[j] + 1, j):  # gᵢⱼ = kᵢⱼ − Σ lᵣᵢ gᵣⱼ
            top = max(first[i], first[j])
            values[own + i] -= dot(values[own + top : own + i], values[diagonal[i] - i + top :])
        pivot = values[own + j]
        for i in range(first[j], j):  # lᵢⱼ = gᵢⱼ / dᵢ and dⱼ = kⱼⱼ − Σ lᵢⱼ gᵢⱼ
            g = values[own + i]
            values[own + i] = g / values[diagonal[i]]
            pivot -= g * values[own + i]
        if not pivot > 0.0:
            return j
        values[own + j] = pivot
    return -1


@kernel
def _solve(first: Ints, diagonal: Ints, values: Floats, x: Floats) -> None:
    for j in range(len(first)):
        column = values[diagonal[j] - j + first[j] : diagonal[j]]
        for r in range(len(x)):
            x[r, j] -= dot(column, x[r, first[j] :])
    for j in range(len(first)):
        for r in range(len(x)):
            x[r, j] /= values[diagonal[j]]
    for j in range(len(first) - 1, 0, -1):
        column = values[diagonal[j] - j + first[j] : diagonal[j]]
        for r in range(len(x)):
            above, solved = x[r, first[j] :], x[r, j]
            for i in range(len(column)):
                above[i] -= column[i] * solved
