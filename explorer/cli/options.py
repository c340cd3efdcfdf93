"""Arguments and options that several commands share."""

from collections.abc import Collection
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from explorer.errors import InputError

if TYPE_CHECKING:
    from workers.problem import Solvers

StoreFolder = Annotated[Path, typer.Argument(metavar="DIR", help="The folder that `run` wrote to.")]
StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help="A study file.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]
Method = Annotated[
    str | None, typer.Option(metavar="M", help="auto, woodbury, ldl, refactor, skyline or condense.")
]
Eigensolver = Annotated[str | None, typer.Option(metavar="E", help="auto, update, substructure or lanczos.")]


def check_choice(flag: str, value: str | None, choices: Collection[str]) -> None:
    """Refuse a value of `flag` that is given and is none of `choices`."""
    if value is not None and value not in choices:
        near = get_close_matches(value.lower(), list(choices), n=1)
        hint = f" Did you mean '{near[0]}'?" if near else ""
        raise InputError(f"{flag}: '{value}' is not one of {', '.join(choices)}.{hint}")


def chosen_solvers(solvers: "Solvers", method: str | None, eigensolver: str | None) -> "Solvers":
    """`solvers` with what `--method` and `--eigensolver` say."""
    from workers.modal import EIGENSOLVERS
    from workers.reanalysis import METHODS

    check_choice("--method", method, METHODS)
    check_choice("--eigensolver", eigensolver, EIGENSOLVERS)
    return replace(solvers, method=method or solvers.method, eigensolver=eigensolver or solvers.eigensolver)
