"""Moves that change materials. No slope leads from one to another, so each is sized before it is judged."""

from collections.abc import Callable, Iterator
from typing import cast

import numpy as np

from workers.arrays import Floats
from workers.metrics.inventory import TotalMass
from workers.problem import Choice, Problem, Role
from workers.problem.domains import Label
from workers.refine.trail import Iterate, Trail

#: A hasty sizing may end this far beyond a bound, and still shows what each part costs.
_NEARLY_FEASIBLE = 0.2


def other_materials(problem: Problem, x: Floats, random: np.random.Generator) -> Iterator[Floats]:
    """Designs with one material variable changed, in random order."""
    changes = [
        (number, option)
        for number, labels in _labels(problem).items()
        for option in range(len(labels))
        if option != x[number]
    ]
    for at in random.permutation(len(changes)):
        number, option = changes[at]
        changed = x.copy()
        changed[number] = option
        yield changed


def competitors(trail: Trail, iterate: Iterate, size: Callable[[Iterate], Iterate]) -> Iterator[Iterate]:
    """The design sized in each material throughout, and then with each part as it was cheapest in those.

    Where the forces do not depend on the sizes and all limits are on members, the last is the best mix.
    """
    labels = _labels(trail.problem)
    uniform = []
    for material in dict.fromkeys(label for own in labels.values() for label in own):
        x = iterate.x.copy()
        for number, own in labels.items():
            x[number] = own.index(material) if material in own else x[number]
        if (found := iterate if np.array_equal(x, iterate.x) else trail.visit(x)).usable:
            uniform.append(size(found))
            yield uniform[-1]
    objective = trail.metrics[0]
    sound = [each for each in uniform if each.score.violation < _NEARLY_FEASIBLE] or uniform
    if len(labels) > 1 and len(sound) > 1 and isinstance(objective, TotalMass):
        x = _cheapest_parts(trail.problem, objective, sound)
        if trail.is_new(x) and (mixed := trail.visit(x)).usable:
            yield size(mixed)


def _labels(problem: Problem) -> dict[int, tuple[Label, ...]]:
    numbers = problem.numbers(Role.MATERIALS).tolist()
    return {number: cast(Choice, problem.variables[number].domain).labels for number in numbers}


def _cheapest_parts(problem: Problem, objective: TotalMass, designs: list[Iterate]) -> Floats:
    """The design in which each part has the material and the sizes with which it cost least in `designs`."""
    shares = np.array([objective.twin(each.analysis.bench).shares(each.analysis.design) for each in designs])
    shares *= objective.goal.sense
    source = np.full(shares.shape[1], shares.sum(axis=1).argmin())
    for number in problem.numbers(Role.MATERIALS):
        targets = problem.variables[number].targets
        source[targets] = shares[:, targets].sum(axis=1).argmin()
    x = designs[0].x.copy()
    for number in problem.numbers(Role.MATERIALS, Role.SIZING):
        x[number] = designs[source[problem.variables[number].targets[0]]].x[number]
    return x
