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

    on = loads.on_members
    upwards = np.where(on.direction < 3, members.axes[on.member, on.direction % 3, up], 0.0)
    first, last = (per_force[on.case] * upwards) * on.value.T
    start, end = on.span.T
    uniform = (start == 0) & (end == 1) & (first == last)
    line_mass = np.zeros(len(members.ids))
    np.add.at(line_mass, on.member, first * uniform)

    extent = (end - start) * structure.lengths[on.member]
    total = np.where(start == end, first, extent * (first + last) / 2) * ~uniform
    moment = extent * (first * (2 * start + end) + last * (start + 2 * end)) / 6
    at_end = np.where(start == end, first * start, moment) * ~uniform
    lumped = per_force @ loads.nodal[:, :, up]
    np.add.at(lumped, members.ends[on.member], np.column_stack([total - at_end, at_end]))

    masses = nodes.masses.copy()
    masses[:, :3] += _downwards(lumped, "node", nodes.ids)[:, None] * structure.active[:3]
    density = _downwards(per_force @ loads.gravity[:, up] * members.unit_weight, "member", members.ids)
    # Only a uniform load in global axes gives the same mass per length in every geometry.
    stated = loads.stated
    is_uniform = (stated.span == (0, 1)).all(axis=1) & (stated.size[:, 0] == stated.size[:, 1]).all(
        axis=(1, 2)
    )
    has_load_mass = np.zeros(len(members.ids), bool)
    has_load_mass[stated.member[(per_force[stated.case] != 0) & (stated.is_local | ~is_uniform)]] = True
    members = replace(
        members,
        vibrating_density=members.vibrating_density + density,
        line_mass=members.line_mass + _downwards(line_mass, "member", members.ids),
        has_load_mass=has_load_mass,
    )
    moved = np.unique(on.member[(total != 0) | (at_end != 0)])
    return replace(structure, nodes=replace(nodes, masses=masses), members=members), moved


def _downwards(mass: Floats, kind: str, ids: tuple[str, ...]) -> Floats:
    for row in np.flatnonzero(mass < -ROUND_OFF * np.abs(mass).max()):
        raise Invalid(f"the load on {kind} {ids[row]!r} acts upwards, which would be a negative mass", *KEYS)
    return np.maximum(mass, 0.0)
