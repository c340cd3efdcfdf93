"""Sparse arrays that differ from a given one in the values of some rows or columns."""

import copy

import numpy as np
import scipy.sparse as sp

from workers.arrays import Floats, Ints, Sparse
from workers.linalg.products import Gram, entry_pairs


class ValuePatch:
    """Makes CSR arrays of one pattern: the entries that are `kept`, and k others whose values vary."""

    def __init__(self, kept: Sparse, rows: Ints, columns: Ints) -> None:
        """`kept` is a COO array. Varying entries at the same place add up."""
        height, width = kept.shape
        own = rows.astype(np.int64) * width + columns
        keys, places = np.unique(
            np.append(kept.row.astype(np.int64) * width + kept.col, own), return_inverse=True
        )
        starts = np.searchsorted(keys, np.arange(height + 1) * width).astype(np.int32)
        data = np.bincount(places[: kept.nnz], kept.data, len(keys)).astype(float)
        self._template = sp.csr_array(
            (data, (keys % max(width, 1)).astype(np.int32), starts), shape=kept.shape
        )
        self._places, self._sums = np.unique(places[kept.nnz :], return_inverse=True)

    def of(self, values: Floats) -> Sparse:
        """The array with these values (k,). It shares its indices with the others."""
        matrix = copy.copy(self._template)
        matrix.data = matrix.data.copy()
        matrix.data[self._places] = np.bincount(self._sums, values, len(self._places))
        return matrix


class GramPatch:
    """Assembles Bᵀ diag(w) B where some rows of B have other values than in a `Gram`'s own."""

    def __init__(self, gram: Gram, rows: Ints, columns: Ints) -> None:
        """For the k entries of those rows, in rising order. It gives the upper triangle."""
        self._gram = gram
        self._rows, row = np.unique(rows, return_inverse=True)
        starts = np.searchsorted(row, np.arange(len(self._rows) + 1))
        self._first, self._second, self._places = entry_pairs(starts, columns, gram.pattern, upper=True)
        self._row = rows[self._first]

    def values(self, entries: Floats, weights: Floats) -> Floats:
        others = weights.copy()
        others[self._rows] = 0
        values = self._gram.values(others)
        np.add.at(values, self._places, entries[self._first] * entries[self._second] * weights[self._row])
        return values
