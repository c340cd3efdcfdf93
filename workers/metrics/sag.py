"""Where each beam is furthest from the chord of its span."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from workers.arrays import Floats, Ints
from workers.complex_step import slope
from workers.linalg.polynomials import evaluate, longest
from workers.mechanics.deflected_shape import Bow, DeflectedShape
from workers.mechanics.functionals import Functionals, sparse_rows
from workers.mechanics.response import Response
from workers.mechanics.spans.chords import SpanChords
from workers.sensitivity import Sensitivity


@dataclass(frozen=True, eq=False)
class Gauges:
    """k ways to read a segment's deflection."""

    segment: Ints  #: (k,) a place among the segments that are read
    chords: Ints  #: (k,) 0 for the spans; then their bays and their wholes, if they have any
    matrix: Floats  #: (k, 2, 2) from the movements in the two planes to the vector whose length is read


@dataclass(frozen=True, eq=False)
class Crests:
    """The places of r greatest deflections. Each is stationary, so it can be held in a small change."""

    case: Ints  #: (r,) a place among the cases that are read
    segment: Ints  #: (r,) as in `Gauges`
    chords: Ints
    xi: Floats
    parts: Floats  #: (r, 2, 2) the vector that is read, from each plane's movement (last axis)
    weights: Floats  #: (r, 2) the value per movement in each plane


class Sag:
    """The deflections of some members in some cases of a response, over their spans."""

    def __init__(self, response: Response, cases: Ints, members: Ints, directions: tuple[int, ...]) -> None:
        """With `directions`, the movement counts along each of those global axes in turn."""
        mesh = response.mesh
        self._response = response
        self._cases = cases
        self._shape = shape = mesh.part(DeflectedShape)
        self._segments = np.flatnonzero(np.isin(shape.segments.member, members))
        self._members = shape.segments.member[self._segments]
        spans = mesh.spans(response.variant.design, response.lost)
        self._chords = [
            SpanChords(each, mesh.span_finder.across, mesh.strands.lengths)
            for each in (spans, spans.bays, spans.wholes)
            if each
        ]
        self._gauges = gauges = self._find_gauges(directions)
        self._bows = shape.bows(response, cases, self._segments)
        own = shape.deflections(response, cases, self._segments, self._bows)
        rotations = shape.chord_rotations(response, cases)
        lines = np.stack([chords.lines(rotations) for chords in self._chords], axis=1)
        self._movements = own[:, gauges.segment]
        self._movements[..., :2] += lines[:, gauges.chords, self._members[gauges.segment]]
        low, high = shape.segments.span[self._segments[gauges.segment]].T
        self._peaks, self._xi = longest(gauges.matrix @ self._movements, low, high)
        self._firsts = np.searchsorted(self._members[gauges.segment], members)
        #: (cases, members) the greatest deflection over the span
        self.ratios = np.maximum.reduceat(self._peaks, self._firsts, axis=1)

    def crests(self, case: Ints, item: Ints) -> Crests:
        """Those of some entries of `ratios`."""
        counts = np.diff(self._firsts, append=self._peaks.shape[1])[item]
        own = self._firsts[item, None] + np.minimum(np.arange(counts.max(initial=1)), counts[:, None] - 1)
        gauge = own[np.arange(len(item)), self._peaks[case[:, None], own].argmax(axis=1)]
        xi = self._xi[case, gauge]
        matrix = self._gauges.matrix[gauge]
        parts = matrix * evaluate(self._movements[case, gauge], xi[:, None])[:, None]
        value = self.ratios[case, item]
        units = parts.sum(axis=2) / np.where(value > 0, value, np.inf)[:, None]
        weights = np.einsum("rv,rvp->rp", units, matrix)
        return Crests(case, self._gauges.segment[gauge], self._gauges.chords[gauge], xi, parts, weights)

    def functionals(self, crests: Crests) -> Functionals:
        """The values at `crests`, as far as they are linear in the response."""
        response = self._response
        strands = response.mesh.strands
        members = self._members[crests.segment]
        own = 2 * members[:, None] + np.arange(2)
        compliances = strands.compliances(members, response.properties[members])
        bending, shear = (crests.weights[..., None] * each[..., None] for each in compliances)
        xi = crests.xi[:, None, None]
        segments = self._segments[crests.segment]

        def weighed(bow: Bow) -> Floats:
            return bending * evaluate(bow.bending[segments], xi) + shear * evaluate(bow.shear[segments], xi)

        on_q = sparse_rows(strands.rows[own], weighed(self._shape.of_slots), response.d.shape[1])
        on_h = None if response.shears is None else response.on_shears(own, weighed(self._shape.of_shears))
        on_chords = sp.csr_array((len(members), len(strands.lengths)))
        for number, chords in enumerate(self._chords):
            place, other, weights = chords.weights(own.ravel(), crests.xi.repeat(2))
            weights *= (crests.weights * (crests.chords == number)[:, None]).ravel()[place]
            on_chords += sp.csr_array((weights, (place // 2, other)), shape=on_chords.shape)
        return response.functionals(self._cases[crests.case], self._shape.on_chords(on_chords), on_q, on_h)

    def own_rates(self, sensitivity: Sensitivity, crests: Crests) -> tuple[Ints, Ints, Floats]:
        """What a member's section does at a fixed response: places among the crests, pairs, and rates."""
        at, pair = sensitivity.pairs_of(self._members[crests.segment])
        case, segment, xi = crests.case[at], crests.segment[at], crests.xi[at]
        mix = self._response.loading.cases.mix[self._cases[case]]
        loads = mix * slope(sensitivity.amplitudes[:, pair] * sensitivity.presence[pair]).T
        bows = self._bows.bending, self._bows.shear
        basics = self._shape.basic.bending, self._shape.basic.shear
        rates = np.zeros((len(at), 2))
        for compliance, bow, basic in zip(sensitivity.compliances, bows, basics, strict=True):
            of_patterns = evaluate(basic[self._segments[segment]], xi[:, None, None])
            rates += slope(compliance[pair]) * evaluate(bow[case, segment], xi[:, None])
            rates += compliance[pair].real * np.einsum("rp,rpa->ra", loads, of_patterns)
        return at, pair, (rates * crests.weights[at]).sum(axis=1)

    def _find_gauges(self, directions: tuple[int, ...]) -> Gauges:
        """A vector where both planes share a span, and else each plane alone. They rise by segment."""
        mesh = self._response.mesh
        members = self._members
        counts = mesh.strands.bends.reshape(-1, 2)[members] & self._response.present[members, None]
        matrices = []
        for chords in self._chords:
            scales = counts / chords.reference.reshape(-1, 2)[members]
            if directions:
                shares = [scales * mesh.span_finder.across[members, :, axis] for axis in directions]
                matrices.append(np.stack(shares, axis=1)[:, :, None] * np.array([[1.0], [0.0]]))
            else:
                together = np.column_stack([np.ones(len(members)), chords.is_shared[members]])
                kept = np.stack([together, 1 - together], axis=1)
                matrices.append((kept * scales[:, None])[..., None] * np.eye(2))
        every = np.stack(matrices, axis=1)
        used = np.asarray(every.any(axis=(3, 4)))
        used[:, 0, 0] = True
        for number, chords in enumerate(self._chords[1:], 1):
            differs = chords.reference != self._chords[0].reference
            used[:, number] &= differs.reshape(-1, 2)[members].any(axis=1)[:, None]
        segments, numbers, _ = np.nonzero(used)
        return Gauges(segments, numbers, every[used])
