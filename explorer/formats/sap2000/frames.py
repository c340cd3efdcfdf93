"""Where frames lie, and which way they face."""

import numpy as np

from explorer.errors import InputError
from explorer.files import values as v
from explorer.formats.refusals import some
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.axes import advanced_axes, default_frame_axes
from explorer.formats.sap2000.export import Export, ExportRow
from explorer.formats.sap2000.joints import ExportJoints
from explorer.model.space import ROUND_OFF, ZERO_COSINE
from workers.arrays import Flags, Floats

#: The tables by which a frame without a section would still act on the structure.
_ACTING = (sap.DISTRIBUTED, sap.POINT, sap.LINE_MASSES, sap.LINE_SPRINGS)
_JOINT_OFFSETS = [f"JtOffset{axis}{end}" for end in "IJ" for axis in "XYZ"]
#: SAP2000 shortens end offsets that take more than this share of a frame's length.
_MOST_OFFSET = 0.99


class Frames:
    """m straight frames, in the file's order."""

    def __init__(self, export: Export, joints: ExportJoints, active: Flags) -> None:
        self._export = export
        self._joints = joints
        _leave_out_null_frames(export)
        self.rows = export.by_name(sap.FRAMES, "Frame")
        if not self.rows:
            raise InputError(f'{export.source}: the table "{sap.FRAMES.title}" is missing or empty')
        self.names = list(self.rows)
        self.index = {name: at for at, name in enumerate(self.names)}
        points = joints.points
        self.ends: list[tuple[str, str]] = []
        for row in self.rows.values():
            if row.flag("IsCurved"):
                export.refuse(row, "frame {} is curved, which is not supported")
            self.ends.append((row.name("JointI", "joint", points), row.name("JointJ", "joint", points)))
        #: (m, 3) each
        self.start, self.end = (np.array([points[ends[side]] for ends in self.ends]) for side in (0, 1))
        #: (m,) and (m, 3, 3): the lengths and the local axes from joint to joint
        self.line_lengths, self.line_axes = self._placed(self.end - self.start)

        rows = export.by_name(sap.INSERTION, "Frame", self.index)
        self.insertions = {self.index[name]: row for name, row in rows.items()}
        #: (m, 2, 3) from each joint to the cardinal point
        self.joint_offsets = self._joint_offsets()
        shift = self.joint_offsets[:, 1] - self.joint_offsets[:, 0]
        #: The same between the offset ends. Local 1, 2 and 3 are the rows.
        self.lengths, self.axes = (
            self._placed(self.end - self.start + shift)
            if shift.any()
            else (self.line_lengths, self.line_axes)
        )
        #: (m,) mirrored about local 3, so that the section's top is on the side of −2
        self.is_upside_down = np.zeros(len(self.names), bool)
        self.is_upside_down[[at for at, row in self.insertions.items() if row.flag("Mirror3")]] = True
        #: (m, 2) the lengths from the ends to the faces of the supports
        self.end_offsets = self._end_offsets()

        along = np.abs(self.axes) > ROUND_OFF
        moves, turns = along @ active[:3], along @ active[3:]
        #: (m, 3) whether the active freedoms can twist the frame, and bend it about local 3 and about 2
        self.strained = np.column_stack([turns[:, 0], turns[:, 2] | moves[:, 1], turns[:, 1] | moves[:, 2]])
        self.groups: dict[str, list[int]] = {}
        for row in export.rows(sap.GROUPS):
            if row.word("ObjectType") == "frame" and row.text("ObjectLabel") not in export.null_frames:
                self.groups.setdefault(row.text("GroupName"), []).append(self.of(row, "ObjectLabel"))

    def of(self, row: ExportRow, key: str = "Frame") -> int:
        return self.index[row.name(key, "frame", self.index)]

    def _placed(self, vectors: Floats) -> tuple[Floats, Floats]:
        """The lengths and the local axes of frames along these vectors (m, 3)."""
        export = self._export
        lengths = np.linalg.norm(vectors, axis=1)
        for at in np.flatnonzero(lengths == 0).tolist():
            raise self.rows[self.names[at]].error(f"frame {self.names[at]!r} has zero length")
        axes = default_frame_axes(vectors / lengths[:, None])
        advanced = export.by_name(sap.FRAME_VECTORS, "Frame", self.index)
        for name, row in advanced.items():
            at = self.index[name]
            axes[at] = advanced_axes(row, self._joints.systems, self._joints.points, axes[at, 0].copy())
        angles = np.zeros((len(self.names), 1))
        for name, row in export.by_name(sap.FRAME_AXES, "Frame", self.index).items():
            if row.flag("AdvanceAxes") and name not in advanced:
                raise row.error(f'frame {name!r} has no row in "{sap.FRAME_VECTORS.title}"', "AdvanceAxes")
            angles[self.index[name]] = np.radians(row.number("Angle", 0.0))
        cos, sin = np.cos(angles), np.sin(angles)
        second = axes[:, 1].copy()
        third = axes[:, 2].copy()
        axes[:, 1] = cos * second + sin * third
        axes[:, 2] = cos * third - sin * second
        axes[np.abs(axes) < ZERO_COSINE] = 0.0
        return lengths, axes

    def _joint_offsets(self) -> Floats:
        offsets = np.zeros((len(self.names), 2, 3))
        drawn_only = []
        for at, row in self.insertions.items():
            if row.keys().isdisjoint(_JOINT_OFFSETS):
                continue
            given = np.reshape(row.numbers(_JOINT_OFFSETS), (2, 3))
            if given.any() and row.flag("Transform", True):
                offsets[at] = given @ self._joints.systems.axes(row, self.line_axes[at])
            elif (given[0] != given[1]).any():
                drawn_only.append(self.names[at])
        if drawn_only:
            cause = (
                f"the frames {some(drawn_only)} run from joint to joint, as their offsets are not transformed"
            )
            self._export.warn("assumed", cause)
        return offsets

    def _end_offsets(self) -> Floats:
        offsets = np.zeros((len(self.names), 2))
        for name, row in self._export.by_name(sap.OFFSETS, "Frame", self.index).items():
            at = self.index[name]
            offsets[at] = row.numbers(("LengthI", "LengthJ"), v.not_negative)
            if offsets[at].sum() > (most := _MOST_OFFSET * self.lengths[at]):
                offsets[at] *= most / offsets[at].sum()
        return offsets


def _leave_out_null_frames(export: Export) -> None:
    """Frames with the section None are lines on the drawing, unless something is assigned to them."""
    rows = [row for row in export.unchecked(sap.ASSIGNMENTS) if row.get("AnalSect", "").lower() == "none"]
    if not rows or any(
        row.get("SectionName") == rows[0]["AnalSect"] for row in export.unchecked(sap.SECTIONS)
    ):
        return
    names = {row.text("Frame") for row in rows}
    acting = {row.get("Frame") for kind in _ACTING for row in export.unchecked(kind)}
    if names >= {row.get("Frame") for row in export.unchecked(sap.FRAMES)}:
        raise rows[0].error(f"frame {rows[0]['Frame']!r} has no section, nor has any other")
    for row in rows:
        if row["Frame"] in acting:
            export.refuse(row, "frame {} has no section, so it can have no loads, mass or springs")
    export.null_frames = names
    export.warn(
        "left_out", f"the frames {some(row['Frame'] for row in rows)} have no section, and are left out"
    )
