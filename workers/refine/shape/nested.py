"""Positions with many sizes: a quasi-Newton descent of the sized design, with resizing steps between its own.

Vanderplaats and Moses, "Automated design of trusses for optimum geometry" (1972). The curvature is Powell's
damped BFGS. Listed sizes make the slope noisy, so a position also has a move limit that shrinks as it turns.
"""

import numpy as np
from scipy.optimize import minimize

from workers.arrays import Floats
from workers.problem import Role
from workers.refine.continuous.sqp import sqp
from workers.refine.continuous.subspace import Subspace
from workers.refine.discrete.tabu import tabu_search
from workers.refine.resizing.resizer import Policy, Proposal
from workers.refine.resizing.schedule import StepSchedule
from workers.refine.scalarisation import Scalarisation
from workers.refine.shape.prices import ShapeModel, shape_model
from workers.refine.shape.scale import POSITION_MOVE, PositionScale
from workers.refine.trail import Iterate, Trail

#: How the sizes follow. The move limit leaves them options on either side, from which the prices come.
_FOLLOWING = Policy(move_limit=0.7, redistributes=True)
#: The factors on a position's move limit after a step back, a step on and a failure.
_SHRINK, _GROW, _RETREAT = 0.5, 1.2, 0.25
#: The descent ends after so many steps in a row that are predicted to gain less than this.
_SETTLING, _TOLERANCE = 3, 1e-4
#: A step keeps at least this share of the curvature that was expected along it.
_DAMPING = 0.2
#: If it finds less, all curvatures are scaled down, by no more than this.
_LEAST_SCALING = 0.4
#: The price of a violation that no sizes could mend, relative to the steepest slope, which is at least this.
_PENALTY, _LEAST_SLOPE = 100.0, 1e-3
#: A step watches the bounds that it could break, up to so many for each position.
_BOUNDS_PER_POSITION = 10
#: A descent leaves the job so many designs to become feasible in.
_CLOSING_DESIGNS = 8
#: The effort of fitting continuous positions, and listed ones, to sizes that are held.
_FITTING_DESIGNS, _FITTING_PATIENCE = 10, 2


def reshape(trail: Trail, schedule: StepSchedule, iterate: Iterate, steps: int, move_limit: float) -> Iterate:
    """A design whose nodes are near their best places, from one that is sized. It need not be feasible."""
    scale = PositionScale(iterate, trail.problem.numbers(Role.POSITIONS))
    descent, idle = _QuasiNewton(np.full(len(scale.numbers), move_limit)), 0
    for _ in range(min(steps, (trail.left - _CLOSING_DESIGNS) // 2)):
        proposal = _resized(schedule, iterate)
        y = scale.of(iterate.x)
        step, gain = descent.step(y, shape_model(proposal.step, scale), scale.low - y, scale.high - y)
        x = proposal.x.copy()
        x[scale.numbers] = scale.entries(y + step)
        idle = idle + 1 if gain < _TOLERANCE else 0
        if idle >= _SETTLING or np.array_equal(x[scale.numbers], iterate.x[scale.numbers]):
            break
        moved = trail.visit(x)
        if not moved.usable:
            descent.retreat()
            continue
        x = _resized(schedule, moved).x
        sized = moved if np.array_equal(x, moved.x) else trail.visit(x)
        iterate = sized if sized.usable else moved
    return iterate


def fit(trail: Trail, scalarisation: Scalarisation, iterate: Iterate, random: np.random.Generator) -> Iterate:
    """The best positions that are found for a design's own sizes, which use up the slack that lists leave."""
    numbers = trail.problem.numbers(Role.POSITIONS)
    if trail.problem.continuous[numbers].all():
        return sqp(Subspace(trail, scalarisation, iterate, numbers), iterate, iterate, _FITTING_DESIGNS)
    return tabu_search(trail, scalarisation, iterate, numbers, random, _FITTING_PATIENCE)


def _resized(schedule: StepSchedule, iterate: Iterate) -> Proposal:
    resizer = next(schedule.turns)
    resizer.loosen()
    return resizer.step(schedule.limits(iterate), iterate, _FOLLOWING)


class _QuasiNewton:
    """The curvature and the move limits that earlier steps have shown."""

    def __init__(self, move_limits: Floats) -> None:
        self._move_limits = move_limits
        self._hessian: Floats | None = None
        self._place = self._slope = self._last_step = np.zeros(len(move_limits))

    def retreat(self) -> None:
        self._move_limits = self._move_limits * _RETREAT

    def step(self, y: Floats, model: ShapeModel, low: Floats, high: Floats) -> tuple[Floats, float]:
        """The step from y between two bounds, and the gain that is predicted for it."""
        hessian = self._learn(y, model.slope)
        low, high = np.maximum(low, -self._move_limits), np.minimum(high, self._move_limits)
        step, gain = _least(hessian, model, low, high)
        trend = step * self._last_step
        factors = np.select([trend < 0, trend > 0], [_SHRINK, _GROW], 1.0)
        self._move_limits = np.minimum(self._move_limits * factors, POSITION_MOVE)
        self._last_step = step
        return step, gain

    def _learn(self, y: Floats, slope: Floats) -> Floats:
        step, change = y - self._place, slope - self._slope
        self._place, self._slope = y, slope
        if self._hessian is None:
            steepest = max(np.abs(slope).max(), _LEAST_SLOPE)
            self._hessian = np.eye(len(y)) * steepest / self._move_limits.max()
        elif step.any():
            # Oren and Luenberger's scaling forgets the curvature of a design that was far off, and of noise.
            self._hessian *= np.clip(step @ change / (step @ self._hessian @ step), _LEAST_SCALING, 1)
            expected = self._hessian @ step
            curvature, found = step @ expected, step @ change
            if found < _DAMPING * curvature:
                share = (1 - _DAMPING) * curvature / (curvature - found)
                change = share * change + (1 - share) * expected
            self._hessian += (
                np.outer(change, change) / (step @ change) - np.outer(expected, expected) / curvature
            )
        return self._hessian


def _least(hessian: Floats, model: ShapeModel, low: Floats, high: Floats) -> tuple[Floats, float]:
    """The minimum of the quadratic model with a penalty on the worst violation, and its gain."""
    unit = max(np.abs(model.slope).max(), _LEAST_SLOPE)
    reach = model.levels + np.maximum(model.rates * low, model.rates * high).sum(axis=1)
    kept = np.argsort(-reach, kind="stable")[: min((reach > 0).sum(), _BOUNDS_PER_POSITION * len(low))]
    levels, rates = model.levels[kept], np.column_stack([model.rates[kept], -np.ones(len(kept))])

    def merit(z: Floats) -> tuple[float, Floats]:
        bend = hessian @ z[:-1]
        value = (model.slope + bend / 2) @ z[:-1] / unit + _PENALTY * z[-1]
        return value, np.append((model.slope + bend) / unit, _PENALTY)

    start = np.append(np.zeros(len(low)), levels.max(initial=0))
    bounded = {"type": "ineq", "fun": lambda z: -levels - rates @ z, "jac": lambda _: -rates}
    found = minimize(
        merit,
        start,
        jac=True,
        method="SLSQP",
        bounds=[*zip(low, high, strict=True), (0, None)],
        constraints=[bounded] * bool(len(kept)),
    )
    return found.x[:-1], unit * (merit(start)[0] - found.fun)
