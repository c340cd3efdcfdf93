"""The small matrix S = ΔC⁻¹ + Aₛ K₀⁻¹ Aₛᵀ of the Woodbury formula."""

import numpy as np
from scipy.linalg import blas, lapack

from workers.arrays import Floats
from workers.compiled import kernel

#: Up to this order, calling LAPACK costs more than the arithmetic.
_SMALL = 48


class Capacitance:
    """S⁻¹ = Gᵀ diag(signs) G, for k changed rows of which the first `stiffened` have ΔC > 0.

    The stiffened block is positive definite. What remains of the weakened block after it is negative
    definite exactly if the design is stable, so one factorisation without pivoting both solves and judges.
    """

    def __init__(self, flexibility: Floats, change: Floats, stiffened: int) -> None:
        count = len(change)
        self._scaled, self._scale = np.empty((count, count)), np.empty(count)
        _equilibrate(flexibility, change, self._scaled, self._scale)
        self.signs, self.root = np.sign(change), np.zeros((count, count))
        found = (_by_rows if count <= _SMALL else _by_blocks)(self._scaled, stiffened, self.root)
        #: By how much the update amplifies rounding; infinite if S has the wrong inertia.
        self.growth = _unscale(self.root, self._scale) if found else np.inf

    def solve(self, vectors: Floats) -> Floats:
        """S⁻¹ on each row of (r, k)."""
        return np.asarray((vectors @ self.root.T * self.signs) @ self.root)

    def weakest(self) -> Floats:
        """(k,) the combination of columns that comes closest to a mechanism."""
        values, vectors = np.linalg.eigh(self._scaled)
        return np.asarray(vectors[:, np.abs(values).argmin()] * self._scale)


@kernel
def _equilibrate(flexibility: Floats, change: Floats, matrix: Floats, scale: Floats) -> None:
    """S, scaled so that each diagonal entry would be ±1 if nothing cancelled."""
    for i in range(len(change)):
        scale[i] = 1 / np.sqrt(abs(1 / change[i]) + flexibility[i, i])
    for i in range(len(change)):
        for j in range(len(change)):
            matrix[i, j] = flexibility[i, j] * scale[i] * scale[j]
        matrix[i, i] += scale[i] ** 2 / change[i]


@kernel
def _by_rows(matrix: Floats, stiffened: int, root: Floats) -> bool:
    """G = L⁻¹, where S = L diag(signs) Lᵀ. False if a pivot has the wrong sign."""
    lower = np.empty(matrix.shape)
    for i in range(len(matrix)):
        for j in range(i + 1):
            rest = matrix[i, j]
            for k in range(j):
                rest -= lower[i, k] * lower[j, k] * (1 if k < stiffened else -1)
            rest *= 1 if j < stiffened else -1
            if j == i and not rest > 0:
                return False
            lower[i, j] = np.sqrt(rest) if j == i else rest / lower[j, j]
        for j in range(i):
            for k in range(j + 1):
                root[i, k] -= lower[i, j] / lower[i, i] * root[j, k]
        root[i, i] = 1 / lower[i, i]
    return True


def _by_blocks(matrix: Floats, stiffened: int, root: Floats) -> bool:
    """The same by two Cholesky factorisations."""
    up, down = slice(stiffened), slice(stiffened, None)
    if stiffened and not _inverse_factor(matrix[up, up], root[up, up]):
        return False
    if stiffened < len(matrix):
        coupling = root[up, up] @ matrix[up, down]
        if not _inverse_factor(coupling.T @ coupling - matrix[down, down], root[down, down]):
            return False
        if stiffened:
            root[down, up] = blas.dtrmm(-1.0, root[down, down], coupling.T @ root[up, up], lower=True)
    return True


def _inverse_factor(matrix: Floats, out: Floats) -> bool:
    factor, failed = lapack.dpotrf(matrix, lower=True)
    if not failed:
        out[:], failed = lapack.dtrtri(factor, lower=True, overwrite_c=True)
    return not failed


@kernel
def _unscale(root: Floats, scale: Floats) -> float:
    """Gives the largest squared length that a column had before, and at least 1."""
    lengths = np.zeros(len(root))
    for i in range(len(root)):
        for j in range(i + 1):
            lengths[j] += root[i, j] ** 2
            root[i, j] *= scale[j]
    growth = 1.0
    for length in lengths:
        growth = max(growth, length) if length == length else np.inf
    return growth
