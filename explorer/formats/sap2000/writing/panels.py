"""Panels as areas without a section, whose loads go to the frames."""

from dataclasses import replace

import numpy as np

from explorer.formats.refusals import some
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.area_outlines import normal_of
from explorer.formats.sap2000.axes import area_axes
from explorer.formats.sap2000.writing.draft import ExportDraft
from explorer.model import Model
from workers.structure.panels.placing import Placer

#: An area with more joints goes on in further rows.
_JOINTS_IN_A_ROW = 4


def add_panels(draft: ExportDraft, model: Model) -> None:
    structure = model.structure
    if not structure.panels:
        return
    entries = model.document["panels"]
    draft.check_names("panel", entries)
    for placed in structure.panels.placed:
        name = placed.panel.name
        nodes = entries[name]["nodes"]
        for first in range(0, len(nodes), _JOINTS_IN_A_ROW):
            corners = {f"Joint{at}": x for at, x in enumerate(nodes[first : first + _JOINTS_IN_A_ROW], 1)}
            draft.add(sap.AREAS, Area=name, **({} if first else {"NumJoints": len(nodes)}), **corners)
        draft.add(sap.AREA_ASSIGNMENTS, Area=name, Section="None", MatProp="Default")
        span = placed.panel.span
        if (
            span is not None
            and (normal := normal_of(structure.nodes.coordinates[placed.panel.nodes])) is not None
        ):
            along, across, _ = area_axes(normal, 0.0) @ span
            draft.add(sap.AREA_AXES, Area=name, Angle=float(np.degrees(np.arctan2(across, along))))
        if placed.panel.mass:
            draft.add(sap.AREA_MASSES, Area=name, MassPerArea=placed.panel.mass * draft.mass)
        is_on_nodes = entries[name].get("to") == "nodes"
        way = {} if is_on_nodes else {"DistType": "Two way" if span is None else "One way"}
        for case, axis in np.argwhere(placed.pressure).tolist():
            draft.add(
                sap.UNIFORM if is_on_nodes else sap.TO_FRAMES,
                Area=name,
                LoadPat=structure.loads.names[case],
                CoordSys="GLOBAL",
                Dir="XYZ"[axis],
                UnifLoad=float(placed.pressure[case, axis]) * draft.force,
                **way,
            )
    _add_transfer(draft, model)
    if stiff := [name for name, entry in entries.items() if entry.get("stiffness_left_out")]:
        draft.omissions.append(
            f"the panels {some(stiff)} were walls or slabs, and are written without a section"
        )


def _add_transfer(draft: ExportDraft, model: Model) -> None:
    """Keeps area loads off the frames that carry no panel, such as bracing. SAP2000 would load them."""
    structure = model.structure
    assert structure.panels
    placed = structure.panels.placed
    carries = np.zeros(len(structure.members.ids), bool)
    carries[np.concatenate([one.members for one in placed])] = True
    for name, transfer in zip(structure.members.ids, carries.tolist(), strict=True):
        draft.add(sap.LOAD_TRANSFER, Frame=name, Transfer=transfer)
    placer = Placer(structure, structure.panels.mass_per_force)
    widened = [
        one.panel.name
        for one in placed
        if one.panel.members is not None
        and len(one.members)
        and carries[np.setdiff1d(placer.place(replace(one.panel, members=None)).members, one.members)].any()
    ]
    if widened:
        draft.omissions.append(
            f"in SAP2000 the panels {some(widened)} also rest on members that only other panels list"
        )
