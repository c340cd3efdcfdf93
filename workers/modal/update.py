"""Frequencies from the base's modes and static columns, with an upper and a lower bound on each.

A design changes K and M only at a few freedoms E. The basis is the base's first p modes Φ and the
residual columns W̃ = K₀⁻¹E − ΦΛ⁻¹ΦᵀE. In K₀-orthonormal coordinates that also make M₀ diagonal,

    K = I + Bᵀ ΔC B,    M = diag(1/λ₁ … 1/λₚ, g) + Dᵀ Δμ D,

and this Rayleigh–Ritz problem gives an upper bound on every eigenvalue.

What the basis leaves out reaches E only through the discarded modes' dynamic flexibility, which for
λ ≤ λ* < λₚ₊₁ is at most I + λ g / (1 − λ/λₚ₊₁). So the same small problem with

    g⁺ = g / (1 − λ* (1/λₚ₊₁ − g))

in place of g gives a lower bound on every eigenvalue up to λ*, each under its own number (Weinstein
and Stenger, "Methods of intermediate problems for eigenvalues"). No mode can hide between the two. If
they are not close enough, the Ritz vectors are improved through the design's own solver, and the lower
bounds tell how many must be carried and how large the gap behind them is.
"""

from dataclasses import dataclass

import numpy as np
import scipy.linalg
from scipy.linalg import lapack

from workers.arrays import Floats, Ints
from workers.errors import NotConverged
from workers.linalg.products import times
from workers.mechanics.mass import Mass
from workers.modal.basis import BaseModes, Basis
from workers.modal.pencil import Modes, Pencil
from workers.reanalysis.base import Base
from workers.reanalysis.engine import Reanalysis
from workers.reanalysis.solver import EPSILON

#: The most changed freedoms, and base modes, that the dense reduced problem is built for.
LARGEST_CHANGE, _MOST_MODES = 3000, 400
#: A study that can change no more freedoms than this uses one basis for all its designs.
_SHARED = 200
#: The enrichment carries every mode that may lie within this factor of the last one wanted.
_GUARD = 1.3


@dataclass(frozen=True, eq=False)
class _Reduced:
    """A design on a basis, as the standard problem (TᵀMT) z = ν z with TᵀKT = I and ν = 1/λ."""

    basis: Basis
    transform: Floats
    matrix: Floats
    rounding: float  #: relative to the largest ν

    def upper_bounds(self, least: float) -> Floats:
        """Falling bounds on ν for every mode. Those above `least` hold, and the rest may be put at it."""
        basis = self.basis
        g, beyond = basis.inertia[len(basis.modes.shapes) :], basis.modes.beyond
        if basis.complete:
            return np.asarray(np.linalg.eigvalsh(self.matrix)[::-1])
        if least <= beyond:
            raise _TooFewModes
        excess = g * np.maximum(beyond - g, 0) / (least - np.maximum(beyond - g, 0))
        extra = self.transform[len(basis.modes.shapes) :] * np.sqrt(excess)[:, None]
        return np.asarray(np.linalg.eigvalsh(self.matrix + extra.T @ extra)[::-1])


class _TooFewModes(Exception):
    """The design's frequencies reach beyond the base's cached modes."""


class Update:
    def __init__(self, engine: Reanalysis, mass: Mass) -> None:
        self._engine, self._mass = engine, mass
        system = engine.system
        self._rows, self._mass_rows = system.rows[system.varying], mass.rows[mass.varying]
        self._changeable = np.union1d(self._rows.indices, self._mass_rows.indices).astype(np.int64)
        self._modes: BaseModes | None = None
        self._basis: Basis | None = None
        self._on_basis: tuple[Floats, Floats] | None = None

    def cost(self, pencil: Pencil, count: int) -> float:
        """Estimated seconds, in the terms of `Costs`."""
        changed = len(self._changed_freedoms(pencil))
        size, costs = changed + max(40, 5 * count), self._engine.costs
        small = 5e-4 + 4e-8 * size**2 + 4e-10 * size**3
        if len(self._changeable) <= _SHARED:
            return small
        return small + changed * (0.1 * costs.column + 5e-10 * size * len(self._engine.system.stiffness))

    def _changed_freedoms(self, pencil: Pencil) -> Ints:
        """E for this design."""
        if len(self._changeable) <= _SHARED:
            return self._changeable
        base, variant = self._engine.base_variant, pencil.variant
        rows = (variant.stiffness != base.stiffness) | np.isinf(variant.stiffness)
        masses = self._mass.of_design(variant.design) != self._mass.of_design(base.design)
        changed = np.zeros(self._engine.system.size, bool)
        for matrix, chosen in (self._rows, rows), (self._mass_rows, masses):
            changed[matrix.indices[np.repeat(chosen, np.diff(matrix.indptr))]] = True
        return np.flatnonzero(changed)

    def modes(self, pencil: Pencil, count: int, tolerance: float) -> Modes:
        base = self._engine.base(pencil.variant)
        freedoms = self._changed_freedoms(pencil)
        if len(freedoms) > LARGEST_CHANGE:
            raise NotConverged(f"{len(freedoms):,} freedoms differ from the base design")
        wanted = max(40, 5 * count)
        while True:
            try:
                return self._solve(pencil, self._reduce(pencil, base, freedoms, wanted), count, tolerance)
            except _TooFewModes:
                assert self._modes is not None
                wanted = 2 * len(self._modes.shapes)
                if wanted > _MOST_MODES:
                    raise NotConverged("the design's frequencies are far above the base design's") from None

    def _reduce(self, pencil: Pencil, base: Base, freedoms: Ints, wanted: int) -> _Reduced:
        modes = self._modes
        if modes is None or modes.base is not base or (len(modes.shapes) < wanted and modes.beyond):
            modes = self._modes = BaseModes.of(base, self._mass, wanted)
        basis = self._basis
        if basis is None or basis.modes is not modes or not basis.covers(freedoms):
            basis, self._on_basis = Basis.of(modes, freedoms), None
            self._basis = basis
            if freedoms is self._changeable:
                self._on_basis = basis.project(self._rows), basis.project(self._mass_rows)
        stiffness = pencil.variant.stiffness - base.c
        mass = self._mass.of_design(pencil.variant.design) - modes.masses
        rows, masses = np.flatnonzero(stiffness), np.flatnonzero(mass)
        stiffness, mass = stiffness[rows], mass[masses]
        if self._on_basis:
            strains, moves = self._on_basis[0][rows], self._on_basis[1][masses]
        else:
            strains, moves = basis.project(self._rows[rows]), basis.project(self._mass_rows[masses])

        holds, size = np.isinf(stiffness), len(basis.inertia)
        energy = np.eye(size) + (strains[~holds].T * stiffness[~holds]) @ strains[~holds]
        allowed = scipy.linalg.qr(strains[holds].T)[0][:, holds.sum() :] if holds.any() else None
        if allowed is not None:
            energy = allowed.T @ energy @ allowed
        if not len(energy):
            raise NotConverged("nothing in the basis is free to move")
        factor, failed = lapack.dpotrf(energy)
        if failed:
            raise NotConverged("the reduced stiffness is not positive definite")
        transform, _ = lapack.dtrtri(factor, overwrite_c=True)
        rounding = EPSILON * max(energy.diagonal().max(), 1) * np.square(transform).sum(axis=1).max()
        transform = transform if allowed is None else allowed @ transform
        inertia = np.diag(basis.inertia) + (moves.T * mass) @ moves
        return _Reduced(basis, transform, transform.T @ inertia @ transform, rounding + basis.rounding)

    def _solve(self, pencil: Pencil, reduced: _Reduced, count: int, tolerance: float) -> Modes:
        basis = reduced.basis
        values = np.linalg.eigvalsh(reduced.matrix)[::-1][:count]
        if len(values) < count or not values[-1] * tolerance > 10 * reduced.rounding * values[0]:
            raise NotConverged("rounding in the reduced problem would exceed the tolerance")

        def shapes(number: int) -> Floats:
            size = len(reduced.matrix)
            inverse, vectors = scipy.linalg.eigh(reduced.matrix, subset_by_index=(size - number, size - 1))
            expanded = basis.expand((reduced.transform @ vectors / np.sqrt(np.abs(inverse))).T[::-1])
            expanded[:, self._engine.system.held(pencil.variant.stiffness)] = 0
            return expanded

        if (reduced.upper_bounds(values[-1])[:count] <= values * (1 + tolerance)).all():
            return Modes(1 / values, "update", lambda: shapes(count))
        least = values[-1] / _GUARD
        bounds = reduced.upper_bounds(least)
        carried = int(np.count_nonzero(bounds > least))
        return _enrich(pencil, shapes(carried), least, count, tolerance)


def _enrich(pencil: Pencil, shapes: Floats, beyond: float, count: int, tolerance: float) -> Modes:
    """Block inverse iteration with a three-term basis, given that all other modes have ν ≤ `beyond`.

    For K-orthonormal Ritz vectors with residuals R = K⁻¹MX − Xν, the true νᵢ is at most eigenvalue i
    of diag(ν) + RᵀKR / (νᵢ − beyond): a quadratic residual bound like Kato and Temple's, for a block.
    """
    solver, carried, earlier = pencil.solver, len(shapes), shapes[:0]
    values, shapes = pencil.rayleigh_ritz(shapes)
    for _ in range(12):
        if len(values) < carried:
            break
        values, shapes = values[:carried], shapes[:carried]
        inertia = times(pencil.mass_matrix, shapes)
        solved = (
            solver.solve(inertia) if solver.noise < 1e-3 * tolerance**0.5 else solver.equilibrium(inertia)[0]
        )
        residuals = solved - shapes / values[:, None]
        gaps = 1 / values[:count] - beyond
        if (gaps > 0).all():
            strains = times(solver.system.rows, residuals) * np.sqrt(solver.weights / values[:, None])
            coupling = strains @ strains.T
            bounds = [
                np.linalg.eigvalsh(np.diag(1 / values) + coupling / gap)[::-1][i]
                for i, gap in enumerate(gaps)
            ]
            if (bounds <= (1 + tolerance) / values[:count]).all():
                return Modes(values[:count], "update", lambda: shapes[:count])  # noqa: B023
        basis, earlier = np.vstack([shapes, residuals, earlier]), residuals
        values, shapes = pencil.rayleigh_ritz(basis)
    raise NotConverged("the enriched basis did not reach the tolerance")
