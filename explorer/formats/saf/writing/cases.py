"""The rows of load groups, load cases and combinations."""

from explorer.files.values import Entries
from explorer.formats.saf import layout as saf
from explorer.formats.saf.cases import LOAD_TYPES, STANDARDS
from explorer.formats.saf.writing.draft import SafDraft
from explorer.formats.saf.writing.loads import case_names, is_plain_gravity
from explorer.model.limit_states import serviceability_cases

_LOAD_TYPES = {found: name for name, found in LOAD_TYPES.items()} | {("imposed", "H"): "Roofs"}
_GROUP_TYPES = {"permanent": "Permanent", "seismic": "Seismic", "accidental": "Accidental"}
#: The native kinds whose cases act together unless they are told not to.
_COMPATIBLE = ("permanent", "imposed", "roof")


def add_cases(draft: SafDraft) -> None:
    document = draft.model.document
    groups: dict[tuple[str | None, ...], str] = {}
    for name, gravity in zip(case_names(draft), draft.model.structure.loads.gravity, strict=True):
        case = document["load_cases"][name]
        has_weight = is_plain_gravity(draft, gravity)
        kind = case.get("kind", "permanent" if gravity.any() else "imposed")
        group_type = _GROUP_TYPES.get(kind, "Variable")
        load_type = _LOAD_TYPES.get((kind, case.get("category", "") if kind == "imposed" else ""))
        relation = "Exclusive" if "exclusive" in case or kind not in _COMPATIBLE else "Standard"
        key = group_type, relation, load_type, case.get("exclusive")
        if key not in groups:
            groups[key] = draft.numbered(saf.GROUPS, "LG")
            cells = {"Load group type": group_type, "Relation": relation, "Load type": load_type}
            draft.add(saf.GROUPS, groups[key], cells)
        action = "Variable" if kind == "seismic" else group_type
        own_type = "Others" if action == "Permanent" else "Seismic" if kind == "seismic" else "Static"
        cells = {"Action type": action, "Load group": groups[key]}
        cells["Load type"] = "Self weight" if has_weight else own_type
        draft.add(saf.CASES, name, cells | {"Duration": "Short" if action == "Variable" else None})
    _add_combinations(draft)


def _add_combinations(draft: SafDraft) -> None:
    document = draft.model.document
    loads = draft.model.structure.loads
    cases = case_names(draft)
    by_rule: set[int] = set()
    for name, given in document.get("combination_rules", {}).items():
        rule = given if isinstance(given, dict) else {"rule": given}
        chosen = rule.get("cases", cases)
        standard = _standard(rule, [document["load_cases"][case] for case in chosen])
        rows = list(loads.envelopes[name])
        if standard and not loads.second_order[rows].any() and not draft.model.structure.members.acts.any():
            by_rule.update(rows)
            cells = {"Category": "According national standard", "National standard": standard}
            draft.add(saf.COMBINATIONS, name, cells | _factor_cells(dict.fromkeys(chosen, 1.0)))
    in_service = {
        row
        for name in serviceability_cases(draft.model)
        for row in loads.envelopes.get(name) or [loads.names.index(name)]
    }
    has_one_way = draft.model.structure.members.acts.any()
    for row, name in enumerate(loads.names):
        if row >= len(cases) and row not in by_rule:
            is_nonlinear = loads.second_order[row] or (has_one_way and not loads.both_ways[row])
            usual = "ULS (Ultimate Limit State)" if in_service else "Not defined"
            cells = {"Category": "SLS (Serviceability Limit State)" if row in in_service else usual}
            cells["Type"] = "Nonlinear" if is_nonlinear else "Linear"
            factors = {case: x for case, x in zip(cases, loads.factors[row].tolist(), strict=True) if x}
            draft.add(saf.COMBINATIONS, name, cells | _factor_cells(factors))
    draft.omit(
        "the envelopes {} are left out", (x for x in document.get("envelopes", ()) if x not in ("ULS", "SLS"))
    )
    wording = "SAF cannot say that the cases {} are of second order; set that in the program that reads it"
    draft.omit(
        wording, (name for name, is_second in zip(loads.names, loads.second_order, strict=True) if is_second)
    )


def _standard(rule: Entries, cases: list[Entries]) -> str | None:
    """The national standard that makes the same combinations as a rule, if the load groups can say all."""
    if any(case.keys() & {"psi", "together"} or case.get("category") == "H" for case in cases):
        return None
    rivals = {
        (case["exclusive"], case["kind"], case.get("category")) for case in cases if "exclusive" in case
    }
    if len(rivals) > len({name for name, *_ in rivals}):
        return None
    is_seismic = any(case["kind"] == "seismic" for case in cases)
    own = {key: value for key, value in rule.items() if key != "cases"}
    found = [name for name, entry in STANDARDS.items() if entry == own]
    return found[-1 if is_seismic else 0] if found else None


def _factor_cells(factors: dict[str, float]) -> Entries:
    cells: Entries = {}
    for number, (case, factor) in enumerate(factors.items(), 1):
        cells |= {
            f"Load factor {number}": factor,
            f"Multiplier {number}": 1,
            f"Load case name {number}": case,
        }
    return cells
