"""Runs of beams between held points, and which of two runs that meet carries the other."""

import numpy as np

from workers.arrays import Flags, Floats, Ints
from workers.compiled import sparse_kernel

#: The rank of a run: it cannot carry another, it is a cantilever, or it is held at both ends.
LOOSE = 0
CANTILEVER = 1
SPANNING = 2

#: Two runs bend in the same direction if they do so to within 45°.
_ALIGNED = 0.5**0.5


@sparse_kernel
def walk(following: Ints, held: Flags, lengths: Floats) -> tuple[Ints, Ints, Flags, Ints, Floats]:
    """The runs between `held` (2m, 2) points.

    Gives the strands in order, run by run; each strand's run; whether it points against that; the
    runs' first and last points (runs, 2), as 2 · end + plane; and their lengths.
    """
    count = 2 * len(lengths)
    order = np.empty(count, np.int64)
    run = np.full(count, -1)
    reversed_ = np.zeros(count, np.bool_)
    points = np.empty((count, 2), np.int64)
    totals = np.zeros(count)
    runs = placed = 0
    for rings in range(2):  # A closed ring has no first point, and is opened anywhere.
        for point in range(2 * count):
            end, plane = point // 2, point % 2
            opens = rings == 1 or following[end, plane] < 0 or held[end, plane]
            if not opens or run[end // 2 * 2 + plane] >= 0:
                continue
            points[runs, 0] = point
            while run[end // 2 * 2 + plane] < 0:
                strand = end // 2 * 2 + plane
                run[strand] = runs
                reversed_[strand] = end & 1 == 1
                order[placed] = strand
                placed += 1
                totals[runs] += lengths[end // 2]
                points[runs, 1] = 2 * (end ^ 1) + plane
                onward = following[end ^ 1, plane]
                if onward >= 0 and not held[end ^ 1, plane]:
                    end, plane = onward // 2, onward % 2
            runs += 1
    return order, run, reversed_, points[:runs], totals[:runs]


@sparse_kernel
def carried(
    nodes: Ints, first: Ints, at_nodes: Ints, across: Floats, held: Flags, run: Ints, ranks: Ints
) -> Ints:
    """(2m, 2): at each point that is not held, the highest rank of another run that bends the same way there.

    A run can carry only where it is not held itself. `across` (m, 2, 3) has the directions of bending.
    """
    best = np.zeros(held.shape, np.int64)
    for end in range(len(nodes)):
        for plane in range(2):
            if held[end, plane]:
                continue
            own = run[end // 2 * 2 + plane]
            for at in range(first[nodes[end]], first[nodes[end] + 1]):
                other = at_nodes[at]
                for its_plane in range(2):
                    its_run = run[other // 2 * 2 + its_plane]
                    if held[other, its_plane] or its_run == own:
                        continue
                    cosine = 0.0
                    for i in range(3):
                        cosine += across[end // 2, plane, i] * across[other // 2, its_plane, i]
                    if abs(cosine) > _ALIGNED:
                        best[end, plane] = max(best[end, plane], ranks[its_run])
    return best
