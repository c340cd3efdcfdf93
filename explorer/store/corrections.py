"""The corrections that have changed what a study scores, and which studies each can touch.

A change to any result adds a `Correction` with the next revision. Its test need only be cheap and miss
nothing: a run compares the stored values with fresh ones before it replaces any.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from workers.arrays import Floats
from workers.problem import Problem, Role
from workers.structure import Property
from workers.structure.axes import PARALLEL, PLUMB


@dataclass(frozen=True)
class Correction:
    """One change to results."""

    revision: int
    summary: str
    can_touch: Callable[[Problem], bool]
    #: It can only turn a mechanism into a design with values, so no stored value is wrong by it.
    frees_mechanisms: bool = False


def _has_metric(problem: Problem, *beginnings: str) -> bool:
    return any(goal.metric.startswith(beginnings) for goal in problem.goals)


def _has_long_spans(problem: Problem) -> bool:
    """Whether `buckling` can meet a span that is not one member between two held ends."""
    structure = problem.structure
    if not (_has_metric(problem, "buckling") and structure.members.is_beam.any()):
        return False
    if len(problem.numbers(Role.MEMBERS, Role.SUPPORTS)):
        return True
    from workers.mechanics.spans import SpanFinder  # slow to import, and most stores do without

    spans = SpanFinder(structure).spans(np.ones(len(structure.lengths), bool), structure.nodes.supports)
    return not np.allclose(spans.buckling_lengths[:, :2], structure.lengths[:, None])


def _has_leaning_columns(problem: Problem) -> bool:
    structure = problem.structure
    members = structure.members
    lean = np.linalg.norm(members.axes[:, 0, :2], axis=1)
    by_default = np.isnan(members.z_axis).any(axis=1)
    return not structure.is_plane and bool((by_default & (lean >= PARALLEL) & (lean <= PLUMB)).any())


def _has_thin_walls(problem: Problem) -> bool:
    lists = {id(each.properties): each for variable in problem.variables if (each := variable.section_list)}
    tables: list[Floats] = [
        problem.structure.sections.properties,
        *(one.properties for one in lists.values()),
    ]
    return any((rows[:, Property.A_NOMINAL] != rows[:, Property.A]).any() for rows in tables)


CORRECTIONS = (
    Correction(1, "`buckling` takes the length of a span, not of each member in it", _has_long_spans),
    Correction(1, "a member within 1/1000 of vertical has the axes of a vertical one", _has_leaning_columns),
    Correction(1, "HSS and Pipe sections weigh what their nominal wall does", _has_thin_walls),
    Correction(
        1,
        "a loss that drops a load or leaves next to no stiffness is critical, and one that only lets a "
        "member spin or swing is not",
        lambda problem: _has_metric(problem, "loss_", "critical_members"),
    ),
    Correction(
        1,
        "a member that only spins or swings, with no load to drive it, is no mechanism",
        lambda problem: True,
        frees_mechanisms=True,
    ),
)


def corrections_since(revision: int, problem: Problem) -> list[Correction]:
    """Those that may touch what a problem scored at that revision."""
    return [each for each in CORRECTIONS if each.revision > revision and each.can_touch(problem)]
