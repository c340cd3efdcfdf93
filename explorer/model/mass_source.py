"""Load cases turned into vibrating mass: what acts downwards, over standard gravity."""

from dataclasses import replace

import numpy as np

from explorer.files.places import Invalid
from explorer.files.values import Entries
from explorer.model.names import Index
from explorer.model.space import ROUND_OFF
from explorer.model.units import Units
from workers.arrays import Floats, Ints
from workers.structure import Structure
from workers.structure.load_masses import LoadMasses

KEYS = ("mass_source", "load_cases")


def mass_per_force(structure: Structure, document: Entries) -> Floats:
    """(load cases,) the mass that an upward force in each stands for."""
    loads = structure.loads
    index = Index("load case", loads.names)
    factors = np.zeros(len(loads.gravity))
    for name, factor in document.get("mass_source", {}).get("load_cases", {}).items():
        factors += factor * loads.factors[index.row(name, *KEYS, name)]
    return -factors / Units(**document["units"]).weight_of_mass


def with_load_masses(structure: Structure, document: Entries) -> tuple[Structure, Ints]:
    """Adds the mass source's load cases to the masses.

    Self-weight and loads that are uniform over a whole member stay on it. Any other load on a member goes
    to its ends by the lever rule, and the members that have one are returned too.
    """
    chosen = document.get("mass_source", {}).get("load_cases")
    if not chosen:
        return structure, np.zeros(0, dtype=np.int64)
    nodes = structure.nodes
    members = structure.members
    loads = structure.loads
    up = structure.vertical
    per_force = mass_per_force(structure, document)

    of_members = LoadMasses.of(structure, per_force)
    lumped = per_force @ loads.nodal[:, :, up] + of_members.at_nodes
    masses = nodes.masses.copy()
    masses[:, :3] += _downwards(lumped, "node", nodes.ids)[:, None] * structure.active[:3]
    density = _downwards(per_force @ loads.gravity[:, up] * members.unit_weight, "member", members.ids)
    members = replace(
        members,
        vibrating_density=members.vibrating_density + density,
        line_mass=members.line_mass + _downwards(of_members.per_length, "member", members.ids),
    )
    nodes = replace(nodes, masses=masses)
    return replace(structure, nodes=nodes, members=members, mass_per_force=per_force), of_members.lumped


def _downwards(mass: Floats, kind: str, ids: tuple[str, ...]) -> Floats:
    for row in np.flatnonzero(mass < -ROUND_OFF * np.abs(mass).max()):
        raise Invalid(f"the load on {kind} {ids[row]!r} acts upwards, which would be a negative mass", *KEYS)
    return np.maximum(mass, 0.0)
