"""A study as one vector of smooth functions: every piece of every objective and bound."""

import math
from dataclasses import dataclass

import numpy as np

from workers.arrays import Floats, Ints
from workers.metrics import Metric
from workers.refine.aim import AUGMENTATION, Aim
from workers.refine.trail import Point
from workers.sensitivity import Sensitivity


@dataclass(frozen=True, eq=False)
class _Block:
    """The terms (side · piece − offset) / scale of one objective or bound."""

    metric: Metric
    side: int
    offset: float
    scale: float


class Terms:
    """The objectives' terms come first, as the aim scales them. A bound holds if its terms are ≤ 0."""

    def __init__(self, metrics: list[Metric], aim: Aim, point: Point) -> None:
        wanted = zip(metrics, aim.target.tolist(), aim.scale.tolist(), strict=False)
        self._blocks = [_Block(metric, metric.goal.sense, target, scale) for metric, target, scale in wanted]
        self.objectives = len(self._blocks)
        for metric in metrics:
            for side, bound in (1, metric.goal.high), (-1, metric.goal.low):
                if math.isfinite(bound):
                    self._blocks.append(_Block(metric, side, side * bound, abs(bound) or 1.0))
        counts = [len(block.metric.limiting(point.analysis, block.side)) for block in self._blocks]
        #: The goal or bound of each term; objectives are the first `objectives` of them.
        self.block = np.repeat(np.arange(len(counts)), counts)
        self._starts = np.cumsum([0, *counts])
        #: The terms that need no analysis, and so change in proportion.
        self.linear = np.array([not block.metric.solves for block in self._blocks])[self.block]
        #: What to add to a term to get its piece, in the term's scale.
        self.offsets = np.array([block.offset / block.scale for block in self._blocks])[self.block]
        self.follows_stiffness = np.array([block.metric.follows_stiffness for block in self._blocks])[
            self.block
        ]

    def values(self, point: Point) -> Floats:
        parts = []
        for block in self._blocks:
            pieces = block.metric.pieces(point.analysis)[block.metric.limiting(point.analysis, block.side)]
            parts.append((block.side * pieces - block.offset) / block.scale)
        return np.concatenate(parts)

    def leading(self, values: Floats, most: int, floor: float = -np.inf) -> Ints:
        """The terms to watch, rising: up to `most` of the largest of each block, and none of a bound's
        that is below `floor` or the copy of another, as symmetry makes them.
        """
        chosen = []
        for number, (start, end) in enumerate(zip(self._starts[:-1], self._starts[1:], strict=True)):
            own = values[start:end]
            largest = (
                np.argpartition(-own, 4 * most)[: 4 * most] if len(own) > 4 * most else np.arange(len(own))
            )
            largest = largest[np.argsort(-own[largest], kind="stable")]
            if len(largest) > most:
                largest = largest[np.diff(own[largest], prepend=np.inf) < -1e-12][:most]
            chosen.append(start + (largest if number < self.objectives else largest[own[largest] >= floor]))
        return np.sort(np.concatenate(chosen))

    def gradient(self, sensitivity: Sensitivity, which: Ints) -> Floats:
        """(len(which), directions) for rising `which`."""
        rows = []
        for number, block in enumerate(self._blocks):
            if len(own := which[self.block[which] == number] - self._starts[number]):
                pieces = block.metric.limiting(sensitivity.analysis, block.side)[own]
                rows.append(block.side / block.scale * block.metric.gradient(sensitivity, pieces))
        return np.vstack(rows)

    def augmented(self, values: Floats, rates: Floats, which: Ints) -> Floats:
        """`rates` (len(which), …) with the aim's small sum of the objectives added to theirs."""
        if self.objectives == 1:
            return rates
        block = self.block[which]
        worst = [np.where(block == k, values[which], -np.inf).argmax() for k in range(self.objectives)]
        return np.asarray(
            rates + AUGMENTATION * (block < self.objectives)[:, None] * rates[worst].sum(axis=0)
        )
