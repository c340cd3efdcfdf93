"""Fill-reducing order of the nodes."""

import numpy as np
import pymetis
import scipy.sparse as sp

from workers.arrays import Ints, Sparse

#: Graphs this small keep the user's order: their matrices are factorised as dense.
_SMALL = 16


def nested_dissection(graph: Sparse) -> Ints:
    """The vertices of a symmetric graph in METIS's elimination order."""
    size = graph.shape[0]
    edges = sp.csr_array(sp.triu(graph, 1) + sp.tril(graph, -1))
    if size <= _SMALL or not edges.nnz:
        return np.arange(size)
    order, _ = pymetis.nested_dissection(pymetis.CSRAdjacency(edges.indptr, edges.indices))
    return np.asarray(order, dtype=np.int64)
