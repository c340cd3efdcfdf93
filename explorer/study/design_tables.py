"""The user's own designs, from CSV or Parquet."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from os import PathLike
from os.path import isdir
from pathlib import Path

import numpy as np

from explorer.errors import InputError
from explorer.files import values as v
from explorer.files.cells import in_cell, read_csv
from explorer.files.formulas import unguarded
from explorer.files.places import Invalid
from explorer.files.text import read_bytes
from explorer.study.encoding import Encoder
from explorer.study.study import Study
from workers.arrays import Floats
from workers.warning import first_few

#: What pandas calls a row index that it was not told to leave out.
_INDEX_COLUMNS = ("__index_level_0__", "Unnamed: 0")


@dataclass(frozen=True)
class _DesignCells:
    """A table as its file has it."""

    source: str
    header_row: int | None
    header: list[str]
    rows: Sequence[tuple[int, Sequence[object]]]  #: each with its number
    number: Callable[[str], float]  #: reads a number that is written as text


@dataclass(frozen=True, eq=False)
class NearestDesigns:
    """The designs of a table that may have been made for another study."""

    x: Floats  #: (rows, variables)
    values: Floats  #: (rows, goals) what the table says of the goals; NaN where it says nothing
    remarks: list[str]  #: what did not fit the study


def read_designs(study: Study, path: str | PathLike[str]) -> Floats:
    """The designs (rows, variables) in the file's order. A folder is read as a Parquet data set."""
    encoder = study.encoder
    table = _read_cells(encoder, Path(path))
    with _blamed(table, table.header_row):
        place = {heading: at for at, heading in enumerate(table.header)}
        names = encoder.columns([name for name in table.header if name not in _INDEX_COLUMNS])
        _need_rows(table)
    x = np.empty((len(table.rows), len(names)))
    for at, (row, cells) in enumerate(table.rows):
        with _blamed(table, row):
            x[at] = encoder.vector([cells[place[name]] for name in names], table.number)
    return x


def read_nearest_designs(study: Study, path: Path) -> NearestDesigns:
    """As `read_designs`, but columns may be missing or unknown, and sizes other than those allowed."""
    encoder, problem = study.encoder, study.problem
    table = _read_cells(encoder, path)
    names = [encoder.column(heading) for heading in table.header]
    place = {name: at for at, name in enumerate(names)}
    given = [(at, one) for at, one in enumerate(problem.variables) if one.name in place]
    with _blamed(table, table.header_row):
        for at, name in enumerate(names):
            if name is not None and place[name] != at:
                raise Invalid(f"the column {name!r} is given twice")
        if not given:
            raise Invalid(f"no column is a variable of the study, such as {problem.variables[0].name!r}")
        _need_rows(table)
    x = np.tile(problem.start, (len(table.rows), 1))
    values = np.full((len(x), len(problem.goals)), np.nan)
    goals = [(at, place[goal.name]) for at, goal in enumerate(problem.goals) if goal.name in place]
    moved: dict[str, None] = {}
    for design, results, (row, cells) in zip(x, values, table.rows, strict=True):
        with _blamed(table, row):
            for at, variable in given:
                design[at], is_exact = encoder.nearest(variable, cells[place[variable.name]], table.number)
                if not is_exact:
                    moved[variable.name] = None
        for at, column in goals:
            with suppress(Invalid):
                cell = cells[column]
                results[at] = table.number(cell) if isinstance(cell, str) else v.number(cell)
    unknown = [heading for heading, name in zip(table.header, names, strict=True) if name is None]
    remarks = {
        "the model gives the values of {}": [one.name for one in problem.variables if one.name not in place],
        "the study has nothing named {}": [heading for heading in unknown if heading not in _INDEX_COLUMNS],
        "values of {} have become the nearest allowed": list(moved),
    }
    said = [text.format(first_few(map(repr, some), len(some))) for text, some in remarks.items() if some]
    return NearestDesigns(x, values, said)


@contextmanager
def _blamed(table: _DesignCells, row: int | None) -> Iterator[None]:
    try:
        yield
    except Invalid as error:
        raise in_cell(error, table.source, row) from None


def _need_rows(table: _DesignCells) -> None:
    if not table.rows:
        raise Invalid("there is no design under the header")


def _read_cells(encoder: Encoder, path: Path) -> _DesignCells:
    if isdir(path) or path.suffix.lower() in (".parquet", ".pq"):
        return _DesignCells(str(path), None, *_parquet(path), v.number)
    sheet = read_csv(path, lambda heading: encoder.column(unguarded(heading)) is not None)
    for warning in sheet.warnings:
        logging.getLogger("loadpath").warning("%s", warning)
    header = [unguarded(heading) for heading in sheet.header]
    rows = [(number, [unguarded(cell) for cell in cells]) for number, cells in sheet.rows]
    if not header[0] and all(cells[0].isdigit() for _, cells in sheet.rows):
        header[0] = _INDEX_COLUMNS[1]
    if "" in header:
        raise in_cell(
            Invalid("has values but no heading", header.index("") + 1), sheet.source, sheet.header_row
        )
    return _DesignCells(sheet.source, sheet.header_row, header, rows, sheet.number)


def _parquet(path: Path) -> tuple[list[str], list[tuple[int, Sequence[object]]]]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        table = (
            pq.read_table(path.resolve())
            if isdir(path)
            else pq.ParquetFile(pa.BufferReader(read_bytes(path))).read()
        )
        # Timestamps are of no use here, and need a time-zone database that not every system has.
        columns = [
            [None] * len(table) if pa.types.is_timestamp(column.type) else column.to_pylist()
            for column in table.columns
        ]
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read as Parquet: {error}") from None
    return list(table.column_names), list(enumerate(zip(*columns, strict=True), 1))
