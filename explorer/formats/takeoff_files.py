"""A takeoff as a CSV file or a workbook. Its columns have the names that they have in JSON."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from explorer.errors import InputError
from explorer.files.writing import replacing
from explorer.formats.tables.folder import write_csv
from explorer.formats.tables.workbook import write_sheets


def write_takeoff(tables: Mapping[str, Sequence[Mapping[str, Any]]], path: Path) -> None:
    """A workbook gets a sheet for each of the tables, and a CSV file the first of them."""
    grids = {name: [list(rows[0]), *(list(row.values()) for row in rows)] for name, rows in tables.items()}
    suffix = path.suffix.lower()
    if suffix == ".xlsx":
        write_sheets(grids, path)
    elif suffix == ".csv":
        with replacing(path) as draft:
            write_csv(next(iter(grids.values())), draft)
    else:
        raise InputError(f"{path}: a takeoff is written as a .csv or an .xlsx file")
