"""Where a run's designs are scored."""

import math
import socket
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING

from explorer.cluster.clients import connect, local_cluster, usable_cores
from explorer.cluster.executor import Executor, Load
from explorer.cluster.in_process import InProcess
from explorer.run.clock import Clock
from explorer.run.exploration import Exploration
from explorer.study import Study

if TYPE_CHECKING:
    from distributed import Client

#: A model of up to so many members starts in one process, unless the user says where to run.
_SMALL_MEMBERS = 250
#: It moves to local workers once it has shown that more analysis than this lies ahead.
_WORTH_WORKERS_SECONDS = 10.0


class Site:
    """Makes a run's executor. What it opens, `stack` closes."""

    def __init__(
        self, study: Study, store: Path, load: Load, clock: Clock, stack: ExitStack, worker_wait: float
    ) -> None:
        self._study = study
        self._owner = f"{socket.gethostname()}:{store.resolve()}"
        self._load = load
        self._clock = clock
        self._stack = stack
        self._worker_wait = worker_wait
        self.startup = 0.0

    def chosen(self, workers: int | None, scheduler: str | None, client: "Client | None") -> Executor | None:
        """The executor that the user asked for, if any."""
        if scheduler is not None:
            client = self._stack.enter_context(connect(scheduler))
        if client is not None:
            return self._on(client, self._worker_wait)
        return None if workers is None else self._local(workers)

    def automatic(self, exploration: Exploration) -> Executor:
        """Local workers, unless the search is over before they would have paid for their start."""
        problem = self._study.problem
        if len(problem.structure.members.ids) <= _SMALL_MEMBERS:
            trial = InProcess(problem, self._load, enough=lambda: self._worth_workers(exploration))
            trial.run(exploration, self._study.settings.solvers)
        if exploration.search.status is not None or not exploration.proceed() or usable_cores() == 1:
            return self._local(0)
        exploration.flush()
        return self._local(usable_cores())

    def _worth_workers(self, exploration: Exploration) -> bool:
        searching = self._clock.elapsed - self.startup
        if searching < 1.0:
            return False
        left = exploration.seconds_left() or 0.0
        return left * self._load.busy / searching > _WORTH_WORKERS_SECONDS

    def _local(self, workers: int) -> Executor:
        if workers == 0:
            return InProcess(self._study.problem, self._load)
        start = self._clock.elapsed
        client = self._stack.enter_context(local_cluster(workers, stop_waiting=self._clock.over))
        executor = self._on(client, math.inf)
        self.startup += self._clock.elapsed - start
        return executor

    def _on(self, client: "Client", worker_wait: float) -> Executor:
        from explorer.cluster.link import Link  # Dask is slow to import, and a small run does without.
        from explorer.cluster.on_cluster import OnCluster

        problem = self._study.problem
        link = self._stack.enter_context(closing(Link(client, problem, self._owner)))
        return OnCluster(link, len(problem.goals), self._load, worker_wait)
