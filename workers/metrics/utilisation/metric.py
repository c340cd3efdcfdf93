"""The greatest ratio of a design code's checks."""

from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Floats, Ints
from workers.codes import CODES
from workers.codes.checker import CheckedMembers, Checker
from workers.codes.worksheet import NOT_COVERED
from workers.geometric.imperfections import SwayRules, columns_in_a_row
from workers.invalid import Invalid
from workers.mechanics.diagrams import Diagrams
from workers.mechanics.spans import Spans
from workers.metrics.member_check import Demands, MemberCheck
from workers.metrics.metric import Locations
from workers.metrics.needs import GoalContext
from workers.metrics.options import Option
from workers.metrics.utilisation.demands import CodeDemands
from workers.metrics.utilisation.governing import STAGES, LoadedFrame
from workers.metrics.utilisation.options import (
    check_parameters,
    known_shape,
    parameters_check,
    slenderness_check,
    strength,
)
from workers.metrics.utilisation.survey import Survey
from workers.metrics.utilisation.tapered import TaperedFrame
from workers.metrics.utilisation.unbraced import MemberStretches, stretches_of
from workers.metrics.utilisation.verdicts import verdicts
from workers.problem import Role
from workers.sensitivity import Sensitivity

#: E over G, where a material gives neither G nor ν.
_STEEL_E_OVER_G = 2.6
#: With more members, those that always share a section are represented by the worst of them.
_FEW_MEMBERS = 100


class Utilisation(MemberCheck):
    """The greatest ratio of action to resistance. The pieces are (case, member)."""

    code = Option[str](lambda checks: checks.keyword("code", CODES))
    stability = Option(lambda checks: checks.keyword("stability", ("auto", "none")), default="auto")
    parameters = Option[dict[str, Any]](parameters_check, default={})
    slenderness = Option[dict[str, float]](slenderness_check, default={})

    selections = frozenset({"members", "cases"})
    needs = (strength, known_shape)
    is_smooth = False

    @classmethod
    def validate(cls, context: GoalContext) -> None:
        given = cls.parameters.of(context.goal)
        check_parameters(cls.code.of(context.goal), given)
        super().validate(context)
        if given.get("net_area", 1) < 1 and (lack := strength(context, "fu")):
            raise Invalid(f"needs {lack}", "parameters", "net_area")

    @cached_property
    def checker(self) -> Checker:
        code = CODES[self.code](self.parameters, self.structure.metres, self.structure.newtons)
        return Checker(code, self.slenderness)

    @cached_property
    def sway_rules(self) -> SwayRules:
        """They follow the geometry, with all the members that the model draws."""
        structure = self.structure
        levels = structure.nodes.coordinates[structure.members.ends, structure.vertical]
        return self.checker.code.sway_rules(float(np.ptp(levels)), columns_in_a_row(structure))

    @cached_property
    def states(self) -> Ints:
        """The goal's cases. With imperfections, each stands once for every way of leaning."""
        cases = self.goal.cases
        return self.bench.leans(cases).cases.cases if self.stability == "auto" else np.array(cases)

    def survey(self, analysis: Analysis) -> Survey:
        return analysis.once((Survey, self), lambda: self._survey(analysis))

    def compute(self, analysis: Analysis) -> Floats:
        firsts = np.flatnonzero(np.diff(self.states, prepend=-1))
        return np.maximum.reduceat(self._by_state(analysis), firsts).ravel()

    def value(self, analysis: Analysis) -> float:
        return self.survey(analysis).greatest()

    def reason(self, analysis: Analysis, value: float) -> str | None:
        if value != NOT_COVERED:
            return None
        survey = self.survey(analysis)
        _, case, place = np.unravel_index([survey.ratios.argmax()], survey.ratios.shape)
        (verdict,) = verdicts(survey.frame, case.copy(), survey.members[place])
        member = self.structure.members.ids[survey.members[place[0]]]
        return f"{self.checker.code.title}: member {member!r} is {verdict.clause}"

    def gradient(self, sensitivity: Sensitivity, which: Ints) -> Floats:
        frame = self.survey(sensitivity.analysis).frame
        case, place = np.divmod(which, len(self.members))
        if len(self.states) > len(self.goal.cases):
            is_own = self.states[:, None] == np.array(self.goal.cases)[case]
            case = np.where(is_own, self._by_state(sensitivity.analysis)[:, place], -1).argmax(axis=0)
        rows = np.flatnonzero(frame.response.present[self.members[place]])
        found = [stage.find(frame, case[rows], self.members[place[rows]]) for stage in STAGES]
        governs = np.argmax([each.ratio for each in found], axis=0)
        gradient = np.zeros((len(which), sensitivity.count))
        for number, each in enumerate(found):
            if len(own := np.flatnonzero(governs == number)):
                worst = each.take(own)
                gradient[rows[own]] = worst.redistribution(sensitivity) + worst.direct_rates(sensitivity)
        return gradient

    def locate(self, analysis: Analysis, which: Ints) -> Locations:
        case, place = np.divmod(which, len(self.members))
        return Locations(members=self.members[place], cases=np.array(self.goal.cases)[case])

    def clause(self, analysis: Analysis, piece: int) -> str | None:
        case, place = divmod(piece, len(self.members))
        is_own = self.states == self.goal.cases[case]
        state = np.where(is_own, self._by_state(analysis)[:, place], -1).argmax()
        (verdict,) = verdicts(self.survey(analysis).frame, np.array([state]), self.members[[place]])
        return verdict.clause

    def demands(self, analysis: Analysis, retained: Ints) -> Demands:
        survey = self.survey(analysis)
        chosen = np.zeros((*survey.ratios.shape[:2], len(self._groups)), bool)
        chosen.flat[retained] = True
        chosen &= survey.frame.response.present
        chosen[:, :, survey.members] |= survey.leading(self._groups[survey.members])
        return CodeDemands(survey.frame, chosen)

    def _by_state(self, analysis: Analysis) -> Floats:
        survey = self.survey(analysis)
        ratios = np.zeros((len(self.states), len(self.members)))
        ratios[:, np.searchsorted(self.members, survey.members)] = survey.everything()
        return ratios

    def _survey(self, analysis: Analysis) -> Survey:
        if self.stability == "auto":
            response = analysis.swayed(self.goal.cases, self.sway_rules)
            cases = np.arange(len(self.states))
        else:
            response = analysis.response
            cases = np.searchsorted(self.bench.cases.cases, self.goal.cases)
        spans = self.mesh.spans(analysis.design)
        if spans not in self._layouts:
            stretches = stretches_of(self.mesh, spans)
            tapered = TaperedFrame(self.mesh, stretches) if self.structure.tapers else None
            self._layouts[spans] = stretches, self._member_data(spans), tapered
        stretches, data, tapered = self._layouts[spans]
        diagrams = self.mesh.part(Diagrams)
        cubics = diagrams.cubics(response, cases, np.arange(len(diagrams.segments.member)))
        members = self.structure.members
        everyone = np.arange(len(members.ids))
        is_tie = (members.acts > 0) & ~members.is_beam
        checked = CheckedMembers(response.properties, everyone, data, is_tie, everyone)
        frame = LoadedFrame(
            self.checker,
            response,
            cases,
            diagrams,
            np.ascontiguousarray(cubics),
            self._segments,
            stretches,
            checked,
            tapered,
        )
        return Survey(frame, spans, self.members[response.present[self.members]])

    def _member_data(self, spans: Spans) -> Floats:
        """`CheckedMembers.data`. A second-order analysis has a cantilever's sway in it already."""
        members = self.structure.members
        lengths = np.array(spans.system_lengths if self.stability == "auto" else spans.buckling_lengths)
        projects = spans.is_cantilever[spans.span[:, 1]] & np.isnan(spans.stated[:, 2])
        lengths[:, 2] = spans.system_lengths[:, 2] * np.where(
            projects, self.checker.code.cantilever_factor, 1
        )
        young = members.elastic_modulus
        shear = np.where(np.isnan(members.shear_modulus), young / _STEEL_E_OVER_G, members.shear_modulus)
        strengths = members.yield_strength, members.tensile_strength
        return np.array([young, shear, *strengths, *lengths.T, ~members.is_beam]).T

    @cached_property
    def _layouts(self) -> WeakKeyDictionary[Spans, tuple[MemberStretches, Floats, TaperedFrame | None]]:
        return WeakKeyDictionary()

    @cached_property
    def _segments(self) -> Ints:
        members = np.arange(len(self.structure.members.ids))
        return np.searchsorted(self.mesh.span_loads.segments.member, members[:, None] + [0, 1])

    @cached_property
    def _groups(self) -> Ints:
        """(m,) a number that members share if they have the same section in every design."""
        members = self.structure.members
        if len(self.members) <= _FEW_MEMBERS:
            return np.arange(len(members.ids))
        sized_by: list[list[int]] = [[] for _ in members.ids]
        for number, variable in enumerate(self.bench.problem.variables):
            if variable.role is Role.SIZING:
                for member in variable.targets.tolist():
                    sized_by[member].append(number)
        groups: dict[tuple[int, ...], int] = {}
        keys = (
            (section, *numbers) for section, numbers in zip(members.section.tolist(), sized_by, strict=True)
        )
        return np.array([groups.setdefault(key, len(groups)) for key in keys])
