"""K = AᵀCA of a table of deformation modes that can be edited."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from workers.arrays import Flags, Floats, Ints, Sparse
from workers.linalg.products import compact
from workers.mechanics.drivers import Drivers
from workers.mechanics.joints import Joints
from workers.mechanics.looseness import Looseness
from workers.mechanics.numbering import Numbering
from workers.mechanics.rows import RowTable, scatter_to_nodes
from workers.mechanics.system import System, kinematic_weights, longest_at_nodes, nodal_trace
from workers.mechanics.transformation import Transformation
from workers.structure import Structure


@dataclass(frozen=True, eq=False)
class Assembly:
    """Deformation modes on a structure's nodes, supports and diaphragms, in place of its members."""

    structure: Structure
    transformation: Transformation
    table: RowTable
    is_free: Flags  #: (N, 6)
    rows: Sparse  #: (q, 6N) A on all coordinates
    #: (N,) the nodes that do not swing in the structure itself. A change that lets one swing is a mechanism.
    firm: Flags

    @classmethod
    def of(cls, structure: Structure) -> "Assembly":
        """The assembly of the structure's own members and springs."""
        transformation = Transformation(structure, structure.nodes.supports, structure.nodes.supports)
        table = RowTable.of_members(structure) + RowTable.of_springs(structure)
        is_free, firm = _free(structure, transformation, table, False)
        return cls(structure, transformation, table, is_free, compact(_rows(transformation, table)), firm)

    def changed(self, removed: Flags, added: RowTable) -> "Assembly":
        """The assembly after a change. The rows that stay keep their order, and the new ones follow."""
        table = self.table[~removed] + added
        is_free, _ = _free(self.structure, self.transformation, table, self.firm)
        rows = sp.vstack(
            [self.rows[np.flatnonzero(~removed)], _rows(self.transformation, added)], format="csr"
        )
        return Assembly(self.structure, self.transformation, table, is_free, compact(rows), self.firm)

    @cached_property
    def free(self) -> Ints:
        """The free coordinates (n,), rising."""
        return np.flatnonzero(self.is_free)

    @cached_property
    def scale(self) -> Floats:
        """`System.scale` for all coordinates (6N,), without the cost of a `System`."""
        rows = self.rows
        squares = rows.data**2 * np.repeat(self.table.stiffness, np.diff(rows.indptr))
        scale = np.bincount(rows.indices // 3, squares, rows.shape[1] // 3)
        return np.repeat(np.where(scale > 0, scale, 1.0), 3)

    @cached_property
    def system(self) -> System:
        """The system for a sparse factorisation. Its freedoms are `free` in another order."""
        table = self.table
        nodes = self.structure.nodes
        numbering = Numbering(table.ends, self.transformation.ties, self.is_free)
        start, end = nodes.coordinates[table.ends.T]
        lengths = np.linalg.norm(end - start, axis=1)
        is_spring = table.member < 0
        lengths[is_spring] = longest_at_nodes(table.ends, lengths, len(nodes.ids))[table.ends[is_spring, 0]]
        none = np.empty(0, np.int64)
        return System(
            numbering=numbering,
            rows=compact(self.rows[:, numbering.free]),
            stiffness=table.stiffness,
            varying=none,
            holds=none,
            row_member=table.member,
            nodal_trace=nodal_trace(self.rows, numbering.free),
            kinematic=kinematic_weights(lengths, np.where(is_spring, table.slot > 2, table.slot > 0)),
            node_ids=nodes.ids,
        )


def _free(
    structure: Structure, transformation: Transformation, table: RowTable, firm: Flags | bool
) -> tuple[Flags, Flags]:
    """The coordinates (N, 6) that are neither fixed nor idle, and the nodes (N,) that do not swing."""
    table = table[table.member >= 0]
    _, first, member = np.unique(table.member, return_index=True, return_inverse=True)
    table, ends = replace(table, member=member), table.ends[first]
    bending = np.flatnonzero(table.vectors[:, :, 3:].any(axis=(1, 2)))
    joints = Joints(structure, ends, transformation.tied, member[bending], table.vectors[bending, :, 3:])
    supports = structure.nodes.supports
    present = np.ones(len(ends), bool)
    held = joints.idle(np.arange(len(supports)), supports > 0, present).held
    looseness = Looseness(structure, ends, table, transformation, joints, Drivers(structure, None))
    movements = looseness.movements(present, supports > 0, firm)
    held.flat[movements.held] = True
    moved = movements.swings.indices
    swings = np.isin(np.arange(len(supports)), moved[moved % 6 < 3] // 6)
    return transformation.independent & ~np.isinf(supports) & ~held, ~swings


def _rows(transformation: Transformation, table: RowTable) -> Sparse:
    """A on the coordinates, (q, 6N)."""
    return scatter_to_nodes(table.ends, table.vectors, len(transformation.tied)) @ transformation.matrix
