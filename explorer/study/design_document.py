"""One design of a study, written out as a model of its own."""

import json
import math

import numpy as np

from explorer.errors import InputError
from explorer.files.values import Entries
from explorer.model import Model
from explorer.model.member_schema import ENDS
from explorer.model.names import member_groups
from explorer.model.stated_properties import entries_of
from explorer.model.supports import is_skew
from explorer.study.support_axes import turned
from workers.arrays import Floats, Ints
from workers.problem import Problem
from workers.problem.design import DesignSpace
from workers.structure import FREEDOMS
from workers.structure.following import Followers

#: A new section's name is cut to so many characters, which leaves room for a number within the limit.
_NAME_LENGTH = 190


def design_document(model: Model, problem: Problem, x: Floats) -> Entries:
    editor = _Editor(model, problem, x)
    for variable, entry in zip(problem.variables, x.tolist(), strict=True):
        variable.export(editor, entry)
    return editor.finished()


class _Editor:
    """The `ModelEditor` of one design. What several variables can share is written once all have spoken."""

    def __init__(self, model: Model, problem: Problem, x: Floats) -> None:
        # Through JSON for a deep copy in which no two entries are the same object.
        self.document: Entries = json.loads(json.dumps(model.document))
        self._model = model
        self._structure = problem.structure
        space = DesignSpace(problem)
        self._scope = space.scope
        self._design = space.design(x)
        self._sections: dict[int, list[str]] = {}  # the variables that set each member's
        self._absent: set[int] = set()
        self._supported: set[int] = set()
        self._has_positions = False

    def member(self, row: int) -> Entries:
        entry: Entries = self.document["members"][self._structure.members.ids[row]]
        return entry

    def state_section(self, members: Ints, variable: str) -> None:
        for row in members.tolist():
            self._sections.setdefault(row, []).append(variable)

    def remove_members(self, members: Ints) -> None:
        self._absent.update(members.tolist())

    def state_supports(self, nodes: Ints) -> None:
        self._supported.update(nodes.tolist())

    def state_positions(self, nodes: Ints) -> None:
        ids = self._structure.nodes.ids
        for row in nodes.tolist():
            self.document["nodes"][ids[row]] = self._design.coordinates[row, : self._model.dimension].tolist()
        self._has_positions = True

    def finished(self) -> Entries:
        if self._has_positions:
            self._write_followers()
        self._write_sections()
        _keep_tapers(self.document, self._model.document)
        _remove_members(self.document, {self._structure.members.ids[row] for row in self._absent})
        nodes = self._structure.nodes
        for row in sorted(self._supported):
            stiffness = self._design.supports[np.searchsorted(self._scope.nodes, row)]
            old_axes = self._model.structure.nodes.axes[row]
            _set_support(self.document, nodes.ids[row], stiffness, nodes.axes[row])
            _move_settlements(self.document, nodes.ids[row], stiffness, old_axes, nodes.axes[row])
        return self.document

    def _write_followers(self) -> None:
        """States what the default axes and the drawn offsets would not give the members that have moved."""
        followers = Followers.of(self._structure, self._design.coordinates)
        dimension = self._model.dimension
        for row, z_axis, offsets in zip(followers.members, followers.z_axis, followers.offsets, strict=True):
            member = self.member(row)
            if not np.isnan(z_axis).any():
                member["z_axis"] = (z_axis + 0.0).tolist()
            if offsets.any():
                arms = zip(ENDS, offsets[:, :dimension].tolist(), strict=True)
                member["offsets"] = {end: arm for end, arm in arms if any(arm)}

    def _write_sections(self) -> None:
        """Members with the same section in the model and the same variables share a new one."""
        names: dict[tuple[str, ...], str] = {}
        for row, variables in self._sections.items():
            if row in self._absent:
                continue
            member = self.member(row)
            base = self._model.library.get(member["section"])
            key = (base.name, *variables)
            if key not in names:
                names[key] = _unused("_".join(variables)[:_NAME_LENGTH], self.document, self._model)
                section = self._section(row, base.entries)
                self.document.setdefault("sections", {})[names[key]] = section
            member["section"] = names[key]

    def _section(self, row: int, base: Entries) -> Entries:
        entries = entries_of(self._design.properties[np.searchsorted(self._scope.members, row)])
        return entries | {name: base[name] for name in ("modifiers", "line_mass") if name in base}


def _unused(name: str, document: Entries, model: Model) -> str:
    """A section name that hides neither one of the model's nor a standard one."""
    candidate = name
    number = 1
    while candidate in document.get("sections", ()) or model.library.find(candidate):
        number += 1
        candidate = f"{name}_v{number}"
    return candidate


def _keep_tapers(document: Entries, model: Entries) -> None:
    """A taper keeps its proportions, so one whose member has a new section must name the old one."""
    for name, member in document["members"].items():
        if "taper" in member and (drawn := model["members"][name]["section"]) != member["section"]:
            for stretch in member["taper"]:
                stretch.setdefault("drawn_for", drawn)


def _remove_members(document: Entries, absent: set[str]) -> None:
    if not absent:
        return
    document["members"] = {name: entry for name, entry in document["members"].items() if name not in absent}
    if not document["members"]:
        raise InputError("This design has no members, so it cannot be written as a model.")
    for case in document.get("load_cases", {}).values():
        for kind in case.keys() & {"distributed", "point", "temperature"}:
            case[kind] = {name: load for name, load in case[kind].items() if name not in absent}
    for panel in document.get("panels", {}).values():
        if kept := [name for name in panel.get("members", ()) if name not in absent]:
            panel["members"] = kept
        elif panel.pop("members", None):
            panel["to"] = "nodes"
    _prune(document, set(document["members"]), set(member_groups(document["members"])))


def _prune(parent: Entries, members: set[str], groups: set[str]) -> None:
    """Takes what is gone out of the substructures, and then the substructures that are empty."""
    parts = parent.pop("substructures", {})
    for part in parts.values():
        _prune(part, members, groups)
        for key, left in (("members", members), ("group", groups)):
            if kept := [name for name in part.pop(key, ()) if name in left]:
                part[key] = kept
    if parts := {name: part for name, part in parts.items() if part}:
        parent["substructures"] = parts


def _set_support(document: Entries, node: str, stiffness: Floats, axes: Floats) -> None:
    supports = document.setdefault("supports", {})
    held = {
        name: "fixed" if math.isinf(k) else k
        for name, k in zip(FREEDOMS, stiffness.tolist(), strict=True)
        if k
    }
    if not held:
        supports.pop(node, None)
    elif not is_skew(axes):
        supports[node] = list(held) if set(held.values()) == {"fixed"} else held
    elif document["dimension"] == 2:
        supports[node] = held | {"angle": math.degrees(math.atan2(axes[0, 1], axes[0, 0]))}
    else:
        supports[node] = held | {"x_axis": axes[0].tolist(), "z_axis": axes[2].tolist()}


def _move_settlements(document: Entries, node: str, stiffness: Floats, old: Floats, new: Floats) -> None:
    """Restates a node's settlements in its new axes, without those that have no support under them."""
    for case in document.get("load_cases", {}).values():
        if given := case.get("settlements", {}).pop(node, None):
            movements = np.array([given.get(name, 0.0) for name in FREEDOMS])
            if (old != new).any():
                movements = turned(movements, old, new)
            felt = zip(FREEDOMS, (movements * (stiffness > 0)).tolist(), strict=True)
            if kept := {name: movement for name, movement in felt if movement}:
                case["settlements"][node] = kept
