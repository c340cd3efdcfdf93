"""Sizing variables that can be changed independently, since no two of them share a member."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workers.arrays import Flags, Floats, Ints
from workers.problem import Role
from workers.problem.batches import VariableBatch
from workers.problem.design import DesignSpace


@dataclass(frozen=True, eq=False)
class Layer:
    """V variables, numbered batch by batch."""

    space: DesignSpace
    batches: list[VariableBatch]

    @cached_property
    def numbers(self) -> Ints:
        """Their places in x."""
        return np.concatenate([batch.numbers for batch in self.batches])

    @cached_property
    def continuous(self) -> Flags:
        return self.space.problem.continuous[self.numbers]

    @cached_property
    def firsts(self) -> Ints:
        """Each batch's first variable."""
        return np.cumsum([0, *(len(batch.numbers) for batch in self.batches[:-1])])

    @cached_property
    def variable_of(self) -> Ints:
        """The variable that sizes each member of the structure, or -1."""
        variable = np.full(len(self.space.problem.structure.members.ids), -1)
        for first, batch in zip(self.firsts, self.batches, strict=True):
            variable[batch.joined.targets] = first + batch.owner
        return variable

    @cached_property
    def centres(self) -> Floats:
        """The mean position of each variable's members, (V, 3)."""
        structure, sized = self.space.problem.structure, np.flatnonzero(self.variable_of >= 0)
        middles = structure.nodes.coordinates[structure.members.ends[sized]].mean(axis=1)
        sums = [np.bincount(self.variable_of[sized], column) for column in middles.T]
        return np.asarray(np.column_stack(sums) / np.bincount(self.variable_of[sized])[:, None])

    def only(self, kept: Flags) -> "Layer":
        """The layer of some of the variables (V,)."""
        parts = zip(self.batches, np.split(kept, self.firsts[1:]), strict=True)
        return Layer(self.space, [batch.only(own) for batch, own in parts if own.any()])

    def of_members(self, members: Flags) -> "Layer":
        """The layer of the variables that size any of some members (m,)."""
        return self.only(np.isin(np.arange(len(self.numbers)), self.variable_of[members]))

    def design(self, x: Floats, entries: Floats) -> Floats:
        """`x` with other `entries` (V,) for these variables."""
        changed = x.copy()
        changed[self.numbers] = entries
        return changed


def layers(space: DesignSpace) -> list[Layer]:
    """All the sizing variables, by greedy colouring. There is one layer unless sections vary in two ways."""
    whole = Layer(space, [batch for batch in space.batches if batch.joined.role is Role.SIZING])
    if not whole.batches:
        return []
    places = np.concatenate([batch.places for batch in whole.batches])
    if np.bincount(places).max() == 1:
        return [whole]
    taken: list[set[int]] = []
    colours = np.empty(len(whole.numbers), np.int64)
    for at, number in enumerate(whole.numbers.tolist()):
        targets = space.problem.variables[number].targets.tolist()
        colour = next((k for k, members in enumerate(taken) if members.isdisjoint(targets)), len(taken))
        if colour == len(taken):
            taken.append(set())
        taken[colour].update(targets)
        colours[at] = colour
    return [whole.only(colours == colour) for colour in range(len(taken))]
