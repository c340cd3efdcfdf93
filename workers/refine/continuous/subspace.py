"""Some continuous variables of a design: sizes as logarithms, and positions on a scale to match."""

import numpy as np

from workers.arrays import Flags, Floats, Ints
from workers.problem import Role
from workers.refine.scalarisation import Scalarisation
from workers.refine.shape.scale import PositionScale
from workers.refine.terms import Terms
from workers.refine.trail import Iterate, Trail
from workers.sensitivity import Sensitivity

#: A logarithm this close to an end of its range is at that end.
_AT_THE_END = 1e-9


class Subspace:
    """Varies the continuous ones among the variables `free`, and holds all others as they are in `start`."""

    def __init__(self, trail: Trail, scalarisation: Scalarisation, start: Iterate, free: Ints) -> None:
        self.trail = trail
        self.scalarisation = scalarisation
        self.free = free[trail.problem.continuous[free]]
        self.terms = Terms.of(trail, scalarisation, start)
        self._x = start.x
        self._limits = trail.problem.limits[:, self.free]
        self.is_position = np.isin(self.free, trail.problem.numbers(Role.POSITIONS))
        self._sizes = self.free[~self.is_position]
        self._positions = PositionScale(start, self.free[self.is_position])
        self.low, self.high = np.log(np.where(self.is_position, 1.0, self._limits))
        self.low[self.is_position], self.high[self.is_position] = self._positions.low, self._positions.high

    def logarithms(self, iterate: Iterate) -> Floats:
        logarithms = np.log(np.where(self.is_position, 1.0, iterate.x[self.free]))
        logarithms[self.is_position] = self._positions.of(iterate.x)
        return np.asarray(np.clip(logarithms, self.low, self.high))

    def design(self, logarithms: Floats) -> Floats:
        x = self._x.copy()
        low, high = self._limits
        at_low = logarithms < self.low + _AT_THE_END
        at_high = logarithms > self.high - _AT_THE_END
        entries = np.exp(logarithms * ~self.is_position)
        entries[self.is_position] = self._positions.entries(logarithms[self.is_position])
        x[self.free] = np.where(at_low, low, np.where(at_high, high, entries))
        return x

    def gradient(self, iterate: Iterate, which: Ints, *, roughly: bool = False) -> Floats:
        """`roughly` is as for `shape_gradients`."""
        gradient = np.empty((len(which), len(self.free)))
        if len(self._sizes):
            sensitivity = Sensitivity(iterate.analysis, self.trail.space.directions(iterate.x, self._sizes))
            gradient[:, ~self.is_position] = self.terms.gradient(sensitivity, which)
        if self.is_position.any():
            gradient[:, self.is_position] = self._positions.of_terms(
                self.terms, iterate, which, roughly=roughly
            )
        return gradient

    def is_objective(self, which: Ints) -> Flags:
        return self.terms.limit(which) < self.terms.objectives

    def is_equality(self, which: Ints) -> Flags:
        return np.array([limit.is_equality for limit in self.terms.limits])[self.terms.limit(which)]

    def better(self, one: Iterate, other: Iterate) -> Iterate:
        return self.trail.better(self.scalarisation, one, other)
