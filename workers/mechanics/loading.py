"""The right-hand side: nodal forces f and initial deformations e₀, which both depend on the design."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workers.arrays import Floats, Ints, Numbers
from workers.linalg.products import compact, times
from workers.mechanics.mesh import Mesh, Variant
from workers.mechanics.modes import PLANES, Elasticity
from workers.structure import Property


class LoadedMembers:
    """The loads on some members (repeats are allowed), as functions of their sections."""

    def __init__(self, mesh: Mesh, mix: Floats, members: Ints) -> None:
        self.members, self.mix, self._loads = members, mix, mesh.span_loads
        self.elasticity = Elasticity.of(mesh.structure, mesh.shapes, members)
        self._bending, self._shear = self._loads.bending[:, members], self._loads.shear[:, members]
        self.unit_forces = self._loads.nodal[:, members]

    def amplitudes(self, properties: Numbers) -> Numbers:
        """(patterns, k)"""
        return self._loads.amplitudes(self.members, properties[:, Property.A])

    def deformations(self, properties: Numbers) -> Numbers:
        """(cases, k, slots): e₀ of the basic systems."""
        primary, shear = self.elasticity.compliances(properties)
        each = self.amplitudes(properties)[:, :, None] * (self._bending * primary + self._shear * shear)
        return np.tensordot(self.mix, each, 1)

    def forces(self, amplitudes: Numbers) -> Numbers:
        """(cases, k, 2, 6): what the basic systems put on their nodes, in global axes."""
        return np.tensordot(self.mix, amplitudes[:, :, None, None] * self.unit_forces, 1)


class Cases:
    """Some cases on a mesh: all that is the same in every design.

    The *reference* has the model's own sections and every member.
    """

    def __init__(self, mesh: Mesh, cases: Ints) -> None:
        self.mesh, self.cases = mesh, cases
        structure, system, scope = mesh.structure, mesh.system, mesh.scope
        factors, count = structure.loads.factors[cases], 6 * len(structure.nodes.ids)
        #: (cases, patterns)
        self.mix = factors @ mesh.span_loads.mix
        #: (cases, 6N) loads on nodes, and the movement of the ground in the nodes' axes
        self.nodal = factors @ structure.loads.nodal.reshape(-1, count)
        settlements = factors @ structure.loads.settlements.reshape(-1, count)
        #: (cases, fixed)
        self.prescribed = settlements[:, mesh.fixed]

        #: (cases, rows) the part of e₀ that does not depend on the sections
        self.imposed = np.hstack([self._thermal(factors), settlements[:, mesh.ground]])
        self.imposed -= times(mesh.fixed_columns, self.prescribed)
        #: (cases, rows) and (cases, n) of the reference
        self.deformations, nodal = self.imposed.copy(), self.nodal.copy()
        self.scoped = LoadedMembers(mesh, self.mix, scope.members)
        if self.mix.any():
            everyone = LoadedMembers(mesh, self.mix, np.arange(len(mesh.shapes)))
            of_members = everyone.deformations(mesh.properties)[:, everyone.elasticity.exists]
            self.deformations[:, : len(mesh.row_member)] += np.nan_to_num(of_members)
            nodal += self.on_nodes(everyone.members, everyone.forces(everyone.amplitudes(mesh.properties)))
        self.forces = times(compact(mesh.placement.T), nodal)

        patterns, members = self.scoped.unit_forces.shape[:2]
        unit = mesh.nodal_rows(np.tile(scope.members, patterns), self.scoped.unit_forces.reshape(-1, 2, 6))
        unit = compact(unit @ mesh.placement)
        # Turning a vertical weight to a member's axes and back leaves rounding in the other directions.
        unit.data[abs(unit.data) < 1e-14 * np.repeat(abs(unit).sum(axis=1), np.diff(unit.indptr))] = 0
        unit.eliminate_zeros()
        #: The freedoms whose load can change with the design.
        self.changing = np.unique(unit.indices).astype(np.int64)
        #: (patterns · t, n) the load of a unit amplitude of each pattern on each of the scope's members
        self.unit_loads = unit
        self._spread = compact(unit[:, self.changing].T)
        self._reference_amplitudes = self.scoped.amplitudes(mesh.properties[scope.members])
        self._imposed = self.imposed[:, system.varying]
        self._loaded = bool(members and self.mix.any())

    def loading(self, variant: Variant) -> "Loading":
        design, deformations = variant.design, self._imposed.copy()
        of_members = deformations.shape[1] - len(variant.grounded)
        deformations[:, of_members:] *= variant.grounded
        if not self._loaded:
            return Loading(self, np.zeros((len(self.cases), len(self.changing))), deformations)
        scoped = self.scoped
        deformations[:, :of_members] += scoped.deformations(design.properties)[:, scoped.elasticity.exists]
        change = scoped.amplitudes(design.properties) * design.present - self._reference_amplitudes
        mixed = (self.mix[:, :, None] * change).reshape(len(self.cases), -1)
        return Loading(self, times(self._spread, mixed), deformations)

    def on_nodes(self, members: Ints, forces: Floats) -> Floats:
        """Sum end forces (cases, k, 2, 6) into (cases, 6N)."""
        places = (6 * self.mesh.structure.members.ends[members, :, None] + np.arange(6)).ravel()
        count = self.nodal.shape[1]
        sums = [np.bincount(places, case.ravel(), count) for case in forces]
        return np.array(sums, float).reshape(-1, count)

    def _thermal(self, factors: Floats) -> Floats:
        mesh = self.mesh
        member, slot = mesh.row_member, mesh.row_slot
        strains = np.tensordot(factors, mesh.structure.loads.strains, 1)
        # A member curves away from its warmer side.
        source, sign = np.zeros(6, np.int64), np.array([1.0, 0, -1, -1, -1, -1])
        for first, translation, _, _ in PLANES:
            source[first : first + 2] = translation
        weights = sign[slot] * mesh.shapes[member, slot, 0] * mesh.structure.lengths[member]
        return np.asarray(strains[:, member, source[slot]] * weights)


@dataclass(frozen=True, eq=False)
class Loading:
    """One design's loads, as their difference from the reference."""

    cases: Cases
    extra_forces: Floats  #: (cases, changing)
    varying_deformations: Floats  #: (cases, k) e₀ of the varying rows

    @cached_property
    def forces(self) -> Floats:
        """f, (cases, n)"""
        forces = self.cases.forces.copy()
        forces[:, self.cases.changing] += self.extra_forces
        return forces

    @cached_property
    def deformations(self) -> Floats:
        """e₀, (cases, rows)"""
        deformations = self.cases.deformations.copy()
        deformations[:, self.cases.mesh.system.varying] = self.varying_deformations
        return deformations
