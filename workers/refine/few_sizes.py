"""Refinement with dense gradients: CONLIN and SQP for continuous variables, tabu search for the others."""

import numpy as np

from workers.arrays import Floats, Ints
from workers.jobs import Refinement
from workers.problem import Range
from workers.refine.continuous.conlin import conlin
from workers.refine.continuous.sqp import sqp
from workers.refine.continuous.subspace import Subspace
from workers.refine.discrete.tabu import tabu_search
from workers.refine.draws import some
from workers.refine.front import fill_gaps, pareto_local_search
from workers.refine.regime import MOST_SWITCHED
from workers.refine.scalarisation import Scalarisation, objectives
from workers.refine.shape.mixed import MixedSearch
from workers.refine.strategy import HASTY, MOST_GAPS, PATIENT, Strategy
from workers.refine.topology import repair
from workers.refine.trail import Iterate, Trail

#: A job leaves its proposal for a kick of the best design this often.
_KICKS = 0.6
#: A kick sends a size to its upper bound this often, else to its lower; and stirs the others by this much.
_KICKS_UP, _STIR = 0.2, 0.05
#: CONLIN's steps and tolerance while the kicked sizes are held, its tolerance afterwards, and both for a gap.
_HELD_STEPS, _HELD_TOLERANCE, _TOLERANCE, _GAP_STEPS, _GAP_TOLERANCE = 6, 1e-2, 2e-3, 4, 2e-4
#: A design further than this behind the front, in its ranges, is first brought up to it.
_LAGGING = 0.05
#: The gaps that a job fills by sizing if it has listed options to try too.
_FEW_GAPS = 2
#: With positions and lists: the relaxed steps for each unit of patience, and the patience of the last walk.
_MIXED_STEPS, _WALKING = 4, 12


class FewSizes(Strategy):
    def __init__(self, trail: Trail, refinement: Refinement) -> None:
        super().__init__(trail, refinement)
        continuous = trail.problem.continuous
        self._has_ranges = bool(continuous.any())
        #: The variables that have a slope.
        self._smooth = np.union1d(self._sized, self._positions)
        self._has_lists = bool(len(self._members)) or not continuous[self._smooth].all()
        self._is_mixed = bool(len(self._positions)) and not continuous[self._smooth].all()

    def _one_objective(self, proposal: Iterate) -> None:
        trail, leaders = self._trail, self._refinement.leaders
        iterate, held = proposal, np.empty(0, np.int64)
        if (
            len(leaders)
            and len(self._sized)
            and not self._refinement.is_warm
            and self._random.random() < _KICKS
        ):
            x, held = self._kick(leaders[0])
            iterate = trail.visit(x) if trail.is_new(x) else iterate
        iterate = repair(trail, iterate, self._random)
        if not iterate.usable:
            return
        scalarisation = self._below(iterate)
        if len(held):
            others = Subspace(trail, scalarisation, iterate, np.setdiff1d(self._smooth, held))
            iterate = conlin(others, iterate, _HELD_STEPS, _HELD_TOLERANCE).last
        self._finish(self._improve_topology(self._size(iterate, scalarisation, PATIENT)))

    def _converge(self, iterate: Iterate) -> None:
        self._finish(self._size(iterate, self._below(iterate), PATIENT))

    def _finish(self, iterate: Iterate) -> None:
        below = self._below(iterate)
        if self._is_mixed:
            iterate = MixedSearch(self._trail, below, self._smooth, self._random).walk(iterate, _WALKING)
        sqp(Subspace(self._trail, below, iterate, self._smooth), iterate, iterate)

    def _kick(self, best: Floats) -> tuple[Floats, Ints]:
        """A design outside the best one's basin, and the one or two sizes that it has at a bound.

        Local optima differ in which members carry the load, and a slope does not lead from one to the next.
        Lourenço, Martin and Stützle, "Iterated local search" (2003).
        """
        random, x = self._random, best.copy()
        kicked = random.choice(self._sized, min(len(self._sized), int(random.integers(1, 3))), replace=False)
        for number in self._smooth.tolist():
            domain = self._problem.variables[number].domain
            low, high = domain.limits
            if number in kicked:
                x[number] = high if x[number] == low or random.random() < _KICKS_UP else low
            elif isinstance(domain, Range):
                x[number] = domain.stepped(x[number], _STIR * random.normal())
        return x, kicked

    def _free(self) -> Ints:
        held = np.setdiff1d(self._members, some(self._members, MOST_SWITCHED, self._random))
        held = np.union1d(held, self._positions[self._problem.continuous[self._positions]])
        return np.delete(np.arange(len(self._problem.variables)), held)

    def _size(self, iterate: Iterate, scalarisation: Scalarisation, patience: int) -> Iterate:
        if self._is_mixed:
            return self._size_and_move(iterate, scalarisation, patience)
        if self._has_ranges:
            subspace = Subspace(self._trail, scalarisation, iterate, self._smooth)
            outcome = conlin(subspace, iterate, 2 * patience + 3, _TOLERANCE)
            # SQP goes on best from the last step, even if that is not quite feasible.
            only_sqp_follows = len(subspace.free) == len(iterate.x)
            iterate = outcome.last if only_sqp_follows else outcome.best
        if self._has_lists:
            iterate = tabu_search(self._trail, scalarisation, iterate, self._free(), self._random, patience)
        return iterate

    def _size_and_move(self, iterate: Iterate, scalarisation: Scalarisation, patience: int) -> Iterate:
        """For positions with lists. The sizes go first: the slope of a design far from sized leads astray."""
        trail, random = self._trail, self._random
        if len(self._sized) and patience > HASTY:
            iterate = MixedSearch(trail, scalarisation, self._sized, random).descend(iterate, patience)
        search = MixedSearch(trail, scalarisation, self._smooth, random)
        iterate = search.walk(search.descend(iterate, _MIXED_STEPS * patience), HASTY)
        if len(self._members) or not iterate.score.feasible:
            iterate = tabu_search(trail, scalarisation, iterate, self._free(), random, patience)
        return iterate

    def _several_objectives(self, iterate: Iterate) -> None:
        trail, random, front = self._trail, self._random, self._refinement.front
        values = objectives(self._problem, iterate.score)
        scalarisation = self._scalarisation = Scalarisation.on_front(values, front, random)
        lag = ((values - front) / scalarisation.scale).min(axis=1).max(initial=0)
        if scalarisation.at_an_end or self._has_ranges:
            iterate = self._size(iterate, scalarisation, HASTY)
        elif lag > _LAGGING or not iterate.score.feasible:  # Go to the front by the shortest way.
            iterate = self._size(iterate, Scalarisation(values, scalarisation.scale), HASTY)
        if self._has_ranges:
            gaps = _FEW_GAPS if self._has_lists else MOST_GAPS
            iterate = fill_gaps(trail, iterate, front, random, gaps, self._size_for_gap)
        if self._has_lists:
            pareto_local_search(trail, iterate, np.union1d(self._free(), self._positions), front, random)

    def _size_for_gap(self, scalarisation: Scalarisation, iterate: Iterate) -> Iterate:
        if self._is_mixed:
            return self._size(iterate, scalarisation, HASTY)
        subspace = Subspace(self._trail, scalarisation, iterate, self._smooth)
        return conlin(subspace, iterate, _GAP_STEPS, _GAP_TOLERANCE).best
