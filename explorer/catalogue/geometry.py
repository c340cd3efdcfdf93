"""The rows of metric sections, computed from their dimensions in mm with their rounded corners."""

from itertools import pairwise

import numpy as np

from workers.arrays import Floats
from workers.structure import Profile, Property, outlines
from workers.structure.plates import fillet, rectangle
from workers.structure.shapes import section_rows

#: The strips that stand for a tapered flange. More change no property by 0.1 %.
_STRIPS = 12
#: A UPN up to this depth has flanges that slope by 8 %, and a deeper one by 5 %.
_STEEP_UPN = 300


def rolled_i(h: float, b: float, tw: float, tf: float, r: float) -> Floats:
    """An I section with parallel flanges and root radius r."""
    return _row(outlines.i_section(*_arrays(b, h, tw, tf, r)), Profile.ROLLED_I)


def channel(h: float, b: float, tw: float, tf: float, r: float, toe: float) -> Floats:
    """A channel with parallel flanges or, if it has a toe radius, with the tapered ones of a UPN."""
    known = outlines.channel(*_arrays(b, h, tw, tf, r))
    if toe:
        tapered = _tapered_channel(h, b, tw, tf, r, toe)
        # Warping stiffness is the flanges' stiffness in their own plane, so it falls as Iz does.
        known[Property.IW] = known[Property.IW] * tapered[Property.IZ] / known[Property.IZ]
        known |= tapered
    return _row(known, Profile.CHANNEL)


def angle(h: float, b: float, t: float, r: float, toe: float) -> Floats:
    return _row(outlines.angle(*_arrays(b, h, t, r, toe)), Profile.ANGLE)


def circular_hollow(d: float, t: float, is_cold: bool) -> Floats:
    return _row(outlines.circular_hollow(*_arrays(d, t)), Profile.COLD_CHS if is_cold else Profile.HOT_CHS)


def corner_radii(t: float, is_cold: bool) -> tuple[float, float]:
    """The outer and inner radii with which a rectangular tube's properties are tabulated."""
    if not is_cold:
        return 1.5 * t, t
    outer = (2 if t <= 6 else 2.5 if t <= 10 else 3) * t
    return outer, outer - t


def rectangular_hollow(h: float, b: float, t: float, is_cold: bool) -> Floats:
    known = outlines.rectangular_hollow(*_arrays(b, h, t, *corner_radii(t, is_cold)))
    return _row(known, Profile.COLD_RHS if is_cold else Profile.HOT_RHS)


def _tapered_channel(h: float, b: float, tw: float, tf: float, r: float, toe: float) -> outlines.Known:
    slope, gauge = (0.08, b / 2) if h <= _STEEP_UPN else (0.05, (b + tw) / 2)

    def thickness(y: float) -> float:
        return tf + slope * (gauge - y)

    patches = [rectangle(*_arrays(0, tw, 0, h))]
    for left, right in pairwise(np.linspace(tw, b, _STRIPS + 1)):
        t = thickness((left + right) / 2)
        patches += [rectangle(*_arrays(left, right, 0, t)), rectangle(*_arrays(left, right, h - t, h))]
    # The slope opens each corner, whose fillet is then as large as a smaller one in a right angle.
    half_turn = (np.pi / 2 - np.arctan(slope)) / 2
    shrink = np.sqrt((np.tan(half_turn) - half_turn) / (1 - np.pi / 4))
    for face, inwards in ((0, 1), (h, -1)):
        root = _arrays(tw, face + inwards * thickness(tw), r * shrink)
        tip = _arrays(b, face + inwards * thickness(b), toe * shrink)
        patches.append(fillet(root[0], root[1], root[2], 1, inwards))
        patches.append(fillet(tip[0], tip[1], tip[2], -1, -inwards, sign=-1))
    return outlines.open_section(patches, *_arrays(b, h, tw, tf, r))[1]


def _arrays(*sizes: float) -> Floats:
    return np.array(sizes, float)[:, None]


def _row(known: outlines.Known, profile: Profile) -> Floats:
    return np.asarray(section_rows(known, profile)[0])
