"""Which designs the reader can pick."""

from dataclasses import dataclass

import numpy as np

from explorer import pareto
from explorer.report import limits
from explorer.report.snapshot import Snapshot
from workers.arrays import Ints
from workers.problem import Choice

#: Two areas or sizes within this share of the larger are alike.
_ALIKE = 0.1
#: A runner-up is within this share of the best design in every objective.
_CLOSE = 0.1


@dataclass(frozen=True)
class Shortlist:
    """The designs that the reader can pick, as rows of the snapshot."""

    front: Ints  #: the whole feasible front
    rows: Ints  #: the suggestion first, then in the order in which they deserve an analysis
    roles: list[str]  #: for each of `rows`: front, feasible or infeasible


def shortlist(snapshot: Snapshot, most: int) -> Shortlist:
    points = snapshot.costs()
    feasible = np.flatnonzero(snapshot.feasible & np.isfinite(points).all(axis=1))
    front = feasible[pareto.nondominated(points[feasible])]
    few = min(most, limits.RUNNERS_UP)
    if not len(front):
        rows = np.argsort(snapshot.violation, kind="stable")[:few]  # Mechanisms have NaN, which sorts last.
        return Shortlist(front, rows, ["infeasible"] * len(rows))
    rows = front[pareto.spread(points[front], most)]
    others = feasible[:0]
    if len(front) < few and (points.shape[1] == 1 or len(front) == 1):
        best = points[front[0]]
        close = feasible[(points[feasible] <= best + _CLOSE * np.abs(best)).all(axis=1)]
        others = np.setdiff1d(close, front, assume_unique=True)
        shortfall = pareto.scaled(points[feasible]).sum(axis=1)[np.searchsorted(feasible, others)]
        others = others[np.argsort(shortfall, kind="stable")[:most]]
        others = _unlike(snapshot, rows, others, few - len(front))
    return Shortlist(
        front, np.concatenate([rows, others]), ["front"] * len(rows) + ["feasible"] * len(others)
    )


def _unlike(snapshot: Snapshot, listed: Ints, candidates: Ints, count: int) -> Ints:
    """The first `count` candidates that are alternatives: refinement reaches one optimum many times over."""
    rows = np.concatenate([listed, candidates])
    x, _ = snapshot.read(rows)
    slack = np.array([0 if isinstance(one.domain, Choice) else _ALIKE for one in snapshot.problem.variables])
    kept = list(range(len(listed)))
    for at in range(len(listed), len(rows)):
        if len(kept) == len(listed) + count:
            break
        if (np.abs(x[kept] - x[at]) > slack * np.maximum(np.abs(x[kept]), np.abs(x[at]))).any(axis=1).all():
            kept.append(at)
    return rows[kept[len(listed) :]]
