"""What diaphragms and links mean for spans."""

import numpy as np

from workers.arrays import Flags, Ints
from workers.structure import Structure


def joints_and_holds(structure: Structure) -> tuple[Ints, Flags, Flags]:
    """Each node's joint (N,), whether it is hinged to that (N,), and the axes (N, 3) that ties hold.

    A link that ties two nodes in every translation makes one joint of them. Any other holds its nodes as a
    diaphragm does, unless only one of them has a member or a support.
    """
    nodes = structure.nodes
    joints = np.arange(len(nodes.ids))
    hinged = np.zeros(len(joints), bool)
    normals = np.append(nodes.diaphragm_normals, -1)[nodes.diaphragm, None]
    holds = (normals >= 0) & (normals != np.arange(3))
    if not structure.links:
        return joints, hinged, holds
    is_used = np.isin(joints, structure.members.ends) | nodes.supports.any(axis=1)
    for link in structure.links:
        used = link.nodes[is_used[link.nodes]]
        ties = link.freedoms | ~structure.active
        if len(used) == 2 and ties[:3].all():
            joints[joints == joints[used[1]]] = joints[used[0]]
            hinged[used[1]] |= not ties[3:].all()
        elif len(used) > 1:
            holds[used] |= link.freedoms[:3]
    return joints, hinged, holds
