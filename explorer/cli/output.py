"""What commands print. Results go to standard output, all else to standard error.

Nothing here reads markup, so a user's names come out as they were typed.
"""

import json
import logging
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

from explorer.files.strict_json import jsonable
from workers.warning import CodedWarning


def print_json(value: Any) -> None:
    print(json.dumps(jsonable(value), allow_nan=False))


def say(message: str = "") -> None:
    """Tell the user something that is not a result."""
    with suppress(OSError):  # A log that cannot be written must not end a run.
        print(message, file=sys.stderr, flush=True)


def warn(warnings: Iterable[CodedWarning]) -> None:
    for warning in warnings:
        say(f"warning: {warning.labelled}")


class MessageHandler(logging.Handler):
    """Shows the library's warnings. It looks up standard error anew, which a progress bar replaces."""

    def emit(self, record: logging.LogRecord) -> None:
        say(f"{record.levelname.lower()}: {record.getMessage()}")


def cell(value: Any) -> str:
    """A value for people to read."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return f"{value:.6g}"
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(value))


def format_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Aligned columns, numbers to the right. No cell is ever cut short."""
    values = list(rows)
    lines = [[cell(value) for value in row] for row in (header, *values)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    right = [any(type(row[i]) in (int, float, Decimal) for row in values) for i in range(len(header))]
    return "\n".join(
        "  ".join(
            text.rjust(width) if number else text.ljust(width)
            for text, width, number in zip(line, widths, right, strict=True)
        ).rstrip()
        for line in lines
    )


def format_facts(facts: Mapping[str, str]) -> str:
    """One labelled line for each entry."""
    width = max(map(len, facts))
    return "\n".join(f"{label:<{width}}  {text}" for label, text in facts.items())


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def duration(seconds: float) -> str:
    if seconds < 0.9995:
        return f"{seconds * 1e3:.3g} ms"
    if seconds < 100:
        return f"{seconds:.1f} s"
    return f"{seconds / 60:.1f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
