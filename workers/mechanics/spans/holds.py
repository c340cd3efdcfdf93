"""What meets a beam's end: the beam that continues it, and all that holds it without bending."""

import math

import numpy as np

from workers.arrays import Flags, Floats, Ints
from workers.compiled import sparse_kernel

#: Members that differ by less than 5° are in line, so that a camber or rounded coordinates break no span.
_IN_LINE = math.radians(5)
STRAIGHT = math.cos(_IN_LINE)
LEAST_ACROSS = math.sin(_IN_LINE)

#: Seen along the beam, each holder counts as a unit spring. The beam itself adds so much in the other plane,
#: and a plane is held by so much. One brace then holds it up to 37° off, and a pair 13° to either side.
_OWN_STIFFNESS = 0.067
_HOLDING_STIFFNESS = 0.1

#: A member that acts one way holds its side of a plane if so much of it lies there.
_ONE_WAY_SHARE = 0.5


@sparse_kernel
def anchored_ends(nodes: Ints, first: Ints, at_nodes: Ints, present: Flags, grounded: Flags) -> Flags:
    """The ends (2m,) that can hold their node, which the root of a branch with no support cannot.

    Such a branch is one member, or a triangle on another member, and so on outwards.
    `nodes` has the node of each end. The ends at node i are ``at_nodes[first[i] : first[i + 1]]``.
    """
    anchored = np.empty(len(nodes), np.bool_)
    left = present.copy()
    degree = np.zeros(len(grounded), np.int64)
    for end in range(len(nodes)):
        anchored[end] = present[end // 2]
        degree[nodes[end]] += present[end // 2]
    waiting = list(range(len(grounded)))
    while waiting:
        tip = waiting.pop()
        if grounded[tip] or not 0 < degree[tip] <= 2:
            continue
        roots = [at_nodes[at] ^ 1 for at in range(first[tip], first[tip + 1]) if left[at_nodes[at] // 2]]
        one, other = nodes[roots[0]], nodes[roots[-1]]
        is_bracket = one == other
        for at in range(first[one], first[one + 1]):
            is_bracket |= left[at_nodes[at] // 2] and nodes[at_nodes[at] ^ 1] == other
        if is_bracket:
            degree[tip] = 0
            for root in roots:
                left[root // 2] = False
                anchored[root] = False
                degree[nodes[root]] -= 1
                waiting.append(nodes[root])
    return anchored


@sparse_kernel
def continuations(first: Ints, at_nodes: Ints, axes: Floats, is_beam: Flags, hinged: Flags) -> Ints:
    """(2m, 2): for each end and plane, 2 · end + plane of the beam that goes on from it, or -1.

    `is_beam` marks the beams that are present, and `hinged` (2m, 2) the ends that pass on no bending.
    """
    best = np.full(len(at_nodes), -1)
    for node in range(len(first) - 1):
        for at in range(first[node], first[node + 1]):
            end = at_nodes[at]
            straightest = STRAIGHT
            for other_at in range(first[node], first[node + 1] if is_beam[end // 2] else 0):
                other = at_nodes[other_at]
                cosine = dot(axes, end // 2, 0, other // 2, 0) * (1 if (end ^ other) & 1 else -1)
                if is_beam[other // 2] and cosine > straightest:
                    straightest = cosine
                    best[end] = other
    following = np.full((len(at_nodes), 2), -1)
    for end in range(len(best)):
        other = best[end]
        if other > end and best[other] == end:
            turned = abs(dot(axes, end // 2, 2, other // 2, 2)) < abs(dot(axes, end // 2, 2, other // 2, 1))
            for plane in range(2):
                its_plane = 1 - plane if turned else plane
                if not hinged[end, plane] and not hinged[other, its_plane]:
                    following[end, plane] = 2 * other + its_plane
                    following[other, its_plane] = 2 * end + plane
    return following


@sparse_kernel
def directly_held(
    nodes: Ints,
    first: Ints,
    at_nodes: Ints,
    axes: Floats,
    is_beam: Flags,
    acts: Ints,
    anchored: Flags,
    node_axes: Floats,
    restrained: Flags,
) -> Flags:
    """(2m, 2): the ends and planes that other members' axial forces, or `restrained` (N, 3) axes, hold."""
    held = np.ones((len(nodes), 2), np.bool_)
    for end in range(len(nodes)):
        member = end // 2
        if not is_beam[member]:
            continue
        node = nodes[end]
        zz = yy = zy = 0.0
        z_most = z_least = y_most = y_least = 0.0
        for at in range(first[node] - 3, first[node + 1]):
            way = 0
            if at < first[node]:  # The node's three axes come first.
                axis = first[node] - 1 - at
                if not restrained[node, axis]:
                    continue
                z = y = 0.0
                for i in range(3):
                    z += node_axes[node, axis, i] * axes[member, 2, i]
                    y += node_axes[node, axis, i] * axes[member, 1, i]
            else:
                other = at_nodes[at]
                if not anchored[other]:
                    continue
                z = dot(axes, other // 2, 0, member, 2)
                y = dot(axes, other // 2, 0, member, 1)
                way = acts[other // 2] * (-1 if other & 1 else 1)
            across = math.sqrt(z * z + y * y)
            if across < LEAST_ACROSS:
                continue
            z /= across
            y /= across
            if way:
                z_most, z_least = max(z_most, way * z), min(z_least, way * z)
                y_most, y_least = max(y_most, way * y), min(y_least, way * y)
            else:
                zz += z * z
                yy += y * y
                zy += z * y
        held[end, 0] = zz - zy * zy / (yy + _OWN_STIFFNESS) > _HOLDING_STIFFNESS
        held[end, 1] = yy - zy * zy / (zz + _OWN_STIFFNESS) > _HOLDING_STIFFNESS
        held[end, 0] |= min(z_most, -z_least) > _ONE_WAY_SHARE
        held[end, 1] |= min(y_most, -y_least) > _ONE_WAY_SHARE
    return held


@sparse_kernel
def dot(axes: Floats, member: int, axis: int, other: int, its_axis: int) -> float:
    """The cosine between local axes of two members."""
    total = 0.0
    for i in range(3):
        total += axes[member, axis, i] * axes[other, its_axis, i]
    return total
