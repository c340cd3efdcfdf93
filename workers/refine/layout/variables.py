"""The variables of members and supports, as tables."""

import numpy as np

from workers.analysis import Workbench
from workers.arrays import Flags, Ints
from workers.mechanics.freedoms import support_range
from workers.problem import Presence, Problem, Role
from workers.problem.variables.support import SupportVariable
from workers.refine.layout.records import Switches


def switched_numbers(problem: Problem) -> Ints:
    """The places in x of the variables of members and supports that offer a choice."""
    numbers = problem.numbers(Role.MEMBERS, Role.SUPPORTS)
    return np.asarray(numbers[problem.limits[1, numbers] > 0])


def switches_of(bench: Workbench) -> Switches:
    problem, structure = bench.problem, bench.mesh.structure
    members, nodes = len(structure.lengths), len(structure.nodes.ids)
    variables = [problem.variables[number] for number in switched_numbers(problem)]
    nothing = np.empty(0, np.int64)
    removed, places, stiffness = list[Ints](), list[Ints](), [np.empty(0)]
    switch, option = np.full(members + nodes, -1), np.zeros((members + nodes, 2), np.int64)
    reach = np.full(members + nodes, np.inf)
    for number, variable in enumerate(variables):
        if isinstance(variable, Presence):
            has: Flags = variable.present
            parts, strength = variable.targets, has * 1.0
            removed += [parts[~each] for each in has]
            places += [nothing] * len(has)
        else:
            assert isinstance(variable, SupportVariable)
            supports = np.where(structure.active, variable.supports, 0.0)
            has = np.asarray(supports.any(axis=2))
            parts, strength = members + variable.targets, (supports > 0).sum(axis=2) * 1.0
            removed += [nothing] * len(has)
            places += [(6 * variable.targets[:, None] + np.arange(6))[each > 0] for each in supports]
            stiffness += [each[each > 0] for each in supports]
        # A part goes by the variable that ties the least to it, and by the options that do.
        own = has.any(axis=0) & ~has.all(axis=0) & (len(parts) < reach[parts])
        others = has.sum(axis=1, keepdims=True) / (len(parts) + 1)
        both = np.column_stack([(has - others).argmin(axis=0), (strength - others).argmax(axis=0)])
        switch[parts[own]], option[parts[own]], reach[parts[own]] = number, both[own], len(parts)
    softest, _ = support_range(structure, bench.space.scope)
    return Switches(
        first_option=np.cumsum([0, *(int(variable.domain.limits[1]) + 1 for variable in variables)]),
        removed_starts=np.cumsum([0, *map(len, removed)]),
        removed=np.concatenate([nothing, *removed]),
        support_starts=np.cumsum([0, *map(len, places)]),
        support_at=np.concatenate([nothing, *places]),
        support_stiffness=np.concatenate(stiffness),
        softest=np.where(structure.active, softest, 0.0).ravel(),
        of_supports=np.flatnonzero([variable.role is Role.SUPPORTS for variable in variables]),
        sites=np.flatnonzero(switch[members:] >= 0),
        variable=switch,
        option=option,
    )
