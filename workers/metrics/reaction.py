"""Support reactions."""

from functools import cached_property

import numpy as np
import scipy.sparse as sp

from workers.analysis import Analysis
from workers.arrays import Floats, Ints, Sparse
from workers.invalid import Invalid
from workers.linalg.products import compact, dense_product
from workers.mechanics.freedoms import support_range
from workers.mechanics.response import Response
from workers.metrics.metric import Locations, Metric
from workers.metrics.needs import GoalContext
from workers.problem import Goal, Role
from workers.sensitivity import Sensitivity
from workers.structure import FREEDOMS

_FIRST_ROTATION = FREEDOMS.index("rx")


class Reaction(Metric):
    """The force of a support. It has a piece for each case, node and direction."""

    selections = frozenset({"nodes", "directions", "cases"})
    unit = "{force}"
    follows_stiffness = True

    @classmethod
    def validate(cls, context: GoalContext) -> None:
        structure = context.model.structure
        goal = context.goal
        supported = np.asarray((structure.nodes.supports[:, structure.active] > 0).any(axis=1))
        for variable in context.variables:
            if variable.role is Role.SUPPORTS:
                supported[variable.targets] = True
        if goal.nodes is not None and not supported[goal.nodes].all():
            node = structure.nodes.ids[goal.nodes[supported[goal.nodes].argmin()]]
            raise Invalid(f"node {node!r} has no support in any design, and so no reaction", "nodes")
        if len({direction >= _FIRST_ROTATION for direction in goal.directions}) > 1:
            raise Invalid("forces and moments cannot share a bound; give each a goal", "directions")

    @classmethod
    def unit_of(cls, goal: Goal) -> str:
        return "{force}·{length}" if max(goal.directions, default=0) >= _FIRST_ROTATION else cls.unit

    def compute(self, analysis: Analysis) -> Floats:
        return np.asarray(np.linalg.norm(self._vectors(analysis), axis=1))

    def gradient(self, sensitivity: Sensitivity, which: Ints) -> Floats:
        analysis = sensitivity.analysis
        case, item = np.divmod(which, len(self._components))
        case = self._cases[case]
        sizes = self.pieces(analysis)[which, None]
        units = self._vectors(analysis)[which] / np.where(sizes > 0, sizes, np.inf)
        return self.rates(sensitivity, case, self._components[item], units)

    def rates(self, sensitivity: Sensitivity, case: Ints, places: Ints, weights: Floats) -> Floats:
        """The derivatives of r sums of the reactions at `places` (r, w) in a nodal vector, with `weights`.

        A reaction balances the members' forces q and the loads at its node, and both can change.
        """
        response = sensitivity.analysis.response
        on_nodes, on_q = self._influence(response, places, weights)
        on_h = None
        if response.shears is not None:  # The P-Δ shears are part of the members' end forces.
            mesh = self.mesh
            lengths = sp.diags_array(np.append(mesh.strands.lengths, mesh.arms.lengths))
            on_chords = on_nodes @ sp.vstack([mesh.chords, mesh.arms.chords]).T @ lengths
            on_h = compact(sp.kron(on_chords, np.eye(1, response.shears.shape[2])))
        gradient = sensitivity.of_linear(response, response.functionals(case, on_q=on_q, on_h=on_h))
        if self.bench.cases.mix.any():
            for each in np.unique(case).tolist():
                own = np.flatnonzero(case == each)
                gradient[own] -= dense_product(compact(on_nodes[own]), self._load_rates(sensitivity, each))
        return gradient

    def locate(self, analysis: Analysis, which: Ints) -> Locations:
        case, item = np.divmod(which, len(self._components))
        return Locations(nodes=self._components[item, 0] // 6, cases=np.array(self.goal.cases)[case])

    @cached_property
    def _cases(self) -> Ints:
        return np.searchsorted(self.bench.cases.cases, self.goal.cases)

    @cached_property
    def _components(self) -> Ints:
        """The places in a nodal vector (6N,) of each item's components, (items, 1 or 3)."""
        nodes = self.goal.nodes
        if nodes is None:
            _, stiffest = support_range(self.structure, self.mesh.scope)
            nodes = np.flatnonzero((stiffest[:, self.structure.active] > 0).any(axis=1))
        directions = np.array(self.goal.directions or range(_FIRST_ROTATION))
        places: Ints = 6 * np.unique(nodes)[:, None] + directions
        return places.reshape(-1, 1) if self.goal.directions else places

    def _vectors(self, analysis: Analysis) -> Floats:
        """The components of every piece, (pieces, 1 or 3)."""
        reactions = analysis.once(Reaction, analysis.response.reactions)
        chosen = reactions.reshape(len(reactions), -1)[self._cases][:, self._components]
        return chosen.reshape(-1, self._components.shape[1])

    def _influence(self, response: Response, places: Ints, weights: Floats) -> tuple[Sparse, Sparse]:
        """r weighted sums of reactions, per unbalanced nodal force (r, 6N) and per q (r, rows).

        This is the transpose of `Response.reactions`.
        """
        mesh = self.mesh
        count, width = places.shape
        starts = width * np.arange(count + 1)
        on_global = sp.csr_array((weights.ravel(), places.ravel(), starts), (count, mesh.axes.shape[0]))
        on_local = on_global @ self._to_global
        is_rigid = np.isinf(mesh.supports(response.variant.design))
        ties, paths = mesh.transformation.paths(is_rigid)
        on_rigid = on_local @ sp.diags_array(is_rigid.ravel().astype(float))
        on_nodes = compact(on_rigid @ paths.T)
        on_springs = compact(on_local - on_rigid - on_rigid @ ties.T)
        on_rows = on_nodes @ mesh.compatibility.T, -on_springs[:, mesh.ground]
        return on_nodes, compact(sp.hstack([*on_rows, sp.csr_array((count, len(mesh.end_springs)))]))

    @cached_property
    def _to_global(self) -> Sparse:
        """Turns a nodal vector from its nodes' own axes to the global ones, (6N, 6N)."""
        blocks = np.repeat(self.structure.nodes.axes.mT, 2, axis=0)
        return compact(sp.bsr_array((blocks, np.arange(len(blocks)), np.arange(len(blocks) + 1))))

    def _load_rates(self, sensitivity: Sensitivity, case: int) -> Sparse:
        """The change of what members' loads put on their nodes, (6N, directions)."""
        on_pairs = self.mesh.nodal_rows(sensitivity.members, sensitivity.forces[case])
        return compact(on_pairs.T @ sensitivity.by_direction)
