"""Sections that vary along members.

Each property is the member's own times a *ratio* that depends on the place alone. So a taper grows with the
member's section, and the member's deformation modes are the same whichever section it has.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev, legendre

from workers.arrays import Floats, Ints, ReadOnly, ranges
from workers.structure.sections import Property

#: Where a stretch's ratios are given: Chebyshev's points on (0, 1). They fix the areas and second moments of
#: any shape exactly, and its moduli to about 1e-5.
STATIONS = (1 - np.cos(np.linspace(0, np.pi, 11))) / 2
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(2 * STATIONS - 1, len(STATIONS) - 1))

_POINTS, _WEIGHTS = legendre.leggauss(4)
#: Gauss's rule on (0, 1), for each piece.
POINTS = (_POINTS + 1) / 2
WEIGHTS = _WEIGHTS / 2
#: The parabola through Gauss's three points stands for the reciprocal of a ratio on one piece.
_FITTED_AT = (legendre.leggauss(3)[0] + 1) / 2
#: A stiffness changes by about this share along one piece, and Gauss's rule then errs by 1e-9.
_CHANGE = 0.2
_MOST_PIECES = 64
#: No piece is longer than this share of its member, unless its section changes by rounding only.
_LONGEST = 0.125
_CONSTANT = 1e-9
_STIFFNESSES = slice(Property.WY)


@dataclass(frozen=True, eq=False)
class Tapers(ReadOnly):
    """t stretches, in order of member and place. They cover each tapered member from end to end."""

    member: Ints  #: (t,)
    span: Floats  #: (t, 2) in ξ
    ratios: Floats  #: (t, stations, `Property`); NaN where the stretch's sections do not give the property

    def at(self, member: Ints, xi: Floats, inside: Floats | None = None) -> Floats:
        """The ratios (k, p, `Property`) at p places `xi` (k, p) on each of k members, tapered or not.

        The places of a row lie in one stretch: the one that holds `inside` (k,), or else their mean.
        """
        inside = xi.mean(axis=1) if inside is None else inside
        ratios = np.ones((*xi.shape, self.ratios.shape[2]))
        own = np.flatnonzero(np.isin(member, self.member))
        starts = 2 * self.member + self.span[:, 0]
        stretch = np.searchsorted(starts, 2 * member[own] + inside[own], side="right") - 1
        low, high = self.span[stretch].T[:, :, None]
        polynomials = chebyshev.chebvander(2 * (xi[own] - low) / (high - low) - 1, len(STATIONS) - 1)
        ratios[own] += polynomials @ self._series[stretch]
        return ratios

    @cached_property
    def pieces(self) -> tuple[Ints, Floats]:
        """The members (g,) and spans (g, 2) of pieces so short that their sections vary little."""
        rates = np.diff(np.log(self.ratios[:, :, _STIFFNESSES]), axis=1) / np.diff(STATIONS)[:, None]
        changes = np.abs(rates).max(axis=(1, 2))
        needed = np.maximum(changes / _CHANGE, (changes > _CONSTANT) * np.diff(self.span)[:, 0] / _LONGEST)
        counts = np.ceil(needed).clip(1, _MOST_PIECES).astype(np.int64)
        stretch, spans = evenly_cut(self.span, counts)
        return self.member[stretch], spans

    def divided(self, polynomials: Floats, member: Ints, span: Floats, columns: list[Property]) -> Floats:
        """Polynomials (g, ..., c, width) in ξ, over the ratios of c properties. They become two wider.

        Each is on a segment, with its `member` and `span`, that lies within one of the `pieces`.
        """
        reciprocals = np.tile([1.0, 0, 0], (len(member), len(columns), 1))
        own = np.flatnonzero(np.isin(member, self.member))
        members, spans = self.pieces
        piece = (
            np.searchsorted(2 * members + spans[:, 0], 2 * member[own] + span[own].mean(axis=1), "right") - 1
        )
        xi = places_on(spans[piece], _FITTED_AT)
        values = 1 / self.at(member[own], xi)[..., columns]
        reciprocals[own] = np.linalg.solve(xi[..., None] ** np.arange(3), values).mT
        reciprocals = reciprocals.reshape(len(member), *[1] * (polynomials.ndim - 3), len(columns), 3)
        product = np.zeros((len(member), *polynomials.shape[1:-2], len(columns), polynomials.shape[-1] + 2))
        for power in range(3):
            product[..., power : power + polynomials.shape[-1]] += reciprocals[..., power, None] * polynomials
        return product

    def means(self, count: int) -> Floats:
        """(m,) the mean ratio of the area that has mass, for all `count` members."""
        _, weights, ratios = self._samples
        return self._by_member((weights * ratios[..., Property.A_NOMINAL]).sum(axis=1), np.ones(count))

    def flexibilities(self, count: int) -> Floats:
        """(m, 6, 3): ∫ (2ξ − 1)ᵏ dξ / ratio for k of 0 to 2, for the properties that give stiffness."""
        xi, weights, ratios = self._samples
        powers = (2 * xi[..., None] - 1) ** np.arange(3)
        each = np.einsum("gp,gpc,gpk->gck", weights, 1 / ratios[..., _STIFFNESSES], powers)
        return self._by_member(each, np.tile([1, 0, 1 / 3], (count, 6, 1)))

    def least(self, count: int) -> Floats:
        """(m, `Property`) the least ratios along each member."""
        least = np.ones((count, self.ratios.shape[2]))
        least[self.member] = np.inf
        np.minimum.at(least, self.member, self.ratios.min(axis=1))
        return least

    def on_elements(self, divisions: Ints) -> "Tapers":
        """The tapers of the elements of members with these `divisions` (m,)."""
        counts = divisions[self.member]
        stretch, bounds = evenly_cut(np.tile([0.0, 1.0], (len(counts), 1)), counts)
        element = ranges((np.cumsum(divisions) - divisions)[self.member], counts)
        span = np.clip(self.span[stretch], bounds[:, :1], bounds[:, 1:])
        kept = np.flatnonzero(span[:, 1] - span[:, 0] > np.finfo(float).eps)
        kept = kept[np.argsort(element[kept], kind="stable")]
        ratios = self.at(self.member[stretch[kept]], places_on(span[kept], STATIONS))
        return Tapers(element[kept], ((span - bounds[:, :1]) / np.diff(bounds))[kept], ratios)

    @cached_property
    def _series(self) -> Floats:
        """Of the ratios less 1, so that a ratio of 1 stays exact."""
        return np.asarray(_TO_SERIES @ (self.ratios - 1))

    @cached_property
    def _samples(self) -> tuple[Floats, Floats, Floats]:
        """The places and weights (g, points) of Gauss's rule on the pieces, and the ratios there."""
        member, span = self.pieces
        xi = places_on(span, POINTS)
        return xi, np.diff(span) * WEIGHTS, self.at(member, xi)

    def _by_member(self, of_pieces: Floats, prismatic: Floats) -> Floats:
        prismatic[self.member] = 0
        np.add.at(prismatic, self.pieces[0], of_pieces)
        return prismatic


def places_on(spans: Floats, fractions: Floats) -> Floats:
    """The places (k, p) at p fractions of each of k spans."""
    return np.asarray(spans[:, :1] * (1 - fractions) + spans[:, 1:] * fractions)


def evenly_cut(spans: Floats, counts: Ints) -> tuple[Ints, Floats]:
    """Each span (k, 2) cut into `counts` (k,) equal parts: the span that each part is of, and the parts."""
    whole = np.repeat(np.arange(len(counts)), counts)
    step = ranges(np.zeros_like(counts), counts)
    return whole, places_on(spans[whole], np.column_stack([step, step + 1]) / counts[whole, None])
