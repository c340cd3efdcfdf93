"""How the designs and the goals of an earlier study read in a later one."""

import json
from collections import Counter
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from explorer.files.values import Entries
from explorer.study.goals import measure, metrics
from explorer.study.schema import declarations
from explorer.study.study import Study
from workers.arrays import Flags, Floats
from workers.problem import Range, Role, Variable
from workers.problem.variables import VARIABLES, TopologyVariable

#: The variables whose values say something of each member, whatever the variable is called.
_BY_MEMBERS = Role.SIZING, Role.MATERIALS


class Correspondence:
    """The variables and goals of an `old` study that stand for those of a `new` one."""

    def __init__(self, old: Study, new: Study) -> None:
        self.old = old
        self.new = new

    @cached_property
    def goals(self) -> list[int | None]:
        """For each new goal, the old one that measures the same, whatever its name, bounds and direction."""
        old = _measures(self.old)
        return [old.index(each) if each in old else None for each in _measures(self.new)]

    @cached_property
    def variables(self) -> list[int | None]:
        """For each new variable, the old one of its name, or else the one that sized most of its members."""
        by_name = {(one.name, one.role): at for at, one in enumerate(self.old.problem.variables)}
        return [
            by_name[one.name, one.role] if (one.name, one.role) in by_name else self._by_members(one)
            for one in self.new.problem.variables
        ]

    def obstacle_to_reuse(self) -> str | None:
        """Why the old values do not hold for the same designs in the new study; None if they do."""
        return next(self._obstacles(), None)

    def carried(self, x: Floats) -> tuple[Floats, Flags]:
        """Old designs (rows, old variables) as the nearest new ones, and which of them kept every value.

        A variable that has no counterpart, or nothing near the old value, is at its start.
        """
        carried = np.tile(self.new.problem.start, (len(x), 1))
        is_exact = np.ones(len(x), bool)
        for at, (source, is_copy) in enumerate(zip(self.variables, self._have_same_domain, strict=True)):
            if source is None:
                is_exact[:] = False
            elif is_copy:
                carried[:, at] = x[:, source]
            else:
                old, new = self.old.problem.variables[source], self.new.problem.variables[at]
                carried[:, at], kept = self._nearest(old, new, x[:, source])
                is_exact &= kept
        return carried, is_exact

    def _nearest(self, old: Variable, new: Variable, entries: Floats) -> tuple[Floats, Flags]:
        if isinstance(old.domain, Range) and isinstance(new.domain, Range):
            clipped = np.clip(entries, *new.domain.limits)
            return clipped, clipped == entries
        distinct, which = np.unique(entries, return_inverse=True)
        labels = [old.label(entry) for entry in distinct]
        found = [new.nearest(label, self.new.model.library) for label in labels]
        nearest = np.array([new.start if entry is None else entry for entry in found])
        kept = np.array(
            [new.label(entry) == label for entry, label in zip(nearest, labels, strict=True)], bool
        )
        return nearest[which], kept[which]

    @cached_property
    def _have_same_domain(self) -> list[bool]:
        old = self.old.problem.variables
        pairs = zip(self.variables, self.new.problem.variables, strict=True)
        return [source is not None and old[source].domain == new.domain for source, new in pairs]

    def _by_members(self, variable: Variable) -> int | None:
        if variable.role not in _BY_MEMBERS:
            return None
        structure = self.new.problem.structure
        kind = type(variable), variable.quantity(structure)
        ids = (structure.members.ids[row] for row in variable.targets.tolist())
        shared = Counter(self._sizers[kind, name] for name in ids if (kind, name) in self._sizers)
        return shared.most_common(1)[0][0] if shared else None

    @cached_property
    def _sizers(self) -> dict[object, int]:
        """The old variable of each kind and quantity that sizes each member, by the member's id."""
        structure = self.old.problem.structure
        sizers: dict[object, int] = {}
        for at in self.old.problem.numbers(*_BY_MEMBERS).tolist():
            variable = self.old.problem.variables[at]
            kind = type(variable), variable.quantity(structure)
            sizers |= {(kind, structure.members.ids[row]): at for row in variable.targets.tolist()}
        return sizers

    def _obstacles(self) -> Iterator[str]:
        old, new = self.old, self.new
        if old.model is not new.model and _as_json(old.model.document) != _as_json(new.model.document):
            yield "the model has changed"
        if _varied(old) != _varied(new):
            yield "the variables have changed"
        for goal, source in zip(new.problem.goals, self.goals, strict=True):
            tolerance = metrics()[goal.metric].tolerance
            if source is None:
                yield f"{goal.name!r} measures something new"
            elif tolerance(new.settings.solvers) < tolerance(old.settings.solvers):
                yield f"{goal.name!r} is wanted more precisely"


def _measures(study: Study) -> list[object]:
    """What each goal measures."""
    entries = study.document["objectives"] | study.document.get("constraints", {})
    return [_as_json(measure(entries[goal.name])) for goal in study.problem.goals]


def _varied(study: Study) -> object:
    """What a design's values mean. A size means the same in any range or list, but a label need not."""
    meanings: Entries = {}
    for declaration in declarations(study.document["variables"]):
        is_labelled = issubclass(declaration.kind, TopologyVariable)
        entries = declaration.entries.items()
        meanings[declaration.name] = {
            key: is_labelled and value if key in VARIABLES else value for key, value in entries
        }
    structure = study.problem.structure
    return _as_json(meanings), {one.name: one.quantity(structure) for one in study.problem.variables}


def _as_json(value: object) -> object:
    return json.loads(json.dumps(value))
