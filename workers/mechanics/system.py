"""K = AᵀCA, as every method of solution sees it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workers.arrays import Flags, Floats, Ints, Sparse
from workers.linalg.cholesky import Factoriser
from workers.linalg.products import Gram, compact, times
from workers.mechanics.numbering import Numbering, incidence
from workers.structure import FREEDOMS

#: A movement is strain-free if its energy with the `kinematic` weights is below this share of its scale.
#: It is some times ε: far above a true mechanism, and below all that can be solved in double precision.
STRAIN_FREE = 1e-15


@dataclass(frozen=True, eq=False)
class System:
    """n freedoms, numbered for elimination, and every row of A that any design has.

    The members' rows come first. Then come *ground* rows, each the movement of one freedom against the
    ground, and last any end springs. A design is c (k,), the stiffness of the `varying` rows: 0 takes a row
    out, and infinity, on a ground row, holds its freedom.
    Freedoms that are fixed or idle in every design are not among the n.
    """

    numbering: Numbering
    rows: Sparse  #: A, (rows, n)
    stiffness: Floats  #: (rows,) of the starting sections, with every member there and nothing held
    varying: Ints  #: (k,) rising
    holds: Ints  #: (k,) the freedom that a varying ground row can hold, else -1
    row_member: Ints  #: (rows,) -1 for a ground row or an end spring
    #: (n, rows): times the rows' weights, the trace of K over the translations, or the rotations, of each
    #: freedom's node. It is a scale that does not depend on the axes.
    nodal_trace: Sparse
    kinematic: Floats  #: (rows,) weights that make all rows alike, whatever the units and sections
    node_ids: tuple[str, ...]

    @cached_property
    def size(self) -> int:
        return len(self.numbering.free)

    @cached_property
    def freedom_node(self) -> Ints:
        """The node of each freedom, (n,)."""
        return self.numbering.free // 6

    @cached_property
    def freedom_direction(self) -> Ints:
        """The index into `FREEDOMS` of each freedom (n,), in its node's axes."""
        return self.numbering.free % 6

    @cached_property
    def pattern(self) -> Sparse:
        """The upper triangle of K, with every pair of freedoms of each member."""
        return self.numbering.pattern

    @cached_property
    def transposed(self) -> Sparse:
        """Aᵀ"""
        return compact(self.rows.T)

    @cached_property
    def factoriser(self) -> Factoriser:
        return self.numbering.factoriser

    @cached_property
    def probes(self) -> Floats:
        """(2, n) random vectors, the same in every run. No movement is at right angles to both."""
        return np.random.default_rng(0).standard_normal((2, self.size))

    @cached_property
    def gram(self) -> Gram:
        return Gram(self.rows, self.pattern, upper=True)

    def _products(self, weights: Floats) -> Floats:
        """The entries of AᵀCA on `pattern`."""
        return self.gram.values(weights)

    def place(self, freedom: int) -> str:
        """A freedom in the user's words."""
        node, direction = self.freedom_node[freedom], self.freedom_direction[freedom]
        return f"node {self.node_ids[node]} ({FREEDOMS[direction]})"

    def weights(self, c: Floats) -> Floats:
        """The diagonal of C, with 0 on rows that hold their freedom, (rows,)."""
        weights = self.stiffness.copy()
        weights[self.varying] = np.where(np.isinf(c), 0, c)
        return weights

    def held(self, c: Floats) -> Ints:
        """The freedoms that the design holds."""
        return np.asarray(self.holds[np.isinf(c)])

    def scale(self, weights: Floats) -> Floats:
        """The stiffness at each freedom's node, or 1 where there is none, (n,)."""
        scale = times(self.nodal_trace, weights[None])[0]
        return np.where(scale > 0, scale, 1.0)

    def assemble(self, weights: Floats, held: Ints, added: Floats | None = None) -> Floats:
        """The entries of K on `pattern`, and those `added`; the identity's rows and columns at `held`."""
        values = self._products(weights)
        if added is not None:
            values += added
        if len(held):
            is_held = np.zeros(self.size, bool)
            is_held[held] = True
            values[is_held[self.pattern.indices] | np.repeat(is_held, np.diff(self.pattern.indptr))] = 0
            values[self.pattern.indptr[held]] = 1
        return values


def nodal_trace(on_coordinates: Sparse, free: Ints) -> Sparse:
    """`System.nodal_trace`, from A on all coordinates."""
    count = on_coordinates.shape[1]
    by_triple = compact(incidence(np.arange(count) // 3, count // 3).T)
    return compact((by_triple @ on_coordinates.power(2).T)[free // 3])


def kinematic_weights(lengths: Floats, is_rotation: Flags) -> Floats:
    """`System.kinematic`. A rotation is made a length by its member, or the longest member at its spring."""
    return np.where(is_rotation & (lengths > 0), lengths, 1) ** 2


def longest_at_nodes(ends: Ints, lengths: Floats, node_count: int) -> Floats:
    """The length of the longest member at each node (N,), or 0."""
    longest = np.zeros(node_count)
    np.maximum.at(longest, ends, lengths[:, None])
    return longest
