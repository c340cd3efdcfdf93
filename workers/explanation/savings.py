"""What relaxing a limit would save, by resizing.

A multiplier gives the saving only until another limit takes over, which is often before 10 %. So the
approximation whose multipliers those are is solved again with the limit relaxed.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, milp

from workers.arrays import Flags, Floats
from workers.explanation.limits import leading_objective
from workers.explanation.sizing_model import NOW, SizingModel
from workers.explanation.stops import LighterOption
from workers.jobs import Score
from workers.metrics import Metric
from workers.problem import FEASIBILITY_TOLERANCE
from workers.refine.limits import Limit

#: The share of its bound by which a limit is relaxed.
RELAXATION = 0.1
#: A limit is active if it stops a variable, or if the design is this near to it.
_AT_THE_BOUND = 0.01
#: So many listed variables take whole options, within so many nodes of the search. More may take mixtures.
_FEW_LISTED, _MOST_NODES = 8, 200
#: An option that adds more than this to a row, such as one that a code does not cover, is of no use.
_OUT_OF_REACH = 10.0
#: Options whose effects on a row differ by less than this are alike in it.
_NEGLIGIBLE = 1e-7


@dataclass(frozen=True)
class Saving:
    """An active limit. `amount` is in the leading objective, and None where there is no estimate."""

    limit: Limit
    amount: float | None


def savings(
    metrics: Sequence[Metric],
    score: Score,
    limits: Sequence[Limit],
    model: SizingModel | None,
    options: Sequence[LighterOption],
) -> list[Saving]:
    leading = metrics[leading_objective(metrics)]
    stopping = {breach.limit for option in options for breach in option.breaches}
    is_leading = np.array([limit.metric is leading for limit in limits], bool)
    eased = np.where(is_leading, np.inf, 0.0)
    before = _least(model, eased) if model and not leading.is_whole else None
    found = []
    for number, limit in enumerate(limits):
        is_near = limit.terms(score.values[metrics.index(limit.metric)]) > -_AT_THE_BOUND
        if is_leading[number] or not (is_near or limit in stopping):
            continue
        amount = None
        if model and before is not None and limit.offset and not limit.metric.is_whole:
            after = _least(model, eased + RELAXATION * (np.arange(len(limits)) == number))
            amount = None if after is None else max(before - after, 0.0) * model.scale
        found.append(Saving(limit, amount))
    return found


def _least(model: SizingModel, eased: Floats) -> float | None:
    """The least of the objective's rows, with each limit's terms allowed up to `eased` (L,)."""
    effects, is_open = _admissible(model, eased)
    is_objective = model.limit == len(eased)
    room = np.append(eased, 0)[model.limit] - np.minimum(model.levels, 0)
    if is_objective.sum() == 1:
        cheapest = np.where(is_open, effects[is_objective][0], np.inf).argmin(axis=1)
        reached = effects[:, np.arange(len(cheapest)), cheapest].sum(axis=1)
        if (reached <= room)[~is_objective].all():
            return float(reached[is_objective][0])
    can_bind = is_objective | (np.where(is_open, effects, -np.inf).max(axis=2).sum(axis=1) > room)
    is_open &= ~_dominated(effects[can_bind], is_open)

    # The unknowns are each open rung's share in its variable, and then the level of the objective.
    variable, rung = np.nonzero(is_open)
    count = len(variable)
    rows = np.column_stack([effects[can_bind][:, variable, rung], -1.0 * is_objective[can_bind]])
    sums = sp.csr_array((np.ones(count), (variable, np.arange(count))), shape=(len(is_open), count + 1))
    lower = np.append(np.full(len(rows), -np.inf), np.ones(len(is_open)))
    upper = np.append(room[can_bind], np.ones(len(is_open)))
    is_whole = ~model.continuous[variable] & ((~model.continuous).sum() <= _FEW_LISTED)
    result = milp(
        np.append(np.zeros(count), 1),
        constraints=LinearConstraint(sp.vstack([sp.csr_array(rows), sums]), lower, upper),
        integrality=np.append(is_whole, False),
        bounds=Bounds(np.append(np.zeros(count), -np.inf), np.append(np.ones(count), np.inf)),
        options={"node_limit": _MOST_NODES, "presolve": bool(is_whole.any())},
    )
    return None if result.x is None else float(result.fun)


def _dominated(effects: Floats, is_open: Flags) -> Flags:
    """The rungs (V, w) that an open one of their variable equals or beats in every row."""
    is_no_worse = np.repeat(is_open[:, :, None], is_open.shape[1], axis=2)
    for row in np.round(effects / _NEGLIGIBLE):
        is_no_worse &= row[:, :, None] <= row[:, None, :]
    is_no_worse &= ~is_no_worse.mT | np.triu(
        np.ones(is_no_worse.shape[1:], bool), 1
    )  # Of equals, the first stays.
    dominated: Flags = np.asarray(is_no_worse.any(axis=1))
    dominated[:, NOW] = False  # The design itself must remain a solution.
    return dominated


def _admissible(model: SizingModel, eased: Floats) -> tuple[Floats, Flags]:
    """The effects, and the rungs (V, w) that keep their own members' limits.

    A range's first rung that fails is moved up to where it just passes.
    """
    excess = (model.own - eased[:, None, None]).max(axis=0, initial=-np.inf)
    is_open = excess <= FEASIBILITY_TOLERANCE
    is_open[:, NOW] = True
    lowest = is_open.argmax(axis=1)
    at = np.flatnonzero(model.continuous & (lowest > 0))
    passing, failing = (at, lowest[at]), (at, lowest[at] - 1)
    share = np.clip(excess[passing] / (excess[passing] - excess[failing]), 0, 1)
    effects = model.effects.copy()
    effects[:, *failing] = share * effects[:, *failing] + (1 - share) * effects[:, *passing]
    is_open[failing] = True
    is_open &= (np.abs(effects) < _OUT_OF_REACH).all(axis=0)
    is_open[:, 1:] &= model.entries[:, 1:] != model.entries[:, :-1]
    return effects, is_open
