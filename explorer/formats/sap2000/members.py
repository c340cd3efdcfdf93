"""Frames as native members."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from explorer.files.values import Entries
from explorer.formats.refusals import some
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.assignments import FrameAssignments
from explorer.formats.sap2000.export import Export
from explorer.formats.sap2000.frames import Frames
from explorer.formats.sap2000.meshing import Piece
from explorer.formats.sap2000.offsets import native_offsets
from explorer.formats.sap2000.releases import (
    Releases,
    is_hinged,
    never_twisted,
    read_end_springs,
    read_releases,
    takes_torque,
    with_voids,
)
from explorer.formats.sap2000.sections import has_eccentric_shear_centre, twists
from workers.structure import Property
from workers.structure.axes import default_z, right_handed_axes

#: Axes that differ by less than this differ by round-off.
_SAME_AXIS = 1e-12
#: A second moment or torsion constant, as a share of A², that is positive but adds no stiffness to speak of.
_NEGLIGIBLE_INERTIA = 1e-12
_ACROSS = ({"ry", "rz"}, {"uy", "uz"})
_SIDES = ("start", "end")


@dataclass(frozen=True)
class FrameLoading:
    """The loads that keep a pin-ended frame from being a truss member."""

    bent: Collection[int]  #: the frames with a force within their span
    turned: Collection[int]  #: those with a moment or a temperature gradient
    turning: Collection[str]  #: the joints that a moment, the ground, their inertia or a constraint can turn


class NativeMembers:
    """The members that an export's frames become."""

    def __init__(
        self, export: Export, frames: Frames, assigned: FrameAssignments, pieces: list[list[Piece]]
    ) -> None:
        self._export = export
        self._frames = frames
        self._assigned = assigned
        self._pieces = pieces
        self._released = export.by_name(sap.RELEASED, "Frame", frames.index)
        self._fixity = export.by_name(sap.PARTIAL_FIXITY, "Frame", frames.index)

    def entries(self, loading: FrameLoading) -> Entries:
        frames = self._frames
        groups = self._groups()
        along = frames.axes[:, 0]
        up = frames.axes[:, 1] * np.where(frames.is_upside_down, -1, 1)[:, None] + 0.0
        default_up = right_handed_axes(along, default_z(along))[0][:, 2]
        rolled = (np.abs(default_up - up).max(axis=1) > _SAME_AXIS).tolist()
        members: Entries = {}
        for at, name in enumerate(frames.names):
            shared: Entries = {}
            if at in groups:
                shared["group"] = groups[at][0] if len(groups[at]) == 1 else groups[at]
            for piece in self._pieces[at]:
                members[piece.name] = self._beam(at, piece) | shared
                # Eccentric ends may tilt a member, and its default axes with it.
                if rolled[at] or piece.arms is not None:
                    members[piece.name]["z_axis"] = up[at].tolist()
                self._export.places["members", piece.name] = frames.rows[name]
        self._settle_ends(members, loading)
        self._check_beam_sections(members)
        return members

    def _beam(self, at: int, piece: Piece) -> Entries:
        """A piece as a beam, but for its releases."""
        assigned = self._assigned
        makeup = assigned.makeups[at]
        entry: Entries = {"nodes": list(piece.nodes), "type": "beam", "section": makeup.section}
        entry["material"] = makeup.material
        if len(makeup.stretches) > 1 or makeup.stretches[0].last != makeup.section:
            entry["section"], taper = assigned.tapers.native(makeup.stretches, *piece.clear)
            entry |= {"taper": taper} if taper else {}
        void = assigned.voids(at)
        modifiers = {key: factor for key, factor in makeup.modifiers.items() if key not in void}
        modifiers |= {key: sap.RIGID for key in ("Az", "Ay") if modifiers.get(key) == 0}
        if any(piece.rigid):
            # SAP2000's rigid zones still stretch and twist, and have their mass.
            for key, power in (("A", 1), ("J", 1), ("mass", -1)):
                modifiers[key] = modifiers.get(key, 1.0) * piece.flexible_share**power
        if modifiers:
            entry["modifiers"] = modifiers
        if offsets := native_offsets(piece, self._frames.axes[at, 0] * self._frames.lengths[at]):
            entry["offsets"] = offsets
        if piece.divisions > 1:
            entry["divisions"] = piece.divisions
        return entry

    def _settle_ends(self, members: Entries, loading: FrameLoading) -> None:
        """Gives the members their releases and end springs, or makes truss members of them."""
        releases = self._releases(members, loading)
        for at, strained in enumerate(self._frames.strained.tolist()):
            void = self._assigned.voids(at)
            stiff = (strained[1] and "Iy" not in void) or (strained[2] and "Iz" not in void)
            for piece in self._pieces[at]:
                entry = members[piece.name]
                ends = releases[piece.name]
                spans = at in loading.turned or (stiff and (at in loading.bent or piece.divisions > 1))
                is_plain = not entry.keys() & {"offsets", "taper", "end_springs"}
                if is_plain and not spans and is_hinged(ends, strained) and not takes_torque(ends, strained):
                    entry["type"] = "truss"
                    entry.pop("divisions", None)
                    # A mirror image is no matter to a bar, and its original has the shape that codes need.
                    entry["section"] = self._assigned.sections.original(entry["section"])
                    continue
                if any(ends):
                    entry["releases"] = {key: list(x) for key, x in zip(_SIDES, ends, strict=True) if x}
                is_one_plane = any(len(pair.intersection(x)) == 1 for x in ends if x for pair in _ACROSS)
                if is_one_plane and self._assigned.sections.properties(entry["section"])[Property.TURN]:
                    cause = "frame {} has turned principal axes, so one plane alone cannot be released"
                    self._export.refuse(self._frames.rows[self._frames.names[at]], cause)
                if void:
                    self._fill_voids(entry["section"], strained, piece.divisions > 1)

    def _releases(self, members: Entries, loading: FrameLoading) -> dict[str, Releases]:
        """The releases of each member. A release with partial fixity becomes an end spring in `members`."""
        frames = self._frames
        turning = set(loading.turning)
        releases: dict[str, Releases] = {}
        hinged: dict[str, tuple[str, str]] = {}
        for at, (name, strained) in enumerate(zip(frames.names, frames.strained.tolist(), strict=True)):
            stated = read_releases(self._released.get(name))
            springs = read_end_springs(self._fixity.get(name), stated)
            start, end = (
                tuple(x for x in side if x not in held) for side, held in zip(stated, springs, strict=True)
            )
            for piece in self._pieces[at]:
                entry = members[piece.name]
                is_end = piece.start == 0, piece.end == 1
                own = start if is_end[0] else (), end if is_end[1] else ()
                releases[piece.name] = ends = with_voids(own, self._assigned.voids(at), strained)
                for side, key in enumerate(_SIDES):
                    if is_end[side] and (
                        kept := {x: k for x, k in springs[side].items() if x not in ends[side]}
                    ):
                        entry.setdefault("end_springs", {})[key] = kept
                if at in loading.turned or "offsets" in entry or not is_hinged(ends, strained):
                    turning.update(piece.nodes)
                elif takes_torque(ends, strained) and "end_springs" not in entry:
                    hinged[piece.name] = piece.nodes
        if idle := never_twisted(hinged, turning):
            releases |= {name: (("rx", *releases[name][0]), releases[name][1]) for name in idle}
            self._export.warn(
                "assumed",
                f"nothing can twist the pin-ended frames {some(idle)}, so their torsion is released too; "
                "that changes no force",
            )
        return releases

    def _check_beam_sections(self, members: Entries) -> None:
        """Names the beams' sections that do not bend here as they do in SAP2000."""
        export = self._export
        sections = self._assigned.sections
        eccentric = []
        turned = []
        for name in dict.fromkeys(entry["section"] for entry in members.values() if entry["type"] == "beam"):
            row = sections.rows[name]
            if twists(row):
                cause = "section {} has a shear centre off its centroid, which is not supported in a beam"
                export.refuse(row, cause, name)
            elif has_eccentric_shear_centre(row):
                eccentric.append(name)
            if sections.used[name].get("shape") == "angle" and "I33" in row and not row.number("I23", 0.0):
                turned.append(name)
        if eccentric:
            cause = (
                f"loads on the sections {some(eccentric)} pass through their shear centres, and twist nothing"
            )
            export.warn("assumed", cause)
        if turned:
            cause = f"the angles {some(turned)} bend about their principal axes, though the file gives no I23"
            export.warn("assumed", cause)

    def _fill_voids(self, name: str, strained: list[bool], divided: bool) -> None:
        """Gives a section the properties that a native beam needs even where releases leave them unused."""
        section = self._assigned.sections.used[name]
        for key, needed in zip(("J", "Iy", "Iz"), [strained[0] and divided, *strained[1:]], strict=True):
            if needed and "shape" not in section:
                section.setdefault(key, _NEGLIGIBLE_INERTIA * section["A"] ** 2)

    def _groups(self) -> dict[int, list[str]]:
        groups: dict[int, dict[str, None]] = {}
        for name, rows in self._frames.groups.items():
            for at in rows:
                groups.setdefault(at, {})[name] = None
        for at, name in enumerate(self._frames.names):
            if len(self._pieces[at]) > 1 and name not in self._frames.groups:
                groups.setdefault(at, {})[name] = None
        return {at: list(names) for at, names in groups.items()}
