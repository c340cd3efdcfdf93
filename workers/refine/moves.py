"""Combinations of options that a forecast favours. Nothing here analyses a design."""

import numpy as np
import scipy.sparse as sp
from scipy.optimize import linprog

from workers.arrays import Floats, Ints
from workers.compiled import kernel
from workers.refine.forecast import Forecast

#: The price of a predicted violation, in units of the objective.
PENALTY = 300.0


class Moves:
    """Within `reach` of the design in every size, and with at most `switches` changes of members."""

    def __init__(self, forecast: Forecast, reach: float, switches: int) -> None:
        self._forecast = forecast
        self._options = np.flatnonzero((forecast.distance <= reach) & (switches > 0 or ~forecast.switches))
        self._variable = forecast.variable[self._options]
        self._stays = np.flatnonzero(np.diff(self._variable, prepend=-1))
        # The limit on switches is one more bound.
        self._effect = np.column_stack([forecast.augmented, forecast.switches])[self._options].copy()
        self._values = np.append(forecast.values, -switches)

    def relaxed_and_rounded(self) -> Ints:
        """Let each variable mix its options, solve that linear programme, and keep the largest share."""
        count, is_objective = len(self._effect), np.arange(len(self._values)) < self._forecast.objective_terms
        # Most bounds are out of reach, and the programme's cost is in its rows.
        worst = self._values + np.maximum.reduceat(self._effect, self._stays).sum(axis=0)
        kept = is_objective | (worst > 0)
        result = linprog(
            np.append(np.zeros(count), [1, PENALTY]),
            A_ub=np.column_stack([self._effect.T, -1.0 * is_objective, -1.0 * ~is_objective])[kept],
            b_ub=-self._values[kept],
            A_eq=sp.csr_array(
                (np.ones(count), (self._variable, np.arange(count))), (len(self._stays), count + 2)
            ),
            b_eq=np.ones(len(self._stays)),
            bounds=[(0, 1)] * count + [(None, None), (0, None)],
            options={"presolve": False},
        )
        return np.lexsort((-result.x[:count], self._variable))[self._stays] if result.success else self._stays

    def search(
        self, random: np.random.Generator, kicks: int, shift: Floats | float = 0.0, start: Ints | None = None
    ) -> Ints:
        """(1 + kicks, variables) options of the forecast: local optima under single and paired changes.

        `shift` (T,) is added to the terms. Each kick changes a few variables of the best so far at random.
        """
        kicks = min(kicks, 400_000 // len(self._options) ** 2)
        found = np.empty((1 + kicks, len(self._stays)), np.int64)
        found[0] = self._stays if start is None else start
        values = self._values.copy()
        values[:-1] += shift
        draws = random.integers(len(self._options), size=(kicks, 3))
        _search(
            values, self._effect, self._forecast.objective_terms, self._variable, self._stays, draws, found
        )
        return np.asarray(self._options[found])

    def neighbours(self, choice: Ints) -> Ints:
        """(k, variables): `choice` with one variable at another option, for up to a few hundred of them."""
        options = self._options[np.argsort(self._forecast.distance[self._options], kind="stable")[:400]]
        changed = np.tile(choice, (len(options), 1))
        changed[np.arange(len(options)), self._forecast.variable[options]] = options
        return changed


@kernel
def _merit(terms: Floats, first: Floats, second: Floats, objectives: int, limit: float) -> float:
    """Of the sum of three rows, or anything at or above `limit` as soon as it gets there."""
    merit = -np.inf
    for t in range(objectives):
        merit = max(merit, terms[t] + first[t] + second[t])
        if merit >= limit:
            return merit
    for t in range(objectives, len(terms)):
        merit += PENALTY * max(terms[t] + first[t] + second[t], 0.0)
        if merit >= limit:
            break
    return merit


@kernel
def _search(
    values: Floats, effect: Floats, objectives: int, variable: Ints, stays: Ints, draws: Ints, found: Ints
) -> None:
    count, width = effect.shape
    terms, change, nothing = np.empty(width), np.empty((count, width)), np.zeros(width)
    best, best_merit = 0, np.inf
    for attempt in range(len(found)):
        choice = found[attempt]
        if attempt:
            for v in range(len(stays)):
                choice[v] = found[best, v]
            for option in draws[attempt - 1]:
                choice[variable[option]] = option
        merit = np.inf
        for _ in range(min(4 * len(stays), 200) + 1):
            for t in range(width):
                terms[t] = values[t]
            for v in range(len(stays)):
                for t in range(width):
                    terms[t] += effect[choice[v], t]
            for a in range(count):
                for t in range(width):
                    change[a, t] = effect[a, t] - effect[choice[variable[a]], t]
            merit = _merit(terms, nothing, nothing, objectives, np.inf)
            limit, one, other = merit - 1e-12, -1, -1
            for a in range(count):
                trial = _merit(terms, change[a], nothing, objectives, limit)
                if trial < limit:
                    limit, one = trial, a
            if one < 0 and count <= 1500:
                for a in range(count):
                    for b in range(stays[variable[a]]):
                        trial = _merit(terms, change[a], change[b], objectives, limit)
                        if trial < limit:
                            limit, one, other = trial, a, b
            if one < 0:
                break
            choice[variable[one]] = one
            if other >= 0:
                choice[variable[other]] = other
        if merit < best_merit:
            best, best_merit = attempt, merit
