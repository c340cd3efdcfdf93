"""The ratios of one design, found only as far as they are asked for."""

import numpy as np

from workers.arrays import Flags, Floats, Ints
from workers.lazy import cached_property
from workers.mechanics.spans import Spans
from workers.metrics.utilisation.extremes import bound_members
from workers.metrics.utilisation.governing import STAGES, LoadedFrame, first_greatest

#: With fewer members times cases, checking them all costs less than finding their ceilings.
_MANY = 500
#: The members and cases with the highest ceilings, whose ratios set the level that screens the others.
_LIKELIEST = 150
#: Rows of the bounds: compression, tension, My and Mz.
_NORMAL_FORCES = [0, 1, 5, 6]


class Survey:
    """The k selected members that a design has, in c cases and both stages.

    A member and case is passed over if its ceiling is below a ratio that has been found.
    """

    def __init__(self, frame: LoadedFrame, spans: Spans, members: Ints) -> None:
        self.frame = frame
        self.members = members
        self._spans = spans
        #: (stages, c, k) -1 where it has not been asked for
        self.ratios = np.full((len(STAGES), len(frame.cases), len(members)), -1.0)

    def everything(self) -> Floats:
        """(c, k) the greater of the two stages. Ratios that cannot be the greater may still be missing."""
        if self.ratios[0].size < _MANY:
            self.find(np.ones(self.ratios.shape, bool))
        else:
            self.find(np.arange(len(STAGES))[:, None, None] == 1)
            self.find(self._ceilings > self.ratios[1])
        return np.asarray(self.ratios.max(axis=0))

    def greatest(self) -> float:
        if self.ratios[0].size < _MANY:
            return float(self.everything().max(initial=0))
        stability = self._ceilings[1].ravel()
        wanted = np.zeros(self.ratios.shape, bool)
        wanted[1].flat[np.argpartition(stability, -_LIKELIEST)[-_LIKELIEST:]] = True
        self.find(wanted)
        for stage in 1, 0:
            wanted[:] = False
            wanted[stage] = self._ceilings[stage] > self.ratios.max()
            self.find(wanted)
        return float(self.ratios.max())

    def leading(self, group: Ints) -> Flags:
        """(stages, c, k): the worst of each `group` (k,) in each stage, and its greatest of each force.

        Members of a group share a section, and with another section another force may govern.
        """
        chosen = np.zeros(self.ratios.shape, bool)
        for bound in self._bounds[_NORMAL_FORCES]:
            chosen[1] |= _best(bound, group) & (bound > 0)
        self.find(chosen | [_best(ceilings, group) for ceilings in self._ceilings])
        for stage in 1, 0:
            level = np.zeros(group.max(initial=0) + 1)
            np.maximum.at(level, group, self.ratios.max(axis=(0, 1)))
            wanted = np.zeros(self.ratios.shape, bool)
            wanted[stage] = self._ceilings[stage] > level[group]
            self.find(wanted)
        chosen |= [_best(ratios, group) for ratios in self.ratios]
        is_beam = self.frame.response.mesh.structure.members.is_beam[self.members]
        chosen[0] &= is_beam | (self.ratios[0] > self.ratios[1])
        return chosen

    def find(self, wanted: Flags) -> None:
        """Fill in the `wanted` ratios."""
        for stage, ratios, missing in zip(STAGES, self.ratios, wanted & (self.ratios < 0), strict=True):
            case, place = np.nonzero(missing)
            if len(case):
                ratios[case, place] = stage.find(self.frame, case.copy(), self.members[place]).ratio

    @cached_property
    def _bounds(self) -> Floats:
        """(7, c, k) as in `fill_ceilings`."""
        frame = self.frame
        segments = frame.diagrams.segments
        lengths = frame.response.mesh.structure.lengths
        bounds = np.zeros((7, len(frame.cases), len(lengths)))
        bound_members(frame.cubics, segments.member, segments.span, lengths, bounds)
        order, span = self._spans.order, self._spans.span
        if len(self._spans.length) < len(order):  # A moment anywhere in a span counts for all its members.
            of_strands = bounds[5:].transpose(1, 2, 0).reshape(len(frame.cases), -1)
            starts = np.flatnonzero(np.diff(span.ravel()[order], prepend=-1))
            own, other = (np.maximum.reduceat(of_strands[:, order ^ flip], starts, axis=1) for flip in (0, 1))
            bounds[5] = np.maximum(own[:, span[:, 0]], other[:, span[:, 1]])
            bounds[6] = own[:, span[:, 1]]
        return bounds if len(self.members) == len(lengths) else bounds.take(self.members, axis=2)

    @cached_property
    def _ceilings(self) -> Floats:
        ceilings = self.frame.checker.ceilings(self.frame.members.take(self.members), self._bounds)
        if self.frame.tapered:
            ceilings[:, :, self.frame.tapered.is_tapered[self.members]] = np.inf
        return ceilings


def _best(values: Floats, group: Ints) -> Flags:
    """(c, k) the one greatest of each group."""
    order = np.argsort(group, kind="stable")
    member = order[first_greatest(values.max(axis=0)[order], group[order])]
    best = np.zeros(values.shape, bool)
    best[values[:, member].argmax(axis=0), member] = True
    return best
