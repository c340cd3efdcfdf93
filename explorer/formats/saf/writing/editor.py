"""Changes to a workbook's cells, made in its XML so that all else stays as it was."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any
from xml.dom import minidom

from explorer.formats.tables.sheet_xml import sheet_parts

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_WORKSHEET = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_LINKS = "xl/_rels/workbook.xml.rels"
_TYPES = "[Content_Types].xml"
_CALCULATION_ORDER = "xl/calcChain.xml"
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
#: What XML cannot hold, and the format's own escape for a character, which text must not be taken for.
_ESCAPED = re.compile(r"[\x00-\x08\x0b-\x1f]|_(?=x[0-9A-Fa-f]{4}_)")


@dataclass
class SheetChanges:
    """What changes on one sheet. Rows are counted from 1 as they were, and columns from 0."""

    cells: dict[int, dict[int, str | float | None]] = field(default_factory=dict)
    removed: set[int] = field(default_factory=set)
    #: The row whose formats each new row takes.
    styled_as: dict[int, int] = field(default_factory=dict)


def edited(raw: bytes, changes: Mapping[str, SheetChanges]) -> bytes:
    """A workbook with changes to the sheets of these titles. Sheets that it lacks are added."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        parts = {entry.filename: archive.read(entry) for entry in archive.infolist()}
        sheets = sheet_parts(archive)
    # Formulas point at cells by their places, so in a workbook that has any, no row may move up.
    has_formulas = any(_FORMULA.search(parts.get(part, b"")) for part in sheets.values())
    for title, change in changes.items():
        part = sheets.get(title) or _add_sheet(parts, title)
        sheet = minidom.parseString(parts[part])
        _apply(sheet, change)
        gone = sorted(change.removed) if not has_formulas else []
        _renumber(sheet, gone)
        parts[part] = sheet.toxml("utf-8")
        _fit_tables(parts, part, change, gone)
    if parts.pop(_CALCULATION_ORDER, None):  # It may list a formula that is gone, and is made anew.
        for name in (_LINKS, _TYPES):
            parts[name] = re.sub(rb"<[^<>]*calcChain\.xml[^<>]*/>", b"", parts[name])
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _children(parent: Any, name: str) -> list[Any]:
    return [child for child in parent.childNodes if child.localName == name]


def _new(parent: Any, name: str) -> Any:
    """An element with its parent's namespace and prefix."""
    return parent.ownerDocument.createElementNS(
        parent.namespaceURI, f"{parent.prefix}:{name}" if parent.prefix else name
    )


def _placed(elements: list[Any]) -> Iterator[tuple[int, Any]]:
    """Rows or cells with their numbers from 1. One that states none follows the last."""
    number = 0
    for element in elements:
        stated = element.getAttribute("r")
        letters = stated.rstrip("0123456789")
        column = sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))
        number = column or int(stated or number + 1)
        yield number, element


def _letters(number: int) -> str:
    return _letters((number - 1) // 26) + chr(65 + (number - 1) % 26) if number else ""


def _apply(sheet: Any, change: SheetChanges) -> None:
    (data,) = _children(sheet.documentElement, "sheetData")
    rows = dict(_placed(_children(data, "row")))
    tables = {line: dict(_placed(_children(row, "c"))) for line, row in rows.items()}
    for line, values in change.cells.items():
        row = rows.setdefault(line, _new(data, "row"))
        cells = tables.setdefault(line, {})
        for column, value in values.items():
            old = cells.pop(column + 1, None) or tables.get(change.styled_as.get(line, 0), {}).get(column + 1)
            cells[column + 1] = _cell(row, value, old.getAttribute("s") if old else "")
    for line in change.removed:
        tables[line] = {}
    data.childNodes[:] = []
    for line in sorted(rows):
        row = rows[line]
        row.setAttribute("r", str(line))
        if row.hasAttribute("spans"):
            row.removeAttribute("spans")
        row.childNodes[:] = [cell for _, cell in sorted(tables[line].items())]
        for column, cell in tables[line].items():
            cell.setAttribute("r", f"{_letters(column)}{line}")
        data.childNodes.append(row)
    _drop_orphaned_formulas(data)


def _cell(row: Any, value: str | float | None, style: str) -> Any:
    cell = _new(row, "c")
    if style:
        cell.setAttribute("s", style)
    if isinstance(value, str):
        cell.setAttribute("t", "inlineStr")
        holder = cell.appendChild(_new(row, "is")).appendChild(_new(row, "t"))
        holder.appendChild(
            row.ownerDocument.createTextNode(_ESCAPED.sub(lambda x: f"_x{ord(x[0]):04X}_", value))
        )
    elif value is not None:
        cell.appendChild(_new(row, "v")).appendChild(row.ownerDocument.createTextNode(repr(value)))
    return cell


def _drop_orphaned_formulas(data: Any) -> None:
    """Cells that shared the formula of a cell that has been replaced keep their values."""
    formulas = [one for one in data.getElementsByTagNameNS("*", "f") if one.hasAttribute("si")]
    defined = {one.getAttribute("si") for one in formulas if one.hasAttribute("ref")}
    for formula in formulas:
        if formula.getAttribute("si") not in defined:
            formula.parentNode.removeChild(formula)


def _renumber(sheet: Any, gone: list[int]) -> None:
    """Closes the gaps that rows have left, and states the sheet's extent."""
    (data,) = _children(sheet.documentElement, "sheetData")
    kept, lost, width, line = [], set(gone), 1, 1
    above = 0
    for number, row in _placed(list(data.childNodes)):
        above += number in lost
        if number not in lost:
            line = number - above
            row.setAttribute("r", str(line))
            for column, cell in _placed(row.childNodes):
                cell.setAttribute("r", f"{_letters(column)}{line}")
                width = max(width, column)
            kept.append(row)
    data.childNodes[:] = kept
    for extent in _children(sheet.documentElement, "dimension"):
        extent.setAttribute("ref", f"A1:{_letters(width)}{line}")


def _fit_tables(parts: dict[str, bytes], part: str, change: SheetChanges, gone: list[int]) -> None:
    """Programs may read a sheet through its Excel table, which must then end where the rows do."""
    folder, name = posixpath.split(part)
    links = parts.get(f"{folder}/_rels/{name}.rels", b"").decode(errors="replace")

    def fitted(match: re.Match[bytes]) -> bytes:
        first, last = int(match[2]), max([int(match[4]), *change.styled_as])
        last = max(last - sum(line <= last for line in gone), first + 1)
        return b'%s%d%s%d"' % (match[1], first, match[3], last)

    for target in re.findall(r'Target="([^"]*tables/[^"]*)"', links):
        table = posixpath.normpath(posixpath.join("/", folder, target)).lstrip("/")
        if table in parts:
            parts[table] = re.sub(rb'(\sref="[A-Z]+)(\d+)(:[A-Z]+)(\d+)"', fitted, parts[table])


def _add_sheet(parts: dict[str, bytes], title: str) -> str:
    workbook, links, types = (
        minidom.parseString(parts[name]) for name in ("xl/workbook.xml", _LINKS, _TYPES)
    )
    (sheets,) = _children(workbook.documentElement, "sheets")
    number = 1 + max(int(sheet.getAttribute("sheetId")) for sheet in _children(sheets, "sheet"))
    while (part := f"xl/worksheets/sheet{number}.xml") in parts or f'"rAdded{number}"'.encode() in parts[
        _LINKS
    ]:
        number += 1
    link = f"rAdded{number}"
    for parent, name, attributes in (
        (sheets, "sheet", {"name": title, "sheetId": str(number), "xmlns:r": _RELATIONSHIPS, "r:id": link}),
        (
            links.documentElement,
            "Relationship",
            {"Id": link, "Type": f"{_RELATIONSHIPS}/worksheet", "Target": part[3:]},
        ),
        (types.documentElement, "Override", {"PartName": f"/{part}", "ContentType": _WORKSHEET}),
    ):
        assert parent is not None
        element = parent.appendChild(_new(parent, name))
        for key, value in attributes.items():
            element.setAttribute(key, value)
    parts |= {
        "xl/workbook.xml": workbook.toxml("utf-8"),
        _LINKS: links.toxml("utf-8"),
        _TYPES: types.toxml("utf-8"),
    }
    parts[part] = f'<worksheet xmlns="{_MAIN}"><dimension ref="A1"/><sheetData/></worksheet>'.encode()
    return part
