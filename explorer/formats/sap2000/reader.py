"""From an export to a native document."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from explorer.errors import InputError
from explorer.files.documents import in_bulk
from explorer.files.places import Document
from explorer.files.source import SourceFile
from explorer.files.text import decode
from explorer.files.values import Entries
from explorer.formats.refusals import some
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.areas import Areas
from explorer.formats.sap2000.assignments import FrameAssignments
from explorer.formats.sap2000.cases import Case, case_kinds, read_cases
from explorer.formats.sap2000.combinations import Combinations
from explorer.formats.sap2000.constraints import read_constraints
from explorer.formats.sap2000.design import add_overwrites, read_limits, suggested_variables
from explorer.formats.sap2000.export import Export, split_tables
from explorer.formats.sap2000.frames import Frames
from explorer.formats.sap2000.joints import ExportJoints, native_support, read_supports
from explorer.formats.sap2000.line_springs import LineSprings
from explorer.formats.sap2000.masses import Masses, read_mass_source
from explorer.formats.sap2000.materials import Materials
from explorer.formats.sap2000.members import FrameLoading, NativeMembers
from explorer.formats.sap2000.meshing import Piece, kept_apart, mesh
from explorer.formats.sap2000.native_loads import native_case
from explorer.formats.sap2000.offsets import place_pieces
from explorer.formats.sap2000.other_tables import refuse_other_tables
from explorer.formats.sap2000.panels import NativePanels
from explorer.formats.sap2000.pattern import Pattern
from explorer.formats.sap2000.patterns import Patterns
from explorer.formats.sap2000.preamble import read_preamble
from explorer.formats.sap2000.units import read_units
from workers.arrays import Flags
from workers.structure import FREEDOMS

#: A binary file shows in so many of its first bytes.
_SAMPLE_BYTES = 4096


@dataclass(frozen=True)
class Translation:
    """A native document, with the parts of the export that it was made of."""

    document: Document
    export: Export
    joints: ExportJoints
    frames: Frames
    assigned: FrameAssignments
    pieces: list[list[Piece]]
    springs: LineSprings


def translate(origin: SourceFile, source: str, *, shells_as_panels: bool = False) -> Translation:
    """Reads an export. `source` names it in messages."""
    if b"\0" in origin.content[:_SAMPLE_BYTES] and b"TABLE" not in origin.content.replace(b"\0", b"").upper():
        raise InputError(
            f"{source}: is not a text file. From a .sdb, use File > Export > SAP2000 .s2k Text File"
        )
    # An export is in its computer's code page, which in East Asia can pass for UTF-8 with a fault in it.
    text = decode(origin.content, source, code_page_expected=True)
    export = split_tables(text.content, source)
    with in_bulk(), _naming_all_refusals(export):
        pattern_faults, case_faults = refuse_other_tables(export)
        units = read_units(export)
        active = _active(export)
        joints = ExportJoints(export)
        frames = Frames(export, joints, active)
        assigned = FrameAssignments(export, frames, Materials(export, units))
        springs = LineSprings(export, joints, frames)
        pieces = mesh(export, joints, frames, springs.stiffness)
        place_pieces(export, frames, assigned, pieces)
        supports = read_supports(export, joints)
        springs.add_to(supports, pieces)
        constraints = read_constraints(export, joints, supports, active)

        loads = Patterns(export, joints, frames, pieces, supports, active, assigned.weight)
        patterns = loads.by_name
        source_of_mass = read_mass_source(export, patterns)
        areas = Areas(export, joints, assigned.materials, constraints["diaphragms"], shells_as_panels)
        areas.read_loads(loads, active)
        acts, nonlinearity = read_limits(export, frames, springs.one_way)
        panels = NativePanels(export, joints, frames, pieces, acts)
        if areas.by_name:
            panels.add(areas.by_name, patterns, source_of_mass, supports)
        for name, pattern in patterns.items():
            pattern.fault = pattern.fault or pattern_faults.get(name)
        source_of_mass.refuse_faults(export, patterns)
        cases, skipped = read_cases(export, patterns, case_faults, nonlinearity)
        kinds = case_kinds(cases, patterns)
        combinations = Combinations(export, cases, skipped)
        load_cases = combinations.load_cases()
        masses = Masses(export, frames, pieces, units, source_of_mass)
        if source_of_mass.added:
            masses.read_added(joints, assigned)
        mass_source = masses.native_source(patterns, load_cases)
        applied = [
            patterns[x] for x in dict.fromkeys(x for case in load_cases.values() for x in case.patterns)
        ]
        export.warnings += [warning for pattern in applied for warning in pattern.warnings()]

        tied = {node for table in constraints.values() for entry in table.values() for node in entry["nodes"]}
        loading = _loading(applied, masses.turning_joints() | tied, panels.carriers)
        members = NativeMembers(export, frames, assigned, pieces).entries(loading)
        _add_acts(export, acts, cases, pieces, members)
        data = {
            "units": vars(units),
            "dimension": 3,
            "freedoms": [] if active.all() else [FREEDOMS[at] for at in np.flatnonzero(active)],
            "mass_matrix": "lumped",
            "mass_source": mass_source,
            "materials": assigned.materials.used,
            "sections": assigned.sections.used,
            "nodes": joints.points,
            "members": members,
            "supports": {name: native_support(support) for name, support in supports.items()},
            "masses": masses.native(members, assigned),
            **constraints,
            "panels": panels.entries,
            "load_cases": {
                name: ({"kind": kinds[name]} if name in kinds else {})
                | native_case(
                    [(patterns[part], x) for part, x in case.patterns.items()], frames, pieces, active
                )
                for name, case in load_cases.items()
            },
            **combinations.native(load_cases),
            **read_preamble(text.content),
        }
        data = {key: value for key, value in data.items() if value}
        add_overwrites(export, frames, assigned, pieces, data)
        assigned.sections.add_spare()
        assigned.materials.add_spare()
        variables = suggested_variables(export, frames, assigned, pieces)
    export.check_decimal_marks()
    # The code page is no matter where it shows only in tables that are not read, such as the rebar sizes.
    plain = all(block.text.isascii() for blocks in export.blocks.values() for block in blocks)
    warnings = (*(() if plain else text.warnings), *export.warnings)
    document = Document(data, source, export.locate, warnings, origin, variables, kept_apart(export))
    return Translation(document, export, joints, frames, assigned, pieces, springs)


@contextmanager
def _naming_all_refusals(export: Export) -> Iterator[None]:
    """Raises one error for all that was refused in the block, and for the fault that ended it."""
    faults = []
    try:
        yield
    except InputError as error:
        if not export.refusals:
            raise
        faults.append(str(error))
    lines = [*export.refusals.lines(), *faults]
    if len(lines) > 1:
        lines = [f"{export.source}: {len(lines)} things keep this model from being read:", *lines]
    if lines:
        raise InputError("\n  ".join(lines))


def _add_acts(
    export: Export,
    acts: dict[int, str],
    cases: dict[str, Case],
    pieces: list[list[Piece]],
    members: Entries,
) -> None:
    """Makes the frames with limits act one way, if any case heeds that."""
    limited = [
        row["Frame"]
        for row in export.unchecked(sap.FORCE_LIMITS)
        if row.flag("TensLimit") or row.flag("CompLimit")
    ]
    linear = [name for name, case in cases.items() if not case.one_way]
    if len(linear) < len(cases):
        for at, way in acts.items():
            for piece in pieces[at]:
                members[piece.name]["acts"] = way
    if limited and linear:
        export.warn(
            "assumed",
            f"the frames {some(limited)} take both tension and compression in the cases {some(linear)} and "
            "their combinations, since their limits act only in nonlinear cases",
        )


def _loading(applied: list[Pattern], turning: set[str], carriers: set[int]) -> FrameLoading:
    spans = [load for pattern in applied for load in pattern.spans if any(load.direction)]
    turned = {load.frame for load in spans if any(load.direction[3:])}
    turned |= {at for pattern in applied for at, heat in pattern.heat.items() if heat[1:].any()}
    on_joints = (
        item for pattern in applied for item in (*pattern.nodal.items(), *pattern.settlements.items())
    )
    turning |= {joint for joint, components in on_joints if components[3:].any()}
    return FrameLoading({load.frame for load in spans} | carriers, turned, turning)


def _active(export: Export) -> Flags:
    row = export.single(sap.ACTIVE)
    active = np.array([row is None or row.flag(name.upper(), True) for name in FREEDOMS])
    if row and not active.any():
        raise row.error("no freedom is active")
    return active
