"""`loadpath report`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from explorer.cli.options import ShellsAsPanels
from explorer.cli.output import say, warn
from explorer.errors import InputError

if TYPE_CHECKING:
    from explorer.model import Model
    from explorer.store import Store


def report(
    path: Annotated[Path, typer.Argument(metavar="DIR|MODEL", help="The results of a run, or a model.")],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Default: DIR/report.html, or NAME.report.html by the model.",
        ),
    ] = None,
    shells_as_panels: ShellsAsPanels = False,
) -> None:
    """Write one HTML file that shows the results and works offline."""
    from explorer.report import write_report
    from explorer.store import Store

    source = _open(path, shells_as_panels)
    if isinstance(source, Store):
        output = output or path / "report.html"
    else:
        named = path if path.stem.strip(".") else path.resolve()
        output = output or named.with_name(f"{named.stem}.report.html")
        warn(source.warnings)
    write_report(source, output)
    say(f"Wrote {output}")


def _open(path: Path, shells_as_panels: bool) -> "Store | Model":
    from explorer.formats import load_model
    from explorer.store import open_store
    from explorer.store.layout import MANIFEST
    from explorer.study import is_study

    if is_study(path):
        raise InputError(
            f"{path}: this is a study. Give the folder that `loadpath run` wrote its results to, or a model."
        )
    if path.is_dir():
        is_model = not (path / MANIFEST).exists() and any(path.glob("*.[cC][sS][vV]"))
    else:
        is_model = bool(path.suffix)
    return load_model(path, shells_as_panels=shells_as_panels) if is_model else open_store(path)
