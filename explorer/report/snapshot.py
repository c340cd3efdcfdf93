"""One consistent view of a store that a run may still be writing to."""

import math
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from explorer.report import limits
from explorer.store import Store
from explorer.store.layout import Folder
from explorer.store.parts import opened, read_parts
from explorer.store.reader import count
from explorer.store.rows import design_vectors, goal_values
from workers.arrays import Flags, Floats, Ints


class Snapshot:
    """The outcome of all n designs. Variables, which may be thousands of columns, are read on demand.

    A row group never moves, so the rows counted here stay valid while later ones are added.
    """

    def __init__(self, store: Store) -> None:
        self.problem = problem = store.study.problem
        folder = Folder(store.path)
        columns = ["design_id", "feasible", "violation", "status", "origin", *(g.name for g in problem.goals)]
        self._groups: list[tuple[Path, int]] = []
        tables, sizes = [], [0]
        for part in folder.parts():
            with opened(part) as file:
                tables.append(file.read(columns))
                for group in range(file.num_row_groups):
                    self._groups.append((part, group))
                    sizes.append(file.metadata.row_group(group).num_rows)
        table = pa.concat_tables(tables) if tables else read_parts(folder)  # which says that they are missing
        self._starts = np.cumsum(sizes)
        self._ids = table["design_id"]
        self.values: Floats = goal_values(problem, table)  #: (n, goals) NaN where there is none
        self.violation: Floats = table["violation"].to_numpy()
        self.feasible: Flags = table["feasible"].to_numpy()
        self.solved: Flags = pc.equal(table["status"], "ok").to_numpy()
        self.counts = {
            "designs": len(table),
            "trials": count(table, "origin", "proposal"),
            "feasible": int(self.feasible.sum()),
            "mechanisms": count(table, "status", "mechanism"),
            "errors": count(table, "status", "error"),
        }

    def __len__(self) -> int:
        return len(self.feasible)

    def costs(self) -> Floats:
        """(n, objectives), each signed so that less is better."""
        senses = [goal.sense for goal in self.problem.objectives]
        return np.asarray(self.values[:, : len(senses)] * senses)

    def find(self, design_id: str) -> int | None:
        row = int(pc.index(self._ids, design_id).as_py())
        return row if row >= 0 else None

    def ids(self, rows: Ints) -> list[str]:
        return list(self._ids.take(rows).to_pylist())

    def read(self, rows: Ints) -> tuple[Floats, list[str | None]]:
        """The design vectors (k, variables) of some rows, and their `reason`."""
        x = np.empty((len(rows), len(self.problem.variables)))
        reasons = np.empty(len(rows), object)
        columns = ["reason", *(variable.name for variable in self.problem.variables)]
        group_of = np.searchsorted(self._starts, rows, side="right") - 1
        by_part: dict[Path, list[int]] = {}
        for group in np.unique(group_of).tolist():
            by_part.setdefault(self._groups[group][0], []).append(group)
        places, tables = [], []
        for part, groups in by_part.items():
            with opened(part) as file:
                table = file.read_row_groups([self._groups[group][1] for group in groups], columns)
            places.append(np.flatnonzero(np.isin(group_of, groups)))
            tables.append(table.take(np.searchsorted(self._rows_of(groups), rows[places[-1]])))
        if tables:
            table, order = pa.concat_tables(tables), np.concatenate(places)
            x[order], reasons[order] = design_vectors(self.problem, table), table["reason"].to_pylist()
        return x, reasons.tolist()

    def sample(self, size: int) -> Ints:
        """Solved rows from all through the run, in random order. In a huge store, from some row groups."""
        stride = math.ceil(len(self) * len(self.problem.variables) / limits.READ_CELLS) or 1
        rows = self._rows_of(list(range(len(self._groups)))[::-stride])
        rows = rows[self.solved[rows]]
        return np.random.default_rng(0).choice(rows, min(size, len(rows)), replace=False)

    def _rows_of(self, groups: list[int]) -> Ints:
        spans = (np.arange(self._starts[group], self._starts[group + 1]) for group in groups)
        return np.concatenate([np.empty(0, np.int64), *spans])
