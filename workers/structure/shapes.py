"""Section properties from dimensions.

The depth h lies along local z, so Iy is the strong axis. Corners are sharp. The formulas are analytic
in the dimensions, so that a complex step gives their derivatives.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from workers.arrays import Flags, Floats, Numbers
from workers.structure.sections import Property

#: Σ 1/n⁵ over the odd n, which is 31/32 · ζ(5).
_ODD_FIFTH_POWERS = 1.0045237627951396


@dataclass(frozen=True)
class Shape:
    """A family of doubly symmetric sections."""

    dimensions: tuple[str, ...]
    #: From the dimensions to A, J, Iy, Iz, the depth and the width.
    formula: Callable[..., tuple[Numbers, ...]]
    #: Whether the walls fit. It is linear, so it holds on a box of dimensions if it does at the corners.
    fits: Callable[..., Flags | bool] = lambda *_: True
    rule: str = "positive dimensions"  #: `fits` in words
    circular: bool = False

    def properties(self, dims: Numbers) -> Numbers:
        """(k, 9) by `Property`, from (k, dimensions). Shear areas are NaN: no shear deformation."""
        area, torsion, iy, iz, depth, width = self.formula(*dims.T)
        rows = np.full((len(dims), len(Property)), np.nan, dtype=np.result_type(dims, float))
        rows[:, Property.A] = area
        rows[:, Property.J] = torsion
        rows[:, Property.IY] = iy
        rows[:, Property.IZ] = iz
        rows[:, Property.WY] = 2 * iy / depth
        rows[:, Property.WZ] = 2 * iz / width
        rows[:, Property.ROUND] = self.circular
        return rows

    def valid(self, dims: Floats) -> Flags:
        """(k,) whether each row of (k, dimensions) is a section that can exist."""
        return np.asarray((dims > 0).all(axis=1) & self.fits(*dims.T))


def _chs(d: Numbers, t: Numbers) -> tuple[Numbers, ...]:
    area = np.pi * t * (d - t)
    inertia = area * ((d - t) ** 2 + t**2) / 8
    return area, 2 * inertia, inertia, inertia, d, d


def _circle(d: Numbers) -> tuple[Numbers, ...]:
    return _chs(d, d / 2)


def _rect(b: Numbers, h: Numbers) -> tuple[Numbers, ...]:
    upright = h.real >= b.real
    long, short = np.where(upright, h, b), np.where(upright, b, h)
    # Saint-Venant's series Σ tanh(nπ·long/2·short)/n⁵, summed as its quickly vanishing distance from Σ 1/n⁵.
    n = np.arange(1.0, 11.0, 2.0)[:, None]
    decay = np.exp(-n * np.pi * long / short)
    series = _ODD_FIFTH_POWERS - (2 * decay / (1 + decay) / n**5).sum(axis=0)
    torsion = long * short**3 / 3 * (1 - 192 / np.pi**5 * short / long * series)
    return b * h, torsion, b * h**3 / 12, h * b**3 / 12, h, b


def _rhs(b: Numbers, h: Numbers, t: Numbers) -> tuple[Numbers, ...]:
    inner_b, inner_h = b - 2 * t, h - 2 * t
    perimeter = 2 * (b + h - 2 * t)
    torsion = 4 * t * ((b - t) * (h - t)) ** 2 / perimeter  # Bredt, on the wall's centre line
    iy = (b * h**3 - inner_b * inner_h**3) / 12
    iz = (h * b**3 - inner_h * inner_b**3) / 12
    return t * perimeter, torsion, iy, iz, h, b


def _i(b: Numbers, h: Numbers, tw: Numbers, tf: Numbers) -> tuple[Numbers, ...]:
    web = h - 2 * tf
    torsion = (2 * b * tf**3 + web * tw**3) / 3  # three thin plates
    iy = (b * h**3 - (b - tw) * web**3) / 12
    iz = (2 * tf * b**3 + web * tw**3) / 12
    return 2 * b * tf + web * tw, torsion, iy, iz, h, b


SHAPES: dict[str, Shape] = {
    "chs": Shape(("d", "t"), _chs, lambda d, t: 2 * t <= d, "2t ≤ d", circular=True),
    "circle": Shape(("d",), _circle, circular=True),
    "rect": Shape(("b", "h"), _rect),
    "rhs": Shape(("b", "h", "t"), _rhs, lambda b, h, t: (2 * t < b) & (2 * t < h), "2t < b and 2t < h"),
    "i": Shape(
        ("b", "h", "tw", "tf"), _i, lambda b, h, tw, tf: (tw <= b) & (2 * tf < h), "tw ≤ b and 2tf < h"
    ),
}

#: The columns of `Sections.dimensions`.
MOST_DIMENSIONS = max(len(shape.dimensions) for shape in SHAPES.values())
