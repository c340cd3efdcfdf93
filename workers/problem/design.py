"""From a vector of variables to the sections, members and supports that it stands for."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workers.arrays import Flags, Floats, Ints
from workers.problem.batches import batched
from workers.problem.draft import Draft
from workers.problem.problem import Problem
from workers.problem.scope import Scope as Scope
from workers.problem.variables.material import MaterialChoice
from workers.problem.variables.variable import Rates
from workers.structure import Property, Structure
from workers.structure.moving import moved
from workers.structure.shapes import SHAPES

#: The properties of a section that can change smoothly.
SMOOTH_PROPERTIES = np.arange(Property.ROUND)


@dataclass(frozen=True, eq=False)
class Design:
    """One variant, over the members and nodes of the `Scope`."""

    properties: Floats  #: (t, `Property`)
    present: Flags  #: (t,)
    supports: Floats  #: (v, 6)
    #: (N, 3) of all nodes: the structure's own array, not a copy, unless a node has moved
    coordinates: Floats
    #: (t,) rows of the problem's `MaterialTable`; None if all members have the model's own materials
    materials: Ints | None = None


@dataclass(frozen=True, eq=False)
class Directions:
    """Ways to change a design, as P pairs of a direction and a member that it changes."""

    starts: Ints  #: each variable's first direction, and then the number of directions
    direction: Ints  #: (P,)
    place: Ints  #: (P,) the member's place in the scope
    properties: Floats  #: (P, `Property`) the rate of change of its section
    presence: Floats  #: (P,) and of the factor, 0 or 1, on its stiffness, mass and loads

    @property
    def count(self) -> int:
        return int(self.starts[-1])


@dataclass(frozen=True, eq=False)
class _BatchRates:
    """One batch's rates, with the variable and the member of each of their P pairs."""

    variable: Ints  #: (P,) places among the variables asked for
    place: Ints  #: (P,) places in the scope
    rates: Rates


class DesignSpace:
    """The map from a problem's vectors x to its designs."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.batches, self.scope = batched(problem.variables)
        tables = (batch.joined.table for batch in self.batches if isinstance(batch.joined, MaterialChoice))
        self._materials = next(tables, None)
        sections = problem.structure.sections
        section = problem.structure.members.section[self.scope.members]
        self._properties = sections.properties[section]
        self._dimensions = sections.dimensions[section]
        numbers = {name: number for number, name in enumerate(SHAPES)}
        self._shapes = np.array([numbers.get(name or "", -1) for name in sections.shapes], np.int64)[section]

    @cached_property
    def start(self) -> Design:
        return self.design(self.problem.start)

    def design(self, x: Floats) -> Design:
        draft = self.draft(x)
        materials = draft.materials if draft.materials is not None and draft.materials.any() else None
        return Design(draft.sections(), draft.present, draft.supports, draft.coordinates, materials)

    def structure(self, design: Design) -> Structure:
        """The structure with a design's materials, and its nodes where the design has them."""
        structure = self.problem.structure
        if self._materials and design.materials is not None:
            structure = self._materials.applied(structure, self.scope.members, design.materials)
        if np.array_equal(design.coordinates, structure.nodes.coordinates):
            return structure
        return moved(structure, design.coordinates)

    def draft(self, x: Floats) -> Draft:
        count = len(self._shapes)
        draft = Draft(
            properties=self._properties.copy(),
            areas=np.full(count, np.nan),
            shapes=self._shapes,
            dimensions=self._dimensions.copy(),
            resized=np.zeros(count, bool),
            present=np.ones(count, bool),
            supports=np.zeros((len(self.scope.nodes), 6)),
            coordinates=self.problem.structure.nodes.coordinates,
        )
        for batch in self.batches:
            batch.joined.write(draft, batch.places, batch.entries(x))
        return draft

    def directions(
        self, x: Floats, variables: Sequence[int] | Ints, columns: Ints = SMOOTH_PROPERTIES
    ) -> Directions:
        """The directions of some `variables` at the design x.

        A choice of sections has a direction for each of the properties in `columns`.
        """
        draft = self.draft(x)
        position = np.full(len(x), -1)
        position[np.asarray(variables, np.int64)] = np.arange(len(variables))
        parts = [_BatchRates(np.empty(0, np.int64), np.empty(0, np.int64), Rates.none())]
        for whole in self.batches:
            wanted = position[whole.numbers] >= 0
            if wanted.any() and whole.joined.role.changes_members:
                batch = whole.only(wanted)
                rates = batch.joined.rates(draft.of_members(batch.places), batch.entries(x), columns)
                owner = position[batch.numbers[batch.owner[rates.target]]]
                parts.append(_BatchRates(owner, batch.places[rates.target], rates))
        variable = np.concatenate([part.variable for part in parts])
        own = np.concatenate([part.rates.direction for part in parts])
        width = own.max(initial=0) + 1
        distinct, direction = np.unique(variable * width + own, return_inverse=True)
        return Directions(
            starts=np.searchsorted(distinct, np.arange(len(variables) + 1) * width),
            direction=direction,
            place=np.concatenate([part.place for part in parts]),
            properties=np.concatenate([part.rates.properties for part in parts]),
            presence=np.concatenate([part.rates.presence for part in parts]),
        )
