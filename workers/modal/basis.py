"""The cached Ritz basis of the `update` eigensolver."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.linalg

from workers.arrays import Floats, Ints, Sparse
from workers.linalg.products import times, unit_rows
from workers.mechanics.mass import Mass
from workers.modal.lanczos import Lanczos
from workers.modal.pencil import Pencil
from workers.reanalysis.base import Base


@dataclass(frozen=True, eq=False)
class BaseModes:
    """The first p modes of a base."""

    base: Base
    masses: Floats  #: μ₀ of the varying rows
    mass_matrix: Sparse
    inverse: Floats  #: (p,) 1/λ
    shapes: Floats  #: (p, n) with φK₀φᵀ = I
    beyond: float  #: 1/λₚ₊₁; 0 if there are no more modes

    @classmethod
    def of(cls, base: Base, mass: Mass, count: int) -> "BaseModes":
        sprung = replace(base.variant, stiffness=base.c)
        pencil = Pencil(sprung, mass, lambda: base.sprung)
        modes = Lanczos().modes(pencil, count + 1, 0)
        inverse = 1 / modes.eigenvalues
        shapes = modes.shapes[:count] * np.sqrt(inverse[:count, None])
        masses, beyond = pencil.mass.of_design(sprung.design), float(inverse[count:].sum())
        return cls(base, masses, pencil.mass_matrix, inverse[:count], shapes, beyond)

    def strains(self, vectors: Floats) -> Floats:
        """√C₀ A on each row, so that products of the results are energies."""
        return np.asarray(times(self.base.system.rows, vectors) * np.sqrt(self.base.sprung.weights))


@dataclass(frozen=True, eq=False)
class Basis:
    """The base's modes, then r more vectors W̃ that span the static response at some freedoms.

    K₀ is the identity on it. What it *leaks* is the part R of K₀⁻¹M₀W̃ that lies outside it.
    """

    modes: BaseModes
    freedoms: Ints
    vectors: Floats  #: (p + r, n)
    inertia: Floats  #: (p + r, p + r) M₀
    leak: Floats  #: (r, r) RᵀK₀R, or a bound on it
    leaked: Floats | None  #: (r, n) R, if it has been solved for
    rounding: float  #: how far the modes are from being K₀-orthonormal

    @classmethod
    def of(cls, modes: BaseModes, freedoms: Ints, *, measured: bool) -> "Basis":
        """A `measured` basis costs a solve for each vector, but has a tighter bound and can be extended."""
        base, size = modes.base, modes.base.system.size
        if len(freedoms) <= base.columns.capacity:
            columns = base.columns.data[base.columns.slots(len(base.c) + freedoms), :size]
        else:
            columns = base.sprung.equilibrium(unit_rows(freedoms, size).toarray())[0]
        strains = modes.strains(modes.shapes)
        rounding = float(np.abs(strains @ strains.T - np.eye(len(strains))).max(initial=1e-15))
        leaked = np.empty((0, size)) if measured else None
        bare = cls(modes, freedoms, modes.shapes, np.diag(modes.inverse), np.empty((0, 0)), leaked, rounding)
        return bare._with(columns)

    def extended(self, coordinates: Floats) -> "Basis":
        """With what some vectors (k, p + r) of a measured basis leak."""
        assert self.leaked is not None
        return self._with(coordinates[:, len(self.modes.shapes) :] @ self.leaked)

    @property
    def complete(self) -> bool:
        """It spans every movement."""
        return bool(len(self.vectors) >= self.vectors.shape[1])

    def covers(self, freedoms: Ints) -> bool:
        return freedoms is self.freedoms or bool(np.isin(freedoms, self.freedoms).all())

    def project(self, rows: Sparse) -> Floats:
        """Rows (k, n) that lie within `freedoms`, in the basis's coordinates."""
        return times(rows, self.vectors).T.copy()

    def _with(self, added: Floats) -> "Basis":
        modes, known = self.modes, self.modes.strains(self.vectors)
        lengths = np.linalg.norm(modes.strains(added), axis=1)
        added = added[lengths > 0] / lengths[lengths > 0, None]
        # Columns depend on one another and on the modes, so the rank is revealed; a second pass restores
        # the digits that this costs.
        for least in (1e-17, 0.25):
            added -= modes.strains(added) @ known.T @ self.vectors
            strains = modes.strains(added)
            energies, mixes = np.linalg.eigh(strains @ strains.T)
            kept = energies > max(least, 1e-14 * energies.max(initial=0))
            added = (mixes[:, kept] / np.sqrt(energies[kept])).T @ added
        vectors, first, forces = (
            np.vstack([self.vectors, added]),
            len(modes.shapes),
            times(modes.mass_matrix, added),
        )
        coupling = forces @ vectors.T
        inertia = scipy.linalg.block_diag(self.inertia, coupling[:, len(self.vectors) :])
        inertia[len(self.vectors) :], inertia[:, len(self.vectors) :] = coupling, coupling.T
        if self.leaked is None:  # No discarded mode has ν above `beyond`, so g² + RᵀK₀R ≤ beyond · g.
            g = inertia[first:, first:]
            return replace(self, vectors=vectors, inertia=inertia, leak=modes.beyond * g - g @ g)
        earlier = self.leaked - coupling[:, first : len(self.vectors)].T @ added
        leaked = np.vstack([earlier, modes.base.sprung.equilibrium(forces)[0] - coupling @ vectors])
        strains = modes.strains(leaked)
        return replace(self, vectors=vectors, inertia=inertia, leak=strains @ strains.T, leaked=leaked)
