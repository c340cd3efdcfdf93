"""CONLIN: a sequence of convex, separable approximations, each solved through its dual.

Fleury and Braibant, "Structural optimization: a new dual method using mixed variables" (1986). A term is
taken as linear in the sizes that raise it and reciprocal in those that lower it, which is exact for a
statically determinate truss. So the first steps are long and sure. SciPy's L-BFGS-B maximises the dual.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.optimize import Bounds, minimize

from workers.arrays import Flags, Floats
from workers.refine.continuous.subspace import Subspace
from workers.refine.limits import MARGIN, solve_one_sided
from workers.refine.shape.scale import POSITION_MOVE
from workers.refine.trail import Iterate

#: The greatest multiplier: the price of a violation, which keeps the approximation solvable where the
#: bounds cannot be met.
PENALTY = 1e3
#: The objectives' level t costs t + t² / (2 · this), which makes the dual smooth in their multipliers.
LEVEL_FLEXIBILITY = 10.0

#: The working set has so many terms of each limit, or two for each variable; none below the floor.
_WATCHED, _FLOOR = 60, -0.8
#: Move limits, in logarithms: the greatest, and the factors after a step back, a step on and a failure.
_MOVE_LIMIT, _SHRINK, _GROW, _RETREAT = 1.0, 0.5, 1.2, 0.25
#: The last error is the best guess at the next. Steps keep this share of it, up to a cap, inside each
#: bound. The final steps keep all of it and halve their move limits, so that the design ends feasible.
_SHARE_OF_ERROR, _MOST_ERROR, _FINAL_STEPS = 0.2, 1e-2, 3
#: A step shorter than this changes nothing.
_NO_STEP = 1e-9
#: Curvature in every variable, relative to the objective's slope. It makes the step unique.
_REGULARISATION, _LEAST_SLOPE, _LEAST_CURVATURE = 1e-4, 1e-6, 1e-12
#: A multiplier is scaled by the length of its term's gradient, taken as at least this.
_LEAST_GRADIENT = 1e-3
#: For L-BFGS-B. Its tolerances are relative to the gain at which the sequence ends.
_DUAL_ITERATIONS, _DUAL_FTOL, _DUAL_GTOL = 300, 1e-7, 1e-2


@dataclass(frozen=True, eq=False)
class Outcome:
    """The end of a sequence of steps."""

    last: Iterate
    best: Iterate


@dataclass(frozen=True, eq=False)
class Step:
    """The solution of one approximation."""

    logarithms: Floats  #: the change of each
    multipliers: Floats
    predicted: Floats  #: the terms after it


def conlin(subspace: Subspace, iterate: Iterate, steps: int, tolerance: float) -> Outcome:
    """Step until the merit gains less than `tolerance`."""
    terms, best, count = subspace.terms, iterate, len(subspace.free)
    longest = np.where(subspace.is_position, POSITION_MOVE, _MOVE_LIMIT)
    move_limits, last_step = longest.copy(), np.zeros(count)
    multipliers = np.zeros(len(terms.values(iterate)))
    for left in reversed(range(steps if count else 0)):
        values, y = terms.values(iterate), subspace.logarithms(iterate)
        which = terms.working_set(values, max(_WATCHED, 2 * count), _FLOOR)
        is_objective = subspace.is_objective(which)
        share = 1.0 if left < _FINAL_STEPS else _SHARE_OF_ERROR
        margins = (MARGIN + min(iterate.score.violation, _MOST_ERROR) * share) * ~subspace.is_equality(which)
        approximation = Conlin(
            levels=values[which] + np.where(is_objective, -values[which][is_objective].max(), margins),
            rates=terms.augmented(values, subspace.gradient(iterate, which, roughly=True), which),
            is_objective=is_objective,
            low=np.maximum(subspace.low - y, -move_limits),
            high=np.minimum(subspace.high - y, move_limits),
        )
        solve = partial(approximation.solve, multipliers[which], tolerance)
        step, kept = solve_one_sided(terms.limits, terms.limit(which), values[which], solve)
        multipliers[which[kept]] = step.multipliers
        converged = iterate.score.feasible and -step.predicted[is_objective[kept]].max() < tolerance
        x = subspace.design(y + step.logarithms)
        if converged or np.abs(step.logarithms).max() < _NO_STEP or not subspace.trail.is_new(x):
            break
        following = subspace.trail.visit(x)
        if not following.usable:
            move_limits *= _RETREAT
            continue
        iterate, best = following, subspace.better(best, following)
        move_limits *= np.where(step.logarithms * last_step < 0, _SHRINK, _GROW)
        move_limits = np.minimum(move_limits, longest) * (_SHRINK if left <= _FINAL_STEPS else 1)
        last_step = step.logarithms
    return Outcome(iterate, best)


@dataclass(frozen=True, eq=False)
class Conlin:
    """Minimise the level t, with the objectives' terms ≤ t and the others ≤ 0."""

    levels: Floats  #: (T,) the terms now; the greatest objective's is 0
    rates: Floats  #: (T, n) per logarithm
    is_objective: Flags
    low: Floats  #: (n,) the bounds of the step
    high: Floats

    def solve(self, multipliers: Floats, tolerance: float, kept: Flags) -> Step:
        """The optimum under the terms `kept`, starting from some `multipliers` (T,)."""
        levels, rates, is_objective = self.levels[kept], self.rates[kept], self.is_objective[kept]
        curvature = _REGULARISATION * np.abs(rates[is_objective]).max(initial=_LEAST_SLOPE) + _LEAST_CURVATURE
        rising, falling = np.maximum(rates, 0), np.maximum(-rates, 0)
        unit = 1 / np.maximum(np.linalg.norm(rates, axis=1), _LEAST_GRADIENT)

        def primal(scaled: Floats) -> Step:
            weights = scaled * unit
            balance = (weights @ falling + curvature) / (weights @ rising + curvature)
            step = np.clip(np.log(balance) / 2, self.low, self.high)
            return Step(step, weights, levels + rising @ np.expm1(step) + falling @ np.expm1(-step))

        def negative_dual(scaled: Floats) -> tuple[float, Floats]:
            step = primal(scaled)
            t = LEVEL_FLEXIBILITY * (step.multipliers @ is_objective - 1)
            slack = (step.predicted - t * is_objective) * unit
            regularisation = 2 * curvature * (np.cosh(step.logarithms) - 1).sum()
            return -float(t + t * t / (2 * LEVEL_FLEXIBILITY) + scaled @ slack + regularisation), -slack

        start = multipliers[kept]
        if not start[is_objective].any():
            worst = is_objective & (levels == 0)
            start = np.where(worst, 1 / np.count_nonzero(worst), start)
        options = {
            "maxiter": _DUAL_ITERATIONS,
            "ftol": _DUAL_FTOL * tolerance,
            "gtol": _DUAL_GTOL * tolerance,
        }
        bounds = Bounds(np.zeros(len(unit)), PENALTY / unit)
        found = minimize(
            negative_dual, start / unit, jac=True, method="L-BFGS-B", bounds=bounds, options=options
        )
        return primal(found.x)
