"""Tapered members under a code's rules, which are written for prismatic ones.

A cross-section is checked with the section that is there. For stability, each unbraced stretch is checked as
a prismatic member of every section at which its taper begins or ends, under the moments that give that
section the real member's bending stress all along. So the thinnest section and the deepest both count.
"""

import numpy as np

from workers.arrays import Floats, Ints, ranges
from workers.linalg.polynomials import cubic_remainders, evaluate
from workers.mechanics.mesh import Mesh
from workers.metrics.utilisation.unbraced import MemberStretches
from workers.structure import Property

MODULI = [Property.WY, Property.WZ]
#: Stretches that overlap by less than this share of their member only touch.
_TOUCHING = 1e-9


class TaperedFrame:
    """What the checks need of a mesh's tapers, in one layout of its stretches."""

    def __init__(self, mesh: Mesh, stretches: MemberStretches) -> None:
        tapers = mesh.structure.tapers
        assert tapers
        count = len(mesh.shapes)
        self._tapers = tapers
        self._segments = segments = mesh.span_loads.segments
        #: (m,)
        self.is_tapered = np.isin(np.arange(count), tapers.member)
        #: (m, 2) the least ratios of Wy and Wz
        self.least = tapers.least(count)[:, MODULI]
        ends = tapers.at(segments.member, segments.span)[..., : Property.ROUND]
        varies = ~np.isclose(ends[:, 0], ends[:, 1], rtol=1e-12).all(axis=1)
        #: (g,) as `extremes.read_stations` takes it
        self.tapering = self.is_tapered[segments.member].astype(np.int64) + varies

        least = self.least[segments.member, :, None]
        self._factors = tapers.divided(least, segments.member, segments.span, MODULI)
        self._own = own = np.flatnonzero(self.is_tapered[segments.member])
        powers = np.eye(4)[:, None] * least[own, None]
        products = tapers.divided(powers, segments.member[own], segments.span[own], MODULI).swapaxes(1, 2)
        self._to_equivalent = products @ cubic_remainders(segments.span[own], products.shape[-1])[:, None]
        self._first, self._sections = self._stretch_sections(stretches)

    def sections_at(self, segment: Ints, xi: Floats) -> Floats:
        """The ratios (k, `Property`) at places on some segments."""
        segments = self._segments
        return self._tapers.at(segments.member[segment], xi[:, None], segments.span[segment].mean(axis=1))[
            :, 0
        ]

    def sections_of(self, stretch: Ints) -> tuple[Ints, Floats]:
        """The sections that some stretches are checked with: places among the stretches, and ratios."""
        counts = self._first[stretch + 1] - self._first[stretch]
        return np.repeat(np.arange(len(stretch)), counts), self._sections[
            ranges(self._first[stretch], counts)
        ]

    def equivalent(self, cubics: Floats) -> Floats:
        """`Diagrams.cubics`, with the moments that stress each member's least section as the real one is."""
        cubics = cubics.copy()
        cubics[:, self._own, 2:] = np.einsum("cgap,gapq->cgaq", cubics[:, self._own, 2:], self._to_equivalent)
        return cubics

    def factors(self, segment: Ints, xi: Floats) -> Floats:
        """(..., 2) those moments per real moment."""
        return evaluate(self._factors[segment], xi[..., None])

    def _stretch_sections(self, stretches: MemberStretches) -> tuple[Ints, Floats]:
        """Each stretch's first row, and the rows of ratios."""
        tapers = self._tapers
        member = np.repeat(np.arange(len(self.is_tapered)), np.diff(stretches.first))
        rows = [np.ones((1, len(Property)))] * len(member)
        for number in np.flatnonzero(self.is_tapered[member]):
            spans = np.clip(tapers.span[tapers.member == member[number]], *np.sort(stretches.span[number]))
            spans = spans[np.diff(spans)[:, 0] >= min(_TOUCHING, np.diff(spans).max())]
            ratios = tapers.at(np.full(len(spans), member[number]), spans).reshape(-1, len(Property))
            _, distinct = np.unique(ratios[:, : Property.ROUND].round(9), axis=0, return_index=True)
            rows[number] = ratios[distinct]
        return np.cumsum([0, *map(len, rows)]), np.vstack(rows)
