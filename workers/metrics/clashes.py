"""Members that are in each other's way."""

from functools import cached_property

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Floats, Ints
from workers.mechanics.clashes import ANYTHING_GOES, NO_CROSSING, NO_OVERLAP, count_clashes
from workers.metrics.metric import Count, Locations
from workers.metrics.options import Option


class Clashes(Count):
    """The pairs of members present, one or both selected, that overlap, or that cross if none may."""

    crossing = Option[bool](lambda checks: checks.flag, default=True)

    is_whole = True
    solves = False

    @cached_property
    def rules(self) -> Ints:
        """What is ruled out for each member, (m,)."""
        rules = np.full(len(self.structure.lengths), ANYTHING_GOES)
        rules[self.members] = NO_OVERLAP if self.crossing else NO_CROSSING
        return rules

    def compute(self, analysis: Analysis) -> Floats:
        return np.array([self._found(analysis)[0]], dtype=float)

    def locate(self, analysis: Analysis, which: Ints) -> Locations:
        count, member = self._found(analysis)
        return Locations(members=np.full(len(which), member)) if count else Locations()

    def _found(self, analysis: Analysis) -> tuple[int, int]:
        """The number of clashes, and a member of one."""
        present = np.flatnonzero(self.mesh.present(analysis.design))
        points = self.structure.nodes.coordinates.copy()
        count, member = count_clashes(points, self.structure.members.ends[present], self.rules[present])
        return count, int(present[member]) if count else -1
