"""Jobs done one at a time by the coordinator itself."""

import logging
import time
from collections.abc import Callable
from functools import partial

from threadpoolctl import threadpool_limits

from explorer.cluster.executor import Load, Source
from workers.attempt import attempt
from workers.evaluator import Evaluator
from workers.jobs import Score, Stop
from workers.problem import Problem, Solvers

WORKER = "local"

_log = logging.getLogger("loadpath")


class InProcess:
    """Nothing here depends on timing, and each `run` starts afresh, so a seed repeats a run exactly.

    `enough` is asked between jobs, and ends `run` with no job left open.
    """

    def __init__(self, problem: Problem, load: Load, enough: Callable[[], bool] = lambda: False) -> None:
        self._problem = problem
        self._load = load
        self._enough = enough
        self._faults: set[str] = set()

    def run(self, source: Source, solvers: Solvers) -> None:
        evaluator = None
        with threadpool_limits(1):
            while source.proceed() and not self._enough() and (job := source.propose()) is not None:
                self._since = time.perf_counter()
                evaluator = evaluator or Evaluator(self._problem, solvers)
                report = partial(self._report, source, job.trial)
                try:
                    best, fault = attempt(evaluator, len(self._problem.goals), job, report)
                except Stop:
                    return
                self._load.busy += time.perf_counter() - self._since
                source.finish(job.trial, best)
                if fault and fault not in self._faults:
                    self._faults.add(fault)
                    _log.warning("A refinement broke off, and the run goes on: %s", fault)

    def _report(self, source: Source, trial: int, score: Score) -> None:
        self._load.busy += time.perf_counter() - self._since
        self._load.solver += score.seconds
        self._load.designs += 1
        source.admit(trial, score, WORKER)
        if not source.proceed():
            raise Stop
        self._since = time.perf_counter()
