"""Second-order equilibrium with one-way members, where the structure can rattle.

Gravity slackens both rods of a cross brace. Between them the frame has no stiffness, or less than none, and
it falls until one takes hold. Each of Newton's steps here solves for the gaps exactly, as
`workers.reanalysis.one_way` does, but with the redundancy matrix of K + K_G, which is indefinite.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from workers.arrays import Floats, Sparse
from workers.geometric.tangent_stiffness import TangentStiffness
from workers.linalg.complementarity import IndefiniteComplementarity


@dataclass(frozen=True, eq=False)
class Slackness:
    """The k one-way members of r states. Their stretches are scaled by √c, and negative where slack."""

    compatibility: Sparse  #: (k, n) the stretches per movement
    start: Floats  #: (r, k) the stretches of first order
    counts: Floats  #: (r,) 0 in a state in which they act both ways, and else 1
    #: The axial forces are those at the last residual, and every member acts. None if it has buckled.
    stiffness: Callable[[int], TangentStiffness | None]


class GapSteps:
    """Newton's steps in one state, with one tangent stiffness."""

    def __init__(self, slackness: Slackness, state: int, stiffness: TangentStiffness) -> None:
        own = slice(None if slackness.counts[state] else 0)
        self._rows = slackness.compatibility[own]
        self._start = slackness.start[state, own]
        self.solve = stiffness.solve
        self._columns = self.solve(self._rows.toarray()) if len(self._start) else self._rows.toarray()
        flexibility = self._rows @ self._columns.T
        self._flexibility = (flexibility + flexibility.T) / 2
        self._problem = IndefiniteComplementarity(np.eye(len(flexibility)) - self._flexibility)

    def following(self, x: Floats, linear: Floats) -> Floats:
        """The next x (n,). `linear` is the step if no gap changes. Raises `NoSolution`."""
        stretches = self._start + self._rows @ x
        gaps = np.maximum(-stretches, 0)
        found = self._problem.solve(stretches + self._rows @ linear + self._flexibility @ gaps, gaps)
        return np.asarray(x + linear - (found - gaps) @ self._columns)
