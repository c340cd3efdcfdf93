"""Convex polygons, as their corners in anticlockwise order."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import TypeAlias

Polygon: TypeAlias = Sequence[complex]

#: Points this near, as a share of a panel's size, coincide. It allows for coordinates rounded to millimetres.
NEAR = 1e-3
#: A length below this share of a panel's size is the round-off of our own arithmetic.
ROUND_OFF = 1e-9


def sides(polygon: Polygon) -> Iterator[tuple[complex, complex]]:
    return pairwise([*polygon, *polygon[:1]])


def cross(a: complex, b: complex) -> float:
    return a.real * b.imag - a.imag * b.real


def area_and_centroid(polygon: Polygon) -> tuple[float, complex]:
    area = sum(cross(a, b) for a, b in sides(polygon)) / 2
    return area, sum(cross(a, b) * (a + b) for a, b in sides(polygon)) / (6 * area)


def without_straight_corners(polygon: Polygon) -> list[complex]:
    """The polygon without the corners that lie on the line between their neighbours."""
    corners = list(polygon)
    for corner in polygon:
        at = corners.index(corner)
        before, after = corners[at - 1], corners[(at + 1) % len(corners)]
        if len(corners) > 3 and abs(cross(after - before, corner - before)) <= NEAR * abs(after - before):
            del corners[at]
    return corners


def clipped(polygon: Polygon, heights: Sequence[float]) -> list[complex]:
    """The part where a linear function, with these `heights` at the corners, is not negative."""
    kept = []
    for at, (corner, height) in enumerate(zip(polygon, heights, strict=True)):
        if heights[at - 1] * height < 0:
            kept.append(corner + (polygon[at - 1] - corner) * height / (height - heights[at - 1]))
        if height >= 0:
            kept.append(corner)
    return kept


def chord(polygon: Polygon, x: float) -> tuple[float, float]:
    """The least and the greatest y of the polygon at x; (0, 0) if it does not reach there."""
    ys = [
        a.imag + (b.imag - a.imag) * (x - a.real) / (b.real - a.real)
        for a, b in sides(polygon)
        if (a.real <= x) != (b.real <= x)
    ]
    return (min(ys), max(ys)) if ys else (0.0, 0.0)


def intervals(places: Iterable[float]) -> Iterator[tuple[float, float]]:
    """The stretches between neighbouring places that differ."""
    return ((low, high) for low, high in pairwise(sorted(places)) if high - low > ROUND_OFF)
