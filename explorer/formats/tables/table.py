"""One sheet, with its columns recognised and its cells read."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from explorer.errors import InputError
from explorer.files import values as v
from explorer.files.cells import REMARKS_HINT, Sheet, in_cell
from explorer.files.formulas import unguarded
from explorer.files.places import Invalid, unknown
from explorer.formats.tables import layout as tables
from explorer.formats.tables.headings import Heading, heading, is_unit, scale
from explorer.formats.tables.layout import TableLayout
from explorer.model.units import Units

NOT_IN_PLANE = "a plane model lies in X–Y, with Y up, and has no such component"
#: The tables whose last row may be that of a case named "Total".
_OF_CASES = (
    tables.CASES,
    tables.COMBINATIONS,
    tables.MASS_SOURCE,
    tables.RULES,
    tables.ENVELOPES,
    *tables.CASE_LISTS,
)


def is_column(text: str, layout: TableLayout) -> bool:
    return heading(text, layout) is not None


@dataclass(eq=False)
class Table:
    """A sheet whose columns are matched to a layout."""

    layout: TableLayout
    sheet: Sheet
    #: The table's place within the model, as messages give it.
    place: str
    #: A workbook's cells that are stored as numbers, whose decimal mark is therefore not in doubt.
    numeric: frozenset[str] = frozenset()
    columns: dict[str, int] = field(init=False, default_factory=dict)
    headings: dict[str, Heading] = field(init=False, default_factory=dict)
    #: The columns of a table of combinations that are named for load cases.
    cases: list[str] = field(init=False, default_factory=list)
    scales: dict[str, float] = field(init=False, default_factory=dict)

    def __post_init__(self) -> None:
        layout = self.layout
        self.sheet = self.sheet.with_units_row(partial(is_unit, layout=layout))
        if layout not in _OF_CASES:
            self.sheet = self.sheet.without_totals()
        header = self.sheet.header
        found = [heading(text, layout) for text in header]
        wide = layout is tables.COMBINATIONS and Heading("factor") not in found
        with self.sheet.blamed(self.sheet.header_row):
            for at, (text, known) in enumerate(zip(header, found, strict=True)):
                if not text:
                    raise Invalid("has cells but no heading", at + 1)
                if wide and (not known or "id" in self.columns):
                    self.cases.append(unguarded(text))
                    known = Heading(f"case {self.cases[-1]}")
                if known is None:
                    raise Invalid(unknown("column", text, layout.columns) + REMARKS_HINT, text)
                if self.columns.setdefault(known.column, at) != at:
                    raise Invalid(f"{known.column!r} is given twice", text)
                self.headings[known.column] = known
            for column in layout.required:
                if column not in self.columns:
                    raise Invalid(f"the column {column!r} is missing")

    def convert_to(self, units: Units) -> None:
        for column, found in self.headings.items():
            try:
                self.scales[column] = scale(found, self.layout.columns.get(column), units)
            except Invalid as error:
                raise self.error(self.sheet.header_row, error.cause, column) from None

    def error(self, number: int, cause: str, column: str | None = None) -> InputError:
        names = (
            [self.sheet.header[self.columns[column]] if column in self.columns else column] if column else []
        )
        return in_cell(Invalid(cause, *names), self.sheet.source, number)

    def __iter__(self) -> Iterator["TableRow"]:
        columns = self.columns.items()
        for number, cells in self.sheet.rows:
            if filled := {column: cells[at] for column, at in columns if cells[at]}:
                yield TableRow(self, number, filled)


@dataclass(slots=True)
class TableRow:
    """The cells of one row, by column. Its errors name the row and the column."""

    table: Table
    line: int
    #: Those that are not empty, by column.
    cells: dict[str, str]

    @property
    def place(self) -> str:
        return f"{self.table.place}, row {self.line}"

    def __contains__(self, column: str) -> bool:
        return column in self.cells

    def has_any(self, columns: Iterable[str]) -> bool:
        return not self.cells.keys().isdisjoint(columns)

    def error(self, cause: str, column: str | None = None) -> InputError:
        return self.table.error(self.line, cause, column)

    def text(self, column: str) -> str:
        if column not in self.cells:
            raise self.error("is empty" if column in self.table.columns else "is missing", column)
        return unguarded(self.cells[column])

    def name(self, column: str) -> str:
        try:
            return v.name(self.text(column))
        except Invalid as error:
            raise self.error(error.cause, column) from None

    def words(self, column: str) -> list[str]:
        return re.findall(r"[^\s,;+|/\[\]]+", self.text(column))

    def number(self, column: str, text: str | None = None) -> float:
        """A cell's number in the model's units. `text` is the part of the cell to read, if not all."""
        table = self.table
        text = text or self.text(column)
        try:
            value = v.number(text) if text in table.numeric else table.sheet.number(text)
        except Invalid as error:
            raise self.error(error.cause, column) from None
        return value * table.scales.get(column, 1.0)

    def numbers(self, columns: Iterable[str]) -> list[float]:
        """The numbers in some columns. An empty cell is 0."""
        return [self.number(column) if column in self.cells else 0.0 for column in columns]

    def vector(self, columns: Sequence[str], dimension: int) -> list[float]:
        """The components that a model of this dimension has, of a vector in three columns."""
        self.refuse(columns[dimension:], NOT_IN_PLANE)
        return self.numbers(columns[:dimension])

    def keyed(self, columns: Mapping[str, str]) -> dict[str, float]:
        """The numbers that are given, each under the key of its column."""
        return {key: self.number(column) for key, column in columns.items() if column in self.cells}

    def span(self) -> dict[str, Any]:
        """The key `span`, if there is a `from` or a `to`."""
        if not self.has_any(("from", "to")):
            return {}
        return {"span": [*self.numbers(["from"]), self.number("to") if "to" in self.cells else 1.0]}

    def given(self, columns: Iterable[str]) -> dict[str, Any]:
        """The cells that are not empty, as text or as numbers."""
        kinds = self.table.layout.columns
        return {c: self.number(c) if kinds[c] else self.text(c) for c in columns if c in self.cells}

    def refuse(self, columns: Iterable[str], cause: str) -> None:
        """Refuses a value in columns that must be empty or 0 in this row."""
        for column in columns:
            if column in self.cells and (not self.table.layout.columns[column] or self.number(column)):
                raise self.error(cause, column)
