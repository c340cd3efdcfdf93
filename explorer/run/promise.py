"""Putting earlier designs in order, by what is known of them."""

from collections.abc import Sequence
from itertools import chain, zip_longest

import moocore
import numpy as np

from explorer.pareto import spread
from workers.arrays import Floats, Ints
from workers.problem import FEASIBILITY_TOLERANCE, Goal

#: At least so many of an earlier study's designs are seeds, and its whole front up to the most.
FEWEST_SEEDS, MOST_SEEDS = 20, 500


def by_promise(goals: Sequence[Goal], values: Floats, violation: Floats) -> tuple[Ints, int]:
    """The designs in order, and the size of their front. `values` (designs, goals) may have columns of NaN.

    The front comes first, in an order of which any beginning covers it. Then come the other feasible
    designs by Pareto rank, and last the rest by `violation`.
    """
    known = [at for at, goal in enumerate(goals) if goal.sense and not np.isnan(values[:, at]).all()]
    costs = np.nan_to_num(values[:, known] * [goals[at].sense for at in known], nan=np.finfo(float).max)
    feasible = np.flatnonzero(violation <= FEASIBILITY_TOLERANCE)
    others = np.setdiff1d(np.arange(len(values)), feasible)
    others = others[np.argsort(violation[others], kind="stable")]
    if not known or not len(feasible):
        return np.concatenate([feasible, others]), 0
    points = costs[feasible]
    rank = points[:, 0] if len(known) == 1 else moocore.pareto_rank(points)
    front = np.flatnonzero(rank == rank.min())
    leaders = front[spread(points[front], MOST_SEEDS)]
    order = in_turn(np.concatenate([leaders, np.argsort(rank, kind="stable")]))
    return np.concatenate([feasible[order], others]), len(leaders) if len(known) > 1 else 1


def excess_over_bounds(goals: Sequence[Goal], values: Floats) -> Floats:
    """Each design's violation as far as its `values` tell. It is NaN where a known column has no value."""
    excess = np.zeros(len(values))
    for goal, column in zip(goals, values.T, strict=True):
        if not np.isnan(column).all():
            excess = np.max([excess, np.where(np.isnan(column), np.nan, 0), *goal.overshoots(column)], axis=0)
    return excess


def in_turn(*orders: Ints) -> Ints:
    """One of each order at a time, with no repeat."""
    mixed = chain.from_iterable(zip_longest(*(order.tolist() for order in orders)))
    return np.array([row for row in dict.fromkeys(mixed) if row is not None], np.int64)
