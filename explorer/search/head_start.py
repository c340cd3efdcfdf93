"""The designs that a search begins with, when an earlier study or the user has supplied some."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from explorer.pareto import nondominated, spread
from workers.arrays import Flags, Floats
from workers.jobs import Score
from workers.problem import FEASIBILITY_TOLERANCE, Problem

#: Sizing a violation away is taken to cost this share of it in each objective. It is a low guess, since one
#: limit governs only part of a structure, and a design that has been refined before is the better start.
_COST_OF_VIOLATION = 0.25
#: With several objectives, refinement starts from so many seeds along the front.
_STARTS_ON_A_FRONT = 12


@dataclass(frozen=True, eq=False)
class Seeds:
    """k designs, the most promising first, with what the store knows of them."""

    x: Floats  #: (k, variables)
    is_stored: Flags
    values: Floats  #: (k, goals); NaN unless stored
    violation: Floats  #: NaN unless stored and solved
    #: The store's own refinement has reached a feasible design, and the search can go on from there.
    have_served: bool = False


class HeadStart:
    """Hands out the seeds that have no score yet, and after them the best of all as starts for refinement."""

    def __init__(self, problem: Problem, seeds: Seeds) -> None:
        self._senses = np.array([goal.sense for goal in problem.objectives])
        self._x = seeds.x
        self._values = seeds.values.copy()
        self._violation = seeds.violation.copy()
        self._unscored = deque(np.flatnonzero(~seeds.is_stored).tolist())
        self._scoring: dict[int, int] = {}  # trial: seed
        self._starts: deque[int] | None = deque() if seeds.have_served else None

    def to_score(self, trial: int) -> Floats | None:
        if not self._unscored:
            return None
        self._scoring[trial] = seed = self._unscored.popleft()
        return np.asarray(self._x[seed])

    def finish(self, trial: int, score: Score | None) -> None:
        seed = self._scoring.pop(trial, None)
        if seed is not None and score is not None:
            self._values[seed] = score.values
            self._violation[seed] = score.violation

    @property
    def is_scoring(self) -> bool:
        return bool(self._scoring)

    def to_refine(self) -> Floats | None:
        """Ask only once no seed `is_scoring`."""
        if self._starts is None:
            self._starts = deque(self._most_promising())
        return np.asarray(self._x[self._starts.popleft()]) if self._starts else None

    def _most_promising(self) -> list[int]:
        solved = np.flatnonzero(np.isfinite(self._violation))
        if not len(solved):
            return []
        costs = self._values[solved, : len(self._senses)] * self._senses
        excess = np.where(self._violation[solved] > FEASIBILITY_TOLERANCE, self._violation[solved], 0)
        costs = costs + _COST_OF_VIOLATION * excess[:, None] * np.abs(costs)
        front = nondominated(costs)
        count = _STARTS_ON_A_FRONT if len(self._senses) > 1 else 1
        return list(solved[front[spread(costs[front], count)]].tolist())
