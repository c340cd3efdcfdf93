"""The native format, as YAML or JSON, written with a line for each node or member."""

import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from explorer.files.documents import read_json, read_yaml
from explorer.files.places import Document
from explorer.files.writing import write_text
from explorer.formats.format import Format

_PLAIN = re.compile(r"[A-Za-z][A-Za-z0-9_.]*|[1-9][0-9]{0,14}|0")
# What any YAML reader, ours or another, might take for something other than text.
_RESERVED = frozenset(("y", "n", "yes", "no", "on", "off", "true", "false", "null"))
_JSON = json.JSONEncoder(ensure_ascii=False, allow_nan=False)
#: A mapping with more characters or entries than these is hard to read on one line.
_LINE_WIDTH = 200
_LINE_ENTRIES = 20


class Yaml(Format):
    """The native mapping as YAML."""

    suffixes = (".yaml", ".yml")

    def read(self, path: Path) -> Document:
        return read_yaml(path)

    def write(self, document: Mapping[str, Any], path: Path) -> None:
        write_text(path, "".join(_yaml_lines(document, 0)))


class Json(Format):
    """The native mapping as JSON."""

    suffixes = (".json",)

    def read(self, path: Path) -> Document:
        return read_json(path)

    def write(self, document: Mapping[str, Any], path: Path) -> None:
        write_text(path, _json(document, 0) + "\n")


def _spread(value: object, depth: int) -> bool:
    """Whether a mapping gets a line for each entry: tables do, and so does what will not fit on one."""
    if not isinstance(value, Mapping) or not value:
        return False
    is_table = depth == 1 and any(isinstance(entry, Mapping | list) for entry in value.values())
    return depth == 0 or is_table or len(value) > _LINE_ENTRIES or len(repr(value)) > _LINE_WIDTH


def _json(value: Any, depth: int) -> str:
    if not _spread(value, depth):
        return _JSON.encode(value)
    indent = "  " * depth
    lines = (f"{indent}  {_JSON.encode(str(key))}: {_json(entry, depth + 1)}" for key, entry in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def _yaml_lines(entries: Mapping[str, Any], depth: int) -> Iterator[str]:
    for key, value in entries.items():
        head = f"{'  ' * depth}{yaml_flow(key)}:"
        if not depth and key == "warnings" and value:
            yield f"{head}\n"
            yield from (f"  - {yaml_flow(warning)}\n" for warning in value)
        elif _spread(value, depth + 1):
            yield f"{head}\n"
            yield from _yaml_lines(value, depth + 1)
        else:
            yield f"{head} {yaml_flow(value)}\n"


def yaml_flow(value: object) -> str:
    """A value as YAML on one line."""
    if isinstance(value, str):
        if _PLAIN.fullmatch(value) and value.lower() not in _RESERVED:
            return value
        return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in _JSON.encode(value))
    if isinstance(value, float):
        # YAML 1.1 readers take an exponent for a number only after a decimal point.
        mantissa, e, exponent = repr(float(value)).partition("e")
        return f"{mantissa}{'' if '.' in mantissa else '.0'}{e}{exponent}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(yaml_flow, value))}]"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{yaml_flow(key)}: {yaml_flow(entry)}" for key, entry in value.items()) + "}"
    return json.dumps(value)
