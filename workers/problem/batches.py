"""Variables of one kind and one choice, handled as one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workers.arrays import Flags, Floats, Ints
from workers.problem.domains import Choice
from workers.problem.scope import Scope
from workers.problem.variables import Role, Variable


@dataclass(frozen=True, eq=False)
class VariableBatch:
    """V variables with k targets between them."""

    joined: Variable  #: has all the targets, variable by variable
    numbers: Ints  #: (V,) the variables' places in x, rising
    owner: Ints  #: (k,) each target's variable, as a place in `numbers`; rising
    places: Ints  #: (k,) each target's place in the scope; for a position, the node itself

    def entries(self, x: Floats) -> Floats:
        """The entry of x for each target, (k,)."""
        return x[self.numbers[self.owner]]

    def only(self, kept: Flags) -> "VariableBatch":
        """The batch of some of its variables (V,)."""
        if kept.all():
            return self
        targets = np.flatnonzero(kept[self.owner])
        renumbered = np.cumsum(kept) - 1
        return VariableBatch(
            self.joined.of_targets(targets),
            self.numbers[kept],
            renumbered[self.owner[targets]],
            self.places[targets],
        )


def batched(variables: Sequence[Variable]) -> tuple[list[VariableBatch], Scope]:
    """The batches of `variables`, and the scope that they span."""
    groups = _alike(variables)
    joined = [type(variables[group[0]]).joined([variables[number] for number in group]) for group in groups]
    members = _targets([variable for variable in joined if variable.role.changes_members])
    nodes = _targets([variable for variable in joined if variable.role is Role.SUPPORTS])
    softest, stiffest = np.zeros((2, len(nodes), 6))
    scope = Scope(members, np.zeros(len(members), bool), nodes, softest, stiffest)
    batches = []
    for variable, group in zip(joined, groups, strict=True):
        places = variable.targets
        if variable.role is not Role.POSITIONS:
            places = np.searchsorted(members if variable.role.changes_members else nodes, places)
        variable.widen(scope, places)
        owner = np.repeat(np.arange(len(group)), [len(variables[number].targets) for number in group])
        batches.append(VariableBatch(variable, np.array(group), owner, places))
    return batches, scope


def _alike(variables: Sequence[Variable]) -> list[list[int]]:
    """The numbers of the variables, by kind and choice. Ranges do not have to agree."""
    groups: dict[tuple[type, Choice | None], list[int]] = {}
    # Thousands of variables may share one long choice, which is slow to hash.
    known: dict[tuple[type, int], list[int]] = {}
    for number, variable in enumerate(variables):
        kind = type(variable)
        domain = variable.domain
        if (kind, id(domain)) not in known:
            choice = domain if isinstance(domain, Choice) else None
            known[kind, id(domain)] = groups.setdefault((kind, choice), [])
        known[kind, id(domain)].append(number)
    return list(groups.values())


def _targets(variables: Sequence[Variable]) -> Ints:
    return np.unique(np.concatenate([np.empty(0, np.int64), *(variable.targets for variable in variables)]))
