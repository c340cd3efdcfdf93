"""Frames as native members: sections, modifiers, releases and groups."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from explorer.errors import InputError
from explorer.files import values as v
from explorer.files.values import Entries
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.export import Export, ExportRow, some
from explorer.formats.sap2000.frames import Frames
from explorer.formats.sap2000.meshing import Piece
from explorer.formats.sap2000.properties import (
    Materials,
    coupling,
    is_doubly_symmetric,
    read_modifiers,
    read_section,
)
from explorer.formats.sap2000.releases import (
    Releases,
    is_hinged,
    never_twisted,
    read_releases,
    takes_torque,
    with_voids,
)
from explorer.model.sections import section_properties
from workers.structure import Property
from workers.structure.axes import default_z, right_handed_axes

_JOINT_OFFSETS = {f"JtOffset{axis}{end}" for end in "IJ" for axis in "XYZ"}
#: Axes that differ by less than this differ by round-off.
_SAME_AXIS = 1e-12
#: A second moment or torsion constant, as a share of A², that is positive but adds no stiffness to speak of.
_NEGLIGIBLE_INERTIA = 1e-12
#: SAP2000's cardinal points: the centroid, and those that coincide with it in a doubly symmetric section.
_CENTROID = "10"
_CENTRES = ("5", "11")


@dataclass(frozen=True)
class FrameLoading:
    """The loads that keep a pin-ended frame from being a truss member."""

    bent: Collection[int]  #: the frames with a force within their span
    turned: Collection[int]  #: those with a moment or a temperature gradient
    turning: Collection[str]  #: the joints that a moment, the ground, their inertia or a diaphragm can turn


@dataclass(frozen=True, slots=True)
class _Makeup:
    """The names of a frame's section and material."""

    section: str
    material: str


class FrameAssignments:
    """The section, material, modifiers and releases of each frame."""

    def __init__(self, export: Export, frames: Frames, materials: Materials) -> None:
        self._export = export
        self._frames = frames
        self._definitions = export.by_name(sap.SECTIONS, "SectionName", checked=False)
        self.sections: dict[str, Entries] = {}
        self._void: dict[str, frozenset[str]] = {}
        self._materials = materials
        assigned = export.by_name(sap.ASSIGNMENTS, "Frame", frames.index)
        self._makeups: list[_Makeup] = []
        for name, frame in frames.rows.items():
            row = assigned.get(name)
            if row is None or (row.get("AnalSect") == "None" and "None" not in self._definitions):
                raise (row or frame).error(f'frame {name!r} has no section in "{sap.ASSIGNMENTS.title}"')
            section = row.name("AnalSect", "section", self._definitions)
            if section not in self.sections:
                self._add_section(section)
            default = row.text("MatProp", "Default").lower() == "default"
            material = (self._definitions[section], "Material") if default else (row, "MatProp")
            self._makeups.append(_Makeup(section, materials.use(*material)))
        modified = export.by_name(sap.MODIFIED, "Frame", frames.index)
        self._modifiers = {name: read_modifiers(row, sap.FRAME_MODIFIERS) for name, row in modified.items()}
        self._released = export.by_name(sap.RELEASED, "Frame", frames.index)
        self._refuse_joint_details()
        limited = export.unchecked(sap.FORCE_LIMITS)
        if names := [row.text("Frame") for row in limited if row.flag("TensLimit") or row.flag("CompLimit")]:
            export.warnings.append(
                f"{export.source}: the frames {some(names)} take both tension and compression, "
                "since their limits act only in nonlinear cases"
            )

    def weight_per_length(self, at: int) -> float:
        name = self._makeups[at].section
        material = self._makeups[at].material
        own = self._modifiers.get(self._frames.names[at], {}).get("weight", 1.0)
        factor = self._definitions[name].number("WMod", 1.0) * own
        area = section_properties(self.sections[name], 1.0)[Property.A_NOMINAL]
        return float(self._materials.used[material]["weight"] * area * factor)

    def native(self, pieces: list[list[Piece]], loading: FrameLoading, mass_unit: float | None) -> Entries:
        """The native members.

        `mass_unit` is the native unit of mass in the file's; None if added masses do not count.
        """
        export = self._export
        frames = self._frames
        groups = self._groups(pieces)
        added = export.by_name(sap.LINE_MASSES, "Frame", frames.index)
        along = frames.axes[:, 0]
        up = frames.axes[:, 1]
        default_up = right_handed_axes(along, default_z(along))[0][:, 2]
        rolled = (np.abs(default_up - up).max(axis=1) > _SAME_AXIS).tolist()
        releases = self._releases(pieces, loading)
        beam_sections = {}
        members: Entries = {}
        for at, (name, strained) in enumerate(zip(frames.names, frames.strained.tolist(), strict=True)):
            section = self._makeups[at].section
            material = self._makeups[at].material
            void = self._voids(at)
            member: Entries = {"type": "beam", "section": section, "material": material}
            if at in groups:
                member["group"] = groups[at][0] if len(groups[at]) == 1 else groups[at]
            if rolled[at]:
                member["z_axis"] = up[at].tolist()
            if kept := {key: x for key, x in self._modifiers.get(name, {}).items() if key not in void}:
                member["modifiers"] = kept | {key: sap.RIGID for key in ("Az", "Ay") if kept.get(key) == 0}
            if mass_unit and name in added:
                member["line_mass"] = added[name].number("MassPerLen", check=v.not_negative) / mass_unit
            stiff = (strained[1] and "Iy" not in void) or (strained[2] and "Iz" not in void)
            for piece in pieces[at]:
                ends = releases[piece.name]
                entry = members[piece.name] = {"nodes": list(piece.nodes), **member}
                export.places["members", piece.name] = frames.rows[name]
                spans = at in loading.turned or (stiff and (at in loading.bent or piece.divisions > 1))
                if not spans and is_hinged(ends, strained) and not takes_torque(ends, strained):
                    entry["type"] = "truss"
                    continue
                beam_sections[section] = name
                if any(ends):
                    entry["releases"] = {
                        key: list(x) for key, x in zip(("start", "end"), ends, strict=True) if x
                    }
                if piece.divisions > 1:
                    entry["divisions"] = piece.divisions
                if void:
                    self._fill_voids(section, strained, piece.divisions > 1)
        for section, name in beam_sections.items():
            if cause := coupling(self._definitions[section]):
                raise self._definitions[section].error(
                    f"section {section!r} has {cause}, which is not supported in a beam such as {name!r}"
                )
        self._add_spare_sections()
        return members

    def _voids(self, at: int) -> frozenset[str]:
        """The properties, of A, J, Iy and Iz, that give a frame no stiffness."""
        void = self._void[self._makeups[at].section]
        modifiers = self._modifiers.get(self._frames.names[at])
        return (
            void | {key for key in ("A", "J", "Iy", "Iz") if modifiers.get(key) == 0} if modifiers else void
        )

    def _releases(self, pieces: list[list[Piece]], loading: FrameLoading) -> dict[str, Releases]:
        """The releases of each member."""
        frames = self._frames
        turning = set(loading.turning)
        releases: dict[str, Releases] = {}
        hinged: dict[str, tuple[str, str]] = {}
        for at, (name, strained) in enumerate(zip(frames.names, frames.strained.tolist(), strict=True)):
            start, end = read_releases(self._released.get(name))
            for piece in pieces[at]:
                own = start if piece.start == 0 else (), end if piece.end == 1 else ()
                releases[piece.name] = ends = with_voids(own, self._voids(at), strained)
                if at in loading.turned or not is_hinged(ends, strained):
                    turning.update(piece.nodes)
                elif takes_torque(ends, strained):
                    hinged[piece.name] = piece.nodes
        if idle := never_twisted(hinged, turning):
            releases |= {name: (("rx", *releases[name][0]), releases[name][1]) for name in idle}
            self._export.warnings.append(
                f"{self._export.source}: nothing can twist the pin-ended frames {some(idle)}, "
                "so their torsion is released too; that changes no force"
            )
        return releases

    def _add_section(self, name: str) -> None:
        self.sections[name], self._void[name] = read_section(self._definitions[name])
        self._export.places["sections", name] = self._definitions[name]

    def _add_spare_sections(self) -> None:
        """Adds the sections that no frame has, for a study to choose, if they would act as in SAP2000."""
        for name, row in self._definitions.items():
            try:
                if name not in self.sections and not coupling(row) and not read_section(row)[1]:
                    self._add_section(name)
            except InputError:
                continue

    def _fill_voids(self, name: str, strained: list[bool], divided: bool) -> None:
        """Gives a section the properties that a native beam needs even where releases leave them unused."""
        section = self.sections[name]
        for key, needed in zip(("J", "Iy", "Iz"), [strained[0] and divided, *strained[1:]], strict=True):
            if needed and "shape" not in section:
                section.setdefault(key, _NEGLIGIBLE_INERTIA * section["A"] ** 2)

    def _groups(self, pieces: list[list[Piece]]) -> dict[int, list[str]]:
        groups: dict[int, dict[str, None]] = {}
        for row in self._export.rows(sap.GROUPS):
            if row.text("ObjectType").lower() == "frame":
                groups.setdefault(self._frames.of(row, "ObjectLabel"), {})[row.text("GroupName")] = None
        taken = {group for names in groups.values() for group in names}
        for at, name in enumerate(self._frames.names):
            if len(pieces[at]) > 1 and name not in taken:
                groups.setdefault(at, {})[name] = None
        return {at: list(names) for at, names in groups.items()}

    def _refuse_joint_details(self) -> None:
        """Refuses partial fixity, insertion points and end offsets, wherever they change the stiffness."""
        export = self._export
        frames = self._frames
        for row in export.rows(sap.PARTIAL_FIXITY):
            if any(row.numbers(key + end for key in sap.RELEASES for end in "IJ")):
                raise _unsupported(row, "partial fixity (end springs)")
        for row in export.rows(sap.INSERTION):
            point = row.text("CardinalPt", _CENTROID).split()[0]
            if any(row.numbers(row.keys() & _JOINT_OFFSETS)):
                raise _unsupported(row, "joint offsets at its insertion point")
            if point != _CENTROID and row.flag("Transform", True):
                section = self._definitions[self._makeups[frames.of(row)].section]
                if point not in _CENTRES or not is_doubly_symmetric(section):
                    raise _unsupported(row, f"an offset insertion point, {row['CardinalPt']}")
        flexible = []
        for name, row in export.by_name(sap.OFFSETS, "Frame", frames.index).items():
            lengths = row.numbers(("LengthI", "LengthJ"))
            if row.number("RigidFactor", 0.0) and (any(lengths) or "LengthI" not in row):
                raise _unsupported(row, "rigid end offsets")
            ends = zip(lengths, read_releases(self._released.get(name)), strict=True)
            if any(length and released for length, released in ends):
                raise _unsupported(row, "a release at the face of an end offset")
            flexible += [name] * any(lengths)
        if flexible:
            export.warnings.append(
                f"{export.source}: the end offsets of the frames {some(flexible)} are not rigid and change "
                "no displacement; stresses are taken from joint to joint, not over the clear length"
            )


def _unsupported(row: ExportRow, what: str) -> InputError:
    return row.error(f"frame {row.text('Frame')!r} has {what}, which is not supported")
