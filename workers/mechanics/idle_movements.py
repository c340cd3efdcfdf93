"""The idle movements of one design: spins and swings that strain nothing and that no load drives."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from workers.arrays import Floats, Ints, Sparse
from workers.linalg.products import compact
from workers.structure import Structure


@dataclass(frozen=True, eq=False)
class IdleMovements:
    """r movements, and the coordinates whose holding removes them without changing any force.

    What is held is a matter of choice, so results are *cleared*: of all the displacements that differ by
    these movements, they show the one with the least translations, and then the least rotations.
    """

    held: Ints  #: (r,) coordinates
    #: (r₁, 6N) and (r₂, 6N) in global axes: those with translations, which are orthonormal, and those without
    swings: Sparse
    spins: Sparse
    #: In the user's words, a spin or swing that is not idle, so that the design is a mechanism.
    fault: str = ""

    @classmethod
    def none(cls, node_count: int, fault: str = "") -> "IdleMovements":
        empty = sp.csr_array((0, 6 * node_count))
        return cls(np.empty(0, np.int64), empty, empty, fault)

    @classmethod
    def of_bars(cls, structure: Structure, nodes: Ints, chords: Floats) -> "IdleMovements":
        """The swings of `nodes` (h,) that each hang by one bar, which lies along `chords` (h, 3)."""
        active, width = structure.active[:3], 6 * len(structure.nodes.ids)
        along = chords / np.linalg.norm(chords, axis=1, keepdims=True)
        values, directions = np.linalg.eigh(np.diag(1.0 * active) - along[:, :, None] * along[:, None])
        bar, across = np.nonzero(values > 0.5)
        columns = 6 * nodes[bar, None] + np.arange(3)
        parts = directions[bar, :, across].ravel(), columns.ravel(), 3 * np.arange(len(bar) + 1)
        nearest = np.abs(np.einsum("hij,hj->hi", structure.nodes.axes[nodes], along)).argmax(axis=1)
        bar, axis = np.nonzero(active & (np.arange(3) != nearest[:, None]))
        return cls(
            6 * nodes[bar] + axis, sp.csr_array(parts, shape=(len(bar), width)), sp.csr_array((0, width))
        )

    def __len__(self) -> int:
        return len(self.held)

    def cleared(self, nodal: Floats) -> Floats:
        """Nodal movements (k, 6N), cleared."""
        for shapes, amounts in self._steps:
            nodal = nodal - nodal @ amounts.T @ shapes
        return nodal

    def cleared_gauges(self, gauges: Sparse) -> Sparse:
        """Gauges (w, 6N) that read a movement as these would read it once it is cleared."""
        for shapes, amounts in reversed(self._steps):
            gauges = gauges - gauges @ shapes.T @ amounts
        return gauges

    @cached_property
    def _steps(self) -> list[tuple[Sparse, Sparse]]:
        """Movements, each with the gauge that reads how much of it there is."""
        steps = []
        if self.swings.shape[0]:
            translations = self.swings.copy()
            translations.data[translations.indices % 6 > 2] = 0
            steps.append((self.swings, compact(translations)))
        if count := self.spins.shape[0]:
            inverse = splu(sp.csc_array(self.spins @ self.spins.T)).solve(np.eye(count))
            steps.append((self.spins, compact(sp.csr_array(inverse) @ self.spins)))
        return steps
