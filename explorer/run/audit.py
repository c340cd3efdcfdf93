"""Auditing a run's best designs for what its study did not ask."""

from dataclasses import replace

import numpy as np

from explorer.cluster.executor import Executor
from explorer.run.clock import Clock
from explorer.store.layout import Folder
from explorer.store.rows import read_vectors
from explorer.store.scan import Scan
from explorer.store.warnings import KeptWarnings, audited_rows
from workers.jobs import Score, TrialJob
from workers.problem import Problem, Solvers
from workers.warning import CodedWarning

#: The audit may pass a time limit by so long, since a short limit leaves it next to nothing.
_GRACE_SECONDS = 0.5


class FrontAudit:
    """A `Source` of the designs of the front that are to be audited, and have not been."""

    def __init__(self, problem: Problem, folder: Folder, clock: Clock) -> None:
        self._folder = folder
        self._clock = clock
        self._kept = KeptWarnings.read(folder) or KeptWarnings()
        objectives = {goal.name: "min" if goal.sense > 0 else "max" for goal in problem.objectives}
        scan = Scan(folder, ["design_id", "feasible", *objectives])
        rows = audited_rows(scan.table, objectives)
        ids = scan.table["design_id"].take(rows).to_pylist()
        self._found = {name: self._kept.designs[name] for name in ids if name in self._kept.designs}
        is_new = np.array([name not in self._found for name in ids], bool)
        self._ids = [name for name in ids if name not in self._found]
        designs = read_vectors(problem, scan, rows[is_new])
        self._jobs = (TrialJob(place, x, audit=True) for place, x in enumerate(designs))

    def run(self, executor: Executor, solvers: Solvers) -> None:
        if self._ids and self.proceed():
            executor.run(self, solvers)
            replace(self._kept, designs=self._found).write(self._folder)

    def propose(self) -> TrialJob | None:
        return next(self._jobs, None)

    def admit(self, trial: int, score: Score, worker: str) -> None:
        """The design is stored already."""

    def finish(self, trial: int, best: Score) -> None:
        failed = (CodedWarning("not_audited", f"the audit failed: {best.reason}"),)
        self._found[self._ids[trial]] = best.warnings if best.status == "ok" else failed

    def proceed(self) -> bool:
        return not self._clock.over(-_GRACE_SECONDS)
