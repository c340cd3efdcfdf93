"""Values, counts and times as people read them."""

import math
import sys
from contextlib import suppress
from typing import Any


def say(message: str = "") -> None:
    """Tell the user something that is not a result."""
    with suppress(OSError):  # A log that cannot be written must not end a run.
        print(message, file=sys.stderr, flush=True)


def cell(value: Any) -> str:
    """A value for people to read."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return f"{value:.6g}"
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(value))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def duration(seconds: float) -> str:
    if seconds < 0.9995:
        return f"{seconds * 1e3:.3g} ms"
    if seconds < 100:
        return f"{seconds:.1f} s"
    return f"{seconds / 60:.1f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


def titled(name: str, unit: str | None) -> str:
    """The heading of a column."""
    return f"{name} [{unit}]" if unit else name
