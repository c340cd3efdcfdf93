"""YAML and JSON files as documents."""

import gc
import json
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from explorer.errors import InputError
from explorer.files import limits
from explorer.files.places import Document, shown
from explorer.files.text import fenced, read_text
from explorer.files.yaml_reader import line_of, parse_yaml


@contextmanager
def in_bulk() -> Iterator[None]:
    """Pauses the cycle collector, which otherwise doubles the time to build a large tree."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def read_yaml(path: Path) -> Document:
    text = read_text(path)
    with in_bulk():
        data = parse_yaml(text.content, str(path))
    return Document(data, str(path), partial(line_of, text.content), text.warnings)


def read_json(path: Path) -> Document:
    text = read_text(path)
    with in_bulk():
        data = parse_json(text.content, str(path))
    return Document(data, str(path), partial(line_of, _as_yaml(text.content)), text.warnings)


def read_document(path: Path) -> Document:
    """The document in a file: JSON if the file is named so, else YAML."""
    return read_json(path) if path.suffix.lower() == ".json" else read_yaml(path)


def parse_json(text: str, source: str) -> object:
    """JSON without repeated keys. Numbers stay text, as in YAML, so that the id 1.10 is not 1.1."""

    def mapping(pairs: list[tuple[str, object]]) -> dict[str, object]:
        entries = dict(pairs)
        if len(entries) < len(pairs):
            seen: set[str] = set()
            for key, _ in pairs:
                if key in seen:
                    raise InputError(_repeated(key, text, source))
                seen.add(key)
        return entries

    if not text.strip():
        return None
    try:
        return json.loads(text, object_pairs_hook=mapping, parse_int=str, parse_float=str, parse_constant=str)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{source}, {place}: is not valid JSON: {_json_cause(error)}") from None
    except RecursionError:
        raise InputError(f"{source}: {limits.TOO_DEEP}") from None


def _json_cause(error: json.JSONDecodeError) -> str:
    """Why JSON cannot be read, in the words of what people do to it."""
    rest = error.doc[error.pos :].lstrip(", \t\r\n")
    if cause := fenced(error.doc):
        return cause
    if rest.startswith(("//", "/*", "#")):
        return "JSON has no comments; remove them, or write the file as YAML, where # begins one"
    if rest.startswith(("}", "]")) and error.doc[: error.pos + 1].rstrip("}] \t\r\n").endswith(","):
        return "JSON allows no comma after the last entry"
    if rest.startswith(("'", "\u2018", "\u201c", "\u201e")):
        return 'JSON needs straight double quotes (") around names and text'
    return error.msg


def _as_yaml(json_text: str) -> str:
    """JSON without tabs, which the YAML parser can read. Unlike the JSON parser, that keeps lines."""
    return json_text.replace("\t", " ")


def _repeated(key: str, text: str, source: str) -> str:
    cause = f"the key {shown(key)} is repeated"
    try:
        parse_yaml(_as_yaml(text), source)
    except InputError as error:
        if str(error).endswith("is repeated"):
            return str(error)
    return f"{source}: {cause}"
