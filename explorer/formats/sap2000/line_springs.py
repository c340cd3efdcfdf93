"""Line springs. SAP2000 lumps them at the ends of a frame's elements, and so does this."""

import numpy as np

from explorer.files import values as v
from explorer.formats.refusals import some
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.axes import GLOBAL
from explorer.formats.sap2000.export import Export, ExportRow
from explorer.formats.sap2000.frames import Frames
from explorer.formats.sap2000.joints import ExportJoints, prefer_global_axes
from explorer.formats.sap2000.meshing import Piece
from explorer.model.space import ROUND_OFF
from explorer.model.supports import Support
from workers.arrays import Floats
from workers.structure.axes import unit


class LineSprings:
    """The springs along an export's frames."""

    def __init__(self, export: Export, joints: ExportJoints, frames: Frames) -> None:
        self._export = export
        self._frames = frames
        #: By frame, (3, 3) the stiffness per length in global axes.
        self.stiffness: dict[int, Floats] = {}
        #: The frames whose springs act one way only, as they do in nonlinear cases.
        self.one_way: list[str] = []
        #: The joints that have got springs, each with a row that gave it some.
        self.joints: dict[str, ExportRow] = {}
        self._rows: dict[int, ExportRow] = {}
        for row in export.rows(sap.LINE_SPRINGS):
            at = frames.of(row)
            if row.word("Type", "Simple") != "simple":
                export.refuse(
                    row, "frame {} has line springs with a link's properties, which are not supported"
                )
                continue
            if row.word("Dir1Type", "Object Axes") == "uservector":
                vector = row.numbers(f"Vec{axis}" for axis in "XYZ") @ joints.systems.axes(
                    row, frames.axes[at]
                )
                direction = unit(np.array([vector]))[0]
            else:
                axis = row.word("Dir").lstrip("+")
                if axis not in ("1", "2", "3"):
                    raise row.error(f"expected a local axis, 1, 2 or 3, found {row['Dir']!r}", "Dir")
                direction = frames.axes[at, int(axis) - 1]
            if "only" in row.word("SimpleType", "Tension and Compression"):
                self.one_way.append(frames.names[at])
            if size := row.number("Stiffness", check=v.not_negative):
                self.stiffness[at] = self.stiffness.get(at, 0.0) + size * np.outer(direction, direction)
                self._rows[at] = row

    def add_to(self, supports: dict[str, Support], pieces: list[list[Piece]]) -> None:
        """Gives each end of each piece the springs of half its length."""
        totals: dict[str, Floats] = {}
        for at, stiffness in self.stiffness.items():
            for piece in pieces[at]:
                half = (piece.end - piece.start) * self._frames.lengths[at] / 2
                for joint in piece.nodes:
                    totals[joint] = totals.get(joint, 0.0) + half * stiffness
                    self.joints[joint] = self._rows[at]
        for joint, total in totals.items():
            if support := _with_springs(supports.get(joint, Support(np.zeros(6), GLOBAL)), total):
                supports[joint] = prefer_global_axes(support)
                self._export.places.setdefault(("supports", joint), self.joints[joint])
            else:
                cause = (
                    "line springs and supports in two sets of axes meet at joint {}, which is not supported"
                )
                self._export.refuse(self.joints[joint], cause, joint)
        if totals:
            self._export.warn(
                "assumed",
                f"the line springs of the frames {some(self._frames.names[at] for at in self.stiffness)} "
                "act at the ends of their elements, as in SAP2000; a finer automatic mesh is more exact",
            )


def _with_springs(support: Support, springs: Floats) -> Support | None:
    """A support with springs (3, 3) added; None if there are no axes in which they are uncoupled."""
    principal = np.linalg.eigh(springs)[1].T
    principal[2] = np.cross(principal[0], principal[1])
    for axes in (support.axes, principal):
        is_free = ~np.isinf(support.stiffness[:3])
        turned = axes @ springs @ axes.T * np.outer(is_free, is_free)
        is_felt = np.abs(turned) > ROUND_OFF * np.trace(springs)
        if support.suits(axes) and not (is_felt & (GLOBAL == 0)).any():
            return Support(support.stiffness + np.append(np.diag(turned * is_felt), np.zeros(3)), axes)
    return None
