"""The interface of a kind of variable."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any, ClassVar, Self

import numpy as np

from workers.arrays import Floats, Ints, ReadOnly
from workers.invalid import within
from workers.problem.domains import Choice, Label, Range
from workers.problem.draft import Draft
from workers.problem.forms import Checks, Entries, Form
from workers.problem.scope import Scope
from workers.problem.views import ModelEditor, ModelView, SectionSource
from workers.structure import Property, Structure


class Role(Enum):
    """What a variable changes, which decides how the search treats it."""

    SIZING = auto()  #: members' sections; the entries are in order of size
    MEMBERS = auto()  #: which members there are
    MATERIALS = auto()  #: what members are made of
    SUPPORTS = auto()  #: the supports; the targets are nodes
    POSITIONS = auto()  #: where nodes are; the entries are in order

    @property
    def changes_members(self) -> bool:
        return self not in (Role.SUPPORTS, Role.POSITIONS)


@dataclass(frozen=True, eq=False)
class Rates:
    """How a variable's targets change along its directions, as P pairs of a direction and a target."""

    direction: Ints  #: (P,) any numbers that tell the variable's directions apart, and order them
    target: Ints  #: (P,) places in `Variable.targets`
    properties: Floats  #: (P, `Property`) the rate of change of the member's section
    presence: Floats  #: (P,) and of the factor, 0 or 1, on its stiffness, mass and loads

    @classmethod
    def none(cls) -> Self:
        """The rates of a variable that has no direction."""
        empty = np.empty(0, np.int64)
        return cls(empty, empty, np.empty((0, len(Property))), np.empty(0))


@dataclass(frozen=True, eq=False)
class Declaration:
    """One entry of a study's `variables`, which has passed its kind's form."""

    name: str
    kind: "type[Variable]"
    #: Stores keep these. `build` may replace a value by its one spelling.
    entries: Entries


@dataclass(frozen=True, eq=False)
class Built:
    """The variables of some declarations, and the structure that they vary."""

    variables: "dict[str, list[Variable]]"  #: by the name of their declaration
    structure: Structure


@dataclass(frozen=True, eq=False)
class SectionList:
    """The sections from which a variable chooses."""

    names: tuple[Label, ...]
    properties: Floats  #: (options, `Property`)


@dataclass(frozen=True, eq=False)
class Variable(ReadOnly, ABC):
    """One entry of x.

    A subclass is a kind of variable: its form in a study, its effect on a design, its derivatives and
    its export. `write` and `rates` take an entry *for each target*. So thousands of variables of one kind
    and one choice can be `joined`, and served by one call.
    """

    role: ClassVar[Role]
    #: In terms of {length}, {force} and {mass}; empty if it has none.
    unit: ClassVar[str]
    #: It scales one row of C for each target, so that the Woodbury formula predicts a finite change.
    is_rank_one: ClassVar[bool] = False
    #: The fields that hold something for each target, and the axis along which they do.
    per_target: ClassVar[dict[str, int]] = {}

    name: str
    domain: Range | Choice
    start: float  #: the entry of x that comes closest to the model as the user drew it
    targets: Ints  #: the members or nodes that it changes

    @classmethod
    @abstractmethod
    def form(cls, checks: Checks) -> Form:
        """The keys of its entry in a study, among them the one under which the kind is registered."""

    @classmethod
    @abstractmethod
    def build(cls, declaration: Declaration, model: ModelView) -> Iterator["Variable"]:
        """The variables of one declaration, with their starts. Raises `Invalid` if it cannot be."""

    @abstractmethod
    def export(self, editor: ModelEditor, entry: float) -> None:
        """Make a native model show what `write` does with this entry of x."""

    @abstractmethod
    def write(self, draft: Draft, at: Ints, entries: Floats) -> None:
        """Set the targets, which are the rows `at` of the draft."""

    @abstractmethod
    def rates(self, draft: Draft, entries: Floats, columns: Ints) -> Rates:
        """The derivatives at a design, whose `draft` holds just the targets.

        Only the section properties in `columns` matter to the caller.
        """

    @abstractmethod
    def coordinates(self, entries: Floats, columns: Ints) -> Floats:
        """Where entries (...) of one variable lie along its directions, as (..., directions).

        For sizing these are the sizes in whose logarithms the `rates` are taken.
        """

    @classmethod
    def build_together(
        cls, declarations: Sequence[Declaration], model: ModelView, structure: Structure
    ) -> Built:
        """The variables of all the declarations of one role. Its base class adds the rules between them."""
        variables = {}
        for declaration in declarations:
            with within(declaration.name):
                variables[declaration.name] = list(declaration.kind.build(declaration, model))
        return Built(variables, structure)

    @property
    def is_ordered(self) -> bool:
        """Whether a greater entry of x means more of something, so that a report can show a trend."""
        return True

    @property
    def section_list(self) -> SectionList | None:
        """The sections that it puts in place of its members' own, if it does."""
        return None

    def quantity(self, structure: Structure) -> str | None:
        """The symbol of the section's property or dimension that its value is, if it is one."""
        return None

    def respelt(self, text: str, sections: SectionSource) -> str:
        """A user's text that is none of the labels, as the label would be spelt."""
        return text

    def nearest(self, label: Label, sections: SectionSource) -> float | None:
        """The entry of x for a value that another study allowed, or for the most like it if there is one."""
        domain = self.domain
        if isinstance(domain, Range) or isinstance(domain.labels[0], float):
            return domain.nearest(label) if isinstance(label, float) else None
        return float(domain.labels.index(label)) if label in domain.labels else None

    def widen(self, scope: Scope, at: Ints) -> None:
        """Mark in a new scope, at the targets' rows `at`, what this variable can take away or add."""

    def label(self, entry: float) -> Label:
        """The value as the user sees it."""
        return self.domain.labels[int(entry)] if isinstance(self.domain, Choice) else float(entry)

    def of_targets(self, which: Ints) -> Self:
        """The same variable on some of its targets, with repeats if asked."""
        fields = {name: getattr(self, name).take(which, axis) for name, axis in self.per_target.items()}
        return replace(self, targets=self.targets[which], **fields)

    @classmethod
    def joined(cls, variables: Sequence[Self]) -> Self:
        """The first of `variables`, with the targets of them all."""
        fields: dict[str, Any] = {
            name: np.concatenate([getattr(variable, name) for variable in variables], axis)
            for name, axis in {"targets": 0, **cls.per_target}.items()
        }
        return replace(variables[0], **fields)


@dataclass(frozen=True, eq=False)
class TopologyVariable(Variable):
    """A choice of members or supports. Its options have no order."""

    unit = ""

    @property
    def is_ordered(self) -> bool:
        return False

    @abstractmethod
    def provision(self) -> Ints:
        """How many members or restraints each option provides."""
