"""The lower bound on a study's mass, as a run works it out before it searches."""

from explorer.run.clock import Clock
from explorer.run.logbook import Logbook
from workers.problem import Problem
from workers.refine.layout.bound import bounded_objective, lower_bounds

#: No solve takes longer than this, so that the run can stop, and no more are begun after twice as long.
_SECONDS = 5.0
#: Nor does one take more than this share of a time limit.
_SHARE = 0.05


def note_lower_bound(problem: Problem, clock: Clock, logbook: Logbook) -> float | None:
    """Put the bound, if there is one, into the logbook. One that is cut short is weaker, but holds."""
    objective = bounded_objective(problem)
    if objective is None:
        return None
    seconds = min(_SECONDS, _SHARE * clock.limit)
    end, best = clock.elapsed + 2 * seconds, None
    for bound in lower_bounds(problem, seconds):
        best = bound or None
        if clock.over() or clock.elapsed > end:
            break
    if best is not None:
        logbook.note_bound(objective.name, best)
    return best
