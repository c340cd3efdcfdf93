"""The variable `area`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from workers.arrays import Floats, Ints, Numbers
from workers.invalid import Invalid
from workers.problem.draft import SIMILARITY, Draft
from workers.problem.forms import Checks, Form
from workers.problem.variables.sizing import NumericSizing
from workers.problem.variables.variable import Declaration
from workers.problem.views import ModelEditor, ModelView
from workers.structure import Property, Structure


@dataclass(frozen=True, eq=False)
class Area(NumericSizing):
    """The area of truss members. The section keeps its proportions: I goes with A², W with A^1.5."""

    unit = "{length}²"
    is_rank_one = True

    @classmethod
    def form(cls, checks: Checks) -> Form:
        return Form({**checks.selection_fields, "each": checks.flag, "area": cls.values_check(checks)})

    @classmethod
    def build(cls, declaration: Declaration, model: ModelView) -> Iterator[Self]:
        members = model.structure.members
        areas = model.structure.sections.properties[:, Property.A]
        domain = cls.domain_of(declaration.entries["area"])
        for name, rows in model.parts(declaration.name, declaration.entries):
            for row in rows[members.is_beam[rows]]:
                cause = f"member {members.ids[row]!r} is a beam, so it takes 'section' or 'size', not 'area'"
                raise Invalid(cause, "area")
            yield cls(name, domain, cls.start_from(domain, areas[members.section[rows]]), rows)

    def export(self, editor: ModelEditor, entry: float) -> None:
        editor.state_section(self.targets, self.name)

    def quantity(self, structure: Structure) -> str:
        return "A"

    def assign(self, draft: Draft, at: Ints, values: Numbers) -> None:
        draft.areas[at] = values

    def _section_rates(self, draft: Draft, entries: Floats) -> Floats:
        """The sections' rates in closed form, since areas come in thousands."""
        return np.asarray(draft.sections() * SIMILARITY)
