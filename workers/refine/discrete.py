"""Listed sections and optional members: analyse what the forecast favours, and forecast again."""

import numpy as np

from workers.refine.aim import Aim, objectives
from workers.refine.forecast import Forecast
from workers.refine.moves import PENALTY, Moves
from workers.refine.terms import Terms
from workers.refine.trail import Point, Trail


def descend(trail: Trail, aim: Aim, point: Point, random: np.random.Generator, patience: int) -> Point:
    """Walk until `patience` designs in a row bring nothing. Returns the best.

    The walk may pass through designs that are slightly infeasible or slightly worse, and never returns to
    one that it has seen, so it goes on round a local optimum.
    """
    problem, terms = trail.problem, Terms(trail.evaluator.metrics, aim, point)

    def cost(of: Point) -> float:
        return aim.merit(objectives(problem, of.score)) + 3 * float(np.log1p(of.score.violation))

    best, forecast, reach, switches, idle, far = point, None, 1.5, 1 + len(point.x) // 10, 0, True
    while idle < patience:
        forecast = forecast or Forecast(terms, point, random)
        moves = Moves(forecast, reach, switches)
        # The forecast errs on the safe side, so a stalled walk also tries designs that it just rules out.
        slack = 0.01 * random.random() ** 2 * (idle > 0)
        shift = np.where(forecast.block >= terms.objectives, -slack, 0.0)
        choices = moves.search(random, 4 if far else 30, shift, moves.relaxed_and_rounded() if far else None)
        choices = np.vstack([choices, moves.neighbours(choices[0])]) if idle else choices
        predicted = forecast.predict(choices) + shift
        merits = forecast.objectives(predicted).max(axis=1) + PENALTY * forecast.violation(predicted)
        choice = next(
            (c for c in choices[np.argsort(merits, kind="stable")] if trail.is_new(forecast.entry[c])), None
        )
        idle += 1
        if choice is None:
            far = False
            continue
        following, switched = trail.visit(forecast.entry[choice]), int(forecast.switches[choice].sum())
        if aim.rank(problem, following.score) < aim.rank(problem, best.score):
            best, idle = following, 0
        if following.usable and cost(following) < cost(point) + 0.01:
            far = cost(following) < cost(point) - 0.02
            idle = 0 if far and cost(following) < cost(best) + 1e-12 else idle
            point, forecast = following, None
        elif switched:
            switches = switched // 2
        else:
            reach = float(forecast.distance[choice].max()) / 2
    return best
