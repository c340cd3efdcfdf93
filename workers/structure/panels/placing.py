"""A panel's plane, and the members in it that can carry the panel."""

import numpy as np

from workers.arrays import Floats, Ints
from workers.structure.panels.lines import Carrier, lines_of
from workers.structure.panels.polygons import NEAR, ROUND_OFF, Polygon, cross, sides, without_straight_corners
from workers.structure.panels.records import Panel, PlacedPanel
from workers.structure.structure import Structure

#: Corners may lie off a panel's mean plane by this share of its size, as on a gently twisted roof.
_WARP = 0.02
#: Places in the plane are rounded to so many decimals, so that equal bays share one result.
_DECIMALS = 13
#: A bar within this sine of a side's direction is a chord or a purlin. Any other is bracing.
_ALONG_A_SIDE = 0.02


class Placer:
    """Places panels in one geometry. `place` raises `ValueError`, saying what the panel is or has."""

    def __init__(self, structure: Structure, mass_per_force: Floats) -> None:
        self._structure = structure
        self._mass_per_force = mass_per_force
        self._ends = structure.nodes.coordinates[structure.members.ends]
        self._low = np.ascontiguousarray(self._ends.min(axis=1).T)
        self._high = np.ascontiguousarray(self._ends.max(axis=1).T)

    def place(self, panel: Panel) -> PlacedPanel:
        points = self._structure.nodes.coordinates[panel.nodes]
        centre = points.mean(axis=0)
        size = 2 * float(np.linalg.norm(points - centre, axis=1).max())
        axes = _axes((points - centre) / (size or 1))

        def in_plane(places: Floats) -> tuple[Floats, Floats]:
            local = ((places - centre) @ axes.T / size).round(_DECIMALS)
            return local[..., 0] + 1j * local[..., 1], np.abs(local[..., 2])

        corners, warp = in_plane(points)
        if warp.max() > _WARP:
            raise ValueError(
                f"is not plane: a corner lies {warp.max() * size:.3g} off; cut it into triangles"
            )
        outline = _convex_outline(corners.tolist())

        members = self._near(points, size) if panel.members is None else panel.members
        ends, off = in_plane(self._ends[members])
        is_level = off.max(axis=1, initial=0) <= warp.max() + NEAR
        members = members[is_level]
        carriers = [(start, end) for start, end in ends[is_level].tolist()]
        chosen = self._chosen(panel, outline, members, carriers)

        pressure = (
            panel.pressures[:, 0] + panel.pressures[:, 1] * np.abs(axes[2]) + panel.pressures[:, 2] @ axes
        )
        mass = float(self._mass_per_force @ pressure[:, self._structure.vertical])
        if mass < -ROUND_OFF * np.abs(self._mass_per_force) @ np.abs(pressure).max(axis=1, initial=0):
            raise ValueError("has a load that acts upwards, which the mass source would make a negative mass")
        return PlacedPanel(
            panel=panel,
            size=size,
            corners=tuple(corners.tolist()),
            span=None if panel.span is None else _direction(axes @ panel.span),
            members=members[chosen],
            carriers=tuple(carriers[at] for at in chosen),
            pressure=pressure,
            mass=panel.mass + max(mass, 0.0),
        )

    def _near(self, points: Floats, size: float) -> Ints:
        """The members whose bounding box meets the panel's."""
        low = points.min(axis=0)[:, None] - NEAR * size
        high = points.max(axis=0)[:, None] + NEAR * size
        return np.flatnonzero(((self._low <= high) & (self._high >= low)).all(axis=0))

    def _chosen(self, panel: Panel, outline: Polygon, members: Ints, carriers: list[Carrier]) -> list[int]:
        """The places among some members, all in the panel's plane, of those that can carry it."""
        data = self._structure.members
        directions = [(b - a) / abs(b - a) for a, b in sides(outline)]
        chosen = []
        for line in lines_of(outline, carriers):
            is_chord = any(abs(cross(line.direction, side)) < _ALONG_A_SIDE for side in directions)
            for cover in line.covers:
                member = members[cover.carrier]
                is_bracing = not data.is_beam[member] and (not is_chord or data.acts[member] > 0)
                if panel.members is not None or line.is_side or not is_bracing:
                    chosen.append(cover.carrier)
        if panel.members is not None:
            for member in np.setdiff1d(panel.members, members[chosen]):
                raise ValueError(
                    f"lists the member {data.ids[member]!r}, which lies neither in it nor on its edge"
                )
        return sorted(chosen)


def _axes(points: Floats) -> Floats:
    """Local x along the first edge, y, and the normal by the right-hand rule, for a panel of unit size."""
    following = np.roll(points, -1, axis=0)
    if np.linalg.norm(following - points, axis=1).min() <= ROUND_OFF:
        raise ValueError("has two corners in one place")
    products = points.T @ following
    normal = (products - products.T)[[1, 2, 0], [2, 0, 1]]
    if np.linalg.norm(normal) <= 4 * NEAR:
        raise ValueError("has no area: its nodes lie in a line, or do not follow each other round its edge")
    z = normal / np.linalg.norm(normal)
    x = following[0] - points[0]
    x -= (x @ z) * z
    x /= np.linalg.norm(x)
    return np.array([x, np.cross(z, x), z])


def _convex_outline(corners: Polygon) -> Polygon:
    outline = without_straight_corners(corners)
    if any(
        cross(b - a, corner - a) < -2 * NEAR * abs(b - a) for a, b in sides(outline) for corner in corners
    ):
        raise ValueError(
            "is not convex; list its nodes in order round its edge, or cut it into convex panels"
        )
    return outline


def _direction(local: Floats) -> complex:
    span = complex(local[0], local[1])
    if abs(span) <= NEAR * abs(local[2]):
        raise ValueError("has a 'span' that is zero, or at right angles to its plane")
    span /= abs(span)
    return complex(round(span.real, _DECIMALS), round(span.imag, _DECIMALS))
