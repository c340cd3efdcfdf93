"""YAML into mappings, lists and text.

Every scalar stays text until validation knows what it stands for, so ``2e11`` can be a number while
``010`` and ``no`` are ids. The tree is built straight from libyaml's events: PyYAML's own composer is
several times slower, drops repeated keys and expands aliases without limit.
"""

from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import yaml
from yaml.events import (
    AliasEvent,
    DocumentStartEvent,
    MappingEndEvent,
    MappingStartEvent,
    ScalarEvent,
    SequenceEndEvent,
    SequenceStartEvent,
)

from explorer.errors import InputError
from explorer.files import limits
from explorer.files.places import Keys, fold, shown
from explorer.files.text import fenced

_Parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_STARTS = (MappingStartEvent, SequenceStartEvent)
_ENDS = (MappingEndEvent, SequenceEndEvent)
_NULLS = frozenset(("", "~", "null", "Null", "NULL"))
_TAGS = {"!", *(f"tag:yaml.org,2002:{tag}" for tag in ("str", "int", "float", "bool", "null", "map", "seq"))}


def parse_yaml(text: str, source: str) -> object:
    """The one document in `text`. Its scalars are text, or None where YAML has a null."""
    try:
        return _Composer(text, source).document()
    except yaml.MarkedYAMLError as error:
        raise InputError(_syntax(error, text, source)) from None
    except yaml.reader.ReaderError as error:
        code = error.character if isinstance(error.character, int) else ord(error.character)
        line = text.count("\n", 0, max(text.find(chr(code)), 0)) + 1
        raise InputError(
            f"{source}, line {line}: the character U+{code:04X} is not allowed in YAML"
        ) from None


def _events(text: str) -> Iterator[Any]:
    # Text pasted from a web page or a word processor is indented with no-break spaces.
    return iter(_Parser(text.replace("\xa0", " ")).get_event, None)


def _syntax(error: yaml.MarkedYAMLError, text: str, source: str) -> str:
    mark = error.problem_mark
    opened = error.context_mark
    if fence := fenced(text):
        return f"{source}: is not valid YAML: {fence}"
    if mark is None:
        return f"{source}: is not valid YAML: {error.problem}"
    cause = f"is not valid YAML: {error.problem}"
    if "nesting depth" in cause:  # newer versions of libyaml stop before the first event
        cause = limits.TOO_DEEP
    if opened is not None and opened.line != mark.line:
        cause += f" ({error.context} from line {opened.line + 1})"
    if "\t" in "".join(text.split("\n", mark.line + 1)[mark.line : mark.line + 1])[: mark.column + 1]:
        cause += "; indent with spaces, not tabs"
    return f"{source}, line {mark.line + 1}, column {mark.column + 1}: {cause}"


class _Composer:
    """Builds a tree from the events of the YAML parser, within the limits on size and depth."""

    def __init__(self, text: str, source: str) -> None:
        self.events = _events(text)
        self.source = source
        self.anchors: dict[str, object] = {}
        # By id, beside the tree itself, which keeps that id from being used again.
        self.extents: dict[int, tuple[object, tuple[int, int]]] = {}
        self.aliased = 0

    def document(self) -> object:
        data = None
        for event in self.events:
            if type(event) is DocumentStartEvent:
                found = self.value(next(self.events), 0)
                if found is not None and data is not None:
                    self.refuse(event, "a second document starts here; a file holds only one")
                data = data if found is None else found
        return data

    def value(self, event: Any, depth: int) -> object:
        kind = type(event)
        if kind is AliasEvent:
            return self.alias(event, depth)
        if event.tag is not None and event.tag not in _TAGS:
            self.refuse(event, f"the tag {shown(event.tag)} is not supported")
        found: object
        if kind is ScalarEvent:
            found = None if event.value in _NULLS and not event.style else event.value
        elif depth >= limits.NESTING:
            self.refuse(event, limits.TOO_DEEP)
        elif kind is MappingStartEvent:
            found = self.mapping(depth + 1)
        else:
            found = self.sequence(depth + 1)
        if event.anchor is not None:
            self.anchors[event.anchor] = found
        return found

    def sequence(self, depth: int) -> list[object]:
        items = []
        for event in self.events:
            if type(event) is SequenceEndEvent:
                break
            items.append(self.value(event, depth))
        return items

    def mapping(self, depth: int) -> dict[str, object]:
        entries: dict[str, object] = {}
        merged: dict[str, object] = {}
        events = self.events
        for event in events:
            if type(event) is MappingEndEvent:
                break
            key = (
                event.value
                if type(event) is ScalarEvent and event.anchor is None
                else self.value(event, depth)
            )
            if not isinstance(key, str):
                self.refuse(event, f"a key must be a name, not {shown(key)}")
            if key in entries:
                self.refuse(event, f"the key {shown(key)} is repeated")
            found = self.value(next(events), depth)
            if key == "<<" and not getattr(event, "style", None):
                for other in found if isinstance(found, list) else [found]:
                    if not isinstance(other, dict):
                        self.refuse(event, f"<< merges mappings, not {shown(other)}")
                    for name, inherited in other.items():
                        merged.setdefault(name, inherited)
            else:
                entries[key] = found
        return merged | entries if merged else entries

    def alias(self, event: Any, depth: int) -> object:
        if event.anchor not in self.anchors:
            self.refuse(event, f"the alias *{event.anchor} has no complete anchor before it")
        found = self.anchors[event.anchor]
        size, height = self.extent(found)
        self.aliased += size
        if self.aliased > limits.ALIASED_VALUES:
            self.refuse(event, f"aliases expand to more than the limit of {limits.ALIASED_VALUES:,} values")
        if depth + height > limits.NESTING:
            self.refuse(event, f"aliases nest deeper than the limit of {limits.NESTING} levels")
        return found

    def extent(self, found: object) -> tuple[int, int]:
        """The values and the levels of a tree once it is expanded, without expanding it."""
        if not isinstance(found, dict | list):
            return 1, 0
        if id(found) not in self.extents:
            parts = [self.extent(child) for child in (found.values() if isinstance(found, dict) else found)]
            size = sum(size for size, _ in parts)
            height = max((height for _, height in parts), default=0)
            self.extents[id(found)] = found, (size + 1, height + 1)
        return self.extents[id(found)][1]

    def refuse(self, event: Any, cause: str) -> NoReturn:
        raise InputError(f"{self.source}, line {event.start_mark.line + 1}: {cause}")


def line_of(text: str, keys: Keys) -> str | None:
    """The line of the value at `keys`, or of as much of the way there as the text spells out."""
    # Ids that differ only in case are distinct, so a key is matched loosely only once it is not found.
    loose: set[int] = set()
    try:
        steps, line = _follow(text, keys, loose)
        while steps < len(keys) and steps not in loose:
            loose.add(steps)
            steps, line = _follow(text, keys, loose)
    except (yaml.YAMLError, StopIteration):
        return None
    return f"line {line + 1}" if steps else None


def _follow(text: str, keys: Keys, loose: set[int]) -> tuple[int, int]:
    """How many of the keys can be followed, and the line, from 0, where the last of those stands."""
    events = _events(text)
    event = next(event for event in events if type(event) in _STARTS)
    line = 0
    for step, key in enumerate(keys):
        if type(event) not in _STARTS:
            return step, line
        in_mapping = type(event) is MappingStartEvent
        spelling: Callable[[str], str] = fold if step in loose else str.strip
        wanted = spelling(key) if isinstance(key, str) else key
        for position, head in enumerate(events):
            if type(head) in _ENDS:
                return step, line
            event = next(events) if in_mapping else head
            if wanted == (spelling(getattr(head, "value", "")) if in_mapping else position):
                line = head.start_mark.line
                break
            depth = int(type(event) in _STARTS)
            while depth:
                kind = type(next(events))
                depth += (kind in _STARTS) - (kind in _ENDS)
    return len(keys), line
