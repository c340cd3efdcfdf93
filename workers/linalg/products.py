"""Sparse products without SciPy's cost per call, which is most of the time of a small analysis."""

import numpy as np
import scipy.sparse as sp

from workers.arrays import Floats, Ints, Sparse, ranges
from workers.compiled import kernel, sparse_kernel


def times(matrix: Sparse, vectors: Floats) -> Floats:
    """``matrix @ v`` for each row v of `vectors`: (r, columns) → (r, rows)."""
    out = np.empty((len(vectors), matrix.shape[0]))
    _times(matrix.indptr, matrix.indices, matrix.data, np.require(vectors, float, ("C", "W")), out)
    return out


@sparse_kernel
def _times(indptr: Ints, indices: Ints, data: Floats, vectors: Floats, out: Floats) -> None:
    # Rows are short, so walking them costs more than the arithmetic. Four vectors share a walk.
    whole = len(vectors) // 4 * 4
    for r in range(0, whole, 4):
        for i in range(out.shape[1]):
            a = b = c = d = 0.0
            for at in range(np.uint64(indptr[i]), np.uint64(indptr[i + 1])):
                entry, j = data[at], np.uint64(indices[at])
                a += entry * vectors[r, j]
                b += entry * vectors[r + 1, j]
                c += entry * vectors[r + 2, j]
                d += entry * vectors[r + 3, j]
            out[r, i], out[r + 1, i], out[r + 2, i], out[r + 3, i] = a, b, c, d
    for r in range(whole, len(vectors)):
        vector = vectors[r]
        for i in range(out.shape[1]):
            total = 0.0
            # Unsigned indices spare the check for negative ones.
            for at in range(np.uint64(indptr[i]), np.uint64(indptr[i + 1])):
                total += data[at] * vector[np.uint64(indices[at])]
            out[r, i] = total


def dense_product(left: Sparse, right: Sparse) -> Floats:
    """``(left @ right).toarray()``"""
    out = np.zeros((left.shape[0], right.shape[1]))
    _dense_product(left.indptr, left.indices, left.data, right.indptr, right.indices, right.data, out)
    return out


@kernel
def _dense_product(
    starts: Ints, inner: Ints, factors: Floats, indptr: Ints, indices: Ints, data: Floats, out: Floats
) -> None:
    for i in range(len(out)):
        for entry in range(starts[i], starts[i + 1]):
            if factors[entry] != 0.0:
                for at in range(indptr[inner[entry]], indptr[inner[entry] + 1]):
                    out[i, indices[at]] += factors[entry] * data[at]


def compact(matrix: Sparse) -> Sparse:
    """A CSR array with sorted 32-bit indices and no stored zeros, so that kernels are compiled once."""
    matrix = sp.csr_array(matrix, dtype=float, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    return matrix


def scaled_rows(matrix: Sparse, rows: Ints, factors: Floats, together: int = 1) -> Sparse:
    """Some rows, each times its factor, and summed in runs of `together`."""
    counts = matrix.indptr[rows + 1] - matrix.indptr[rows]
    at, ends = ranges(matrix.indptr[rows], counts), np.cumsum(counts)[together - 1 :: together]
    parts = (
        matrix.data[at] * np.repeat(factors, counts),
        matrix.indices[at],
        np.append(0, ends).astype(np.int32),
    )
    return sp.csr_array(parts, shape=(len(ends), matrix.shape[1]))


def unit_rows(columns: Ints, width: int) -> Sparse:
    """The given rows of the identity of order `width`."""
    count = len(columns)
    parts = np.ones(count), columns.astype(np.int32), np.arange(count + 1, dtype=np.int32)
    return sp.csr_array(parts, shape=(count, width))


class Scatter:
    """Makes sparse arrays of one pattern. Entries with a negative row or column are left out."""

    def __init__(self, rows: Ints, columns: Ints, shape: tuple[int, int]) -> None:
        rows, columns = (array.ravel() for array in np.broadcast_arrays(rows, columns))
        kept = np.flatnonzero((rows >= 0) & (columns >= 0))
        self._order, self._shape = kept[np.argsort(rows[kept], kind="stable")], shape
        starts = np.concatenate([[0], np.cumsum(np.bincount(rows[kept], minlength=shape[0]))])
        self._pattern = columns[self._order].astype(np.int32), starts.astype(np.int32)

    def of(self, values: Floats) -> Sparse:
        return sp.csr_array((values.ravel()[self._order], *self._pattern), shape=self._shape)


def entry_pairs(indptr: Ints, indices: Ints, pattern: Sparse, *, upper: bool) -> tuple[Ints, Ints, Ints]:
    """The pairs of entries within each row of a CSR array B, and their places in the `pattern` of BᵀB."""
    size = pattern.shape[0]
    indptr = indptr.astype(np.int64)
    entry = np.arange(len(indices))
    row = np.repeat(np.arange(len(indptr) - 1), np.diff(indptr))
    starts = entry if upper else indptr[row]
    counts = indptr[row + 1] - starts
    first, second = np.repeat(entry, counts), ranges(starts, counts)
    keys = np.repeat(np.arange(size), np.diff(pattern.indptr)) * size + pattern.indices
    return first, second, np.searchsorted(keys, indices[first].astype(np.int64) * size + indices[second])


class Gram:
    """Assembles Bᵀ diag(w) B on a fixed pattern, as one product with w."""

    def __init__(self, rows: Sparse, pattern: Sparse, *, upper: bool) -> None:
        """`pattern` holds every entry of BᵀB, or with `upper` those on and above the diagonal."""
        self.pattern = pattern
        row = np.repeat(np.arange(rows.shape[0]), np.diff(rows.indptr))
        first, second, places = entry_pairs(rows.indptr, rows.indices, pattern, upper=upper)
        products = rows.data[first] * rows.data[second]
        self._scatter = compact(
            sp.coo_array((products, (places, row[first])), shape=(pattern.nnz, rows.shape[0]))
        )

    def values(self, weights: Floats) -> Floats:
        """The entries, in the pattern's order."""
        return np.asarray(times(self._scatter, weights[None])[0])

    def matrix(self, weights: Floats) -> Sparse:
        pattern = self.pattern
        return sp.csr_array((self.values(weights), pattern.indices, pattern.indptr), shape=pattern.shape)
