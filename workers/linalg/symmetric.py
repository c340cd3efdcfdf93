"""A dense symmetric matrix that is updated where it lies, and gains and loses rows without moving."""

import numpy as np
from scipy.linalg import blas

from workers.arrays import Floats, Ints

#: The numbers in a block of rows that stays in the cache.
_CACHED = 1 << 15


def capacity(size: int) -> int:
    """The order of the array that holds a matrix of order `size`, with room to grow."""
    return size + 16 + size // 64


class Symmetric:
    """Row i lies at ``places[i]`` of `values`. What lies elsewhere is finite and means nothing."""

    def __init__(self, size: int) -> None:
        self.values = np.zeros((capacity(size),) * 2)
        self.places = np.arange(size)

    def block(self, rows: Ints) -> Floats:
        """A copy of some rows and the same columns."""
        return self.values[np.ix_(self.places[rows], self.places[rows])]

    def diagonal(self) -> Floats:
        return np.asarray(self.values.diagonal()[self.places])

    def times(self, vectors: Floats) -> Floats:
        """The product with each row of (r, size). It reads only the rows that sparse vectors need."""
        used = np.flatnonzero(vectors.any(axis=0))
        if 8 * len(used) < len(self.places):
            return np.asarray(vectors[:, used] @ self.values[self.places[used]]).take(self.places, axis=1)
        return np.asarray(self._spread(vectors) @ self.values).take(self.places, axis=1)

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
        right, (probe,) = self._spread(vectors), self._spread(probe[None])
        left, product = np.asfortranarray(right * signs[:, None]), np.empty(len(probe))
        step = max(_CACHED // len(probe), 2 * len(right), 4)
        # Memory is the limit, so each block gives its product while it is at hand.
        for at in range(0, self.places.max(initial=0) + 1, step):
            block = self.values[at : at + step]
            blas.dgemm(-1.0, right.T, left[:, at : at + step], 1.0, block.T, overwrite_c=True)
            product[at : at + step] = block @ probe
        return product[self.places]

    def _spread(self, vectors: Floats) -> Floats:
        spread = np.zeros((len(vectors), len(self.values)))
        spread[:, self.places] = vectors
        return spread
