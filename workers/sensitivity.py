"""Exact derivatives of a design's response.

A member's stiffness, loads and mass are short functions of its section, and are differentiated by the
complex step, which has no truncation or cancellation error (Martins, Sturdza and Alonso, "The
complex-step derivative approximation"). The structure is differentiated analytically:

    δq = δC d − C δe₀,    K δu = δf − Aᵀ δq,    and the forces change by C A δu + δq.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from workers.analysis import Analysis
from workers.arrays import Floats, Ints, Numbers, Sparse
from workers.mechanics.loading import LoadedMembers
from workers.mechanics.modes import Elasticity
from workers.mechanics.response import Response
from workers.reanalysis.solver import BLOCK

STEP = 1e-40


def slope(stepped: Numbers) -> Floats:
    """The derivative of something computed from stepped values."""
    return np.asarray(np.imag(stepped) / STEP)


@dataclass(frozen=True, eq=False)
class Directions:
    """`count` ways to change a design, as P pairs of a direction and a member that it changes."""

    count: int
    direction: Ints  #: (P,)
    place: Ints  #: (P,) the member's place in the scope
    properties: Floats  #: (P, 9) the rate of change of its section
    presence: Floats  #: (P,) and of the factor, 0 or 1, on its stiffness, mass and loads


class Sensitivity:
    """What the metrics' gradients share, for one design and some directions."""

    def __init__(self, analysis: Analysis, directions: Directions) -> None:
        self.analysis, self.directions, self.count = analysis, directions, directions.count
        self.mesh, design, place = analysis.bench.mesh, analysis.design, directions.place
        #: (P,) members, with their stepped sections (P, 9) and presence (P,), and rows (P, slots)
        self.members = self.mesh.scope.members[place]
        self.properties = design.properties[place] + 1j * STEP * np.nan_to_num(directions.properties)
        self.presence = design.present[place] + 1j * STEP * directions.presence
        self.rows = self.mesh.slot_rows[self.members]
        pairs = np.arange(len(place))
        #: (P, count) sums over the pairs of each direction
        self.by_direction = sp.csr_array(
            (np.ones(len(pairs)), directions.direction, np.arange(len(pairs) + 1)),
            shape=(len(pairs), self.count),
        )

    @cached_property
    def stiffness(self) -> Numbers:
        """(P, slots) stepped c."""
        elasticity = Elasticity.of(self.mesh.structure, self.mesh.shapes, self.members)
        return elasticity.stiffness(self.properties) * self.presence[:, None]

    @cached_property
    def loaded(self) -> LoadedMembers:
        return LoadedMembers(self.mesh, self.analysis.bench.cases.mix, self.members)

    @cached_property
    def deformations(self) -> Numbers:
        """(cases, P, slots) stepped e₀ of the member loads."""
        return self.loaded.deformations(self.properties)

    @cached_property
    def forces(self) -> Floats:
        """(cases, P, 2, 6) δf"""
        return self.loaded.forces(slope(self.loaded.amplitudes(self.properties) * self.presence))

    def on_rows(self, values: Floats) -> Sparse:
        """Values (P, slots) as (count, rows)."""
        pair, slot = np.nonzero(self.rows >= 0)
        places = self.directions.direction[pair], self.rows[pair, slot]
        return sp.csr_array((values[pair, slot], places), shape=(self.count, len(self.mesh.system.stiffness)))

    def of_linear(
        self,
        response: Response,
        solve: Callable[[Floats], Floats],
        case: Ints,
        on_u: Sparse,
        on_q: Sparse | None,
    ) -> Floats:
        """(r, count): the derivatives of r sums on_u · u + on_q · q, each in its `case`.

        `on_u` (r, n) includes what `on_q` (r, rows) sees of u. Each case is solved for the fewer of its
        sums (the adjoint method) and the directions (the direct method).
        """
        gradient, system = np.empty((len(case), self.count)), self.mesh.system
        there = self.members != response.lost
        step = max(1, BLOCK // max(system.size, 1))
        for one in np.unique(case).tolist():
            at = np.flatnonzero(case == one)
            unbalanced = slope(self.stiffness) * response.d[one, self.rows]
            loaded = response.loading.cases.mix[one].any()
            if loaded:
                unbalanced -= self.stiffness.real * slope(self.deformations[one])
            change = self.on_rows(unbalanced * there[:, None])
            pseudo = -(change @ system.rows)
            if loaded:
                nodal = self.mesh.nodal_rows(self.members, self.forces[one] * there[:, None, None])
                pseudo += self.by_direction.T @ nodal @ self.mesh.placement
            sums = on_u[at]
            few, many = (sums, pseudo) if len(at) <= self.count else (pseudo, sums)
            blocks = [many @ solve(few[k : k + step].toarray()).T for k in range(0, few.shape[0], step)]
            gradient[at] = np.hstack(blocks).T if few is sums else np.hstack(blocks)
            if on_q is not None:
                gradient[at] += (on_q[at] @ change.T).toarray()
        return gradient
