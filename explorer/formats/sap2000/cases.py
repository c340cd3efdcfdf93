"""Which load cases and combinations can be solved, and the mass source."""

from dataclasses import dataclass, field

from explorer.files.places import unknown
from explorer.files.values import Entries
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.export import Export, ExportRow, some
from explorer.formats.sap2000.patterns import Pattern
from workers.warning import CodedWarning

Factors = dict[str, float]

_KINDS = {
    "nonstatic": "nonlinear static",
    "linrespspec": "response spectrum",
    "linmodhist": "time history",
    "lindirhist": "time history",
    "nonmodhist": "nonlinear time history",
    "nondirhist": "nonlinear time history",
    "linbuckling": "buckling",
    "linmoving": "moving load",
    "linsteady": "steady state",
}


def read_cases(
    export: Export, patterns: dict[str, Pattern], faults: dict[str, str]
) -> tuple[dict[str, Factors], set[str]]:
    """The patterns of each linear static case, and the names of the cases that are skipped.

    `faults` are the reasons against some cases that are known already.
    """
    rows = export.by_name(sap.CASES, "Case", checked=False)
    loads = list(export.unchecked(sap.CASE_LOADS))
    cases: dict[str, Factors] = {name: {} for name in rows}
    faults = faults | {name: fault for name, row in rows.items() if (fault := _fault(row))}
    if not loads:  # A file written by a script may leave it to SAP2000 to give each pattern its own case.
        rows = rows or {name: pattern.row for name, pattern in patterns.items()}
        cases = {name: {name: 1.0} if name in patterns else {} for name in rows}
    for row in loads:
        name = row.name("Case", "load case", rows)
        if row.word("LoadType", "Load pattern") not in ("loadpattern", "loadcase", "load"):
            faults.setdefault(name, f"loads of the type {row['LoadType']!r} are not supported")
        elif row.strange:
            faults.setdefault(name, row.strangeness(sap.CASE_LOADS))
        else:
            part = row.name("LoadName", "load pattern", patterns)
            cases[name][part] = cases[name].get(part, 0.0) + row.number("LoadSF", 1.0)
    for name, parts in cases.items():
        export.places["load_cases", name] = rows[name]
        for part in parts:
            if patterns[part].fault:
                faults.setdefault(name, f"in its load pattern {part!r}, {patterns[part].fault}")
        if name in faults:
            said = rows[name].message(f"load case {name!r} is skipped: {faults[name]}")
            export.warnings.append(CodedWarning("skipped_case", said))
    if idle := [name for name in patterns if all(name not in parts for parts in cases.values())]:
        said = f"{export.source}: no static load case applies the load patterns {some(idle, 50)}"
        export.warnings.append(CodedWarning("unused_case", said))
    return {name: parts for name, parts in cases.items() if name not in faults}, faults.keys() & cases.keys()


def _fault(row: ExportRow) -> str | None:
    kind = row.word("Type", "LinStatic")
    start = row.text("InitialCond", "Zero")
    if kind not in ("linstatic", "linearstatic", "linmodal", "modal"):
        return f"{_KINDS.get(kind, 'such')} cases ({row['Type']}) are not supported"
    if start.lower() != "zero":
        return f"it uses the stiffness at the end of the nonlinear case {start!r}"
    if "modal" in kind:
        return "it is modal; frequencies come from --modes, with the default mass source"
    return row.strangeness(sap.CASES) if row.strange else None


def read_combinations(export: Export, cases: dict[str, Factors], skipped: set[str]) -> dict[str, Factors]:
    combinations: dict[str, Factors] = {}
    first: dict[str, ExportRow] = {}
    faults: dict[str, str] = {}
    rows = list(export.unchecked(sap.COMBINATIONS))
    known = {*cases, *skipped, *(row.text("ComboName") for row in rows)}
    users: dict[str, list[str]] = {}
    for row in rows:
        name = row["ComboName"]
        export.places["combinations", name] = first.setdefault(name, row)
        parts = combinations.setdefault(name, {})
        if row.word("ComboType", "Linear Add") not in ("linearadd", "add", "linear"):
            faults.setdefault(name, f"the type {row['ComboType']!r} is not supported, only Linear Add")
        if row.strange:
            faults.setdefault(name, row.strangeness(sap.COMBINATIONS))
        elif row.get("CaseName"):
            part = row.name("CaseName", "load case", known)
            parts[part] = parts.get(part, 0.0) + row.number("ScaleFactor", 1.0)
            users.setdefault(part, []).append(name)
    faults = {name: "it is empty" for name, parts in combinations.items() if not parts} | faults
    lost = [*sorted(skipped), *faults]
    for part in lost:  # It grows as the loss spreads to the combinations of combinations.
        for name in users.get(part, ()):
            if name not in faults:
                faults[name] = f"it uses {part!r}, which is skipped"
                lost.append(name)
    for name in filter(faults.__contains__, combinations):
        said = first[name].message(f"combination {name!r} is skipped: {faults[name]}")
        export.warnings.append(CodedWarning("skipped_case", said))
    return {name: parts for name, parts in combinations.items() if name not in faults}


@dataclass
class MassSource:
    """What SAP2000 counts as mass."""

    members: bool = True
    added: bool = True  #: the masses assigned to joints and frames
    patterns: Factors = field(default_factory=dict)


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
        export.warnings.append(head.message(f"the mass source {name!r} is used, and not {some(sources)}"))
    if "MassFrom" in head:
        choices = {"elements": (True, False), "loads": (False, True), "all": (True, True)}
        word = head.word("MassFrom").replace("elementsandloads", "all")
        if word not in choices:
            raise head.error(
                unknown("mass source", head["MassFrom"], ("Elements", "Loads", "All")), "MassFrom"
            )
        own, from_loads = choices[word]
        source = MassSource(own, own)
    else:
        source = MassSource(head.flag("Elements"), head.flag("Masses"))
        from_loads = head.flag("Loads")
    for row in rows if from_loads else ():
        if row.get("LoadPat") and (factor := row.number("Multiplier", 1.0)):
            part = row.name("LoadPat", "load pattern", patterns)
            if patterns[part].fault:
                raise row.error(f"the mass comes from load pattern {part!r}, where {patterns[part].fault}")
            source.patterns[part] = source.patterns.get(part, 0.0) + factor
    return source


def native_mass_source(export: Export, source: MassSource, cases: dict[str, Factors]) -> Entries:
    """The native mass source.

    It names load cases, so a pattern that has no case to itself gets one, in `cases`.
    """
    entries: Entries = {} if source.members else {"members": False}
    for pattern, factor in source.patterns.items():
        name = next((name for name, parts in cases.items() if parts == {pattern: 1.0}), None)
        if name is None:
            name = f"{pattern} (mass)"
            while name in cases:
                name += "*"
            cases[name] = {pattern: 1.0}
            export.warnings.append(f"{export.source}: the load case {name!r} is added for the mass source")
        entries.setdefault("load_cases", {})[name] = factor
    return entries
