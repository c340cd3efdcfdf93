"""Semi-rigid joints.

A spring at a member's end has a freedom of its own, its *slip*: the movement of the member's end against the
node's. The spring is a row of A that reads the slip, so C stays diagonal whatever the member's section.
"""

import numpy as np
import scipy.sparse as sp

from workers.arrays import Floats, Ints, Sparse, ranges
from workers.mechanics.element import to_global
from workers.structure import Structure


class EndSprings:
    """The s end springs of a structure. Their slips are the first freedoms, and they are the last rows."""

    def __init__(self, structure: Structure) -> None:
        members = structure.members
        #: (s,) rising; which end, and the local freedom
        self.member, self.side, self.direction = np.nonzero(members.end_springs)
        self.node = members.ends[self.member, self.side]
        self.stiffness = members.end_springs[self.member, self.side, self.direction]
        #: (s, 6) the global movement of the node that would move the member's end as a unit slip does
        self._vectors = to_global(np.eye(6)[self.direction, None], members.axes[self.member])[:, 0]
        self._vectors[:, :3] += np.cross(members.offsets[self.member, self.side], self._vectors[:, 3:])

    def __len__(self) -> int:
        return len(self.member)

    def rows(self, members: Ints, ends: Floats) -> Sparse:
        """Vectors (k, 2, 6) on the nodes of `members` (k,), in global axes, per slip: (k, s)."""
        row, spring = self._pairs(members)
        values = np.einsum("ij,ij->i", ends[row, self.side[spring]], self._vectors[spring])
        return sp.csr_array((values, (row, spring)), shape=(len(members), len(self)))

    def forces(self, ends: Floats) -> Floats:
        """The work (cases, s) that forces (cases, m, 2, 6) on all members' ends do on unit slips."""
        return np.asarray(np.einsum("csi,si->cs", ends[:, self.member, self.side], self._vectors))

    def movements(self, members: Ints, slips: Floats) -> Floats:
        """What `slips` (cases, s) add to the movement that some members get from nodes, (cases, k, 2, 6)."""
        row, spring = self._pairs(members)
        movements = np.zeros((len(members), 2, len(slips), 6))
        np.add.at(movements, (row, self.side[spring]), slips.T[spring, :, None] * self._vectors[spring, None])
        return np.moveaxis(movements, 2, 0)

    def _pairs(self, members: Ints) -> tuple[Ints, Ints]:
        """Every place in `members` with every spring of that member."""
        first = np.searchsorted(self.member, members)
        counts = np.searchsorted(self.member, members, side="right") - first
        return np.repeat(np.arange(len(members)), counts), ranges(first, counts)
