"""Metrics that need no analysis."""

from functools import cached_property
from typing import ClassVar

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Flags, Floats, Ints
from workers.complex_step import slope
from workers.metrics.metric import Count, Metric
from workers.metrics.needs import Need, density, material_rate
from workers.metrics.options import Option
from workers.problem.design import Design
from workers.sensitivity import Sensitivity
from workers.structure import Property
from workers.structure.sections import fingerprints


class TotalMass(Metric):
    """The mass of the members present."""

    unit = "{mass}"
    needs: ClassVar[tuple[Need, ...]] = (density,)
    solves = False
    measures_material = True
    inherited = (*Metric.inherited, "_areas")

    @property
    def per_volume(self) -> Floats:
        """What a unit volume of each member adds, (m,)."""
        return self.structure.members.density

    @cached_property
    def _parts(self) -> tuple[float, Floats]:
        """The amount that no design changes, and the amount per area of the scope's members."""
        fixed_areas, is_selected = self._areas
        per_area = self.per_volume * self.structure.lengths
        scope = self.mesh.scope.members
        return float(per_area @ fixed_areas), per_area[scope] * is_selected[scope]

    @cached_property
    def _areas(self) -> tuple[Floats, Flags]:
        """(m,) the areas of the selected members that no design changes, else 0; and which are selected."""
        is_selected = np.zeros(len(self.structure.lengths), bool)
        is_selected[self.members] = True
        areas = self.mesh.properties[:, Property.A_NOMINAL] * is_selected
        areas[self.mesh.scope.members] = 0
        return areas, is_selected

    def compute(self, analysis: Analysis) -> Floats:
        constant, per_area = self._parts
        design = analysis.design
        return np.array([constant + per_area @ (design.properties[:, Property.A_NOMINAL] * design.present)])

    def shares(self, design: Design) -> Floats:
        """What each member that designs can change adds, (m,); 0 for the others."""
        shares = np.zeros(len(self.structure.lengths))
        _, per_area = self._parts
        shares[self.mesh.scope.members] = per_area * design.properties[:, Property.A_NOMINAL] * design.present
        return shares

    def gradient(self, sensitivity: Sensitivity, which: Ints) -> Floats:
        areas = slope(sensitivity.properties[:, Property.A_NOMINAL] * sensitivity.presence)
        _, per_area = self._parts
        rates = (per_area[sensitivity.directions.place] * areas) @ sensitivity.by_direction
        return np.tile(rates, (len(which), 1))


class _RatedMass(TotalMass):
    """Mass times a rate of its material, and a fixed amount for each member present."""

    unit = ""
    per_member = Option[float](lambda checks: checks.not_negative, default=0.0)

    def compute(self, analysis: Analysis) -> Floats:
        return np.asarray(super().compute(analysis) + self.per_member * self.present(analysis.design).sum())

    def gradient(self, sensitivity: Sensitivity, which: Ints) -> Floats:
        fixed = self.per_member * _count_rates(sensitivity, self.members)
        return super().gradient(sensitivity, which) + fixed


class Cost(_RatedMass):
    """The cost of the members present."""

    needs = (density, material_rate("cost"))

    @property
    def per_volume(self) -> Floats:
        return self.structure.members.density * np.nan_to_num(self.structure.members.cost_rate)


class Carbon(_RatedMass):
    """The embodied carbon of the members present."""

    needs = (density, material_rate("carbon"))

    @property
    def per_volume(self) -> Floats:
        return self.structure.members.density * np.nan_to_num(self.structure.members.carbon_rate)


class MemberCount(Metric):
    """The number of members present."""

    is_whole = True
    solves = False

    def compute(self, analysis: Analysis) -> Floats:
        return np.array([self.present(analysis.design).sum()], dtype=float)

    def gradient(self, sensitivity: Sensitivity, which: Ints) -> Floats:
        return np.tile(_count_rates(sensitivity, self.members), (len(which), 1))


def _count_rates(sensitivity: Sensitivity, members: Ints) -> Floats:
    """The change in the number of some members along each direction."""
    counted = sensitivity.directions.presence * np.isin(sensitivity.members, members)
    return np.asarray(counted @ sensitivity.by_direction)


class SupportCount(Count):
    """The number of nodes that have a support."""

    selections = frozenset({"nodes"})
    is_whole = True
    solves = False

    def compute(self, analysis: Analysis) -> Floats:
        supports = self.mesh.supports(analysis.design)[:, self.structure.active]
        nodes = slice(None) if self.goal.nodes is None else np.unique(self.goal.nodes)
        return np.array([supports[nodes].any(axis=1).sum()], dtype=float)


class SectionCount(Count):
    """The distinct sections of the members present. Sections are the same if all their properties are."""

    solves = False
    is_whole = True

    def compute(self, analysis: Analysis) -> Floats:
        _, in_scope = self._scoped
        design = analysis.design
        varying = fingerprints(design.properties[in_scope[design.present[in_scope]]])
        return np.array([len(np.union1d(varying, self.unchanging))], dtype=float)

    @cached_property
    def unchanging(self) -> Ints:
        """The fingerprints of the selected members' sections that no design changes."""
        members = np.setdiff1d(self.members, self.mesh.scope.members)
        return np.unique(fingerprints(self.mesh.properties[members]))
