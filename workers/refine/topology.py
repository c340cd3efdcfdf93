"""Moves that change which members and supports there are. Each is a rank-k update, and is analysed."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from workers.arrays import Floats
from workers.problem import Presence, Problem, SupportChoice
from workers.refine.forecast import Forecast
from workers.refine.trail import Point, Trail


def repair(trail: Trail, point: Point, random: np.random.Generator) -> Point:
    """Add members and supports to a design that is, or can become, a mechanism: a few, then more."""
    fullest = {}
    for number, variable in enumerate(trail.problem.variables):
        if isinstance(variable, Presence):
            fullest[number] = variable.present.sum(axis=1)
        elif isinstance(variable, SupportChoice):
            fullest[number] = (variable.supports > 0).sum(axis=(1, 2))
    lacking = [number for number, counts in fullest.items() if counts[int(point.x[number])] < counts.max()]
    order, x = random.permutation(lacking).tolist(), point.x.copy()
    for share in (0.25, 0.6, 1.0):
        for number in order[: int(np.ceil(share * len(order)))]:
            x[number] = fullest[number].argmax()
        if not point.usable and trail.is_new(x):
            point = trail.visit(x)
    return point


def other_supports(problem: Problem, x: Floats, random: np.random.Generator) -> Iterator[Floats]:
    """Designs with one support variable changed, then with two swapped, each in random order."""
    variables = {n: v for n, v in enumerate(problem.variables) if isinstance(v, SupportChoice)}
    changes = [
        (n, option) for n, v in variables.items() for option in range(len(v.supports)) if option != x[n]
    ]
    for at in random.permutation(len(changes)):
        changed = x.copy()
        changed[changes[at][0]] = changes[at][1]
        yield changed
    pairs = [
        (a, b)
        for a in variables
        for b in variables
        if x[a] < x[b] and variables[a].domain == variables[b].domain
    ]
    for at in random.permutation(len(pairs)):
        changed = x.copy()
        changed[list(pairs[at])] = x[list(pairs[at])[::-1]]
        yield changed


def other_members(forecast: Forecast) -> Iterator[Floats]:
    """Designs with one or two changes of members, such as a swap, the most promising first."""
    options = np.flatnonzero(forecast.switches)

    def promise(effects: Floats) -> Floats:
        predicted = forecast.values + effects
        # A violation costs about its share of the objective to size away, and slack earns as much.
        bounds = predicted[:, forecast.objective_terms :].max(axis=1, initial=-0.2)
        return np.asarray(forecast.objectives(predicted).max(axis=1) + 0.5 * bounds)

    options = options[np.argsort(promise(forecast.effect[options]), kind="stable")[:30]]
    first, second = (options[at] for at in np.triu_indices(len(options)))
    distinct = (first == second) | (forecast.variable[first] != forecast.variable[second])
    first, second = first[distinct], second[distinct]
    effects = forecast.effect[first] + forecast.effect[second] * (first != second)[:, None]
    order = np.argsort(promise(effects), kind="stable")
    singles, pairs = order[(first == second)[order]], order[(first != second)[order]]
    for at in (*singles[:4], *islice(pairs, 3), *singles[4:], *pairs[3:]):
        changed = forecast.x.copy()
        changed[forecast.variable[[first[at], second[at]]]] = forecast.entry[[first[at], second[at]]]
        yield changed
