"""The tables in which an entry takes a row for each of its nodes, members or cases."""

import unicodedata
from collections.abc import Callable, Mapping

from explorer.files.places import fold
from explorer.files.values import Entries
from explorer.formats.tables import layout as tables
from explorer.formats.tables.book import Book
from explorer.formats.tables.layout import TableLayout
from explorer.formats.tables.table import TableRow
from explorer.model.combinations.rules import PARAMETERS

_SPAN = tables.vector("span")


def read_lists(book: Book) -> Entries:
    """The parts of the document that these tables hold."""
    nodes = {"node": "nodes"}
    envelopes = _entries(book, tables.ENVELOPES, {"case": "cases"}, lambda row: {})
    rules = _entries(book, tables.RULES, {"case": "cases"}, _rule)
    for rule in rules.values():
        if parameters := {key: rule.pop(key) for key in PARAMETERS if key in rule}:
            rule["parameters"] = parameters
    return {
        "diaphragms": _entries(book, tables.DIAPHRAGMS, nodes, _normal),
        "rigid_links": _entries(book, tables.RIGID_LINKS, nodes, _freedoms),
        "equal_freedoms": _entries(book, tables.EQUAL_FREEDOMS, nodes, _freedoms),
        "panels": _entries(book, tables.PANELS, nodes | {"member": "members"}, _panel),
        "envelopes": {name: entry.get("cases", []) for name, entry in envelopes.items()},
        "combination_rules": rules,
        **{layout.name: _cases(book, layout) for layout in tables.CASE_LISTS},
    }


def _cases(book: Book, layout: TableLayout) -> list[str]:
    cases: list[str] = []
    for row in book.rows(layout):
        if earlier := book.places.get((layout.name,)):
            raise row.error(f"{earlier.place} has set {layout.name} for all cases already", "case")
        book.places[layout.name, len(cases)] = row
        cases.append(row.text("case"))
    return cases


def _entries(
    book: Book, layout: TableLayout, lists: Mapping[str, str], others: Callable[[TableRow], Entries]
) -> Entries:
    """`lists` has the key of each column that adds to a list. Rows must agree in what `others` finds."""
    entries: Entries = {}
    spellings: dict[str, str] = {}
    for row in book.rows(layout):
        name = row.name("id")
        first = spellings.setdefault(fold(unicodedata.normalize("NFKC", name)).rstrip("."), name)
        if first != name and name not in entries:
            cause = f"{name!r} is taken to be another entry than {first!r}; spell them alike if they are one"
            book.warnings.append(f"{book.source}, {row.place}: {cause}")
        entry = entries.setdefault(name, {})
        book.places.setdefault((layout.name, name), row)
        for column, key in lists.items():
            # The column that is named like the list holds several names in a cell.
            found = [row.text(column)] if column in row else []
            for item in found + (row.words(key) if key in row else []):
                book.places[layout.name, name, key, len(entry.setdefault(key, []))] = row
                entry[key].append(item)
        if len(row.cells) == 1:
            raise row.error("is empty", next(iter(lists)))
        for key, value in others(row).items():
            if entry.setdefault(key, value) != value:
                shown = " ".join(map(str, entry[key])) if isinstance(value, list) else entry[key]
                raise row.error(f"{name!r} has the {key} {shown} already", key)
    return entries


def _normal(row: TableRow) -> Entries:
    return {"normal": fold(row.text("normal"))} if "normal" in row else {}


def _freedoms(row: TableRow) -> Entries:
    return {"freedoms": row.words("freedoms")} if "freedoms" in row else {}


def _panel(row: TableRow) -> Entries:
    span = {"span": row.numbers(_SPAN)} if row.has_any(_SPAN) else {}
    return span | row.given(("to", "weight", "mass", "stiffness_left_out"))


def _rule(row: TableRow) -> Entries:
    return row.given(("rule", *PARAMETERS))
