"""The loss of one member, from its block of the redundancy matrix.

A lost member e takes its stiffness aᵀca and its own loads g with it. The displacements change by

    Δu = K⁻¹ (aᵀy − g),    (c⁻¹ − a K⁻¹ aᵀ) y = dₑ − a K⁻¹ g,

and the matrix on the left is the member's block of R, over c. So the loss leaves a mechanism if the
block is singular, other than by freedoms that the loss leaves idle.
"""

from dataclasses import replace
from functools import cached_property, partial

import numpy as np
import scipy.sparse as sp

from workers.arrays import Flags, Floats, Ints, Sparse
from workers.linalg.products import compact, times
from workers.mechanics.loading import LoadedMembers
from workers.mechanics.mesh import Mesh, Variant
from workers.mechanics.response import Response
from workers.mechanics.tangent import LinearTangent
from workers.reanalysis.solver import Solver
from workers.robustness import redundancy

#: `Solver.noise` is only an estimate, so it is trusted to within this factor.
_MARGIN = 100
#: An eigenvalue below this gets a closer look, however quiet the solver.
_SMALL_EIGENVALUE = 1e-6
#: With less `Solver.noise`, an eigenvalue that comes out as zero is taken as zero without refinement.
_NEGLIGIBLE_NOISE = 1e-11


class Losses:
    """The loss of each of k members that a design has."""

    def __init__(self, mesh: Mesh, variant: Variant, solver: Solver, members: Ints) -> None:
        self.mesh = mesh
        self.variant = variant
        self.solver = solver
        self.members = members
        #: (k, slots) the members' rows, -1 for none
        self.rows = mesh.slot_rows[members]
        #: (k, slots) √c
        self.roots = np.sqrt(np.append(solver.weights, 0)[self.rows])
        self._blocks = self._estimated_blocks()
        self._values, self._vectors = np.linalg.eigh(self._blocks)
        self._refined = np.zeros(len(members), bool)

        # The block is known to within the solver's noise, so only a small eigenvalue needs a closer look.
        small = max(_SMALL_EIGENVALUE, _MARGIN * solver.noise)
        doubtful = np.flatnonzero(self._values[:, 0] < small)
        #: (k,) how many freedoms the loss leaves idle
        self.idled = np.zeros(len(members), np.int64)
        self.idled[doubtful] = self._count_idled(members[doubtful])
        unclear = self._least[doubtful] < small
        if solver.noise < _NEGLIGIBLE_NOISE:
            unclear &= self._least[doubtful] > redundancy.ZERO
        if redundancy.is_determinate(solver):  # R = 0, and a slot with no row has an eigenvalue of 1.
            self._values[:] = np.where(self._values < 0.5, 0, 1)
        else:
            self._refine(doubtful[unclear])

    @property
    def critical(self) -> Flags:
        """The members (k,) whose loss leaves a mechanism."""
        return self._least <= redundancy.ZERO

    @cached_property
    def ill_conditioned(self) -> Flags:
        """The losses (k,) whose response needs refined solves. Ask only if no member is critical."""
        noise = self.solver.noise
        limit = _MARGIN * redundancy.allowed_noise(self.solver, int(np.count_nonzero(self.roots)))
        # The inverse of a block amplifies the noise by one over its least eigenvalue.
        ill_conditioned = (noise > limit * self._least) | (noise > limit / _MARGIN)
        self._refine(np.flatnonzero(ill_conditioned))
        return np.asarray(ill_conditioned)

    @cached_property
    def inverse(self) -> Floats:
        """(c⁻¹ − a K⁻¹ aᵀ)⁻¹ as (k, slots, slots), on the deformations that the loss does not leave idle."""
        self.ill_conditioned  # noqa: B018  It refines the blocks that need it.
        kept = np.arange(self._values.shape[1]) >= self.idled[:, None]
        vectors = self._vectors * self.roots[:, :, None]
        return np.asarray((vectors / np.where(kept, self._values, np.inf)[:, None]) @ vectors.mT)

    def loads(self, response: Response) -> Sparse:
        """The loads aᵀy − g that stand for the losses, as (k · cases, n), member by member."""
        response.require_linear("the response to the loss of a member")
        case_count = len(response.u)
        member, slot = np.nonzero(self.rows >= 0)
        numbers = self.rows[member, slot]
        rows = self.mesh.system.rows[numbers]
        gaps = np.zeros((*self.rows.shape, case_count))
        gaps[member, slot] = response.d[:, numbers].T
        member_loads = self._member_loads(response)
        if member_loads is not None:
            gaps[member, slot] -= self._deformations_under(member_loads, rows, member, numbers, case_count)
        y = (self.inverse @ gaps)[member, slot]

        state = (member[:, None] * case_count + np.arange(case_count)).ravel()
        row = np.repeat(np.arange(len(member)), case_count)
        shape = len(self.members) * case_count, len(member)
        loads = sp.csr_array((y.ravel(), (state, row)), shape=shape) @ rows
        return compact(loads if member_loads is None else loads - member_loads)

    def after(self, response: Response, at: int, loads: Sparse) -> Response:
        """The whole response without the member at place `at`, given the result of `loads`."""
        member = int(self.members[at])
        case_count = len(response.u)
        u, d = self.solver.equilibrium(loads[at * case_count : (at + 1) * case_count].toarray())
        u += response.u
        if self.idled[at]:
            self._clear_idled(u, member)
        weights = self.solver.weights.copy()
        weights[self.rows[at][self.rows[at] >= 0]] = 0
        tangent = LinearTangent(weights, partial(self._solve_without, at))
        return replace(response, tangent=tangent, u=u, d=response.d + d, lost=member)

    @property
    def _least(self) -> Floats:
        """Each block's least eigenvalue (k,) beyond those of idled freedoms."""
        padded = np.column_stack([self._values, np.ones(len(self.members))])
        return np.asarray(padded[np.arange(len(padded)), np.minimum(self.idled, padded.shape[1] - 1)])

    def _solve_without(self, at: int, loads: Floats) -> Floats:
        """K⁻¹ of the structure without the member at place `at`, on loads (r, n)."""
        exists = self.rows[at] >= 0
        rows = self.mesh.system.rows[self.rows[at, exists]]
        solved = self.solver.solve(np.vstack([loads, rows.toarray()]))
        intact, columns = solved[: len(loads)], solved[len(loads) :]
        return np.asarray(intact + times(rows, intact) @ self.inverse[at][np.ix_(exists, exists)] @ columns)

    def _estimated_blocks(self) -> Floats:
        """I − √c a K⁻¹ aᵀ √c as (k, slots, slots), which is symmetric and similar to the block of R."""
        exists = self.rows >= 0
        slots = exists.shape[1]
        flexibility = np.zeros((len(exists), slots, slots))
        member, slot = np.nonzero(exists)
        flexibility[member, slot, slot] = self.solver.flexibility(self.rows[exists])
        member, i, j = np.nonzero(np.tril(exists[:, :, None] & exists[:, None], -1))
        if len(member):
            matrix = self.mesh.system.rows
            coupling = self.solver.quadratic(matrix[self.rows[member, i]], matrix[self.rows[member, j]])
            flexibility[member, i, j] = flexibility[member, j, i] = coupling
        return np.asarray(np.eye(slots) - self.roots[:, :, None] * flexibility * self.roots[:, None])

    def _refine(self, places: Ints) -> None:
        """Work out some members' blocks to full precision."""
        places = places[~self._refined[places]]
        among_places, slots = np.nonzero(self.rows[places] >= 0)
        members = places[among_places]
        for span, _, columns in redundancy.refined_columns(self.solver, self.rows[members, slots]):
            at, slot = members[span], slots[span]
            in_block = np.take_along_axis(columns, self.rows[at], axis=1)
            self._blocks[at, :, slot] = in_block * self.roots[at] / self.roots[at, slot][:, None]
        blocks = self._blocks[places]
        self._values[places], self._vectors[places] = np.linalg.eigh((blocks + blocks.mT) / 2)
        self._refined[places] = True

    def _count_idled(self, members: Ints) -> Ints:
        """How many freedoms the loss of each of some members leaves idle."""
        design = self.variant.design
        nodes = self.mesh.structure.members.ends[members].ravel()
        before = self.mesh.idle(design, nodes).held.sum(axis=1)
        after = self.mesh.idle(design, nodes, without=np.repeat(members, 2)).held.sum(axis=1)
        return np.asarray((after - before).reshape(-1, 2).sum(axis=1))

    def _clear_idled(self, u: Floats, member: int) -> None:
        """Make the movements in u that a member's loss leaves idle read 0."""
        nodes = self.mesh.structure.members.ends[member]
        idle = self.mesh.idle(self.variant.design, nodes, without=np.full(2, member))
        freedoms = self.mesh.numbering.freedom_of.reshape(-1, 6)[nodes]
        is_free = freedoms >= 0
        moved = u[:, freedoms] * is_free
        moved[..., :3] *= ~idle.held[:, :3]
        moved[..., 3:] -= np.einsum("nij,cnj->cni", idle.rotations, moved[..., 3:])
        u[:, freedoms[is_free]] = moved[:, is_free]

    def _member_loads(self, response: Response) -> Sparse | None:
        """g as (k · cases, n): what each member's own loads put on the freedoms. None if there are none."""
        mix = response.loading.cases.mix
        if not mix.any():
            return None
        loaded = LoadedMembers(self.mesh, mix, self.members)
        forces = loaded.forces(loaded.amplitudes(response.properties[self.members])).swapaxes(0, 1)
        return self.mesh.freedom_rows(np.repeat(self.members, len(mix)), forces.reshape(-1, 2, 6))

    def _deformations_under(
        self, member_loads: Sparse, rows: Sparse, member: Ints, numbers: Ints, case_count: int
    ) -> Floats:
        """a K⁻¹ g as (rows, cases), for `rows` of A with these `numbers` that belong to places `member`."""
        first = member * case_count
        deformations = np.column_stack(
            [self.solver.quadratic(rows, member_loads[first + case]) for case in range(case_count)]
        )
        imprecise = np.flatnonzero(self.ill_conditioned[member])
        for span, columns, _ in redundancy.refined_columns(self.solver, numbers[imprecise]):
            at = imprecise[span]
            for case in range(case_count):
                work = member_loads[first[at] + case].multiply(columns).sum(axis=1)
                deformations[at, case] = work / self.solver.weights[numbers[at]]
        return deformations
