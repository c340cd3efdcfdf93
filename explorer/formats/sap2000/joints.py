"""Joints with their axes and supports."""

import math

import numpy as np

from explorer.errors import InputError
from explorer.files import values as v
from explorer.files.values import Entries
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.axes import GLOBAL, Systems, advanced_axes, turned
from explorer.formats.sap2000.export import Export, ExportRow
from explorer.model.space import ROUND_OFF
from explorer.model.supports import Support
from workers.arrays import Floats
from workers.structure import FREEDOMS

#: The merge tolerance as a share of the model's extent: where the file states none, and at the least.
_DEFAULT_MERGE_TOLERANCE = 1e-6
_LEAST_MERGE_TOLERANCE = 1e-12


class ExportJoints:
    """The joints of an export, with their positions and local axes."""

    def __init__(self, export: Export) -> None:
        self.systems = Systems(export)
        self.rows = export.by_name(sap.JOINTS, "Joint")
        if not self.rows:
            raise InputError(f'{export.source}: the table "{sap.JOINTS.title}" is missing or empty')
        self.points = {name: self._point(row) for name, row in self.rows.items()}
        export.places.update({("nodes", name): row for name, row in self.rows.items()})
        extent = float(np.ptp(list(self.points.values()), axis=0).max())
        preferences = export.single(sap.TOLERANCES, checked=False)
        tolerance = preferences.number("MergeTol", 0.0) if preferences else _DEFAULT_MERGE_TOLERANCE * extent
        #: Points that are nearer than this are one to SAP2000.
        self.tolerance = max(tolerance, _LEAST_MERGE_TOLERANCE * extent)

        vectors = export.by_name(sap.JOINT_VECTORS, "Joint", self.points)
        self._axes = {name: advanced_axes(row, self.systems, self.points) for name, row in vectors.items()}
        for name, row in export.by_name(sap.JOINT_AXES, "Joint", self.points).items():
            if row.flag("AdvanceAxes") and name not in vectors:
                raise row.error(f'joint {name!r} has no row in "{sap.JOINT_VECTORS.title}"', "AdvanceAxes")
            self._axes[name] = turned(*row.numbers(("AngleA", "AngleB", "AngleC"))) @ self.local(name)

    def local(self, name: str) -> Floats:
        return self._axes.get(name, GLOBAL)

    def acted_on(self, row: ExportRow) -> tuple[str, Floats]:
        """A row's joint, and the axes that its components are in."""
        name = row.name("Joint", "joint", self.points)
        return name, self.systems.axes(row, self.local(name))

    def _point(self, row: ExportRow) -> list[float]:
        if "XorR" not in row and "GlobalX" in row:
            return [row.number(key) for key in ("GlobalX", "GlobalY", "GlobalZ")]
        kind = row.text("CoordType", "Cartesian").lower()
        if kind == "cartesian":
            point = [row.number("XorR"), row.number("Y"), row.number("Z")]
        elif kind == "cylindrical":
            radius = row.number("XorR")
            angle = math.radians(row.number("T"))
            point = [radius * math.cos(angle), radius * math.sin(angle), row.number("Z")]
        else:
            raise row.error(f"{row['CoordType']} coordinates are not supported", "CoordType")
        if row.get("CoordSys", "GLOBAL") == "GLOBAL":
            return point
        origin, axes = self.systems.placement(row)
        return [float(x) for x in origin + point @ axes]


def in_axes(values: Floats, given: Floats, wanted: Floats) -> Floats | None:
    """(6,) springs or masses along other axes; None if they would be coupled there."""
    if given is wanted:
        return values
    turn = wanted @ given.T
    tensors = np.einsum("ij,pj,kj->pik", turn, values.reshape(2, 3), turn)
    diagonals = np.einsum("pii->pi", tensors)
    small = ROUND_OFF * np.abs(diagonals).max(axis=1, keepdims=True)
    if (np.abs(tensors * (1 - GLOBAL)) > small[..., None]).any():
        return None
    return np.where(np.abs(diagonals) > small, diagonals, 0.0).ravel()


def read_supports(export: Export, joints: ExportJoints) -> dict[str, Support]:
    """Restraints and springs together, in the global axes wherever those will do."""
    supports = {}
    for name, row in export.by_name(sap.RESTRAINTS, "Joint", joints.points).items():
        held = np.array([np.inf if row.flag(key) else 0.0 for key in sap.MOVEMENTS])
        if held.any():
            supports[name] = prefer_global_axes(Support(held, joints.local(name)))
            export.places["supports", name] = row
    for row in export.rows(sap.SPRINGS):
        name, axes = joints.acted_on(row)
        springs = np.array(row.numbers(sap.MOVEMENTS, v.not_negative))
        before = supports.get(name, Support(np.zeros(6), axes))
        if before.suits(axes):
            before = Support(before.stiffness, axes)
        added = in_axes(springs, axes, before.axes)
        if added is None:
            export.refuse(row, "joint {} has supports in two sets of axes, which is not supported", name)
        elif springs.any():
            supports[name] = prefer_global_axes(Support(before.stiffness + added, before.axes))
            export.places.setdefault(("supports", name), row)
    return supports


def prefer_global_axes(support: Support) -> Support:
    return Support(support.stiffness, GLOBAL) if support.suits(GLOBAL) else support


def native_support(support: Support) -> object:
    values = dict(zip(FREEDOMS, support.stiffness.tolist(), strict=True))
    entry: Entries = {key: "fixed" if math.isinf(value) else value for key, value in values.items() if value}
    if support.axes is not GLOBAL:
        return entry | {"x_axis": support.axes[0].tolist(), "z_axis": support.axes[2].tolist()}
    if set(entry.values()) != {"fixed"}:
        return entry
    return {FREEDOMS: "fixed", FREEDOMS[:3]: "pinned"}.get(tuple(entry), list(entry))
