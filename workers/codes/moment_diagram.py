"""The shape of the bending moment between two restraints, and what it does to the critical moment."""

from dataclasses import dataclass

import numpy as np

from workers.arrays import Flags, Numbers
from workers.codes.steel import NEGLIGIBLE, clipped, magnitude
from workers.lazy import cached_property

#: A diagram is sampled at its ends and its twelfths, which include its quarters and its thirds.
POSITIONS = np.linspace(0, 1, 13)
QUARTER = 3
MIDDLE = 6

#: Simpson's rule, which is not upset by the kink under a load at the middle or the thirds.
_WEIGHTS = np.array([1, 4, 2, 4, 2, 4, 2, 4, 2, 4, 2, 4, 1]) / 36
_WAVES = np.arange(1, 5)[:, None]
#: Shapes of twist, scaled to the same strain energy in Saint-Venant torsion.
_TWISTS = np.sin(_WAVES * np.pi * POSITIONS) / _WAVES
#: Power iterations for the buckling shape. Four bring C1 within 0.1 % for every linear diagram.
_ITERATIONS = 4
#: The tables of C1 end here, and twelve intervals resolve no sharper peak.
_MOST_C1 = 2.7
_TINY = 1e-30


@dataclass(frozen=True, eq=False)
class MomentDiagram:
    """The moments in k segments."""

    samples: Numbers  #: (13, k) at `POSITIONS`
    peak: Numbers  #: (k,) the greatest magnitude, also between the samples
    #: (k,) the segment's ends are where the samples' are. If not, the moment must be taken as uniform.
    is_known: Flags
    sways: Flags  #: (k,) it is a cantilever, or its buckling length is greater than it is long

    @cached_property
    def shape(self) -> Numbers:
        """The samples over the peak. It is uniform where the diagram is not known, or nothing."""
        return np.where(self.is_known & (self.peak > 0), self.samples / (self.peak + _TINY), 1.0)

    @cached_property
    def free(self) -> Numbers:
        """`shape` less the line between its ends: the moment of the loads on a simple span."""
        shape = self.shape
        free = shape - shape[0] - np.outer(POSITIONS, shape[-1] - shape[0])
        return np.asarray(free * (np.abs(free.real).max(axis=0) > NEGLIGIBLE))

    @cached_property
    def free_peak(self) -> Numbers:
        """The largest of `free`, with its sign."""
        return np.asarray(
            np.take_along_axis(self.free, np.abs(self.free.real).argmax(axis=0)[None], axis=0)[0]
        )

    @cached_property
    def spread(self) -> Numbers:
        """1 for a uniform load and 0 for a point load, by the mean free moment at the quarters.

        That is 3/4 of its peak under the first, and 1/2 under the second at the middle.
        """
        quarters = magnitude(self.free[QUARTER] + self.free[-1 - QUARTER]) / 2
        return clipped(4 * quarters / (magnitude(self.free_peak) + _TINY) - 2, 0, 1)

    @cached_property
    def c1(self) -> Numbers:
        """Mcr over that under uniform moment, between forks, by the Ritz method.

        The beam buckles when ∫ M²φ² / EIz = ∫ GJφ′² for some twist φ. Warping would add up to 8 %.
        Timoshenko and Gere, "Theory of Elastic Stability" (1961).
        """
        work = 2 * _WEIGHTS[:, None] * self.shape**2 + _TINY
        amplitudes = _TWISTS @ (work * _TWISTS[0][:, None])
        for _ in range(_ITERATIONS):
            amplitudes = _TWISTS @ (work * (_TWISTS.T @ (amplitudes / amplitudes[0])))
        amplitudes = amplitudes / amplitudes[0]
        quotient = (work * (_TWISTS.T @ amplitudes) ** 2).sum(axis=0) / (amplitudes**2).sum(axis=0)
        return clipped(quotient**-0.5, 1, _MOST_C1)

    @cached_property
    def c2(self) -> Numbers:
        """The factor on the height of the loads, from their work ∫ M″φ² in one half wave of twist."""
        work = 2 * magnitude((_WEIGHTS * np.cos(2 * np.pi * POSITIONS)) @ self.free)
        return np.asarray(self.c1 * np.where(self.is_known, work, _UNIFORM_LOAD_WORK))


#: That work under a uniform load on a simple span, which stands in for a diagram that is not known.
_UNIFORM_LOAD_WORK = 4 / np.pi**2
