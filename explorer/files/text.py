"""From a file's bytes to its text."""

import codecs
import re
import stat
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from explorer.errors import InputError
from explorer.files import limits
from explorer.files.places import nearest
from workers.warning import CodedWarning

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
#: Windows-1252, with stand-ins for its gaps and its soft hyphen. Names in any other code page then
#: come out garbled, but printable and distinct.
_WINDOWS = {
    byte: bytes([byte]).decode("cp1252", errors="ignore").strip("\xad") or chr(0x100 + byte)
    for byte in range(0x80, 0xAE)
}
#: The characters on either side of a faulty byte that are searched for its word.
_CONTEXT = 20
#: The bytes at the start of a file that are enough to tell UTF-16.
_SAMPLE_BYTES = 400
_FENCE = re.compile(r"^[ \t]*(```|~~~)", re.MULTILINE)


@dataclass(frozen=True)
class Text:
    """Decoded text with plain line feeds, and a warning if its encoding had to be assumed."""

    content: str
    warnings: tuple[str, ...] = ()


def read_bytes(path: Path) -> bytes:
    """The contents of a regular file within the size limit."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path}: is {'a folder, ' if path.is_dir() else ''}not a regular file")
        if status.st_size > limits.FILE_BYTES:
            raise InputError(f"{path}: is larger than the limit of {limits.FILE_BYTES >> 20} MiB")
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(no_such_file(path)) from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}") from None


def no_such_file(path: Path) -> str:
    try:
        match = nearest(path.name, (entry.name for entry in path.parent.iterdir()))
    except (OSError, ValueError):
        match = None
    return f"{path}: no such file" + (f"; did you mean {match!r}?" if match else "")


def read_text(path: Path, *, code_page_expected: bool = False) -> Text:
    return decode(read_bytes(path), str(path), code_page_expected=code_page_expected)


def decode(raw: bytes, source: str, *, code_page_expected: bool = False) -> Text:
    """The text of some bytes.

    UTF-8, UTF-16 or UTF-32 with or without a mark; anything else is taken as Windows-1252.

    What looks like UTF-8 with a stray byte is refused, unless a code page is expected.
    """
    marked = next((encoding for mark, encoding in _MARKS if raw.startswith(mark)), None) or _wide(raw)
    warnings: tuple[str, ...] = ()
    try:
        text = raw.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        if marked:
            raise InputError(
                f"{source}, line {line}: is not valid {marked.upper()}: {error.reason}"
            ) from None
        if not code_page_expected and _is_mostly_utf8(raw):
            cause = (
                f"the byte 0x{raw[error.start]:02X} is not UTF-8, as the rest seems to be; "
                "retype that character, or save the file as UTF-8"
            )
            raise InputError(f"{source}, line {line}: {cause}") from None
        text = raw.decode("latin-1").translate(_WINDOWS)
        word = re.split(r"[\s,;:]", text[max(error.start - _CONTEXT, 0) : error.start])[-1]
        word += re.split(r"[\s,;:]", text[error.start : error.start + _CONTEXT])[0]
        said = (
            f"{source}, line {line}: is not UTF-8, so it was read as Windows-1252, which gives {word!r}; "
            "if names look wrong, save the file as UTF-8"
        )
        warnings = (CodedWarning("encoding", said),)
    if "\0" in text:
        raise InputError(f"{source}: is not a text file")
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    return Text(text.replace("\r\n", "\n").replace("\r", "\n"), warnings)


def as_saved(raw: bytes) -> tuple[str, Callable[[str], bytes]]:
    """The text of bytes that `decode` accepts, with its mark and line ends, and what makes those bytes of it.

    Plain ASCII is taken for a code page, so that is what other characters are then written in.
    """
    ordered = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")
    marked = next((name for name in ordered if raw.startswith("\ufeff".encode(name))), None)
    encoding = marked or _wide(raw) or "utf-8"
    if encoding != "utf-8" or not raw.isascii():
        with suppress(UnicodeDecodeError):
            return raw.decode(encoding), lambda text: text.encode(encoding)
    back = {ord(character): byte for byte, character in _WINDOWS.items()}
    return raw.decode("latin-1").translate(_WINDOWS), lambda text: text.translate(back).encode("latin-1")


def fenced(text: str) -> str | None:
    """The cause, for text that cannot be parsed because it was copied with its Markdown fence."""
    if fence := _FENCE.search(text):
        line = text.count("\n", 0, fence.start()) + 1
        return f"line {line} is a Markdown fence ({fence[1]}); keep only what stands between the fences"
    return None


def _is_mostly_utf8(raw: bytes) -> bool:
    """Whether the bytes are mostly UTF-8, which text in a code page hardly ever is by chance."""
    valid = len(raw.decode("utf-8", errors="ignore").encode())
    plain = len(raw.decode("ascii", errors="ignore"))
    return valid - plain > len(raw) - valid


def _wide(raw: bytes) -> str | None:
    """The encoding of UTF-16 without a mark, which shows in the zero halves of its ASCII characters."""
    even, odd = raw[0:_SAMPLE_BYTES:2], raw[1:_SAMPLE_BYTES:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) and 10 * letters.count(0) < len(letters):
            return encoding
    return None
