"""Timing, and results as Markdown tables."""

import statistics
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Table:
    """One benchmark's result. `method` says in a sentence or two what was measured and how."""

    title: str
    method: str
    header: Sequence[str]
    rows: Sequence[Sequence[str | int | float]]

    def markdown(self) -> str:
        lines = [self.header, ["---"] * len(self.header), *([*map(_cell, row)] for row in self.rows)]
        body = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        return f"### {self.title}\n\n{self.method}\n\n{body}\n"


def _cell(value: str | int | float) -> str:
    if isinstance(value, str):
        return value
    return f"{value:,.0f}" if isinstance(value, int) or abs(value) >= 1000 else f"{value:.3g}"


def median_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median wall time of `work`, after one call that is not timed."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def against(value: float, *, at_least: float | None = None, at_most: float | None = None) -> str:
    """A target and whether `value` meets it, as a table cell."""
    if at_least is not None:
        return f"≥ {at_least:g}: {'met' if value >= at_least else 'MISSED'}"
    assert at_most is not None
    return f"≤ {at_most:g}: {'met' if value <= at_most else 'MISSED'}"


def median_each(work: Callable[[Any], object], items: Sequence[Any]) -> float:
    """The median wall time of `work` on each item but the first."""
    left = iter(items)
    return median_seconds(lambda: work(next(left)), len(items) - 1)


def ratio(value: float, **target: float) -> str:
    """A figure, its target and the verdict, as one table cell."""
    return f"{value:,.{0 if value >= 10 else 2}f} ({against(value, **target)})"
