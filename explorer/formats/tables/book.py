"""The tables of one model, and what reading them gathers on the side."""

from collections.abc import Iterable, Iterator
from difflib import ndiff

from explorer.errors import InputError
from explorer.files.places import Keys, fold, nearest
from explorer.formats.tables.layout import LAYOUTS, TableLayout, layout_named
from explorer.formats.tables.table import Table, TableRow
from workers.warning import CodedWarning

#: What names a table of the model if it is misspelt, or differs by a few letters.
_NAMES = {name: layout.name for layout in LAYOUTS for name in layout.names.split("/")}


class Book:
    """The tables of one model, with the row that each part of the document comes from."""

    def __init__(self, source: str, kind: str) -> None:
        """`kind` is what holds a table: a sheet or a file."""
        self.source = source
        self.kind = kind
        self.tables: dict[TableLayout, Table] = {}
        self.warnings: list[str] = []
        self.places: dict[Keys, TableRow] = {}

    def layout_of(self, name: str, place: str) -> TableLayout | None:
        """The layout of a sheet or a file, or None, with a warning, if it is no part of the model."""
        layout = layout_named(name)
        if layout in self.tables:
            raise InputError(
                f"{self.source}, {place}: {self.tables[layout].place} holds the {layout.name} already"
            )
        if layout:
            return layout
        match = nearest(name, _NAMES)
        if match and _is_slip(fold(name), fold(match)):
            raise InputError(f"{self.source}, {place}: is not a table of a model; did you mean {match!r}?")
        names = ", ".join(layout.name for layout in LAYOUTS)
        said = f"{self.source}, {place}: is not read, since its name is none of {names}"
        self.warnings.append(CodedWarning("left_out", said))
        return None

    def add(self, table: Table) -> None:
        self.tables[table.layout] = table
        self.warnings += table.sheet.warnings

    def rows(self, layout: TableLayout) -> Iterable[TableRow]:
        return self.tables.get(layout, ())

    def by_name(self, layout: TableLayout, column: str = "id") -> Iterator[tuple[str, TableRow]]:
        """A table with one row for each entry of the document's key of the same name."""
        key = layout.name
        for row in self.rows(layout):
            name = row.name(column)
            self.claim((key, name), row, column)
            yield name, row

    def claim(self, keys: Keys, row: TableRow, column: str) -> None:
        """Notes where a part of the document comes from. Only one row can give it."""
        earlier = self.places.setdefault(keys, row)
        if earlier is not row:
            raise row.error(f"{keys[-1]!r} is repeated from {earlier.place}", column)

    def locate(self, keys: Keys) -> str | None:
        rows = (self.places.get(keys[:length]) for length in range(len(keys), 0, -1))
        return next((row.place for row in rows if row), None)


def _is_slip(name: str, match: str) -> bool:
    """Whether two names differ by two letters at most. `notes` and `modes` are words in their own right."""

    return (
        name not in ("notes", "note", "modes", "codes")
        and sum(step[0] != " " for step in ndiff(name, match)) <= 2
    )
