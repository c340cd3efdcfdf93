"""The designs that one job visits."""

from collections.abc import Callable
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Floats
from workers.evaluator import Evaluator
from workers.jobs import Job, Score, Stop

#: Modes beyond the last bounded one that refinement watches. A symmetric structure has them in pairs.
_SPARE_MODES = 3
_REMEMBERED_RUNS, _REMEMBERED_DESIGNS = 8, 20_000
_visited: WeakKeyDictionary[Evaluator, dict[str, dict[int, None]]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Point:
    """An analysed design that can still be differentiated."""

    analysis: Analysis
    score: Score

    @property
    def x(self) -> Floats:
        return self.score.x

    @property
    def usable(self) -> bool:
        """Every metric is a finite number."""
        return bool(np.isfinite(self.score.violation))


class Trail:
    """Analyses and reports designs, and raises `Stop` when the job's budget is spent."""

    def __init__(self, evaluator: Evaluator, job: Job, report: Callable[[Score], None]) -> None:
        self.evaluator, self.problem, self._report = evaluator, evaluator.problem, report
        self.left = 1 + (job.refinement.analyses if job.refinement else 0)
        self._spare_modes = _SPARE_MODES if job.refinement else 0
        self.scores: list[Score] = []
        runs = _visited.setdefault(evaluator, {})
        self._seen = runs[job.run] = runs.pop(job.run, {})
        if len(runs) > _REMEMBERED_RUNS:
            del runs[next(iter(runs))]

    def is_new(self, x: Floats) -> bool:
        """Whether this worker has not analysed the design lately."""
        return hash(x.tobytes()) not in self._seen

    def visit(self, x: Floats) -> Point:
        if self.left <= 0:
            raise Stop
        self.left -= 1
        analysis = Analysis(self.evaluator.bench, x.copy(), self._spare_modes)
        score = self.evaluator.score_analysis(analysis)
        self._seen[hash(x.tobytes())] = None
        if len(self._seen) > _REMEMBERED_DESIGNS:
            for key in list(self._seen)[: _REMEMBERED_DESIGNS // 4]:
                del self._seen[key]
        self.scores.append(score)
        self._report(score)
        return Point(analysis, score)
