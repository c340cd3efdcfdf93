"""The user's own section tables, read from CSV into the model's sections."""

from pathlib import Path

from explorer.files.values import Entries


def inline_catalogues(document: Entries, folder: Path | None) -> tuple[Entries, list[str]]:
    if "catalogues" in document:
        raise NotImplementedError
    return document, []
