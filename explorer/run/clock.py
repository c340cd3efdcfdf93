"""When a run must stop."""

import math
import threading
import time


class Clock:
    def __init__(self, time_limit: float | None, stop: threading.Event | None) -> None:
        self._start = time.monotonic()
        self._stop = stop or threading.Event()
        self.limit = math.inf if time_limit is None else time_limit

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def interrupted(self) -> bool:
        return self._stop.is_set()

    def over(self, reserve: float = 0.0) -> bool:
        """Whether to stop now, so as to have `reserve` seconds left for other work."""
        return self.interrupted or self.elapsed + reserve >= self.limit
