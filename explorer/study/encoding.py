"""From the values that a user or a store gives to a design vector."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from explorer.files import values as v
from explorer.files.places import Invalid, fold, nearest, shown, unknown
from explorer.model.sections import SectionLibrary
from explorer.study.columns import FIXED_COLUMNS
from workers.arrays import Floats
from workers.problem import Label, Problem, Range, Variable

#: A value this close to a bound or a listed value is that one. It allows for single precision.
_ROUNDING = 2e-7
#: With what spreadsheets write in other languages.
_TRUTH = {
    **v.TRUTH,
    **dict.fromkeys(("1", "1.0", "1,0", "wahr", "vrai", "verdadero", "vero", "waar"), True),
    **dict.fromkeys(("0", "0.0", "0,0", "falsch", "faux", "falso", "onwaar"), False),
}


class Encoder:
    """The reader of rows of values, which turns each into a design vector."""

    def __init__(self, problem: Problem, library: SectionLibrary) -> None:
        self._variables = problem.variables
        self._library = library
        names = [
            *FIXED_COLUMNS,
            *(goal.name for goal in problem.goals),
            *(one.name for one in self._variables),
        ]
        self._names = names
        self._by_case = {name.casefold(): name for name in names}
        self._by_spelling: dict[str, list[str]] = {}
        for name in names:
            self._by_spelling.setdefault(fold(name), []).append(name)

    def column(self, heading: str) -> str | None:
        """The column of the results that a heading stands for."""
        if name := self._by_case.get(heading.strip().casefold()):
            return name
        spelt = self._by_spelling.get(fold(heading), [])
        return spelt[0] if len(spelt) == 1 else None

    def columns(self, headings: Sequence[str]) -> list[str]:
        """The heading of each variable."""
        found: dict[str, str] = {}
        for heading in headings:
            name = self.column(str(heading))
            if name is None:
                given = set(headings)
                missing = [one.name for one in self._variables if one.name not in given]
                raise Invalid(unknown("column", str(heading), missing or self._names))
            if name in found:
                raise Invalid(f"the column {name!r} is given twice")
            found[name] = heading
        if missing := [variable.name for variable in self._variables if variable.name not in found]:
            others = f" and {len(missing) - 5} more" if len(missing) > 5 else ""
            raise Invalid(f"every variable needs a column; missing: {', '.join(missing[:5])}{others}")
        return [found[variable.name] for variable in self._variables]

    def vector(self, cells: Sequence[object], number: Callable[[str], float] = v.number) -> Floats:
        """The design vector of a value for each variable. `number` reads numbers written as text."""
        x = np.empty(len(self._variables))
        for at, (variable, cell) in enumerate(zip(self._variables, cells, strict=True)):
            try:
                x[at] = self._entry(variable, cell, number)
            except Invalid as error:
                raise error.under(variable.name) from None
        return x

    def nearest(self, variable: Variable, cell: object, number: Callable[[str], float]) -> tuple[float, bool]:
        """The entry of x for a cell, and whether that is its very value and not only the nearest allowed."""
        try:
            return self._entry(variable, cell, number), True
        except Invalid as error:
            found = variable.nearest(cell, self._library) if isinstance(cell, str) else None
            with suppress(Invalid):
                if found is None:
                    size = v.positive(number(cell)) if isinstance(cell, str) else v.positive(cell)
                    found = variable.nearest(size, self._library)
            if found is None:
                raise error.under(variable.name) from None
            return found, False

    def _entry(self, variable: Variable, cell: object, number: Callable[[str], float]) -> float:
        if cell is None or (isinstance(cell, str) and not cell):
            raise Invalid("has no value")
        domain = variable.domain
        if isinstance(domain, Range):
            value = number(cell) if isinstance(cell, str) else v.number(cell)
            if not _is_rounded(value, domain.nearest(value), domain.high - domain.low):
                raise Invalid(
                    f"{value:.10g} is outside the range from {domain.low:.10g} to {domain.high:.10g}"
                )
            return domain.nearest(value) + 0.0
        labels = domain.labels
        if isinstance(labels[0], bool):
            spelling = str(cell).strip().lower()
            return labels.index(_TRUTH[spelling] if spelling in _TRUTH else v.flag(cell))
        if isinstance(labels[0], float):
            return _listed(number(cell) if isinstance(cell, str) else v.number(cell), labels)
        if isinstance(cell, str) and cell in labels:
            return labels.index(cell)
        text = str(cell) if isinstance(cell, bool) else v.name(cell)
        if text not in labels:
            text = variable.respelt(text, self._library)
        return _labelled(text, [str(label) for label in labels])


def _is_rounded(value: float, allowed: float, width: float) -> bool:
    """Whether a value is an allowed one but for rounding. Beside 0, that is measured against the `width`."""
    return bool(abs(value - allowed) <= _ROUNDING * (abs(allowed) or width))


def _listed(value: float, labels: Sequence[Label]) -> int:
    listed = np.array(labels, dtype=float)
    place = int(np.abs(listed - value).argmin())
    if not _is_rounded(value, listed[place], float(np.ptp(listed))):
        raise Invalid(f"{value:.10g} is not in the variable's list; the nearest is {listed[place]:.10g}")
    return place


def _labelled(text: str, labels: list[str]) -> int:
    if text in labels:
        return labels.index(text)
    # Spreadsheets change case, write the node 7 as 7.0, and keep the quote that guards against formulas.
    spellings = {spelling.casefold() for spelling in (text, text.removesuffix(".0"), text.removeprefix("'"))}
    alike = [place for place, label in enumerate(labels) if label.casefold() in spellings]
    if len(alike) == 1:
        return alike[0]
    match = nearest(text, labels)
    hint = f"did you mean {match!r}?" if match and len(labels) > 8 else f"they are {', '.join(labels[:24])}"
    raise Invalid(f"{shown(text)} is not among the variable's options; {hint}")
