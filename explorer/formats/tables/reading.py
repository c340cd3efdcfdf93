"""From tables to a native document."""

from explorer.errors import InputError
from explorer.files import limits
from explorer.files.places import Document, Keys, unknown
from explorer.files.values import Entries
from explorer.formats.tables import layout as tables
from explorer.formats.tables.book import Book
from explorer.formats.tables.reading_lists import read_lists
from explorer.formats.tables.reading_loads import read_cases, read_combinations
from explorer.formats.tables.reading_settings import read_settings
from explorer.formats.tables.reading_supports import read_supports
from explorer.formats.tables.table import TableRow
from explorer.model.member_schema import ENDS
from workers.structure import FREEDOMS

_TYPES = {"bar": "truss", "frame": "beam"}
_EXTRAS = frozenset((*tables.MODIFIERS.values(), "line_mass"))
_Z_AXIS = tables.vector("z_axis")
_OFFSETS = {end: tables.vector(f"{end}_offset") for end in ENDS}
_DETAILS = frozenset(["acts", *tables.LENGTHS.values()]).union(
    *_OFFSETS.values(), *(columns.values() for columns in tables.END_SPRINGS.values())
)


def read_book(book: Book) -> Document:
    for layout in (tables.NODES, tables.MEMBERS):
        if layout not in book.tables:
            unread = "".join(f"\n{warning}" for warning in book.warnings)
            raise InputError(f"{book.source}: has no {book.kind} of {layout.name}{unread}")
    document = read_settings(book)
    dimension = document["dimension"]
    for row in book.rows(tables.MASS_SOURCE):
        book.claim(("mass_source", "load_cases", row.name("case")), row, "case")
        document.setdefault("mass_source", {}).setdefault("load_cases", {})[row.name("case")] = row.number(
            "factor"
        )
    materials = {name: _properties(row) for name, row in book.by_name(tables.MATERIALS)}
    sections = {name: _properties(row) for name, row in book.by_name(tables.SECTIONS)}
    parts = {
        "warnings": [
            {key: row.text(key) for key in ("code", "message")} for row in book.rows(tables.WARNINGS)
        ],
        "materials": materials,
        "sections": sections,
        "nodes": {name: _point(row, dimension) for name, row in book.by_name(tables.NODES)},
        "members": _members(book, materials, sections, dimension),
        "supports": read_supports(book, dimension),
        "masses": {name: _mass(row) for name, row in book.by_name(tables.MASSES, "node")},
        "substructures": _substructures(book),
        "load_cases": read_cases(book, dimension),
        "combinations": read_combinations(book),
        **read_lists(book),
    }
    document |= {key: part for key, part in parts.items() if part or key in ("nodes", "members")}
    return Document(document, book.source, book.locate, tuple(book.warnings))


def _extras(row: TableRow) -> Entries:
    modifiers = row.keyed(tables.MODIFIERS)
    return ({"modifiers": modifiers} if modifiers else {}) | row.given(["line_mass"])


def _properties(row: TableRow) -> Entries:
    """A material or a section."""
    return row.given(column for column in row.cells if column != "id" and column not in _EXTRAS) | _extras(
        row
    )


def _point(row: TableRow, dimension: int) -> list[float]:
    if dimension == 2:
        row.refuse("z", "a plane model lies in X–Y")
    return [row.number(axis) for axis in "xyz"[:dimension]]


def _members(book: Book, materials: Entries, sections: Entries, dimension: int) -> Entries:
    members: Entries = {}
    typed = "type" in book.tables[tables.MEMBERS].columns
    assumed = set()
    only_material = len(materials) == 1 and "material" not in book.tables[tables.MEMBERS].columns
    for name, row in book.by_name(tables.MEMBERS):
        section = row.text("section")
        if typed:
            kind = row.text("type")
        else:
            bends = section not in sections or sections[section].keys() & {"shape", "catalogue", "Iy", "Iz"}
            assumed.add(kind := "beam" if bends else "truss")
        member = members[name] = {
            "nodes": [row.text("start"), row.text("end")],
            "type": _TYPES.get(kind.lower(), kind),
            "section": section,
            "material": next(iter(materials)) if only_material else row.text("material"),
        }
        if "group" in row:
            member["group"] = row.text("group")
        if row.has_any(_Z_AXIS):
            member["z_axis"] = row.numbers(_Z_AXIS)
        if row.has_any(("start_releases", "end_releases")):
            ends = (end for end in ("start", "end") if f"{end}_releases" in row)
            member["releases"] = {end: row.words(f"{end}_releases") for end in ends}
        if "divisions" in row:
            member["divisions"] = row.number("divisions")
        if row.has_any(_EXTRAS):
            member |= _extras(row)
        if row.has_any(_DETAILS):
            member |= _details(row, dimension)
    if "beam" in assumed:
        book.warnings.append(
            f"{book.source}, {book.tables[tables.MEMBERS].place}: there is no column 'type', so members "
            "whose sections can bend are rigidly joined beams; add it to make them truss members"
        )
    for row in book.rows(tables.TAPERS):
        book.places.setdefault(("members", row.name("member"), "taper"), row)
        _member_of(row, members).setdefault("taper", []).append(_stretch(row))
    for row in book.rows(tables.GROUPS):
        member = _member_of(row, members)
        before = member.get("group", [])
        groups = [before] if isinstance(before, str) else before
        member["group"] = list(dict.fromkeys([*groups, row.name("group")]))
    return members


def _member_of(row: TableRow, members: dict[str, Entries]) -> Entries:
    name = row.name("member")
    if name not in members:
        raise row.error(unknown("member", name, members), "member")
    return members[name]


def _details(row: TableRow, dimension: int) -> Entries:
    """How a member acts, its buckling lengths, its offsets and its end springs."""
    offsets = {
        end: row.vector(columns, dimension) for end, columns in _OFFSETS.items() if row.has_any(columns)
    }
    springs = {end: found for end, columns in tables.END_SPRINGS.items() if (found := row.keyed(columns))}
    parts = {"lengths": row.keyed(tables.LENGTHS), "offsets": offsets, "end_springs": springs}
    return row.given(["acts"]) | {key: part for key, part in parts.items() if part}


def _stretch(row: TableRow) -> Entries:
    powers = row.keyed(tables.POWERS)
    return row.span() | row.given([*ENDS, "drawn_for"]) | ({"powers": powers} if powers else {})


def _mass(row: TableRow) -> object:
    if not row.has_any(FREEDOMS):
        return row.number("mass")
    row.refuse(["mass"], "give one mass, or masses by freedom, not both")
    return row.given(FREEDOMS)


def _substructures(book: Book) -> Entries:
    """The substructures, from an outline: a row belongs to the last one above it that is one level lower."""
    top: Entries = {}
    path: list[tuple[Keys, Entries]] = [((), top)]
    for row in book.rows(tables.SUBSTRUCTURES):
        level = row.number("level") if "level" in row else 1
        if level not in range(1, min(len(path), limits.NESTING) + 1):
            raise row.error(f"expected a level from 1 to {min(len(path), limits.NESTING)}", "level")
        keys, parent = path[int(level) - 1]
        keys = (*keys, "substructures", row.name("id"))
        entry = parent.setdefault("substructures", {}).setdefault(keys[-1], {})
        path[int(level) :] = [(keys, entry)]
        book.places.setdefault(keys, row)
        for column, key in (("member", "members"), ("group", "group")):
            if column in row:
                entry.setdefault(key, []).append(row.text(column))
    return dict(top.get("substructures", {}))
