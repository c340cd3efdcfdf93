"""The lines in a panel along which members lie, and the passing of a load on a line to those members."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from workers.structure.panels.polygons import NEAR, Polygon, chord, intervals, sides

#: A member's two ends.
Carrier: TypeAlias = tuple[complex, complex]


class Share(NamedTuple):
    """An area that loads a stretch of a carrier, as two triangles that peak at the stretch's ends."""

    carrier: int
    start: float  #: as a fraction of the carrier's length
    end: float  #: no less than `start`
    at_start: float  #: the area of the first triangle
    at_end: float


class Cover(NamedTuple):
    """The part of a line, within the panel, that one carrier lies on."""

    carrier: int
    low: float
    high: float
    first: float  #: where the carrier's own ends are, which may be beyond the panel
    last: float

    def share(self, low: float, high: float, at_low: float, at_high: float) -> Share:
        start, end = ((place - self.first) / (self.last - self.first) for place in (low, high))
        if start <= end:
            return Share(self.carrier, start, end, at_low, at_high)
        return Share(self.carrier, end, start, at_high, at_low)


@dataclass(eq=False)
class Line:
    """A side of a panel, or a line through it. Places on it are distances from its origin."""

    origin: complex
    direction: complex
    is_side: bool
    covers: list[Cover] = field(default_factory=list)

    def local(self, point: complex) -> complex:
        """A point's place along the line, and as the imaginary part its distance to the left."""
        return (point - self.origin) / self.direction

    def point(self, place: float) -> complex:
        return self.origin + place * self.direction

    def chord(self, polygon: Polygon) -> tuple[float, float]:
        """The places at which the line enters and leaves a polygon."""
        return chord([1j * self.local(corner) for corner in polygon], 0.0)

    def covered(self, low: float, high: float) -> float:
        """The length of carriers between two places."""
        return sum(max(min(high, cover.high) - max(low, cover.low), 0.0) for cover in self.covers)

    def shares(self, low: float, high: float, first: float, last: float) -> Iterator[Share]:
        """A tributary width, from `first` at `low` to `last` at `high`, on the carriers.

        Carriers that overlap share alike. What falls where there is none goes to the nearest one's end.
        """
        bounds = [(place, cover) for cover in self.covers for place in (cover.low, cover.high)]
        slope = (last - first) / (high - low)
        for start, end in intervals([low, high, *(place for place, _ in bounds if low < place < high)]):
            areas = [(first + slope * (place - low)) * (end - start) / 2 for place in (start, end)]
            middle = (start + end) / 2
            under = [cover for cover in self.covers if cover.low < middle < cover.high]
            for cover in under:
                yield cover.share(start, end, areas[0] / len(under), areas[1] / len(under))
            if not under:
                place, cover = min(bounds, key=lambda bound: abs(bound[0] - middle))
                yield cover.share(place, place, *areas)


def lines_of(outline: Polygon, carriers: Sequence[Carrier]) -> list[Line]:
    """The lines that have a part of a carrier within the outline."""
    extents = {Line(a, (b - a) / abs(b - a), is_side=True): (0.0, abs(b - a)) for a, b in sides(outline)}
    for number, (a, b) in enumerate(carriers):
        if abs(b - a) <= NEAR:
            continue
        on = (line for line in extents if max(abs(line.local(a).imag), abs(line.local(b).imag)) <= NEAR)
        if (line := next(on, None)) is None:
            line = Line(a, (b - a) / abs(b - a), is_side=False)
            extents[line] = line.chord(outline)
        first, last = line.local(a).real, line.local(b).real
        low = max(min(first, last), extents[line][0])
        high = min(max(first, last), extents[line][1])
        if high - low > NEAR:
            line.covers.append(Cover(number, low, high, first, last))
    return [line for line in extents if line.covers]
