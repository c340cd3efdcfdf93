"""Which of a model's combinations are for serviceability, as far as its rules and names tell."""

import re

from explorer.model.model import Model

_SERVICE_RULES = ("en1990-characteristic", "en1990-frequent", "en1990-quasi-permanent")
#: What engineers call the serviceability limit state, in English, German, French, Spanish, Italian and Dutch.
_SERVICE_NAME = re.compile(
    r"(?<![a-z])(?:sls|gzg|els|sle|bgt|serv(?:ice|iceability)?|deflection|dstld|characteristic|frequent)(?![a-z])",
    re.IGNORECASE,
)


def serviceability_cases(model: Model) -> list[str]:
    """The names of rules, envelopes and combinations, or of load cases where there is no combination."""
    loads = model.structure.loads
    rules = model.document.get("combination_rules", {})
    kinds = {name: rule["rule"] if isinstance(rule, dict) else rule for name, rule in rules.items()}
    named = [
        name for name in loads.envelopes if kinds.get(name) in _SERVICE_RULES or _SERVICE_NAME.search(name)
    ]
    covered = {row for name in named for row in loads.envelopes[name]}
    return named + [
        loads.names[row]
        for row in loads.design_cases
        if row not in covered and _SERVICE_NAME.search(loads.names[row])
    ]
