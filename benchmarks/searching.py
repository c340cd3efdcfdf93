"""A search driven in this process, with every analysis counted."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from explorer.search import Search
from explorer.study import Study
from workers.evaluator import Evaluator
from workers.jobs import Score, Stop
from workers.refine import work


@dataclass
class Record:
    """Every analysis in order, repeats included, and when each ended."""

    scores: list[Score] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)
    started: float = field(default_factory=time.perf_counter)

    def add(self, score: Score) -> Score:
        self.scores.append(score)
        self.seconds.append(time.perf_counter() - self.started)
        return score


def loadpath_search(
    study: Study, enough: Callable[[Score], bool] = lambda _: False, **settings: Any
) -> Record:
    """What `loadpath run --workers 0` does, without a store. It ends early at a design that is `enough`."""
    record, search = Record(), Search(study.problem, replace(study.settings, **settings))
    evaluator = Evaluator(study.problem, study.settings.solvers)

    def report(score: Score) -> None:
        assert job is not None
        search.admit(job.trial, record.add(score))
        if enough(score):
            raise Stop

    while not (record.scores and enough(record.scores[-1])) and (job := search.propose()) is not None:
        search.finish(job.trial, work(evaluator, job, report))
    return record
