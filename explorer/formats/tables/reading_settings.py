"""The settings and the units of a model in tables."""

import re

from explorer.files import values as v
from explorer.files.places import Document, fold, unknown
from explorer.files.values import Entries
from explorer.formats.tables import layout as tables
from explorer.formats.tables.book import Book
from explorer.model import schema
from explorer.model.units import KILOGRAMS, METRES, NEWTONS, Units

#: Where each setting goes in the document.
SETTINGS: dict[str, tuple[str, ...]] = {
    "format": ("format",),
    "length": ("units", "length"),
    "force": ("units", "force"),
    "mass": ("units", "mass"),
    "dimension": ("dimension",),
    "freedoms": ("freedoms",),
    "mass_matrix": ("mass_matrix",),
    "member_mass": ("mass_source", "members"),
    "second_order": ("second_order",),
    "store": ("exported_from", "store"),
    "design_id": ("exported_from", "design_id"),
}
_SETTING = {fold(name): name for name in SETTINGS}
#: The settings that the other tables depend on.
_SETTLED = v.record(
    {
        "format": v.format_version,
        "dimension": v.keyword("dimension", "23", {"2d": "2", "3d": "3", "2.0": "2", "3.0": "3"}),
        "units": v.record(
            {
                "length": schema.length_unit,
                "force": v.keyword("unit of force", NEWTONS, {"kips": "kip"}),
                "mass": v.keyword("unit of mass", KILOGRAMS, {"tonne": "t", "lbm": "lb"}),
            }
        ),
    }
)
_OTHERWISE = {"lbf": "lb", "kip": "kips"}


def read_settings(book: Book) -> Entries:
    """The start of the native document. From here on, the tables give numbers in its units."""
    document = _settings(book)
    with Document(document, book.source, book.locate).blamed():
        drawn_in = 3 if any("z" in row for row in book.rows(tables.NODES)) else 2
        settled = _SETTLED(
            {key: document[key] for key in ("format", "units", "dimension") if key in document}
        )
    dimension = int(settled.get("dimension", drawn_in))
    units = _units(book, settled.get("units", {}))
    for table in book.tables.values():
        table.convert_to(units)

    document |= {"units": vars(units) | document.get("units", {}), "dimension": dimension}
    return document


def _settings(book: Book) -> Entries:
    document: Entries = {}
    for row in [*book.rows(tables.SETTINGS), *book.rows(tables.UNITS)]:
        given = {column: column for column in ("length", "force", "mass") if column in row}
        if row.has_any(("key", "value")):
            name = re.sub(r"^units?\.?(of)?|units?$", "", fold(row.text("key")))
            if name not in _SETTING:
                raise row.error(unknown("setting", row.text("key"), SETTINGS), "key")
            given[_SETTING[name]] = "value"
        for name, column in given.items():
            *parents, key = SETTINGS[name]
            book.claim(SETTINGS[name], row, column)
            place = document.setdefault(parents[0], {}) if parents else document
            place[key] = row.words(column) if name == "freedoms" else row.text(column)
    return document


def _units(book: Book, stated: dict[str, str]) -> Units:
    """The units of the settings, or else of the headings of the coordinates, loads and masses."""
    headed = {}
    for key, layout, columns, known in (
        ("length", tables.NODES, ("x",), METRES),
        ("force", tables.DISTRIBUTED, tables.SPREAD, NEWTONS),
        ("force", tables.LOADS, (*tables.SPREAD, *tables.FORCES), NEWTONS),
        ("mass", tables.MASSES, ("mass",), KILOGRAMS),
    ):
        headings = book.tables[layout].headings if layout in book.tables else {}
        found = {(headings[column].unit or "").partition("/")[0] for column in columns if column in headings}
        for name in known:
            if found & {name.lower(), _OTHERWISE.get(name)}:
                headed[key] = name
    return Units(**headed | stated)
