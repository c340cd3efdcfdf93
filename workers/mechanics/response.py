"""A design's static response."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from workers.arrays import Flags, Floats, Ints, Sparse
from workers.errors import AnalysisError
from workers.lazy import cached_property
from workers.linalg.products import compact, times
from workers.mechanics.element import at_nodes, to_global
from workers.mechanics.functionals import Functionals, sparse_rows
from workers.mechanics.loading import Loading
from workers.mechanics.mesh import Mesh, Variant
from workers.mechanics.tangent import Tangent
from workers.structure import Property


@dataclass(frozen=True, eq=False)
class Response:
    """The displacements u and deformations d in each case, and what an engineer reads from them."""

    variant: Variant
    loading: Loading
    tangent: Tangent
    u: Floats  #: (cases, n)
    d: Floats  #: (cases, rows) elastic deformations
    #: What the design has, but this response is without: member i, or as members + j the support of node j.
    lost: int = -1
    #: (cases, s, terms) the geometric shears h of `workers.mechanics.legendre`; None in first order.
    #: The members' 2m strands are followed by those of any rigid arms.
    shears: Floats | None = None

    @property
    def mesh(self) -> Mesh:
        return self.loading.cases.mesh

    @property
    def is_linear(self) -> bool:
        """Whether the cases share one K, and superpose."""
        return self.tangent.nonlinearity is None

    def require_linear(self, what: str) -> None:
        """Raise `AnalysisError`, naming `what`, unless the response is linear."""
        if not self.is_linear:
            raise AnalysisError(f"{what} needs a linear analysis, not one with {self.tangent.nonlinearity}")

    @cached_property
    def q(self) -> Floats:
        """The forces of the deformation modes, (cases, rows)."""
        return self.d * self.tangent.weights

    @cached_property
    def properties(self) -> Floats:
        """The design's sections, (m, `Property`)."""
        return self.mesh.sections(self.variant.design)

    @cached_property
    def present(self) -> Flags:
        """The members (m,) that the design has, and that are not lost."""
        return self.mesh.remaining(self.variant.design, self.lost)[0]

    @cached_property
    def amplitudes(self) -> Floats:
        """The size of each load pattern on each member, (patterns, m)."""
        areas = self.properties[:, Property.A_NOMINAL]
        return np.asarray(self.mesh.span_loads.amplitudes(np.arange(len(areas)), areas) * self.present)

    def functionals(
        self, case: Ints, on_u: Sparse | None = None, on_q: Sparse | None = None, on_h: Sparse | None = None
    ) -> Functionals:
        """The functionals with these weights on u, q and h, each taken apart from the others."""
        rows = self.mesh.system.rows
        on_u = sp.csr_array((len(case), rows.shape[1])) if on_u is None else on_u
        if on_q is not None:
            on_q = compact(on_q)
            on_d = on_q.copy()
            on_d.data *= self.tangent.weights_at(np.repeat(case, np.diff(on_q.indptr)), on_q.indices)
            on_u = on_u + on_d @ rows
        return Functionals(case, compact(on_u), on_q, on_h)

    def on_shears(self, strands: Ints, weights: Floats) -> Sparse:
        """`Functionals.on_h`, from `weights` (r, ..., terms) on the shears of `strands` (r, ...)."""
        terms = self.mesh.strands.terms
        return sparse_rows(
            terms * strands[..., None] + np.arange(terms),
            weights,
            2 * (len(self.present) + len(self.mesh.arms)) * terms,
        )

    @cached_property
    def passed_on(self) -> Floats:
        """What the members' own loads put on their nodes, in local axes, (cases, m, 2, 6)."""
        each = self.amplitudes[:, :, None, None] * self.mesh.span_loads.local
        return np.tensordot(self.loading.cases.mix, each, 1)

    def displacements(self) -> Floats:
        """The nodes' movements (cases, N, 6), in global axes."""
        mesh = self.mesh
        cases = self.loading.cases
        nodal = times(mesh.placement, self.u) + times(compact(mesh.axes[:, mesh.fixed]), cases.prescribed)
        return mesh.cleared(nodal, self.variant.design, self.lost).reshape(len(self.u), -1, 6)

    def end_forces(self) -> Floats:
        """The end forces (cases, m, 2, 6) that the nodes put on the members, in local axes."""
        mesh = self.mesh
        forces = -self.passed_on
        rows = np.arange(len(mesh.row_member))
        of_rows = self.q[:, rows, None, None] * mesh.local_rows(rows)
        np.add.at(forces.swapaxes(0, 1), mesh.row_member, of_rows.swapaxes(0, 1))
        if self.shears is not None:
            strands = mesh.strands
            of_chords = (self.shears[:, : len(strands.lengths), 0] * strands.lengths)[
                :, :, None, None
            ] * strands.chord_rows()
            forces += of_chords[:, 0::2] + of_chords[:, 1::2]
        return forces

    def nodal_loads(self) -> Floats:
        """The loads on nodes, with what members pass on to them, (cases, 6N)."""
        return self.loading.cases.nodal + self._on_nodes(self.passed_on)

    def reactions(self) -> Floats:
        """The reactions (cases, N, 6) that supports and springs put on the structure, in global axes."""
        mesh = self.mesh
        unbalanced = self._on_nodes(self.end_forces()) - self.loading.cases.nodal
        if self.shears is not None and len(mesh.arms):
            unbalanced += self.shears[:, 2 * len(self.present) :, 0] * mesh.arms.lengths @ mesh.arms.chords
        springs = np.zeros(unbalanced.shape)
        springs[:, mesh.ground] = -self.q[:, mesh.ground_rows]
        is_fixed = np.isinf(mesh.supports(self.variant.design))
        ties, paths = mesh.transformation.paths(is_fixed)
        rigid = times(compact(paths.T), unbalanced) - times(compact(ties.T), springs)
        local = np.where(is_fixed.ravel(), rigid, springs)
        axes = mesh.structure.nodes.axes
        return to_global(local.reshape(len(self.u), len(axes), 1, 6), axes)[:, :, 0]

    def _on_nodes(self, local: Floats) -> Floats:
        return self.loading.cases.on_nodes(np.arange(local.shape[1]), at_nodes(local, self.mesh.structure))
