"""One-way spanning: each strip of a panel is a row of simple beams from carrier to carrier."""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

from workers.structure.panels.lines import Line, Share
from workers.structure.panels.polygons import NEAR, ROUND_OFF, Polygon, chord, cross, intervals

#: Gauss's two points on (0, 1). They give a strip's force and moment exactly.
_GAUSS = (0.5 - 0.5 / 3**0.5, 0.5 + 0.5 / 3**0.5)


def one_way(outline: Polygon, lines: Sequence[Line], span: complex) -> list[Share] | None:
    """The shares for strips along the unit vector `span`; None if some strip crosses fewer than two lines."""
    turn = 1j / span  # Strips then run along y.
    turned = [corner * turn for corner in outline]
    across = [line for line in lines if abs((line.direction * turn).real) > ROUND_OFF]

    def place(line: Line, x: float) -> float:
        return (x - (line.origin * turn).real) / (line.direction * turn).real

    def height(line: Line, x: float) -> float:
        return (line.point(place(line, x)) * turn).imag

    shares: list[Share] = []
    for left, right in intervals((point * turn).real for point in (*outline, *_breaks(across))):
        middle = (left + right) / 2
        under = [line for line in across if any(c.low < place(line, middle) < c.high for c in line.covers)]
        under.sort(key=lambda line: height(line, middle))
        if len(under) < 2:
            if right - left > 2 * NEAR:
                return None
            continue
        xs = [left + (right - left) * point for point in _GAUSS]
        reactions = (_reactions([height(line, x) for line in under], *chord(turned, x)) for x in xs)
        for line, near, far in zip(under, *reactions, strict=True):
            beyond = (far - near) * _GAUSS[0] / (_GAUSS[1] - _GAUSS[0])
            ends = sorted([(place(line, left), near - beyond), (place(line, right), far + beyond)])
            (low, first), (high, last) = ends
            per_length = (right - left) / (high - low)
            shares += line.shares(low, high, first * per_length, last * per_length)
    return shares


def _breaks(lines: Sequence[Line]) -> Iterator[complex]:
    """The points at which carriers end or cross."""
    for line in lines:
        for cover in line.covers:
            yield line.point(cover.low)
            yield line.point(cover.high)
    for one, other in combinations(lines, 2):
        if abs(sine := cross(one.direction, other.direction)) > ROUND_OFF:
            place = cross(other.origin - one.origin, other.direction) / sine
            if any(cover.low < place < cover.high for cover in one.covers):
                yield one.point(place)


def _reactions(supports: Sequence[float], start: float, end: float) -> list[float]:
    """Of a strip under a unit load from `start` to `end`. The outer bays carry what overhangs them."""
    reactions = [0.0] * len(supports)
    bounds = [start, *supports[1:-1], end]
    for at, (low, high) in enumerate(pairwise(bounds)):
        bay = supports[at + 1] - supports[at]
        onward = ((low + high) / 2 - supports[at]) / bay if bay > ROUND_OFF else 0.5
        reactions[at] += (high - low) * (1 - onward)
        reactions[at + 1] += (high - low) * onward
    return reactions
