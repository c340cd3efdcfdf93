"""The null space of a sparse matrix that falls into many independent blocks, most of them small."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from workers.arrays import Floats, Ints, Sparse

#: Blocks of up to so many columns are dense eigenproblems, all those of one size together.
_DENSE = 120
#: An eigenvalue of AᵀA is known only to rounding, so one below this has its vector tried on A itself.
_SUSPECT = 1e-12
#: Inverse iteration: the shift that lets a singular AᵀA be factorised, the steps, and the first width.
_SHIFT = 1e-14
_STEPS = 4
_FIRST_WIDTH = 12
#: A block of vectors has found the whole null space if so many of them are left over.
_SPARE = 4


def null_spaces(matrix: Sparse, tolerance: float) -> Iterator[tuple[Ints, Floats]]:
    """For each block that has one: its k columns, and orthonormal z (r, k) with ‖Az‖² < `tolerance`.

    The columns of A must be scaled to lengths of at most about 1.
    """
    gram = sp.csr_array(matrix.T @ matrix)
    _, block = connected_components(gram, directed=False)
    sizes = np.bincount(block)
    order = np.argsort(block, kind="stable")
    by_column = sp.csc_array(matrix)
    for size in np.unique(sizes).tolist():
        columns = order[sizes[block[order]] == size].reshape(-1, size)
        if size > _DENSE:
            for own in columns:
                if len(found := _iterated(by_column[:, own], tolerance)):
                    yield own, found
            continue
        entries = sp.coo_array(gram[columns.ravel()][:, columns.ravel()])
        blocks = np.zeros((len(columns), size, size))
        blocks[entries.row // size, entries.row % size, entries.col % size] = entries.data
        singular = np.linalg.eigvalsh(blocks)[:, 0] < _SUSPECT
        if singular.any():
            yield from _verified(by_column, columns[singular], blocks[singular], tolerance)


def _verified(
    matrix: Sparse, columns: Ints, grams: Floats, tolerance: float
) -> Iterator[tuple[Ints, Floats]]:
    """The null spaces of b blocks of one size, from their columns (b, k) and their AᵀA (b, k, k)."""
    values, vectors = np.linalg.eigh(grams)
    block, which = np.nonzero(values < _SUSPECT)
    suspects = vectors[block, :, which]
    parts = suspects.ravel(), columns[block].ravel(), np.arange(len(block) + 1) * columns.shape[1]
    images = matrix @ sp.csc_array(parts, shape=(matrix.shape[1], len(block)))
    is_null = images.power(2).sum(axis=0) < tolerance
    found, first = np.unique(block[is_null], return_index=True)
    yield from zip(columns[found], np.split(suspects[is_null], first)[1:], strict=True)


def _iterated(matrix: Sparse, tolerance: float) -> Floats:
    """The null space of one large block, by inverse iteration on ever more vectors."""
    size = matrix.shape[1]
    shifted = sp.csc_array(matrix.T @ matrix + _SHIFT * sp.eye_array(size))
    factor = splu(shifted, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    width = _FIRST_WIDTH
    while True:
        vectors = np.random.default_rng(0).standard_normal((size, min(width, size)))
        for _ in range(_STEPS):
            vectors = np.linalg.qr(factor.solve(vectors))[0]
        lengths, mixes = np.linalg.svd(np.linalg.qr(matrix @ vectors, mode="r"))[1:]
        is_null = np.pad(lengths, (0, len(mixes) - len(lengths))) ** 2 < tolerance
        if width >= size or is_null.sum() <= width - _SPARE:
            return np.asarray(mixes[is_null] @ vectors.T)
        width *= 3
