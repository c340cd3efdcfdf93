"""The eigenproblem Kφ = λMφ of one design, and its solutions."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
import scipy.linalg

from workers.arrays import Floats, Sparse
from workers.linalg.products import times
from workers.mechanics.mass import Mass
from workers.mechanics.mesh import Variant
from workers.reanalysis.solver import Solver


@dataclass(frozen=True, eq=False)
class Pencil:
    """K and M of a stable design. M may be singular. Held freedoms do not move."""

    variant: Variant
    mass: Mass
    #: Gives K⁻¹, for the eigensolvers that need it.
    provide_solver: Callable[[], Solver]

    @cached_property
    def solver(self) -> Solver:
        return self.provide_solver()

    @cached_property
    def mass_matrix(self) -> Sparse:
        return self.mass.matrix(self.variant.design)

    def rayleigh_ritz(self, basis: Floats) -> tuple[Floats, Floats]:
        """The best λ (rising) and mass-normalised φ in the span of (r, n); dependent rows are dropped.

        Energy is summed over the rows of A, so the error of λ is the square of the basis's even where
        K is ill-conditioned.
        """
        system = self.mass.mesh.system
        strains = times(system.rows, basis) * np.sqrt(system.weights(self.variant.stiffness))
        lengths = np.linalg.norm(strains, axis=1)
        basis, strains = (block[lengths > 0] / lengths[lengths > 0, None] for block in (basis, strains))
        energies, mixes = np.linalg.eigh(strains @ strains.T)
        kept = energies > 1e-10 * energies[-1]
        mixes = mixes[:, kept] / np.sqrt(energies[kept])
        inverse, vectors = scipy.linalg.eigh(mixes.T @ (basis @ times(self.mass_matrix, basis).T) @ mixes)
        shapes = (mixes @ vectors[:, inverse > 0][:, ::-1]).T @ basis
        masses = np.einsum("ij,ij->i", shapes, times(self.mass_matrix, shapes))
        shapes = shapes[masses > 0] / np.sqrt(masses[masses > 0, None])
        values = np.square(times(system.rows, shapes)) @ system.weights(self.variant.stiffness)
        order = np.argsort(values, kind="stable")
        return values[order], shapes[order]


@dataclass(frozen=True, eq=False)
class Modes:
    """The lowest modes, repeated ones counted."""

    eigenvalues: Floats  #: (p,) λ = ω², rising
    eigensolver: str
    #: Gives `shapes`, which a study that only asks for frequencies never needs.
    provide_shapes: Callable[[], Floats]

    @cached_property
    def shapes(self) -> Floats:
        """(p, n) with φMφᵀ = I."""
        return self.provide_shapes()

    @property
    def frequencies(self) -> Floats:
        """(p,) in Hz."""
        return np.asarray(np.sqrt(self.eigenvalues) / (2 * np.pi))


class Eigensolver(Protocol):
    """May keep what it has worked out from one design to the next. Not for two threads at once."""

    def modes(self, pencil: Pencil, count: int, tolerance: float) -> Modes:
        """The lowest `count` modes, or all if there are fewer, with frequencies to a relative `tolerance`.

        Raises `NotConverged` rather than miss a mode or the tolerance.
        """
