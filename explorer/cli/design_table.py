"""Designs as a table for people."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from explorer.cli.output import counted, format_table
from explorer.cli.tables import table_blocks
from explorer.wording import titled

if TYPE_CHECKING:
    from explorer.store.layout import Folder

#: With more variables than this, no table has room for them.
_MOST_VARIABLES = 40


def best_rows(folder: "Folder", columns: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The best designs of a store, with no more of each than `format_designs` can show."""
    from explorer.store.front import best

    names = ["design_id", *columns["objectives"], *columns["constraints"]]
    names += ["feasible", "violation", "status", "reason"]
    whole = len(columns["variables"]) <= _MOST_VARIABLES
    return list(best(folder, columns["objectives"], None if whole else names).to_pylist())


def format_designs(
    rows: Sequence[Mapping[str, Any]], columns: Mapping[str, Any], verdicts: bool = False
) -> str:
    """Ids and metrics, and the variables where they fit. `columns` is as in a store's manifest.

    Feasibility is shown if `verdicts` is set or some design lacks it.
    """

    def title(name: str) -> str:
        return titled(name, columns["units"].get(name))

    def table(names: Sequence[str]) -> list[str]:
        return table_blocks([*map(title, names)], ([row[name] for name in names] for row in rows))

    variables = columns["variables"]
    names = ["design_id", *columns["objectives"], *columns["constraints"]]
    if verdicts or not all(row["feasible"] for row in rows):
        names += ["feasible", "violation"]
    failures = ["status", "reason"] if any(row["status"] != "ok" for row in rows) else []
    metrics = "\n\n".join(table([*names, *failures]))
    if len(variables) <= _MOST_VARIABLES:
        whole = table([*names, *variables, *failures])
        if not variables or len(whole) == 1:
            return "\n\n".join(whole)
        if len(rows) <= 4:
            header = ["variable", *(row["design_id"] for row in rows)]
            values = ([title(name), *(row[name] for row in rows)] for name in variables)
            return f"{metrics}\n\n{format_table(header, values)}"
        if len(apart := table(["design_id", *variables])) == 1:
            return f"{metrics}\n\n{apart[0]}"
    return f"{metrics}\n({counted(len(variables), 'variable')} left out; `query` and --json give them)"
