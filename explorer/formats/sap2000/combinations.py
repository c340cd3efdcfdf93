"""SAP2000's combinations as native combinations and envelopes.

A combination that has a largest and a least result is the envelope of all the sums that it stands for.
"""

import graphlib
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import count, product

from explorer.files.values import Entries
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.cases import Case, Factors, own_cases
from explorer.formats.sap2000.export import Export, ExportRow

#: The most sums that one combination may stand for. Each is analysed.
_MOST_SUMS = 1000
_TYPES = {
    **dict.fromkeys(("linearadd", "add", "linear"), "add"),
    **dict.fromkeys(("envelope", "enve"), "envelope"),
    **dict.fromkeys(("absadd", "absoluteadd", "abs"), "absolute"),
    **dict.fromkeys(("rangeadd", "range"), "range"),
}


@dataclass
class _Definition:
    """A combination as the file gives it."""

    row: ExportRow
    kind: str = "add"
    terms: list[tuple[str, float]] = field(default_factory=list)
    fault: str | None = None


class _Skipped(Exception):
    """A combination that has no native form."""


class Combinations:
    """The native combinations and envelopes of an export, and how each case and combination is analysed."""

    def __init__(self, export: Export, cases: dict[str, Case], skipped: set[str]) -> None:
        self._cases = cases
        self._sums: dict[str, Factors] = {}
        self._envelopes: dict[str, list[str]] = {}
        self._numbers: dict[str, Iterator[int]] = {}
        self._alone: dict[str, str] = {}  #: the sums that are no more than one case
        #: For each case and sum, the nonlinear case whose results it has, if any.
        self._nonlinear = {name: case for name, case in cases.items() if not case.is_linear}
        definitions = _definitions(export, {*cases, *skipped})
        self._taken = {*cases, *skipped, *definitions}
        lost = set(skipped)
        for name in _parts_first(definitions):
            definition = definitions[name]
            export.places["combinations", name] = export.places["envelopes", name] = definition.row
            try:
                self._add(name, definition, lost)
            except _Skipped as fault:
                definition.fault = str(fault)
                lost.add(name)
        for name, definition in definitions.items():
            if name in lost:
                cause = f"combination {name!r} is skipped: {definition.fault}"
                export.warn("skipped_case", cause, definition.row)
        self._from_cases = self._cases_that_combine()
        self._sums |= self._from_cases
        for name in list(self._envelopes) if self._sums else ():
            self._envelopes[name] = [self._as_sum(name, member) for member in self._envelopes[name]]
        stated = {name: self._sums[name] for name in definitions if name in self._sums}
        self._sums = self._from_cases | stated | self._sums

    def load_cases(self) -> dict[str, Case]:
        """The cases that are native load cases."""
        return {name: case for name, case in self._cases.items() if name not in self._from_cases}

    def native(self, load_cases: Iterable[str]) -> Entries:
        """The top-level keys. `load_cases` are all the native ones."""
        names = [*load_cases, *self._sums]
        nonlinear = self._nonlinear
        one_way = {name for name, case in nonlinear.items() if case.one_way}
        return {
            "combinations": self._sums,
            "envelopes": self._envelopes,
            "second_order": [name for name in names if name in nonlinear and nonlinear[name].second_order],
            "both_ways": [name for name in names if name not in one_way] if one_way else [],
            "buckling_cases": [name for name, case in self._cases.items() if case.buckling],
        }

    def _add(self, name: str, definition: _Definition, lost: set[str]) -> None:
        if definition.fault or not definition.terms:
            raise _Skipped(definition.fault or "it is empty")
        for part, _ in definition.terms:
            if part in lost:
                raise _Skipped(f"it uses {part!r}, which is skipped")
            if part in self._cases and self._cases[part].buckling:
                raise _Skipped(f"it uses a mode shape of the buckling case {part!r}")
        sums = self._sums_of(definition)
        sources = [self._nonlinear_source(parts) for parts in sums]
        if definition.kind == "add" and len(sums) == 1:
            self._keep(name, sums[0], sources[0])
            return
        members = []
        for parts, source in zip(sums, sources, strict=True):
            if list(parts.values()) == [1]:
                members.append(next(iter(parts)))
            else:
                members.append(self._label(name))
                self._keep(members[-1], parts, source)
        self._envelopes[name] = list(dict.fromkeys(members))

    def _label(self, envelope: str) -> str:
        """A name for a sum that only an envelope has."""
        numbers = self._numbers.setdefault(envelope, count(1))
        return next(label for number in numbers if (label := f"{envelope}.{number}") not in self._taken)

    def _as_sum(self, envelope: str, member: str) -> str:
        """An envelope's member as a combination, since a study that names no cases checks only those."""
        if member in self._sums:
            return member
        if member not in self._alone:
            self._alone[member] = self._label(envelope)
            self._keep(self._alone[member], {member: 1.0}, self._nonlinear.get(member))
        return self._alone[member]

    def _keep(self, name: str, parts: Factors, source: Case | None) -> None:
        self._taken.add(name)
        self._sums[name] = parts
        if source:
            self._nonlinear[name] = source

    def _sums_of(self, definition: _Definition) -> list[Factors]:
        """The sums, of cases and plain combinations, whose envelope a combination is."""
        choices = [
            [(member, factor) for member in self._envelopes.get(part, [part])]
            for part, factor in definition.terms
        ]
        if definition.kind == "envelope":
            return [dict([term]) for term in dict.fromkeys(term for terms in choices for term in terms)]
        if definition.kind == "absolute":
            choices = [terms + [(part, -factor) for part, factor in terms] for terms in choices]
        if definition.kind == "range":
            choices = [[*terms, (terms[0][0], 0.0)] for terms in choices]
        if (total := math.prod(map(len, choices))) > _MOST_SUMS:
            raise _Skipped(f"it stands for {total:,} sums, and the limit is {_MOST_SUMS:,}")
        sums = []
        for terms in product(*choices):
            parts: Factors = {}
            for part, factor in terms:
                parts[part] = parts.get(part, 0.0) + factor
            sums.append({part: factor for part, factor in parts.items() if factor} or parts)
        return sums

    def _nonlinear_source(self, parts: Factors) -> Case | None:
        """The nonlinear case whose results a sum has.

        SAP2000 adds up results, and Loadpath solves for the sum of the loads. Those agree only for one case.
        """
        for part, factor in parts.items():
            if factor and (case := self._nonlinear.get(part)):
                if len(parts) > 1 or factor < 0 or (case.second_order and factor != 1):
                    raise _Skipped(
                        f"it adds or scales the results of the nonlinear case {part!r}; "
                        "make it a nonlinear case with all its loads"
                    )
                return case
        return None

    def _cases_that_combine(self) -> dict[str, Factors]:
        """The nonlinear cases that are combinations of their patterns' own cases, as they are in design.

        A study checks only the combinations if there are any, so none is made that would hide a load case.
        """
        own = own_cases(self._cases)
        found = {
            name: {own[part]: factor for part, factor in case.patterns.items()}
            for name, case in self._cases.items()
            if not case.is_linear
            and case.patterns
            and name not in own.values()
            and case.patterns.keys() <= own.keys()
        }
        used = {part for parts in found.values() for part in parts}
        hidden = [name for name, case in self._cases.items() if case.patterns and not case.buckling]
        return found if self._sums or {*used, *found} >= set(hidden) else {}


def _definitions(export: Export, cases: set[str]) -> dict[str, _Definition]:
    definitions: dict[str, _Definition] = {}
    rows = list(export.unchecked(sap.COMBINATIONS))
    known = cases | {row.text("ComboName") for row in rows}
    for row in rows:
        if row["ComboName"] in cases:
            raise row.error("a load case has this name already", "ComboName")
        definition = definitions.setdefault(row["ComboName"], _Definition(row))
        if row.get("ComboType"):
            definition.kind = _TYPES.get(row.word("ComboType"), "")
            if not definition.kind:
                definition.fault = f"the type {row['ComboType']!r} is not supported"
        if row.strange:
            definition.fault = definition.fault or row.strangeness(sap.COMBINATIONS)
        elif row.get("CaseName"):
            definition.terms.append(
                (row.name("CaseName", "load case", known), row.number("ScaleFactor", 1.0))
            )
    return definitions


def _parts_first(definitions: dict[str, _Definition]) -> list[str]:
    uses = {name: [part for part, _ in one.terms if part in definitions] for name, one in definitions.items()}
    try:
        return list(graphlib.TopologicalSorter(uses).static_order())
    except graphlib.CycleError as error:
        cycle = error.args[1][::-1]
        cause = f"combination {cycle[0]!r} contains itself: {' → '.join(cycle)}"
        raise definitions[cycle[0]].row.error(cause) from None
