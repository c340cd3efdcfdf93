"""Mass: the mass source, the masses added to joints and frames, and those of them that are negative."""

from dataclasses import dataclass, field, replace

import numpy as np

from explorer.files.places import unknown
from explorer.files.values import Entries
from explorer.formats.refusals import some
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.assignments import FrameAssignments
from explorer.formats.sap2000.axes import GLOBAL
from explorer.formats.sap2000.cases import Case, Factors, own_cases
from explorer.formats.sap2000.export import Export, ExportRow
from explorer.formats.sap2000.frames import Frames
from explorer.formats.sap2000.joints import ExportJoints, in_axes
from explorer.formats.sap2000.meshing import Piece
from explorer.formats.sap2000.pattern import Pattern
from explorer.model.space import ROUND_OFF
from explorer.model.units import Units
from workers.arrays import Floats
from workers.structure import FREEDOMS, Property

_TRANSLATIONS = np.array([1.0, 1, 1, 0, 0, 0])


@dataclass
class MassSource:
    """What SAP2000 counts as mass."""

    members: bool = True
    added: bool = True  #: the masses assigned to joints, frames and areas
    patterns: Factors = field(default_factory=dict)

    def refuse_faults(self, export: Export, patterns: dict[str, Pattern]) -> None:
        for name in self.patterns:
            if fault := patterns[name].fault:
                cause = f"the mass comes from load pattern {{}}, where {fault}"
                export.refuse(export.places["mass_source",], cause, name)


def read_mass_source(export: Export, patterns: dict[str, Pattern]) -> MassSource:
    sources: dict[str, list[ExportRow]] = {}
    for row in export.rows(sap.MASS_SOURCE):
        sources.setdefault(row.text("MassSource", ""), []).append(row)
    if not sources:
        return MassSource()
    name = next((name for name, rows in sources.items() if rows[0].flag("IsDefault")), next(iter(sources)))
    rows = sources.pop(name)
    export.places["mass_source",] = head = rows[0]
    if sources:
        export.warn("left_out", f"the mass source {name!r} is used, and not {some(sources)}", head)
    if "MassFrom" in head:
        choices = {"elements": (True, False), "loads": (False, True), "all": (True, True)}
        word = head.word("MassFrom").replace("elementsandloads", "all")
        if word not in choices:
            cause = unknown("mass source", head["MassFrom"], ("Elements", "Loads", "All"))
            raise head.error(cause, "MassFrom")
        own, from_loads = choices[word]
        source = MassSource(own, own)
    else:
        source = MassSource(head.flag("Elements"), head.flag("Masses"))
        from_loads = head.flag("Loads")
    for row in rows if from_loads else ():
        if row.get("LoadPat") and (factor := row.number("Multiplier", 1.0)):
            part = row.name("LoadPat", "load pattern", patterns)
            source.patterns[part] = source.patterns.get(part, 0.0) + factor
    return source


class Masses:
    """The masses of an export besides those of its members' material, in the native unit.

    SAP2000 lumps all mass at the joints, and sets a joint's total to zero if it is negative. A native mass
    cannot be negative, so such a one is set against the others at its joint here.
    """

    def __init__(
        self, export: Export, frames: Frames, pieces: list[list[Piece]], units: Units, source: MassSource
    ) -> None:
        self._export = export
        self._frames = frames
        self._pieces = pieces
        self._units = units
        self._source = source
        self._joints: dict[str, Floats] = {}  #: (6,) each
        self._lines: dict[int, float] = {}

    def read_added(self, joints: ExportJoints, assigned: FrameAssignments) -> None:
        export = self._export
        units = self._units
        for kind, fields, scale in (
            (sap.MASSES, sap.INERTIAS, 1 / units.mass_scale),
            (
                sap.WEIGHTS,
                ("Weight1", "Weight2", "Weight3", "WMI1", "WMI2", "WMI3"),
                1 / units.weight_of_mass,
            ),
            (sap.VOLUMES, ("Vol1", "Vol2", "Vol3", "VMI1", "VMI2", "VMI3"), None),
        ):
            for row in export.rows(kind):
                name, axes = joints.acted_on(row)
                masses = in_axes(np.array(row.numbers(fields)), axes, GLOBAL)
                if masses is None:
                    export.refuse(
                        row, "the mass of joint {} differs along skew axes, which is not supported", name
                    )
                    continue
                factor = scale or assigned.materials.used[assigned.materials.use(row, "Material")]["density"]
                self._add(name, factor * masses)
        for name, row in export.by_name(sap.LINE_MASSES, "Frame", self._frames.index).items():
            self._lines[self._frames.index[name]] = row.number("MassPerLen") / units.mass_scale

    def native_source(self, patterns: dict[str, Pattern], cases: dict[str, Case]) -> Entries:
        """The native mass source. It names load cases, so it may add one to `cases`, and a pattern."""
        entries: Entries = {} if self._source.members else {"members": False}
        chosen = self._source.patterns
        if any(factor < 0 or patterns[name].lifts() for name, factor in chosen.items()):
            chosen = self._lump_loads(patterns)
        own = own_cases(cases)
        for pattern, factor in chosen.items():
            name = own.get(pattern)
            if name is None:
                name = f"{pattern} (mass)"
                while name in cases or name in self._export.combination_names():
                    name += "*"
                cases[name] = Case(patterns[pattern].row, {pattern: 1.0})
                self._export.warn("assumed", f"the load case {name!r} is added for the mass source")
            entries.setdefault("load_cases", {})[name] = factor
        return entries

    def native(self, members: Entries, assigned: FrameAssignments) -> Entries:
        """The native masses of the joints. Those of the frames go into `members`."""
        for at, mass in self._lines.items():
            for piece in self._pieces[at]:
                if mass > 0:
                    members[piece.name]["line_mass"] = mass / piece.flexible_share
                else:
                    self._lump(at, piece.start, piece.end, mass, mass)
        if lacking := {name for name, total in self._joints.items() if (total[:3] < 0).any()}:
            self._borrow_from_members(lacking, members, assigned)
        least = -ROUND_OFF * max((np.abs(total).max() for total in self._joints.values()), default=0.0)
        if negative := [name for name, total in self._joints.items() if total.min() < least]:
            cause = f"the mass of the joints {some(negative)} is negative, and is set to 0, as in SAP2000"
            self._export.warn("assumed", cause)
        entries: Entries = {}
        for name, total in self._joints.items():
            if by_freedom := {key: x for key, x in zip(FREEDOMS, total.tolist(), strict=True) if x > -least}:
                is_uniform = by_freedom == dict.fromkeys(FREEDOMS[:3], total[0])
                entries[name] = by_freedom["ux"] if is_uniform else by_freedom
        return entries

    def turning_joints(self) -> set[str]:
        return {name for name, total in self._joints.items() if (total[3:] > 0).any()}

    def _add(self, joint: str, masses: Floats) -> None:
        self._joints[joint] = self._joints.get(joint, 0.0) + masses

    def _lump(self, at: int, start: float, end: float, first: float, last: float) -> None:
        """Puts a mass on a frame, per length unless it starts where it ends, on the joints beside it."""
        for piece in self._pieces[at]:
            a, b = max(start, piece.start), min(end, piece.end)
            if a > b or (a == b and start != end):
                continue
            # Simpson's rule is exact for a linear mass times a linear share.
            places = np.array([a, (a + b) / 2, b])
            sizes = np.interp(places, (start, end), (first, last)) * np.array([1, 4, 1]) / 6
            sizes *= (b - a) * self._frames.lengths[at] if start != end else 1
            at_end = sizes @ (places - piece.start) / (piece.end - piece.start)
            self._add(piece.nodes[0], (sizes.sum() - at_end) * _TRANSLATIONS)
            self._add(piece.nodes[1], at_end * _TRANSLATIONS)
            if start == end:
                return

    def _lump_loads(self, patterns: dict[str, Pattern]) -> Factors:
        """Turns the source's loads on joints and frames into masses, and gives a pattern of the others."""
        rest = Pattern(patterns[next(iter(self._source.patterns))].row, np.zeros(3))
        for name, factor in self._source.patterns.items():
            pattern = patterns[name]
            per_force = -factor / self._units.weight_of_mass
            for joint, load in pattern.nodal.items():
                self._add(joint, per_force * load[2] * _TRANSLATIONS)
            for span in pattern.spans:
                scale = per_force * span.direction[2]
                self._lump(span.frame, span.start, span.end, scale * span.first, scale * span.last)
            rest.gravity[2] += factor * pattern.gravity[2]
            for panel, pressure in pattern.pressure.items():
                rest.pressure[panel] = rest.pressure.get(panel, 0.0) + factor * pressure * GLOBAL[2]
        if lifted := [panel for panel, pressure in rest.pressure.items() if pressure[2] > 0]:
            self._export.warn("left_out", f"the upward loads on the areas {some(lifted)} take away no mass")
        rest = replace(rest, pressure={key: x for key, x in rest.pressure.items() if x[2] < 0})
        if not rest.gravity.any() and not rest.pressure:
            return {}
        name = "weight"
        while name in patterns:
            name += "*"
        patterns[name] = rest
        return {name: 1.0}

    def _borrow_from_members(self, lacking: set[str], members: Entries, assigned: FrameAssignments) -> None:
        """Moves as much of the adjoining members' mass to their joints as cancels a negative mass there."""
        halves: dict[str, float] = {}
        available: dict[str, float] = {}
        for at, pieces in enumerate(self._pieces):
            for piece in pieces:
                entry = members[piece.name]
                # The mass of any other member does not lie half at either end.
                if lacking.isdisjoint(piece.nodes) or entry.keys() & {"divisions", "taper"}:
                    continue
                area = assigned.sections.properties(entry["section"])[Property.A]
                own = (
                    assigned.materials.used[entry["material"]]["density"] * area * assigned.factor(at, "mass")
                )
                per_length = own * self._source.members + entry.get("line_mass", 0.0) * piece.flexible_share
                halves[piece.name] = per_length * (piece.end - piece.start) * self._frames.lengths[at] / 2
                for joint in piece.nodes:
                    available[joint] = available.get(joint, 0.0) + halves[piece.name]
        shares = {x: min(-self._joints[x][:3].min() / available[x], 1.0) for x in lacking if available.get(x)}
        for name, half in halves.items():
            entry = members[name]
            share = float(max(shares.get(joint, 0.0) for joint in entry["nodes"]))
            modifiers = entry.setdefault("modifiers", {})
            modifiers["mass"] = modifiers.get("mass", 1.0) * (1 - share)
            if "line_mass" in entry:
                entry["line_mass"] *= 1 - share
            for joint in entry["nodes"]:
                self._add(joint, share * half * _TRANSLATIONS)
