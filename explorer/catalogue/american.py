"""The rows of American shapes, from their tabulated properties in inches."""

from collections.abc import Mapping

import numpy as np

from workers.arrays import Floats
from workers.structure import Profile, Property, principal
from workers.structure.sections import blank_section

PROFILES = {
    "W": Profile.ROLLED_I,
    "HP": Profile.ROLLED_I,
    "HSS": Profile.COLD_RHS,
    "HSS round": Profile.COLD_CHS,
    "Pipe": Profile.COLD_CHS,
    "C": Profile.CHANNEL,
    "MC": Profile.CHANNEL,
    "WT": Profile.TEE,
    "L inch": Profile.ANGLE,
}
#: The weight in lb/ft of a square inch of steel, at the 490 lb/ft³ that the tables take.
_POUNDS_PER_FOOT = 490 / 144


def tabulated(cells: Mapping[str, str]) -> Floats:
    """The row of a line of `american.csv`, where a cell is empty if symmetry gives its value."""
    given = {
        key.upper(): float(cell) for key, cell in cells.items() if cell and key not in ("name", "family")
    }
    profile = PROFILES[cells["family"]]
    weight = given.pop("WEIGHT", None)
    least = given.pop("IMIN", None)
    h = given["H"]
    b = given.get("B", h)
    usual = {"B": b, "TF": given["TW"], "R": 0, "IW": 0, "CY": b / 2, "CZ": h / 2, "Y0": 0, "Z0": 0}
    row = blank_section()
    for key, value in (usual | given).items():
        row[Property[key]] = value
    row[Property.PROFILE] = profile
    row[Property.ROUND] = profile == Profile.COLD_CHS
    row[Property.A_NOMINAL] = weight / _POUNDS_PER_FOOT if weight else given["A"]
    if least:
        _turn_angle(row, least)
    return row


def _turn_angle(row: Floats, least: float) -> None:
    """Restate an angle, which is tabulated about its legs, about its principal axes."""
    iy, iz = row[[Property.IY, Property.IZ]]
    product = -np.sqrt((iy - least) * (iz - least))
    row[[Property.IY, Property.IZ, Property.TURN]] = principal.principal_axes(iy, iz, product)
    principal.complete_angles(row[None])
