"""The outlines of areas: joining those of a meshed slab, and cutting one into plane convex parts."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from workers.arrays import Floats
from workers.structure.panels.polygons import NEAR, cross

Outline = list[str]

#: A native panel may be a little warped. Beyond this share of its size, an outline is cut into triangles.
_WARP = 0.01


def edges(outline: Sequence[str]) -> Iterator[tuple[str, str]]:
    return pairwise([*outline, outline[0]])


def normal_of(points: Floats) -> Floats | None:
    """The unit normal of a polygon (k, 3) by the right-hand rule; None if it has no area."""
    centred = points - points.mean(axis=0)
    normal = np.cross(centred, np.roll(centred, -1, axis=0)).sum(axis=0)
    size = float(np.linalg.norm(normal))
    return normal / size if size > NEAR**2 * (centred**2).sum() else None


def joined(outlines: list[Outline]) -> Outline | None:
    """The one outline around others that share edges; None if they leave a hole."""
    uses = Counter(frozenset(edge) for outline in outlines for edge in edges(outline))
    neighbours: dict[str, list[str]] = {}
    for a, b in (edge for outline in outlines for edge in edges(outline) if uses[frozenset(edge)] == 1):
        neighbours.setdefault(a, []).append(b)
        neighbours.setdefault(b, []).append(a)
    if not neighbours or any(len(pair) != 2 for pair in neighbours.values()):
        return None
    start = next(iter(neighbours))
    around = [start, neighbours[start][0]]
    while (following := next(x for x in neighbours[around[-1]] if x != around[-2])) != start:
        around.append(following)
    return around if len(around) == len(neighbours) else None


def convex_parts(outline: Outline, points: Mapping[str, list[float]]) -> list[Outline]:
    """An outline as plane convex ones: its triangles by ear clipping, joined where they stay convex."""
    places = np.array([points[joint] for joint in outline])
    normal = normal_of(places)
    if normal is None:
        return [outline]
    centred = places - places.mean(axis=0)
    centred /= 2 * np.linalg.norm(centred, axis=1).max()
    first = np.cross(normal, np.eye(3)[np.abs(normal).argmin()])
    first /= np.linalg.norm(first)
    flat = dict(
        zip(outline, (centred @ first + 1j * centred @ np.cross(normal, first)).tolist(), strict=True)
    )
    is_plane = np.abs(centred @ normal).max() <= _WARP
    if is_plane and _is_convex(outline, flat):
        return [outline]
    parts = _triangles([x for at, x in enumerate(outline) if abs(_turn(outline, at, flat)) > NEAR], flat)
    for edge in [edge for part in parts for edge in edges(part)] if is_plane else ():
        pair = [part for part in parts if set(edge) <= set(part)]
        if len(pair) == 2 and (both := joined(pair)) and _is_convex(both, flat):
            parts = [*(part for part in parts if part not in pair), both]
    return parts


def _turn(outline: Outline, at: int, flat: Mapping[str, complex]) -> float:
    """How far a corner stands out from the line between its neighbours; negative if it is re-entrant."""
    before, corner, after = (flat[outline[(at + step) % len(outline)]] for step in (-1, 0, 1))
    return cross(corner - before, after - before) / (abs(after - before) or 1.0)


def _is_convex(outline: Outline, flat: Mapping[str, complex]) -> bool:
    return all(_turn(outline, at, flat) >= -NEAR / 2 for at in range(len(outline)))


def _triangles(outline: Outline, flat: Mapping[str, complex]) -> list[Outline]:
    rest = list(outline)
    triangles = []
    while len(rest) > 3:
        for at in range(len(rest)):
            ear = [rest[at - 1], rest[at], rest[(at + 1) % len(rest)]]
            others = (flat[joint] for joint in rest if joint not in ear)
            is_empty = not any(
                all(cross(flat[b] - flat[a], point - flat[a]) >= -(NEAR**2) for a, b in edges(ear))
                for point in others
            )
            if _turn(rest, at, flat) > NEAR and is_empty:
                triangles.append(ear)
                del rest[at]
                break
        else:  # The outline crosses itself, which the model's own check names.
            return [outline]
    return [*triangles, rest]
