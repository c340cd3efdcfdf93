"""Sequential quadratic programming to convergence, with a constraint for each term that may govern.

SciPy's SLSQP, after Kraft, "A software package for sequential quadratic programming" (1988).
"""

import math

import numpy as np
from scipy.optimize import minimize

from workers.arrays import Floats, Ints
from workers.refine.continuous.subspace import Subspace
from workers.refine.limits import MARGIN
from workers.refine.trail import Iterate

#: The working set has so many terms of each limit, or three for each variable.
_WATCHED = 100
#: How often the working set may be enlarged.
_MOST_STARTS = 4
_MOST_ITERATIONS, _FTOL = 200, 1e-7
#: A term outside the working set governs once it exceeds those inside by this.
_OVERTAKEN = 1e-7
#: No variable's curvature is taken as less than this share of the mean.
_LEAST_CURVATURE = 0.05
_LEAST_SLOPE = 1e-9
#: The objective may have no slope by a position, and the bounds bend all the same. The positions share this.
_POSITIONS_CURVATURE = 2.0


class _Restart(Exception):
    """A term outside the working set has come to govern, or a design had no answer."""


def sqp(subspace: Subspace, iterate: Iterate, best: Iterate, most_designs: float = math.inf) -> Iterate:
    """The best design that is found from `iterate`, which may be `best`, among so many at most."""
    terms, which = subspace.terms, np.empty(0, np.int64)
    reserve = subspace.trail.left - most_designs
    for _ in range(_MOST_STARTS if len(subspace.free) else 0):
        most = max(_WATCHED, 3 * len(subspace.free))
        which = np.union1d(which, terms.working_set(terms.values(iterate), most))
        programme = _Programme(subspace, iterate, best, which, reserve)
        try:
            programme.minimise()
            return programme.best
        except _Restart:
            iterate, best = programme.iterate, programme.best
            if programme.failed:
                break
    return best


class _Programme:
    """Minimises t over (scaled logarithms, t), with the objectives' terms ≤ t."""

    def __init__(
        self, subspace: Subspace, iterate: Iterate, best: Iterate, which: Ints, reserve: float
    ) -> None:
        """It gives up when the trail has only `reserve` designs left."""
        self._reserve = reserve
        self.iterate = iterate
        self.best = best
        self.failed = False
        self._subspace = subspace
        self._which = which
        self._origin = subspace.logarithms(iterate)
        self._at = np.zeros(len(self._origin))
        self._values = subspace.terms.values(iterate)
        self._rates = subspace.gradient(iterate, which)
        self._stale = False
        self._is_objective = subspace.is_objective(which)
        # The two sides of an equality get their margins on the outside, which leaves room between them.
        self._margins = np.where(subspace.is_equality(which), -MARGIN, MARGIN)
        # A count at or past its bound would leave SLSQP's subproblem with no solution.
        self._stuck = ~self._rates.any(axis=1) & (self._values[which] > -MARGIN)

        # SLSQP starts from a unit Hessian. In logarithms, a variable's curvature is near its share of the
        # objective's slope.
        worst = np.where(self._is_objective, self._values[which], -np.inf).argmax()
        shares = np.abs(self._rates[worst])
        if positions := np.count_nonzero(subspace.is_position):
            shares[subspace.is_position] += _POSITIONS_CURVATURE / positions
        self._level = self._values[which][worst]
        self._unit = max(shares.sum(), _LEAST_SLOPE)
        self._stretch = 1 / np.sqrt(np.maximum(shares / self._unit, _LEAST_CURVATURE / len(shares)))

    def minimise(self) -> None:
        subspace, count = self._subspace, len(self._origin)
        limits = (np.array([subspace.low, subspace.high]) - self._origin) / self._stretch
        last = np.eye(count + 1)[-1]
        minimize(
            lambda z: (z[-1], last),
            np.zeros(count + 1),
            jac=True,
            method="SLSQP",
            bounds=[*limits.T, (None, None)],
            constraints={"type": "ineq", "fun": self._slack, "jac": self._slack_gradient},
            options={"maxiter": _MOST_ITERATIONS, "ftol": _FTOL},
        )

    def _move(self, z: Floats) -> None:
        if np.array_equal(z[:-1], self._at):
            return
        subspace = self._subspace
        self._at = z[:-1].copy()
        x = subspace.design(self._origin + self._stretch * self._at)
        if np.array_equal(x, self.iterate.x):
            return
        trail = subspace.trail
        iterate = trail.visit(x) if trail.is_new(x) and trail.left > self._reserve else None
        if iterate is None or not iterate.usable:
            self.failed = True
            raise _Restart
        self.iterate = iterate
        self.best = subspace.better(self.best, iterate)
        self._values = subspace.terms.values(iterate)
        self._stale = True

    def _slack(self, z: Floats) -> Floats:
        self._move(z)
        values = self._values[self._which]
        # The logarithm of a violated ratio is nearly linear in the variables.
        bounds = np.where(values > 0, np.log1p(np.maximum(values, 0)), values) + self._margins
        bounds[self._stuck] = -1
        return np.where(self._is_objective, z[-1] - (values - self._level) / self._unit, -bounds)

    def _slack_gradient(self, z: Floats) -> Floats:
        self._move(z)
        values = self._values[self._which]
        if self._stale:
            if self._is_overtaken():
                raise _Restart
            self._rates = self._subspace.gradient(self.iterate, self._which)
            self._stale = False
        scale = np.where(self._is_objective, self._unit, 1 + np.maximum(values, 0))
        return np.column_stack([-self._rates * self._stretch / scale[:, None], self._is_objective])

    def _is_overtaken(self) -> bool:
        terms = self._subspace.terms
        watched = np.full(len(terms.limits), -np.inf)
        np.maximum.at(watched, terms.limit(self._which), self._values[self._which])
        watched[terms.objectives :] = watched[terms.objectives :].max(initial=0)
        return bool((terms.worst(self._values) > watched + _OVERTAKEN).any())
