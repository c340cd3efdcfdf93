"""Elastic buckling loads and torsional stresses, which all codes share.

Loads are given as their reciprocals, which are 0 for a member that is held throughout.
"""

import numpy as np

from workers.arrays import Numbers
from workers.codes.steel import BOXES, CIRCULAR, Steel, magnitude
from workers.structure import Profile, Property
from workers.structure.principal import in_turned_axes

#: Newton's method gains a bit a step at a double root, and all its digits in a few more at any other.
_NEWTON_STEPS = 16
_TINY = 1e-30


def per_euler_load(steel: Steel, inertia: Numbers, length: Numbers) -> Numbers:
    return np.asarray(length**2 / (np.pi**2 * steel.E * inertia))


def polar_radius_squared(steel: Steel) -> Numbers:
    """About the shear centre."""
    offset = steel.column(Property.Y0) ** 2 + steel.column(Property.Z0) ** 2
    return np.asarray((steel.Iy + steel.Iz) / steel.A + offset)


def per_torsional_load(steel: Steel) -> Numbers:
    squared = steel.Llt**2
    stiffness = steel.G * steel.J * squared + np.pi**2 * steel.E * steel.Iw
    return np.where(steel.Llt > 0, polar_radius_squared(steel) * squared / stiffness, 0)


def per_flexural_torsional_load(steel: Steel) -> Numbers:
    """The least load at which the member twists. An offset of the shear centre couples that with bending."""
    twist = per_torsional_load(steel)
    about_y = per_euler_load(steel, steel.Iy, steel.Ly)
    about_z = per_euler_load(steel, steel.Iz, steel.Lz)
    polar = polar_radius_squared(steel)
    with_y = about_y * twist * steel.column(Property.Y0) ** 2 / polar
    with_z = about_z * twist * steel.column(Property.Z0) ** 2 / polar
    if steel.profile is Profile.CHANNEL:
        return np.asarray((about_y + twist) / 2 + np.sqrt((about_y - twist) ** 2 / 4 + with_y))
    if steel.profile is Profile.TEE:
        return np.asarray((about_z + twist) / 2 + np.sqrt((about_z - twist) ** 2 / 4 + with_z))
    if steel.profile is not Profile.ANGLE:
        return twist
    root = about_y + about_z + twist  # The three roots are positive, and this is their sum.
    for _ in range(_NEWTON_STEPS):
        y, z, t = root - about_y, root - about_z, root - twist
        slope = y * z + y * t + z * t - with_y - with_z
        root = root - np.where(slope > 0, (y * z * t - with_y * z - with_z * y) / slope, 0)
    return np.asarray(root)


def per_critical_moment(steel: Steel, lateral_inertia: Numbers, height: Numbers | float = 0.0) -> Numbers:
    """Lateral-torsional buckling under uniform moment, between forks.

    `height` is C2·zg − C3·zj: positive for loads above the shear centre, or a smaller flange in compression.
    """
    per_euler = per_euler_load(steel, lateral_inertia, steel.Llt)
    arm = np.sqrt(steel.Iw / lateral_inertia + steel.G * steel.J * per_euler + height**2) - height
    return np.where(steel.Llt > 0, per_euler / (arm + _TINY), 0)


def monosymmetry(steel: Steel) -> Numbers:
    """|∫ z (y² + z²) dA / Iy − 2 z0| of a tee or an angle, on its plates' centre lines.

    It is AISC's βw, and twice the Eurocodes' zj.
    """
    cy = steel.column(Property.CY)
    cz = steel.column(Property.CZ)
    if steel.profile is Profile.TEE:
        flange = cz - steel.tf / 2
        total = _wagner(steel.tf, (-steel.b / 2, flange), (steel.b / 2, flange))
        total = total + _wagner(steel.tw, (0 * cz, cz - steel.tf), (0 * cz, cz - steel.h))
    else:
        turn = steel.column(Property.TURN)
        heel = in_turned_axes(steel.tw / 2 - cy, steel.tf / 2 - cz, turn)
        total = _wagner(steel.tw, heel, in_turned_axes(steel.tw / 2 - cy, steel.h - cz, turn))
        total = total + _wagner(steel.tf, heel, in_turned_axes(steel.b - cy, steel.tf / 2 - cz, turn))
    return magnitude(total / steel.Iy - 2 * steel.column(Property.Z0))


def _wagner(thickness: Numbers, start: tuple[Numbers, Numbers], end: tuple[Numbers, Numbers]) -> Numbers:
    """∫ z (y² + z²) dA over one plate. Simpson's rule is exact for it."""
    middle = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
    first, second, third = (z * (y**2 + z**2) for y, z in (start, middle, end))
    width = np.sqrt((end[0] - start[0]) ** 2 + (end[1] - start[1]) ** 2)
    return np.asarray(thickness * width * (first + 4 * second + third) / 6)


def torsion_modulus(steel: Steel) -> Numbers:
    """The torque per shear stress in Saint-Venant torsion."""
    if steel.profile in CIRCULAR:
        return np.asarray(2 * steel.J / steel.h)
    if steel.profile in BOXES:
        return np.asarray(2 * (steel.b - steel.tw) * (steel.h - steel.tf) * steel.tw)  # Bredt
    if steel.profile is Profile.FLAT:
        thin = np.minimum(steel.b, steel.h)
        wide = np.maximum(steel.b, steel.h)
        return np.asarray(wide * thin**2 / (3 + 1.8 * thin / wide))
    return np.asarray(steel.J / np.maximum(steel.tw, steel.tf))


def shears_along_plates(steel: Steel, along_y: Numbers, along_z: Numbers) -> tuple[Numbers, Numbers]:
    """The magnitudes of the shear forces along the width b and the depth h."""
    if steel.profile is Profile.ANGLE:
        along_y, along_z = in_turned_axes(along_y, along_z, -steel.column(Property.TURN))
    return magnitude(along_y), magnitude(along_z)
