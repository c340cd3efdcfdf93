"""Mutation and crossover of members and supports, round a design of the front.

No slope leads from one support to another, so these changes are analysed, and need no gradients. They keep
the sizes of a design that is already good, which shows their worth before any sizing is spent on them.
"""

import math

import numpy as np

from workers.arrays import Floats
from workers.jobs import Refinement, Score
from workers.problem import Problem, Range, Role
from workers.refine.scalarisation import AUGMENTATION, extent, objectives
from workers.refine.trail import Iterate, Trail

#: The search ends after so many designs in a row that do not lead the front by `_CLEAR_LEAD` of its range.
_PATIENCE, _CLEAR_LEAD = 5, 0.02
#: So many draws are made to find a design that is new.
_DRAWS = 20
#: How often a design takes the supports or the members of another leader, in place of a mutation.
_CROSSOVER = 0.4
#: After each mutated variable, the chance that it was the last; and the step of a continuous one.
_LAST_MUTATION, _MUTATION_STEP = 0.6, 0.1
#: No more slack than this is counted on to save material.
_MOST_SLACK = 0.3


def vary(trail: Trail, proposal: Iterate, refinement: Refinement, random: np.random.Generator) -> Iterate:
    """The most promising design that it finds, which may be the proposal."""
    x, misses = refinement.leaders[0], 0
    best, promise = proposal, _promise(trail, proposal.score, refinement.front)
    while misses < _PATIENCE:
        misses += 1
        offspring = (_offspring(trail.problem, x, refinement.leaders, random) for _ in range(_DRAWS))
        changed = next((y for y in offspring if trail.is_new(y) and not np.array_equal(x, y)), None)
        if changed is None:
            break
        iterate = trail.visit(changed)
        if (own := _promise(trail, iterate.score, refinement.front)) > promise:
            best, promise = iterate, own
            if promise > _CLEAR_LEAD:
                x, misses = changed, 0
    return best


def _offspring(problem: Problem, x: Floats, leaders: Floats, random: np.random.Generator) -> Floats:
    """`x` with the supports or the members of another leader, or with a few of them changed at random."""
    x = x.copy()
    supports, members = problem.numbers(Role.SUPPORTS).tolist(), problem.numbers(Role.MEMBERS).tolist()
    members += problem.numbers(Role.MATERIALS).tolist()  # They too are changed without a slope.
    topology = supports + members
    if topology and random.random() < _CROSSOVER:
        taken = supports if random.random() < 0.5 else members
        x[taken] = random.choice(leaders)[taken]
        return x
    # The approximation covers members too, so supports get more of the tries. With neither, sizes mutate.
    among = supports if supports and random.random() < 0.5 else topology or list(range(len(x)))
    for number in random.choice(among, random.geometric(_LAST_MUTATION)).tolist():
        domain = problem.variables[number].domain
        if isinstance(domain, Range):
            x[number] = domain.stepped(x[number], _MUTATION_STEP * random.normal())
        elif topology:
            x[number] = (x[number] + random.integers(1, max(len(domain.labels), 2))) % len(domain.labels)
        else:
            x[number] = np.clip(x[number] + random.choice([-1, 1]), *domain.limits)
    return x


def _promise(trail: Trail, score: Score, front: Floats) -> float:
    """How far the design would lead the front, in its ranges, once it has been sized to its bounds."""
    if not math.isfinite(score.violation):
        return -math.inf
    pairs = zip(trail.problem.goals, score.values.tolist(), strict=True)
    excess = max((each for goal, value in pairs for each in goal.overshoots(value)), default=0.0)
    # Only some members need to grow, so the material goes about with the root of the worst excess, or slack.
    growth = math.sqrt(1 + max(excess, -_MOST_SLACK)) - 1
    values = objectives(trail.problem, score)
    pays = np.array([metric.measures_material for metric in trail.metrics[: len(values)]])
    values = values + (pays if pays.any() else 1) * np.abs(values) * growth
    leads = (front - values) / extent(front, values)
    return float((leads.max(axis=1) + AUGMENTATION * leads.sum(axis=1)).min())
