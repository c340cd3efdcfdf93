"""Stress after any one loss, as a check of each member that remains."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Floats, Ints
from workers.metrics.loss import AfterLoss, DamagedStates
from workers.metrics.loss_gradient import LossRates
from workers.metrics.loss_reanalysed import ReanalysedCheck
from workers.metrics.member_check import Demands
from workers.metrics.segments import CriticalSections
from workers.metrics.stress import Stress
from workers.problem.variables import Candidates
from workers.sensitivity import Functionals, Sensitivity


@dataclass(frozen=True, eq=False)
class _Envelope:
    """The worst state of each of g segments."""

    values: Floats  #: (g,)
    place: Ints  #: (g,) of its loss; -1 until a state has been seen
    case: Ints  #: (g,)
    forces: Floats  #: (g, slots)


class SegmentsAfterLoss(AfterLoss, ReanalysedCheck):
    """A check after any one loss, whose items and readings are those of a `Stress`."""

    @property
    @abstractmethod
    def stress(self) -> Stress:
        """The metric that has the segments."""

    @abstractmethod
    def frozen(self, analysis: Analysis, worst: "FrozenLosses") -> Demands:
        """The demands, from each segment's worst state. Its `values` are this metric's."""

    def sections_in(
        self, analysis: Analysis, states: DamagedStates, state: Ints, item: Ints
    ) -> CriticalSections:
        """Where r items peak, each in its `state`. No fibre of a lost member counts."""
        forces = states.readings[state[:, None], self.stress.segments.rows[item]]
        sections = self.stress.critical_sections(analysis.design, forces, states.cases[state], item)
        return replace(sections, fibre=sections.fibre * (sections.members != states.lost[state])[:, None])

    def observe(self, analysis: Analysis, states: DamagedStates, values: Floats) -> None:
        envelope = self._envelope(analysis)
        worst = values.max(axis=0)
        item = np.flatnonzero(worst > envelope.values)
        state = values[:, item].argmax(axis=0)
        envelope.values[item] = worst[item]
        envelope.place[item] = states.places[state]
        envelope.case[item] = states.cases[state]
        envelope.forces[item] = states.readings[state[:, None], self.stress.segments.rows[item]]

    def demands(self, analysis: Analysis, retained: Ints) -> Demands:
        if not self.updates:
            return super().demands(analysis, retained)
        self.pieces(analysis)
        envelope = self._envelope(analysis)
        if (envelope.place < 0).all():
            return self.intact_demands(analysis)
        return self.frozen(analysis, FrozenLosses(self, analysis, envelope))

    def _envelope(self, analysis: Analysis) -> _Envelope:
        count, slots = self.stress.segments.rows.shape
        return analysis.once(
            (_Envelope, self),
            lambda: _Envelope(
                np.zeros(count), np.full(count, -1), np.zeros(count, np.int64), np.zeros((count, slots))
            ),
        )


class FrozenLosses(Demands):
    """Each segment under its worst loss."""

    def __init__(self, metric: SegmentsAfterLoss, analysis: Analysis, envelope: _Envelope) -> None:
        self._metric = metric
        self._losses = metric.losses(analysis)
        self.keys = item = np.flatnonzero(envelope.place >= 0)
        self._place = envelope.place[item]
        self._case = envelope.case[item]
        self._sections = metric.stress.critical_sections(
            analysis.design, envelope.forces[item], self._case, item
        )
        self.members = self._sections.members
        self.values = envelope.values[item]
        #: (n,) the number of each demand's loss
        self.lost = self._losses.blocks.lost[self._place]

    def with_sections(self, which: Ints, candidates: Candidates) -> Floats:
        stress = self._metric.stress
        return self._sections.values(
            which, stress.capacities(candidates.sections), candidates.index, stress.sign
        )

    def redistribution(self, sensitivity: Sensitivity, which: Ints) -> Floats:
        return self._rates(sensitivity).of(self._place[which], self._functionals(which))

    def weighted_redistribution(self, sensitivity: Sensitivity, which: Ints, weights: Floats) -> Floats:
        return self._rates(sensitivity).weighted(self._place[which], self._functionals(which), weights)

    def _rates(self, sensitivity: Sensitivity) -> LossRates:
        return LossRates(sensitivity, self._losses, self._metric.dynamic_factor)

    def _functionals(self, which: Ints) -> Functionals:
        return self._metric.stress.functionals(
            self._sections.take(which), self._losses.intact, self._case[which]
        )


class LossStress(SegmentsAfterLoss):
    """The greatest normal stress after any one loss."""

    inner_kind = Stress

    @cached_property
    def inner(self) -> Stress:
        return Stress(self.goal, self.bench)

    @property
    def stress(self) -> Stress:
        return self.inner

    def linearised(
        self, sensitivity: Sensitivity, states: DamagedStates, state: Ints, item: Ints
    ) -> tuple[Functionals, Floats]:
        sections = self.sections_in(sensitivity.analysis, states, state, item)
        functionals = self.stress.functionals(
            sections, self.losses(sensitivity.analysis).intact, states.cases[state]
        )
        return functionals, self.stress.own_rates(sensitivity, sections)

    def frozen(self, analysis: Analysis, worst: FrozenLosses) -> Demands:
        return worst
