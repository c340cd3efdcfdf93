"""The tree of substructures: which freedoms each one condenses, and which it passes to its parent."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from workers.arrays import Floats, Ints, ranges
from workers.linalg.condensation import Front
from workers.mechanics.mesh import Mesh
from workers.mechanics.partition import grouped, partition, rank_by_position

#: Parts with more boundary freedoms than this between them are joined two at a time, not in one dense matrix.
_WIDEST = 200


@dataclass(frozen=True, eq=False)
class _Piece:
    number: int
    boundary: Ints  #: freedoms
    uses: Ints  #: by how many of the piece's members each of them is moved
    centre: Floats


class Hierarchy:
    """s substructures, each after its own parts; the last is the whole structure.

    A freedom is interior to the smallest substructure that has all the members at its node.
    *Equations* are the freedoms in the order in which they are condensed.
    """

    def __init__(self, mesh: Mesh) -> None:
        structure = mesh.structure
        system = mesh.system
        ends = structure.members.ends
        count = len(structure.nodes.ids)
        moved = mesh.placement.tocoo()
        at_node = sp.csr_array((np.ones(moved.nnz), (moved.row // 6, moved.col)), shape=(count, system.size))
        self._moves = at_node[ends[:, 0]] + at_node[ends[:, 1]]
        slips = mesh.end_springs.member
        self._moves += sp.csr_array((np.ones(len(slips)), (slips, np.arange(len(slips)))), self._moves.shape)
        # What moves a node with no member is never used up, and so is left to the whole structure.
        alone = at_node[np.setdiff1d(np.arange(count), ends)]
        self._uses = np.bincount(np.append(self._moves.indices, alone.indices), minlength=system.size)
        self._rank = 6 * rank_by_position(structure)[system.freedom_node] + system.freedom_direction
        self._levels = partition(structure)
        self._centres = structure.nodes.coordinates[ends].mean(axis=1)
        self._freedoms: list[tuple[Ints, Ints]] = []
        #: The substructures that each one is made of.
        self.parts: list[list[int]] = []
        #: (m,) the smallest substructure that each member is in
        self.of_member = np.empty(len(ends), np.int64)
        self._gather(np.arange(len(ends)), 0)
        left = np.setdiff1d(np.arange(system.size), np.concatenate([own for own, _ in self._freedoms[:-1]]))
        self._freedoms[-1] = left[np.argsort(self._rank[left])], left[:0]

        #: (s,) the whole structure is its own
        self.parent = np.full(len(self.parts), len(self.parts) - 1)
        for number, parts in enumerate(self.parts):
            self.parent[parts] = number

        #: (n,) the freedom of each equation, and the equation of each freedom
        self.order = np.concatenate([interior for interior, _ in self._freedoms])
        self.equation_of = np.argsort(self.order)
        self.fronts = [
            Front(self.equation_of[np.append(own, rest)], len(own)) for own, rest in self._freedoms
        ]
        #: (n,) the substructure that condenses each freedom
        self.of_freedom = np.repeat(np.arange(len(self.fronts)), [f.interior for f in self.fronts])[
            self.equation_of
        ]
        #: (rows,) the substructure of each row of A. A spring goes with the first freedom that it moves.
        self.of_row = np.where(
            system.row_member >= 0, self.of_member[system.row_member], len(self.fronts) - 1
        )
        springs = np.flatnonzero(system.row_member < 0)
        spring, freedom = system.rows[springs].nonzero()
        np.minimum.at(self.of_row, springs[spring], self.of_freedom[freedom])

    def _gather(self, members: Ints, depth: int) -> _Piece:
        labels = self._levels[members, depth] if depth < self._levels.shape[1] else np.full(len(members), -1)
        parts = [self._gather(members[places], depth + 1) for places in grouped(labels)]
        return self._join(parts, members[labels < 0])

    def _join(self, parts: list[_Piece], members: Ints) -> _Piece:
        if len(parts) > 2 and sum(len(part.boundary) for part in parts) > _WIDEST:
            centres = np.array([part.centre for part in parts])
            along = np.argsort(centres[:, np.ptp(centres, axis=0).argmax()], kind="stable")
            halves = [[parts[at] for at in half] for half in np.array_split(along, 2)]
            parts = [self._join(half, members[:0]) if len(half) > 1 else half[0] for half in halves]
        starts = self._moves.indptr[members]
        own = self._moves.indices[ranges(starts, self._moves.indptr[members + 1] - starts)].astype(np.int64)
        freedoms, place = np.unique(np.concatenate([own, *(p.boundary for p in parts)]), return_inverse=True)
        uses = np.bincount(place, np.concatenate([np.ones(len(own)), *(p.uses for p in parts)]))
        order = np.argsort(self._rank[freedoms])
        freedoms = freedoms[order]
        uses = uses[order].astype(np.int64)
        shared = uses < self._uses[freedoms]
        self.of_member[members] = number = len(self.parts)
        self.parts.append([part.number for part in parts])
        self._freedoms.append((freedoms[~shared], freedoms[shared]))
        centre = np.vstack([self._centres[members], *(part.centre for part in parts)]).mean(axis=0)
        return _Piece(number, freedoms[shared], uses[shared], centre)
