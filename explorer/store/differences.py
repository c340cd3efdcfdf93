"""How a study differs from the one that a store was made for, in words."""

import json
from collections.abc import Iterator
from typing import Any


def differences(stored: Any, given: Any, place: str) -> Iterator[str]:
    """One line for each place at which two JSON documents differ. The order of keys does not count."""
    if stored == given:
        return
    if isinstance(stored, dict) and isinstance(given, dict):
        for key in {**stored, **given}:
            if key not in given:
                yield f"{place}.{key} has been removed"
            elif key not in stored:
                yield f"{place}.{key} is new"
            else:
                yield from differences(stored[key], given[key], f"{place}.{key}")
    else:
        yield f"{place} was {_brief(stored)} and is now {_brief(given)}"


def _brief(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 100 else f"{text[:60]} … {text[-35:]}"
