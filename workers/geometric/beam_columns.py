"""A design's members as beam-columns, and its tangent stiffness K + K_G."""

import numpy as np

from workers.arrays import Floats, Ints
from workers.errors import NotPositiveDefinite
from workers.geometric.axial import AxialForces
from workers.geometric.condensation import solve_strands
from workers.geometric.slopes import Slopes
from workers.linalg.products import times
from workers.linalg.supernodal import Factor
from workers.mechanics.response import Response

#: The gain that takes the strands' own solution to rounding.
EXACT = 1e-15

_NOTHING = np.empty((0, 0, 0))


class BeamColumns:
    """The slopes of each strand, t = t₀ + T·strains + S h, with its ends held by its slots."""

    def __init__(self, response: Response) -> None:
        mesh = response.mesh
        self.slopes = slopes = mesh.part(Slopes)
        self.held = mesh.system.held(response.variant.stiffness)
        members = np.arange(len(response.present))
        bending, shear = mesh.strands.compliances(members, response.properties)
        #: (s, 1) 1/EI and 1/GAₛ; 0 for a member that is absent
        self.bending = slopes.padded((bending * response.present[:, None]).reshape(-1, 1))
        self.shear = slopes.padded((shear * response.present[:, None]).reshape(-1, 1))
        rows = slopes.rows
        stiffness = response.tangent.weights_at(np.zeros_like(rows), rows) * (rows >= 0)
        per_force = slopes.of_slots * self.bending[:, :, None]
        #: (s, 3, terms) T
        self.of_strains = np.zeros((len(rows), 3, slopes.terms))
        self.of_strains[:, 0, 0] = np.append(
            response.present, response.present[mesh.arms.member] | (mesh.arms.share == 0)
        ).repeat(2)
        self.of_strains[:, 1:] = per_force * stiffness[:, :, None]
        #: (s, terms, terms) S. It is symmetric in `Slopes.norms`, and never positive.
        self.flexibility = slopes.of_shears * self.bending[:, :, None]
        self.flexibility += self.of_strains[:, 1:].mT @ (per_force * slopes.norms[:, None])
        diagonal = np.einsum("skk->sk", self.flexibility)
        diagonal -= self.shear * slopes.sheared
        #: (s,) at least 1/N at which the strand buckles between its nodes
        self.radius = np.sqrt(np.abs(np.einsum("skj,sjk->s", self.flexibility, self.flexibility)))

    def first_order(self, response: Response, cases: Ints) -> Floats:
        """(cases, s, terms) the slopes of a first-order response."""
        slopes = self.slopes
        loads = response.loading.cases
        chords = (
            times(slopes.strains, response.u[cases])[:, slopes.row_count :]
            + slopes.settled_chords(loads)[cases]
        )
        t = self.of(np.hstack([response.d[cases], chords]))
        basic = slopes.basic_bending * self.bending + slopes.basic_shear * self.shear
        t += np.tensordot(loads.mix[cases], basic * response.amplitudes[:, slopes.parent.repeat(2), None], 1)
        if (curvatures := slopes.mesh.strands.curvatures(loads.factors[cases])).any():
            t += slopes.padded(curvatures[:, :, None] * slopes.of_curvatures[:, :, 0], axis=1)
        return t

    def of(self, strains: Floats) -> Floats:
        """T·strains, as (states, s, terms)."""
        own = strains[:, self.slopes.places].swapaxes(0, 1)
        return np.ascontiguousarray((own @ self.of_strains).swapaxes(0, 1))

    def within(self, h: Floats) -> Floats:
        """S h"""
        return np.ascontiguousarray((h.swapaxes(0, 1) @ self.flexibility.mT).swapaxes(0, 1))

    def work(self, h: Floats) -> Floats:
        """(states, strains) the forces with which geometric shears h act on the strains."""
        each = (h * self.slopes.norms).swapaxes(0, 1) @ self.of_strains.mT
        count = self.slopes.strains.shape[0]
        return np.array(
            [np.bincount(self.slopes.places.ravel(), own.ravel(), count) for own in each.swapaxes(0, 1)]
        )

    def respond(
        self,
        axial: AxialForces,
        strains: Floats,
        h: Floats,
        *,
        initial: Floats = _NOTHING,
        source: Floats = _NOTHING,
        t: Floats = _NOTHING,
        gain: float = EXACT,
    ) -> Floats:
        """Bring h nearer to G t + `source` by the factor `gain`, and fill t if it is given.

        Gives the `work` of G t.
        """
        slopes = self.slopes
        forces = np.zeros(strains.shape)
        if slopes.terms == 1:  # Bars have nothing between their nodes.
            rotations = strains[:, slopes.row_count :, None] + (initial if len(initial) else 0)
            h[:] = axial.mean.repeat(2, axis=1)[:, :, None] * rotations
            forces[:, slopes.row_count :] = (h * slopes.norms)[:, :, 0]
            h += source if len(source) else 0
            if len(t):
                t[:] = rotations
            return forces
        own = self.of_strains, self.flexibility, self.radius, slopes.norms, slopes.places
        along = axial.mean, axial.rise, slopes.irregular_place, axial.irregular_matrices()
        solve_strands(*own, *along, strains, initial, source, gain, h, t, forces)
        return forces

    def factorise(self, weights: Floats, axial: AxialForces) -> Factor | None:
        """K + K_G of one state whose C is `weights`. None if the structure has buckled by then."""
        if self._buckles_within(axial):
            return None
        system = self.slopes.mesh.system
        try:
            geometric = self.slopes.assemble(self._blocks(axial))
            return system.factoriser.factorise(system.assemble(weights, self.held, geometric))
        except NotPositiveDefinite:
            return None

    def solve(self, factor: Factor, loads: Floats) -> Floats:
        """(K + K_G)⁻¹ on loads (r, n)."""
        loads = loads.copy()
        loads[:, self.held] = 0
        return factor.solve(loads)

    def _blocks(self, axial: AxialForces) -> Floats:
        """(s, 3, 3) K_G on each strand's strains."""
        unit = np.ascontiguousarray(self.of_strains.swapaxes(0, 1))
        h = np.zeros(unit.shape)
        self.respond(axial, np.zeros((3, self.slopes.strains.shape[0])), h, initial=unit)
        return np.asarray((self.of_strains * self.slopes.norms[:, None]) @ h.transpose(1, 2, 0))

    def _buckles_within(self, axial: AxialForces) -> bool:
        """Whether a member has buckled with its nodes held, which the condensed matrix would not show."""
        doubtful = np.flatnonzero(-axial.least()[0].repeat(2) * self.radius >= 1)
        if not len(doubtful):
            return False
        return bool(np.linalg.eigvals(axial.matrices(doubtful) @ self.flexibility[doubtful]).real.max() >= 1)
