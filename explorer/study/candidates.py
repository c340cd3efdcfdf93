"""A study's `candidates`: optional members between every pair of some nodes, added to its model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from explorer.files import limits
from explorer.files import values as v
from explorer.files.places import Document, Invalid, Keys, fold, within
from explorer.files.values import Check, Entries
from explorer.model.names import Index
from explorer.model.schema import ACTS, clean_model

#: The keys of an entry that each of its members gets.
_OF_MEMBERS = ("type", "section", "material", "acts")
#: A pair is within a distance that it exceeds by no more than this share, and is none if it is this near.
_ROUNDING = 1e-6

candidate_sets: Check[Entries] = v.or_empty(
    v.named(
        v.record(
            {
                "nodes": v.distinct(v.name),
                "within": v.positive,
                "crossing": v.flag,
                "type": v.keyword("member type", ("truss", "beam")),
                "section": v.name,
                "material": v.name,
                "acts": v.keyword("way to act", ACTS),
            },
            ["section", "material"],
        )
    )
)


def with_implied(study: Entries) -> Entries:
    """A cleaned study with the variable and the constraint that each set of candidates brings."""
    if not study.get("candidates"):
        return study
    variables, constraints = dict(study.get("variables", {})), dict(study.get("constraints", {}))
    for name, entries in study["candidates"].items():
        if not any("optional" in each and name in each.get("group", ()) for each in variables.values()):
            _put(variables, "variables", f"has_{name}", {"group": [name], "each": True, "optional": True})
        rule = {"metric": "clashes", "group": [name], "crossing": entries.get("crossing", True), "max": 0.0}
        _put(constraints, "constraints", f"{name}_clashes", rule)
    return study | {"variables": variables, "constraints": constraints}


def _put(table: Entries, heading: str, name: str, entries: Entries) -> None:
    if table.setdefault(name, entries) != entries:
        raise Invalid("the study's candidates need this name; choose another", heading, name)


@dataclass(frozen=True)
class _Extended(Document):
    """A model with candidates, whose faults are those of the study."""

    blame: Mapping[str | int, Callable[[Keys, str], str]] = field(default_factory=dict)  #: by member

    def message(self, keys: Keys, cause: str) -> str:
        if len(keys) > 1 and keys[0] == "members" and keys[1] in self.blame:
            return self.blame[keys[1]](keys[2:], cause)
        return super().message(keys, cause)


def with_candidates(study: Document, model: Document) -> Document:
    """The model with a member for each pair that has none yet. Doing it again adds nothing."""
    with study.blamed():
        top = study.data if isinstance(study.data, Mapping) else {}
        given = {key: value for key, value in top.items() if fold(str(key)) == "candidates"}
        sets = v.record({"candidates": candidate_sets})(given).get("candidates")
    if not sets:
        return model
    with model.blamed():
        document = clean_model(model.data, needs_members=False)
    members: Entries = dict(document.get("members", {}))
    joined = {frozenset(member["nodes"]) for member in members.values()}
    blame: dict[str | int, Callable[[Keys, str], str]] = {}
    for name, entries in sets.items():

        def message(keys: Keys, cause: str, name: str = name) -> str:
            return study.message(("candidates", name, *keys), cause)

        with study.blamed(), within("candidates", name):
            own = {"type": "truss", "group": name} | {
                key: entries[key] for key in _OF_MEMBERS if key in entries
            }
            for pair in _pairs(document["nodes"], entries, limits.CANDIDATES - len(blame)):
                if frozenset(pair) not in joined:
                    joined.add(frozenset(pair))
                    member = _unused("-".join(pair), members)
                    members[member], blame[member] = {"nodes": pair, **own}, message
            if not any(name in np.atleast_1d(member.get("group", ())) for member in members.values()):
                raise Invalid("it adds no member: no two of its nodes are near enough and not yet joined")
    data = {key: value for key, value in v.mapping(model.data).items() if fold(str(key)) != "members"}
    # The model's own file lacks these members, so no design can be written back into it.
    return replace(_Extended(**vars(model), blame=blame), data=data | {"members": members}, origin=None)


def _pairs(nodes: Entries, entries: Entries, most: int) -> list[list[str]]:
    """The pairs of an entry's nodes that are near enough, in the order of the model's nodes."""
    from scipy.spatial import KDTree

    ids = list(nodes)
    rows = (
        np.sort(Index("node", ids).rows(entries["nodes"], "nodes")) if "nodes" in entries else range(len(ids))
    )
    ids = [ids[row] for row in rows]
    points = np.array([nodes[name] for name in ids])
    extent = float(np.linalg.norm(np.ptp(points, axis=0)))
    tree, reach = KDTree(points), min(entries.get("within", extent), extent) * (1 + _ROUNDING)
    if (found := (tree.count_neighbors(tree, reach) - len(ids)) // 2) > most:
        cause = f"{found:,} pairs of nodes are too many: a study may have {limits.CANDIDATES:,} candidates"
        raise Invalid(f"{cause}; list fewer nodes, or give a shorter 'within'")
    pairs = np.unique(tree.query_pairs(reach, output_type="ndarray"), axis=0)
    apart = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1) > _ROUNDING * reach
    return [[ids[one], ids[other]] for one, other in pairs[apart].tolist()]


def _unused(name: str, members: Entries) -> str:
    names = (name if number == 1 else f"{name}_{number}" for number in count(1))
    return next(each for each in names if each not in members)


def without_unused_nodes(document: Entries) -> Entries:
    """A design's model without the nodes that it leaves bare. Their supports and masses have no effect."""
    tables = ("members", "diaphragms", "rigid_links", "equal_freedoms", "panels")
    used = {node for table in tables for entry in document.get(table, {}).values() for node in entry["nodes"]}
    for case in document.get("load_cases", {}).values():
        used |= {*case.get("nodal", ()), *case.get("settlements", ())}
    by_node = document.keys() & {"nodes", "supports", "masses"}
    return document | {
        key: {node: each for node, each in document[key].items() if node in used} for key in by_node
    }
