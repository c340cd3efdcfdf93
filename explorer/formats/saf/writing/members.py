"""The rows of members, with their hinges and haunches, and of supports and rigid links."""

from functools import cached_property

import numpy as np

from explorer.files.values import Entries
from explorer.formats.saf import layout as saf
from explorer.formats.saf.curves import quarter_turned
from explorer.formats.saf.supports import support_in_axes
from explorer.formats.saf.writing.draft import Ratio, SafDraft, restraint_cells
from explorer.formats.saf.writing.sections import SectionRows, has_drawn_shape
from explorer.model.member_schema import ENDS
from explorer.model.sections import Section, extras
from explorer.model.stated_properties import entries_of
from explorer.model.supports import Support, is_skew
from workers.arrays import Floats
from workers.structure import FREEDOMS
from workers.structure.axes import right_handed_axes, turned_axes, unit

#: A share of a length, or a cosine, that is round-off.
_ROUND_OFF = 1e-9
_BEHAVIOURS = {1: "Tension only", -1: "Compression only", 0: "Axial force only"}


class MemberRows:
    """Writes any of a model's members."""

    def __init__(self, draft: SafDraft) -> None:
        self._draft = draft
        self._model = draft.model
        self._members = draft.model.structure.members
        self.sections = SectionRows(draft)
        self.index = {name: at for at, name in enumerate(self._members.ids)}
        self._frame = quarter_turned(draft.conventions.section_turns)

    @cached_property
    def turn(self) -> Floats:
        """(m,) from the axes that each section is written in to its principal ones."""
        is_drawn = np.array([has_drawn_shape(row) for row in self._model.structure.sections.properties])
        return np.asarray(self._members.turn * is_drawn[self._members.section])

    @cached_property
    def lcs(self) -> Floats:
        """(m, 3, 3) each member's local axes in the workbook, as rows in the model's axes."""
        return np.asarray(self._frame.T @ turned_axes(self._members.axes, -self.turn))

    def section_name(self, name: str) -> str:
        entry = self._model.document["members"][name]
        return self.sections.name(
            self._model.library.get(entry["section"]), entry["material"], self._factors(name)
        )

    def cells(self, name: str) -> Entries:
        """A member's own row. What else it needs is added to the draft."""
        at = self.index[name]
        entry = self._model.document["members"][name]
        members = self._members
        nodes, eccentricities = self._ends(name, at)
        self._add_hinges(name, at)
        is_standard = members.is_beam[at] and not members.acts[at]
        if members.is_beam[at] and members.acts[at]:
            self._draft.omit("the beams {} act one way, and become members of axial force only", [name])
        z = map(Ratio, (self._draft.outward @ self.lcs[at, 2] + 0.0).tolist())
        groups = entry.get("group", ())
        return {
            "Cross section": self.section_name(name),
            "Arbitrary definition": self._add_haunch(name, at) if entry.get("taper") else None,
            "Nodes": ";".join(nodes),
            "Segments": "Line",
            "Begin node": nodes[0],
            "End node": nodes[1],
            "Internal nodes": None,
            "Length": self.drawn_length(at),
            "Geometrical shape": "Line",
            "LCS": "Z by vector",
            "LCS Rotation": 0.0,
            **dict(zip(saf.COORDINATES, z, strict=True)),
            **eccentricity_cells(eccentricities),
            "Layer": groups if isinstance(groups, str) else next(iter(groups), None),
            "Behaviour in analysis": "Standard" if is_standard else _BEHAVIOURS[int(members.acts[at])],
        }

    def drawn_length(self, at: int) -> float:
        """The length between the nodes that the workbook gives a member."""
        if self._has_arms(at):
            return float(self._model.structure.lengths[at])
        return float(np.linalg.norm(self._run(at)))

    def _run(self, at: int) -> Floats:
        start, end = self._model.structure.nodes.coordinates[self._members.ends[at]]
        return np.asarray(end - start)

    def _has_arms(self, at: int) -> bool:
        """SAF's eccentricities lie across a member. An offset along it needs a node and a rigid link."""
        run = self._run(at)
        return bool((np.abs(self._members.offsets[at] @ run) > _ROUND_OFF * run @ run).any())

    def _ends(self, name: str, at: int) -> tuple[list[str], Floats]:
        """A member's nodes, and its eccentricities (2, 3) in its local axes."""
        all_nodes = self._model.structure.nodes
        ends = self._members.ends[at]
        nodes = [all_nodes.ids[node] for node in ends]
        offsets = self._members.offsets[at]
        if not self._has_arms(at):
            axes, _ = right_handed_axes(unit(self._run(at)[None]), self.lcs[at, 2:])
            return nodes, offsets @ axes[0].T
        for side in np.flatnonzero(offsets.any(axis=1)).tolist():
            tip = self._draft.unused(saf.NODES, f"{name} {ENDS[side]}", all_nodes.ids)
            self._draft.add_node(tip, all_nodes.coordinates[ends[side]] + offsets[side])
            add_link(self._draft, tip, {"nodes": [nodes[side], tip]})
            nodes[side] = tip
        return nodes, np.zeros((2, 3))

    def _factors(self, name: str) -> tuple[float, ...]:
        """The modifiers of J, Iy and Iz, which the stated properties take in."""
        entry = self._model.document["members"][name]
        section = self._model.library.get(entry["section"])
        area, torsion, iy, iz, _, _, mass, weight = np.multiply(extras(entry), section.extras)[:-1].tolist()
        if (area, mass, weight) != (1, 1, 1):
            self._draft.omit("the modifiers of area, mass and weight of the members {} are left out", [name])
        return torsion, iy, iz

    def _add_hinges(self, name: str, at: int) -> None:
        springs = self._members.end_springs[at]
        stiffness = np.where(self._members.releases[at], 0.0, np.where(springs > 0, springs, np.inf))
        if self._draft.conventions.section_turns % 2:
            stiffness = stiffness[:, [0, 2, 1, 3, 5, 4]]
        positions = ("Both",) if (stiffness[0] == stiffness[1]).all() else ("Begin", "End")
        for position, own in zip(positions, stiffness, strict=False):
            if not np.isinf(own).all():
                cells = {"Member": name, "Position": position} | restraint_cells(own)
                self._draft.add(saf.HINGES, self._draft.numbered(saf.HINGES, "H"), cells)

    def _add_haunch(self, name: str, at: int) -> str:
        entry = self._model.document["members"][name]
        own = self._model.library.get(entry["section"])
        tapers = self._model.structure.tapers
        stretches = {tuple(stretch.get("span", (0.0, 1.0))): stretch for stretch in entry["taper"]}
        cells: Entries = {}
        rows = np.flatnonzero(tapers.member == at).tolist() if tapers else []
        for number, row in enumerate(rows, 1):
            assert tapers is not None
            span = tuple(tapers.span[row].tolist())
            stretch = stretches.get(span, {})
            ends = [self._model.library.get(stretch.get(end, own.name)) for end in ENDS]
            if stretch.get("drawn_for", own.name) != own.name:
                for side, ratios in enumerate(tapers.ratios[row, [0, -1]]):
                    if stretch.get(ENDS[side], stretch["drawn_for"]) == stretch["drawn_for"]:
                        ends[side] = own
                    else:
                        scaled = own.properties * np.nan_to_num(ratios, nan=1.0)
                        ends[side] = Section(f"{own.name} as {ends[side].name}", scaled, entries_of(scaled))
            if stretch.get("powers"):
                self._draft.omit("the powers of the tapers of the members {} are left out", [name])
            names = (self.sections.name(one, entry["material"], self._factors(name)) for one in ends)
            cells[f"Cross sections {number}"] = ",".join(dict.fromkeys(names))
            cells |= {f"Span {number}": span[1] - span[0], f"Alignment {number}": "Centre"}
        return str(self._draft.add(saf.VARYING, self._draft.numbered(saf.VARYING, "AD"), cells)["Name"])

    def support_cells(self, node: int, support: Support, beams: list[str]) -> Entries | None:
        """A node's support; None for one whose axes are neither global nor those of one of `beams`."""
        name = self._model.structure.nodes.ids[node]
        if (stiffness := support_in_axes(support, self._draft.outward)) is not None:
            place: Entries = {"Boundary condition": "In node", "Node": name}
            return {"Type": _support_type(stiffness)} | place | restraint_cells(stiffness)
        for at in (self.index[beam] for beam in beams if is_skew(support.axes)):
            stiffness = support_in_axes(support, self.lcs[at])
            if (
                node in self._members.ends[at]
                and not self._members.offsets[at].any()
                and stiffness is not None
            ):
                place = {"Boundary condition": "On beam", "Member": self._members.ids[at]}
                place |= {
                    "Coordinate system": "Local",
                    "Origin": "From start",
                    "Coordinate definition": "Relative",
                }
                place["Position x"] = Ratio(node == self._members.ends[at, 1])
                return {"Type": "Custom"} | place | restraint_cells(stiffness)
        return None


def eccentricity_cells(local: Floats) -> Entries:
    """The columns that put the centroid at (2, 3) from a member's nodes."""
    columns = (column for end in saf.ECCENTRICITIES for column in end)
    sizes = np.where(np.abs(local) > _ROUND_OFF * np.abs(local).max(), local, 0.0)[:, 1:].ravel().tolist()
    return {"System line": "Centre"} | dict(zip(columns, sizes, strict=True))


def add_link(draft: SafDraft, name: str, entry: Entries) -> None:
    first, *others = entry["nodes"]
    held = np.isin(FREEDOMS, entry.get("freedoms", FREEDOMS)) | ~draft.model.structure.active
    is_pinned = held[:3].all() and not (held & draft.model.structure.active)[3:].any()
    if not held.all() and not is_pinned:
        draft.omit(
            "the links {} are neither rigid nor pinned, and are left out, which changes the results", [name]
        )
        return
    stiffness = np.where((np.arange(6) < 3) | held.all(), np.inf, 0.0)
    for other in others:
        cells = {"Nodes": f"{first};{other}", "Hinge position": "None" if held.all() else "End"}
        draft.add(saf.LINKS, draft.unused(saf.LINKS, name), cells | restraint_cells(stiffness))


def _support_type(stiffness: Floats) -> str:
    if not np.isinf(stiffness[:3]).all():
        return "Custom"
    return "Fixed" if np.isinf(stiffness).all() else "Custom" if stiffness[3:].any() else "Hinged"
