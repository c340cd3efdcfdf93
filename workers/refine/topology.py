"""Moves that change which members and supports there are. Each is a rank-k update, and is analysed."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from workers.arrays import Floats
from workers.problem import Problem, Role
from workers.problem.variables import TopologyVariable
from workers.refine.discrete.approximation import Approximation
from workers.refine.stiffening import stiffen
from workers.refine.trail import Iterate, Trail

#: The shares of what a mechanism lacks that are given to it in turn.
_REPAIRS = 0.25, 0.6, 1.0
#: Changes of members are paired among so many, the most promising.
_MOST_CHANGES = 30
#: So many single changes are tried first, and then so many pairs, before the rest.
_FIRST_SINGLES, _FIRST_PAIRS = 4, 3
#: Sizing a violation away costs about this share of it in the objective. Slack earns as much, up to a cap.
_COST_OF_SIZING, _MOST_SLACK = 0.5, 0.2


def repair(trail: Trail, iterate: Iterate, random: np.random.Generator) -> Iterate:
    """Add members and supports to a design that is, or can become, a mechanism: a few, then more.

    One that has buckled gets larger sizes too.
    """
    x, fullest = iterate.x.copy(), {}
    for number, variable in enumerate(trail.problem.variables):
        if isinstance(variable, TopologyVariable):
            provision = variable.provision()
            if provision[int(x[number])] < provision.max():
                fullest[number] = provision.argmax()
    order = random.permutation(list(fullest)).tolist()
    for share in _REPAIRS:
        for number in order[: int(np.ceil(share * len(order)))]:
            x[number] = fullest[number]
        if not iterate.usable and trail.is_new(x):
            iterate = trail.visit(x)
    return stiffen(trail, iterate)


def other_supports(problem: Problem, x: Floats, random: np.random.Generator) -> Iterator[Floats]:
    """Designs with one support variable changed, then with two swapped, each in random order."""
    numbers, variables = problem.numbers(Role.SUPPORTS).tolist(), problem.variables
    last = problem.limits[1].astype(np.int64)
    changes = [(n, option) for n in numbers for option in range(last[n] + 1) if option != x[n]]
    for at in random.permutation(len(changes)):
        number, option = changes[at]
        changed = x.copy()
        changed[number] = option
        yield changed
    pairs = [
        [a, b] for a in numbers for b in numbers if x[a] < x[b] and variables[a].domain == variables[b].domain
    ]
    for at in random.permutation(len(pairs)):
        changed = x.copy()
        changed[pairs[at]] = x[pairs[at][::-1]]
        yield changed


def other_members(approximation: Approximation) -> Iterator[Floats]:
    """Designs with one or two changes of members, such as a swap, the most promising first."""

    def promise(effects: Floats) -> Floats:
        predicted = approximation.values + effects
        bounds = predicted[:, approximation.objective_terms :].max(axis=1, initial=-_MOST_SLACK)
        return np.asarray(approximation.objectives(predicted).max(axis=1) + _COST_OF_SIZING * bounds)

    effect, variable = approximation.effect, approximation.variable
    options = np.flatnonzero(approximation.switches)
    options = options[np.argsort(promise(effect[options]), kind="stable")[:_MOST_CHANGES]]
    first, second = (options[at] for at in np.triu_indices(len(options)))
    possible = (first == second) | (variable[first] != variable[second])
    first, second = first[possible], second[possible]
    is_pair = first != second
    order = np.argsort(promise(effect[first] + effect[second] * is_pair[:, None]), kind="stable")
    singles, pairs = iter(order[~is_pair[order]]), iter(order[is_pair[order]])
    for at in (*islice(singles, _FIRST_SINGLES), *islice(pairs, _FIRST_PAIRS), *singles, *pairs):
        yield approximation.design(np.array([first[at], second[at]]))
