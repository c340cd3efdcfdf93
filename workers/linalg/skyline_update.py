"""LDLᵀ + αzzᵀ within the skyline.

Yang, "A method for updating Cholesky factorization of a band matrix", with the recurrences of Gill, Golub,
Murray and Saunders, "Methods for modifying matrix factorizations". Step j eliminates p = zⱼ:

    d̄ⱼ = dⱼ + αp²,    l̄ᵢⱼ = (dⱼ/d̄ⱼ) lᵢⱼ + (αp/d̄ⱼ) zᵢ,    zᵢ ← zᵢ − p lᵢⱼ,    α ← α dⱼ/d̄ⱼ.

A skyline holds L by rows, so each row takes all the earlier steps in turn, in one pass over the storage.
"""

import numpy as np

from workers.arrays import Floats, Ints
from workers.compiled import kernel
from workers.linalg.skyline import SkylineFactor, dot


class SkylineEdit:
    """What `FactorEdit` is to a sparse factor: a failed step spoils this copy, never the original."""

    def __init__(self, factor: SkylineFactor) -> None:
        self._skyline = skyline = factor.skyline
        self.factor = SkylineFactor(skyline, factor.values.copy())
        self._arrays = skyline.first, skyline.diagonal, self.factor.values

    def add_rank_one(self, indices: Ints, values: Floats, weight: float) -> None:
        """K += weight · zzᵀ for a sparse z whose entries are a clique of K, as a member's are."""
        if len(indices):
            columns, z = self._skyline.column_of[indices], np.zeros(len(self._skyline.order))
            z[columns] = values
            self._skyline.check(_sweep(*self._arrays, int(columns.min()), float(weight), z))

    def hold(self, equation: int) -> None:
        """Make a row and column the identity's. What they took from later equations goes back to those."""
        at, z = int(self._skyline.column_of[equation]), np.zeros(len(self._skyline.order))
        pivot = _delete(*self._arrays, at, z)
        self._skyline.check(_sweep(*self._arrays, at + 1, pivot, z))

    def release(self, equation: int, column: Floats) -> None:
        """Put `column` (n,) of the new K in the place of a held equation."""
        at, z = int(self._skyline.column_of[equation]), column[self._skyline.order]
        pivot = _insert(*self._arrays, at, z)
        self._skyline.check(_sweep(*self._arrays, at + 1, -pivot, z) if pivot > 0 else at)


@kernel
def _advance(row: Floats, steps: Floats, low: int, high: int, z: float) -> float:
    """Take steps `low` to `high` on the entries of one row that begin at step `low`."""
    for j in range(high - low):
        p, keep, gain = steps[low + j, 0], steps[low + j, 1], steps[low + j, 2]
        row[j], z = keep * row[j] + gain * z, z - p * row[j]
    return z


@kernel
def _sweep(first: Ints, diagonal: Ints, values: Floats, start: int, weight: float, z: Floats) -> int:
    """Add weight · zzᵀ, for a z that is 0 before `start`. Returns the failing column, or -1."""
    size = len(first)
    steps = np.empty((size, 3))
    for top in range(start, size, 4):
        # Along a row each z waits for the one before, so four rows take their common steps side by side.
        shared = top if top + 4 > size else min(top, max(start, first[top : top + 4].max()))
        for i in range(top, min(top + 4, size)):
            low = max(first[i], start)
            z[i] = _advance(values[diagonal[i] - i + low :], steps, low, shared, z[i])
        if shared < top:
            at = diagonal[top : top + 4]
            a, b = values[at[0] - top + shared :], values[at[1] - top - 1 + shared :]
            c, d = values[at[2] - top - 2 + shared :], values[at[3] - top - 3 + shared :]
            za, zb, zc, zd, common = z[top], z[top + 1], z[top + 2], z[top + 3], steps[shared:top]
            for j in range(len(common)):
                p, keep, gain = common[j, 0], common[j, 1], common[j, 2]
                a[j], za = keep * a[j] + gain * za, za - p * a[j]
                b[j], zb = keep * b[j] + gain * zb, zb - p * b[j]
                c[j], zc = keep * c[j] + gain * zc, zc - p * c[j]
                d[j], zd = keep * d[j] + gain * zd, zd - p * d[j]
            z[top], z[top + 1], z[top + 2], z[top + 3] = za, zb, zc, zd
        for i in range(top, min(top + 4, size)):
            low = max(first[i], top)
            p = _advance(values[diagonal[i] - i + low :], steps, low, i, z[i])
            old = values[diagonal[i]]
            values[diagonal[i]] = pivot = old + weight * p * p
            if not pivot > 0.0:
                return i
            steps[i, 0], steps[i, 1], steps[i, 2] = p, old / pivot, weight * p / pivot
            weight *= old / pivot
    return -1


@kernel
def _delete(first: Ints, diagonal: Ints, values: Floats, at: int, z: Floats) -> float:
    """Move column `at` of L into z, clear its row, and return its pivot."""
    pivot = values[diagonal[at]]
    values[diagonal[at] - at + first[at] : diagonal[at]] = 0.0
    values[diagonal[at]] = 1.0
    for i in range(at + 1, len(first)):
        if first[i] <= at:
            z[i], values[diagonal[i] - i + at] = values[diagonal[i] - i + at], 0.0
    return float(pivot)


@kernel
def _insert(first: Ints, diagonal: Ints, values: Floats, at: int, z: Floats) -> float:
    """Write row and column `at` of L from K's column z, leave L's column in z, and return the pivot."""
    pivot = z[at]
    for i in range(first[at], at):
        low = max(first[i], first[at])
        z[i] -= dot(z[low:i], values[diagonal[i] - i + low :])
        values[diagonal[at] - at + i] = z[i] / values[diagonal[i]]
        pivot -= z[i] * z[i] / values[diagonal[i]]
    values[diagonal[at]] = pivot
    for i in range(at + 1, len(first)):
        if first[i] <= at:
            low = max(first[i], first[at])
            z[i] = (z[i] - dot(z[low:at], values[diagonal[i] - i + low :])) / pivot
            values[diagonal[i] - i + at] = z[i]
    return float(pivot)
