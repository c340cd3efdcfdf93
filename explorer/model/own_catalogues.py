"""The user's own section tables, read from CSV into the model's sections."""

import re
from dataclasses import dataclass
from pathlib import Path

from explorer.errors import InputError
from explorer.files import values as v
from explorer.files.cells import Sheet, read_csv
from explorer.files.places import Invalid, within
from explorer.files.values import Entries
from explorer.model import schema
from explorer.model.sections import section_properties
from explorer.model.stated_properties import POWERS
from explorer.model.units import METRES

#: The power of length in each column of numbers.
_POWERS = POWERS | dict.fromkeys((*schema.DIMENSIONS, "r"), 1)
_OTHER_NAMES = dict.fromkeys(("id", "section", "profile", "designation"), "name") | {"area": "A"}
_key = v.keyword(
    "column", ("name", "shape", "made", "round", *_POWERS), _OTHER_NAMES | schema.SECTION_ALIASES
)
#: A heading with its own unit: A [cm2], Iy (cm⁴) or h_mm.
_WITH_UNIT = re.compile(r"(\w+?)[ _]?[\[( _]([a-z]{1,2})\^?([2346²³⁴⁶]?)[\])]?", re.IGNORECASE)
_IN_DEGREES = re.compile(r"principal[ _]?angle ?[\[(](deg|°)[\])]", re.IGNORECASE)


@dataclass(frozen=True)
class _Column:
    """A column of a section table."""

    key: str
    length: str | None = None  #: the unit in its heading


def inline_catalogues(document: Entries, folder: Path | None) -> tuple[Entries, list[str]]:
    """The document with each catalogue's rows as sections of a family of its name, and any warnings."""
    catalogues = document.pop("catalogues", {})
    length = document["units"]["length"]
    warnings: list[str] = []
    for family, entry in catalogues.items():
        with within("catalogues", family, "file"):
            if folder is None:
                raise Invalid("this model cannot refer to other files; put the sections under 'sections'")
            try:
                sheet = read_csv(folder / entry["file"], _is_column)
            except InputError as error:
                raise Invalid(str(error)) from None
        sheet = sheet.with_units_row(lambda heading, unit: _is_column(f"{heading} [{unit}]")).without_totals()
        sections = document.setdefault("sections", {})
        _add_rows(sheet, sections, family, entry.get("units", length), length)
        warnings += sheet.warnings
    return document, warnings


def _add_rows(sheet: Sheet, sections: Entries, family: str, own_length: str, model_length: str) -> None:
    with sheet.blamed(sheet.header_row):
        columns = _columns(sheet.header)
        if not sheet.rows:
            raise Invalid("there is no section under the header")
    for row, cells in sheet.rows:
        with sheet.blamed(row):
            entries: Entries = {}
            for column, cell in zip(columns, cells, strict=True):
                with within(column.key):
                    if cell and column.key in _POWERS:
                        scale = METRES[column.length or own_length] / METRES[model_length]
                        number = schema.SECTION_NUMBERS[column.key](sheet.number(cell))
                        entries[column.key] = number * scale ** _POWERS[column.key]
                    elif cell or column.key == "name":
                        entries[column.key] = v.name(cell)
            name = entries.pop("name")
            if name in sections:
                raise Invalid(f"the section {name!r} is defined already", "name")
            sections[name] = schema.section(entries) | {"family": family}
            section_properties(sections[name], 1.0)


def _columns(header: list[str]) -> list[_Column]:
    columns: list[_Column] = []
    for position, heading in enumerate(header, 1):
        with within(heading or position):
            column = _column(heading)
            if any(other.key == column.key for other in columns):
                raise Invalid(f"{column.key!r} is given twice")
        columns.append(column)
    if all(column.key != "name" for column in columns):
        raise Invalid("the column 'name' is missing")
    return columns


def _column(heading: str) -> _Column:
    if _IN_DEGREES.fullmatch(heading[:40]):
        return _Column("principal_angle")
    match = _WITH_UNIT.fullmatch(heading[:40])
    if not match or match[2].lower() not in METRES:
        return _Column(_key(heading))
    key = _key(match[1])
    power = int(match[3].translate(str.maketrans("²³⁴⁶", "2346")) or 1)
    if key not in _POWERS:
        raise Invalid(f"{key!r} has no unit")
    if power != _POWERS[key]:
        raise Invalid(f"{key} is a length to the power {_POWERS[key]}, not {power}")
    return _Column(key, match[2].lower())


def _is_column(heading: str) -> bool:
    try:
        _column(heading)
    except Invalid:
        return False
    return True
