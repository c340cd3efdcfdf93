"""A run's progress: a bar in a notebook or on a terminal, and elsewhere plain lines on standard error."""

import importlib
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from explorer.wording import cell, counted, duration, say

if TYPE_CHECKING:
    from explorer.run import Progress

COMPILING = "Compiling the numerical kernels. This is done once, and does not count towards a time limit."


def in_notebook() -> bool:
    """Whether this process is a Jupyter kernel."""
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


@contextmanager
def progress_display() -> Iterator[Callable[["Progress"], None]]:
    if in_notebook():
        yield _notebook_bar()
        return
    if not sys.stderr.isatty():
        yield _Lines()
        return
    from rich.console import Console, Group
    from rich.live import Live
    from rich.progress_bar import ProgressBar
    from rich.text import Text

    console = Console(stderr=True)
    with Live(Text("Starting"), console=console, transient=True, auto_refresh=False) as live:

        def show(progress: "Progress") -> None:
            total = None if progress.fraction is None else 1.0
            bar = ProgressBar(total, progress.fraction or 0.0, width=min(console.width, 60))
            lines = Text("\n".join(["", *_caption(progress)]))
            live.update(Group(bar, lines), refresh=True)

        live.refresh()
        yield show


def _notebook_bar() -> Callable[["Progress"], None]:
    from explorer.notebook import bar

    def content(fraction: float | None, *lines: str) -> dict[str, str]:
        return {"text/html": bar(fraction, *lines), "text/plain": "; ".join(lines)}

    display = importlib.import_module("IPython.display").display
    output = display(content(None, "Starting"), raw=True, display_id=True)
    return lambda progress: output.update(content(progress.fraction, *_caption(progress)), raw=True)


def _caption(progress: "Progress") -> tuple[str, str]:
    return _pace(progress), COMPILING if progress.compiling else _best(progress)


class _Lines:
    """Progress as lines of a log.

    Lines come further apart as a run goes on, so that the log of a long one stays short.
    """

    def __init__(self) -> None:
        self._due = 0.0
        self._has_compiled = False

    def __call__(self, progress: "Progress") -> None:
        if progress.compiling and not self._has_compiled:
            self._has_compiled = True
            say(f"[{duration(progress.seconds)}] {COMPILING}")
        if progress.seconds >= self._due and (progress.designs or not self._has_compiled):
            self._due = progress.seconds + min(60.0, max(5.0, progress.seconds / 10))
            say(f"[{duration(progress.seconds)}] {_pace(progress)}; {_best(progress)}")


def _pace(progress: "Progress") -> str:
    parts = [] if progress.fraction is None else [f"{progress.fraction:.0%}"]
    rate = f"{progress.rate:,.0f}" if progress.rate >= 100 else f"{progress.rate:.3g}"
    parts += [counted(progress.trials, "trial"), counted(progress.designs, "design"), f"{rate} designs/s"]
    if progress.seconds_left:
        parts.append(f"{duration(progress.seconds_left)} left")
    return ", ".join(parts)


def _best(progress: "Progress") -> str:
    if not progress.best:
        return "no feasible design yet"
    values = ", ".join(f"{cell(name)} {cell(value)}" for name, value in progress.best.items())
    if len(progress.best) == 1:
        return f"best {values}"
    return f"best {values}; {progress.front:,} on the front, hypervolume {cell(progress.hypervolume)}"
