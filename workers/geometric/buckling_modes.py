"""The lowest buckling loads of one case: (K + λ K_G) φ = 0.

Davidson's method starts on the design's own factor, from the last modes and a random vector. It then goes on
with a factor of K + σ K_G, for a σ just below the least Ritz value. That this factor exists proves that no
buckling load lies below σ (Sturm's sequence), and with it a few steps converge.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from workers.arrays import Floats
from workers.errors import NotConverged
from workers.geometric.axial import AxialForces
from workers.geometric.beam_columns import BeamColumns
from workers.linalg.products import times
from workers.mechanics.tangent import Solve

#: σ is tried so far below the least Ritz value, in turn, and then halfway to the last σ that held.
_MARGINS = 2e-3, 0.03, 0.2

#: The least factor is accepted once a σ within this share of it has held.
_PROVED = 2.5e-3

#: A new σ is tried when the least Ritz value is this near to converged, or after so many steps.
_SETTLED = 2e-4
_STEPS_PER_SHIFT = 6

#: Steps that let a lower mode emerge from the random vector after the last shift.
_LEAST_STEPS = 2
_MOST_STEPS = 150

#: If the steps run out, errors below this are accepted.
_ACCEPTABLE = 1e-8

#: The subspace is cut back to its best vectors when it has so many blocks.
_MOST_BLOCKS = 10

#: A new direction that keeps less than this share of its energy beside the others is rounding.
_DEPENDENT = 1e-12

#: One that keeps more than this need not be made orthogonal a second time.
_LITTLE_CANCELLED = 1e-3

#: A compression this much smaller than the greatest axial force is rounding.
_NEGLIGIBLE = 1e-10

#: No buckling load is looked for beyond so many times the least one of either sign.
_FARTHEST = 1e8


@dataclass(frozen=True, eq=False)
class BucklingModes:
    """The k lowest modes, each with a strain energy of ½. There may be fewer than were asked for, or none."""

    factors: Floats  #: (k,) rising
    u: Floats  #: (k, n)
    h: Floats  #: (k, s, terms) the geometric shears, which give the shapes between the nodes
    t: Floats  #: (k, s, terms)


def lowest_modes(
    beams: BeamColumns,
    weights: Floats,
    solve: Solve,
    axial: AxialForces,
    *,
    count: int,
    tolerance: float,
    guess: Floats | None = None,
) -> BucklingModes:
    """For the C `weights`, its K⁻¹ and one state of forces. `guess` are slopes (k, s, terms) to start from.

    `tolerance` bounds the relative error of the factors, which is the square of that of the shapes.
    """
    space = _Subspace(beams, weights, axial)
    if not axial.least().min() < -_NEGLIGIBLE * np.abs(axial.mean).max():
        return space.modes(0)
    width = count + 1
    random = np.random.default_rng(0).standard_normal((width, *beams.slopes.norms.shape))
    if guess is not None:
        random[: min(len(guess), count)] = guess[:count]
    sources = axial.times(random)
    correct: Callable[..., Floats] = partial(space.expand, 0.0, solve)
    correct(-times(beams.slopes.transposed, beams.work(sources)), sources)
    shift, ceiling, steps = 0.0, np.inf, 0
    errors = np.full(width, np.inf)
    for _ in range(_MOST_STEPS):
        size = space.size
        errors = correct(*space.residuals(width), least=tolerance)
        steps += 1
        found = space.factors(count)
        least = found[0] if len(found) else np.inf
        is_exhausted = space.size == size and not space.was_cut
        is_proved = shift >= (1 - _PROVED) * least
        is_converged = errors[:count].max(initial=0) <= tolerance and steps >= _LEAST_STEPS
        if is_proved and (is_converged or is_exhausted):
            return space.modes(count)
        if not is_proved and (errors[:1].sum() < _SETTLED or steps >= _STEPS_PER_SHIFT or is_exhausted):
            if not space.size or shift * space.reach > _FARTHEST:
                return space.modes(0)
            for trial in _shifts(shift, min(least, ceiling), space.reach):
                if factor := beams.factorise(weights, axial.scaled(trial)):
                    shift, steps = trial, 0
                    correct = partial(space.expand, shift, partial(beams.solve, factor))
                    break
                ceiling = trial
            if least > ceiling:  # A lower mode has not shown yet.
                correct(-times(beams.slopes.transposed, beams.work(sources[-1:])), sources[-1:])
    if is_proved and errors[:count].max() < _ACCEPTABLE:
        return space.modes(count)
    raise NotConverged("the buckling factor did not converge")


def _shifts(shift: float, above: float, reach: float) -> list[float]:
    """The next values of σ to try, falling."""
    if np.isinf(above):
        above = 100 * max(shift, 1 / reach)
    near = [above * (1 - margin) for margin in _MARGINS if above * (1 - margin) > shift]
    rest = min(near, default=above) - shift
    return near + [shift + rest / 4**halvings for halvings in range(1, 24)]


class _Subspace:
    """Vectors that are orthonormal in the strain energy, with the Ritz pairs of μ = 1/λ on them.

    A vector is u, K u, h, S h and t side by side: the nodes, and what the members do between them.
    """

    def __init__(self, beams: BeamColumns, weights: Floats, axial: AxialForces) -> None:
        self._beams = beams
        self._weights = weights
        self._axial = axial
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
        return 1 / values[values > self.reach / _FARTHEST]

    def modes(self, count: int) -> BucklingModes:
        factors = self.factors(count)
        u, _, h, t = self._parts(self._ritz[: len(factors)] @ self._vectors[: self.size])
        return BucklingModes(factors, u, h, t)

    def residuals(self, count: int) -> tuple[Floats, Floats]:
        """μ K φ + K_G φ of the best Ritz pairs, over |μ|: the loads on the nodes, and within the members."""
        self.was_cut = self.size + count > _MOST_BLOCKS * count
        if self.was_cut:
            self._cut(3 * count)
        _, nodal, h, t = self._parts(self._ritz[:count] @ self._vectors[: self.size])
        values = self._values[:count]
        scale = np.maximum(np.abs(values), self.reach / _FARTHEST)
        geometric = self._axial.times(t)
        nodal = values[:, None] * nodal + times(self._beams.slopes.transposed, self._beams.work(geometric))
        return nodal / scale[:, None], (values[:, None, None] * h - geometric) / scale[:, None, None]

    def expand(
        self, shift: float, solve: Solve, nodal: Floats, sources: Floats, least: float = 0.0
    ) -> Floats:
        """Add the responses of K + σ K_G to those loads whose work is above `least`. Gives that work."""
        beams = self._beams
        slopes = beams.slopes
        h = sources * self._bends
        sources = h.copy()
        axial = self._axial.scaled(shift)
        still = np.zeros((len(h), slopes.strains.shape[0]))
        loads = (
            nodal - times(slopes.transposed, beams.respond(axial, still, h, source=sources))
            if shift
            else nodal
        )
        u = solve(loads)
        beams.respond(axial, times(slopes.strains, u), h, source=sources)
        block = self._whole(u, h * self._bends)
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
        geometric = -self._axial.times(self._parts(block)[3]) * self._norms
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
