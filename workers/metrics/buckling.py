"""Euler buckling of members."""

from functools import cached_property
from typing import Self

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Floats, Ints, Numbers, Sparse
from workers.complex_step import slope
from workers.mechanics.response import Response
from workers.metrics.member_check import Demands, MemberCheck
from workers.metrics.metric import Locations, StaticMetric
from workers.metrics.needs import second_moment
from workers.metrics.options import Option
from workers.metrics.stress import Stress
from workers.metrics.worst_peak import Screening, is_linear
from workers.problem.design import Design
from workers.problem.variables import Candidates
from workers.sensitivity import Sensitivity
from workers.structure import Property

#: Of the axial force and the two moments, only the first counts.
_AXIAL_ONLY = np.array([1.0, 0.0, 0.0])

_INERTIAS = [Property.IY, Property.IZ]


class AxialCompression(Stress):
    """The greatest compressive force. A member that acts in tension only has none."""

    sign = -1

    def factors(self, properties: Numbers) -> Numbers:
        return np.outer(np.ones(len(properties), properties.dtype), _AXIAL_ONLY)

    def scales(self, members: Ints) -> Floats:
        return np.outer(self.structure.members.acts[members] <= 0, _AXIAL_ONLY)

    def screened(self, analysis: Analysis, gains: Floats) -> float:
        """The greatest of the pieces, each times the gain of its item."""
        return self._screening.worst(analysis, self._table(analysis.design), gains)


class Buckling(StaticMetric, MemberCheck):
    """Compression over the Euler load π²EI / (kL)², about the axis that gives the least."""

    length_factor = Option[float | None](lambda checks: checks.positive, default=None)

    selections = frozenset({"members", "cases"})
    needs = (second_moment,)
    follows_stiffness = False
    has_segments = True

    @cached_property
    def force(self) -> AxialCompression:
        return AxialCompression(self.goal, self.bench)

    def inherit(self, drawn: Self) -> None:
        super().inherit(drawn)
        self.force = drawn.force.twin(self.bench)

    def lengths(self, design: Design, lost: int = -1) -> Floats:
        """kL (m, 2) about y and z. A stated k replaces the 2 of a cantilever."""
        spans = self.mesh.spans(design, lost)
        if self.length_factor is None:
            return spans.buckling_lengths[:, :2]
        return self.length_factor * spans.system_lengths[:, :2]

    def per_force(self, members: Ints, lengths: Floats, properties: Numbers) -> Numbers:
        """One over the Euler load of `members` with `lengths` (..., 2) and sections (..., properties)."""
        inertias = properties[..., _INERTIAS]
        if self.structure.tapers:
            inertias = inertias * self._thinnest[members]
        about_y, about_z = np.moveaxis(lengths**2 / np.where(np.isnan(inertias), np.inf, inertias), -1, 0)
        return np.asarray(np.where(about_z.real > about_y.real, about_z, about_y) / self._moduli[members])

    @property
    def items(self) -> int:
        return self.force.items

    def locate_items(self, item: Ints) -> Locations:
        return self.force.locate_items(item)

    def value(self, analysis: Analysis) -> float:
        """The worst piece, without the others where that saves time."""
        screens = is_linear(analysis) and Screening.pays(len(self.cases), self.items)
        if not screens or analysis.is_refined or analysis.knows(self):
            return super().value(analysis)
        return self.force.screened(analysis, self._of_items(analysis.design))

    def readings(self, response: Response) -> Floats:
        return self.force.readings(response)

    def influence(self, response: Response) -> Sparse:
        return self.force.influence(response)

    def reduce(self, design: Design, readings: Floats, cases: Ints, lost: Ints | None = None) -> Floats:
        forces = self.force.reduce(design, readings, cases, lost)
        if lost is None or not self.structure.members.is_beam.any():
            return forces * self._of_items(design)
        for member in np.unique(lost).tolist():
            forces[lost == member] *= self._of_items(design, member)
        return forces

    def differentiate(self, sensitivity: Sensitivity, response: Response, case: Ints, item: Ints) -> Floats:
        design = response.variant.design
        gradient = self.force.differentiate(sensitivity, response, case, item)
        gradient *= self._of_items(design, response.lost)[item, None]
        members = self.force.segments.members[item]
        sections = self.force.sections_in(response, case, item)
        areas = self.mesh.sections(design)[members, Property.A_NOMINAL]
        axial = sections.forces[:, 0] + sections.weight_forces[:, 0] * areas
        forces = np.maximum(-axial, 0) * (members != response.lost) * self.mesh.present(design)[members]
        at, pair = sensitivity.pairs_of(members)
        lengths = self.lengths(design, response.lost)[members[at]]
        rates = slope(self.per_force(members[at], lengths, sensitivity.properties[pair]))
        np.add.at(gradient, (at, sensitivity.directions.direction[pair]), forces[at] * rates)
        return gradient

    def demands(self, analysis: Analysis, retained: Ints) -> Demands:
        forces = self.force.demands(analysis, retained)
        lengths = self.lengths(analysis.design)[forces.members]
        return EulerDemands(self, analysis.design, forces, lengths)

    @cached_property
    def _moduli(self) -> Floats:
        """π²E (m,), times the lesser of the modifiers on Iy and Iz."""
        members = self.structure.members
        return np.asarray(np.pi**2 * members.elastic_modulus * members.modifiers[:, _INERTIAS].min(axis=1))

    @cached_property
    def _thinnest(self) -> Floats:
        """(m, 2) a tapered member counts with its least second moments."""
        assert self.structure.tapers
        return self.structure.tapers.least(len(self.structure.lengths))[:, _INERTIAS]

    def _of_items(self, design: Design, lost: int = -1) -> Floats:
        properties = self.mesh.sections(design)
        per_force = self.per_force(np.arange(len(properties)), self.lengths(design, lost), properties)
        return per_force[self.force.segments.members]


class EulerDemands(Demands):
    """Frozen compressive forces, each over the Euler load of its own `lengths` (n, 2)."""

    def __init__(self, metric: Buckling, design: Design, forces: Demands, lengths: Floats) -> None:
        self._metric = metric
        self._forces = forces
        self._lengths = lengths
        self.keys = forces.keys
        self.members = forces.members
        self._per_force = metric.per_force(self.members, lengths, metric.mesh.sections(design)[self.members])
        self.values = forces.values * self._per_force

    def with_sections(self, which: Ints, candidates: Candidates) -> Floats:
        sections = candidates.sections[:, : Property.IZ + 1][candidates.index]
        per_force = self._metric.per_force(self.members[which, None], self._lengths[which, None], sections)
        return np.asarray(self._forces.with_sections(which, candidates) * per_force)

    def redistribution(self, sensitivity: Sensitivity, which: Ints) -> Floats:
        return np.asarray(self._forces.redistribution(sensitivity, which) * self._per_force[which, None])

    def weighted_redistribution(self, sensitivity: Sensitivity, which: Ints, weights: Floats) -> Floats:
        return self._forces.weighted_redistribution(sensitivity, which, weights * self._per_force[which])
