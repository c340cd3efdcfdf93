"""Ratios that a member cannot exceed, from bounds on its forces. They let most checks be passed over."""

import math
from dataclasses import dataclass

from workers.arrays import Floats
from workers.inner_kernels import inner_kernel, outer_kernel

#: What is left of a resistance that other actions have used up, so that every ratio stays finite.
LEAST_LEFT = 0.01
#: Torsion below this share of its resistance is not added to the ratio of stability.
MINOR_TORSION = 0.2


@dataclass(frozen=True, eq=False)
class UnitRatios:
    """The greatest ratios (k,) per unit of each force, whatever the class and the moment diagram.

    A code that gives them promises that its checks keep within the sums of `fill_ceilings`.
    """

    pulled: Floats  #: in `member`
    pushed: Floats
    bent_y: Floats
    bent_z: Floats
    Vy: Floats
    Vz: Floats
    T: Floats
    #: Compression, with the ratio n, may multiply that of a moment by 1 + growth · n.
    growth_y: Floats | float = 0.0
    growth_z: Floats | float = 0.0
    section_pulled: Floats | float = 0.0  #: in `cross_section`
    section_pushed: Floats | float = 0.0
    section_y: Floats | float = 0.0
    section_z: Floats | float = 0.0
    flanges: Floats | float = 0.0  #: the least share of those resistances that a high Vz leaves
    least: Floats | float = 0.0  #: a ratio that it may have under any force


@inner_kernel
def _left_by(shear: float) -> float:
    return 1 - min(max(2 * shear - 1, 0.0), 1.0) ** 2


@outer_kernel
def fill_ceilings(bounds: Floats, unit: Floats, out: Floats) -> None:
    """Fill `out` (2, cases, k) for cross-sections and for stability.

    `bounds` (7, cases, k) has the greatest compression, tension, Vy, Vz, T, My and Mz, and `unit` (k, 15)
    the fields of `UnitRatios`.
    """
    for case in range(bounds.shape[1]):
        for i in range(bounds.shape[2]):
            pushed, pulled = bounds[0, case, i], bounds[1, case, i]
            about_y, about_z = bounds[5, case, i], bounds[6, case, i]
            n = pushed * unit[i, 1]
            stability = max(n, pulled * unit[i, 0])
            stability += (1 + unit[i, 7] * min(n, 1.0)) * about_y * unit[i, 2]
            stability += (1 + unit[i, 8] * min(n, 1.0)) * about_z * unit[i, 3]

            twist = bounds[4, case, i] * unit[i, 6]
            by_torque = 1 + 1.25 * min(twist, 1.0)
            along_y = bounds[2, case, i] * unit[i, 4] * by_torque + twist
            shear = along_y + bounds[3, case, i] * unit[i, 5] * by_torque
            left = _left_by(shear) + (_left_by(along_y) - _left_by(shear)) * unit[i, 13]
            left = max(left * math.sqrt(1 - min(twist, 1.0) ** 2), LEAST_LEFT)
            normal = max(pulled * unit[i, 9], pushed * unit[i, 10])
            normal += about_y * unit[i, 11] + about_z * unit[i, 12]
            section = max(normal / left, shear, stability + shear**2 if twist > MINOR_TORSION else 0.0)
            out[0, case, i] = max(unit[i, 14], section)
            out[1, case, i] = max(unit[i, 14], stability)
