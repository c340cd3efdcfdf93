"""What the page must know of a study's variables and goals."""

import numpy as np

from explorer.report.packing import Json, number
from explorer.report.snapshot import Snapshot
from explorer.study import Study
from explorer.study.goals import metrics
from workers.problem import Choice, Label

#: A metric that varies by no more than this, relatively, never moves.
_ROUNDING = 1e-9


def variable_columns(study: Study) -> list[Json]:
    """A list of labels may be a whole catalogue, so `labels` may be the index of an earlier variable."""
    columns = []
    first: dict[tuple[type, tuple[Label, ...]], int] = {}
    for at, variable in enumerate(study.problem.variables):
        column: Json = {"name": variable.name, "unit": study.unit(variable.name)}
        column["ordered"] = variable.is_ordered
        if isinstance(variable.domain, Choice):
            labels = variable.domain.labels
            owner = first.setdefault((type(labels[0]), labels), at)  # since True == 1.0
            column["labels"] = labels if owner == at else owner
        if quantity := variable.quantity(study.problem.structure):
            column["sets"] = quantity
        columns.append(column)
    return columns


def goal_columns(study: Study, snapshot: Snapshot) -> list[Json]:
    columns = []
    for goal, values in zip(study.problem.goals, snapshot.values.T, strict=True):
        solved = values[snapshot.solved]
        still = len(solved) > 1 and np.allclose(solved, solved[0], rtol=_ROUNDING, atol=1e-14)
        columns.append(
            {
                "name": goal.name,
                "metric": goal.metric,
                "unit": study.unit(goal.name),
                "whole": metrics()[goal.metric].is_whole,
                "sense": goal.sense,
                "low": number(goal.low),
                "high": number(goal.high),
                "always": number(solved[0]) if still and goal.metric != "clashes" else None,
            }
        )
    return columns
