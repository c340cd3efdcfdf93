"""Combinations as sums of their load cases' responses. It holds for a linear analysis only."""

import numpy as np

from workers.arrays import Flags, Floats
from workers.mechanics.loading import Loading
from workers.reanalysis.solver import Solver

#: A sum that is this much smaller than its terms has lost two digits, and is solved for instead.
_CANCELLED = 1e-2


def superposed(solver: Solver, loading: Loading) -> tuple[Floats, Floats]:
    """As `Solver.statics`, but through the load cases where they are fewer than the cases."""
    if loading.variant.further_loads is not None:
        return solver.equilibrium(loading.forces, loading.deformations)
    parts = loading.cases.parts
    if parts is None:
        return solver.statics(loading)
    factors = loading.cases.factors[:, parts.cases]
    u, d = solver.statics(parts.loading(loading.variant))
    lost = _cancels(factors, u @ u.T) | _cancels(factors, (d * solver.weights) @ d.T)
    u, d = factors @ u, factors @ d
    if lost.any():
        u[lost], d[lost] = solver.equilibrium(loading.forces[lost], loading.deformations[lost])
    return u, d


def _cancels(factors: Floats, products: Floats) -> Flags:
    """Which sums of some vectors are far shorter than their terms, given the vectors' inner products."""
    terms = np.abs(factors) @ np.sqrt(products.diagonal())
    return np.asarray(((factors @ products) * factors).sum(axis=1) < (_CANCELLED * terms) ** 2)
