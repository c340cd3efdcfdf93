"""The variable `material`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self, cast

import numpy as np

from workers.arrays import Floats, Ints
from workers.invalid import Invalid, within
from workers.problem.domains import Choice
from workers.problem.draft import Draft
from workers.problem.forms import Checks, Form
from workers.problem.variables.variable import Built, Declaration, Rates, Role, Variable
from workers.problem.views import ModelEditor, ModelView
from workers.structure import Structure
from workers.structure.materials import MaterialTable


@dataclass(frozen=True, eq=False)
class MaterialChoice(Variable):
    """One of the model's materials. A design with other materials is analysed on a workbench of its own."""

    role = Role.MATERIALS
    unit = ""
    per_target: ClassVar = {"alternatives": 1}

    alternatives: Ints  #: (options, targets) rows of `table`; 0 for a member's own material
    table: MaterialTable | None = None  #: shared by all of a study's, once they are built together

    @classmethod
    def form(cls, checks: Checks) -> Form:
        return Form({**checks.selection_fields, "each": checks.flag, "material": checks.names})

    @classmethod
    def build(cls, declaration: Declaration, model: ModelView) -> Iterator[Self]:
        labels = declaration.entries["material"]
        numbers = 1 + model.materials.rows(labels, "material")
        domain = Choice(tuple(labels))
        for name, rows in model.parts(declaration.name, declaration.entries):
            own = [model.document["members"][model.structure.members.ids[row]]["material"] for row in rows]
            counts = Counter(own)
            start = labels.index(max(labels, key=counts.__getitem__))
            yield cls(name, domain, float(start), rows, numbers[:, None] * (np.array(labels)[:, None] != own))

    @classmethod
    def build_together(
        cls, declarations: Sequence[Declaration], model: ModelView, structure: Structure
    ) -> Built:
        """Each material makes one alternative of the model, in which every member that can have it has it."""
        built = cast(dict[str, list[Self]], super().build_together(declarations, model, structure).variables)
        setters: dict[int, str] = {}
        takers: dict[str, list[int]] = {}
        for entry, variables in built.items():
            for variable in variables:
                for row in variable.targets.tolist():
                    if setters.setdefault(row, variable.name) != variable.name:
                        member = structure.members.ids[row]
                        cause = f"the material of member {member!r} is set by {setters[row]!r} already"
                        raise Invalid(cause, entry)
                for label in cast(Choice, variable.domain).labels:
                    takers.setdefault(str(label), []).extend(variable.targets.tolist())
        alternatives = [model.structure]
        for material in model.document["materials"]:
            entry = next((each.name for each in declarations if material in each.entries["material"]), "")
            with within(entry, "material"):
                alternatives.append(model.alternative(material, np.array(takers.get(material, ()), np.int64)))
        table = MaterialTable.of(alternatives)
        return Built(
            {entry: [replace(one, table=table) for one in built[entry]] for entry in built}, structure
        )

    def export(self, editor: ModelEditor, entry: float) -> None:
        for row in self.targets.tolist():
            editor.member(row)["material"] = self.label(entry)

    @property
    def is_ordered(self) -> bool:
        return False

    def quantity(self, structure: Structure) -> str:
        return "material"

    def write(self, draft: Draft, at: Ints, entries: Floats) -> None:
        if draft.materials is None:
            draft.materials = np.zeros(len(draft.present), np.int64)
        draft.materials[at] = self.alternatives[entries.astype(np.int64), np.arange(len(at))]

    def rates(self, draft: Draft, entries: Floats, columns: Ints) -> Rates:
        return Rates.none()

    def coordinates(self, entries: Floats, columns: Ints) -> Floats:
        return np.empty((*entries.shape, 0))
