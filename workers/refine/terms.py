"""A study as one vector of smooth functions: every piece of every objective and bound."""

from collections.abc import Callable, Sequence

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Floats, Ints
from workers.refine.limits import SAME, Limit, limits_of
from workers.refine.scalarisation import AUGMENTATION, Scalarisation
from workers.refine.trail import Iterate, Trail
from workers.sensitivity import Sensitivity

#: A working set is drawn from so many times its size in terms, to leave enough once the copies are out.
_OVERDRAW = 4


class Terms:
    """The terms of some limits, numbered limit by limit. The objectives' come first."""

    def __init__(self, limits: Sequence[Limit], iterate: Iterate) -> None:
        self.limits = limits
        self.objectives = sum(limit.is_objective for limit in limits)
        counts = [len(limit.metric.limiting(iterate.analysis, limit.side)) for limit in limits]
        self._starts = np.cumsum([0, *counts])

    @classmethod
    def of(cls, trail: Trail, scalarisation: Scalarisation, iterate: Iterate) -> "Terms":
        """All the terms of a study."""
        return cls(limits_of(trail.metrics, scalarisation), iterate)

    def limit(self, which: Ints) -> Ints:
        """The limit that each of some terms belongs to."""
        return np.searchsorted(self._starts, which, side="right") - 1

    def values(self, iterate: Iterate) -> Floats:
        analysis = iterate.analysis
        parts = [
            limit.terms(limit.metric.pieces(analysis)[limit.metric.limiting(analysis, limit.side)])
            for limit in self.limits
        ]
        return np.concatenate(parts)

    def worst(self, values: Floats) -> Floats:
        """The greatest of the `values` of each limit."""
        spans = zip(self._starts[:-1], self._starts[1:], strict=True)
        return np.array([values[start:end].max(initial=-np.inf) for start, end in spans])

    def working_set(self, values: Floats, most: int, floor: float = -np.inf) -> Ints:
        """The terms to watch, rising: up to `most` of the largest of each limit.

        None is the copy of another, and none of a bound's is below `floor`.
        """
        chosen = []
        for limit, start, end in zip(self.limits, self._starts[:-1], self._starts[1:], strict=True):
            own, drawn = values[start:end], _OVERDRAW * most
            largest = np.argpartition(-own, drawn)[:drawn] if len(own) > drawn else np.arange(len(own))
            largest = largest[np.argsort(-own[largest], kind="stable")]
            if len(largest) > most:
                largest = largest[np.diff(own[largest], prepend=np.inf) < -SAME][:most]
            chosen.append(start + (largest if limit.is_objective else largest[own[largest] >= floor]))
        return np.sort(np.concatenate(chosen))

    def gradient(self, sensitivity: Sensitivity, which: Ints) -> Floats:
        """The derivatives (len(which), directions) of some rising terms."""
        metrics = [limit.metric for limit in self.limits]
        return self.rates(
            sensitivity.analysis, which, lambda number, pieces: metrics[number].gradient(sensitivity, pieces)
        )

    def rates(self, analysis: Analysis, which: Ints, of_pieces: Callable[[int, Ints], Floats]) -> Floats:
        """The same from any derivatives, which `of_pieces` gives for a limit's number and some pieces."""
        rows, limit_of = [], self.limit(which)
        for number, limit in enumerate(self.limits):
            own = which[limit_of == number] - self._starts[number]
            if len(own):
                pieces = limit.metric.limiting(analysis, limit.side)[own]
                rows.append(limit.side / limit.scale * of_pieces(number, pieces))
        return np.vstack(rows)

    def augmented(self, values: Floats, rates: Floats, which: Ints) -> Floats:
        """`rates` (len(which), …) with the scalarisation's small sum of the objectives added to theirs."""
        if self.objectives == 1:
            return rates
        limit = self.limit(which)
        worst = [np.where(limit == k, values[which], -np.inf).argmax() for k in range(self.objectives)]
        is_objective = (limit < self.objectives)[:, None]
        return np.asarray(rates + AUGMENTATION * is_objective * rates[worst].sum(axis=0))
