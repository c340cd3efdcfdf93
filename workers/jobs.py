"""What the coordinator asks of a worker, and what it gets back."""

from dataclasses import dataclass

from workers.arrays import Floats
from workers.warning import CodedWarning


@dataclass(frozen=True, eq=False, slots=True)
class Score:
    """One analysed design."""

    x: Floats
    values: Floats  #: one for each goal; NaN where it could not be computed
    status: str  #: ok, mechanism or error
    reason: str | None
    feasible: bool
    violation: float  #: the largest relative excess over a bound; NaN unless the status is ok
    method: str | None
    eigensolver: str | None
    seconds: float
    created_at: float  #: seconds since the epoch
    obstacles: tuple[str, ...] = ()  #: what keeps it from being feasible, if its job was to diagnose it
    #: What its audit found, if that was its job. Otherwise the critical members that make a goal infinite.
    warnings: tuple[CodedWarning, ...] = ()
    is_beyond_sizing: bool = False  #: those members are critical whatever the sizes and materials


@dataclass(frozen=True, eq=False, slots=True)
class Refinement:
    """How to improve a proposal. Its size does not depend on the model's."""

    analyses: int  #: the most designs to analyse beyond the proposal
    seed: int
    leaders: Floats  #: (few, variables) the best feasible design so far, or some designs of the front
    front: Floats  #: (few, objectives) the feasible front so far, or a sample of it, all minimised
    #: The proposal was refined for an earlier study, so refinement stays with it and begins with short steps.
    is_warm: bool = False


@dataclass(frozen=True, eq=False, slots=True)
class TrialJob:
    """One trial: score `x`, then refine it if asked."""

    trial: int
    x: Floats
    refinement: Refinement | None = None
    run: str = ""  #: tells runs apart, so that a worker knows which designs this one has had from it
    diagnose: bool = False
    audit: bool = False  #: audit `x` in place of scoring it


class Stop(Exception):
    """Raised by the receiver of a job's scores, to end the job early."""
