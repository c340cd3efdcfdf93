"""Load panels and the pressures on them."""

from collections.abc import Iterator

import numpy as np

from explorer.files.places import Invalid, within
from explorer.files.values import Entries
from explorer.model import mass_source, space
from explorer.model.doubts.doubt import Doubt
from explorer.model.load_schema import is_several
from explorer.model.names import Index
from workers.arrays import Floats
from workers.structure import FREEDOMS, Structure
from workers.structure.panels.loading import tributary_of, with_panels
from workers.structure.panels.placing import Placer
from workers.structure.panels.records import Panel
from workers.warning import first_few


def with_panel_loads(structure: Structure, document: Entries) -> Structure:
    """Adds the panels' loads and masses. The document holds the structure's load cases and no others."""
    table = document.get("panels", {})
    pressures = _pressures(document, Index("panel", table))
    if not table:
        return structure
    indices = Index("node", structure.nodes.ids), Index("member", structure.members.ids)
    mass_per_force = mass_source.mass_per_force(structure, document)
    placer = Placer(structure, mass_per_force)
    placed = []
    for (name, entry), own in zip(table.items(), pressures, strict=True):
        own[:, 0] += entry.get("weight", 0.0) * structure.loads.gravity
        with within("panels", name):
            panel = _panel(name, entry, own, *indices)
            try:
                placed.append(placer.place(panel))
            except ValueError as error:
                raise Invalid(f"the panel {error}") from None
        sizes = np.abs(placed[-1].pressure)
        for case, axis in np.argwhere(sizes * ~structure.active[:3] > space.ROUND_OFF * sizes.max(initial=0)):
            cause = f"acts along {FREEDOMS[axis]}, which the model does not have"
            raise Invalid(cause, "load_cases", structure.loads.names[case], "pressure", name)
    return with_panels(structure, placed, mass_per_force)


def _panel(name: str, entry: Entries, pressures: Floats, nodes: Index, members: Index) -> Panel:
    if len(entry["nodes"]) < 3:
        raise Invalid("a panel has three nodes or more", "nodes")
    carriers = members.rows(entry["members"], "members") if "members" in entry else None
    if entry.get("to") == "nodes":
        if carriers is not None:
            raise Invalid("a panel that loads its nodes rests on no members", "members")
        carriers = np.zeros(0, np.int64)
    span = np.array(entry["span"]) if "span" in entry else None
    return Panel(name, nodes.rows(entry["nodes"], "nodes"), span, carriers, pressures, entry.get("mass", 0.0))


def _pressures(document: Entries, index: Index) -> Floats:
    """(panels, load cases, 3, 3), as `Panel.pressures`."""
    cases = document.get("load_cases", {})
    pressures = np.zeros((len(index.positions), len(cases), 3, 3))
    for number, (name, case) in enumerate(cases.items()):
        for panel, entry in case.get("pressure", {}).items():
            keys = "load_cases", name, "pressure", panel
            for given in entry if is_several(entry) else [entry]:
                load = given if isinstance(given, dict) else {"load": given}
                is_local = load.get("axes") == "local"
                if is_local and load.get("projected"):
                    raise Invalid("a projected load is in global axes", *keys)
                kind = 2 if is_local else int(load.get("projected", False))
                pressures[index.row(panel, *keys), number, kind] += load["load"]
    return pressures


def unsupported_panels(document: Entries, structure: Structure) -> Iterator[Doubt]:
    """Panels that stand for something stiff, or whose load cannot take the way that the model gives it."""
    if names := [
        name for name, entry in document.get("panels", {}).items() if entry.get("stiffness_left_out")
    ]:
        yield Doubt(
            "panel",
            ("panels", names[0]),
            f"the wall or slab {first_few(map(repr, names), len(names))} is a panel here, so its stiffness "
            "is left out; check the chosen design in a program that has shells",
        )
    placed = structure.panels.placed if structure.panels else ()
    loaded = [
        one for one in placed if one.is_loaded and document["panels"][one.panel.name].get("to") != "nodes"
    ]
    shares = {one.panel.name: tributary_of(one, [True] * len(one.members)) for one in loaded}
    if names := [name for name, found in shares.items() if found.loads_corners]:
        yield Doubt(
            "panel",
            ("panels", names[0]),
            f"too few members lie along the panel {first_few(map(repr, names), len(names))} to carry it, so "
            "edges without one pass their load straight to the corners; add members, or say 'to: nodes'",
        )
    if names := [name for name, found in shares.items() if not found.spans_as_stated]:
        yield Doubt(
            "panel",
            ("panels", names[0]),
            f"a strip along the 'span' of the panel {first_few(map(repr, names), len(names))} crosses fewer "
            "than two members, so the panel spans both ways; add a member, or check the direction",
        )
