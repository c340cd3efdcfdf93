"""Combinations as sums of their load cases' responses. It holds for a linear analysis only."""

from dataclasses import dataclass

import numpy as np

from workers.arrays import Flags, Floats, Ints, Sparse
from workers.compiled import kernel
from workers.linalg.products import times
from workers.mechanics.loading import Loading
from workers.reanalysis.solver import Solver

#: A sum that is this much smaller than its terms has lost two digits, and is solved for instead.
_CANCELLED = 1e-2
#: Sums are formed for so many rows at a time, which stay in the processor's cache.
_BLOCK = 256


@dataclass(frozen=True, eq=False)
class Superposition:
    """The responses to l load cases. Their sums are formed only as far as they are asked for."""

    factors: Floats  #: (cases, l)
    u: Floats  #: (l, n)
    d: Floats  #: (l, rows)
    cancelled: Flags  #: (cases,) the sums that are too inexact to use

    @classmethod
    def of(cls, solver: Solver, loading: Loading) -> "Superposition | None":
        """None if the load cases are no fewer than the cases, or are not all that acts."""
        if (parts := loading.cases.parts) is None or loading.variant.further_loads is not None:
            return None
        factors = loading.cases.factors[:, parts.cases]
        u, d = solver.statics(parts.loading(loading.variant))
        return cls(factors, u, d, _cancels(factors, u @ u.T) | _cancels(factors, (d * solver.weights) @ d.T))

    def extremes(self, cases: Ints) -> Floats:
        """(2, rows) the least and the greatest d in some cases."""
        return _extremes(self.factors[cases], np.ascontiguousarray(self.d))

    def readings(self, gauges: Sparse, cases: Ints) -> Floats:
        """(cases, w) what `gauges` (w, n) read of u."""
        return self.factors[cases] @ times(gauges, self.u)


def superposed(solver: Solver, loading: Loading) -> tuple[Floats, Floats]:
    """As `Solver.statics`, but through the load cases where they are fewer than the cases."""
    if loading.variant.further_loads is not None:
        return solver.equilibrium(loading.forces, loading.deformations)
    if (parts := Superposition.of(solver, loading)) is None:
        return solver.statics(loading)
    u, d = parts.factors @ parts.u, parts.factors @ parts.d
    if (lost := parts.cancelled).any():
        u[lost], d[lost] = solver.equilibrium(loading.forces[lost], loading.deformations[lost])
    return u, d


def _cancels(factors: Floats, products: Floats) -> Flags:
    """Which sums of some vectors are far shorter than their terms, given the vectors' inner products."""
    terms = np.abs(factors) @ np.sqrt(products.diagonal())
    return np.asarray(((factors @ products) * factors).sum(axis=1) < (_CANCELLED * terms) ** 2)


@kernel
def _extremes(factors: Floats, d: Floats) -> Floats:
    extremes = np.empty((2, d.shape[1]))
    extremes[0] = np.inf
    extremes[1] = -np.inf
    sums = np.empty(_BLOCK)
    for first in range(0, d.shape[1], _BLOCK):
        least, most = extremes[0, first : first + _BLOCK], extremes[1, first : first + _BLOCK]
        for case in range(len(factors)):
            for row in range(len(least)):
                sums[row] = 0.0
            for part in range(len(d)):
                factor, own = factors[case, part], d[part, first : first + _BLOCK]
                if factor != 0.0:
                    for row in range(len(own)):
                        sums[row] += factor * own[row]
            for row in range(len(least)):
                least[row] = min(least[row], sums[row])
                most[row] = max(most[row], sums[row])
    return extremes
