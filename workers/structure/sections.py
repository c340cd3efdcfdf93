"""Cross-sections as rows of a table."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from workers.arrays import Floats, Ints, ReadOnly

#: An odd number with well-mixed bits: 2⁶⁴ over the golden ratio.
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Profile(IntEnum):
    """The kinds of section that design codes tell apart."""

    UNKNOWN = 0  #: known by its properties alone
    ROLLED_I = 1
    WELDED_I = 2
    HOT_RHS = 3  #: hot-finished
    COLD_RHS = 4  #: cold-formed
    HOT_CHS = 5
    COLD_CHS = 6
    CHANNEL = 7  #: its flanges point along +y
    ANGLE = 8  #: from its heel, the leg h points along +z and the leg b along +y
    TEE = 9  #: its flange is on the side of +z
    ROD = 10
    FLAT = 11  #: any solid rectangle


class Property(IntEnum):
    """The columns of a section's row. A property that is not known is NaN.

    The first six give stiffness. A shear area that is NaN means no shear deformation.
    y and z are the principal axes, except where a column says otherwise.
    """

    A = 0
    J = 1
    IY = 2  #: resists bending in the local x–z plane; an angle's major axis
    IZ = 3
    AZ = 4  #: carries shear along local z, so it goes with IY
    AY = 5
    WY = 6  #: elastic, at the furthest fibre
    WZ = 7
    ROUND = 8  #: 1 if the section is circular, so that its two bending moments add as vectors; else 0
    A_NOMINAL = 9  #: the area that has mass and weight: A, unless that is of a thinner design wall
    PROFILE = 10  #: a `Profile`; never NaN
    TURN = 11  #: from the axes that it is drawn in to the principal ones, in radians about x; never NaN
    H = 12  #: the outer depth, or the diameter
    B = 13  #: the outer width, or the diameter
    TW = 14  #: the web; a tube's wall and an angle's legs are both TW and TF. NaN for a solid.
    TF = 15
    R = 16  #: the root radius, or a rectangular tube's outer corner radius; 0 for none
    WPL_Y = 17  #: plastic; an angle's are about the axes of its legs
    WPL_Z = 18
    IW = 19  #: the warping constant
    CY = 20  #: the centroid, as drawn: from the back of a channel, the heel of an angle, or an edge
    CZ = 21  #: and from the outer face of a tee's flange, the heel of an angle, or an edge
    Y0 = 22  #: the shear centre, from the centroid
    Z0 = 23


#: The power of length in each `Property`.
LENGTH_POWERS = np.array([2, 4, 4, 4, 2, 2, 3, 3, 0, 2, 0, 0, 1, 1, 1, 1, 1, 3, 3, 6, 1, 1, 1, 1])


def blank_section() -> Floats:
    """The row of a section of which nothing is known."""
    return np.where(LENGTH_POWERS == 0, 0.0, np.nan)


@dataclass(frozen=True, eq=False)
class Sections(ReadOnly):
    """The s sections that a model's members use."""

    names: tuple[str, ...]
    properties: Floats  #: (s, `Property`)
    shapes: tuple[str | None, ...]  #: a key of `shapes.SHAPES`, for a section given by its dimensions
    dimensions: Floats  #: (s, d) in the order of the shape's dimensions, padded with NaN


def fingerprints(properties: Floats) -> Ints:
    """A 64-bit hash of each row of `properties`, by which equal sections are found quickly.

    The dimensions and what follows from them are left out: they do not differ where all else agrees.
    """
    properties = properties[:, : Property.H]
    bits = np.where(np.isnan(properties), -1.0, properties + 0.0).view(np.uint64)
    hashes = np.zeros(len(bits), np.uint64)
    for column in bits.T:
        hashes = (hashes ^ column) * _MIXER
        hashes ^= hashes >> np.uint64(32)
    return hashes.view(np.int64)
