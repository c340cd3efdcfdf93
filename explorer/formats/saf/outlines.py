"""Parametric and general sections: a native shape where there is one, or else the properties of polygons."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from explorer.files.places import fold
from explorer.files.values import Entries
from workers.arrays import Floats

#: The parametric shapes that are native ones, with the native name of each parameter; _ is not used.
NATIVE_SHAPES = {
    "Circle": ("circle", "d"),
    "Rectangle": ("rect", "h b"),
    "Pipe": ("chs", "d t"),
    "Tube": ("rhs", "h b t r _"),
    "I rolled": ("i", "h b tf tw r"),
    "Angle": ("angle", "h b t r _"),
    "Channel": ("channel", "h b tf tw r"),
    "T tee": ("tee", "h b tf tw r"),
    "T section": ("tee", "h b tf tw"),
}
#: The number of parameters of the other shapes that can be drawn.
_COUNTS = {
    "isection": 6,
    "irolledasymmetric": 7,
    "lsection": 4,
    "lsectionopposite": 4,
    "trapezoid": 3,
    "oval": 2,
}
#: An oval's polygon has so many corners, which puts its second moments within 0.01 %.
_OVAL_CORNERS = 720
#: A product of inertia below this share of the second moments is round-off.
_ROUND_OFF = 1e-6


@dataclass(frozen=True)
class Outline:
    """A section as it is drawn."""

    entries: Entries
    #: (2, 2) the least and the greatest y and z from the centroid, where `entries` has no shape.
    extent: Floats | None = None
    is_mirrored: bool = False


def parametric(shape: str, sizes: Sequence[float]) -> Outline | None:
    """None for a shape that is not known. Raises `ValueError` for the wrong number of parameters."""
    key = fold(shape)
    native = {fold(title): entry for title, entry in NATIVE_SHAPES.items()}.get(key)
    if native is None and key not in _COUNTS:
        return None
    names = native[1].split() if native else []
    most = len(names) or _COUNTS[key]
    least = most - sum(name in "r_" for name in names)
    if not least <= len(sizes) <= most or min(sizes) < 0:
        raise ValueError(f"needs {most} parameters, none of them negative, for the shape {shape!r}")
    if native:
        given = {name: size for name, size in zip(names, sizes, strict=False) if name != "_"}
        given = {name: size for name, size in given.items() if size or name != "r"}
        return Outline({"shape": native[0], **given, **({"made": "rolled"} if key == "irolled" else {})})
    if key == "irolledasymmetric":
        h, web, top, bottom, t_top, t_bottom, _ = sizes
        return _i_section(h, top, bottom, t_bottom, t_top, web)
    if key == "isection":
        return _i_section(*sizes)
    h, b, *rest = sizes
    if key == "oval":
        angles = np.linspace(0, 2 * math.pi, _OVAL_CORNERS, endpoint=False)
        oval = polygons([np.column_stack([b * np.cos(angles), h * np.sin(angles)]) / 2])
        return Outline(oval.entries | {"J": math.pi * (h * b) ** 3 / (16 * (h**2 + b**2))}, oval.extent)
    if key == "trapezoid":
        return polygons([np.array([[-rest[0], 0], [rest[0], 0], [b, 2 * h], [-b, 2 * h]]) / 2])
    flat, upright = rest
    is_mirrored = key == "lsectionopposite"
    if flat == upright:
        return Outline({"shape": "angle", "h": h, "b": b, "t": flat}, is_mirrored=is_mirrored)
    legs = polygons([np.array([[0, 0], [b, 0], [b, flat], [upright, flat], [upright, h], [0, h]])])
    torsion = _plates((b, flat), (h - flat, upright))
    return Outline(legs.entries | {"J": torsion}, legs.extent, is_mirrored)


def _i_section(h: float, top: float, bottom: float, t_bottom: float, t_top: float, web: float) -> Outline:
    if top == bottom and t_top == t_bottom:
        return Outline({"shape": "i", "h": h, "b": top, "tw": web, "tf": t_top})
    widths = np.repeat([bottom, web, top], 2) / 2
    side = np.column_stack([widths, [0, t_bottom, t_bottom, h - t_top, h - t_top, h]])
    drawn = polygons([np.vstack([side, side[::-1] * [-1, 1]])])
    torsion = _plates((top, t_top), (bottom, t_bottom), (h - t_top - t_bottom, web))
    return Outline(drawn.entries | {"J": torsion}, drawn.extent)


def _plates(*plates: tuple[float, float]) -> float:
    """The torsion constant of an open section, as the sum of its rectangles'."""
    sides = [(max(plate), min(plate)) for plate in plates if min(plate) > 0]
    return sum(a * t**3 * (1 / 3 - 0.21 * t / a * (1 - (t / a) ** 4 / 12)) for a, t in sides)


def polygons(solids: Sequence[Floats], openings: Sequence[Floats] = ()) -> Outline:
    """The section of polygons (k, 2) in y and z, which may run either way round."""
    origin = solids[0].mean(axis=0)
    totals = np.zeros(6)
    for sign, contours in ((1, solids), (-1, openings)):
        for contour in contours:
            integrals = _integrals(contour - origin)
            totals += sign * np.sign(integrals[0]) * integrals
    area, of_y, of_z, of_yy, of_zz, of_yz = totals.tolist()
    if area <= 0:
        raise ValueError("has an outline that encloses no area")
    corners = np.vstack(solids) - origin - [of_y / area, of_z / area]
    extent = np.array([corners.min(axis=0), corners.max(axis=0)]).T
    iy, iz, iyz = of_zz - of_z**2 / area, of_yy - of_y**2 / area, of_yz - of_y * of_z / area
    reach_y, reach_z = np.abs(extent).max(axis=1).tolist()
    entries: Entries = {"A": area, "Iy": iy, "Iz": iz, "Wy": iy / reach_z, "Wz": iz / reach_y}
    return Outline(entries | ({"Iyz": iyz} if iyz**2 > _ROUND_OFF**2 * iy * iz else {}), extent)


def signed_area(contour: Floats) -> float:
    """Positive if a polygon runs anticlockwise."""
    return float(_integrals(contour)[0])


def _integrals(contour: Floats) -> Floats:
    """The integrals of 1, y, z, y², z² and yz over a polygon, by Green's theorem."""
    y, z = contour.T
    next_y, next_z = np.roll(contour, -1, axis=0).T
    terms = [
        np.full(len(y), 1 / 2),
        (y + next_y) / 6,
        (z + next_z) / 6,
        (y**2 + y * next_y + next_y**2) / 12,
        (z**2 + z * next_z + next_z**2) / 12,
        (y * next_z + 2 * y * z + 2 * next_y * next_z + next_y * z) / 24,
    ]
    return np.asarray(np.array(terms) @ (y * next_z - next_y * z))
