"""The file formats of a model. A new one is a function and a line here."""

from collections.abc import Callable, Mapping
from importlib import import_module
from os import PathLike
from os.path import isdir, lexists
from pathlib import Path
from typing import Any, TypeVar

from explorer.errors import InputError
from explorer.files.documents import read_json, read_yaml
from explorer.files.places import Document
from explorer.files.text import no_such_file
from explorer.files.writing import write_json, write_yaml
from explorer.model.model import Model, build_model

T = TypeVar("T")

#: The key for a model that is a folder, or is to be written to a path without a suffix.
FOLDER = ""


def _on_first_use(package: str, function: str) -> Callable[..., Any]:
    """For the formats that are built on this package, and that bring libraries of their own."""
    return lambda *arguments: getattr(import_module(f"explorer.{package}"), function)(*arguments)


#: By suffix. A reader gives the native mapping, which is validated after it.
READERS: dict[str, Callable[[Path], Document]] = {
    ".yaml": read_yaml,
    ".yml": read_yaml,
    ".json": read_json,
    ".xlsx": _on_first_use("tables", "read_workbook"),
    ".s2k": _on_first_use("sap2000", "read_s2k"),
    ".$2k": _on_first_use("sap2000", "read_s2k"),
    FOLDER: _on_first_use("tables", "read_folder"),
}
WRITERS: dict[str, Callable[[Mapping[str, Any], Path], None]] = {
    ".yaml": write_yaml,
    ".yml": write_yaml,
    ".json": write_json,
    ".xlsx": _on_first_use("tables", "write_workbook"),
    ".s2k": _on_first_use("sap2000", "write_s2k"),
    ".$2k": _on_first_use("sap2000", "write_s2k"),
    FOLDER: _on_first_use("tables", "write_folder"),
}


def load_model(path: str | PathLike[str]) -> Model:
    """Reads and validates a model in any of the formats."""
    path = Path(path)
    if not lexists(path):
        raise InputError(no_such_file(path))
    return build_model(_by_suffix(READERS, path, "read from")(path), path if isdir(path) else path.parent)


def write_model(document: Mapping[str, Any], path: str | PathLike[str]) -> None:
    """Writes a native mapping, such as `Model.document`, in the format that the path's suffix names."""
    path = Path(path)
    _by_suffix(WRITERS, path, "written as")(document, path)


def _by_suffix(formats: Mapping[str, T], path: Path, verb: str) -> T:
    suffix = FOLDER if isdir(path) else path.suffix.lower()
    if suffix not in formats:
        known = ", ".join(key or "a folder" for key in formats)
        what = "a folder" if isdir(path) else f"a {suffix} file" if suffix else "a file without a suffix"
        raise InputError(f"{path}: a model cannot be {verb} {what}; the formats are {known}")
    return formats[suffix]
