"""A design by static condensation, redone only for the substructures that it changes and their parents."""

from functools import cached_property

import numpy as np

from workers.arrays import Flags, Floats, Ints, Sparse
from workers.compiled import kernel
from workers.errors import IllConditioned, NotPositiveDefinite
from workers.linalg.condensation import Library, Substructure, joined, layout_of
from workers.linalg.products import compact
from workers.linalg.selected_inverse import SelectedInverse
from workers.linalg.supernodal import Factor, Layout
from workers.mechanics.hierarchy import Hierarchy
from workers.mechanics.mesh import Mesh, Variant
from workers.memory import require_memory
from workers.problem.design import Design
from workers.reanalysis.solver import Solver
from workers.reanalysis.stability import Stability


class Condensation:
    """Keeps each substructure as the starting design has it, and as the latest design had it.

    A substructure is always condensed from its members, never updated, so errors do not build up.
    """

    def __init__(self, mesh: Mesh, start: Design, stability: Stability) -> None:
        self._mesh, self._start, self._stability = mesh, start, stability
        self.library = Library()
        self._original: dict[int, Substructure] = {}
        self._latest: tuple[Floats, list[Substructure]] | None = None

    @cached_property
    def hierarchy(self) -> Hierarchy:
        return Hierarchy(self._mesh)

    def __call__(self, variant: Variant) -> Solver:
        """Raises `Mechanism`, or `IllConditioned` if the design needs a factorisation of its own."""
        system, tree, c, layout = self._mesh.system, self.hierarchy, variant.stiffness, self._layout
        try:
            substructures = self._substructures(c)
        except NotPositiveDefinite:
            self._stability.judge(c)
            raise IllConditioned("a substructure is too ill-conditioned to condense") from None
        factor = joined(layout, substructures, tree.equation_of[system.held(c)])
        solver = Condensed(self._mesh, c, factor, tree)
        self._stability.confirm(solver)
        self._latest = c, substructures
        return solver

    def _substructures(self, c: Floats) -> list[Substructure]:
        system, tree = self._mesh.system, self.hierarchy
        weights, held = system.weights(c), system.held(c)
        original = ~self._reached(c != self._starting)
        latest = ~self._reached(c != self._latest[0]) if self._latest else np.zeros_like(original)
        done: list[Substructure] = []
        for s, front in enumerate(tree.fronts):
            if original[s] and s in self._original:
                done.append(self._original[s])
            elif self._latest and latest[s]:
                done.append(self._latest[1][s])
            else:
                numbers, rows = self._rows[s]
                matrix = np.zeros((len(front.equations),) * 2)
                _assemble(rows.indptr, rows.indices, rows.data, weights[numbers], matrix)
                own = tree.equation_of[held[tree.of_freedom[held] == s]]
                done.append(self.library.condense(front, matrix, [done[part] for part in tree.parts[s]], own))
                if original[s]:
                    self._original[s] = done[s]
        return done

    def _reached(self, differs: Flags) -> Flags:
        """(s,) the substructures that hold any of some varying rows, at any depth."""
        system, tree = self._mesh.system, self.hierarchy
        reached = np.zeros(len(tree.fronts), bool)
        reached[tree.of_row[system.varying[differs]]] = True
        reached[tree.of_freedom[system.holds[differs & (system.holds >= 0)]]] = True
        flags = reached.tolist()
        for s, parts in enumerate(tree.parts):
            flags[s] = flags[s] or any(flags[part] for part in parts)
        return np.array(flags)

    @cached_property
    def _starting(self) -> Floats:
        return self._mesh.variant(self._start).stiffness

    @cached_property
    def _layout(self) -> Layout:
        fronts = self.hierarchy.fronts
        numbers = 3 * sum(len(front.equations) ** 2 for front in fronts)
        require_memory(numbers, "the condensed substructures", "give them smaller boundaries, or use auto")
        return layout_of(fronts)

    @cached_property
    def _rows(self) -> list[tuple[Ints, Sparse]]:
        """Each substructure's own rows of A: their numbers, and their entries by place in its front."""
        tree, found = self.hierarchy, []
        for s, front in enumerate(tree.fronts):
            numbers = np.flatnonzero(tree.of_row == s)
            found.append((numbers, compact(self._mesh.system.rows[numbers][:, tree.order[front.equations]])))
        return found


class Condensed(Solver):
    """A design whose substructures make up a factor, in the hierarchy's order."""

    def __init__(self, mesh: Mesh, c: Floats, factor: Factor, tree: Hierarchy) -> None:
        super().__init__(mesh.system, c, "condense")
        self._factor, self._tree = factor, tree

    @cached_property
    def _inverse(self) -> SelectedInverse:
        return SelectedInverse(self._factor)

    def _solve(self, loads: Floats) -> Floats:
        return self._factor.solve(loads[:, self._tree.order]).take(self._tree.equation_of, axis=1)

    def quadratic(self, left: Sparse, right: Sparse) -> Floats:
        left, right = left.copy(), right.copy()
        left.data[np.isin(left.indices, self.held)] = 0
        for side in left, right:
            side.indices[:] = self._tree.equation_of[side.indices]
        return self._inverse.quadratic(left, right)


@kernel
def _assemble(indptr: Ints, indices: Ints, data: Floats, weights: Floats, matrix: Floats) -> None:
    """Add AᵀCA to a dense matrix."""
    for row in range(len(weights)):
        for i in range(indptr[row], indptr[row + 1]):
            for j in range(indptr[row], indptr[row + 1]):
                matrix[indices[i], indices[j]] += weights[row] * (data[i] * data[j])
