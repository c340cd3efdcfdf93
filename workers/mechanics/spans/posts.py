"""Posts that stand on beams, or hang from them."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from workers.arrays import Flags, Floats, Ints
from workers.mechanics.spans.holds import LEAST_ACROSS, STRAIGHT


def floating_posts(ends: Ints, rises: Floats, present: Flags, anchored: Flags, is_borne: Flags) -> Flags:
    """The upright members (m,) in a line that meets no support and no diagonal, and so rests on bending.

    `rises` (m,) are the sines of the members' slopes. `anchored` (m, 2) marks the `ends` that can hold their
    nodes, and `is_borne` (N,) the nodes that a support holds up.
    """
    is_post = present & (rises > STRAIGHT)
    is_diagonal = present & ~is_post & (rises > LEAST_ACROSS)
    low, high = ends[is_post].T
    graph = sp.coo_array((np.ones(len(low)), (low, high)), shape=(len(is_borne),) * 2)
    _, line = connected_components(graph, directed=False)
    stands = np.zeros(len(is_borne), bool)
    stands[line[is_borne]] = True
    stands[line[ends[anchored & is_diagonal[:, None]]]] = True
    return np.asarray(is_post & ~stands[line[ends[:, 0]]])
