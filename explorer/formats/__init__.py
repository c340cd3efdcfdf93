"""The file formats of a model. A new one is a `Format` and an entry in `FORMATS`."""

from collections.abc import Mapping
from os import PathLike
from os.path import isdir, lexists
from pathlib import Path
from typing import Any, TypeAlias

from explorer.errors import InputError
from explorer.files import values as v
from explorer.files.arguments import as_document, as_path, checked
from explorer.files.places import Document
from explorer.files.text import no_such_file
from explorer.formats.format import FOLDER, Format
from explorer.formats.native import Json, Yaml
from explorer.formats.saf import SafWorkbook
from explorer.formats.sap2000 import Sap2000Text
from explorer.formats.tables import CsvFolder, TableWorkbook
from explorer.model.model import Model, build_model

__all__ = ["FORMATS", "Format", "ModelSource", "load_model", "read_model", "write_design", "write_model"]

#: Of formats that share a suffix, the first that recognises a file reads it. The last is the default:
#: it reads what no other recognises, and it writes.
FORMATS: list[Format] = [Yaml(), Json(), SafWorkbook(), TableWorkbook(), Sap2000Text(), CsvFolder()]
_SAP2000_BINARY = (".sdb", ".sbk")

#: A model, its file, or a mapping in the native format.
ModelSource: TypeAlias = Model | str | PathLike[str] | Mapping[str, Any]


def load_model(path: ModelSource, *, shells_as_panels: bool = False) -> Model:
    """Reads and validates a model in any of the formats, or a native mapping. A `Model` is given back.

    With `shells_as_panels`, walls and slabs pass on their loads but lose their stiffness.
    """
    shells_as_panels = checked("shells_as_panels", v.flag, shells_as_panels)
    if isinstance(path, Model):
        return path
    return build_model(*read_model(path, shells_as_panels=shells_as_panels))


def read_model(path: ModelSource, *, shells_as_panels: bool = False) -> tuple[Document, Path]:
    """A model as it was found, not yet validated, and the folder of the files that it names."""
    if isinstance(path, Model):
        return Document(path.document, path.source), Path()
    if isinstance(path, Mapping):
        return as_document("model", path), Path()
    path = as_path("model", path, "a Model, a mapping or a path")
    if not lexists(path):
        raise InputError(no_such_file(path))
    *others, default = _formats_of(path, "read from")
    reader = next((other for other in others if other.recognises(path)), default)
    folder = path if isdir(path) else path.parent
    found = reader.read_shells_as_panels(path) if shells_as_panels else reader.read(path)
    return found, folder


def write_model(document: Mapping[str, Any], path: str | PathLike[str]) -> None:
    """Writes a native mapping, such as `Model.document`, in the format that the path's suffix names."""
    path = Path(path)
    *_, default = _formats_of(path, "written as")
    default.write(document, path)


def write_design(model: Model, design: Mapping[str, Any], path: str | PathLike[str]) -> None:
    """Writes a design of a model: into the model's own file, if the path is of that file's format."""
    path = Path(path)
    origin = model.origin
    able = [one for one in _formats_of(path, "written as") if origin and one.writes_back(origin)]
    if origin and able:
        able[0].write_back(origin, model.document, design, path)
    else:
        write_model(design, path)


def _formats_of(path: Path, verb: str) -> list[Format]:
    """The formats that have the longest known suffix of a path."""
    suffix = FOLDER if isdir(path) else path.suffix.lower()
    two_parts = Path(path.stem).suffix.lower() + suffix if suffix else FOLDER
    for ending in (two_parts, suffix):
        if found := [one for one in FORMATS if ending in one.suffixes]:
            return found
    if suffix in _SAP2000_BINARY:
        raise InputError(
            f"{path}: this is SAP2000's own binary format. Use the .$2k that SAP2000 saves beside it, or "
            "File > Export > SAP2000 .s2k Text File, with all the tables of the model definition."
        )
    known = dict.fromkeys(ending or "a folder" for one in FORMATS for ending in one.suffixes)
    what = "a folder" if isdir(path) else f"a {suffix} file" if suffix else "a file without a suffix"
    raise InputError(f"{path}: a model cannot be {verb} {what}; the formats are {', '.join(known)}")
