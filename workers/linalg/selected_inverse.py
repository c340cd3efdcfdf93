"""The entries of K⁻¹ on the pattern of L.

Takahashi, Fagan and Chen, "Formation of a sparse bus impedance matrix and its application to short
circuit study", here by supernodes. With S a supernode's columns and B the rows below them,

    U = L_BS L_SS⁻¹,    Z_BS = −Z_BB U,    Z_SS = (L_SS L_SSᵀ)⁻¹ − Uᵀ Z_BS,

and Z_BB lies on the pattern of supernodes that come later, so one backward sweep gives all of Z.
"""

import numpy as np
from scipy.linalg import blas, lapack

from workers.arrays import Floats, Ints, Sparse
from workers.compiled import kernel
from workers.linalg.supernodal import Factor


class SelectedInverse:
    """Takes as much memory as the factor, and about twice its arithmetic."""

    def __init__(self, factor: Factor) -> None:
        layout = factor.layout
        self._values = values = np.empty_like(factor.values)
        self._arrays = (*layout.arrays, layout.supernode_of, values)
        widths, heights = np.diff(layout.columns).tolist(), np.diff(layout.row_starts).tolist()
        starts = layout.value_starts.tolist()
        for s in reversed(range(len(widths))):
            width, height = widths[s], heights[s]
            span = slice(starts[s], starts[s] + width * height)
            panel = factor.values[span].reshape(height, width, order="F")
            result = values[span].reshape(height, width, order="F")
            inverse, _ = lapack.dtrtri(panel[:width], lower=True)
            if height > width:
                below = np.empty((height - width, height - width))
                _gather(*self._arrays, s, below)
                u = blas.dtrmm(1.0, inverse, panel[width:], side=1, lower=True)
                result[width:] = coupling = blas.dsymm(-1.0, below.T, u, lower=True)
            own, _ = lapack.dlauum(inverse, lower=True, overwrite_c=True)
            if height > width:
                own = blas.dgemm(-1.0, u, coupling, 1.0, own, trans_a=True, overwrite_c=True)
            result[:width] = own

    def quadratic(self, left: Sparse, right: Sparse) -> Floats:
        """pᵢ K⁻¹ qᵢᵀ for the rows of two CSR arrays. Each pair of rows must lie within a clique of K."""
        out = np.empty(left.shape[0])
        parts = (left.indptr, left.indices, left.data, right.indptr, right.indices, right.data)
        _quadratic(*self._arrays, *parts, out)
        return out


@kernel
def _gather(
    columns: Ints, row_starts: Ints, rows: Ints, starts: Ints, owner: Ints, z: Floats, s: int, below: Floats
) -> None:
    """Fill ``below[j, i]``, i ≥ j, with Z_BB."""
    wanted = rows[row_starts[s] + columns[s + 1] - columns[s] : row_starts[s + 1]]
    places = np.empty(len(wanted), np.int64)
    source = -1
    for j in range(len(wanted)):
        if owner[wanted[j]] != source:
            source = owner[wanted[j]]
            at = row_starts[source]
            for i in range(j, len(wanted)):
                while rows[at] != wanted[i]:
                    at += 1
                places[i] = at - row_starts[source]
        height = row_starts[source + 1] - row_starts[source]
        column = z[starts[source] + (wanted[j] - columns[source]) * height :]
        for i in range(j, len(wanted)):
            below[j, i] = column[places[i]]


@kernel
def _quadratic(
    columns: Ints,
    row_starts: Ints,
    rows: Ints,
    starts: Ints,
    owner: Ints,
    z: Floats,
    left_starts: Ints,
    left_indices: Ints,
    left: Floats,
    right_starts: Ints,
    right_indices: Ints,
    right: Floats,
    out: Floats,
) -> None:
    for k in range(len(out)):
        total = 0.0
        for a in range(left_starts[k], left_starts[k + 1]):
            for b in range(right_starts[k], right_starts[k + 1]):
                j, i = min(left_indices[a], right_indices[b]), max(left_indices[a], right_indices[b])
                s = owner[j]
                low, high = row_starts[s], row_starts[s + 1] - 1
                while low < high:
                    middle = (low + high) // 2
                    if rows[middle] < i:
                        low = middle + 1
                    else:
                        high = middle
                at = starts[s] + (j - columns[s]) * (row_starts[s + 1] - row_starts[s]) + low - row_starts[s]
                total += left[a] * right[b] * (z[at] if rows[low] == i else np.nan)
        out[k] = total
