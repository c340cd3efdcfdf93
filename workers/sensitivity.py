"""Exact derivatives of a design's response.

A member's stiffness, loads and mass are short functions of its section, and are differentiated by the
complex step, which has no truncation or cancellation error (Martins, Sturdza and Alonso, "The
complex-step derivative approximation"). The structure is differentiated analytically:

    δq = δC d − C δe₀,    K δu = δf − Aᵀ δq,    and the forces change by C A δu + δq.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
import scipy.sparse as sp

from workers.analysis import Analysis
from workers.arrays import Floats, Ints, Numbers, Sparse
from workers.linalg.products import times
from workers.mechanics.loading import LoadedMembers
from workers.mechanics.modes import Elasticity
from workers.mechanics.response import Response
from workers.reanalysis.solver import BLOCK

STEP = 1e-40
#: K⁻¹ on each row of (r, n).
Solve: TypeAlias = Callable[[Floats], Floats]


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
        self._pseudo: dict[int, tuple[Sparse, Sparse]] = {}
        self._moved: dict[tuple[int, int], Floats] = {}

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
        pair, slot, starts = self._entries
        shape = self.count, len(self.mesh.system.stiffness)
        return sp.csr_array((values[pair, slot], self.rows[pair, slot], starts), shape=shape)

    def of_linear(
        self, response: Response, solve: Solve, case: Ints, on_u: Sparse, on_q: Sparse | None
    ) -> Floats:
        """(r, count): the derivatives of r sums on_u · u + on_q · q, each in its `case`.

        `on_u` (r, n) includes what `on_q` (r, rows) sees of u. Each case is solved for the fewer of its
        sums (the adjoint method) and the directions (the direct method, which all metrics then share).
        """
        gradient, size = np.empty((len(case), self.count)), self.mesh.system.size
        step = max(1, BLOCK // max(size, 1))
        for one in np.unique(case).tolist():
            at = np.flatnonzero(case == one)
            sums, forces = (
                (on_u, on_q) if len(at) == len(case) else (on_u[at], None if on_q is None else on_q[at])
            )
            change, pseudo = self._pseudo_loads(response, one)
            key = response.lost, one
            if key not in self._moved and len(at) >= self.count <= step:
                self._moved[key] = solve(pseudo.toarray())
            if key in self._moved:
                gradient[at] = times(sums, self._moved[key]).T
            else:
                few, many = (sums, pseudo) if len(at) < self.count else (pseudo, sums)
                blocks = (
                    [few]
                    if few.shape[0] <= step
                    else (few[k : k + step] for k in range(0, few.shape[0], step))
                )
                products = np.vstack([times(many, solve(block.toarray())) for block in blocks])
                gradient[at] = products if few is sums else products.T
            if forces is not None:
                gradient[at] += (forces @ change.T).toarray()
        if response.lost >= 0:  # Each loss is asked about once.
            self._moved = {key: moved for key, moved in self._moved.items() if key[0] < 0}
        return gradient

    @cached_property
    def _entries(self) -> tuple[Ints, Ints, Ints]:
        """The pair and slot of each row, by direction, and where each direction's begin."""
        order = np.argsort(self.directions.direction, kind="stable")
        at, slot = np.nonzero(self.rows[order] >= 0)
        return (
            order[at],
            slot,
            np.searchsorted(self.directions.direction[order[at]], np.arange(self.count + 1)),
        )

    def _pseudo_loads(self, response: Response, case: int) -> tuple[Sparse, Sparse]:
        """δq (count, rows) and δf − Aᵀδq (count, n)."""
        if response.lost < 0 and case in self._pseudo:
            return self._pseudo[case]
        there, loaded = self.members != response.lost, response.loading.cases.mix[case].any()
        unbalanced = slope(self.stiffness) * response.d[case, self.rows]
        if loaded:
            unbalanced -= self.stiffness.real * slope(self.deformations[case])
        change = self.on_rows(unbalanced * there[:, None])
        pseudo = -(change @ self.mesh.system.rows)
        if loaded:
            nodal = self.mesh.nodal_rows(self.members, self.forces[case] * there[:, None, None])
            pseudo = pseudo + self.by_direction.T.tocsr() @ nodal @ self.mesh.placement
        if response.lost < 0:
            self._pseudo[case] = change, pseudo
        return change, pseudo
