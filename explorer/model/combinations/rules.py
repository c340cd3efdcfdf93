"""A model's `combination_rules`: their form, and the combinations and envelopes that they stand for."""

from collections.abc import Mapping
from typing import Any

from explorer.files import limits
from explorer.files import values as v
from explorer.files.places import Invalid
from explorer.files.values import Check, Entries
from explorer.model.combinations import asce7, en1990
from explorer.model.combinations.actions import KINDS, actions_of, combinations_of
from explorer.model.names import Index

_DEFAULTS = en1990.PARAMETERS | asce7.PARAMETERS
#: Factors are products of a few decimals, and so many digits keep 1.5 × 0.7 from reading 1.0499999999999998.
_DIGITS = 12


def _one_of(*allowed: int) -> Check[int]:
    def check(value: object) -> int:
        if v.number(value) not in allowed:
            raise Invalid(f"expected {' or '.join(map(str, allowed))}, found {v.number(value):g}")
        return int(v.number(value))

    return check


#: The parameters of all rules.
PARAMETERS: dict[str, Check[Any]] = {
    **dict.fromkeys(("gamma_g", "gamma_g_inf", "gamma_q", "xi"), v.positive),
    "separate_permanent": v.flag,
    "leading_psi": _one_of(1, 2),
    "edition": _one_of(2016, 2022),
    "sds": v.not_negative,
}
_rule_name = v.keyword("rule", _DEFAULTS, {"en1990-6.10a/b": "en1990-6.10ab"})
_spelt_out = v.record(
    {"rule": _rule_name, "cases": v.distinct(v.name), "parameters": v.or_empty(v.record(PARAMETERS))},
    ["rule"],
)


def rule_entry(value: object) -> str | Entries:
    """One entry of `combination_rules`, cleaned."""
    if not isinstance(value, Mapping):
        return _rule_name(value)
    entry = _spelt_out(value)
    takes = _DEFAULTS[entry["rule"]]
    for key in entry.get("parameters", ()):
        if key not in takes:
            cause = f"does not go with {entry['rule']}, which takes {', '.join(takes) or 'no parameter'}"
            raise Invalid(cause, "parameters", key)
    return entry if len(entry) > 1 else entry["rule"]


def written_out(document: Entries) -> Entries:
    """A cleaned model with plain `combinations` and `envelopes` in place of its `combination_rules`."""
    if not document.get("combination_rules"):
        return document
    cases = document.get("load_cases", {})
    combinations = dict(document.get("combinations", {}))
    envelopes = dict(document.get("envelopes", {}))
    for name, entry in document["combination_rules"].items():
        found = _combinations(name, entry if isinstance(entry, dict) else {"rule": entry}, cases)
        made = {f"{name}.{number}": factors for number, factors in enumerate(found, 1)}
        for new in (name, *made):
            if new in cases or new in combinations or new in envelopes:
                cause = f"the rule needs the name {new!r}, which a case or an envelope has already"
                raise Invalid(cause, "combination_rules", name)
        combinations |= made
        envelopes[name] = list(made)
    plain = {key: part for key, part in document.items() if key != "combination_rules"}
    return plain | {"combinations": combinations, "envelopes": envelopes}


def _combinations(name: str, entry: Entries, cases: Entries) -> list[dict[str, float]]:
    keys = "combination_rules", name
    Index("load case", cases).rows(entry.get("cases", ()), *keys, "cases")
    chosen = {case: loads for case, loads in cases.items() if case in entry.get("cases", cases)}
    for case, loads in chosen.items():
        if "kind" not in loads:
            cause = (
                f"the rule {name!r} needs this case's 'kind' ({', '.join(KINDS)}); "
                "to leave the case out, list the rule's 'cases'"
            )
            raise Invalid(cause, "load_cases", case)
    rule = entry["rule"]
    actions = actions_of(chosen)
    expressions = en1990.expressions if rule in en1990.PARAMETERS else asce7.expressions
    distinct: dict[frozenset[tuple[str, float]], dict[str, float]] = {}
    for expression in expressions(rule, actions, _DEFAULTS[rule] | entry.get("parameters", {})):
        for found in combinations_of(expression, actions):
            if factors := {case: round(factor, _DIGITS) for case, factor in found.items()}:
                distinct.setdefault(frozenset(factors.items()), factors)
            if len(distinct) > limits.RULE_COMBINATIONS:
                cause = (
                    f"makes more than the limit of {limits.RULE_COMBINATIONS:,} combinations; "
                    "say which cases act 'together', and which are 'exclusive'"
                )
                raise Invalid(cause, *keys)
    if not distinct:
        raise Invalid(f"{rule} makes no combination, since no load case is of a kind that it needs", *keys)
    return list(distinct.values())
