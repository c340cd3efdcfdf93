"""The search for idle movements that reach beyond one node.

They are the movements that strain nothing and in which no node translates but those that hang. Then members
only spin about their axes, or swing. The idle freedoms of single nodes, which `Joints` finds, are left out.
"""

from functools import cached_property

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from workers.arrays import Flags, Floats, Ints, Sparse
from workers.linalg.null_space import null_spaces
from workers.linalg.products import compact
from workers.mechanics.drivers import NEGLIGIBLE, Drivers
from workers.mechanics.hanging import Hanging, hanging
from workers.mechanics.idle_movements import IdleMovements
from workers.mechanics.joints import Joints
from workers.mechanics.rows import RowTable, scatter_to_nodes
from workers.mechanics.system import STRAIN_FREE, kinematic_weights
from workers.mechanics.transformation import Transformation
from workers.structure import Structure

#: A node cannot turn by itself if the sum of the projectors onto its held axes has a greater determinant.
_GRIPPED = 1e-6
_FIRST_BENDING_SLOT = 2
#: A coefficient of a unit null vector below this is rounding.
_ROUND_OFF = 1e-13


class Looseness:
    """The spins and swings of some members, for any choice of them and of the supports.

    Arguments `present` (m,) and `supported` (N, 6) make that choice.
    """

    def __init__(
        self,
        structure: Structure,
        ends: Ints,
        table: RowTable,
        transformation: Transformation,
        joints: Joints,
        drivers: Drivers,
    ) -> None:
        """For members with `ends` (m, 2), whose rows are the `table` and whose `joints` these are."""
        self._structure = structure
        self._ends = ends
        self._table = table
        self._transformation = transformation
        self._joints = joints
        self._drivers = drivers
        self._own = transformation.independent & ~transformation.tied & structure.active
        #: (N,) whether a node moves with others other than through members
        self.is_tied = np.asarray(transformation.tied.any(axis=1))
        self._turning_rows = np.asarray(table.vectors[:, :, 3:].any(axis=2))
        #: (m,) whether a member resists some rotation of its ends
        self._turns = np.bincount(table.member, self._turning_rows.any(axis=1), len(ends)) > 0
        self._none = IdleMovements.none(len(self._own))

    def movements(self, present: Flags, supported: Flags, firm: Flags | bool = False) -> IdleMovements:
        """The idle movements. Nodes that are `firm` (N,) have no swing."""
        hung = hanging(self._ends, present, self._anchored(supported) | firm, self._beam_axes)
        if (plain := self._of_bars(hung)) is not None:
            return plain
        translating = np.zeros(len(supported), bool)
        translating[hung.nodes] = True
        blocks = self._null_spaces(present, supported, hung, translating)
        if not blocks:
            return self._none
        shapes, is_swing = self._shapes(blocks, present, supported)
        movements = self._normalised(shapes)
        if driven := self._drivers.of(movements, present, hung) or self._drivers.mass_on(movements):
            which, cause = driven
            return IdleMovements.none(len(supported), self._fault(movements[[which]], cause, hung))
        pivots = [
            own[scipy.linalg.qr(basis, mode="r", pivoting=True)[1][: len(basis)]] for own, basis in blocks
        ]
        return IdleMovements(np.concatenate(pivots), shapes[is_swing], shapes[~is_swing])

    def reach(self, present: Flags, supported: Flags) -> Flags:
        """The coordinates (N, 6) that may have idle movements with these members and supports, or more."""
        anchored = self._anchored(supported)
        hung = hanging(self._ends, present, anchored, None)
        translating = np.zeros(len(anchored), bool)
        translating[hung.nodes] = True
        translating |= hung.degree == np.bincount(hung.parents, None, len(anchored))
        reach = np.zeros(supported.size, bool)
        for own, basis in self._null_spaces(present, supported, hung, translating & ~anchored):
            reach[own[np.abs(basis).max(axis=0) > _ROUND_OFF]] = True
        return np.asarray(np.repeat(reach.reshape(-1, 2, 3).any(axis=2), 3, axis=1))

    def may_loosen(self, present: Flags, supported: Flags, members: Ints) -> Flags:
        """Which of some members might leave nothing but idle movements when they are lost."""
        hung = hanging(self._ends, present, self._anchored(supported), None)
        carried = np.bincount(hung.parents, None, len(supported))
        cuts_off = np.isin(members, hung.members[carried[hung.nodes] > 0])
        is_thin = ((hung.degree - carried)[self._ends[members]] <= 2).any(axis=1)
        return np.asarray((self._turns[members] | is_thin) & ~cuts_off)

    def is_idle(
        self, movement: Floats, present: Flags, supported: Flags, staying: int = -1, *, moments: bool = False
    ) -> bool:
        """Whether a movement of the coordinates (N, 6), which strains nothing, is idle.

        The applied forces on the absent member `staying` count as loads, and if asked for its `moments`.
        """
        sizes = np.abs(movement) / np.repeat([self._drivers.length, 1.0], 3)
        moves = sizes > NEGLIGIBLE * sizes.max()
        translating = moves[:, :3].any(axis=1)
        hung = self._hanging(present, supported)
        is_lone = hung.degree == 0
        translating[hung.nodes] = False
        if (translating & ~is_lone).any() or (moves & ~self._own).any():
            return False
        row = sp.csr_array((movement * moves).reshape(1, -1))
        nodal = self._normalised(row @ self._transformation.matrix.T)
        if self._drivers.of(nodal, present, hung, staying, moments=moments):
            return False
        if not (self._structure.nodes.masses.any(axis=1) & moves.any(axis=1)).any():
            return True
        # A mass at a single node's idle freedom drops out.
        nodal.data[is_lone[nodal.indices // 6]] = 0
        return not self._drivers.mass_on(self._without_idle_rotations(nodal, present, supported))

    def _of_bars(self, hung: Hanging) -> IdleMovements | None:
        """The answer without a search, in the usual cases of members that come and go."""
        bars = np.flatnonzero(~self._turns[hung.members])
        if driven := self._drivers.across(hung.members[bars], hung.nodes[bars]):
            return IdleMovements.none(len(self._own), self._swing_fault(hung, bars[driven[0]], driven[1]))
        if not len(hung.nodes) and not self._can_spin:
            return self._none
        if self._turns.any():
            return None
        active, chords = self._structure.active[:3], self._chords[hung.members]
        is_simple = (hung.parents == hung.roots).all() and not chords[:, ~active].any()
        if not is_simple or not self._drivers.spares(hung.members, hung.nodes):
            return None
        return IdleMovements.of_bars(self._structure, hung.nodes, chords)

    def _anchored(self, supported: Flags) -> Flags:
        return np.asarray((supported & self._structure.active)[:, :3].any(axis=1) | self.is_tied)

    def _hanging(self, present: Flags, supported: Flags) -> Hanging:
        return hanging(self._ends, present, self._anchored(supported), self._beam_axes)

    @cached_property
    def _chords(self) -> Floats:
        start, end = self._structure.nodes.coordinates[self._ends.T]
        return np.asarray(end - start)

    @cached_property
    def _beam_axes(self) -> Floats:
        lengths = np.linalg.norm(self._chords, axis=1)
        return np.asarray(self._chords * (self._turns / np.where(lengths > 0, lengths, 1))[:, None])

    @cached_property
    def _rows(self) -> Sparse:
        """The table on the coordinates, with all rows made alike."""
        table = self._table
        roots = np.sqrt(kinematic_weights(np.linalg.norm(self._chords, axis=1)[table.member], table.slot > 0))
        nodal = scatter_to_nodes(table.ends, table.vectors * roots[:, None, None], len(self._own))
        return compact(nodal @ self._transformation.matrix)

    def _null_spaces(
        self, present: Flags, supported: Flags, hung: Hanging, translating: Flags
    ) -> list[tuple[Ints, Floats]]:
        """Blocks of coordinates with a basis of their strain-free movements, if only some nodes translate."""
        free = self._own & ~supported
        free[~translating, :3] = False
        self._hold_gripped(free, present & ~translating[self._ends].any(axis=1), supported, present)
        is_rigid = np.bincount(self._table.member, None, len(present)) == self._structure.active.sum()
        for node, member, parent in zip(hung.nodes, hung.members, hung.parents, strict=True):
            if is_rigid[member] and not free[parent].any():
                free[node] = False
        if len(nodes := np.flatnonzero(free.any(axis=1))):
            free[nodes] &= ~self._joints.idle(nodes, supported[nodes], present).held
        columns = np.flatnonzero(free)
        if not len(columns):
            return []
        rows = self._rows[present[self._table.member]]
        traces = np.bincount(rows.indices // 3, rows.data**2, free.size // 3)[columns // 3]
        roots = np.sqrt(np.where(traces > 0, traces, 1.0))
        scaled = compact(rows[:, columns] @ sp.diags_array(1 / roots))
        found = null_spaces(scaled[np.diff(scaled.indptr) > 0], STRAIN_FREE)
        return [(columns[own], basis * (np.abs(basis) > _ROUND_OFF) / roots[own]) for own, basis in found]

    def _hold_gripped(self, free: Flags, firm: Flags, supported: Flags, present: Flags) -> None:
        """Take out of `free` the rotations of pins, and of nodes that the bending of `firm` members holds.

        It spares nearly all of a structure the search.
        """
        table = self._table
        turning = self._turning_rows & free[table.ends, 3:].any(axis=2) & present[table.member, None]
        nodes = np.unique(table.ends[turning])
        held = self._own[nodes, 3:] <= supported[nodes, 3:]
        was_free = free[nodes, 3:]
        free[:, 3:] = False
        if not len(nodes):
            return
        row, side = np.nonzero(turning & (firm[table.member] & self._has_shear)[:, None])
        node = table.ends[row, side]
        axes = np.einsum("kij,kj->ki", self._structure.nodes.axes[node], table.vectors[row, side, 3:])
        place = np.searchsorted(nodes, node)
        grips = [np.bincount(place, axes[:, i] * axes[:, j], len(nodes)) for i in range(3) for j in range(3)]
        sums = np.column_stack(grips).reshape(-1, 3, 3) + held[:, :, None] * np.eye(3)
        free[nodes, 3:] = was_free & (np.linalg.det(sums) < _GRIPPED)[:, None]

    @cached_property
    def _can_spin(self) -> bool:
        """Whether some member can turn with its nodes at rest. In a plane, that takes a release of shear."""
        table = self._table
        bends = np.bincount(table.member, self._has_shear, len(self._ends)) > 0
        return bool((self._turns & ~bends).any() or (self._turns.any() and not self._structure.is_plane))

    @cached_property
    def _has_shear(self) -> Flags:
        """The rows (q,) of bending with a shear force. With their member's ends at rest, neither can turn."""
        table = self._table
        return np.asarray((table.slot >= _FIRST_BENDING_SLOT) & table.vectors[:, :, :3].any(axis=(1, 2)))

    def _shapes(
        self, blocks: list[tuple[Ints, Floats]], present: Flags, supported: Flags
    ) -> tuple[Sparse, Flags]:
        """The blocks' movements (r, 6N) as `IdleMovements` has them, and which of them are swings."""
        values, columns, kinds = [], [], []
        for own, basis in blocks:
            translates = own % 6 < 3
            levers = np.where(translates, self._drivers.length, 1.0)
            basis = np.linalg.qr((basis / levers).T)[0].T
            is_swing = np.zeros(len(basis), bool)
            if translates.any():
                mixes, sizes, _ = np.linalg.svd(basis[:, translates], translates.sum() < len(basis))
                is_swing[: len(sizes)] = sizes > NEGLIGIBLE
                basis = mixes.T @ basis
                basis[is_swing] /= sizes[sizes > NEGLIGIBLE, None] * self._drivers.length
                basis[np.ix_(~is_swing, translates)] = 0
            values += list(basis * levers)
            columns += [own] * len(basis)
            kinds.append(is_swing)
        parts = np.concatenate(values), np.concatenate(columns), np.cumsum([0, *map(len, columns)])
        shapes = sp.csr_array(parts, shape=(len(values), self._own.size)) @ self._transformation.matrix.T
        return self._without_idle_rotations(shapes, present, supported), np.concatenate(kinds)

    def _without_idle_rotations(self, shapes: Sparse, present: Flags, supported: Flags) -> Sparse:
        nodes = np.unique(shapes.indices // 6)
        axes = self._structure.nodes.axes[nodes]
        idle = axes.mT @ self._joints.idle(nodes, supported[nodes], present).rotations @ axes
        at, i, j = np.nonzero(idle)
        places = 6 * nodes[at] + 3 + i, 6 * nodes[at] + 3 + j
        return compact(shapes - shapes @ sp.csr_array((idle[at, i, j], places), shape=(self._own.size,) * 2))

    def _normalised(self, shapes: Sparse) -> Sparse:
        """Nodal movements as `Drivers` takes them."""
        shapes = sp.csr_array(shapes, copy=True)
        shapes.data[shapes.indices % 6 < 3] /= self._drivers.length
        largest = np.maximum.reduceat(np.abs(shapes.data), shapes.indptr[:-1])
        shapes.data /= np.repeat(largest, np.diff(shapes.indptr))
        return shapes

    def _fault(self, movement: Sparse, cause: str, hung: Hanging) -> str:
        sizes = np.abs(movement.toarray()).reshape(-1, 2, 3).max(axis=2)
        if sizes[:, 0].max() > NEGLIGIBLE:
            return self._swing_fault(hung, int(sizes[hung.nodes, 0].argmax()), cause)
        place = (
            f"a member at node {self._structure.nodes.ids[sizes[:, 1].argmax()]} can spin about its own axis"
        )
        return f"{place}, and {cause}: hold that rotation by a support, or by a joint with fewer releases"

    def _swing_fault(self, hung: Hanging, at: int, cause: str) -> str:
        ids = self._structure.nodes.ids
        place = f"node {ids[hung.nodes[at]]} hangs loose from node {ids[hung.roots[at]]}"
        return f"{place} and can swing, and {cause}: brace or support it"
