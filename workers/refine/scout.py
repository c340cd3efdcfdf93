"""Several objectives: look for better members and supports around a design of the front.

No slope leads from one support to another, so these changes are analysed, and need no gradients. They keep
the sizes of a design that is already good, which shows their worth before any sizing is spent on them.
"""

import math

import numpy as np

from workers.arrays import Floats
from workers.jobs import Refinement, Score
from workers.problem import Presence, Problem, Range, SupportChoice
from workers.refine.aim import AUGMENTATION, extent, objectives
from workers.refine.trail import Point, Trail

#: Scouting ends after so many designs in a row that do not lead the front by `_CLEAR_LEAD` of its range.
_PATIENCE, _CLEAR_LEAD = 5, 0.02


def scout(trail: Trail, proposal: Point, refinement: Refinement, random: np.random.Generator) -> Point:
    """The most promising design that it finds, which may be the proposal."""
    problem, front, x = trail.problem, refinement.front, refinement.leaders[0]
    best, promise, misses = proposal, _promise(problem, proposal.score, front), 0
    while misses < _PATIENCE:
        misses += 1
        changes = (_changed(problem, x, refinement.leaders, random) for _ in range(20))
        changed = next((y for y in changes if trail.is_new(y) and not np.array_equal(x, y)), None)
        if changed is None:
            break
        point = trail.visit(changed)
        if (own := _promise(problem, point.score, front)) > promise:
            best, promise = point, own
            if promise > _CLEAR_LEAD:
                x, misses = changed, 0
    return best


def _changed(problem: Problem, x: Floats, leaders: Floats, random: np.random.Generator) -> Floats:
    """With the supports or the members of another leader, or with a few of them changed at random."""
    x, variables = x.copy(), problem.variables
    supports, members = (
        [number for number, variable in enumerate(variables) if isinstance(variable, kind)]
        for kind in (SupportChoice, Presence)
    )
    if supports + members and random.random() < 0.4:
        taken = supports if random.random() < 0.5 else members
        x[taken] = random.choice(leaders)[taken]
        return x
    # The forecast covers members too, so supports get more of the tries. With neither, sizes are stirred.
    among = supports if supports and random.random() < 0.5 else supports + members or list(range(len(x)))
    for number in random.choice(among, random.geometric(0.6)).tolist():
        domain = variables[number].domain
        if isinstance(domain, Range):
            x[number] = domain.stepped(x[number], 0.1 * random.normal())
        elif supports + members:
            x[number] = (x[number] + random.integers(1, max(len(domain.labels), 2))) % len(domain.labels)
        else:
            x[number] = np.clip(x[number] + random.choice([-1, 1]), 0, len(domain.labels) - 1)
    return x


def _promise(problem: Problem, score: Score, front: Floats) -> float:
    """How far the design would lead the front, in its ranges, once it has been sized to its bounds."""
    if not math.isfinite(score.violation):
        return -math.inf
    pairs = zip(problem.goals, score.values.tolist(), strict=True)
    excess = max((each for goal, value in pairs for each in goal.overshoots(value)), default=0.0)
    # Only some members need to grow, so mass goes about with the root of the worst excess, or slack.
    pays = np.array([goal.metric == "mass" for goal in problem.objectives])
    values = objectives(problem, score)
    values = values + (pays if pays.any() else 1) * np.abs(values) * (math.sqrt(1 + max(excess, -0.3)) - 1)
    leads = (front - values) / extent(front, values)
    return float((leads.max(axis=1) + AUGMENTATION * leads.sum(axis=1)).min())
