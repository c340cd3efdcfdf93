"""`loadpath export`"""

from pathlib import Path
from typing import Annotated

import typer

from explorer.cli.options import StoreFolder
from explorer.cli.output import say
from explorer.errors import InputError


def export(
    folder: StoreFolder,
    design_id: Annotated[str, typer.Argument(metavar="DESIGN_ID", help="An id, or its first digits.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The suffix chooses the format.")
    ],
) -> None:
    """Write one design as a model."""
    from explorer.model import write_model
    from explorer.store import open_store
    from explorer.store.layout import Folder

    store = open_store(folder)
    if Folder(folder).owns(output):
        raise InputError(f"{output}: this belongs to the store itself. Choose another name.")
    row = store.design(design_id)
    write_model(store.study.design_document(store.study.encode(row)), output)
    if not row["feasible"]:
        say(f"warning: this design is not feasible: {row['reason'] or 'it exceeds a bound'}")
    say(f"Wrote design {row['design_id']} to {output}")
