"""Where a goal takes its value."""

import math
from dataclasses import dataclass

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Ints
from workers.metrics import Metric


@dataclass(frozen=True)
class GoverningPlace:
    """The rows of what governs a goal. A field is None where no such thing does."""

    member: int | None = None
    node: int | None = None
    case: int | None = None
    lost: int | None = None  #: as `workers.robustness.lost` numbers it
    clause: str | None = None


def governing_place(metric: Metric, value: float, analysis: Analysis) -> GoverningPlace:
    if math.isnan(value):
        return GoverningPlace()
    if len(critical := metric.critical(analysis)):
        return GoverningPlace(lost=int(critical[0]))
    pieces = metric.pieces(analysis)
    # Nothing governs a structure that cannot buckle, or a compression that no member has.
    if math.isinf(value) or not len(pieces) or (value == 0 and metric.side > 0):
        return GoverningPlace()
    worst = int(np.argmax(metric.side * pieces))
    at = metric.locate(analysis, np.array([worst]))
    rows = map(_first, (at.members, at.nodes, at.cases, at.lost))
    member, node, case, lost = rows
    return GoverningPlace(member, node, case, lost, metric.clause(analysis, worst))


def _first(rows: Ints | None) -> int | None:
    return None if rows is None or rows[0] < 0 else int(rows[0])
