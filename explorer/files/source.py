"""A model's own file, kept so that a design can be written back into it."""

import io
import zipfile
import zlib
from dataclasses import dataclass, field

from explorer.errors import InputError
from explorer.files import limits


@dataclass(frozen=True)
class SourceFile:
    """The name and the bytes of the file that a model was read from."""

    name: str  #: without its folder. Only its suffix is acted on
    content: bytes = field(repr=False)

    def packed(self) -> bytes:
        """A zip archive of this one file. The same file gives the same archive."""
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            name = self.name.encode(errors="replace").decode()
            archive.writestr(zipfile.ZipInfo(name), self.content, zipfile.ZIP_DEFLATED)
        return buffer.getvalue()


def unpacked(packed: bytes, source: str) -> SourceFile:
    """The file in an archive that `SourceFile.packed` made. `source` names the archive in messages."""
    try:
        with zipfile.ZipFile(io.BytesIO(packed)) as archive:
            (entry,) = archive.infolist()
            if entry.file_size > limits.FILE_BYTES:
                raise InputError(f"{source}: holds more than the limit of {limits.FILE_BYTES >> 20} MiB")
            with archive.open(entry) as stream:
                return SourceFile(entry.filename.rpartition("/")[2], stream.read(entry.file_size))
    except (zipfile.BadZipFile, zlib.error, ValueError, RuntimeError, EOFError, OSError):
        raise InputError(f"{source}: is not a zip archive of one file") from None
