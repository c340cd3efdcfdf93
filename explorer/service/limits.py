"""What the service takes on, and what it refuses with."""

from dataclasses import dataclass

BODY_BYTES = 32 << 20
NODES = 100_000
ELEMENTS = 200_000  #: members, each counted as often as it is divided
LOAD_ENTRIES = 5_000_000  #: load cases and combinations, times elements or nodes
VARIABLES = 10_000
GOALS = 1_000
MODE = 200
CACHE_BYTES = 1 << 30
SCHEDULES = 100

CHECK_SECONDS = 60.0
CHECK_BYTES = 2 << 30
RESULT_SECONDS = 300.0


@dataclass(frozen=True)
class Capacity:
    """The limits that depend on the machine."""

    jobs: int  #: running at once
    queued: int
    job_bytes: int  #: resident memory of one job's coordinator


class Refusal(Exception):
    """A request that is not carried out. The message is written for its sender."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status
