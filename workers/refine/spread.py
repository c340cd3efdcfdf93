"""Several objectives: walks along the front, from a design that is near it."""

import moocore
import numpy as np

from workers.arrays import Floats
from workers.refine.aim import Aim, extent, objectives
from workers.refine.convex import approach
from workers.refine.forecast import Forecast
from workers.refine.moves import Moves
from workers.refine.sizing import Sizing
from workers.refine.terms import Terms
from workers.refine.trail import Point, Trail

_DIRECTIONS = 12
#: How far the hypervolume's reference point lies behind the front, in the front's ranges.
_BEHIND = 0.2


def slide(trail: Trail, point: Point, front: Floats, random: np.random.Generator, gaps: int) -> Point:
    """Size the continuous variables for one gap or end of the front after another, while that enlarges it.

    A design on the front is already nearly right for its neighbours, so each gap takes a step or two.
    """
    for _ in range(gaps):
        known, values = _joined(front, trail, point), objectives(trail.problem, point.score)
        sizing = Sizing(trail, Aim.on_front(values, known, random), point)
        _, point = approach(sizing, point, 4, 2e-4)
        if not point.score.feasible or (known <= objectives(trail.problem, point.score)).all(axis=1).any():
            break
    return point


def extend_front(trail: Trail, point: Point, front: Floats, random: np.random.Generator) -> None:
    """Analyse the nearby design that is forecast to add the most hypervolume, for as long as that pays."""
    problem, values = trail.problem, objectives(trail.problem, point.score)
    front = _joined(front, trail, point)
    aim = Aim(front.max(axis=0), extent(front, values))
    front, terms = (front - aim.target) / aim.scale, Terms(trail.evaluator.metrics, aim, point)
    forecast, misses, may_switch = None, 0, True
    while misses < 2:
        forecast = forecast or Forecast(terms, point, random)
        now = forecast.objectives(forecast.values[None])[0]
        choices = []
        for reach in random.choice([0.1, 0.5, 1.5], 2, replace=False):
            moves = Moves(forecast, reach, int(may_switch and random.random() < 0.3))
            for _ in range(_DIRECTIONS // 2):
                target = np.append(now + random.normal(size=len(now)) * 0.3 * random.random() ** 2, 0)
                choices.append(moves.search(random, 0, -target[np.minimum(forecast.block, len(now))]))
        candidates = np.unique(np.vstack([*choices, moves.neighbours(forecast.stays)]), axis=0)
        predicted = forecast.predict(candidates)
        allowed = forecast.violation(predicted) <= 1e-3 * random.random()
        candidates, gains = candidates[allowed], _gains(forecast.objectives(predicted)[allowed], front)
        hopeful = (
            forecast.entry[candidates[at]] for at in np.argsort(-gains, kind="stable") if gains[at] > 0
        )
        x = next(filter(trail.is_new, hopeful), None)
        misses += 1
        if x is None:
            continue
        following = trail.visit(x)
        reached = (objectives(problem, following.score) - aim.target) / aim.scale
        if following.score.feasible and not (front <= reached).all(axis=1).any():
            front, misses = np.vstack([front[~(reached <= front).all(axis=1)], reached]), 0
        switched = (x != point.x)[forecast.variable[forecast.switches]].any()
        if switched and misses:  # The forecast is least sure of members, so stay here and do without.
            misses, may_switch = misses - 1, False
        elif following.usable:
            point, forecast = following, None


def _joined(front: Floats, trail: Trail, point: Point) -> Floats:
    """The front with this job's designs; `point` stands in for an empty one."""
    problem = trail.problem
    front = np.vstack([front, *(objectives(problem, score) for score in trail.scores if score.feasible)])
    return front[moocore.is_nondominated(front)] if len(front) else objectives(problem, point.score)[None]


def _gains(points: Floats, front: Floats) -> Floats:
    """The hypervolume that each point would add; 0 for all but the few that lead the front the most."""
    lead = (front - points[:, None]).max(axis=2).min(axis=1, initial=np.inf)
    gains = np.zeros(len(points))
    for at in np.argsort(-lead, kind="stable")[:20]:
        if lead[at] <= 1e-9:
            break
        if front.shape[1] > 4:  # The exact volume would cost more than an analysis.
            gains[at] = lead[at]
            continue
        reference = np.maximum(points[at] + 0.1 * _BEHIND, _BEHIND)
        covered = moocore.hypervolume(np.maximum(front, points[at]), ref=reference)
        gains[at] = np.prod(reference - points[at]) - covered
    return gains
