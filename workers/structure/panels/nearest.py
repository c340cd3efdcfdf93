"""Two-way spanning: each point of a panel loads the nearest carrier, which gives the lines at 45°.

Where carriers surround a point, this keeps the moment of the load as well as its force: the way to the
nearest carrier is the gradient of half the squared distance, and that is zero all round.
"""

from collections.abc import Iterator, Sequence

from workers.structure.panels.lines import Line, Share
from workers.structure.panels.polygons import NEAR, ROUND_OFF, Polygon, chord, clipped, intervals


def two_way(outline: Polygon, lines: Sequence[Line]) -> list[Share]:
    """The shares. A bay with no carrier on any side gives none."""
    shares: list[Share] = []
    for bay in _bays(outline, [line for line in lines if not line.is_side]):
        inside = sum(bay) / len(bay)
        inwards = {line: 1 if line.local(inside).imag > 0 else -1 for line in lines if _bounds(line, bay)}
        for line, sign in inwards.items():
            region = bay
            for other, its_sign in inwards.items():
                if other is not line:
                    further = [its_sign * other.local(z).imag - sign * line.local(z).imag for z in region]
                    region = clipped(region, further)
            shares += _projected([line.local(corner) for corner in region], line)
    return shares


def _bays(polygon: Polygon, lines: Sequence[Line]) -> Iterator[Polygon]:
    """The convex parts that lines cut a polygon into. The line that carriers fill the most cuts first."""
    reach = {}
    for line in lines:
        heights = [line.local(corner).imag for corner in polygon]
        if min(heights) < -NEAR and max(heights) > NEAR:
            low, high = line.chord(polygon)
            if (covered := line.covered(low, high)) > NEAR:
                reach[line] = covered / (high - low)
    if not reach:
        yield polygon
        return
    cut = max(reach, key=lambda line: round(reach[line] / NEAR))
    for sign in (1, -1):
        part = clipped(polygon, [sign * cut.local(corner).imag for corner in polygon])
        yield from _bays(part, [line for line in reach if line is not cut])


def _bounds(line: Line, bay: Polygon) -> bool:
    """Whether a side of the bay has a carrier of this line."""
    places = [point.real for point in map(line.local, bay) if abs(point.imag) < ROUND_OFF]
    return len(places) > 1 and line.covered(min(places), max(places)) > NEAR


def _projected(region: Polygon, line: Line) -> Iterator[Share]:
    """A region, given in a line's own axes, as a tributary width on that line."""
    for low, high in intervals(corner.real for corner in region):
        # The width is read inside the stretch, since it may jump at the ends.
        chords = (chord(region, low + (high - low) * fraction) for fraction in (1 / 3, 2 / 3))
        near, far = (top - bottom for bottom, top in chords)
        yield from line.shares(low, high, 2 * near - far, 2 * far - near)
