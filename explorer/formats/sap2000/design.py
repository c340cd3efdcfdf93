"""What a file says of design: frames that act one way, buckling lengths, and the sections to choose from."""

from functools import cache

import numpy as np

from explorer.files import values as v
from explorer.files.places import Document, fold
from explorer.files.values import Entries
from explorer.formats.refusals import some
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.assignments import FrameAssignments
from explorer.formats.sap2000.cases import Nonlinearity
from explorer.formats.sap2000.export import Export, ExportRow
from explorer.formats.sap2000.frames import Frames
from explorer.formats.sap2000.meshing import Piece
from explorer.model.model import build_model
from explorer.model.schema import LENGTHS
from workers.mechanics.spans import SpanFinder

_OVERWRITES = ("Fy", *(key for ratio, factors in sap.LENGTH_FIELDS.values() for key in (ratio, *factors)))


def read_limits(
    export: Export, frames: Frames, one_way_springs: list[str]
) -> tuple[dict[int, str], Nonlinearity]:
    """The native `acts` of the frames that have a limit of zero, and all that is nonlinear in the file."""
    acts = {}
    yielding = []
    for name, row in export.by_name(sap.FORCE_LIMITS, "Frame", frames.index).items():
        limits = {way: row.number(size, 0.0) for way, (flag, size) in sap.LIMITS.items() if row.flag(flag)}
        if len(limits) > 1 or any(limits.values()):
            yielding.append(name)
        elif limits:
            acts[frames.index[name]] = next(iter(limits))
    hinged = [row["Frame"] for row in export.unchecked(sap.HINGES) if row.get("Frame")]
    causes = (
        (yielding, "force limits other than a single one of zero"),
        (hinged, "plastic hinges"),
        (one_way_springs, "line springs that act one way"),
    )
    faults = (
        f"the frames {some(names)} have {what}, which are not supported" for names, what in causes if names
    )
    return acts, Nonlinearity(bool(acts), next(faults, None))


def add_overwrites(
    export: Export,
    frames: Frames,
    assigned: FrameAssignments,
    pieces: list[list[Piece]],
    document: Entries,
) -> None:
    """Gives a document's members the buckling lengths and the yield stresses of the design overwrites."""
    members = document["members"]
    spans = cache(lambda: _span_lengths(export, document))
    stated: dict[str, Entries] = {}
    for row in steel_overwrites(export):
        if all(row.get(key, "0") == "0" for key in _OVERWRITES):
            continue
        at = frames.of(row)
        for key, (ratio_field, factor_fields) in sap.LENGTH_FIELDS.items():
            ratio = row.number(ratio_field, 0.0, v.not_negative)
            # Where a code has one factor for braced and one for sway frames, the larger is the safe one.
            factor = max(row.numbers(factor_fields, v.not_negative)) or 1.0
            for piece in pieces[at] if ratio or factor != 1 else ():
                unbraced = ratio * float(frames.lengths[at]) if ratio else spans()[piece.name][key]
                stated.setdefault(piece.name, {})[key] = 0.0 if 0 < ratio <= sap.HELD else factor * unbraced
        material = assigned.materials.used[assigned.makeups[at].material]
        if (strength := row.number("Fy", 0.0, v.not_negative)) and strength != material.get("fy"):
            name = f"{assigned.makeups[at].material} (Fy {strength:g})"
            assigned.materials.used[name] = material | {"fy": strength}
            for piece in pieces[at]:
                members[piece.name]["material"] = name
    for name, lengths in stated.items():
        members[name]["lengths"] = lengths


def _span_lengths(export: Export, document: Entries) -> dict[str, Entries]:
    """For each member, the lengths between the points that hold it."""
    structure = build_model(Document(document, export.source, export.locate), None).structure
    present = np.ones(len(structure.members.ids), bool)
    lengths = SpanFinder(structure).spans(present, structure.nodes.supports).system_lengths.tolist()
    return {
        name: dict(zip(LENGTHS, own, strict=True))
        for name, own in zip(structure.members.ids, lengths, strict=True)
    }


def steel_overwrites(export: Export) -> list[ExportRow]:
    """The overwrites for the file's steel code, or for the only code that has any."""
    blocks = export.blocks.get(sap.STEEL_OVERWRITES, [])
    control = export.single(sap.CONTROL, checked=False)
    code = fold(control.text("SteelCode", "?").replace("/", "")) if control else "?"
    chosen = [block for block in blocks if fold(block.title.replace("/", "")).endswith(code)] or blocks[:1]
    rows = (row for block in chosen for row in block.rows(sap.STEEL_OVERWRITES))
    return [row for row in rows if row.get("Frame") not in export.null_frames]


def suggested_variables(
    export: Export, frames: Frames, assigned: FrameAssignments, pieces: list[list[Piece]]
) -> Entries:
    """A study's variables for the frames with an auto-select list.

    As in SAP2000, those of a design group share a section, and each of the others has its own.
    """
    options: dict[int, list[str]] = {}
    titles: dict[int, str] = {}
    for at, makeup in enumerate(assigned.makeups):
        title = next(
            (x for key in ("AutoSelect", "AnalSect") if (x := makeup.row.get(key)) in assigned.lists), ""
        )
        if usable := [name for name in assigned.lists.get(title, ()) if name in assigned.sections.used]:
            options[at] = list(dict.fromkeys(usable))
            titles[at] = title
    variables: Entries = {}

    def add(name: str, sections: list[str], rows: list[int], **more: bool) -> None:
        while any(name.casefold() == taken.casefold() for taken in variables):
            name += "_"
        members = [piece.name for at in rows for piece in pieces[at]]
        variables[name] = {"section": sections, "members": members, **more}

    for row in export.unchecked(sap.GROUP_DEFINITIONS):
        if not any(row.flag(key) for key in ("SelDesSteel", "SelDesAlum", "SelDesCold")):
            continue
        name = row.text("GroupName")
        rows = [
            at
            for at in frames.groups.get(name, list(options) if name.upper() == "ALL" else ())
            if at in options
        ]
        if rows and (shared := [x for x in options[rows[0]] if all(x in options[at] for at in rows)]):
            add(name, shared, rows)
            for at in rows:
                del options[at]
    whole: dict[str, list[int]] = {}
    for at, sections in options.items():
        if len(pieces[at]) > 1:
            add(f"{titles[at]}_{frames.names[at]}", sections, [at])
        else:
            whole.setdefault(titles[at], []).append(at)
    for title, rows in whole.items():
        add(title, options[rows[0]], rows, each=True)
    return variables
