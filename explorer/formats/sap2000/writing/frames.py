"""Members as SAP2000's frames, with their sections and groups."""

import numpy as np

from explorer.files.values import Entries
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.axes import default_frame_axes
from explorer.formats.sap2000.writing.draft import ExportDraft, unused
from explorer.formats.sap2000.writing.sections import section_fields, taper_segments
from explorer.model import Model
from explorer.model.schema import MODIFIERS
from explorer.model.sections import Section, extras
from workers.arrays import Floats
from workers.structure import FREEDOMS, Property
from workers.structure.axes import turned_axes

#: The steel code under which buckling lengths are written. SAP2000 keeps a table of overwrites for each.
STEEL_CODE = "AISC 360-10"
#: A roll of fewer degrees than this is round-off.
NO_ROLL = 1e-9
#: In a plane model, the local freedoms in space that each name stands for.
_IN_SPACE = {"ux": "ux", "uy": "uz", "rz": "ry", "ry": "ry"}
_SIDES = {"start": "I", "end": "J"}


def add_sections(draft: ExportDraft, model: Model) -> dict[str, Entries]:
    """Adds the sections, and gives the fields of each member's assignment.

    In SAP2000 a section has a material, which a frame may override.
    """
    document = model.document
    sections: dict[str, tuple[Section, str]] = {}
    tapers: dict[str, tuple[str, list[Entries]]] = {}
    assignments = {}
    for at, (name, member) in enumerate(document["members"].items()):
        section = model.library.get(member["section"])
        _, material = sections.setdefault(section.name, (section, member["material"]))
        override = "Default" if material == member["material"] else member["material"]
        assignments[name] = {"AnalSect": section.name, "MatProp": override}
        if member.get("taper"):
            rows, parts = taper_segments(model, at, member)
            for part in parts:
                sections.setdefault(part.name, (part, member["material"]))
            if str(rows) not in tapers:
                taken = [*document.get("sections", ()), *(title for title, _ in tapers.values())]
                tapers[str(rows)] = unused(f"{section.name} taper", taken), rows
            assignments[name] = {"AnalSect": tapers[str(rows)][0], "MatProp": member["material"]}
    for name in document.get("sections", ()):
        sections.setdefault(name, (model.library.get(name), next(iter(document["materials"]))))
    for name, (section, material) in sections.items():
        draft.add(sap.SECTIONS, SectionName=name, Material=material, **section_fields(section))
    for name, rows in tapers.values():
        draft.add(sap.SECTIONS, SectionName=name, Shape="Nonprismatic")
        for row in rows:
            draft.add(sap.NONPRISMATIC, SectionName=name, **row)
    return assignments


def roll_angles(model: Model) -> Floats:
    """(m,) degrees from SAP2000's default local axes to those that the members are drawn in."""
    members = model.structure.members
    default = default_frame_axes(members.axes[:, 0])
    up = turned_axes(members.axes, -members.turn)[:, 2]
    return np.asarray(
        np.degrees(np.arctan2((up * default[:, 2]).sum(axis=1), (up * default[:, 1]).sum(axis=1)))
    )


def add_frames(draft: ExportDraft, model: Model, assignments: dict[str, Entries]) -> None:
    angles = roll_angles(model).tolist()
    for at, (name, member) in enumerate(model.document["members"].items()):
        first, second = member["nodes"]
        draft.add(sap.FRAMES, Frame=name, JointI=first, JointJ=second, IsCurved=False)
        draft.add(sap.ASSIGNMENTS, Frame=name, AutoSelect="N.A.", **assignments[name])
        divisions = member.get("divisions", 1)
        draft.add(
            sap.MESHING,
            Frame=name,
            AutoMesh=divisions > 1,
            AtJoints=False,
            AtFrames=False,
            NumSegments=divisions,
        )
        if abs(angles[at]) > NO_ROLL:
            draft.add(sap.FRAME_AXES, Frame=name, Angle=angles[at])
        _add_ends(draft, model, at, member)
        if member.get("modifiers"):
            factors = dict(zip(MODIFIERS, extras(member), strict=False))
            factors |= {key: 0.0 for key in ("Az", "Ay") if factors[key] >= sap.RIGID}
            draft.add(sap.MODIFIED, Frame=name, **{sap.FRAME_MODIFIERS[key]: x for key, x in factors.items()})
        if line_mass := _line_mass(model, at, member):
            draft.add(sap.LINE_MASSES, Frame=name, MassPerLen=line_mass * draft.mass)
        if (acts := member.get("acts", "both")) != "both":
            limits = {"TensLimit": False, "CompLimit": False} | dict(
                zip(sap.LIMITS[acts], (True, 0), strict=True)
            )
            draft.add(sap.FORCE_LIMITS, Frame=name, **limits)
        if lengths := member.get("lengths"):
            ratios: Entries = {}
            for key, length in lengths.items():
                ratio, factors_k = sap.LENGTH_FIELDS[key]
                ratios[ratio] = max(length / float(model.structure.lengths[at]), sap.HELD)
                ratios |= {factor: 1 for factor in factors_k if not factor.startswith("XK")}
            draft.add(f"{sap.STEEL_OVERWRITES.title} - {STEEL_CODE}", Frame=name, **ratios)


def _add_ends(draft: ExportDraft, model: Model, at: int, member: Entries) -> None:
    """Adds a member's releases, end springs and offsets."""
    members = model.structure.members
    name = members.ids[at]
    released = members.releases[at].copy()
    released[:, 3:] |= ~members.is_beam[at]
    released[1, 3] &= ~released[0, 3]  # SAP2000 takes torsion released at both ends for a mechanism.
    flags = {
        key + end: bool(released[side, FREEDOMS.index(own)])
        for side, end in enumerate("IJ")
        for key, own in sap.RELEASES.items()
    }
    keys = {own: key for key, own in sap.RELEASES.items()}
    springs = {
        keys[_IN_SPACE[own] if model.dimension == 2 else own] + _SIDES[side]: stiffness * draft.force
        for side, held in member.get("end_springs", {}).items()
        for own, stiffness in held.items()
    }
    if springs or any(flags.values()):
        partial = {"PartialFix": True} if springs else {}
        draft.add(sap.RELEASED, Frame=name, **(flags | dict.fromkeys(springs, True)), **partial)
    if springs:
        draft.add(sap.PARTIAL_FIXITY, Frame=name, **springs)
    if offsets := member.get("offsets"):
        arms = {
            f"JtOffset{axis}{end}": float(size)
            for side, end in _SIDES.items()
            for axis, size in zip("XYZ", [*offsets.get(side, ()), 0, 0, 0], strict=False)
        }
        draft.add(
            sap.INSERTION, Frame=name, CardinalPt="10 (centroid)", CoordSys="GLOBAL", **arms, Transform=True
        )


def _line_mass(model: Model, at: int, member: Entries) -> float:
    """The mass per length to add to a frame, with what a plane model's mass source makes of its weight."""
    members = model.structure.members
    source = model.document.get("mass_source", {})
    line_mass = float(members.line_mass[at])
    if source.get("load_cases"):
        section = model.library.get(member["section"])
        factors = (entries.get("modifiers", {}).get("mass", 1) for entries in (member, section.entries))
        own = members.density[at] * np.prod(list(factors)) * source.get("members", True)
        line_mass += max(members.vibrating_density[at] - own, 0.0) * section.properties[Property.A_NOMINAL]
    return line_mass


def add_groups(draft: ExportDraft, model: Model) -> None:
    ids = model.structure.members.ids
    for name, rows in model.groups.items():
        draft.add(sap.GROUP_DEFINITIONS, GroupName=name, Selection=True)
        for at in rows.tolist():
            draft.add(sap.GROUPS, GroupName=name, ObjectType="Frame", ObjectLabel=ids[at])
