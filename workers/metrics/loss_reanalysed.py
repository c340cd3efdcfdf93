"""Any metric after any one loss, by an analysis of each damaged structure."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Floats, Ints
from workers.errors import Mechanism
from workers.metrics.damaged import Damaged, damage_bench
from workers.metrics.loss_metric import InnerAfterLoss
from workers.metrics.member_check import Demands, MemberCheck
from workers.metrics.metric import Locations, Metric
from workers.problem.variables import Candidates
from workers.robustness.critical import LossOutcome, Verdict
from workers.sensitivity import Sensitivity

#: Beyond this many pieces, each loss and case keeps only its worst.
_MOST_PIECES = 200_000


@dataclass(frozen=True, eq=False)
class _Survey:
    """One design after each of its losses."""

    verdict: Verdict
    pieces: Floats  #: in the metric's `shape`
    worst_loss: Ints  #: (m,) for each member, if the inner metric's pieces are read in members; else -1


class ReanalysedLoss(InnerAfterLoss):
    """The pieces are (loss, case, item), for an inner metric whose own are (case, item)."""

    @cached_property
    def inner(self) -> Metric:
        return self.inner_kind(self.goal, self.bench)

    @property
    def items(self) -> int:
        """The inner metric's pieces in one case."""
        return len(self.members)

    @cached_property
    def shape(self) -> tuple[int, int, int]:
        """With panels, the items can differ from one damaged structure to the next."""
        losses, cases = len(self.losable), len(self.goal.cases)
        keeps_all = losses * cases * self.items <= _MOST_PIECES and self.structure.panels is None
        return losses, cases, self.items if keeps_all else 1

    def kept(self, values: Floats) -> Floats:
        """The pieces that stand for the inner metric's (s, items)."""
        return values if values.shape[1] == self.shape[2] else values.max(axis=1, keepdims=True, initial=0)

    def verdict(self, analysis: Analysis) -> Verdict:
        return self._survey(analysis).verdict

    def compute(self, analysis: Analysis) -> Floats:
        verdict = self.verdict(analysis)
        if len(verdict.critical):
            return np.full(np.prod(self.shape), np.inf)
        if not len(verdict.lost):
            intact = self.kept(self.inner.pieces(analysis).reshape(self.shape[1], -1))
            return np.tile(intact.ravel(), self.shape[0])
        return self.after_losses(analysis).ravel()

    def gradient(self, sensitivity: Sensitivity, which: Ints) -> Floats:
        analysis = sensitivity.analysis
        if not len(self.verdict(analysis).lost):
            return self.inner.gradient(sensitivity, self._inner_pieces(self.inner, analysis, which))
        return self.gradient_after_losses(sensitivity, which)

    def clusters(self, which: Ints) -> Ints:
        return which // self.shape[2]

    def locate(self, analysis: Analysis, which: Ints) -> Locations:
        verdict = self.verdict(analysis)
        if not len(verdict.lost):
            return self.inner.locate(analysis, self._inner_pieces(self.inner, analysis, which))
        if len(verdict.critical):
            return Locations(lost=np.full(len(which), verdict.critical[0]))
        lost, case, _ = np.unravel_index(which, self.shape)
        places = self.locate_after_losses(analysis, which)
        return Locations(places.members, places.nodes, np.array(self.goal.cases)[case], self.losable[lost])

    def clause(self, analysis: Analysis, piece: int) -> str | None:
        which = np.array([piece])
        verdict = self.verdict(analysis)
        if type(self.inner).clause is Metric.clause or len(verdict.critical):
            return None
        for _, inner, damaged, pieces in self._each_loss(analysis, which):
            return inner.clause(damaged.analysis, int(pieces[0]))
        return self.inner.clause(analysis, int(self._inner_pieces(self.inner, analysis, which)[0]))

    def after_losses(self, analysis: Analysis) -> Floats:
        """The pieces in their `shape`, for a design that has losses and survives them."""
        return self._survey(analysis).pieces

    def gradient_after_losses(self, sensitivity: Sensitivity, which: Ints) -> Floats:
        gradient = np.zeros((len(which), sensitivity.count))
        for at, inner, damaged, pieces in self._each_loss(sensitivity.analysis, which):
            gradient[at] = inner.gradient(damaged.sensitivity(sensitivity), pieces)
        return gradient

    def locate_after_losses(self, analysis: Analysis, which: Ints) -> Locations:
        """The members or nodes of some pieces."""
        found = self.inner.locate(analysis, np.zeros(len(which), np.int64))
        for at, inner, damaged, pieces in self._each_loss(analysis, which):
            own = inner.locate(damaged.analysis, pieces)
            for places, some in (found.members, own.members), (found.nodes, own.nodes):
                if places is not None and some is not None:
                    places[at] = some
        return found

    def damaged(self, analysis: Analysis, lost: int) -> tuple[Metric, Damaged]:
        """The inner metric for damaged structures, and one of those."""
        bench = damage_bench(analysis.drawn, self.losable, self.goal.cases)
        damaged = Damaged(analysis, bench, lost, self.dynamic_factor, loads_stay=self.loads_stay)
        return self.inner.twin(bench), damaged

    def _each_loss(self, analysis: Analysis, which: Ints) -> Iterator[tuple[Ints, Metric, Damaged, Ints]]:
        """For each loss that the design can suffer: places in `which`, and their pieces in that structure."""
        lost = self.losable[which // (self.shape[1] * self.shape[2])]
        for number in np.intersect1d(lost, self.verdict(analysis).lost).tolist():
            at = np.flatnonzero(lost == number)
            inner, damaged = self.damaged(analysis, number)
            yield at, inner, damaged, self._inner_pieces(inner, damaged.analysis, which[at])

    def _inner_pieces(self, inner: Metric, analysis: Analysis, which: Ints) -> Ints:
        _, case, item = np.unravel_index(which, self.shape)
        values = inner.pieces(analysis).reshape(self.shape[1], -1)
        if values.shape[1] != self.shape[2]:
            item = values.argmax(axis=1)[case]
        return np.asarray(case * values.shape[1] + item)

    def _survey(self, analysis: Analysis) -> _Survey:
        return analysis.once((_Survey, self), lambda: self._analyse_each(analysis))

    def _analyse_each(self, analysis: Analysis) -> _Survey:
        verdict = self.first_order_verdict(analysis)
        pieces = np.zeros(self.shape)
        worst, worst_loss = np.zeros(len(self.mesh.shapes)), np.full(len(self.mesh.shapes), -1)
        outcomes = verdict.outcomes.copy()
        for place, lost in enumerate([] if len(verdict.critical) else verdict.lost.tolist()):
            inner, damaged = self.damaged(analysis, lost)
            try:
                values = inner.pieces(damaged.analysis).reshape(self.shape[1], -1)
            except Mechanism as error:
                outcomes[place] = LossOutcome.of(error)
                continue
            pieces[np.searchsorted(self.losable, lost)] = self.kept(values)
            members = inner.locate(damaged.analysis, np.arange(values.shape[1])).members
            if members is not None:
                own = np.zeros(len(worst))
                np.maximum.at(own, members, values.max(axis=0))
                worst_loss[own > worst] = lost
                worst = np.maximum(worst, own)
        return _Survey(Verdict(verdict.lost, outcomes), pieces, worst_loss)


class ReanalysedCheck(ReanalysedLoss, MemberCheck):
    """The same for an inner `MemberCheck`. Each member has the demands of its worst loss."""

    def demands(self, analysis: Analysis, retained: Ints) -> Demands:
        worst_loss = self._survey(analysis).worst_loss
        parts = []
        for lost in np.unique(worst_loss[worst_loss >= 0]).tolist():
            inner, damaged = self.damaged(analysis, lost)
            assert isinstance(inner, MemberCheck)
            demands = inner.demands(damaged.analysis, retained[:0])
            parts.append(_Part(damaged, demands, np.flatnonzero(worst_loss[demands.members] == lost)))
        return _DamagedDemands(parts) if parts else self.intact_demands(analysis)

    def intact_demands(self, analysis: Analysis) -> Demands:
        """The demands of a design that has nothing to lose."""
        assert isinstance(self.inner, MemberCheck)
        return self.inner.demands(analysis, np.empty(0, np.int64))


@dataclass(frozen=True, eq=False)
class _Part:
    damaged: Damaged
    demands: Demands
    chosen: Ints  #: those of the demands for whose members this loss is the worst


class _DamagedDemands(Demands):
    """Some demands of each of several damaged structures."""

    def __init__(self, parts: list[_Part]) -> None:
        self._parts = parts
        self._part = np.repeat(np.arange(len(parts)), [len(part.chosen) for part in parts])
        self._own = np.concatenate([part.chosen for part in parts])
        self.keys = np.concatenate([part.demands.keys[part.chosen] for part in parts])
        self.members = np.concatenate([part.demands.members[part.chosen] for part in parts])
        self.values = np.concatenate([part.demands.values[part.chosen] for part in parts])

    def with_sections(self, which: Ints, candidates: Candidates) -> Floats:
        values = np.empty((len(which), candidates.index.shape[1]))
        for at, part in self._by_part(which):
            values[at] = part.demands.with_sections(self._own[which[at]], candidates.of_members(at))
        return values

    def redistribution(self, sensitivity: Sensitivity, which: Ints) -> Floats:
        rates = np.zeros((len(which), sensitivity.count))
        for at, part in self._by_part(which):
            rates[at] = part.demands.redistribution(
                part.damaged.sensitivity(sensitivity), self._own[which[at]]
            )
        return rates

    def weighted_redistribution(self, sensitivity: Sensitivity, which: Ints, weights: Floats) -> Floats:
        rates = np.zeros(sensitivity.count)
        which, weights = which[weights != 0], weights[weights != 0]
        for at, part in self._by_part(which):
            own = part.damaged.sensitivity(sensitivity)
            rates += part.demands.weighted_redistribution(own, self._own[which[at]], weights[at])
        return rates

    def _by_part(self, which: Ints) -> Iterator[tuple[Ints, _Part]]:
        for number in np.unique(self._part[which]).tolist():
            yield np.flatnonzero(self._part[which] == number), self._parts[number]
