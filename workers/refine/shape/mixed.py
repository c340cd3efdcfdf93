"""Positions and a few sizes, some of which are listed: sequential mixed-integer linear programming.

Loh and Papalambros, "A sequential linearization approach for solving mixed-discrete nonlinear design
optimization problems" (1991). A listed size seldom pays to change unless the nodes move with it, so no
search that holds one kind while it changes the other gets far. SciPy's HiGHS solves the programmes.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from workers.arrays import Flags, Floats, Ints
from workers.problem import Role
from workers.refine.continuous.sqp import sqp
from workers.refine.continuous.subspace import Subspace
from workers.refine.discrete.approximation import Approximation
from workers.refine.limits import MARGIN
from workers.refine.scalarisation import Scalarisation
from workers.refine.shape.scale import POSITION_MOVE
from workers.refine.terms import Terms
from workers.refine.trail import Iterate, Trail

#: The price of a predicted violation. It is above any usual multiplier, and low enough that the error of
#: the approximation does not decide between choices.
_PENALTY = 10.0
#: The move limit of a size, in logarithms, and the factors after a step back, a step on and a failure.
_SIZE_MOVE, _SHRINK, _GROW, _RETREAT = 1.0, 0.5, 1.3, 0.25
#: The descent ends once so many steps in a row have changed the predicted merit by less than this.
_SETTLING, _TOLERANCE = 2, 3e-4
#: Each listed variable has so many options in an integer programme: those with the least reduced costs.
_OPTIONS = 4
#: Counts, unlike a clock, repeat in every run.
_MOST_NODES, _SIMPLEX_ITERATIONS, _GAP = 60, 5000, 0.05
#: A choice that is predicted to be worse by more than this is not worth sizing.
_HOPELESS = 0.01
#: A choice counts as a gain from this share of the merit on.
_GAIN = 1e-5
#: The walk's move limit for positions, and how much worse than the best a design on its way may be.
_WALKING_MOVE, _DEVIATION = 0.2, 4e-3
#: SQP settles a choice in so many designs, and gets them up to so many times while the choice has a chance.
_SETTLING_DESIGNS, _SETTLING_ROUNDS = 6, 3


@dataclass(frozen=True, eq=False)
class _Mixture:
    """The solution of a programme."""

    shares: Floats  #: (O,) of each option; a variable's add up to 1
    merit: float  #: with the penalty
    reduced_costs: Floats | None = None  #: (O,)


class _MixedProgramme:
    """Minimise the level t and a penalty on the violation z, over the shares of some options."""

    def __init__(self, approximation: Approximation, allowed: Flags) -> None:
        self._count = len(allowed)
        self._options = options = np.flatnonzero(allowed)
        variable, effects = approximation.variable[options], approximation.augmented[options]
        is_objective = np.arange(len(approximation.values)) < approximation.objective_terms
        firsts = np.flatnonzero(np.diff(variable, prepend=-1))
        # Most bounds are out of reach, and the programme's cost is in its rows.
        kept = is_objective | (approximation.values + np.maximum.reduceat(effects, firsts).sum(axis=0) > 0)
        self._terms = np.column_stack([effects.T, -1.0 * is_objective, -1.0 * ~is_objective])[kept]
        self._room = -(approximation.values + MARGIN * ~is_objective)[kept]
        entries = np.ones(len(options)), (variable, np.arange(len(options)))
        self._sums = sp.csr_array(entries, (len(firsts), len(options) + 2))
        self._costs = np.append(np.zeros(len(options)), [1, _PENALTY])
        self._least = np.append(np.zeros(len(options)), [-np.inf, 0])

    def relaxed(self) -> _Mixture | None:
        result = linprog(
            self._costs,
            A_ub=self._terms,
            b_ub=self._room,
            A_eq=self._sums,
            b_eq=np.ones(self._sums.shape[0]),
            bounds=[(least, None) for least in self._least],
            options={"presolve": False, "maxiter": _SIMPLEX_ITERATIONS},
        )
        if not result.success:
            return None
        return _Mixture(self._spread(result.x, 0.0), result.fun, self._spread(result.lower.marginals, np.inf))

    def integer(self, is_listed: Flags, barred: list[Flags], listed: int) -> _Mixture | None:
        """With whole options (O,) for the `listed` variables, and none of the `barred` sets of options."""
        constraints = [LinearConstraint(self._terms, ub=self._room), LinearConstraint(self._sums, 1, 1)]
        cuts = np.array(barred, float).reshape(-1, self._count)[:, self._options]
        if len(cuts := cuts[cuts.sum(axis=1) == listed]):
            constraints.append(LinearConstraint(np.pad(cuts, ((0, 0), (0, 2))), ub=listed - 1))
        result = milp(
            self._costs,
            constraints=constraints,
            integrality=np.append(is_listed[self._options], [False, False]),
            bounds=Bounds(self._least, np.inf),
            options={"node_limit": _MOST_NODES, "mip_rel_gap": _GAP},
        )
        return None if result.x is None else _Mixture(self._spread(result.x, 0.0), result.fun)

    def _spread(self, values: Floats, others: float) -> Floats:
        spread = np.full(self._count, others)
        spread[self._options] = values[:-2]
        return spread


class MixedSearch:
    """The sizes and positions `free` of a study, for one scalarisation."""

    def __init__(
        self, trail: Trail, scalarisation: Scalarisation, free: Ints, random: np.random.Generator
    ) -> None:
        problem = trail.problem
        self._trail = trail
        self._scalarisation = scalarisation
        self._free = free
        self._random = random
        self._is_listed = ~problem.continuous[free]
        self._is_position = np.isin(free, problem.numbers(Role.POSITIONS))
        #: With several objectives, a choice that was tried for one gap may be right for another.
        self._tried = trail.memory.choices if len(problem.objectives) == 1 else deque[Floats]()
        self._longest = np.where(self._is_position, POSITION_MOVE, _SIZE_MOVE)

    def descend(self, iterate: Iterate, steps: int) -> Iterate:
        """A design near the optimum of the relaxed problem. It need not be feasible.

        Each step is rounded, but the next is relaxed again, so the nodes go where they would without lists.
        """
        move_limits, last, merits = self._longest.copy(), np.zeros(len(self._free)), list[float]()
        approximation = None
        for _ in range(min(steps, max(self._trail.left - _SETTLING_DESIGNS, 1))):
            approximation = approximation or self._approximation(iterate)
            mixture = _MixedProgramme(approximation, self._within(approximation, move_limits)).relaxed()
            if mixture is None:
                break
            merits.append(mixture.merit)
            has_settled = len(merits) > _SETTLING and np.ptp(merits[-1 - _SETTLING :]) < _TOLERANCE
            x = self._design(approximation, mixture)
            if has_settled or not self._trail.is_new(x):
                break
            following = self._trail.visit(x)
            if not following.usable:
                move_limits *= _RETREAT
                continue
            step = np.sign(x - iterate.x)[self._free]
            factors = np.select([step * last < 0, step * last > 0], [_SHRINK, _GROW], 1.0)
            move_limits = np.minimum(move_limits * factors, self._longest)
            iterate, approximation, last = following, None, np.where(step != 0, step, last)
        return iterate

    def walk(self, best: Iterate, patience: int) -> Iterate:
        """Try the most promising choice from the lists that is new, until `patience` in a row gain nothing.

        It goes on from any choice that is nearly as good as the best, and the worker remembers those tried.
        """
        trail = self._trail
        current, idle, move_limits = best, 0, np.where(self._is_position, _WALKING_MOVE, _SIZE_MOVE)
        approximation = None
        while idle < patience:
            approximation = approximation or self._approximation(current)
            mixture = self._choose(approximation, move_limits, current.x)
            if mixture is None or mixture.merit > self._merit(approximation) + _HOPELESS:
                break
            x = self._design(approximation, mixture)
            self._tried.append(x)
            idle += 1
            if not trail.is_new(x):
                continue
            found = self._settled(trail.visit(x), best)
            if trail.better(self._scalarisation, best, found) is not best:
                if trail.gain(best, found) > _GAIN or not best.score.feasible:
                    idle = 0
                best, current, approximation = found, found, None
            elif found.score.feasible and trail.gain(best, found) > -_DEVIATION * self._random.random():
                current, approximation = found, None
            else:
                move_limits[self._is_position & self._is_listed] *= _SHRINK
        return best

    def _settled(self, iterate: Iterate, best: Iterate) -> Iterate:
        """A choice with the best values of the continuous variables, as far as it may yet beat `best`."""
        for _ in range(_SETTLING_ROUNDS if iterate.usable else 0):
            subspace = Subspace(self._trail, self._scalarisation, iterate, self._free)
            left = self._trail.left
            iterate = sqp(subspace, iterate, iterate, _SETTLING_DESIGNS)
            has_converged = left - self._trail.left < _SETTLING_DESIGNS
            is_near = iterate.score.violation < _DEVIATION and self._trail.gain(best, iterate) > -_DEVIATION
            if has_converged or not is_near:
                break
        return iterate

    def _choose(self, approximation: Approximation, move_limits: Floats, x: Floats) -> _Mixture | None:
        allowed = self._within(approximation, move_limits)
        relaxed = _MixedProgramme(approximation, allowed).relaxed()
        if relaxed is None or relaxed.reduced_costs is None:
            return None
        variable, is_listed = approximation.variable, self._is_listed[approximation.variable]
        costs = relaxed.reduced_costs - relaxed.shares
        costs[approximation.stays] = -np.inf
        ranks = np.empty(len(costs), np.int64)
        ranks[np.lexsort((costs, variable))] = np.arange(len(costs)) - approximation.stays[variable]
        programme = _MixedProgramme(approximation, allowed & (~is_listed | (ranks < _OPTIONS)))
        held = np.delete(np.arange(len(x)), self._free)
        alike = (other for other in self._tried if np.array_equal(other[held], x[held]))
        barred = [is_listed & (approximation.entry == other[self._free[variable]]) for other in alike]
        return programme.integer(is_listed, barred, int(self._is_listed.sum()))

    def _approximation(self, iterate: Iterate) -> Approximation:
        terms = Terms.of(self._trail, self._scalarisation, iterate)
        return Approximation(terms, iterate, self._free, self._random)

    @staticmethod
    def _merit(approximation: Approximation) -> float:
        now = approximation.values[None]
        return float(approximation.objectives(now).max() + _PENALTY * approximation.violation(now)[0])

    @staticmethod
    def _within(approximation: Approximation, move_limits: Floats) -> Flags:
        return np.asarray(approximation.distance <= move_limits[approximation.variable])

    def _design(self, approximation: Approximation, mixture: _Mixture) -> Floats:
        """A number is the mean of its options, as nearly as it can be. A section is the largest share."""
        variable, problem = approximation.variable, self._trail.problem
        x = approximation.design(np.lexsort((-mixture.shares, variable))[approximation.stays])
        for place in np.flatnonzero(np.bincount(variable, mixture.shares > MARGIN) > 1).tolist():
            number, own = self._free[place], variable == place
            if problem.variables[number].section_list is None:
                domain = problem.variables[number].domain
                x[number] = domain.nearest(
                    float(mixture.shares[own] @ domain.values(approximation.entry[own]))
                )
        return x
