"""A warning that has not yet been given its place in a file."""

from dataclasses import dataclass

from explorer.files.places import Document, Keys
from workers.warning import CodedWarning


@dataclass(frozen=True)
class Doubt:
    """All the faults of one kind, at the keys of the first."""

    code: str
    keys: Keys
    cause: str

    def placed(self, found: Document) -> CodedWarning:
        return CodedWarning(self.code, found.message(self.keys, self.cause))
