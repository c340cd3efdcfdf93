"""The subspace in which buckling modes are sought, and its Ritz pairs."""

import math
from dataclasses import dataclass

import numpy as np

from workers.arrays import Floats
from workers.geometric.axial import AxialForces
from workers.geometric.beam_columns import BeamColumns, products
from workers.geometric.tangent_stiffness import TangentStiffness
from workers.linalg.products import times
from workers.mechanics.tangent import Solve

#: The subspace is cut back to its best vectors when it has so many blocks.
_MOST_BLOCKS = 16
_KEPT_BLOCKS = 5

#: A new direction that keeps less than this share of its energy beside the others is rounding.
_DEPENDENT = 1e-12

#: One that keeps more than this need not be made orthogonal a second time.
_LITTLE_CANCELLED = 1e-3

#: No buckling load is looked for beyond so many times the least one of either sign.
FARTHEST = 1e8


@dataclass(frozen=True, eq=False)
class BucklingModes:
    """The k lowest modes, each with a strain energy of ½. There may be fewer than were asked for, or none."""

    factors: Floats  #: (k,) rising
    u: Floats  #: (k, n)
    h: Floats  #: (k, s, terms) the geometric shears, which give the shapes between the nodes
    t: Floats  #: (k, s, terms)


class RitzSubspace:
    """Vectors that are orthonormal in the strain energy, with the Ritz pairs of μ = 1/λ on them.

    A vector is u, K u, h, S h and t side by side: the nodes, and what the members do between them.
    """

    def __init__(self, beams: BeamColumns, weights: Floats, axial: AxialForces) -> None:
        self._beams = beams
        self._weights = weights
        self._matrices = axial.matrices()
        self._norms = beams.slopes.norms
        self._bends = np.einsum("skk->sk", beams.flexibility) != 0
        nodal, inner = beams.slopes.strains.shape[1], self._norms.size
        self._u, self._within = slice(nodal), slice(nodal, nodal + inner)
        self._movement = slice(nodal + inner)
        self._force = slice(nodal + inner, 2 * (nodal + inner))
        self._t = slice(2 * (nodal + inner), None)
        self._vectors = np.empty((0, 2 * nodal + 3 * inner))
        self._geometric = np.empty((0, 0))
        self._values = np.empty(0)
        self._ritz = np.empty((0, 0))
        self.size = 0
        self.was_cut = False
        #: The greatest |μ| so far.
        self.reach = 0.0

    def factors(self, count: int) -> Floats:
        values = self._values[:count]
        return 1 / values[values > self.reach / FARTHEST]

    def modes(self, count: int) -> BucklingModes:
        factors = self.factors(count)
        u, _, h, t = self._parts(self._ritz[: len(factors)] @ self._vectors[: self.size])
        return BucklingModes(factors, u, h, t)

    def following(self, modes: BucklingModes) -> BucklingModes:
        """The modes of a geometry next to this one, with their Rayleigh quotients here as the factors."""
        block = self._whole(modes.u, modes.h)
        t = self._parts(block)[3]
        energies = np.einsum("ri,ri->r", block[:, self._movement], block[:, self._force])
        work = -(products(self._matrices, t) * self._norms * t).sum(axis=(1, 2))
        return BucklingModes(energies / work, modes.u, modes.h, t)

    def residuals(self, count: int) -> tuple[Floats, Floats]:
        """μ K φ + K_G φ of the best Ritz pairs, over |μ|: the loads on the nodes, and within the members."""
        self.was_cut = self.size + count > _MOST_BLOCKS * count
        if self.was_cut:
            self._cut(_KEPT_BLOCKS * count)
        _, nodal, h, t = self._parts(self._ritz[:count] @ self._vectors[: self.size])
        values = self._values[:count]
        scale = np.maximum(np.abs(values), self.reach / FARTHEST)
        of_axial, geometric = self.loads(t)
        nodal = values[:, None] * nodal - of_axial
        return nodal / scale[:, None], (values[:, None, None] * h - geometric) / scale[:, None, None]

    def loads(self, t: Floats) -> tuple[Floats, Floats]:
        """What the axial forces do with slopes t, in the form of `residuals`."""
        h = products(self._matrices, t)
        return -times(self._beams.slopes.transposed, self._beams.work(h)), h

    def expand(
        self,
        solve: Solve,
        stiffness: TangentStiffness | None,
        nodal: Floats,
        sources: Floats,
        least: float = 0.0,
    ) -> Floats:
        """Add the responses of K, or of K + σ K_G, to those loads whose work is above `least`. Gives that."""
        beams = self._beams
        slopes = beams.slopes
        h = sources = sources * self._bends
        if stiffness:
            t = beams.within(sources)
            u = solve(nodal - times(slopes.transposed, beams.work(products(stiffness.condensed, t))))
            h = (
                sources + products(stiffness.condensed, t + beams.of(times(slopes.strains, u)))
            ) * self._bends
        else:
            u = solve(nodal)
        block = self._whole(u, h)
        inner = (sources * self._norms).reshape(len(u), self._norms.size)
        work = np.abs(np.einsum("rn,rn->r", nodal, u) - np.einsum("ri,ri->r", inner, block[:, self._within]))
        self._add(block[work > least])
        return np.asarray(work)

    def _whole(self, u: Floats, h: Floats) -> Floats:
        """The vectors with these u and h."""
        beams = self._beams
        slopes = beams.slopes
        strains = times(slopes.strains, u)
        within = beams.within(h)
        forces = times(slopes.mesh.system.transposed, strains[:, : slopes.row_count] * self._weights)
        parts = u, within, forces, -h * self._norms, beams.of(strains) + within
        return np.hstack([part.reshape(len(u), math.prod(part.shape[1:])) for part in parts])

    def _add(self, block: Floats) -> None:
        old = self._vectors[: self.size]
        energies = np.einsum("ri,ri->r", block[:, self._movement], block[:, self._force])
        block = block[energies > 0] / np.sqrt(energies[energies > 0])[:, None]
        for is_again in False, True:
            if is_again:  # Rounding has made the parts of a vector disagree.
                u, _, h, _ = self._parts(block)
                block = self._whole(u, h)
            block -= (block[:, self._movement] @ old[:, self._force].T) @ old
            values, vectors = np.linalg.eigh(block[:, self._movement] @ block[:, self._force].T)
            kept = values > (_LITTLE_CANCELLED if is_again else _DEPENDENT)
            block = (vectors[:, kept] / np.sqrt(values[kept])).T @ block
            if values[kept].min(initial=1) > _LITTLE_CANCELLED:
                break
        first, self.size = self.size, self.size + len(block)
        if self.size > len(self._vectors):
            self._vectors = np.empty((self.size + _MOST_BLOCKS * len(energies), block.shape[1]))
            self._vectors[:first] = old
        self._vectors[first : self.size] = block
        geometric = -products(self._matrices, self._parts(block)[3]) * self._norms
        new = geometric.reshape(len(block), self._norms.size) @ self._vectors[: self.size, self._t].T
        self._geometric = np.block([[self._geometric, new[:, :first].T], [new]])
        values, vectors = np.linalg.eigh(self._geometric)
        self._values, self._ritz = values[::-1], vectors.T[::-1]
        self.reach = max(self.reach, np.abs(values).max(initial=0))

    def _cut(self, count: int) -> None:
        self._vectors[:count] = self._ritz[:count] @ self._vectors[: self.size]
        self.size = count
        self._values = self._values[:count]
        self._geometric = np.diag(self._values)
        self._ritz = np.eye(count)

    def _parts(self, vectors: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """u, K u, h and t"""
        shape = len(vectors), *self._norms.shape
        forces = vectors[:, self._force]
        h = -forces[:, self._within].reshape(shape) / self._norms
        return vectors[:, self._u], forces[:, self._u], h, vectors[:, self._t].reshape(shape)
