"""A dense symmetric matrix that is updated where it lies, and gains and loses rows without moving."""

import numpy as np
from scipy.linalg import blas

from workers.arrays import Floats, Ints
from workers.compiled import kernel

#: Up to this rank an update is limited by memory, not by arithmetic.
_THIN = 8


def capacity(size: int) -> int:
    """The order of the array that holds a matrix of order `size`, with room to grow."""
    return size + 16 + size // 64


class Symmetric:
    """Row i lies at ``places[i]`` of the lower triangle of `values`. All else is finite and means nothing."""

    def __init__(self, size: int) -> None:
        self.values = np.zeros((capacity(size),) * 2)
        self.places = np.arange(size)

    def block(self, rows: Ints) -> Floats:
        """A copy of some rows and the same columns."""
        return _gather(self.values, self.places[rows], self.places[rows])

    def diagonal(self) -> Floats:
        return np.asarray(self.values.diagonal()[self.places])

    def times(self, vectors: Floats) -> Floats:
        """The product with each row of (r, size). It reads only the rows that sparse vectors need."""
        used = np.flatnonzero(vectors.any(axis=0))
        if 8 * len(used) < len(self.places):
            return np.asarray(vectors[:, used] @ _gather(self.values, self.places[used], self.places))
        if len(vectors) > _THIN:
            return np.asarray(blas.dsymm(1.0, self.values.T, self._spread(vectors).T).T[:, self.places])
        return np.array([blas.dsymv(1.0, self.values.T, v)[self.places] for v in self._spread(vectors)])

    def keep(self, rows: Ints) -> None:
        """Drop all the other rows and columns, and put these in this order."""
        self.places = self.places[rows]

    def append(self, rows: Floats) -> None:
        """Border the matrix with (r, size + r)."""
        size = rows.shape[1]
        if size > len(self.values):
            old, self.values = self.values, np.zeros((capacity(size),) * 2)
            self.values[: len(old), : len(old)] = old
        vacant = np.ones(len(self.values), bool)
        vacant[self.places] = False
        new = np.flatnonzero(vacant)[: len(rows)]
        self.places = np.append(self.places, new)
        self.values[new] = spread = self._spread(rows)
        self.values[:, new] = spread.T

    def subtract(self, vectors: Floats, signs: Floats, probe: Floats) -> Floats:
        """Take Σ ± vvᵀ away, for the rows v of (r, size), and give the new matrix times `probe` (size,)."""
        vectors, product = self._spread(vectors), np.zeros(len(self.values))
        if len(vectors) > _THIN:
            for sign in np.unique(signs):
                blas.dsyrk(-sign, vectors[signs == sign].T, 1.0, self.values.T, overwrite_c=True)
            vectors = vectors[:0]
        _subtract(self.values, np.sort(self.places), vectors, signs, self._spread(probe[None])[0], product)
        return product[self.places]

    def _spread(self, vectors: Floats) -> Floats:
        spread = np.zeros((len(vectors), len(self.values)))
        spread[:, self.places] = vectors
        return spread


@kernel
def _gather(values: Floats, rows: Ints, columns: Ints) -> Floats:
    out = np.empty((len(rows), len(columns)))
    for low in range(0, len(columns), 256):  # In strips, as half of the entries are read down a column.
        for i in range(len(rows)):
            for j in range(low, min(low + 256, len(columns))):
                out[i, j] = values[max(rows[i], columns[j]), min(rows[i], columns[j])]
    return out


@kernel
def _subtract(
    values: Floats, rows: Ints, vectors: Floats, signs: Floats, probe: Floats, product: Floats
) -> None:
    """Each row gives its share of the product while it is in the cache."""
    for i in rows:
        row, total = values[i, : i + 1], 0.0
        for r in range(len(vectors)):
            vector, factor = vectors[r], signs[r] * vectors[r, i]
            for j in range(len(row)):
                row[j] -= factor * vector[j]
        own = probe[i]
        for j in range(i):
            total += row[j] * probe[j]
            product[j] += row[j] * own
        product[i] += total + row[i] * own
