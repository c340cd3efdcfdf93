"""The largest normal stress along a stretch of a member, found exactly.

On a segment the axial force and the moments are cubics in ξ. So is the stress at any one fibre, and its
peak is at an end or at a root of a quadratic. A section with corners has four fibres to try. For a round
one, the fibre and the place are improved in turn until neither moves. An unsymmetric one lists its own.
"""

import math

import numpy as np

from workers.arrays import Flags, Floats, Ints
from workers.compiled import kernel

# Tuples, unlike small arrays, stay in the processor's registers.
#: Coefficients, by the power of ξ.
Cubic = tuple[float, float, float, float]
#: From the axial force and from each moment.
Stresses = tuple[Cubic, Cubic, Cubic]
#: A stress, its ξ, and the weights of the three `Stresses` at its fibre.
Peak = tuple[float, float, float, float, float]

#: The column of a table of sections that holds 1 for a round one, 0 for four corners, or `UNSYMMETRIC`.
OUTLINE = 3
UNSYMMETRIC = -1.0
#: From this column on, an unsymmetric section has the weights of the two bending stresses at each fibre.
FIRST_FIBRE = 5

_NOTHING, _NO_PEAK = (0.0, 0.0, 0.0, 0.0), (-np.inf, 0.0, 0.0, 0.0, 0.0)
_MOST_TURNS = 500
_CORNERS = (1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)
_ROUND = tuple((math.cos((k + 0.5) * math.pi / 4), math.sin((k + 0.5) * math.pi / 4)) for k in range(8))


@kernel
def bar_peaks(q: Floats, rows: Ints, factors: Floats, sign: int, out: Floats) -> None:
    """`peaks` where each segment is a bar with no load along it."""
    for state in range(len(q)):
        forces, result = q[state], out[state]
        for i in range(len(rows)):
            stress = forces[np.uint64(rows[i])] * factors[i]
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
    added: Floats,
    out: Floats,
    where: Floats,
) -> None:
    """Fill `out` (states, g) with the largest tension (sign 1), compression (-1) or either (0), at least 0.

    States have forces `q` and load patterns `mix`. Segments have their slots' `rows` of q (-1 for none)
    and `shapes`, their `span`, `basic` forces, `unit_weight`, `scales` (3,) on the three stresses, and an
    `entry` of `table`, whose columns are 1/A, 1/Wy, 1/Wz, its `OUTLINE`, and the area that has weight.
    Unless it is empty, `added` (g, 2, states, 4) has further moments, which are those of P-δ.
    Unless it is empty, `where` (states, g, 4) gets ξ and the weights of the three stresses at the peak.
    """
    acting = np.empty(mix.shape[1], np.uint64)
    for i in range(len(rows)):
        section, bends, count = entry[i], scales[i, 1] != 0.0 or scales[i, 2] != 0.0, 0
        for pattern in range(mix.shape[1]):
            loads = False
            for c in range(3 if bends else 1):
                for power in range(4):
                    loads |= basic[i, pattern, c, power] != 0.0
            acting[count] = pattern
            count += loads
        for state in range(len(q)):
            n = y = z = _NOTHING
            for k in range(count):
                p = acting[k]
                amount = mix[state, p] * (unit_weight[i] * table[section, 4] if is_weight[p] else 1.0)
                n = _plus(n, amount, _cubic(basic, i, p, 0))
                if bends:
                    y, z = _plus(y, amount, _cubic(basic, i, p, 1)), _plus(z, amount, _cubic(basic, i, p, 2))
            if bends and len(added):
                y, z = _plus(y, 1.0, _cubic(added, i, 0, state)), _plus(z, 1.0, _cubic(added, i, 1, state))
            if rows[i, 0] >= 0:
                n = _plus(n, q[state, rows[i, 0]], (1.0, 0.0, 0.0, 0.0))
            for slot in range(2, rows.shape[1] if bends else 0):
                if rows[i, slot] >= 0:
                    s, a = shapes[i, slot, 0], shapes[i, slot, 1]
                    force, line = q[state, rows[i, slot]], (s - a, 2 * a, 0.0, 0.0)
                    y, z = (_plus(y, force, line), z) if slot < 4 else (y, _plus(z, force, line))
            stresses = (
                _plus(_NOTHING, scales[i, 0] * table[section, 0], n),
                _plus(_NOTHING, scales[i, 1] * table[section, 1], y),
                _plus(_NOTHING, scales[i, 2] * table[section, 2], z),
            )
            low, high, is_round = span[i, 0], span[i, 1], bends and table[section, 3] > 0.5
            best = _higher(_at(stresses, low, sign, is_round), _at(stresses, high, sign, is_round))
            curved = _curved(n) or _curved(y) or _curved(z)
            if bends and table[section, OUTLINE] == UNSYMMETRIC:
                best = _listed_peak(stresses, table[section, FIRST_FIBRE:], sign, low, high)
            elif curved and _ceiling(stresses, low, high, sign, is_round) > best[0]:
                between = (
                    _round_peak(stresses, sign, low, high) if is_round else _peak(stresses, sign, low, high)
                )
                best = _higher(best, between)
            out[state, i] = max(best[0], 0.0)
            if len(where):
                counts = 1.0 if best[0] > 0 else 0.0
                where[state, i, 0], where[state, i, 1] = best[1], counts * best[2]
                where[state, i, 2], where[state, i, 3] = counts * best[3], counts * best[4]


@kernel
def _ceiling(stresses: Stresses, low: float, high: float, sign: int, is_round: bool) -> float:
    """No stress between the ends exceeds both this and theirs.

    The cubics stay within the hull of their Bézier points, and the stress is convex in them.
    """
    ceiling, third = -np.inf, (high - low) / 3
    for xi, step in (low, third), (high, -third):
        n, y, z = _ahead(stresses[0], xi, step), _ahead(stresses[1], xi, step), _ahead(stresses[2], xi, step)
        bending = np.sqrt(y * y + z * z) if is_round else abs(y) + abs(z)
        ceiling = max(ceiling, (sign * n if sign else abs(n)) + bending)
    return ceiling


@kernel
def _peak(stresses: Stresses, sign: int, low: float, high: float) -> Peak:
    """The highest crest of the four corners between the segment's ends."""
    best = _NO_PEAK
    for axial in (1.0, -1.0):
        if axial * sign < 0:
            continue
        for y, z in _CORNERS:
            xi = _crest(stresses, axial, y, z, low, high)
            if low < xi < high:
                best = _higher(best, _at(stresses, xi, sign, False))
    return best


@kernel
def _listed_peak(stresses: Stresses, weights: Floats, sign: int, low: float, high: float) -> Peak:
    """The highest stress at any of an unsymmetric section's fibres."""
    best = _NO_PEAK
    for axial in (1.0, -1.0):
        if axial * sign < 0:
            continue
        for fibre in range(0, len(weights), 2):
            y, z = axial * weights[fibre], axial * weights[fibre + 1]
            stress = _plus(_plus(_plus(_NOTHING, axial, stresses[0]), y, stresses[1]), z, stresses[2])
            for xi in (low, high, _crest(stresses, axial, y, z, low, high)):
                best = _higher(best, (_value(stress, xi), xi, axial, y, z))
    return best


@kernel
def _round_peak(stresses: Stresses, sign: int, low: float, high: float) -> Peak:
    """The highest that is reached from eight fibres round the section."""
    best = _NO_PEAK
    for axial in (1.0, -1.0):
        if axial * sign < 0:
            continue
        from_low = from_high = False
        for y, z in _ROUND:
            reached = -np.inf
            for _ in range(_MOST_TURNS):
                xi = _crest(stresses, axial, y, z, low, high)
                # What follows depends on ξ alone, so the climb from each end is made only once.
                if (xi == low and from_low) or (xi == high and from_high):
                    break
                found = _at(stresses, xi, sign, True)
                if found[0] <= reached:
                    break
                from_low, from_high = from_low or xi == low, from_high or xi == high
                best, reached, y, z = _higher(best, found), found[0], found[3], found[4]
    return best


@kernel
def _at(stresses: Stresses, xi: float, sign: int, is_round: bool) -> Peak:
    """At the worst fibre."""
    n, y, z = _value(stresses[0], xi), _value(stresses[1], xi), _value(stresses[2], xi)
    axial = float(sign) if sign else (1.0 if n >= 0 else -1.0)
    if is_round:
        bending = np.sqrt(y * y + z * z)
        on_y, on_z = (y / bending, z / bending) if bending > 0 else (0.0, 0.0)
    else:
        on_y, on_z = np.sign(y), np.sign(z)
    return axial * n + on_y * y + on_z * z, xi, axial, on_y, on_z


@kernel
def _crest(stresses: Stresses, axial: float, y: float, z: float, low: float, high: float) -> float:
    """Where one fibre's stress has its local maximum, kept within the segment."""
    _, c, b, a = _plus(_plus(_plus(_NOTHING, axial, stresses[0]), y, stresses[1]), z, stresses[2])
    discriminant = b * b - 3 * a * c
    if discriminant <= 0 or (a == 0 and b >= 0):
        return low
    root = np.sqrt(discriminant)
    return float(min(max(c / (root - b) if b < 0 else -(b + root) / (3 * a), low), high))


@kernel
def _higher(first: Peak, second: Peak) -> Peak:
    return second if second[0] > first[0] else first


@kernel
def _cubic(basic: Floats, i: int, p: int, c: int) -> Cubic:
    return basic[i, p, c, 0], basic[i, p, c, 1], basic[i, p, c, 2], basic[i, p, c, 3]


@kernel
def _plus(f: Cubic, factor: float, g: Cubic) -> Cubic:
    return f[0] + factor * g[0], f[1] + factor * g[1], f[2] + factor * g[2], f[3] + factor * g[3]


@kernel
def _value(f: Cubic, xi: float) -> float:
    return f[0] + xi * (f[1] + xi * (f[2] + xi * f[3]))


@kernel
def _ahead(f: Cubic, xi: float, step: float) -> float:
    """On the tangent at ξ, a step further."""
    return _value(f, xi) + step * (f[1] + xi * (2 * f[2] + 3 * xi * f[3]))


@kernel
def _curved(f: Cubic) -> bool:
    return f[2] != 0.0 or f[3] != 0.0
