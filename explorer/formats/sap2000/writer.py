"""From a native document to an export. A plane model stays in X–Y, with only those freedoms active."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from explorer.files.writing import write_text
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.axes import angles_of, default_frame_axes
from explorer.formats.sap2000.draft import ExportDraft
from explorer.formats.sap2000.export import some
from explorer.formats.sap2000.preamble import with_warnings
from explorer.formats.sap2000.written_loads import add_loads, add_mass_source
from explorer.formats.sap2000.written_properties import add_materials, add_sections
from explorer.model import Model, model_from_document
from explorer.model.schema import MODIFIERS
from explorer.model.sections import extras
from explorer.model.supports import is_skew
from workers.arrays import Floats
from workers.structure import FREEDOMS, Property
from workers.structure.axes import turned_axes

#: The version whose table and field names are written.
_VERSION = "20.0.0"
#: The merge tolerance is SAP2000's usual millimetre, but well below the length of the shortest member.
_MERGE_METRES = 1e-3
_TOLERANCES_PER_MEMBER = 100
#: A roll of fewer degrees than this is round-off.
_NO_ROLL = 1e-12


def write_s2k(document: Mapping[str, Any], path: Path) -> None:
    """Writes an export. What SAP2000 cannot hold is logged as a warning."""
    model = model_from_document(document, str(path))
    source = model.document.get("mass_source", {})
    # SAP2000 makes mass of loads along Z only, so a plane model's are written as the masses they give.
    from_loads = source.get("load_cases", {}) if model.dimension == 3 else {}
    if from_loads:
        model = model_from_document(model.document | {"mass_source": source | {"load_cases": {}}}, str(path))
    draft = ExportDraft(str(path), model.units)
    draft.add(sap.CONTROL, ProgramName="SAP2000", Version=_VERSION, CurrUnits=draft.units)
    active = zip(FREEDOMS, model.structure.active.tolist(), strict=True)
    draft.add(sap.ACTIVE, **{name.upper(): on for name, on in active})
    add_mass_source(draft, model, from_loads)
    add_materials(draft, model)
    materials = add_sections(draft, model)
    _add_joints(draft, model)
    _add_supports(draft, model)
    _add_frames(draft, model, materials)
    _add_groups(draft, model)
    add_loads(draft, model)
    write_text(path, with_warnings(draft.text(), document))
    for warning in _omissions(draft, model):
        logging.getLogger("loadpath").warning("%s: %s", path, warning)


def _omissions(draft: ExportDraft, model: Model) -> list[str]:
    document = model.document
    structure = model.structure
    units = model.units
    omissions = []
    if sap.FORCE_UNITS[draft.force_unit] != units.force:
        omissions.append(
            f"SAP2000 has no {units.force} with {units.length}, so forces are in {draft.force_unit}"
        )
    if (
        not structure.lumped_mass
        and (structure.members.vibrating_density + structure.members.line_mass).any()
    ):
        omissions.append(
            "SAP2000 lumps mass where this model's mass_matrix is consistent, so frequencies will differ"
        )
    if document.get("substructures"):
        omissions.append(
            f"the substructures {some(document['substructures'])} are left out; they change no result"
        )
    if idle := [name for name in document.get("load_cases", ()) if name not in structure.loads.names]:
        omissions.append(f"the load cases {some(idle)} cannot be solved, and are left out")
    return omissions


def _add_joints(draft: ExportDraft, model: Model) -> None:
    structure = model.structure
    nodes = model.structure.nodes
    draft.check_names("node", nodes.ids)
    for name, (x, y, z) in zip(nodes.ids, nodes.coordinates.tolist(), strict=True):
        draft.add(sap.JOINTS, Joint=name, CoordSys="GLOBAL", CoordType="Cartesian", XorR=x, Y=y, Z=z)
    # Merge numbers keep SAP2000 from joining nodes that coincide when the model is edited.
    shortest = float(structure.lengths.min())
    tolerance = min(_MERGE_METRES / model.units.metres, shortest / _TOLERANCES_PER_MEMBER)
    draft.add(sap.TOLERANCES, MergeTol=tolerance)
    gaps, _ = KDTree(nodes.coordinates).query(nodes.coordinates, k=[2])
    for number, at in enumerate(np.flatnonzero(gaps <= 2 * tolerance).tolist(), sap.WRITTEN_MERGE_NUMBER):
        draft.add(sap.MERGE_NUMBERS, Joint=nodes.ids[at], MergeNumber=number)
    _add_joint_components(draft, sap.MASSES, model, "GLOBAL", sap.INERTIAS, nodes.masses * draft.mass)
    diaphragms = model.document.get("diaphragms", {})
    draft.check_names("diaphragm", diaphragms)
    for (name, entry), normal in zip(diaphragms.items(), nodes.diaphragm_normals.tolist(), strict=True):
        draft.add(sap.DIAPHRAGMS, Name=name, CoordSys="GLOBAL", Axis="XYZ"[normal], MultiLevel=False)
        for node in entry["nodes"]:
            draft.add(sap.CONSTRAINTS, Joint=node, Constraint=name)


def _add_supports(draft: ExportDraft, model: Model) -> None:
    nodes = model.structure.nodes
    fixed = np.isinf(nodes.supports)
    for at in np.flatnonzero(is_skew(nodes.axes)).tolist():
        a, b, c = angles_of(nodes.axes[at])
        draft.add(sap.JOINT_AXES, Joint=nodes.ids[at], AngleA=a, AngleB=b, AngleC=c)
    for at in np.flatnonzero(fixed.any(axis=1)).tolist():
        draft.add(
            sap.RESTRAINTS, Joint=nodes.ids[at], **dict(zip(sap.MOVEMENTS, fixed[at].tolist(), strict=True))
        )
    _add_joint_components(
        draft, sap.SPRINGS, model, "Local", sap.MOVEMENTS, np.where(fixed, 0, nodes.supports) * draft.force
    )


def _add_joint_components(
    draft: ExportDraft, kind: sap.Kind, model: Model, system: str, fields: tuple[str, ...], values: Floats
) -> None:
    for at in np.flatnonzero(values.any(axis=1)).tolist():
        components = dict(zip(fields, values[at].tolist(), strict=True))
        draft.add(kind, Joint=model.structure.nodes.ids[at], CoordSys=system, **components)


def _add_frames(draft: ExportDraft, model: Model, materials: dict[str, str]) -> None:
    members = model.structure.members
    sections = model.structure.sections
    draft.check_names("member", members.ids)
    default = default_frame_axes(members.axes[:, 0])
    up = turned_axes(members.axes, -members.turn)[:, 2]
    angles = np.degrees(np.arctan2((up * default[:, 2]).sum(axis=1), (up * default[:, 1]).sum(axis=1)))
    releases = members.releases.copy()
    releases[~members.is_beam, :, 3:] = True
    releases[releases[:, 0, 3], 1, 3] = False  # SAP2000 takes torsion released at both ends for a mechanism.
    columns = [FREEDOMS.index(name) for name in sap.RELEASES.values()]
    released = releases[:, :, columns].reshape(-1, 12).tolist()
    fields = [key + end for end in "IJ" for key in sap.RELEASES]
    own_mass = model.document.get("mass_source", {}).get("members", True)

    for at, (name, member) in enumerate(model.document["members"].items()):
        section = sections.names[members.section[at]]
        material = member["material"]
        first, second = member["nodes"]
        draft.add(sap.FRAMES, Frame=name, JointI=first, JointJ=second, IsCurved=False)
        override = "Default" if material == materials[section] else material
        draft.add(sap.ASSIGNMENTS, Frame=name, AutoSelect="N.A.", AnalSect=section, MatProp=override)
        divisions = member.get("divisions", 1)
        draft.add(
            sap.MESHING,
            Frame=name,
            AutoMesh=divisions > 1,
            AtJoints=False,
            AtFrames=False,
            NumSegments=divisions,
        )
        if abs(angles[at]) > _NO_ROLL:
            draft.add(sap.FRAME_AXES, Frame=name, Angle=angles[at])
        if any(released[at]):
            draft.add(sap.RELEASED, Frame=name, **dict(zip(fields, released[at], strict=True)))
        factors = dict(zip(MODIFIERS, extras(member), strict=False))
        if member.get("modifiers"):
            factors |= {key: 0.0 for key in ("Az", "Ay") if factors[key] >= sap.RIGID}
            draft.add(sap.MODIFIED, Frame=name, **{sap.FRAME_MODIFIERS[key]: x for key, x in factors.items()})
        line_mass = members.line_mass[at]
        if model.document.get("mass_source", {}).get("load_cases"):
            mass_factor = factors["mass"] * model.library.get(section).entries.get("modifiers", {}).get(
                "mass", 1
            )
            from_weight = members.vibrating_density[at] - members.density[at] * mass_factor * own_mass
            line_mass += max(from_weight, 0.0) * sections.properties[members.section[at], Property.A_NOMINAL]
        if line_mass:
            draft.add(sap.LINE_MASSES, Frame=name, MassPerLen=line_mass * draft.mass)


def _add_groups(draft: ExportDraft, model: Model) -> None:
    draft.check_names("group", model.groups)
    for name, rows in model.groups.items():
        if name.lower() == "all" and len(rows) < len(model.structure.members.ids):
            draft.check_names("group", [name], reserved="all")
        draft.add("GROUPS 1 - DEFINITIONS", GroupName=name, Selection=True)
        for at in rows.tolist():
            draft.add(
                sap.GROUPS, GroupName=name, ObjectType="Frame", ObjectLabel=model.structure.members.ids[at]
            )
