"""A model's members checked to a design code, with the working."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, cast

import numpy as np

from explorer.errors import InputError
from explorer.files import values as v
from explorer.files.places import Document, Invalid
from explorer.model import Model
from explorer.model.envelopes import named_cases
from workers.analysis import Analysis, Workbench
from workers.codes import CODES
from workers.metrics.utilisation import Utilisation, Working, verdicts
from workers.metrics.utilisation.options import check_parameters
from workers.problem import Goal, Problem, Solvers
from workers.problem.forms import Checks


@dataclass(frozen=True)
class MemberUtilisation:
    """One member, in the case that is the worst for it."""

    ratio: float
    clause: str | None  #: None if nothing acts on the member
    case: str
    #: For "cross_section" and for "stability": the ratio of each clause that applies.
    clauses: Mapping[str, Mapping[str, float]] = field(repr=False)
    #: For the same: the intermediate values by symbol, in the model's units.
    values: Mapping[str, Mapping[str, float]] = field(repr=False)


@dataclass(frozen=True)
class CodeResults:
    """The members' checks to one code."""

    code: str
    title: str
    stability: str
    lean: float  #: the sway imperfection, in radians
    parameters: Mapping[str, Any] = field(repr=False)  #: the defaults too
    members: Mapping[str, MemberUtilisation] = field(repr=False)
    units: Mapping[str, str] = field(repr=False)  #: of the symbols that have one

    @property
    def ratio(self) -> float:
        """The greatest."""
        return max((member.ratio for member in self.members.values()), default=0.0)

    def ranked(self) -> list[tuple[str, MemberUtilisation]]:
        """The members, the most utilised first."""
        return sorted(self.members.items(), key=lambda item: -item[1].ratio)

    def to_dict(self) -> dict[str, Any]:
        members = {name: vars(member) for name, member in self.members.items()}
        return vars(self) | {"ratio": self.ratio, "members": members}


def code_goal(model: Model, code: str | Mapping[str, Any]) -> Goal:
    """The goal for a code's name, or for the keys of a `utilisation` in a study that concern all members."""
    loads = model.structure.loads
    if not loads.names:
        raise InputError(f"{model.source}: a code check needs a load case, and the model has none")
    fields = {key: option.check(cast(Checks, v)) for key, option in Utilisation.options().items()}
    given = dict(code) if isinstance(code, Mapping) else {"code": code}
    with Document(given, "the code check").blamed():
        options = v.record(fields | {"cases": v.distinct(v.name)}, ["code"])(given)
        check_parameters(options["code"], options.get("parameters", {}))
        if options.get("parameters", {}).get("net_area", 1) < 1:
            for row in np.flatnonzero(np.isnan(model.structure.members.tensile_strength)):
                cause = f"needs fu for member {model.structure.members.ids[row]!r}"
                raise Invalid(cause, "parameters", "net_area")
        if "cases" in options:
            cases = named_cases(options.pop("cases"), loads.names, loads.envelopes, "cases")
        else:
            cases = tuple(range(len(loads.gravity), len(loads.names)) or range(len(loads.names)))
    return Goal("utilisation", "utilisation", cases=cases, options=options)


def check_model(model: Model, goal: Goal) -> CodeResults:
    bench = Workbench(Problem(model.structure, goals=(goal,)), Solvers())
    return check_design(model, Utilisation(goal, bench), Analysis(bench, np.empty(0)))


def check_design(model: Model, metric: Utilisation, analysis: Analysis) -> CodeResults:
    """The members that the metric selects and the design has. Raises `AnalysisError`."""
    survey = metric.twin(analysis.bench).survey(analysis)
    worst = survey.everything().argmax(axis=0)
    structure = model.structure
    members = {}
    units: dict[str, str] = {}
    for member, case, verdict in zip(
        survey.members, worst, verdicts(survey.frame, worst, survey.members), strict=True
    ):
        stages: dict[str, Working] = {"cross_section": verdict.cross_section, "stability": verdict.stability}
        for working in stages.values():
            units |= {symbol: unit for symbol, (_, unit) in working.values.items() if unit}
        members[structure.members.ids[member]] = MemberUtilisation(
            ratio=verdict.ratio,
            clause=verdict.clause,
            case=structure.loads.names[metric.states[case]],
            clauses={stage: working.clauses for stage, working in stages.items()},
            values={
                stage: {symbol: value for symbol, (value, _) in working.values.items()}
                for stage, working in stages.items()
            },
        )
    return CodeResults(
        code=metric.code,
        title=CODES[metric.code].title,
        stability=metric.stability,
        lean=metric.sway_rules.lean if metric.stability == "auto" else 0.0,
        parameters=metric.checker.code.choices,
        members=members,
        units={symbol: unit.format(**vars(model.units)) for symbol, unit in units.items()},
    )
