"""Rigid links between nodes, and the joints of members that cross."""

from itertools import product

import numpy as np

from explorer.files.values import Entries
from explorer.formats.saf import layout as saf
from explorer.formats.saf.book import SafBook, SafRow
from explorer.formats.saf.curves import Curve
from explorer.formats.saf.supports import restraints
from workers.arrays import Floats
from workers.structure import FREEDOMS

#: Members cross if their lines pass within this share of the shorter one's length.
_CROSSING_GAP = 0.01
_TRANSLATIONS = list(FREEDOMS[:3])


def read_links(book: SafBook, points: dict[str, Floats], curves: dict[str, Curve]) -> dict[str, Entries]:
    """The native rigid links. A crossing cuts both its members."""

    def link(row: SafRow) -> Entries:
        position = row.word("Hinge position", ("None", "Begin", "End", "Both"), "None")
        stiffness = restraints(row, "Rigid") if position != "None" else np.full(6, np.inf)
        nodes = [book.find(row, name, saf.NODES).name for name in row.texts("Nodes")]
        if len(set(nodes)) < 2:
            raise row.refused("needs two nodes")
        if np.isinf(stiffness).all():
            return {"nodes": nodes}
        if position == "Both" or not np.isinf(stiffness[:3]).all() or stiffness[3:].any():
            raise row.refused("is neither rigid nor pinned at one end, which is not supported")
        return {"nodes": nodes if position == "End" else nodes[::-1], "freedoms": _TRANSLATIONS}

    def cross(row: SafRow) -> Entries:
        usual = "Free" if row.text("Type", "").casefold() == "hinged" else "Rigid"
        for column in ("u1", "u2", "u"):
            row.word(column, ("Rigid",), "Rigid")
        rotations = {row.word(column, ("Rigid", "Free"), usual) for column in ("fi1", "fi2", "fi")}
        names = row.texts("1D Members")
        if len(rotations) > 1 or len(set(names)) != 2:
            raise row.refused("must join two members, and be rigid or free in all its rotations alike")
        one, other = (book.among(row, name, saf.MEMBERS, curves) for name in names[:2])
        here, there = _crossing(row, one, other)
        first = one.node_at(here)
        is_rigid = rotations == {"Rigid"}
        is_shared = is_rigid or not (one.is_beam and other.is_beam)
        second = other.node_at(there, first if is_shared else None)
        if first == second:
            return {}
        return {"nodes": [first, second]} | ({} if is_rigid else {"freedoms": _TRANSLATIONS})

    book.named(saf.LINKS)
    links = book.each(saf.LINKS, link)
    crosses = book.each(saf.CROSSES, cross)
    return links | {f"{name} (cross)" if name in links else name: one for name, one in crosses.items() if one}


def _crossing(row: SafRow, one: Curve, other: Curve) -> tuple[float, float]:
    """The distances along two members at which they cross."""
    gap = _CROSSING_GAP * min(one.length, other.length)
    for i, j in product(range(len(one.directions)), range(len(other.directions))):
        lines = np.column_stack([one.directions[i], -other.directions[j]])
        apart = other.corners[j] - one.corners[i]
        along = np.linalg.lstsq(lines, apart)[0]
        along = np.clip(along, 0, [np.diff(one.bends)[i], np.diff(other.bends)[j]])
        if np.linalg.norm(lines @ along - apart) <= gap:
            return one.bends[i] + float(along[0]), other.bends[j] + float(along[1])
    raise row.refused("joins members that do not cross")
