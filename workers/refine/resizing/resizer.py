"""From an analysed design to the next, with what earlier steps have taught."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from workers.arrays import Floats, Ints
from workers.refine.draws import log_uniform
from workers.refine.limits import MARGIN, Limit
from workers.refine.resizing.layer import Layer
from workers.refine.resizing.linearisation import Linearisation
from workers.refine.resizing.member_limits import MemberLimits
from workers.refine.resizing.options import Window, checked_options
from workers.refine.resizing.step import Incentives, Plan, plan
from workers.refine.resizing.working_set import Watched, WorkingSet, by_variable
from workers.refine.trail import Iterate

#: The factors on a variable's own move limit after a step back and a step on, and the least share of it.
_SHRINK, _GROW, _LEAST_MOVE = 0.6, 1.25, 1e-3
#: A variable that keeps its direction gets less curvature by this factor, down to the least, so longer steps.
_FLATTEN, _LEAST_CURVATURE = 0.8, 0.5
#: The redistribution keeps this share of its last value, which damps the exchange with the multipliers.
_MEMORY = 0.75
#: The level of the members' objectives is found in so many tries, to this share of its range.
_LEVEL_TRIES, _LEVEL_TOLERANCE = 6, 1e-4
#: Among the levels tried, a violation of the other terms costs so much.
_COST_OF_SHORTFALL = 1e3
#: The step from the continuous sizes that members share is drawn between these, evenly in its logarithm.
_SHARED_STEPS = 0.003, 0.2
#: A demand that was violated is checked in so many later steps, whether or not it is the worst.
_RETAINED_STEPS = 4


@dataclass(frozen=True)
class Policy:
    """How boldly to step."""

    move_limit: float  #: in the logarithm of a size
    margin: float = 0.0  #: how far inside the bounds to aim
    hysteresis: float = 0.0  #: what a change costs, per logarithm, as a share of its variable's weight
    temperature: float = 0.0  #: the scatter of the listed options' costs, in the same unit
    redistributes: bool = False


@dataclass(frozen=True, eq=False)
class SizingStep:
    """What a step knew of its design, and what it made of that."""

    known: Linearisation
    watched: Watched
    plan: Plan


@dataclass(frozen=True, eq=False)
class Proposal:
    """The next design."""

    x: Floats
    level: float  #: the objectives' greatest term that is predicted for it
    step: SizingStep


class Resizer:
    """Keeps one layer's multipliers, move limits and curvatures from step to step.

    The curvatures are asymptotes, and move as in Svanberg, "The method of moving asymptotes" (1987).
    """

    def __init__(self, layer: Layer, random: np.random.Generator) -> None:
        self.layer = layer
        self.working_set = WorkingSet()
        self._random = random
        count = len(layer.numbers)
        self._shares = np.ones(count)  # of the policy's move limit
        self._curvature = np.ones(count)
        self._last_step = np.zeros(count)
        self._member_multipliers = np.zeros(count)
        self._redistribution: Floats | float = 0.0
        self._violated: list[dict[int, Ints]] = []

    def loosen(self) -> None:
        """Give every variable its whole move limit again."""
        self._shares[:] = 1

    def step(self, limits: Sequence[Limit], iterate: Iterate, policy: Policy) -> Proposal:
        known = Linearisation(limits, self.layer, iterate, self._retained())
        self._violated = [*self._violated[1 - _RETAINED_STEPS :], known.member_limits.violated()]
        window = self._window(known, policy)
        level = max(
            (check.terms.max(initial=-np.inf) for check in known.member_limits.objectives), default=0.0
        )
        bounds = known.member_limits.at_level(level)
        options = checked_options(self.layer, iterate.x, bounds, window)
        watched = known.watched(self.working_set, options)
        multipliers = self.working_set.multipliers(watched)
        redistribution = (
            self._follow(known, bounds, options.ratios.shape[1]) if policy.redistributes else None
        )
        curvature = np.ones(len(self._curvature)) if policy.hysteresis else self._curvature

        def plan_within(level: float | None) -> Plan:
            own = options
            if level is not None:
                own = checked_options(self.layer, iterate.x, known.member_limits.at_level(level), window)
            noise: Floats | float = 0.0
            if policy.temperature:
                noise = -policy.temperature * self._random.gumbel(size=len(own.entry))
                noise *= ~self.layer.continuous[own.variable]
            incentives = Incentives(policy.hysteresis, noise, redistribution, curvature)
            return plan(known, own, watched, multipliers, window, incentives)

        chosen = (
            _least_level(known, plan_within, policy) if known.member_limits.objectives else plan_within(None)
        )
        self.working_set.remember(watched, chosen.multipliers)
        if chosen.member_multipliers is not None:
            self._member_multipliers = chosen.member_multipliers
        self._adapt(chosen.entries - iterate.x[self.layer.numbers])
        x = self.layer.design(iterate.x, chosen.entries)
        return Proposal(x, chosen.level, SizingStep(known, watched, chosen))

    def _retained(self) -> dict[int, Ints]:
        numbers = self._violated[0] if self._violated else {}
        return {n: np.unique(np.concatenate([violated[n] for violated in self._violated])) for n in numbers}

    def _window(self, known: Linearisation, policy: Policy) -> Window:
        window = Window(policy.move_limit * self._shares, known.columns, max(policy.margin, MARGIN))
        if not known.groupings:
            return window
        return replace(
            window,
            move_limits=np.where(known.counted, policy.move_limit, window.move_limits),
            counted=known.counted,
            sections=sum(grouping.most for grouping in known.groupings),
            shared_step=log_uniform(_SHARED_STEPS, self._random),
        )

    def _follow(self, known: Linearisation, bounds: MemberLimits, width: int) -> Floats:
        """The cost (V, D) of the forces that each direction moves, at the last step's multipliers."""
        rates = bounds.redistribution(known.sensitivity, self.layer, self._member_multipliers)
        rates = by_variable(rates[None], known.sensitivity.directions, width)[0]
        self._redistribution = _MEMORY * self._redistribution + (1 - _MEMORY) * rates
        return np.asarray(self._redistribution)

    def _adapt(self, step: Floats) -> None:
        trend = np.sign(step) * self._last_step
        back, on = trend < 0, trend > 0
        self._shares = np.clip(self._shares * np.select([back, on], [_SHRINK, _GROW], 1), _LEAST_MOVE, 1)
        flatter = np.maximum(self._curvature * _FLATTEN, _LEAST_CURVATURE)
        self._curvature = np.select([back, on], [1.0, flatter], self._curvature)
        self._last_step = np.where(step != 0, np.sign(step), self._last_step)


def _least_level(known: Linearisation, plan_within: Callable[[float], Plan], policy: Policy) -> Plan:
    """With member checks among the objectives: the plan for the least level that the other terms can keep.

    The checks are bounds at that level, which is found by Brent's method.
    """
    plans: dict[float, Plan] = {}

    def shortfall(level: float) -> float:
        if level not in plans:
            plans[level] = plan_within(level)
        return max(plans[level].level - level, plans[level].violation - MARGIN, -1.0)

    leading = max(known.member_limits.objectives, key=lambda check: check.terms.max(initial=-np.inf))
    value, reach = leading.demands.values.max(initial=0), np.exp(min(policy.move_limit, 1.0))
    low, high = leading.limit.terms(np.array([value / reach, value * reach])).tolist()
    if shortfall(low) > 0 > shortfall(high):
        brentq(shortfall, low, high, xtol=_LEVEL_TOLERANCE * (high - low), maxiter=_LEVEL_TRIES, disp=False)
    level = min(plans, key=lambda level: level + _COST_OF_SHORTFALL * max(shortfall(level), 0))
    return replace(plans[level], level=max(level, plans[level].level))
