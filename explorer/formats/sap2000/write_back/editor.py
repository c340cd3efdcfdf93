"""Changes to an export's text that leave all its other bytes as they are."""

import re
from collections.abc import Mapping

from explorer.errors import InputError
from explorer.files.places import fold
from explorer.files.text import as_saved
from explorer.files.values import Entries
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.export import Export, ExportRow
from explorer.formats.sap2000.preamble import with_warnings
from explorer.formats.sap2000.syntax import FIELD, WIDTH, row_lines, spelt

_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
#: New values for a row's fields. None takes a field out.
Changes = Mapping[str, object]


class ExportEditor:
    """An export's text, with the rows that are to change."""

    def __init__(self, content: bytes, export: Export) -> None:
        self._export = export
        text, self._encode = as_saved(content)
        self._lines: list[str] = _LINE.findall(text)
        self._newline = self._lines[0][len(self._lines[0].rstrip("\r\n")) :]
        self._mark = "," if export.decimal_marks == {","} else "."
        #: By its first line, a row and the changes that make each row that takes its place.
        self._replaced: dict[int, tuple[ExportRow, list[Changes]]] = {}
        self._added: dict[str, list[Changes]] = {}

    def replace(self, row: ExportRow, versions: list[Changes]) -> None:
        """Puts changed copies of a row in its place, or nothing."""
        self._replaced[row.line] = row, versions

    def change(self, row: ExportRow, changes: Changes) -> None:
        _, versions = self._replaced.get(row.line, (row, [{}]))
        self.replace(row, [{**version, **changes} for version in versions])

    def add(self, title: str, fields: Changes) -> None:
        """Adds a row at the end of a table, which is made if the file has none."""
        self._added.setdefault(title, []).append(fields)

    def content(self, warnings: list[Entries]) -> bytes:
        """The file with its changes, and with these warnings before its first table."""
        lines = list(self._lines)
        for row, versions in self._replaced.values():
            taken = slice(row.line - 1, row.last_line)
            text = "".join(self._changed("".join(lines[taken]), row, version) for version in versions)
            lines[taken] = [text, *[""] * (row.last_line - row.line)]
        for title, rows in self._added.items():
            new = [line for fields in rows for line in row_lines(fields, self._mark)]
            kind = sap.KINDS.get(sap.table_key(title))
            same = (x for x in self._export.tables if sap.table_key(x.title) == sap.table_key(title))
            if block := next(iter(self._export.blocks.get(kind, ()) if kind else same), None):
                lines[block.line + block.text.rstrip().count("\n") - 1] += self._joined(new)
            else:
                lines[self._export.end_line - 2] += self._joined([f'TABLE:  "{title}"', *new, " "])
        text = "".join(lines)
        body = text.lstrip("\ufeff")
        try:
            return self._encode(text.removesuffix(body) + with_warnings(body, {"warnings": warnings}))
        except UnicodeEncodeError as error:
            character = error.object[error.start]
            cause = f"its code page has no {character!r}, which a name in the design has; rename that"
            raise InputError(f"{self._export.source}: {cause}") from None

    def _joined(self, lines: list[str]) -> str:
        return "".join(line + self._newline for line in lines)

    def _changed(self, text: str, row: ExportRow, changes: Changes) -> str:
        pending = dict(changes)
        keys = iter(row)
        parts = []
        done = 0
        for match in FIELD.finditer(text):
            if not match[1]:
                continue
            key = next(keys)
            if key not in pending or (value := pending.pop(key)) == row[key]:
                continue
            between = text[done : match.start()]
            parts.append(
                between.rstrip(" ") if value is None else f"{between}{match[1]}={spelt(value, self._mark)}"
            )
            done = match.end()
        text = "".join(parts) + text[done:]
        body = text.rstrip()
        ending = text[len(body) :]
        for key, value in pending.items():
            if value is not None and fold(key) not in map(fold, row):
                field = f"   {key}={spelt(value, self._mark)}"
                is_long = len(body.splitlines()[-1]) + len(field) > WIDTH
                body += f" _{self._newline}     {field}" if is_long else field
        return body + ending
