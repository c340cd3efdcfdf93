"""An entry that is proposed for a study, and whether the model allows it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from explorer.errors import InputError
from explorer.files.values import Entries
from explorer.model import Model
from explorer.model.units import NEWTONS
from explorer.study import Study, load_study
from workers.arrays import Flags, Ints

#: The range of E of structural steel, in Pa.
_STEEL_MODULUS = 185e9, 220e9
#: A column leans by less than about 10°.
_COLUMN_COSINE = 0.985
#: An objective that any model allows, for trying other entries out.
_ANY_OBJECTIVE = {"count": {"metric": "member_count", "goal": "min"}}


@dataclass(frozen=True)
class StudyEntry:
    """A variable or a goal, with the comment that goes above it."""

    name: str
    entries: Entries
    remark: str = ""
    #: False for one that is only shown, as a comment.
    is_active: bool = True


def table(proposals: Iterable[StudyEntry]) -> Entries:
    return {one.name: one.entries for one in proposals if one.is_active}


def tried(
    model: Model, variables: Sequence[StudyEntry], constraints: Sequence[StudyEntry] = ()
) -> Study | None:
    """The study of some proposals; None if it is refused."""
    numbered = {f"v{number}": one.entries for number, one in enumerate(variables)}
    try:
        return load_study(
            {"variables": numbered, "objectives": _ANY_OBJECTIVE, "constraints": table(constraints)}, model
        )
    except InputError:
        return None


def selection(model: Model, rows: Ints) -> Entries:
    """The shortest way to select some members: all, by their groups, or by their ids."""
    ids = model.structure.members.ids
    if len(rows) == len(ids):
        return {}
    left = np.isin(np.arange(len(ids)), rows)
    chosen = left.copy()
    groups = []
    for name, members in sorted(model.groups.items(), key=lambda group: -len(group[1])):
        if chosen[members].all() and left[members].any():
            groups.append(name)
            left[members] = False
    entries: Entries = {"group": groups[0] if len(groups) == 1 else groups} if groups else {}
    return entries | ({"members": [ids[row] for row in np.flatnonzero(left)]} if left.any() else {})


def is_steel(model: Model) -> Flags:
    """(m,) judged by E."""
    units = model.units
    pascals = model.structure.members.elastic_modulus * NEWTONS[units.force] / units.metres**2
    return np.asarray((pascals >= _STEEL_MODULUS[0]) & (pascals <= _STEEL_MODULUS[1]))


def is_upright(model: Model) -> Flags:
    """(m,) whether each member stands as a column does."""
    structure = model.structure
    return np.asarray(np.abs(structure.members.axes[:, 0, structure.vertical]) > _COLUMN_COSINE)


def significant(number: float, digits: int = 2) -> float:
    return float(f"{number:.{digits}g}")
