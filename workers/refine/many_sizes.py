"""Refinement by resizing, whose cost grows only with members × options."""

import numpy as np

from workers.arrays import Flags, Floats, Ints
from workers.jobs import Score
from workers.refine.discrete.tabu import tabu_search
from workers.refine.draws import some
from workers.refine.front import fill_gaps
from workers.refine.regime import MOST_SWITCHED
from workers.refine.resizing.rounds import WholeSizing
from workers.refine.scalarisation import Scalarisation, objectives
from workers.refine.shape.starts import smoothly_moved
from workers.refine.strategy import HASTY, MOST_GAPS, PATIENT, Strategy
from workers.refine.topology import repair
from workers.refine.trail import Iterate

#: A job on many sizes ends after so many rounds that gain less than this in merit, or after one such round
#: that found only a few designs to try.
_IDLE_ROUNDS, _GAIN, _FEW_DESIGNS = 3, 1e-5, 10
#: If more than the sizes vary, it starts from its proposal at least this often.
_RESTARTS = 0.5
#: The most moves of the nodes in a first sizing, and in one that only has to show what a change is worth.
_SHIFTS, _HASTY_SHIFTS = 40, 5
#: Shapes have far-apart optima. A worker tries so many starts before it polishes any, and later polishes only
#: those within this share of the best design.
_FIRST_SHAPES, _SHAPE_LAG = 5, 0.03


class ManySizes(Strategy):
    def _one_objective(self, proposal: Iterate) -> None:
        """Go on from the best design while that pays, and else from the proposal."""
        trail, incumbent = self._trail, self._incumbent()
        if self._refinement.is_warm and proposal.usable:
            sizing = WholeSizing(trail, self._below(proposal), self._random)
            self._polish(sizing.nearby(proposal), sizing)
            return
        other_topology = len(self._sized) < len(proposal.x) and self._random.random() < _RESTARTS
        is_exploring = len(self._positions) > 0 and trail.memory.shapes < _FIRST_SHAPES
        other_topology |= is_exploring
        if incumbent is not None and not other_topology and not self._has_stalled(incumbent):
            iterate = trail.visit(incumbent)
            sizing = WholeSizing(trail, self._below(iterate), self._random)
            trail.memory.stalled = self._polish(iterate, sizing).x
            return
        if len(self._positions) and trail.memory.shapes:
            proposal = trail.visit(smoothly_moved(self._problem, proposal.x, self._random))
        iterate = repair(trail, proposal, self._random)
        if iterate.usable:
            sizing = WholeSizing(trail, self._below(iterate), self._random)
            iterate = self._improve_topology(self._switch_members(sizing.quickly(iterate, _SHIFTS)))
            trail.memory.shapes += 1
            if is_exploring or (len(self._positions) and self._lag(iterate) > _SHAPE_LAG):
                return
            if incumbent is None or not np.array_equal(iterate.x, incumbent):
                self._polish(iterate, sizing)

    def _converge(self, iterate: Iterate) -> None:
        sizing = WholeSizing(self._trail, self._below(iterate), self._random, self._in_use(iterate))
        self._polish(iterate, sizing, patience=1)

    def _in_use(self, iterate: Iterate) -> Flags:
        """The members (m,) that a design has. The sizes of the others mean nothing."""
        return iterate.analysis.bench.mesh.present(iterate.analysis.design)

    def _switch_members(self, iterate: Iterate) -> Iterate:
        """Add and remove many members at once while that pays, with the sizes held and then chosen anew."""
        while len(self._members):
            below = self._below(iterate)
            switched = tabu_search(self._trail, below, iterate, self._free(), self._random, PATIENT)
            if switched is iterate:
                break
            iterate = self._size(switched, below, HASTY)
        return iterate

    def _has_stalled(self, x: Floats) -> bool:
        stalled = self._trail.memory.stalled
        return stalled is not None and np.array_equal(x, stalled)

    def _polish(self, iterate: Iterate, sizing: WholeSizing, patience: int = _IDLE_ROUNDS) -> Iterate:
        """The design at which rounds of thorough sizing stop gaining."""
        idle = 0
        while idle < patience:
            before, left = iterate, self._trail.left
            iterate = sizing.thoroughly(before)
            eased = before.score.violation - iterate.score.violation
            if max(self._trail.gain(before, iterate), eased) > _GAIN:
                idle = 0
            else:
                idle += 1 if left - self._trail.left > _FEW_DESIGNS else _IDLE_ROUNDS
        return iterate

    def best(self) -> Score:
        best, memory, scalarisation = super().best(), self._trail.memory, self._scalarisation
        if len(self._problem.objectives) == 1 and scalarisation:
            known = [best] if memory.best is None else [memory.best, best]
            memory.best = min(known, key=lambda score: scalarisation.rank(self._problem, score))
        return best

    def _incumbent(self) -> Floats | None:
        """The best feasible design that the job was told of, or that this worker has found since."""
        own, refinement = self._trail.memory.best, self._refinement
        if own and own.feasible and (objectives(self._problem, own) < refinement.front).all():
            return own.x
        return refinement.leaders[0] if len(refinement.leaders) else None

    def _free(self) -> Ints:
        return some(self._members, MOST_SWITCHED, self._random)

    def _size(self, iterate: Iterate, scalarisation: Scalarisation, patience: int) -> Iterate:
        sizing = WholeSizing(self._trail, scalarisation, self._random, self._in_use(iterate))
        return sizing.quickly(iterate, _HASTY_SHIFTS)

    def _several_objectives(self, iterate: Iterate) -> None:
        values = objectives(self._problem, iterate.score)
        front = self._refinement.front
        self._scalarisation = Scalarisation.on_front(values, front, self._random)
        iterate = self._size(iterate, self._scalarisation, HASTY)
        fill_gaps(self._trail, iterate, front, self._random, MOST_GAPS, self._size_for_gap)

    def _size_for_gap(self, scalarisation: Scalarisation, iterate: Iterate) -> Iterate:
        return self._size(iterate, scalarisation, HASTY)
