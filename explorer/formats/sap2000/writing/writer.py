"""From a native document to an export. A plane model stays in X–Y, with only those freedoms active."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from explorer.files.writing import write_text
from explorer.formats.refusals import some
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.axes import angles_of
from explorer.formats.sap2000.preamble import with_warnings
from explorer.formats.sap2000.writing.cases import add_cases
from explorer.formats.sap2000.writing.draft import ExportDraft, unused
from explorer.formats.sap2000.writing.frames import STEEL_CODE, add_frames, add_groups, add_sections
from explorer.formats.sap2000.writing.loads import add_loads, add_mass_source
from explorer.formats.sap2000.writing.materials import add_materials
from explorer.formats.sap2000.writing.panels import add_panels
from explorer.model import Model, model_from_document
from explorer.model.supports import is_skew
from workers.arrays import Floats
from workers.structure import FREEDOMS

#: The version whose table and field names are written.
_VERSION = "20.0.0"
#: The merge tolerance is SAP2000's usual millimetre, but well below the length of the shortest member.
_MERGE_METRES = 1e-3
_TOLERANCES_PER_MEMBER = 100
_CONSTRAINTS = {"diaphragms": sap.DIAPHRAGMS, "rigid_links": sap.BODIES, "equal_freedoms": sap.EQUALS}


def write_s2k(document: Mapping[str, Any], path: Path) -> None:
    """Writes an export. What SAP2000 cannot hold is logged as a warning."""
    model = model_from_document(document, str(path))
    source = model.document.get("mass_source", {})
    # SAP2000 makes mass of loads along Z only, so a plane model's are written as the masses they give.
    from_loads = source.get("load_cases", {}) if model.dimension == 3 else {}
    if from_loads:
        model = model_from_document(model.document | {"mass_source": source | {"load_cases": {}}}, str(path))
    draft = ExportDraft(str(path), model.units)
    _check_names(draft, model)
    code = (
        {"SteelCode": STEEL_CODE} if any("lengths" in x for x in model.document["members"].values()) else {}
    )
    draft.add(sap.CONTROL, ProgramName="SAP2000", Version=_VERSION, CurrUnits=draft.units, **code)
    active = zip(FREEDOMS, model.structure.active.tolist(), strict=True)
    draft.add(sap.ACTIVE, **{name.upper(): on for name, on in active})
    add_mass_source(draft, model, from_loads)
    bare = add_structure(draft, model)
    draft.check_names("section", (row["SectionName"] for row in draft.tables[sap.SECTIONS.title]), "none")
    add_loads(draft, bare)
    add_panels(draft, model)
    add_cases(draft, model)
    write_text(path, with_warnings(draft.text(), document))
    for warning in [*draft.omissions, *_omissions(draft, model)]:
        logging.getLogger("loadpath").warning("%s: %s", path, warning)


def add_structure(draft: ExportDraft, model: Model) -> Model:
    """Adds all but the loads and the panels. Gives the model without the loads and masses of its panels."""
    if "panels" in model.document:
        document = {key: part for key, part in model.document.items() if key != "panels"}
        cases = document.get("load_cases", {}).items()
        document["load_cases"] = {name: case | {"pressure": {}} for name, case in cases}
        model = model_from_document(document, model.source)
    add_materials(draft, model)
    assignments = add_sections(draft, model)
    _add_joints(draft, model)
    _add_constraints(draft, model)
    _add_supports(draft, model)
    add_frames(draft, model, assignments)
    add_groups(draft, model)
    return model


def _check_names(draft: ExportDraft, model: Model) -> None:
    document = model.document
    draft.check_names("material", document["materials"], reserved="default")
    draft.check_names("node", document["nodes"])
    draft.check_names("member", document["members"])
    draft.check_names("group", model.groups)
    partial = (name for name, rows in model.groups.items() if len(rows) < len(document["members"]))
    draft.check_names("group", partial, reserved="all")
    draft.check_names("constraint", {name for key in _CONSTRAINTS for name in document.get(key, ())})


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


def _add_constraints(draft: ExportDraft, model: Model) -> None:
    taken: list[str] = []
    for key, kind in _CONSTRAINTS.items():
        for name, entry in model.document.get(key, {}).items():
            taken.append(unused(name, taken))
            if kind is sap.DIAPHRAGMS:
                fields = {
                    "Axis": entry.get("normal", "xyz"[model.structure.vertical]).upper(),
                    "MultiLevel": False,
                }
            else:
                fields = {one.upper(): one in entry.get("freedoms", FREEDOMS) for one in FREEDOMS}
            draft.add(kind, Name=taken[-1], CoordSys="GLOBAL", **fields)
            for node in entry["nodes"]:
                draft.add(sap.CONSTRAINTS, Joint=node, Constraint=taken[-1])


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
