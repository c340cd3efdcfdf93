"""The internal forces anywhere along members, in any response.

Places are segments of `SpanLoads.segments` and a ξ on the member. The six *forces* are N, Vy, Vz, T, My and
Mz. N is positive in tension, and a moment where it curves the member towards its +z (My) or +y (Mz), so that
Vz = dMy/dx and Vy = dMz/dx. A truss member has the moments of a simple span, which its stiffness ignores.
"""

from functools import cached_property

import numpy as np

from workers.arrays import Flags, Floats, Ints, Sparse
from workers.inner_kernels import outer_kernel
from workers.linalg.polynomials import cubic_remainders
from workers.mechanics.functionals import Functionals, sparse_rows
from workers.mechanics.legendre import TERMS
from workers.mechanics.mesh import Mesh
from workers.mechanics.response import Response

N, VY, VZ, T, MY, MZ = range(6)

#: The *channel* (N, T, My or Mz) that each slot adds to, and that gives each force.
_SLOT_CHANNELS = np.array([0, 1, 2, 2, 3, 3])
_FORCE_CHANNELS = np.array([0, 3, 2, 1, 2, 3])
_IS_SHEAR = np.isin(np.arange(6), (VY, VZ))


class Diagrams:
    """The forces on each segment as cubics in ξ. `mesh.part(Diagrams)` gives a mesh's own."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh = mesh
        self.segments = mesh.span_loads.segments
        shapes = mesh.shapes
        #: (m, slots, 4, 4) the cubic in each channel, per force of each slot
        self._of_slots = np.zeros((*shapes.shape[:2], 4, 4))
        for slot in range(shapes.shape[1]):
            s, a = shapes[:, slot].T
            self._of_slots[:, slot, _SLOT_CHANNELS[slot], :2] = np.column_stack([s - a, 2 * a])

    def segment_at(self, member: Ints, xi: Floats) -> Ints:
        """The segment of each member that holds ξ; at a point load, the one after it."""
        starts = 2 * self.segments.member + self.segments.span[:, 0]
        return np.searchsorted(starts, 2 * member + np.clip(xi, 0, 1), side="right") - 1

    def cubics(self, response: Response, cases: Ints, segments: Ints) -> Floats:
        """(cases, g, 4, 4): N, T, My and Mz by power of ξ, on every one of `segments` in every case."""
        members = self.segments.member[segments]
        mesh = self._mesh
        mix = np.ascontiguousarray(response.loading.cases.mix[cases])
        amplitudes = np.ascontiguousarray(response.amplitudes.T[members])
        cubics = np.zeros((len(cases), len(segments), 4, 4))
        loads = mix, amplitudes, self.segments.channels
        slots = np.ascontiguousarray(response.q[cases].T), mesh.slot_rows, mesh.shapes
        _add_cubics(np.array(segments), members, response.present, *loads, *slots, cubics)
        if response.shears is not None:
            geometric = self.geometric_cubics(response.shears[cases], segments).transpose(2, 0, 1, 3)
            cubics[:, :, 2:] += geometric * response.present[members, None, None]
        return cubics

    def geometric_cubics(self, shears: Floats, segments: Ints) -> Floats:
        """(g, 2, states, 4): the P-δ moments of geometric `shears` (states, 2m, terms), by power of ξ."""
        own = shears[:, self._strands(segments)].transpose(1, 2, 0, 3)
        return np.ascontiguousarray(own @ self.of_shears[segments])

    def geometric_cubics_at(self, shears: Floats, case: Ints, segment: Ints) -> Floats:
        """(..., 2, 4) the same, for pairs of a case and a segment."""
        own = shears[case[..., None], self._strands(segment)]
        return np.asarray(np.einsum("...ak,...akp->...ap", own, self.of_shears[segment]))

    def forces(self, response: Response, case: Ints, segment: Ints, xi: Floats) -> Floats:
        """(..., 6) at places and in cases that broadcast against each other."""
        case, segment, xi = np.broadcast_arrays(case, segment, xi)
        member = self.segments.member[segment]
        is_weight = self._mesh.span_loads.is_weight
        cubics = self._basic(response, case, segment, ~is_weight)
        if is_weight.any():
            cubics += (
                self._basic(response, case, segment, is_weight) * response.amplitudes[-1, member, None, None]
            )
        q = response.q[case[..., None], self._mesh.slot_rows[member]]
        cubics += np.einsum("...s,...scp->...cp", q, self._of_slots[member])
        if response.shears is not None:
            cubics[..., 2:, :] += self.geometric_cubics_at(response.shears, case, segment)
        return self.evaluate(cubics, segment, xi) * response.present[member, None]

    def weight_forces(self, response: Response, case: Ints, segment: Ints, xi: Floats) -> Floats:
        """(..., 6) the part of `forces` that a weight of 1 per length gives the member's basic system."""
        case, segment, xi = np.broadcast_arrays(case, segment, xi)
        return self.evaluate(
            self._basic(response, case, segment, self._mesh.span_loads.is_weight), segment, xi
        )

    def evaluate(self, cubics: Floats, segment: Ints, xi: Floats) -> Floats:
        """The forces (..., 6) that `cubics` (..., 4, 4) give at ξ."""
        return np.asarray((cubics[..., _FORCE_CHANNELS, :] * self._powers(segment, xi)).sum(axis=-1))

    def functionals(
        self, response: Response, case: Ints, segment: Ints, xi: Floats, weights: Floats
    ) -> Functionals:
        """r sums, each in its `case` (r,), of the forces at places (r, k) times `weights` (r, k, 6).

        They leave out the basic systems, which the response does not move: see `weight_forces`.
        """
        member = self.segments.member[segment]
        on_forces = self._powers(segment, xi) * (weights * response.present[member, None])[..., None]
        on_cubics = np.einsum("fc,rkfp->rkcp", np.eye(4)[_FORCE_CHANNELS], on_forces)
        on_slots = np.einsum("rkcp,rkscp->rks", on_cubics, self._of_slots[member])
        on_q = sparse_rows(self._mesh.slot_rows[member], on_slots, response.d.shape[1])
        if response.shears is None:
            return response.functionals(case, on_q=on_q)
        on_h = self.on_shears(response, segment, on_cubics[:, :, 2:])
        return response.functionals(case, on_q=on_q, on_h=on_h)

    def on_shears(self, response: Response, segment: Ints, weights: Floats) -> Sparse:
        """`Functionals.on_h`, from `weights` (r, ..., 2, 4) on the cubics of My and Mz."""
        on_terms = np.einsum("...ap,...atp->...at", weights, self.of_shears[segment])
        return response.on_shears(self._strands(segment), on_terms)

    @cached_property
    def of_shears(self) -> Floats:
        """(g, 2, terms, 4) the cubic, within 0.3 %, of the moment of each term of the geometric shear."""
        strands = self._mesh.strands
        remainders = cubic_remainders(self.segments.span, TERMS + 1)
        moments = strands.geometric_moments(self._strands(np.arange(len(remainders))).ravel())
        return np.asarray(
            moments.reshape(-1, 2, TERMS, TERMS + 1)[:, :, : strands.terms] @ remainders[:, None]
        )

    def _strands(self, segment: Ints) -> Ints:
        return np.asarray(2 * self.segments.member[segment][..., None] + np.arange(2))

    def _basic(self, response: Response, case: Ints, segment: Ints, patterns: Flags) -> Floats:
        mix = (response.loading.cases.mix * patterns)[case]
        return np.asarray(np.einsum("...p,...pcq->...cq", mix, self.segments.channels[segment]))

    def _powers(self, segment: Ints, xi: Floats) -> Floats:
        """(..., 6, 4) what each force takes of its channel's coefficients."""
        powers = np.asarray(xi)[..., None] ** np.arange(4)
        lengths = self._mesh.structure.lengths[self.segments.member[segment]]
        slopes = np.roll(powers, 1, axis=-1) * np.arange(4) / lengths[..., None]
        return np.where(_IS_SHEAR[:, None], slopes[..., None, :], powers[..., None, :])


@outer_kernel
def _add_cubics(
    segments: Ints,
    members: Ints,
    present: Flags,
    mix: Floats,
    amplitudes: Floats,
    channels: Floats,
    q: Floats,
    slot_rows: Ints,
    shapes: Floats,
    out: Floats,
) -> None:
    """Add the basic systems and the slots' forces `q` (rows, cases) to `out`. Most coefficients are 0."""
    for i in range(len(segments)):
        member = members[i]
        if not present[member]:
            continue
        for pattern in range(mix.shape[1]):
            for channel in range(4):
                for power in range(4):
                    size = channels[segments[i], pattern, channel, power] * amplitudes[i, pattern]
                    for case in range(len(out) if size != 0 else 0):
                        out[case, i, channel, power] += mix[case, pattern] * size
        for slot in range(slot_rows.shape[1]):
            row = slot_rows[member, slot]
            channel = slot if slot < 2 else 1 + slot // 2
            s, a = shapes[member, slot, 0], shapes[member, slot, 1]
            for case in range(len(out) if row >= 0 else 0):
                out[case, i, channel, 0] += q[row, case] * (s - a)
                out[case, i, channel, 1] += q[row, case] * 2 * a
