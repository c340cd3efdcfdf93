"""Changes to a workbook's objects, as changes to its cells."""

from collections.abc import Mapping
from typing import Any

from explorer.formats.saf.book import SafBook, SafRow
from explorer.formats.saf.layout import SheetLayout, split_heading
from explorer.formats.saf.writing.draft import SafDraft
from explorer.formats.saf.writing.editor import SheetChanges, edited


class BookRevision:
    """A workbook with rows changed and removed, and with those of a draft added."""

    def __init__(self, book: SafBook, draft: SafDraft) -> None:
        self._book = book
        self._draft = draft
        self._changes: dict[SheetLayout, SheetChanges] = {}
        self._columns = {layout: dict(sheet.columns) for layout, sheet in book.sheets.items()}
        draft.names |= {layout: {row.name for row in sheet.rows} for layout, sheet in book.sheets.items()}

    def change(self, row: SafRow, cells: Mapping[str, Any]) -> None:
        self._put(row.sheet.layout, row.line, cells)

    def remove(self, row: SafRow) -> None:
        self._changes.setdefault(row.sheet.layout, SheetChanges()).removed.add(row.line)

    def applied_to(self, raw: bytes) -> bytes:
        for layout, rows in self._draft.rows.items():
            sheet = self._book.sheets.get(layout)
            last = sheet.last_row if sheet else 1
            for line, cells in enumerate(rows, last + 1):
                self._put(layout, line, cells)
                self._changes[layout].styled_as[line] = sheet.rows[-1].line if sheet and sheet.rows else 0
        titles = {layout: sheet.title for layout, sheet in self._book.sheets.items()}
        return edited(raw, {titles.get(layout, layout.name): one for layout, one in self._changes.items()})

    def _put(self, layout: SheetLayout, line: int, cells: Mapping[str, Any]) -> None:
        changed = self._changes.setdefault(layout, SheetChanges()).cells
        columns = self._columns.setdefault(layout, {})
        sheet = self._book.sheets.get(layout)
        for column, value in cells.items():
            key = split_heading(column)[0]
            if key not in columns:
                if value is None or (sheet and key in ("beginnode", "endnode", "length", "parentid")):
                    continue
                columns[key] = 1 + max((at for at, _ in columns.values()), default=-1), ""
                heading = self._draft.heading(layout, column)
                changed.setdefault(sheet.header_row if sheet else 1, {})[columns[key][0]] = heading
            at, unit = columns[key]
            changed.setdefault(line, {})[at] = self._draft.cell(layout, column, value, unit)
