"""One job: which moves are tried, and in what order."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, islice, zip_longest

import numpy as np

from workers.arrays import Floats
from workers.evaluator import Evaluator
from workers.jobs import Job, Refinement, Score, Stop
from workers.problem import Choice, Presence, Range, SupportChoice
from workers.refine.aim import Aim, objectives
from workers.refine.convex import approach
from workers.refine.discrete import descend
from workers.refine.forecast import Forecast
from workers.refine.scout import scout
from workers.refine.sizing import Sizing
from workers.refine.spread import extend_front, slide
from workers.refine.sqp import MOST_VARIABLES, converge
from workers.refine.terms import Terms
from workers.refine.topology import other_members, other_supports, repair
from workers.refine.trail import Point, Trail


def work(evaluator: Evaluator, job: Job, report: Callable[[Score], None]) -> Score:
    """Score the proposal and refine it, reporting each design as it comes. Returns the best of them.

    `report` may raise `Stop` to end the job.
    """
    trail = Trail(evaluator, job, report)
    strategy = _Strategy(trail, job.refinement) if job.refinement else None
    with suppress(Stop):
        proposal = trail.visit(job.x)
        if strategy:
            strategy.refine(proposal)
    return strategy.best() if strategy else trail.scores[0]


class _Strategy:
    def __init__(self, trail: Trail, refinement: Refinement) -> None:
        self._trail, self._problem, self._refinement = trail, trail.problem, refinement
        self._random = np.random.default_rng(refinement.seed)
        self._aim: Aim | None = None
        variables = self._problem.variables
        switched = [isinstance(variable, Presence | SupportChoice) for variable in variables]
        self._sized = np.flatnonzero(np.logical_not(switched))
        self._has_members = any(isinstance(variable, Presence) for variable in variables)
        self._has_ranges = any(isinstance(variable.domain, Range) for variable in variables)
        self._has_lists = self._has_members or any(
            isinstance(variables[n].domain, Choice) for n in self._sized
        )

    def best(self) -> Score:
        scores, aim = self._trail.scores, self._aim
        return min(scores, key=lambda score: aim.rank(self._problem, score)) if aim else scores[0]

    def refine(self, point: Point) -> None:
        trail, random, leaders = self._trail, self._random, self._refinement.leaders
        single = len(self._problem.objectives) == 1
        frozen: tuple[int, ...] = ()
        if single and len(leaders) and len(self._sized) and random.random() < 0.6:
            x, frozen = self._escape(leaders[0])
            point = trail.visit(x) if trail.is_new(x) else point
        elif not single and len(leaders) and random.random() < 0.8:
            point = scout(trail, point, self._refinement, random)
        point = repair(trail, point, random)
        if point.usable and single:
            self._one_objective(point, frozen)
        elif point.usable:
            self._several_objectives(point)

    def _escape(self, best: Floats) -> tuple[Floats, tuple[int, ...]]:
        """Leave the best design's basin: send a group or two to a bound, and stir the others a little.

        Local optima differ in which members carry the load, and a slope does not lead from one to the next.
        """
        random, variables, x = self._random, self._problem.variables, best.copy()
        count = min(len(self._sized), int(random.integers(1, 3)))
        chosen = random.choice(self._sized, count, replace=False).tolist()
        for number in self._sized.tolist():
            domain = variables[number].domain
            low, high = (
                (domain.low, domain.high) if isinstance(domain, Range) else (0, len(domain.labels) - 1)
            )
            if number in chosen:
                x[number] = high if x[number] == low or random.random() < 0.2 else low
            elif isinstance(domain, Range):
                x[number] = domain.stepped(x[number], 0.05 * random.normal())
        return x, tuple(chosen)

    def _one_objective(self, point: Point, frozen: tuple[int, ...]) -> None:
        point = self._size(point, self._aim_from(point), frozen, patience=6)
        while (better := self._change_topology(point, self._aim_from(point))) is not None:
            point = better
        if self._has_ranges:
            sizing = Sizing(self._trail, self._aim_from(point), point)
            large = len(sizing.free) > MOST_VARIABLES
            converge(sizing, *approach(sizing, point, 150 if large else 0, 1e-6))

    def _aim_from(self, point: Point) -> Aim:
        self._aim = Aim.below(objectives(self._problem, point.score))
        return self._aim

    def _size(self, point: Point, aim: Aim, frozen: tuple[int, ...] = (), patience: int = 2) -> Point:
        """Near the best sizes for this design's members and supports."""
        if self._has_ranges:
            if frozen:
                point, _ = approach(Sizing(self._trail, aim, point, frozen), point, 6, 1e-2)
            last, best = approach(Sizing(self._trail, aim, point), point, 2 * patience + 3, 2e-3)
            point = best if self._has_lists or len(self._sized) < len(point.x) else last
        return descend(self._trail, aim, point, self._random, patience) if self._has_lists else point

    def _change_topology(self, point: Point, aim: Aim) -> Point | None:
        """The first change of members or supports that pays once the design has been sized for it."""
        trail, problem = self._trail, self._problem
        members: Iterator[Floats] = iter(())
        if self._has_members:
            members = other_members(Forecast(Terms(trail.evaluator.metrics, aim, point), point, self._random))
        mixed = chain.from_iterable(zip_longest(other_supports(problem, point.x, self._random), members))
        for x in islice((x for x in mixed if x is not None and trail.is_new(x)), 12):
            changed = trail.visit(x)
            if changed.usable and len(self._sized) and changed.score.violation < 1 + point.score.violation:
                changed = self._size(changed, aim, patience=1)
            if aim.rank(problem, changed.score) < aim.rank(problem, point.score):
                return changed
        return None

    def _several_objectives(self, point: Point) -> None:
        trail, random, front = self._trail, self._random, self._refinement.front
        values = objectives(self._problem, point.score)
        aim = self._aim = Aim.on_front(values, front, random)
        lag = ((values - front) / aim.scale).min(axis=1).max(initial=0)
        if aim.at_an_end or self._has_ranges:
            point = self._size(point, aim, patience=1)
        elif lag > 0.05 or not point.score.feasible:  # Go to the front by the shortest way.
            point = self._size(point, Aim(values, aim.scale), patience=1)
        if self._has_ranges:
            point = slide(trail, point, front, random, 2 if self._has_lists else 20)
        if self._has_lists:
            extend_front(trail, point, front, random)
