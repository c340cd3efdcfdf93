"""Load panels, and the slabs and walls that are read as such on request."""

import math
from dataclasses import dataclass

import numpy as np

from explorer.files.places import fold
from explorer.files.values import Entries
from explorer.formats.saf import layout as saf
from explorer.formats.saf.book import SafBook, SafRow
from explorer.formats.saf.curves import Curve
from explorer.formats.saf.members import rounded
from explorer.formats.saf.sections import SafSections
from workers.arrays import Flags, Floats
from workers.structure.axes import PARALLEL

#: A member is on an edge, and a corner is no dent, within this share of the panel's size.
_ON_EDGE = 1e-3
_SHELL = (
    "has stiffness of its own, which Loadpath cannot analyse. With --shells-as-panels, or "
    "`shells_as_panels: true` in a study, it only passes on its loads"
)


@dataclass(frozen=True, eq=False)
class SafPanel:
    """A native panel, with its local axes in the workbook."""

    name: str
    entry: Entries
    lcs: Floats


def on_edges(corners: Floats, ends: Floats) -> Flags:
    """(m,) whether members with these ends (m, 2, 3) run along part of an edge of a polygon."""
    slack = _ON_EDGE * np.linalg.norm(np.ptp(corners, axis=0))
    found = np.zeros(len(ends), bool)
    for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        if length := np.linalg.norm(end - start):
            along = (ends - start) @ (end - start) / length
            gaps = np.linalg.norm(ends - start - along[..., None] * (end - start) / length, axis=2)
            found |= (gaps.max(axis=1) <= slack) & (np.ptp(np.clip(along, 0, length), axis=1) > slack)
    return found


def panel_normal(corners: Floats, upright: Floats) -> Floats:
    """SAF's local z: on the side of the workbook's Z, or else of its X, or else of its Y. 0 for no area."""
    arms = corners - corners[0]
    normal = np.cross(arms, np.roll(arms, -1, axis=0)).sum(axis=0)
    normal /= np.linalg.norm(normal) or 1.0
    leading = next((x for x in (normal @ upright)[[2, 0, 1]] if abs(x) > PARALLEL), 0.0)
    return np.asarray(normal * np.sign(leading))


class SafPanels:
    """The load panels, and the slabs and walls."""

    def __init__(
        self, book: SafBook, points: dict[str, Floats], curves: dict[str, Curve], sections: SafSections
    ) -> None:
        self._book = book
        self._points = points
        self._curves = curves
        self._sections = sections
        pieces = [piece for curve in curves.values() for piece in curve.pieces]
        self._pieces = np.array([piece.name for piece in pieces], dtype=object)
        self._ends = np.array([[points[node] for node in piece.nodes] for piece in pieces]).reshape(-1, 2, 3)
        book.named(saf.PANELS)
        self.panels = book.each(saf.PANELS, self._panel)
        self.shells: dict[str, SafPanel] = {}

    def add_shells(self, *, as_panels: bool) -> None:
        book = self._book
        if not as_panels:
            for row in book.rows(saf.SHELLS):
                book.refuse(row, _SHELL)
            return
        book.named(saf.SHELLS)
        self.shells = book.each(saf.SHELLS, self._shell)
        for row in book.rows(saf.OPENINGS):
            book.note(
                "left_out", "the openings {} are left out, so their panels are loaded all over", row.name
            )
        for row in book.rows(saf.SHELL_TEMPERATURES):
            book.note("left_out", "the thermal loads {} are left out, as panels have no stiffness", row.name)

    def entries(self) -> Entries:
        return {one.name: one.entry for one in (*self.panels.values(), *self.shells.values())}

    def _panel(self, row: SafRow) -> SafPanel:
        nodes, corners, lcs = self._outline(row)
        entry: Entries = {"nodes": nodes}
        way = row.word("Distribution to", ("Two way", "One way - X", "One way - Y"), "Two way")
        if way != "Two way":  # It names the direction of the members that carry, so it spans across that.
            entry["span"] = rounded(lcs[1 if way.endswith("X") else 0])
        kind = row.word("Type", ("Nodes", "Edges", "Beams and edges"), "Beams and edges")
        listed = row.texts("Load applied to", "") if kind == "Beams and edges" else []
        if kind == "Beams and edges" and not listed:
            return SafPanel(row.name, entry, lcs)
        curves = [self._book.among(row, name, saf.MEMBERS, self._curves) for name in listed]
        members = [piece.name for curve in curves for piece in curve.pieces]
        if kind != "Nodes":
            members += self._pieces[on_edges(corners, self._ends)].tolist()
        entry |= {"members": list(dict.fromkeys(members))} if members else {"to": "nodes"}
        return SafPanel(row.name, entry, lcs)

    def _shell(self, row: SafRow) -> SafPanel:
        nodes, _, lcs = self._outline(row)
        row.word("Thickness type", ("Constant",), "Constant")
        material = self._sections.materials[self._sections.material(row, row.text("Material"))]
        if "density" not in material:
            raise row.refused("has a material without a unit mass")
        mass = material["density"] * row.number("Thickness")
        weight = mass * self._book.conventions.units.weight_of_mass
        entry = {"nodes": nodes, "weight": weight, "mass": mass, "stiffness_left_out": True}
        return SafPanel(f"{row.name} (slab)" if row.name in self.panels else row.name, entry, lcs)

    def _outline(self, row: SafRow) -> tuple[list[str], Floats, Floats]:
        """Its nodes, their places, and its local axes."""
        if any(fold(edge) != "line" for edge in row.texts("Edges", "")):
            raise row.refused("has a curved edge, which is not supported")
        nodes = list(dict.fromkeys(row.texts("Nodes")))
        corners = np.array([self._book.among(row, name, saf.NODES, self._points) for name in nodes])
        upright = self._book.conventions.upright
        if len(nodes) < 3 or not (z := panel_normal(corners, upright)).any():
            raise row.refused("encloses no area")
        edges = np.roll(corners, -1, axis=0) - corners
        turning = np.cross(edges, np.roll(edges, -1, axis=0)) @ z
        if min(turning.max(), -turning.min()) > _ON_EDGE * (np.ptp(corners, axis=0) ** 2).sum():
            raise row.refused("is not convex; divide it into parts that are")
        rules = ("X by vector", "Y by vector", "Tilt of vector defined by point", "Standard")
        rule = row.word("LCS Type", rules, "Standard")
        given = upright @ row.vector(saf.COORDINATES, 0.0)
        given = edges[0] if rule == "Standard" else given - corners.mean(axis=0) if rule[0] == "T" else given
        x = np.cross(given, z) if rule[0] == "Y" else given - (given @ z) * z
        if np.linalg.norm(x) <= PARALLEL * np.linalg.norm(given):
            if row.text("Distribution to", "").casefold().startswith("one"):
                raise row.refused("spans one way, but has an LCS whose vector sets no direction in its plane")
            x = edges[0]
        x = x / np.linalg.norm(x)
        angle = row.number("LCS Rotation", 0.0)
        x = math.cos(angle) * x + math.sin(angle) * np.cross(z, x)
        return nodes, corners, np.array([x, np.cross(z, x), z])
