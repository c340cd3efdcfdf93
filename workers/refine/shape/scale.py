"""Positions in units in which a step of 1 does about as much as one in the logarithm of a size."""

import numpy as np

from workers.arrays import Floats, Ints
from workers.problem import Range, Role
from workers.refine.terms import Terms
from workers.refine.trail import Iterate
from workers.shape_sensitivity import reaches, shape_gradients

#: The longest step of a position, in its unit. It keeps the two ends of a member from meeting.
POSITION_MOVE = 0.4
#: A unit is at least this share of the range, so that one short member does not bring the search to a stop.
_LEAST_UNIT = 0.05


class PositionScale:
    """Some positions. The unit of each moves a node by its shortest member's length in one design."""

    def __init__(self, iterate: Iterate, numbers: Ints) -> None:
        problem = iterate.analysis.drawn.problem
        self.numbers = numbers
        self._columns = np.searchsorted(problem.numbers(Role.POSITIONS), numbers)
        self._domains = [problem.variables[number].domain for number in numbers]
        low, high = (self._values(entries) for entries in problem.limits[:, numbers])
        widths = np.where(high > low, high - low, 1.0)
        own = reaches(iterate.analysis)[self._columns] if len(numbers) else widths
        self._units = np.clip(own, _LEAST_UNIT * widths, widths)
        self.low, self.high = low / self._units, high / self._units

    def of(self, x: Floats) -> Floats:
        """A design's positions, in units."""
        return np.asarray(self._values(x[self.numbers]) / self._units)

    def entries(self, scaled: Floats) -> Floats:
        """The entries of x that are nearest to some positions."""
        pairs = zip(self._domains, (scaled * self._units).tolist(), strict=True)
        return np.array([domain.nearest(value) for domain, value in pairs])

    def ladder(self, place: int, entry: float, steps: Floats) -> tuple[Floats, Floats]:
        """One position's distinct entries nearest to some `steps` from `entry`, and the steps that they are.

        `entry` itself is the first. A listed position always has its two neighbours among them.
        """
        domain, unit = self._domains[place], self._units[place]
        value = float(domain.values(np.array(entry)))
        entries = [domain.nearest(value + unit * step) for step in steps.tolist()]
        if not isinstance(domain, Range):
            entries += np.clip([entry - 1, entry + 1], *domain.limits).tolist()
        distinct = np.append(entry, np.setdiff1d(entries, [entry]))
        return distinct, (domain.values(distinct) - value) / unit

    def of_terms(self, terms: Terms, iterate: Iterate, which: Ints, *, roughly: bool = True) -> Floats:
        """The derivatives (len(which), positions) of some rising terms, per unit."""
        gradients = self.of_pieces(terms, iterate, roughly=roughly)
        return terms.rates(iterate.analysis, which, lambda number, pieces: gradients[number][pieces])

    def of_pieces(self, terms: Terms, iterate: Iterate, *, roughly: bool = True) -> list[Floats]:
        """For each limit, the derivatives (pieces, positions) of its metric, per unit."""
        metrics = list(dict.fromkeys(limit.metric for limit in terms.limits))
        gradients = shape_gradients(iterate.analysis, metrics, roughly=roughly)
        scaled = [each[:, self._columns] * self._units for each in gradients]
        return [scaled[metrics.index(limit.metric)] for limit in terms.limits]

    def _values(self, entries: Floats) -> Floats:
        pairs = zip(self._domains, entries, strict=True)
        return np.array([domain.values(np.asarray(entry)) for domain, entry in pairs], float)
