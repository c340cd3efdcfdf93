"""Principal axes, and the extreme fibres of sections that are not doubly symmetric.

A section is drawn in its member's y and z. Its principal axes are turned from those about x, from y
towards z. The product of inertia is ∫ yz dA. All is analytic, for the complex step.
"""

import numpy as np

from workers.arrays import Flags, Numbers
from workers.structure.sections import Profile, Property

#: The most corners that the convex hull of a profile has.
FIBRES = 6


def principal_axes(iy: Numbers, iz: Numbers, iyz: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    """The major and the minor second moment, and the turn to the major axis. `iyz` must not be 0."""
    mean = (iy + iz) / 2
    half = (iy - iz) / 2
    radius = np.sqrt(half**2 + iyz**2)
    upright = half.real >= 0
    tangent = np.where(upright, -iyz, half - radius) / np.where(upright, half + radius, iyz)
    return mean + radius, mean - radius, np.arctan(tangent)


def drawn_moments(properties: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    """Iy, Iz and Iyz of sections (..., `Property`) about the axes that they are drawn in."""
    iy = properties[..., Property.IY]
    iz = properties[..., Property.IZ]
    turn = properties[..., Property.TURN]
    shift = np.where(turn == 0, 0, iy - iz)
    return iy - shift * np.sin(turn) ** 2, iz + shift * np.sin(turn) ** 2, -shift * np.sin(2 * turn) / 2


def in_turned_axes(y: Numbers, z: Numbers, turn: Numbers) -> tuple[Numbers, Numbers]:
    cosine = np.cos(turn)
    sine = np.sin(turn)
    return y * cosine + z * sine, z * cosine - y * sine


def is_unsymmetric(properties: Numbers) -> Flags:
    """Whether each of the sections (k, `Property`) is a channel, an angle or a tee."""
    profile = properties[:, Property.PROFILE].real
    return np.asarray((profile >= Profile.CHANNEL) & (profile <= Profile.TEE))


def extreme_fibres(properties: Numbers) -> tuple[Numbers, Numbers]:
    """The corners y and z (FIBRES, k) of channels, angles and tees, from the centroid in principal axes."""
    columns = Property.H, Property.B, Property.TW, Property.TF, Property.CY, Property.CZ
    h, b, tw, tf, cy, cz = properties.T[list(columns)]
    profile = properties[:, Property.PROFILE].real
    is_angle = profile == Profile.ANGLE
    kinds = [is_angle, profile == Profile.TEE]
    zero = 0 * h
    left = (b - tw) / 2
    channel = np.array([(zero, zero), (b, zero), (b, h), (zero, h), (zero, h), (zero, h)])
    angle = np.array([(zero, zero), (b, zero), (b, tf), (tw, h), (zero, h), (zero, h)])
    tee = np.array([(zero, zero), (b, zero), (b, -tf), (b - left, -h), (left, -h), (zero, -tf)])
    y, z = np.select(kinds, [angle, tee], channel).swapaxes(0, 1)
    # The axes of symmetry of a channel or a tee are its principal axes, however it is turned.
    turn = np.where(is_angle, properties[:, Property.TURN], 0)
    return in_turned_axes(y - cy, z - np.where(kinds[1], -cz, cz), turn)


def furthest(distances: Numbers) -> Numbers:
    """The largest magnitude (k,) among distances (FIBRES, k)."""
    largest = distances[abs(distances.real).argmax(axis=0), np.arange(distances.shape[1])]
    return np.asarray(largest * np.sign(largest.real))


def set_elastic_moduli(properties: Numbers) -> None:
    """Give channels, angles and tees (k, `Property`) the moduli of their furthest fibres."""
    y, z = extreme_fibres(properties)
    properties[:, Property.WY] = properties[:, Property.IY] / furthest(z)
    properties[:, Property.WZ] = properties[:, Property.IZ] / furthest(y)


def complete_angles(properties: Numbers) -> None:
    """Give angles (k, `Property`) the moduli and shear centres that follow from their axes and centroids."""
    set_elastic_moduli(properties)
    middle = properties[:, Property.TW] / 2
    heel = middle - properties[:, Property.CY], middle - properties[:, Property.CZ]
    properties[:, Property.Y0], properties[:, Property.Z0] = in_turned_axes(
        *heel, properties[:, Property.TURN]
    )
