"""A workbook's rows in the model's units, and all that is said against them."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from explorer.errors import InputError
from explorer.files import values as v
from explorer.files.cells import Sheet
from explorer.files.places import Invalid, fold, shown, unknown
from explorer.formats.refusals import Refusals, some
from explorer.formats.saf import layout as saf
from explorer.formats.saf.conventions import SETTINGS, Conventions, choice
from explorer.formats.saf.layout import SheetLayout, split_heading
from explorer.formats.tables.workbook import filled_sheets
from workers.arrays import Floats
from workers.warning import CodedWarning

T = TypeVar("T")
#: The header is sought among so many rows that are not empty.
_TITLE_ROWS = 20
#: Columns that change no result.
_HARMLESS = re.compile(
    r"(parent)?id|colou?r|layer|description|notes?|comments?|remarks?|structural.eccentricity.*|"
    r"(resis?tance|stiffness|function).*"
)
#: A message lists so many causes.
_MOST_CAUSES = 40
#: Converting a unit leaves round-off in the last digit or two of a number, and this many are kept.
_DIGITS = 15


class Refused(Exception):
    """A row that cannot be read. Without a cause, it names one that has been refused already."""

    def __init__(self, row: "SafRow", cause: str = "") -> None:
        self.row = row
        self.cause = cause


@dataclass(eq=False)
class SafSheet:
    """One sheet, with the place and the stated unit of each column."""

    layout: SheetLayout
    title: str
    conventions: Conventions
    header_row: int
    last_row: int
    columns: dict[str, tuple[int, str]]
    rows: list["SafRow"] = field(default_factory=list)

    @cached_property
    def as_text(self) -> Sheet:
        """Its cells of text, which show the decimal mark of numbers that are stored as text."""
        texts = [(row.line, [x for x in row.cells.values() if isinstance(x, str)]) for row in self.rows]
        return Sheet(self.title, self.header_row, [], texts)


@dataclass(eq=False)
class SafRow:
    """One object. A column is named by its heading without the unit."""

    sheet: SafSheet
    line: int
    cells: dict[str, Any]

    def __contains__(self, column: str) -> bool:
        return split_heading(column)[0] in self.cells

    @property
    def name(self) -> str:
        return self.text("Name", f"row {self.line}")

    @property
    def place(self) -> str:
        return f"sheet {self.sheet.title!r}, row {self.line}"

    def refused(self, cause: str) -> Refused:
        return Refused(self, cause)

    def text(self, column: str, default: str | None = None) -> str:
        cell = self.cells.get(split_heading(column)[0], default)
        if cell is None:
            raise self.refused(f"has nothing under {column!r}")
        return _as_text(cell)

    def texts(self, column: str, default: str | None = None) -> list[str]:
        return [part.strip() for part in re.split(r"[;\n]", self.text(column, default)) if part.strip()]

    def word(self, column: str, choices: Sequence[str], default: str | None = None) -> str:
        """One of `choices`, whatever its letter case and spacing."""
        text = self.text(column, default)
        for one in choices:
            if fold(one) == fold(text).replace("center", "centre"):
                return one
        raise self.refused(f"has {column!r} = {shown(text)}; only {', '.join(choices)} can be read")

    def number(self, column: str, default: float | None = None, *, is_ratio: bool = False) -> float:
        if column not in self and default is not None:
            return default
        self.text(column)
        cell = self.cells[split_heading(column)[0]]
        with self._blamed(column):
            number = v.number(cell) if isinstance(cell, float | int) else self.sheet.as_text.number(str(cell))
            return number if is_ratio else float(f"{number * self.scale(column):.{_DIGITS}g}")

    def vector(self, columns: Sequence[str], default: float | None = None) -> Floats:
        return np.array([self.number(column, default) for column in columns])

    def numbers(self, column: str) -> Floats:
        """The numbers of a list in one cell, such as (1;0;2,5)."""
        parts = re.split(r"[;|]", self.text(column).strip("();| "))
        with self._blamed(column):
            scale = self.scale(column)
            return np.array([scale * v.number(x.strip().replace(",", ".")) for x in parts])

    def scale(self, column: str) -> float:
        key = split_heading(column)[0]
        metric = split_heading(self.sheet.layout.heading(key) or "")[1]
        return self.sheet.conventions.scale(metric, self.sheet.columns[key][1])

    def numbered(self, column: str) -> list[int]:
        """The running numbers of the filled columns `column` 1, `column` 2 and so on."""
        found = (re.fullmatch(rf"{fold(column)}(\d+)", key) for key in self.cells)
        return sorted(int(match[1]) for match in found if match)

    @contextmanager
    def _blamed(self, column: str) -> Iterator[None]:
        try:
            yield
        except Invalid as error:
            raise self.refused(f"has a fault under {column!r}: {error.cause}") from None


class SafBook:
    """The sheets of a workbook."""

    def __init__(self, raw: bytes, source: str) -> None:
        self.source = source
        self.sheets: dict[SheetLayout, SafSheet] = {}
        #: The names that each remark is about, by its code and its wording.
        self.notes: dict[tuple[str, str], list[str]] = {}
        self._refusals = Refusals()
        self._named: dict[SheetLayout, dict[str, SafRow]] = {}
        self._missed: set[tuple[str, SheetLayout]] = set()
        grids: dict[SheetLayout, tuple[str, list[tuple[int, list[Any]]]]] = {}
        for title, read in filled_sheets(raw, source):
            if layout := saf.layout_of(title):
                if layout in grids:
                    raise InputError(
                        f"{source}: the sheets {grids[layout][0]!r} and {title!r} are of one kind"
                    )
                lines = enumerate(read().to_python(skip_empty_area=False), 1)
                tidy = ((line, [_tidy(cell) for cell in cells]) for line, cells in lines)
                grids[layout] = title, [row for row in tidy if any(cell != "" for cell in row[1])]
        self.conventions = self._settings(grids.pop(saf.MODEL, ("", []))[1])
        for layout, (title, grid) in grids.items():
            if grid:
                self.sheets[layout] = self._sheet(layout, title, grid)

    def rows(self, layout: SheetLayout) -> list[SafRow]:
        return self.sheets[layout].rows if layout in self.sheets else []

    def named(self, layout: SheetLayout) -> dict[str, SafRow]:
        """The rows of a sheet whose names must differ."""
        if layout not in self._named:
            self._named[layout] = {}
            for row in self.rows(layout):
                if self._named[layout].setdefault(row.name, row) is not row:
                    self.refuse(row, "has the name of an earlier row")
        return self._named[layout]

    def find(self, row: SafRow, name: str, layout: SheetLayout) -> SafRow:
        """The row that `row` names."""
        named = self.named(layout)
        if name not in named:
            # Only the first such row is shown, and seeking the nearest name is slow.
            known = () if (row.sheet.title, layout) in self._missed else named
            self._missed.add((row.sheet.title, layout))
            raise row.refused(f"names an {unknown(layout.noun, name, known)}")
        return named[name]

    def among(self, row: SafRow, name: str, layout: SheetLayout, read: Mapping[str, T]) -> T:
        """What has been read from the row that `row` names."""
        if self.find(row, name, layout).name not in read:
            raise Refused(row)
        return read[name]

    def each(self, layout: SheetLayout, read: Callable[[SafRow], T]) -> dict[str, T]:
        """Reads every row, and goes on past those that are refused."""
        found = {}
        for row in self.rows(layout):
            with self.gathering():
                found[row.name] = read(row)
        return found

    @contextmanager
    def gathering(self) -> Iterator[None]:
        try:
            yield
        except Refused as refused:
            if refused.cause:
                self.refuse(refused.row, refused.cause)

    def refuse(self, row: SafRow, cause: str) -> None:
        kind = row.sheet.title + re.sub(r"names an unknown (\w+).*|-?\d[\d.]*", r"\1", cause)
        self._refusals.add(kind, f"{row.place}: the {row.sheet.layout.noun} {row.name!r} {cause}", row.name)

    def raise_refusals(self) -> None:
        lines = self._refusals.lines()
        if len(lines) == 1:
            raise InputError(f"{self.source}, {lines[0]}")
        if lines:
            listed = "".join(f"\n- {line}" for line in lines[:_MOST_CAUSES])
            raise InputError(f"{self.source}: cannot be read, for {len(lines)} reasons:{listed}")

    def note(self, code: str, wording: str, name: str = "") -> None:
        """A warning. All the names with one wording take the place of its {}."""
        self.notes.setdefault((code, wording), []).append(name)

    def warnings(self) -> tuple[CodedWarning, ...]:
        return tuple(
            CodedWarning(code, f"{self.source}: {wording.replace('{}', some(names))}")
            for (code, wording), names in self.notes.items()
        )

    def _settings(self, grid: list[tuple[int, list[Any]]]) -> Conventions:
        filled = [(line, [_as_text(cell) for cell in cells if cell != ""]) for line, cells in grid]
        given = {split_heading(cells[0])[0]: (line, cells[1]) for line, cells in filled if len(cells) > 1}
        chosen = []
        for setting, (default, *_) in SETTINGS.items():
            line, value = given.get(fold(setting), (0, default))
            if not line:
                self.note("assumed", f"the sheet 'Model' gives no {setting!r}, so it is taken as {default}")
            try:
                chosen.append(choice(setting, value))
            except Invalid as error:
                raise InputError(f"{self.source}, sheet 'Model', row {line}: {error.cause}") from None
        version = given.get("safversion", (0, ""))[1]
        if re.match(r"([3-9]|2\.[3-9])(\.|$)", version):
            self.note("assumed", "SAF {} is read as version 2.2", version)
        system, vertical, section_frame = chosen
        return Conventions(system, vertical, section_frame, given.get("nationalcode", (0, ""))[1])

    def _sheet(self, layout: SheetLayout, title: str, grid: list[tuple[int, list[Any]]]) -> SafSheet:
        known = [
            sum(bool(layout.heading(split_heading(x)[0])) for x in cells if isinstance(x, str) and x)
            for _, cells in grid[:_TITLE_ROWS]
        ]
        (header_row, header), *body = grid[known.index(max(known)) :]
        if not max(known) and not layout.refusal:
            raise InputError(f"{self.source}, sheet {title!r}: has no row of headings, such as 'Name'")
        columns: dict[str, tuple[int, str]] = {}
        for at, heading in enumerate(map(_as_text, header)):
            key, unit = split_heading(heading)
            is_read = key and layout.heading(key)
            if is_read and key in columns:
                raise InputError(f"{self.source}, sheet {title!r}: has two columns {heading!r}")
            columns[key if key and key not in columns else f"column {at + 1}"] = at, unit
            is_strange = layout.columns and key and not is_read and not _HARMLESS.fullmatch(key)
            if is_strange and any(cells[at] != "" for _, cells in body):
                self.note("left_out", f"on the sheet {title!r}, the columns {{}} are not read", heading)
        sheet = SafSheet(layout, title, self.conventions, header_row, grid[-1][0], columns)
        for line, cells in body:
            filled = {key: cells[at] for key, (at, _) in columns.items() if cells[at] != ""}
            if not sheet.rows and _are_units(filled, layout):
                columns |= {key: (columns[key][0], unit.strip("[]()-")) for key, unit in filled.items()}
            elif cells != header and (not layout.columns or any(map(layout.heading, filled))):
                sheet.rows.append(SafRow(sheet, line, filled))
        return sheet


def _are_units(cells: dict[str, Any], layout: SheetLayout) -> bool:
    """Whether a row has only the units of its columns, or dashes."""
    return all(
        isinstance(cell, str)
        and (
            not cell.strip("[]()-")
            or ("[" in (layout.heading(key) or "") and not re.match(r"\W*\d[^/]*$", cell))
        )
        for key, cell in cells.items()
    )


def _tidy(cell: object) -> object:
    if isinstance(cell, str):
        return cell.strip().strip("\u200b\ufeff")
    return cell if isinstance(cell, int | float) and not isinstance(cell, bool) else str(cell)


def _as_text(cell: object) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")
