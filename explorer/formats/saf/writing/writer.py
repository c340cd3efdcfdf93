"""From a native document to a new SAF workbook."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from explorer.errors import InputError
from explorer.formats.refusals import some
from explorer.formats.saf import layout as saf
from explorer.formats.saf.conventions import SETTINGS, Conventions
from explorer.formats.saf.writing.cases import add_cases
from explorer.formats.saf.writing.draft import SafDraft
from explorer.formats.saf.writing.loads import add_member_loads, add_nodal_loads, add_panels, add_settlements
from explorer.formats.saf.writing.members import MemberRows, add_link
from explorer.formats.tables.workbook import write_sheets
from explorer.formats.tables.writing import Grid
from explorer.model import model_from_document
from explorer.model.supports import Support

_VERSION = "2.2.0"


def write_saf(document: Mapping[str, Any], path: Path) -> None:
    """Writes a workbook. What SAF cannot hold is logged as a warning."""
    model = model_from_document(document, str(path))
    structure = model.structure
    listed = (*structure.nodes.ids, *structure.members.ids, *model.document["materials"])
    if unfit := [name for name in listed if ";" in name]:
        raise InputError(f"{path}: SAF parts names by semicolons, so it cannot hold {some(unfit)}")
    draft = SafDraft(model, Conventions("Imperial" if model.units.length in ("in", "ft") else "Metric"))
    for name, point in zip(structure.nodes.ids, structure.nodes.coordinates, strict=True):
        draft.add_node(name, point)
    rows = MemberRows(draft)
    for name in structure.members.ids:
        draft.add(saf.MEMBERS, name, {"Type": "General"} | rows.cells(name))
    for node in range(len(structure.nodes.ids)):
        add_support(draft, rows, node, list(structure.members.ids), path)
    for name, entry in model.document.get("rigid_links", {}).items():
        add_link(draft, name, entry)
    add_cases(draft)
    add_nodal_loads(draft)
    add_member_loads(draft, rows, rows.index)
    add_panels(draft)
    draft.add_notes(document)
    _omit_the_rest(draft)
    grids = {layout.name: _grid(draft, layout) for layout in saf.READ if layout in draft.rows}
    write_sheets(
        {"Project": [["Name", path.name.partition(".")[0] or "Model"]], "Model": _settings(draft)} | grids,
        path,
    )
    log_omissions(draft, path)


def add_support(
    draft: SafDraft, rows: MemberRows, node: int, beams: list[str], path: Path, name: str = ""
) -> None:
    """A node's support and settlements. The freedoms that the model lacks are held."""
    structure = draft.model.structure
    stiffness = np.where(structure.active, structure.nodes.supports[node], np.inf)
    if not stiffness.any():
        return
    cells = rows.support_cells(node, Support(stiffness, structure.nodes.axes[node]), beams)
    if cells is None:
        raise InputError(
            f"{path}: the support at node {structure.nodes.ids[node]!r} has axes of its own, and SAF "
            "has only the global ones and those of a member there"
        )
    name = name or draft.numbered(saf.SUPPORTS, "Sn")
    draft.add(saf.SUPPORTS, name, cells)
    add_settlements(draft, node, name)


def log_omissions(draft: SafDraft, path: Path) -> None:
    for warning in draft.omissions():
        logging.getLogger("loadpath").warning("%s: %s", path, warning)


def _omit_the_rest(draft: SafDraft) -> None:
    document = draft.model.document
    members = document["members"]
    for key, noun in (("diaphragms", "diaphragms"), ("equal_freedoms", "equal freedoms")):
        draft.omit(f"the {noun} {{}} are left out, which changes the results", document.get(key, ()))
    draft.omit(
        "the buckling lengths of the members {} are left out", (x for x in members if "lengths" in members[x])
    )
    massive = [key for key in ("masses", "mass_source") if document.get(key)]
    massive += ["line_mass"] * any("line_mass" in entry for entry in members.values())
    draft.omit("SAF has no masses, so {} is left out", massive)
    if not draft.model.structure.active.all():
        draft.omit("every node is held in the freedoms that the model lacks", [""])


def _settings(draft: SafDraft) -> Grid:
    conventions = draft.conventions
    chosen = zip(SETTINGS, (conventions.system, conventions.vertical, conventions.section_frame), strict=True)
    return [
        ["Name", "Model"],
        ["Source application", "Loadpath"],
        ["SAF Version", _VERSION],
        *([setting, value] for setting, value in chosen),
        ["National code", "IBC" if conventions.is_imperial else "EC-Standard-EN"],
    ]


def _grid(draft: SafDraft, layout: saf.SheetLayout) -> Grid:
    rows = draft.rows[layout]
    columns = list(dict.fromkeys(column for row in rows for column in row))
    cells = ([draft.cell(layout, column, row.get(column)) for column in columns] for row in rows)
    return [[draft.heading(layout, column) for column in columns], *cells]
