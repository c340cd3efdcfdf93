"""Every design of a finite space, in a scattered order."""

import math
from collections.abc import Iterator

import numpy as np

from workers.arrays import Floats
from workers.problem import Choice, Problem


def space_size(problem: Problem) -> float:
    """The number of designs; infinite if any variable is continuous, or if they are beyond counting."""
    if problem.continuous.any():
        return math.inf
    return math.prod((problem.limits[1] + 1).tolist())


def grid(problem: Problem, budget: int, seed: int) -> Iterator[Floats]:
    """A continuous variable gets as many levels as the budget allows; a size's are even in its logarithm."""
    domains = [variable.domain for variable in problem.variables]
    choices = [len(domain.labels) for domain in domains if isinstance(domain, Choice)]
    ranges = max(len(domains) - len(choices), 1)
    count = max(2, int((budget / min(math.prod(choices), budget)) ** (1 / ranges) + 1e-9))
    levels = [
        range(len(domain.labels))
        if isinstance(domain, Choice)
        else (np.geomspace if domain.is_logarithmic else np.linspace)(domain.low, domain.high, count).tolist()
        for domain in domains
    ]
    size = math.prod(map(len, levels))
    # A stride near the golden section visits every index once, and any stretch of them is well spread.
    stride = (math.isqrt(5 * size * size) - size) // 2
    while math.gcd(stride, size) != 1:
        stride += 1
    for step in range(size):
        index = (seed + step) * stride % size
        x = []
        for values in levels:
            index, at = divmod(index, len(values))
            x.append(values[at])
        yield np.array(x, dtype=float)
