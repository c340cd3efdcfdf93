"""Other shapes to start from.

Positions drawn each for itself give a jagged structure, which is far from every optimum. Here neighbouring
nodes move alike.
"""

from typing import cast

import numpy as np
from scipy.spatial.distance import cdist

from workers.arrays import Floats
from workers.problem import Problem, Role
from workers.problem.variables import Position
from workers.refine.draws import log_uniform

#: Nodes move alike within a distance that is drawn between these shares of the structure's size.
_CORRELATIONS = 0.08, 0.25
#: The typical move, as a share of its position's range, is drawn between these.
_AMPLITUDES = 0.1, 0.3


def smoothly_moved(problem: Problem, x: Floats, random: np.random.Generator) -> Floats:
    """The design x with its positions at the model's own, plus a smooth random field."""
    numbers = problem.numbers(Role.POSITIONS)
    positions = [cast(Position, problem.variables[number]) for number in numbers]
    points = problem.structure.nodes.coordinates
    distance = log_uniform(_CORRELATIONS, random) * np.linalg.norm(np.ptp(points, axis=0))
    # A position's first node stands for it: the others, as a rule, are its mirror images.
    places = points[[one.targets[0] for one in positions]]
    directions = np.array([one.vectors[0] / np.linalg.norm(one.vectors[0]) for one in positions])
    weights = np.exp(-((cdist(places, places) / distance) ** 2)) * (directions @ directions.T)
    field = weights @ random.standard_normal(len(numbers)) / np.linalg.norm(weights, axis=1)
    field *= random.uniform(*_AMPLITUDES)
    x = x.copy()
    for number, position, share in zip(numbers, positions, field.tolist(), strict=True):
        domain = position.domain
        low, start, high = domain.values(np.array([domain.limits[0], position.start, domain.limits[1]]))
        value = start + share * (high - low)
        # A move past an end of the range goes the other way, since an end is often nearly degenerate.
        x[number] = domain.nearest(min(max(value, 2 * low - value), 2 * high - value))
    return x
