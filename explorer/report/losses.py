"""The structure after its worst loss."""

from collections.abc import Sequence

import numpy as np

from explorer.report import limits
from explorer.report.packing import Json, number, pack
from explorer.report.statics import ShownState, bows, drawn_shape, statics
from workers.analysis import Analysis
from workers.arrays import Flags, Ints
from workers.errors import AnalysisError
from workers.explanation.places import governing_place
from workers.metrics import Metric
from workers.metrics.loss_reanalysed import ReanalysedLoss
from workers.metrics.loss_stress import LossStress
from workers.problem import Goal


def goal_losses(
    metrics: Sequence[Metric], units: Sequence[str], analysis: Analysis, members: Ints
) -> list[Json]:
    """The loss that governs each of a study's loss goals. `members` are those that the design has."""
    found = (
        _worst_loss(metric.twin(analysis.bench), unit, analysis, members)
        for metric, unit in zip(metrics, units, strict=True)
        if isinstance(metric, ReanalysedLoss)
    )
    return [loss for loss in found if loss]


def worst_stress_loss(analysis: Analysis, critical: Flags, unit: str) -> list[Json]:
    """Of the members whose loss is survived, the one that leaves the greatest stress, if that is quick."""
    cases = analysis.bench.mesh.structure.loads.design_cases
    if not cases or critical.all():
        return []
    goal = Goal("stress", "loss_stress", cases=cases, options={"lose": np.flatnonzero(~critical)})
    metric = LossStress(goal, analysis.bench)
    work = len(cases) * len(critical) ** 2
    if work > (limits.LOSS_WORK if metric.updates else limits.REANALYSED_LOSS_WORK):
        return []
    try:
        loss = _worst_loss(metric, unit, analysis, np.arange(len(critical)))
    except AnalysisError:
        return []
    return [loss | {"asked": False}] if loss else []


def _worst_loss(metric: ReanalysedLoss, unit: str, analysis: Analysis, members: Ints) -> Json | None:
    value = metric.value(analysis)
    place = governing_place(metric, value, analysis)
    if place.lost is None:
        return None
    structure = metric.structure
    count = len(structure.lengths)
    is_member = place.lost < count
    where = None if place.node is None else f"node {structure.nodes.ids[place.node]}"
    loss = {
        "name": metric.goal.name,
        "asked": True,
        "value": number(value),
        "unit": unit,
        "lost": f"member {structure.members.ids[place.lost]}"
        if is_member
        else f"the support at {structure.nodes.ids[place.lost - count]}",
        "member": int(np.searchsorted(members, place.lost)) if is_member else None,
        "node": None if is_member else place.lost - count,
        "where": where if place.member is None else f"member {structure.members.ids[place.member]}",
    }
    if place.case is None:  # The loss is not survived, so there is nothing to draw.
        return loss | {"case": None}
    _, damaged = metric.damaged(analysis, place.lost)
    response = damaged.analysis.response
    case = np.searchsorted(response.loading.cases.cases, [place.case])
    offsets = bows(response, members, case)[0]
    state = ShownState("loss", metric.goal.name, (int(case[0]),))
    return loss | {
        "case": structure.loads.names[place.case],
        "factors": pack(structure.loads.factors[place.case]),
        "statics": statics(response, members, [state]),
        "shape": drawn_shape(response.displacements()[case[0], :, :3], offsets),
    }
