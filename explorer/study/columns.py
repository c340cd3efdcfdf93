"""The names of a study are the columns of its results."""

from collections.abc import Iterable

from explorer.files.places import Invalid, Keys

#: The columns that every result store has beside the study's own.
FIXED_COLUMNS = (
    *("design_id", "trial", "origin", "status", "reason", "feasible", "violation"),
    *("method", "eigensolver", "seconds", "worker", "created_at"),
)


def check_names(columns: Iterable[tuple[str, Keys]]) -> None:
    """Refuses names that clash once case is ignored, as SQL ignores it. Each comes with its place."""
    taken = {name: f"the results' own column {name!r}" for name in FIXED_COLUMNS}
    for name, keys in columns:
        if name.casefold() in taken:
            cause = f"the name {name!r} clashes with {taken[name.casefold()]} (case is ignored)"
            raise Invalid(cause, *keys)
        taken[name.casefold()] = f"{name!r} among the {keys[0]}"
