"""The `search` block of a study: all that may change between the runs of one store."""

from dataclasses import dataclass, field

from workers.problem import Solvers

SAMPLERS = ("auto", "nsga2", "nsga3", "tpe", "cmaes", "qmc", "random", "grid")

#: The budget of a study that sets none of `trials`, `analyses` and `time_limit`.
DEFAULT_ANALYSES = 2000


@dataclass(frozen=True)
class SearchSettings:
    """A run ends at the first limit that it reaches."""

    trials: int | None = None  #: the store's total of proposals
    analyses: int | None = None  #: the store's total of designs, refinement steps included
    time_limit: float | None = None  #: seconds for this run
    seed: int = 0
    sampler: str = "auto"
    refine: bool = True
    solvers: Solvers = field(default_factory=Solvers)
