"""Nonprismatic sections: where along a frame each segment lies, and the native taper of each piece."""

import math
from dataclasses import dataclass

import numpy as np

from explorer.files import values as v
from explorer.files.values import Entries
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.export import Export, ExportRow
from explorer.formats.sap2000.sections import ExportSections
from explorer.model.stated_properties import COLUMNS
from workers.structure.shapes import SHAPES

#: A part of a frame below this share of its length, or of a segment's, is round-off.
_SLIVER = 1e-9


@dataclass(frozen=True, slots=True)
class Stretch:
    """A part of a frame over which one section changes into another."""

    start: float  #: as a fraction of the frame's length. A frame may hold only a part of it
    end: float
    first: str
    last: str
    powers: tuple[int, int] = (1, 1)  #: the roots of Iy and Iz that vary linearly

    def share(self, place: float) -> float:
        """How far a place on the frame is from the first section to the last."""
        return min(max((place - self.start) / (self.end - self.start), 0.0), 1.0)


def clipped(stretches: list[Stretch], start: float, end: float) -> list[tuple[float, float, Stretch]]:
    """The stretches between two places, each with the part of it that lies there."""
    parts = [(max(one.start, start), min(one.end, end), one) for one in stretches]
    return [part for part in parts if part[1] - part[0] > _SLIVER]


class Nonprismatics:
    """An export's nonprismatic sections."""

    def __init__(self, export: Export, sections: ExportSections) -> None:
        self._sections = sections
        self.segments: dict[str, list[ExportRow]] = {}
        for row in export.rows(sap.NONPRISMATIC):
            self.segments.setdefault(row.text("SectionName"), []).append(row)

    def along(self, assignment: ExportRow, name: str, length: float, offsets: list[float]) -> list[Stretch]:
        """The stretches of a frame. They vary over its clear length, and keep their ends' sections beyond."""
        rows = self.segments[name]
        origin = offsets[0]
        total = length - sum(offsets)
        if assignment.word("NPSectType", "Default") == "advanced" and assignment.number("NPSectLen", 0.0):
            total = assignment.number("NPSectLen", check=v.positive)
            origin -= assignment.number("NPSectRD", 0.0) * total
        places = ((origin + np.cumsum([0.0, *_lengths(rows, total)])) / length).tolist()
        stretches = [
            Stretch(start, end, self._end(row, "StartSect"), self._end(row, "EndSect"), _powers(row))
            for row, start, end in zip(rows, places, places[1:], strict=False)
            if end > start
        ]
        head, tail = stretches[0], stretches[-1]
        before = Stretch(min(head.start, 0.0), head.start, head.first, head.first)
        after = Stretch(tail.end, max(tail.end, 1.0), tail.last, tail.last)
        return [one for one in (before, *stretches, after) if one.end - one.start > _SLIVER]

    def native(self, stretches: list[Stretch], start: float, end: float) -> tuple[str, list[Entries]]:
        """The section and the taper of the member between two places of a frame.

        The member's own section, which a study can change, is that of its longest prismatic part.
        """
        parts = clipped(stretches, start, end)
        ends = [(self._at(one, a), self._at(one, b)) for a, b, one in parts]
        ranks = [(first == last, b - a) for (a, b, _), (first, last) in zip(parts, ends, strict=True)]
        own = ends[ranks.index(max(ranks))][0]
        places = [0.0, *((b - start) / (end - start) for _, b, _ in parts[:-1]), 1.0]
        taper = []
        for at, (first, last) in enumerate(ends):
            if others := {key: name for key, name in (("start", first), ("end", last)) if name != own}:
                powers = dict(zip(("Iy", "Iz"), parts[at][2].powers, strict=True))
                taper.append({"span": places[at : at + 2], **others, "powers": powers})
        return own, taper

    def _end(self, row: ExportRow, key: str) -> str:
        name = row.name(key, "section", self._sections.rows)
        if name in self.segments:
            raise row.error(f"a segment needs a prismatic section, and {name!r} is not", key)
        return self._sections.use(name)

    def _at(self, stretch: Stretch, place: float) -> str:
        """The section at a place, which is a new one between the ends of a stretch."""
        share = stretch.share(place)
        if stretch.first == stretch.last or not _SLIVER < share < 1 - _SLIVER:
            return stretch.first if share < 0.5 else stretch.last
        sections = self._sections
        name = (
            f"{stretch.first} to {stretch.last}, {share:.6g} by {stretch.powers[0]} and {stretch.powers[1]}"
        )
        first, last = (
            {key: float(sections.properties(end)[column]) for key, column in COLUMNS.items()}
            for end in (stretch.first, stretch.last)
        )

        def between(a: float, b: float, power: int = 1) -> float:
            return float(((1 - share) * a ** (1 / power) + share * b ** (1 / power)) ** power)

        values = {key: between(first[key], last[key]) for key in ("A", "J", "Az", "Ay")}
        for axis, power in zip("yz", stretch.powers, strict=True):
            inertia, modulus = f"I{axis}", f"W{axis}"
            values[inertia] = between(first[inertia], last[inertia], power)
            fibre = between(first[inertia] / first[modulus], last[inertia] / last[modulus])
            values[modulus] = values[inertia] / fibre
        entries: Entries = {key: value for key, value in values.items() if not math.isnan(value)}
        given, other = sections.used[stretch.first], sections.used[stretch.last]
        if (shape := given.get("shape")) and shape == other.get("shape") and shape != "angle":
            sizes = {key: between(given[key], other[key]) for key in SHAPES[shape].dimensions}
            entries = {"shape": shape, **sizes} | entries
        entries |= {key: given[key] for key in given.keys() & {"modifiers"}}
        sections.add(name, entries, sections.void[stretch.first])
        sections.rows.setdefault(name, sections.rows[stretch.first])
        return name


def _lengths(rows: list[ExportRow], total: float) -> list[float]:
    """The lengths of segments. The absolute ones come first, and the variable ones share what is left."""
    is_variable = np.array([row.word("LengthType", "Variable").startswith("var") for row in rows])
    keys = np.where(is_variable, "VarLength", "AbsLength").tolist()
    sizes = np.array([row.number(key, check=v.not_negative) for row, key in zip(rows, keys, strict=True)])
    absolute, variable = sizes * ~is_variable, sizes * is_variable
    if not sizes.any():
        raise rows[0].error(f"the segments of section {rows[0]['SectionName']!r} have no length")
    if absolute.sum() >= total or not variable.any():
        return list(absolute * total / absolute.sum())
    return list(absolute + variable * (total - absolute.sum()) / variable.sum())


def _powers(row: ExportRow) -> tuple[int, int]:
    words = [word.lower() for word in sap.VARIATIONS]
    for key in ("EI33Var", "EI22Var"):
        if row.word(key, "Linear") not in words:
            raise row.error(f"expected {', '.join(sap.VARIATIONS)}, found {row[key]!r}", key)
    return words.index(row.word("EI33Var", "Parabolic")) + 1, words.index(row.word("EI22Var", "Linear")) + 1
