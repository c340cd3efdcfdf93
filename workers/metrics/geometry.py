"""The binding of a metric to one geometry.

A metric keeps whatever it likes of its workbench: lengths, rows of A, loads along members. For a design whose
nodes have moved, a twin of the metric answers in its place, built on that design's own workbench.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, Self

from workers.analysis import Analysis, Workbench
from workers.problem import Goal
from workers.sensitivity import Sensitivity

#: The methods by which a metric is asked about a design. Each takes an `Analysis` or a `Sensitivity` first.
_ENTRY_POINTS = (
    "pieces",
    "value",
    "gradient",
    "limiting",
    "locate",
    "verdict",
    "reason",
    "demands",
    "governing",
)


class GeometryBound:
    """A goal on one workbench. Its subclasses' entry points hand a design of another geometry to a twin."""

    def __init__(self, goal: Goal, bench: Workbench) -> None:
        self.goal = goal
        self.bench = bench

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for name in _ENTRY_POINTS:
            if name in vars(cls):
                setattr(cls, name, _in_own_geometry(vars(cls)[name]))

    def twin(self, bench: Workbench) -> Self:
        """The same metric on another workbench, which keeps it."""
        key: tuple[object, Goal] = type(self), self.goal
        return bench.once(key, lambda: type(self)(self.goal, bench))


def _in_own_geometry(method: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(method)
    def redirected(self: GeometryBound, of: Analysis | Sensitivity, *more: Any, **named: Any) -> Any:
        return method(self if of.bench is self.bench else self.twin(of.bench), of, *more, **named)

    return redirected
