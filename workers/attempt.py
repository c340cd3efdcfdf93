"""Doing a job so that no fault in one design can end a run."""

import math
import time
from collections.abc import Callable

import numpy as np

from workers.arrays import Floats
from workers.evaluator import Evaluator
from workers.jobs import Job, Score, Stop
from workers.refine import work


def attempt(
    evaluator: Evaluator, goals: int, job: Job, report: Callable[[Score], None]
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
        best = work(evaluator, job, relay)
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


def failure(x: Floats, goals: int, reason: str) -> Score:
    """The score of a design that could not be analysed."""
    return Score(x, np.full(goals, math.nan), "error", reason, False, math.nan, None, None, 0.0, time.time())
