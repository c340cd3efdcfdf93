"""The content of a report on one model."""

import logging
from collections.abc import Mapping
from datetime import UTC, datetime
from importlib import metadata
from pathlib import PurePath
from typing import Any

import numpy as np

from explorer.analysis import Results
from explorer.analysis.code_check import check_model, code_goal
from explorer.analysis.single import blamed_on
from explorer.analysis.takeoff import Takeoff
from explorer.errors import InputError
from explorer.model import Model
from explorer.report import limits, responses
from explorer.report.code_checks import code_check
from explorer.report.layouts import Layouts
from explorer.report.packing import Json, number
from workers.problem import Problem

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
        "structure": None,
    }


def model_content(model: Model, code: str | Mapping[str, Any] | None = None) -> Json:
    check = None if code is None else code_goal(model, code)
    problem = Problem(model.structure)
    design = Json()
    content = heading("model", PurePath(model.source).name or model.source, model)
    content |= {
        "warnings": [one.labelled for one in model.warnings],
        "design": design,
        "takeoff": takeoff_rows(model),
    }
    if len(model.structure.lengths) > limits.MEMBERS:
        return content
    layouts = Layouts(model, problem)
    content |= {"structure": layouts.shared(), "cases": responses.drawn_cases(problem)}
    design["layout"] = layouts.of(problem.start)
    try:
        results, design["noModes"] = responses.solve(model, _MODES)
        with blamed_on(model):
            checks = [] if check is None else [code_check("Utilisation", check_model(model, check))]
    except InputError as error:
        logging.getLogger("loadpath").warning("%s. The report shows the structure without results.", error)
        design["failure"] = responses.cause(model, error)
        return content
    content["warnings"] = [warning.labelled for warning in results.warnings]
    design["response"] = responses.response(model, results, content["cases"]) | {"checks": checks}
    return content | {"members": _members(model, results), "reactions": _reactions(model, results)}


def takeoff_rows(model: Model) -> list[Json]:
    return Takeoff.of(model).by_section[: limits.TABLE_ROWS]


def _members(model: Model, results: Results) -> list[Json]:
    """The most stressed first."""
    stress = responses.worst_stress(model, results)
    shares = responses.redundancy_shares(model, results)
    names = responses.design_cases(model, results)
    rows = []
    for at in np.argsort(-stress, kind="stable")[: limits.TABLE_ROWS]:
        member = model.document["members"][results.members[at]]
        strength = model.document["materials"][member["material"]].get("fy", np.nan)
        cases = {name: results.cases[name] for name in names}
        axial = [case.axial[at] for case in cases.values()] or [np.nan]
        rows.append(
            {
                "id": results.members[at],
                "section": member["section"],
                "length": model.structure.lengths[at],
                "axial": [number(min(axial)), number(max(axial))],
                "stress": number(stress[at]),
                "case": names[np.argmax([c.stress[at] for c in cases.values()])] if stress[at] > 0 else None,
                "yield": number(stress[at] / strength),
                "redundancy": number(shares[at]),
                "critical": bool(results.critical[at]),
            }
        )
    return rows


def _reactions(model: Model, results: Results) -> Json:
    """The least and the greatest of each component, over the design cases."""
    names = responses.design_cases(model, results)
    place = {node: at for at, node in enumerate(results.nodes)}
    nodes = results.supported[: limits.TABLE_ROWS] if names else ()
    rows = []
    for node in nodes:
        forces = np.array([results.cases[name].reactions[place[node]] for name in names])
        rows.append({"node": node, "least": forces.min(axis=0).tolist(), "most": forces.max(axis=0).tolist()})
    return {"freedoms": results.freedoms, "supported": len(results.supported), "rows": rows}
