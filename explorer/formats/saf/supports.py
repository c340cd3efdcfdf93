"""Supports at nodes, on members and along members."""

import math

import numpy as np

from explorer.files.values import Entries
from explorer.formats.saf import layout as saf
from explorer.formats.saf.book import SafBook, SafRow
from explorer.formats.saf.curves import Curve
from explorer.formats.saf.sections import SafSections
from explorer.model.supports import Support, is_skew
from workers.arrays import Floats
from workers.structure import FREEDOMS, Property

#: A line support is lumped at the ends of so many parts at least, and at most.
_PARTS = 8, 200
#: A part of a beam on springs is this share of its characteristic length, for moments within about 1 %.
_PART_OF_CHARACTERISTIC = 0.2


def restraints(row: SafRow, default: str | None = None) -> Floats:
    """(6,) the stiffnesses of a support or a hinge: 0 if free, and infinite if rigid."""
    stiffness = np.zeros(6)
    for at, (column, spring) in enumerate(zip(saf.RESTRAINTS, saf.STIFFNESSES, strict=True)):
        kind = row.word(column, ("Rigid", "Free", "Flexible"), default)
        stiffness[at] = row.number(spring) if kind == "Flexible" else math.inf if kind == "Rigid" else 0.0
    if (stiffness < 0).any():
        raise row.refused("has a negative stiffness")
    return stiffness


class SafSupports:
    """The supports of all nodes. Reading them cuts the members that they stand on."""

    def __init__(
        self, book: SafBook, points: dict[str, Floats], curves: dict[str, Curve], sections: SafSections
    ) -> None:
        self._book = book
        self._points = points
        self._curves = curves
        self._sections = sections
        self.of_nodes: dict[str, Support] = {}
        #: The rows that hold each node.
        self.rows: dict[str, list[SafRow]] = {}
        #: The node of each point support, and its axes as the workbook has them.
        self.named = book.each(saf.SUPPORTS, self._point)
        book.each(saf.LINE_SUPPORTS, self._line)

    def entries(self) -> Entries:
        table: Entries = {}
        for node, support in self.of_nodes.items():
            held = zip(FREEDOMS, support.stiffness.tolist(), strict=True)
            if entry := {name: "fixed" if math.isinf(k) else k for name, k in held if k}:
                axes = {"x_axis": support.axes[0].tolist(), "z_axis": support.axes[2].tolist()}
                table[node] = entry | (axes if is_skew(support.axes) else {})
        return table

    def _point(self, row: SafRow) -> tuple[str, Floats]:
        stiffness = restraints(row)
        usual = "On beam" if "Member" in row and "Node" not in row else "In node"
        if row.word("Boundary condition", ("In node", "On beam"), usual) == "In node":
            node = row.text("Node")
            self._book.among(row, node, saf.NODES, self._points)
            axes = self._book.conventions.upright.T
        else:
            curve = self._book.among(row, row.text("Member"), saf.MEMBERS, self._curves)
            place = curve.place(row, "Position x")
            node, axes = curve.node_at(place), self._axes(row, curve, place)
        self._add(row, node, Support(stiffness, axes))
        return node, axes

    def _line(self, row: SafRow) -> None:
        stiffness = restraints(row)
        if "Member" not in row and "Member Rib" in row:
            raise row.refused("is on a rib, which is not supported")
        curve = self._book.among(row, row.text("Member"), saf.MEMBERS, self._curves)
        start, end = sorted(curve.stretch(row))
        if not stiffness.any():
            return
        count = self._parts(curve, stiffness, end - start) if curve.is_beam else 1
        for place in np.linspace(start, end, count + 1).tolist():
            gap = min(abs(distance - place) for distance, _ in curve.stations)
            if place in (start, end) or gap > (end - start) / count / 4:
                curve.node_at(place)
        held = [one for one in curve.stations if start - curve.tolerance <= one[0] <= end + curve.tolerance]
        places = np.array([place for place, _ in held])
        shares = np.diff([start, *(places[1:] + places[:-1]) / 2, end])
        for (place, node), share in zip(held, shares, strict=True):
            self._add(row, node, Support(stiffness * share, self._axes(row, curve, place)))
        self._book.note("assumed", "the line supports {} act at nodes along their members", row.name)

    def _parts(self, curve: Curve, stiffness: Floats, length: float) -> int:
        bedding = max((k for k in stiffness[:3].tolist() if k < math.inf), default=0.0)
        inertia = np.nan_to_num(curve.section.properties[[Property.IY, Property.IZ]].min(), nan=math.inf)
        bending = self._sections.materials[curve.section.material]["E"] * float(inertia)
        wanted = length * (bedding / (4 * bending)) ** 0.25 / _PART_OF_CHARACTERISTIC
        return min(max(2 * math.ceil(wanted / 2), _PARTS[0]), _PARTS[1])

    def _axes(self, row: SafRow, curve: Curve, place: float) -> Floats:
        is_local = row.word("Coordinate system", ("Global", "Local"), "Global") == "Local"
        return curve.lcs_at(place) if is_local else self._book.conventions.upright.T

    def _add(self, row: SafRow, node: str, support: Support) -> None:
        supports = [support, *([self.of_nodes[node]] if node in self.of_nodes else [])]
        for axes in (np.eye(3), *(one.axes for one in supports)):
            turned = [support_in_axes(one, axes) for one in supports]
            if all(stiffness is not None for stiffness in turned):
                self.of_nodes[node] = Support(np.sum(np.array(turned), axis=0), axes)
                self.rows.setdefault(node, []).append(row)
                return
        raise row.refused("meets a support with other axes at one node, which is not supported")


def support_in_axes(support: Support, axes: Floats) -> Floats | None:
    """A support's stiffnesses along other axes; None if those would couple them."""
    feels = np.abs(axes @ support.axes.T) > 1e-9
    found = [set(part[felt].tolist()) for part in support.stiffness.reshape(2, 3) for felt in feels]
    return np.array([one.pop() for one in found]) if all(len(one) == 1 for one in found) else None
