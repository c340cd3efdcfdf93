"""Sizing by a sequence of convex, separable approximations, each solved through its dual.

Fleury and Braibant, "Structural optimization: a new dual method using mixed variables". A term is taken
as linear in the sizes that raise it and reciprocal in those that lower it, which is exact for a
statically determinate truss. So the first steps are long and sure, and their cost grows only with
variables × terms. SciPy's L-BFGS-B maximises the dual.
"""

import numpy as np
from scipy.optimize import Bounds, minimize

from workers.arrays import Flags, Floats
from workers.refine.sizing import MARGIN, Sizing
from workers.refine.trail import Point

#: The price of a violation, which keeps the approximation solvable where the bounds cannot be met.
_PENALTY = 1e3


def approach(sizing: Sizing, point: Point, steps: int, tolerance: float) -> tuple[Point, Point]:
    """Step until the merit gains less than `tolerance`. Returns the last design and the best."""
    terms, best, count = sizing.terms, point, len(sizing.free)
    reach, last_step = np.full(count, 1.0), np.zeros(count)
    prices = np.zeros(len(terms.block))
    for left in reversed(range(steps if count else 0)):
        values, y = terms.values(point), sizing.logarithms(point)
        which = terms.leading(values, max(60, 2 * count), floor=-0.8)
        rates = terms.augmented(values, sizing.gradient(point, which), which)
        is_objective = terms.block[which] < terms.objectives
        # The last error of the approximation is the best guess at the next. The final steps trade a
        # little merit for a design that keeps its bounds.
        margin = MARGIN + min(point.score.violation, 1e-2) * (1.0 if left < 3 else 0.2)
        levels = values[which] + np.where(is_objective, -values[which][is_objective].max(), margin)
        low, high = np.maximum(sizing.low - y, -reach), np.minimum(sizing.high - y, reach)
        step, prices[which], gain = _solve(levels, rates, is_objective, low, high, prices[which], tolerance)
        x = sizing.design(y + step)
        if (
            (point.score.feasible and gain < tolerance)
            or np.abs(step).max() < 1e-9
            or not sizing.trail.is_new(x)
        ):
            break
        following = sizing.trail.visit(x)
        if not following.usable:
            reach /= 4
            continue
        point, best = following, sizing.better(best, following)
        reach = np.minimum(reach * np.where(step * last_step < 0, 0.5, 1.2), 1.0) * (0.5 if left <= 3 else 1)
        last_step = step
    return point, best


def _solve(
    levels: Floats,
    rates: Floats,
    is_objective: Flags,
    low: Floats,
    high: Floats,
    prices: Floats,
    tolerance: float,
) -> tuple[Floats, Floats, float]:
    """Minimise t + t²/20, with the objectives' terms ≤ t and the others ≤ 0. Returns the step, prices, −t."""
    # A little curvature in every variable makes the step unique, and the dual smooth.
    least = 1e-4 * np.abs(rates[is_objective]).max(initial=1e-6) + 1e-12
    rising, falling = np.maximum(rates, 0), np.maximum(-rates, 0)
    unit = 1 / np.maximum(np.linalg.norm(rates, axis=1), 1e-3)

    def primal(scaled: Floats) -> tuple[Floats, Floats, float]:
        price = scaled * unit
        step = np.clip(np.log((price @ falling + least) / (price @ rising + least)) / 2, low, high)
        return (
            step,
            levels + rising @ np.expm1(step) + falling @ np.expm1(-step),
            10 * (price @ is_objective - 1),
        )

    def negative_dual(scaled: Floats) -> tuple[float, Floats]:
        step, predicted, t = primal(scaled)
        slack = (predicted - t * is_objective) * unit
        return -float(t + t * t / 20 + scaled @ slack + 2 * least * (np.cosh(step) - 1).sum()), -slack

    if not prices[is_objective].any():
        prices = np.where(
            is_objective & (levels == 0), 1 / np.count_nonzero(is_objective & (levels == 0)), prices
        )
    bounds = Bounds(np.zeros(len(unit)), _PENALTY / unit)
    options = {"maxiter": 300, "ftol": 1e-7 * tolerance, "gtol": 1e-2 * tolerance}
    scaled = minimize(
        negative_dual, prices / unit, jac=True, method="L-BFGS-B", bounds=bounds, options=options
    ).x
    step, predicted, _ = primal(scaled)
    return step, scaled * unit, -float(predicted[is_objective].max())
