"""The mesh: a structure's freedoms and rows in one geometry, for all the designs of a scope at once."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar, cast

import numpy as np
import scipy.sparse as sp

from workers.arrays import Flags, Floats, Ints, Sparse
from workers.linalg.products import compact, times
from workers.mechanics.arms import Arms
from workers.mechanics.drivers import Drivers
from workers.mechanics.element import Elasticity, at_nodes, local_rows, slot_shapes
from workers.mechanics.end_springs import EndSprings
from workers.mechanics.freedoms import Freedoms, support_range
from workers.mechanics.idle_movements import IdleMovements
from workers.mechanics.joints import Idle, Joints
from workers.mechanics.looseness import Looseness
from workers.mechanics.numbering import Numbering
from workers.mechanics.rows import RowTable, scatter_to_nodes
from workers.mechanics.span_loads import SpanLoads
from workers.mechanics.spans import SpanFinder, Spans
from workers.mechanics.strands import Strands
from workers.mechanics.system import System, kinematic_weights, longest_at_nodes, nodal_trace
from workers.mechanics.transformation import Transformation
from workers.problem.design import Design, Scope
from workers.structure import Structure

Part = TypeVar("Part")
#: The idle movements of so many sets of members and supports are kept.
_REMEMBERED = 256


@dataclass(frozen=True, eq=False)
class Variant:
    """A design on a mesh."""

    design: Design
    stiffness: Floats  #: c, over `System.varying`
    grounded: Flags  #: over the varying ground rows: a real support or spring, not an idle freedom
    #: (all the model's cases, n) loads that act on this variant alone, and do not superpose
    further_loads: Floats | None = None


class Mesh:
    """The relations between three spaces.

    *Nodal* vectors (6N,) are in global axes. *Coordinates* (6N,) are in each node's own axes, and leave
    out what follows a diaphragm or a link. The *freedoms* (n,) are the slips of any end springs, and then the
    coordinates that some design leaves free.
    """

    def __init__(self, structure: Structure, scope: Scope, like: "Mesh | None" = None) -> None:
        """`like` is the same structure and scope in another geometry, whose numbering is then shared."""
        self.structure = structure
        self.scope = scope
        self._parts: dict[object, object] = {}
        self.shapes = slot_shapes(structure)
        self.span_loads = SpanLoads(structure, self.shapes)
        self._elasticity = Elasticity.of(structure, self.shapes, scope.members)

        table = RowTable.of_members(structure, self.shapes)
        #: (member rows,) the member of each row, and its slot
        self.row_member = table.member
        self.row_slot = table.slot
        #: (m, slots) the row of each slot, or -1
        self.slot_rows = np.full(self.shapes.shape[:2], -1)
        self.slot_rows[table.member, table.slot] = np.arange(len(table))
        #: (member rows, 6N) the members' deformations per nodal movement
        self.compatibility = self.nodal_rows(table.member, table.vectors)

        self.end_springs = EndSprings(structure)
        self.transformation: Transformation = self._transform(table, like)
        transformation = self.transformation
        #: (6N, 6N) the movement of each node per coordinate: in its own axes, and in the global ones
        self.ties = transformation.ties
        self.axes = transformation.matrix

        self._joints = self._find_joints(table, transformation.tied)
        drivers = Drivers(structure, self.span_loads)
        self.looseness = Looseness(
            structure, structure.members.ends, table, transformation, self._joints, drivers
        )
        self._freedoms = Freedoms(structure, scope, self._joints, self.looseness, transformation)
        self._movements: dict[bytes, IdleMovements] = {}
        #: (N, 6) the coordinates that are in an idle movement of some designs only
        self.loose = self._freedoms.loose
        #: The coordinates that every design fixes, and those with a ground row.
        self.fixed = self._freedoms.fixed
        self.ground = self._freedoms.ground
        self.numbering: Numbering = self._number(like)
        #: The rows of A that are ground rows.
        self.ground_rows = slice(len(table), len(table) + len(self.ground))
        #: (6N, n) nodal movement per freedom
        self.placement = self._on_freedoms(self.axes)

        on_coordinates = sp.vstack([self.compatibility @ self.axes, self.ties[self.ground]], format="csr")
        on_coordinates.resize(on_coordinates.shape[0] + len(self.end_springs), on_coordinates.shape[1])
        #: (rows, fixed) the part of A that settlements act through
        self.fixed_columns = compact(on_coordinates[:, self.fixed])
        self.system = self._system(table, on_coordinates)

    def local_rows(self, rows: Ints) -> Floats:
        """Some member rows of A in their members' axes, (k, 2, 6)."""
        member, slot = self.row_member[rows], self.row_slot[rows]
        return local_rows(slot, self.shapes[member, slot], self.structure.lengths[member])

    def nodal_rows(self, members: Ints, ends: Floats) -> Sparse:
        """Vectors (k, 2, 6) on the nodes of `members` (k,), in global axes, as (k, 6N)."""
        structure = self.structure
        return compact(scatter_to_nodes(structure.members.ends[members], ends, len(structure.nodes.ids)))

    def freedom_rows(self, members: Ints, ends: Floats) -> Sparse:
        """The same vectors as (k, n). They act on the members' own ends, and so on the slips too."""
        rows = compact(self.nodal_rows(members, ends) @ self.placement)
        if not len(self.end_springs):
            return rows
        on_slips = self.end_springs.rows(members, ends)
        on_slips.resize(rows.shape)
        return compact(rows + on_slips)

    def present(self, design: Design) -> Flags:
        """The members (m,) that a design has."""
        present = np.ones(len(self.shapes), bool)
        present[self.scope.members] = design.present
        return present

    def supports(self, design: Design) -> Floats:
        """A design's support stiffness, (N, 6)."""
        supports = self.structure.nodes.supports.copy()
        supports[self.scope.nodes] = design.supports
        return supports

    def remaining(self, design: Design, lost: int = -1) -> tuple[Flags, Flags]:
        """A design's members (m,) and supported coordinates (N, 6), after a loss as in `Response.lost`."""
        present, supported = self.present(design), self.supports(design) > 0
        if lost >= len(present):
            supported[lost - len(present)] = False
        elif lost >= 0:
            present[lost] = False
        return present, supported

    def idle(self, design: Design, nodes: Ints, lost: int = -1) -> Idle:
        """The idle freedoms of some nodes, each by itself."""
        present, supported = self.remaining(design, lost)
        return self._joints.idle(nodes, supported[nodes], present)

    def idle_movements(self, design: Design, lost: int = -1) -> IdleMovements:
        """The idle movements that reach beyond one node."""
        if lost < 0 and self._freedoms.movements is not None:
            return self._freedoms.movements
        present, supported = self.remaining(design, lost)
        key = np.packbits(np.append(present, supported)).tobytes()
        if key not in self._movements:
            if len(self._movements) >= _REMEMBERED:
                del self._movements[next(iter(self._movements))]
            self._movements[key] = self.looseness.movements(present, supported)
        return self._movements[key]

    def cleared(self, nodal: Floats, design: Design, lost: int = -1) -> Floats:
        """Nodal movements (k, 6N) with all that is idle in them set to 0."""
        if lost >= 0 or self.shapes.shape[1] > 1:
            nodal = times(self._engaged(design, lost), nodal)
        return self.idle_movements(design, lost).cleared(nodal)

    def cleared_gauges(self, gauges: Sparse, design: Design, lost: int = -1) -> Sparse:
        """Gauges (w, 6N) on the nodal movements that read nothing of what is idle."""
        gauges = self.idle_movements(design, lost).cleared_gauges(gauges)
        return gauges @ self._engaged(design, lost) if lost >= 0 or self.shapes.shape[1] > 1 else gauges

    def _engaged(self, design: Design, lost: int) -> Sparse:
        """The projector (6N, 6N) that takes the idle freedoms of single nodes out of a nodal movement."""
        axes = self.structure.nodes.axes
        idle = self.idle(design, np.arange(len(axes)), lost)
        own = np.stack([idle.held[:, :3, None] * np.eye(3), idle.rotations], axis=1)
        blocks = np.eye(3) - (axes.mT[:, None] @ own @ axes[:, None]).reshape(-1, 3, 3)
        return compact(sp.bsr_array((blocks, np.arange(len(blocks)), np.arange(len(blocks) + 1))))

    def variant(self, design: Design) -> Variant:
        """The design as the stiffness of the varying rows."""
        of_slots = self._elasticity.stiffness(design.properties) * design.present[:, None]
        freedoms = self._freedoms
        of_ground = freedoms.support_stiffness(design)
        grounded = of_ground > 0
        if len(freedoms.idling_nodes):
            held = self.idle(design, freedoms.idling_nodes).held
            if freedoms.movements is None:
                node, direction = np.divmod(self.idle_movements(design).held, 6)
                held[np.searchsorted(freedoms.idling_nodes, node), direction] = True
            of_ground[freedoms.holding(held)] = np.inf
        return Variant(design, np.concatenate([of_slots[self._elasticity.exists], of_ground]), grounded)

    def sections(self, design: Design) -> Floats:
        """A design's sections, for all members."""
        properties = self.properties.copy()
        properties[self.scope.members] = design.properties
        return properties

    def spans(self, design: Design, lost: int = -1) -> Spans:
        """A design's spans, after a loss as in `Response.lost`."""
        present, supported = self.remaining(design, lost)
        return self.span_finder.spans(present, np.where(supported, self.supports(design), 0))

    def part(self, kind: Callable[["Mesh"], Part]) -> Part:
        """What `kind` makes of the mesh. It is made once."""
        if kind not in self._parts:
            self._parts[kind] = kind(self)
        return cast(Part, self._parts[kind])

    @property
    def constant_movements(self) -> IdleMovements | None:
        """The `idle_movements` of all designs, or None if they can differ."""
        return self._freedoms.movements

    @cached_property
    def gathering(self) -> Sparse:
        """(n, 6N) the load on each freedom per nodal load."""
        return compact(self.placement.T)

    @cached_property
    def span_finder(self) -> SpanFinder:
        return SpanFinder(self.structure)

    @cached_property
    def strands(self) -> Strands:
        return Strands(self.structure, self.shapes, self.slot_rows)

    @cached_property
    def arms(self) -> Arms:
        return Arms(self.structure)

    @cached_property
    def chords(self) -> Sparse:
        """(2m, 6N) the `Strands.chord_rows` per nodal movement."""
        return self.nodal_rows(*self._chord_vectors())

    @cached_property
    def free_chords(self) -> Sparse:
        """(2m, n) the same per freedom."""
        return self.freedom_rows(*self._chord_vectors())

    def _chord_vectors(self) -> tuple[Ints, Floats]:
        members = np.arange(len(self.shapes)).repeat(2)
        return members, at_nodes(self.strands.chord_rows(), self.structure, members)

    @cached_property
    def properties(self) -> Floats:
        """The sections (m, `Property`) that the model gives its members."""
        return np.asarray(self.structure.sections.properties[self.structure.members.section])

    def _transform(self, table: RowTable, like: "Mesh | None") -> Transformation:
        softest, stiffest = support_range(self.structure, self.scope)
        transformation = Transformation(
            self.structure, softest, stiffest, like.transformation.leaders if like else None
        )
        if transformation.linked.any():
            joints = self._find_joints(table, transformation.tied & ~transformation.linked)
            transformation.hold_spins(joints, stiffest > 0, np.ones(len(self.shapes), bool))
        return transformation

    def _find_joints(self, table: RowTable, tied: Flags) -> Joints:
        """A member puts moments on its ends by bending, twisting and offsets, and by passing on its loads."""
        bending = np.flatnonzero((table.slot > 0) | self.structure.members.offsets.any())
        passed_on = self.span_loads.nodal[..., 3:]
        pattern, loaded = np.nonzero(passed_on.any(axis=(2, 3)))
        members = np.concatenate([table.member[bending], loaded])
        moments = np.concatenate([table.vectors[bending, :, 3:], passed_on[pattern, loaded]])
        return Joints(self.structure, self.structure.members.ends, tied, members, moments)

    def _number(self, like: "Mesh | None") -> Numbering:
        """Another geometry has the same freedoms, unless hinges that were in line no longer are."""
        is_free = self._freedoms.is_free
        # Which freedoms a link couples depends on where its nodes are.
        if like and np.array_equal(is_free, like.numbering.is_free) and not self.transformation.linked.any():
            return like.numbering
        return Numbering(self.structure.members.ends, self.ties, is_free, self.end_springs)

    def _on_freedoms(self, on_coordinates: Sparse) -> Sparse:
        """The columns of the free coordinates, after empty ones for the slips."""
        slips = len(self.end_springs)
        own = compact(on_coordinates[:, self.numbering.free[slips:]])
        shape = own.shape[0], own.shape[1] + slips
        return (
            compact(sp.csr_array((own.data, own.indices + slips, own.indptr), shape=shape)) if slips else own
        )

    def _system(self, table: RowTable, on_coordinates: Sparse) -> System:
        structure = self.structure
        # A section that a variable replaces may lack a property; no design uses the stiffness found for it.
        of_members = np.nan_to_num(table.stiffness)
        of_springs = np.nan_to_num(self._freedoms.softest, posinf=0)
        member_rows = self.slot_rows[self.scope.members][self._elasticity.exists]
        ground_rows = np.flatnonzero(self._freedoms.ground_varies)
        holds = self.numbering.freedom_of[self.ground[ground_rows]]
        rows = self._on_freedoms(on_coordinates)
        traces = nodal_trace(on_coordinates, self.numbering.free)
        if slips := len(self.end_springs):
            parts = (
                self.end_springs.rows(table.member, table.vectors),
                sp.csr_array((len(self.ground), slips)),
            )
            on_slips = sp.vstack([*parts, sp.eye_array(slips)], format="csr")
            rows = compact(sp.hstack([on_slips, rows[:, slips:]]))
            traces = compact(sp.vstack([on_slips.power(2).T, traces[slips:]]))
        return System(
            numbering=self.numbering,
            rows=rows,
            stiffness=np.concatenate([of_members, of_springs, self.end_springs.stiffness]),
            varying=np.concatenate([member_rows, len(table) + ground_rows]),
            holds=np.concatenate([np.full(len(member_rows), -1), holds]),
            row_member=np.concatenate([table.member, np.full(len(self.ground) + slips, -1)]),
            nodal_trace=traces,
            kinematic=self._kinematic_weights(),
            node_ids=structure.nodes.ids,
        )

    def _kinematic_weights(self) -> Floats:
        structure = self.structure
        longest = longest_at_nodes(structure.members.ends, structure.lengths, len(structure.nodes.ids))
        springs = np.append(self.ground, 6 * self.end_springs.node + self.end_springs.direction)
        lengths = np.concatenate([structure.lengths[self.row_member], longest[springs // 6]])
        return kinematic_weights(lengths, np.concatenate([self.row_slot > 0, springs % 6 > 2]))
