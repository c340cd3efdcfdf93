"""One writer for each store. The lock is the operating system's, so it ends with its holder."""

from filelock import BaseFileLock, FileLock, Timeout

from explorer.errors import StoreBusyError
from explorer.store.layout import LOCK, RUN, Folder

#: Long enough to outlast a reader that is only looking whether the lock is held.
_PATIENCE = 0.5


def acquire(folder: Folder) -> BaseFileLock:
    lock = FileLock(folder.path / LOCK, thread_local=False)
    try:
        lock.acquire(timeout=_PATIENCE)
    except Timeout:
        run = folder.read_json(RUN, missing_ok=True) or {}
        who = f" (process {run['pid']} on {run['host']})" if run.get("status") == "running" else ""
        raise StoreBusyError(
            f"{folder.path}: another run is writing to this store{who}. "
            "Wait for it to end, or write to another folder."
        ) from None
    return lock


def is_held(folder: Folder) -> bool:
    """Also true where that cannot be found out, as in another user's store."""
    try:
        with FileLock(folder.path / LOCK).acquire(timeout=0.1):
            return False
    except OSError:  # Timeout is one
        return True
