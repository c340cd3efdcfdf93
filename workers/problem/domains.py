"""The values that a variable may take.

A design is a vector x with one entry for each variable: the value itself for a range, and the option's
index for a choice.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, TypeAlias

import numpy as np

from workers.arrays import Floats

Label: TypeAlias = float | str | bool


@dataclass(frozen=True)
class Range:
    """Any value from `low` to `high`, with 0 < low < high."""

    #: Whether its values are spread evenly in their logarithm, as sizes are.
    is_logarithmic: ClassVar[bool] = True

    low: float
    high: float

    @property
    def limits(self) -> tuple[float, float]:
        """The least and the greatest entry of x."""
        return self.low, self.high

    def values(self, entries: Floats) -> Floats:
        """The numbers that entries of x stand for."""
        return entries

    def nearest(self, value: float) -> float:
        """The entry of x that comes closest to a number."""
        return min(max(value, self.low), self.high)

    def stepped(self, value: float, logarithms: Floats | float) -> Floats:
        """`value` after steps in its logarithm, kept within the range."""
        return np.asarray(np.clip(value * np.exp(logarithms), self.low, self.high))


@dataclass(frozen=True)
class LinearRange(Range):
    """A range of either sign, whose values are spread evenly."""

    is_logarithmic = False

    def stepped(self, value: float, logarithms: Floats | float) -> Floats:
        """A step of 1 is half the range, as it about is in the logarithm of a size."""
        return np.asarray(np.clip(value + (self.high - self.low) / 2 * logarithms, self.low, self.high))


@dataclass(frozen=True)
class Choice:
    """One of some distinct labels of one type, which are what the results show.

    Numbers are in rising order, and so are sections, by area.
    """

    labels: tuple[Label, ...]

    @property
    def limits(self) -> tuple[float, float]:
        """The least and the greatest entry of x."""
        return 0.0, len(self.labels) - 1.0

    def values(self, entries: Floats) -> Floats:
        """The numbers that entries of x stand for, if the labels are numbers."""
        return self._numbers[entries.astype(np.int64)]

    def nearest(self, value: float) -> float:
        """The entry of x that comes closest to a number, if the labels are numbers."""
        return float(np.abs(self._numbers - value).argmin())

    @cached_property
    def _numbers(self) -> Floats:
        return np.array(self.labels, dtype=float)
