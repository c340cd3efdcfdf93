"""What a design code is told: k members of one profile, and what acts on them.

Every number is an array over the members, in the model's units. It may be complex, for a derivative by the
complex step. NumPy orders complex numbers by their real parts first, so only `abs` needs a stand-in.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from workers.arrays import Flags, Numbers
from workers.structure import Profile, Property

I_PROFILES = (Profile.ROLLED_I, Profile.WELDED_I)
BOXES = (Profile.HOT_RHS, Profile.COLD_RHS)
TUBES = (Profile.HOT_CHS, Profile.COLD_CHS)
SOLIDS = (Profile.ROD, Profile.FLAT)
CIRCULAR = (*TUBES, Profile.ROD)
UNSYMMETRIC = (Profile.CHANNEL, Profile.ANGLE, Profile.TEE)
OPEN = (*I_PROFILES, *UNSYMMETRIC)

#: An action below this share of the section's yield resistance is the round-off of the analysis.
NEGLIGIBLE = 1e-7


def magnitude(values: Numbers) -> Numbers:
    return np.asarray(np.maximum(values, -values) if np.iscomplexobj(values) else np.abs(values))


def greater(first: Numbers, second: Numbers) -> Numbers:
    """The greater of two actions that may be equal. A step in each then takes the same branch."""
    return np.where(first.real >= second.real, first, second)


def resultant(first: Numbers, second: Numbers) -> Numbers:
    return np.asarray(np.sqrt(first**2 + second**2))


def clipped(values: Numbers, low: float, high: float) -> Numbers:
    """A value that is at a bound keeps its slope, whichever way it is stepped."""
    return np.where(values.real < low, low, np.where(values.real > high, high, values))


def ramp(x: Numbers, first: Numbers, last: Numbers, start: Numbers, end: Numbers) -> Numbers:
    """The straight line that is `start` where x is `first`, and `end` where it is `last`."""
    return np.asarray(start + (end - start) * (x - first) / (last - first))


@dataclass(frozen=True, eq=False)
class Steel:
    """The sections, materials and buckling lengths of k members. y and z are the principal axes."""

    profile: Profile
    rows: Numbers  #: (k, `Property`)
    A: Numbers
    J: Numbers
    Iy: Numbers
    Iz: Numbers
    Iw: Numbers
    Wy: Numbers  #: elastic
    Wz: Numbers
    Wpl_y: Numbers
    Wpl_z: Numbers
    h: Numbers
    b: Numbers
    tw: Numbers
    tf: Numbers
    r: Numbers
    E: Numbers
    G: Numbers
    fy: Numbers
    fu: Numbers  #: NaN if it is not known
    Ly: Numbers  #: the buckling length about y; 0 if the member is held throughout
    Lz: Numbers
    Llt: Numbers  #: for lateral-torsional and for torsional buckling
    is_truss: Flags

    @classmethod
    def of(cls, profile: Profile, rows: Numbers, members: Numbers) -> Self:
        """From sections (k, `Property`), and (8, k) with the fields from E on."""
        *numbers, is_truss = members
        return cls(profile, rows, *(rows[:, column] for column in _COLUMNS), *numbers, is_truss > 0)  # type: ignore[call-arg]

    def column(self, which: Property) -> Numbers:
        return self.rows[:, which]

    @property
    def squash_load(self) -> Numbers:
        return np.asarray(self.A * self.fy)

    def turned(self) -> Self:
        """A box or a bar with its y and z exchanged, so that a clause on bending serves both axes."""
        inertias = {"Iy": self.Iz, "Iz": self.Iy, "h": self.b, "b": self.h}
        moduli = {"Wy": self.Wz, "Wz": self.Wy, "Wpl_y": self.Wpl_z, "Wpl_z": self.Wpl_y}
        return replace(self, **inertias, **moduli)  # type: ignore[arg-type]


_NAMES = "A", "J", "IY", "IZ", "IW", "WY", "WZ", "WPL_Y", "WPL_Z", "H", "B", "TW", "TF", "R"
_COLUMNS = [Property[name] for name in _NAMES]


@dataclass(frozen=True, eq=False)
class SectionForces:
    """The forces on one cross-section of each member."""

    N: Numbers  #: positive in tension
    Vy: Numbers
    Vz: Numbers
    T: Numbers
    My: Numbers  #: positive where it compresses the side of +z
    Mz: Numbers


@dataclass(frozen=True, eq=False)
class MemberActions:
    """The extremes on one stretch of each member. Moments are those of the segments that it lies in."""

    least_N: Numbers
    greatest_N: Numbers
    sagging: Numbers  #: the greatest My between lateral-torsional restraints, or 0
    hogging: Numbers  #: the greatest −My there, or 0
    My_in_plane: (
        Numbers  #: the greatest |My| between the points that hold the member against buckling about y
    )
    Mz: Numbers  #: the greatest |Mz| between those for z
    factors: dict[str, Numbers]  #: the code's own `moment_factors`

    @property
    def compression(self) -> Numbers:
        return np.asarray(np.maximum(-self.least_N, 0))

    @property
    def tension(self) -> Numbers:
        return np.asarray(np.maximum(self.greatest_N, 0))

    @property
    def My(self) -> Numbers:
        return greater(self.sagging, self.hogging)
