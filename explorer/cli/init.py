"""`loadpath init`"""

import os
import shlex
from pathlib import Path
from typing import Annotated

import typer

from explorer.cli.options import ShellsAsPanels
from explorer.cli.output import counted, say, warn
from explorer.errors import InputError


def init(
    source: Annotated[Path, typer.Argument(metavar="MODEL", help="A model, in any format.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="STUDY", help="Default: MODEL-study.yaml, beside the model."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the study if it exists.")] = False,
    shells_as_panels: ShellsAsPanels = False,
) -> None:
    """Write a first study for a model."""
    from explorer.files.writing import write_text
    from explorer.formats import load_model
    from explorer.starter import starter_study
    from explorer.study import is_study

    if is_study(source):
        raise InputError(f"{source}: this is a study already; give the model")
    whole = Path(os.path.abspath(source))
    output = output or Path(os.path.relpath(whole.parent), f"{whole.stem.removesuffix('.saf')}-study.yaml")
    if output.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{output}: a study with comments is YAML, so its name must end in .yaml")
    if output.exists() and source.exists() and output.samefile(source):
        raise InputError(f"{output}: this is the model that is being read. Choose another name.")
    if os.path.lexists(output) and not force:
        raise InputError(
            f"{output}: exists already. Choose another name with -o, or replace it with --force."
        )
    model = load_model(source, shells_as_panels=shells_as_panels)
    warn(model.warnings)
    named = Path(os.path.relpath(whole.parent.resolve() / whole.name, output.parent.resolve())).as_posix()
    text, study = starter_study(model, named, shells_as_panels=shells_as_panels)
    write_text(output, text)
    checks = ", ".join(study.document.get("constraints", ())) or "no check"
    say(f"Wrote {output}, with {counted(len(study.problem.variables), 'variable')} and {checks}.")
    say(f"Read what it assumes, and then: loadpath run {shlex.quote(str(output))} --out results")
