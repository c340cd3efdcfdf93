"""Buckling of members, also after a loss, and the nearness of the whole structure to buckling."""

from collections.abc import Iterator

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Flags, Ints
from workers.audit.remit import Remit
from workers.metrics import METRICS
from workers.metrics.buckling_factor import BucklingFactor
from workers.metrics.loss_metric import InnerAfterLoss
from workers.problem import Goal
from workers.robustness.lost import loss_name
from workers.warning import CodedWarning

_ROUND_OFF = 1.0001
#: From this buckling factor on, EN 1993-1-1, 5.2.1 lets an elastic analysis be of first order.
_FIRST_ORDER_FACTOR = 10.0
#: The options of a loss metric that say how the structure is damaged.
_SCENARIO = ("lose", "dynamic_factor", "member_loads")
#: The metrics that design a member for the forces of a case.
_STRENGTH = ("stress", "tension", "compression", "utilisation")


def member_buckling(remit: Remit, analysis: Analysis) -> Iterator[CodedWarning]:
    covered = remit.covered("buckling", "utilisation")
    if covered.all():
        return
    ratios = np.where(covered, 0.0, remit.by_member("buckling", analysis))

    def says(case: int, member: int) -> str:
        return f"carries {ratios[case, member]:.3g} times its Euler load"

    if found := remit.worst(ratios, _ROUND_OFF, says):
        advice = (
            "constrain `buckling` or `utilisation`. If it is held along its length, state its `lengths`; "
            "if it is meant to go slack, give it `acts: tension`"
        )
        yield CodedWarning("member_buckling", f"{found}; {advice}")


def buckling_after_loss(remit: Remit, analysis: Analysis) -> Iterator[CodedWarning]:
    """Each loss that a study asks a design to survive, in that goal's cases. The first finding is enough."""
    structure = analysis.bench.mesh.structure
    goals = {_scenario(goal): goal for goal in remit.problem.goals if _is_after_loss(goal)}
    for goal in goals.values():
        members, cases = _unchecked_after_loss(remit, goal)
        if not len(cases):
            continue
        options = {key: goal.options[key] for key in _SCENARIO if key in goal.options}
        asked = Goal("audit", "loss_buckling", members=members, cases=tuple(cases.tolist()), options=options)
        metric = METRICS["loss_buckling"](asked, analysis.bench)
        assert isinstance(metric, InnerAfterLoss)
        pieces = metric.pieces(analysis)
        worst = np.array([pieces.argmax()])
        if not _ROUND_OFF < pieces.max() < np.inf:  # If a loss is critical, the study's own metric says so.
            continue
        at = metric.locate(analysis, worst)
        if at.lost is None or at.members is None or at.cases is None:  # The design has nothing to lose.
            continue
        lost = loss_name(structure, int(at.lost[0]), repr)
        losses = np.count_nonzero(pieces.reshape(len(metric.losable), -1).max(axis=1) > _ROUND_OFF)
        yield CodedWarning(
            "member_buckling",
            f"in case {structure.loads.names[at.cases[0]]!r}, after the loss of {lost}, member "
            f"{structure.members.ids[at.members[0]]!r} carries {pieces.max():.3g} times its Euler load, and "
            f"{losses:,} of the losses of {goal.name!r} buckle a member; constrain `loss_buckling` or "
            "`loss_utilisation`",
        )
        return


def _is_after_loss(goal: Goal) -> bool:
    return issubclass(METRICS[goal.metric], InnerAfterLoss)


def _scenario(goal: Goal) -> tuple[object, ...]:
    """What goals share that look at the same damaged structures."""
    options = (np.asarray(goal.options.get(key, "")).tobytes() for key in _SCENARIO)
    return goal.cases, *options


def _unchecked_after_loss(remit: Remit, goal: Goal) -> tuple[Ints, Ints]:
    """The members and the cases that no constraint keeps from buckling after all of a goal's losses."""
    everyone = np.arange(remit.shape[1])
    unchecked = np.zeros(remit.shape, bool)
    unchecked[remit.places(goal)] = True
    for other in remit.constraints("loss_buckling", "loss_utilisation"):
        if np.isin(goal.options.get("lose", everyone), other.options.get("lose", everyone)).all():
            unchecked[np.ix_(remit.places(other), everyone if other.members is None else other.members)] = (
                False
            )
    return np.flatnonzero(unchecked.any(axis=0)), remit.cases[unchecked.any(axis=1)]


def second_order_effects(remit: Remit, analysis: Analysis) -> Iterator[CodedWarning]:
    """Where stability is seen to in some cases, a lighter case that no member is designed for is let be."""
    structure = analysis.bench.mesh.structure
    is_seen_to = _sees_to_stability(remit)
    factor, case, member = _least_factor(remit, analysis, ~is_seen_to, _FIRST_ORDER_FACTOR)
    if np.isfinite(factor) and np.isfinite(_least_factor(remit, analysis, is_seen_to, factor)[0]):
        is_designed_for = remit.covered(*_STRENGTH).any(axis=1) & ~is_seen_to
        factor, case, member = _least_factor(remit, analysis, is_designed_for, _FIRST_ORDER_FACTOR)
    if np.isfinite(factor):
        verdict = (
            "it cannot carry that case"
            if factor <= 1
            else f"first-order forces and movements may be {1 / (1 - 1 / factor):.3g} times too small"
        )
        yield CodedWarning(
            "second_order",
            f"in case {structure.loads.names[case]!r}, the structure has a buckling factor of {factor:.3g}, "
            f"driven by member {structure.members.ids[member]!r}, so {verdict}; name the case under the "
            "model's `second_order`, or constrain `buckling_factor` or `utilisation`",
        )


def _sees_to_stability(remit: Remit) -> Flags:
    """The audit's cases (c,) that are of second order, or whose buckling factor a goal looks at."""
    is_seen_to = remit.problem.structure.loads.second_order[remit.cases]
    for goal in remit.problem.goals:
        by_code = goal.metric == "utilisation" and goal.options.get("stability") != "none"
        if by_code or goal.metric == "buckling_factor":
            is_seen_to[remit.places(goal)] = True
    return np.asarray(is_seen_to)


def _least_factor(remit: Remit, analysis: Analysis, among: Flags, below: float) -> tuple[float, int, int]:
    """The least buckling factor of some cases if it is `below` that, with its case and its driving member."""
    cases = remit.cases[among]
    if not len(cases):
        return np.inf, 0, 0
    metric = BucklingFactor(Goal("audit", "buckling_factor", cases=tuple(cases.tolist())), analysis.bench)
    factor, place = metric.governing(analysis, below)
    if np.isinf(factor):
        return np.inf, 0, 0
    (member,) = metric.driving_members(analysis, place, metric.modes(analysis, place, 1).t[:1])
    return factor, int(cases[place]), int(member)
