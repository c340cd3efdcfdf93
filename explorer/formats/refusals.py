"""All that keeps a file from being read, gathered so that one message can name it."""

from collections.abc import Iterable
from dataclasses import dataclass, field


def some(names: Iterable[str], most: int = 8) -> str:
    """Names for a message."""
    listed = list(dict.fromkeys(names))
    rest = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(map(repr, listed[:most])) + rest


@dataclass
class _Refusal:
    """One cause, with the things that have it."""

    first: str  #: the whole message about the first of them
    names: dict[str, None] = field(default_factory=dict)


class Refusals:
    """The causes that have been met so far."""

    def __init__(self) -> None:
        self._causes: dict[str, _Refusal] = {}

    def __bool__(self) -> bool:
        return bool(self._causes)

    def add(self, cause: str, message: str, name: str) -> None:
        """Counts the thing `name` under `cause`, whose first `message` is the one that is shown."""
        self._causes.setdefault(cause, _Refusal(message)).names[name] = None

    def lines(self) -> list[str]:
        return [
            one.first + (f" ({len(one.names):,} in all: {some(one.names, 5)})" if len(one.names) > 1 else "")
            for one in self._causes.values()
        ]
