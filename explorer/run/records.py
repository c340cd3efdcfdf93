"""What a run tells its caller."""

from dataclasses import dataclass
from typing import Any

from workers.warning import CodedWarning, to_records


@dataclass(frozen=True)
class Progress:
    """A run at one moment. The counts are the store's totals."""

    trials: int
    designs: int
    feasible: int
    seconds: float
    rate: float  #: new designs a second in this run
    fraction: float | None  #: of whichever limit is nearest
    seconds_left: float | None
    front: int  #: the size of the feasible front
    best: dict[str, float]  #: each objective's best feasible value; empty while no design is feasible
    hypervolume: float | None  #: of the front, if there are several objectives; a costly one lags behind
    compiling: bool = False  #: kernels are being compiled, which the time limit does not count


@dataclass(frozen=True)
class Timings:
    """Where a run's seconds went."""

    startup: float  #: opening the store, starting workers and rebuilding the search
    sampler: float  #: the search: proposing, recognising repeats and learning
    store: float
    transport: float  #: sending, receiving and waiting for workers; 0 without Dask
    solver: float  #: analyses, summed over the worker threads
    busy: float  #: analyses and refinement, summed over the worker threads
    threads: int  #: the worker threads at the end
    check: float  #: checking the front; `transport`, `solver` and `busy` cover this too


@dataclass(frozen=True)
class RunSummary:
    """How a run ended. `trials`, `designs` and `feasible` are the store's totals."""

    status: str  #: finished, time_limit, exhausted or interrupted
    trials: int
    designs: int
    feasible: int
    seconds: float
    store: str
    new_designs: int
    checked: int  #: designs that this run scored again by a fresh factorisation
    corrected: int  #: those of them that disagreed
    unchecked: int  #: designs on the front that no fresh factorisation has confirmed
    hypervolume: float | None  #: of the front, if there are several objectives
    timings: Timings
    obstacles: tuple[str, ...] = ()  #: with no feasible design, what stands in the way of the nearest one
    warnings: tuple[CodedWarning, ...] = ()  #: the store's
    lineage: str | None = None  #: what the store started from, and what became of those designs
    lower_bound: float | None = None  #: on the mass of any feasible design, where one is known

    def as_json(self) -> dict[str, Any]:
        """What `loadpath run --json` prints."""
        names = ("status", "trials", "designs", "feasible", "seconds", "store")
        obstacles = {"obstacles": list(self.obstacles)} if self.obstacles else {}
        return (
            {name: getattr(self, name) for name in names}
            | obstacles
            | ({"lineage": self.lineage} if self.lineage else {})
            | ({} if self.lower_bound is None else {"lower_bound": self.lower_bound})
            | {"warnings": to_records(self.warnings)}
        )
