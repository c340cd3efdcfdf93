"""The variable `position`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Any, ClassVar, Self

import numpy as np

from workers.arrays import Floats, Ints
from workers.invalid import Invalid
from workers.problem.domains import Choice, LinearRange, Range
from workers.problem.draft import Draft
from workers.problem.forms import Check, Checks, Entries, Form
from workers.problem.variables.variable import Declaration, Rates, Role, Variable
from workers.problem.views import ModelEditor, ModelView

#: Each value of a stepped range is listed, in the problem and in a report. This is 200 m in millimetres.
_MOST_STEPS = 200_000
#: A range that is short of a whole number of steps by less than this many is so by rounding.
_ROUNDING = 1e-9
#: Steps that need more decimals than a double has are left unrounded.
_MOST_DECIMALS = 15


@dataclass(frozen=True, eq=False)
class Position(Variable):
    """A number that moves nodes, each by (value − base) times a vector of its own."""

    role = Role.POSITIONS
    unit = "{length}"
    per_target: ClassVar = {"bases": 0, "vectors": 0}

    bases: Floats  #: (targets,) the value at which the node is where the model has it
    vectors: Floats  #: (targets, 3)

    @classmethod
    def form(cls, checks: Checks) -> Form:
        fields = {
            "position": _values_check(checks),
            "base": checks.number,
            "nodes": checks.names,
            "along": _along_check(checks),
            "each": checks.flag,
        }
        return Form(fields, ("along",))

    @classmethod
    def build(cls, declaration: Declaration, model: ModelView) -> Iterator[Self]:
        entries = declaration.entries
        vector_of = _vectors(entries, model)
        domain = _domain(entries["position"])
        base = entries.get("base", 0.0)
        ids = model.structure.nodes.ids
        for name, rows in model.parts(declaration.name, entries | {"nodes": [ids[row] for row in vector_of]}):
            vectors = np.array([vector_of[row] for row in rows.tolist()])
            yield cls(name, domain, domain.nearest(base), rows, np.full(len(rows), base), vectors)

    def export(self, editor: ModelEditor, entry: float) -> None:
        editor.state_positions(self.targets)

    def write(self, draft: Draft, at: Ints, entries: Floats) -> None:
        shifts = self.domain.values(entries) - self.bases
        if shifts.any():
            draft.coordinates = draft.coordinates.copy()
            np.add.at(draft.coordinates, at, shifts[:, None] * self.vectors)

    def rates(self, draft: Draft, entries: Floats, columns: Ints) -> Rates:
        """It changes no section. `workers.shape_sensitivity` has the derivatives by position."""
        return Rates.none()

    def coordinates(self, entries: Floats, columns: Ints) -> Floats:
        return self.domain.values(entries)[..., None]


def _values_check(checks: Checks) -> Check[Any]:
    fields = {"low": checks.number, "high": checks.number, "step": checks.positive}

    def check(value: object) -> Entries | list[float]:
        if checks.is_list(value):
            return sorted(number + 0.0 for number in checks.distinct(checks.number)(value))
        if not isinstance(value, Mapping):
            raise Invalid("expected a range such as {low: 1, high: 2}, with or without a step, or a list")
        ends = checks.record(fields, ["low", "high"])(value)
        width = ends["high"] - ends["low"]
        if width <= 0:
            raise Invalid(f"low ({ends['low']:g}) must be below high ({ends['high']:g})")
        if step := ends.get("step"):
            if width / step < 1 - _ROUNDING:
                raise Invalid(f"the step ({step:g}) is longer than the range ({width:g})", "step")
            if width / step > _MOST_STEPS:
                raise Invalid(f"that is over {_MOST_STEPS:,} steps; take longer ones, or none", "step")
        return ends

    return check


def _along_check(checks: Checks) -> Check[Any]:
    def direction(value: object) -> list[float]:
        if not any(vector := checks.vector(value)):
            raise Invalid("a vector of zeros moves nothing")
        return vector

    def check(value: object) -> Entries | list[float]:
        if checks.is_list(value):
            return direction(value)
        if not isinstance(value, Mapping) or not value:
            raise Invalid("expected a vector for all the 'nodes', or a mapping from nodes to their vectors")
        return checks.named(direction)(value)

    return check


def _vectors(entries: Entries, model: ModelView) -> dict[int, list[float]]:
    """The vector in space of each node that moves, by its row."""
    along = entries["along"]
    if isinstance(along, dict):
        if "nodes" in entries:
            raise Invalid(
                "'along' names the nodes already; give it one vector, or leave 'nodes' out", "nodes"
            )
        given = {model.nodes.row(name, "along", name): vector for name, vector in along.items()}
    elif "nodes" in entries:
        given = dict.fromkeys(model.nodes.rows(entries["nodes"], "nodes").tolist(), along)
    else:
        raise Invalid("'nodes' is missing: name the nodes that move, or give 'along' a vector for each")
    return {row: [*vector, 0.0][:3] for row, vector in given.items()}


def _domain(values: Entries | list[float]) -> Range | Choice:
    if isinstance(values, list):
        return Choice(tuple(values))
    return _stepped(**values) if "step" in values else LinearRange(**values)


@lru_cache(maxsize=4)
def _stepped(low: float, high: float, step: float) -> Choice:
    """The values from `low` in steps, as one would type them. Variables with the same range share them."""
    values = low + step * np.arange(int((high - low) / step + _ROUNDING) + 1)
    decimals = max(-int(Decimal(repr(number)).as_tuple().exponent) for number in (low, step))
    if decimals <= _MOST_DECIMALS:
        values = values.round(decimals)
    return Choice(tuple(np.unique(np.minimum(values, high) + 0.0).tolist()))
