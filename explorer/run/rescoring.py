"""Bringing the store of an earlier release up to this release's results."""

import logging
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from explorer.cluster.executor import Executor
from explorer.run.clock import Clock
from explorer.run.exploration import FLUSH_SECONDS
from explorer.store.corrections import corrections_since
from explorer.store.parts import read_parts
from explorer.store.revision import CURRENT, Revision
from explorer.store.rows import Row, goal_values, read_vectors
from explorer.store.scan import Scan
from explorer.store.writer import Writer
from explorer.study import Study
from explorer.study.goals import metrics
from workers.jobs import Score, TrialJob
from workers.problem import Problem, Solvers

#: The stored value and the new one may each be out by their metric's tolerance, and by far more near a kink.
_TOLERANCES = 100

_log = logging.getLogger("loadpath")


def bring_up_to_date(study: Study, writer: Writer, clock: Clock, executor: Callable[[], Executor]) -> bool:
    """False if the run must stop first. The next one then goes on from there."""
    folder, problem, solvers = writer.folder, study.problem, study.settings.solvers
    revision = Revision.read(folder)
    if revision.number < CURRENT:
        comparison = Comparison(problem, solvers, writer, revision, clock)
        if comparison.left:
            executor().run(comparison, solvers)
        if comparison.difference:
            revision = replace(revision, superseded=revision.number, difference=comparison.difference)
            revision = writer.supersede(revision)
            _log.warning("%s", next(revision.of_superseded(folder)).labelled)
        elif comparison.left:
            replace(revision, confirmed=min(comparison.left)).write(folder)
            return False
        else:
            revision = replace(revision, number=CURRENT, confirmed=0)
            revision.write(folder)
    if revision.is_rescoring:
        rescoring = Rescoring(problem, writer, revision, clock)
        executor().run(rescoring, solvers)
        writer.flush()
        if rescoring.left:
            return False
        replace(revision, is_rescoring=False).write(folder)
    return True


class Comparison:
    """A `Source` of the stored designs that a correction may touch, until one scores otherwise."""

    def __init__(
        self, problem: Problem, solvers: Solvers, writer: Writer, revision: Revision, clock: Clock
    ) -> None:
        self._problem = problem
        self._clock = clock
        self._corrections = corrections_since(revision.number, problem)
        scan = Scan(writer.folder, ["design_id", "status", *(goal.name for goal in problem.goals)])
        self._table = scan.table
        self._values = goal_values(problem, scan.table)
        kinds = [metrics()[goal.metric] for goal in problem.goals]
        self._tolerances = _TOLERANCES * np.array([kind.tolerance(solvers) for kind in kinds])
        self._floors = np.array(
            [kind.least_scale(goal) for kind, goal in zip(kinds, problem.goals, strict=True)]
        )
        suspect = np.arange(len(scan.table)) >= revision.confirmed
        if all(correction.frees_mechanisms for correction in self._corrections):
            suspect &= pc.equal(scan.table["status"], "mechanism").to_numpy() & bool(self._corrections)
        rows = np.flatnonzero(suspect)
        self.left = set(rows.tolist())
        self._jobs = map(TrialJob, rows.tolist(), read_vectors(problem, scan, rows))
        self.difference = ""

    def propose(self) -> TrialJob | None:
        return next(self._jobs, None)

    def admit(self, trial: int, score: Score, worker: str) -> None:
        """Nothing is stored."""

    def finish(self, trial: int, best: Score) -> None:
        self.left.discard(trial)
        if not self.difference and (found := self._found(trial, best)):
            causes = [each for each in self._corrections if not each.frees_mechanisms] or self._corrections
            self.difference = (
                f"design {self._table['design_id'][trial].as_py()} {found} "
                f"({'; '.join(each.summary for each in causes)})"
            )

    def proceed(self) -> bool:
        return not self.difference and not self._clock.over()

    def _found(self, row: int, fresh: Score) -> str | None:
        status = self._table["status"][row].as_py()
        if status != fresh.status:
            # An error may be the machine's, and leaves no value that could mislead.
            return None if status == "error" else f"had the status {status} and now has {fresh.status}"
        stored = self._values[row]
        scale = np.maximum(np.abs(np.nan_to_num(fresh.values, posinf=0.0)), self._floors)
        agree = np.isclose(stored, fresh.values, rtol=0.0, atol=self._tolerances * scale, equal_nan=True)
        if agree.all() or status == "error":
            return None
        at = int(np.argmin(agree))
        return f"had {self._problem.goals[at].name} = {stored[at]:.6g} and now has {fresh.values[at]:.6g}"


class Rescoring:
    """A `Source` of the superseded designs that the store lacks. Each keeps its trial and its origin."""

    def __init__(self, problem: Problem, writer: Writer, revision: Revision, clock: Clock) -> None:
        self._writer = writer
        self._clock = clock
        scan = Scan(revision.earlier(writer.folder), ["design_id", "trial", "origin"])
        self._table = scan.table
        stored = read_parts(writer.folder, ["design_id"])["design_id"].combine_chunks()
        rows = np.flatnonzero(~pc.is_in(scan.table["design_id"], stored).to_numpy())
        self.left = set(rows.tolist())
        self._jobs = map(TrialJob, rows.tolist(), read_vectors(problem, scan, rows))
        self._flushed = clock.elapsed

    def propose(self) -> TrialJob | None:
        return next(self._jobs, None)

    def admit(self, trial: int, score: Score, worker: str) -> None:
        if trial in self.left:
            self.left.remove(trial)
            (old,) = self._table.slice(trial, 1).to_pylist()
            self._writer.add(Row(score, old["design_id"], old["trial"], old["origin"], worker))

    def finish(self, trial: int, best: Score) -> None:
        """The design was stored as it was admitted."""

    def proceed(self) -> bool:
        if self._clock.elapsed - self._flushed >= FLUSH_SECONDS:
            self._writer.flush()
            self._flushed = self._clock.elapsed
        return not self._clock.over()
