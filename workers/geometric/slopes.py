"""The slopes of a mesh's strands, as series, per force and per load. No section enters here."""

from functools import cached_property

import numpy as np
import scipy.sparse as sp

from workers.arrays import Flags, Floats, Sparse
from workers.linalg.products import Gram, compact, times
from workers.mechanics.legendre import AXIAL_TERMS, GAUSS_POINTS, GAUSS_WEIGHTS, MOMENTS, NORMS, TERMS, basis
from workers.mechanics.loading import Cases
from workers.mechanics.mesh import Mesh
from workers.mechanics.span_loads import Segments

#: The pairs of a strand's three strains. With the strains themselves, their sums span its stiffness.
PAIRS = np.array([[0, 1], [0, 2], [1, 2]])

#: A term of the axial force that is this much smaller than its greatest is the rounding of the quadrature.
_ROUND_OFF = 1e-12


class Slopes:
    """The operators of s = 2m strands. `mesh.part(Slopes)` gives a mesh's own.

    The *strains* are the rows of A, and then the chords' rotations. Three of them act on each strand.
    """

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        strands = mesh.strands
        self.terms = terms = strands.terms
        count = len(strands.lengths)
        self.row_count = len(mesh.system.stiffness)
        #: (strains, n)
        self.strains = compact(sp.vstack([mesh.system.rows, mesh.free_chords]))
        self.transposed = compact(self.strains.T)
        chord = self.row_count + np.arange(count)[:, None]
        #: (s, 3) the chord's place among the strains, and each slot's; a slot with no row repeats the chord's
        self.places = np.hstack([chord, np.where(strands.rows >= 0, strands.rows, chord)])
        #: (s, terms) ∫ Pₖ² dx, by which a series of forces works on a series of slopes
        self.norms = strands.lengths[:, None] * NORMS[:terms]

        moments = np.tile(MOMENTS[:, :terms], (count, 1, 1))
        moments[:, :2, 0] = strands.sliding_moment
        #: (s, terms, TERMS + 1) t per term of the curvature. It is the transpose, by virtual work.
        self.of_curvatures = (
            -moments.mT * NORMS[: TERMS + 1] * (strands.lengths[:, None] / NORMS[:terms])[..., None]
        )
        #: (s, 2, terms) EI t per force of each slot
        self.of_slots = strands.shapes @ self.of_curvatures[:, :, :2].mT
        #: (s, terms, terms) EI t per term of h
        self.of_shears = self.of_curvatures @ moments * strands.lengths[:, None, None]
        #: (s, terms) 1 for the terms that shear deformation adds to
        self.sheared = np.ones((count, terms))
        self.sheared[:, 0] = strands.slides
        self._set_up_loads(mesh.span_loads.segments)

    def _set_up_loads(self, segments: Segments) -> None:
        channels = segments.channels
        series = _projections(segments)
        firsts = np.searchsorted(segments.member, np.arange(len(self.norms) // 2))

        def projected(polynomials: Floats, terms: int) -> Floats:
            """(g, patterns, k, width) by power of ξ, as series (patterns, m · k, terms)."""
            each = polynomials @ series[:, None, : polynomials.shape[-1], :terms]
            summed = np.add.reduceat(each, firsts).swapaxes(0, 1)
            return summed.reshape(len(summed), len(firsts) * polynomials.shape[2], terms)

        moments = projected(channels[:, :, 2:], TERMS + 1)
        shears = projected(channels[:, :, 2:, 1:] * np.arange(1, 4), self.terms)
        #: (patterns, s, terms) EI t and GAₛ t of the basic systems
        self.basic_bending = np.einsum("skj,psj->psk", self.of_curvatures, moments)
        self.basic_shear = -shears * self.sheared / self.mesh.strands.lengths[:, None]
        axial = projected(channels[:, :, :1], AXIAL_TERMS if self.terms > 1 else 2)
        axial[np.abs(axial) < _ROUND_OFF * np.abs(axial).max(axis=2, keepdims=True)] = 0
        #: (patterns, m, 2) the first two terms of their axial force
        self.basic_axial = axial[:, :, :2].copy()
        #: The k members with an axial force that is not linear, and (patterns, k, AXIAL_TERMS − 2) the rest
        self.irregular = np.flatnonzero(axial[:, :, 2:].any(axis=(0, 2)))
        self.basic_irregular = np.zeros((len(axial), len(self.irregular), AXIAL_TERMS - 2))
        self.basic_irregular[:, :, : axial.shape[2] - 2] = axial[:, self.irregular, 2:]
        #: (m,) each member's place among those, or -1
        self.irregular_place = np.full(len(firsts), -1)
        self.irregular_place[self.irregular] = np.arange(len(self.irregular))

    def settled_chords(self, cases: Cases) -> Floats:
        """(cases, s) the chords' rotations from the settlements of fixed supports."""
        return times(self._settled, cases.prescribed)

    @cached_property
    def _settled(self) -> Sparse:
        return compact(self.mesh.chords @ self.mesh.axes[:, self.mesh.fixed])

    def assemble(self, blocks: Floats) -> Floats:
        """The entries, on the pattern of K, of symmetric `blocks` (s, 3, 3) on the strands' strains."""
        couplings = blocks[:, PAIRS[:, 0], PAIRS[:, 1]]
        own = 2 * np.diagonal(blocks, axis1=1, axis2=2) - blocks.sum(axis=2)
        return self._gram.values(np.hstack([own, couplings])[self._assembled])

    @cached_property
    def _assembled(self) -> Flags:
        exists = np.column_stack([np.ones(len(self.places), bool), self.mesh.strands.rows >= 0])
        return np.hstack([exists, exists[:, PAIRS].all(axis=2)])

    @cached_property
    def _gram(self) -> Gram:
        """For each strain a, and each pair a + b."""
        first = np.hstack([self.places, self.places[:, PAIRS[:, 0]]])[self._assembled]
        second = np.hstack([self.places, self.places[:, PAIRS[:, 1]]])[self._assembled]
        rows = self.strains[first] + sp.diags_array((first != second).astype(float)) @ self.strains[second]
        return Gram(compact(rows), self.mesh.system.pattern, upper=True)


def _projections(segments: Segments) -> Floats:
    """(g, 4, AXIAL_TERMS) the series of each power of ξ on each segment, with 0 on the rest of its member."""
    spans, which = np.unique(segments.span, axis=0, return_inverse=True)
    low, high = spans.T[:, :, None]
    xi = low + (high - low) * GAUSS_POINTS
    powers = xi[:, None] ** np.arange(4)[:, None] * (GAUSS_WEIGHTS * (high - low))[:, None]
    return np.asarray((powers @ basis(xi, AXIAL_TERMS) / NORMS)[which.ravel()])
