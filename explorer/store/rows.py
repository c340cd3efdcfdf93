"""Scores as rows of the store, and rows as design vectors."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from explorer.errors import InputError
from workers.arrays import Floats
from workers.jobs import Score
from workers.problem import Choice, Problem, Variable


class Row(NamedTuple):
    """A score, and where it came from."""

    score: Score
    design_id: str
    trial: int
    origin: str
    worker: str


def to_table(problem: Problem, rows: Sequence[Row]) -> pa.Table:
    """The schema depends on the problem alone, never on the rows."""
    scores = [row.score for row in rows]
    x = np.array([score.x for score in scores], dtype=float).reshape(len(rows), len(problem.variables))
    values = np.array([score.values for score in scores], dtype=float).reshape(len(rows), len(problem.goals))
    microseconds = np.array([score.created_at * 1e6 for score in scores]).astype(np.int64)
    return pa.table(
        {
            "design_id": pa.array([row.design_id for row in rows], pa.string()),
            **{variable.name: _labels(variable, x[:, i]) for i, variable in enumerate(problem.variables)},
            **{goal.name: _numbers(values[:, i]) for i, goal in enumerate(problem.goals)},
            "feasible": pa.array([bool(score.feasible) for score in scores], pa.bool_()),
            "violation": _numbers(np.array([score.violation for score in scores], dtype=float)),
            "status": pa.array([score.status for score in scores], pa.string()),
            "reason": pa.array([score.reason for score in scores], pa.string()),
            "trial": pa.array([row.trial for row in rows], pa.int64()),
            "origin": pa.array([row.origin for row in rows], pa.string()),
            "method": pa.array([score.method for score in scores], pa.string()),
            "eigensolver": pa.array([score.eigensolver for score in scores], pa.string()),
            "seconds": pa.array([score.seconds for score in scores], pa.float64()),
            "worker": pa.array([row.worker for row in rows], pa.string()),
            "created_at": pa.array(microseconds, pa.timestamp("us", tz="UTC")),
        }
    )


def design_vectors(problem: Problem, table: pa.Table) -> Floats:
    """(rows, variables)"""
    x = np.empty((len(table), len(problem.variables)))
    for i, variable in enumerate(problem.variables):
        column = table[variable.name]
        if isinstance(variable.domain, Choice):
            column = pc.index_in(column, _options(variable.domain))
        if column.null_count:
            raise InputError(f"The store holds values of '{variable.name}' that its study does not allow.")
        x[:, i] = column.to_numpy()
    return x


def goal_values(problem: Problem, table: pa.Table) -> Floats:
    """(rows, goals) with NaN for null."""
    values = np.empty((len(table), len(problem.goals)))
    for i, goal in enumerate(problem.goals):
        values[:, i] = table[goal.name].to_numpy()
    return values


def _options(choice: Choice) -> Any:
    kind = {bool: pa.bool_(), str: pa.string()}.get(type(choice.labels[0]), pa.float64())
    return pa.array(choice.labels, kind)


def _labels(variable: Variable, x: Floats) -> Any:
    if isinstance(variable.domain, Choice):
        return _options(variable.domain).take(x.astype(np.int64))
    return pa.array(np.ascontiguousarray(x))


def _numbers(values: Floats) -> Any:
    return pa.array(np.ascontiguousarray(values), mask=np.isnan(values))
