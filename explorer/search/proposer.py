"""Optuna, by ask and tell."""

import logging
import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import optuna
from optuna.samplers import BaseGASampler
from optuna.trial import FrozenTrial, TrialState

from explorer.search.archive import Archive
from explorer.search.samplers import build_sampler
from explorer.search.space import SearchSpace
from workers.arrays import Floats
from workers.jobs import Score
from workers.problem import FEASIBILITY_TOLERANCE, Problem

#: Optuna's time per trial grows with its study, so after this many a new one starts from the elite.
_EPOCH = {"tpe": 300, "cmaes": 5000, "qmc": 4096}
_USUAL_EPOCH = 1000
#: A block of the variables is searched for so many trials.
_BLOCK_EPOCH = 200
#: What stands for an objective that may be infinite, as a buckling factor is if nothing buckles.
_INFINITE = 1e300
#: The violation of a design that a lost member leaves unstable.
_UNBOUNDED = 1e6
#: The violation of a design that has no answer at all, which is worse.
_UNSOLVED = 1e9
#: Beyond any feasible design's objective.
_LAST = 1e100

warnings.filterwarnings(
    "ignore", category=optuna.exceptions.ExperimentalWarning, module=r"explorer\.|optuna\."
)
logging.getLogger("optuna.storages._in_memory").setLevel(logging.WARNING)  # It announces each study.


@dataclass(frozen=True, eq=False)
class Asked:
    """A proposal that Optuna is waiting to hear about."""

    x: Floats
    trial: optuna.Trial


class Proposer:
    """The source of proposals: an Optuna study, begun anew in each epoch.

    The study lives in memory. The store is the record, and the archive has its best rows at any time.
    """

    _study: optuna.Study
    _asked: int  #: in this epoch
    _marks: dict[str, Any]  #: the attributes that put a trial into the current generation

    def __init__(
        self,
        problem: Problem,
        name: str,
        population: int,
        random: np.random.Generator,
        archive: Archive,
        space: Callable[[], SearchSpace],
    ) -> None:
        self._problem = problem
        self._name = name
        self._population = population
        self._random = random
        self._archive = archive
        self._new_space = space
        self._start = problem.start
        self._senses = [goal.sense for goal in problem.objectives]
        self._generation_key: str | None = None
        self._begin_epoch()

    def ask(self) -> Asked:
        if self._asked >= (_BLOCK_EPOCH if self._space.is_block else _EPOCH.get(self._name, _USUAL_EPOCH)):
            self._begin_epoch()
        self._asked += 1
        trial = self._study.ask(self._space.distributions)
        self._marks = self._generation(trial)
        base = self._archive.base(self._random) if self._space.is_partial else None
        return Asked(self._space.design(trial.params, self._start if base is None else base), trial)

    def tell(self, asked: Asked | None, score: Score) -> None:
        """Teach Optuna the design that a proposal led to."""
        values, constraints = self._outcome(score.values, score.violation)
        if asked is not None and asked.trial.study is self._study:
            # A genetic sampler overlooks a trial that ends after its generation has closed.
            current = self._generation(asked.trial) == self._marks
            if self._name == "cmaes" or (current and np.array_equal(asked.x, score.x)):
                for name, excess in constraints.items():
                    asked.trial.set_constraint(name, excess)
                self._study.tell(asked.trial, values)
                return
            self._study.tell(asked.trial, state=TrialState.PRUNED if self._name != "tpe" else TrialState.FAIL)
        self._study.add_trial(
            self._finished(score.x, values, constraints, asked.trial.params if asked else None)
        )

    def _begin_epoch(self) -> None:
        self._space = self._new_space()
        self._marks = {}
        count = len(self._start)
        known = [(row[:count], *self._outcome(row[count:-1], row[-1])) for row in self._archive.elite()]
        seed = int(self._random.integers(2**31))
        elite = [self._finished(*each) for each in known]
        sampler = build_sampler(self._name, self._space.distributions, seed, self._population, elite)
        self._study = optuna.create_study(sampler=sampler, directions=["minimize"] * len(self._senses))
        self._asked = 0
        first = self._study.ask()
        self._marks = self._generation(first)
        self._study.tell(first, state=TrialState.FAIL)
        self._study.add_trials([self._finished(*each) for each in known])

    def _generation(self, trial: optuna.Trial) -> dict[str, Any]:
        """The attributes by which a genetic sampler knows the trial's generation."""
        sampler = self._study.sampler
        if not isinstance(sampler, BaseGASampler):
            return {}
        generation = sampler.get_trial_generation(self._study, self._frozen(trial))
        if self._generation_key is None:
            # The first trial has no parameters, so the one attribute that it has now is its generation.
            (self._generation_key,) = self._frozen(trial).system_attrs
        return {self._generation_key: generation}

    def _frozen(self, trial: optuna.Trial) -> FrozenTrial:
        return self._study.get_trials(deepcopy=False)[trial.number]

    def _outcome(self, values: Floats, violation: float) -> tuple[list[float], dict[str, float]]:
        """The objectives, all finite and minimised, and each constraint's excess.

        A failed trial would teach the sampler nothing, so a mechanism is a large violation.
        """
        goals = self._problem.goals
        numbers = values.tolist()
        minimised = [s * v if math.isfinite(v) else 0.0 for s, v in zip(self._senses, numbers, strict=False)]
        if math.isfinite(violation):
            minimised = [s * min(v, _INFINITE) for s, v in zip(self._senses, numbers, strict=False)]
            excesses = {
                goal.name: goal.excess(value)
                for goal, value in zip(goals, numbers, strict=True)
                if not goal.sense
            }
            constraints = {
                name: excess * (excess > FEASIBILITY_TOLERANCE) for name, excess in excesses.items()
            }
        else:
            constraints = {goal.name: 0.0 for goal in goals if not goal.sense}
        constraints["status"] = _UNSOLVED if math.isnan(violation) else _UNBOUNDED * math.isinf(violation)
        if self._name == "cmaes":  # It knows no constraints, but goes by rank alone.
            excess = sum(constraints.values())
            return [_LAST * (1 + excess)] if excess else minimised, {}
        return minimised, constraints

    def _finished(
        self,
        x: Floats,
        values: list[float],
        constraints: dict[str, float],
        asked: dict[str, Any] | None = None,
    ) -> FrozenTrial:
        return optuna.trial.create_trial(
            values=values,
            params=self._space.parameters(x, asked),
            distributions=self._space.distributions,
            system_attrs=dict(self._marks),
            constraints=constraints,
        )
