"""From a vector of variables to the sections, members and supports that it stands for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workers.arrays import Flags, Floats, Ints, Numbers
from workers.problem.problem import Problem
from workers.problem.variables import Area, Draft, Presence, Range, Size, SupportChoice, Variable
from workers.structure import Property
from workers.structure.shapes import SHAPES

#: How each `Property` grows with the area when a section keeps its proportions.
SIMILARITY = np.array([1, 2, 2, 2, 1, 1, 1.5, 1.5, 0])
_SHEAR_AREAS = [Property.AZ, Property.AY]


@dataclass(frozen=True, eq=False)
class Scope:
    """The t members and v nodes that a design can change. All else is the same in every design."""

    members: Ints  #: (t,) rising
    optional: Flags  #: (t,) may be absent
    nodes: Ints  #: (v,) rising
    softest: Floats  #: (v, 6) the least support stiffness of any design
    stiffest: Floats  #: (v, 6)


@dataclass(frozen=True, eq=False)
class Design:
    """One variant, over the members and nodes of the `Scope`."""

    properties: Floats  #: (t, 9) by `Property`
    present: Flags  #: (t,)
    supports: Floats  #: (v, 6)


class DesignSpace:
    """Realises a problem's designs."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        variables, structure = problem.variables, problem.structure
        members = _targets([v for v in variables if not isinstance(v, SupportChoice)])
        nodes = _targets([v for v in variables if isinstance(v, SupportChoice)])
        #: Each variable's targets as places in the scope.
        self.places = [
            np.searchsorted(nodes if isinstance(v, SupportChoice) else members, v.targets) for v in variables
        ]
        optional = np.zeros(len(members), bool)
        softest, stiffest = np.zeros((2, len(nodes), 6))
        sized = np.zeros(len(members), bool)
        for variable, at in zip(variables, self.places, strict=True):
            if isinstance(variable, Presence):
                optional[at] |= ~variable.present.all(axis=0)
            elif isinstance(variable, SupportChoice):
                softest[at] = np.maximum(softest[at], variable.supports.min(axis=0))
                stiffest[at] = np.maximum(stiffest[at], variable.supports.max(axis=0))
            sized[at if isinstance(variable, Size) else []] = True
        self.scope = Scope(members, optional, nodes, softest, stiffest)

        sections, section = structure.sections, structure.members.section[members]
        self._properties, self._dimensions = sections.properties[section], sections.dimensions[section]
        shapes = np.array([shape or "" for shape in sections.shapes], dtype=str)[section]
        self._sized = [
            (SHAPES[name], np.flatnonzero(sized & (shapes == name))) for name in set(shapes[sized])
        ]
        self._scaled = np.searchsorted(members, _targets([v for v in variables if isinstance(v, Area)]))
        # Continuous areas may come in thousands, so they are written all at once.
        self._area_of, self._others = np.full(len(members), -1), []
        for number, (variable, at) in enumerate(zip(variables, self.places, strict=True)):
            if isinstance(variable, Area) and isinstance(variable.domain, Range):
                self._area_of[at] = number
            else:
                self._others.append((number, variable, at))

    @cached_property
    def start(self) -> Design:
        return self.design(self.problem.start)

    def design(self, x: Floats) -> Design:
        draft = self.draft(x)
        return Design(self.properties(draft), draft.present, draft.supports)

    def draft(self, x: Floats, dtype: type = float) -> Draft:
        entries = x.tolist()
        draft = Draft(
            self._properties.astype(dtype),
            np.array([*entries, np.nan], dtype)[self._area_of],
            self._dimensions.astype(dtype),
            np.ones(len(self._area_of), bool),
            np.zeros((len(self.scope.nodes), 6)),
        )
        for number, variable, at in self._others:
            variable.write(draft, at, entries[number])
        return draft

    def properties(self, draft: Draft) -> Numbers:
        """(t, 9): the draft's sections, with its areas and dimensions worked in."""
        properties = draft.properties.copy()
        for shape, at in self._sized:
            old = properties[at]
            new = shape.properties(draft.dimensions[at, : len(shape.dimensions)])
            new[:, _SHEAR_AREAS] = old[:, _SHEAR_AREAS] * (new[:, Property.A] / old[:, Property.A])[:, None]
            properties[at] = new
        if len(at := self._scaled):
            areas, old = draft.areas[at], properties[at]
            old *= (areas / old[:, Property.A])[:, None] ** SIMILARITY
            old[:, Property.A] = areas
            properties[at] = old
        return properties


def _targets(variables: list[Variable] | list[SupportChoice] | list[Area]) -> Ints:
    return np.unique(np.concatenate([np.empty(0, np.int64), *(variable.targets for variable in variables)]))
