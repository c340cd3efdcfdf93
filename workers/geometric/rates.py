"""What the members' own sections add to derivatives, through the bending that axial forces cause."""

from dataclasses import dataclass

import numpy as np

from workers.arrays import Floats, Ints
from workers.complex_step import slope
from workers.geometric.beam_columns import BeamColumns
from workers.geometric.second_order import Adjoints
from workers.mechanics.legendre import PRODUCTS
from workers.mechanics.numbering import incidence
from workers.mechanics.pseudo_loads import SteppedMembers
from workers.mechanics.response import Response


@dataclass(frozen=True, eq=False)
class Bending:
    """r states of the strands of some members."""

    q: Floats  #: (r, k, 2, 2) by member, plane and slot
    h: Floats  #: (r, k, 2, terms)


class StrandRates:
    """The rates of the strands of a sensitivity analysis. Results are (r, P), by pair."""

    def __init__(self, stepped: SteppedMembers, beams: BeamColumns) -> None:
        self._stepped = stepped
        self._beams = beams
        self._slopes = beams.slopes
        self.members, self._of_pair = np.unique(stepped.members, return_inverse=True)
        self._strands = 2 * self.members[:, None] + np.arange(2)
        self._norms = self._slopes.norms[self._strands]
        self._amplitude_rates = slope(stepped.amplitudes * stepped.presence)

    def bending(self, q: Floats, h: Floats) -> Bending:
        """From q (r, rows) and h (r, s, terms)."""
        return Bending(q[:, self._slopes.mesh.strands.rows[self._strands]], h[:, self._strands])

    def of_flexibility(self, a: Bending, b: Bending) -> Floats:
        """The rate of the work that two states do on each other, other than through their slots alone."""
        slopes = self._slopes
        of_slots = slopes.of_slots[self._strands]
        of_a = np.einsum("rkpi,kpit->rkpt", a.q, of_slots)
        of_b = np.einsum("rkpi,kpit->rkpt", b.q, of_slots)
        of_b += (slopes.of_shears[self._strands] @ np.moveaxis(b.h, 0, 3)).transpose(3, 0, 1, 2)
        bending = ((b.h * of_a + a.h * of_b) * self._norms).sum(axis=3)
        shear = -(a.h * b.h * slopes.sheared[self._strands] * self._norms).sum(axis=3)
        return -self._through_compliances(bending, shear)

    def of_axial_loads(self, mix: Floats, a: Floats, b: Floats) -> Floats:
        """The rate of a · G b, for slopes (r, s, terms), as loads along the members change their N."""
        rates = np.zeros((len(a), len(self._of_pair)))
        terms = self._slopes.terms
        basic = self._slopes.basic_axial[:, self._stepped.members] * self._amplitude_rates[:, :, None]
        if basic.any():
            if len(self._slopes.mesh.arms):
                rates += self._of_arms(mix, a, b)
            weighed, b = a[:, self._strands] * self._norms, b[:, self._strands]
            for term, product in enumerate(PRODUCTS[:2, :terms, :terms]):
                work = np.einsum("rkpt,rkpt->rk", weighed, b @ product.T)
                rates += (mix @ basic[:, :, term]) * work[:, self._of_pair]
            # The weight of a tapered member gives further terms.
            place = self._slopes.irregular_place[self._stepped.members]
            pairs = np.flatnonzero(place >= 0)
            rest = self._slopes.basic_irregular[:, place[pairs]] * self._amplitude_rates[:, pairs, None]
            if rest.any():
                own = self._of_pair[pairs]
                work = np.tensordot(
                    weighed[:, own].mT @ b[:, own], PRODUCTS[2:, :terms, :terms], ((2, 3), (1, 2))
                )
                rates[:, pairs] += (np.tensordot(mix, rest, 1) * work).sum(axis=2)
        return rates

    def _of_arms(self, mix: Floats, a: Floats, b: Floats) -> Floats:
        """The same for the members' rigid arms."""
        slopes = self._slopes
        first = len(slopes.mesh.shapes)
        work = (a[:, 2 * first :, 0] * b[:, 2 * first :, 0] * slopes.norms[2 * first :, 0]).reshape(
            len(a), len(slopes.mesh.arms), 2
        )
        of_pairs = incidence(slopes.parent[first:], first)[:, self._stepped.members]
        rates = np.zeros((len(a), len(self._of_pair)))
        for pattern in np.flatnonzero(self._amplitude_rates.any(axis=1)):
            each = work.sum(axis=2) * slopes.basic_axial[pattern, first:, 0] @ of_pairs
            rates += mix[:, pattern, None] * each * self._amplitude_rates[pattern]
        return rates

    def of_response(self, response: Response, case: Ints, adjoints: Adjoints) -> Floats:
        """All that these add to the derivatives of functionals of a second-order response."""
        assert response.shears is not None
        mix = response.loading.cases.mix[case]
        rates = -self.of_axial_loads(mix, adjoints.t, adjoints.primal_t)
        if self._slopes.terms == 1:
            return rates
        adjoint = self.bending(adjoints.d * response.tangent.weights[case], adjoints.h)
        rates += self.of_flexibility(adjoint, self.bending(response.q[case], response.shears[case]))
        # (r, patterns, k, 2) the adjoint's work on the slopes of the basic systems
        weighed = np.moveaxis(adjoint.h * self._norms, 0, 2)
        bending, shear = (
            (weighed @ np.moveaxis(basic[:, self._strands], 0, 3)).transpose(2, 3, 0, 1)
            * mix[:, :, None, None]
            for basic in (self._slopes.basic_bending, self._slopes.basic_shear)
        )
        amplitudes = response.amplitudes[:, self.members, None]
        rates -= self._through_compliances(
            (bending * amplitudes).sum(axis=1), (shear * amplitudes).sum(axis=1)
        )
        per_amplitude = (
            bending * self._beams.bending[self._strands, 0] + shear * self._beams.shear[self._strands, 0]
        )
        changing = np.flatnonzero(self._amplitude_rates.any(axis=1))
        work = per_amplitude[:, changing].sum(axis=3)[:, :, self._of_pair]
        return np.asarray(rates - (work * self._amplitude_rates[changing]).sum(axis=1))

    def _through_compliances(self, bending: Floats, shear: Floats) -> Floats:
        """The rate of sums (r, k, 2) times 1/EI and 1/GAₛ."""
        by_bending, by_shear = map(slope, self._stepped.compliances)
        return np.asarray(
            (bending[:, self._of_pair] * by_bending + shear[:, self._of_pair] * by_shear).sum(axis=2)
        )
