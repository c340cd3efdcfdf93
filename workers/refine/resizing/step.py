"""The subproblem of one step: its options and terms, what they cost, and the search for its solution."""

from dataclasses import dataclass

import numpy as np

from workers.arrays import Flags, Floats, Ints
from workers.problem import FEASIBILITY_TOLERANCE
from workers.refine.limits import MARGIN, solve_one_sided
from workers.refine.resizing.linearisation import Linearisation
from workers.refine.resizing.options import RUNGS, Options, Window
from workers.refine.resizing.primal import Solution, solve
from workers.refine.resizing.subproblem import Subproblem, gain_of
from workers.refine.resizing.working_set import Watched
from workers.refine.scalarisation import AUGMENTATION

#: The typical step between listed options, in logarithms. The smoothing is half the square of a step.
#: Beyond a few variables it falls with their number: the dual is then smooth by itself, and the soft minima
#: would differ from the true ones by more than the search of the core can mend.
_LISTED_STEP, _FEW_VARIABLES = 0.2, 100
#: No variable weighs less than this share of the mean. Any change costs a share of its weight too, so that
#: a variable which does not matter stays as it is.
_LEAST_WEIGHT, _INERTIA = 1e-3, 1e-4
#: The dual is solved until the terms are this close to their bounds: for continuous variables a share of
#: the margin, and for listed ones about what one option changes, since the search of the core does the rest.
_SHARE_OF_MARGIN, _LISTED_TOLERANCE, _SHARE_OF_A_VARIABLE = 0.5, 2e-4, 0.3
#: The watched bounds get a margin of this share of their own violation, and at least this of the members'.
_SHARE_OF_VIOLATION, _LEAST_SHARE = 0.5, 0.1
#: Sections and multipliers are chosen in turn so many times.
_GROUPING_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Incentives:
    """What makes an option dearer or cheaper, beside its effect on the watched terms."""

    hysteresis: float  #: what a change costs, per logarithm, as a share of its variable's weight
    noise: Floats | float  #: (O,) in the same unit
    redistribution: Floats | None  #: (V, D) the cost, per logarithm, of the forces that move elsewhere
    curvature: Floats  #: (V,) as `gain_of` takes it


@dataclass(frozen=True, eq=False)
class Plan:
    """The solution of a step."""

    entries: Floats  #: (V,) of x
    multipliers: Floats  #: (K,) of the watched terms
    level: float  #: the greatest of their objectives as predicted; -inf if there is none
    violation: float  #: the greatest of their bounds
    member_multipliers: Floats | None  #: (V,) of each variable's member limits, if redistribution is followed
    options: Options
    costs: Floats  #: (O,) of the options, at the multipliers


def plan(
    known: Linearisation,
    options: Options,
    watched: Watched,
    multipliers: Floats,
    window: Window,
    incentives: Incentives,
) -> Plan:
    """Solve a step, starting from the `multipliers` of the last."""
    problems = []

    def solve_with(kept: Flags) -> Solution:
        some, start = watched.only(kept), multipliers[kept]
        # With no objective among the terms, the bounds are kept by as wide a margin as can be.
        objectives = int(known.is_objective(some).sum()) or len(start)
        if not start[:objectives].any():
            start[some.values[:objectives].argmax()] = 1
        problems.append(_subproblem(known, options, some, start[:objectives], window, incentives))
        return _grouped(known, problems[-1], start)

    solution, kept = solve_one_sided(known.limits, watched.limit, watched.values, solve_with)
    is_objective, found = known.is_objective(watched)[kept], np.zeros(len(kept))
    found[kept] = solution.multipliers
    costs = problems[-1].lagrangian(solution.multipliers)
    return Plan(
        entries=solution.entries,
        multipliers=found,
        level=float(solution.predicted[is_objective].max(initial=-np.inf)),
        violation=float(solution.predicted[~is_objective].max(initial=-np.inf)),
        member_multipliers=None if incentives.redistribution is None else _shadow_prices(options, costs),
        options=options,
        costs=costs,
    )


def _subproblem(
    known: Linearisation,
    options: Options,
    watched: Watched,
    leading: Floats,
    window: Window,
    incentives: Incentives,
) -> Subproblem:
    """`leading` are the multipliers of the terms that are minimised, which come first."""
    is_objective, variable = known.is_objective(watched), options.variable
    linear = np.where(known.is_linear(watched)[:, None, None], watched.rates, np.maximum(watched.rates, 0))
    saturating = watched.rates - linear
    growth = options.ratios - 1
    gain = gain_of(growth, incentives.curvature[variable])

    def cost_of(on_growth: Floats, on_gain: Floats) -> Floats:
        return np.asarray((on_growth[variable] * growth + on_gain[variable] * gain).sum(axis=1))

    # A variable's weight is its share of the slope of what is minimised.
    weights = np.abs(np.tensordot(leading, watched.rates[: len(leading)], 1)).sum(axis=1)
    weights = np.maximum(weights, _LEAST_WEIGHT * (weights.mean() or 1 / len(weights)))
    costs = weights[variable] * ((incentives.hysteresis + _INERTIA) * options.distance + incentives.noise)
    if incentives.redistribution is not None:
        costs += cost_of(np.maximum(incentives.redistribution, 0), np.minimum(incentives.redistribution, 0))
    if sum(limit.is_objective for limit in known.limits) > 1:
        worst = _worst_of_each(watched.limit[is_objective], watched.values[is_objective])
        costs += AUGMENTATION * cost_of(linear[worst].sum(axis=0), saturating[worst].sum(axis=0))

    interpolates = known.layer.continuous & ~known.counted
    listed_step = _LISTED_STEP * min(_FEW_VARIABLES / len(weights), 1) ** 0.5
    steps = np.where(interpolates, window.move_limits * (RUNGS[1] - RUNGS[0]), listed_step)
    # Far from the optimum, a variable's weight is too great a measure of what its options will differ by.
    lightest = np.minimum(options.least(np.where(options.admissible, options.ratios[:, 0], np.inf)), 1)
    is_equality = np.array([limit.is_equality for limit in known.limits])[watched.limit]
    # The margin answers to the worst violation of all. These terms need it only as far as they are the cause.
    violation = watched.values[~is_objective].max(initial=0)
    margin = max(min(window.margin, _SHARE_OF_VIOLATION * violation), _LEAST_SHARE * window.margin, MARGIN)
    if incentives.hysteresis >= 1 and violation > FEASIBILITY_TOLERANCE and not interpolates.any():
        margin = max(margin, 2 * _LISTED_TOLERANCE)  # Else the dual would take the violation for none.
    tolerance = max(_LISTED_TOLERANCE, _SHARE_OF_A_VARIABLE / len(weights))
    return Subproblem(
        options=options,
        costs=costs,
        growth=growth,
        gain=gain,
        curvature=incentives.curvature,
        levels=watched.values + margin * ~(is_objective | is_equality),
        objectives=len(leading),
        linear=linear,
        saturating=saturating,
        smoothing=weights * lightest * steps**2 / 2,
        interpolates=interpolates,
        tolerance=_SHARE_OF_MARGIN * margin if interpolates.any() else tolerance,
    )


def _grouped(known: Linearisation, problem: Subproblem, multipliers: Floats) -> Solution:
    """The solution with the best choice of sections that is found, if their number is limited."""
    allowed = problem.options.admissible
    if not known.groupings:
        return solve(problem, allowed, multipliers)
    if not multipliers[problem.objectives :].any():
        multipliers = solve(problem, allowed, multipliers).multipliers
    solutions: list[Solution] = []
    sections = [grouping.in_use for grouping in known.groupings]
    for _ in range(_GROUPING_ROUNDS):
        costs, left, before = problem.lagrangian(multipliers), allowed, list(sections)
        for at, grouping in enumerate(known.groupings):
            left, sections[at] = grouping.restrict(problem.options, left, costs, sections[at])
        if solutions and all(map(np.array_equal, before, sections)):
            break
        solutions.append(solve(problem, left, multipliers))
        multipliers = solutions[-1].multipliers
    return min(solutions, key=lambda solution: solution.merit)


def _shadow_prices(options: Options, costs: Floats) -> Floats:
    """What each variable would save per unit by which its members' limits were eased."""
    choice = options.cheapest(np.where(options.admissible, costs, np.inf))[options.variable]
    with np.errstate(invalid="ignore", divide="ignore"):  # A variable with no member limits has -inf.
        further = options.excess - options.excess[choice]
        slopes = np.where(further > 0, (costs - costs[choice]) / further, 0)
    return np.maximum(-options.least(slopes), 0)


def _worst_of_each(limit: Ints, values: Floats) -> Ints:
    order = np.lexsort((-values, limit))
    return order[np.flatnonzero(np.diff(limit[order], prepend=-1))]
