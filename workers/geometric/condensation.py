"""The compiled loops that solve each strand between its nodes: h = G (t₀ + S h)."""

import math

import numpy as np

from workers.arrays import Floats, Ints
from workers.compiled import kernel
from workers.mechanics.legendre import PRODUCTS, TERMS

#: The matrix that multiplies a series by P₁.
_RISING = np.ascontiguousarray(PRODUCTS[1])

#: Substitution gains a factor of ‖G S‖ in each pass. Beyond this, elimination is quicker.
_SLOWEST_RATE = 0.7


@kernel
def substitute(
    of_strains: Floats,
    flexibility: Floats,
    radius: Floats,
    norms: Floats,
    places: Ints,
    mean: Floats,
    rise: Floats,
    irregular_place: Ints,
    irregular: Floats,
    strains: Floats,
    initial: Floats,
    gain: float,
    h: Floats,
    slopes: Floats,
    forces: Floats,
) -> None:
    """Improve h (s, TERMS, states) by the factor `gain`, and add its work to `forces` (strains, states).

    The first arguments are those of `BeamColumns` and `AxialForces`. The states come last in every array but
    `irregular`, so that the loops over them vectorise. t₀ is `initial` plus what the `strains` give.
    Unless it is empty, `slopes` gets t.
    """
    count = h.shape[2]
    trial, t = np.empty((TERMS, count)), np.zeros((TERMS + 2, count))
    geometric, inverse = np.empty((TERMS, TERMS)), np.empty((TERMS, 2 * TERMS))
    for s in range(len(radius)):
        member, chord, first, second = s // 2, places[s, 0], places[s, 1], places[s, 2]
        for k in range(TERMS):
            a, b, c = of_strains[s, 0, k], of_strains[s, 1, k], of_strains[s, 2, k]
            for r in range(count):
                trial[k, r] = (
                    initial[s, k, r] + a * strains[chord, r] + b * strains[first, r] + c * strains[second, r]
                )
        rate = 0.0
        for r in range(count):
            rate = max(rate, (abs(mean[member, r]) + abs(rise[member, r])) * radius[s])
        passes = 1 if rate <= gain else 0
        if irregular_place[member] >= 0 or not rate < _SLOWEST_RATE:
            passes = 0
            for r in range(count):
                for k in range(TERMS):
                    for j in range(TERMS):
                        geometric[k, j] = rise[member, r] * _RISING[k, j] + mean[member, r] * (k == j)
                if irregular_place[member] >= 0:
                    for k in range(TERMS):
                        for j in range(TERMS):
                            geometric[k, j] += irregular[r, irregular_place[member], k, j]
                _condense(geometric, flexibility[s], inverse)
                for k in range(TERMS):
                    h[s, k, r] = 0.0
                    for j in range(TERMS):
                        h[s, k, r] += inverse[k, TERMS + j] * trial[j, r]
        elif not passes:
            passes = math.ceil(math.log(gain) / math.log(rate))
        for number in range(passes + (len(slopes) > 0)):
            for k in range(TERMS):
                for r in range(count):
                    total = trial[k, r]
                    for j in range(TERMS):
                        total += flexibility[s, k, j] * h[s, j, r]
                    t[k + 1, r] = total
            for k in range(TERMS if number < passes else 0):
                below = _RISING[k, k - 1] if k else 0.0
                above = _RISING[k, k + 1] if k + 1 < TERMS else 0.0
                for r in range(count):
                    rising = below * t[k, r] + above * t[k + 2, r]
                    h[s, k, r] = mean[member, r] * t[k + 1, r] + rise[member, r] * rising
        for k in range(TERMS if len(slopes) else 0):
            for r in range(count):
                slopes[s, k, r] = t[k + 1, r]
        for strain in range(3):
            place = places[s, strain]
            for k in range(TERMS):
                weight = norms[s, k] * of_strains[s, strain, k]
                for r in range(count if weight else 0):
                    forces[place, r] += weight * h[s, k, r]


@kernel
def condensed(geometric: Floats, flexibility: Floats) -> Floats:
    """(I − G S)⁻¹ G of each strand, which gives h from t₀, as (s, TERMS, TERMS)."""
    out, inverse = np.empty(geometric.shape), np.empty((TERMS, 2 * TERMS))
    for s in range(len(out)):
        _condense(geometric[s], flexibility[s], inverse)
        for k in range(TERMS):
            for j in range(TERMS):
                out[s, k, j] = inverse[k, TERMS + j]
    return out


@kernel
def _condense(g: Floats, s: Floats, system: Floats) -> None:
    """Gauss–Jordan elimination on [I − G S, G]. The result is the right half of `system`."""
    width = system.shape[1]
    for k in range(TERMS):
        for j in range(TERMS):
            system[k, j] = k == j
            system[k, TERMS + j] = g[k, j]
        for i in range(TERMS):
            if g[k, i] != 0.0:
                for j in range(TERMS):
                    system[k, j] -= g[k, i] * s[i, j]
    for k in range(TERMS):
        pivot = k
        for i in range(k + 1, TERMS):
            if abs(system[i, k]) > abs(system[pivot, k]):
                pivot = i
        scale = 1 / system[pivot, k]
        for j in range(width):
            system[pivot, j], system[k, j] = system[k, j], system[pivot, j] * scale
        for i in range(TERMS):
            factor = system[i, k]
            if i != k and factor != 0.0:
                for j in range(2 * TERMS):
                    system[i, j] -= factor * system[k, j]


@kernel
def each_times(matrices: Floats, vectors: Floats) -> Floats:
    """Each strand's matrix (s, a, TERMS) times its vectors (r, s, TERMS), as (r, s, a)."""
    out = np.empty((len(vectors), len(matrices), matrices.shape[1]))
    for s in range(len(matrices)):
        for r in range(len(vectors)):
            for k in range(matrices.shape[1]):
                total = 0.0
                for j in range(TERMS):
                    total += matrices[s, k, j] * vectors[r, s, j]
                out[r, s, k] = total
    return out
