"""Reading a store, also while a run writes to it."""

import os
from collections.abc import Iterable, Iterator
from functools import cached_property
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from explorer.errors import InputError, LoadpathError
from explorer.files.arguments import as_path, as_text, checked
from explorer.files.source import SourceFile, unpacked
from explorer.files.text import read_bytes
from explorer.files.values import flag
from explorer.store.front import best, front_rows
from explorer.store.front import front as front_table
from explorer.store.layout import MODEL, ORIGIN, RUN, STUDY, Folder
from explorer.store.parts import read_parts
from explorer.store.preview import preview
from explorer.store.revision import CURRENT, Revision
from explorer.store.scan import Scan
from explorer.store.warnings import KeptWarnings, Warnings, audited_rows
from explorer.wording import cell
from workers.warning import CodedWarning, first_few, to_records

if TYPE_CHECKING:
    import pandas

    from explorer.study import Study


class Store:
    """The results of a study. Every call reads what is on disk at that moment."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = as_path("store", path, "a Store or its path")
        self._folder = Folder(self.path)
        self._manifest = self._folder.manifest()

    def __repr__(self) -> str:
        return f"Store({str(self.path)!r})"

    def _repr_html_(self) -> str:
        return preview(self._folder, self._manifest, self.status())

    @cached_property
    def study(self) -> "Study":
        """The study as it was run, with its model."""
        from explorer.study import study_from_documents  # slow to import, and queries do without

        return study_from_documents(self._folder.read_json(STUDY), self._folder.read_json(MODEL))

    def origin(self) -> SourceFile | None:
        """The store's copy of the file that the model was read from, if it has one."""
        file = self.path / ORIGIN
        return unpacked(read_bytes(file), str(file)) if file.exists() else None

    def designs(self) -> pa.Table:
        """Every design, in the order in which they were stored."""
        return read_parts(self._folder)

    def best(self) -> list[dict[str, Any]]:
        """The feasible Pareto front; without one, the least violating designs, with `feasible` false."""
        return list(best(self._folder, self._manifest["objectives"]).to_pylist())

    def to_pandas(self, *, front: bool = False) -> "pandas.DataFrame":
        """Every design as a data frame, or only those of the feasible `front`."""
        if find_spec("pandas") is None:
            raise LoadpathError("A data frame needs pandas. Install it, or Loadpath's extra `notebook`.")
        if checked("front", flag, front):
            return front_table(self._folder, self._manifest["objectives"]).to_pandas()
        return self.designs().to_pandas()

    def design(self, design_id: str) -> dict[str, Any]:
        """The row of one design. The beginning of an id is enough if no other id begins so."""
        design_id = as_text("design_id", design_id)
        scan = Scan(self._folder, ["design_id"])
        rows = np.flatnonzero(pc.starts_with(scan.table["design_id"], design_id.strip().lower()).to_numpy())
        matches = scan.table["design_id"].take(rows)
        if not len(matches):
            raise InputError(f"{self.path}: no design has the id '{design_id}'. `loadpath best` lists ids.")
        if len(matches) > 1:
            raise InputError(
                f"{self.path}: {len(matches):,} designs have an id that begins with '{design_id}', such as "
                f"{matches[0]} and {matches[1]}. Give more of it."
            )
        return dict(scan.rows(rows).to_pylist()[0])

    def provenance(self, design_id: str) -> dict[str, str]:
        """What a file that is made of a design records of where it came from."""
        return {"store": cell(str(self.path.resolve())), "design_id": design_id}

    def query(self, sql: str) -> pa.Table:
        """Run DuckDB SQL over the views `designs` and `front`."""
        from explorer.store.sql import query  # DuckDB is slow to import.

        return query(self._folder, self._manifest["objectives"], as_text("sql", sql))

    @property
    def warnings(self) -> Warnings:
        """Of an earlier release's values, of the audit of the best designs, and of the study and model."""
        kept = KeptWarnings.read(self._folder)
        of_results = self._of_results(kept) if kept else ()
        return (*self._of_release(), *of_results, *self._of_inputs(kept))

    def warnings_of(self, design_id: str) -> tuple[Warnings, Warnings | None]:
        """What holds for every design, and what the audit found in one; None if no run has audited it."""
        kept = KeptWarnings.read(self._folder)
        return (*self._of_release(), *self._of_inputs(kept)), kept.designs.get(design_id) if kept else None

    def _of_inputs(self, kept: KeptWarnings | None) -> Warnings:
        return kept.inputs if kept else self.study.warnings

    def _of_release(self) -> Iterable[CodedWarning]:
        revision = Revision.read(self._folder)
        if revision.number < CURRENT:
            return revision.of_outdated(self.study.problem)
        return revision.of_superseded(self._folder)

    def _of_results(self, kept: KeptWarnings) -> Iterator[CodedWarning]:
        objectives = self._manifest["objectives"]
        table = read_parts(self._folder, ["design_id", "feasible", *objectives])
        ids = table["design_id"].take(audited_rows(table, objectives)).to_pylist()
        yield from kept.of_audit(ids) if ids else kept.run
        waiting = [name for name in ids if name not in kept.designs]
        if waiting and self._latest_run()[0] != "running":
            yield CodedWarning(
                "not_audited",
                f"the run ended before it had audited design {first_few(waiting, len(waiting))}; the same "
                "`run` command goes on with that, and `export` audits the design that it writes",
            )

    def _latest_run(self) -> tuple[str, dict[str, Any]]:
        """Its status and its record."""
        from explorer.store.lock import is_held

        run = self._folder.read_json(RUN, missing_ok=True) or {}
        status = run.get("status", "running")
        if status == "running" and not is_held(self._folder):
            # The run may have ended properly since its record was read.
            run = self._folder.read_json(RUN, missing_ok=True) or {}
            status = run.get("status", "running").replace("running", "killed")
        return status, run

    def status(self) -> dict[str, Any]:
        """The store's totals and warnings, and how its latest run is going or ended."""
        status, run = self._latest_run()
        objectives = self._manifest["objectives"]
        table = read_parts(self._folder, ["origin", "status", "feasible", *objectives])
        front = table.take(front_rows(table, objectives))
        extreme = {"min": pc.min, "max": pc.max}
        return {
            "status": status,
            "trials": count(table, "origin", "proposal"),
            "designs": len(table),
            "feasible": count(table, "feasible", True),
            "mechanisms": count(table, "status", "mechanism"),
            "errors": count(table, "status", "error"),
            "front": len(front),
            "best": {name: extreme[goal](front[name]).as_py() for name, goal in objectives.items()},
            **{key: run.get(key) for key in _RUN_FIELDS},
            "store": str(self.path),
            "warnings": to_records(self.warnings),
        }


_RUN_FIELDS = (
    "hypervolume",
    "lower_bound",
    "lower_bound_on",
    "started_at",
    "updated_at",
    "seconds",
    "rate",
    "seconds_left",
    "host",
    "pid",
    "message",
)


def count(table: pa.Table, column: str, value: object) -> int:
    """The number of rows in which `column` has `value`."""
    return int(pc.sum(pc.equal(table[column], value)).as_py() or 0)


#: A store, or its folder.
StoreSource: TypeAlias = Store | str | os.PathLike[str]


def open_store(path: StoreSource) -> Store:
    """Open the folder that a run wrote, or is writing, its results to. A `Store` is given back."""
    return path if isinstance(path, Store) else Store(path)
