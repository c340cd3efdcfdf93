"""Sizing to convergence by SciPy's SLSQP, with a constraint for each piece that may govern."""

import numpy as np
from scipy.optimize import minimize

from workers.arrays import Floats, Ints
from workers.refine.sizing import MARGIN, Sizing
from workers.refine.trail import Point

#: SLSQP's dense subproblem grows with the cube of this.
MOST_VARIABLES = 150


class _Restart(Exception):
    """A term outside the working set has come to govern, or a design had no answer."""


def converge(sizing: Sizing, point: Point, best: Point) -> Point:
    """From `point`. Returns the best design, which may be `best`."""
    if not 0 < len(sizing.free) <= MOST_VARIABLES:
        return best
    which = np.empty(0, np.int64)
    for _ in range(4):
        leading = sizing.terms.leading(sizing.terms.values(point), max(100, 3 * len(sizing.free)))
        run = _Run(sizing, point, best, which := np.union1d(which, leading))
        try:
            run.minimise()
            return run.best
        except _Restart:
            point, best = run.point, run.best
            if run.failed:
                break
    return best


class _Run:
    """Minimises t over (scaled logarithms, t), with the objectives' terms ≤ t."""

    def __init__(self, sizing: Sizing, point: Point, best: Point, which: Ints) -> None:
        self.sizing, self.point, self.best, self.which, self.failed = sizing, point, best, which, False
        self._origin, self._values = sizing.logarithms(point), sizing.terms.values(point)
        self._is_objective = sizing.terms.block[which] < sizing.terms.objectives
        self._at, self._rates = np.zeros(len(self._origin)), sizing.gradient(point, which)
        # SLSQP starts from a unit Hessian. In logarithms, a variable's curvature is near its share of the
        # objective's slope.
        worst = np.where(self._is_objective, self._values[which], -np.inf).argmax()
        shares = np.abs(self._rates[worst])
        self._level, self._unit = self._values[which][worst], max(shares.sum(), 1e-9)
        self._stretch = 1 / np.sqrt(np.maximum(shares / self._unit, 0.05 / len(shares)))
        self._stale = False
        # A count at or past its bound would leave SLSQP's subproblem with no solution.
        self._stuck = ~self._rates.any(axis=1) & (self._values[which] > -MARGIN)

    def minimise(self) -> None:
        sizing, count = self.sizing, len(self._origin)
        limits = (np.array([sizing.low, sizing.high]) - self._origin) / self._stretch
        last = np.eye(count + 1)[-1]
        minimize(
            lambda z: (z[-1], last),
            np.zeros(count + 1),
            jac=True,
            method="SLSQP",
            bounds=[*limits.T, (None, None)],
            constraints={"type": "ineq", "fun": self._slack, "jac": self._slack_gradient},
            options={"maxiter": 200, "ftol": 1e-7},
        )

    def _move(self, z: Floats) -> None:
        if np.array_equal(z[:-1], self._at):
            return
        self._at, x = z[:-1].copy(), self.sizing.design(self._origin + self._stretch * z[:-1])
        if np.array_equal(x, self.point.x):
            return
        point = self.sizing.trail.visit(x) if self.sizing.trail.is_new(x) else None
        if point is None or not point.usable:
            self.failed = True
            raise _Restart
        self.point, self.best, self._stale = point, self.sizing.better(self.best, point), True
        self._values = self.sizing.terms.values(point)

    def _slack(self, z: Floats) -> Floats:
        self._move(z)
        values = self._values[self.which]
        # The logarithm of a violated ratio is nearly linear in the variables.
        bounds = np.where(values > 0, np.log1p(np.maximum(values, 0)), values) + MARGIN
        bounds[self._stuck] = -1
        return np.where(self._is_objective, z[-1] - (values - self._level) / self._unit, -bounds)

    def _slack_gradient(self, z: Floats) -> Floats:
        self._move(z)
        terms, values = self.sizing.terms, self._values[self.which]
        if self._stale:
            watched = np.full(terms.block[-1] + 1, -np.inf)
            np.maximum.at(watched, terms.block[self.which], values)
            watched[terms.objectives :] = watched[terms.objectives :].max(initial=0)
            if (self._values > watched[terms.block] + 1e-7).any():
                raise _Restart
            self._rates, self._stale = self.sizing.gradient(self.point, self.which), False
        scale = np.where(self._is_objective, self._unit, 1 + np.maximum(values, 0))
        return np.column_stack([-self._rates * self._stretch / scale[:, None], self._is_objective])
