"""What each method would cost for a design, in seconds on a typical core.

The estimates come from counts, never from clocks, so a run repeats exactly. Only their ratios matter.
"""

from dataclasses import dataclass

import numpy as np

from workers.mechanics.system import System

_CALLS = 1e-4  # the fixed cost of a method
_STREAMED = 3e-10  # a number read in order
_FLOP = 4e-11  # in a dense product
#: Columns that all fit in the cache serve later designs too, so a design is charged this share of them.
_SHARE = 0.02


@dataclass(frozen=True)
class Demand:
    """What is asked of each design."""

    cases: int = 1
    redundancy: bool = False


class Costs:
    def __init__(self, system: System, demand: Demand) -> None:
        layout = system.factoriser.layout
        counts, supernodes = layout.column_counts, len(layout.columns) - 1
        entries, self._rows = float(counts.sum()), system.rows.shape[0]
        self._length, self._demand = system.size + self._rows, demand
        self.factorise = _CALLS + 1.1 * _FLOP * float(counts @ counts) + 1.1e-8 * entries
        self.solve = 1e-5 + 8e-10 * entries + 1e-7 * system.size
        #: One vector, refined.
        self.column = 2 * (self.solve + 4e-9 * system.rows.nnz)
        inversion = 2 * _FLOP * float(counts @ counts) + 1e-8 * entries + 2e-5 * supernodes
        self._on_a_factor = _CALLS + demand.cases * self.column + demand.redundancy * inversion
        # A change reaches a column as often as the column's subtree holds its freedom.
        self._sweep = 2e-5 + 1e-9 * float(counts @ counts) / max(system.size, 1) * 8
        self._copy = 3e-9 * float(layout.value_starts[-1])
        self.refactor = self.factorise + self._on_a_factor

    def woodbury(self, rank: int, missing: int = 0, *, all_fit: bool = True) -> float:
        """With `missing` of the `rank` columns still to be computed."""
        demand = self._demand
        small = 1.5e-8 * rank**2 + 1.0 * _FLOP * rank**3
        passes = _STREAMED * rank * self._length * float(np.sqrt(demand.cases))
        redundancy = demand.redundancy * self._rows * rank * (2 * _FLOP * rank + 2e-9)
        return 1.5 * _CALLS + small + passes + redundancy + missing * self.column * (_SHARE if all_fit else 1)

    def ldl(self, rank: int) -> float:
        return _CALLS + self._copy + rank * self._sweep + 2 * self.solve + self._on_a_factor
