"""Tables as spreadsheets save them: any common separator, title and empty rows, decimal commas."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import TypeAlias

from explorer.errors import InputError
from explorer.files import values as v
from explorer.files.places import Invalid, fold, shown
from explorer.files.text import read_text
from workers.warning import CodedWarning

#: A row's number in its file, from 1, and its cells.
Row: TypeAlias = tuple[int, list[str]]

#: Columns for the engineer's own words.
_REMARKS = frozenset(("note", "notes", "comment", "comments", "remark", "remarks", "description"))
REMARKS_HINT = " (remarks go under 'notes')"
_TOTAL = re.compile(r"(?:grand ?)?totals?:?|sum:?|summe:?|σ", re.IGNORECASE)
_SEPARATORS = ",;\t|"
_TITLE_ROWS = 50
_SPACED = re.compile(r"(?<=\d)[ \xa0\u202f\u2009'’](?=\d{3}(?!\d))")
_EXPONENT = r"(?:[eE][-+−]?\d+)?"
#: Its one mark could be a decimal mark or could group thousands.
_EITHER = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_WITH_COMMA = re.compile(rf"[-+−]?(?:\d*,\d+{_EXPONENT}|[1-9]\d{{0,2}}(?:\.\d{{3}})+(?:,\d+)?)")
_WITH_POINT = re.compile(rf"[-+−]?(?:\d*\.\d+{_EXPONENT}|[1-9]\d{{0,2}}(?:,\d{{3}})+(?:\.\d+)?)")
#: The cells of a column may be rounded though their total was not: by this share of their sizes at most.
_TOTAL_TOLERANCE = 0.01
#: The separator is judged on so many characters, which hold the header of any real file.
_SAMPLE_CHARACTERS = 1_000_000


@dataclass(frozen=True)
class Sheet:
    """A header and the rows under it that are not empty, all of one width, with their cells trimmed."""

    source: str
    header_row: int
    header: list[str]
    rows: list[Row]
    separator: str = ","
    warnings: tuple[str, ...] = ()

    def number(self, cell: str) -> float:
        """A cell's number, with either decimal mark. 1.234 and 1,234 need the sheet to show which."""
        text = _SPACED.sub("", cell)
        if _EITHER.fullmatch(text):
            marks = self._decimal_marks
            usual = self.separator == "," and text[-4] == "." and "." in marks
            if marks != {text[-4]} and not usual:
                raise Invalid(
                    f"{shown(cell)} is ambiguous here: write {text[:-4]}{text[-3:]} if it is in thousands, "
                    f"or {text}0 if it has decimals"
                )
            return v.number(text.replace(",", "."))
        if _WITH_COMMA.fullmatch(text):
            return v.number(text.replace(".", "").replace(",", "."))
        return v.number(text.replace(",", "") if _WITH_POINT.fullmatch(text) else text)

    def with_units_row(self, is_unit: Callable[[str, str], bool]) -> "Sheet":
        """Moves a first row of units into the headings. `is_unit` takes a heading and the text under it."""
        units = [cell.strip("[]()") for cell in self.rows[0][1]] if self.rows else []
        given = [
            (heading, unit) for heading, unit in zip(self.header, units, strict=False) if unit.strip("-")
        ]
        if not any(units) or not all(is_unit(heading, unit) for heading, unit in given):
            return self
        header = [f"{a} [{b}]" if (a, b) in given else a for a, b in zip(self.header, units, strict=True)]
        return replace(self, header=header, rows=self.rows[1:])

    def without_totals(self) -> "Sheet":
        """Drops a last row that is labelled as a total and holds the sums of its columns."""
        if len(self.rows) < 2:
            return self
        *above, (row, cells) = self.rows
        label, *sums = (at for at, cell in enumerate(cells) if cell)
        if not sums or not _TOTAL.fullmatch(cells[label]):
            return self
        try:
            for at in sums:
                parts = [self.number(other[at]) for _, other in above if other[at]]
                if abs(sum(parts) - self.number(cells[at])) > _TOTAL_TOLERANCE * sum(map(abs, parts)):
                    return self
        except Invalid:
            return self
        said = f"{self.source}, row {row}: is left out, as the total of the rows above"
        return replace(self, rows=above, warnings=(*self.warnings, CodedWarning("left_out", said)))

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """The decimal marks of the cells that leave no doubt, or else the one that suits the separator."""
        cells = {_SPACED.sub("", cell) for _, row in self.rows for cell in row}
        clear = [cell for cell in cells if not _EITHER.fullmatch(cell)]
        patterns = {",": _WITH_COMMA, ".": _WITH_POINT}
        marks = {mark for mark, pattern in patterns.items() if any(map(pattern.fullmatch, clear))}
        return marks or {"," if self.separator == ";" else "."}

    @contextmanager
    def blamed(self, row: int) -> Iterator[None]:
        """Turns an `Invalid`, whose first key is its column's name, into an `InputError`."""
        try:
            yield
        except Invalid as error:
            raise in_cell(error, self.source, row) from None


def in_cell(error: Invalid, source: str, row: int | None) -> InputError:
    place = [source, *([f"row {row}"] if row else []), *(f"column {key}" for key in error.keys[:1])]
    return InputError(f"{', '.join(place)}: {error.cause}")


def read_csv(path: Path, is_column: Callable[[str], bool]) -> Sheet:
    """The table in a CSV file.

    `is_column` knows the headings to expect. They show which row is the header, and its separator.
    """
    text = read_text(path)
    content = text.content
    source = str(path)
    if declared := re.match(r'"?sep=(.)"?.*', content, re.IGNORECASE):
        content = content[declared.end() :]
        separator = declared[1]
        if separator not in _SEPARATORS:
            raise InputError(f"{source}, row 1: the separator {separator!r} is not supported")
    else:
        separator = max(_SEPARATORS, key=lambda mark: _fit(content[:_SAMPLE_CHARACTERS], mark, is_column))
    return sheet_from_rows(_rows(content, separator, source), source, is_column, separator, text.warnings)


def sheet_from_rows(
    numbered: Iterable[Row],
    source: str,
    is_column: Callable[[str], bool],
    separator: str = ",",
    warnings: tuple[str, ...] = (),
) -> Sheet:
    """Finds the header among any rows of text, and drops the titles above it, remarks and what is empty."""
    trimmed = ((number, [cell.strip() for cell in cells]) for number, cells in numbered)
    rows = [(number, cells) for number, cells in trimmed if any(cells)]
    if not rows:
        raise InputError(f"{source}: is empty")
    known = [sum(map(is_column, cells)) for _, cells in rows[:_TITLE_ROWS]]
    (header_row, header), *rows = rows[known.index(max(known)) :]
    for number, cells in rows:
        if any(cells[len(header) :]):
            hint = "; decimal commas need semicolons between the cells" if separator == "," else ""
            raise InputError(f"{source}, row {number}: has more cells than the header's {len(header)}{hint}")
    kept = [at for at, name in enumerate(header) if name or any(any(cells[at : at + 1]) for _, cells in rows)]
    kept = [at for at in kept if fold(header[at]) not in _REMARKS or is_column(header[at])]
    if not kept:
        raise InputError(f"{source}: has nothing but remarks")
    rows = [(number, [cells[at] if at < len(cells) else "" for at in kept]) for number, cells in rows]
    rows = [(number, cells) for number, cells in rows if any(cells)]
    return Sheet(source, header_row, [header[at] for at in kept], rows, separator, warnings)


def _fit(content: str, separator: str, is_column: Callable[[str], bool]) -> tuple[int, int]:
    """The score of a separator: the most known headings in one of the first rows, then the most cells."""
    reader = csv.reader(io.StringIO(content), delimiter=separator, skipinitialspace=True)
    try:
        rows = [[cell.strip() for cell in cells] for cells in islice(reader, 4 * _TITLE_ROWS)]
    except csv.Error:
        return 0, 0
    return max(((sum(map(is_column, cells)), len(cells)) for cells in rows), default=(0, 0))


def _rows(content: str, separator: str, source: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(content), delimiter=separator, skipinitialspace=True)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            yield number, cells
    except csv.Error as error:
        raise InputError(f"{source}, row {number + 1}: is not valid CSV: {error}") from None
