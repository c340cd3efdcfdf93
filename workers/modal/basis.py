"""The cached Ritz basis of the `update` eigensolver."""

from dataclasses import dataclass, replace

import numpy as np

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
        masses, beyond = mass.of_design(sprung.design), float(inverse[count:].sum())
        return cls(base, masses, pencil.mass_matrix, inverse[:count], shapes, beyond)


@dataclass(frozen=True, eq=False)
class Basis:
    """The base's modes, then r residual static columns for some freedoms. K₀ is I on it, M₀ diagonal."""

    modes: BaseModes
    freedoms: Ints
    residual: Floats  #: (r, n)
    inertia: Floats  #: (p + r,)
    rounding: float  #: how far the basis is from being K₀-orthonormal

    @classmethod
    def of(cls, modes: BaseModes, freedoms: Ints) -> "Basis":
        base, system = modes.base, modes.base.system
        if len(freedoms) <= base.columns.capacity:
            columns = base.columns.data[base.columns.slots(len(base.c) + freedoms), : system.size]
        else:
            columns = base.sprung.equilibrium(unit_rows(freedoms, system.size).toarray())[0]
        columns = columns / np.sqrt(columns[np.arange(len(freedoms)), freedoms])[:, None]
        roots = np.sqrt(base.sprung.weights)
        of_modes = times(system.rows, modes.shapes) * roots
        # Columns depend on one another and on the modes, so the rank is revealed; a second pass restores
        # the digits that this costs.
        for least in (1e-17, 0.25):
            columns -= (times(system.rows, columns) * roots) @ of_modes.T @ modes.shapes
            strains = times(system.rows, columns) * roots
            energies, mixes = np.linalg.eigh(strains @ strains.T)
            kept = energies > max(least, 1e-14 * energies.max(initial=0))
            columns = (mixes[:, kept] / np.sqrt(energies[kept])).T @ columns
        inertia, mixes = np.linalg.eigh(columns @ times(modes.mass_matrix, columns).T)
        rounding = float(np.abs(of_modes @ of_modes.T - np.eye(len(of_modes))).max(initial=1e-15))
        inertia = np.concatenate([modes.inverse, np.maximum(inertia, 0)])
        return cls(modes, freedoms, mixes.T @ columns, inertia, rounding)

    @property
    def complete(self) -> bool:
        """It spans every movement."""
        return len(self.inertia) >= self.residual.shape[1]

    def covers(self, freedoms: Ints) -> bool:
        return freedoms is self.freedoms or bool(np.isin(freedoms, self.freedoms).all())

    def project(self, rows: Sparse) -> Floats:
        """Rows (k, n) that lie within `freedoms`, in the basis's coordinates."""
        return np.vstack([times(rows, self.modes.shapes), times(rows, self.residual)]).T.copy()

    def expand(self, coordinates: Floats) -> Floats:
        """(k, p + r) → (k, n)"""
        count = len(self.modes.shapes)
        return np.asarray(coordinates[:, :count] @ self.modes.shapes + coordinates[:, count:] @ self.residual)
