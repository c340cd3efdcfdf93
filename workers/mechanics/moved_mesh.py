"""The mesh of another geometry, made from the drawn one by exchanging the rows of the members that move."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from workers.arrays import Flags, Floats, Ints, Sparse
from workers.linalg.patches import GramPatch, ValuePatch
from workers.linalg.products import compact, times
from workers.mechanics.drivers import Drivers
from workers.mechanics.element import Elasticity, at_nodes, local_rows, slot_shapes
from workers.mechanics.joints import Joints
from workers.mechanics.looseness import Looseness
from workers.mechanics.mesh import Mesh
from workers.mechanics.rows import RowTable
from workers.mechanics.span_loads import SpanLoads
from workers.mechanics.system import System
from workers.structure import Structure

#: What a mesh has from its connectivity, supports and sections alone, as long as it keeps its freedoms.
_SHARED = (
    *(
        "scope",
        "shapes",
        "row_member",
        "row_slot",
        "slot_rows",
        "end_springs",
        "transformation",
        "ties",
        "axes",
    ),
    *(
        "_freedoms",
        "loose",
        "fixed",
        "ground",
        "numbering",
        "ground_rows",
        "placement",
        "gathering",
        "properties",
    ),
)


@dataclass(frozen=True, eq=False)
class _Entries:
    """Where the values of the moving rows go in one matrix."""

    patch: ValuePatch
    source: Ints  #: the value for each of its varying entries


class MovingRows:
    """The q rows of the members at some nodes, with every entry that they have in any geometry."""

    def __init__(self, drawn: Mesh, is_moving: Flags) -> None:
        """For the nodes `is_moving` (N,), of a mesh that `keeps_freedoms`."""
        self.drawn = drawn
        self.is_moving = is_moving
        ends = drawn.structure.members.ends
        self.members = np.flatnonzero(is_moving[ends].any(axis=1))
        #: (q,) rising
        self.rows = np.flatnonzero(np.isin(drawn.row_member, self.members))
        self._is_kept = np.ones(len(drawn.system.stiffness), bool)
        self._is_kept[self.rows] = False

        nodal = (6 * ends[drawn.row_member[self.rows], :, None] + np.arange(6)).ravel()
        ties = sp.coo_array(drawn.axes[nodal])
        turns = (drawn.row_slot[self.rows] > 0) | drawn.structure.members.offsets.any()
        acts = turns[ties.row // 12] | (ties.row % 6 < 3)
        width = ties.shape[1]
        keys, entry = np.unique(self.rows[ties.row[acts] // 12] * width + ties.col[acts], return_inverse=True)
        #: (entries, 12 q) from the rows' nodal vectors to their entries on the coordinates
        self._gather = compact(
            sp.coo_array((ties.data[acts], (entry, ties.row[acts])), (len(keys), len(nodal)))
        )
        self._row, self._coordinate = np.divmod(keys, width)
        freedom = drawn.numbering.freedom_of[self._coordinate]
        free = np.flatnonzero(freedom >= 0)
        #: The entries on freedoms, in the order of A; their rows, and their freedoms.
        self.free = free[np.lexsort((freedom[free], self._row[free]))]
        self.free_rows, self.freedoms = self._row[self.free], freedom[self.free]

    @staticmethod
    def keeps_freedoms(mesh: Mesh, is_moving: Flags) -> bool:
        """Whether moving some nodes (N,) can change no tie, and no idle freedom of a single node."""
        structure = mesh.structure
        members, movements = structure.members, mesh.constant_movements
        is_tied = mesh.transformation.linked.any() or (structure.nodes.diaphragm[is_moving] >= 0).any()
        if is_tied or len(mesh.end_springs) or structure.panels or movements is None:
            return False
        is_firm = members.is_beam & ~members.releases.any(axis=(1, 2))
        is_firm[mesh.scope.members[mesh.scope.optional]] = False
        turns = members.is_beam | members.offsets.any(axis=(1, 2))
        hinged = np.setdiff1d(
            members.ends[turns & is_moving[members.ends].any(axis=1)], members.ends[is_firm]
        )
        hinged = hinged[np.isin(hinged, mesh.scope.nodes) | ~structure.nodes.supports[hinged, 3:].all(axis=1)]
        has_one_axis = structure.active[3:].sum() <= 1 and not members.offsets.any()
        return (has_one_axis or not len(hinged)) and not len(movements) and not movements.fault

    def fits(self, structure: Structure) -> bool:
        """Whether only its nodes have moved, and their members have kept their deformation modes."""
        drawn = self.drawn.structure
        if not self.is_moving[
            np.flatnonzero(structure.nodes.coordinates != drawn.nodes.coordinates) // 3
        ].all():
            return False
        return self._has_all_directions or np.array_equal(slot_shapes(structure), self.drawn.shapes)

    def entries(self, structure: Structure) -> Floats:
        """The rows' entries on the coordinates, in a geometry."""
        drawn = self.drawn
        member, slot = drawn.row_member[self.rows], drawn.row_slot[self.rows]
        local = local_rows(slot, drawn.shapes[member, slot], structure.lengths[member])
        return np.asarray(times(self._gather, at_nodes(local, structure, member).reshape(1, -1))[0])

    def stiffness(self, structure: Structure) -> Floats:
        """`System.stiffness` in a geometry."""
        elasticity = Elasticity.of(structure, self.drawn.shapes, self.members)
        stiffness = self.drawn.system.stiffness.copy()
        own = elasticity.stiffness(self.drawn.properties[self.members])[elasticity.exists]
        stiffness[self.rows] = np.where(np.isnan(own), 0, own)
        return stiffness

    @cached_property
    def of_rows(self) -> _Entries:
        return _Entries(
            ValuePatch(self._kept(self.drawn.system.rows), self.free_rows, self.freedoms), self.free
        )

    @cached_property
    def of_transposed(self) -> _Entries:
        return _Entries(
            ValuePatch(self._kept(self.drawn.system.rows).T, self.freedoms, self.free_rows), self.free
        )

    @cached_property
    def of_fixed_columns(self) -> _Entries:
        fixed = np.flatnonzero(np.isin(self._coordinate, self.drawn.fixed))
        columns = np.searchsorted(self.drawn.fixed, self._coordinate[fixed])
        return _Entries(ValuePatch(self._kept(self.drawn.fixed_columns), self._row[fixed], columns), fixed)

    @cached_property
    def of_nodal_trace(self) -> _Entries:
        """It takes the squares of the values."""
        triples = self.drawn.numbering.freedom_of[self._coordinate[:, None] // 3 * 3 + np.arange(3)]
        source, place = np.nonzero(triples >= 0)
        kept = self._kept(self.drawn.system.nodal_trace.T).T
        return _Entries(ValuePatch(kept, triples[source, place], self._row[source]), source)

    @cached_property
    def gram(self) -> GramPatch:
        return GramPatch(self.drawn.system.gram, self.free_rows, self.freedoms)

    @cached_property
    def _has_all_directions(self) -> bool:
        """Whether members can be strained in the same ways, however they lie."""
        structure = self.drawn.structure
        translations, rotations = structure.active[: 3 - structure.is_plane], structure.active[3:]
        return bool(translations.all() and (structure.is_plane or rotations.all() or not rotations.any()))

    def _kept(self, matrix: Sparse) -> Sparse:
        """The other rows of a matrix, as a COO array."""
        whole = sp.coo_array(matrix)
        kept = self._is_kept[whole.row]
        return sp.coo_array((whole.data[kept], (whole.row[kept], whole.col[kept])), whole.shape)


class MovedMesh(Mesh):
    """A mesh with the freedoms of the drawn one. What depends on the geometry is made when asked for."""

    def __init__(self, moving: MovingRows, structure: Structure) -> None:
        """For a structure that `moving.fits`."""
        drawn = moving.drawn
        vars(self).update({name: getattr(drawn, name) for name in _SHARED})
        self.moving = moving
        self.structure = structure
        self._parts = {}
        self._movements = {}
        self.span_loads = SpanLoads(structure, self.shapes) if drawn.span_loads.mix.size else drawn.span_loads
        self._elasticity = Elasticity.of(structure, self.shapes, self.scope.members)
        self.entries = moving.entries(structure)
        self.system = _MovedSystem(moving, structure, self.entries)

    @cached_property
    def fixed_columns(self) -> Sparse:
        return _filled(self.moving.of_fixed_columns, self.entries)

    @cached_property
    def compatibility(self) -> Sparse:
        return self.nodal_rows(self._table.member, self._table.vectors)

    @cached_property
    def looseness(self) -> Looseness:  # type: ignore[override]
        structure = self.structure
        drivers = Drivers(structure, self.span_loads)
        return Looseness(
            structure, structure.members.ends, self._table, self.transformation, self._joints, drivers
        )

    @cached_property
    def _joints(self) -> Joints:  # type: ignore[override]
        return self._find_joints(self._table, self.transformation.tied)

    @cached_property
    def _table(self) -> RowTable:
        return RowTable.of_members(self.structure, self.shapes)


class _MovedSystem(System):
    """Its kinematic weights stay the drawn ones: any that make the rows alike will do."""

    _moving: MovingRows
    _entries: Floats

    def __init__(self, moving: MovingRows, structure: Structure, entries: Floats) -> None:
        drawn = moving.drawn.system
        shared = ("numbering", "varying", "holds", "row_member", "kinematic", "node_ids", "probes")
        own = {"stiffness": moving.stiffness(structure), "_moving": moving, "_entries": entries}
        vars(self).update({name: getattr(drawn, name) for name in shared} | own)

    @cached_property
    def rows(self) -> Sparse:
        return _filled(self._moving.of_rows, self._entries)

    @cached_property
    def transposed(self) -> Sparse:
        return _filled(self._moving.of_transposed, self._entries)

    @cached_property
    def nodal_trace(self) -> Sparse:
        return _filled(self._moving.of_nodal_trace, self._entries**2)

    def _products(self, weights: Floats) -> Floats:
        return self._moving.gram.values(self._entries[self._moving.free], weights)


def _filled(entries: _Entries, values: Floats) -> Sparse:
    return entries.patch.of(values[entries.source])
