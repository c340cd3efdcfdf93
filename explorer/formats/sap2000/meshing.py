"""Automatic meshing: SAP2000 connects a frame to the joints and frames that it passes."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import chain, count, pairwise

import numpy as np
from scipy.spatial import KDTree

from explorer.files import limits
from explorer.files import values as v
from explorer.formats.refusals import some
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.axes import PARALLEL
from explorer.formats.sap2000.export import Export
from explorer.formats.sap2000.frames import Frames
from explorer.formats.sap2000.joints import ExportJoints
from workers.arrays import Flags, Floats, Ints

#: A count of elements that passes a whole number by less than this is not rounded up.
_COUNT_ROUND_OFF = 1e-9
#: The frames whose neighbours are looked up together, which bounds the memory of the pairs.
_FRAMES_AT_ONCE = 256


@dataclass(slots=True)
class Piece:
    """The part of a frame that becomes one member."""

    name: str
    nodes: tuple[str, str]
    start: float  #: as a fraction of the frame's length
    end: float
    divisions: int
    arms: Floats | None = None  #: (2, 3) from each joint to the frame's centroid, if any is eccentric
    rigid: tuple[float, float] = 0.0, 0.0  #: the zone at each end, as a fraction of the frame's length

    @property
    def clear(self) -> tuple[float, float]:
        """Where the member starts and ends, between the rigid zones."""
        return self.start + self.rigid[0], self.end - self.rigid[1]

    @property
    def flexible_share(self) -> float:
        return 1 - sum(self.rigid) / (self.end - self.start)


def mesh(export: Export, joints: ExportJoints, frames: Frames, bedded: Collection[int]) -> list[list[Piece]]:
    """Each frame's pieces. The `bedded` frames have springs, and a piece for each element.

    New joints, between those and where frames cross, are added to `joints`.
    """
    # A frame that the table does not list has SAP2000's default: it is cut at the joints along it.
    at_joints = np.ones(len(frames.names), bool)
    at_frames = np.zeros(len(frames.names), bool)
    elements = [1.0] * len(frames.names)
    for name, row in export.by_name(sap.MESHING, "Frame", frames.index).items():
        at = frames.index[name]
        meshed = row.flag("AutoMesh")
        at_frames[at] = crossing = meshed and row.flag("AtFrames")
        at_joints[at] = crossing or (meshed and row.flag("AtJoints"))
        if meshed:
            least, longest = row.numbers(("NumSegments", "MaxLength"), v.not_negative)
            elements[at] = max(least, frames.line_lengths[at] / longest if longest else 1.0, 1.0)
            if elements[at] > limits.DIVISIONS:
                raise row.error(f"frame {name!r} has more elements than the limit of {limits.DIVISIONS:,}")
    _add_crossings(joints, frames, at_frames)
    stops = _joints_along(joints, frames, at_joints)
    labels = _new_joints(joints)
    for at in bedded:
        places = [0.0, *sorted(place for place, _ in stops.get(at, ())), 1.0]
        for a, b in pairwise(places):
            for place in np.linspace(a, b, _count(elements[at] * (b - a)) + 1)[1:-1].tolist():
                stops.setdefault(at, []).append((place, label := next(labels)))
                joints.points[label] = (
                    frames.start[at] + place * (frames.end[at] - frames.start[at])
                ).tolist()

    pieces = []
    taken = set(frames.names)
    for at, (name, ends) in enumerate(zip(frames.names, frames.ends, strict=True)):
        if at not in stops:
            pieces.append([Piece(name, ends, 0.0, 1.0, _count(elements[at]))])
            continue
        for (a, first), (b, second) in pairwise(sorted(stops[at])):
            if (b - a) * frames.line_lengths[at] <= joints.tolerance:
                message = (
                    f"frame {name!r} passes the coincident joints {first!r} and {second!r}; divide it at one"
                )
                export.refusals.add("coincident joints", frames.rows[name].message(message), name)
                stops[at].remove((b, second))
        labels = (label for number in count(1) if (label := f"{name}-{number}") not in taken)
        pieces.append(
            [
                Piece(next(labels), (first, second), a, b, _count(elements[at] * (b - a)))
                for (a, first), (b, second) in pairwise([(0.0, ends[0]), *sorted(stops[at]), (1.0, ends[1])])
            ]
        )
        taken.update(piece.name for piece in pieces[-1])
    if stops:
        sample = pieces[min(stops)]
        cut = some(frames.names[at] for at in sorted(stops))
        export.warnings.append(
            f"{export.source}: automatic meshing cuts the frames {cut} "
            f"at joints along them, into members such as {sample[0].name!r} and {sample[1].name!r}"
        )
    return pieces


def _count(elements: float) -> int:
    return max(math.ceil(elements - _COUNT_ROUND_OFF), 1)


def _new_joints(joints: ExportJoints) -> Iterator[str]:
    return (label for number in count(1) if (label := f"~{number}") not in joints.points)


def kept_apart(export: Export) -> frozenset[str]:
    """The joints whose author has given them a merge number, so that they coincide on purpose."""
    rows = export.rows(sap.MERGE_NUMBERS)
    return frozenset(
        row.text("Joint") for row in rows if 0 < row.number("MergeNumber", 0.0) < sap.WRITTEN_MERGE_NUMBER
    )


def _near(points: Floats, frames: Frames, chosen: Flags, margin: float) -> Iterator[tuple[Ints, Ints]]:
    """Pairs of a chosen frame and a point in the ball around it, a few frames at a time."""
    tree = KDTree(points)
    rows = np.flatnonzero(chosen)
    for first in range(0, len(rows), _FRAMES_AT_ONCE):
        part = rows[first : first + _FRAMES_AT_ONCE]
        found = tree.query_ball_point(
            (frames.start[part] + frames.end[part]) / 2, frames.line_lengths[part] / 2 + margin
        )
        yield np.repeat(part, list(map(len, found))), np.fromiter(chain.from_iterable(found), np.int64)


def _joints_along(joints: ExportJoints, frames: Frames, chosen: Flags) -> dict[int, list[tuple[float, str]]]:
    names = list(joints.points)
    points = np.array(list(joints.points.values()))
    stops: dict[int, list[tuple[float, str]]] = {}
    for frame, joint in _near(points, frames, chosen, 0.0):
        local = np.einsum("kij,kj->ki", frames.line_axes[frame], points[joint] - frames.start[frame])
        clearance = np.minimum(local[:, 0], frames.line_lengths[frame] - local[:, 0])
        on = (np.hypot(local[:, 1], local[:, 2]) <= joints.tolerance) & (clearance > joints.tolerance)
        for at, other, distance in zip(frame[on].tolist(), joint[on], local[on, 0], strict=True):
            stops.setdefault(at, []).append((float(distance / frames.line_lengths[at]), names[other]))
    return stops


def _add_crossings(joints: ExportJoints, frames: Frames, chosen: Flags) -> None:
    if not chosen.any():
        return
    crossings = []
    tolerance = joints.tolerance
    for one, other in _near((frames.start + frames.end) / 2, frames, chosen, frames.line_lengths.max() / 2):
        a = frames.line_axes[one, 0]
        b = frames.line_axes[other, 0]
        gap = frames.start[other] - frames.start[one]
        normal = np.cross(a, b)
        sine = np.maximum(np.linalg.norm(normal, axis=1), PARALLEL)
        s, t = (np.einsum("ki,ki->k", np.cross(gap, along), normal) / sine**2 for along in (b, a))
        inside = (
            np.min([s, frames.line_lengths[one] - s, t, frames.line_lengths[other] - t], axis=0) > tolerance
        )
        meet = inside & (sine > PARALLEL) & (np.abs(np.einsum("ki,ki->k", gap, normal)) <= tolerance * sine)
        crossings.append((frames.start[one] + s[:, None] * a)[meet])
    new = np.concatenate(crossings)
    old = np.array(list(joints.points.values()))
    labels = _new_joints(joints)
    for at, near in enumerate(KDTree(np.vstack([old, new])).query_ball_point(new, tolerance)):
        if min(near) == len(old) + at:
            joints.points[next(labels)] = new[at].tolist()
