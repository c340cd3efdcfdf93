"""The content of a report on a study's results."""

import os
import shlex

import numpy as np

from explorer.report import limits, responses
from explorer.report.columns import goal_columns, variable_columns
from explorer.report.convergence import convergence
from explorer.report.designs import analyse_designs
from explorer.report.governing import NEAR, governing, with_stops
from explorer.report.influence import influence
from explorer.report.layouts import Layouts
from explorer.report.of_model import heading
from explorer.report.packing import Json, number, pack
from explorer.report.shortlist import Shortlist, shortlist
from explorer.report.snapshot import Snapshot
from explorer.store import Store
from explorer.store.layout import Folder
from explorer.store.warnings import KeptWarnings
from explorer.study import Study
from explorer.study.own_model import own_problem
from workers.arrays import Floats
from workers.evaluator import Evaluator
from workers.warning import from_records

#: Constraints that join the objectives in the table of influence and in the parallel coordinates.
_SHOWN_CONSTRAINTS = 5


def store_content(store: Store) -> Json:
    # The state first: a report must not call a run finished and lack its last rows.
    status = store.status()
    study = store.study
    snapshot = Snapshot(store)
    problem = study.problem
    layouts = Layouts(study.model, problem) if len(problem.structure.lengths) <= limits.MEMBERS else None
    cells = len(problem.variables) + len(problem.goals) + (layouts.cells if layouts else 0)
    listed = shortlist(snapshot, min(max(limits.LISTED_CELLS // cells, 2), limits.LISTED))
    designs, x = _designs(study, snapshot, listed)
    bounds = governing(snapshot, listed.front if len(listed.front) else listed.rows)
    shown = [*range(len(problem.objectives)), *(row["goal"] for row in bounds[:_SHOWN_CONSTRAINTS])]
    folder = os.path.join(os.curdir, store.path) if str(store.path).startswith("-") else str(store.path)
    content = heading("study", store.path.resolve().name, study.model) | {
        "state": status["status"],
        "warnings": [warning.labelled for warning in from_records(status["warnings"])],
        "lowerBound": status["lower_bound"]
        and {"goal": status["lower_bound_on"], "value": status["lower_bound"]},
        "folder": shlex.quote(folder),
        "counts": snapshot.counts | {"front": len(listed.front)},
        "variables": variable_columns(study),
        "goals": goal_columns(study, snapshot),
        "designs": designs,
        "near": NEAR,
        "convergence": convergence(snapshot, listed.front),
        **_sample(snapshot, shown),
    }
    if layouts:
        cases = responses.drawn_cases(problem)
        content |= {"structure": layouts.shared(), "cases": cases}
        for design, vector in zip(designs, x, strict=True):
            design["layout"] = layouts.of(vector, as_drawn=design.get("isOwn", False))
        analyse_designs(study, designs, x, cases)
    kept = KeptWarnings.read(Folder(store.path))
    for design in designs:
        design["unaudited"] = not kept or design["id"] not in kept.designs
    content["governing"] = with_stops(bounds, problem, designs)
    return content


def _designs(study: Study, snapshot: Snapshot, listed: Shortlist) -> tuple[list[Json], Floats]:
    """The starting design, then the shortlist; and their vectors."""
    problem = study.problem
    x, reasons = snapshot.read(listed.rows)
    designs = [_start(study, snapshot)]
    for row, name, role, reason in zip(
        listed.rows.tolist(), snapshot.ids(listed.rows), listed.roles, reasons, strict=True
    ):
        designs.append({"id": name, "role": role, "reason": reason} | _outcome(snapshot, row))
    x = np.vstack([problem.start, x])
    return [design | {"x": pack(vector, "f8")} for design, vector in zip(designs, x, strict=True)], x


def _start(study: Study, snapshot: Snapshot) -> Json:
    """What gains are measured from: the user's own model, which as a rule is the study's first design."""
    own = own_problem(study)
    problem = own or study.problem
    start: Json = {
        "id": "model" if own else problem.design_id(problem.start),
        "role": "start",
        "isOwn": bool(own),
    }
    row = snapshot.find(start["id"])
    if row is not None:
        return start | _outcome(snapshot, row) | {"reason": snapshot.read(np.array([row]))[1][0]}
    if len(problem.structure.lengths) > limits.MEMBERS:
        return start | {"values": pack(np.full(len(problem.goals), np.nan), "f8"), "reason": "not analysed"}
    score = Evaluator(problem, study.settings.solvers).score(problem.start)
    return start | {
        "values": pack(score.values, "f8"),
        "violation": number(score.violation),
        "feasible": bool(score.feasible),
        "reason": score.reason,
    }


def _outcome(snapshot: Snapshot, row: int) -> Json:
    return {
        "order": row + 1,
        "values": pack(snapshot.values[row], "f8"),
        "violation": number(snapshot.violation[row]),
        "feasible": bool(snapshot.feasible[row]),
    }


def _sample(snapshot: Snapshot, goals: list[int]) -> Json:
    """The variables' influence on `goals`, and the designs behind the plots."""
    problem = snapshot.problem
    rows = snapshot.sample(min(limits.SAMPLED, limits.SAMPLED_CELLS // len(problem.variables)))
    x, _ = snapshot.read(rows)
    found = influence(problem.variables, x, snapshot.values[rows][:, goals])
    weights = np.where(np.array(goals) < len(problem.objectives), 1.0, 0.3)
    weight = found.shares @ weights if found else np.zeros(len(problem.variables))
    variables = np.argsort(-weight, kind="stable")[: limits.SHOWN_VARIABLES]
    plotted = rows[: min(limits.PLOTTED, limits.PLOTTED_CELLS // len(problem.goals))]
    return {
        "shown": {"goals": goals, "variables": variables.tolist()},
        "influence": found
        and {
            "designs": len(rows),
            "shares": found.shares[variables].tolist(),
            "trends": found.trends[variables].tolist(),
            "explained": [number(value) for value in found.explained],
        },
        "sample": {
            "order": pack(plotted + 1, "u4"),
            "feasible": pack(snapshot.feasible[plotted], "u1"),
            "violation": pack(snapshot.violation[plotted]),
            "values": pack(snapshot.values[plotted], "f8"),
            "x": pack(x[: len(plotted), variables], "f8"),
        },
    }
