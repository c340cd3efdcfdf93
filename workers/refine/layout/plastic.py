"""Plastic layout optimisation: the cheapest members whose forces are in equilibrium with each case.

    minimise w · a    with    Aᵀq = f + G a,    Σ (p⁺ q⁺ + p⁻ q⁻) ≤ a  for each member,    least ≤ a ≤ most.

Dorn, Gomory and Greenberg, "Automatic design of optimal structures" (1964). It is solved on a few members,
and those that its multipliers show to pay are added: Gilbert and Tyas, "Layout optimization of large-scale
pin-jointed frames" (2003).
"""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.optimize import OptimizeWarning, linprog

from workers.arrays import Flags, Floats, Ints, Sparse
from workers.mechanics.numbering import incidence

#: The first programme has about so many of the cheapest members at each freedom.
_FIRST_MEMBERS = 3
#: A member is added if it would save this share of its price. A round adds at most this share of those there.
_PAYS, _GROWTH = 1e-4, 0.5
#: Forces from nowhere keep the programme feasible. They cost so many usual members for each freedom.
_COST_OF_IMBALANCE = 10.0
#: The share of the loads that may be out of balance, and of the largest multiplier that counts as no strain.
_BALANCED, _UNSTRAINED = 1e-5, 1e-7


@dataclass(frozen=True, eq=False)
class PlasticDesign:
    """The optimum among some of the members."""

    amounts: Floats  #: (m,) a
    is_balanced: bool  #: the members carry the loads
    lower_bound: float  #: on the optimum among all the members; -inf if the multipliers prove none


@dataclass(frozen=True, eq=False)
class PlasticProgramme:
    """For m members with R rows, n freedoms and C cases."""

    rows: Sparse  #: (R, n) A
    member: Ints  #: (R,)
    loads: Floats  #: (C, n) f
    per_force: Floats  #: (2, C, R) p⁺ and p⁻; 0 where a force is not limited
    price: Floats  #: (m,) w
    least: Floats  #: (m,)
    most: Floats  #: (m,)
    weights: Sparse | None = None  #: (C · n, m) G

    def rounds(self, seconds: float) -> Iterator[PlasticDesign]:
        """The design after each round of member adding, until none pays or a solve takes `seconds`."""
        active = self._first_members()
        while (solved := self._solve(active, seconds)) is not None:
            amounts, multipliers, is_balanced = solved
            worth = self._worth(multipliers)
            yield PlasticDesign(amounts, is_balanced, self._lower_bound(multipliers, worth))
            gain = np.where(active | (self.most <= 0), 0, worth - (1 + _PAYS) * self.price)
            paying = np.flatnonzero(gain > 0)
            if not len(paying):
                return
            paying = paying[np.argsort(self.price[paying] / worth[paying], kind="stable")]
            active[paying[: int(_GROWTH * active.sum()) + 1]] = True

    def _first_members(self) -> Flags:
        active = (self.least > 0) | (self.price <= 0)
        active[self.member[(self.per_force == 0).any(axis=(0, 1))]] = True
        cost = np.where(self.most > 0, self.price, np.inf)[self.member] * self.per_force.min(axis=(0, 1))
        touches = self.rows.tocoo()
        order = np.lexsort((cost[touches.row], touches.col))
        rank = np.arange(len(order)) - np.searchsorted(touches.col[order], touches.col[order])
        active[self.member[touches.row[order[rank < 2 * _FIRST_MEMBERS]]]] = True
        return np.asarray(active)

    def _solve(self, active: Flags, seconds: float) -> tuple[Floats, Floats, bool] | None:
        """The amounts, the multipliers (C, n) and whether it balances. The programme is scaled to near 1."""
        members, rows = np.flatnonzero(active), np.flatnonzero(active[self.member])
        cases, size = self.loads.shape
        force = np.abs(self.loads).max() or 1.0
        per_force = self.per_force[:, :, rows]
        amount = force * (np.median(per_force[per_force > 0]) if per_force.any() else 1.0)
        money = amount * (self.price[members].mean() or 1.0)
        price, per_force = self.price[members] * amount / money, per_force * force / amount
        owner = incidence(np.searchsorted(members, self.member[rows]), len(members)).T
        equilibrium = sp.block_diag([self.rows[rows].T] * cases)
        weights = (
            sp.csr_array((cases * size, len(members))) if self.weights is None else self.weights[:, members]
        )
        free = sp.eye_array(cases * size)
        strength = [sp.block_diag([owner @ sp.diags_array(each) for each in signed]) for signed in per_force]
        own = sp.vstack([sp.eye_array(len(members))] * cases)
        imbalance = _COST_OF_IMBALANCE * size * float(np.median(price) or 1.0)
        costs = np.concatenate([price, np.zeros(2 * cases * len(rows)), np.full(2 * cases * size, imbalance)])
        bounds = np.tile([0, np.inf], (len(costs), 1))
        bounds[: len(members)] = np.column_stack([self.least, self.most])[members] / amount
        with warnings.catch_warnings():
            # SciPy hands the option on, and warns of that. Multipliers from the interior need few rounds.
            warnings.simplefilter("ignore", OptimizeWarning)
            result = linprog(
                costs,
                A_ub=sp.hstack([-own, *strength, sp.csr_array((own.shape[0], 2 * cases * size))]),
                b_ub=np.zeros(own.shape[0]),
                A_eq=sp.hstack([-weights * (amount / force), equilibrium, -equilibrium, free, -free]),
                b_eq=self.loads.ravel() / force,
                bounds=bounds,
                method="highs-ipm",
                options={"time_limit": seconds, "run_crossover": "off", "presolve": False},
            )
        if result.status != 0:
            return None
        amounts = np.zeros(len(active))
        amounts[members] = result.x[: len(members)] * amount
        is_balanced = bool(result.x[-2 * cases * size :].max() < _BALANCED)
        return amounts, result.eqlin.marginals.reshape(cases, size) * money / force, is_balanced

    def _worth(self, multipliers: Floats) -> Floats:
        """The work (m,) that a unit of each member can do on virtual movements (C, n), less its weight's."""
        strains = (self.rows @ multipliers.T).T
        signed = np.maximum([strains, -strains], 0)
        signed[(self.per_force == 0) & (signed <= _UNSTRAINED * np.abs(multipliers).max())] = 0
        with np.errstate(divide="ignore"):
            of_rows = np.divide(signed, self.per_force, out=np.zeros(signed.shape), where=signed > 0).max(
                axis=0
            )
        work = np.zeros((len(self.price), len(multipliers)))
        np.maximum.at(work, self.member, of_rows.T)
        return np.asarray(
            work.sum(axis=1) - (0 if self.weights is None else multipliers.ravel() @ self.weights)
        )

    def _lower_bound(self, multipliers: Floats, worth: Floats) -> float:
        """The Lagrangian's least value, which is a bound for any multipliers, however accurate they are.

        They are tried as they are, and scaled down until no member pays, or none that may grow without end.
        """
        if np.isinf(worth).any():
            return -np.inf
        ratios = np.divide(self.price, worth, out=np.ones(len(worth)), where=worth > self.price)
        bound = -np.inf
        for scale in ratios.min(), ratios[np.isinf(self.most)].min(initial=1.0):
            reduced = self.price - scale * worth
            amounts = np.where((reduced < 0) & np.isfinite(self.most), self.most, self.least)
            bound = max(bound, float(scale * (self.loads * multipliers).sum() + reduced @ amounts))
        return bound
