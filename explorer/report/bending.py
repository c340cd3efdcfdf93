"""The shape of beams between their nodes, for drawing.

In each plane, a beam's offset across its chord is the cubic that its end rotations give, plus the sag of
a clamped beam under the member's load, spread evenly. At a hinge the beam takes the rotation that leaves
no moment, not the node's. Without shear deformation, this is exact for end and uniform loads.
"""

import numpy as np

from workers.arrays import Floats
from workers.mechanics.element import PLANES
from workers.structure import Property, Structure
from workers.structure.axes import turned_axes, turned_components

#: Where the offsets are given. With the two ends, they fix the quartic that the page draws.
STATIONS = np.array([0.25, 0.5, 0.75])
#: For the local translation of each plane, its section property. `Members.modifiers` has the same columns.
_INERTIA = {2: Property.IY, 1: Property.IZ}


def in_space(movements: Floats, dimension: int) -> Floats:
    """Nodal movements (N, 6), from the (N, f) freedoms that results show."""
    full = np.zeros((len(movements), 6))
    full[:, ([0, 1, 5] if dimension == 2 else list(range(6)))[: movements.shape[1]]] = movements
    return full


def offsets(structure: Structure, movements: Floats, end_forces: Floats | None = None) -> Floats:
    """Beams' offsets (beams, stations, 3) in global axes, from movements (N, 6) and their end forces."""
    members = structure.members
    beams = np.flatnonzero(structure.members.is_beam)
    axes = members.axes[beams]
    turn = members.turn[beams]
    length = structure.lengths[beams]
    ends = movements[members.ends[beams]].reshape(len(beams), 2, 2, 3)
    local = np.einsum("bij,bekj->beki", axes, ends).reshape(len(beams), 2, 6)
    load = np.zeros((len(beams), 3)) if end_forces is None else -end_forces[beams, :, :3].sum(axis=1)
    if structure.vertical == 1:  # A plane model's second force is a quarter turn from x, along ± local z.
        load = np.outer(-load[:, 1] * turned_axes(axes, -turn)[:, 1, 2], [0, 0, 1])
    load = turned_components(load, turn)

    xi = STATIONS
    result = np.zeros((len(beams), len(STATIONS), 3))
    for _, translation, rotation, slope in PLANES:
        column = _INERTIA[translation]
        inertia = structure.sections.properties[members.section[beams], column]
        rigidity = members.elastic_modulus[beams] * inertia * members.modifiers[beams, column]
        sag = np.nan_to_num(load[:, translation] * length**3 / (24 * rigidity))
        chord = local[:, 1, translation] - local[:, 0, translation]
        start, end = slope * local[:, :, rotation].T * length - chord
        first, last = members.releases[beams, :, rotation].T
        start, end = (
            np.select([first & last, first], [sag, (sag - end) / 2], start),
            np.select([first & last, last], [-sag, -(sag + start) / 2], end),
        )
        offset = xi * (1 - xi) * (np.outer(start, 1 - xi) - np.outer(end, xi) + np.outer(sag, xi * (1 - xi)))
        offset[members.releases[beams, :, translation].any(axis=1)] = 0  # A sliding end is not at its node.
        result += offset[:, :, None] * axes[:, None, translation]
    return result
