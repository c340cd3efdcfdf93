"""The equation numbering and the pattern of K. They follow from connectivity, not from where nodes are."""

from functools import cached_property

import numpy as np
import scipy.sparse as sp

from workers.arrays import Flags, Ints, Sparse
from workers.linalg.cholesky import Factoriser, factoriser
from workers.linalg.ordering import nested_dissection
from workers.linalg.products import compact
from workers.mechanics.end_springs import EndSprings


class Numbering:
    """n freedoms in their order of elimination.

    Whole nodes are ordered, and a member couples all the freedoms that move its ends. So a coefficient that
    happens to be zero splits nothing, and the numbering serves every geometry with the same freedoms.
    The slips of end springs come first: each couples only what its member does, so they cause no fill.
    """

    def __init__(self, ends: Ints, ties: Sparse, is_free: Flags, springs: EndSprings | None = None) -> None:
        """For members with `ends` (m, 2), the `Transformation.ties`, and the free coordinates (N, 6)."""
        self.is_free = is_free
        node_count = len(is_free)
        free = np.flatnonzero(is_free)
        moved_by = incidence(np.arange(6 * node_count) // 6, node_count).T @ abs(ties[:, free])
        member_nodes = incidence(ends[:, 0], node_count) + incidence(ends[:, 1], node_count)
        cliques = sp.vstack([member_nodes @ moved_by, moved_by], format="csr")

        nodes, node_of = np.unique(free // 6, return_inverse=True)
        clique_nodes = cliques @ incidence(node_of, len(nodes))
        rank = np.argsort(nested_dissection(clique_nodes.T @ clique_nodes))
        order = np.argsort(rank[node_of], kind="stable")
        #: (n,) the coordinate of each freedom; for a slip, its node and its local direction in the same form
        self.free = free[order]
        #: (6N,) the freedom of each coordinate, or -1
        self.freedom_of = np.full(6 * node_count, -1)
        self.freedom_of[self.free] = np.arange(len(free)) + len(springs or ())
        cliques = cliques[:, order]
        if springs:
            self.free = np.append(6 * springs.node + springs.direction, self.free)
            cliques = sp.hstack([incidence(springs.member, cliques.shape[0]).T, cliques], format="csr")
        #: The upper triangle of K.
        self.pattern = compact(sp.triu(cliques.T @ cliques))

    @cached_property
    def factoriser(self) -> Factoriser:
        """The symbolic factorisation."""
        return factoriser(self.pattern)


def incidence(labels: Ints, count: int) -> Sparse:
    """The incidence matrix (k, count) of k labels, with a 1 in the column of each; -1 is no label."""
    rows = np.flatnonzero(labels >= 0)
    return sp.csr_array((np.ones(len(rows)), (rows, labels[rows])), shape=(len(labels), count))
