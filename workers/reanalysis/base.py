"""The factorised design that others are updates of."""

from functools import cached_property

import numpy as np

from workers.arrays import Floats
from workers.errors import IllConditioned, NotPositiveDefinite
from workers.mechanics.loading import Cases, Loading
from workers.mechanics.mesh import Variant
from workers.reanalysis.columns import Columns
from workers.reanalysis.solver import FactorSolver

#: A support's spring, relative to the stiffness at its node. Stiffer, and releasing it loses digits;
#: softer, and the base's displacements dwarf the design's.
_SPRING = 0.03


class Base:
    """A stable design, never changed, with all that has been worked out from it.

    Supports that can come and go are springs here. Then a design that releases one and a design that
    holds one are both a change to an entry of C, to 0 or to infinity, as a member's change is.
    """

    def __init__(self, variant: Variant, exact: FactorSolver, budget: int) -> None:
        self.variant, self.exact, self.system, self._budget = variant, exact, exact.system, budget
        #: c₀, over the varying rows
        self.c = variant.stiffness.copy()
        self.c[np.isinf(self.c)] = _SPRING * exact.scale[exact.held] ** 2
        self._responses: dict[Cases, tuple[Loading, Floats, Floats]] = {}

    @cached_property
    def sprung(self) -> FactorSolver:
        """K₀"""
        try:
            return FactorSolver.factorise(self.system, self.c) if len(self.exact.held) else self.exact
        except NotPositiveDefinite:
            raise IllConditioned("the base design is too ill-conditioned to update") from None

    @cached_property
    def columns(self) -> Columns:
        return Columns(self.sprung, self._budget)

    @cached_property
    def flexibility(self) -> Floats:
        """(rows,) the diagonal of A K₀⁻¹ Aᵀ, by selected inversion."""
        return self.sprung.flexibility(np.arange(self.system.rows.shape[0]))

    def response(self, cases: Cases) -> tuple[Loading, Floats, Floats]:
        """The base's loads, its u and d side by side (cases, n + rows), and each case's largest |u|."""
        if cases not in self._responses:
            loading = cases.loading(self.variant)
            u, d = self.sprung.statics(loading)
            self._responses[cases] = loading, np.hstack([u, d]), np.abs(u).max(axis=1, initial=0)
        return self._responses[cases]
