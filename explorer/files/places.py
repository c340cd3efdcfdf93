"""Where in a file something is wrong, and what may have been meant.

Validation knows only keys. Lines are looked up once there is an error, so a good file pays nothing.
"""

import difflib
import heapq
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from explorer.errors import InputError
from explorer.files.source import SourceFile
from workers.invalid import Invalid as Invalid
from workers.invalid import Keys as Keys
from workers.invalid import within as within

_SEPARATORS = re.compile(r"[\s_-]+")
#: A message quotes so many characters of a value, and lists so many choices, and still reads as a sentence.
_QUOTED_CHARACTERS = 60
_LISTED_CHOICES = 24
#: difflib is slow, so it sees only the start of a word, and so many of the names that begin or end alike.
_COMPARED_CHARACTERS = 100
_COMPARED_NAMES = 2000


@dataclass(frozen=True)
class Document:
    """Mappings, lists and scalars as a reader found them, not yet validated."""

    data: object
    source: str
    #: The place of some keys in the file's own terms, such as "line 12", if it is known.
    locate: Callable[[Keys], str | None] = lambda keys: None
    warnings: tuple[str, ...] = ()
    #: The file itself, from a format that can write a design back into it.
    origin: SourceFile | None = None
    #: What the file says may vary, as the `variables` of a study.
    suggested_variables: Mapping[str, Any] = field(default_factory=dict)
    #: The nodes that the file keeps apart on purpose from others in the same place.
    apart: frozenset[str] = frozenset()

    def message(self, keys: Keys, cause: str) -> str:
        place = self.locate(keys) if keys else None
        path = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in keys).removeprefix(".")
        parts = [f"{self.source}, {place}" if place else self.source, path, cause]
        return ": ".join(part for part in parts if part)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Turns an `Invalid` from the block into an `InputError` that names this document."""
        try:
            yield
        except Invalid as error:
            raise InputError(self.message(error.keys, error.cause)) from None


def fold(word: str) -> str:
    """A keyword without what people vary: letter case, spaces, hyphens and underscores."""
    return _SEPARATORS.sub("", word).casefold()


def shown(value: object) -> str:
    """A value as a message quotes it, short whatever its size."""
    if value is None:
        return "nothing"
    if isinstance(value, dict):
        return "a mapping"
    if isinstance(value, list | tuple):
        return f"a list of {len(value)}"
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= _QUOTED_CHARACTERS else f"{text[: _QUOTED_CHARACTERS - 4]}…"


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known name that `word` is most likely a slip for."""
    wanted = fold(word[:_COMPARED_CHARACTERS])
    folded = {fold(name): name for name in known}

    def shared(name: str) -> int:
        ends = ([wanted, name], [wanted[::-1], name[::-1]])
        return sum(_common_start(*pair) for pair in ends) - abs(len(name) - len(wanted))

    likely = heapq.nlargest(_COMPARED_NAMES, folded, key=shared)
    swapped = [name for name in likely if sorted(name) == sorted(wanted)]
    matches = difflib.get_close_matches(wanted, swapped, 1, 0.5) or difflib.get_close_matches(
        wanted, likely, 1
    )
    return folded[matches[0]] if matches else None


def _common_start(one: str, other: str) -> int:
    differences = (at for at, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    return next(differences, min(len(one), len(other)))


def unknown(kind: str, word: str, known: Iterable[str]) -> str:
    """The cause for a name that does not exist, with the nearest match or else the choice."""
    names = list(known)
    cause = f"unknown {kind} {shown(word)}"
    if match := nearest(word, names):
        return f"{cause}; did you mean {match!r}?"
    if not names:
        return f"{cause}; none is defined"
    return f"{cause}; expected one of {', '.join(names)}" if len(names) <= _LISTED_CHOICES else cause
