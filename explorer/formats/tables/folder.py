"""A model as a folder with one CSV file for each table."""

import csv
import os
import re
from collections.abc import Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

from explorer.errors import InputError
from explorer.files.cells import read_csv
from explorer.files.documents import in_bulk
from explorer.files.formulas import guarded
from explorer.files.places import Document
from explorer.files.writing import replacing
from explorer.formats.tables.book import Book
from explorer.formats.tables.layout import MEMBERS, NODES, layout_named
from explorer.formats.tables.reading import read_book
from explorer.formats.tables.table import Table, is_column
from explorer.formats.tables.writing import Grid, as_tables

#: Spreadsheets in some languages would take this point for a mark of thousands.
_THREE_DECIMALS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


def read_folder(folder: Path) -> Document:
    if not folder.is_dir():
        raise InputError(f"{folder}: is not a folder of CSV files, and has no suffix to tell its format")
    book = Book(str(folder), "CSV file")
    with in_bulk():
        for path in _table_files(folder):
            if layout := book.layout_of(path.stem, path.name):
                book.add(Table(layout, read_csv(path, partial(is_column, layout=layout)), path.name))
        return read_book(book)


def write_folder(document: Mapping[str, Any], folder: Path) -> None:
    """Replaces the model in the folder, with any of its tables that the new one lacks. Other files stay."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file; a model in CSV files needs a folder")
    grids = {folder / f"{name}.csv": grid for name, grid in as_tables(document, str(folder)).items()}
    before = [path for path in _table_files(folder) if layout_named(path.stem)] if folder.exists() else []
    if before and not {NODES, MEMBERS} <= {layout_named(path.stem) for path in before}:
        raise InputError(f"{before[0]}: is no part of a model, and would be lost; choose another folder")
    with ExitStack() as drafts:  # No file takes its place until all are written.
        for path, grid in grids.items():
            write_csv(grid, drafts.enter_context(replacing(path)))
        for path in before:
            if path not in grids:
                path.unlink()


def write_csv(grid: Grid, path: Path) -> None:
    rows = [[_text(cell) for cell in row] for row in grid]
    # Excel needs the byte-order mark to read anything but ASCII.
    encoding = "utf-8" if all(cell.isascii() for row in rows for cell in row) else "utf-8-sig"
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file).writerows(rows)
        file.flush()
        os.fsync(file.fileno())  # A full disk must show before any old table is removed.


def _table_files(folder: Path) -> list[Path]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None
    # Hidden files and Excel's lock files are no tables.
    return [
        path
        for path in paths
        if not path.name.startswith((".", "~$"))
        and (
            path.suffix.lower() == ".csv"
            or (path.suffix.lower() in (".tsv", ".txt") and layout_named(path.stem))
        )
    ]


def _text(cell: object) -> str:
    if cell is None:
        return ""
    if isinstance(cell, str):
        return guarded(cell)
    text = repr(cell).removesuffix(".0")
    return f"{text}0" if _THREE_DECIMALS.fullmatch(text) else text
