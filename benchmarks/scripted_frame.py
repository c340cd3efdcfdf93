"""The analysis that an engineer would script for the auto-select loop, with NumPy, SciPy and CHOLMOD.

It covers space trusses and rigid frames on rigid supports, under nodal loads, uniform loads and self-weight.
It shares no mechanics with Loadpath, so each checks the other.
"""

from dataclasses import dataclass

import cvxopt
import numpy as np
import pymetis
import scipy.sparse as sp
from cvxopt import cholmod

from workers.arrays import Floats, Ints, Sparse
from workers.structure import Property, Structure

#: A beam deforms in six uncoupled ways: it stretches, twists, and bends symmetrically and antisymmetrically
#: in two planes. A bar only stretches. This is the property of the section that resists each.
RESISTING = np.array([Property.A, Property.J, Property.IY, Property.IY, Property.IZ, Property.IZ])
#: For each plane of bending: its first deformation, the local translation and rotation, and slope / rotation.
_PLANES = (2, 2, 4, -1), (4, 1, 5, 1)


@dataclass(frozen=True, eq=False)
class State:
    """The response in every load case and combination."""

    movements: Floats  #: (cases, freedoms)
    forces: Floats  #: (cases, members, deformations), beyond those of the member with both ends held
    line_loads: Floats  #: (cases, members, 3) in local axes


class ScriptedFrame:
    """K = AᵀCA on a METIS order of the nodes. The symbolic analysis and the scatter of K are kept."""

    def __init__(self, structure: Structure) -> None:
        _require_covered(structure)
        self.structure = structure
        members, lengths = structure.members, structure.lengths[:, None]
        self.deformations = 6 if members.is_beam.any() else 1
        #: (nodes, 6) the number of each freedom, or -1
        self.freedoms = _numbered(structure)
        self.size = int(self.freedoms.max()) + 1
        young = members.elastic_modulus
        moduli = np.column_stack([young, members.shear_modulus, young, 3 * young, young, 3 * young])
        moduli[~members.is_beam, 1:] = 0
        #: (members, deformations) stiffness per unit of the resisting property
        self.unit_stiffness = (moduli / lengths)[:, : self.deformations]
        self._compatibility = self._on_freedoms(_compatibility(structure)[:, : self.deformations])
        self._equivalent = self._on_freedoms(_equivalent_loads(structure)).T

        given = structure.loads.on_members
        self._line_loads = np.zeros((len(structure.loads.gravity), len(lengths), 3))
        np.add.at(self._line_loads, (given.case, given.member, given.direction), given.value[:, 0])
        self._weights = np.einsum("mij,cj,m->cmi", members.axes, structure.loads.gravity, members.unit_weight)
        self._nodal = np.zeros((len(self._weights), self.size))
        self._nodal[:, self.freedoms[self.freedoms >= 0]] = structure.loads.nodal[:, self.freedoms >= 0]

        by_freedom = sp.csr_array(self._compatibility.T)
        lower = sp.coo_array(sp.csc_array(sp.tril(abs(by_freedom) @ abs(self._compatibility))))
        self._scatter = sp.csr_array(by_freedom[lower.row].multiply(by_freedom[lower.col]))
        places = (cvxopt.matrix(index.astype(np.int64)) for index in (lower.row, lower.col))
        self._matrix = cvxopt.spmatrix(1.0, *places, (self.size, self.size))
        self._factor = cholmod.symbolic(self._matrix, p=cvxopt.matrix(np.arange(self.size)))

    def analyse(self, sections: Floats) -> State:
        """Factorise for `sections` (members, properties), solve the load cases, and superpose them."""
        self._stiffness = self.unit_stiffness * np.nan_to_num(sections[:, RESISTING[: self.deformations]])
        self._matrix.V = cvxopt.matrix(self._scatter @ self._stiffness.ravel())
        cholmod.numeric(self._matrix, self._factor)
        line_loads = self._line_loads + self._weights * sections[:, Property.A_NOMINAL, None]
        loads = self._nodal + (self._equivalent @ line_loads.reshape(len(line_loads), -1).T).T
        movements, forces = self.solve(loads)
        factors = self.structure.loads.factors
        return State(*(np.tensordot(factors, each, 1) for each in (movements, forces, line_loads)))

    def solve(self, loads: Floats) -> tuple[Floats, Floats]:
        """The movements and the members' forces under `loads` (k, freedoms), in the design last analysed."""
        solution = cvxopt.matrix(loads.T)
        cholmod.solve(self._factor, solution)
        movements = np.asarray(solution)
        strains = (self._compatibility @ movements).T.reshape(len(loads), *self._stiffness.shape)
        return movements.T, strains * self._stiffness

    def axial_forces(self, state: State, cases: Ints) -> tuple[Floats, Floats]:
        """The greatest tension and the greatest compression of each member in `cases`."""
        mean = state.forces[cases, :, 0]
        change = np.abs(state.line_loads[cases, :, 0]) * self.structure.lengths / 2
        return (change + mean).max(axis=0), (change - mean).max(axis=0)

    def beam_forces(self, state: State, cases: Ints, beams: Ints) -> Floats:
        """(beams, 3 · cases, 3): |N|, |My| and |Mz| at both ends, and where My peaks between them."""
        forces = np.ascontiguousarray(state.forces[np.ix_(cases, beams)].T)
        loads = np.ascontiguousarray(state.line_loads[np.ix_(cases, beams)].T)
        lengths = self.structure.lengths[beams, None]
        held = loads * lengths**2 / 12
        peak = np.divide(-forces[3], 3 * held[2], out=np.zeros_like(held[2]), where=held[2] != 0).clip(-1, 1)
        found = np.empty((len(beams), 3, len(cases), 3))
        for station, place in enumerate((-1, 1, peak)):  # from -1 at the start to 1 at the end
            parabola = 1.5 * place**2 - 0.5
            found[:, station, :, 0] = forces[0] - place * loads[0] * lengths / 2
            found[:, station, :, 1] = forces[2] + place * forces[3] + parabola * held[2]
            found[:, station, :, 2] = forces[4] + place * forces[5] + parabola * held[1]
        return np.abs(found, out=found).reshape(len(beams), -1, 3)

    def _on_freedoms(self, local: Floats) -> Sparse:
        """Vectors (members, k, 2, 6) at the members' ends in local axes, as (members · k, freedoms)."""
        members = self.structure.members
        turned = (local.reshape(len(local), -1, 3) @ members.axes).reshape(local.shape)
        columns = np.broadcast_to(self.freedoms[members.ends][:, None], local.shape)
        kept = np.flatnonzero((turned != 0) & (columns >= 0))
        places = kept // 12, columns.ravel()[kept]
        return sp.csr_array((turned.ravel()[kept], places), shape=(local.size // 12, self.size))


def _require_covered(structure: Structure) -> None:
    nodes, members, loads = structure.nodes, structure.members, structure.loads
    given = loads.on_members
    beyond = {
        "plane models": not structure.active.all(),
        "springs": (np.isfinite(nodes.supports) & (nodes.supports > 0)).any(),
        "skew supports": (nodes.axes != np.eye(3)).any(),
        "diaphragms": (nodes.diaphragm >= 0).any(),
        "releases": members.releases.any(),
        "modifiers": (members.modifiers != 1).any(),
        "settlements or temperatures": loads.settlements.any() or loads.strains.any(),
        "uneven loads on members": (given.span != (0, 1)).any() or np.diff(given.value).any(),
    }
    if found := [name for name, present in beyond.items() if present]:
        raise ValueError(f"the scripted analysis does not cover {', '.join(found)}")


def _numbered(structure: Structure) -> Ints:
    ends, free = structure.members.ends, structure.nodes.supports == 0
    free[np.setdiff1d(np.arange(len(free)), ends[structure.members.is_beam]), 3:] = False
    graph = sp.csr_array((np.ones(ends.size), (ends.ravel(), ends[:, ::-1].ravel())), shape=(len(free),) * 2)
    order = np.array(pymetis.nested_dissection(pymetis.CSRAdjacency(graph.indptr, graph.indices))[0])
    numbers = np.empty(free.shape, np.int64)
    numbers[order] = np.cumsum(free[order]).reshape(free.shape) - 1
    return np.where(free, numbers, -1)


def _compatibility(structure: Structure) -> Floats:
    """(members, 6, 2, 6): each deformation per local movement of the ends."""
    rows = np.zeros((len(structure.lengths), 6, 2, 6))
    rows[:, 0, :, 0] = rows[:, 1, :, 3] = -1, 1
    for first, translation, rotation, slope in _PLANES:
        rows[:, first, :, rotation] = -slope, slope
        rows[:, first + 1, :, rotation] = slope
        rows[:, first + 1, :, translation] = np.outer(2 / structure.lengths, [1, -1])
    rows[~structure.members.is_beam, 1:] = 0
    return rows


def _equivalent_loads(structure: Structure) -> Floats:
    """(members, 3, 2, 6): what a unit line load along each local axis puts on the held ends."""
    lengths = structure.lengths
    loads = np.zeros((len(lengths), 3, 2, 6))
    for axis in range(3):
        loads[:, axis, :, axis] = lengths[:, None] / 2
    moments = structure.members.is_beam * lengths**2 / 12
    for _, translation, rotation, slope in _PLANES:
        loads[:, translation, :, rotation] = np.outer(moments, [slope, -slope])
    return loads
