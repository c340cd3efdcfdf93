"""The compiled loop that solves each strand between its nodes: h = G (t₀ + S h) + source."""

import math

import numpy as np

from workers.arrays import Floats, Ints
from workers.compiled import kernel
from workers.mechanics.legendre import PRODUCTS, TERMS

#: The matrix that multiplies a series by P₁.
_RISING = np.ascontiguousarray(PRODUCTS[1])

#: Substitution gains a factor of ‖G S‖ in each pass. Elimination costs about as much as so many passes.
_MOST_PASSES = 6


@kernel
def solve_strands(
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
    source: Floats,
    gain: float,
    shears: Floats,
    slopes: Floats,
    forces: Floats,
) -> None:
    """Improve the `shears` h (states, s, TERMS) by the factor `gain`, and add their work to `forces`.

    The first arguments are those of `BeamColumns` and `AxialForces`, which may have one state for all.
    t₀ is `initial` plus what the `strains` give. `initial`, `source` and the result `slopes` may be empty.
    """
    trial, t, h, given = np.empty(TERMS), np.empty(TERMS), np.empty(TERMS), np.zeros(TERMS)
    geometric, system = np.empty((TERMS, TERMS)), np.empty((TERMS, TERMS + 1))
    needed = math.log(gain)
    for s in range(len(radius)):
        member, own = s // 2, flexibility[s]
        for state in range(len(shears)):
            axial = state if len(mean) > 1 else 0
            n0, n1, place = mean[axial, member], rise[axial, member], irregular_place[member]
            a, b, c = strains[state, places[s, 0]], strains[state, places[s, 1]], strains[state, places[s, 2]]
            for k in range(TERMS):
                trial[k] = a * of_strains[s, 0, k] + b * of_strains[s, 1, k] + c * of_strains[s, 2, k]
                h[k] = shears[state, s, k]
            if len(initial):
                for k in range(TERMS):
                    trial[k] += initial[state, s, k]
            if len(source):
                for k in range(TERMS):
                    given[k] = source[state, s, k]
            rate = (abs(n0) + abs(n1)) * radius[s]
            passes = 1.0 if rate <= gain else needed / math.log(rate) if rate < 1 else np.inf
            if place < 0 and passes <= _MOST_PASSES:
                for _ in range(math.ceil(passes)):
                    _add_product(trial, own, h, t)
                    for k in range(TERMS):
                        h[k] = n0 * t[k] + given[k]
                    for k in range(1, TERMS):
                        h[k] += n1 * _RISING[k, k - 1] * t[k - 1]
                        h[k - 1] += n1 * _RISING[k - 1, k] * t[k]
            else:
                for k in range(TERMS):
                    for j in range(TERMS):
                        geometric[k, j] = n1 * _RISING[k, j] + (
                            irregular[axial, place, k, j] if place >= 0 else 0.0
                        )
                    geometric[k, k] += n0
                _eliminate(geometric, own, trial, given, system, h)
            a = b = c = 0.0
            for k in range(TERMS):
                shears[state, s, k] = h[k]
                work = (h[k] - given[k]) * norms[s, k]
                a += work * of_strains[s, 0, k]
                b += work * of_strains[s, 1, k]
                c += work * of_strains[s, 2, k]
            forces[state, places[s, 0]] += a
            forces[state, places[s, 1]] += b
            forces[state, places[s, 2]] += c
            if len(slopes):
                _add_product(trial, own, h, t)
                for k in range(TERMS):
                    slopes[state, s, k] = t[k]


@kernel
def _add_product(start: Floats, matrix: Floats, vector: Floats, out: Floats) -> None:
    for k in range(TERMS):
        total = start[k]
        for j in range(TERMS):
            total += matrix[k, j] * vector[j]
        out[k] = total


@kernel
def _eliminate(g: Floats, s: Floats, trial: Floats, given: Floats, system: Floats, h: Floats) -> None:
    """Solve (I − G S) h = G trial + given by Gauss's elimination, with `system` as room to work in."""
    _add_product(given, g, trial, h)
    for k in range(TERMS):
        for j in range(TERMS):
            system[k, j] = 0.0
        for i in range(TERMS):
            if g[k, i] != 0.0:
                for j in range(TERMS):
                    system[k, j] -= g[k, i] * s[i, j]
        system[k, k] += 1.0
        system[k, TERMS] = h[k]
    for k in range(TERMS):
        pivot = k
        for i in range(k + 1, TERMS):
            if abs(system[i, k]) > abs(system[pivot, k]):
                pivot = i
        for j in range(k, TERMS + 1 if pivot != k else 0):
            system[k, j], system[pivot, j] = system[pivot, j], system[k, j]
        for i in range(k + 1, TERMS):
            if system[i, k] != 0.0:
                factor = system[i, k] / system[k, k]
                for j in range(k + 1, TERMS + 1):
                    system[i, j] -= factor * system[k, j]
    for k in range(TERMS - 1, -1, -1):
        total = system[k, TERMS]
        for j in range(k + 1, TERMS):
            total -= system[k, j] * h[j]
        h[k] = total / system[k, k]
