"""A study: its model, its problem and its settings."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from explorer import notebook
from explorer.errors import InputError
from explorer.files.arguments import as_text
from explorer.files.places import Document, unknown
from explorer.files.values import Entries
from explorer.model import Model
from explorer.settings import SearchSettings
from explorer.study.design_document import design_document
from explorer.study.encoding import Encoder
from explorer.study.goals import metrics
from explorer.wording import titled
from workers.arrays import Floats
from workers.problem import Problem
from workers.warning import CodedWarning


@dataclass(frozen=True, eq=False)
class Study:
    """A validated study."""

    model: Model
    problem: Problem = field(repr=False)
    settings: SearchSettings
    #: The study, cleaned and JSON-able, without its `model` key. Do not change it.
    document: Entries = field(repr=False)
    source: str
    warnings: tuple[CodedWarning, ...] = ()  #: its own and its model's

    def unit(self, name: str) -> str:
        """The unit of a variable, an objective or a constraint; empty if it has none."""
        if as_text("name", name) not in self._units:
            raise InputError(f"{self.source}: {unknown('variable or goal', name, self._units)}")
        return self._units[name]

    def encode(self, values: Mapping[str, object]) -> Floats:
        """The design vector of a row of values. The store's other columns may be there too."""
        with Document(values, "design").blamed():
            names = self.encoder.columns(list(values))
            return self.encoder.vector([values[name] for name in names])

    def design_document(self, x: Floats) -> Entries:
        """A design as a native model, which analyses to the same numbers."""
        return design_document(self.model, self.problem, x)

    def _repr_html_(self) -> str:
        goals = self.problem.goals
        rows = (
            [
                titled(goal.name, self.unit(goal.name)),
                goal.metric,
                ("", "min", "max")[goal.sense],
                *(bound if math.isfinite(bound) else "" for bound in (goal.low, goal.high)),
            ]
            for goal in goals
        )
        facts = {"variables": len(self.problem.variables), "members": len(self.model.structure.lengths)}
        table = notebook.table(("name", "metric", "goal", "at least", "at most"), rows, len(goals))
        return notebook.card(
            f"Study {self.source}".removesuffix(" study"), facts, table, warnings=self.warnings
        )

    @cached_property
    def encoder(self) -> Encoder:
        return Encoder(self.problem, self.model.library)

    @cached_property
    def _units(self) -> dict[str, str]:
        patterns = {variable.name: variable.unit for variable in self.problem.variables}
        patterns |= {goal.name: metrics()[goal.metric].unit_of(goal) for goal in self.problem.goals}
        return {name: pattern.format(**vars(self.model.units)) for name, pattern in patterns.items()}
