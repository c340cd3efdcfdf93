"""Diaphragms, rigid links and equal freedoms."""

from dataclasses import dataclass

import numpy as np

from explorer.files.places import Invalid, within
from explorer.files.values import Entries
from explorer.model import space
from explorer.model.names import Index
from workers.arrays import Floats, Ints
from workers.errors import AnalysisError
from workers.structure import FREEDOMS, NodeLink, Structure

#: Each table of links, with what messages call an entry, and whether rotations move its other nodes.
_TABLES = {"rigid_links": ("rigid link", True), "equal_freedoms": ("set of equal freedoms", False)}


@dataclass(frozen=True, eq=False)
class Ties:
    """All that ties a model's nodes together."""

    diaphragm: Ints  #: as `Nodes.diaphragm`
    normals: Ints
    links: tuple[NodeLink, ...]  #: with the diaphragms that share a node with an earlier one


def build_ties(document: Entries, index: Index) -> Ties:
    owner = np.full(len(index.positions), -1, dtype=np.int64)
    normals: list[int] = []
    links = []
    for name, entry in document.get("diaphragms", {}).items():
        rows = _tied_nodes(entry, index, "diaphragms", name)
        normal = "xyz".index(entry["normal"]) if "normal" in entry else document["dimension"] - 1
        if (owner[rows] >= 0).any():
            links.append(NodeLink.in_plane(f"diaphragm {name!r}", rows, normal))
        else:
            owner[rows] = len(normals)
            normals.append(normal)
    for key, (kind, is_rigid) in _TABLES.items():
        for name, entry in document.get(key, {}).items():
            rows = _tied_nodes(entry, index, key, name)
            freedoms = space.mask(entry.get("freedoms", FREEDOMS))
            links.append(NodeLink(f"{kind} {name!r}", rows, freedoms, np.full(3, is_rigid)))
    return Ties(owner, np.array(normals, dtype=np.int64), tuple(links))


def _tied_nodes(entry: Entries, index: Index, *keys: str) -> Ints:
    with within(*keys, "nodes"):
        if len(entry["nodes"]) < 2:
            raise Invalid("it takes two nodes or more to tie them")
        return index.rows(entry["nodes"])


def check_supports(structure: Structure, softest: Floats, stiffest: Floats) -> None:
    """Refuses supports, within a range (N, 6), and settlements that conflict with the ties."""
    may_conflict = (np.isinf(softest) != np.isinf(stiffest)).any() or structure.loads.settlements.any()
    if may_conflict and (structure.links or len(structure.nodes.diaphragm_normals)):
        from workers.mechanics.transformation import Transformation

        try:
            Transformation(structure, softest, stiffest)
        except AnalysisError as error:
            raise Invalid(str(error)) from None
