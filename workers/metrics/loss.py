"""Static metrics after any one loss, as updates of the intact response."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Flags, Floats, Ints
from workers.linalg.products import compact, times
from workers.mechanics.response import Response
from workers.metrics.loss_gradient import LossRates, state_blocks
from workers.metrics.loss_metric import InnerAfterLoss, blocks_of, geometric_outcomes
from workers.metrics.metric import Locations, StaticMetric
from workers.metrics.movement import Displacement
from workers.reanalysis.solver import BLOCK
from workers.robustness.critical import Outcome, Verdict, left_limp
from workers.robustness.loss import Losses
from workers.sensitivity import Functionals, Sensitivity

#: Beyond this many pieces, each loss and case keeps only its worst.
_MOST_PIECES = 200_000
#: The adjoints of the readings may take so many blocks of memory.
_ADJOINT_BLOCKS = 4


@dataclass(frozen=True, eq=False)
class DamagedStates:
    """s states of the structure, each after one loss and in one case."""

    places: Ints  #: (s,) among the losses that the design can suffer
    lost: Ints  #: (s,) the numbers of those losses
    cases: Ints  #: (s,) places in the workbench's
    readings: Floats  #: (s, w) of the inner metric
    #: A response with the same influence on the readings: the intact one, unless the loss leaves more idle.
    like: Response


class AfterLoss(InnerAfterLoss):
    """A static metric after any one loss. The pieces are (loss, case, item of the inner metric)."""

    inner_kind: ClassVar[type[StaticMetric]]

    @abstractmethod
    def linearised(
        self, sensitivity: Sensitivity, states: DamagedStates, state: Ints, item: Ints
    ) -> tuple[Functionals, Floats | float]:
        """r items, each in its `state`: their part that is linear in the response, and the rest's rates."""

    def reduce(self, analysis: Analysis, states: DamagedStates) -> Floats:
        """The inner metric's pieces, (s, items)."""
        return self.inner.reduce(analysis.design, states.readings, states.cases, states.lost)

    def observe(self, analysis: Analysis, states: DamagedStates, values: Floats) -> None:
        """A hook that is given each block of states, with their pieces, as those are computed."""

    @cached_property
    def inner(self) -> StaticMetric:
        return self.inner_kind(self.goal, self.bench)

    def losses(self, analysis: Analysis) -> Losses:
        blocks = blocks_of(analysis, self.losable)
        key = Losses, blocks, self.loads_stay
        return analysis.once(key, lambda: Losses(blocks, analysis.response, loads_stay=self.loads_stay))

    def verdict(self, analysis: Analysis) -> Verdict:
        return analysis.once((Verdict, self), lambda: self._judge(analysis))

    def compute(self, analysis: Analysis) -> Floats:
        verdict = self.verdict(analysis)
        pieces = np.zeros(self._shape)
        if len(verdict.critical):
            return np.full(pieces.size, np.inf)
        cases = len(self.inner.cases)
        if not len(verdict.lost):
            pieces[:] = self._kept(self.inner.pieces(analysis).reshape(cases, -1))
            return pieces.ravel()
        for states in self._every_state(analysis):
            values = self.reduce(analysis, states)
            self.observe(analysis, states, values)
            at = np.searchsorted(self.losable, states.lost[::cases])
            pieces[at] = self._kept(values).reshape(len(at), *self._shape[1:])
        return pieces.ravel()

    def gradient(self, sensitivity: Sensitivity, which: Ints) -> Floats:
        """The derivatives of the inner metric's pieces on the damaged structures, all in a few blocks."""
        analysis = sensitivity.analysis
        losses = self.losses(analysis)
        if not len(losses.blocks.lost):
            return self.inner.gradient(sensitivity, self._of_intact(analysis, which))
        rates = LossRates(sensitivity, losses, self.dynamic_factor)
        gradient = np.zeros((len(which), sensitivity.count))
        for at, states, change, state, item in self._states_of(analysis, which, rates.width):
            functionals, own = self.linearised(sensitivity, states, state, item)
            gradient[at] = rates.in_states(states.places, change, state, functionals) + own
        return gradient

    def clusters(self, which: Ints) -> Ints:
        return which // self._shape[2]

    def locate(self, analysis: Analysis, which: Ints) -> Locations:
        verdict = self.verdict(analysis)
        if not len(verdict.lost):
            return self.inner.locate(analysis, self._of_intact(analysis, which))
        lost, case, items = (np.array(index) for index in np.unravel_index(which, self._shape))
        if len(verdict.critical):
            return Locations(lost=np.full(len(which), verdict.critical[0]))
        if self._shape[2] < self.inner.items:
            for at, _, _, _, item in self._states_of(analysis, which, len(analysis.solver.weights)):
                items[at] = item
        places = self.inner.locate_items(items)
        return Locations(places.members, places.nodes, np.array(self.goal.cases)[case], self.losable[lost])

    def _judge(self, analysis: Analysis) -> Verdict:
        blocks = blocks_of(analysis, self.losable)
        outcomes = geometric_outcomes(analysis, blocks, loads_stay=self.loads_stay)
        limp = left_limp(
            blocks, outcomes == Outcome.SURVIVES, lambda: (self.losses(analysis), self.inner.cases)
        )
        outcomes[limp] = Outcome.NO_STIFFNESS
        return Verdict(blocks.lost, outcomes)

    @cached_property
    def _shape(self) -> tuple[int, int, int]:
        losses = len(self.losable)
        cases = len(self.inner.cases)
        items = self.inner.items
        return losses, cases, items if losses * cases * items <= _MOST_PIECES else 1

    def _kept(self, values: Floats) -> Floats:
        return values if values.shape[1] == self._shape[2] else values.max(axis=1, keepdims=True, initial=0)

    def _of_intact(self, analysis: Analysis, which: Ints) -> Ints:
        """The inner metric's pieces that some pieces stand for, in a design with nothing to lose."""
        _, case, item = np.unravel_index(which, self._shape)
        if self._shape[2] < self.inner.items:
            item = self.inner.pieces(analysis).reshape(self._shape[1], -1).argmax(axis=1)[case]
        return np.asarray(case * self.inner.items + item)

    def _states_of(
        self, analysis: Analysis, which: Ints, width: int
    ) -> Iterator[tuple[Ints, DamagedStates, Floats, Ints, Ints]]:
        """In blocks: places in `which`, their states with the static Δd, and each one's state and item.

        Pieces whose loss the design cannot suffer are left out.
        """
        inner, losses = self.inner, self.losses(analysis)
        blocks = losses.blocks
        lost, case, kept = np.unravel_index(which, self._shape)
        suffered = np.flatnonzero(np.isin(self.losable[lost], blocks.lost))
        places = np.searchsorted(blocks.lost, self.losable[lost[suffered]])
        alone = np.where(self._is_special(losses)[places], places, -1)
        for group in np.unique(alone).tolist():
            at, own = suffered[alone == group], places[alone == group]
            like = analysis.response if group < 0 else losses.after(group, self.dynamic_factor)
            known = inner.readings(like)
            for pairs, first, state in state_blocks(
                losses, own, inner.cases[case[at]], max(width, known.shape[1])
            ):
                cases = inner.cases[case[at[first]]]
                moved, change = losses.changes(own[first], cases)
                readings = known[cases]
                if group < 0:
                    readings += self.dynamic_factor * times(compact(inner.influence(like)), moved)
                states = DamagedStates(own[first], blocks.lost[own[first]], cases, readings, like)
                item = kept[at[pairs]]
                if self._shape[2] < inner.items:
                    item = self.reduce(analysis, states).argmax(axis=1)[state]
                yield at[pairs], states, change, state, item

    def _is_special(self, losses: Losses) -> Flags:
        """The losses that are read from a whole response of their own."""
        return np.asarray(losses.blocks.ill_conditioned | losses.blocks.is_singular)

    def _every_state(self, analysis: Analysis) -> Iterator[DamagedStates]:
        """Every loss in every case, in blocks of whole losses."""
        inner, losses = self.inner, self.losses(analysis)
        response, lost = analysis.response, losses.blocks.lost
        count = len(inner.cases)
        special = self._is_special(losses)
        for place in np.flatnonzero(special).tolist():
            after, places = losses.after(place, self.dynamic_factor), np.full(count, place)
            yield DamagedStates(places, lost[places], inner.cases, inner.readings(after)[inner.cases], after)

        ordinary = np.flatnonzero(~special)
        influence = compact(inner.influence(response))
        intact = inner.readings(response)
        # A few readings are cheaper by their adjoints, which serve every loss at once.
        width, size = influence.shape
        by_adjoint = width < len(ordinary) * count and width * size <= _ADJOINT_BLOCKS * BLOCK
        adjoints = analysis.solver.solve(influence.toarray()).T.copy() if by_adjoint else None
        step = max(1, BLOCK // (count * max(width, 1 if by_adjoint else size, inner.items)))
        for first in range(0, len(ordinary), step):
            places = np.repeat(ordinary[first : first + step], count)
            cases = np.tile(inner.cases, len(places) // count)
            release = losses.release(places, cases)
            if adjoints is None:
                change = times(influence, losses.moved(release))
            else:
                change = release.loads @ adjoints
                if release.shifts is not None:
                    change += release.shifts @ influence.T
            if self.dynamic_factor != 1:
                change *= self.dynamic_factor
            yield DamagedStates(places, lost[places], cases, change + intact[cases], response)


class LossDisplacement(AfterLoss):
    """The greatest displacement after any one loss."""

    inner_kind = Displacement

    @cached_property
    def inner(self) -> Displacement:
        return Displacement(self.goal, self.bench)

    def linearised(
        self, sensitivity: Sensitivity, states: DamagedStates, state: Ints, item: Ints
    ) -> tuple[Functionals, float]:
        on_u = self.inner.slopes(states.like, states.readings, state, item)
        return Functionals(states.cases[state], on_u), 0.0
