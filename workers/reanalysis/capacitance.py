"""The small matrix S = ΔC⁻¹ + Aₛ K₀⁻¹ Aₛᵀ of the Woodbury formula."""

import numpy as np
from scipy.linalg import blas, lapack

from workers.arrays import Floats


class Capacitance:
    """S⁻¹ = Gᵀ diag(signs) G, for k changed rows of which the first `stiffened` have ΔC > 0.

    The stiffened block is positive definite. What remains of the weakened block after it is negative
    definite exactly if the design is stable, so two Cholesky factorisations both solve and judge.
    """

    def __init__(self, flexibility: Floats, change: Floats, stiffened: int) -> None:
        count, compliance = len(change), 1 / change
        # Scaled so that each diagonal entry would be 1 if nothing cancelled.
        self._scale = scale = 1 / np.sqrt(np.abs(compliance) + flexibility.diagonal())
        self._scaled = matrix = flexibility * scale * scale[:, None]
        matrix.flat[:: count + 1] += compliance * scale**2
        self.signs = np.sign(change)
        self.root = root = np.zeros((count, count))
        up, down = slice(stiffened), slice(stiffened, count)
        #: By how much the update amplifies rounding; infinite if S has the wrong inertia.
        self.growth = np.inf
        if stiffened and not _inverse_factor(matrix[up, up], root[up, up]):
            return
        if stiffened < count:
            coupling = root[up, up] @ matrix[up, down]
            if not _inverse_factor(coupling.T @ coupling - matrix[down, down], root[down, down]):
                return
            if stiffened:
                root[down, up] = blas.dtrmm(-1.0, root[down, down], coupling.T @ root[up, up], lower=True)
        self.growth = float(np.einsum("ij,ij->j", root, root).max(initial=1))
        root *= scale

    def solve(self, vectors: Floats) -> Floats:
        """S⁻¹ on each row of (r, k)."""
        return np.asarray((vectors @ self.root.T * self.signs) @ self.root)

    def weakest(self) -> Floats:
        """(k,) the combination of columns that comes closest to a mechanism."""
        values, vectors = np.linalg.eigh(self._scaled)
        return np.asarray(vectors[:, np.abs(values).argmin()] * self._scale)


def _inverse_factor(matrix: Floats, out: Floats) -> bool:
    factor, failed = lapack.dpotrf(matrix, lower=True)
    if not failed:
        out[:], failed = lapack.dtrtri(factor, lower=True, overwrite_c=True)
    return not failed
