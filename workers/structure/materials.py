"""The other materials that a study can give to members."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from workers.arrays import Floats, Ints
from workers.structure.structure import Structure


@dataclass(frozen=True, eq=False)
class MaterialTable:
    """All that differs between *alternatives*: structures that are the same but for their members' materials.

    The first is the model's own. Whatever `Members` takes from a material is found by comparing them.
    """

    of_members: dict[str, Floats]  #: (alternatives, m, ...) by the field of `Members`
    strains: Floats | None  #: (alternatives, m, l, 3) the thermal strains, if they differ

    @classmethod
    def of(cls, alternatives: Sequence[Structure]) -> Self:
        members = [vars(structure.members) for structure in alternatives]
        names = [name for name, value in members[0].items() if isinstance(value, np.ndarray)]
        stacks = {name: np.array([each[name] for each in members]) for name in names}
        strains = np.array([structure.loads.strains.swapaxes(0, 1) for structure in alternatives])
        return cls(
            {name: stack for name, stack in stacks.items() if _differ(stack)},
            strains if _differ(strains) else None,
        )

    def applied(self, structure: Structure, members: Ints, alternatives: Ints) -> Structure:
        """The structure in which each of some `members` has the material of its alternative."""
        everyone = np.arange(len(structure.members.ids))
        chosen = np.zeros_like(everyone)
        chosen[members] = alternatives
        fields: dict[str, Any] = {name: stack[chosen, everyone] for name, stack in self.of_members.items()}
        loads = structure.loads
        if self.strains is not None:
            loads = replace(loads, strains=self.strains[chosen, everyone].swapaxes(0, 1).copy())
        return replace(structure, members=replace(structure.members, **fields), loads=loads)


def _differ(stack: Floats) -> bool:
    return not all(np.array_equal(stack[0], other, equal_nan=True) for other in stack[1:])
