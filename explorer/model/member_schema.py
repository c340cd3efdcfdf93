"""The form of a member's offsets, end springs and taper."""

from typing import Any

from explorer.files import values as v
from explorer.files.places import Invalid
from explorer.files.values import Check, Entries
from explorer.model.load_schema import span

ENDS = ("start", "end")
#: The second moments whose roots vary linearly along a taper, each with its usual power.
TAPER_POWERS = {"Iy": 2, "Iz": 1}

_stretch = v.record(
    {
        "span": span,
        "start": v.name,
        "end": v.name,
        "drawn_for": v.name,
        "powers": v.or_empty(v.record(dict.fromkeys(TAPER_POWERS, v.whole(1, 3)))),
    }
)


def at_ends(check: Check[Any]) -> Check[Entries]:
    """A mapping with a value for the start, the end, or both."""
    return v.or_empty(v.record(dict.fromkeys(ENDS, check)))


def taper(value: object) -> list[Entries]:
    """The stretches of a taper. One stretch stands for a list of one."""
    stretches = v.list_of(_stretch)(value) if v.is_list(value) else [_stretch(value)]
    if not all(stretch.keys() & ENDS for stretch in stretches):
        raise Invalid("a stretch of a taper needs the section at its 'start' or at its 'end'")
    return stretches
