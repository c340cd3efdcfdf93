"""The way back from a design that has buckled. It has no response, and so no slope to follow."""

import numpy as np

from workers.problem import Range, Role, Variable
from workers.refine.trail import Iterate, Trail
from workers.structure import Property

#: The shares of the way to the largest sizes that are tried in turn.
_SHARES = 0.3, 0.6, 1.0


def stiffen(trail: Trail, iterate: Iterate) -> Iterate:
    """Enlarge every size of a design that is beyond its buckling load: a little, and then more."""
    start = iterate.x
    for share in _SHARES:
        if not iterate.analysis.has_buckled:
            break
        x = start.copy()
        for number in trail.problem.numbers(Role.SIZING).tolist():
            x[number] = _larger(trail.problem.variables[number], x[number], share)
        if trail.is_new(x):
            iterate = trail.visit(x)
    return iterate


def _larger(variable: Variable, entry: float, share: float) -> float:
    if isinstance(variable.domain, Range):
        high = variable.domain.high
        return high if share == 1 else float(entry * (high / entry) ** share)
    options = np.arange(len(variable.domain.labels), dtype=float)
    by_area = np.argsort(variable.coordinates(options, np.array([Property.A]))[:, 0], kind="stable")
    larger = by_area[np.flatnonzero(by_area == entry)[0] :]
    return float(larger[int(np.ceil(share * (len(larger) - 1)))])
