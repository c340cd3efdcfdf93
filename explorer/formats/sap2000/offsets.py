"""Where a frame's flexible part lies: its insertion point, and the rigid zones of its end offsets."""

import math

import numpy as np

from explorer.formats.refusals import some
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.assignments import FrameAssignments
from explorer.formats.sap2000.export import Export, ExportRow
from explorer.formats.sap2000.frames import Frames
from explorer.formats.sap2000.meshing import Piece
from explorer.formats.sap2000.releases import read_releases
from workers.arrays import Floats
from workers.structure import Profile, Property

#: Cardinal points 1 to 9 lie on the box around a section, by rows from the bottom left.
_ON_BOX = range(1, 10)
_CENTROID = 10
_SHEAR_CENTRE = 11
#: A centroid within this share of a section's size from some point lies on it: tables round their moduli.
_ON_POINT = 2e-3
#: The releases that free each plane of bending.
_PLANES = ({"ry", "uz"}, {"rz", "uy"})


def place_pieces(
    export: Export, frames: Frames, assigned: FrameAssignments, pieces: list[list[Piece]]
) -> None:
    """Gives the pieces their eccentricities and their rigid zones."""
    by_section = []
    for at, row in frames.insertions.items():
        is_central = row.get("CardinalPt", "10").startswith("10") and not frames.joint_offsets[at].any()
        if is_central or not row.flag("Transform", True):
            continue
        for piece in pieces[at]:
            places = np.array([[piece.start], [piece.end]])
            to_centroid = np.array([_to_centroid(export, row, assigned, at, x) for x in places.ravel()])
            first, last = frames.joint_offsets[at]
            # Native y is −3, and z is 2.
            arms = first + places * (last - first) + to_centroid * (-1, 1) @ frames.axes[at, [2, 1]]
            piece.arms = arms if arms.any() else None
            by_section += [frames.names[at]] * bool(to_centroid.any())
    if by_section:
        export.warn(
            "assumed",
            f"the cardinal points of the frames {some(by_section)} are offsets of their present sections, "
            "which a study does not change",
        )
    _add_rigid_zones(export, frames, pieces)


def native_offsets(piece: Piece, along: Floats) -> dict[str, list[float]]:
    """A piece's native offsets. `along` (3,) is its whole frame, from end to end."""
    if piece.arms is None and not any(piece.rigid):
        return {}
    arms = np.outer([piece.rigid[0], -piece.rigid[1]], along) + (0.0 if piece.arms is None else piece.arms)
    return {key: (arm + 0.0).tolist() for key, arm in zip(("start", "end"), arms, strict=True) if arm.any()}


def _to_centroid(export: Export, row: ExportRow, assigned: FrameAssignments, at: int, place: float) -> Floats:
    """(2,) from the cardinal point to the centroid, along native y and z, at a place on the frame."""
    word = row.text("CardinalPt", str(_CENTROID)).replace("(", " ").split()[0]
    if not word.isdecimal() or int(word) not in (*_ON_BOX, _CENTROID, _SHEAR_CENTRE):
        raise row.error(f"expected a cardinal point from 1 to 11, found {row['CardinalPt']!r}", "CardinalPt")
    if int(word) == _CENTROID:
        return np.zeros(2)
    stretches = assigned.makeups[at].stretches
    stretch = next((one for one in stretches if one.end >= place), stretches[-1])
    first, last = (_from_point(assigned, name, int(word)) for name in (stretch.first, stretch.last))
    offset = first + stretch.share(place) * (last - first)
    if np.isnan(offset).any():
        cause = (
            "frame {} has a cardinal point on a section whose outline is not known, which is not supported"
        )
        export.refuse(row, cause)
    return np.nan_to_num(offset) * [-1 if row.flag(key) else 1 for key in ("Mirror2", "Mirror3")]


def _from_point(assigned: FrameAssignments, name: str, point: int) -> Floats:
    """(2,) from a cardinal point of a section to its centroid; NaN where that is not known."""
    row = assigned.sections.rows[name]
    # A mirror image is placed by its original, and is then mirrored with its cardinal point.
    section = assigned.sections.properties(assigned.sections.original(name))
    size = np.array(row.numbers(("t2", "t3")))
    if section[Property.PROFILE]:
        size = section[[Property.B, Property.H]]
        centroid = section[[Property.CY, Property.CZ]]
        if section[Property.PROFILE] == Profile.TEE:
            centroid[1] = size[1] - centroid[1]
        shear_centre = centroid + section[[Property.Y0, Property.Z0]]
        if section[Property.PROFILE] == Profile.ANGLE:
            shear_centre = section[[Property.TW, Property.TW]] / 2
    else:
        if row.word("Shape", "General") == "general":  # Its moduli tell the sizes that it does not state.
            depths = 2 * section[[Property.IZ, Property.IY]] / section[[Property.WZ, Property.WY]]
            size = np.where(size > 0, size, depths)
        size = np.where(size > 0, size, np.nan)
        if row.word("Shape", "General") == "general":
            centroid = size / 2 + np.multiply(row.numbers(("CGOffset3", "CGOffset2")), (-1, 1))
        else:
            centroid = np.array([_fibre(row, "22", "Left", size[0]), _fibre(row, "33", "Bot", size[1])])
        if point == _SHEAR_CENTRE:
            is_central = not any(row.numbers(("EccV2", "EccV3"))) and not any(
                abs(centroid / size - 0.5) > _ON_POINT
            )
            return np.full(2, 0.0 if is_central else np.nan)
    if point != _SHEAR_CENTRE:
        level, column = divmod(point - 1, 3)
        shear_centre = size * (column, level) / 2
    offset = centroid - shear_centre
    return np.where(np.abs(offset) <= _ON_POINT * size, 0.0, offset)


def _fibre(row: ExportRow, axis: str, side: str, size: float) -> float:
    """The distance from a section's centroid to its left or its bottom; NaN if the moduli do not tell."""
    inertia = row.number(f"I{axis}", 0.0)
    if modulus := row.number(f"S{axis}{side}", 0.0):
        return inertia / abs(modulus)
    modulus = row.number(f"S{axis}", 0.0)
    return size / 2 if modulus and abs(inertia / modulus / size - 0.5) <= _ON_POINT else math.nan


def _add_rigid_zones(export: Export, frames: Frames, pieces: list[list[Piece]]) -> None:
    """A share of each end offset is rigid. A release lies at the offset's face, and makes it all rigid."""
    released = export.by_name(sap.RELEASED, "Frame", frames.index)
    flexible: list[str] = []
    stiffened: list[str] = []
    for name, row in export.by_name(sap.OFFSETS, "Frame", frames.index).items():
        at = frames.index[name]
        factor = row.number("RigidFactor", 0.0)
        if not 0 <= factor <= 1:
            raise row.error(f"expected a factor from 0 to 1, found {factor:g}", "RigidFactor")
        if factor and "LengthI" not in row and "LengthJ" not in row:
            export.refuse(row, "frame {} has rigid end offsets whose lengths are not given")
        zones = []
        for length, releases in zip(
            frames.end_offsets[at].tolist(), read_releases(released.get(name)), strict=True
        ):
            planes = zip(_PLANES, frames.strained[at, 1:], strict=True)
            freed = [bool(plane.intersection(releases)) for plane, bends in planes if bends]
            zones.append(length * (1 if any(freed) else factor) / float(frames.lengths[at]))
            if length and factor < 1 and not all(freed):
                (stiffened if any(freed) else flexible).append(name)
        first, last = pieces[at][0], pieces[at][-1]
        first.rigid = zones[0], first.rigid[1]
        last.rigid = last.rigid[0], zones[1]
        if any(piece.clear[0] >= piece.clear[1] for piece in (first, last)):
            export.refuse(row, "frame {} has a joint within a rigid end offset, which is not supported")
            first.rigid = last.rigid = 0.0, 0.0
    if flexible:
        export.warn(
            "assumed",
            f"the frames {some(flexible)} have their stresses taken within the flexible part of their end "
            "offsets too, not only over the clear length",
        )
    if stiffened:
        export.warn(
            "assumed",
            f"the frames {some(stiffened)} have a release in one plane at the face of an end offset, "
            "which is taken as rigid in the other plane too",
        )
