"""Rigid arms as struts. A force along an arm has a geometric stiffness, as one along a member does."""

import numpy as np

from workers.arrays import Floats, Ints, Sparse
from workers.mechanics.rows import scatter_to_nodes
from workers.structure import NodeLink, Structure
from workers.structure.axes import default_z, right_handed_axes, unit

#: An arm shorter than this share of its member is the rounding of one that lies across it.
_NEGLIGIBLE = 1e-9


class Arms:
    """k arms, each of which turns with a node and carries a member's axial force or a node's load.

    They are the parts, along that force, of offsets and of the levers of rigid links.
    """

    def __init__(self, structure: Structure) -> None:
        members = structure.members
        count = len(structure.nodes.ids)
        levers, pivots = _levers(structure)
        ends = members.ends.ravel()
        along = np.einsum("mej,mj->me", members.offsets + levers[members.ends], members.axes[:, 0])
        along = (along * [1, -1]).ravel()
        own = np.flatnonzero(np.abs(along) > _NEGLIGIBLE * structure.lengths.repeat(2))
        loaded = np.flatnonzero(levers.any(axis=1))
        loaded = loaded[structure.loads.nodal[:, loaded, :3].any(axis=(0, 2))]
        outward = unit(levers[loaded])
        #: (k,) the member whose force each carries, and which end; 0 for those that carry a load
        self.member, self.side = np.divmod(np.append(own, np.zeros_like(loaded)), 2)
        #: (k,) its axial force per the member's: -1 if it leads back along the member, 0 under a load
        self.share = np.append(np.sign(along[own]), np.zeros(len(loaded)))
        #: (k, 3, 3)
        self.axes = np.vstack([members.axes[own // 2], right_handed_axes(outward, default_z(outward))[0]])
        #: (2k,) by strand
        self.lengths = np.append(np.abs(along[own]), np.linalg.norm(levers[loaded], axis=1)).repeat(2)

        turns = np.stack([-self.axes[:, 1], self.axes[:, 2]], axis=1).reshape(-1, 3)
        #: (2k, 6N) the strands' slopes per nodal movement
        self.chords = _on_nodes(pivots[np.append(ends[own], loaded)].repeat(2), turns, 3, count)
        #: (k, 6N) the axial forces per nodal load
        forces = self.axes[:, 0] * (self.share == 0)[:, None]
        self.of_loads = _on_nodes(np.append(ends[own], loaded), forces, 0, count)

    def __len__(self) -> int:
        return len(self.member)


def _levers(structure: Structure) -> tuple[Floats, Ints]:
    """The way (N, 3) to each node from the centre of its rigid link, and the node that turns it."""
    points = structure.nodes.coordinates
    levers = np.zeros(points.shape)
    pivots = np.arange(len(points))
    for link in structure.links:
        if _is_body(link, structure):
            # The force of a support is not known here, so the levers start at it.
            centre = link.nodes[structure.nodes.supports[link.nodes, :3].any(axis=1).argmax()]
            shift = levers[centre] - points[centre]
            levers[link.nodes] = points[link.nodes] + shift
            pivots[link.nodes] = pivots[link.nodes[0]]
    return levers, pivots


def _is_body(link: NodeLink, structure: Structure) -> bool:
    return bool(link.levers.all() and (link.freedoms | ~structure.active)[:3].all())


def _on_nodes(nodes: Ints, vectors: Floats, first: int, count: int) -> Sparse:
    """Vectors (k, 3) on the translations (`first` 0) or rotations (3) of some nodes, as rows (k, 6N)."""
    ends = np.zeros((len(nodes), 2, 6))
    ends[:, 0, first : first + 3] = vectors
    return scatter_to_nodes(np.column_stack([nodes, nodes]), ends, count)
