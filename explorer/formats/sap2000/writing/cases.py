"""Load cases, combinations and envelopes as SAP2000's cases and combinations.

SAP2000 adds up the results of a combination's cases, so one that is not linear is written as a case.
"""

import numpy as np

from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.writing.draft import ExportDraft, unused
from explorer.model import Model
from explorer.model.combinations import written_out

_LINEAR = "Linear Static"
_NONLINEAR = "NonLin Static"
_COMBINATION = "Response Combo"


def add_cases(draft: ExportDraft, model: Model) -> None:
    loads = model.structure.loads
    document = written_out(model.document)
    combinations = document.get("combinations", {})
    envelopes = document.get("envelopes", {})
    draft.check_names("load case", [*loads.names, *envelopes])
    has_limits = bool(model.structure.members.acts.any())
    is_nonlinear = loads.second_order | (has_limits & ~loads.both_ways)
    kinds = {name: _NONLINEAR if is_nonlinear[at] else _LINEAR for at, name in enumerate(loads.names)}
    kinds |= {
        name: _COMBINATION
        for name, parts in combinations.items()
        if all(kinds[one] == _LINEAR for one in (name, *parts))
    }
    kinds |= dict.fromkeys(envelopes, _COMBINATION)
    used = {part for parts in (*combinations.values(), *envelopes.values()) for part in parts}
    listed = document.get("buckling_cases", ())
    buckling = {loads.names[at] for name in listed for at in loads.envelopes.get(name, ())}.union(listed)

    for at, name in enumerate(loads.names):
        factors = {
            loads.names[part]: float(loads.factors[at, part]) for part in np.flatnonzero(loads.factors[at])
        }
        only_buckles = name in buckling and kinds[name] == _LINEAR and name not in used
        if name in buckling:
            label = name if only_buckles else unused(f"{name} (buckling)", kinds)
            _add_case(draft, label, "LinBuckling", sap.BUCKLING_LOADS, factors)
            draft.add(sap.BUCKLING, Case=label, NumBuckMode=6, EigenTol=1e-9)
        if kinds[name] == _COMBINATION:
            _add_combination(draft, name, "Linear Add", combinations[name], kinds)
        elif not only_buckles:
            _add_case(draft, name, "NonStatic" if is_nonlinear[at] else "LinStatic", sap.CASE_LOADS, factors)
        if is_nonlinear[at]:
            draft.add(sap.NONLINEAR_LOADING, Case=name, LoadApp="Full Load")
            geometry = "P-Delta" if loads.second_order[at] else "None"
            draft.add(sap.NONLINEAR_PARAMETERS, Case=name, GeoNonLin=geometry, ResultsSave="Final State")
            if has_limits and loads.both_ways[at]:
                draft.omissions.append(
                    f"SAP2000 heeds tension and compression limits in the P-delta case {name!r}"
                )
    for name, parts in envelopes.items():
        _add_combination(draft, name, "Envelope", dict.fromkeys(parts, 1), kinds)


def _add_case(draft: ExportDraft, name: str, kind: str, table: sap.Kind, factors: dict[str, float]) -> None:
    draft.add(sap.CASES, Case=name, Type=kind, InitialCond="Zero", RunCase=True)
    for pattern, factor in factors.items():
        draft.add(table, Case=name, LoadType="Load pattern", LoadName=pattern, LoadSF=factor)


def _add_combination(
    draft: ExportDraft, name: str, kind: str, parts: dict[str, float], kinds: dict[str, str]
) -> None:
    for at, (part, factor) in enumerate(parts.items()):
        head = {} if at else {"ComboType": kind, "AutoDesign": False}
        draft.add(
            sap.COMBINATIONS, ComboName=name, **head, CaseType=kinds[part], CaseName=part, ScaleFactor=factor
        )
