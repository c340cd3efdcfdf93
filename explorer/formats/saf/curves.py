"""The line of a member: its corners, its local axes, and the nodes that cut it into native members."""

import bisect
import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from explorer.files.places import fold
from explorer.formats.saf import layout as saf
from explorer.formats.saf.book import SafBook, SafRow
from explorer.formats.saf.sections import SafSection, SafSections
from workers.arrays import Floats
from workers.structure.axes import PARALLEL, PLUMB

#: Places on a member that are closer than this, in metres, are one.
_SAME_PLACE = 1e-3
#: An internal node may lie off its member by this share of the length, as rounded coordinates do.
_OFF_LINE = 2e-3
#: A place may pass a member's end by this share of the length, as a rounded length does.
_OVERSHOOT = 0.01
_BEHAVIOURS = ("Standard", "Axial force only", "Tension only", "Compression only")
_RULES = ("Z by vector", "Y by vector", "Z by point", "Y by point", "Standard")


@dataclass(frozen=True, eq=False)
class CurvePiece:
    """A straight part of a member between two nodes, which becomes a native member."""

    name: str
    nodes: tuple[str, str]
    start: float  #: along the whole member
    end: float
    lcs: Floats  #: (3, 3) its local axes in the workbook, as rows

    @property
    def length(self) -> float:
        return self.end - self.start


def quarter_turned(turns: int) -> Floats:
    """(3, 3) axes as rows, turned about x from y towards z."""
    return np.linalg.matrix_power(np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]]), turns % 4)


class Curve:
    """A member. All cuts are made before its `pieces` are asked for."""

    def __init__(self, book: SafBook, row: SafRow, points: dict[str, Floats], sections: SafSections) -> None:
        self.row = row
        self.name = row.name
        self._points = points
        self.tolerance = _SAME_PLACE / book.conventions.units.metres
        shapes = row.texts("Segments", "") or row.texts("Geometrical shape", "")
        if any(fold(shape) not in ("line", "polyline") for shape in shapes):
            raise row.refused("is curved, which is not supported; divide it into straight members")
        self.behaviour = row.word("Behaviour in analysis", _BEHAVIOURS, "Standard")
        names = row.texts("Nodes") if "Begin node" not in row or "Nodes" in row else []
        names = names or [row.text("Begin node"), row.text("End node")]
        self.corners = np.array([book.among(row, name, saf.NODES, points) for name in names]).reshape(-1, 3)
        lengths = np.linalg.norm(np.diff(self.corners, axis=0), axis=1)
        if not len(lengths) or not lengths.all():
            raise row.refused("needs two nodes or more, each in another place than the last")
        self.bends: list[float] = [0.0, *np.cumsum(lengths).tolist()]
        self.length = self.bends[-1]
        self.directions = np.diff(self.corners, axis=0) / lengths[:, None]
        self._lcs = self._local_axes(book.conventions.upright)
        #: Its nodes, each after its distance from the start.
        self.stations = list(zip(self.bends, names, strict=True))
        for name in dict.fromkeys(row.texts("Internal nodes", "")):
            if name not in names:
                self._add_internal(name, book.among(row, name, saf.NODES, points))
        self._spans = self.stations[1][0], self.length - self.stations[-2][0]
        self.section: SafSection = sections.named_by(row, row.text("Cross section"))

    @property
    def is_beam(self) -> bool:
        return self.behaviour == "Standard"

    def lcs_at(self, place: float) -> Floats:
        return self._lcs[self._segment(place)]

    def node_at(self, place: float, name: str | None = None) -> str:
        """The node at a distance from the start. It is made if there is none, or is `name`."""
        distance, nearest = min(self.stations, key=lambda station: abs(station[0] - place))
        if abs(distance - place) <= self.tolerance:
            return nearest
        if name is None:
            name = f"{self.name}@{round(place, 4):.10g}"
            while name in self._points:
                name += "'"
            at = self._segment(place)
            self._points[name] = self.corners[at] + (place - self.bends[at]) * self.directions[at]
        bisect.insort(self.stations, (place, name))
        return name

    def place(self, row: SafRow, column: str, default: float | None = None, steps: int = 0) -> float:
        """The distance from the start that a row gives under `column`, and so many of its `Delta x` on."""
        is_from_end = row.word("Origin", ("From start", "From end"), "From start") == "From end"
        is_span = row.word("Extent", ("Full", "Span"), "Full") == "Span"
        reach = self._spans[is_from_end] if is_span else self.length
        if column not in row and default is not None:
            along = default * reach
        else:
            is_ratio = row.word("Coordinate definition", ("Relative", "Absolute")) == "Relative"
            along = row.number(column, is_ratio=is_ratio)
            along += steps * row.number("Delta x", is_ratio=is_ratio) if steps else 0
            along *= reach if is_ratio else 1
        if not -_OVERSHOOT <= along / reach <= 1 + _OVERSHOOT:
            raise row.refused("lies beyond the ends of its member; a relative place runs from 0 to 1")
        along = min(max(along, 0.0), reach)
        return self.length - along if is_from_end else along

    def stretch(self, row: SafRow) -> tuple[float, float]:
        """The distances of a row's start and end points. The first is the greater if it runs from the end."""
        ends = self.place(row, "Start point", 0.0), self.place(row, "End point", 1.0)
        if ends[0] == ends[1]:
            raise row.refused("starts and ends in one place")
        return ends

    @cached_property
    def pieces(self) -> list[CurvePiece]:
        pairs = list(pairwise(self.stations))
        return [
            CurvePiece(
                self.name if len(pairs) == 1 else f"{self.name}.{number}",
                (first, second),
                start,
                end,
                self.lcs_at((start + end) / 2),
            )
            for number, ((start, first), (end, second)) in enumerate(pairs, 1)
        ]

    def _segment(self, place: float) -> int:
        return min(bisect.bisect_right(self.bends, place), len(self.directions)) - 1

    def _add_internal(self, name: str, point: Floats) -> None:
        arms = point - self.corners[:-1]
        along = np.clip((arms * self.directions).sum(axis=1), 0, np.diff(self.bends))
        gaps = np.linalg.norm(arms - along[:, None] * self.directions, axis=1)
        at = int(gaps.argmin())
        if gaps[at] > max(_OFF_LINE * self.length, self.tolerance):
            raise self.row.refused("has an internal node that does not lie on it")
        if self.node_at(self.bends[at] + float(along[at]), name) != name:
            raise self.row.refused("has an internal node in the place of another of its nodes")

    def _local_axes(self, upright: Floats) -> list[Floats]:
        """Those of each segment. One that runs along the given vector carries on its neighbour's."""
        rule = self.row.word("LCS", _RULES, "Standard")
        given = upright @ self.row.vector(saf.COORDINATES, 0.0)
        sides: list[Floats | None] = []
        for corner, x in zip(self.corners, self.directions, strict=False):
            towards = given - corner if rule.endswith("point") else given
            if rule == "Standard":
                towards = np.array([0.0, 0.0, 1.0] if math.hypot(*x[:2]) >= PLUMB else [-x[2], 0.0, 0.0])
            y = towards - (towards @ x) * x if rule[0] == "Y" else np.cross(towards, x)
            size = float(np.linalg.norm(y))
            sides.append(y / size if size > PARALLEL * np.linalg.norm(towards) else None)
        known = [at for at, y in enumerate(sides) if y is not None]
        if not known:
            raise self.row.refused("has an LCS whose vector or point lies along it, and so sets no axes")
        angle = self.row.number("LCS Rotation", 0.0)
        cosine, sine = round(math.cos(angle), 15), round(math.sin(angle), 14)
        axes = []
        for at, x in enumerate(self.directions):
            near = min(known, key=lambda other: abs(other - at))
            y, other = np.asarray(sides[near]), self.directions[near]
            if near != at:  # The least rotation that takes the neighbour's direction to this one.
                y = y - (y @ x) / max(1 + other @ x, PARALLEL) * (other + x)
            z = np.cross(x, y)
            axes.append(np.array([x, cosine * y + sine * z, cosine * z - sine * y]))
        return axes
