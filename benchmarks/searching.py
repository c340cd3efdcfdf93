"""A search driven in this process, with every analysis counted."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from explorer.search import History, Search
from explorer.study import Study
from workers.evaluator import Evaluator
from workers.jobs import Score, Stop
from workers.refine import work


@dataclass
class Record:
    """Every analysis in order, repeats included, and the CPU time at which each ended."""

    scores: list[Score] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)
    started: float = field(default_factory=time.process_time)

    @property
    def elapsed(self) -> float:
        return time.process_time() - self.started

    def add(self, score: Score) -> Score:
        self.scores.append(score)
        self.seconds.append(self.elapsed)
        return score


def loadpath_search(
    study: Study,
    enough: Callable[[Score], bool] = lambda _: False,
    seconds: float = math.inf,
    history: History | None = None,
    **settings: Any,
) -> Record:
    """What `loadpath run --workers 0` does, without a store.

    It ends early at a design that is `enough`, or at the first after `seconds`.
    """
    record, search = Record(), Search(study.problem, replace(study.settings, **settings), history)
    evaluator = Evaluator(study.problem, study.settings.solvers)

    def done() -> bool:
        return bool(record.scores) and (enough(record.scores[-1]) or record.seconds[-1] > seconds)

    def report(score: Score) -> None:
        assert job is not None
        search.admit(job.trial, record.add(score))
        if done():
            raise Stop

    while not done() and (job := search.propose()) is not None:
        search.finish(job.trial, work(evaluator, job, report))
    return record
