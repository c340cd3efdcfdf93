"""The loads on nodes, members, panels and supports."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from explorer.files.values import Entries
from explorer.formats.saf import layout as saf
from explorer.formats.saf.book import SafBook, SafRow
from explorer.formats.saf.curves import Curve, CurvePiece, quarter_turned
from explorer.formats.saf.members import rounded
from explorer.formats.saf.panels import SafPanels
from explorer.formats.saf.supports import SafSupports
from workers.arrays import Floats
from workers.structure import FREEDOMS

#: A distributed moment acts at these shares of its stretch, in equal parts: two Gauss points in each quarter.
#: They give a prismatic beam's end forces exactly.
_MOMENT_PLACES = ((np.arange(4)[:, None] + 0.5 + np.array([-0.5, 0.5]) / math.sqrt(3)) / 4).ravel()
#: A load may be repeated so many times.
_MOST_REPEATS = 10_000
#: A share of a length that is round-off.
_ROUND_OFF = 1e-9


def cut_at_gradients(book: SafBook, curves: dict[str, Curve]) -> None:
    """A native member has one temperature gradient all along it."""

    def cut(row: SafRow) -> None:
        curve = _curve(book, row, curves)
        if curve.is_beam and row.word("Variation", ("Constant", "Linear"), "Constant") == "Linear":
            for place in curve.stretch(row):
                curve.node_at(place)

    book.each(saf.TEMPERATURES, cut)


def _curve(book: SafBook, row: SafRow, curves: dict[str, Curve]) -> Curve:
    row.word("Force action", ("On beam",), "On beam")
    return book.among(row, row.text("Member"), saf.MEMBERS, curves)


class SafLoads:
    """Puts loads into native load cases."""

    def __init__(
        self, book: SafBook, cases: dict[str, Entries], curves: dict[str, Curve], members: dict[str, Entries]
    ) -> None:
        self._book = book
        self._cases = cases
        self._curves = curves
        self._members = members
        self._upright = book.conventions.upright

    def add_all(self, supports: SafSupports, panels: SafPanels) -> None:
        each = self._book.each
        each(saf.FORCES, partial(self._point, is_moment=False))
        each(saf.MOMENTS, partial(self._point, is_moment=True))
        each(saf.LINE_FORCES, partial(self._line, is_moment=False))
        each(saf.LINE_MOMENTS, partial(self._line, is_moment=True))
        each(saf.TEMPERATURES, self._temperature)
        each(saf.PRESSURES, partial(self._pressure, panels))
        each(saf.SETTLEMENTS, partial(self._settlement, supports))

    def _table(self, row: SafRow, kind: str) -> dict[str, Any]:
        case = self._book.among(row, row.text("Load case"), saf.CASES, self._cases)
        table: dict[str, Any] = case.setdefault(kind, {})
        return table

    def _point(self, row: SafRow, *, is_moment: bool) -> None:
        vector = _vector(row, "", is_moment=is_moment)
        usual = "In node" if "Reference node" in row else "On beam"
        if row.word("Force action", ("In node", "On beam"), usual) == "In node":
            node = self._book.find(row, row.text("Reference node"), saf.NODES).name
            nodal = self._table(row, "nodal")
            nodal[node] = (_action(self._upright @ vector, is_moment) + nodal.get(node, 0.0)).tolist()
            return
        curve = self._book.among(row, row.text("Reference member"), saf.MEMBERS, self._curves)
        count = row.number("Repeat (n)", 1.0)
        if not count.is_integer() or not 0 <= count <= _MOST_REPEATS:
            raise row.refused(f"must be repeated a whole number of times, up to {_MOST_REPEATS:,}")
        for step in range(max(int(count), 1)):
            place = curve.place(row, "Position x", steps=step)
            piece = next(piece for piece in curve.pieces if place <= piece.end or piece is curve.pieces[-1])
            load, axes = self._native(row, curve, vector)
            self._add_point(row, piece, (place - piece.start) / piece.length, _action(load, is_moment), axes)

    def _add_point(self, row: SafRow, piece: CurvePiece, at: float, load: Floats, axes: Entries) -> None:
        entry = {"at": min(max(at, 0.0), 1.0), "load": (load + 0.0).tolist(), **axes}
        self._table(row, "point").setdefault(piece.name, []).append(entry)

    def _native(self, row: SafRow, curve: Curve, vectors: Floats) -> tuple[Floats, Entries]:
        """A row's vectors in native axes, and the key that says which."""
        if _is_local(row):
            return vectors @ quarter_turned(curve.section.turns).T, {"axes": "local"}
        return vectors @ self._upright.T, {}

    def _line(self, row: SafRow, *, is_moment: bool) -> None:
        curve = _curve(self._book, row, self._curves)
        is_uniform = row.word("Distribution", ("Uniform", "Trapez", "Trapezoidal"), "Uniform") == "Uniform"
        given = np.array(
            [_vector(row, end, is_moment=is_moment) for end in (" 1", " 1" if is_uniform else " 2")]
        )
        ends, axes = self._native(row, curve, given)
        first, second = curve.stretch(row)
        arm = np.array([0.0, *row.vector(("Eccentricity ey", "Eccentricity ez"), 0.0)])
        for piece, places in _overlaps(curve, first, second):
            loads = ends[0] + ((places - first) / (second - first))[:, None] * (ends[1] - ends[0])
            if _is_projected(row):
                loads = loads * np.sqrt(np.clip(1 - piece.lcs[0] ** 2, 0, 1))
            span = np.clip((places - piece.start) / piece.length, 0, 1)
            moments = loads
            if not is_moment:
                start, end = (loads * self._length_ratio(piece) + 0.0).tolist()
                entry = {"load": start, **({"end_load": end} if end != start else {}), **axes}
                entry |= {"span": span.tolist()} if span.tolist() != [0, 1] else {}
                self._table(row, "distributed").setdefault(piece.name, []).append(entry)
                lever = quarter_turned(curve.section.turns) @ arm if axes else arm @ piece.lcs
                moments = np.cross(lever, loads)
            if np.abs(moments).max() > _ROUND_OFF * np.abs(loads).max() * np.abs(arm).max():
                self._add_moments(row, piece, span, moments, axes)

    def _add_moments(
        self, row: SafRow, piece: CurvePiece, span: Floats, moments: Floats, axes: Entries
    ) -> None:
        if self._members[piece.name].get("type") == "truss":
            raise row.refused("puts a moment on a member that carries only axial force")
        part = (span[1] - span[0]) * piece.length / len(_MOMENT_PLACES)
        for share in _MOMENT_PLACES.tolist():
            moment = part * (moments[0] + share * (moments[1] - moments[0]))
            self._add_point(
                row, piece, float(span[0] + share * (span[1] - span[0])), _action(moment, True), axes
            )
        wording = (
            f"the distributed moments of the loads {{}} act at {len(_MOMENT_PLACES)} points on each member"
        )
        self._book.note("assumed", wording, row.name)

    def _length_ratio(self, piece: CurvePiece) -> float:
        """Unequal offsets make a member longer than the line that its load is given along."""
        offsets = self._members[piece.name].get("offsets")
        if not offsets or offsets["start"] == offsets["end"]:
            return 1.0
        return piece.length / math.hypot(piece.length, math.dist(offsets["start"], offsets["end"]))

    def _temperature(self, row: SafRow) -> None:
        curve = _curve(self._book, row, self._curves)
        gradient = np.zeros(3)
        if row.word("Variation", ("Constant", "Linear"), "Constant") == "Constant":
            change = row.number("deltaT")
        else:
            faces = row.vector(("TempL", "TempR", "TempT", "TempB"), 0.0).reshape(2, 2)
            means = [float(pair.mean()) for pair in faces if pair.any()] or [0.0]
            change = sum(means) / len(means)
            if not math.isclose(means[0], means[-1]):
                wording = "the faces of the thermal loads {} lie in no plane, so the axis gets their mean"
                self._book.note("assumed", wording, row.name)
            rise = quarter_turned(curve.section.turns) @ [0.0, *(faces[:, 0] - faces[:, 1])]
            if curve.is_beam and rise.any():
                gradient[1:] = rise[1:] / np.ptp(curve.section.extent, axis=1)
            if np.isnan(gradient).any():
                raise row.refused("varies over a section whose outline is not known")
        for piece, places in _overlaps(curve, *curve.stretch(row)):
            # A member's force depends only on the mean of its strain.
            share = float(places[1] - places[0]) / piece.length
            heat = self._table(row, "temperature").setdefault(piece.name, {})
            for key, x in zip(("change", "gradient_y", "gradient_z"), (change, *gradient[1:]), strict=True):
                if x or key == "change":
                    heat[key] = heat.get(key, 0.0) + share * float(x)

    def _pressure(self, panels: SafPanels, row: SafRow) -> None:
        kinds = ("On 2D member distribution", "On 2D member")
        if row.word("Force action", kinds, kinds["2D Member Distribution" not in row]) == kinds[0]:
            panel = self._book.among(row, row.text("2D Member Distribution"), saf.PANELS, panels.panels)
        else:
            panel = self._book.among(row, row.text("2D Member"), saf.SHELLS, panels.shells)
        vector = _vector(row, "", is_moment=False)
        load = vector @ panel.lcs if _is_local(row) else self._upright @ vector
        entry = {"load": rounded(load), **({"projected": True} if _is_projected(row) else {})}
        self._table(row, "pressure").setdefault(panel.name, []).append(entry)

    def _settlement(self, supports: SafSupports, row: SafRow) -> None:
        directions = ("X", "Y", "Z", "Rx", "Ry", "Rz")
        is_rotation, axis = divmod(directions.index(row.word("Direction", directions)), 3)
        node, _ = self._book.among(row, row.text("Point support"), saf.SUPPORTS, supports.named)
        size = row.number("Rotation value" if is_rotation else "Translation value")
        support = supports.of_nodes[node]
        movement = _action(np.round(support.axes @ self._upright[:, axis], 12) * size, bool(is_rotation))
        if (movement * (support.stiffness == 0)).any():
            raise row.refused("moves a support in a direction in which it is free")
        entry = self._table(row, "settlements").setdefault(node, {})
        for name, x in zip(FREEDOMS, movement.tolist(), strict=True):
            if x:
                entry[name] = entry.get(name, 0.0) + x


def _vector(row: SafRow, suffix: str, *, is_moment: bool) -> Floats:
    """(3,) a load in the axes that its row names."""
    directions = ("Mx", "My", "Mz") if is_moment else ("X", "Y", "Z", "Vector")
    direction = row.word("Direction", directions)
    if direction != "Vector":
        return np.asarray(np.eye(3)[directions.index(direction)] * row.number(f"Value{suffix}"))
    vector = row.numbers(f"Vector{suffix}")
    if len(vector) != 3:
        raise row.refused("needs a vector of three numbers, such as (0;0;-5)")
    return vector


def _action(vector: Floats, is_moment: bool) -> Floats:
    return np.concatenate([np.zeros(3), vector] if is_moment else [vector, np.zeros(3)])


def _is_local(row: SafRow) -> bool:
    return row.word("Coordinate system", ("Global", "Local", "Member LCS"), "Global") != "Global"


def _is_projected(row: SafRow) -> bool:
    return row.word("Location", ("Length", "Projection"), "Length") == "Projection" and not _is_local(row)


def _overlaps(curve: Curve, first: float, second: float) -> Iterator[tuple[CurvePiece, Floats]]:
    """The pieces within a stretch, each with the distances (2,) between which it is."""
    for piece in curve.pieces:
        places = np.clip(sorted((first, second)), piece.start, piece.end)
        if places[1] - places[0] > _ROUND_OFF * piece.length:
            yield piece, places
