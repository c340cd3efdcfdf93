"""Points that lie on each other or on segments, found in about linear time."""

import numpy as np

from workers.arrays import Floats, Ints

#: A piece of a segment is halved while its ball holds so many points. A member in a lattice has fewer.
_NEIGHBOURS = 6
#: So many pieces are looked at together, which bounds the memory.
_PIECES_AT_ONCE = 200_000


def coincident_pairs(points: Floats, tolerance: float) -> Ints:
    """Pairs (k, 2) of points within `tolerance`: enough to give each such point a partner, not all."""
    from scipy.spatial import KDTree  # slow to import, and a command that reads no model does without

    # Only distinct points go into a tree: many repeats would make it slow.
    distinct, first, which = np.unique(points, axis=0, return_index=True, return_inverse=True)
    gaps, nearest = KDTree(distinct).query(distinct, k=[2], distance_upper_bound=tolerance)
    near = np.isfinite(gaps[:, 0])
    repeats = np.column_stack([first[which.ravel()], np.arange(len(points))])
    pairs = np.vstack([repeats, np.column_stack([first[near], first[nearest[near, 0]]])])
    return np.unique(np.sort(pairs[pairs[:, 0] != pairs[:, 1]], axis=1), axis=0)


def points_on_segments(points: Floats, starts: Floats, ends: Floats, tolerance: float) -> Ints:
    """Pairs (k, 2) of a point and a segment that it lies on, clear of its ends. Repeated points count once.

    A long segment is halved until each piece has few points near it, so it costs what it passes.
    """
    from scipy.spatial import KDTree

    distinct, first = np.unique(points, axis=0, return_index=True)
    tree = KDTree(distinct)
    lengths = np.linalg.norm(ends - starts, axis=1)
    along = (ends - starts) / np.maximum(lengths, tolerance)[:, None]
    found = [np.empty((0, 2), np.int64)]
    # Each entry has some pieces: their segments, and the distances of their middles and half lengths.
    waiting = [(np.arange(len(starts)), lengths / 2, lengths / 2)]
    while waiting:
        segment, middle, half = waiting.pop()
        if len(segment) > _PIECES_AT_ONCE:
            waiting += zip(*(np.array_split(each, 2) for each in (segment, middle, half)), strict=True)
            continue
        gaps, nearest = tree.query(starts[segment] + middle[:, None] * along[segment], k=_NEIGHBOURS)
        inside = gaps <= np.hypot(half, tolerance)[:, None]
        crowded = inside[:, -1] & (half > tolerance)
        piece, rank = np.nonzero(inside & ~crowded[:, None])
        point, owner = nearest[piece, rank], segment[piece]
        offset = distinct[point] - starts[owner]
        distance = np.einsum("ki,ki->k", offset, along[owner])
        across = np.linalg.norm(offset - distance[:, None] * along[owner], axis=1)
        on = (across <= tolerance) & (np.minimum(distance, lengths[owner] - distance) > tolerance)
        found.append(np.column_stack([first[point[on]], owner[on]]))
        if crowded.any():
            middle, quarter = middle[crowded], half[crowded] / 2
            middles = np.concatenate([middle - quarter, middle + quarter])
            waiting.append((np.tile(segment[crowded], 2), middles, np.tile(quarter, 2)))
    return np.unique(np.vstack(found), axis=0)
