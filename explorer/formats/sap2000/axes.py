"""SAP2000's coordinate systems and local axes. Axes are (3, 3), with 1, 2 and 3 as rows."""

import math
from collections.abc import Mapping

import numpy as np

from explorer.files.places import unknown
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.export import Export, ExportRow
from workers.arrays import Floats
from workers.structure.axes import unit

#: SAP2000 takes two directions as parallel if the sine between them is below this.
PARALLEL = 1e-3
GLOBAL = np.eye(3)
#: Sines and cosines keep so many decimals, so that right angles give exact zeros.
_DECIMALS = 15
#: An axis with a smaller horizontal part is vertical, and has no bearing.
_VERTICAL = 1e-14


def turned(a: float, b: float, c: float) -> Floats:
    """The axes after turning by degrees: `a` about 3, then `b` about the new 2, then `c` about the new 1."""
    axes = GLOBAL
    for angle, (first, second) in ((a, (0, 1)), (b, (2, 0)), (c, (1, 2))):
        cos, sin = np.round([math.cos(math.radians(angle)), math.sin(math.radians(angle))], _DECIMALS)
        turn = np.eye(3)
        turn[np.ix_((first, second), (first, second))] = [[cos, sin], [-sin, cos]]
        axes = turn @ axes
    return axes


def angles_of(axes: Floats) -> list[float]:
    """The angles that `turned` makes these axes from."""
    level = math.hypot(axes[0, 0], axes[0, 1])
    a = math.degrees(math.atan2(axes[0, 1], axes[0, 0])) if level > _VERTICAL else 0.0
    b = math.degrees(math.atan2(-axes[0, 2], level))
    _, second, third = turned(a, b, 0.0)
    return [a, b, math.degrees(math.atan2(axes[1] @ third, axes[1] @ second))]


def default_frame_axes(along: Floats) -> Floats:
    """(m, 3, 3) the axes of frames along unit vectors (m, 3): 2 points up, or along X if 1 is vertical."""
    vertical = np.hypot(along[:, 0], along[:, 1]) < PARALLEL
    third = unit(np.cross(along, np.where(vertical[:, None], GLOBAL[0], GLOBAL[2])))
    return np.stack([along, np.cross(third, along), third], axis=1)


class Systems:
    """The named coordinate systems."""

    def __init__(self, export: Export) -> None:
        self._rows = export.by_name(sap.SYSTEMS, "Name")

    def placement(self, row: ExportRow, key: str = "CoordSys") -> tuple[Floats, Floats]:
        """The origin and the axes of the system that a row names."""
        name = row.text(key, "GLOBAL")
        if name.upper() == "GLOBAL":
            return np.zeros(3), GLOBAL
        if name not in self._rows:
            raise row.error(unknown("coordinate system", name, self._rows), key)
        system = self._rows[name]
        return np.array(system.numbers("XYZ")), turned(*system.numbers(("AboutZ", "AboutY", "AboutX")))

    def axes(self, row: ExportRow, local: Floats = GLOBAL, key: str = "CoordSys") -> Floats:
        """The axes that a row's directions refer to. `local` are its own joint's or frame's."""
        name = row.text(key, "GLOBAL").lower()
        if name == "global":
            return GLOBAL
        return local if name in ("local", "joint local") else self.placement(row, key)[1]


def advanced_axes(
    row: ExportRow, systems: Systems, points: Mapping[str, list[float]], along: Floats | None = None
) -> Floats:
    """Local axes from one axis, for a frame `along` it, and a second vector that spans a plane with it."""

    def vector(prefix: str, direction: str) -> Floats:
        option = row.word(f"{prefix}Option1")
        if "joint" in option:
            start, end = (points[row.name(f"{prefix}VecJt{at}", "joint", points)] for at in (1, 2))
            return np.asarray(unit(np.subtract([end], [start]))[0])
        system = systems.axes(row, key=f"{prefix}CoordSys")
        if "vector" in option:
            return np.asarray(unit(np.array([row.numbers(f"{prefix}Vec{at}" for at in "XYZ")]))[0] @ system)
        name = row.text(direction).upper()
        if "coord" not in option or name.lstrip("+-") not in ("X", "Y", "Z"):
            raise row.error(f"local axes by {row[f'{prefix}Option1']!r} along {name} are not supported")
        return np.asarray(system["XYZ".index(name[-1])] * (-1 if name[0] == "-" else 1))

    plane = row.word("LocalPlane").removeprefix("plane")
    if plane not in (("12", "13", "21", "23", "31", "32") if along is None else ("12", "13")):
        raise row.error(f"{plane!r} is not a plane of these local axes", "LocalPlane")
    first = vector("Ax", "AxCoordDir") if along is None else along
    for direction in ("CoordDir1", "CoordDir2"):
        normal = np.cross(first, vector("Pl", direction))
        if np.linalg.norm(normal) >= PARALLEL:
            break
    else:
        raise row.error("the vectors of the local axes are zero or parallel")
    i, j = int(plane[0]) - 1, int(plane[1]) - 1
    k = 3 - i - j
    axes = np.zeros((3, 3))
    axes[i] = first
    axes[j] = np.cross(normal / np.linalg.norm(normal), first)
    axes[k] = np.cross(axes[(k + 1) % 3], axes[(k + 2) % 3])
    return axes


def area_axes(normal: Floats, angle: float) -> Floats:
    """The axes of an area: 2 points up, or along Y if the area is level, before it turns by degrees."""
    is_level = math.hypot(normal[0], normal[1]) < PARALLEL
    first = unit(np.cross([GLOBAL[1 if is_level else 2]], normal))[0]
    return np.asarray(turned(angle, 0.0, 0.0) @ np.array([first, np.cross(normal, first), normal]))
