"""A serial solver on a thread. It starts at once, and suits models whose native calls are all short."""

import atexit
import queue
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial

from threadpoolctl import ThreadpoolController

from explorer.cluster.solver_loop import Event, Finished, Scored, solve
from workers.compiled import between_compilations
from workers.interruption import Abandoned, Interruption
from workers.jobs import TrialJob
from workers.problem import Problem, Solvers

#: How long a thread has to end by itself, at its next design; and how long again once it is interrupted.
_GRACE_SECONDS = 0.1
#: How long Python's exit waits for a native call, which might crash if its library were unloaded.
_EXIT_SECONDS = 2.0
_NAME = "loadpath-solver"


class SolverThread:
    """A `SerialSolver`, with a new thread from each `begin` to its `end`."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        # Made before any thread: its search for libraries can deadlock with an abandoned one that loads one.
        self._libraries = ThreadpoolController()

    def begin(self, solvers: Solvers) -> None:
        self._blas = self._libraries.limit(limits=1)
        self._thread = _Thread(self._problem, solvers)
        self._thread.start()

    def send(self, job: TrialJob) -> None:
        self._thread.jobs.put(job)

    @contextmanager
    def receive(self, timeout: float) -> Iterator[list[Event]]:
        thread = self._thread
        # Only the end of a job wakes the caller: a switch of threads costs as much as a small design.
        with suppress(queue.Empty):
            if error := thread.endings.get(timeout=timeout):
                raise error
        # The solver pauses at its next design. Else they would take turns with Python's lock, slowly.
        with thread.pause:
            events, thread.events = thread.events, []
            yield events

    def end(self) -> None:
        thread = self._thread
        thread.wanted = False
        thread.jobs.put(None)
        thread.join(_GRACE_SECONDS)
        if thread.is_alive():
            threading.Thread(target=thread.interruption.abandon, name=_NAME, daemon=True).start()
            thread.join(_GRACE_SECONDS)
        self._blas.restore_original_limits()


class _Thread(threading.Thread):
    def __init__(self, problem: Problem, solvers: Solvers) -> None:
        super().__init__(name=_NAME, daemon=True)
        self.jobs: queue.SimpleQueue[TrialJob | None] = queue.SimpleQueue()
        self.endings: queue.SimpleQueue[BaseException | None] = queue.SimpleQueue()
        self.events: list[Event] = []
        self.pause = threading.Lock()
        self.interruption = Interruption()
        self.wanted = True
        self._solve = partial(solve, problem, solvers, iter(self.jobs.get, None))

    def run(self) -> None:
        try:
            self.interruption.run(partial(self._solve, self._tell))
        except BaseException as error:
            self.endings.put(error)

    def _tell(self, event: Event) -> None:
        if not self.wanted and isinstance(event, Scored):
            raise Abandoned
        with self.pause:
            self.events.append(event)
        if isinstance(event, Finished):
            self.endings.put(None)


def abandoned_work_remains() -> bool:
    """Whether a solver thread is still there. After the last run, it is in a native call or a compilation."""
    return any(thread.name == _NAME for thread in threading.enumerate())


@atexit.register
def _wait_for_abandoned_work() -> None:
    for thread in threading.enumerate():
        if isinstance(thread, _Thread) and not thread.wanted:
            with between_compilations():
                pass
            thread.join(_EXIT_SECONDS)
