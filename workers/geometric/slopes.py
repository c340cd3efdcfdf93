"""The slopes of a mesh's strands, as series, per force and per load. No section enters here."""

from functools import cached_property

import numpy as np
import scipy.sparse as sp

from workers.arrays import Flags, Floats, Sparse
from workers.linalg.products import Gram, compact, times
from workers.mechanics.functionals import sparse_rows
from workers.mechanics.legendre import (
    AXIAL_TERMS,
    GAUSS_POINTS,
    GAUSS_WEIGHTS,
    MOMENTS,
    NORMS,
    POWERS,
    TERMS,
    basis,
)
from workers.mechanics.loading import Cases
from workers.mechanics.mesh import Mesh
from workers.mechanics.span_loads import Segments
from workers.mechanics.strands import INERTIAS, SHEAR_AREAS

#: The pairs of a strand's three strains. With the strains themselves, their sums span its stiffness.
PAIRS = np.array([[0, 1], [0, 2], [1, 2]])

#: A term of the axial force that is this much smaller than its greatest is the rounding of the quadrature.
_ROUND_OFF = 1e-12


class Slopes:
    """The operators of s strands: those of the members, and then of any rigid arms.

    `mesh.part(Slopes)` gives a mesh's own.

    The *strains* are the rows of A, and then the chords' rotations. Three of them act on each strand.
    """

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        strands = mesh.strands
        self.terms = terms = strands.terms
        arms = mesh.arms
        members = np.arange(len(mesh.shapes))
        #: (s / 2,) the member that each pair of strands belongs to
        self.parent = np.append(members, arms.member)
        lengths = np.append(strands.lengths, arms.lengths)
        count = len(lengths)
        #: (s, 2) as `Strands.rows`
        self.rows = np.vstack([strands.rows, np.full((2 * len(arms), 2), -1)])
        self.row_count = len(mesh.system.stiffness)
        #: (s, n)
        self.free_chords = compact(sp.vstack([mesh.free_chords, arms.chords @ mesh.placement]))
        #: (strains, n)
        self.strains = compact(sp.vstack([mesh.system.rows, self.free_chords]))
        self.transposed = compact(self.strains.T)
        chord = self.row_count + np.arange(count)[:, None]
        #: (s, 3) the chord's place among the strains, and each slot's; a slot with no row repeats the chord's
        self.places = np.hstack([chord, np.where(self.rows >= 0, self.rows, chord)])
        #: (s, terms) ∫ Pₖ² dx, by which a series of forces works on a series of slopes
        self.norms = lengths[:, None] * NORMS[:terms]
        #: (s / 2, rows) the mean axial force per q, and its transpose
        shares = np.append(np.ones(len(members)), arms.share)[:, None]
        self.axial = compact(sparse_rows(mesh.slot_rows[self.parent, :1], shares, self.row_count))
        self.stretches = compact(self.axial.T)

        moments = np.tile(MOMENTS[:, :terms], (len(strands.lengths), 1, 1))
        moments[:, :2, 0] = strands.sliding_moment
        #: (2m, terms, TERMS + 1) t per term of the curvature. It is the transpose, by virtual work.
        self.of_curvatures = (
            -moments.mT * NORMS[: TERMS + 1] * (strands.lengths[:, None] / NORMS[:terms])[..., None]
        )
        self._segments = segments = mesh.span_loads.segments
        tapers = mesh.structure.tapers
        self._series = _projections(segments, len(POWERS) + 2 if tapers else 4)
        of_moments = self.of_curvatures
        sheared = np.ones((len(moments), terms))
        sheared[:, 0] = strands.slides
        self._set_up_loads(sheared)
        if tapers:  # A curvature is a moment over the second moment that is there. Shear takes the mean.
            polynomials = np.broadcast_to(
                POWERS[:, None], (len(segments.member), len(POWERS), 2, len(POWERS))
            )
            curvatures = tapers.divided(polynomials, segments.member, segments.span, INERTIAS)
            of_moments = of_moments @ self._projected(curvatures, TERMS + 1).transpose(1, 2, 0)
            sheared *= mesh.structure.flexibilities[:, SHEAR_AREAS, 0].reshape(-1, 1)
        #: (s, 2, terms) EI t per force of each slot
        self.of_slots = self.padded(strands.shapes @ of_moments[:, :, :2].mT)
        #: (s, terms, terms) EI t per term of h
        self.of_shears = self.padded(of_moments @ moments * strands.lengths[:, None, None])
        #: (s, terms) 1 for the terms that shear deformation adds to
        self.sheared = self.padded(sheared)

    def padded(self, values: Floats, axis: int = 0) -> Floats:
        """Values for the members' strands, with zeros for the arms'."""
        widths = [(0, 2 * len(self.mesh.arms) * (at == axis)) for at in range(values.ndim)]
        return np.pad(values, widths) if len(self.mesh.arms) else values

    def _projected(self, polynomials: Floats, terms: int) -> Floats:
        """(g, patterns, k, width) by power of ξ, as series (patterns, m · k, terms)."""
        firsts = np.searchsorted(self._segments.member, np.arange(len(self.mesh.shapes)))
        each = polynomials @ self._series[:, None, : polynomials.shape[-1], :terms]
        summed = np.add.reduceat(each, firsts).swapaxes(0, 1)
        return summed.reshape(len(summed), len(firsts) * polynomials.shape[2], terms)

    def _set_up_loads(self, sheared: Floats) -> None:
        segments = self._segments
        moments = segments.channels[:, :, 2:]
        shears = moments[..., 1:] * np.arange(1, 4)
        if tapers := self.mesh.structure.tapers:
            moments = tapers.divided(moments, segments.member, segments.span, INERTIAS)
            shears = tapers.divided(shears, segments.member, segments.span, SHEAR_AREAS)
        bending = np.einsum("skj,psj->psk", self.of_curvatures, self._projected(moments, TERMS + 1))
        shear = -self._projected(shears, self.terms) * sheared / self.mesh.strands.lengths[:, None]
        #: (patterns, s, terms) EI t and GAₛ t of the basic systems
        self.basic_bending = self.padded(bending, axis=1)
        self.basic_shear = self.padded(shear, axis=1)
        axial = self._projected(segments.channels[:, :, :1], AXIAL_TERMS if self.terms > 1 else 2)
        axial[np.abs(axial) < _ROUND_OFF * np.abs(axial).max(axis=2, keepdims=True)] = 0
        #: (patterns, s / 2, 2) the first two terms of their axial force. An arm has that at its member's end.
        self.basic_axial = axial[:, self.parent, :2]
        arms = self.mesh.arms
        of_arms = self.basic_axial[:, axial.shape[1] :]
        of_arms[..., 0] = arms.share * (of_arms[..., 0] + (2 * arms.side - 1) * of_arms[..., 1])
        of_arms[..., 1] = 0
        #: The k members with an axial force that is not linear, and (patterns, k, AXIAL_TERMS − 2) the rest
        self.irregular = np.flatnonzero(axial[:, :, 2:].any(axis=(0, 2)))
        self.basic_irregular = np.zeros((len(axial), len(self.irregular), AXIAL_TERMS - 2))
        self.basic_irregular[:, :, : axial.shape[2] - 2] = axial[:, self.irregular, 2:]
        #: (s / 2,) each member's place among those, or -1
        self.irregular_place = np.full(len(self.parent), -1)
        self.irregular_place[self.irregular] = np.arange(len(self.irregular))

    def settled_chords(self, cases: Cases) -> Floats:
        """(cases, s) the chords' rotations from the settlements of fixed supports."""
        return times(self._settled, cases.prescribed)

    @cached_property
    def _settled(self) -> Sparse:
        return compact(
            sp.vstack([self.mesh.chords, self.mesh.arms.chords]) @ self.mesh.axes[:, self.mesh.fixed]
        )

    def assemble(self, blocks: Floats) -> Floats:
        """The entries, on the pattern of K, of symmetric `blocks` (s, 3, 3) on the strands' strains."""
        couplings = blocks[:, PAIRS[:, 0], PAIRS[:, 1]]
        own = 2 * np.diagonal(blocks, axis1=1, axis2=2) - blocks.sum(axis=2)
        return self._gram.values(np.hstack([own, couplings])[self._assembled])

    @cached_property
    def _assembled(self) -> Flags:
        exists = np.column_stack([np.ones(len(self.places), bool), self.rows >= 0])
        return np.hstack([exists, exists[:, PAIRS].all(axis=2)])

    @cached_property
    def _gram(self) -> Gram:
        """For each strain a, and each pair a + b."""
        first = np.hstack([self.places, self.places[:, PAIRS[:, 0]]])[self._assembled]
        second = np.hstack([self.places, self.places[:, PAIRS[:, 1]]])[self._assembled]
        rows = self.strains[first] + sp.diags_array((first != second).astype(float)) @ self.strains[second]
        return Gram(compact(rows), self.mesh.system.pattern, upper=True)


def _projections(segments: Segments, width: int) -> Floats:
    """(g, width, AXIAL_TERMS) the series of each power of ξ on each segment, with 0 elsewhere."""
    spans, which = np.unique(segments.span, axis=0, return_inverse=True)
    low, high = spans.T[:, :, None]
    xi = low + (high - low) * GAUSS_POINTS
    powers = xi[:, None] ** np.arange(width)[:, None] * (GAUSS_WEIGHTS * (high - low))[:, None]
    return np.asarray((powers @ basis(xi, AXIAL_TERMS) / NORMS)[which.ravel()])
