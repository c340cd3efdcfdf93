"""`loadpath convert`"""

from pathlib import Path
from typing import Annotated

import typer

from explorer.cli.options import ShellsAsPanels
from explorer.cli.output import counted, say, warn
from explorer.errors import InputError

_FORMATS = ".yaml, .json, .xlsx, .saf.xlsx, .s2k, .$2k, or a folder of CSV files"


def convert(
    source: Annotated[Path, typer.Argument(metavar="IN", help=f"A model, such as {_FORMATS}.")],
    target: Annotated[
        Path,
        typer.Argument(metavar="OUT", help="The suffix chooses the format; without one, it is a folder."),
    ],
    shells_as_panels: ShellsAsPanels = False,
) -> None:
    """Write a model in another format."""
    from explorer.formats import load_model, write_model

    model = load_model(source, shells_as_panels=shells_as_panels)
    if target.exists() and target.samefile(source):
        raise InputError(f"{target}: this is the model that is being read. Choose another name.")
    warn(model.warnings)
    write_model(model.document, target)
    nodes = model.structure.nodes.ids
    members = model.structure.members.ids
    say(f"Wrote {counted(len(nodes), 'node')} and {counted(len(members), 'member')} to {target}")
