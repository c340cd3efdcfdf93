"""The tangent stiffness of a response: the C that gives its forces, and the K⁻¹ that gives its adjoints."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, TypeAlias

from workers.arrays import Floats, Ints

#: K⁻¹ on each row of (r, n).
Solve: TypeAlias = Callable[[Floats], Floats]


class Tangent(Protocol):
    """The stiffness in each case. Arguments `case` and `rows` broadcast against each other."""

    @property
    def nonlinearity(self) -> str | None:
        """What keeps the cases from superposing, in the user's words; None if the response is linear."""

    @property
    def weights(self) -> Floats:
        """The diagonal of C: (rows,) if the response is linear, else (cases, rows)."""

    @property
    def elastic(self) -> Floats:
        """The design's own C, (rows,)."""

    @property
    def for_stability(self) -> "Tangent":
        """The first-order stiffness that resists buckling."""

    def weights_at(self, case: Ints, rows: Ints) -> Floats:
        """Some entries of C."""

    def effective(self, values: Floats, case: Ints, rows: Ints) -> Floats:
        """What a case keeps of `values` that go with the design's own stiffness of some rows."""

    def solve(self, case: Ints | int, loads: Floats) -> Floats:
        """K⁻¹ on loads (r, n), each in its case."""


@dataclass(frozen=True, eq=False)
class LinearTangent:
    """One K for all cases."""

    weights: Floats  #: (rows,)
    inverse: Solve
    nonlinearity = None

    @property
    def elastic(self) -> Floats:
        return self.weights

    @property
    def for_stability(self) -> Tangent:
        return self

    def weights_at(self, case: Ints, rows: Ints) -> Floats:
        return self.weights[rows]

    def effective(self, values: Floats, case: Ints, rows: Ints) -> Floats:
        return values

    def solve(self, case: Ints | int, loads: Floats) -> Floats:
        return self.inverse(loads)


@dataclass(frozen=True, eq=False)
class CaseTangents(ABC):
    """A K for each case, in which each row has a share of the design's stiffness: none, if it is slack."""

    nonlinearity: str
    elastic: Floats  #: (rows,) the design's own C
    shares: Floats  #: (cases, rows); a small change of the design leaves them as they are

    @property
    def for_stability(self) -> Tangent:
        return self

    @cached_property
    def weights(self) -> Floats:
        return self.elastic * self.shares

    def weights_at(self, case: Ints, rows: Ints) -> Floats:
        return self.weights[case, rows]

    def effective(self, values: Floats, case: Ints, rows: Ints) -> Floats:
        return values * self.shares[case, rows]

    @abstractmethod
    def solve(self, case: Ints | int, loads: Floats) -> Floats: ...
