"""Exact derivatives of a design's response.

A member's stiffness, loads and mass are short functions of its section, and are differentiated by the
complex step, which has no truncation or cancellation error (Martins, Sturdza and Alonso, "The
complex-step derivative approximation"). The structure is differentiated analytically:

    δq = δC d − C δe₀,    K δu = δf − Aᵀ δq,    and the forces change by C A δu + δq.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
import scipy.sparse as sp

from workers.analysis import Analysis
from workers.arrays import Floats, Ints, Numbers, Sparse
from workers.linalg.products import Scatter, dense_product, times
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
        self._changes: dict[int, _Change] = {}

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
        return self.loaded.forces(self._amplitudes)

    @cached_property
    def _amplitudes(self) -> Floats:
        """(patterns, P)"""
        return slope(self.loaded.amplitudes(self.properties) * self.presence)

    def on_rows(self, values: Floats) -> Sparse:
        """Values (P, slots) as (count, rows)."""
        return self._on_rows.of(values)

    def of_linear(
        self, response: Response, solve: Solve, case: Ints, on_u: Sparse, on_q: Sparse | None
    ) -> Floats:
        """(r, count): the derivatives of r sums on_u · u + on_q · q, each in its `case`.

        `on_u` (r, n) includes what `on_q` (r, rows) sees of u. Cached columns give them with no solve.
        Failing that, the fewer of the sums (the adjoint method) and the directions (the direct method,
        which all metrics then share) are solved for.
        """
        changes = {one: self._change(response, one) for one in np.unique(case).tolist()}
        gradient, loads = np.zeros((len(case), self.count)), self.analysis.bench.design_loads
        step = max(1, BLOCK // max(*loads.shape, 1))
        unsolved = sum(change.moved is None for change in changes.values())
        fits = response.lost < 0 and len(case) * loads.shape[0] <= BLOCK
        cached = self._from_columns(on_u) if fits else None
        if cached is None and unsolved * self.count <= len(case):
            for one, change in changes.items():
                gradient[case == one] = self._direct(change, solve, on_u, step).T[case == one]
        else:
            for span, sums in _blocks(on_u, step):
                adjoints = times(loads, solve(sums.toarray())) if cached is None else cached[span]
                for one, change in changes.items():
                    gradient[span][case[span] == one] = times(change.loads, adjoints[case[span] == one])
        if on_q is not None:
            for one, change in changes.items():
                gradient[case == one] += dense_product(on_q, change.forces)[case == one]
        return gradient

    def participation(self, which: Ints) -> Floats:
        """The share of the structure's stiffness that some directions' members provide, as they are strained.

        For one bar it is 1 minus its redundancy. Multiplying its area by ρ changes any displacement by the
        slope times (ρ − 1) / (1 + (ρ − 1) · share), which is the Woodbury formula for rank one.
        """
        response, solve = self.analysis.response, self.analysis.solver.solve
        relieved, stored = np.zeros((2, len(which)))
        for case, d in enumerate(response.d):
            forces = self.on_rows(slope(self.stiffness) * d[self.rows])[which]
            on_u = forces @ self.mesh.system.rows
            rates = self.of_linear(response, solve, np.full(len(which), case), on_u, None)
            relieved -= rates[np.arange(len(which)), which]
            stored += forces @ d
        return np.clip(np.divide(relieved, stored, out=np.ones(len(which)), where=stored > 0), 0.01, 1)

    def _from_columns(self, on_u: Sparse) -> Floats | None:
        """(r, design loads), if the solver has it at hand."""
        cases, count = self.analysis.bench.cases, len(self.mesh.system.varying)
        changing = cases.changing if cases.mix.any() else cases.changing[:0]
        known = self.analysis.solver.influence(on_u, np.concatenate([np.arange(count), count + changing]))
        if known is None:
            return None
        if not len(changing):
            return np.hstack([known, np.zeros((len(known), cases.unit_loads.shape[0]))])
        return np.hstack([known[:, :count], times(cases.unit_loads[:, changing], known[:, count:])])

    def _direct(self, change: "_Change", solve: Solve, on_u: Sparse, step: int) -> Floats:
        """(count, r)"""
        loads = self.analysis.bench.design_loads
        if self.count > step:
            blocks = _blocks(change.loads, step)
            return np.vstack([times(on_u, solve(dense_product(block, loads))) for _, block in blocks])
        if change.moved is None:
            change.moved = solve(dense_product(change.loads, loads))
        return times(on_u, change.moved)

    def _change(self, response: Response, case: int) -> "_Change":
        # Each loss is asked about once, so only the intact structure's changes are kept.
        kept = self._changes if response.lost < 0 else {}
        if case in kept:
            return kept[case]
        mix, there = response.loading.cases.mix[case], (self.members != response.lost)[:, None]
        unbalanced = slope(self.stiffness) * response.d[case, self.rows]
        amplitudes = np.zeros((len(there), len(mix)))
        if mix.any():
            unbalanced -= self.stiffness.real * slope(self.deformations[case])
            amplitudes = self._amplitudes.T * mix
        loads = self._on_loads.of(np.hstack([-unbalanced, amplitudes]) * there)
        kept[case] = _Change(loads, self._by_row.of(unbalanced * there))
        return kept[case]

    @cached_property
    def _on_rows(self) -> Scatter:
        shape = self.count, len(self.mesh.system.stiffness)
        return Scatter(self.directions.direction[:, None], self.rows, shape)

    @cached_property
    def _by_row(self) -> Scatter:
        shape = len(self.mesh.system.stiffness), self.count
        return Scatter(self.rows, self.directions.direction[:, None], shape)

    @cached_property
    def _on_loads(self) -> Scatter:
        varying, bench = self.mesh.system.varying, self.analysis.bench
        rows = np.where(self.rows >= 0, np.searchsorted(varying, self.rows), -1)
        first = len(varying) + len(self.mesh.scope.members) * np.arange(bench.cases.mix.shape[1])
        columns = np.hstack([rows, first + self.directions.place[:, None]])
        return Scatter(self.directions.direction[:, None], columns, (self.count, bench.design_loads.shape[0]))


@dataclass(eq=False)
class _Change:
    """What the directions do in one case before anything moves."""

    loads: Sparse  #: δf − Aᵀδq, as (count, `Workbench.design_loads`)
    forces: Sparse  #: δq, (rows, count)
    moved: Floats | None = None  #: δu, (count, n), once it has been solved for


def _blocks(matrix: Sparse, step: int) -> Iterator[tuple[slice, Sparse]]:
    count = matrix.shape[0]
    for first in range(0, count, step):
        yield slice(first, first + step), matrix if count <= step else matrix[first : first + step]
