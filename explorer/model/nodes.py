"""Nodes with their supports, masses and diaphragms."""

import numpy as np

from explorer.files.places import within
from explorer.files.values import Entries
from explorer.model.links import Ties
from explorer.model.names import Index
from explorer.model.supports import read_support
from workers.arrays import Flags
from workers.structure import FREEDOMS, Nodes


def build_nodes(document: Entries, index: Index, ties: Ties, active: Flags) -> Nodes:
    ids = tuple(document["nodes"])
    dimension = document["dimension"]
    coordinates = np.zeros((len(ids), 3))
    coordinates[:, :dimension] = list(document["nodes"].values())

    axes = np.tile(np.eye(3), (len(ids), 1, 1))
    supports = np.zeros((len(ids), 6))
    for name, entry in document.get("supports", {}).items():
        with within("supports", name):
            row = index.row(name)
            support = read_support(entry, active)
        supports[row] = support.stiffness
        axes[row] = support.axes

    masses = np.zeros((len(ids), 6))
    for name, entry in document.get("masses", {}).items():
        row = index.row(name, "masses", name)
        if isinstance(entry, dict):
            masses[row] = [entry.get(freedom, 0.0) for freedom in FREEDOMS]
        else:
            masses[row, :3] = entry

    return Nodes(ids, coordinates, axes, supports, masses * active, ties.diaphragm, ties.normals)
