"""SAP2000 text exports (.s2k, .$2k), read into native documents and written from them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from explorer.files.places import Document
from explorer.files.source import SourceFile
from explorer.files.text import read_bytes
from explorer.formats.format import Format


class Sap2000Text(Format):
    """SAP2000's tables as text: an export, or the copy that it saves beside a model."""

    suffixes = (".s2k", ".$2k")

    def read(self, path: Path) -> Document:
        return _read(path, shells_as_panels=False)

    def read_shells_as_panels(self, path: Path) -> Document:
        return _read(path, shells_as_panels=True)

    def write(self, document: Mapping[str, Any], path: Path) -> None:
        from explorer.formats.sap2000.writing.writer import write_s2k

        write_s2k(document, path)

    def writes_back(self, origin: SourceFile) -> bool:
        return origin.name.lower().endswith(self.suffixes)

    def write_back(
        self, origin: SourceFile, model: Mapping[str, Any], design: Mapping[str, Any], path: Path
    ) -> None:
        from explorer.formats.sap2000.write_back.design import write_back

        write_back(origin, model, design, path)


def _read(path: Path, *, shells_as_panels: bool) -> Document:
    from explorer.formats.sap2000.reader import translate

    origin = SourceFile(path.name, read_bytes(path))
    return translate(origin, str(path), shells_as_panels=shells_as_panels).document
