"""A support as stiffnesses in its own axes."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.files.places import Invalid
from explorer.files.values import Entries
from explorer.model import space
from workers.arrays import Flags, Floats
from workers.structure import FREEDOMS
from workers.structure.axes import PARALLEL, default_z, right_handed_axes, unit

AXES_KEYS = ("angle", "x_axis", "z_axis")
_HELD = {"fixed": FREEDOMS, "pinned": FREEDOMS[:3], "free": ()}


@dataclass(frozen=True, eq=False)
class Support:
    """The restraints and springs of one node."""

    stiffness: Floats  #: (6,) 0 free, inf fixed; 0 in the freedoms that are not active
    axes: Floats  #: (3, 3) as rows

    def suits(self, axes: Floats) -> bool:
        """Whether the same stiffnesses in other axes are the same support."""
        mixed = np.abs(self.axes @ axes.T) > space.ROUND_OFF
        return not any((mixed & (part[:, None] != part)).any() for part in self.stiffness.reshape(2, 3))


def read_support(entry: Any, active: Flags) -> Support:
    """The support of an entry that the schema has cleaned."""
    if not isinstance(entry, dict):
        held = space.mask(_HELD[entry] if isinstance(entry, str) else entry)
        return Support(np.where(held & active, np.inf, 0.0), np.eye(3))
    words = {"fixed": np.inf, "free": 0.0}
    restraints = [entry.get(name, 0.0) for name in FREEDOMS]
    stiffness = np.array([words.get(restraint, restraint) for restraint in restraints])
    return Support(np.where(active, stiffness, 0.0), _axes(entry, active))


def is_skew(axes: Floats) -> Flags:
    """(...,) whether axes (..., 3, 3) differ from the global ones."""
    return np.asarray((axes != np.eye(3)).any(axis=(-2, -1)))


def _axes(entry: Entries, active: Flags) -> Floats:
    given = [key for key in AXES_KEYS if key in entry]
    if not given:
        return np.eye(3)
    if "angle" in entry:
        if len(given) > 1:
            raise Invalid("give the axes by 'angle' or by vectors, not both", "angle")
        turn = math.radians(entry["angle"])
        entry = {"x_axis": [math.cos(turn), math.sin(turn), 0.0]}
    vectors = {key: unit(np.array([entry[key]])) for key in AXES_KEYS[1:] if key in entry}
    if "x_axis" in vectors:
        x = vectors["x_axis"]
    else:
        z = vectors["z_axis"]
        near = np.eye(3)[[int(np.hypot(z[0, 1], z[0, 2]) < PARALLEL)]]
        x = unit(near - (near @ z.T) * z)
    (axes,), undefined = right_handed_axes(x, vectors.get("z_axis", default_z(x, PARALLEL)))
    if undefined[0]:
        raise Invalid("the vectors of a support's axes must be neither zero nor parallel", given[-1])
    apart = np.any([part[:, None] != part for part in active.reshape(2, 3)], axis=0)
    if (np.abs(axes[apart]) > space.ROUND_OFF).any():
        raise Invalid("these axes mix a freedom of the model with one that it does not have", given[0])
    return np.where(apart | (np.abs(axes) < space.ZERO_COSINE), 0.0, axes)
