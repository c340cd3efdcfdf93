"""The nodes that hang on the rest of a structure by one member, or by a chain or a tree of members."""

from dataclasses import dataclass

import numpy as np

from workers.arrays import Flags, Floats, Ints

#: Two beams are in line if the cosine between them is above this: to about a thousandth of a radian.
IN_LINE = 1 - 1e-6


@dataclass(frozen=True, eq=False)
class Hanging:
    """h hanging nodes. Each comes after the one that it hangs from."""

    nodes: Ints  #: (h,)
    members: Ints  #: (h,) the member that each hangs by
    parents: Ints  #: (h,) that member's other end
    roots: Ints  #: (h,) the node, itself not hanging, that the chain starts from
    degree: Ints  #: (N,) the members at each node, hanging ones included


def hanging(ends: Ints, present: Flags, anchored: Flags, beam_axes: Floats | None) -> Hanging:
    """What hangs among the members with `ends` (m, 2). An `anchored` (N,) node does not.

    Neither does a corner between beams, whose `beam_axes` (m, 3) are 0 for bars: that is a frame, and sways.
    Without them, corners hang too, and so does what is attached to nothing.
    """
    members = np.flatnonzero(present)
    degree = np.bincount(ends[members].ravel(), minlength=len(anchored))
    leaves = np.flatnonzero((degree == 1) & ~anchored).tolist()
    if not leaves:
        none = np.empty(0, np.int64)
        return Hanging(none, none, none, none, degree)

    left = degree.copy()
    # The sum of the numbers of a node's members is, once only one is left, that member.
    sums = np.bincount(ends[members].ravel(), np.repeat(members, 2), len(anchored)).astype(np.int64)
    carried: dict[int, list[int]] = {}
    stripped = []
    while leaves:
        node = leaves.pop()
        member = int(sums[node])
        if not left[node] or (beam_axes is not None and _is_corner(beam_axes, member, carried.get(node))):
            continue
        parent = int(ends[member].sum()) - node
        stripped.append((node, member, parent))
        carried.setdefault(parent, []).append(member)
        left[node] = 0
        left[parent] -= 1
        sums[parent] -= member
        if left[parent] == 1 and not anchored[parent]:
            leaves.append(parent)

    roots: dict[int, int] = {}
    found = []
    for node, member, parent in reversed(stripped):
        root = roots[node] = roots.get(parent, parent)
        if beam_axes is None or anchored[root] or left[root]:
            found.append((node, member, parent, root))
    nodes, members, parents, first = np.array(found, np.int64).reshape(-1, 4).T
    return Hanging(nodes, members, parents, first, degree)


def _is_corner(beam_axes: Floats, member: int, others: list[int] | None) -> bool:
    axis = beam_axes[member]
    return any(
        axis.any() and beam_axes[other].any() and abs(axis @ beam_axes[other]) < IN_LINE
        for other in others or ()
    )
