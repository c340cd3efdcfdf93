"""A design as a sequence of changes to a copy of the base's factor."""

from functools import cached_property

import numpy as np

from workers.arrays import Floats
from workers.errors import IllConditioned, NotPositiveDefinite
from workers.linalg.factor_update import FactorEdit
from workers.linalg.products import times
from workers.reanalysis.solver import FactorSolver

#: Beyond this `Solver.noise`, what is left after the downdates may be nothing but rounding.
_DOUBTFUL = 1e-6


def update_factor(base: FactorSolver, c: Floats) -> FactorSolver:
    """Raises `IllConditioned` if a downdate fails or leaves a doubt; the base stays intact.

    Every step that stiffens comes before any that weakens, so each matrix on the way is at least as
    stiff as the design's.
    """
    system, rows, edit = base.system, base.system.rows, FactorEdit(base.factor)
    was, now = np.isinf(base.c), np.isinf(c)
    held = np.zeros(system.size, bool)
    held[system.holds[was | now]] = True
    weights = system.weights(c)
    change = (weights - base.weights)[system.varying]
    try:
        for freedom in system.holds[now & ~was].tolist():
            edit.hold(freedom)
        for j in np.concatenate([np.flatnonzero(change > 0), np.flatnonzero(change < 0)]).tolist():
            span = slice(*rows.indptr[system.varying[j] :][:2])
            free = ~held[rows.indices[span]]
            edit.add_rank_one(rows.indices[span][free], rows.data[span][free], change[j])
        for freedom in system.holds[was & ~now].tolist():
            held[freedom] = False
            column = times(system.transposed, system.transposed[[freedom]].toarray() * weights)[0]
            edit.release(freedom, np.where(held, 0, column))
    except NotPositiveDefinite as error:
        raise IllConditioned(f"a downdate lost definiteness: {error}") from None
    solver = _Updated(base, c, edit)
    if not solver.noise < _DOUBTFUL:
        raise IllConditioned("the updated factor is too ill-conditioned")
    return solver


class _Updated(FactorSolver):
    def __init__(self, base: FactorSolver, c: Floats, edit: FactorEdit) -> None:
        super().__init__(base.system, c, "ldl", edit.factor)
        self._base = base

    @cached_property
    def scale(self) -> Floats:
        """A downdate leaves rounding of the size of what it took away."""
        return np.maximum(np.sqrt(self.system.scale(self.weights)), self._base.scale)
