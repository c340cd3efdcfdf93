"""What the variables that set sections share."""

import itertools
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from workers.arrays import Floats, Ints, Numbers
from workers.complex_step import STEP, slope
from workers.invalid import Invalid
from workers.problem.domains import Choice, Range
from workers.problem.draft import Draft
from workers.problem.forms import Check, Checks, Entries
from workers.problem.variables.variable import Built, Declaration, Rates, Role, Variable
from workers.problem.views import ModelView
from workers.structure import Property, Structure
from workers.structure.shapes import MOST_DIMENSIONS, SHAPES


@dataclass(frozen=True, eq=False)
class Candidates:
    """The sections that k members would have under each of w options."""

    sections: Floats  #: (s, `Property`)
    index: Ints  #: (k, w) rows of `sections`; (1, w) if they are the same for every member

    def of_members(self, which: Ints) -> "Candidates":
        return self if len(self.index) == 1 else Candidates(self.sections, self.index[which])


@dataclass(frozen=True, eq=False)
class SizingVariable(Variable):
    """A variable that sets its members' sections, alone or with others."""

    role = Role.SIZING

    @classmethod
    def build_together(
        cls, declarations: Sequence[Declaration], model: ModelView, structure: Structure
    ) -> Built:
        built = super().build_together(declarations, model, structure)
        entry_of = {
            cast(SizingVariable, variable): name
            for name, variables in built.variables.items()
            for variable in variables
        }
        _check_shapes(entry_of, _setters(entry_of, structure), structure)
        return built

    def claimed_dimensions(self) -> Ints:
        """The dimensions that no other variable may set, as (targets, k) or (k,). By default it is all."""
        return np.arange(MOST_DIMENSIONS)

    def bound_dimensions(self, bounds: Floats) -> None:
        """Enter the least and the greatest dimensions that it can give into `bounds` (2, members, d)."""

    def scaled(self, entries: Floats, logarithms: Floats) -> Floats:
        """The entries whose sizes are nearest to those of `entries`, after steps in their logarithms.

        A range's limits are left to the caller, since joined variables may differ in them.
        """
        if isinstance(self.domain, Range):
            return np.asarray(entries * np.exp(logarithms))
        options = np.arange(len(self.domain.labels), dtype=float)
        sizes = np.log(self.coordinates(options, np.array([Property.A]))[:, 0])
        return np.asarray(np.rint(np.interp(sizes[entries.astype(np.int64)] + logarithms, sizes, options)))

    def candidates(self, draft: Draft, entries: Floats) -> Candidates:
        """The sections under entries (targets, w), or (1, w) for all alike. `draft` holds the targets."""
        shape = len(self.targets), entries.shape[1]
        target = np.repeat(np.arange(shape[0]), shape[1])
        trial = draft.of_members(target)
        rows = np.arange(len(target))
        self.of_targets(target).write(trial, rows, np.broadcast_to(entries, shape).ravel())
        return Candidates(trial.sections(), rows.reshape(shape))


@dataclass(frozen=True, eq=False)
class NumericSizing(SizingVariable):
    """A size that is a positive number, from a range or a list. Its one direction is its logarithm."""

    @staticmethod
    def values_check(checks: Checks) -> Check[Any]:
        """The check of a range or a list of sizes."""

        def check(value: object) -> Entries | list[float]:
            if checks.is_list(value):
                return sorted(checks.distinct(checks.positive)(value))
            if not isinstance(value, Mapping):
                raise Invalid("expected a range such as {low: 1, high: 2}, or a list of values")
            ends = checks.record({"low": checks.positive, "high": checks.positive}, ["low", "high"])(value)
            if ends["low"] >= ends["high"]:
                raise Invalid(f"low ({ends['low']:g}) must be below high ({ends['high']:g})")
            return ends

        return check

    @staticmethod
    def domain_of(values: Any) -> Range | Choice:
        """The domain of what `values_check` has passed."""
        return Range(**values) if isinstance(values, dict) else Choice(tuple(values))

    @staticmethod
    def start_from(domain: Range | Choice, own: Floats) -> float:
        """The entry of x nearest to the median of the targets' `own` sizes."""
        return domain.nearest(float(np.sort(own)[len(own) // 2]))

    @abstractmethod
    def assign(self, draft: Draft, at: Ints, values: Numbers) -> None:
        """Give the targets these values. They may be complex, which gives the derivatives."""

    def write(self, draft: Draft, at: Ints, entries: Floats) -> None:
        self.assign(draft, at, self.domain.values(entries))

    def rates(self, draft: Draft, entries: Floats, columns: Ints) -> Rates:
        target = np.arange(len(entries))
        return Rates(
            np.zeros_like(target), target, self._section_rates(draft, entries), np.zeros(len(target))
        )

    def coordinates(self, entries: Floats, columns: Ints) -> Floats:
        return self.domain.values(entries)[..., None]

    def _section_rates(self, draft: Draft, entries: Floats) -> Floats:
        target = np.arange(len(entries))
        stepped = draft.of_members(target, complex)
        self.assign(stepped, target, self.domain.values(entries) * (1 + 1j * STEP))
        return slope(stepped.sections())


def _setters(entry_of: Mapping[SizingVariable, str], structure: Structure) -> Ints:
    """The number of the variable that sets each dimension (members, d), or -1. Refuses a second one."""
    variables = list(entry_of)
    ids = structure.members.ids
    setter = np.full((len(ids), MOST_DIMENSIONS), -1)
    for number, variable in enumerate(variables):
        cells = variable.targets[:, None], variable.claimed_dimensions()
        for at, column in np.argwhere(setter[cells] >= 0):
            other = variables[setter[cells][at, column]].name
            cause = f"the section of member {ids[variable.targets[at]]!r} is set by {other!r} already"
            raise Invalid(cause, entry_of[variable])
        setter[cells] = number
    return setter


def _check_shapes(entry_of: Mapping[SizingVariable, str], setter: Ints, structure: Structure) -> None:
    """Refuse sizes that could give a shape whose walls do not fit."""
    members = structure.members
    sections = structure.sections
    bounds = np.stack([sections.dimensions[members.section]] * 2)
    for variable in entry_of:
        variable.bound_dimensions(bounds)
    for name, shape in SHAPES.items():
        has_shape = np.array([other == name for other in sections.shapes])
        rows = np.flatnonzero(has_shape[members.section])
        for corner in itertools.product((0, 1), repeat=len(shape.dimensions)):
            sizes = np.column_stack([bounds[end, rows, column] for column, end in enumerate(corner)])
            fits = shape.valid(sizes)
            radii = sections.properties[members.section[rows], Property.R]
            for at in np.flatnonzero(~(fits & shape.holds_radius(sizes, radii))):
                rule = f"room for r = {radii[at]:g}" if fits[at] else shape.rule
                pairs = zip(shape.dimensions, sizes[at], strict=True)
                reached = ", ".join(f"{key} = {size:g}" for key, size in pairs)
                member = members.ids[rows[at]]
                cause = f"member {member!r} could get {reached}, but the shape {name} needs {rule}"
                last_setter = list(entry_of.values())[setter[rows[at]].max()]
                raise Invalid(cause, last_setter, "size")
