"""Where a code writes its clauses' ratios and its intermediate values."""

from dataclasses import dataclass

import numpy as np

from workers.arrays import Flags, Numbers

#: The ratio of a member that the code does not cover. It is finite, so that an optimiser can leave it.
NOT_COVERED = 999.0

FORCE = "{force}"
MOMENT = "{force}·{length}"
STRESS = "{force}/{length}²"
LENGTH = "{length}"
AREA = "{length}²"
MODULUS = "{length}³"


@dataclass(frozen=True, eq=False)
class WorksheetLine:
    """A clause with its ratios, or a symbol with its values, for the members that it applies to."""

    name: str
    values: Numbers
    applies: Flags | bool
    unit: str = ""


class Worksheet:
    """The check of k members. Unless it is `detailed`, it keeps only their greatest ratios."""

    def __init__(self, count: int, *, detailed: bool = False) -> None:
        self.ratio: Numbers = np.zeros(count)
        self.detailed = detailed
        self.clauses: list[WorksheetLine] = []
        self.values: list[WorksheetLine] = []

    def check(self, clause: str, ratio: Numbers, where: Flags | bool = True) -> None:
        """Enter a clause's ratio of action to resistance."""
        self.ratio = np.maximum(self.ratio, ratio if where is True else np.where(where, ratio, 0))
        if self.detailed:
            self.clauses.append(WorksheetLine(clause, ratio, where))

    def exclude(self, reason: str, where: Flags) -> None:
        """Fail the members that the code does not cover."""
        if where.any():
            self.ratio = np.where(where & ~np.isfinite(self.ratio), 0, self.ratio)
            self.check(f"not covered: {reason}", np.full(len(self.ratio), NOT_COVERED), where)

    def note(self, symbol: str, values: Numbers, unit: str = "", where: Flags | bool = True) -> Numbers:
        """Enter an intermediate value, and hand it back."""
        if self.detailed:
            self.values.append(WorksheetLine(symbol, values, where, unit))
        return values
