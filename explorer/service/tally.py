"""A store's totals, cheap enough to ask for every second."""

from pathlib import Path

from explorer.errors import InputError
from explorer.store.layout import Folder
from explorer.store.parts import read_part
from explorer.store.reader import count


class Tally:
    """Counts what is on disk, so a job never claims a design that a kill could take back."""

    def __init__(self, store: Path) -> None:
        self._folder = Folder(store)
        self._parts: dict[Path, tuple[object, tuple[int, int, int]]] = {}

    def totals(self) -> dict[str, int]:
        """`trials`, `designs` and `feasible`. Nothing for a damaged store, which its run reports."""
        try:
            counts = [self._count(part) for part in self._folder.parts()]
        except (InputError, OSError):
            return {}
        return {key: sum(one[i] for one in counts) for i, key in enumerate(("trials", "designs", "feasible"))}

    def _count(self, part: Path) -> tuple[int, int, int]:
        status = part.stat()
        version = (status.st_ino, status.st_mtime_ns)
        if part not in self._parts or self._parts[part][0] != version:
            table = read_part(part, ["origin", "feasible"])
            counts = (count(table, "origin", "proposal"), len(table), count(table, "feasible", True))
            self._parts[part] = (version, counts)
        return self._parts[part][1]
