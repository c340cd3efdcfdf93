"""The content of a report on one model."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime
from importlib import metadata
from pathlib import PurePath
from typing import Any

import numpy as np

from explorer.analysis.code_check import code_goal
from explorer.analysis.single import blamed_on
from explorer.analysis.takeoff import Takeoff
from explorer.errors import InputError
from explorer.model import Model
from explorer.report import limits, responses
from explorer.report.code_checks import design_checks
from explorer.report.inputs import basis
from explorer.report.layouts import Layouts
from explorer.report.member_checks import goal_checks
from explorer.report.packing import Json
from workers.analysis import Analysis
from workers.evaluator import Evaluator
from workers.problem import Goal, Problem

_MODES = 6


def made() -> str:
    return f"Loadpath {metadata.version('loadpath')}, {datetime.now(UTC):%Y-%m-%d %H:%M} UTC"


def heading(kind: str, title: str, model: Model) -> Json:
    """What both kinds of report begin with."""
    structure = model.structure
    return {
        "kind": kind,
        "title": title,
        "made": made(),
        "units": vars(model.units),
        "size": {"nodes": len(structure.nodes.ids), "members": len(structure.members.ids)},
        "combined": len(structure.loads.names) > len(structure.loads.gravity),
        "mostMembers": limits.MEMBERS,
        "mostRows": limits.TABLE_ROWS,
        "basis": basis(model),
        "structure": None,
    }


def model_content(model: Model, code: str | Mapping[str, Any] | None = None) -> Json:
    check = None if code is None else code_goal(model, code)
    problem = Problem(model.structure)
    design: Json = {"takeoff": takeoff_rows(model)}
    content = heading("model", PurePath(model.source).name or model.source, model)
    content |= {
        "warnings": [one.labelled for one in model.warnings],
        "design": design,
    }
    if len(model.structure.lengths) > limits.MEMBERS:
        return content
    layouts = Layouts(model, problem)
    content |= {"structure": layouts.shared(), "cases": responses.drawn_cases(problem)}
    design["layout"] = layouts.of(problem.start)
    try:
        solved = responses.solve(model, _MODES)
        with blamed_on(model):
            asked = {} if check is None else _code_checks(model, check)
            design["response"] = responses.response(solved, content["cases"], asked, finds_loss=True)
    except InputError as error:
        logging.getLogger("loadpath").warning("%s. The report shows the structure without results.", error)
        design["failure"] = responses.cause(model, error)
        return content
    design["noModes"] = solved.no_modes
    return content | {"warnings": [warning.labelled for warning in solved.results.warnings]}


def _code_checks(model: Model, goal: Goal) -> Json:
    evaluator = Evaluator(Problem(model.structure, goals=(replace(goal, name="Utilisation"),)))
    analysis = Analysis(evaluator.bench, np.empty(0))
    members = np.arange(len(model.structure.lengths))
    return {
        "checks": design_checks(model, evaluator.metrics, analysis),
        "memberChecks": goal_checks(evaluator.metrics, [""], analysis, members),
    }


def takeoff_rows(model: Model) -> list[Json]:
    return Takeoff.of(model).by_section[: limits.TABLE_ROWS]
