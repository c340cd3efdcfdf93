"""The designs that one job visits."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Floats
from workers.evaluator import Evaluator
from workers.jobs import Score, Stop, TrialJob
from workers.refine.scalarisation import Scalarisation, objectives

#: Modes beyond the last bounded one that refinement watches. A symmetric structure has them in pairs.
_SPARE_MODES = 3
#: An evaluator remembers so many runs, and so many designs of each; a quarter is forgotten at a time.
_REMEMBERED_RUNS, _REMEMBERED_DESIGNS = 8, 20_000
#: Each remembered choice is a row of an integer programme.
_REMEMBERED_CHOICES = 200


@dataclass
class Memory:
    """What a worker has seen of one run."""

    visited: dict[int, None] = field(default_factory=dict)  #: hashes of designs, oldest first
    best: Score | None = None  #: of its earlier jobs, if the run has one objective
    #: The latest designs whose listed values a `MixedSearch` has tried.
    choices: deque[Floats] = field(default_factory=lambda: deque(maxlen=_REMEMBERED_CHOICES))
    #: The jobs that have moved the nodes from a start of their own.
    shapes: int = 0
    stalled: Floats | None = None  #: the last design that a job went on from and could not improve
    has_layout: bool = False  #: a job has searched for a layout
    idle_layouts: int = 0  #: the searches for one since the last that gave a design of the front


_memories: WeakKeyDictionary[Evaluator, dict[str, Memory]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Iterate:
    """An analysed design that can still be differentiated."""

    analysis: Analysis
    score: Score

    @property
    def x(self) -> Floats:
        return self.score.x

    @property
    def usable(self) -> bool:
        """Whether the objectives and the violation are finite numbers."""
        count = len(self.analysis.drawn.problem.objectives)
        return bool(np.isfinite(self.score.violation) and np.isfinite(self.score.values[:count]).all())


class Trail:
    """Analyses and reports designs, and raises `Stop` when the job's budget is spent."""

    def __init__(self, evaluator: Evaluator, job: TrialJob, report: Callable[[Score], None]) -> None:
        self.problem = evaluator.problem
        self.metrics = evaluator.metrics
        self.space = evaluator.bench.space
        self.left = 1 + (job.refinement.analyses if job.refinement else 0)
        self.scores: list[Score] = []
        self.memory = _memory(evaluator, job.run)
        self._evaluator = evaluator
        self._report = report
        self._refines = job.refinement is not None

    def is_new(self, x: Floats) -> bool:
        """Whether this worker has not analysed the design lately."""
        return hash(x.tobytes()) not in self.memory.visited

    def visit(self, x: Floats) -> Iterate:
        if self.left <= 0:
            raise Stop
        self.left -= 1
        analysis = Analysis(self._evaluator.bench, x.copy(), _SPARE_MODES * self._refines, self._refines)
        score = self._evaluator.score_analysis(analysis)
        self._remember(x)
        self.scores.append(score)
        self._report(score)
        return Iterate(analysis, score)

    def better(self, scalarisation: Scalarisation, one: Iterate, other: Iterate) -> Iterate:
        """The better of two designs; the first of equals."""
        return min(one, other, key=lambda iterate: scalarisation.rank(self.problem, iterate.score))

    def gain(self, before: Iterate, after: Iterate) -> float:
        """The share by which the objectives have improved, feasible or not."""
        below = Scalarisation.below(objectives(self.problem, before.score))
        return -below.merit(objectives(self.problem, after.score))

    def _remember(self, x: Floats) -> None:
        visited = self.memory.visited
        visited[hash(x.tobytes())] = None
        if len(visited) > _REMEMBERED_DESIGNS:
            for key in list(visited)[: _REMEMBERED_DESIGNS // 4]:
                del visited[key]


def _memory(evaluator: Evaluator, run: str) -> Memory:
    runs = _memories.setdefault(evaluator, {})
    memory = runs[run] = runs.pop(run, Memory())
    if len(runs) > _REMEMBERED_RUNS:
        del runs[next(iter(runs))]
    return memory
