"""What commands print. Results go to standard output, all else to standard error.

Nothing here reads markup, so a user's names come out as they were typed.
"""

import json
import logging
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from explorer.files.strict_json import jsonable
from explorer.wording import cell as cell
from explorer.wording import counted as counted
from explorer.wording import duration as duration
from explorer.wording import say as say
from workers.warning import CodedWarning


def print_json(value: Any) -> None:
    print(json.dumps(jsonable(value), allow_nan=False))


def warn(warnings: Iterable[CodedWarning]) -> None:
    for warning in warnings:
        say(f"warning: {warning.labelled}")


class MessageHandler(logging.Handler):
    """Shows the library's warnings. It looks up standard error anew, which a progress bar replaces."""

    def emit(self, record: logging.LogRecord) -> None:
        say(f"{record.levelname.lower()}: {record.getMessage()}")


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
