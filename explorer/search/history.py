"""What a store already holds."""

from dataclasses import dataclass

from explorer.search.head_start import Seeds
from workers.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class History:
    """What a resumed search knows of its store.

    One entry for each row. In a large store, `x`, `values` and `violation` have only the best rows.
    """

    x: Floats  #: (rows, variables)
    values: Floats  #: (rows, goals); NaN for null
    violation: Floats  #: NaN for null
    feasible: Flags
    trial: Ints
    is_proposal: Flags
    design_ids: list[str]
    inherited: int = 0  #: rows that another store's run analysed, which are no part of this one's budget
    seeds: Seeds | None = None
