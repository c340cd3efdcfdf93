"""Runs of resizing steps: free ones while they gain, and then cautious ones until the design is feasible."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import cycle

import numpy as np

from workers.metrics.inventory import SectionCount
from workers.metrics.metric import Count
from workers.refine.limits import Limit, limits_of
from workers.refine.resizing.layer import Layer
from workers.refine.resizing.resizer import Policy, Proposal, Resizer
from workers.refine.scalarisation import Scalarisation, objectives
from workers.refine.trail import Iterate, Trail

#: Move limits in logarithms: far from the optimum, where the approximation only has to be right about the
#: order of magnitude, and near it.
_FAR_MOVE, _MOVE = 4.0, 0.7
#: Sizes that have just been grouped stay within this, so that the forces keep their paths.
_GROUPED_MOVE = 0.5
#: A design is far from the optimum while a step changes the merit by more than this.
_FAR_GAIN = 0.3
#: Free steps end when the predicted merit has gained less than the tolerance in so many of them.
_SETTLING = 2
#: With a temperature they end after so many in a row that lead to a design seen before. Else one is enough.
_HOT_REPEATS = 3
#: The most closing steps, and their move limit.
_CLOSING_STEPS, _CLOSING_MOVE = 25, 0.2
#: The hysteresis of the first closing step, its growth, and its cap. From 1 on only a limit forces a change.
_HYSTERESIS, _STIFFENING, _MOST_HYSTERESIS = 0.5, 2.5, 2.0
#: A thorough run ends with this share of its move limit, and leads up to that hysteresis in so many steps.
_LAST_MOVE, _BRAKING_STEPS = 0.2, 4
#: A closing step aims inside the bounds by this share of the last violation, up to a cap that widens.
_SHARE_OF_VIOLATION, _MOST_MARGIN, _WIDENING = 0.5, 2e-3, 1.25
#: A count that is the only aim is asked to fall to a share of itself that is drawn between these.
_FEWER = 0.5, 1.0
#: A step to a design with no answer is tried again with this share of its move limit.
_RETREAT = 0.25


@dataclass(frozen=True)
class Effort:
    """How long the free steps go on."""

    steps: int  #: at most
    tolerance: float  #: the gain in merit that is worth a step
    move_limit: float = _MOVE
    temperature: float = 0.0  #: at the first step; it falls to 0 at the last
    redistributes: bool = False

    def policy(self, step: int) -> Policy:
        """A run that follows the redistribution would never settle by itself, so it is cooled and braked."""
        if not self.redistributes:
            return Policy(self.move_limit)
        progress = step / self.steps
        braking = max(step - (self.steps - _BRAKING_STEPS - 1), 0)
        return Policy(
            move_limit=self.move_limit * _LAST_MOVE**progress,
            hysteresis=_HYSTERESIS * _STIFFENING ** (braking - _BRAKING_STEPS - 1) if braking else 0.0,
            temperature=0.0 if braking else self.temperature * (1 - progress),
            redistributes=True,
        )


class StepSchedule:
    """Sizes designs for one scalarisation. Layers take turns."""

    def __init__(
        self, trail: Trail, layers: list[Layer], scalarisation: Scalarisation, random: np.random.Generator
    ) -> None:
        self.resizers = [Resizer(layer, random) for layer in layers]
        self._trail = trail
        self._scalarisation = scalarisation
        self._aim = _with_fewer(trail, scalarisation, random)
        self.turns: Iterator[Resizer] = cycle(self.resizers)

    def run(self, iterate: Iterate, effort: Effort, *, ungrouped: bool = False) -> Iterate:
        """The best design that the steps pass. With a temperature, it is not `iterate` unless they fail.

        If `ungrouped`, they first leave the number of sections free, so that the forces find their paths.
        """
        self._best: Iterate | None = None
        for resizer in self.resizers:
            resizer.loosen()
        start = iterate
        if ungrouped:
            start = self._descend(iterate, effort, counting=False)
            effort = replace(effort, move_limit=min(effort.move_limit, _GROUPED_MOVE))
        self._close(self._descend(start, effort, counting=True), effort)
        if self._best is None:
            return iterate
        leaves = effort.temperature and self._best.score.feasible
        return self._best if leaves else self._trail.better(self._scalarisation, iterate, self._best)

    def roughly(self, iterate: Iterate, effort: Effort) -> Iterate:
        """The last design of the free steps, which need not be feasible."""
        self._best = None
        return self._descend(iterate, effort, counting=False)

    def limits(self, iterate: Iterate) -> list[Limit]:
        """One objective is measured against its present value, which may be far from the first."""
        problem, metrics = self._trail.problem, self._trail.metrics
        if len(problem.objectives) > 1 or isinstance(metrics[0], Count):
            return limits_of(metrics, self._aim)
        return limits_of(metrics, Scalarisation.below(objectives(problem, iterate.score)))

    def _descend(self, iterate: Iterate, effort: Effort, *, counting: bool) -> Iterate:
        far, retreat, levels = effort.move_limit >= _MOVE and not effort.redistributes, 1.0, list[float]()
        window, repeats = _SETTLING * len(self.resizers), 0
        for step in range(effort.steps):
            policy = effort.policy(step)
            policy = replace(policy, move_limit=(_FAR_MOVE if far else policy.move_limit) * retreat)
            limits = self.limits(iterate) if counting else _uncounted(self.limits(iterate))
            proposal = next(self.turns).step(limits, iterate, policy)
            far = far and (step < len(self.resizers) or abs(proposal.level) > _FAR_GAIN)
            repeats = 0 if self._trail.is_new(proposal.x) else repeats + 1
            if repeats >= (_HOT_REPEATS if effort.temperature else len(self.resizers)):
                break
            following = self._visit(iterate, proposal) or iterate
            if not following.usable:
                retreat *= _RETREAT
                continue
            iterate = following
            levels.append(self._merit(limits, proposal))
            settled = (
                len(levels) > window and abs(levels[-1] - levels[-1 - window]) < effort.tolerance * window
            )
            if settled and not effort.temperature:
                break
        return iterate

    def _close(self, iterate: Iterate, effort: Effort) -> None:
        hysteresis, idle = _HYSTERESIS, 0
        for step in range(_CLOSING_STEPS):
            if iterate.score.feasible or idle > len(self.resizers):
                return
            margin = min(_SHARE_OF_VIOLATION * iterate.score.violation, _MOST_MARGIN * _WIDENING**step)
            policy = Policy(min(effort.move_limit, _CLOSING_MOVE), margin, hysteresis)
            following = self._visit(iterate, next(self.turns).step(self.limits(iterate), iterate, policy))
            hysteresis = min(hysteresis * _STIFFENING, _MOST_HYSTERESIS)
            if following is not None and following.usable:
                iterate, idle = following, 0
            else:
                idle += 1

    def _visit(self, iterate: Iterate, proposal: Proposal) -> Iterate | None:
        """None if the step changes nothing."""
        if np.array_equal(proposal.x, iterate.x):
            return None
        following = self._trail.visit(proposal.x)
        self._best = self._trail.better(self._scalarisation, self._best or following, following)
        return following

    def _merit(self, limits: list[Limit], proposal: Proposal) -> float:
        """A predicted level on a scale that is the same at every step."""
        if len(self._trail.problem.objectives) > 1:
            return proposal.level
        return math.log(abs(limits[0].offset + limits[0].scale * proposal.level) or 1.0)


def _uncounted(limits: list[Limit]) -> list[Limit]:
    """The limits, with room for a section for every member."""
    return [
        replace(limit, offset=len(limit.metric.members)) if isinstance(limit.metric, SectionCount) else limit
        for limit in limits
    ]


def _with_fewer(trail: Trail, scalarisation: Scalarisation, random: np.random.Generator) -> Scalarisation:
    """No slope lowers a count, so one that is to be minimised is held below its reference."""
    count = len(scalarisation.reference)
    if count > 1 and not scalarisation.at_an_end:
        return scalarisation
    is_count = [isinstance(metric, Count) for metric in trail.metrics[:count]]
    shares = np.where(is_count, random.uniform(*_FEWER), 1.0) if any(is_count) else 1.0
    return replace(scalarisation, reference=scalarisation.reference * shares)
