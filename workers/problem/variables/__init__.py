"""What may vary. To add a kind, write a `Variable` and name it here.

A member's section is set by one `Area` or `SectionChoice`, or by a `Size` for each dimension.
"""

from workers.problem.variables.area import Area
from workers.problem.variables.material import MaterialChoice
from workers.problem.variables.position import Position
from workers.problem.variables.presence import OneOf, Presence
from workers.problem.variables.section import SectionChoice
from workers.problem.variables.size import Size
from workers.problem.variables.sizing import Candidates, SizingVariable
from workers.problem.variables.support import MovedSupport, SupportChoice
from workers.problem.variables.variable import Declaration, Role, SectionList, TopologyVariable, Variable

#: Each kind, by the key that marks it in a study.
VARIABLES: dict[str, type[Variable]] = {
    "area": Area,
    "section": SectionChoice,
    "size": Size,
    "material": MaterialChoice,
    "optional": Presence,
    "one_of": OneOf,
    "support": SupportChoice,
    "move_support": MovedSupport,
    "position": Position,
}

__all__ = [
    "VARIABLES",
    "Area",
    "Candidates",
    "Declaration",
    "MaterialChoice",
    "Position",
    "Presence",
    "Role",
    "SectionChoice",
    "SectionList",
    "Size",
    "SizingVariable",
    "SupportChoice",
    "TopologyVariable",
    "Variable",
]
