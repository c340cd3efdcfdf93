"""How a member's offsets and local axes follow its nodes."""

from dataclasses import dataclass

import numpy as np

from workers.arrays import Flags, Floats, Ints
from workers.structure.axes import PLUMB, default_z, turned_axes, unit
from workers.structure.structure import Structure

#: A member drawn within this sine of the vertical, about 10°, is a column. The default axes would swing
#: round it at the slightest move.
_STEEP = 0.175
#: A member that is turned end for end has no one axis to turn about. This keeps its offsets finite.
_REVERSED = 1e-12


@dataclass(frozen=True, eq=False)
class Followers:
    """The k members that have a moved node, as a model would have to state them."""

    members: Ints
    chords: Floats  #: (k, 3) from node to node
    offsets: Floats  #: (k, 2, 3)
    ends: Floats  #: (2, k, 3) where the members themselves start and end
    z_axis: Floats  #: (k, 3) NaN where the default will do

    @classmethod
    def of(cls, structure: Structure, coordinates: Floats) -> "Followers":
        members = structure.members
        drawn = structure.nodes.coordinates
        has_moved = np.zeros(len(drawn), bool)
        has_moved[np.flatnonzero(coordinates != drawn) // 3] = True
        own = np.flatnonzero(has_moved[members.ends[:, 0]] | has_moved[members.ends[:, 1]])
        nodes = members.ends[own].T
        points = coordinates[nodes]
        chords = points[1] - points[0]
        offsets = members.offsets[own]
        if offsets.any():
            offsets = _turned(offsets, unit(drawn[nodes[1]] - drawn[nodes[0]]), unit(chords))
        ends = points + offsets.swapaxes(0, 1)
        z_axis = members.z_axis[own]
        if not structure.is_plane:
            axes = turned_axes(members.axes[own], -members.turn[own])
            z_axis = np.where(np.isnan(z_axis), _continued(axes, unit(ends[1] - ends[0])), z_axis)
        return cls(own, chords, offsets, ends, z_axis)

    @property
    def is_inverted(self) -> Flags:
        """The members whose offsets have passed each other."""
        return np.asarray(((self.ends[1] - self.ends[0]) * self.chords).sum(axis=1) <= 0)


def _turned(offsets: Floats, before: Floats, after: Floats) -> Floats:
    """Offsets (k, 2, 3) after the least rotation from one direction (k, 3) to another (Rodrigues)."""
    normal = np.cross(before, after)[:, None]
    across = np.cross(normal, offsets)
    cosines = (before * after).sum(axis=1)[:, None, None]
    return np.asarray(offsets + across + np.cross(normal, across) / np.maximum(1 + cosines, _REVERSED))


def _continued(drawn: Floats, x: Floats) -> Floats:
    """The side (k, 3) for local z that goes on from default axes (k, 3, 3) without a jump; NaN if default.

    A column keeps the side that it is drawn with. Any other member keeps its y level, also as it passes
    through the vertical, where the default would turn it by 90° and then by 180°.
    """
    lean = np.hypot(drawn[:, 0, 0], drawn[:, 0, 1])
    is_column = lean < _STEEP
    is_plumb = np.hypot(x[:, 0], x[:, 1]) < PLUMB
    is_past = (x[:, :2] * drawn[:, 0, :2]).sum(axis=1) < 0
    side = np.full(x.shape, np.nan)
    side[is_past] = 0.0, 0.0, -1.0
    if is_plumb.any():
        side[is_plumb] = np.cross(x[is_plumb], drawn[is_plumb, 1])
    if is_column.any():
        was_plumb = lean < PLUMB
        side[is_column] = np.where(was_plumb[:, None], default_z(drawn[:, 0]), drawn[:, 2])[is_column]
        side[was_plumb & is_plumb] = np.nan
    return side
