"""Applies a design code to members of any profiles, a profile at a time."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from workers.arrays import Flags, Floats, Ints, Numbers
from workers.codes.ceilings import UnitRatios, fill_ceilings
from workers.codes.code import DesignCode
from workers.codes.moment_diagram import POSITIONS, MomentDiagram
from workers.codes.steel import NEGLIGIBLE, SOLIDS, MemberActions, SectionForces, Steel, greater
from workers.codes.worksheet import FORCE, LENGTH, MOMENT, Worksheet
from workers.structure import Profile, Property

#: A stretch's *readings* are three diagrams (My in its span, Mz in its span, and My between lateral-torsional
#: restraints), each as its samples, its greatest and its least value; and then the greatest and the least N.
DIAGRAM_READINGS = len(POSITIONS) + 2
READINGS = 3 * DIAGRAM_READINGS + 2

#: So many members are checked at a time, so that a clause's arrays stay in the processor's cache.
_BLOCK = 6000
#: Ties are checked apart from the profiles.
_TIE = -1
#: The rows of `MemberActions` that come before its factors.
_EXTREMES = 6


@dataclass(frozen=True, eq=False)
class CheckedMembers:
    """k members with their sections."""

    sections: Numbers  #: (s, `Property`)
    section: Ints  #: (k,) rows of `sections`
    data: Floats  #: (m, 8) E, G, fy, fu, Ly, Lz, Llt, and 1 for a truss member
    is_tie: Flags  #: (m,) it acts in tension only
    member: Ints  #: (k,) rows of `data`
    #: (k, `Property`) the ratios of a taper, by which the sections are multiplied; None if there is no taper
    ratios: Floats | None = None

    def take(self, which: Ints) -> Self:
        ratios = None if self.ratios is None else self.ratios[which]
        return replace(self, section=self.section[which], member=self.member[which], ratios=ratios)

    def by_profile(self) -> Iterator[tuple[Ints, Steel, bool]]:
        """Places among the k, the members there, and whether they are ties."""
        profiles = self.sections[:, Property.PROFILE].real.astype(np.int64)[self.section]
        kinds = np.where(self.is_tie[self.member], _TIE, profiles)
        if self.ratios is not None:
            kinds[np.isnan(self.ratios[:, Property.H]) & (kinds != _TIE)] = Profile.UNKNOWN
        for kind in np.flatnonzero(np.bincount(kinds - _TIE)).tolist():
            places = np.flatnonzero(kinds == kind + _TIE)
            profile = Profile(max(kind + _TIE, 0))
            for first in range(0, len(places), _BLOCK):
                at = places[first : first + _BLOCK]
                rows = self.sections.T.take(self.section[at], axis=1).T
                rows = rows if self.ratios is None else rows * self.ratios[at]
                yield at, Steel.of(profile, rows, self.data.T.take(self.member[at], axis=1)), kind == 0


#: The places that each worksheet is for, and the worksheet.
Worksheets = list[tuple[Ints, Worksheet]]
_Stage = Callable[[Steel, Numbers, Worksheet], None]


class Checker:
    """A code, and the limits on slenderness by "compression" and "tension".

    A method that is given a list of `sheets` adds the detailed worksheets to it.
    """

    def __init__(self, code: DesignCode, slenderness: Mapping[str, float]) -> None:
        self.code = code
        self._slenderness = slenderness
        self._factors = tuple(self._moment_factors(np.zeros((READINGS, 1)), np.zeros((2, 3, 1), bool)))

    def cross_sections(
        self, members: CheckedMembers, forces: Numbers, sheets: Worksheets | None = None
    ) -> Numbers:
        """The ratios (k,) under `forces` (6, k), in the order of `SectionForces`."""
        return self._apply(self._cross_section, members, forces, forces[0], sheets)

    def actions(self, readings: Numbers, flags: Flags) -> Numbers:
        """What `stretches` takes, from `readings` (`READINGS`, k).

        `flags` (2, 3, k) has each diagram's `is_known` and `sways`.
        """
        high, low = (readings[DIAGRAM_READINGS - back :: DIAGRAM_READINGS][:3] for back in (2, 1))
        peaks = greater(high, -low)
        lateral = np.maximum(high[2], 0), np.maximum(-low[2], 0)
        factors = self._moment_factors(readings, flags).values()
        return np.array([readings[-1], readings[-2], *lateral, peaks[0], peaks[1], *factors])

    def stretches(
        self, members: CheckedMembers, actions: Numbers, sheets: Worksheets | None = None
    ) -> Numbers:
        """The ratios (k,) of stability and slenderness."""
        return self._apply(self._stretch, members, actions, actions[1], sheets)

    def ceilings(self, members: CheckedMembers, bounds: Floats) -> Floats:
        """(2, cases, k) ratios that neither check exceeds within `bounds`, as in `fill_ceilings`."""
        unit = np.full((len(members.member), len(fields(UnitRatios))), np.nan)
        with np.errstate(all="ignore"):
            for at, steel, is_tie in members.by_profile():
                is_known = steel.profile is not Profile.UNKNOWN and not is_tie
                if is_known and (ratios := self.code.unit_ratios(steel)):
                    for column, value in enumerate(vars(ratios).values()):
                        unit[at, column] = value
                    if self._slenderness:
                        unit[at, -1] = np.maximum(
                            ratios.least, _slenderness(steel) / min(self._slenderness.values())
                        )
        unknown = ~np.isfinite(unit).all(axis=1)
        unit[unknown] = 0
        unit[unknown, -1] = np.inf
        ceilings = np.empty((2, *bounds.shape[1:]))
        fill_ceilings(np.ascontiguousarray(bounds), unit, ceilings)
        return ceilings

    def _moment_factors(self, readings: Numbers, flags: Flags) -> dict[str, Numbers]:
        parts = readings[: 3 * DIAGRAM_READINGS].reshape(3, DIAGRAM_READINGS, -1)
        diagrams = (
            MomentDiagram(part[:-2], greater(part[-2], -part[-1]), is_known, sways)
            for part, is_known, sways in zip(parts, *flags, strict=True)
        )
        with np.errstate(all="ignore"):
            return self.code.moment_factors(*diagrams)

    def _apply(
        self,
        stage: _Stage,
        members: CheckedMembers,
        actions: Numbers,
        pull: Numbers,
        sheets: Worksheets | None,
    ) -> Numbers:
        ratios = np.zeros(len(members.member), np.result_type(actions, members.sections))
        with np.errstate(all="ignore"):  # Both sides of every `where` are worked out.
            for at, steel, is_tie in members.by_profile():
                sheet = Worksheet(len(at), detailed=sheets is not None)
                if is_tie:
                    self.code.tension(steel, sheet.note("N", pull[at], FORCE), sheet)
                elif steel.profile is Profile.UNKNOWN:
                    sheet.exclude("a section or a taper with no shape", np.ones(len(at), bool))
                else:
                    stage(steel, actions.take(at, axis=1), sheet)
                sheet.exclude("a material with no fy", np.isnan(steel.fy))
                sheet.exclude("proportions for which a clause has no value", ~np.isfinite(sheet.ratio))
                ratios[at] = sheet.ratio
                if sheets is not None:
                    sheets.append((at, sheet))
        return ratios

    def _cross_section(self, steel: Steel, forces: Numbers, sheet: Worksheet) -> None:
        if steel.profile in SOLIDS:  # A truss's rod sags, and carries its weight by its tension.
            forces[1:] *= ~steel.is_truss
        given = SectionForces(*forces)
        if sheet.detailed:
            for symbol, force in vars(given).items():
                is_force = symbol[0] in "NV"
                least = NEGLIGIBLE * steel.fy * (steel.A if is_force else steel.Wz)
                sheet.note(symbol, force, FORCE if is_force else MOMENT, np.abs(force) > least)
        self.code.cross_section(steel, given, sheet)

    def _stretch(self, steel: Steel, actions: Numbers, sheet: Worksheet) -> None:
        if steel.profile in SOLIDS:
            actions[2:_EXTREMES] *= ~steel.is_truss
        factors = dict(zip(self._factors, actions[_EXTREMES:], strict=True))
        given = MemberActions(*actions[:_EXTREMES], factors=factors)  # type: ignore[misc]
        pushed = given.compression > NEGLIGIBLE * steel.squash_load
        if sheet.detailed:
            sheet.note("N", np.where(pushed, given.least_N, given.greatest_N), FORCE)
            for symbol, moment in ("My", given.My), ("Mz", given.Mz):
                sheet.note(symbol, moment, MOMENT, moment > NEGLIGIBLE * steel.fy * steel.Wz)
            for symbol in "Ly", "Lz", "Llt":
                sheet.note(symbol, getattr(steel, symbol), LENGTH)
        self.code.member(steel, given, sheet)
        for key, limit in self._slenderness.items():
            applies = pushed if key == "compression" else ~pushed
            sheet.check(
                f"slenderness in {key}", sheet.note("L/i", _slenderness(steel), "", applies) / limit, applies
            )


def _slenderness(steel: Steel) -> Numbers:
    return np.asarray(np.sqrt(steel.A * np.maximum(steel.Ly**2 / steel.Iy, steel.Lz**2 / steel.Iz)))
