"""Searches without gradients that a user would run instead: CMA-ES, Optuna alone, and pymoo.

Each starts from the model's design, as Loadpath does, and scores designs with Loadpath's evaluator.
"""

import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import NoReturn, TypeAlias

import numpy as np
import optuna

from benchmarks.searching import Record
from explorer.study import Study
from workers.evaluator import Evaluator
from workers.jobs import Score, Stop
from workers.problem import Problem, Range, Role
from workers.refine.scalarisation import objectives

#: Says when a run is to end.
Done: TypeAlias = Callable[[Record], bool]
Rival: TypeAlias = Callable[[Study, int, Done], Record]
#: CMA-ES's first step, as a share of each variable's range: Hansen advises about a quarter.
_FIRST_STEP = 0.25
#: The power in its penalty. With 2, breaking a frequency limit pays; 4 and 8 do alike, and ranking feasible
#: designs first does worse.
_PENALTY = 8


class Scorer:
    """Keeps the record of one run, and raises `Stop` at its end."""

    def __init__(self, problem: Problem, done: Done) -> None:
        self.record, self.problem, self._done = Record(), problem, done
        self.evaluator = Evaluator(problem)
        self._known: dict[bytes, Score] = {}

    def add(self, score: Score) -> None:
        self.record.add(score)
        self._stop_if_done()

    def outcome(self, x: np.ndarray) -> tuple[np.ndarray, float]:
        """The objectives, all to be minimised, and the violation. A repeat is looked up, and not counted."""
        if (score := self._known.get(x.tobytes())) is None:
            score = self._known[x.tobytes()] = self.record.add(self.evaluator.score(x))
        self._stop_if_done()
        values = np.nan_to_num(objectives(self.problem, score), nan=1e30, posinf=1e30, neginf=1e30)
        return values, 0.0 if score.feasible else float(np.nan_to_num(score.violation, nan=1e9, posinf=1e6))

    def _stop_if_done(self) -> None:
        if self._done(self.record):
            raise Stop


def rival(search: Callable[[Scorer, int], NoReturn]) -> Rival:
    """An endless search as one that gives its record when it is `done`."""

    @wraps(search)
    def run(study: Study, seed: int, done: Done) -> Record:
        scorer = Scorer(study.problem, done)
        with suppress(Stop):
            search(scorer, seed)
        return scorer.record

    return run


def suggest(trial: optuna.Trial, problem: Problem) -> np.ndarray:
    x = []
    for variable in problem.variables:
        if isinstance(domain := variable.domain, Range):
            x.append(trial.suggest_float(variable.name, domain.low, domain.high, log=True))
        elif variable.role is not Role.SIZING:
            x.append(trial.suggest_categorical(variable.name, range(len(domain.labels))))
        else:
            x.append(trial.suggest_int(variable.name, 0, len(domain.labels) - 1))
    return np.array(x, dtype=float)


@rival
def optuna_alone(scorer: Scorer, seed: int) -> NoReturn:
    """NSGA-II with its default settings."""
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    problem = scorer.problem
    search = optuna.create_study(
        directions=["minimize"] * len(problem.objectives), sampler=optuna.samplers.NSGAIISampler(seed=seed)
    )
    search.enqueue_trial(
        {v.name: v.start if isinstance(v.domain, Range) else int(v.start) for v in problem.variables}
    )
    while True:
        values, violation = scorer.outcome(suggest(trial := search.ask(), problem))
        trial.set_constraint("violation", violation)
        search.tell(trial, values.tolist())


class _UnitCube:
    """Designs as points of [0, 1]ⁿ: a range by its logarithm, and a choice in equal parts."""

    def __init__(self, problem: Problem) -> None:
        domains = [variable.domain for variable in problem.variables]
        self._is_range = np.array([isinstance(domain, Range) for domain in domains])
        self._least, self._most = np.array(
            [(d.low, d.high) if isinstance(d, Range) else (0, len(d.labels) - 1) for d in domains]
        ).T
        self._low = self._scaled(self._least) - 0.5 * ~self._is_range
        self._span = self._scaled(self._most) + 0.5 * ~self._is_range - self._low
        self._first = problem.start
        self.start = (self._scaled(problem.start) - self._low) / self._span

    def design(self, point: np.ndarray) -> np.ndarray:
        if np.array_equal(point, self.start):
            return self._first
        scaled = self._low + self._span * point
        return np.where(self._is_range, np.exp(scaled), np.rint(scaled)).clip(self._least, self._most) + 0.0

    def _scaled(self, x: np.ndarray) -> np.ndarray:
        return np.log(x, out=x.astype(float), where=self._is_range)


@rival
def pymoo_search(scorer: Scorer, seed: int) -> NoReturn:
    """Differential evolution for one objective, else NSGA-II."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.algorithms.soo.nonconvex.de import DE
    from pymoo.core.problem import Problem as Space
    from pymoo.core.termination import NoTermination

    cube, count = _UnitCube(scorer.problem), len(scorer.problem.objectives)
    kind, size = (DE, 50) if count == 1 else (NSGA2, 100)
    first = np.vstack([cube.start, np.random.default_rng(seed).random((size - 1, len(cube.start)))])
    algorithm = kind(pop_size=size, sampling=first)
    space = Space(n_var=len(cube.start), n_obj=count, n_ieq_constr=1, xl=0, xu=1)
    algorithm.setup(space, termination=NoTermination(), seed=seed)
    while True:
        population = algorithm.ask()
        outcomes = [scorer.outcome(cube.design(point)) for point in population.get("X")]
        values, violations = map(np.array, zip(*outcomes, strict=True))
        population.set("F", values, "G", violations[:, None], "H", np.empty((len(values), 0)))
        algorithm.evaluator.n_eval += len(values)
        algorithm.tell(infills=population)


@rival
def cma_es(scorer: Scorer, seed: int) -> NoReturn:
    """Hansen's own CMA-ES, for the least mass, restarted with twice the population when it has converged.

    It minimises mass × (1 + violation)ᵖ, the usual penalty for sizing.
    """
    with warnings.catch_warnings(action="ignore"):  # that it cannot plot
        import cma

    cube, random = _UnitCube(scorer.problem), np.random.default_rng(seed)
    options = {"bounds": [0, 1], "verbose": -9, "seed": np.nan, "randn": lambda *n: random.normal(size=n)}
    scorer.outcome(scorer.problem.start)
    while True:
        strategy = cma.CMAEvolutionStrategy(cube.start.clip(0, 1), _FIRST_STEP, options)
        while not strategy.stop():
            points = strategy.ask()
            outcomes = (scorer.outcome(cube.design(point)) for point in points)
            strategy.tell(points, [mass * (1 + violation) ** _PENALTY for (mass,), violation in outcomes])
        options["popsize"] = 2 * strategy.popsize
