"""A design's members as beam-columns."""

import numpy as np

from workers.arrays import Floats, Ints
from workers.geometric.axial import AxialForces
from workers.geometric.condensation import each_times, substitute
from workers.geometric.slopes import Slopes
from workers.linalg.products import times
from workers.mechanics.drivers import NEGLIGIBLE
from workers.mechanics.response import Response

#: What the strands' own solution gains in one step of an iteration. It is more than the step itself does.
GAIN = 4e-3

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
        self.of_strains[_swinging(response), 0, 0] = 0
        self.of_strains[:, 1:] = per_force * stiffness[:, :, None]
        #: (s, 3, terms) the forces on those strains, per h
        self.on_shears = self.of_strains * slopes.norms[:, None]
        #: (s, terms, terms) S. It is symmetric in `Slopes.norms`, and never positive.
        self.flexibility = slopes.of_shears * self.bending[:, :, None]
        self.flexibility += self.of_strains[:, 1:].mT @ (per_force * slopes.norms[:, None])
        diagonal = np.einsum("skk->sk", self.flexibility)
        diagonal -= self.shear * slopes.sheared
        #: (s,) at least 1/N at which the strand buckles between its nodes
        self.radius = np.sqrt(np.abs(np.einsum("skj,sjk->s", self.flexibility, self.flexibility)))

    def first_order(self, response: Response, cases: Ints) -> Floats:
        """(cases, s, terms) the slopes of a first-order response, laid out as `blank` is."""
        slopes = self.slopes
        loads = response.loading.cases
        basic = slopes.basic_bending * self.bending + slopes.basic_shear * self.shear
        basic *= response.amplitudes[:, slopes.parent.repeat(2), None]
        t = np.tensordot(basic, loads.mix[cases], (0, 1))
        chords = times(slopes.free_chords, response.u[cases]) + slopes.settled_chords(loads)[cases]
        t += self.of_strains.mT @ np.vstack([response.d[cases].T, chords.T])[slopes.places]
        if (curvatures := slopes.mesh.strands.curvatures(loads.factors[cases])).any():
            t[: curvatures.shape[1]] += slopes.of_curvatures[:, :, :1] * curvatures.T[:, None]
        return np.moveaxis(t, 2, 0)

    def blank(self, count: int) -> Floats:
        """Zeros (count, s, terms), with the states side by side in memory, as `respond` needs them."""
        return np.moveaxis(np.zeros((*self.slopes.norms.shape, count)), 2, 0)

    def of(self, strains: Floats) -> Floats:
        """T·strains, as (states, s, terms)."""
        return np.asarray(np.einsum("rsa,sak->rsk", strains[:, self.slopes.places], self.of_strains))

    def within(self, h: Floats) -> Floats:
        """S h"""
        return products(self.flexibility, h)

    def work(self, h: Floats) -> Floats:
        """(states, strains) the forces with which geometric shears h act on the strains."""
        places = self.slopes.places.ravel()
        count = self.slopes.strains.shape[0]
        return np.array([np.bincount(places, own.ravel(), count) for own in products(self.on_shears, h)])

    def respond(
        self, axial: AxialForces, strains: Floats, initial: Floats, h: Floats, t: Floats | None = None
    ) -> Floats:
        """Bring h nearer to G t by the factor `GAIN`, and fill t if it is given. Gives the `work` of h.

        `initial` is t₀. It, h and t are laid out as `blank` is.
        """
        slopes = self.slopes
        forces = np.zeros(strains.shape[::-1])
        if slopes.terms == 1:  # Bars have nothing between their nodes.
            rotations = strains[:, slopes.row_count :, None] + initial
            h[:] = axial.mean.repeat(2, axis=1)[:, :, None] * rotations
            forces[slopes.row_count :] = (h * slopes.norms)[:, :, 0].T
            if t is not None:
                t[:] = rotations
            return forces.T
        own = self.of_strains, self.flexibility, self.radius, slopes.norms, slopes.places
        mean, rise, strains = (np.ascontiguousarray(each.T) for each in (axial.mean, axial.rise, strains))
        along = mean, rise, slopes.irregular_place, axial.irregular_matrices()
        initial, h = np.moveaxis(initial, 0, 2), np.moveaxis(h, 0, 2)
        substitute(
            *own, *along, strains, initial, GAIN, h, _NOTHING if t is None else np.moveaxis(t, 0, 2), forces
        )
        return forces.T


def _swinging(response: Response) -> Ints:
    """The strands that hang loose. They are held, but in truth they stay in line with their load."""
    mesh = response.mesh
    swings = mesh.idle_movements(response.variant.design, response.lost).swings
    if not swings.shape[0]:
        return np.empty(0, np.int64)
    return np.flatnonzero(abs(mesh.chords @ swings.T).sum(axis=1) * mesh.strands.lengths > NEGLIGIBLE)


def products(matrices: Floats, vectors: Floats) -> Floats:
    """Each strand's matrix (s, a, terms) times its vectors (r, s, terms), as (r, s, a)."""
    if matrices.shape[2] == 1:
        return vectors * matrices[:, :, 0]
    return each_times(matrices, np.ascontiguousarray(vectors))
