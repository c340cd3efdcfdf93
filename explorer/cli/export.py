"""`loadpath export`"""

from pathlib import Path
from typing import Annotated

import typer

from explorer.cli.options import StoreFolder
from explorer.cli.output import say, warn


def export(
    folder: StoreFolder,
    design_id: Annotated[str, typer.Argument(metavar="DESIGN_ID", help="An id, or its first digits.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The suffix chooses the format.")
    ],
) -> None:
    """Write one design as a model."""
    from explorer import api
    from explorer.store import open_store

    row, warnings = api.export_with_warnings(open_store(folder), design_id, output)
    warn(warnings)
    say(f"Wrote design {row['design_id']} to {output}")
