"""Which way a mode moves, judged by its kinetic energy.

Effective modal mass would not do: a beam's second mode is as vertical as its first, and has none.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from workers.arrays import Floats
from workers.linalg.products import compact, times
from workers.mechanics.mass import ORDERS, Mass
from workers.modal.pencil import Modes, Pencil

#: Shares of a mode's energy that differ by less than this are equal, as symmetry makes them.
_TIE = 1e-4
#: Eigenvalues are copies of one if they are within so many frequency tolerances, or within rounding.
_TOLERANCES, _ROUNDING = 4, 1e-9


@dataclass(frozen=True, eq=False)
class ChosenModes:
    """Some of a design's modes."""

    eigenvalues: Floats  #: (k,) rising
    shapes: Floats  #: (k, n)


class KineticEnergy:
    """Splits the kinetic energy of modes between the global axes. What remains is in rotary inertia."""

    def __init__(self, mass: Mass) -> None:
        self._mass = mass
        rows = np.arange(len(mass.row_member))
        # The rows of one member and order are the local components of one vector.
        keys = np.where(mass.row_member < 0, -1 - rows, ORDERS * mass.row_member + mass.row_order)
        vector = np.unique(keys, return_inverse=True)[1]
        self._along = [compact(sp.coo_array((part, (vector, rows)))) for part in mass.row_direction.T]

    def moving_along(
        self, axis: int, pencil: Pencil, modes: Modes, tolerance: float, *, has_all: bool
    ) -> ChosenModes:
        """The modes with at least as much energy along `axis` as along another, or in rotary inertia.

        Any mixture of the shapes of a repeated frequency is a mode, so they are first mixed to move most and
        least that way. The last frequency may have copies that were not found, and so counts only if
        `modes` `has_all` that there are.
        """
        values = modes.eigenvalues
        shapes = modes.shapes.copy()
        moves = times(self._mass.rows, shapes) * np.sqrt(self._mass.weights(pencil.variant.design))
        parts = [times(along, moves) for along in self._along]
        steps = np.flatnonzero(np.diff(values) > (_TOLERANCES * tolerance + _ROUNDING) * values[1:]) + 1
        clusters = np.split(np.arange(len(values)), steps)
        for cluster in clusters:
            if len(cluster) > 1:
                _, mixes = np.linalg.eigh(parts[axis][cluster] @ parts[axis][cluster].T)
                for block in (shapes, *parts):
                    block[cluster] = mixes[:, ::-1].T @ block[cluster]
        shares = np.array([np.square(part).sum(axis=1) for part in parts])
        chosen = shares[axis] >= np.maximum(shares.max(axis=0), 1 - shares.sum(axis=0)) - _TIE
        chosen[clusters[-1]] &= has_all
        return ChosenModes(values[chosen], shapes[chosen])
