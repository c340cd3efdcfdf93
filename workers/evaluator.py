"""Scores designs."""

import math
import time

import numpy as np

from workers.analysis import Analysis, Workbench
from workers.arrays import Floats
from workers.errors import AnalysisError, Mechanism
from workers.jobs import Score
from workers.metrics import METRICS
from workers.problem import FEASIBILITY_TOLERANCE, Problem, Solvers
from workers.reanalysis.statics import StaticAnalysis
from workers.robustness.lost import loss_name
from workers.warning import CodedWarning, first_few


class Evaluator:
    """The scorer of a problem's designs, which keeps its factorisations. Not for two threads at once."""

    def __init__(
        self, problem: Problem, solvers: Solvers | None = None, statics: StaticAnalysis | None = None
    ) -> None:
        self.problem = problem
        kinds = [METRICS[goal.metric] for goal in problem.goals]
        self.bench = Workbench(
            problem,
            solvers or Solvers(),
            redundancy=any(kind.uses_redundancy for kind in kinds),
            statics=statics,
        )
        self.metrics = [kind(goal, self.bench) for kind, goal in zip(kinds, problem.goals, strict=True)]
        #: How many designs have been analysed, repeats included.
        self.count = 0

    def score(self, x: Floats) -> Score:
        """A mechanism, or a design that cannot be analysed, is a result like any other."""
        return self.score_analysis(Analysis(self.bench, x))

    def score_analysis(self, analysis: Analysis) -> Score:
        started = time.perf_counter()
        self.count += 1
        values = np.full(len(self.metrics), np.nan)
        failure = None
        try:
            solver = analysis.solver
        except Exception as error:
            solver = None
            failure = error
        for i, metric in enumerate(self.metrics):
            try:
                if solver or not metric.solves:
                    values[i] = metric.value(analysis)
                    if math.isnan(values[i]):
                        raise AnalysisError(f"{metric.goal.name} is not a number")
            except Exception as error:
                failure = failure or error
        violation = math.nan if failure else self._violation(values)
        return Score(
            x=analysis.x,
            values=values,
            status="ok" if failure is None else "mechanism" if isinstance(failure, Mechanism) else "error",
            reason=self._reason(failure, values, analysis),
            feasible=violation <= FEASIBILITY_TOLERANCE,
            violation=violation,
            method=analysis.method,
            eigensolver=analysis.eigensolver,
            seconds=time.perf_counter() - started,
            created_at=time.time(),
            warnings=self._critical(analysis, values) if violation == math.inf else (),
        )

    def _critical(self, analysis: Analysis, values: Floats) -> tuple[CodedWarning, ...]:
        """The critical members that make a goal infinite, if any do."""
        structure = self.problem.structure
        for metric, value in zip(self.metrics, values.tolist(), strict=True):
            if math.isinf(value) and len(lost := metric.critical(analysis)):
                listed = first_few((loss_name(structure, number, repr) for number in lost), len(lost))
                said = f"{metric.goal.name!r} is infinite, since the structure cannot stand without {listed}"
                return (CodedWarning("critical_members", said),)
        return ()

    def _violation(self, values: Floats) -> float:
        if self._collapses(values):
            return math.inf
        pairs = zip(self.problem.goals, values.tolist(), strict=True)
        return max((goal.excess(value) for goal, value in pairs), default=0.0)

    def _collapses(self, values: Floats) -> bool:
        pairs = zip(self.metrics, values.tolist(), strict=True)
        return any(math.isinf(value) and not metric.may_be_infinite for metric, value in pairs)

    def _reason(self, failure: Exception | None, values: Floats, analysis: Analysis) -> str | None:
        if failure:
            return (
                str(failure) if isinstance(failure, AnalysisError) else f"{type(failure).__name__}: {failure}"
            )
        if not self._collapses(values):
            pairs = zip(self.metrics, values.tolist(), strict=True)
            return next(filter(None, (metric.reason(analysis, value) for metric, value in pairs)), None)
        return "the loss of one member leaves a mechanism"
