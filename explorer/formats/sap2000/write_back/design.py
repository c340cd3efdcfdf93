"""A design written into the export that its model was read from."""

import logging
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from explorer.errors import InputError
from explorer.files.source import SourceFile
from explorer.files.values import Entries
from explorer.files.writing import replacing
from explorer.formats.refusals import some
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.export import ExportRow
from explorer.formats.sap2000.reader import translate
from explorer.formats.sap2000.write_back.editor import Changes, ExportEditor
from explorer.formats.sap2000.write_back.reshaping import Reshaped, restated
from explorer.formats.sap2000.write_back.sections import Reassignment
from explorer.formats.sap2000.write_back.supports import restate_supports
from explorer.formats.sap2000.writing.draft import ExportDraft
from explorer.formats.sap2000.writing.frames import NO_ROLL, roll_angles
from explorer.formats.sap2000.writing.writer import add_structure
from explorer.model import model_from_document

#: A table that may have rows about frames has one of these fields.
_NAMES_FRAMES = re.compile(r"\b(?:Frame|ObjectLabel)[ \t]*=", re.IGNORECASE)
#: The codes of the warnings that are about Loadpath's reading of the file, and say nothing of the design.
_OF_READING = ("encoding", "assumed", "left_out", "skipped_case")
_MADE_OF = ("section", "material", "taper")


def write_back(origin: SourceFile, model: Mapping[str, Any], design: Mapping[str, Any], path: Path) -> None:
    """Writes `origin`, which was read as `model`, with the frames, supports and joints of `design`."""
    writer = _DesignWriter(origin, model, design)
    content = writer.content()
    with replacing(path) as draft:
        draft.write_bytes(content)
    for warning in writer.warnings:
        logging.getLogger("loadpath").warning("%s: %s", path, warning)


class _DesignWriter:
    """One design on its way into its model's file."""

    def __init__(self, origin: SourceFile, model: Mapping[str, Any], design: Mapping[str, Any]) -> None:
        # Whether shells were allowed is no matter now: a file that had none reads the same.
        self._read = read = translate(origin, origin.name, shells_as_panels=True)
        self._before = model_from_document(model)
        self._after = model_from_document(design)
        stored = {name: entry["nodes"] for name, entry in model["members"].items()}
        if stored != {piece.name: list(piece.nodes) for pieces in read.pieces for piece in pieces}:
            raise InputError(
                f"{origin.name}: the store's copy of this file no longer gives the store's model. "
                "Export the design as .yaml, and convert that."
            )
        self._editor = ExportEditor(origin.content, read.export)
        units = self._after.units
        force_unit = next(name for name, own in sap.FORCE_UNITS.items() if own == units.force)
        #: The design as a file of its own, from which the rows of all that is new are taken.
        self._whole = ExportDraft(origin.name, units, force_unit)
        add_structure(self._whole, self._after)
        self._sections = Reassignment(read, self._editor, self._whole, self._before.document)
        self.warnings: list[str] = []
        self._of_design = [one for one in design.get("warnings", ()) if one["code"] not in _OF_READING]

    def content(self) -> bytes:
        before, after = self._before.document, self._after.document
        moved = {name for name, point in after["nodes"].items() if point != before["nodes"].get(name)}
        reshaped = self._reshaped(moved)
        self._restate_frames(reshaped)
        self._restate_rolls(reshaped, moved)
        added = after["members"].keys() - before["members"].keys()
        self._add_frames(added)
        supported = restate_supports(self._read, self._editor, self._before, self._after)
        ends = {joint for parts in reshaped.values() for new in parts for joint in new.piece.nodes}
        ends.update(joint for name in added for joint in after["members"][name]["nodes"])
        self._restate_joints(moved, ends | supported)
        return self._editor.content(self._of_design)

    def _reshaped(self, moved: set[str]) -> dict[str, list[Reshaped]]:
        """The frames that are removed, moved or no longer the same throughout, with what is left of each."""
        members = self._after.document["members"]
        points = self._after.document["nodes"]
        frames = self._read.frames
        reshaped = {}
        for at, pieces in enumerate(self._read.pieces):
            kept = [piece for piece in pieces if piece.name in members]
            makeups = {str([members[piece.name].get(key) for key in _MADE_OF]) for piece in kept}
            is_split = len(makeups) > 1 and any(self._is_changed(piece.name) for piece in kept)
            if is_split or len(kept) < len(pieces) or any(moved.intersection(x.nodes) for x in kept):
                reshaped[frames.names[at]] = [
                    Reshaped(x, float(frames.lengths[at]), np.array([points[joint] for joint in x.nodes]))
                    for x in kept
                ]
        if split := [name for name, parts in reshaped.items() if any(x.piece.name != name for x in parts)]:
            self.warnings.append(f"the frames {some(split)} are divided at the joints along them")
        bedded = (frames.names[at] for at in self._read.springs.stiffness)
        if changed := [name for name in bedded if name in reshaped]:
            self.warnings.append(
                f"the line springs of the frames {some(changed)} follow them, as they did not in the study"
            )
        return reshaped

    def _is_changed(self, member: str) -> bool:
        before, after = (model.document["members"][member] for model in (self._before, self._after))
        return any(before.get(key) != after.get(key) for key in _MADE_OF)

    def _restate_frames(self, reshaped: dict[str, list[Reshaped]]) -> None:
        read = self._read
        for kind, row, key in self._frame_rows():
            name = row[key]
            if name in reshaped:
                versions: list[Changes] = []
                for new in reshaped[name]:
                    if (changes := restated(row, kind, new)) is not None:
                        member = new.piece.name
                        versions.append({key: member, **changes, **self._assigned(kind, row, name, member)})
                self._editor.replace(row, versions)
            elif name in read.frames.index:
                member = read.pieces[read.frames.index[name]][0].name
                if self._is_changed(member) and (changes := self._assigned(kind, row, name, member)):
                    self._editor.change(row, changes)

    def _assigned(self, kind: sap.Kind | None, row: ExportRow, frame: str, member: str) -> Entries:
        """The changes to a frame's row that give it a member's section and material."""
        stretches = self._read.assigned.makeups[self._read.frames.index[frame]].stretches
        is_part_of_taper = member != frame and (len(stretches) > 1 or stretches[0].first != stretches[0].last)
        if kind not in (sap.ASSIGNMENTS, sap.STEEL_OVERWRITES) or not (
            self._is_changed(member) or is_part_of_taper
        ):
            return {}
        if kind is sap.STEEL_OVERWRITES:
            is_fixed = row.word("DesignSect", "Program Determined") != "programdetermined"
            return {"DesignSect": "Program Determined"} if is_fixed else {}
        material = self._after.document["members"][member]["material"]
        if material == self._before.document["members"][member]["material"]:
            material = self._read.assigned.makeups[self._read.frames.index[frame]].material
        return self._sections.changes(row, member, material)

    def _frame_rows(self) -> Iterator[tuple[sap.Kind | None, ExportRow, str]]:
        """Every row about a frame in any table, with the table's kind and the field that names the frame."""
        for block in self._read.export.tables:
            kind = sap.kind_of(sap.table_key(block.title))
            for row in block.rows(kind) if _NAMES_FRAMES.search(block.text) else ():
                keys = {key.lower(): key for key in row}
                if "frame" in keys:
                    yield kind, row, keys["frame"]
                elif "objectlabel" in keys and row.get(keys.get("objecttype", ""), "").lower() == "frame":
                    yield kind, row, keys["objectlabel"]

    def _restate_rolls(self, reshaped: dict[str, list[Reshaped]], moved: set[str]) -> None:
        """Gives the frames that have moved the local axes that they have in the design."""
        export = self._read.export
        frames = self._read.frames
        angles = dict(zip(self._after.structure.members.ids, roll_angles(self._after).tolist(), strict=True))
        typical = export.by_name(sap.FRAME_AXES, "Frame")
        advanced = export.by_name(sap.FRAME_VECTORS, "Frame")
        for name, parts in reshaped.items():
            if not any(moved.intersection(new.piece.nodes) for new in parts):
                continue
            half_turn = 180 * bool(frames.is_upside_down[frames.index[name]])
            rolls = {new.piece.name: (angles[new.piece.name] + half_turn + 180) % 360 - 180 for new in parts}
            if name in advanced:
                self._editor.replace(advanced[name], [])
            if row := typical.get(name):
                plain = {"AdvanceAxes": False} if "AdvanceAxes" in row else {}
                self._editor.replace(
                    row, [{"Frame": frame, "Angle": x, **plain} for frame, x in rolls.items()]
                )
            for frame, angle in rolls.items():
                if not row and abs(angle) > NO_ROLL:
                    self._editor.add(sap.FRAME_AXES.title, {"Frame": frame, "Angle": angle})

    def _add_frames(self, added: set[str]) -> None:
        for title, rows in self._whole.tables.items() if added else ():
            for fields in rows:
                if fields.get("Frame") in added and title == sap.ASSIGNMENTS.title:
                    material = self._after.document["members"][fields["Frame"]]["material"]
                    self._editor.add(
                        title, fields | self._sections.changes(fields, fields["Frame"], material)
                    )
                elif fields.get("Frame") in added or (
                    fields.get("ObjectLabel") in added and fields["GroupName"] in self._read.frames.groups
                ):
                    self._editor.add(title, fields)

    def _restate_joints(self, moved: set[str], needed: set[str]) -> None:
        """Moves joints, and adds those of the `needed` that only automatic meshing had made."""
        rows = self._read.joints.rows
        for name, point in self._after.document["nodes"].items():
            cartesian: Entries = {"CoordSys": "GLOBAL", "CoordType": "Cartesian"}
            cartesian |= dict(zip(("XorR", "Y", "Z"), point, strict=True))
            if name not in rows and (name in needed or name in moved):
                self._editor.add(sap.JOINTS.title, {"Joint": name, **cartesian})
            elif name in moved:
                stated = cartesian | dict(zip(("GlobalX", "GlobalY", "GlobalZ"), point, strict=True))
                changes = {key: value for key, value in stated.items() if key in rows[name]}
                # A cylindrical row has an angle in place of Y.
                self._editor.change(rows[name], changes | {"T": None, "Y": point[1]})
