"""Objectives and constraints. Their selections are built here; all else belongs to their metrics."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from explorer.files.places import Invalid, within
from explorer.files.values import Check, Entries
from explorer.model.envelopes import named_cases
from explorer.study.studied_model import StudiedModel
from workers.problem import Goal, Variable
from workers.problem.forms import Checks
from workers.structure import FREEDOMS

if TYPE_CHECKING:
    from workers.metrics import Metric

#: The selection of a `Goal` that each key sets.
_SELECTIONS = {"members": "members", "group": "members"} | {
    key: key for key in ("nodes", "directions", "cases", "mode")
}
#: The keys that say what a goal is and is for, whatever its metric.
_PURPOSE = ("metric", "goal", "min", "max")
_SENSES = {"min": 1, "max": -1}


def metrics() -> Mapping[str, type["Metric"]]:
    """The registry of metrics. The numerics take long to import, so that waits until it is asked for."""
    from workers.metrics import METRICS

    return METRICS


def measure(entries: Entries) -> Entries:
    """What a goal measures: its entries without its bounds and its direction."""
    return {key: value for key, value in entries.items() if key == "metric" or key not in _PURPOSE}


def selection_fields(checks: Checks) -> dict[str, Check[Any]]:
    """The checks of the keys that set a goal's selections."""
    return {
        **checks.selection_fields,
        "nodes": checks.names,
        "directions": checks.distinct(checks.freedom),
        "cases": checks.names,
        "mode": checks.whole(1),
    }


def build_goal(name: str, entries: Entries, model: StudiedModel, variables: Sequence[Variable]) -> Goal:
    from workers.metrics.needs import GoalContext

    metric = metrics()[entries["metric"]]
    _check_keys(entries, metric)
    low = entries.get("min", -math.inf)
    high = entries.get("max", math.inf)
    if not entries.keys() & {"goal", "min", "max"}:
        raise Invalid("a constraint needs 'min', 'max' or both")
    if low > high:
        raise Invalid(f"min ({low:g}) is above max ({high:g})")
    goal = Goal(
        name=name,
        metric=entries["metric"],
        sense=_SENSES[entries["goal"]] if "goal" in entries else 0,
        low=low,
        high=high,
        directions=_directions(entries, model),
        options=_options(entries, metric, model),
        members=None if (members := model.selection(entries)) is None else np.sort(members),
        nodes=np.sort(model.nodes.rows(entries["nodes"], "nodes")) if "nodes" in entries else None,
        cases=_cases(entries, model) if metric.reads_cases(entries) else (),
        mode=entries.get("mode", 1),
    )
    for view in (model, *model.alternatives):
        metric.validate(GoalContext(goal, entries, view, variables))
    return goal


def _check_keys(entries: Entries, metric: type["Metric"]) -> None:
    takes = [key for key, selection in _SELECTIONS.items() if selection in metric.selections]
    takes += metric.options()
    for key in entries:
        if key not in _PURPOSE and key not in takes:
            listed = ", ".join(takes) or "no option"
            raise Invalid(f"does not go with {entries['metric']}, which takes {listed}", key)


def _options(entries: Entries, metric: type["Metric"], model: StudiedModel) -> dict[str, Any]:
    options = {}
    for key, option in metric.options().items():
        if key in entries:
            with within(key):
                options[key] = option.resolve(entries[key], model)
        elif option.is_required:
            raise Invalid(f"{key!r} is missing")
    return options


def _directions(entries: Entries, model: StudiedModel) -> tuple[int, ...]:
    directions = tuple(FREEDOMS.index(direction) for direction in entries.get("directions", ()))
    for direction in directions:
        if not model.structure.active[direction]:
            raise Invalid(f"the model does not have the freedom {FREEDOMS[direction]}", "directions")
    return directions


def _cases(entries: Entries, model: StudiedModel) -> tuple[int, ...]:
    """The named cases, or else the combinations, or else the load cases."""
    loads = model.structure.loads
    for name in entries.get("cases", ()):
        if name in model.document.get("load_cases", ()) and name not in loads.names:
            raise Invalid(f"the load case {name!r} has a thermal load on a material without 'alpha'", "cases")
    if not loads.names:
        raise Invalid(f"{entries['metric']} needs a load case, and the model has none", "metric")
    if "cases" in entries:
        return named_cases(entries["cases"], loads.names, loads.envelopes, "cases")
    return loads.design_cases
