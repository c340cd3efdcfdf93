"""What a model may state of a section, and how that goes into and comes out of the section's row."""

import math

import numpy as np

from explorer.files.places import Invalid
from explorer.files.values import Entries
from workers.arrays import Floats
from workers.structure import Profile, Property, principal
from workers.structure.sections import LENGTH_POWERS
from workers.structure.shapes import DIMENSION_COLUMNS, SHAPE_OF, SHAPES

#: The properties that are stated as the row holds them.
COLUMNS = {
    "A": Property.A,
    "J": Property.J,
    "Iy": Property.IY,
    "Iz": Property.IZ,
    "Az": Property.AZ,
    "Ay": Property.AY,
    "Wy": Property.WY,
    "Wz": Property.WZ,
    "Wpl_y": Property.WPL_Y,
    "Wpl_z": Property.WPL_Z,
    "Iw": Property.IW,
    "cy": Property.CY,
    "cz": Property.CZ,
    "y0": Property.Y0,
    "z0": Property.Z0,
    "A_nominal": Property.A_NOMINAL,
}
#: The power of length in each property that can be stated.
POWERS = {key: int(LENGTH_POWERS[column]) for key, column in COLUMNS.items()}
POWERS |= {"Iyz": 4, "principal_angle": 0}
#: A property within this share of its shape's own need not be stated.
_ROUND_OFF = 1e-12


def with_stated(base: Floats, entries: Entries) -> Floats:
    """The row of a shape, of a standard section or of nothing, with what `entries` state in its place."""
    row = base.copy()
    for key in entries.keys() & COLUMNS.keys():
        row[COLUMNS[key]] = entries[key]
    if "A_nominal" not in entries:
        surplus = base[Property.A_NOMINAL] / base[Property.A]
        row[Property.A_NOMINAL] = row[Property.A] * surplus if surplus > 0 else row[Property.A]
    row[Property.ROUND] = entries.get("round", row[Property.ROUND])
    if "made" in entries:
        row[Property.PROFILE] = _made(Profile(int(row[Property.PROFILE])), entries["made"])
    if "principal_angle" in entries:
        row[Property.TURN] = math.radians(entries["principal_angle"])
    if row[Property.PROFILE] == Profile.ANGLE:
        _restate_angle(row, base, entries)
    elif entries.get("Iyz"):
        _turn_to_principal(row, entries["Iyz"])
    _check_centroid(row)
    return row


def entries_of(row: Floats) -> Entries:
    """A section of a model that has this row."""
    entries: Entries = {}
    plain = np.full(len(Property), np.nan)
    if row[Property.PROFILE]:
        name, made = SHAPE_OF[Profile(int(row[Property.PROFILE]))]
        shape = SHAPES[name]
        sizes = {key: float(row[DIMENSION_COLUMNS[key]]) for key in shape.dimensions}
        plain = shape.properties(np.array([list(sizes.values())]), row[Property.R])[0]
        entries = {"shape": name, **sizes}
        if row[Property.R]:
            entries["r"] = float(row[Property.R])
        if row[Property.PROFILE] != plain[Property.PROFILE]:
            entries["made"] = made
    if bool(row[Property.ROUND]) != (plain[Property.ROUND] == 1):
        entries["round"] = bool(row[Property.ROUND])
    plain[Property.A_NOMINAL] = row[Property.A]
    differs = ~np.isnan(row) & ~np.isclose(row, plain, rtol=_ROUND_OFF, atol=0)
    if differs.any() and row[Property.PROFILE] == Profile.ANGLE:
        # An angle's moduli and shear centre would follow whatever else is stated.
        differs[[Property.IY, Property.IZ, Property.WY, Property.WZ, Property.Y0, Property.Z0]] = True
        entries["principal_angle"] = math.degrees(row[Property.TURN])
    elif differs[Property.TURN] and row[Property.TURN]:
        entries["principal_angle"] = math.degrees(row[Property.TURN])
    return entries | {key: float(row[column]) for key, column in COLUMNS.items() if differs[column]}


def _made(profile: Profile, made: str) -> Profile:
    if not profile:
        raise Invalid("says how a 'shape' or a 'catalogue' section is made, and there is neither", "made")
    name, _ = SHAPE_OF[profile]
    profiles = SHAPES[name].profiles
    if made not in profiles:
        raise Invalid(f"the shape {name} is {' or '.join(profiles)}, not {made}", "made")
    return profiles[made]


def _restate_angle(row: Floats, base: Floats, entries: Entries) -> None:
    """An angle's properties are stated about its legs' axes, unless its principal angle is stated too."""
    if not entries.keys() & {"Iy", "Iz", "Iyz", "Wy", "Wz", "cy", "cz", "principal_angle"}:
        return
    iy, iz, iyz = map(float, principal.drawn_moments(base))
    iy, iz, iyz = entries.get("Iy", iy), entries.get("Iz", iz), entries.get("Iyz", iyz)
    is_turned_here = "principal_angle" not in entries and iyz != 0
    if is_turned_here:
        if iyz > 0:
            raise Invalid("is negative for an angle, whose legs point along +y and +z", "Iyz")
        row[[Property.IY, Property.IZ, Property.TURN]] = _principal(iy, iz, iyz)
        # A modulus about a leg's axis says how far the other leg's tip is from the centroid.
        for modulus, inertia, centroid, leg in (("Wy", iy, "cz", Property.H), ("Wz", iz, "cy", Property.B)):
            if modulus in entries and centroid not in entries:
                row[COLUMNS[centroid]] = row[leg] - inertia / entries[modulus]
    elif not entries.get("principal_angle"):
        row[[Property.IY, Property.IZ, Property.TURN]] = iy, iz, 0
    principal.complete_angles(row[None])
    for key in entries.keys() & ({"y0", "z0"} if is_turned_here else {"y0", "z0", "Wy", "Wz"}):
        row[COLUMNS[key]] = entries[key]


def _turn_to_principal(row: Floats, iyz: float) -> None:
    """Restate a row about the nearest principal axes. Its fibres are the corners of the box around it."""
    if row[Property.PROFILE]:
        raise Invalid("a symmetric shape has no product of inertia; turn it by 'principal_angle'", "Iyz")
    iy, iz, wy, wz = row[[Property.IY, Property.IZ, Property.WY, Property.WZ]]
    if np.isnan(iy + iz):
        raise Invalid("a product of inertia needs both Iy and Iz", "Iyz")
    first, second, turn = _principal(iy, iz, iyz)
    if iy < iz:
        first, second, turn = second, first, turn - math.copysign(math.pi / 2, turn)
    cosine = math.cos(turn)
    sine = abs(math.sin(turn))
    row[[Property.IY, Property.IZ, Property.TURN]] = first, second, turn
    row[Property.WY] = first / (iy / wy * cosine + iz / wz * sine)
    row[Property.WZ] = second / (iz / wz * cosine + iy / wy * sine)


def _principal(iy: float, iz: float, iyz: float) -> tuple[float, float, float]:
    if iyz**2 >= iy * iz:
        raise Invalid(f"no section has Iy = {iy:g} and Iz = {iz:g} with Iyz = {iyz:g}: Iyz² < Iy · Iz")
    major, minor, turn = principal.principal_axes(np.array(iy), np.array(iz), np.array(iyz))
    return float(major), float(minor), float(turn)


def _check_centroid(row: Floats) -> None:
    for key, size in (("cy", Property.B), ("cz", Property.H)):
        if row[COLUMNS[key]] >= row[size] or row[COLUMNS[key]] <= 0:
            raise Invalid(f"the centroid lies outside the section, at {key} = {row[COLUMNS[key]]:g}")
