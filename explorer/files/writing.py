"""Writing files so that a reader never meets half of one."""

import json
import os
import re
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from explorer.errors import InputError

_PLAIN = re.compile(r"[A-Za-z][A-Za-z0-9_.]*|[1-9][0-9]{0,14}|0")
# What any YAML reader, ours or another, might take for something other than text.
_RESERVED = frozenset(("y", "n", "yes", "no", "on", "off", "true", "false", "null"))
_JSON = json.JSONEncoder(ensure_ascii=False, allow_nan=False)
_WIDTH = 200


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a hidden file beside `path` to write, which takes its place if the block succeeds."""
    draft = path.parent / f".{path.name[:100]}.{secrets.token_hex(4)}.tmp"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_bytes(text.encode())


def write_yaml(document: Mapping[str, Any], path: Path) -> None:
    write_text(path, "".join(_yaml_lines(document, 0)))


def write_json(document: Mapping[str, Any], path: Path) -> None:
    write_text(path, _json(document, 0) + "\n")


def _spread(value: object, depth: int) -> bool:
    """Whether a mapping gets a line for each entry: tables do, and so does what will not fit on one."""
    if not isinstance(value, Mapping) or not value:
        return False
    is_table = depth == 1 and any(isinstance(entry, Mapping | list) for entry in value.values())
    return depth == 0 or is_table or len(value) > 20 or len(repr(value)) > _WIDTH


def _json(value: Any, depth: int) -> str:
    if not _spread(value, depth):
        return _JSON.encode(value)
    indent = "  " * depth
    lines = (f"{indent}  {_JSON.encode(str(key))}: {_json(entry, depth + 1)}" for key, entry in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def _yaml_lines(entries: Mapping[str, Any], depth: int) -> Iterator[str]:
    for key, value in entries.items():
        head = f"{'  ' * depth}{_flow(key)}:"
        if _spread(value, depth + 1):
            yield f"{head}\n"
            yield from _yaml_lines(value, depth + 1)
        else:
            yield f"{head} {_flow(value)}\n"


def _flow(value: object) -> str:
    if isinstance(value, str):
        if _PLAIN.fullmatch(value) and value.lower() not in _RESERVED:
            return value
        return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in _JSON.encode(value))
    if isinstance(value, float):
        # YAML 1.1 readers take an exponent for a number only after a decimal point.
        mantissa, e, exponent = repr(float(value)).partition("e")
        return f"{mantissa}{'' if '.' in mantissa else '.0'}{e}{exponent}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_flow, value))}]"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(entry)}" for key, entry in value.items()) + "}"
    return json.dumps(value)
