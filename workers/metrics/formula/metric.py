"""A formula as a metric: the worst of the members, or their sum."""

from functools import cached_property
from typing import Self, cast

import numpy as np

from workers.analysis import Analysis, Workbench
from workers.arrays import Floats, Ints
from workers.invalid import Invalid
from workers.mechanics.functionals import Functionals
from workers.metrics.formula.expression import ParsedFormula
from workers.metrics.formula.parser import parse
from workers.metrics.formula.quantities import COLUMNS, FORCES, lacking, named_forces
from workers.metrics.formula.values import MemberValues, Sites
from workers.metrics.member_check import Demands, MemberCheck
from workers.metrics.metric import Locations, Metric
from workers.metrics.needs import GoalContext
from workers.metrics.options import Option
from workers.problem import Goal
from workers.problem.forms import Check, Checks, Entries
from workers.problem.variables import Candidates
from workers.sensitivity import Sensitivity

#: What an option counts as where the formula is not a number: far beyond any bound, and safe to add up.
_FAILS = 1e100


def _text(checks: Checks) -> Check[str]:
    def check(value: object) -> str:
        if isinstance(value, list | dict):
            raise Invalid("expected a formula; put it in quotes")
        text = value if isinstance(value, str) else repr(checks.number(value))
        parse(text)
        return text.strip()

    return check


class Formula(Metric):
    """A formula's worst value along each member, in each case. `over` chooses the subclass that is made."""

    formula = Option[ParsedFormula](_text, resolve=lambda text, model: parse(text))
    over = Option(lambda checks: checks.keyword("way to combine members", ("max", "sum")), default="max")

    selections = frozenset({"members", "cases"})

    def __new__(cls, goal: Goal, bench: Workbench) -> Self:
        kind: type[Formula] = FormulaCheck
        if cls.over.of(goal) == "sum":
            kind = FormulaSum if _reads_forces(cls.formula.of(goal)) else FormulaPrice
        return cast(Self, object.__new__(kind))

    @classmethod
    def reads_cases(cls, entries: Entries) -> bool:
        return "cases" in entries or _reads_forces(parse(entries["formula"]))

    @classmethod
    def validate(cls, context: GoalContext) -> None:
        if lack := lacking(context, cls.formula.of(context.goal).names):
            raise Invalid(f"the formula needs {lack}", "formula")

    @cached_property
    def on_members(self) -> MemberValues:
        return MemberValues(self, self.formula, is_summed=self.over == "sum")


class FormulaCheck(Formula, MemberCheck):
    """The greatest value of any member. It has a piece for each case and member."""

    def compute(self, analysis: Analysis) -> Floats:
        values, present = self.on_members.peaks(analysis).values, self.present(analysis.design)
        counts = np.isfinite(values) & present
        return np.where(counts, values, values[counts].min(initial=0.0)).ravel()

    def gradient(self, sensitivity: Sensitivity, which: Ints) -> Floats:
        analysis = sensitivity.analysis
        gradient = np.zeros((len(which), sensitivity.count))
        there = np.flatnonzero(self.present(analysis.design)[which % len(self.members)])
        sites = self.on_members.sites(analysis, *np.divmod(which[there], len(self.members)))
        if self.on_members.reads_forces and len(there):
            gradient[there] = sensitivity.of_linear(
                analysis.response, self.on_members.functionals(analysis, sites)
            )
        at, direction, rates = self.on_members.own_rates(sensitivity, sites)
        np.add.at(gradient, (there[at], direction), rates)
        return gradient

    def locate(self, analysis: Analysis, which: Ints) -> Locations:
        case, place = np.divmod(which, len(self.members))
        return Locations(members=self.members[place], cases=self.on_members.case_names(case))

    def demands(self, analysis: Analysis, retained: Ints) -> Demands:
        """Each member's worst case, and those of its extreme N, which may be worse for another section."""
        count = len(self.members)
        cases = [self.on_members.peaks(analysis).values.argmax(axis=0)]
        if "N" in self.formula.names and len(self.on_members.cases) > 1:
            axial = analysis.response.q[self.on_members.cases][:, self.mesh.slot_rows[self.members, 0]]
            cases += [axial.argmin(axis=0), axial.argmax(axis=0)]
        keys = np.union1d(np.array(cases) * count + np.arange(count), retained)
        return _FrozenFormula(self, analysis, keys[self.present(analysis.design)[keys % count]])


class _FrozenFormula(Demands):
    """Some pieces of a formula, with the forces at their peaks."""

    def __init__(self, metric: FormulaCheck, analysis: Analysis, keys: Ints) -> None:
        self._on_members = metric.on_members
        self._analysis = analysis
        self._sites = metric.on_members.sites(analysis, *np.divmod(keys, len(metric.members)))
        self.keys = keys
        self.members = self._sites.members
        self.values = metric.pieces(analysis)[keys]

    def with_sections(self, which: Ints, candidates: Candidates) -> Floats:
        sections = candidates.sections[:, COLUMNS][candidates.index]
        values = self._on_members.formula.value(
            self._on_members.at_sites(self._sites, which[:, None], sections)
        )
        values = np.broadcast_to(values, (len(which), candidates.index.shape[1]))
        return np.nan_to_num(values, nan=_FAILS, posinf=_FAILS, neginf=-_FAILS)

    def redistribution(self, sensitivity: Sensitivity, which: Ints) -> Floats:
        if not self._on_members.reads_forces:
            return np.zeros((len(which), sensitivity.count))
        return sensitivity.of_linear(self._analysis.response, self._functionals(which))

    def weighted_redistribution(self, sensitivity: Sensitivity, which: Ints, weights: Floats) -> Floats:
        if not self._on_members.reads_forces:
            return np.zeros(sensitivity.count)
        summed = self._functionals(which).combined(weights)
        return np.asarray(sensitivity.of_linear(self._analysis.response, summed).sum(axis=0))

    def _functionals(self, which: Ints) -> Functionals:
        sites = Sites(*(each[which] for each in vars(self._sites).values()))
        return self._on_members.functionals(self._analysis, sites)


class FormulaSum(Formula):
    """The sum over the members present. It has a piece for each case."""

    def compute(self, analysis: Analysis) -> Floats:
        return np.asarray(self.on_members.peaks(analysis).values.sum(axis=1))

    def gradient(self, sensitivity: Sensitivity, which: Ints) -> Floats:
        analysis, directions = sensitivity.analysis, sensitivity.directions
        gradient = np.zeros((len(which), sensitivity.count))
        present = self.present(analysis.design)
        sections = self.mesh.sections(analysis.design)[self.members, COLUMNS]
        # A member that is not there yet would add its value without any force.
        unloaded = named_forces(np.zeros((len(sections), len(FORCES))))
        added = np.nan_to_num(
            self.formula.value(self.on_members.quantities(self.members, sections) | unloaded)
        )
        place, pair = sensitivity.pairs_of(self.members)
        for row, case in zip(gradient, which.tolist(), strict=True):
            sites = self.on_members.sites(analysis, np.full(present.sum(), case), np.flatnonzero(present))
            if self.on_members.reads_forces and present.any():
                summed = self.on_members.functionals(analysis, sites).combined(np.ones(present.sum()))
                row += sensitivity.of_linear(analysis.response, summed)[0]
            _, direction, rates = self.on_members.own_rates(sensitivity, sites)
            np.add.at(row, direction, rates)
            values = np.where(present, self.on_members.peaks(analysis).values[case], added)
            np.add.at(row, directions.direction[pair], values[place] * directions.presence[pair])
        return gradient

    def locate(self, analysis: Analysis, which: Ints) -> Locations:
        return Locations(cases=self.on_members.case_names(which))


class FormulaPrice(FormulaSum):
    """A sum that reads no force, so that it needs no analysis."""

    solves = False
    measures_material = True


def _reads_forces(expression: ParsedFormula) -> bool:
    return not expression.names.isdisjoint(FORCES)
