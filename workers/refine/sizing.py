"""The continuous variables of a design, as logarithms."""

import numpy as np

from workers.arrays import Floats, Ints
from workers.problem import Range
from workers.refine.aim import Aim
from workers.refine.levers import levers
from workers.refine.terms import Terms
from workers.refine.trail import Point, Trail
from workers.sensitivity import Sensitivity

#: Steps aim this far inside each bound, so that rounding does not leave them outside.
MARGIN = 2e-7


class Sizing:
    """Holds all other variables, and those in `frozen`, at their values in `start`."""

    def __init__(self, trail: Trail, aim: Aim, start: Point, frozen: tuple[int, ...] = ()) -> None:
        self.trail, self.aim, self._x = trail, aim, start.x
        ranges = {
            number: variable.domain
            for number, variable in enumerate(trail.problem.variables)
            if isinstance(variable.domain, Range) and number not in frozen
        }
        self.free = np.array(list(ranges), np.int64)
        self._limits = np.array([(domain.low, domain.high) for domain in ranges.values()]).reshape(-1, 2).T
        self.low, self.high = np.log(self._limits)
        self.terms = Terms(trail.evaluator.metrics, aim, start)

    def logarithms(self, point: Point) -> Floats:
        return np.asarray(np.clip(np.log(point.x[self.free]), self.low, self.high))

    def design(self, logarithms: Floats) -> Floats:
        x, (low, high) = self._x.copy(), self._limits
        at_low, at_high = logarithms < self.low + 1e-9, logarithms > self.high - 1e-9
        x[self.free] = np.where(at_low, low, np.where(at_high, high, np.exp(logarithms)))
        return x

    def gradient(self, point: Point, which: Ints) -> Floats:
        return self.terms.gradient(Sensitivity(point.analysis, levers(point.analysis, self.free)[0]), which)

    def better(self, one: Point, other: Point) -> Point:
        return min(one, other, key=lambda point: self.aim.rank(self.trail.problem, point.score))
