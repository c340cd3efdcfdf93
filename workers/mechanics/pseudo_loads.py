"""The pseudo-loads δf − Aᵀ δq of some directions, as combinations of the *design loads*.

The design loads are the varying rows of A, then a unit load of each pattern on each of the scope's members.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workers.arrays import Floats, Ints, Numbers, Sparse
from workers.compiled import sparse_kernel
from workers.complex_step import STEP, slope
from workers.linalg.products import Scatter, compact, unit_rows
from workers.mechanics.element import Elasticity
from workers.mechanics.mesh import Mesh
from workers.mechanics.response import Response
from workers.problem.design import Design, Directions
from workers.structure import Property

#: Loads between a member's ends deform only its slots from this one on.
_FIRST_BENDING_SLOT = 2


class SteppedMembers:
    """The P pairs of a direction and a member, each after a complex step along its direction."""

    def __init__(self, mesh: Mesh, design: Design, directions: Directions) -> None:
        self.mesh = mesh
        self.directions = directions
        place = directions.place
        #: (P,) the member of each pair
        self.members = mesh.scope.members[place]
        #: (P, `Property`) stepped
        self.properties: Numbers = np.empty(directions.properties.shape, complex)
        _step(design.properties, place, directions.properties, self.properties)
        #: (P,) stepped
        self.presence = design.present[place] + 1j * STEP * directions.presence
        #: (P, slots)
        self.rows = mesh.slot_rows[self.members]

    @cached_property
    def elasticity(self) -> Elasticity:
        return Elasticity.of(self.mesh.structure, self.mesh.shapes, self.members)

    @cached_property
    def stiffness(self) -> Numbers:
        """The stepped c, (P, slots)."""
        return self.elasticity.stiffness(self.properties) * self.presence[:, None]

    @cached_property
    def compliances(self) -> tuple[Numbers, Numbers]:
        """The stepped `Strands.compliances`, (P, 2) each."""
        bending, shear = self.mesh.strands.compliances(self.members, self.properties)
        presence = np.where(self.presence.real > 0, self.presence, np.inf)[:, None]
        return bending / presence, shear / presence

    @cached_property
    def amplitudes(self) -> Numbers:
        """The stepped size of each load pattern, (patterns, P)."""
        return self.mesh.span_loads.amplitudes(self.members, self.properties[:, Property.A_NOMINAL])


@dataclass(frozen=True, eq=False)
class _LoadRates:
    """The load patterns and pairs whose amplitude a direction changes."""

    pattern: Ints
    pair: Ints
    amplitude: Floats


@dataclass(frozen=True, eq=False)
class _RowRates:
    """The e slots of the pairs in which a direction changes a force at fixed displacements."""

    pair: Ints  #: (e,)
    row: Ints  #: (e,) of A
    stiffness: Floats  #: (e,) δc
    clamping: Floats  #: (patterns, e) c δe₀


class PseudoLoads:
    """The entries of a sparse matrix (directions, design loads), whose values depend on the case."""

    def __init__(self, stepped: SteppedMembers) -> None:
        mesh, directions = stepped.mesh, stepped.directions
        varying = mesh.system.varying
        self._count = directions.count
        self._row_rates = rates = _row_rates(stepped)
        self._load_rates = loads = _load_rates(stepped)
        self._width = len(varying) + len(mesh.span_loads.is_weight) * len(mesh.scope.members)
        #: (rows,) each row of A as a column of the design loads, or -1
        self.column_of_row = np.full(len(mesh.system.stiffness), -1)
        self.column_of_row[varying] = np.arange(len(varying))

        pair = np.concatenate([rates.pair, loads.pair])
        unit_load = len(mesh.scope.members) * loads.pattern + directions.place[loads.pair]
        #: (entries,) the direction and the design load of each entry. Those of −δq come first.
        self.direction = directions.direction[pair]
        self.column = np.concatenate([self.column_of_row[rates.row], len(varying) + unit_load])
        self._member = stepped.members[pair]

    def values(self, response: Response, cases: Ints) -> Floats:
        """The entries in some cases, (cases, entries)."""
        rates, loads = self._row_rates, self._load_rates
        mix = response.loading.cases.mix[cases]
        forces = mix @ rates.clamping - rates.stiffness * response.d[cases].take(rates.row, axis=1)
        forces = response.tangent.effective(forces, cases[:, None], rates.row)
        values = np.hstack([forces, mix[:, loads.pattern] * loads.amplitude])
        if response.lost >= 0:
            values *= self._member != response.lost
        return np.ascontiguousarray(values)

    def after_losses(self, mix: Floats, d: Floats, lost: Ints) -> Floats:
        """The entries (s, entries) in s linear states, each with its load patterns, deformations and loss."""
        rates, loads = self._row_rates, self._load_rates
        forces = mix @ rates.clamping - rates.stiffness * d.take(rates.row, axis=1)
        values = np.hstack([forces, mix[:, loads.pattern] * loads.amplitude])
        return np.asarray(values * (self._member != lost[:, None]))

    @cached_property
    def sums(self) -> Sparse:
        """(directions, entries): the sum over each direction's entries."""
        return compact(unit_rows(self.direction, self._count).T)

    @cached_property
    def of_rows(self) -> Sparse:
        """(rows, entries): the entries of −δq that belong to each row of A."""
        of_rows = compact(unit_rows(self._row_rates.row, len(self.column_of_row)).T)
        of_rows.resize(len(self.column_of_row), len(self.column))
        return of_rows

    def matrix(self, values: Floats) -> Sparse:
        """One case's values as (directions, design loads)."""
        return self._on_loads.of(values)

    def on_rows(self, values: Floats) -> Sparse:
        """The −δq among one case's values, as (rows, directions)."""
        return self._on_rows.of(values[: len(self._row_rates.row)])

    @cached_property
    def _on_loads(self) -> Scatter:
        return Scatter(self.direction, self.column, (self._count, self._width))

    @cached_property
    def _on_rows(self) -> Scatter:
        rows = self._row_rates.row
        return Scatter(rows, self.direction[: len(rows)], (len(self.column_of_row), self._count))


def _load_rates(stepped: SteppedMembers) -> _LoadRates:
    rates = slope(stepped.amplitudes * stepped.presence)
    pattern, pair = np.nonzero(rates)
    return _LoadRates(pattern, pair, rates[pattern, pair])


def _row_rates(stepped: SteppedMembers) -> _RowRates:
    rates = slope(stepped.stiffness)
    slots = stepped.rows.shape[1]
    bends = (stepped.rows >= 0) & (np.arange(slots) >= _FIRST_BENDING_SLOT)
    reloaded = np.asarray(stepped.amplitudes.imag.any(axis=0))
    at = np.flatnonzero((rates != 0) | (bends & reloaded[:, None]))
    pair, slot = np.divmod(at, slots)
    loads = stepped.mesh.span_loads
    clamping = np.zeros((len(loads.is_weight), len(at)))
    if clamping.size and bends.any():
        primary, shear = (part.take(at) for part in stepped.elasticity.compliances(stepped.properties))
        factors = stepped.amplitudes, primary, shear, stepped.stiffness.take(at)
        _clamping(loads.bending, loads.shear, pair, stepped.members[pair], slot, *factors, clamping)
    return _RowRates(pair, stepped.rows.take(at), rates.take(at), clamping)


@sparse_kernel
def _clamping(
    bending: Floats,
    shearing: Floats,
    pair: Ints,
    member: Ints,
    slot: Ints,
    amplitudes: Numbers,
    primary: Numbers,
    shear: Numbers,
    stiffness: Numbers,
    out: Floats,
) -> None:
    """Fill `out` (patterns, e) with c δe₀, from the stepped amplitudes and compliances."""
    for p in range(len(out)):
        for e in range(len(pair)):
            per_amplitude = (
                bending[p, member[e], slot[e]] * primary[e] + shearing[p, member[e], slot[e]] * shear[e]
            )
            out[p, e] = stiffness[e].real * (amplitudes[p, pair[e]] * per_amplitude).imag / STEP


@sparse_kernel
def _step(sections: Floats, place: Ints, rates: Floats, out: Numbers) -> None:
    """Fill `out` with the sections at `place`, after a complex step along their known rates."""
    for pair in range(len(place)):
        for column in range(out.shape[1]):
            rate = rates[pair, column]
            out[pair, column] = complex(sections[place[pair], column], 0.0 if np.isnan(rate) else STEP * rate)
