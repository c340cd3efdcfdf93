"""Which load cases can be solved, and how each is analysed."""

from dataclasses import dataclass, field

from explorer.formats.refusals import some
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.export import Export, ExportRow
from explorer.formats.sap2000.pattern import Pattern

Factors = dict[str, float]

_STATIC = ("linstatic", "linearstatic")
_NONLINEAR = ("nonstatic", "nonlinearstatic", "nonlinstatic")
_BUCKLING = ("linbuckling", "buckling")
_MODAL = ("linmodal", "modal")
_OTHER_KINDS = {
    "linrespspec": "response spectrum",
    "linmodhist": "time history",
    "lindirhist": "time history",
    "nonmodhist": "nonlinear time history",
    "nondirhist": "nonlinear time history",
    "linmoving": "moving load",
    "linsteady": "steady state",
}


@dataclass(frozen=True)
class Nonlinearity:
    """What acts only in a file's nonlinear cases."""

    has_limits: bool  #: some frames take only tension, or only compression
    fault: str | None  #: what there is besides, which Loadpath cannot follow


@dataclass
class Case:
    """A static or a buckling case."""

    row: ExportRow
    patterns: Factors = field(default_factory=dict)
    one_way: bool = False  #: the frames' limits act
    second_order: bool = False
    buckling: bool = False

    @property
    def is_linear(self) -> bool:
        return not (self.one_way or self.second_order)


def read_cases(
    export: Export, patterns: dict[str, Pattern], faults: dict[str, str], nonlinearity: Nonlinearity
) -> tuple[dict[str, Case], set[str]]:
    """The cases that can be solved, and the names of those that are skipped.

    `faults` are the reasons against some cases that are known already.
    """
    cases = _with_loads(export, patterns, faults := dict(faults))
    application = export.by_name(sap.NONLINEAR_LOADING, "Case", checked=False)
    parameters = export.by_name(sap.NONLINEAR_PARAMETERS, "Case", checked=False)
    for name, case in cases.items():
        export.places["load_cases", name] = export.places["combinations", name] = case.row
        fault = _fault_of_kind(case)
        if not fault and case.row.word("Type", "LinStatic") in _NONLINEAR:
            fault = _make_nonlinear(case, application.get(name), parameters.get(name), nonlinearity)
        if fault:
            faults[name] = fault
        for part in case.patterns:
            if patterns[part].fault:
                faults.setdefault(name, f"in its load pattern {part!r}, {patterns[part].fault}")
    own_faults = dict(faults)
    own_loads = {name: dict(case.patterns) for name, case in cases.items()}
    for name, case in cases.items():
        if name not in faults and (fault := _continue(case, cases, own_loads, own_faults)):
            faults[name] = fault
        if name in faults:
            export.warn("skipped_case", f"load case {name!r} is skipped: {faults[name]}", case.row)
    applied = {part for parts in own_loads.values() for part in parts}
    # Every file has a pattern of self-weight, also one that is only for vibration.
    idle = [name for name, one in patterns.items() if one.has_loads() or (applied and one.gravity.any())]
    if idle := [name for name in idle if name not in applied]:
        export.warn("unused_case", f"no static load case applies the load patterns {some(idle, 50)}")
    return {name: case for name, case in cases.items() if name not in faults}, faults.keys() & cases.keys()


def own_cases(cases: dict[str, Case]) -> dict[str, str]:
    """For each pattern that has one, the case that applies it alone: a linear static one if there is any."""
    own: dict[str, str] = {}
    for name, case in sorted(cases.items(), key=lambda item: (item[1].buckling, not item[1].is_linear)):
        if list(case.patterns.values()) == [1]:
            own.setdefault(next(iter(case.patterns)), name)
    return own


def case_kinds(cases: dict[str, Case], patterns: dict[str, Pattern]) -> dict[str, str]:
    """The native kinds of the cases, by their patterns' design types.

    Rules for combinations add up all the cases of a kind, so a pattern gives its kind to one case only.
    """
    kinds = {}
    counted: set[str] = set()
    for name in dict.fromkeys([*own_cases(cases).values(), *cases]):
        parts = cases[name].patterns
        found = {sap.CASE_KINDS.get(patterns[part].row.word("DesignType", "Other")) for part in parts}
        kind = found.pop() if len(found) == 1 else None
        if kind and not cases[name].buckling and counted.isdisjoint(parts) and set(parts.values()) == {1}:
            kinds[name] = kind
            counted.update(parts)
    return kinds


def _with_loads(export: Export, patterns: dict[str, Pattern], faults: dict[str, str]) -> dict[str, Case]:
    """Every case with its own loads. The reasons against those go into `faults`."""
    rows = export.by_name(sap.CASES, "Case", checked=False)
    loads = [(kind, row) for kind in (sap.CASE_LOADS, sap.BUCKLING_LOADS) for row in export.unchecked(kind)]
    if not loads:  # A file written by a script may leave it to SAP2000 to give each pattern its own case.
        rows = rows or {name: pattern.row for name, pattern in patterns.items()}
        return {name: Case(row, {name: 1.0} if name in patterns else {}) for name, row in rows.items()}
    cases = {name: Case(row) for name, row in rows.items()}
    for kind, row in loads:
        name = row.name("Case", "load case", rows)
        if row.word("LoadType", "Load pattern") not in ("loadpattern", "loadcase", "load"):
            faults.setdefault(name, f"loads of the type {row['LoadType']!r} are not supported")
        elif row.strange:
            faults.setdefault(name, row.strangeness(kind))
        else:
            part = row.name("LoadName", "load pattern", patterns)
            parts = cases[name].patterns
            parts[part] = parts.get(part, 0.0) + row.number("LoadSF", 1.0)
    return cases


def _fault_of_kind(case: Case) -> str | None:
    row = case.row
    kind = row.word("Type", "LinStatic")
    case.buckling = kind in _BUCKLING
    if kind in _MODAL:
        stiffness = f", and without the stiffness from {_start(case)!r}" if _start(case) else ""
        return f"it is modal; frequencies come from --modes, with the default mass source{stiffness}"
    if kind not in (*_STATIC, *_NONLINEAR, *_BUCKLING):
        return f"{_OTHER_KINDS.get(kind, 'such')} cases ({row['Type']}) are not supported"
    return row.strangeness(sap.CASES) if row.strange else None


def _make_nonlinear(
    case: Case, application: ExportRow | None, parameters: ExportRow | None, nonlinearity: Nonlinearity
) -> str | None:
    """Sets how a nonlinear static case is analysed, or gives the reason against it."""
    if application and application.word("LoadApp", "Full Load") != "fullload":
        return f"nonlinear static cases under {application['LoadApp']!r} are not supported, only Full Load"
    geometry = parameters.word("GeoNonLin", "None") if parameters else "none"
    if geometry not in ("none", "pdelta"):
        return "nonlinear static cases with large displacements are not supported, only P-Delta"
    if parameters and parameters.flag("TimeDepMat"):
        return "nonlinear static cases with creep and shrinkage are not supported"
    case.second_order = geometry == "pdelta"
    case.one_way = nonlinearity.has_limits and (not parameters or parameters.flag("FrameTC", True))
    return nonlinearity.fault and f"it is nonlinear static, and {nonlinearity.fault}"


def _start(case: Case) -> str | None:
    """The case at whose end this one starts."""
    start = case.row.text("InitialCond", "Zero")
    return None if start.lower() == "zero" else start


def _continue(
    case: Case, cases: dict[str, Case], loads: dict[str, Factors], faults: dict[str, str]
) -> str | None:
    """Adds the loads of the cases that this one continues, or gives the reason against it.

    An elastic structure ends in the same state in whatever order it is loaded. A linear case takes only
    the stiffness from the case before it, which is the elastic one only if that case is linear in effect.
    """
    is_nonlinear = case.row.word("Type", "LinStatic") in _NONLINEAR
    seen = set()
    start = _start(case)
    while start:
        before = cases.get(start)
        is_sound = before is not None and start not in faults and start not in seen
        if not is_nonlinear and not (before and is_sound and before.is_linear):
            return (
                f"it uses the stiffness at the end of the nonlinear case {start!r}; "
                "make it, or its combinations, nonlinear cases with all their loads"
            )
        if before is None or not is_sound:
            return f"it continues from {start!r}, which is skipped"
        if is_nonlinear and (before.second_order, before.one_way) != (case.second_order, case.one_way):
            return f"it continues from {start!r}, which has another kind of nonlinearity"
        for part, factor in loads[start].items() if is_nonlinear else ():
            case.patterns[part] = case.patterns.get(part, 0.0) + factor
        seen.add(start)
        start = _start(before)
    return None
