"""From an export to a native document."""

from pathlib import Path

import numpy as np

from explorer.errors import InputError
from explorer.files.documents import in_bulk
from explorer.files.places import Document, fold, nearest
from explorer.files.text import read_text
from explorer.files.values import Entries
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.cases import native_mass_source, read_cases, read_combinations, read_mass_source
from explorer.formats.sap2000.export import Export, split_tables
from explorer.formats.sap2000.frames import Frames
from explorer.formats.sap2000.joints import (
    ExportJoints,
    native_support,
    read_diaphragms,
    read_masses,
    read_supports,
)
from explorer.formats.sap2000.members import FrameAssignments, FrameLoading
from explorer.formats.sap2000.meshing import kept_apart, mesh
from explorer.formats.sap2000.native_loads import native_case
from explorer.formats.sap2000.patterns import Pattern, Patterns
from explorer.formats.sap2000.preamble import read_warnings
from explorer.formats.sap2000.properties import Materials, read_units
from workers.arrays import Flags
from workers.structure import FREEDOMS


def read_s2k(path: Path) -> Document:
    # An export is in its computer's code page, which in East Asia can pass for UTF-8 with a fault in it.
    text = read_text(path, code_page_expected=True)
    with in_bulk():
        export = split_tables(text.content, str(path))
        data = _translate(export) | {"warnings": read_warnings(text.content)}
    export.check_decimal_marks()
    # The code page is no matter where it shows only in tables that are not read, such as the rebar sizes.
    plain = all(block.text.isascii() for blocks in export.blocks.values() for block in blocks)
    warnings = (*(() if plain else text.warnings), *export.warnings)
    return Document(data, str(path), export.locate, warnings, apart=kept_apart(export))


def _translate(export: Export) -> Entries:
    pattern_faults, case_faults = _refuse_unknown_tables(export)
    units = read_units(export)
    active = _active(export)
    joints = ExportJoints(export)
    materials = Materials(export, units)
    frames = Frames(export, joints, active)
    members = FrameAssignments(export, frames, materials)
    pieces = mesh(export, joints, frames)
    supports = read_supports(export, joints)

    patterns = Patterns(export, joints, frames, pieces, supports, active, members.weight_per_length).by_name
    for name, pattern in patterns.items():
        pattern.fault = pattern.fault or pattern_faults.get(name)
    cases, skipped = read_cases(export, patterns, case_faults)
    combinations = read_combinations(export, cases, skipped)
    source = read_mass_source(export, patterns)
    mass_source = native_mass_source(export, source, cases)
    applied = [patterns[name] for name in dict.fromkeys(name for parts in cases.values() for name in parts)]
    export.warnings += [warning for pattern in applied for warning in pattern.warnings()]
    masses = read_masses(export, joints, materials, units) if source.added else {}
    diaphragms = read_diaphragms(export, joints, supports, active)

    mass_unit = units.mass_scale if source.added else None
    document = {
        "units": vars(units),
        "dimension": 3,
        "freedoms": [] if active.all() else [name for name, on in zip(FREEDOMS, active, strict=True) if on],
        "mass_matrix": "lumped",
        "mass_source": mass_source,
        "materials": materials.used,
        "sections": members.sections,
        "nodes": joints.points,
        "members": members.native(pieces, _loading(applied, masses, diaphragms), mass_unit),
        "supports": {name: native_support(support) for name, support in supports.items()},
        "masses": masses,
        "diaphragms": diaphragms,
        "load_cases": {
            name: native_case([(patterns[part], x) for part, x in parts.items()], pieces, frames.lengths)
            for name, parts in cases.items()
        },
        "combinations": combinations,
    }
    return {key: value for key, value in document.items() if value}


def _loading(applied: list[Pattern], masses: Entries, diaphragms: Entries) -> FrameLoading:
    spans = [load for pattern in applied for load in pattern.spans if any(load.direction)]
    turned = {load.frame for load in spans if any(load.direction[3:])}
    turned |= {at for pattern in applied for at, heat in pattern.heat.items() if heat[1:].any()}
    on_joints = (
        item for pattern in applied for item in (*pattern.nodal.items(), *pattern.settlements.items())
    )
    turning = {joint for joint, components in on_joints if components[3:].any()}
    turning |= {
        joint for joint, mass in masses.items() if isinstance(mass, dict) and mass.keys() & FREEDOMS[3:]
    }
    turning.update(*(diaphragm["nodes"] for diaphragm in diaphragms.values()))
    return FrameLoading({load.frame for load in spans}, turned, turning)


def _refuse_unknown_tables(export: Export) -> tuple[dict[str, str], dict[str, str]]:
    """Refuses the tables that are not known, but for those that concern only some load patterns or cases.

    Gives the reasons against those patterns, and against those cases.
    """
    patterns: dict[str, str] = {}
    cases: dict[str, str] = {}
    refused = []
    meanings = {sap.table_key(title): meaning for title, meaning in sap.MEANINGS.items()}
    for block in export.others:
        key = sap.table_key(block.title)
        where = f'line {block.line}, table "{block.title}"'
        of_cases = key.startswith("case")
        wanted = ("case",) if of_cases else ("loadpat", "loadcase")
        of_loads = of_cases or "load" in key or key.startswith("auto")
        for row in block.rows():
            if "OutputCase" in row:  # Results may be exported with the model.
                break
            name = next((value for field, value in row.items() if fold(field) in wanted), None)
            if name is None or not of_loads:
                match = (
                    None if key in meanings else nearest(block.title, (x.title for x in sap.KINDS.values()))
                )
                what = f"{meanings[key]} are" if key in meanings else "may change the results, and is"
                refused.append(
                    f"{where}: {what} not supported" + (f'; the nearest is "{match}"' if match else "")
                )
                break
            (cases if of_cases else patterns).setdefault(name, f"{where} is not supported")
    if refused:
        # What a thing is says more than the tables of its details, so it comes first.
        refused.sort(key=lambda cause: "CONNECTIVITY" not in cause.upper())
        raise InputError("\n".join(f"{export.source}, {cause}" for cause in refused[:12]))
    options = export.single(sap.OPTIONS, checked=False)
    if options and options.word("GeomMod", "None") not in ("none", "no"):
        raise options.error("a modified undeformed geometry is not supported", "GeomMod")
    return patterns, cases


def _active(export: Export) -> Flags:
    row = export.single(sap.ACTIVE)
    active = np.array([row is None or row.flag(name.upper(), True) for name in FREEDOMS])
    if row and not active.any():
        raise row.error("no freedom is active")
    return active
