"""The variable `section`."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Self, cast

import numpy as np

from workers.arrays import Floats, Ints
from workers.invalid import Invalid, within
from workers.problem.domains import Choice, Label
from workers.problem.draft import Draft
from workers.problem.forms import Checks, Entries, Form
from workers.problem.variables.sizing import Candidates, SizingVariable
from workers.problem.variables.variable import Declaration, Rates, SectionList
from workers.problem.views import ModelEditor, ModelView, SectionSource, SectionView
from workers.structure import Property

#: The weights on the logarithms of A, J, Iy and Iz by which sections are alike. Area and strong axis
#: decide, with I at half weight since it goes with A².
_LIKENESS = (1, 0, 0.5, 0)
#: The outer dimensions by which a family can be narrowed.
_SIZES = {"depth": Property.H, "width": Property.B}
#: Sizes within this ratio differ only by the round-off of a change of units.
_SAME_SIZE = 1 + 1e-9


@dataclass(frozen=True, eq=False)
class SectionChoice(SizingVariable):
    """One section from a list. It has a direction for the logarithm of each property."""

    unit = ""

    properties: Floats  #: (options, `Property`)

    @classmethod
    def form(cls, checks: Checks) -> Form:
        ends = checks.record({"low": checks.positive, "high": checks.positive}, [])
        families = checks.record({"family": checks.names, **dict.fromkeys(_SIZES, ends)}, ["family"])

        def sections(value: object) -> Entries | list[str]:
            return families(value) if isinstance(value, Mapping) else checks.names(value)

        return Form({**checks.selection_fields, "each": checks.flag, "section": sections})

    @classmethod
    def build(cls, declaration: Declaration, model: ModelView) -> Iterator[Self]:
        entries = declaration.entries
        with within("section"):
            options = _listed(entries["section"], model.sections)
        # A store keeps the names, since a later catalogue's family may have other sections.
        entries["section"] = [option.name for option in options]
        _check_options(options, model.selected(entries), model)
        domain = Choice(tuple(entries["section"]))
        properties = np.array([option.properties for option in options])
        places = {option.name: place for place, option in enumerate(options)}
        for name, rows in model.parts(declaration.name, entries):
            usual = _commonest(rows, model)
            start = places[usual.name] if usual.name in places else _most_alike(properties, usual)
            yield cls(name, domain, float(start), rows, properties)

    def export(self, editor: ModelEditor, entry: float) -> None:
        for row in self.targets.tolist():
            editor.member(row)["section"] = self.label(entry)

    @property
    def section_list(self) -> SectionList:
        return SectionList(cast(Choice, self.domain).labels, self.properties)

    def nearest(self, label: Label, sections: SectionSource) -> float | None:
        """A number is taken for an area, as a study of areas leaves it."""
        if isinstance(label, float):
            return float(np.abs(self.properties[:, Property.A] - label).argmin())
        entry = super().nearest(label, sections)
        if entry is None and (section := sections.find(str(label))):
            return float(_most_alike(self.properties, section))
        return entry

    def respelt(self, text: str, sections: SectionSource) -> str:
        section = sections.find(text)
        return section.name if section else text

    def write(self, draft: Draft, at: Ints, entries: Floats) -> None:
        options = entries.astype(np.int64)
        if len(at) == len(draft.properties):  # With a section for every member, one pass is enough.
            options[at] = options.copy()
            self.properties.astype(draft.properties.dtype, copy=False).take(
                options, 0, draft.properties, "clip"
            )
        else:
            draft.properties[at] = self.properties[options]

    def rates(self, draft: Draft, entries: Floats, columns: Ints) -> Rates:
        columns = self._with_mass(columns)
        target = np.repeat(np.arange(len(entries)), len(columns))
        column = np.tile(columns, len(entries))
        properties = np.zeros((len(target), len(Property)))
        properties[np.arange(len(target)), column] = draft.properties[target, column]
        if Property.A_NOMINAL not in columns:
            properties[:, Property.A_NOMINAL] = properties[:, Property.A]
        return Rates(column, target, properties, np.zeros(len(target)))

    def coordinates(self, entries: Floats, columns: Ints) -> Floats:
        return np.asarray(self.properties[:, self._with_mass(columns)][entries.astype(np.int64)])

    def candidates(self, draft: Draft, entries: Floats) -> Candidates:
        """The list itself, however many members choose from it."""
        return Candidates(self.properties, entries.astype(np.int64))

    def _with_mass(self, columns: Ints) -> Ints:
        """Mass has a direction of its own if some option's is not that of its area."""
        follows_area = np.array_equal(self.properties[:, Property.A], self.properties[:, Property.A_NOMINAL])
        return columns if follows_area else np.append(columns, Property.A_NOMINAL)


def _listed(given: Entries | list[str], sections: SectionSource) -> list[SectionView]:
    """The sections of some families or names, by rising area."""
    options: list[SectionView] = []
    if isinstance(given, dict):
        with within("family"):
            options += dict.fromkeys(option for name in given["family"] for option in sections.family(name))
        for size in _SIZES:
            if size in given:
                with within(size):
                    options = _narrowed(options, size, given[size])
    else:
        for position, name in enumerate(given):
            if (option := sections.get(name, position)) in options:
                raise Invalid(f"{name!r} and {given[options.index(option)]!r} are the same section", position)
            options.append(option)
    return sorted(options, key=lambda option: option.properties[Property.A])


def _narrowed(options: list[SectionView], size: str, ends: Entries) -> list[SectionView]:
    """The options whose depth or width lies between `low` and `high`."""
    sizes = np.array([option.properties[_SIZES[size]] for option in options])
    for at in np.flatnonzero(np.isnan(sizes)):
        raise Invalid(f"the section {options[at].name!r} has no 'shape', so its {size} is not known")
    kept = (sizes >= ends.get("low", 0) / _SAME_SIZE) & (sizes <= ends.get("high", np.inf) * _SAME_SIZE)
    if not kept.any():
        raise Invalid(
            f"no section is left: their {size}s lie between {sizes.min():g} and {sizes.max():g}, "
            "in the model's units"
        )
    return list(compress(options, kept))


def _check_options(options: Sequence[SectionView], members: Ints, model: ModelView) -> None:
    """Refuse a section that cannot stand in for the members' own."""
    structure = model.structure
    used = np.unique(structure.members.section[members])
    own = [model.sections.get(structure.sections.names[row]) for row in used]
    with within("section"):
        for option in options:
            model.check_section(members, option)
            for other in own:
                if other.extras != option.extras:
                    raise Invalid(
                        f"{option.name!r} and the model's {other.name!r} differ in their modifiers or "
                        "line_mass, which a variable cannot change; put those on the members"
                    )


def _commonest(members: Ints, model: ModelView) -> SectionView:
    structure = model.structure
    counts = Counter(structure.sections.names[row] for row in structure.members.section[members])
    return model.sections.get(max(counts, key=counts.__getitem__))


def _most_alike(properties: Floats, section: SectionView) -> int:
    ratios = properties[:, : len(_LIKENESS)] / section.properties[: len(_LIKENESS)]
    return int(np.nansum((np.log(ratios) * _LIKENESS) ** 2, axis=1).argmin())
