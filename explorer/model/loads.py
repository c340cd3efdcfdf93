"""Load cases and combinations."""

from typing import Any

import numpy as np

from explorer.files import limits
from explorer.files.places import Invalid, within
from explorer.files.values import Entries
from explorer.model import space
from explorer.model.demands import demands
from explorer.model.envelopes import build_envelopes, named_cases, parts_first
from explorer.model.member_loads import build_member_loads
from explorer.model.names import Index
from workers.arrays import Flags, Floats
from workers.structure import FREEDOMS, Loads, Members, Nodes, Property
from workers.structure.axes import turned_components


def build_loads(document: Entries, nodes: Nodes, members: Members, active: Flags) -> Loads:
    cases: Entries = document.get("load_cases", {})
    combinations: Entries = document.get("combinations", {})
    count = len(cases)
    if (count + len(combinations)) * max(
        6 * len(nodes.ids), 3 * len(members.ids), count
    ) > limits.TABLE_ENTRIES:
        cause = f"so many cases on this model pass the limit of {limits.TABLE_ENTRIES:,} load entries"
        raise Invalid(cause, "load_cases")
    nodal = np.zeros((count, len(nodes.ids), 6))
    settlements = np.zeros((count, len(nodes.ids), 6))
    gravity = np.zeros((count, 3))
    strains = np.zeros((count, len(members.ids), 3))
    node_index = Index("node", nodes.ids)
    member_index = Index("member", members.ids)
    bends = demands(members, active)[:, [Property.IZ, Property.IY]]

    for row, (name, case) in enumerate(cases.items()):
        with within("load_cases", name, "nodal"):
            for node, load in case.get("nodal", {}).items():
                nodal[row, node_index.row(node, node)] = space.in_space(load, document["dimension"])
            for at, freedom in np.argwhere(nodal[row] * ~active):
                raise Invalid(f"acts along {FREEDOMS[freedom]}, which the model does not have", nodes.ids[at])
        with within("load_cases", name, "settlements"):
            for node, movements in case.get("settlements", {}).items():
                settlements[row, node_index.row(node, node)] = [movements.get(key, 0.0) for key in FREEDOMS]
            for at, freedom in np.argwhere(settlements[row] * (nodes.supports == 0)):
                cause = f"node {nodes.ids[at]!r} has no support in {FREEDOMS[freedom]} that could settle"
                raise Invalid(cause, nodes.ids[at], FREEDOMS[freedom])
        with within("load_cases", name, "self_weight"):
            gravity[row] = _gravity(case.get("self_weight", False), document, active)
        with within("load_cases", name, "temperature"):
            for member, heat in case.get("temperature", {}).items():
                at = member_index.row(member, member)
                strains[row, at] = _strains(heat, member, document)
            for at, _ in np.argwhere(strains[row, :, 1:] * ~bends):
                why = (
                    "the model has no freedom in that plane"
                    if members.is_beam[at]
                    else "this is a truss member"
                )
                raise Invalid(f"a temperature gradient bends a beam, but {why}", members.ids[at])

    factors = _factors(list(cases), combinations, document.get("envelopes", {}))
    stated = build_member_loads(document, members, member_index, active)
    names = (*cases, *combinations)
    envelopes = build_envelopes(document.get("envelopes", {}), names)
    return Loads(
        names=names,
        factors=factors,
        envelopes=envelopes,
        second_order=_chosen(document, "second_order", names, envelopes),
        both_ways=_chosen(document, "both_ways", names, envelopes),
        buckling_cases=_chosen(document, "buckling_cases", names, envelopes),
        nodal=nodal,
        settlements=settlements,
        gravity=gravity,
        stated=stated,
        on_members=stated.resolved(members.axes, document["dimension"] == 2),
        strains=turned_components(strains, members.turn) if members.turn.any() else strains,
    )


def idle_thermal_cases(document: Entries) -> dict[str, str]:
    """The thermal cases that lack an alpha but that no combination uses, each with its warning.

    They are left out whole, so that they give no wrong figure. Any other such case is an error.
    """
    if not document.get("combinations"):
        return {}
    used = set(document.get("mass_source", {}).get("load_cases", ())).union(
        *document["combinations"].values(), *document.get("envelopes", {}).values()
    )
    idle = {}
    for name, case in document.get("load_cases", {}).items():
        for member in () if name in used else case.get("temperature", ()):
            material = document["members"].get(member, {}).get("material")
            if material in document.get("materials", ()) and "alpha" not in document["materials"][material]:
                idle[name] = f"skipped: its thermal load needs 'alpha', which the material {material!r} lacks"
    return idle


def _chosen(document: Entries, key: str, names: tuple[str, ...], envelopes: Entries) -> Flags:
    """Which cases and combinations a top-level key names."""
    chosen = document.get(key, False)
    if isinstance(chosen, bool):
        return np.full(len(names), chosen)
    flags = np.zeros(len(names), bool)
    flags[list(named_cases(chosen, names, envelopes, key))] = True
    return flags


def _gravity(self_weight: Any, document: Entries, active: Flags) -> Floats:
    dimension = document["dimension"]
    gravity = np.zeros(3)
    if isinstance(self_weight, list):
        gravity[:dimension] = self_weight
    else:
        gravity[dimension - 1] -= self_weight
    if not gravity.any():
        return gravity
    for axis in np.flatnonzero(gravity * ~active[:3]):
        raise Invalid(f"acts along {FREEDOMS[axis]}, which the model does not have")
    weightless = {
        name for name, entry in document["materials"].items() if not entry.keys() & {"density", "weight"}
    }
    for member in document["members"].values() if weightless else ():
        if member["material"] in weightless:
            raise Invalid(f"needs a density or a weight, and the material {member['material']!r} has neither")
    return gravity


def _strains(heat: Any, member: str, document: Entries) -> list[float]:
    material = document["members"][member]["material"]
    alpha = document["materials"][material].get("alpha")
    if alpha is None:
        raise Invalid(f"a thermal load needs 'alpha', which the material {material!r} does not give", member)
    if not isinstance(heat, dict):
        return [alpha * heat, 0.0, 0.0]
    # What a plane model calls a member's y is its local z in space.
    gradients = ("gradient_y", "gradient_z") if document["dimension"] == 3 else ("gradient_z", "gradient_y")
    return [alpha * heat.get(key, 0.0) for key in ("change", *gradients)]


def _factors(cases: list[str], combinations: Entries, envelopes: Entries) -> Floats:
    """(cases and combinations, load cases) the factor of each load case in each."""
    index = Index("load case", [*cases, *combinations])
    for name, parts in combinations.items():
        if name in cases:
            raise Invalid("a load case has this name already", "combinations", name)
        if not parts:
            raise Invalid("a combination needs a load case with its factor", "combinations", name)
        for part in parts:
            if part in envelopes and part not in index.positions:
                cause = "an envelope cannot be added to other cases; make a combination for each of its own"
                raise Invalid(cause, "combinations", name, part)
            index.row(part, "combinations", name, part)
    factors = np.eye(len(index.positions), len(cases))
    for name in parts_first(combinations, "combinations"):
        for part, factor in combinations.get(name, {}).items():
            factors[index.row(name)] += factor * factors[index.row(part)]
            if np.abs(factors[index.row(name)]).max() > limits.MAGNITUDE:
                raise Invalid(f"its factors pass the limit of {limits.MAGNITUDE:g}", "combinations", name)
    return factors
