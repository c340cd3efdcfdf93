"""The area integrals of a section that is made up of rectangles and fillets.

All is analytic in the dimensions, which are arrays (k,), so that a complex step gives the derivatives.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workers.arrays import Numbers

#: A fillet is what a quarter circle leaves of its square. These are its integrals for a radius of 1,
#: in coordinates that start at its corner: of 1, of y, of y² and of yz.
FILLET_AREA = 1 - np.pi / 4
FILLET_FIRST = 5 / 6 - np.pi / 4
FILLET_SECOND = 1 - 5 * np.pi / 16
_FILLET_PRODUCT = 19 / 24 - np.pi / 4


@dataclass(frozen=True, eq=False)
class Patch:
    """A part of a section. One that is cut away has a negative area and negative second moments."""

    area: Numbers
    y: Numbers  #: of its centroid
    z: Numbers
    iy: Numbers  #: about its centroid
    iz: Numbers
    iyz: Numbers


def rectangle(left: Numbers, right: Numbers, bottom: Numbers, top: Numbers) -> Patch:
    width = right - left
    depth = top - bottom
    area = width * depth
    centre = (left + right) / 2, (bottom + top) / 2
    return Patch(area, *centre, area * depth**2 / 12, area * width**2 / 12, 0 * area)


def fillet(y: Numbers, z: Numbers, r: Numbers, along_y: int, along_z: int, sign: int = 1) -> Patch:
    """A fillet that reaches from its corner (y, z) in the directions ±1. With `sign` -1 it is cut away."""
    offset = FILLET_FIRST / FILLET_AREA * r
    shift = FILLET_FIRST**2 / FILLET_AREA
    second = sign * (FILLET_SECOND - shift) * r**4
    product = sign * along_y * along_z * (_FILLET_PRODUCT - shift) * r**4
    centre = y + along_y * offset, z + along_z * offset
    return Patch(sign * FILLET_AREA * r**2, *centre, second, second, product)


def joined(patches: Sequence[Patch]) -> Patch:
    """The whole section, by the parallel axis theorem."""
    area, y, z, iy, iz, iyz = _stacked(patches)
    total = area.sum(axis=0)
    centre_y = (area * y).sum(axis=0) / total
    centre_z = (area * z).sum(axis=0) / total
    y = y - centre_y
    z = z - centre_z
    return Patch(
        area=total,
        y=centre_y,
        z=centre_z,
        iy=(iy + area * z**2).sum(axis=0),
        iz=(iz + area * y**2).sum(axis=0),
        iyz=(iyz + area * y * z).sum(axis=0),
    )


def plastic_moduli(patches: Sequence[Patch]) -> tuple[Numbers, Numbers]:
    """The plastic moduli about y and z. A fillet counts as the rectangle that has its area and moments."""
    area, y, z, iy, iz, _ = _stacked(patches)
    return _plastic_modulus(area, z, iy), _plastic_modulus(area, y, iz)


def _stacked(patches: Sequence[Patch]) -> Numbers:
    """The fields of p patches, as (fields, p, k)."""
    return np.array([list(vars(patch).values()) for patch in patches]).swapaxes(0, 1)


def _plastic_modulus(area: Numbers, centre: Numbers, inertia: Numbers) -> Numbers:
    """∫ |x − c| dA over rectangles (p, k), where c halves the area.

    The integral is stationary in c, so c needs no complex step.
    """
    exists = area.real != 0
    half = np.sqrt(np.where(exists, 3 * inertia, 1) / np.where(exists, area, 1))
    low = (centre - half).real
    edges = np.sort(np.concatenate([low, (centre + half).real]), axis=0)
    below = (area.real * np.clip((edges[:, None] - low) / (2 * half.real), 0, 1)).sum(axis=1)
    excess = below - area.real.sum(axis=0) / 2
    after = (excess >= 0).argmax(axis=0), np.arange(area.shape[1])
    before = after[0] - 1, after[1]
    share = excess[before] / (excess[before] - excess[after])
    distance = centre - (edges[before] + share * (edges[after] - edges[before]))
    is_cut = abs(distance.real) < half.real
    arm = np.where(is_cut, (distance**2 + half**2) / (2 * half), distance * np.sign(distance.real))
    return np.asarray((area * arm).sum(axis=0))
