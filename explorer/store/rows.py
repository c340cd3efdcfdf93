"""Scores as rows of the store, and rows as design vectors."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from explorer.errors import InputError
from explorer.store.folding import list_name, unfolded
from explorer.store.scan import Scan
from workers.arrays import Floats, Ints
from workers.jobs import Score
from workers.problem import Choice, Label, Problem

#: So many values of variables take about 100 MB while they are text.
_CELLS_AT_ONCE = 2_000_000
#: The `origin` of a row that another store's run analysed.
INHERITED = "inherited"


class Row(NamedTuple):
    """A score, and where it came from."""

    score: Score
    design_id: str
    trial: int
    origin: str
    worker: str


class RowFormat:
    """How the rows of one problem are written. The `schema` depends on the problem alone."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._lists: dict[pa.DataType, list[_Alike]] = defaultdict(list)
        kinds = np.empty(len(problem.variables), object)
        for alike in _alike_variables(problem):
            kind = pa.float64() if alike.options is None else alike.options.type
            self._lists[kind].append(alike)
            kinds[alike.places] = kind
        identity, *outcome = pa.table(self._outcomes([])).schema
        variables = zip((variable.name for variable in problem.variables), kinds.tolist(), strict=True)
        self.schema = pa.schema([identity, *variables, *outcome])

    def table(self, rows: Sequence[Row]) -> pa.Table:
        return unfolded(self.folded(rows), self.schema)

    def folded(self, rows: Sequence[Row]) -> pa.Table:
        x = np.array([row.score.x for row in rows], float).reshape(len(rows), len(self._problem.variables))
        lists = {list_name(kind): _list_column(alikes, x) for kind, alikes in self._lists.items()}
        return pa.table(self._outcomes(rows) | lists)

    def _outcomes(self, rows: Sequence[Row]) -> dict[str, pa.Array]:
        problem = self._problem
        scores = [row.score for row in rows]
        values = np.array([score.values for score in scores], float).reshape(len(rows), len(problem.goals))
        microseconds = np.array([score.created_at * 1e6 for score in scores]).astype(np.int64)
        return {
            "design_id": pa.array([row.design_id for row in rows], pa.string()),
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


def design_vectors(problem: Problem, table: pa.Table) -> Floats:
    """The design vectors of a table, as (rows, variables)."""
    x = np.empty((len(table), len(problem.variables)))
    for alike in _alike_variables(problem) if len(table) else ():
        names = [problem.variables[place].name for place in alike.places]
        cells = pa.chunked_array([chunk for name in names for chunk in table[name].chunks])
        if alike.options is not None:
            cells = pc.index_in(cells, alike.options)
        if cells.null_count:
            name = names[pc.index(cells.is_null(), True).as_py() // len(table)]
            raise InputError(f"The store holds values of '{name}' that its study does not allow.")
        x[:, alike.places] = cells.to_numpy().reshape(len(names), len(table)).T
    return x


def read_vectors(problem: Problem, scan: Scan, rows: Ints) -> Iterator[Floats]:
    """The design vectors of some rows, read as they are needed."""
    for batch in in_batches(problem, rows):
        yield from design_vectors(problem, scan.rows(batch))


def in_batches(problem: Problem, rows: Ints) -> list[Ints]:
    """Some row numbers, in runs whose designs are few enough to be in memory at once."""
    step = max(1, _CELLS_AT_ONCE // max(1, len(problem.variables)))
    return [rows[start : start + step] for start in range(0, len(rows), step)]


def goal_values(problem: Problem, table: pa.Table) -> Floats:
    """The goals' values in a table, as (rows, goals) with NaN for null."""
    values = np.empty((len(table), len(problem.goals)))
    for i, goal in enumerate(problem.goals):
        values[:, i] = table[goal.name].to_numpy()
    return values


@dataclass(frozen=True)
class _Alike:
    """Variables that have the same options, or that are all ranges. They are converted in one go."""

    options: pa.Array | None
    places: list[int]


def _alike_variables(problem: Problem) -> list[_Alike]:
    places: dict[tuple[type, tuple[Label, ...]], list[int]] = defaultdict(list)
    for place, variable in enumerate(problem.variables):
        labels = variable.domain.labels if isinstance(variable.domain, Choice) else ()
        places[type(labels[0]) if labels else float, labels].append(place)  # since True == 1.0
    kinds = {bool: pa.bool_(), str: pa.string()}
    return [
        _Alike(pa.array(labels, kinds.get(kind, pa.float64())) if labels else None, found)
        for (kind, labels), found in places.items()
    ]


def _list_column(alikes: list[_Alike], x: Floats) -> pa.Array:
    """For each design, the values of all these variables in the problem's order."""
    places = np.sort(np.concatenate([alike.places for alike in alikes]))
    picks = np.empty((len(x), len(places)), np.int64)
    values: list[pa.Array] = []
    start = 0
    for alike in alikes:
        entries = x[:, alike.places]
        if alike.options is None:
            values.append(pa.array(entries.ravel()))
            entries = np.arange(entries.size, dtype=float).reshape(entries.shape)
        else:
            values.append(alike.options)
        picks[:, np.searchsorted(places, alike.places)] = start + entries
        start += len(values[-1])
    offsets = pa.array(len(places) * np.arange(len(x) + 1), pa.int32())
    return pa.ListArray.from_arrays(offsets, pa.concat_arrays(values).take(picks.ravel()))


def _numbers(values: Floats) -> Any:
    return pa.array(np.ascontiguousarray(values), mask=np.isnan(values))
