"""The files of a store, and the one way in which any of them is written."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from explorer.errors import InputError, LoadpathError

FORMAT = 1

MANIFEST = "store.json"  #: written last: a folder is a store once it has this
STUDY = "study.json"
MODEL = "model.json"
ORIGIN = "model-source.zip"  #: the file that the model was read from, if a design can go back into it
DESIGNS = "designs"
RUN = "run.json"
CHECKED = "checked.json"
WARNINGS = "warnings.json"
REVISION = "revision.json"
EARLIER = "earlier"  #: rows that an earlier release scored otherwise
FROM = "from.json"  #: the store or the table that this one started from
SEEDS = "seeds.npy"  #: the design vectors that its search begins with
LOCK = "writer.lock"
SCRATCH = ".scratch"


class StoreWriteError(LoadpathError):
    """The store could not be written to. What it held before is intact."""


@dataclass(frozen=True)
class Folder:
    """A store's folder."""

    path: Path

    def parts(self) -> list[Path]:
        """The Parquet files, oldest first."""
        return sorted((self.path / DESIGNS).glob("part-*.parquet"))

    def owns(self, file: Path) -> bool:
        """Whether writing to `file` would damage the store."""
        ours = (
            MANIFEST,
            STUDY,
            MODEL,
            ORIGIN,
            DESIGNS,
            RUN,
            CHECKED,
            WARNINGS,
            REVISION,
            EARLIER,
            FROM,
            SEEDS,
            LOCK,
            SCRATCH,
        )
        return any(file.resolve().is_relative_to(self.path.resolve() / name) for name in ours)

    def read_json(self, name: str, *, missing_ok: bool = False) -> Any:
        file = self.path / name
        try:
            return json.loads(file.read_bytes())
        except (OSError, ValueError) as error:
            if missing_ok and isinstance(error, FileNotFoundError):
                return None
            raise InputError(f"{file}: this file of the store cannot be read: {error}") from None

    def manifest(self) -> dict[str, Any]:
        """What the store says of itself."""
        if not (self.path / MANIFEST).is_file():
            raise InputError(f"{self.path}: {self._why_no_store()}")
        manifest = self.read_json(MANIFEST)
        found = manifest.get("format") if isinstance(manifest, dict) else None
        if found != FORMAT:
            raise InputError(
                f"{self.path / MANIFEST}: the store has format {found}, and this version of Loadpath "
                f"reads format {FORMAT}. Upgrade Loadpath."
            )
        return dict(manifest)

    def _why_no_store(self) -> str:
        if not self.path.exists():
            return "no such folder. Give the folder that `loadpath run` wrote its results to."
        if not self.path.is_dir():
            return "this is a file. Give the folder that `loadpath run` wrote its results to."
        near = [*self.path.resolve().parent.glob(MANIFEST), *sorted(self.path.glob(f"*/{MANIFEST}"))]
        hint = f" Did you mean {near[0].parent}?" if near else ""
        return f"not a result store (it has no {MANIFEST}).{hint}"

    def write_json(self, name: str, value: object, *, indent: int | None = 2) -> None:
        self.replace(self.path / name, (json.dumps(value, indent=indent) + "\n").encode())

    def replace(self, target: Path, content: bytes) -> None:
        """Put `content` at `target` in one step. Only the holder of the lock may call this.

        The draft lies outside `designs`, so that no reader can pick up a file that is half written.
        """
        draft = self.path / SCRATCH / "draft"
        try:
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        except OSError as error:
            draft.unlink(missing_ok=True)
            raise StoreWriteError(
                f"{target}: cannot be written: {error.strerror or error}. The designs stored so far are "
                "intact, and the same command carries on once the cause is mended."
            ) from None
