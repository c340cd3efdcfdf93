"""What metrics need of a model. A need says in words what is lacking, or gives None."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from workers.arrays import Ints
from workers.problem import Goal, Variable
from workers.problem.forms import Entries
from workers.problem.variables import SectionList
from workers.problem.views import ModelView
from workers.structure import Property


@dataclass(frozen=True, eq=False)
class GoalContext:
    """A goal, with all that it is validated against."""

    goal: Goal
    entries: Entries  #: as the study gives it
    model: ModelView
    variables: Sequence[Variable]

    @property
    def members(self) -> Ints:
        """The selected members, in the study's order."""
        return self.model.selected(self.entries)

    def possible_sections(self) -> Iterator[tuple[Ints, SectionList]]:
        """The selected members in groups, each with the sections that its members can have."""
        members = self.model.structure.members
        sections = self.model.structure.sections
        left = np.zeros(len(members.ids), dtype=bool)
        left[self.members] = True
        shared: dict[int, tuple[SectionList, list[Ints]]] = {}  # `each` gives thousands of variables one list
        for variable in self.variables:
            if (listed := variable.section_list) and len(chosen := variable.targets[left[variable.targets]]):
                left[chosen] = False
                _, groups = shared.setdefault(id(listed.properties), (listed, []))
                groups.append(chosen)
        for listed, groups in shared.values():
            yield np.concatenate(groups), listed
        rest = np.flatnonzero(left)
        rest = rest[np.argsort(members.section[rest], kind="stable")]
        used, starts = np.unique(members.section[rest], return_index=True)
        for section, chosen in zip(used, np.split(rest, starts[1:]), strict=False):
            yield chosen, SectionList((sections.names[section],), sections.properties[[section]])


Need: TypeAlias = Callable[[GoalContext], str | None]


def section_moduli(context: GoalContext) -> str | None:
    """Wy and Wz, about each axis that a beam bends about."""
    model = context.model
    for members, sections in context.possible_sections():
        for key, inertia, modulus in (("Wy", Property.IY, Property.WY), ("Wz", Property.IZ, Property.WZ)):
            bending = members[model.needed_properties[members, inertia]]
            unknown = np.isnan(sections.properties[:, modulus])
            if len(bending) and unknown.any():
                beam = model.structure.members.ids[bending[0]]
                section = sections.names[int(unknown.argmax())]
                return f"{key} for the beam {beam!r}, and the section {section!r} does not give it"
    return None


def second_moment(context: GoalContext) -> str | None:
    """Iy or Iz, for every member."""
    for members, sections in context.possible_sections():
        unknown = np.isnan(sections.properties[:, [Property.IY, Property.IZ]]).all(axis=1)
        if unknown.any():
            member = context.model.structure.members.ids[members[0]]
            section = sections.names[int(unknown.argmax())]
            return f"Iy or Iz for member {member!r}, and the section {section!r} gives neither"
    return None


def density(context: GoalContext) -> str | None:
    """A stated density, even of 0, for every member."""
    document = context.model.document
    members = context.model.structure.members
    rows = context.members
    for row in rows[members.density[rows] == 0]:
        member = members.ids[row]
        material = document["members"][member]["material"]
        if "density" not in document["materials"][material]:
            return f"a density for member {member!r}, and the material {material!r} does not give one"
    return None


def material_rate(key: str) -> Need:
    """The need of a stated `cost` or `carbon`, even of 0, for every member that has mass."""

    def need(context: GoalContext) -> str | None:
        document = context.model.document
        ids = context.model.structure.members.ids
        for member in (ids[row] for row in context.members):
            name = document["members"][member]["material"]
            material = document["materials"][name]
            if material.get("density") and key not in material:
                return f"a rate for member {member!r}, and the material {name!r} has no {key!r}"
        return None

    return need


def vibrating_mass(context: GoalContext) -> str | None:
    """Some mass that vibrates, anywhere."""
    structure = context.model.structure
    members = structure.members
    if members.vibrating_density.any() or members.line_mass.any() or structure.nodes.masses.any():
        return None
    return "mass that vibrates, and the model has none; give a density or 'masses'"
