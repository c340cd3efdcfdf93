"""A design written into the workbook that its model was read from."""

import logging
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from explorer.files.source import SourceFile
from explorer.files.values import Entries
from explorer.files.writing import replacing
from explorer.formats.saf import layout as saf
from explorer.formats.saf.book import SafRow
from explorer.formats.saf.curves import Curve
from explorer.formats.saf.reader import SafTranslation, translate
from explorer.formats.saf.writing.draft import SafDraft
from explorer.formats.saf.writing.loads import add_member_loads
from explorer.formats.saf.writing.members import MemberRows, add_link, eccentricity_cells
from explorer.formats.saf.writing.revision import BookRevision
from explorer.formats.saf.writing.writer import add_support, log_omissions
from explorer.model import Model, model_from_document
from explorer.model.member_schema import ENDS
from explorer.model.model import build_model

#: The sheets whose rows lie on a member, each with the column that names it.
_ON_MEMBERS = dict.fromkeys(
    (saf.HINGES, saf.LINE_FORCES, saf.LINE_MOMENTS, saf.TEMPERATURES, saf.LINE_SUPPORTS), "Member"
)
_ON_MEMBERS |= dict.fromkeys((saf.FORCES, saf.MOMENTS), "Reference member")
#: A workbook that is read back may differ from its design by this share of the mass, for round-off.
_SAME_MASS = 1e-6


def write_back(origin: SourceFile, design: Mapping[str, Any], path: Path) -> None:
    read = translate(origin, origin.name, shells_as_panels=True)
    new = model_from_document(design, str(path))
    reviser = _Reviser(read, build_model(read.document, None), new, path)
    reviser.revise()
    reviser.draft.add_notes(design)
    content = reviser.revision.applied_to(origin.content)
    again = translate(SourceFile(path.name, content), str(path), shells_as_panels=True)
    masses = [float(one.structure.member_masses.sum()) for one in (new, build_model(again.document, None))]
    with replacing(path) as file:
        file.write_bytes(content)
    log_omissions(reviser.draft, path)
    if not math.isclose(*masses, rel_tol=_SAME_MASS):
        said = "%s: SAF cannot hold this design exactly: its mass is %.6g, and that of the workbook %.6g"
        logging.getLogger("loadpath").warning(said, path, *masses)


def _member_of(row: SafRow, column: str = "Member") -> str:
    """The member that a row lies on; empty if it is at a node."""
    says = row.text("Force action", "") or row.text("Boundary condition", "")
    is_at_node = "node" in says.casefold() if says else "Node" in row or "Reference node" in row
    return "" if is_at_node else row.text(column, "")


class _Reviser:
    """Where only a member's section changes, only that cell does. Any other member is written anew."""

    def __init__(self, read: SafTranslation, old: Model, new: Model, path: Path) -> None:
        self._read = read
        self._book = read.book
        self._old = old
        self._new = new
        self._path = path
        self.draft = SafDraft(new, read.book.conventions)
        self.revision = BookRevision(read.book, self.draft)
        self._rows = MemberRows(self.draft)
        for name, section in read.sections.used.items():
            self._rows.sections.written[name, section.material, (1.0, 1.0, 1.0)] = name
            if section.turns != read.book.conventions.section_turns:  # Its mirror image is what was read.
                del self._rows.sections.written[name, section.material, (1.0, 1.0, 1.0)]
        self._rows.sections.patterns = [row for row in read.book.rows(saf.SECTIONS) if "Profile" in row]
        self._members: Entries = new.document["members"]
        self._nodes = {name: at for at, name in enumerate(new.structure.nodes.ids)}

    def revise(self) -> None:
        curves = self._read.curves
        added = [name for name in self._members if name not in self._old.document["members"]]
        anew, supported = self._to_write_anew(added)
        self._place_nodes(anew)
        for name, curve in curves.items():
            if name in anew:
                self._rewrite(curve)
            elif self._sections(curve, self._new) != self._sections(curve, self._old):
                self._reassign(curve)
        for name in added:
            self.draft.add(saf.MEMBERS, name, {"Type": "General"} | self._rows.cells(name))
        written = [*added, *(piece for name in anew for piece in self._kept(curves[name]))]
        for layout, column in _ON_MEMBERS.items():
            for row in self._book.rows(layout):
                if _member_of(row, column) in anew:
                    self.revision.remove(row)
        add_member_loads(self.draft, self._rows, set(written))
        self._rewrite_supports(supported, written)
        self._follow_members(anew)
        for row in self._book.rows(saf.NOTES):
            self.revision.remove(row)

    def _kept(self, curve: Curve) -> list[str]:
        return [piece.name for piece in curve.pieces if piece.name in self._members]

    def _sections(self, curve: Curve, model: Model) -> set[tuple[str, str]]:
        entries = (model.document["members"][piece.name] for piece in curve.pieces)
        return {(entry["section"], entry["material"]) for entry in entries}

    def _keeps_its_row(self, curve: Curve) -> bool:
        """Whether a member differs at most in one section, which nothing else of it depends on."""
        old, new = self._old.document, self._new.document
        chosen = {"section": None, "material": None}
        for piece in curve.pieces:
            if (
                piece.name not in self._members
                or old["members"][piece.name] | chosen != self._members[piece.name] | chosen
            ):
                return False
            if any(old["nodes"][node] != new["nodes"][node] for node in piece.nodes):
                return False
        sections = self._sections(curve, self._new)
        if sections == self._sections(curve, self._old):
            return True
        heat = (
            case.get("temperature", {}).get(x.name, {})
            for case in old.get("load_cases", {}).values()
            for x in curve.pieces
        )
        is_plain = "Arbitrary definition" not in curve.row and not any(
            one.keys() - {"change"} for one in heat
        )
        return len(sections) == 1 and is_plain and curve.section.turns == self._book.conventions.section_turns

    def _to_write_anew(self, added: list[str]) -> tuple[dict[str, None], dict[str, None]]:
        """The members, and the nodes' supports. Each can bring in others that share a row with it."""
        curves = self._read.curves
        holders = self._read.supports.rows
        old, new = (model.document.get("supports", {}) for model in (self._old, self._new))
        supported = {node for node in (*old, *new) if old.get(node) != new.get(node)}
        anew = {name for name, curve in curves.items() if not self._keeps_its_row(curve)}
        drawn = self._book.named(saf.NODES)
        joined = {node for name in added for node in self._members[name]["nodes"]}
        size = -1
        while size < (size := len(anew) + len(supported)):
            supported |= {node for node, rows in holders.items() if anew.intersection(map(_member_of, rows))}
            anew |= {_member_of(row) for node in supported for row in holders.get(node, ())} - {""}
            for pair in (row.texts("1D Members") for row in self._book.rows(saf.CROSSES)):
                anew.update(pair if anew.intersection(pair) else ())
            needed = (supported | joined) - drawn.keys()
            anew |= {
                name for name, curve in curves.items() if any(node in needed for _, node in curve.stations)
            }
        return {name: None for name in curves if name in anew}, {
            x: None for x in self._nodes if x in supported
        }

    def _place_nodes(self, anew: dict[str, None]) -> None:
        drawn = self._book.named(saf.NODES)
        old = self._old.document["nodes"]
        cuts = {node for name in anew for _, node in self._read.curves[name].stations}
        for name, point in self._new.document["nodes"].items():
            if name in drawn and point != old.get(name):
                self.revision.change(drawn[name], self.draft.coordinates(np.array(point)))
            elif name not in drawn and (name in cuts or name not in old):
                self.draft.add_node(name, np.array(point))

    def _reassign(self, curve: Curve) -> None:
        first, last = curve.pieces[0], curve.pieces[-1]
        cells: Entries = {"Cross section": self._rows.section_name(first.name)}
        if curve.row.text("System line", "Centre").casefold() not in ("centre", "center"):
            offsets = [
                self._members[piece.name].get("offsets", {}).get(end, [0.0] * 3)
                for piece, end in zip((first, last), ENDS, strict=True)
            ]
            cells |= eccentricity_cells(np.array([first.lcs @ offsets[0], last.lcs @ offsets[1]]))
            wording = "the system lines of the members {} become eccentricities, to keep their centroids"
            self.draft.omit(wording, [curve.name])
        self.revision.change(curve.row, cells)

    def _rewrite(self, curve: Curve) -> None:
        row = curve.row
        kept = self._kept(curve)
        if kept == [curve.name]:
            self.revision.change(row, self._rows.cells(curve.name) | {"Layer": row.text("Layer", "") or None})
            return
        self.revision.remove(row)
        for name in kept:
            inherited = {column: row.text(column, "") for column in ("Type", "Layer", "Color")}
            self.draft.add(
                saf.MEMBERS, name, self._rows.cells(name) | inherited | {"Parent ID": row.text("Id", "")}
            )

    def _rewrite_supports(self, nodes: dict[str, None], beams: list[str]) -> None:
        gone = set()
        for node in nodes:
            rows = [row for row in self._read.supports.rows.get(node, ()) if row.sheet.layout is saf.SUPPORTS]
            gone |= {row.name for row in rows}
            for row in rows:
                self.revision.remove(row)
            add_support(
                self.draft, self._rows, self._nodes[node], beams, self._path, rows[0].name if rows else ""
            )
        for row in self._book.rows(saf.SETTLEMENTS):
            if row.text("Point support") in gone:
                self.revision.remove(row)

    def _follow_members(self, anew: dict[str, None]) -> None:
        """Mends the crosses and the panels that name a member that is written anew."""
        for row in self._book.rows(saf.CROSSES):
            if anew.keys() & row.texts("1D Members"):
                self.revision.remove(row)
                name = f"{row.name} (cross)" if row.name in self._book.named(saf.LINKS) else row.name
                if link := self._new.document.get("rigid_links", {}).get(name):
                    add_link(self.draft, name, link)
        for row in self._book.rows(saf.PANELS):
            listed = row.texts("Load applied to", "")
            if anew.keys() & listed:
                curves = self._read.curves
                kept = [x for name in listed for x in (self._kept(curves[name]) if name in anew else [name])]
                self.revision.change(
                    row,
                    {"Load applied to": ";".join(kept) or None}
                    | ({} if kept or row.text("Type", "") == "Nodes" else {"Type": "Edges"}),
                )
