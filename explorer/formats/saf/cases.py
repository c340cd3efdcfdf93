"""Load cases with their groups, and combinations: linear, as envelopes, and by a national standard."""

from itertools import islice

from explorer.files import limits
from explorer.files.places import Invalid, fold
from explorer.files.values import Entries
from explorer.formats.saf import layout as saf
from explorer.formats.saf.book import SafBook, SafRow
from explorer.model.combinations import written_out
from explorer.model.combinations.actions import Expression, actions_of, combinations_of

#: The load types of variable groups, each with its native kind and its category in EN 1990.
LOAD_TYPES = {
    "Domestic": ("imposed", "A"),
    "Offices": ("imposed", "B"),
    "Congregation": ("imposed", "C"),
    "Shopping": ("imposed", "D"),
    "Storage": ("imposed", "E"),
    "Vehicle < 30kN": ("imposed", "F"),
    "Vehicle > 30kN": ("imposed", "G"),
    "Roofs": ("roof", ""),
    "Snow": ("snow", ""),
    "Wind": ("wind", ""),
    "Temperature": ("temperature", ""),
    "Rain": ("rain", ""),
}
#: The native rule of each national standard.
STANDARDS: dict[str, Entries] = {
    "EN-ULS (STR/GEO) Set B": {"rule": "en1990-6.10"},
    "EN-ULS (STR/GEO) Set C": {"rule": "en1990-6.10", "parameters": {"gamma_g": 1.0, "gamma_q": 1.3}},
    "EN-Accidental 1": {"rule": "en1990-accidental"},
    "EN-Accidental 2": {"rule": "en1990-accidental", "parameters": {"leading_psi": 2}},
    "EN-Seismic": {"rule": "en1990-seismic"},
    "EN-SLS Characteristic": {"rule": "en1990-characteristic"},
    "EN-SLS Frequent": {"rule": "en1990-frequent"},
    "EN-SLS Quasi-permanent": {"rule": "en1990-quasi-permanent"},
    "IBC-LRFD ultimate": {"rule": "asce7-lrfd"},
    "IBC-LRFD seismic": {"rule": "asce7-lrfd"},
    "IBC-ASD ultimate": {"rule": "asce7-asd"},
    "IBC-ASD serviceability": {"rule": "asce7-asd"},
    "IBC-ASD seismic": {"rule": "asce7-asd"},
}
_NEEDED_KINDS = {"en1990-accidental": "accidental", "en1990-seismic": "seismic"}


class SafCases:
    """The load cases and their combinations."""

    def __init__(self, book: SafBook) -> None:
        self._book = book
        self._of_unknown_use: set[str] = set()
        self._nonlinear: list[str] = []
        self._tables: dict[str, Entries] = {"combinations": {}, "combination_rules": {}, "envelopes": {}}
        #: The combinations of each limit state, where no rule of theirs says which it is.
        self._states: dict[str, list[str]] = {}
        book.named(saf.CASES)
        book.named(saf.COMBINATIONS)
        self.cases = book.each(saf.CASES, self._case)
        book.each(saf.COMBINATIONS, self._combination)

    def entries(self, *, has_one_way_members: bool) -> Entries:
        tables = self._tables
        taken = {*self.cases, *(name for table in tables.values() for name in table)}
        states = {state: names for state, names in self._states.items() if state not in taken}
        entries: Entries = {"load_cases": self.cases, **tables, "envelopes": tables["envelopes"] | states}
        if has_one_way_members and self._nonlinear:
            linear = [
                x for x in (*tables["combinations"], *tables["combination_rules"]) if x not in self._nonlinear
            ]
            entries["both_ways"] = linear
            for name in linear:
                wording = (
                    "{} are not nonlinear, so their tension-only and compression-only members act both ways"
                )
                self._book.note("assumed", wording, name)
        return entries

    def _case(self, row: SafRow) -> Entries:
        action = row.word("Action type", ("Permanent", "Variable", "Accidental"))
        load_type = fold(row.text("Load type", ""))
        group = self._book.find(row, row.text("Load group"), saf.GROUPS) if "Load group" in row else row
        group_type = fold(group.text("Load group type", ""))
        case: Entries = {"kind": action.lower()}
        if action != "Permanent" and "seismic" in (group_type, load_type):
            case = {"kind": "seismic"}
        elif action == "Variable" and "fire" in (group_type, load_type):
            case = {"kind": "accidental"}
        elif action == "Variable":
            said = fold(group.text("Load type", "")), "roofs" if load_type == "maintenance" else load_type
            known = [found for text in said for name, found in LOAD_TYPES.items() if fold(name) in text]
            kind, category = known[0] if known else LOAD_TYPES["Storage"]
            case = {"kind": kind} | ({"category": category} if category else {})
            if not known or kind == "rain":
                self._of_unknown_use.add(row.name)
                case |= {"psi": [1.0, 0.9, 0.8]} if known else {}
        relation = group.word("Relation", ("Standard", "Exclusive", "Together"), "Standard")
        if relation != "Standard":
            case[relation.lower()] = group.name
        if relation != "Exclusive" and case["kind"] not in ("permanent", "imposed", "roof"):
            # Without a name of its own, it would exclude the other cases of its kind.
            case["exclusive"] = f"only {(row if relation == 'Standard' else group).name}"
        return case | ({"self_weight": True} if load_type == "selfweight" else {})

    def _combination(self, row: SafRow) -> None:
        category = fold(row.text("Category", ""))
        is_national = category.startswith("according") or (not category and "National standard" in row)
        factors: dict[str, float] = {}
        for number in row.numbered("Load case name"):
            name = row.text(f"Load case name {number}")
            self._book.among(row, name, saf.CASES, self.cases)
            factor = 1.0 if is_national else row.number(f"Load factor {number}")
            factors[name] = factors.get(name, 0.0) + factor * row.number(f"Multiplier {number}", 1.0)
        if row.name in self.cases:
            raise row.refused("has the name of a load case")
        if not factors:
            self._book.note(
                "skipped_case", "the combinations {} name no load case, and are left out", row.name
            )
            return
        try:
            if is_national:
                self._by_standard(row, factors)
                return
            kind = row.word("Type", ("Linear", "Envelope", "Nonlinear"), "Linear")
            if kind == "Envelope":
                self._add_envelope(row, self._patterns(row, factors), factors)
            else:
                self._tables["combinations"][row.name] = factors
        except Invalid as error:
            raise row.refused(f"cannot be made: {error.cause}") from None
        if kind == "Nonlinear":
            self._nonlinear.append(row.name)
            wording = "the nonlinear combinations {} are analysed in first order, as SAF does not say which"
            self._book.note("assumed", wording, row.name)
        if category[:3] in ("uls", "sls", "als"):
            self._states.setdefault(category[:3].upper(), []).append(row.name)

    def _patterns(self, row: SafRow, factors: dict[str, float]) -> list[dict[str, float]]:
        """Every way in which the load groups let these cases act together."""
        actions = actions_of({name: self.cases[name] for name in factors})
        variable = {action: 1.0 for action in actions if action.kind != "permanent"}
        found = list(
            islice(combinations_of(Expression((1.0,), variable), actions), limits.RULE_COMBINATIONS + 1)
        )
        if len(found) > limits.RULE_COMBINATIONS:
            raise row.refused(f"makes more than the limit of {limits.RULE_COMBINATIONS:,} combinations")
        return [pattern for pattern in found if pattern]

    def _add_envelope(self, row: SafRow, patterns: list[dict[str, float]], factors: dict[str, float]) -> None:
        made = {
            f"{row.name}.{number}": {case: factor * factors[case] for case, factor in pattern.items()}
            for number, pattern in enumerate(patterns, 1)
        }
        if made.keys() & self._book.named(saf.COMBINATIONS).keys():
            raise row.refused("makes combinations whose names other rows have; rename it")
        self._tables["combinations"] |= made
        self._tables["envelopes"][row.name] = list(made)

    def _by_standard(self, row: SafRow, multipliers: dict[str, float]) -> None:
        standard = row.word("National standard", list(STANDARDS))
        leaves_out = "seismic" if standard.endswith(("ultimate", "serviceability")) else None
        cases = [name for name in multipliers if self.cases[name]["kind"] != leaves_out]
        rule: Entries = STANDARDS[standard] | {"cases": cases}
        needed = _NEEDED_KINDS.get(rule["rule"])
        if not cases or (needed and all(self.cases[name]["kind"] != needed for name in cases)):
            wording = "the combinations {} lack the kind of case that their standard needs, and are left out"
            self._book.note("skipped_case", wording, row.name)
            return
        code = self._book.conventions.national_code
        if standard.startswith("EN"):
            if fold(code) not in ("", "ecstandarden"):
                wording = (
                    f"the combinations {{}} have the factors that EN 1990 recommends, not those of {code}"
                )
                self._book.note("assumed", wording, row.name)
            for name in (name for name in cases if name in self._of_unknown_use):
                wording = "the load cases {} are of no known type, and get the greatest ψ, that of storage"
                self._book.note("assumed", wording, name)
        is_scaled = any(multipliers[name] != 1 for name in cases)
        if is_scaled:
            plain = written_out({"load_cases": self.cases, "combination_rules": {row.name: rule}})
            self._add_envelope(row, list(plain["combinations"].values()), multipliers)
        else:
            self._tables["combination_rules"][row.name] = rule
        if "serviceability" in standard or (is_scaled and "SLS" in standard):
            self._states.setdefault("SLS", []).append(row.name)
