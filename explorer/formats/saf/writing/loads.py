"""The rows of loads."""

from collections.abc import Container

import numpy as np

from explorer.files.values import Entries
from explorer.formats.saf import layout as saf
from explorer.formats.saf.curves import quarter_turned
from explorer.formats.saf.panels import on_edges
from explorer.formats.saf.writing.draft import Ratio, SafDraft, components
from explorer.formats.saf.writing.members import MemberRows
from explorer.model import space
from explorer.model.load_schema import is_several
from workers.arrays import Floats
from workers.structure import Property
from workers.structure.axes import turned_components, unit

_FROM_START = {"Coordinate definition": "Relative", "Origin": "From start"}


def case_names(draft: SafDraft) -> tuple[str, ...]:
    loads = draft.model.structure.loads
    return loads.names[: len(loads.gravity)]


def is_plain_gravity(draft: SafDraft, gravity: Floats) -> bool:
    """SAF's own self-weight acts once, and downwards."""
    return bool((gravity == -np.eye(3)[draft.model.structure.vertical]).all())


def add_nodal_loads(draft: SafDraft) -> None:
    for case in case_names(draft):
        for node, load in draft.model.document["load_cases"][case].get("nodal", {}).items():
            action = np.reshape(space.in_space(load, draft.model.dimension), (2, 3)) @ draft.outward.T
            cells = {"Force action": "In node", "Reference node": node, "Load case": case}
            _add_point(draft, action, cells | {"Coordinate system": "Global"})


def add_settlements(draft: SafDraft, node: int, support: str) -> None:
    structure = draft.model.structure
    for case, local in zip(case_names(draft), structure.loads.settlements[:, node], strict=True):
        moved = local.reshape(2, 3) @ structure.nodes.axes[node] @ draft.outward.T
        for vector, prefix, column in zip(
            moved, ("", "R"), ("Translation value", "Rotation value"), strict=True
        ):
            for axis in components(vector):
                direction = f"R{'xyz'[axis]}" if prefix else "XYZ"[axis]
                cells = {
                    "Point support": support,
                    "Direction": direction,
                    column: vector[axis],
                    "Load case": case,
                }
                draft.add(saf.SETTLEMENTS, draft.numbered(saf.SETTLEMENTS, "SD"), cells)


def add_member_loads(draft: SafDraft, rows: MemberRows, chosen: Container[str]) -> None:
    structure = draft.model.structure
    members = structure.members
    stated = structure.loads.stated
    cases = case_names(draft)
    in_global = stated.in_global(members.axes, structure.is_plane).reshape(-1, 2, 2, 3)
    for row, at in enumerate(stated.member.tolist()):
        if (name := members.ids[at]) in chosen:
            is_local = stated.is_local[row]
            sizes = in_global[row] @ (rows.lcs[at] if is_local else draft.outward).T
            cells = {
                "Load case": cases[stated.case[row]],
                "Coordinate system": "Local" if is_local else "Global",
            }
            start, end = stated.span[row].tolist()
            if start == end:
                cells |= {"Force action": "On beam", "Reference member": name, **_FROM_START}
                _add_point(draft, sizes[0], cells | {"Position x": Ratio(start), "Repeat (n)": 1})
            else:
                forces = sizes[:, 0] * structure.lengths[at] / rows.drawn_length(at)
                _add_line(draft, forces, (start, end), cells | {"Member": name})
    weights = members.unit_weight * structure.sections.properties[members.section, Property.A_NOMINAL]
    for case, gravity in zip(cases, structure.loads.gravity, strict=True):
        if gravity.any() and not is_plain_gravity(draft, gravity):
            draft.omit(
                "the self-weight of the cases {} is written as line loads, which follow no section", [case]
            )
            for name, weight in zip(members.ids, weights, strict=True):
                cells = {"Load case": case, "Coordinate system": "Global", "Member": name}
                _add_line(draft, np.array([draft.outward @ gravity * weight] * 2), (0.0, 1.0), cells)
        for name, heat in draft.model.document["load_cases"][case].get("temperature", {}).items():
            if name in chosen:
                _add_temperature(
                    draft, rows, name, case, heat if isinstance(heat, dict) else {"change": heat}
                )


def _add_point(draft: SafDraft, action: Floats, cells: Entries) -> None:
    for vector, layout, stem in zip(action, (saf.FORCES, saf.MOMENTS), "FM", strict=True):
        for axis in components(vector):
            direction = "XYZ"[axis] if stem == "F" else f"M{'xyz'[axis]}"
            own = {"Type": "Standard", "Direction": direction, "Value": vector[axis]}
            draft.add(layout, draft.numbered(layout, stem), own | cells)


def _add_line(draft: SafDraft, forces: Floats, span: tuple[float, float], cells: Entries) -> None:
    for axis in components(forces):
        start, end = forces[:, axis].tolist()
        own: Entries = {"Type": "Standard", "Force action": "On beam", "Direction": "XYZ"[axis]}
        own |= {"Distribution": "Uniform" if start == end else "Trapez", "Value 1": start}
        own |= {"Value 2": None if start == end else end, **cells, "Location": "Length", **_FROM_START}
        own |= {"Extent": "Full", "Start point": Ratio(span[0]), "End point": Ratio(span[1])}
        own |= {"Eccentricity ey": 0.0, "Eccentricity ez": 0.0}
        draft.add(saf.LINE_FORCES, draft.numbered(saf.LINE_FORCES, "LF"), own)


def _add_temperature(draft: SafDraft, rows: MemberRows, name: str, case: str, heat: Entries) -> None:
    structure = draft.model.structure
    at = rows.index[name]
    change = heat.get("change", 0.0)
    keys = ("gradient_z", "gradient_y") if structure.is_plane else ("gradient_y", "gradient_z")
    gradient = np.array([0.0, *(heat.get(key, 0.0) for key in keys)])
    gradient = turned_components(gradient, structure.members.turn[at] - rows.turn[at])
    sizes = structure.sections.properties[structure.members.section[at], [Property.B, Property.H]]
    cells: Entries = {"Variation": "Constant", "deltaT": change}
    if gradient.any() and np.isnan(sizes).any():
        draft.omit("the temperature gradients of the members {} are left out, as they have no shape", [name])
    elif gradient.any():
        _, left, top = gradient * [0.0, *sizes] / 2 @ quarter_turned(draft.conventions.section_turns)
        cells = {"Variation": "Linear", "TempL": change + left, "TempR": change - left}
        cells |= {"TempT": change + top, "TempB": change - top}
    cells |= {
        "Member": name,
        "Load case": case,
        **_FROM_START,
        "Start point": Ratio(0),
        "End point": Ratio(1),
    }
    draft.add(saf.TEMPERATURES, draft.numbered(saf.TEMPERATURES, "LT"), {"Force action": "On beam"} | cells)


def add_panels(draft: SafDraft) -> None:
    structure = draft.model.structure
    document = draft.model.document
    for name, entry in document.get("panels", {}).items():
        corners = np.array([document["nodes"][node] for node in entry["nodes"]])
        arms = corners - corners[0]
        normal = np.cross(arms, np.roll(arms, -1, axis=0)).sum(axis=0)
        z = unit(normal[None])[0]
        x = unit(arms[1:2] - (arms[1] @ z) * z)[0]
        cells: Entries = {"Type": "Nodes" if entry.get("to") == "nodes" else "Beams and edges"}
        cells |= {"Nodes": ";".join(entry["nodes"]), "Edges": ";".join(["Line"] * len(corners))}
        along = map(Ratio, np.array(entry.get("span", x), float).tolist())
        cells |= {
            "LCS Type": "x by vector",
            **dict(zip(saf.COORDINATES, along, strict=True)),
            "LCS Rotation": 0.0,
        }
        cells |= {"Distribution to": "One way - Y" if "span" in entry else "Two way"}
        draft.add(saf.PANELS, name, cells | {"Load applied to": ";".join(entry.get("members", ())) or None})
        if "members" in entry:
            edges = np.flatnonzero(on_edges(corners, structure.nodes.coordinates[structure.members.ends]))
            if {structure.members.ids[at] for at in edges} - set(entry["members"]) and "span" not in entry:
                draft.omit("the panels {} also load the members on their edges, as SAF's all do", [name])
        if entry.get("stiffness_left_out"):
            draft.omit("the slabs and walls {} are written as load panels, without stiffness", [name])
        for case, gravity in zip(case_names(draft), structure.loads.gravity, strict=True):
            given = document["load_cases"][case].get("pressure", {}).get(name, [])
            loads = list(given) if is_several(given) or not given else [given]
            for one in (*loads, (gravity * entry.get("weight", 0.0)).tolist()):
                load = one if isinstance(one, dict) else {"load": one}
                axes = np.array([x, np.cross(z, x), z]) if load.get("axes") == "local" else np.eye(3)
                _add_pressure(draft, name, case, load["load"] @ axes, load.get("projected", False))


def _add_pressure(draft: SafDraft, panel: str, case: str, load: Floats, is_projected: bool) -> None:
    for axis in components(load):
        cells: Entries = {
            "Direction": "XYZ"[axis],
            "Type": "Standard",
            "Force action": "On 2D member distribution",
        }
        cells |= {"Value": load[axis], "2D Member Distribution": panel, "Load case": case}
        cells |= {"Coordinate system": "Global", "Location": "Projection" if is_projected else "Length"}
        draft.add(saf.PRESSURES, draft.numbered(saf.PRESSURES, "SF"), cells)
