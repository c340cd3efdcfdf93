"""A ladder of sizes for every member, whatever kinds of variable size it."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from workers.analysis import Workbench
from workers.arrays import Floats, Ints
from workers.problem import Role
from workers.problem.design import Design
from workers.problem.variables import Candidates
from workers.structure.sections import fingerprints

#: A range is cut into so many rungs, between which sizes are interpolated. A list is thinned to so many.
_RUNGS_OF_A_RANGE, _MOST_RUNGS = 24, 48


class Ladder:
    """Members that share a variable form a *group*, whose variables climb their domains in step."""

    def __init__(self, bench: Workbench, x: Floats) -> None:
        """`x` gives the variables that are no sizes."""
        problem = bench.problem
        self._bench = bench
        self._x = x.copy()
        self._numbers = numbers = problem.numbers(Role.SIZING)
        self._low, self._high = problem.limits[:, numbers]
        self._is_range = problem.continuous[numbers]
        count = len(bench.mesh.shapes)
        targets = [problem.variables[number].targets for number in numbers]
        owner = count + np.repeat(np.arange(len(numbers)), [len(each) for each in targets]).astype(np.int64)
        links = np.ones(len(owner)), (np.concatenate([owner[:0], *targets]), owner)
        groups, labels = connected_components(sp.coo_array(links, shape=(count + len(numbers),) * 2))
        #: (m,) each member's group
        self.group: Ints = labels[:count].astype(np.int64)
        self._owner = labels[count:]
        #: (G,)
        self.rungs = np.ones(groups, np.int64)
        listed = np.minimum(self._high + 1, _MOST_RUNGS)
        np.maximum.at(
            self.rungs, self._owner, np.where(self._is_range, _RUNGS_OF_A_RANGE, listed).astype(int)
        )
        self.is_continuous = np.zeros(groups, bool)
        self.is_continuous[self._owner[self._is_range]] = True

    def sized(self, x: Floats, size: Floats) -> Floats:
        """`x` with the groups' sizes (G,)."""
        share = np.minimum(size / np.maximum(self.rungs - 1, 1), 1)[self._owner]
        entries = np.rint(share * self._high)
        low, high = self._low[self._is_range], self._high[self._is_range]
        entries[self._is_range] = np.clip(low * (high / low) ** share[self._is_range], low, high)
        x = x.copy()
        x[self._numbers] = entries
        return x

    def sizes(self, x: Floats) -> Floats:
        """The groups' sizes (G,) that are nearest to those of `x`."""
        entries = x[self._numbers]
        share = entries / np.where(self._high > 0, self._high, 1)
        low, high = self._low[self._is_range], self._high[self._is_range]
        share[self._is_range] = np.log(entries[self._is_range] / low) / np.log(high / low)
        size = np.zeros(len(self.rungs))
        size[self._owner] = np.clip(share, 0, 1) * (self.rungs - 1)[self._owner]
        return np.where(self.is_continuous, size, np.rint(size))

    @cached_property
    def vectors(self) -> list[Floats]:
        """The vector x of each rung."""
        return [self.sized(self._x, np.full(len(self.rungs), rung)) for rung in range(self.rungs.max())]

    @cached_property
    def designs(self) -> list[Design]:
        """The design of each rung, with every member present."""
        designs = map(self._bench.space.design, self.vectors)
        return [replace(design, present=np.ones(len(design.present), bool)) for design in designs]

    @cached_property
    def candidates(self) -> Candidates:
        """The section (m, W) of each member on each rung."""
        mesh = self._bench.mesh
        sections = np.vstack([mesh.properties, *(design.properties for design in self.designs)])
        rows = np.tile(np.arange(len(mesh.properties))[:, None], len(self.designs))
        varying = len(mesh.properties) + np.arange(len(sections) - len(mesh.properties))
        rows[mesh.scope.members] = varying.reshape(len(self.designs), -1).T
        _, first, index = np.unique(fingerprints(sections)[rows], return_index=True, return_inverse=True)
        return Candidates(sections[rows.ravel()[first]], index.reshape(rows.shape))

    @cached_property
    def stiffness(self) -> Floats:
        """The entries of C, as (m, slots, W); 0 for a slot with no row."""
        mesh = self._bench.mesh
        weights = [mesh.system.weights(mesh.variant(design).stiffness) for design in self.designs]
        return np.where(mesh.slot_rows[..., None] >= 0, np.column_stack(weights)[mesh.slot_rows], 0.0)


def with_last_repeated(values: Floats) -> Floats:
    """Values (…, W) with a rung more, so that the last can be interpolated like any other."""
    return np.ascontiguousarray(np.concatenate([values, values[..., -1:]], axis=-1), float)
