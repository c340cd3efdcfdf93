"""What "better" means to one refinement."""

from dataclasses import dataclass

import numpy as np

from workers.arrays import Floats
from workers.jobs import Score
from workers.problem import Problem

#: The weight of the sum of the objectives, which keeps a design off the flat parts of their maximum.
AUGMENTATION = 0.01
_IGNORED = 1e3


def objectives(problem: Problem, score: Score) -> Floats:
    """A design's objectives, all to be minimised."""
    senses = [goal.sense for goal in problem.objectives]
    return score.values[: len(senses)] * senses


@dataclass(frozen=True, eq=False)
class Aim:
    """Minimise the largest of (objective − target) / scale: an achievement function (Wierzbicki, "The use
    of reference objectives in multiobjective optimization"). It reaches concave parts of a front too.
    """

    target: Floats
    scale: Floats
    at_an_end: bool = False  #: only one objective counts

    @classmethod
    def below(cls, values: Floats) -> "Aim":
        """Improve every objective by the same share of its value."""
        return cls(values, np.where(values != 0, np.abs(values), 1.0))

    @classmethod
    def on_front(cls, values: Floats, front: Floats, random: np.random.Generator) -> "Aim":
        """At one end of the front, or at a gap in it near the design that has these `values`."""
        count, scale = len(values), extent(front, values)
        if len(front) <= count or random.random() < (0.5 if len(front) < 10 * count else 0.15):
            return cls(values + _IGNORED * scale * (np.arange(count) != random.integers(count)), scale, True)
        # The search moves along (1, …, 1), so what counts is the distance across that direction.
        across = front / scale - (front / scale).mean(axis=1, keepdims=True)
        own = values / scale - (values / scale).mean()
        near = np.argsort(np.linalg.norm(across - own, axis=1))[: max(2 * count, len(front) // 4)]
        first, second, share = (
            random.choice(near, 30),
            random.integers(len(front), size=30),
            random.random((30, 1)),
        )
        between = across[first] + share * (across[second] - across[first])
        widest = np.linalg.norm(between[:, None] - across, axis=2).min(axis=1).argmax()
        return cls(
            front[first[widest]] + share[widest] * (front[second[widest]] - front[first[widest]]), scale
        )

    def merit(self, values: Floats) -> float:
        terms = (values - self.target) / self.scale
        return float(terms.max() + (AUGMENTATION * terms.sum() if len(terms) > 1 else 0))

    def rank(self, problem: Problem, score: Score) -> tuple[float, float]:
        """Sorts designs, best first: by violation until they are feasible, then by merit."""
        if not np.isfinite(score.violation):
            return np.inf, float(np.isnan(score.violation))
        return 0.0 if score.feasible else score.violation, self.merit(objectives(problem, score))


def extent(front: Floats, values: Floats) -> Floats:
    """The range of each objective on the front, or its size where it has no range yet."""
    spread, size = np.ptp(front, axis=0) if len(front) else 0.0, np.where(values != 0, np.abs(values), 1.0)
    return np.where(spread > 1e-9 * size, spread, size)
