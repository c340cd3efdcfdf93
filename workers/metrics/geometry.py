"""The binding of a metric to one geometry.

A metric keeps whatever it likes of its workbench: lengths, rows of A, loads along members. For a design whose
nodes have moved, a twin of the metric answers in its place, built on that design's own workbench.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, ClassVar, Self

from workers.analysis import Analysis, Workbench
from workers.mechanics.moved_mesh import MovedMesh
from workers.problem import Goal
from workers.sensitivity import Sensitivity

#: The methods by which a metric is asked about a design. Each takes an `Analysis` or a `Sensitivity` first.
_ENTRY_POINTS = (
    "pieces",
    "value",
    "gradient",
    "limiting",
    "leaders",
    "locate",
    "clause",
    "verdict",
    "reason",
    "demands",
    "governing",
)


class GeometryBound:
    """A goal on one workbench. Its subclasses' entry points hand a design of another geometry to a twin."""

    #: Cached properties that do not depend on where the nodes are, and that twins need not work out again.
    inherited: ClassVar[tuple[str, ...]] = ()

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
        return bench.once(key, lambda: self._new_twin(bench))

    def inherit(self, drawn: Self) -> None:
        """Take what the same metric has on the drawn mesh, whose freedoms and rows this one's mesh keeps."""
        vars(self).update({name: getattr(drawn, name) for name in self.inherited})

    def _new_twin(self, bench: Workbench) -> Self:
        twin = type(self)(self.goal, bench)
        if isinstance(bench.mesh, MovedMesh) and bench.mesh.moving.drawn is self.bench.mesh:
            twin.inherit(self)
        return twin


def _in_own_geometry(method: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(method)
    def redirected(self: GeometryBound, of: Analysis | Sensitivity, *more: Any, **named: Any) -> Any:
        return method(self if of.bench is self.bench else self.twin(of.bench), of, *more, **named)

    return redirected
