"""What may vary.

A design is a vector x with one number for each variable: the value itself for a range, and the
option's index for a choice. A variable writes its number into a `Draft`.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from workers.arrays import Flags, Floats, Ints, Numbers, ReadOnly

Label: TypeAlias = float | str | bool


@dataclass(frozen=True)
class Range:
    """Any value from `low` to `high`, with 0 < low < high."""

    low: float
    high: float

    def stepped(self, value: float, logarithms: Floats | float) -> Floats:
        """`value` after steps in its logarithm, kept within the range."""
        return np.asarray(np.clip(value * np.exp(logarithms), self.low, self.high))


@dataclass(frozen=True)
class Choice:
    """One of some distinct labels of one type, which are what the results show.

    Areas and sizes are in rising order, and so are sections, by area.
    """

    labels: tuple[Label, ...]


@dataclass
class Draft:
    """A design being written, over the t members and the nodes that any variable touches."""

    properties: Numbers  #: (t, 9) by `Property`
    areas: Numbers  #: (t,) the area to scale the section to; NaN to leave it
    dimensions: Numbers  #: (t, d) of shaped sections
    present: Flags  #: (t,)
    supports: Floats  #: (nodes, 6) stiffness; 0 until a variable gives the node a support


@dataclass(frozen=True, eq=False)
class Variable(ReadOnly, ABC):
    """One entry of x.

    A member's section is set by one `Area` or `SectionChoice`, or by one `Size` for each dimension.
    """

    name: str
    domain: Range | Choice
    start: float  #: the entry of x that comes closest to the model as the user drew it
    targets: Ints  #: the members that it changes; the nodes for a `SupportChoice`

    def label(self, x: float) -> Label:
        """The value as the user sees it."""
        return self.domain.labels[int(x)] if isinstance(self.domain, Choice) else float(x)

    @abstractmethod
    def write(self, draft: Draft, at: Ints, x: float) -> None:
        """Set this variable's `targets`, which are the rows `at` of the draft."""


@dataclass(frozen=True, eq=False)
class Area(Variable):
    """The area of truss members. The section keeps its proportions: I goes with A², W with A^1.5."""

    def write(self, draft: Draft, at: Ints, x: float) -> None:
        draft.areas[at] = self.label(x)


@dataclass(frozen=True, eq=False)
class Size(Variable):
    """One dimension of shaped sections. Shear areas keep their ratio to the area."""

    columns: Ints  #: (targets,) the dimension's place among those of each member's shape

    def write(self, draft: Draft, at: Ints, x: float) -> None:
        draft.dimensions[at, self.columns] = self.label(x)


@dataclass(frozen=True, eq=False)
class SectionChoice(Variable):
    """One section from a list."""

    properties: Floats  #: (options, 9) by `Property`

    def write(self, draft: Draft, at: Ints, x: float) -> None:
        draft.properties[at] = self.properties[int(x)]


@dataclass(frozen=True, eq=False)
class Presence(Variable):
    """Which members are there. A member that several variables touch needs the consent of all."""

    present: Flags  #: (options, targets)

    @cached_property
    def together(self) -> tuple[Flags, Ints]:
        """`present` (options, sets) for the sets of members that come and go together, and each one's set."""
        sets, own = np.unique(self.present, axis=1, return_inverse=True)
        return sets, own.ravel()

    def write(self, draft: Draft, at: Ints, x: float) -> None:
        draft.present[at] &= self.present[int(x)]


@dataclass(frozen=True, eq=False)
class SupportChoice(Variable):
    """The supports of some nodes, in place of the model's. Where variables overlap, the stiffer holds."""

    supports: Floats  #: (options, targets, 6) like `Nodes.supports`, in `Nodes.axes`

    def write(self, draft: Draft, at: Ints, x: float) -> None:
        draft.supports[at] = np.maximum(draft.supports[at], self.supports[int(x)])
