"""Sections by name: the model's own, then the catalogues'."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from explorer import catalogue
from explorer.files.places import Invalid, fold, unknown, within
from explorer.files.values import Entries
from explorer.model.schema import MODIFIERS
from explorer.model.stated_properties import with_stated
from explorer.model.units import Units
from workers.arrays import Floats
from workers.structure import Property, Sections
from workers.structure.sections import blank_section
from workers.structure.shapes import MOST_DIMENSIONS, SHAPES


@dataclass(frozen=True, eq=False)
class Section:
    """A cross-section, with its properties in the model's units."""

    name: str
    properties: Floats  #: by `Property`
    entries: Entries = field(default_factory=dict)  #: as the model gives it; none for a standard section

    @property
    def dimensions(self) -> list[float]:
        shape = self.entries.get("shape")
        return [self.entries[name] for name in SHAPES[shape].dimensions] if shape else []

    @property
    def extras(self) -> list[float]:
        return extras(self.entries)


def extras(entries: Entries) -> list[float]:
    """The `MODIFIERS` of a section or a member, then its further mass per length."""
    modifiers = entries.get("modifiers", {})
    return [*(modifiers.get(name, 1.0) for name in MODIFIERS), entries.get("line_mass", 0.0)]


class SectionLibrary:
    """Every section that a model or its study can name."""

    def __init__(self, sections: Entries, units: Units) -> None:
        self._metres = units.metres
        self._own: dict[str, Section] = {}
        for name, entries in sections.items():
            with within("sections", name):
                self._own[name] = Section(name, section_properties(entries, self._metres), entries)
        self._found = dict(self._own)
        # A model's own HEB200 also answers to HE 200 B, or one section would have two sets of properties.
        self._redefined = {
            standard.name: section
            for name, section in self._own.items()
            if (standard := catalogue.find(name))
        }

    def find(self, name: str) -> Section | None:
        if name not in self._found:
            standard = catalogue.find(name)
            if standard is None:
                return None
            fresh = Section(standard.name, standard.properties(self._metres))
            self._found[name] = self._redefined.get(standard.name) or self._found.setdefault(
                fresh.name, fresh
            )
        return self._found[name]

    def get(self, name: str, *keys: str | int) -> Section:
        """The section of a name. `keys` lead to where that stands in the file."""
        section = self.find(name)
        if section is None:
            raise Invalid(unknown("section", name, [*_standard_names(name), *self._own]), *keys)
        return section

    def family(self, name: str) -> list[Section]:
        """The model's sections of that family if it has any, else the standard ones."""
        own = {
            section: section.entries["family"]
            for section in self._own.values()
            if "family" in section.entries
        }
        sections = [section for section, family in own.items() if fold(family) == fold(name)]
        sections = sections or [self.get(section.name) for section in catalogue.family(name)]
        if not sections:
            raise Invalid(unknown("family", name, dict.fromkeys([*catalogue.FAMILIES, *own.values()])))
        return sections


def section_properties(entries: Entries, metres: float) -> Floats:
    """A section's properties, by `Property`. What is stated overrides its shape or catalogue."""
    if "shape" in entries:
        shape = SHAPES[entries["shape"]]
        dimensions = np.array([[entries[name] for name in shape.dimensions]])
        if not shape.valid(dimensions)[0]:
            raise Invalid(f"the walls do not fit: the shape {entries['shape']} needs {shape.rule}")
        if not shape.holds_radius(dimensions, entries.get("r", 0.0))[0]:
            raise Invalid("the other dimensions leave no room for this radius", "r")
        row: Floats = shape.properties(dimensions, entries.get("r", 0.0))[0]
        if (row[: Property.AZ] <= 0).any():
            raise Invalid("the walls are too thin beside the outer dimensions")
    elif "catalogue" in entries:
        standard = catalogue.find(entries["catalogue"])
        if standard is None:
            name = entries["catalogue"]
            raise Invalid(unknown("catalogue section", name, _standard_names(name)), "catalogue")
        row = standard.properties(metres)
    else:
        row = blank_section()
    return with_stated(row, entries)


def _standard_names(slip: str) -> list[str]:
    """The standard names to suggest. IPE210 is nearer to IPE220 than to IPE120, whatever its letters say."""
    size = catalogue.nearest_size(slip)
    return [size] if size else catalogue.names()


def section_table(sections: Sequence[Section]) -> Sections:
    dimensions = np.full((len(sections), MOST_DIMENSIONS), np.nan)
    for row, section in zip(dimensions, sections, strict=True):
        row[: len(section.dimensions)] = section.dimensions
    return Sections(
        names=tuple(section.name for section in sections),
        properties=np.array([section.properties for section in sections]),
        shapes=tuple(section.entries.get("shape") for section in sections),
        dimensions=dimensions,
    )
