"""What stops each variable from being lighter, while all the others stay as they are."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Floats
from workers.errors import AnalysisError
from workers.evaluator import Evaluator
from workers.explanation.limits import is_material, leading_objective
from workers.explanation.sizing_model import NOW, SizingModel
from workers.jobs import Score
from workers.metrics import Metric
from workers.metrics.inventory import TotalMass
from workers.problem import FEASIBILITY_TOLERANCE, Goal, Range, Role, Variable
from workers.problem.variables.variable import TopologyVariable
from workers.refine.limits import Limit

#: Sizes, which can be estimated instead, are analysed if they all fit in this share of the budget.
_SHARE_OF_SIZES = 0.1
#: A range is tried this share away: of the value for a size, and else of the range.
_STEP = 0.01
#: Entries and amounts that differ by less than this share are equal.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Breach:
    """A limit that an option breaks, or an objective that it makes worse."""

    limit: Limit
    value: float  #: of its metric


@dataclass(frozen=True)
class LighterOption:
    """The outcome of making one variable lighter."""

    status: Literal["stopped", "free", "lightest", "not_tried"]
    entry: float | None = None  #: of x
    breaches: tuple[Breach, ...] = ()  #: the worst first
    failure: str | None = None  #: why the lighter design has no answer
    is_estimate: bool = False


def lighter_options(
    evaluator: Evaluator,
    score: Score,
    limits: Sequence[Limit],
    model: SizingModel | None,
    budget: float,
) -> list[LighterOption]:
    """One for each variable. Each analysis takes the number of members off the `budget`."""
    trials = _Trials(evaluator, score, limits, budget)
    problem = evaluator.problem
    sizes = len(problem.numbers(Role.SIZING))
    analyses_sizes = sizes * len(problem.structure.lengths) <= _SHARE_OF_SIZES * budget
    estimates = _estimates(model, limits, trials.allowed) if model else {}
    found = []
    for number, variable in enumerate(evaluator.problem.variables):
        estimate = estimates.get(number)
        if estimate and not analyses_sizes:
            found.append(estimate)
        elif variable.role is Role.SIZING:
            entries = _neighbours(variable, score.x[number], below_only=True)
            if estimate and estimate.entry is not None and not isinstance(variable.domain, Range):
                entries = list(dict.fromkeys([*entries, estimate.entry]))
            found.append(trials.best(number, entries, keeps_first=True))
        else:
            found.append(trials.best(number, trials.lighter_entries(number)))
    return found


def _estimates(model: SizingModel, limits: Sequence[Limit], allowed: Floats) -> dict[int, LighterOption]:
    """The next lighter option of each size, or a still lighter one of a list if only that passes."""
    terms = model.terms()
    # A member that keeps a limit must go on doing so, also while another breaks it.
    is_own = np.isfinite(model.own[:, :, NOW, None])
    ceiling = np.where(is_own, np.maximum(terms[:, :, NOW, None], 0) + FEASIBILITY_TOLERANCE, np.inf)
    breaks = terms > np.minimum(allowed[:, None, None], ceiling)
    passes = ~np.asarray(breaks.any(axis=0))[:, NOW - 1 :: -1]
    rungs = NOW - 1 - np.where(model.continuous, 0, passes.argmax(axis=1))
    found = {}
    for at, (number, rung) in enumerate(zip(model.numbers.tolist(), rungs.tolist(), strict=True)):
        entry = float(model.entries[at, rung])
        if entry >= model.entries[at, NOW] * (1 - _ROUNDING):
            found[number] = LighterOption("lightest")
        else:
            breaches = _breaches(limits, terms[:, at, rung], breaks[:, at, rung].tolist())
            found[number] = LighterOption("stopped" if breaches else "free", entry, breaches, None, True)
    return found


def _breaches(limits: Sequence[Limit], terms: Floats, breaks: list[bool]) -> tuple[Breach, ...]:
    """Bounds come before objectives."""
    broken = [
        pair for pair, chosen in zip(zip(limits, terms.tolist(), strict=True), breaks, strict=True) if chosen
    ]
    broken.sort(key=lambda pair: (bool(pair[0].metric.goal.sense), -pair[1]))
    return tuple(Breach(limit, limit.side * (term * limit.scale + limit.offset)) for limit, term in broken)


def _neighbours(variable: Variable, entry: float, *, below_only: bool = False) -> list[float]:
    """The entries beside one, of a variable whose entries are in order."""
    low, high = variable.domain.limits
    step = 1.0
    if isinstance(variable.domain, Range):
        step = _STEP * (entry if variable.role is Role.SIZING else high - low)
    beside = [max(entry - step, low), entry if below_only else min(entry + step, high)]
    return [float(other) for other in beside if not math.isclose(other, entry, rel_tol=_ROUNDING)]


class _Trials:
    """Analyses of the design with one variable changed."""

    def __init__(self, evaluator: Evaluator, score: Score, limits: Sequence[Limit], budget: float) -> None:
        self._evaluator = evaluator
        self._x = score.x
        self._limits = limits
        self._goals = [evaluator.metrics.index(limit.metric) for limit in limits]
        self._left = budget
        #: (L,) the greatest term that is no breach: a limit that is broken already must not get worse
        self.allowed: Floats = np.maximum(self._terms(score), 0) + FEASIBILITY_TOLERANCE
        leading = evaluator.metrics[leading_objective(evaluator.metrics)]
        self._weight: Metric = leading
        if not is_material(leading):
            self._weight = TotalMass(Goal("mass", "mass"), evaluator.bench)
        self._amounts: dict[bytes, float] = {}

    def lighter_entries(self, number: int) -> list[float]:
        """The options that take less material, or as much with fewer members or restraints."""
        variable = self._evaluator.problem.variables[number]
        now = float(self._x[number])
        entries = _neighbours(variable, now)
        if not variable.is_ordered:
            entries = [float(other) for other in range(int(variable.domain.limits[1]) + 1) if other != now]
        provision = variable.provision() if isinstance(variable, TopologyVariable) else None
        amount = self._amount(self._x)
        lighter = []
        for entry in entries:
            provides_less = provision is not None and provision[int(entry)] < provision[int(now)]
            if variable.is_ordered and provision is not None:
                is_lighter = provides_less
            else:
                change = self._amount(self._with(number, entry)) - amount
                is_lighter = provides_less if abs(change) <= _ROUNDING * abs(amount) else change < 0
            if is_lighter:
                lighter.append(entry)
        return lighter

    def best(self, number: int, entries: list[float], *, keeps_first: bool = False) -> LighterOption:
        """The first of some entries that nothing stops, or else the one that comes nearest."""
        if not entries:
            return LighterOption("lightest")
        stopped = []
        for entry in entries:
            if self._left <= 0:
                return LighterOption("not_tried", entry)
            self._left -= len(self._evaluator.problem.structure.lengths)
            score = self._evaluator.score(self._with(number, entry))
            if score.status != "ok":
                stopped.append((math.inf, LighterOption("stopped", entry, failure=score.reason)))
                continue
            terms = self._terms(score)
            breaches = _breaches(self._limits, terms, (terms > self.allowed).tolist())
            if not breaches:
                return LighterOption("free", entry)
            stopped.append((float(terms.max()), LighterOption("stopped", entry, breaches)))
        return (stopped[0] if keeps_first else min(stopped, key=lambda pair: pair[0]))[1]

    def _terms(self, score: Score) -> Floats:
        pairs = zip(self._limits, score.values[self._goals], strict=True)
        return np.array([limit.terms(value) for limit, value in pairs], float)

    def _with(self, number: int, entry: float) -> Floats:
        x = self._x.copy()
        x[number] = entry
        return x

    def _amount(self, x: Floats) -> float:
        """Infinite for a geometry that cannot be."""
        if (key := x.tobytes()) not in self._amounts:
            try:
                self._amounts[key] = self._weight.value(Analysis(self._evaluator.bench, x))
            except AnalysisError:
                self._amounts[key] = math.inf
        return self._amounts[key]
