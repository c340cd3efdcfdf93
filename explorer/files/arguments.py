"""The arguments of the public functions, checked as the entries of a file are."""

import os
from collections.abc import KeysView, Mapping, ValuesView
from pathlib import Path
from typing import TypeVar

from explorer.errors import InputError
from explorer.files import limits
from explorer.files.places import Document, shown
from explorer.files.values import Check

T = TypeVar("T")


def wrong(argument: str, expected: str, value: object) -> InputError:
    is_plain = value is None or isinstance(value, str | int | float | dict | list | tuple)
    found = shown(value) if is_plain else f"an object of type {type(value).__name__}"
    return InputError(f"{argument}: expected {expected}, found {found}")


def checked(argument: str, check: Check[T], value: object) -> T:
    with Document(value, argument).blamed():
        return check(value)


def as_path(argument: str, value: object, expected: str = "a path") -> Path:
    text = os.fspath(value) if isinstance(value, str | os.PathLike) else None
    if not isinstance(text, str) or "\0" in text:
        raise wrong(argument, expected, value)
    return Path(text)


def as_text(argument: str, value: object) -> str:
    if not isinstance(value, str):
        raise wrong(argument, "text", value)
    return value


def as_document(source: str, data: object) -> Document:
    """Python data as a reader would have found it: NumPy's arrays and numbers become lists and numbers."""

    def plain(value: object, depth: int) -> object:
        if type(value) in (str, float, int):
            return value
        if depth > limits.NESTING:
            raise InputError(f"{source}: {limits.TOO_DEEP}")
        if isinstance(value, Mapping):
            return {key: plain(entry, depth + 1) for key, entry in value.items()}
        if isinstance(value, list | tuple | range | KeysView | ValuesView):
            return [plain(entry, depth + 1) for entry in value]
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if hasattr(value, "tolist") and not isinstance(value, type):  # NumPy's and pandas's
            return plain(value.tolist(), depth + 1)
        return value

    return Document(plain(data, 0), source)
