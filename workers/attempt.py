"""Doing a job so that no fault in one design can end a run."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from workers.arrays import Floats
from workers.audit import audit
from workers.compiled import watching_compilation
from workers.evaluator import Evaluator
from workers.jobs import Score, Stop, TrialJob
from workers.refine import work


def attempt(
    evaluator: Evaluator, goals: int, job: TrialJob, report: Callable[[Score], None]
) -> tuple[Score, str | None]:
    """The job's best design, and what went wrong if its refinement broke off.

    What `report` raises is not the design's fault, and is passed on: `Stop` too.
    """
    first: list[Score] = []
    interruption: list[Exception] = []

    def relay(score: Score) -> None:
        if not first:
            first.append(score)
        try:
            report(score)
        except Exception as error:
            interruption.append(error)
            raise Stop from None

    try:
        best = _audited(evaluator, goals, job.x) if job.audit else work(evaluator, job, relay)
    except Exception as error:
        if not interruption:
            fault = f"{type(error).__name__}: {error}"
            if first:
                return first[0], fault
            best = failure(job.x, goals, fault)
            report(best)
    if interruption:
        raise interruption[0]
    return best, None


def _audited(evaluator: Evaluator, goals: int, x: Floats) -> Score:
    """A score with no values, which carries the audit's warnings."""
    warnings = audit(evaluator, x)
    return replace(failure(x, goals, ""), status="ok", reason=None, warnings=warnings)


@contextmanager
def compilation_apart(tell: Callable[[bool], None]) -> Iterator[Callable[[Score], Score]]:
    """`tell` of compilation as it begins and ends. Gives a function that takes it out of a score's time."""
    began: list[float] = []
    ended: list[float] = []

    def listen(compiling: bool) -> None:
        if compiling:
            began.append(time.time())
        tell(compiling)
        if not compiling:
            ended.append(time.time())

    def net(score: Score) -> Score:
        since = score.created_at - score.seconds
        if not ended or ended[-1] < since:
            return score
        spent = sum(end - start for start, end in zip(began, ended, strict=True) if start >= since)
        return replace(score, seconds=max(0.0, score.seconds - spent))

    with watching_compilation(listen):
        yield net


def failure(x: Floats, goals: int, reason: str) -> Score:
    """The score of a design that could not be analysed."""
    return Score(x, np.full(goals, math.nan), "error", reason, False, math.nan, None, None, 0.0, time.time())
