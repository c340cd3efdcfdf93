"""`loadpath evaluate`"""

from pathlib import Path
from typing import Annotated

import typer

from explorer.cli.design_table import format_designs
from explorer.cli.options import AsJson, Eigensolver, Method, StudyFile, chosen_solvers
from explorer.cli.output import print_json, say


def evaluate(
    file: StudyFile,
    designs: Annotated[
        Path, typer.Argument(metavar="DESIGNS", help="CSV or Parquet, with a column for each variable.")
    ],
    method: Method = None,
    eigensolver: Eigensolver = None,
    as_json: AsJson = False,
) -> None:
    """Score designs of your own."""
    from explorer.run.evaluate import evaluate_designs
    from explorer.store.identity import describe_columns
    from explorer.study import load_study, read_designs

    study = load_study(file)
    for warning in study.warnings:
        say(f"warning: {warning}")
    solvers = chosen_solvers(study.settings.solvers, method, eigensolver)
    rows = evaluate_designs(study, read_designs(study, designs), solvers)
    if as_json:
        print_json(rows)
    else:
        print(format_designs(rows, describe_columns(study), verdicts=True))
