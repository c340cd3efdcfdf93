"""The axial forces that give the geometric stiffness."""

from dataclasses import dataclass, replace

import numpy as np

from workers.arrays import Floats, Ints
from workers.geometric.slopes import Slopes
from workers.mechanics.legendre import PRODUCTS
from workers.mechanics.response import Response


@dataclass(frozen=True, eq=False)
class AxialForces:
    """N along each member, and then each rigid arm, in some states, as a series. Tension is positive."""

    slopes: Slopes
    mean: Floats  #: (states, m)
    rise: Floats  #: (states, m) from the middle to the end
    rest: Floats  #: (states, k, terms) the higher terms, of the members in `Slopes.irregular`

    @classmethod
    def of(cls, response: Response, cases: Ints) -> "AxialForces":
        slopes = response.mesh.part(Slopes)
        mix = response.loading.cases.mix[cases]
        amplitudes = response.amplitudes[:, slopes.parent, None]
        mean, rise = np.moveaxis(np.tensordot(mix, amplitudes * slopes.basic_axial, 1), 2, 0)
        rest = np.tensordot(mix, amplitudes[:, slopes.irregular] * slopes.basic_irregular, 1)
        if len(arms := response.mesh.arms):
            mean[:, -len(arms) :] += response.loading.cases.nodal[cases] @ arms.of_loads.T
        return cls(slopes, mean.copy(), rise.copy(), rest).plus(response.q[cases])

    def plus(self, q: Floats) -> "AxialForces":
        """With the forces q (states, rows) added."""
        return replace(self, mean=self.mean + (self.slopes.axial @ q.T).T)

    def scaled(self, factors: Floats | float) -> "AxialForces":
        """With a factor for each state, or one for all."""
        column = np.reshape(factors, (-1, 1))
        return AxialForces(
            self.slopes, self.mean * column, self.rise * column, self.rest * column[:, :, None]
        )

    def take(self, states: Ints) -> "AxialForces":
        """Some of the states, side by side in memory."""
        mean, rise = (part.T.take(states, axis=1).T for part in (self.mean, self.rise))
        return AxialForces(self.slopes, mean, rise, self.rest[states])

    def average(self) -> "AxialForces":
        parts = (part.mean(axis=0, keepdims=True) for part in (self.mean, self.rise, self.rest))
        return AxialForces(self.slopes, *parts)

    def envelope(self) -> "AxialForces":
        """One state, constant along each member, that is nowhere above any of these."""
        least = self.least().min(axis=0, keepdims=True)
        return AxialForces(self.slopes, least, np.zeros(least.shape), np.zeros_like(self.rest[:1]))

    def least(self) -> Floats:
        """(states, m) a value that N is nowhere below."""
        least = self.mean - np.abs(self.rise)
        least[:, self.slopes.irregular] -= np.abs(self.rest).sum(axis=2)
        return least

    def irregular_matrices(self) -> Floats:
        """(states, k, terms, terms) what `rest` adds to G."""
        terms = self.slopes.terms
        if not self.rest.size:
            return np.zeros((*self.rest.shape[:2], terms, terms))
        return np.ascontiguousarray(np.tensordot(self.rest, PRODUCTS[2:, :terms, :terms], 1))

    def matrices(self) -> Floats:
        """G (s, terms, terms) in the first state."""
        terms = self.slopes.terms
        matrices = np.tensordot(
            np.column_stack([self.mean[0], self.rise[0]]), PRODUCTS[:2, :terms, :terms], 1
        )
        matrices[self.slopes.irregular] += self.irregular_matrices()[0]
        return matrices.repeat(2, axis=0)
