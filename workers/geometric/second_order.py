"""Second-order statics: P-Δ and P-δ, with the axial forces of the deflected structure."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from workers.arrays import Floats, Ints
from workers.geometric.axial import AxialForces
from workers.geometric.equilibrium import Equilibrium
from workers.geometric.settling import Slackness
from workers.geometric.tangent_stiffness import TangentStiffness
from workers.mechanics.functionals import Functionals
from workers.mechanics.response import Response
from workers.mechanics.tangent import CaseTangents
from workers.reanalysis.one_way import OneWayRows


def second_order(
    first: Response, amplification: Floats, leans: Floats | None = None, near: Response | None = None
) -> Response:
    """The response that goes on from a first-order one. Raises `Buckled` beyond a buckling load.

    `amplification` (cases,) is the factor on each case's geometric stiffness: 0 leaves it of first order.
    `leans` (cases, s) are initial slopes of the strands. `near` is the same response with the nodes a hair
    away: its factors serve this one too, and its stability vouches for it.
    """
    known = near.tangent.equilibrium if near and isinstance(near.tangent, SecondOrderTangent) else None
    equilibrium = Equilibrium(first, amplification, known)
    chosen = np.flatnonzero(amplification)
    state = _State(first, equilibrium, chosen, leans)
    slopes = equilibrium.beams.slopes
    energy = np.einsum("cr,cr->c", state.q, state.d)
    slackness = state.slackness()
    change = None
    if slackness and leans is not None:  # A slack frame could also balance upright, and so shed its lean.
        start = np.zeros((len(chosen), slopes.strains.shape[1]))
        change = equilibrium.settle(state.residual, energy, slackness, start, np.zeros(len(chosen), bool))
    if change is None:
        change = equilibrium.solve(state.residual, chosen, energy, slackness if leans is None else None)
    elastic = first.tangent.elastic
    u, d = first.u.copy(), first.d.copy()
    u[chosen] += change
    d[chosen] += state.strains[:, : slopes.row_count] + state.geometric / np.where(
        elastic > 0, elastic, np.inf
    )
    shares = np.broadcast_to(
        first.tangent.effective(np.ones(d.shape[1]), *np.ogrid[: len(d), : d.shape[1]]), d.shape
    )
    if len(state.one_way.rows):
        shares = shares.copy()
        shares[chosen[:, None], state.one_way.rows] = state.is_taut
    shears = state.h
    if len(chosen) < len(u):
        shears = equilibrium.beams.blank(len(u))
        for place, case in enumerate(chosen.tolist()):
            shears[case] = state.h[place]
    axial = equilibrium.axial.plus(d * elastic * shares - first.q)
    if known is None:
        equilibrium.require_stable(chosen, axial)
    if slackness:
        equilibrium.follow(chosen, shares, axial)
    tangent = SecondOrderTangent("second-order effects", elastic, shares, equilibrium, axial, state)
    return replace(first, tangent=tangent, u=u, d=d, shears=shears)


class _State:
    """The `chosen` cases of a response, as their displacements change from the first-order ones."""

    def __init__(self, first: Response, equilibrium: Equilibrium, chosen: Ints, leans: Floats | None) -> None:
        self._beams = equilibrium.beams
        self._elastic = first.tangent.elastic
        self._axial = equilibrium.axial.take(chosen)
        self._amplification = equilibrium.amplification[chosen]
        self.chosen = chosen
        self.one_way = first.mesh.part(OneWayRows)
        both_ways = first.mesh.structure.loads.both_ways[first.loading.cases.cases[chosen]]
        self._sense = np.outer(~both_ways, self.one_way.sense)
        self.q = first.q[chosen]
        self.d = first.d[chosen]
        self._initial = self._beams.first_order(first, chosen)
        if leans is not None:
            self._initial[:, :, 0] += leans[chosen]
        self.h = self._beams.blank(len(chosen))

    def residual(self, change: Floats) -> Floats:
        """The forces that are out of balance after a `change` of u."""
        slopes = self._beams.slopes
        rows = self.one_way.rows
        self.strains = (slopes.strains @ change.T).T
        added = self.strains[:, : slopes.row_count] * self._elastic
        stretched = self.d[:, rows] + self.strains[:, rows]
        self.is_taut = stretched * self._sense >= 0
        added[:, rows] = stretched * self._elastic[rows] * self.is_taut - self.q[:, rows]
        self._forces = axial = self._axial.plus(added).scaled(self._amplification)
        if not change.any():  # An iteration begins, perhaps after one that has diverged.
            self.h[:] = 0
        forces = self._beams.respond(axial, self.strains, self._initial, self.h)
        self.geometric = forces[:, : slopes.row_count].copy("K")
        forces[:, : slopes.row_count] += added
        return np.asarray(np.ascontiguousarray((slopes.transposed @ forces.T).T) * -1)

    def slackness(self) -> Slackness | None:
        """None if the design has no one-way members."""
        present = self._elastic[self.one_way.rows] > 0
        rows = self.one_way.rows[present]
        if not len(rows):
            return None
        roots = self.one_way.sense[present] * np.sqrt(self._elastic[rows])
        return Slackness(
            compatibility=sp.csr_array(sp.diags_array(roots) @ self._beams.slopes.strains[rows]),
            start=self.d[:, rows] * roots,
            counts=np.abs(self._sense[:, 0]),
            stiffness=lambda state: TangentStiffness.of(
                self._beams, self._elastic, self._forces.take(np.array([state]))
            ),
        )

    def slopes(self, case: Ints) -> Floats:
        """(r, s, terms) t in some cases, with the initial leans; 0 in a case of first order."""
        cases, which = np.unique(case, return_inverse=True)
        own = np.minimum(np.searchsorted(self.chosen, cases), len(self.chosen) - 1)
        t = self._initial[own] + self._beams.of(self.strains[own]) + self._beams.within(self.h[own])
        return np.asarray((t * (self.chosen[own] == cases)[:, None, None])[which])


@dataclass(frozen=True, eq=False)
class Adjoints:
    """The adjoint fields of r functionals. They are responses of the beam-columns too."""

    u: Floats  #: (r, n)
    d: Floats  #: (r, rows) elastic deformations
    h: Floats  #: (r, s, terms)
    t: Floats  #: (r, s, terms)
    #: (r, s, terms) the response's own slopes, times the amplification
    primal_t: Floats


@dataclass(frozen=True, eq=False)
class SecondOrderTangent(CaseTangents):
    """The tangent is not symmetric, since the axial forces change with u. `solve` is with its transpose."""

    equilibrium: Equilibrium
    axial: AxialForces  #: of every case
    state: _State

    def solve(self, case: Ints | int, loads: Floats) -> Floats:
        return self.adjoints(Functionals(np.broadcast_to(case, len(loads)), sp.csr_array(loads))).u

    def adjoints(self, functionals: Functionals) -> Adjoints:
        """Weights on q act as initial deformations, and weights on h as initial slopes.

        What a change of N does to h acts as a further initial stretch of each member.
        """
        beams = self.equilibrium.beams
        slopes = beams.slopes
        case = functionals.case
        count = slopes.row_count
        amplification = self.equilibrium.amplification[case]
        axial = self.axial.take(case).scaled(amplification)
        primal_t = self.state.slopes(case) * amplification[:, None, None]
        on_t = np.multiply(primal_t, slopes.norms, out=beams.blank(len(case)))
        weights = np.asfortranarray(self.weights[case])
        loads = functionals.on_u.toarray()
        on_q = np.zeros_like(weights) if functionals.on_q is None else functionals.on_q.toarray(order="F")
        h, t, initial = (beams.blank(len(case)) for _ in range(3))
        if functionals.on_h is not None:
            initial -= functionals.on_h.toarray().reshape(initial.shape) / slopes.norms
        d, bowing = np.empty_like(weights), np.empty_like(weights)

        def residual(u: Floats) -> Floats:
            strains = (slopes.strains @ u.T).T
            d[:] = strains[:, :count]
            strains[:, :count] -= on_q
            if not u.any():
                h[:] = 0
            forces = beams.respond(axial, strains, initial, h, t)
            stretch = np.einsum("rsk,rsk->sr", t, on_t)
            d.T[:] += slopes.stretches @ (stretch[0::2] + stretch[1::2])
            bowing[:] = forces[:, :count]
            forces[:, :count] += d * weights
            return np.ascontiguousarray(loads - (slopes.transposed @ forces.T).T)

        u = self.equilibrium.solve(residual, case, np.zeros(len(case)))
        return Adjoints(u, d + bowing / np.where(weights > 0, weights, np.inf) - on_q, h, t, primal_t)
