"""Members as native ones, with their eccentricities, haunches and hinges."""

import math
import re
from dataclasses import dataclass

import numpy as np

from explorer.files.values import Entries
from explorer.formats.saf import layout as saf
from explorer.formats.saf.book import SafBook, SafRow
from explorer.formats.saf.curves import Curve, CurvePiece, quarter_turned
from explorer.formats.saf.sections import SafSection, SafSections
from explorer.formats.saf.supports import restraints
from explorer.model.member_schema import ENDS
from explorer.model.stated_properties import entries_of
from workers.arrays import Floats
from workers.structure import FREEDOMS
from workers.structure.shapes import SHAPES

_ALIGNMENTS = (
    *("Centre", "Top", "Bottom", "Left", "Right"),
    *("Top left", "Top right", "Bottom left", "Bottom right"),
)
_ACTS = {"Tension only": "tension", "Compression only": "compression"}
#: The spans of a haunch may miss a sum of 1 by this much, as thirds that are rounded do.
_SPAN_SUM = 0.011
#: A share of a length that is round-off.
_ROUND_OFF = 1e-9
#: Offsets and directions keep so many decimals, which leaves no 1e-17 in them.
_DECIMALS = 15


@dataclass(frozen=True, eq=False)
class _Span:
    """A part of a member whose section varies."""

    places: tuple[float, float]
    sections: tuple[SafSection, SafSection]
    shifts: Floats  #: (2, 3) of the centroid at its ends, in the member's local axes


class SafMembers:
    """The native members of all curves."""

    def __init__(self, book: SafBook, curves: dict[str, Curve], sections: SafSections) -> None:
        self._book = book
        self._curves = curves
        self._sections = sections
        self._spans: dict[str, list[_Span]] = {}
        self.entries: dict[str, Entries] = {}
        #: The sections where a node cuts a haunch.
        self.interpolated: dict[str, Entries] = {}
        for curve in curves.values():
            if "Arbitrary definition" in curve.row:
                with book.gathering():
                    self._spans[curve.name] = self._read_spans(curve)

    def build(self) -> None:
        """Makes the members, once every cut has been made."""
        for curve in self._curves.values():
            self.entries |= {piece.name: {} for piece in curve.pieces}
            with self._book.gathering():
                if len(curve.pieces) > 1 and any(piece.name in self._curves for piece in curve.pieces):
                    raise curve.row.refused("is cut into parts whose names other members have; rename it")
                self.entries |= {piece.name: self._member(curve, piece) for piece in curve.pieces}
        self._book.each(saf.HINGES, self._add_hinge)

    def _member(self, curve: Curve, piece: CurvePiece) -> Entries:
        section = curve.section
        groups = [curve.row.text("Layer", section.name), *([curve.name] if len(curve.pieces) > 1 else [])]
        entry: Entries = {
            "nodes": list(piece.nodes),
            "type": "beam" if curve.is_beam else "truss",
            "section": section.name,
            "material": section.material,
            "group": list(dict.fromkeys(groups)),
            "z_axis": rounded(quarter_turned(section.turns)[2] @ piece.lcs),
        }
        if curve.behaviour in _ACTS:
            entry["acts"] = _ACTS[curve.behaviour]
        ends = np.array([piece.start, piece.end])
        offsets = self._eccentricities(curve, ends)
        for span in self._spans.get(curve.name, ()):
            low, high = np.clip(ends, *span.places).tolist()
            if high - low > curve.tolerance:
                shares = (np.array([low, high]) - span.places[0]) / (span.places[1] - span.places[0])
                if curve.is_beam:
                    offsets += span.shifts[0] + shares[:, None] * (span.shifts[1] - span.shifts[0])
                if span.sections != (section, section):
                    names = [self._section_at(curve, span, share) for share in shares.tolist()]
                    covered = [_snapped((place - piece.start) / piece.length) for place in (low, high)]
                    entry.setdefault("taper", []).append(
                        {"span": covered, **dict(zip(ENDS, names, strict=True))}
                    )
        if offsets.any():
            entry["offsets"] = dict(zip(ENDS, map(rounded, offsets @ piece.lcs), strict=True))
        return entry

    def _eccentricities(self, curve: Curve, places: Floats) -> Floats:
        """(places, 3) from the line of the nodes to the centroid, in the member's local axes."""
        row = curve.row
        older = row.vector(("Eccentricity ey", "Eccentricity ez"), 0.0)
        start, end = (
            np.array([0.0, *(row.number(column, x) for column, x in zip(columns, older, strict=True))])
            for columns in saf.ECCENTRICITIES
        )
        face = self._face(row, curve.section, row.word("System line", _ALIGNMENTS, "Centre"))
        return np.asarray(start + places[:, None] / curve.length * (end - start) - face)

    def _face(self, row: SafRow, section: SafSection, alignment: str) -> Floats:
        """(3,) from the centroid to the faces that an alignment names, in the member's local axes."""
        conventions = self._book.conventions
        _, left, top = quarter_turned(conventions.section_turns)
        left = -left if conventions.mirrors_sections else left
        sides = {"top": top, "bottom": -top, "left": left, "right": -left}
        face = np.zeros(3)
        for side in (sides[word] for word in alignment.lower().split() if word in sides):
            drawn = (quarter_turned(section.turns) @ side)[1:]
            face += side * (drawn @ section.extent).max()
        if np.isnan(face).any():
            raise row.refused("is aligned to a face of a section whose outline is not known")
        return face

    def _read_spans(self, curve: Curve) -> list[_Span]:
        row = self._book.find(curve.row, curve.row.text("Arbitrary definition"), saf.VARYING)
        numbers = row.numbered("Cross sections")
        shares = row.vector([f"Span {number}" for number in numbers])
        if abs(shares.sum() - 1) > _SPAN_SUM or (shares <= 0).any():
            raise row.refused("needs spans that are positive and add up to 1")
        places = np.append(0, np.cumsum(shares) / shares.sum() * curve.length).tolist()
        spans = []
        last, shift = curve.section, np.zeros(3)
        for at, number in enumerate(numbers):
            text = row.text(f"Cross sections {number}")
            names = [text] if text in self._book.named(saf.SECTIONS) else re.split(r"\s*[,;]\s*", text)
            first, second = (self._sections.named_by(row, name) for name in (names[0], names[-1]))
            if {(one.material, one.turns) for one in (first, second)} != {(last.material, last.turns)}:
                raise row.refused("changes the material or turns the section, which is not supported")
            alignment = row.word(f"Alignment {number}", _ALIGNMENTS, "Centre")
            face = shift + self._face(row, last, alignment)
            shifts = np.array([face - self._face(row, one, alignment) for one in (first, second)])
            spans.append(_Span((places[at], places[at + 1]), (first, second), shifts))
            last, shift = second, shifts[1]
        if curve.is_beam and any(span.shifts.any() for span in spans):
            # The line of the centroids kinks between the spans, and a native member's is straight.
            for place in places[1:-1]:
                curve.node_at(place)
        return spans

    def _section_at(self, curve: Curve, span: _Span, share: float) -> str:
        first, second = span.sections
        slack = curve.tolerance / (span.places[1] - span.places[0])
        if first is second or not slack < share < 1 - slack:
            return span.sections[share > 0.5].name
        start, end = entries_of(first.properties), entries_of(second.properties)
        if start.get("shape", "") != end.get("shape"):
            raise curve.row.refused("has a node within a haunch whose ends are not of one shape")
        sizes = [*SHAPES[start["shape"]].dimensions, *({"r"} & start.keys() & end.keys())]
        name = f"{first.name} to {second.name} at {share:.6g}"
        entries = {key: start[key] for key in ("shape", "made") if key in start}
        self.interpolated[name] = entries | {
            key: start[key] + share * (end[key] - start[key]) for key in sizes
        }
        return name

    def _add_hinge(self, row: SafRow) -> None:
        stiffness = restraints(row, "Rigid")
        curve = self._book.among(row, row.text("Member"), saf.MEMBERS, self._curves)
        position = row.word("Position", ("Begin", "End", "Both"))
        if curve.section.turns % 2:
            stiffness = stiffness[[0, 2, 1, 3, 5, 4]]
        if not curve.is_beam and not stiffness[0]:
            raise row.refused("frees the only force that its member carries")
        own = list(zip(FREEDOMS, stiffness.tolist(), strict=True))[: 6 if curve.is_beam else 1]
        for end, piece, other in (("start", curve.pieces[0], "End"), ("end", curve.pieces[-1], "Begin")):
            entry = self.entries[piece.name]
            if position == other:
                continue
            if end in entry.get("releases", {}) or end in entry.get("end_springs", {}):
                raise row.refused("is on a member's end that has a hinge already")
            if released := [name for name, k in own if not k]:
                entry.setdefault("releases", {})[end] = released
            if springs := {name: k for name, k in own if 0 < k < math.inf}:
                entry.setdefault("end_springs", {})[end] = springs


def rounded(vector: Floats) -> list[float]:
    numbers: list[float] = (np.round(vector, _DECIMALS) + 0.0).tolist()
    return numbers


def _snapped(share: float) -> float:
    return float(round(share)) if abs(share - round(share)) < _ROUND_OFF else share
