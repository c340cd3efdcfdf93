"""The variable `size`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from workers.arrays import Floats, Ints, Numbers
from workers.invalid import Invalid, within
from workers.problem.draft import Draft
from workers.problem.forms import Checks, Entries, Form
from workers.problem.variables.sizing import NumericSizing
from workers.problem.variables.variable import Declaration
from workers.problem.views import ModelEditor, ModelView
from workers.structure import Profile, Property, Structure
from workers.structure.shapes import SHAPES


@dataclass(frozen=True, eq=False)
class Size(NumericSizing):
    """One dimension of shaped sections. Shear areas keep their ratio to the area."""

    unit = "{length}"
    per_target: ClassVar = {"columns": 0}

    columns: Ints  #: (targets,) the dimension's place among those of each member's shape

    @classmethod
    def form(cls, checks: Checks) -> Form:
        known = dict.fromkeys(name for shape in SHAPES.values() for name in shape.dimensions)
        by_dimension = checks.named(cls.values_check(checks), checks.keyword("dimension", known))

        def one_dimension(value: object) -> Entries:
            size = by_dimension(value)
            if len(size) != 1:
                raise Invalid("a size variable sets one dimension; use a variable for each")
            return size

        return Form({**checks.selection_fields, "each": checks.flag, "size": one_dimension})

    @classmethod
    def build(cls, declaration: Declaration, model: ModelView) -> Iterator[Self]:
        sections = model.structure.sections
        ((dimension, values),) = declaration.entries["size"].items()
        domain = cls.domain_of(values)
        for name, rows in model.parts(declaration.name, declaration.entries):
            own = model.structure.members.section[rows]
            used, which = np.unique(own, return_inverse=True)
            with within("size", dimension):
                used_columns = [model.dimension_column(sections.names[row], dimension) for row in used]
                _check_turn(rows, dimension, model.structure)
            columns = np.array(used_columns, dtype=np.int64)[which]
            yield cls(name, domain, cls.start_from(domain, sections.dimensions[own, columns]), rows, columns)

    def export(self, editor: ModelEditor, entry: float) -> None:
        editor.state_section(self.targets, self.name)

    def quantity(self, structure: Structure) -> str:
        shape = structure.sections.shapes[structure.members.section[self.targets[0]]]
        return SHAPES[str(shape)].dimensions[int(self.columns[0])]

    def claimed_dimensions(self) -> Ints:
        return self.columns[:, None]

    def bound_dimensions(self, bounds: Floats) -> None:
        bounds[:, self.targets, self.columns] = self.domain.values(np.array(self.domain.limits))[:, None]

    def assign(self, draft: Draft, at: Ints, values: Numbers) -> None:
        draft.dimensions[at, self.columns] = values
        draft.resized[at] = True


def _check_turn(rows: Ints, dimension: str, structure: Structure) -> None:
    """Refuse a size that would turn a beam's principal axes, which all designs share."""
    sections = structure.sections.properties[structure.members.section[rows]]
    is_angle = sections[:, Property.PROFILE] == Profile.ANGLE
    keeps_turn = (dimension == "t") & (sections[:, Property.H] == sections[:, Property.B])
    for row in rows[structure.members.is_beam[rows] & is_angle & ~keeps_turn]:
        raise Invalid(
            f"it would turn the principal axes of the beam {structure.members.ids[row]!r}, which a variable "
            "cannot change; of an angle that is a beam, only the t of equal legs can vary"
        )
