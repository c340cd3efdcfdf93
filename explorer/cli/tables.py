"""Tables and lists of facts that keep to the terminal's width. No cell is ever cut short."""

import shutil
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import accumulate, zip_longest
from typing import Any

from explorer.wording import cell

#: The width where there is no terminal, as in a log or a pipe, unless COLUMNS gives another.
USUAL_WIDTH = 80
_GAP = "  "
#: Text is not wrapped to fewer characters than this.
_NARROWEST_TEXT = 24


def terminal_width() -> int:
    return shutil.get_terminal_size((USUAL_WIDTH, 0)).columns


@dataclass(frozen=True)
class _TextColumn:
    """A column as it is printed. The heading and each cell are lists of lines."""

    heading: list[str]
    cells: list[list[str]]
    is_number: bool

    @property
    def width(self) -> int:
        return max(len(line) for lines in (self.heading, *self.cells) for line in lines)

    def with_short_heading(self) -> "_TextColumn":
        """With the heading on several lines, where it is wider than the cells."""
        longest_word = max(map(len, self.heading[0].split()), default=1)
        width = max([longest_word, *(len(lines[0]) for lines in self.cells)])
        is_worth_a_line = len(self.heading[0]) > width + len(_GAP)
        return replace(self, heading=_wrapped(self.heading[0], width)) if is_worth_a_line else self

    def within(self, width: int) -> "_TextColumn":
        width = max(width, _NARROWEST_TEXT)
        return replace(self, cells=[_wrapped(lines[0], width) for lines in self.cells])


def format_table(header: Sequence[str], rows: Iterable[Sequence[Any]], together: Sequence[int] = ()) -> str:
    """Aligned columns, numbers to the right."""
    return "\n\n".join(table_blocks(header, rows, together))


def table_blocks(
    header: Sequence[str], rows: Iterable[Sequence[Any]], together: Sequence[int] = ()
) -> list[str]:
    """A table in as few blocks as fit the terminal, each of which begins with the first column.

    Headings and long text are wrapped before a further block is begun. `together` has the sizes of runs of
    the other columns, each of which begins a block rather than be split.
    """
    values = list(rows)
    room = terminal_width()
    columns = [
        _TextColumn(
            [cell(name)],
            [[cell(row[at])] for row in values],
            any(type(row[at]) in (int, float, Decimal) for row in values),
        )
        for at, name in enumerate(header)
    ]
    if _width(columns) <= room:
        return [_block(columns)]
    key, *others = (column.with_short_heading() for column in columns)
    key = key.within(room // 2 if others else room)
    blocks = [[key]]
    runs = dict(zip(accumulate(together, initial=0), together, strict=False))
    for at, column in enumerate(others):
        narrowed = column.within(room - _width(blocks[-1]) - len(_GAP))
        if _width([*blocks[-1], narrowed, *others[at + 1 : at + runs.get(at, 1)]]) <= room or not at:
            blocks[-1].append(narrowed)
        else:
            blocks.append([key, column.within(room - key.width - len(_GAP))])
    return [_block(block) for block in blocks]


def format_facts(facts: Mapping[str, str]) -> str:
    """Each entry's text after its label."""
    width = max(map(len, facts))
    room = max(terminal_width() - width - len(_GAP), _NARROWEST_TEXT)
    return "\n".join(
        f"{'' if number else label:<{width}}{_GAP}{line}"
        for label, text in facts.items()
        for number, line in enumerate(_wrapped(text, room))
    )


def format_prose(text: str, bullet: str = "") -> str:
    """A paragraph, or an item of a list."""
    return bullet + f"\n{' ' * len(bullet)}".join(_wrapped(text, max(terminal_width() - len(bullet), 1)))


def _wrapped(text: str, width: int) -> list[str]:
    if len(text) <= width:
        return [text]
    return textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False) or [""]


def _width(columns: Sequence[_TextColumn]) -> int:
    return sum(column.width for column in columns) + len(_GAP) * (len(columns) - 1)


def _block(columns: Sequence[_TextColumn]) -> str:
    widths = [column.width for column in columns]
    stacks = [
        [column.heading, ["-" * width], *column.cells] for column, width in zip(columns, widths, strict=True)
    ]
    return "\n".join(
        _GAP.join(
            text.rjust(width) if column.is_number else text.ljust(width)
            for text, width, column in zip(line, widths, columns, strict=True)
        ).rstrip()
        for row in zip(*stacks, strict=True)
        for line in zip_longest(*row, fillvalue="")
    )
