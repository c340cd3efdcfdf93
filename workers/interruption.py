"""Ending a computation from another thread, although it never looks whether it is still wanted."""

import ctypes
import threading
from collections.abc import Callable
from contextlib import suppress

from workers.compiled import between_compilations, release_compiler


class Abandoned(BaseException):
    """Raised at any point of a computation. Whatever that was changing must be thrown away."""


class Interruption:
    """A computation that `abandon` ends as Ctrl-C would: at once, or when a native call returns."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._thread: int | None = None

    def run(self, computation: Callable[[], None]) -> None:
        """Returns when the computation has ended or been abandoned."""
        with suppress(Abandoned):
            try:
                self._thread = threading.get_ident()
                computation()
            finally:
                with self._lock:
                    self._thread = None
        release_compiler()

    def abandon(self) -> None:
        """Waits for a kernel that is being compiled, since the compiler's state is the whole process's."""
        with between_compilations(), self._lock:
            thread, self._thread = self._thread, None
            if thread is not None:
                raise_in_thread = ctypes.pythonapi.PyThreadState_SetAsyncExc
                raise_in_thread(ctypes.c_ulong(thread), ctypes.py_object(Abandoned))
