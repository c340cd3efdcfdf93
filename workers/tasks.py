"""The task that Dask runs on a worker: a batch of jobs, reported as it goes.

Batches and reports travel as pickled bytes. So the scheduler need not have Loadpath, and a worker
can compare versions before it reads anything that another version wrote.
"""

import pickle
import sys
import time
import zlib
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import cache, partial
from importlib import metadata
from typing import Literal

from distributed import Queue, Status, Variable, get_client, get_worker
from threadpoolctl import threadpool_limits

from workers.attempt import attempt
from workers.cache import CACHE
from workers.jobs import Job, Score, Stop
from workers.problem import Problem, Solvers

#: A long task sends its scores on once they amount to this much work.
STREAM_SECONDS = 1.0


@dataclass(frozen=True)
class Batch:
    """Some jobs. Its size does not depend on the model's."""

    number: int
    jobs: list[Job]
    solvers: Solvers
    content_hash: str
    source: str  #: the Dask variable that holds the problem, for a worker that lacks it
    channel: str  #: the Dask queue for reports ahead of the last
    #: Announce each job before it starts, so that one that kills its worker can be told from the rest.
    announce: bool = False


@dataclass
class Report:
    """What has happened in a batch since its last report."""

    batch: int
    worker: str
    events: list[tuple[Literal["started", "scored", "finished"], int, Score | None]] = field(
        default_factory=list
    )
    faults: list[str] = field(default_factory=list)  #: why refinements broke off
    busy_seconds: float = 0.0


@cache
def versions() -> dict[str, str]:
    """What must agree between the coordinator and its workers."""
    found = {name: metadata.version(name) for name in ("loadpath", "distributed")}
    return {**found, "python": "{}.{}".format(*sys.version_info)}


def pack_problem(problem: Problem) -> bytes:
    return zlib.compress(pickle.dumps(problem, pickle.HIGHEST_PROTOCOL), level=1)


def run_batch(version: str, packed: bytes) -> tuple[dict[str, str], bytes | None, bool]:
    """Gives this worker's versions, the last report, and whether others went ahead of it.

    There is no report if the coordinator runs another `version` of Loadpath.
    """
    if version != versions()["loadpath"]:
        return versions(), None, False
    batch: Batch = pickle.loads(packed)
    _limit_blas()
    with (
        closing(_Reporter(batch)) as reporter,
        CACHE.borrow(batch.content_hash, batch.solvers, partial(_fetch, batch.source)) as (
            problem,
            evaluator,
        ),
        suppress(Stop),
    ):
        for job in batch.jobs:
            reporter.start(job)
            best, fault = attempt(evaluator, len(problem.goals), job, partial(reporter.score, job))
            reporter.finish(job, best, fault)
    return versions(), reporter.take(), reporter.streamed


@cache
def _limit_blas() -> None:
    # For good: the limit is the process's, so a task that lifted it would lift it for the others too.
    threadpool_limits(1)


def _fetch(source: str) -> Problem:
    packed = Variable(source, get_client()).get(timeout=30)
    problem: Problem = pickle.loads(zlib.decompress(packed))
    return problem


class _Reporter:
    """Gathers a batch's events, streams them while it lasts, and stops it when nobody wants it."""

    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self._worker = get_worker()
        self._key = self._worker.get_current_task()
        self._report = Report(batch.number, self._worker.address)
        self._taken_at = time.perf_counter()
        self._queue: Queue | None = None
        self._urgent = False

    @property
    def streamed(self) -> bool:
        return self._queue is not None

    def start(self, job: Job) -> None:
        if self._batch.announce:
            self._report.events.append(("started", job.trial, None))
            self._send()
            self._urgent = job.refinement is not None  # A proposal is not to blame for its refinement.

    def score(self, job: Job, score: Score) -> None:
        self._report.events.append(("scored", job.trial, score))
        if self._unwanted():
            raise Stop
        if self._urgent or time.perf_counter() - self._taken_at >= STREAM_SECONDS:
            self._send()

    def finish(self, job: Job, best: Score, fault: str | None) -> None:
        self._report.events.append(("finished", job.trial, best))
        if fault:
            self._report.faults.append(fault)

    def take(self) -> bytes:
        report, now = self._report, time.perf_counter()
        report.busy_seconds = now - self._taken_at
        self._report, self._taken_at = Report(report.batch, report.worker), now
        return pickle.dumps(report, pickle.HIGHEST_PROTOCOL)

    def close(self) -> None:
        if self._queue is not None:
            self._queue.close()

    def _send(self) -> None:
        self._urgent = False
        self._queue = self._queue or Queue(self._batch.channel, get_client())
        self._queue.put(self.take())

    def _unwanted(self) -> bool:
        # The scheduler cancels the tasks of a coordinator that has stopped or died, but Dask cannot
        # interrupt a thread: the task has to look.
        task = self._worker.state.tasks.get(self._key)
        leaving = self._worker.status in (Status.closing, Status.closed, Status.failed)
        return task is None or task.state == "cancelled" or leaving
