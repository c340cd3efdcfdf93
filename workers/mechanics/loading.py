"""The right-hand side: nodal forces f and initial deformations e₀, which both depend on the design."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from workers.arrays import Floats, Ints, Numbers, Sparse
from workers.lazy import cached_property
from workers.linalg.products import compact, times
from workers.mechanics.element import PLANES, Elasticity
from workers.mechanics.mesh import Mesh, Variant
from workers.mechanics.moved_mesh import MovedMesh
from workers.problem.design import Design
from workers.structure import Loads, Property

#: Turning a vertical weight to a member's axes and back leaves this share, of rounding, in other directions.
_ROTATION_ROUND_OFF = 1e-14
#: What `Cases` with loads on nodes alone have in any geometry.
_NODAL = (
    *("cases", "factors", "mix", "nodal", "_settlements", "prescribed", "_loaded"),
    *("imposed", "deformations", "forces", "_varying_imposed"),
)


def to_solve(loads: Loads, cases: Ints) -> Ints:
    """What a linear analysis solves for: the load cases in `cases` if they are fewer, else `cases`."""
    used = np.flatnonzero(loads.factors[cases].any(axis=0))
    return used if 0 < len(used) < len(cases) else cases


@dataclass(frozen=True, eq=False)
class _RowLoads:
    """The loads of k members on the slots that exist, for a unit area."""

    at: Ints  #: (rows,) where each lies in a flattened (k, slots)
    member: Ints  #: (rows,) which of the k it belongs to
    bending: Floats  #: (patterns, rows) e₀ times EI
    shear: Floats  #: (patterns, rows) e₀ times GAₛ


class LoadedMembers:
    """The loads on some members (repeats are allowed), as functions of their sections."""

    def __init__(self, mesh: Mesh, mix: Floats, members: Ints) -> None:
        self.members = members
        self.mix = mix
        self._loads = mesh.span_loads
        self.elasticity = Elasticity.of(mesh.structure, mesh.shapes, members)
        self._bending, self._shear = self._loads.bending[:, members], self._loads.shear[:, members]
        self.unit_forces = self._loads.nodal[:, members]

    def amplitudes(self, properties: Numbers) -> Numbers:
        """The size of each pattern on each member, (patterns, k)."""
        return self._loads.amplitudes(self.members, properties[:, Property.A_NOMINAL])

    def deformations(self, properties: Numbers) -> Numbers:
        """(cases, k, slots): e₀ of the basic systems."""
        primary, shear = self.elasticity.compliances(properties)
        each = self.amplitudes(properties)[:, :, None] * (self._bending * primary + self._shear * shear)
        return np.tensordot(self.mix, each, 1)

    def row_deformations(self, properties: Floats) -> Floats:
        """`deformations` for real sections, at the slots that exist: (cases, rows)."""
        rows = self._on_rows
        primary, shear = self.elasticity.compliances(properties)
        each = rows.bending * primary.take(rows.at) + rows.shear * shear.take(rows.at)
        each[self._loads.is_weight] *= properties[:, Property.A_NOMINAL].take(rows.member)
        return np.asarray(self.mix @ each)

    @cached_property
    def _on_rows(self) -> _RowLoads:
        at = np.flatnonzero(self.elasticity.exists)
        amplitudes = self._loads.amplitudes(self.members, np.ones(len(self.members)))[:, :, None]
        bending, shear = (
            (amplitudes * part).reshape(len(part), -1).take(at, axis=1)
            for part in (self._bending, self._shear)
        )
        return _RowLoads(at, at // self.elasticity.exists.shape[1], bending, shear)

    def forces(self, amplitudes: Numbers) -> Numbers:
        """What the basic systems put on their nodes, in global axes, (cases, k, 2, 6)."""
        return np.tensordot(self.mix, amplitudes[:, :, None, None] * self.unit_forces, 1)


class Cases:
    """Some cases on a mesh: all that is the same in every design.

    The *reference* has the model's own sections and every member.
    """

    def __init__(self, mesh: Mesh, cases: Ints) -> None:
        self.mesh = mesh
        self.cases = cases
        loads = mesh.structure.loads
        count = 6 * len(mesh.structure.nodes.ids)
        #: (cases, load cases)
        self.factors = factors = loads.factors[cases]
        #: (cases, patterns)
        self.mix = factors @ mesh.span_loads.mix
        #: (cases, 6N) loads on nodes, and the movement of the ground in the nodes' axes
        self.nodal = factors @ loads.nodal.reshape(-1, count)
        self._settlements = loads.settlements.reshape(-1, count)
        #: (cases, fixed)
        self.prescribed = factors @ self._settlements[:, mesh.fixed]
        self._loaded = bool(len(mesh.scope.members) and self.mix.any())

    @cached_property
    def parts(self) -> "Cases | None":
        """The load cases that these cases are sums of, if they are fewer."""
        solved = to_solve(self.mesh.structure.loads, self.cases)
        return Cases(self.mesh, solved) if len(solved) < len(self.cases) else None

    @cached_property
    def imposed(self) -> Floats:
        """The part of e₀ that does not depend on the sections, (cases, rows)."""
        mesh = self.mesh
        factors = self.factors
        of_ground = factors @ self._settlements[:, mesh.ground]
        imposed = np.hstack(
            [self._thermal(factors), of_ground, np.zeros((len(factors), len(mesh.end_springs)))]
        )
        return np.asarray(imposed - times(mesh.fixed_columns, self.prescribed))

    @cached_property
    def deformations(self) -> Floats:
        """The reference's e₀, (cases, rows)."""
        deformations = self.imposed.copy()
        if self.mix.any():
            of_members = self._all_members.row_deformations(self.mesh.properties)
            deformations[:, : of_members.shape[1]] += np.nan_to_num(of_members)
        return deformations

    @cached_property
    def forces(self) -> Floats:
        """The reference's f, (cases, n)."""
        if not self.mix.any():
            return times(self.mesh.gathering, self.nodal)
        return self._with_member_loads(self._all_members.amplitudes(self.mesh.properties))

    def forces_of(self, design: Design) -> Floats:
        """A design's f, summed over all members. It spares a mesh with few designs the `unit_loads`."""
        if not self._loaded:
            return self.forces.copy()
        mesh = self.mesh
        return self._with_member_loads(
            self._all_members.amplitudes(mesh.sections(design)) * mesh.present(design)
        )

    def _with_member_loads(self, amplitudes: Floats) -> Floats:
        mesh, loaded = self.mesh, self._all_members
        each = amplitudes[:, :, None, None] * loaded.unit_forces
        forces = times(mesh.gathering, self.nodal + self.mix @ self.on_nodes(loaded.members, each))
        if slips := len(mesh.end_springs):
            forces[:, :slips] = self.mix @ mesh.end_springs.forces(each)
        return forces

    def moved_to(self, mesh: Mesh) -> "Cases":
        """The same cases on a mesh with the same freedoms. Loads on nodes alone are not worked out again."""
        if not self._is_nodal:
            return Cases(mesh, self.cases)
        moved = Cases.__new__(Cases)
        vars(moved).update({name: getattr(self, name) for name in _NODAL}, mesh=mesh)
        moved.parts = self.parts and self.parts.moved_to(mesh)
        return moved

    @cached_property
    def _is_nodal(self) -> bool:
        loads = self.mesh.structure.loads
        return not (self.mix.size or loads.strains.any() or loads.settlements.any())

    @cached_property
    def scoped(self) -> LoadedMembers:
        return LoadedMembers(self.mesh, self.mix, self.mesh.scope.members)

    @cached_property
    def unit_loads(self) -> Sparse:
        """The load of a unit amplitude of each pattern on each of the scope's members, (patterns · t, n)."""
        mesh = self.mesh
        forces = self.scoped.unit_forces
        unit = mesh.freedom_rows(np.tile(mesh.scope.members, len(forces)), forces.reshape(-1, 2, 6))
        sizes = np.repeat(abs(unit).sum(axis=1), np.diff(unit.indptr))
        unit.data[abs(unit.data) < _ROTATION_ROUND_OFF * sizes] = 0
        unit.eliminate_zeros()
        return unit

    @cached_property
    def changing(self) -> Ints:
        """The freedoms whose load can change with the design."""
        return np.flatnonzero(np.bincount(self.unit_loads.indices))

    def loading(self, variant: Variant) -> "Loading":
        return Loading(self, variant)

    def extra_forces(self, design: Design) -> Floats:
        """What a design adds to the reference's f, (cases, changing)."""
        if not self._loaded:
            return np.zeros((len(self.cases), len(self.changing)))
        change = self.scoped.amplitudes(design.properties) * design.present - self._reference_amplitudes
        return self.mix @ times(self._spread, change.reshape(1, -1)).reshape(len(change), -1)

    def varying_deformations(self, variant: Variant) -> Floats:
        """(cases, k) a design's e₀ of the varying rows."""
        deformations = self._varying_imposed.copy()
        of_members = deformations.shape[1] - len(variant.grounded)
        deformations[:, of_members:] *= variant.grounded
        if self._loaded:
            deformations[:, :of_members] += self.scoped.row_deformations(variant.design.properties)
        return deformations

    @cached_property
    def _all_members(self) -> LoadedMembers:
        return LoadedMembers(self.mesh, self.mix, np.arange(len(self.mesh.shapes)))

    @cached_property
    def _varying_imposed(self) -> Floats:
        return self.imposed.take(self.mesh.system.varying, axis=1)

    @cached_property
    def _reference_amplitudes(self) -> Floats:
        return self.scoped.amplitudes(self.mesh.properties[self.mesh.scope.members])

    @cached_property
    def _spread(self) -> Sparse:
        """(patterns · changing, patterns · t): `unit_loads`, transposed, with each pattern on its own."""
        unit = sp.coo_array(self.unit_loads[:, self.changing])
        patterns = self.mix.shape[1]
        rows = unit.row // len(self.mesh.scope.members) * len(self.changing) + unit.col
        shape = patterns * len(self.changing), unit.shape[0]
        return compact(sp.coo_array((unit.data, (rows, unit.row)), shape=shape))

    def on_nodes(self, members: Ints, forces: Floats) -> Floats:
        """Sum end forces (cases, k, 2, 6) into (cases, 6N)."""
        places = (6 * self.mesh.structure.members.ends[members, :, None] + np.arange(6)).ravel()
        count = self.nodal.shape[1]
        sums = [np.bincount(places, case.ravel(), count) for case in forces]
        return np.array(sums, float).reshape(-1, count)

    def _thermal(self, factors: Floats) -> Floats:
        mesh = self.mesh
        member = mesh.row_member
        slot = mesh.row_slot
        strains = np.tensordot(factors, mesh.structure.loads.strains, 1)
        # A member curves away from its warmer side.
        source = np.zeros(6, np.int64)
        sign = np.array([1.0, 0, -1, -1, -1, -1])
        for first, translation, _, _ in PLANES:
            source[first : first + 2] = translation
        weights = sign[slot] * mesh.shapes[member, slot, 0] * mesh.structure.lengths[member]
        return np.asarray(strains[:, member, source[slot]] * weights)


@dataclass(frozen=True, eq=False)
class Loading:
    """One design's loads, as their difference from the reference."""

    cases: Cases
    variant: Variant

    @cached_property
    def extra_forces(self) -> Floats:
        """What the design adds to the reference's f, (cases, changing)."""
        return self.cases.extra_forces(self.variant.design)

    @cached_property
    def varying_deformations(self) -> Floats:
        """(cases, k) e₀ of the varying rows."""
        return self.cases.varying_deformations(self.variant)

    @cached_property
    def forces(self) -> Floats:
        """f, (cases, n)"""
        if isinstance(self.cases.mesh, MovedMesh):
            forces = self.cases.forces_of(self.variant.design)
        else:
            forces = self.cases.forces.copy()
            forces[:, self.cases.changing] += self.extra_forces
        if self.variant.further_loads is not None:
            forces += self.variant.further_loads[self.cases.cases]
        return forces

    @cached_property
    def deformations(self) -> Floats:
        """e₀, (cases, rows)"""
        system = self.cases.mesh.system
        if len(system.varying) == len(system.stiffness):
            return self.varying_deformations
        deformations = self.cases.deformations.copy()
        deformations[:, system.varying] = self.varying_deformations
        return deformations
