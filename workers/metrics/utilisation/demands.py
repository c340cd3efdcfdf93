"""A code's checks with the forces frozen."""

from collections.abc import Iterator

import numpy as np

from workers.arrays import Flags, Floats, Ints
from workers.metrics.member_check import Demands
from workers.metrics.utilisation.governing import STAGES, Governing, LoadedFrame
from workers.problem.variables import Candidates
from workers.sensitivity import Sensitivity

#: So many pairs of a demand and an option are checked at a time, which bounds the memory.
_MOST_PAIRS = 100_000


class CodeDemands(Demands):
    """Members, each in one case and one stage. The key is the flat index into (stages, cases, members)."""

    def __init__(self, frame: LoadedFrame, chosen: Flags) -> None:
        self.keys = np.flatnonzero(chosen)
        self._stage, case, self.members = (np.array(index) for index in np.nonzero(chosen))
        self._found = [
            stage.find(frame, case[self._stage == number], self.members[self._stage == number])
            for number, stage in enumerate(STAGES)
        ]
        self.values = np.concatenate([found.ratio for found in self._found])

    def with_sections(self, which: Ints, candidates: Candidates) -> Floats:
        index = np.broadcast_to(candidates.index, (len(which), candidates.index.shape[1]))
        values = np.empty(index.shape)
        step = max(1, _MOST_PAIRS // index.shape[1])
        for places, found in self._by_stage(which):
            for first in range(0, len(places), step):
                at = places[first : first + step]
                row = np.repeat(np.arange(first, first + len(at)), index.shape[1])
                values[at] = found.with_sections(row, candidates.sections, index[at].ravel()).reshape(
                    len(at), -1
                )
        return values

    def redistribution(self, sensitivity: Sensitivity, which: Ints) -> Floats:
        rates = np.zeros((len(which), sensitivity.count))
        for places, found in self._by_stage(which):
            rates[places] = found.redistribution(sensitivity)
        return rates

    def weighted_redistribution(self, sensitivity: Sensitivity, which: Ints, weights: Floats) -> Floats:
        rates = np.zeros(sensitivity.count)
        for places, found in self._by_stage(which):
            rates += found.redistribution(sensitivity, weights[places]).sum(axis=0)
        return rates

    def _by_stage(self, which: Ints) -> Iterator[tuple[Ints, Governing]]:
        for number, found in enumerate(self._found):
            if len(places := np.flatnonzero(self._stage[which] == number)):
                yield places, found.take(which[places] - np.searchsorted(self._stage, number))
