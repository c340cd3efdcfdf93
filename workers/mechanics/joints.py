"""Idle freedoms: those that nothing stiffens or loads, and that are therefore no mechanism.

They are the rotations of a node where only pinned ends meet, and everything at a node with no member.
An idle rotation may be about a skew axis. Holding the nearest axis of the node removes it without
changing any force, and a projection afterwards makes it read 0.
"""

from dataclasses import dataclass

import numpy as np

from workers.arrays import Flags, Floats, Ints, ranges
from workers.structure import Structure

#: Directions that differ by less than the root of this, in radians, are the same.
_PARALLEL = 1e-13


@dataclass(frozen=True, eq=False)
class Idle:
    """The idle freedoms of k nodes, in the nodes' own axes."""

    held: Flags  #: (k, 6) the freedoms to hold
    rotations: Floats  #: (k, 3, 3) the projector onto the idle rotations


class Joints:
    """What meets at each node."""

    def __init__(self, structure: Structure, ends: Ints, tied: Flags, member: Ints, moments: Floats) -> None:
        """For members with `ends` (m, 2) on the structure's nodes, of which `tied` (N, 6) are in a diaphragm.

        `moments` (k, 2, 3) are all that the members `member` (k,) can put on their ends, in global axes.
        """
        nodes = structure.nodes
        # The sum of the projectors onto the axes that each member end can carry a moment about.
        self._end_axes = np.zeros((ends.size, 3, 3))
        for side in range(2):
            local = np.einsum("kij,kj->ki", nodes.axes[ends[member, side]], moments[:, side])
            np.add.at(self._end_axes, 2 * member + side, _directions(local))
        self._ends = np.argsort(ends.ravel(), kind="stable")
        self._degree = np.bincount(ends.ravel(), minlength=len(nodes.ids))
        self._first = np.cumsum(self._degree) - self._degree

        loads = structure.loads.nodal
        local = np.einsum("nij,cnkj->cnki", nodes.axes, loads.reshape(*loads.shape[:2], 2, 3))
        # What is never idle, whatever meets at the node.
        self._engaged = tied | ~structure.active
        self._engaged[:, :3] |= (local[:, :, 0] != 0).any(axis=0)
        # The same for the moments that load each node.
        self._load_axes = np.zeros((len(nodes.ids), 3, 3))
        for case in local[:, :, 1]:
            self._load_axes += _directions(case)

    def idle(self, nodes: Ints, supported: Flags, present: Flags) -> Idle:
        """For `nodes` (k,) with supports (k, 6), when the members `present` (m,) are there."""
        counts = self._degree[nodes]
        owner = np.repeat(np.arange(len(nodes)), counts)
        ends = self._ends[ranges(self._first[nodes], counts)]
        there = present[ends // 2]
        owner, ends = owner[there], ends[there]
        engaged = self._engaged[nodes] | supported
        held = ~engaged & (np.bincount(owner, minlength=len(nodes)) == 0)[:, None]

        moment_axes = self._load_axes[nodes] + engaged[:, 3:, None] * np.eye(3)
        np.add.at(moment_axes, owner, self._end_axes[ends])
        rotations = (np.diagonal(moment_axes, axis1=1, axis2=2) <= _PARALLEL)[:, :, None] * np.eye(3)
        skew = np.flatnonzero(moment_axes[:, (0, 0, 1), (1, 2, 2)].any(axis=1))
        if len(skew):
            strengths, axes = np.linalg.eigh(moment_axes[skew])
            rotations[skew] = (axes * (strengths <= _PARALLEL)[:, None]) @ axes.mT
        nearness = np.diagonal(rotations, axis1=1, axis2=2)
        rank = np.argsort(np.argsort(-nearness, axis=1, kind="stable"), axis=1)
        held[:, 3:] = rank < np.rint(nearness.sum(axis=1))[:, None]
        return Idle(held, rotations)


def _directions(vectors: Floats) -> Floats:
    """The projector onto each vector, or 0, (k, 3, 3)."""
    squares = np.einsum("ki,ki->k", vectors, vectors)
    return vectors[:, :, None] * vectors[:, None] / np.where(squares > 0, squares, 1)[:, None, None]
