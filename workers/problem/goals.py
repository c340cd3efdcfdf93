"""What matters: objectives and constraints."""

import math
from dataclasses import dataclass

from workers.arrays import Ints, ReadOnly

#: A bound holds if it is exceeded by no more than this, relatively.
FEASIBILITY_TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Goal(ReadOnly):
    """A metric with its selection, as an objective (`sense` is not 0) or as a constraint."""

    name: str
    metric: str  #: a key of `workers.metrics.METRICS`
    sense: int = 0  #: +1 to minimise, -1 to maximise
    low: float = -math.inf
    high: float = math.inf
    members: Ints | None = None  #: None for all
    nodes: Ints | None = None  #: None for all
    lose: Ints | None = None  #: the members that may be lost; None for all
    directions: tuple[int, ...] = ()  #: indices into `FREEDOMS`; none for the translation's length
    cases: tuple[int, ...] = ()  #: indices into `Loads.names`; not empty if the metric takes cases
    mode: int = 1  #: counted from 1
    length_factor: float = 1.0

    def excess(self, value: float) -> float:
        """How far `value` is outside the bounds, relative to the bound (absolute for a bound of 0)."""
        if value > self.high:
            return (value - self.high) / (abs(self.high) or 1.0)
        if value < self.low:
            return (self.low - value) / (abs(self.low) or 1.0)
        return 0.0
