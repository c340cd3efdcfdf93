"""Polynomials along a member, as series in the Legendre polynomials Pₖ(2ξ − 1).

In a second-order analysis a member's slope θ has `TERMS` terms, and so has its *geometric shear* h = Nθ.
The first term of h acts on the nodes: that is P-Δ. The others bend the member by M′ = h − h₀: that is P-δ.
"""

import numpy as np
from numpy.polynomial import Legendre, Polynomial, legendre

from workers.arrays import Floats

#: They give a clamped column's buckling load to 1e-5, and the P-δ moment under a point load to 0.1 %.
TERMS = 8

#: The axial force has an effect on a series of `TERMS` by so many terms of its own.
AXIAL_TERMS = 2 * TERMS - 1

#: ∫ Pₖ² dξ
NORMS = 1 / (2 * np.arange(AXIAL_TERMS) + 1.0)

_POINTS, _WEIGHTS = legendre.leggauss(2 * TERMS)

#: Gauss's rule on 0 ≤ ξ ≤ 1. It is exact for all products that occur here.
GAUSS_POINTS = (_POINTS + 1) / 2
GAUSS_WEIGHTS = _WEIGHTS / 2


def basis(xi: Floats, terms: int) -> Floats:
    """The first polynomials at ξ, as (..., terms)."""
    return np.asarray(legendre.legvander(2 * xi - 1, terms - 1))


def _moments() -> Floats:
    moments = np.zeros((TERMS + 1, TERMS))
    k = np.arange(1, TERMS)
    moments[k + 1, k] = NORMS[k] / 2
    moments[k - 1, k] = -NORMS[k] / 2
    return moments


def _products() -> Floats:
    values = basis(GAUSS_POINTS, AXIAL_TERMS)
    low = values[:, :TERMS]
    products = np.einsum("p,pj,pk,pl->jkl", GAUSS_WEIGHTS, values, low, low) / NORMS[:TERMS, None]
    return np.where(np.abs(products) > 1e-12, products, 0.0)


def _powers() -> Floats:
    powers = np.zeros((TERMS + 1, TERMS + 1))
    for k in range(TERMS + 1):
        powers[k, : k + 1] = Legendre.basis(k, domain=[0, 1]).convert(kind=Polynomial).coef
    return powers


#: (TERMS + 1, TERMS) the series of M / L for each term of h. These moments vanish at both ends.
MOMENTS = _moments()

#: (AXIAL_TERMS, TERMS, TERMS) the matrix that multiplies a series by each Pⱼ
PRODUCTS = _products()

#: (TERMS + 1, TERMS + 1) each polynomial by powers of ξ
POWERS = _powers()
