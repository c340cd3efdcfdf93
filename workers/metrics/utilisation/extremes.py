"""Kernels that find the peaks of the cubics of `workers.mechanics.diagrams`.

`cubics` is (cases, segments, 4, 4): N, T, My and Mz by power of ξ.
"""

import math

import numpy as np

from workers.arrays import Floats, Ints
from workers.inner_kernels import inner_kernel, outer_kernel

#: The most cross-sections that are checked on a segment: its ends, and the peaks of stress and of two shears.
STATIONS = 5
#: The columns of a station: N, Vy, Vz, T, My and Mz; the slopes of the first three; ξ; 1 at a peak of stress.
SLOPES = 6
XI = 9
IS_PEAK = 10
#: A peak this near an end of its segment is that end.
_AT_END = 1e-7
#: Newton's steps to the peak of the resultant moment in a round section.
_NEWTON_STEPS = 6


@inner_kernel
def _value(c: Floats, xi: float) -> float:
    return float(c[0] + xi * (c[1] + xi * (c[2] + xi * c[3])))


@inner_kernel
def _slope(c: Floats, xi: float) -> float:
    return float(c[1] + xi * (2 * c[2] + 3 * xi * c[3]))


@inner_kernel
def _stationary(c1: float, c2: float, c3: float) -> tuple[float, float]:
    """The roots of c1 + 2 c2 ξ + 3 c3 ξ². One that does not exist is NaN or infinite."""
    discriminant = c2 * c2 - 3 * c1 * c3
    if discriminant < 0:
        return math.nan, math.nan
    q = -c2 - math.copysign(math.sqrt(discriminant), c2)
    return c1 / q, q / (3 * c3)


@inner_kernel
def _widen(c: Floats, sign: float, low: float, high: float, out: Floats, places: Floats, part: int) -> None:
    """Widen the greatest and the least in `out` to a cubic's. `places` (2, 2) gets their `part` and ξ."""
    first, second = _stationary(c[1], c[2], c[3])
    for xi in (low, high, first, second):
        if low <= xi <= high:
            value = sign * _value(c, xi)
            for side in range(2):
                if value > out[0] if side == 0 else value < out[1]:
                    out[side] = value
                    places[side, 0] = part
                    places[side, 1] = xi


@outer_kernel
def read_stretches(
    cubics: Floats,
    case: Ints,
    stretch: Ints,
    own: Ints,
    spans: Floats,
    samples: tuple[Ints, Floats, Ints, Floats],
    parts: tuple[Ints, Ints, Floats, Ints, Floats],
    out: Floats,
    places: Floats,
) -> None:
    """Fill `out` (r, readings) for r stretches, whose members have the segments own[:, 0] up to own[:, 1].

    `places` (r, 4, 2, 2) gets the part, or for N the segment, and the ξ of each greatest and least value.
    """
    segment, xi, plane, sign = samples
    first_part, part_segment, part_span, part_plane, part_sign = parts
    count = segment.shape[2]
    for r in range(len(case)):
        s = stretch[r]
        state = cubics[case[r]]
        for kind in range(4):
            at = kind * (count + 2) + (count if kind < 3 else 0)
            extremes = out[r, at : at + 2]
            extremes[0] = -np.inf
            extremes[1] = np.inf
            if kind == 3:
                for g in range(own[r, 0], own[r, 1]):
                    _widen(state[g, 0], 1.0, spans[g, 0], spans[g, 1], extremes, places[r, kind], g)
                continue
            for i in range(count):
                moment = state[segment[s, kind, i], 2 + plane[s, kind, i]]
                out[r, at - count + i] = sign[s, kind, i] * _value(moment, xi[s, kind, i])
            for p in range(first_part[3 * s + kind], first_part[3 * s + kind + 1]):
                moment = state[part_segment[p], 2 + part_plane[p]]
                _widen(moment, part_sign[p], part_span[p, 0], part_span[p, 1], extremes, places[r, kind], p)


@inner_kernel
def _stress_peak(
    y: Floats, z: Floats, per_y: float, per_z: float, is_round: bool, low: float, high: float
) -> float:
    """Where between its ends a segment's bending stress has its highest maximum; -1 if it has none."""
    best = -1.0
    highest = 0.0
    for sign in (-1.0, 1.0):
        w = sign * per_z
        for xi in _stationary(per_y * y[1] + w * z[1], per_y * y[2] + w * z[2], per_y * y[3] + w * z[3]):
            if is_round:
                xi = min(max(xi, low), high) if xi == xi else (low + high) / 2
            for _ in range(_NEWTON_STEPS if is_round else 0):
                my, mz, vz, vy = _value(y, xi), _value(z, xi), _slope(y, xi), _slope(z, xi)
                curvature = (
                    vz * vz + vy * vy + my * (2 * y[2] + 6 * y[3] * xi) + mz * (2 * z[2] + 6 * z[3] * xi)
                )
                xi = xi - (my * vz + mz * vy) / curvature if curvature < 0 else -1.0
            if low + _AT_END < xi < high - _AT_END:
                my, mz = _value(y, xi), _value(z, xi)
                stress = math.hypot(my, mz) if is_round else per_y * abs(my) + per_z * abs(mz)
                if stress > highest and (is_round or sign * my * mz >= 0):
                    best = xi
                    highest = stress
    return best


@outer_kernel
def read_stations(
    cubics: Floats,
    case: Ints,
    own: Ints,
    spans: Floats,
    tapering: Ints,
    members: Floats,
    out: Floats,
    owners: Ints,
) -> int:
    """Fill `out` (n, 11) with the cross-sections to check on r members, and give their number.

    `members` (r, 4) has 1/Wy, 1/Wz, whether the section is round, and the length.
    `tapering` (g,) is 1 on a tapered member, and 2 where its section varies, which gets even stations.
    `owners` (n, 2) gets each station's place among the r, and its segment.
    """
    n = 0
    for r in range(len(case)):
        length = members[r, 3]
        for g in range(own[r, 0], own[r, 1]):
            c = cubics[case[r], g]
            low, high = spans[g, 0], spans[g, 1]
            peak = _stress_peak(c[2], c[3], members[r, 0], members[r, 1], members[r, 2] > 0.5, low, high)
            for kind, xi in enumerate((low, peak, -c[2, 2] / (3 * c[2, 3]), -c[3, 2] / (3 * c[3, 3]), high)):
                if tapering[g] == 2:
                    xi = high if kind == STATIONS - 1 else low + (high - low) * kind / (STATIONS - 1)
                if not low <= xi <= high:
                    continue
                row = out[n]
                row[0] = _value(c[0], xi)
                row[3] = _value(c[1], xi)
                row[SLOPES] = _slope(c[0], xi) / length
                for plane in range(2):
                    moment = c[2 + plane]
                    row[4 + plane] = _value(moment, xi)
                    row[2 - plane] = _slope(moment, xi) / length
                    row[SLOPES + 2 - plane] = (2 * moment[2] + 6 * moment[3] * xi) / length**2
                row[XI] = xi
                row[IS_PEAK] = kind == 1 and tapering[g] < 2
                is_new = kind > 0 or g == own[r, 0] or tapering[g] > 0
                for force in range(0 if is_new else 6):
                    is_new |= abs(row[force] - out[n - 1, force]) > 1e-9 * abs(row[force])
                if is_new:
                    owners[n, 0] = r
                    owners[n, 1] = g
                    n += 1
    return n


@outer_kernel
def bound_members(cubics: Floats, member: Ints, spans: Floats, lengths: Floats, out: Floats) -> None:
    """Raise `out` (7, cases, m) to the bounds that `fill_ceilings` takes, on each member's own segments.

    A cubic lies within the range of its Bernstein coefficients, and its slope within that of their steps.
    """
    for case in range(len(cubics)):
        for g in range(len(member)):
            m = member[g]
            low = spans[g, 0]
            third = (spans[g, 1] - low) / 3
            for channel in range(4):
                c = cubics[case, g, channel]
                first = _value(c, low)
                last = _value(c, spans[g, 1])
                second = first + third * _slope(c, low)
                next_to_last = last - third * _slope(c, spans[g, 1])
                most = max(max(first, last), max(second, next_to_last))
                least = min(min(first, last), min(second, next_to_last))
                if channel == 0:
                    out[0, case, m] = max(out[0, case, m], -least)
                    out[1, case, m] = max(out[1, case, m], most)
                    continue
                out[3 + channel, case, m] = max(out[3 + channel, case, m], max(most, -least))
                if channel > 1:
                    step = max(abs(second - first), max(abs(next_to_last - second), abs(last - next_to_last)))
                    out[5 - channel, case, m] = max(out[5 - channel, case, m], step / (third * lengths[m]))
