"""Refusing an array that would not fit, before the system ends the process for it."""

from contextlib import suppress
from pathlib import Path

import psutil

from workers.errors import AnalysisError

#: Less than this is not worth asking about.
_SMALL = 1 << 24


def available_bytes() -> int:
    """What the machine has free, or what is left of a container's limit if that is less."""
    free = int(psutil.virtual_memory().available)
    for limit in "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes":
        with suppress(OSError, ValueError):
            free = min(free, int(Path(limit).read_text()) - psutil.Process().memory_info().rss)
    return max(free, 0)


def require_memory(numbers: int, what: str, advice: str) -> None:
    """Raise `AnalysisError` unless so many more floats fit."""
    if 8 * numbers > _SMALL and 8 * numbers > (free := available_bytes()):
        raise AnalysisError(
            f"{what} would take {8e-9 * numbers:,.2f} GB of memory, and {1e-9 * free:,.2f} GB is free; "
            f"{advice}"
        )
