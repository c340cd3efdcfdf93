"""The shape of beams between their nodes in a natural mode, for drawing.

In each plane, a beam's offset across its chord is the cubic that its end rotations give. At a hinge the beam
takes the rotation that leaves no moment, not the node's.
"""

import numpy as np

from workers.arrays import Floats
from workers.mechanics.element import PLANES
from workers.structure import Structure

#: Where the offsets are given. With the two ends, they fix the quartic that the page draws.
STATIONS = np.array([0.25, 0.5, 0.75])


def in_space(movements: Floats, dimension: int) -> Floats:
    """Nodal movements (N, 6), from the (N, f) freedoms that results show."""
    full = np.zeros((len(movements), 6))
    full[:, ([0, 1, 5] if dimension == 2 else list(range(6)))[: movements.shape[1]]] = movements
    return full


def offsets(structure: Structure, movements: Floats) -> Floats:
    """Beams' offsets (beams, stations, 3) in global axes, from movements (N, 6)."""
    members = structure.members
    beams = np.flatnonzero(structure.members.is_beam)
    axes = members.axes[beams]
    length = structure.lengths[beams]
    ends = movements[members.ends[beams]].reshape(len(beams), 2, 2, 3)
    local = np.einsum("bij,bekj->beki", axes, ends).reshape(len(beams), 2, 6)

    xi = STATIONS
    result = np.zeros((len(beams), len(STATIONS), 3))
    for _, translation, rotation, slope in PLANES:
        chord = local[:, 1, translation] - local[:, 0, translation]
        start, end = slope * local[:, :, rotation].T * length - chord
        first, last = members.releases[beams, :, rotation].T
        start, end = (
            np.select([first & last, first], [0, -end / 2], start),
            np.select([first & last, last], [0, -start / 2], end),
        )
        offset = xi * (1 - xi) * (np.outer(start, 1 - xi) - np.outer(end, xi))
        offset[members.releases[beams, :, translation].any(axis=1)] = 0  # A sliding end is not at its node.
        result += offset[:, :, None] * axes[:, None, translation]
    return result
