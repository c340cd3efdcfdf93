"""The interface of a file format."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar

from explorer.files.places import Document
from explorer.files.source import SourceFile

#: The suffix of a model that is a folder, or is to be written to a path without a suffix.
FOLDER = ""


class Format(ABC):
    """A file format: a translation to and from the native mapping.

    Every command imports every format, so one that is slow to import loads its parts in its methods.
    """

    #: The endings of its files' names, in lower case. One may have two parts, as `.tar.gz` has.
    suffixes: ClassVar[tuple[str, ...]]

    def recognises(self, path: Path) -> bool:
        """Whether a file's content is in this format. Only asked where a later format shares the suffix."""
        return True

    @abstractmethod
    def read(self, path: Path) -> Document:
        """The native mapping, which is validated afterwards. Raises `InputError` for a faulty file."""

    def read_shells_as_panels(self, path: Path) -> Document:
        """As `read`, but walls and slabs become load panels, with a warning, instead of being refused."""
        return self.read(path)

    @abstractmethod
    def write(self, document: Mapping[str, Any], path: Path) -> None:
        """Write a valid native mapping, whole or not at all. What the format cannot hold is logged."""

    def writes_back(self, origin: SourceFile) -> bool:
        """Whether `origin` is one that this format's `read` gave."""
        return False

    def write_back(
        self, origin: SourceFile, model: Mapping[str, Any], design: Mapping[str, Any], path: Path
    ) -> None:
        """Write `origin`, which was read as `model`, with only the changes that make it `design`."""
        raise NotImplementedError("a format whose `writes_back` can be true overrides this")
