"""The largest normal stress along a stretch of a member, found exactly.

On a segment the axial force and the moments are cubics in ξ. So is the stress at any one fibre, and its
peak is at an end or at a root of a quadratic. A section with corners has four fibres to try. For a round
one, the fibre and the place are improved in turn until neither moves.
"""

import numpy as np

from workers.arrays import Flags, Floats, Ints
from workers.compiled import kernel


@kernel
def bar_peaks(q: Floats, rows: Ints, entry: Ints, factors: Floats, sign: int, out: Floats) -> None:
    """`peaks` where each segment is a bar with no load along it."""
    for state in range(len(q)):
        forces, result = q[state], out[state]
        for i in range(len(rows)):
            stress = forces[np.uint64(rows[i])] * factors[np.uint64(entry[i])]
            result[i] = abs(stress) if sign == 0 else max(sign * stress, 0.0)


@kernel
def peaks(
    q: Floats,
    mix: Floats,
    rows: Ints,
    shapes: Floats,
    span: Floats,
    basic: Floats,
    is_weight: Flags,
    unit_weight: Floats,
    scales: Floats,
    entry: Ints,
    table: Floats,
    sign: int,
    out: Floats,
    where: Floats,
) -> None:
    """Fill `out` (states, g) with the largest tension (sign 1), compression (-1) or either (0), at least 0.

    States have forces `q` and load patterns `mix`. Segments have their slots' `rows` of q (-1 for none)
    and `shapes`, their `span`, `basic` forces, `unit_weight`, `scales` (3,) on the three stresses, and an
    `entry` of `table`, whose columns are 1/A, 1/Wy, 1/Wz, whether it is round, and A. Unless it is empty,
    `where` (states, g, 4) gets ξ and the weights of the axial and the two bending stresses at the peak.
    """
    terms = np.empty((3, 4))
    for state in range(len(q)):
        for i in range(len(rows)):
            section = entry[i]
            for c in range(3):
                for k in range(4):
                    terms[c, k] = 0.0
            curved = False
            for p in range(mix.shape[1]):
                amount = mix[state, p] * (unit_weight[i] * table[section, 4] if is_weight[p] else 1.0)
                for c in range(3):
                    for k in range(4):
                        terms[c, k] += amount * basic[i, p, c, k]
                    curved |= terms[c, 2] != 0.0 or terms[c, 3] != 0.0
            for slot in range(rows.shape[1]):
                if slot != 1 and rows[i, slot] >= 0:
                    force = q[state, rows[i, slot]]
                    terms[slot // 2, 0] += force * (shapes[i, slot, 0] - shapes[i, slot, 1])
                    terms[slot // 2, 1] += force * 2 * shapes[i, slot, 1]
            for c in range(3):
                for k in range(4):
                    terms[c, k] *= scales[i, c] * table[section, c]
            is_round = table[section, 3] > 0.5
            low, high = span[i, 0], span[i, 1]
            best = _at(terms, low, sign, is_round)
            other = _at(terms, high, sign, is_round)
            best = other if other[0] > best[0] else best
            fibres = 8 if is_round else 4
            for start in range(2 * fibres if curved else 0):
                axial = 1.0 if start < fibres else -1.0
                if axial * sign < 0:
                    continue
                angle = (start + 0.5) * 2 * np.pi / fibres
                y, z = np.cos(angle), np.sin(angle)
                if not is_round:
                    y, z = np.sign(y), np.sign(z)
                reached = -np.inf
                for _ in range(60 if is_round else 1):
                    other = _at(terms, _crest(terms, axial, y, z, low, high), sign, is_round)
                    best = other if other[0] > best[0] else best
                    if other[0] <= reached:
                        break
                    reached, y, z = other[0], other[3], other[4]
            out[state, i] = max(best[0], 0.0)
            if len(where):
                counts = 1.0 if best[0] > 0 else 0.0
                where[state, i, 0], where[state, i, 1] = best[1], counts * best[2]
                where[state, i, 2], where[state, i, 3] = counts * best[3], counts * best[4]


@kernel
def _at(terms: Floats, xi: float, sign: int, is_round: bool) -> tuple[float, float, float, float, float]:
    """The stress at the worst fibre, ξ, and that fibre's weights."""
    n = terms[0, 0] + xi * (terms[0, 1] + xi * (terms[0, 2] + xi * terms[0, 3]))
    y = terms[1, 0] + xi * (terms[1, 1] + xi * (terms[1, 2] + xi * terms[1, 3]))
    z = terms[2, 0] + xi * (terms[2, 1] + xi * (terms[2, 2] + xi * terms[2, 3]))
    axial = float(sign) if sign else (1.0 if n >= 0 else -1.0)
    if is_round:
        bending = np.sqrt(y * y + z * z)
        on_y, on_z = (y / bending, z / bending) if bending > 0 else (0.0, 0.0)
    else:
        on_y, on_z = np.sign(y), np.sign(z)
    return axial * n + on_y * y + on_z * z, xi, axial, on_y, on_z


@kernel
def _crest(terms: Floats, axial: float, y: float, z: float, low: float, high: float) -> float:
    """Where one fibre's stress has its local maximum, kept within the segment."""
    c = axial * terms[0, 1] + y * terms[1, 1] + z * terms[2, 1]
    b = axial * terms[0, 2] + y * terms[1, 2] + z * terms[2, 2]
    a = 3 * (axial * terms[0, 3] + y * terms[1, 3] + z * terms[2, 3])
    discriminant = b * b - a * c
    if discriminant <= 0 or (a == 0 and b >= 0):
        return low
    root = np.sqrt(discriminant)
    return float(min(max(c / (root - b) if b < 0 else -(b + root) / a, low), high))
