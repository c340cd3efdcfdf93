"""Searches that a user would run instead, on the same evaluator: Optuna alone, and pymoo."""

import numpy as np
import optuna

from benchmarks.searching import Record
from explorer.study import Study
from workers.evaluator import Evaluator
from workers.jobs import Score
from workers.problem import Presence, Problem, Range, SupportChoice
from workers.refine.aim import objectives


def _outcome(study: Study, score: Score) -> tuple[np.ndarray, float]:
    values = np.nan_to_num(objectives(study.problem, score), nan=1e30, posinf=1e30, neginf=1e30)
    return values, 0.0 if score.feasible else float(np.nan_to_num(score.violation, nan=1e9, posinf=1e6))


def suggest(trial: optuna.Trial, problem: Problem) -> np.ndarray:
    x = []
    for variable in problem.variables:
        if isinstance(domain := variable.domain, Range):
            x.append(trial.suggest_float(variable.name, domain.low, domain.high, log=True))
        elif isinstance(variable, Presence | SupportChoice):
            x.append(trial.suggest_categorical(variable.name, range(len(domain.labels))))
        else:
            x.append(trial.suggest_int(variable.name, 0, len(domain.labels) - 1))
    return np.array(x, dtype=float)


def optuna_alone(study: Study, analyses: int, seed: int) -> Record:
    """NSGA-II with its default settings. A repeated design is looked up, and not counted."""
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    problem, record, known = study.problem, Record(), {}
    evaluator = Evaluator(problem)
    search = optuna.create_study(
        directions=["minimize"] * len(problem.objectives), sampler=optuna.samplers.NSGAIISampler(seed=seed)
    )
    while len(record.scores) < analyses:
        x = suggest(trial := search.ask(), problem)
        if (key := tuple(x)) not in known:
            known[key] = _outcome(study, record.add(evaluator.score(x)))
        values, violation = known[key]
        trial.set_constraint("violation", violation)
        search.tell(trial, values.tolist())
    return record


def pymoo_search(study: Study, analyses: int, seed: int) -> Record:
    """Differential evolution for one objective, else NSGA-II. Choices are rounded, and repeats are free."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.algorithms.soo.nonconvex.de import DE
    from pymoo.core.problem import Problem as Space

    problem, record, known = study.problem, Record(), {}
    evaluator = Evaluator(problem)
    domains = [variable.domain for variable in problem.variables]
    is_range = np.array([isinstance(domain, Range) for domain in domains])
    low, high = np.array(
        [
            np.log([d.low, d.high]) if isinstance(d, Range) else (-0.499, len(d.labels) - 0.501)
            for d in domains
        ]
    ).T
    count = len(problem.objectives)
    algorithm = DE(pop_size=50) if count == 1 else NSGA2(pop_size=100)
    space = Space(n_var=len(domains), n_obj=count, n_ieq_constr=1, xl=low, xu=high)
    # The limit on evaluations only ends a search that has converged to repeats.
    algorithm.setup(space, termination=("n_eval", 5 * analyses), seed=seed)
    while len(record.scores) < analyses and algorithm.has_next():
        population = algorithm.ask()
        designs = [np.where(is_range, np.exp(y), np.rint(y) + 0.0) for y in population.get("X")]
        for x in designs:
            if x.tobytes() not in known:
                known[x.tobytes()] = _outcome(study, record.add(evaluator.score(x)))
        values, violations = zip(*(known[x.tobytes()] for x in designs), strict=True)
        population.set(
            "F", np.array(values), "G", np.array(violations)[:, None], "H", np.empty((len(designs), 0))
        )
        algorithm.evaluator.n_eval += len(designs)
        algorithm.tell(infills=population)
    del record.scores[analyses:], record.seconds[analyses:]
    return record
