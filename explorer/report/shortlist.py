"""Which designs the reader can pick."""

from dataclasses import dataclass

import numpy as np

from explorer.report import limits, tradeoff
from explorer.report.snapshot import Snapshot
from workers.arrays import Ints


@dataclass(frozen=True)
class Shortlist:
    """Rows of the snapshot."""

    front: Ints  #: the whole feasible front
    rows: Ints  #: the suggestion first, then in the order in which they deserve an analysis
    roles: list[str]  #: for each of `rows`: front, feasible or infeasible


def shortlist(snapshot: Snapshot, most: int) -> Shortlist:
    points = tradeoff.costs(snapshot.problem, snapshot.values)
    feasible = np.flatnonzero(snapshot.feasible & np.isfinite(points).all(axis=1))
    front = feasible[tradeoff.nondominated(points[feasible])]
    few = min(most, limits.RUNNERS_UP)
    if not len(front):
        rows = np.argsort(snapshot.violation, kind="stable")[:few]  # Mechanisms have NaN, which sorts last.
        return Shortlist(front, rows, ["infeasible"] * len(rows))
    rows, others = front[tradeoff.spread(points[front], most)], feasible[:0]
    if len(front) < few and (points.shape[1] == 1 or len(front) == 1):
        others = np.setdiff1d(feasible, front, assume_unique=True)
        shortfall = tradeoff.scaled(points[feasible]).sum(axis=1)[np.searchsorted(feasible, others)]
        others = others[np.argsort(shortfall, kind="stable")[: few - len(front)]]
    return Shortlist(
        front, np.concatenate([rows, others]), ["front"] * len(rows) + ["feasible"] * len(others)
    )
