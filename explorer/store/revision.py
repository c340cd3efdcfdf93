"""The revision of the results in a store, and the rows that a later one has superseded.

`designs/` never holds values of two revisions. Where they differ, the old files move aside unchanged, and
their designs are scored again into a new `designs/`.
"""

import shutil
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING

from explorer.errors import InputError
from explorer.store import parts
from explorer.store.layout import CHECKED, DESIGNS, EARLIER, REVISION, SCRATCH, Folder, StoreWriteError
from explorer.store.warnings import KeptWarnings
from workers.warning import CodedWarning

if TYPE_CHECKING:
    from explorer.store.rows import RowFormat
    from workers.problem import Problem

#: The revision of this release's results: that of the last of `corrections.CORRECTIONS`.
CURRENT = 1


@dataclass(frozen=True)
class Revision:
    """The content of a store's file of its revision. A store without one has revision 0."""

    number: int = 0  #: of the values in `designs/`
    confirmed: int = 0  #: so many of its first rows are known to hold at the current revision too
    #: The revision whose rows have been set aside, and one difference that was found.
    superseded: int | None = None
    difference: str = ""
    is_rescoring: bool = False  #: some of those rows have yet to be scored again

    @classmethod
    def read(cls, folder: Folder) -> "Revision":
        try:
            return cls(**folder.read_json(REVISION, missing_ok=True) or {})
        except TypeError:
            cause = "this file of the store is damaged, or from a later version of Loadpath"
            raise InputError(f"{folder.path / REVISION}: {cause}.") from None

    def write(self, folder: Folder) -> None:
        folder.write_json(REVISION, asdict(self))

    def earlier(self, folder: Folder) -> Folder:
        """Where the superseded rows are."""
        return Folder(folder.path / EARLIER / f"revision-{self.superseded}")

    def of_superseded(self, folder: Folder) -> Iterator[CodedWarning]:
        if self.superseded is None or self.number < CURRENT:
            return
        state = (
            "Its designs are being scored again, and the store lists only those that have been; "
            "`loadpath run` carries that on"
            if self.is_rescoring
            else "All its designs have been scored again"
        )
        yield CodedWarning(
            "earlier_release",
            f"an earlier release scored this study otherwise, and has been corrected: {self.difference}. "
            f"{state}. The old values are in {self.earlier(folder).path.relative_to(folder.path)}",
        )

    def of_outdated(self, problem: "Problem") -> Iterator[CodedWarning]:
        from explorer.store.corrections import corrections_since

        changes = [
            each.summary for each in corrections_since(self.number, problem) if not each.frees_mechanisms
        ]
        if changes:
            yield CodedWarning(
                "earlier_release",
                f"an earlier release scored these designs, and may have been corrected since: "
                f"{'; '.join(changes)}. Before relying on them, let `loadpath run` carry the store on, "
                "which scores them again",
            )


def supersede(folder: Folder, form: "RowFormat", revision: Revision) -> Revision:
    """Set the rows aside, leaving none. The caller holds the lock.

    `revision` has `superseded` set and is on disk first, so the next run finishes what a kill breaks off.
    """
    revision.write(folder)
    earlier = revision.earlier(folder)
    draft = Folder(folder.path / SCRATCH / "store")
    try:
        shutil.rmtree(draft.path, ignore_errors=True)
        for each in (draft.path / DESIGNS, draft.path / SCRATCH, earlier.path):
            each.mkdir(parents=True, exist_ok=True)
        parts.append_folded(draft, form.folded([]), form.schema)
        for name in (CHECKED, DESIGNS):
            if (folder.path / name).exists() and not (earlier.path / name).exists():
                (folder.path / name).rename(earlier.path / name)
        if not (folder.path / DESIGNS).exists():
            (draft.path / DESIGNS).rename(folder.path / DESIGNS)
        shutil.rmtree(draft.path)
    except OSError as error:
        cause = f"the earlier release's designs cannot be set aside: {error.strerror}"
        raise StoreWriteError(f"{folder.path}: {cause}. None is lost.") from None
    replace(KeptWarnings.read(folder) or KeptWarnings(), designs={}).write(folder)
    revision = replace(revision, number=CURRENT, confirmed=0, is_rescoring=True)
    revision.write(folder)
    return revision


def open_revision(folder: Folder, form: "RowFormat") -> None:
    """Refuse the results of a later release, and finish what a killed run had begun to set aside."""
    revision = Revision.read(folder)
    if revision.number > CURRENT:
        raise InputError(
            f"{folder.path}: a later release scored this store's designs, with corrections that this one "
            "lacks. Upgrade Loadpath to carry it on."
        )
    if revision.superseded == revision.number:
        supersede(folder, form, revision)
