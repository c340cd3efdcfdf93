"""The deflection of beams, relative to their spans."""

from functools import cached_property

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Floats, Ints
from workers.complex_step import slope
from workers.invalid import Invalid
from workers.metrics.member_check import Demands, MemberCheck
from workers.metrics.metric import Locations
from workers.metrics.needs import GoalContext
from workers.metrics.sag import Crests, Sag
from workers.problem.variables import Candidates
from workers.sensitivity import Sensitivity
from workers.structure import FREEDOMS, Property

_INERTIAS = [Property.IY, Property.IZ]
_FIRST_ROTATION = FREEDOMS.index("rx")


class Deflection(MemberCheck):
    """A span's greatest movement away from its chord, over its length, with a piece for each case and beam.

    A cantilever's is measured from its held end, over twice its length.
    """

    selections = frozenset({"members", "directions", "cases"})
    follows_stiffness = True

    @classmethod
    def validate(cls, context: GoalContext) -> None:
        members = context.model.structure.members
        if max(context.goal.directions, default=0) >= _FIRST_ROTATION:
            raise Invalid("a deflection is a movement along ux, uy or uz", "directions")
        if not members.is_beam[context.members].any():
            cause = "truss members do not bend; limit the sag of a truss with displacement"
            raise Invalid(f"deflection needs a beam, since {cause}", "metric")
        for member in context.members[members.releases[context.members, :, 1:3].any(axis=(1, 2))]:
            cause = f"member {members.ids[member]!r} has a shear release, so its nodes give no chord"
            raise Invalid(f"{cause}; leave it out of the deflection's members", "metric")

    @cached_property
    def beams(self) -> Ints:
        return self.members[self.structure.members.is_beam[self.members]]

    def sag(self, analysis: Analysis) -> Sag:
        """Its `ratios` are the pieces, by case and by place in `beams`."""
        cases = np.searchsorted(self.bench.cases.cases, self.goal.cases)
        return analysis.once(
            (Sag, self), lambda: Sag(analysis.response, cases, self.beams, self.goal.directions)
        )

    def compute(self, analysis: Analysis) -> Floats:
        return self.sag(analysis).ratios.ravel() if len(self.beams) else np.empty(0)

    def gradient(self, sensitivity: Sensitivity, which: Ints) -> Floats:
        sag = self.sag(sensitivity.analysis)
        crests = sag.crests(*np.divmod(which, len(self.beams)))
        gradient = sensitivity.of_linear(sensitivity.analysis.response, sag.functionals(crests))
        at, pair, rates = sag.own_rates(sensitivity, crests)
        np.add.at(gradient, (at, sensitivity.directions.direction[pair]), rates)
        return gradient

    def locate(self, analysis: Analysis, which: Ints) -> Locations:
        case, item = np.divmod(which, len(self.beams))
        return Locations(members=self.beams[item], cases=np.array(self.goal.cases)[case])

    def demands(self, analysis: Analysis, retained: Ints) -> Demands:
        count = len(self.beams)
        keys = self.sag(analysis).ratios.argmax(axis=0) * count + np.arange(count)
        keys = np.concatenate([keys, retained[keys[retained % count] != retained]])
        return _FrozenSag(self, analysis, keys[analysis.response.present[self.beams[keys % count]]])


class _FrozenSag(Demands):
    """Deflections that fall as their member's second moments grow, as if all the span were like it."""

    def __init__(self, metric: Deflection, analysis: Analysis, keys: Ints) -> None:
        self._sag = metric.sag(analysis)
        self._response = analysis.response
        self._case, self._item = np.divmod(keys, len(metric.beams))
        self.keys = keys
        self.members = metric.beams[self._item]
        self.values = self._sag.ratios[self._case, self._item]
        self._inertias = self._response.properties[self.members][:, _INERTIAS]
        self._parts = self._sag.crests(self._case, self._item).parts

    def with_sections(self, which: Ints, candidates: Candidates) -> Floats:
        inertias = candidates.sections[:, _INERTIAS][candidates.index]
        growth = np.nan_to_num(self._inertias[which, None] / inertias, nan=1.0)
        return np.asarray(np.linalg.norm(growth @ self._parts[which].mT, axis=2))

    def redistribution(self, sensitivity: Sensitivity, which: Ints) -> Floats:
        crests = self._sag.crests(self._case[which], self._item[which])
        gradient = sensitivity.of_linear(self._response, self._sag.functionals(crests))
        at, direction, rates = self._unforeseen(sensitivity, which, crests)
        np.add.at(gradient, (at, direction), rates)
        return gradient

    def weighted_redistribution(self, sensitivity: Sensitivity, which: Ints, weights: Floats) -> Floats:
        crests = self._sag.crests(self._case[which], self._item[which])
        summed = sensitivity.of_linear(self._response, self._sag.functionals(crests).combined(weights))
        at, direction, rates = self._unforeseen(sensitivity, which, crests)
        return np.asarray(summed.sum(axis=0) + np.bincount(direction, rates * weights[at], sensitivity.count))

    def _unforeseen(self, sensitivity: Sensitivity, which: Ints, crests: Crests) -> tuple[Ints, Ints, Floats]:
        """What the members' own sections do at a fixed response, less what `with_sections` foresees."""
        at, pair, rates = self._sag.own_rates(sensitivity, crests)
        growth = np.nan_to_num(slope(sensitivity.properties[pair][:, _INERTIAS]) / self._inertias[which[at]])
        parts = crests.parts[at]
        values = self.values[which[at]]
        units = parts.sum(axis=2) / np.where(values > 0, values, np.inf)[:, None]
        foreseen = -np.einsum("rv,rvp,rp->r", units, parts, growth)
        return at, sensitivity.directions.direction[pair], rates - foreseen
