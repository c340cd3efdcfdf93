"""What `run` says at its end."""

import shlex
from typing import TYPE_CHECKING, Any

from explorer.cli.design_table import format_designs
from explorer.cli.output import cell, counted, duration

if TYPE_CHECKING:
    from explorer.run import RunSummary

_ROWS_SHOWN = 10
#: Fewer designs than this say nothing about whether a metric can move.
_ENOUGH_DESIGNS = 10

_ENDINGS = {
    "finished": "Finished",
    "time_limit": "Reached the time limit",
    "exhausted": "Ran out of designs to try",
    "interrupted": "Interrupted",
}


def closing_summary(summary: "RunSummary") -> str:
    from explorer.store import open_store
    from explorer.store.layout import Folder

    store = open_store(summary.store)
    folder = Folder(store.path)
    columns, rows = folder.manifest(), store.best()
    lines = [
        f"{_ENDINGS[summary.status]} after {duration(summary.seconds)}: {counted(summary.trials, 'trial')}, "
        f"{counted(summary.designs, 'design')} ({summary.new_designs:,} new), {summary.feasible:,} feasible.",
        *_remarks(folder, [*columns["objectives"], *columns["constraints"]]),
    ]
    if summary.feasible:
        lines.append(_checks(summary, len(rows)))
        if summary.hypervolume is not None:
            lines.append(f"Hypervolume of the front: {summary.hypervolume:.6g}")
    elif rows:
        lines.append("No design is feasible. These are the least violating.")
    if rows:
        # Spread over the front, so that both of its ends show.
        last = len(rows) - 1
        places = sorted({round(i * last / (_ROWS_SHOWN - 1)) for i in range(_ROWS_SHOWN)})
        lines += ["", format_designs([rows[place] for place in places], columns)]
        if len(places) < len(rows):
            lines.append(f"({len(places)} of the {len(rows):,} designs on the front)")
        path = shlex.quote(summary.store)
        lines += [
            "",
            "Next:",
            f"  loadpath best {path}",
            f"  loadpath report {path}",
            f"  loadpath export {path} {rows[0]['design_id']} -o design.yaml",
        ]
    if summary.status in ("interrupted", "time_limit"):
        lines += ["", "The same command carries on from here."]
    return "\n".join(lines)


def _checks(summary: "RunSummary", front: int) -> str:
    line = f"The front has {counted(front, 'design')}"
    if summary.unchecked:
        line += f", of which {summary.unchecked:,} still await a check by a fresh factorisation."
    else:
        line += ", confirmed by fresh factorisation."
    if summary.checked:
        line += f" This run checked {summary.checked:,} and corrected {summary.corrected:,}."
    return line


def _remarks(folder: Any, goals: list[str]) -> list[str]:
    """Failed designs, and metrics that never moved."""
    import math

    import pyarrow.compute as pc

    from explorer.store.parts import read_parts
    from explorer.store.reader import count

    table = read_parts(folder, [*goals, "status"])
    remarks = []
    if errors := count(table, "status", "error"):
        remarks.append(f"{counted(errors, 'design')} ended in an error; the column `reason` says why.")
    for name in goals:
        if len(table) - table[name].null_count >= _ENOUGH_DESIGNS:
            low, high = pc.min_max(table[name]).as_py().values()
            if math.isclose(low, high, rel_tol=1e-9):
                remarks.append(f"'{cell(name)}' never moved: it is {cell(low)} in every design analysed.")
    return remarks
