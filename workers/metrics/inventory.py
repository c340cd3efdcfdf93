"""Metrics that need no analysis."""

from functools import cached_property

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Floats, Ints
from workers.metrics.metric import Metric
from workers.sensitivity import Sensitivity, slope
from workers.structure import Property


class TotalMass(Metric):
    unit, needs, solves = "{mass}", frozenset({"density"}), False

    @cached_property
    def _parts(self) -> tuple[float, Floats]:
        """The mass that no design changes, and the mass per area of the scope's members."""
        scope, per_area = self.mesh.scope.members, np.zeros(len(self.structure.lengths))
        per_area[self.members] = (self.structure.members.density * self.structure.lengths)[self.members]
        return float(np.delete(per_area * self.mesh.properties[:, Property.A], scope).sum()), per_area[scope]

    def compute(self, analysis: Analysis) -> Floats:
        (constant, per_area), design = self._parts, analysis.design
        return np.array([constant + per_area @ (design.properties[:, Property.A] * design.present)])

    def gradient(self, sensitivity: Sensitivity, which: Ints) -> Floats:
        areas = slope(sensitivity.properties[:, Property.A] * sensitivity.presence)
        rates = (self._parts[1][sensitivity.directions.place] * areas) @ sensitivity.by_direction
        return np.tile(rates, (len(which), 1))


class MemberCount(Metric):
    solves = False

    def compute(self, analysis: Analysis) -> Floats:
        return np.array([self.present(analysis.design).sum()], dtype=float)

    def gradient(self, sensitivity: Sensitivity, which: Ints) -> Floats:
        counted = sensitivity.directions.presence * np.isin(sensitivity.members, self.members)
        return np.tile(counted @ sensitivity.by_direction, (len(which), 1))


class SupportCount(Metric):
    options, solves = frozenset({"nodes"}), False

    def compute(self, analysis: Analysis) -> Floats:
        supports = self.mesh.supports(analysis.design)[:, self.structure.active]
        nodes = slice(None) if self.goal.nodes is None else np.unique(self.goal.nodes)
        return np.array([supports[nodes].any(axis=1).sum()], dtype=float)
