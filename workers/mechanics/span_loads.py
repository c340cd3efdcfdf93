"""Loads between a member's ends, exactly.

Each member first carries its loads as a statically determinate *basic system* that respects its
releases. That passes forces to the nodes, and gives the member's deformation modes an initial
deformation e₀, so that their forces are q = C (Au − e₀). The basic system's internal forces are sums of
Macaulay terms coefficient · ⟨ξ − a⟩ⁿ, in four *channels*: axial force, torque, and the moment in each plane.
"""

from dataclasses import dataclass
from functools import cached_property
from math import comb

import numpy as np

from workers.arrays import Floats, Ints, Numbers, ranges
from workers.mechanics.element import PLANES, at_nodes, end_releases
from workers.mechanics.tapered_loads import deformations, weight_profiles
from workers.structure import MemberLoads, Structure
from workers.structure.tapers import Tapers

_CHANNEL = np.array([0, 3, 2, 1, 2, 3])  # by the direction of a load
_BINOMIAL = np.array([[comb(n, k) for k in range(4)] for n in range(4)], dtype=float)


@dataclass(frozen=True, eq=False)
class _Terms:
    pattern: Ints
    member: Ints
    channel: Ints
    start: Floats
    power: Ints
    coefficient: Floats


@dataclass(frozen=True, eq=False)
class Segments:
    """Stretches of members on which the internal forces are polynomials. A beam has two at least."""

    member: Ints  #: (g,) rising
    span: Floats  #: (g, 2) in ξ
    channels: Floats  #: (g, patterns, 4, 4) the basic system's N, T, My and Mz, by power of ξ

    @cached_property
    def forces(self) -> Floats:
        """(g, patterns, 3, 4) the channels without the torque."""
        return np.ascontiguousarray(self.channels[:, :, [0, 2, 3]])


class SpanLoads:
    """The basic systems under p *patterns*.

    A pattern is the member loads of one load case, or a weight of 1 per length in one direction.
    """

    def __init__(self, structure: Structure, shapes: Floats) -> None:
        self._structure = structure
        loads = structure.loads
        count = len(structure.lengths)
        loaded = np.unique(loads.on_members.case)
        directions = np.flatnonzero(loads.gravity.any(axis=0))
        #: (load cases, p) how much of each pattern a load case has
        self.mix = np.hstack([np.eye(len(loads.gravity))[:, loaded], loads.gravity[:, directions]])
        self.is_weight = np.arange(self.mix.shape[1]) >= len(loaded)
        terms = self._terms = _macaulay(_with_weights(structure, loaded, directions), structure.lengths)

        def total(values: Floats) -> Floats:
            index = (terms.channel * len(self.is_weight) + terms.pattern) * count + terms.member
            sums = np.bincount(index, terms.coefficient * values, 4 * len(self.is_weight) * count)
            return sums.astype(float).reshape(4, len(self.is_weight), count)

        n = terms.power
        rest = 1 - terms.start
        mean = total(rest ** (n + 1) / (n + 1))
        first_moment = total(rest ** (n + 2) / (n + 2) + terms.start * rest ** (n + 1) / (n + 1))
        at_end = total(rest**n)
        rise = total(rest**n * (n > 0))
        end_slope = total(n * rest ** np.maximum(n - 1, 0))

        # Adding α + βξ to the sum of the terms meets the conditions at the ends.
        released = end_releases(structure)
        lengths = structure.lengths
        self._alpha, self._beta = alpha, beta = np.zeros((2, *mean.shape))
        #: (p, m, 2, 6) the forces that the basic systems put on their nodes, in local axes
        self.local = local = np.zeros((*mean.shape[1:], 2, 6))
        #: (p, m, slots) e₀ times EI, and e₀ times GAₛ
        self.bending, self.shear = np.zeros((2, *mean.shape[1:], shapes.shape[1]))
        for channel, freedom in enumerate((0, 3)):
            start, end = released[:, :, freedom].T
            # With a mean of zero, the member keeps its length.
            alpha[channel] = np.where(start, 0, np.where(end, -at_end[channel], -mean[channel]))
            local[..., 0, freedom] = alpha[channel]
            local[..., 1, freedom] = -at_end[channel] - alpha[channel]
        for channel, (slot, translation, rotation, slope) in enumerate(PLANES, 2):
            start, end = released[:, :, translation].T
            beta[channel] = b = np.where(start, 0, np.where(end, -end_slope[channel], -at_end[channel]))
            alpha[channel] = a = np.where(released[:, 1, rotation], -at_end[channel] - b, 0)
            local[..., 0, translation] = -b / lengths
            local[..., 1, translation] = (end_slope[channel] + b) / lengths
            local[..., 0, rotation] = slope * a
            local[..., 1, rotation] = -slope * (at_end[channel] + b + a)
            symmetric = lengths * (mean[channel] + a + b / 2)
            antisymmetric = lengths * (2 * first_moment[channel] - mean[channel] + b / 6)
            for k in range(slot, min(slot + 2, shapes.shape[1])):
                self.bending[..., k] = shapes[:, k, 0] * symmetric + shapes[:, k, 1] * antisymmetric
                self.shear[..., k] = shapes[:, k, 1] * 2 * (rise[channel] + b) / lengths
        if structure.tapers:
            self._taper(structure.tapers, shapes)
        #: (p, m, 2, 6) `local` at the nodes, in global axes
        self.nodal = at_nodes(local, structure)

    def _taper(self, tapers: Tapers, shapes: Floats) -> None:
        """Integrates the tapered members' e₀ anew. The basic systems still keep their length and twist."""
        structure = self._structure
        segments = self.segments
        own = np.flatnonzero(np.isin(segments.member, tapers.member))
        members, first = np.unique(segments.member[own], return_index=True)
        parts = deformations(tapers, shapes, segments.member[own], segments.span[own], segments.channels[own])
        bending, shear = (np.add.reduceat(part, first).swapaxes(0, 1) for part in parts)
        for slot, freedom in enumerate((0, 3)[: shapes.shape[1]]):
            excess = bending[..., slot] / structure.flexibilities[members, slot, 0]
            self._alpha[slot][:, members] -= excess
            self.local[:, members, 0, freedom] -= excess
            self.local[:, members, 1, freedom] += excess
        del self.segments
        lengths = structure.lengths[members, None]
        self.bending[:, members, 2:] = bending[..., 2:] * lengths
        self.shear[:, members] = shear / lengths

    def amplitudes(self, members: Ints, areas: Numbers) -> Numbers:
        """The size of each pattern on members with these areas, (p, k)."""
        return np.where(self.is_weight[:, None], self._structure.members.unit_weight[members] * areas, 1.0)

    @cached_property
    def segments(self) -> Segments:
        terms = self._terms
        members = self._structure.members
        everyone = np.arange(len(members.ids))
        beams = np.flatnonzero(members.is_beam)
        inside = terms.start < 1
        member = np.concatenate([everyone, beams, terms.member[inside]])
        start = np.concatenate([np.zeros(len(everyone)), np.full(len(beams), 0.5), terms.start[inside]])
        if tapers := self._structure.tapers:
            member, start = np.append(member, tapers.pieces[0]), np.append(start, tapers.pieces[1][:, 0])
        order = np.lexsort((start, member))
        member, start = member[order], start[order]
        distinct = (np.diff(member, prepend=-1) != 0) | (np.diff(start, prepend=-1) != 0)
        member, start = member[distinct], start[distinct]
        end = np.where(np.diff(member, append=-1) == 0, np.roll(start, -1), 1.0)

        forces = np.zeros((len(member), len(self.is_weight), 4, 4))
        forces[..., 0] = self._alpha[:, :, member].T
        forces[..., 1] = self._beta[:, :, member].T
        counts = np.bincount(member, minlength=len(everyone))[terms.member]
        term = np.repeat(np.arange(len(counts)), counts)
        segment = ranges(np.searchsorted(member, terms.member), counts)
        acts = terms.start[term] <= start[segment]
        term, segment = term[acts], segment[acts]
        power = terms.power[term]
        expanded = _BINOMIAL[power] * (-terms.start[term, None]) ** np.maximum(
            power[:, None] - np.arange(4), 0
        )
        where = segment, terms.pattern[term], terms.channel[term]
        np.add.at(forces, where, terms.coefficient[term, None] * expanded)
        return Segments(member, np.column_stack([start, end]), forces)


def _with_weights(structure: Structure, loaded: Ints, directions: Ints) -> MemberLoads:
    """The model's member loads and the unit weights, with the pattern in place of the case."""
    given = structure.loads.on_members
    weighed, spans, weights = weight_profiles(structure)
    components = structure.members.axes[:, :, directions][weighed]
    stretch, direction, pattern = np.nonzero(components)
    return MemberLoads(
        np.concatenate([np.searchsorted(loaded, given.case), len(loaded) + pattern]),
        np.concatenate([given.member, weighed[stretch]]),
        np.concatenate([given.direction, direction]),
        np.vstack([given.span, spans[stretch]]),
        np.vstack([given.value, components[stretch, direction, pattern, None] * weights[stretch]]),
    )


def _macaulay(loads: MemberLoads, lengths: Floats) -> _Terms:
    """Integrate each load once for an axial force or torque (N′ = −p), and twice for a moment (M″ = p)."""
    a, b = loads.span.T
    first, last = loads.value.T
    length = lengths[loads.member]
    point = a == b
    transverse = np.isin(loads.direction, (1, 2))
    slope = (last - first) / np.where(point, 1, b - a)
    order = np.where(transverse, 2, 1)
    # A moment about y turns against the slope of the x–z plane.
    scale = np.where(transverse, length**2, np.where(loads.direction == 4, length, -length))
    step = np.where(point, 0, scale / np.where(transverse, 2, 1))
    ramp = np.where(point, 0, scale * slope / np.where(transverse, 6, 2))
    start = np.concatenate([a, a, b, a, b])
    power = np.concatenate([order - 1, order, order, order + 1, order + 1])
    coefficient = np.concatenate([point * scale / length * first, step * first, -step * last, ramp, -ramp])
    kept = np.flatnonzero((coefficient != 0) & ((start < 1) | np.tile(point, 5)))
    load = kept % max(len(a), 1)
    channel = _CHANNEL[loads.direction[load]]
    return _Terms(loads.case[load], loads.member[load], channel, start[kept], power[kept], coefficient[kept])
