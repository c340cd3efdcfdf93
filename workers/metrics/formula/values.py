"""A formula on the members of a design: its worst place on each, and its derivatives there."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Floats, Ints
from workers.complex_step import slope
from workers.errors import AnalysisError
from workers.mechanics.diagrams import Diagrams
from workers.mechanics.functionals import Functionals
from workers.metrics.formula.along import worst_along
from workers.metrics.formula.expression import ParsedFormula
from workers.metrics.formula.quantities import COLUMNS, FORCES, member_quantities, named_forces
from workers.metrics.metric import Metric
from workers.sensitivity import Sensitivity
from workers.structure import Property

#: The channels of `Diagrams.cubics` that hold the `FORCES`.
_CHANNELS = [0, 2, 3]
#: Cases are taken in blocks of about so many stretches, which bounds the memory.
_BLOCK = 50_000


@dataclass(frozen=True, eq=False)
class MemberPeaks:
    """Where the formula is worst on each of k members, in each case."""

    values: Floats  #: (cases, k); 0 for an absent member
    segment: Ints  #: (cases, k)
    xi: Floats  #: (cases, k)


@dataclass(frozen=True, eq=False)
class Sites:
    """The peaks of r members, each in one case, with their forces."""

    members: Ints
    case: Ints  #: places in the workbench's cases
    segment: Ints
    xi: Floats
    forces: Floats  #: (r, 3) without what the member's own weight gives its basic system
    per_area: Floats  #: (r, 3) and that part, per nominal area


class MemberValues:
    """A formula on the members and in the cases that a metric selects."""

    def __init__(self, metric: Metric, formula: ParsedFormula, *, is_summed: bool) -> None:
        self._metric = metric
        self._is_summed = is_summed
        self.formula = formula
        self.mesh = metric.mesh
        self.structure = metric.structure
        self.members = metric.members
        self.reads_forces = not formula.names.isdisjoint(FORCES)

    @cached_property
    def cases(self) -> Ints:
        """The goal's cases as places in the workbench's; any one, if the formula reads no force."""
        if not self.reads_forces:
            return np.zeros(1, np.int64)
        return np.searchsorted(self._metric.bench.cases.cases, self._metric.goal.cases)

    def case_names(self, case: Ints) -> Ints | None:
        return np.array(self._metric.goal.cases)[case] if self.reads_forces else None

    def peaks(self, analysis: Analysis) -> MemberPeaks:
        return analysis.once((MemberPeaks, self), lambda: self._find_peaks(analysis))

    def _find_peaks(self, analysis: Analysis) -> MemberPeaks:
        present = self._metric.present(analysis.design)
        shape = len(self.cases), len(self.members)
        peaks = MemberPeaks(np.zeros(shape), np.zeros(shape, np.int64), np.zeros(shape))
        sections = self.mesh.sections(analysis.design)[:, COLUMNS]
        members = self.members[present]
        if not self.reads_forces:
            peaks.values[:, present] = self.formula.value(self.quantities(members, sections[members]))
        elif len(members):
            diagrams = self.mesh.part(Diagrams)
            segments = np.flatnonzero(np.isin(diagrams.segments.member, members))
            owner = diagrams.segments.member[segments]
            firsts = np.searchsorted(owner, members)
            for block in np.array_split(
                np.arange(shape[0]), min(shape[0] * len(owner) // _BLOCK + 1, shape[0])
            ):
                cubics = diagrams.cubics(analysis.response, self.cases[block], segments)[:, :, _CHANNELS]
                cubics[:, :, 1:] *= self.structure.members.is_beam[owner, None, None]
                own = self.quantities(owner, sections[owner])
                own = {name: np.tile(value, len(block)) for name, value in own.items()}
                span = np.tile(diagrams.segments.span[segments], (len(block), 1))
                found = worst_along(self.formula, own, cubics.reshape(-1, 3, 4), span)
                values, xi = (each.reshape(len(block), -1) for each in found)
                worst = np.maximum.reduceat(values, firsts, axis=1)
                is_worst = values == worst[:, np.searchsorted(members, owner)]
                at = np.maximum.reduceat(is_worst * np.arange(len(owner)), firsts, axis=1)
                cells = np.ix_(block, np.flatnonzero(present))
                peaks.values[cells], peaks.segment[cells] = worst, segments[at]
                peaks.xi[cells] = np.take_along_axis(xi, at, axis=1)
        self._refuse_non_numbers(peaks.values)
        return peaks

    def _refuse_non_numbers(self, values: Floats) -> None:
        """A value of minus infinity passes: it is far below any bound."""
        wrong = ~(values < np.inf) if not self._is_summed else ~np.isfinite(values)
        for case, place in np.argwhere(wrong)[:1]:
            what = "not a number" if np.isnan(values[case, place]) else "infinite"
            cases = self.case_names(case)
            when = "" if cases is None else f" in case {self.structure.loads.names[int(cases)]}"
            member = self.structure.members.ids[self.members[place]]
            raise AnalysisError(
                f"the formula of {self._metric.goal.name} is {what} for member {member}{when}"
            )

    def quantities(self, members: Ints, sections: Floats) -> dict[str, Floats]:
        return member_quantities(self.structure, self.formula.names, members, sections)

    def sites(self, analysis: Analysis, case: Ints, place: Ints) -> Sites:
        peaks, members = self.peaks(analysis), self.members[place]
        where = self.cases[case], peaks.segment[case, place], peaks.xi[case, place]
        forces, per_area = np.zeros((2, len(members), len(FORCES)))
        if self.reads_forces:
            diagrams, response, columns = self.mesh.part(Diagrams), analysis.response, [*FORCES.values()]
            per_area = diagrams.weight_forces(response, *where)[:, columns] * self._bending(members)
            per_area *= self.structure.members.unit_weight[members, None]
            areas = self.mesh.sections(analysis.design)[members, Property.A_NOMINAL, None]
            forces = diagrams.forces(response, *where)[:, columns] * self._bending(members) - per_area * areas
        return Sites(members, *where, forces, per_area)

    def _bending(self, members: Ints) -> Floats:
        """The factors (r, 3) on the forces: a truss member has no moments."""
        return np.where(self.structure.members.is_beam[members, None], 1.0, [1.0, 0.0, 0.0])

    def at_sites(self, sites: Sites, which: Ints, sections: Floats) -> dict[str, Floats]:
        """All quantities at some sites (…), with `sections` (…, `COLUMNS`), which may be stepped."""
        forces = sites.forces[which] + sites.per_area[which] * sections[..., Property.A_NOMINAL, None]
        return self.quantities(sites.members[which], sections) | named_forces(forces)

    def _partials(self, analysis: Analysis, sites: Sites) -> dict[str, Floats]:
        sections = self.mesh.sections(analysis.design)[sites.members, COLUMNS]
        return self.formula.partials(self.at_sites(sites, np.arange(len(sections)), sections))

    def functionals(self, analysis: Analysis, sites: Sites) -> Functionals:
        """The values at the sites, as far as they follow the response. A peak's place is stationary."""
        partials = self._partials(analysis, sites)
        weights = np.zeros((len(sites.members), 1, 6))
        for (name, column), factors in zip(FORCES.items(), self._bending(sites.members).T, strict=True):
            weights[:, 0, column] = partials.get(name, 0.0) * factors
        where = sites.case, sites.segment[:, None], sites.xi[:, None]
        return self.mesh.part(Diagrams).functionals(analysis.response, *where, weights)

    def own_rates(self, sensitivity: Sensitivity, sites: Sites) -> tuple[Ints, Ints, Floats]:
        """The derivatives through the members' own sections, as sites, directions and rates."""
        at, pair = sensitivity.pairs_of(sites.members)
        stepped = self.at_sites(sites, at, sensitivity.properties[pair][:, COLUMNS])
        rates = np.zeros(len(at))
        for name, partial in self._partials(sensitivity.analysis, sites).items():
            rates += partial[at] * slope(stepped[name])
        return at, sensitivity.directions.direction[pair], rates
