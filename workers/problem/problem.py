"""A study as the workers see it."""

import hashlib
from dataclasses import dataclass

import numpy as np

from workers.arrays import Floats
from workers.problem.goals import Goal
from workers.problem.variables import Label, Variable
from workers.structure import Structure


@dataclass(frozen=True)
class Solvers:
    """How designs are scored."""

    method: str = "auto"  #: one of `workers.reanalysis.METHODS`
    eigensolver: str = "auto"  #: one of `workers.modal.EIGENSOLVERS`
    frequency_tolerance: float = 1e-6  #: relative
    cache_bytes: int = 1 << 30  #: the most that cached columns may take, for each problem and thread


@dataclass(frozen=True, eq=False)
class Problem:
    """A structure, what may vary and what matters."""

    structure: Structure
    variables: tuple[Variable, ...] = ()
    goals: tuple[Goal, ...] = ()  #: the objectives, then the constraints

    @property
    def objectives(self) -> tuple[Goal, ...]:
        return tuple(goal for goal in self.goals if goal.sense)

    @property
    def start(self) -> Floats:
        """The design closest to the model as the user drew it."""
        return np.array([variable.start for variable in self.variables], dtype=float)

    def labels(self, x: Floats) -> list[Label]:
        """A design's values as the user sees them."""
        return [variable.label(entry) for variable, entry in zip(self.variables, x.tolist(), strict=True)]

    def design_id(self, x: Floats) -> str:
        """A hash of the design's values: 16 hexadecimal digits. Stores keep it, so it must never change."""
        return hashlib.blake2b(ascii(self.labels(x)).encode(), digest_size=8).hexdigest()
