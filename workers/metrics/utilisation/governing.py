"""What governs a member in a case: its worst cross-section, and its worst stretch."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from workers.arrays import Flags, Floats, Ints, Numbers, ranges
from workers.codes.checker import DIAGRAM_READINGS, READINGS, CheckedMembers, Checker, Worksheets
from workers.complex_step import STEP, slope
from workers.lazy import cached_property
from workers.mechanics.diagrams import MY, MZ, VY, VZ, Diagrams, N
from workers.mechanics.response import Response
from workers.metrics.utilisation import extremes
from workers.metrics.utilisation.tapered import MODULI, TaperedFrame
from workers.metrics.utilisation.unbraced import MemberStretches
from workers.sensitivity import Sensitivity
from workers.structure import Property

#: The moments among a stretch's actions, and the plane of each.
_MOMENTS = slice(2, 6)
_PLANES = [0, 0, 0, 1]


@dataclass(frozen=True, eq=False)
class LoadedFrame:
    """All members of one design, with their forces in some cases."""

    checker: Checker
    response: Response
    cases: Ints  #: (c,) places in the response's
    diagrams: Diagrams
    cubics: Floats  #: (c, segments, 4, 4)
    segments: Ints  #: (m, 2) each member's first segment, and the one after its last
    stretches: MemberStretches
    members: CheckedMembers  #: all m
    tapered: TaperedFrame | None

    @cached_property
    def stability_cubics(self) -> Floats:
        """`cubics`, with the equivalent moments of tapered members."""
        return self.tapered.equivalent(self.cubics) if self.tapered else self.cubics

    def checked(self, member: Ints, scales: Floats) -> CheckedMembers:
        """Some members, with their `Governing.scales`."""
        members = self.members.take(member)
        return replace(members, ratios=scales.T) if self.tapered else members

    def stretch_ratios(
        self, members: CheckedMembers, actions: Numbers, sheets: Worksheets | None = None
    ) -> Numbers:
        """`Checker.stretches`, for actions that are read from `stability_cubics`."""
        if self.tapered and members.ratios is not None:
            growth = members.ratios[:, MODULI] / self.tapered.least[members.member]
            actions = actions.copy()
            actions[_MOMENTS] *= growth.T[_PLANES]
        return self.checker.stretches(members, actions, sheets)


@dataclass(frozen=True, eq=False)
class ForceRates:
    """The derivatives of r ratios by the six forces at k places each."""

    segment: Ints  #: (r, k)
    xi: Floats  #: (r, k)
    weights: Floats  #: (r, k, 6)
    #: (r, 2) by the logarithms of the member's Wy and Wz, which move the peak of stress
    by_moduli: Floats


@dataclass(frozen=True, eq=False)
class Governing(ABC):
    """The worst place of one kind on r members, each in one case. Every array has r on its last axis."""

    frame: LoadedFrame
    case: Ints  #: places in the frame's
    member: Ints
    ratio: Floats
    actions: Floats  #: (f, r) all that the code is told of the forces
    scales: Floats  #: (`Property`, r) the ratios of a taper there; no rows in a structure without tapers

    @classmethod
    @abstractmethod
    def find(cls, frame: LoadedFrame, case: Ints, member: Ints) -> Self: ...

    @abstractmethod
    def check(self, members: CheckedMembers, actions: Numbers, sheets: Worksheets | None = None) -> Numbers:
        """The ratios of any members under any actions of this kind."""

    @abstractmethod
    def force_rates(self) -> ForceRates: ...

    def take(self, which: Ints) -> Self:
        names = (field.name for field in fields(self) if field.name != "frame")
        return replace(self, **{name: getattr(self, name)[..., which] for name in names})

    def checked(self, row: Ints) -> CheckedMembers:
        """The members of some rows, with the sections that they are checked with."""
        return self.frame.checked(self.member[row], self.scales[:, row])

    def with_sections(self, row: Ints, sections: Numbers, section: Ints) -> Numbers:
        """The ratios of some rows, if their members had `sections[section]` and the same forces."""
        members = replace(self.checked(row), sections=sections, section=section)
        return self.check(members, self.actions.take(row, axis=1))

    def direct_rates(self, sensitivity: Sensitivity) -> Floats:
        """The derivatives (r, directions) through each member's own section, with the forces frozen."""
        rates = np.zeros((len(self.member), sensitivity.count))
        row, pair = sensitivity.pairs_of(self.member)
        stepped = self.with_sections(row, sensitivity.properties, pair)
        np.add.at(rates, (row, sensitivity.directions.direction[pair]), slope(stepped))
        return rates

    def redistribution(self, sensitivity: Sensitivity, weights: Floats | None = None) -> Floats:
        """The derivatives (r, directions) through the forces, or rows that add up to their weighted sum."""
        frame = self.frame
        case = frame.cases[self.case]
        rates = self.force_rates()
        functionals = frame.diagrams.functionals(frame.response, case, rates.segment, rates.xi, rates.weights)
        own = np.zeros((len(case), sensitivity.count))
        direction = sensitivity.directions.direction
        is_weight = frame.response.mesh.span_loads.is_weight
        if is_weight.any():  # A member's weight also acts between its ends.
            row, place = np.nonzero(rates.weights.any(axis=2))
            segment = rates.segment[row, place]
            unit = frame.diagrams.weight_forces(frame.response, case[row], segment, rates.xi[row, place])
            per_weight = (unit * rates.weights[row, place]).sum(axis=1)
            at, pair = sensitivity.pairs_of(frame.diagrams.segments.member[segment])
            heavier = slope(sensitivity.amplitudes[is_weight.argmax(), pair])
            np.add.at(own, (row[at], direction[pair]), per_weight[at] * heavier)
        if rates.by_moduli.any():
            row, pair = sensitivity.pairs_of(self.member)
            moduli = sensitivity.properties[pair][:, [Property.WY, Property.WZ]]
            growth = np.nan_to_num(slope(moduli) / moduli.real)
            np.add.at(own, (row, direction[pair]), (rates.by_moduli[row] * growth).sum(axis=1))
        if weights is None:
            return np.asarray(sensitivity.of_linear(frame.response, functionals) + own)
        return np.vstack(
            [sensitivity.of_linear(frame.response, functionals.combined(weights)), weights @ own]
        )

    def _by_actions(self) -> Floats:
        """The ratios' derivatives (f, r) by the actions. One that is 0 has no slope, or a kink."""
        action, row = np.nonzero(self.actions)
        stepped = self.actions[:, row].astype(complex)
        stepped[action, np.arange(len(row))] += 1j * STEP
        rates = np.zeros(self.actions.shape)
        rates[action, row] = slope(self.check(self.checked(row), stepped))
        return rates


@dataclass(frozen=True, eq=False)
class WorstCrossSections(Governing):
    segment: Ints
    xi: Floats
    slopes: Floats  #: (3, r) of N, Vy and Vz along the member
    is_peak: Flags  #: it lies where the bending stress is stationary

    @classmethod
    def find(cls, frame: LoadedFrame, case: Ints, member: Ints) -> Self:
        own = frame.segments[member]
        sections = frame.response.properties
        traits = np.empty((len(member), 4))
        traits[:, :2] = np.nan_to_num(1 / sections[:, [Property.WY, Property.WZ]][member], nan=1.0)
        traits[:, 2] = sections[member, Property.ROUND]
        traits[:, 3] = frame.response.mesh.structure.lengths[member]
        most = extremes.STATIONS * int((own[:, 1] - own[:, 0]).sum())
        stations = np.empty((most, extremes.IS_PEAK + 1))
        owners = np.empty((most, 2), np.int64)
        spans = frame.diagrams.segments.span
        tapering = frame.tapered.tapering if frame.tapered else np.zeros(len(spans), np.int64)
        count = extremes.read_stations(frame.cubics, case, own, spans, tapering, traits, stations, owners)
        owner, segment = owners[:count].T
        xi = stations[:count, extremes.XI]
        scales = frame.tapered.sections_at(segment, xi).T if frame.tapered else np.empty((0, count))
        ratios = frame.checker.cross_sections(frame.checked(member[owner], scales), stations[:count, :6].T)
        worst = first_greatest(ratios, owner)
        found = stations[worst].T
        slopes = found[extremes.SLOPES : extremes.XI]
        place = segment[worst], found[extremes.XI], slopes, found[extremes.IS_PEAK] > 0
        return cls(frame, case, member, ratios[worst], found[:6], scales[:, worst], *place)

    def check(self, members: CheckedMembers, actions: Numbers, sheets: Worksheets | None = None) -> Numbers:
        return self.frame.checker.cross_sections(members, actions, sheets)

    def force_rates(self) -> ForceRates:
        """A peak of stress moves so that g = wy·Vz + wz·Vy stays 0. The ratio need not be level there."""
        weights = self._by_actions()
        by_moduli = np.zeros((len(self.member), 2))
        at = np.flatnonzero(self.is_peak)
        sections = self.frame.response.properties[self.member[at]]
        is_round = sections[:, Property.ROUND] > 0
        moments = self.actions[[MY, MZ]][:, at]
        shears = self.actions[[VZ, VY]][:, at]
        slopes = self.slopes[:, at]
        moduli = np.nan_to_num(sections[:, [Property.WY, Property.WZ]].T, nan=1.0)
        w = np.where(is_round, moments, np.sign(moments) / moduli)
        g_slope = (w * slopes[[VZ, VY]] + is_round * shears**2).sum(axis=0)
        along = (weights[:3, at] * slopes).sum(axis=0) + (weights[[MY, MZ]][:, at] * shears).sum(axis=0)
        per_g = np.divide(-along, g_slope, out=np.zeros(len(at)), where=g_slope != 0)
        weights[np.array([[VZ], [VY]]), at] += per_g * w
        weights[np.array([[MY], [MZ]]), at] += per_g * is_round * shears
        by_moduli[at] = (-per_g * ~is_round * w * shears).T
        return ForceRates(self.segment[:, None], self.xi[:, None], weights.T[:, None], by_moduli)


@dataclass(frozen=True, eq=False)
class WorstStretches(Governing):
    stretch: Ints
    readings: Floats  #: (`READINGS`, r)
    places: Floats  #: (2, 2, 4, r) of the extremes, as in `extremes.read_stretches` but transposed

    @classmethod
    def find(cls, frame: LoadedFrame, case: Ints, member: Ints) -> Self:
        all_ = frame.stretches
        counts = all_.first[member + 1] - all_.first[member]
        stretch = ranges(all_.first[member], counts)
        owner = np.repeat(np.arange(len(member)), counts)
        scales = np.empty((0, len(stretch)))
        if frame.tapered:
            place, sections = frame.tapered.sections_of(stretch)
            stretch, owner, scales = stretch[place], owner[place], sections.T
        readings = np.empty((len(stretch), READINGS))
        places = np.zeros((len(stretch), 4, 2, 2))
        samples = all_.segment, all_.xi, all_.plane, all_.sign
        parts = all_.first_part, all_.part_segment, all_.part_span, all_.part_plane, all_.part_sign
        segments = frame.segments[member[owner]], frame.diagrams.segments.span
        extremes.read_stretches(
            frame.stability_cubics, case[owner], stretch, *segments, samples, parts, readings, places
        )
        readings = np.ascontiguousarray(readings.T)
        actions = frame.checker.actions(readings, all_.flags.take(stretch, axis=2))
        ratios = frame.stretch_ratios(frame.checked(member[owner], scales), actions)
        found = cls(frame, case[owner], member[owner], ratios, actions, scales, stretch, readings, places.T)
        return found if len(owner) == len(member) else found.take(first_greatest(ratios, owner))

    def check(self, members: CheckedMembers, actions: Numbers, sheets: Worksheets | None = None) -> Numbers:
        return self.frame.stretch_ratios(members, actions, sheets)

    def force_rates(self) -> ForceRates:
        all_ = self.frame.stretches
        by_actions = self._by_actions()
        matters = np.ones(self.readings.shape, bool)
        matters[:-2] = np.repeat(
            self.readings[:-2].reshape(3, DIAGRAM_READINGS, -1).any(axis=1), DIAGRAM_READINGS, axis=0
        )
        reading, row = np.nonzero(matters)
        stepped = self.readings[:, row].astype(complex)
        stepped[reading, np.arange(len(row))] += 1j * STEP
        actions = self.frame.checker.actions(stepped, all_.flags.take(self.stretch[row], axis=2))
        rates = np.zeros(self.readings.shape[::-1])
        rates[row, reading] = (slope(actions) * by_actions[:, row]).sum(axis=0)

        places = self.places.T
        part = places[:, :3, :, 0].astype(np.int64)

        def of_readings(of_samples: Numbers, of_extremes: Numbers, of_axial: Numbers | int) -> Numbers:
            moments = np.concatenate([of_samples[self.stretch], of_extremes], axis=2).reshape(len(part), -1)
            return np.hstack([moments, np.broadcast_to(of_axial, (len(part), 2))])

        segment = of_readings(all_.segment, all_.part_segment[part], places[:, 3, :, 0].astype(np.int64))
        xi = of_readings(all_.xi, places[:, :3, :, 1], places[:, 3, :, 1])
        force = of_readings(all_.plane, all_.part_plane[part], N - MY) + MY
        rates *= of_readings(all_.sign, all_.part_sign[part], 1)
        if self.frame.tapered:
            factors = self.frame.tapered.factors(segment, xi)
            rates *= np.select([force == MY, force == MZ], [factors[..., 0], factors[..., 1]], 1)
        return ForceRates(segment, xi, rates[..., None] * np.eye(6)[force], np.zeros((len(part), 2)))


#: The two *stages* of a check, in the order of `Checker.ceilings`.
STAGES: tuple[type[Governing], ...] = (WorstCrossSections, WorstStretches)


def first_greatest(values: Floats, owner: Ints) -> Ints:
    """The place of the greatest of each run of equal `owner`s."""
    if not len(owner):
        return owner
    starts = np.flatnonzero(np.diff(owner, prepend=-1))
    greatest = np.repeat(np.maximum.reduceat(values, starts), np.diff(starts, append=len(owner)))
    return np.minimum.reduceat(np.where(values < greatest, len(owner), np.arange(len(owner))), starts)
