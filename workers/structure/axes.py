"""Local axes from a direction and the side that z lies on."""

import numpy as np

from workers.arrays import Flags, Floats, Ints
from workers.structure.principal import in_turned_axes

#: Directions are parallel if the sine between them is below this.
PARALLEL = 1e-6
#: A member is vertical if the sine of its lean is below this, so that no slight lean turns its section.
PLUMB = 1e-3
#: A member shorter than this share of the coordinates has their round-off for a direction.
_ZERO_LENGTH = 1e-12
_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])
_UP = np.array([0.0, 0.0, 1.0])


def unit(vectors: Floats) -> Floats:
    """Vectors (k, 3) scaled to length 1; a vector of no length stays 0."""
    length = np.linalg.norm(vectors, axis=1, keepdims=True)
    return np.asarray(vectors / np.where(length > 0, length, 1.0))


def cross(first: Floats, second: Floats) -> Floats:
    """As `np.cross` for vectors (..., 3), at a fraction of its cost per call."""
    return first[..., _NEXT] * second[..., _LAST] - first[..., _LAST] * second[..., _NEXT]


def default_z(x: Floats, plumb: float = PLUMB) -> Floats:
    """Global Z, or global X for a vertical one, for each of the unit vectors x (k, 3)."""
    vertical = np.hypot(x[:, 0], x[:, 1]) < plumb
    return np.where(vertical[:, None], [1.0, 0.0, 0.0], [0.0, 0.0, 1.0])


def right_handed_axes(x: Floats, towards: Floats) -> tuple[Floats, Flags]:
    """Axes (k, 3, 3) as rows from unit x and the side that z lies on, and (k,) where these set none."""
    y = cross(unit(towards), x)
    undefined = np.linalg.norm(y, axis=1) < PARALLEL / 2
    y = unit(y)
    return np.stack([x, y, cross(x, y)], axis=1) + 0.0, undefined


def without_length(start: Floats, end: Floats, longest: float = 0.0) -> Ints:
    """The members, from `start` to `end` (m, 3), that have zero length. `longest` is that of any others."""
    lengths = np.linalg.norm(end - start, axis=1)
    extent = np.maximum(np.abs(start), np.abs(end)).max(axis=1)
    return np.flatnonzero(lengths <= _ZERO_LENGTH * np.maximum(extent, lengths.max(initial=longest)))


def member_axes(start: Floats, end: Floats, z_axis: Floats, is_plane: bool) -> tuple[Floats, Flags]:
    """The `right_handed_axes` of members from `start` to `end` (m, 3), given `Members.z_axis`."""
    x = unit(end - start)
    default = cross(_UP, x) if is_plane else default_z(x)
    return right_handed_axes(x, np.where(np.isnan(z_axis), default, z_axis))


def turned_axes(axes: Floats, turn: Floats) -> Floats:
    """Axes (m, 3, 3) turned about x, from y towards z, by (m,) radians."""
    return np.ascontiguousarray(turned_components(axes.mT, turn[:, None]).mT) if turn.any() else axes


def turned_components(vectors: Floats, turn: Floats) -> Floats:
    """Local vectors (..., 3) in axes that are turned about x by `turn` (...)."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.stack([x, *in_turned_axes(y, z, turn)], axis=-1)


def turned_end_forces(forces: Floats, turn: Floats) -> Floats:
    """Members' end forces (..., m, 2, 6) in axes that are turned by (m,) radians."""
    if not turn.any():
        return forces
    vectors = forces.reshape(*forces.shape[:-1], 2, 3)
    return turned_components(vectors, turn[:, None, None]).reshape(forces.shape)
