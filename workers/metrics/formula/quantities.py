"""The quantities that a formula can name, and what they need of a model."""

import numpy as np

from workers.arrays import Floats, Ints, Numbers
from workers.mechanics.diagrams import MY, MZ, N
from workers.metrics.needs import GoalContext, density, second_moment
from workers.structure import Property, Structure

#: The forces, by their columns in `Diagrams`.
FORCES = {"N": N, "My": MY, "Mz": MZ}
_PROPERTIES = {"A": Property.A, "Iy": Property.IY, "Iz": Property.IZ}
#: The columns of a section that any name reads.
COLUMNS = slice(0, Property.A_NOMINAL + 1)


def member_quantities(
    structure: Structure, names: frozenset[str], members: Ints, sections: Numbers
) -> dict[str, Numbers]:
    """Those of `names` that are no forces, for `members` (…) with `sections` (…, `COLUMNS`)."""
    data = structure.members
    found: dict[str, Numbers] = {name: sections[..., column] for name, column in _PROPERTIES.items()}
    found |= {"L": structure.lengths[members], "E": data.elastic_modulus[members]}
    found["fy"] = data.yield_strength[members]
    if "mass" in names:
        found["mass"] = data.density[members] * found["L"] * sections[..., Property.A_NOMINAL]
    if "r" in names:
        strong, weak = found["Iy"], found["Iz"]
        found["r"] = np.sqrt(
            np.where(np.isnan(strong) | (weak.real < strong.real), weak, strong) / found["A"]
        )
    return {name: value for name, value in found.items() if name in names}


def named_forces(forces: Floats) -> dict[str, Floats]:
    """Forces (…, 3) by their names."""
    return {name: forces[..., at] for at, name in enumerate(FORCES)}


def lacking(context: GoalContext, names: frozenset[str]) -> str | None:
    """What the model does not give of the quantities `names`, in words."""
    members = context.model.structure.members
    if (tapers := context.model.structure.tapers) and (varying := sorted(names & {*_PROPERTIES, "r"})):
        for row in np.intersect1d(context.members, tapers.member):
            return (
                f"one {varying[0]} for member {members.ids[row]!r}, which has a taper; leave that member out"
            )
    if "fy" in names:
        for row in context.members[np.isnan(members.yield_strength[context.members])]:
            material = context.model.document["members"][members.ids[row]]["material"]
            return f"fy for member {members.ids[row]!r}, and the material {material!r} does not give it"
    for name in sorted(names & {"Iy", "Iz"}):
        for rows, sections in context.possible_sections():
            for at in np.flatnonzero(np.isnan(sections.properties[:, _PROPERTIES[name]])):
                member, section = members.ids[rows[0]], sections.names[at]
                return f"{name} for member {member!r}, and the section {section!r} does not give it"
    if "r" in names and (lack := second_moment(context)):
        return f"r, and so {lack}"
    return density(context) if "mass" in names else None
