"""A design's explanation in the user's names: what `explain` gives, and the report shows."""

import math
from typing import Any

from threadpoolctl import threadpool_limits

from explorer.store import Store
from explorer.study import Study
from workers.evaluator import Evaluator
from workers.explanation import BUDGET, Explanation, explain_design
from workers.explanation.places import GoverningPlace
from workers.explanation.savings import RELAXATION, Saving
from workers.explanation.stops import LighterOption
from workers.problem import Variable
from workers.structure import Structure
from workers.warning import to_records


def explain_stored(store: Store, design_id: str, *, exact: bool = False) -> dict[str, Any]:
    row = store.design(design_id)
    study = store.study
    general, audited = store.warnings_of(row["design_id"])
    with threadpool_limits(1):
        evaluator = Evaluator(study.problem, study.settings.solvers)
        found = explain_design(evaluator, study.encode(row), budget=math.inf if exact else BUDGET)
    warnings = to_records((*(audited or ()), *general))
    return {"design_id": row["design_id"], **described(study, found), "warnings": warnings}


def described(study: Study, found: Explanation) -> dict[str, Any]:
    problem = study.problem
    score = found.score
    goals = zip(problem.goals, score.values.tolist(), found.places, strict=True)
    leading = float(score.values[found.leading])
    return {
        "status": score.status,
        "feasible": bool(score.feasible),
        "reason": score.reason,
        "goals": {
            goal.name: {"value": None if math.isnan(value) else value, **_place(problem.structure, place)}
            for goal, value, place in goals
        },
        "variables": {
            variable.name: _option(variable, entry, option)
            for variable, entry, option in zip(
                problem.variables, score.x.tolist(), found.options, strict=False
            )
        },
        "objective": problem.goals[found.leading].name,
        "limits": {saving.limit.metric.goal.name: _saving(saving, leading) for saving in found.savings},
        "obstacles": list(found.obstacles),
    }


def _place(structure: Structure, place: GoverningPlace) -> dict[str, str | None]:
    members = structure.members.ids
    nodes = structure.nodes.ids
    found = dict.fromkeys(("where", "where_kind", "case", "lost", "lost_kind", "clause"))
    if place.member is not None:
        found |= {"where": members[place.member], "where_kind": "member"}
    elif place.node is not None:
        found |= {"where": nodes[place.node], "where_kind": "node"}
    if place.case is not None:
        found["case"] = structure.loads.names[place.case]
    if place.lost is not None:
        found["lost"] = (members + nodes)[place.lost]
        found["lost_kind"] = "member" if place.lost < len(members) else "support"
    return found | {"clause": place.clause}


def _option(variable: Variable, entry: float, option: LighterOption) -> dict[str, Any]:
    return {
        "value": variable.label(entry),
        "status": option.status,
        "lighter": None if option.entry is None else variable.label(option.entry),
        "stopped_by": {breach.limit.metric.goal.name: breach.value for breach in option.breaches},
        "failure": option.failure,
        "estimate": option.is_estimate,
    }


def _saving(saving: Saving, leading: float) -> dict[str, Any]:
    limit = saving.limit
    return {
        "bound": limit.side * limit.offset,
        "relaxed": limit.side * (limit.offset + RELAXATION * abs(limit.offset)),
        "saving": saving.amount,
        "share": saving.amount / abs(leading) if leading and saving.amount is not None else None,
        "estimate": True,
    }
