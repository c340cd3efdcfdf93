"""The linear response to the loss of one member or support, with no factorisation.

The freed rows open by gaps t until they carry nothing. With F their forces before, g the loads that leave
with a member, and z, p, s and S as in `blocks.py`,

    S t = F − p K⁻¹ g,    Δu = K⁻¹ (pᵀt − g) + sᵀt.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from workers.arrays import Flags, Floats, Ints, Sparse
from workers.linalg.products import compact, times
from workers.mechanics.response import Response
from workers.mechanics.tangent import LinearTangent
from workers.robustness import redundancy
from workers.robustness.blocks import LossBlocks
from workers.structure import Property


@dataclass(frozen=True, eq=False)
class Release:
    """What some losses do to the intact structure: Δu = K⁻¹ `loads` + `shifts`, each (s, n)."""

    loads: Sparse
    shifts: Sparse | None


class Losses:
    """The responses to k losses. A *state* is a place among them and a case of the intact response."""

    def __init__(self, blocks: LossBlocks, intact: Response, *, loads_stay: bool = False) -> None:
        """If `loads_stay`, a member leaves its applied loads on its end nodes, and takes only its weight."""
        intact.require_linear("the update for the loss of a member")
        self.blocks = blocks
        self.intact = intact
        self._solver = blocks.solver
        #: (cases, patterns) what leaves with a member
        self._mix = intact.loading.cases.mix * (blocks.mesh.span_loads.is_weight | (not loads_stay))

    def gaps(self, places: Ints, refined: Flags) -> Floats:
        """t (len(places), slots, cases) of some losses. Those that are `refined` get full precision."""
        blocks, intact = self.blocks, self.intact
        forces = blocks.forces(places, intact.q, intact.loading.forces if blocks.is_support.any() else None)
        if self._own_loads is not None:
            forces -= self._forces_of_own_loads(self._own_loads, places, refined) @ self._mix.T
        return np.asarray(blocks.inverse(places) @ forces)

    def release(self, places: Ints, cases: Ints, gaps: Floats | None = None) -> Release:
        """The release of s states, with their `gaps` (s, slots) if those are at hand."""
        blocks = self.blocks
        opened = blocks.spread(places, self._gaps[places, :, cases] if gaps is None else gaps)
        loads = opened @ blocks.pulls
        if self._own_loads is not None:
            patterns = self._mix.shape[1]
            columns = (places[:, None] + len(blocks.lost) * np.arange(patterns)).ravel()
            parts = self._mix[cases].ravel(), columns, np.arange(len(places) + 1) * patterns
            loads = (
                loads - sp.csr_array(parts, shape=(len(places), self._own_loads.shape[0])) @ self._own_loads
            )
        return Release(compact(loads), opened @ blocks.shifts if blocks.is_support[places].any() else None)

    def moved(self, release: Release) -> Floats:
        """Δu (s, n), unrefined."""
        change = self._solver.solve(release.loads.toarray())
        return change if release.shifts is None else np.asarray(change + release.shifts)

    def changes(self, places: Ints, cases: Ints) -> tuple[Floats, Floats]:
        """Δu (s, n) and Δd (s, rows) of s states, refined if one of them needs it."""
        rows = self.blocks.mesh.system.rows
        release = self.release(places, cases)
        if not self.blocks.ill_conditioned[places].any():
            u = self.moved(release)
            return u, times(rows, u)
        u, d = self._solver.equilibrium(release.loads.toarray())
        if release.shifts is None:
            return u, d
        shifts = release.shifts.toarray()
        return u + shifts, d + times(rows, shifts)

    def after(self, place: int, factor: float = 1.0) -> Response:
        """The whole response after one loss, with its change from the intact one times a `factor`."""
        blocks, intact = self.blocks, self.intact
        u, d = self.changes(np.full(len(intact.u), place), np.arange(len(intact.u)))
        weights = self._solver.weights.copy()
        weights[blocks.rows[place][blocks.rows[place] >= 0]] = 0
        tangent = LinearTangent(weights, lambda loads: blocks.solve(np.full(len(loads), place), loads))
        lost = int(blocks.lost[place])
        return replace(intact, tangent=tangent, u=intact.u + factor * u, d=intact.d + factor * d, lost=lost)

    @cached_property
    def _gaps(self) -> Floats:
        return self.gaps(np.arange(len(self.blocks.lost)), self.blocks.ill_conditioned)

    @cached_property
    def _own_loads(self) -> Sparse | None:
        """g of each pattern as (patterns · k, n), or None if no case has any."""
        if not self._mix.any():
            return None
        blocks = self.blocks
        mesh = blocks.mesh
        members = np.where(blocks.is_support, 0, blocks.lost)
        amplitudes = mesh.span_loads.amplitudes(members, self.intact.properties[members, Property.A_NOMINAL])
        forces = (amplitudes * ~blocks.is_support)[:, :, None, None] * mesh.span_loads.nodal[:, members]
        return mesh.freedom_rows(np.tile(members, len(forces)), forces.reshape(-1, 2, 6))

    def _forces_of_own_loads(self, own_loads: Sparse, places: Ints, refined: Flags) -> Floats:
        """p K⁻¹ g as (len(places), slots, patterns)."""
        blocks = self.blocks
        rows = blocks.rows[places]
        at, slot = np.nonzero((rows >= 0) & ~blocks.is_support[places, None])
        forces = np.zeros((*rows.shape, self._mix.shape[1]))
        patterns = np.flatnonzero(self._mix.any(axis=0)).tolist() if len(at) else []
        pulls = blocks.pulls[places[at] * rows.shape[1] + slot]
        for pattern in patterns:
            loads = own_loads[pattern * len(blocks.lost) + places[at]]
            forces[at, slot, pattern] = self._solver.quadratic(pulls, loads)
        at, slot = at[refined[at]], slot[refined[at]]
        for span, columns, _ in redundancy.refined_columns(self._solver, rows[at, slot]):
            for pattern in patterns:
                loads = own_loads[pattern * len(blocks.lost) + places[at[span]]]
                forces[at[span], slot[span], pattern] = loads.multiply(columns).sum(axis=1)
        return forces
