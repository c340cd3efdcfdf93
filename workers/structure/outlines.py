"""The properties of each outline, from dimensions (k,). They are analytic, for the complex step.

The depth h lies along z. An open section's J is the sum of its thin plates' if its corners are sharp.
With a root radius r, the free edges carry less, and each junction more by the largest circle that fits in it.
"""

from typing import TypeAlias

import numpy as np

from workers.arrays import Numbers
from workers.structure import plates
from workers.structure.plates import Patch, fillet, rectangle
from workers.structure.principal import in_turned_axes, principal_axes
from workers.structure.sections import Property

#: Some columns of k sections' rows.
Known: TypeAlias = dict[Property, Numbers | float]

#: Σ 1/n⁵ over the odd n, which is 31/32 · ζ(5).
_ODD_FIFTH_POWERS = 1.0045237627951396
#: What J loses at a free edge of a plate, per t⁴.
_FREE_EDGE = 0.105


def circular_hollow(d: Numbers, t: Numbers) -> Known:
    area = np.pi * t * (d - t)
    inertia = area * ((d - t) ** 2 + t**2) / 8
    plastic = t * (d - t) ** 2 + t**3 / 3
    return _doubly_symmetric(d, d, inertia, inertia, plastic, plastic) | {
        Property.A: area,
        Property.J: 2 * inertia,
        Property.ROUND: 1.0,
        Property.TW: t,
        Property.TF: t,
    }


def circle(d: Numbers) -> Known:
    return circular_hollow(d, d / 2) | {Property.TW: np.nan, Property.TF: np.nan}


def solid_rectangle(b: Numbers, h: Numbers) -> Known:
    upright = h.real >= b.real
    long, short = np.where(upright, h, b), np.where(upright, b, h)
    # Saint-Venant's series Σ tanh(nπ·long/2·short)/n⁵, summed as its quickly vanishing distance from Σ 1/n⁵.
    n = np.arange(1.0, 11.0, 2.0)[:, None]
    decay = np.exp(-n * np.pi * long / short)
    series = _ODD_FIFTH_POWERS - (2 * decay / (1 + decay) / n**5).sum(axis=0)
    torsion = long * short**3 / 3 * (1 - 192 / np.pi**5 * short / long * series)
    known = _doubly_symmetric(b, h, b * h**3 / 12, h * b**3 / 12, b * h**2 / 4, h * b**2 / 4)
    return known | {Property.A: b * h, Property.J: torsion}


def rectangular_hollow(b: Numbers, h: Numbers, t: Numbers, r: Numbers, inner: Numbers | None = None) -> Known:
    """A tube with the corner radius r outside. That inside is concentric unless it is given."""
    if inner is None:
        inner = np.where(r.real > t.real, r - t, 0)
    area, plastic_y, iy = _rounded(b, h, r) - _rounded(b - 2 * t, h - 2 * t, inner)
    _, plastic_z, iz = _rounded(h, b, r) - _rounded(h - 2 * t, b - 2 * t, inner)
    radius = (r + inner) / 2  # of the wall's centre line
    perimeter = 2 * (b + h - 2 * t) - 2 * radius * (4 - np.pi)
    enclosed = (b - t) * (h - t) - radius**2 * (4 - np.pi)
    bredt = 4 * t * enclosed**2 / perimeter
    is_sharp = r.real == 0
    return _doubly_symmetric(b, h, iy, iz, plastic_y, plastic_z) | {
        Property.A: np.where(is_sharp, t * perimeter, area),
        Property.J: np.where(is_sharp, bredt, bredt + t**3 * perimeter / 3),
        Property.TW: t,
        Property.TF: t,
        Property.R: r,
    }


def i_section(b: Numbers, h: Numbers, tw: Numbers, tf: Numbers, r: Numbers) -> Known:
    web = h - 2 * tf
    area, first_y, second_y = _four_fillets(r, web / 2, -1)
    _, first_z, second_z = _four_fillets(r, tw / 2, 1)
    iy = (b * h**3 - (b - tw) * web**3) / 12 + second_y
    iz = (2 * tf * b**3 + web * tw**3) / 12 + second_z
    plastic_y = b * tf * (h - tf) + tw * web**2 / 4 + first_y
    plastic_z = tf * b**2 / 2 + web * tw**2 / 4 + first_z
    rolled = 2 * _tee_junction(tw, tf, r) - 4 * _FREE_EDGE * tf**4
    return _doubly_symmetric(b, h, iy, iz, plastic_y, plastic_z) | {
        Property.A: 2 * b * tf + web * tw + area,
        Property.J: (2 * b * tf**3 + web * tw**3) / 3 + rolled * (r.real > 0),
        Property.IW: tf * b**3 * (h - tf) ** 2 / 24,
        Property.TW: tw,
        Property.TF: tf,
        Property.R: r,
    }


def channel(b: Numbers, h: Numbers, tw: Numbers, tf: Numbers, r: Numbers) -> Known:
    """A channel with parallel flanges, which point along +y."""
    zero = 0 * h
    flanges = rectangle(tw, b, zero, tf), rectangle(tw, b, h - tf, h)
    roots = fillet(tw, tf, r, 1, 1), fillet(tw, h - tf, r, 1, -1)
    whole, known = open_section([rectangle(zero, tw, zero, h), *flanges, *roots], b, h, tw, tf, r)
    width = b - tw / 2
    depth = h - tf
    flange = width * tf
    web = depth * tw
    rolled = 2 * _corner_junction(tw, tf, r) - 4 * _FREE_EDGE * tf**4
    return known | {
        Property.J: (2 * b * tf**3 + (h - 2 * tf) * tw**3) / 3 + rolled * (r.real > 0),
        Property.IW: flange * (width * depth) ** 2 / 12 * (3 * flange + 2 * web) / (6 * flange + web),
        Property.Y0: tw / 2 - 3 * width * flange / (6 * flange + web) - whole.y,
    }


def tee(b: Numbers, h: Numbers, tw: Numbers, tf: Numbers, r: Numbers) -> Known:
    """A tee with its flange on the side of +z."""
    zero = 0 * h
    left = (b - tw) / 2
    roots = fillet(left, -tf, r, -1, -1), fillet(b - left, -tf, r, 1, -1)
    patches = [rectangle(zero, b, -tf, zero), rectangle(left, b - left, -h, -tf), *roots]
    whole, known = open_section(patches, b, h, tw, tf, r)
    rolled = _tee_junction(tw, tf, r) - _FREE_EDGE * (2 * tf**4 + tw**4)
    return known | {
        Property.J: (b * tf**3 + (h - tf) * tw**3) / 3 + rolled * (r.real > 0),
        Property.IW: ((b * tf) ** 3 / 4 + ((h - tf / 2) * tw) ** 3) / 36,
        Property.CZ: -whole.z,
        Property.Z0: -tf / 2 - whole.z,
    }


def angle(b: Numbers, h: Numbers, t: Numbers, r: Numbers, toe: Numbers | None = None) -> Known:
    """An angle whose legs point along +y and +z from its heel, with the radius `toe` inside their tips."""
    zero = 0 * h
    patches = [rectangle(zero, t, zero, h), rectangle(t, b, zero, t), fillet(t, t, r, 1, 1)]
    if toe is not None:
        patches += [fillet(t, h, toe, -1, -1, sign=-1), fillet(b, t, toe, -1, -1, sign=-1)]
    whole, known = open_section(patches, b, h, t, t, r)
    major, minor, turn = principal_axes(whole.iy, whole.iz, whole.iyz)
    y0, z0 = in_turned_axes(t / 2 - whole.y, t / 2 - whole.z, turn)
    rolled = _corner_junction(t, t, r) - 2 * _FREE_EDGE * t**4
    return known | {
        Property.IY: major,
        Property.IZ: minor,
        Property.TURN: turn,
        Property.J: (b + h - t) * t**3 / 3 + rolled * (r.real > 0),
        Property.IW: t**3 * ((b - t / 2) ** 3 + (h - t / 2) ** 3) / 36,
        Property.Y0: y0,
        Property.Z0: z0,
    }


def _doubly_symmetric(
    b: Numbers, h: Numbers, iy: Numbers, iz: Numbers, plastic_y: Numbers, plastic_z: Numbers
) -> Known:
    return {
        Property.IY: iy,
        Property.IZ: iz,
        Property.WY: 2 * iy / h,
        Property.WZ: 2 * iz / b,
        Property.WPL_Y: plastic_y,
        Property.WPL_Z: plastic_z,
        Property.H: h,
        Property.B: b,
        Property.CY: b / 2,
        Property.CZ: h / 2,
    }


def open_section(
    patches: list[Patch], b: Numbers, h: Numbers, tw: Numbers, tf: Numbers, r: Numbers
) -> tuple[Patch, Known]:
    """The whole of an open section, and all that follows from its patches alone."""
    whole = plates.joined(patches)
    plastic_y, plastic_z = plates.plastic_moduli(patches)
    return whole, {
        Property.A: whole.area,
        Property.IY: whole.iy,
        Property.IZ: whole.iz,
        Property.WPL_Y: plastic_y,
        Property.WPL_Z: plastic_z,
        Property.CY: whole.y,
        Property.CZ: whole.z,
        Property.H: h,
        Property.B: b,
        Property.TW: tw,
        Property.TF: tf,
        Property.R: r,
    }


def _four_fillets(r: Numbers, edge: Numbers, side: int) -> tuple[Numbers, Numbers, Numbers]:
    """The area, ∫ |x| dA and ∫ x² dA of fillets with corners at x = ±`edge`. `side` is -1 for inwards."""
    area = 4 * (plates.FILLET_AREA * r**2)
    first = 4 * side * plates.FILLET_FIRST * r**3
    return area, area * edge + first, area * edge**2 + 2 * first * edge + 4 * plates.FILLET_SECOND * r**4


def _rounded(width: Numbers, depth: Numbers, r: Numbers) -> Numbers:
    """The area, plastic modulus and second moment (3, k) of a solid rectangle with rounded corners."""
    area, first, second = _four_fillets(r, depth / 2, -1)
    return np.array([depth * width - area, width * depth**2 / 4 - first, width * depth**3 / 12 - second])


def _tee_junction(tw: Numbers, tf: Numbers, r: Numbers) -> Numbers:
    """What J gains where a web meets the middle of a flange."""
    diameter = ((r + tw / 2) ** 2 + (r + tf) ** 2 - r**2) / (2 * r + tf)
    ratio = np.where(tw.real < tf.real, tw / tf, tf / tw)
    return np.asarray(ratio * (0.145 + 0.1 * r / tf) * diameter**4)


def _corner_junction(tw: Numbers, tf: Numbers, r: Numbers) -> Numbers:
    """What J gains where two plates meet at their edges, by El Darwish and Johnston's fit."""
    diameter = 2 * (3 * r + tw + tf - np.sqrt(2 * (2 * r + tw) * (2 * r + tf)))
    ratio = tw / tf
    factor = -0.0908 + 0.2621 * ratio - 0.0945 * ratio**2 + (0.1231 - 0.0752 * ratio) * r / tf
    return np.asarray(factor * (factor.real > 0) * diameter**4)
