"""The shapes that a section can be given by, and their rows of properties."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from workers.arrays import Flags, Floats, Numbers
from workers.structure import outlines
from workers.structure.principal import set_elastic_moduli
from workers.structure.sections import Profile, Property, blank_section

#: The column of a section's row that holds each dimension.
DIMENSION_COLUMNS = {
    "b": Property.B,
    "h": Property.H,
    "d": Property.H,
    "t": Property.TW,
    "tw": Property.TW,
    "tf": Property.TF,
}
#: A radius may exceed its room by round-off, as when it is half of a tube's width in another unit.
_SNUG = 1 + 1e-9


def section_rows(known: outlines.Known, profile: Profile) -> Numbers:
    """The rows (k, `Property`) of an outline. Shear areas are NaN: no shear deformation."""
    area = np.asarray(known[Property.A])
    rows = np.empty((len(area), len(Property)), np.result_type(area, float), order="F")
    rows[:] = _BEFORE_OUTLINE
    columns = rows.T
    columns[Property.PROFILE] = profile
    columns[Property.A_NOMINAL] = area
    for column, values in known.items():
        columns[column] = values
    if Property.WY not in known:
        set_elastic_moduli(rows)
    return rows


_BEFORE_OUTLINE = blank_section()
_BEFORE_OUTLINE[[Property.R, Property.IW, Property.Y0, Property.Z0]] = 0


@dataclass(frozen=True)
class Shape:
    """A family of sections."""

    dimensions: tuple[str, ...]
    #: From the dimensions, and then the radius if it has one.
    outline: Callable[..., outlines.Known]
    #: The profile for each way to make it. The first is the default, with which no code is more lenient.
    profiles: dict[str, Profile] = field(hash=False)
    #: Whether the walls fit. It is linear, so it holds on a box of dimensions if it does at the corners.
    fits: Callable[..., Flags | bool] = lambda *_: True
    rule: str = "positive dimensions"  #: `fits` in words
    #: The largest root or corner radius that the dimensions leave room for, if it can have one.
    room: Callable[..., Floats] | None = None

    def properties(self, dims: Numbers, radius: Numbers | float = 0.0) -> Numbers:
        """The rows (k, `Property`) of sections with dimensions (k, dimensions)."""
        radii = [np.zeros(len(dims)) + radius] if self.room else []
        return section_rows(self.outline(*dims.T, *radii), next(iter(self.profiles.values())))

    def valid(self, dims: Floats) -> Flags:
        """(k,) whether each row of (k, dimensions) is a section that can exist."""
        return np.asarray((dims > 0).all(axis=1) & self.fits(*dims.T))

    def holds_radius(self, dims: Floats, radius: Floats | float) -> Flags:
        """(k,) whether there is room for the radius."""
        return np.asarray(radius <= (self.room(*dims.T) * _SNUG if self.room else np.zeros(len(dims))))


_PLATES = ("b", "h", "tw", "tf")

SHAPES: dict[str, Shape] = {
    "chs": Shape(
        ("d", "t"),
        outlines.circular_hollow,
        {"cold": Profile.COLD_CHS, "hot": Profile.HOT_CHS},
        lambda d, t: 2 * t <= d,
        "2t ≤ d",
    ),
    "circle": Shape(("d",), outlines.circle, {"rolled": Profile.ROD}),
    "rect": Shape(("b", "h"), outlines.solid_rectangle, {"rolled": Profile.FLAT}),
    "rhs": Shape(
        ("b", "h", "t"),
        outlines.rectangular_hollow,
        {"cold": Profile.COLD_RHS, "hot": Profile.HOT_RHS},
        lambda b, h, t: (2 * t < b) & (2 * t < h),
        "2t < b and 2t < h",
        lambda b, h, t: np.minimum(b, h) / 2,
    ),
    "i": Shape(
        _PLATES,
        outlines.i_section,
        {"welded": Profile.WELDED_I, "rolled": Profile.ROLLED_I},
        lambda b, h, tw, tf: (tw <= b) & (2 * tf < h),
        "tw ≤ b and 2tf < h",
        lambda b, h, tw, tf: np.minimum(b - tw, h - 2 * tf) / 2,
    ),
    "channel": Shape(
        _PLATES,
        outlines.channel,
        {"rolled": Profile.CHANNEL},
        lambda b, h, tw, tf: (tw < b) & (2 * tf < h),
        "tw < b and 2tf < h",
        lambda b, h, tw, tf: np.minimum(b - tw, h / 2 - tf),
    ),
    "angle": Shape(
        ("b", "h", "t"),
        outlines.angle,
        {"rolled": Profile.ANGLE},
        lambda b, h, t: (t < b) & (t < h),
        "t < b and t < h",
        lambda b, h, t: np.minimum(b, h) - t,
    ),
    "tee": Shape(
        _PLATES,
        outlines.tee,
        {"rolled": Profile.TEE},
        lambda b, h, tw, tf: (tw < b) & (tf < h),
        "tw < b and tf < h",
        lambda b, h, tw, tf: np.minimum((b - tw) / 2, h - tf),
    ),
}

#: The shape of each profile, and the way in which it is made.
SHAPE_OF = {
    profile: (name, made) for name, shape in SHAPES.items() for made, profile in shape.profiles.items()
}
#: The columns of `Sections.dimensions`.
MOST_DIMENSIONS = max(len(shape.dimensions) for shape in SHAPES.values())
