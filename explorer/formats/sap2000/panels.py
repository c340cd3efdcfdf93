"""Areas as native panels."""

from collections.abc import Collection, Iterator
from itertools import count

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from explorer.files.values import Entries
from explorer.formats.refusals import some
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.area_outlines import Outline, convex_parts, edges, joined, normal_of
from explorer.formats.sap2000.areas import AreaObject, Route
from explorer.formats.sap2000.export import Export
from explorer.formats.sap2000.frames import Frames
from explorer.formats.sap2000.joints import ExportJoints
from explorer.formats.sap2000.masses import MassSource
from explorer.formats.sap2000.meshing import Piece
from explorer.formats.sap2000.pattern import Pattern
from workers.structure.panels.lines import lines_of
from workers.structure.panels.polygons import NEAR, without_straight_corners

#: Areas whose loads and axes agree to so many decimals are parts of one slab.
_DECIMALS = 6


class NativePanels:
    """The panels of the areas that have a load, weight or mass. Their loads go into the patterns."""

    def __init__(
        self,
        export: Export,
        joints: ExportJoints,
        frames: Frames,
        pieces: list[list[Piece]],
        one_way: Collection[int],
    ) -> None:
        """The frames that act `one_way` are rods, on which no panel rests."""
        self._export = export
        self._points = joints.points
        self._pieces = [(at, piece) for at, own in enumerate(pieces) for piece in own]
        self._ends = np.array([[joints.points[joint] for joint in piece.nodes] for _, piece in self._pieces])
        self._low = np.ascontiguousarray(self._ends.min(axis=1).T)
        self._high = np.ascontiguousarray(self._ends.max(axis=1).T)
        rows = export.rows(sap.LOAD_TRANSFER)
        self._unloaded = {frames.of(row) for row in rows if not row.flag("Transfer", True)}.union(one_way)
        self.entries: Entries = {}
        #: The frames that a panel rests on.
        self.carriers: set[int] = set()

    def add(
        self,
        areas: dict[str, AreaObject],
        patterns: dict[str, Pattern],
        source: MassSource,
        held: Collection[str],
    ) -> None:
        """Adds the panels of these areas. The `held` joints have supports."""
        framed = {joint for _, piece in self._pieces for joint in piece.nodes}.union(held)
        taken = set(areas)
        cut = []
        for name, outline in self._slabs(areas):
            area = areas[name]
            mass = area.own_mass * source.members + area.added_mass * source.added
            routes = [route for route in Route if route in area.loads]
            # Its weight goes the way that its loads do.
            if (area.weight or mass or area.is_stiff) and not {Route.TWO_WAY, Route.ONE_WAY} & set(routes):
                routes.insert(0, Route.TWO_WAY if area.is_slab else Route.JOINTS)
            parts = convex_parts(outline, self._points) if routes else []
            cut += [name] * (len(parts) > 1)
            numbers = (label for number in count(1) if (label := f"{name}-{number}") not in taken)
            for part in parts:
                base = name if len(parts) == 1 else next(numbers)
                taken.add(base)
                for number, route in enumerate(dict.fromkeys(routes)):
                    label = f"{base} ({route.value})" if number else base
                    entry = self.entries[label] = self._panel(area, part, route)
                    own = {"weight": area.weight, "mass": mass, "stiffness_left_out": area.is_stiff}
                    entry |= {key: value for key, value in own.items() if value and not number}
                    self._export.places["panels", label] = area.row
                    for pattern, load in area.loads.get(route, {}).items():
                        patterns[pattern].pressure[label] = load
                    if "to" in entry and not framed.issuperset(part):
                        cause = "area {} passes its load to a joint that no frame or support holds"
                        self._export.refuse(area.row, cause, name)
        if cut:
            cause = f"the areas {some(cut)} are not plane and convex, and are cut into panels that are"
            self._export.warn("assumed", cause)

    def _slabs(self, areas: dict[str, AreaObject]) -> Iterator[tuple[str, Outline]]:
        """The outlines of the areas. The like parts of a meshed slab, between its frames, share one."""
        names = list(areas)
        beams = {frozenset(piece.nodes) for _, piece in self._pieces}
        seen: dict[object, int] = {}
        pairs = []
        for at, area in enumerate(areas.values()):
            likeness = _likeness(area) if area.is_slab else at
            for edge in map(frozenset, edges(area.joints)):
                if edge not in beams:
                    pairs.append((at, seen.setdefault((edge, likeness), at)))
        graph = coo_array(
            (np.ones(len(pairs)), tuple(np.reshape(pairs, (-1, 2)).T.astype(int))), (len(names),) * 2
        )
        slabs: dict[int, list[str]] = {}
        for name, slab in zip(names, connected_components(graph, directed=False)[1].tolist(), strict=True):
            slabs.setdefault(slab, []).append(name)
        for parts in slabs.values():
            if len(parts) > 1 and (outline := joined([areas[name].joints for name in parts])):
                yield parts[0], outline
            else:
                yield from ((name, areas[name].joints) for name in parts)

    def _panel(self, area: AreaObject, outline: Outline, route: Route) -> Entries:
        entry: Entries = {"nodes": outline}
        under = [] if route is Route.JOINTS else self._under(outline)
        loaded = [(at, piece) for at, piece in under if at not in self._unloaded]
        if not loaded:
            return entry | {"to": "nodes"}
        self.carriers.update(at for at, _ in loaded)
        if route is Route.ONE_WAY:
            entry["span"] = (area.axes[0] + 0.0).tolist()
        if len(loaded) < len(under):
            entry["members"] = [piece.name for _, piece in loaded]
        return entry

    def _under(self, outline: Outline) -> list[tuple[int, Piece]]:
        """The pieces that lie in a panel or along its edge, each with its frame."""
        points = np.array([self._points[joint] for joint in outline])
        normal = normal_of(points)
        if normal is None:
            return []
        centre = points.mean(axis=0)
        size = 2 * np.linalg.norm(points - centre, axis=1).max()
        low, high = points.min(axis=0)[:, None] - NEAR * size, points.max(axis=0)[:, None] + NEAR * size
        near = np.flatnonzero(((self._low <= high) & (self._high >= low)).all(axis=0))
        across = np.cross(normal, points[1] - points[0])
        across /= np.linalg.norm(across)
        plane = (np.cross(across, normal) + 1j * across) / size
        warp = np.abs((points - centre) @ normal).max()
        near = near[np.abs((self._ends[near] - centre) @ normal).max(axis=1, initial=0) <= warp + NEAR * size]
        corners = without_straight_corners(((points - centre) @ plane).tolist())
        lines = lines_of(corners, [(a, b) for a, b in ((self._ends[near] - centre) @ plane).tolist()])
        return [self._pieces[at] for at in sorted(near[x.carrier] for line in lines for x in line.covers)]


def _likeness(area: AreaObject) -> object:
    """What areas must share to be one panel."""

    def rounded(*numbers: float) -> tuple[str, ...]:
        size = max(map(abs, numbers)) or 1.0
        return f"{size:.{_DECIMALS}e}", *(f"{round(x / size, _DECIMALS) + 0.0}" for x in numbers)

    axes = area.axes[[0, 2] if Route.ONE_WAY in area.loads else [2]]
    loads = ((route, name, rounded(*load)) for route, own in area.loads.items() for name, load in own.items())
    amounts = (rounded(amount) for amount in (area.weight, area.own_mass, area.added_mass))
    return (
        area.is_stiff,
        *amounts,
        *(rounded(*np.outer(axis, axis).ravel()) for axis in axes),
        frozenset(loads),
    )
