"""A model's redundancy matrix, kept up to date while its members change."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from explorer.analysis.single import blamed_on
from explorer.errors import InputError, MechanismError
from explorer.files.places import unknown
from explorer.files.values import Entries
from explorer.formats import ModelSource, load_model
from explorer.model import Model, model_from_document
from explorer.model.names import member_groups
from workers.arrays import Flags, Floats, Ints
from workers.errors import Mechanism
from workers.mechanics.rows import RowTable
from workers.robustness.matrix import DenseRedundancy
from workers.structure import FREEDOMS

#: The slot of each deformation mode, by the model's dimension.
_SLOTS = {
    2: {"axial": 0, "bending": 2, "shear": 3},
    3: {"axial": 0, "torsion": 1, "bending_y": 2, "shear_z": 3, "bending_z": 4, "shear_y": 5},
}
_SHARED_KEYS = ("units", "dimension", "freedoms", "materials", "sections")

Names = str | int | Iterable[str | int]
#: Members by id, with keys as in a model file.
Definitions = Mapping[str, Mapping[str, Any]]
#: A message names so many members, and counts the rest.
_LISTED_MEMBERS = 5


class RedundancyMatrix:
    """The dense R = I − A K⁻¹ Aᵀ C and K⁻¹ of a model, which is itself never changed.

    Raises `MechanismError` if the structure is unstable, and `InputError` if the matrices do not fit in
    memory. A change that raises either leaves everything as it was. Not for two threads at once.
    """

    def __init__(self, model: ModelSource) -> None:
        self._model = model = load_model(model)
        _refuse_end_springs(model)
        self._slots = _SLOTS[model.dimension]
        #: Every member that there has been, so that one which was removed can be added again.
        self._members: dict[str, Entries] = dict(model.document["members"])
        self._numbers = {name: number for number, name in enumerate(self._members)}
        self._nodes = {name: number for number, name in enumerate(model.structure.nodes.ids)}
        with blamed_on(model):
            self._dense = DenseRedundancy(model.structure)

    @property
    def modes(self) -> tuple[tuple[str, str], ...]:
        """The rows of `matrix()`: (member, deformation mode), and then (node, freedom) for each spring."""
        table = self._table[self._order()]
        members = list(self._members)
        names = {slot: name for name, slot in self._slots.items()}
        nodes = list(self._nodes)
        return tuple(
            (members[member], names[slot]) if member >= 0 else (nodes[node], FREEDOMS[slot])
            for member, slot, node in np.column_stack([table.member, table.slot, table.ends[:, 0]]).tolist()
        )

    @property
    def freedoms(self) -> tuple[tuple[str, str], ...]:
        """The rows of `flexibility()`: (node, freedom), in the axes of the node's support."""
        nodes = list(self._nodes)
        return tuple((nodes[at // 6], FREEDOMS[at % 6]) for at in self._dense.assembly.free.tolist())

    @property
    def indeterminacy(self) -> int:
        """The degree of static indeterminacy, which is the trace of R."""
        return len(self._table) - len(self._dense.assembly.free)

    @property
    def redundancy(self) -> dict[str, float]:
        """The redundancy of each member that is there, which is the trace of its block."""
        member = self._table.member
        names = list(self._members)
        traces = np.bincount(member + 1, self._dense.diagonal())[1:].tolist()
        return {names[number]: traces[number] for number in np.unique(member[member >= 0]).tolist()}

    def matrix(self, members: Names | None = None) -> Floats:
        """A copy of R, or of its rows and columns for some members, in the order in which they are named."""
        order = self._order()
        if members is not None:
            names = self._named(members, None)
            self._find(names, None)
            owners = self._table.member[order]
            order = np.concatenate([order[owners == self._numbers[name]] for name in names])
        with blamed_on(self._model):
            return self._dense.redundancy(order)

    def flexibility(self) -> Floats:
        """A copy of K⁻¹, in the model's units."""
        with blamed_on(self._model):
            return self._dense.flexibility()

    def add(
        self, members: Names | Definitions = (), *, group: str | None = None, modes: Names | None = None
    ) -> None:
        """Add new members, given as a mapping, or put back members or some of their deformation `modes`."""
        given = self._given(members)
        for name in given:
            if name in self._numbers and self._numbers[name] in self._table.member:
                raise self._error(f"there is a member {name!r} already; exchange changes it")
        names = self._named(members, group, new=given)
        entries, added = self._define({name: self._members.get(name, {}) for name in names} | given, modes)
        there = np.isin(_keys(added), _keys(self._table))
        if group is None and modes is not None and there.any():
            raise self._error(f"member {list(self._members)[added.member[there][0]]!r} has that mode already")
        if there.all() or (group is None and len(np.unique(added.member[~there])) < len(names)):
            whole = np.setdiff1d(added.member, added.member[~there])
            raise self._error(
                f"nothing is missing from {_listed([list(self._members)[at] for at in whole] or names)}"
            )
        self._change(f"adding {_listed(names)}", np.zeros(len(self._table), bool), added[~there], entries)

    def remove(self, members: Names = (), *, group: str | None = None, modes: Names | None = None) -> None:
        """Remove members, or only some of their deformation `modes`."""
        names = self._named(members, group, present=True)
        what = _listed(names) if modes is None else f"{', '.join(_names(modes))} from {_listed(names)}"
        self._change(f"removing {what}", self._find(names, modes), self._table[np.arange(0)], {})

    def exchange(
        self,
        members: Names | Definitions = (),
        *,
        group: str | None = None,
        modes: Names | None = None,
        **changes: Any,
    ) -> None:
        """Give members other `nodes`, another `type` or `section`, or any other key of a model file.

        A mapping gives each member changes of its own, and None drops a key. With `modes`, only those
        are exchanged, and the members keep their definitions.
        """
        names = self._named(members, group, present=True)
        given = self._given(members)
        if not changes and not given:
            raise self._error("exchange needs a change, such as section='IPE200' or type='beam'")
        removed = self._find(names, modes)
        wanted = {name: self._members[name] | changes | given.get(name, {}) for name in names}
        entries, added = self._define(wanted, modes)
        if modes is not None and any(
            entries[name]["nodes"] != self._members[name]["nodes"] for name in names
        ):
            raise self._error("a single mode cannot move to other nodes; exchange the whole member")
        self._change(f"exchanging {_listed(names)}", removed, added, entries if modes is None else {})

    @property
    def _table(self) -> RowTable:
        return self._dense.assembly.table

    def _order(self) -> Ints:
        table = self._table
        return np.argsort(np.where(table.member < 0, 6 * len(self._members), _keys(table)), kind="stable")

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self._model.source}: {cause}")

    def _given(self, members: Names | Definitions) -> dict[str, Entries]:
        given = members if isinstance(members, Mapping) else {}
        for name, entries in given.items():
            if not isinstance(entries, Mapping):
                raise self._error(f"members.{name}: expected a mapping of keys, as in a model file")
        return {str(name): dict(entries) for name, entries in given.items()}

    def _named(
        self, members: Names, group: str | None, *, new: Iterable[str] = (), present: bool = False
    ) -> list[str]:
        """The members that are named. With `present`, a group stands for those that are there."""
        names = _names(members)
        new = set(new)
        for name in names:
            if name not in self._members and name not in new:
                raise self._error(unknown("member", name, self._members))
        if group is not None:
            groups = member_groups(self._members)
            ids = list(self._members)
            if str(group) not in groups:
                raise self._error(unknown("group", str(group), groups))
            numbers = groups[str(group)]
            names += [ids[at] for at in (np.intersect1d(numbers, self._table.member) if present else numbers)]
        if not names:
            raise self._error(
                "name members or a group" if group is None else f"the group {group!r} has been removed"
            )
        return list(dict.fromkeys(names))

    def _find(self, names: list[str], modes: Names | None, table: RowTable | None = None) -> Flags:
        """The rows of `table`, or else of the structure, with these deformation modes. All must be there."""
        numbers = [self._numbers[name] for name in names] if table is None else list(range(len(names)))
        table = self._table if table is None else table
        wanted = [None] if modes is None else _names(modes)
        if not wanted:
            raise self._error("modes: name at least one")
        found = np.zeros(len(table), bool)
        for mode in wanted:
            if mode is not None and mode not in self._slots:
                raise self._error(unknown("mode", mode, self._slots))
            some = np.isin(table.member, numbers) & (mode is None or table.slot == self._slots[mode])
            for at in np.flatnonzero(~np.isin(numbers, table.member[some])):
                lack = "is not in the structure" if mode is None else f"has no mode {mode!r}"
                raise self._error(f"member {names[at]!r} {lack}")
            found |= some
        return found

    def _define(
        self, members: dict[str, Entries], modes: Names | None
    ) -> tuple[dict[str, Entries], RowTable]:
        """The cleaned entries and deformation modes of members, validated as a small model of their own."""
        whole = self._model.document
        members = {name: {k: v for k, v in keys.items() if v is not None} for name, keys in members.items()}
        try:
            nodes = {str(end): whole["nodes"][str(end)] for keys in members.values() for end in keys["nodes"]}
        except (KeyError, TypeError):  # The model's own check says what is wrong.
            nodes = {}
        document = {key: whole[key] for key in _SHARED_KEYS if key in whole}
        small = model_from_document(
            document | {"nodes": nodes or whole["nodes"], "members": members}, self._model.source
        )
        _refuse_end_springs(small)
        names = list(small.document["members"])
        table = RowTable.of_members(small.structure)
        if modes is not None:
            table = table[self._find(names, modes, table)]
        fresh = iter(range(len(self._numbers), len(self._numbers) + len(names)))
        numbers = np.array([self._numbers[name] if name in self._numbers else next(fresh) for name in names])
        ends = np.array([self._nodes[name] for name in small.structure.nodes.ids])[table.ends]
        return small.document["members"], replace(table, member=numbers[table.member], ends=ends)

    def _change(self, what: str, removed: Flags, added: RowTable, entries: dict[str, Entries]) -> None:
        with blamed_on(self._model):
            try:
                self._dense.change(removed, added)
            except Mechanism as error:
                raise MechanismError(f"{self._model.source}: {what} would leave a {error}") from None
        self._members |= entries
        for name in entries:
            self._numbers.setdefault(name, len(self._numbers))


def _refuse_end_springs(model: Model) -> None:
    members = model.structure.members
    for row in np.flatnonzero(members.end_springs.any(axis=(1, 2))):
        cause = "which the dense redundancy matrix does not take; analyze gives each member's redundancy"
        raise InputError(f"{model.source}: member {members.ids[row]!r} has end_springs, {cause}")


def _keys(table: RowTable) -> Ints:
    return 6 * table.member + table.slot


def _names(names: Names) -> list[str]:
    if isinstance(names, np.ndarray):
        names = names.tolist()
    return (
        [str(name) for name in names]
        if isinstance(names, Iterable) and not isinstance(names, str)
        else [str(names)]
    )


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _LISTED_MEMBERS} more" if len(names) > _LISTED_MEMBERS else ""
    return f"member{'s' * (len(names) > 1)} {', '.join(map(repr, names[:_LISTED_MEMBERS]))}{more}"
