"""SAF, the Structural Analysis Format: the workbooks of RFEM, SCIA Engineer, Robot, AxisVM and others."""

import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from explorer.files.places import Document
from explorer.files.source import SourceFile
from explorer.files.text import read_bytes
from explorer.formats.format import Format


class SafWorkbook(Format):
    """A workbook with a sheet for each kind of SAF object. A new one is written under a name in .saf.xlsx."""

    suffixes = (".saf.xlsx", ".xlsx")

    def recognises(self, path: Path) -> bool:
        from explorer.formats.saf.layout import is_saf_sheet
        from explorer.formats.tables.sheet_xml import sheet_parts
        from explorer.formats.tables.workbook import DAMAGE

        try:
            with zipfile.ZipFile(path) as archive:
                return any(map(is_saf_sheet, sheet_parts(archive)))
        except (OSError, *DAMAGE):
            return False  # The tables' reader says what is wrong with it.

    def read(self, path: Path) -> Document:
        return _read(path, shells_as_panels=False)

    def read_shells_as_panels(self, path: Path) -> Document:
        return _read(path, shells_as_panels=True)

    def write(self, document: Mapping[str, Any], path: Path) -> None:
        from explorer.formats.saf.writing.writer import write_saf

        write_saf(document, path)

    def writes_back(self, origin: SourceFile) -> bool:
        return origin.name.lower().endswith(self.suffixes)

    def write_back(
        self, origin: SourceFile, model: Mapping[str, Any], design: Mapping[str, Any], path: Path
    ) -> None:
        from explorer.formats.saf.writing.write_back import write_back

        write_back(origin, design, path)


def _read(path: Path, *, shells_as_panels: bool) -> Document:
    from explorer.formats.saf.reader import translate

    origin = SourceFile(path.name, read_bytes(path))
    return translate(origin, str(path), shells_as_panels=shells_as_panels).document
