"""A few moved nodes as a low-rank update of the drawn geometry: the rows of their members are exchanged.

The rows that leave and the rows that come lie in the span of an orthonormal basis Q (r, e), on the e freedoms
that they touch. With the cached W = Q K₀⁻¹ and G = W Qᵀ = L Lᵀ,

    K = K₀ + Qᵀ D Q,    K⁻¹ Qᵀ = Wᵀ L⁻ᵀ S⁻¹ Lᵀ,    S = I + Lᵀ D L.

S is the new stiffness over the old, so it is positive definite just if the design is stable. Q grows when a
geometry needs it to. A bar whose node moves along one line needs two directions, not six.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack, solve_triangular

from workers.arrays import Floats, Ints
from workers.errors import IllConditioned
from workers.linalg.products import times
from workers.mechanics.loading import Cases, Loading
from workers.mechanics.mesh import Variant
from workers.mechanics.moved_mesh import MovedMesh, MovingRows
from workers.reanalysis.solver import FactorSolver, Solver

#: A unit row that lies outside the basis by less than this is in it, but for rounding.
_IN_THE_SPAN = 1e-12
#: A design whose S has a smaller reciprocal condition number is left to a factorisation of its own.
_LEAST_RCOND = 1e-7
#: The update needs no iterative refinement while the base's noise over that number is below this.
_QUIET = 1e-7


@dataclass(frozen=True, eq=False)
class _Basis:
    directions: Floats  #: Q, (r, e)
    columns: Floats  #: W, (r, n)
    root: Floats  #: L, (r, r)
    inverse_root: Floats


@dataclass(frozen=True, eq=False)
class _BaseState:
    """The base's response in some cases, with its loads where designs change them."""

    u: Floats  #: (cases, n)
    unbalanced: Floats  #: (cases, e) the loads, less the forces of the rows that can change


class Exchange:
    """The drawn geometry with the starting sections, and the basis of all that designs have changed in it."""

    def __init__(self, moving: MovingRows, variant: Variant, base: FactorSolver) -> None:
        self.moving = moving
        self.variant = variant
        self.base = base
        self.rows, self.freedoms = self.reach(moving)
        self._old = base.system.rows[self.rows][:, self.freedoms].toarray()
        self._places = (
            np.searchsorted(self.rows, moving.free_rows),
            np.searchsorted(self.freedoms, moving.freedoms),
        )
        self._is_free = ~np.isin(self.freedoms, base.held)
        self._states: dict[bytes, _BaseState] = {}

    @staticmethod
    def reach(moving: MovingRows) -> tuple[Ints, Ints]:
        """The rows that any design can change, and the freedoms that they and their members' loads act on."""
        mesh = moving.drawn
        rows = np.union1d(moving.rows, mesh.system.varying)
        nodes = np.unique(mesh.structure.members.ends[np.union1d(moving.members, mesh.scope.members)])
        loaded = mesh.placement[(6 * nodes[:, None] + np.arange(6)).ravel()].indices
        return rows, np.union1d(loaded, mesh.system.rows[rows].indices).astype(np.int64)

    def solver(self, mesh: MovedMesh, c: Floats) -> "ExchangeSolver":
        """Raises `IllConditioned` unless the design is clearly stable, and holds what the base holds."""
        if not np.array_equal(np.isinf(c), np.isinf(self.base.c)):
            raise IllConditioned("the design holds other freedoms than the base")
        new = self._old.copy()
        new[self._places] = mesh.entries[self.moving.free]
        self.basis = self._spanning(self.basis, new * self._is_free)
        return ExchangeSolver(self, mesh, c, new)

    def change(self, new: Floats, weights: Floats) -> Floats:
        """D, for the changing rows (rows, e) and their weights."""
        before, after = (rows @ self.basis.directions.T for rows in (self._old, new))
        return np.asarray((after.T * weights) @ after - (before.T * self.base.weights[self.rows]) @ before)

    def state(self, cases: Ints) -> _BaseState:
        if (key := cases.tobytes()) not in self._states:
            loading = Cases(self.moving.drawn, cases).loading(self.variant)
            u, d = self.base.statics(loading)
            forces = (d * self.base.weights)[:, self.rows] @ self._old
            self._states[key] = _BaseState(u, loading.forces[:, self.freedoms] - forces)
        return self._states[key]

    @cached_property
    def basis(self) -> _Basis:
        """At first that of the old rows. Loads on members may change in any direction."""
        count = len(self.freedoms)
        nothing = _Basis(np.empty((0, count)), np.empty((0, self.base.system.size)), *np.empty((2, 0, 0)))
        rows = np.eye(count) if self.moving.drawn.span_loads.mix.size else self._old
        return self._spanning(nothing, rows * self._is_free)

    def _spanning(self, basis: _Basis, rows: Floats) -> _Basis:
        """The basis, enlarged if need be to span some rows. Solvers may go on with the old one."""
        old = basis.directions
        lengths = np.linalg.norm(rows, axis=1, keepdims=True)
        outside = (rows - rows @ old.T @ old) / np.where(lengths > 0, lengths, 1)
        if np.abs(outside).max(initial=0) <= _IN_THE_SPAN:
            return basis
        _, sizes, added = np.linalg.svd(outside - outside @ old.T @ old, full_matrices=False)
        added = added[sizes > _IN_THE_SPAN / 2] * self._is_free
        added = np.linalg.qr((added - added @ old.T @ old).T)[0].T
        loads = np.zeros((len(added), self.base.system.size))
        loads[:, self.freedoms] = added
        directions = np.vstack([old, added])
        columns = np.vstack([basis.columns, self.base.equilibrium(loads)[0]])
        root, failed = lapack.dpotrf(columns[:, self.freedoms] @ directions.T, lower=True, clean=True)
        if failed:
            raise IllConditioned("the base is too ill-conditioned to update")
        return _Basis(directions, columns, root, solve_triangular(root, np.eye(len(root)), lower=True))


class ExchangeSolver(Solver):
    """One design with moved nodes, on the factor of the drawn geometry."""

    def __init__(self, exchange: Exchange, mesh: MovedMesh, c: Floats, new: Floats) -> None:
        """`new` (rows, e) are the changing rows in its geometry."""
        super().__init__(mesh.system, c, "woodbury")
        self._exchange = exchange
        self._new = new
        self._basis = basis = exchange.basis
        if not len(basis.root):
            raise IllConditioned("no freedom has changed")
        self._change = exchange.change(new, self.weights[exchange.rows])
        ratio = np.eye(len(basis.root)) + basis.root.T @ self._change @ basis.root
        self._factor, failed = lapack.dpotrf(ratio, lower=True)
        norm = max(np.abs(ratio).sum(axis=0).max(), 1.0)
        self._rcond = 0.0 if failed else lapack.dpocon(self._factor, norm, uplo="L")[0]
        if not self._rcond > max(_LEAST_RCOND, exchange.base.noise):
            raise IllConditioned("the design is near a mechanism, or far from the base")

    def _solve(self, loads: Floats) -> Floats:
        u = self._exchange.base.solve(loads)
        strains = u[:, self._exchange.freedoms] @ self._basis.directions.T
        return u - self._response(strains @ self._change)

    def _response(self, loads: Floats) -> Floats:
        """K⁻¹ on loads (k, r) along the basis."""
        basis = self._basis
        solved, _ = lapack.dpotrs(self._factor, (loads @ basis.root).T, lower=True)
        return np.asarray(solved.T @ basis.inverse_root @ basis.columns)

    def statics(self, loading: Loading) -> tuple[Floats, Floats]:
        """From the base's response, with no solve: only changed rows and loads are out of balance there."""
        exchange = self._exchange
        if exchange.base.noise > _QUIET * self._rcond or loading.variant.further_loads is not None:
            return super().statics(loading)
        state = exchange.state(loading.cases.cases)
        imposed = loading.deformations
        strains = state.u[:, exchange.freedoms] @ self._new.T - imposed[:, exchange.rows]
        forces = (strains * self.weights[exchange.rows]) @ self._new
        unbalanced = loading.forces[:, exchange.freedoms] - forces - state.unbalanced
        u = state.u + self._response(unbalanced @ self._basis.directions.T)
        return u, times(self.system.rows, u) - imposed
