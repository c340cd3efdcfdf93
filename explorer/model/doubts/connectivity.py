"""Nodes and members that look joined and are not, or that are there twice."""

from collections.abc import Collection, Iterator
from functools import cached_property

import numpy as np

from explorer.files.values import Entries
from explorer.model.doubts.doubt import Doubt
from explorer.model.doubts.proximity import coincident_pairs, points_on_segments
from explorer.model.units import Units
from workers.arrays import Flags, Ints
from workers.structure import Structure
from workers.warning import first_few

#: Points are in one place within this share of a typical member's length, as drawing leaves them.
_NEAR = 1e-3
#: A gap of more metres than this may be meant, however long the members are.
_WIDEST_SLIP = 0.005
#: The tables of a model whose entries tie their `nodes` together.
_TIES = ("rigid_links", "equal_freedoms")


class Connectivity:
    """The checks of how a model's nodes and members meet."""

    def __init__(self, document: Entries, structure: Structure) -> None:
        self._document = document
        self._structure = structure
        self._nodes = structure.nodes
        self._members = structure.members
        self._degree = np.bincount(self._members.ends.ravel(), minlength=len(self._nodes.ids))
        typical = float(np.median(structure.lengths))
        self._tolerance = min(_NEAR * typical, _WIDEST_SLIP / Units(**document["units"]).metres)

    def doubts(self, apart: Collection[str]) -> Iterator[Doubt]:
        """All of them. `apart` are nodes that the file keeps from the others on purpose."""
        yield from self._loose_nodes()
        yield from self._coincident_nodes(apart)
        yield from self.overlaps(np.ones(len(self._members.ids), bool))

    def overlaps(self, among: Flags) -> Iterator[Doubt]:
        """The doubts about some members, which must all be there at once."""
        yield from self._nodes_on_members(among)
        yield from self._duplicate_members(among)

    def _loose_nodes(self) -> Iterator[Doubt]:
        rows = np.flatnonzero(self._is_loose)
        if not len(rows):
            return
        passing = dict(self._on_members.tolist())

        def described(row: int) -> str:
            has = {"support": self._nodes.supports[row].any(), "mass": self._nodes.masses[row].any()}
            where = f", on member {self._members.ids[passing[row]]!r}" if row in passing else ""
            return f"{self._nodes.ids[row]!r} (a {' and a '.join(key for key in has if has[key])}{where})"

        yield Doubt(
            "loose_node",
            ("nodes", self._nodes.ids[rows[0]]),
            f"no member ends at node {first_few(map(described, rows.tolist()), len(rows))}, so what is put "
            "there has no effect; end a member at the node, dividing one if need be, or delete it",
        )

    def _coincident_nodes(self, apart: Collection[str]) -> Iterator[Doubt]:
        rows = np.flatnonzero((self._degree > 0) & ~self._named(apart))
        if not len(rows):
            return
        pairs = rows[coincident_pairs(self._nodes.coordinates[rows], self._tolerance)]
        held = np.asarray(np.isinf(self._nodes.supports[:, :3][:, self._structure.active[:3]]).all(axis=1))
        pairs = pairs[~held[pairs].all(axis=1)]  # The ground joins them.
        if len(pairs):
            joined = self._joined(np.flatnonzero(self._structure.lengths <= self._tolerance))
            pairs = pairs[joined[pairs[:, 0]] != joined[pairs[:, 1]]]
        if len(pairs):
            ids = self._nodes.ids
            listed = first_few((f"{ids[one]!r} with {ids[other]!r}" for one, other in pairs), len(pairs))
            yield Doubt(
                "coincident_nodes",
                ("nodes", ids[pairs[0, 1]]),
                f"nodes coincide but are not connected, so no force passes between them: {listed}; "
                "make each pair one node, with releases if a hinge is meant",
            )

    def _nodes_on_members(self, among: Flags) -> Iterator[Doubt]:
        node, member = self._on_members.T
        serves = self._is_tied | self._named(self._listed("panels"))
        is_marker = (self._degree == 0) & serves  # such as a floor's centre of mass
        pairs = self._on_members[among[member] & ~(self._is_loose | is_marker)[node]]
        if len(pairs):
            pairs = pairs[~self._is_crossing(*pairs.T)]
        if len(pairs):
            joined = self._joined(np.empty(0, np.int64))
            pairs = pairs[(joined[self._members.ends[pairs[:, 1]]] != joined[pairs[:, :1]]).all(axis=1)]
        if len(pairs):
            nodes, members = self._nodes.ids, self._members.ids
            listed = first_few((f"{nodes[at]!r} on {members[on]!r}" for at, on in pairs), len(pairs))
            yield Doubt(
                "node_on_member",
                ("nodes", nodes[pairs[0, 0]]),
                f"a node lies on a member but is not joined to it: {listed}; members meet only at their "
                "ends, so divide the member at the node",
            )

    def _duplicate_members(self, among: Flags) -> Iterator[Doubt]:
        rows = np.flatnonzero(among)
        low, high = np.sort(self._members.ends[rows], axis=1).T
        _, first, which = np.unique(low * len(self._nodes.ids) + high, return_index=True, return_inverse=True)
        repeats = first[which] != np.arange(len(rows))
        ids, entries = self._members.ids, self._document["members"]
        pairs = [
            (ids[one], ids[other])
            for one, other in zip(rows[first[which]][repeats], rows[repeats], strict=True)
            # Offsets put two members side by side, and a strut and a tie may take turns.
            if entries[ids[one]].get("offsets") == entries[ids[other]].get("offsets")
            and self._members.acts[one] * self._members.acts[other] >= 0
        ]
        if pairs:
            listed = first_few((f"{other!r} repeats {one!r}" for one, other in pairs), len(pairs))
            yield Doubt(
                "duplicate_member",
                ("members", pairs[0][1]),
                f"members join the same two nodes, so their stiffness and mass add up: {listed}; "
                "delete one of each pair, or give one member the section of both",
            )

    def _is_crossing(self, node: Ints, member: Ints) -> Flags:
        """Whether a node only divides a straight brace, where another brace crosses it."""
        along = self._members.axes[:, 0]
        outward = np.zeros((len(self._degree), 3))
        np.add.at(outward, self._members.ends[:, 0], along)
        np.add.at(outward, self._members.ends[:, 1], -along)
        one_there = np.zeros(len(self._degree), np.int64)
        one_there[self._members.ends] = np.arange(len(along))[:, None]
        divides = (self._degree[node] == 2) & (np.linalg.norm(outward[node], axis=1) < _NEAR)
        crosses = np.linalg.norm(np.cross(along[one_there[node]], along[member]), axis=1) > _NEAR
        is_bare = ~self._nodes.supports[node].any(axis=1)
        return np.asarray(divides & crosses & is_bare & ~self._members.is_beam[member])

    def _joined(self, members: Ints) -> Ints:
        """A number for each node, which those share that ties or some `members` join."""
        from scipy.sparse import csgraph, csr_array

        ties = [
            (self._rows[entry["nodes"][0]], self._rows[name])
            for table in _TIES
            for entry in self._document.get(table, {}).values()
            for name in entry["nodes"]
        ]
        one, other = np.vstack([np.array(ties, np.int64).reshape(-1, 2), self._members.ends[members]]).T
        graph = csr_array((np.ones(len(one)), (one, other)), shape=(len(self._degree),) * 2)
        return np.asarray(csgraph.connected_components(graph, directed=False)[1])

    def _listed(self, *tables: str) -> list[str]:
        entries = (entry for table in tables for entry in self._document.get(table, {}).values())
        return [name for entry in entries for name in entry["nodes"]]

    def _named(self, names: Collection[str]) -> Flags:
        flags = np.zeros(len(self._degree), bool)
        flags[[self._rows[name] for name in names if name in self._rows]] = True
        return flags

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self._nodes.ids)}

    @cached_property
    def _is_tied(self) -> Flags:
        return self._named(self._listed("diaphragms", *_TIES))

    @cached_property
    def _is_loose(self) -> Flags:
        carries = self._nodes.supports.any(axis=1) | self._nodes.masses.any(axis=1)
        # A mass on a spring of its own vibrates.
        sprung = np.isfinite(self._nodes.supports) & (self._nodes.supports > 0) & (self._nodes.masses > 0)
        return np.asarray(carries & (self._degree == 0) & ~(self._is_tied | sprung.any(axis=1)))

    @cached_property
    def _on_members(self) -> Ints:
        """Pairs (k, 2) of a node and a member that passes through it."""
        points = self._nodes.coordinates
        starts, ends = points[self._members.ends.T]
        return points_on_segments(points, starts, ends, self._tolerance)
