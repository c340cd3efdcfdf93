"""Euler buckling after any one loss, with the spans of the damaged structure."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Floats, Ints, ranges
from workers.complex_step import slope
from workers.linalg.products import scaled_rows
from workers.metrics.buckling import Buckling, EulerDemands
from workers.metrics.loss import DamagedStates
from workers.metrics.loss_stress import FrozenLosses, SegmentsAfterLoss
from workers.metrics.member_check import Demands
from workers.metrics.stress import Stress
from workers.problem.design import Design
from workers.sensitivity import Functionals, Sensitivity
from workers.structure import Property

#: The layouts of members and supports whose changes of length are kept.
_REMEMBERED = 8


@dataclass(frozen=True, eq=False)
class _Lengths:
    """The buckling lengths of one layout, and the c of them that its losses change."""

    intact: Floats  #: (m, 2)
    lost: Ints  #: (c,) rising
    members: Ints  #: (c,) rising within a loss
    changed: Floats  #: (c, 2)

    def after(self, lost: Ints, members: Ints) -> Floats:
        """The lengths (r, 2) of r members, each after a loss."""
        lengths = self.intact[members]
        keys, wanted = self.lost * len(self.intact) + self.members, lost * len(self.intact) + members
        is_changed = np.isin(wanted, keys)
        lengths[is_changed] = self.changed[np.searchsorted(keys, wanted[is_changed])]
        return lengths


class LossBuckling(SegmentsAfterLoss):
    """The greatest compression over the Euler load after any one loss."""

    inner_kind = Buckling

    @cached_property
    def inner(self) -> Buckling:
        return Buckling(self.goal, self.bench)

    @property
    def stress(self) -> Stress:
        return self.inner.force

    def reduce(self, analysis: Analysis, states: DamagedStates) -> Floats:
        design, members = analysis.design, self.stress.segments.members
        lengths, sections = self._lengths(analysis), analysis.first_order.properties
        forces = self.stress.reduce(design, states.readings, states.cases, states.lost)
        values = forces * self.inner.per_force(members, lengths.intact[members], sections[members])
        state, change = _matches(states.lost, lengths.lost)
        pair, item = _matches(lengths.members[change], members)
        per_force = self.inner.per_force(
            members[item], lengths.changed[change[pair]], sections[members[item]]
        )
        values[state[pair], item] = forces[state[pair], item] * per_force
        return np.asarray(values)

    def linearised(
        self, sensitivity: Sensitivity, states: DamagedStates, state: Ints, item: Ints
    ) -> tuple[Functionals, Floats]:
        analysis = sensitivity.analysis
        found = self.sections_in(analysis, states, state, item)
        members, sections = found.members, analysis.first_order.properties[found.members]
        lengths = self._lengths(analysis).after(states.lost[state], members)
        per_force = self.inner.per_force(members, lengths, sections)
        rates = self.stress.own_rates(sensitivity, found) * per_force[:, None]

        axial = found.forces[:, 0] + found.weight_forces[:, 0] * sections[:, Property.A_NOMINAL]
        remains = (members != states.lost[state]) & analysis.first_order.present[members]
        at, pair = sensitivity.pairs_of(members)
        own = slope(self.inner.per_force(members[at], lengths[at], sensitivity.properties[pair]))
        np.add.at(
            rates, (at, sensitivity.directions.direction[pair]), (np.maximum(-axial, 0) * remains)[at] * own
        )

        forces = self.stress.functionals(found, analysis.first_order, states.cases[state])
        on_u, on_q = (
            None if part is None else scaled_rows(part, np.arange(len(item)), per_force)
            for part in (forces.on_u, forces.on_q)
        )
        return Functionals(forces.case, on_u, on_q), rates

    def frozen(self, analysis: Analysis, worst: FrozenLosses) -> Demands:
        lengths = self._lengths(analysis).after(worst.lost, worst.members)
        sections = analysis.first_order.properties[worst.members]
        worst.values = worst.values / self.inner.per_force(worst.members, lengths, sections).real
        return EulerDemands(self.inner, analysis.design, worst, lengths)

    @cached_property
    def _known(self) -> dict[bytes, _Lengths]:
        return {}

    def _lengths(self, analysis: Analysis) -> _Lengths:
        """They follow from the members and supports alone, so designs that differ in sizes share them."""
        design = analysis.design
        key = np.packbits(np.append(*self.mesh.remaining(design))).tobytes()
        lengths = self._known.pop(key, None) or self._find_lengths(design, self.losses(analysis).blocks.lost)
        self._known[key] = lengths
        if len(self._known) > _REMEMBERED:
            del self._known[next(iter(self._known))]
        return lengths

    def _find_lengths(self, design: Design, losses: Ints) -> _Lengths:
        intact = self.inner.lengths(design)
        lost, members, changed = [losses[:0]], [losses[:0]], [intact[:0]]
        for number in losses.tolist() if self.structure.members.is_beam.any() else ():
            after = self.inner.lengths(design, number)
            members.append(np.flatnonzero((after != intact).any(axis=1)))
            lost.append(np.full(len(members[-1]), number))
            changed.append(after[members[-1]])
        return _Lengths(intact, np.concatenate(lost), np.concatenate(members), np.concatenate(changed))


def _matches(wanted: Ints, rising: Ints) -> tuple[Ints, Ints]:
    """Every place in `wanted` with every place in `rising` that has the same number."""
    first = np.searchsorted(rising, wanted)
    counts = np.searchsorted(rising, wanted, side="right") - first
    return np.repeat(np.arange(len(wanted)), counts), ranges(first, counts)
