"""The limits that hold a design in place. On a front, the other objectives are among them."""

import math
from collections.abc import Sequence

import numpy as np

from workers.arrays import Floats
from workers.metrics import Metric
from workers.refine.limits import Limit, limits_of
from workers.refine.scalarisation import Scalarisation


def is_material(metric: Metric) -> bool:
    """Whether it is an objective that asks for less material."""
    return metric.measures_material and metric.goal.sense > 0


def leading_objective(metrics: Sequence[Metric]) -> int:
    """The first objective that asks for less material, or else the first."""
    return next((at for at, metric in enumerate(metrics) if is_material(metric)), 0)


def bounds_and_objectives(metrics: Sequence[Metric], values: Floats) -> list[Limit]:
    """The study's bounds, then each objective held at its value, but for a leading one of material."""
    limits = limits_of(metrics, Scalarisation(np.empty(0), np.empty(0)))
    leading = metrics[leading_objective(metrics)]
    for metric, value in zip(metrics, values.tolist(), strict=True):
        sense = metric.goal.sense
        if sense and math.isfinite(value) and not (metric is leading and is_material(metric)):
            limits.append(Limit(metric, sense, sense * value, abs(value) or 1.0))
    return limits
