"""The rows of materials and cross-sections."""

import math
import re

from explorer import catalogue
from explorer.catalogue.spelling import SIZE
from explorer.files.values import Entries
from explorer.formats.saf import layout as saf
from explorer.formats.saf.book import SafRow
from explorer.formats.saf.conventions import Conventions
from explorer.formats.saf.outlines import NATIVE_SHAPES
from explorer.formats.saf.profiles import FORM_CODES, profile_entries
from explorer.formats.saf.sections import STATED
from explorer.formats.saf.writing.draft import SafDraft
from explorer.model.sections import Section
from explorer.model.stated_properties import COLUMNS, entries_of
from workers.arrays import Floats
from workers.structure import Profile, Property
from workers.structure.principal import drawn_moments

#: By native shape, SAF's shape and its parameters. Of two for one shape, the first is taken.
_PARAMETRIC = {shape: (title, names.split()) for title, (shape, names) in reversed(NATIVE_SHAPES.items())}
#: The range of E in MPa that tells a material's type, which SAF asks for.
_TYPES = {"Steel": (180e3, 220e3), "Aluminium": (65e3, 75e3), "Concrete": (20e3, 50e3)}
#: For a material whose shear modulus no freedom of its model strains.
_IDLE_POISSON = 0.3
#: The form codes of the mirror images of those shapes that have one.
_MIRRORED = {"angle": 11, "channel": 13}


def has_drawn_shape(properties: Floats) -> bool:
    """Whether SAF's shape has this section's principal axes. Any other is written about those axes."""
    profile = properties[Property.PROFILE]
    return bool(profile) and bool(profile == Profile.ANGLE) == bool(properties[Property.TURN])


class SectionRows:
    """Adds each pair of a section and a material once."""

    def __init__(self, draft: SafDraft) -> None:
        self._draft = draft
        #: A SAF model has all six freedoms, so its beams need properties that this one's may not give.
        self._lacks_freedoms = bool(
            draft.model.structure.members.is_beam.any() and not draft.model.structure.active.all()
        )
        #: The row's name for a section's name, a material, and factors on J, Iy and Iz.
        self.written: dict[tuple[str, str, tuple[float, ...]], str] = {}
        #: A workbook's own manufactured sections, whose spelling new ones follow.
        self.patterns: list[SafRow] = []

    def name(self, section: Section, material: str, factors: tuple[float, ...] = (1.0, 1.0, 1.0)) -> str:
        key = section.name, material, factors
        if key not in self.written:
            self._add_material(material)
            self.written[key] = self._draft.unused(saf.SECTIONS, re.sub("[,;]", " ", section.name))
            cells = {"Material": material} | self._shape(section) | self._stated(section, factors)
            self._draft.add(saf.SECTIONS, self.written[key], cells)
        return self.written[key]

    def _shape(self, section: Section) -> Entries:
        if not has_drawn_shape(section.properties):
            wording = (
                "the sections {} have no shape, and are of the type Numerical, which not every program reads"
            )
            self._draft.omit(wording, [section.name])
            return {"Cross-section type": "Numerical"}
        own = entries_of(section.properties)
        shape = own["shape"]
        standard = (
            None
            if "shape" in section.entries
            else catalogue.find(section.entries.get("catalogue", section.name))
        )
        if standard:
            codes = FORM_CODES | (_MIRRORED if self._draft.conventions.mirrors_sections else {})
            cells = {"Cross-section type": "Manufactured", "Form code": codes[shape]}
            return cells | self._spelling(standard.name) | {"Made": section.entries.get("made")}
        title, names = _PARAMETRIC[shape]
        sizes = own | {"_": max(own.get("r", 0.0) - own["t"], 0.0) if shape == "rhs" else 0.0}
        made = own.get("made")
        if shape == "i" and not made and "r" not in own:
            title, names = "I section", ["h", "b", "b", "tf", "tf", "tw"]
        elif shape == "i":
            made = None if made else "welded"
        parameters = tuple(sizes.get(name, 0.0) for name in names)
        return {"Cross-section type": "Parametric", "Shape": title, "Parameters": parameters, "Made": made}

    def _spelling(self, name: str) -> Entries:
        """A standard section as the workbook spells its like, which is how its program knows them."""
        sizes = re.findall(SIZE, name)
        for row in self.patterns:
            letters = re.split(SIZE, row.text("Profile").partition("|")[0].strip())[::2]
            description = row.text("Description ID of the profile", "")
            numbers = sizes[len(sizes) + 1 - len(letters) :]
            if len(numbers) == len(letters) - 1:
                spelt = "".join(a + b for a, b in zip(letters, [*numbers, ""], strict=True))
                if profile_entries(spelt, description, 1.0) == {"catalogue": name}:
                    number = int(description) if description.isdecimal() else None
                    return {"Profile": spelt, "Description ID of the profile": number}
        return {"Profile": name}

    def _stated(self, section: Section, factors: tuple[float, ...]) -> Entries:
        row = section.properties
        known = {key: float(row[COLUMNS[key]]) for key in STATED}
        if has_drawn_shape(row):
            known["Iy"], known["Iz"], _ = map(float, drawn_moments(row))
        for key, factor in zip(("J", "Iy", "Iz"), factors, strict=True):
            if math.isnan(known[key]) and self._lacks_freedoms:
                wording = "the sections {} get those of a square for the It, Iy or Iz that they do not need"
                self._draft.omit(wording, [section.name])
                known[key] = known["A"] ** 2 / 12
            known[key] *= factor
        if has_drawn_shape(row) and not section.entries.keys() & {"Wy", "Wz"}:
            del known["Wy"], known["Wz"]
        if (row[[Property.AY, Property.AZ]] > 0).any():
            self._draft.omit("the shear areas of the sections {} are left out", [section.name])
        columns = dict(STATED)
        if self._draft.conventions.section_turns % 2:  # They are about the member's axes.
            columns |= {"Iy": "Iz", "Iz": "Iy", "Wpl_y": "Wplz", "Wpl_z": "Wply", "Wy": "Welz", "Wz": "Wely"}
        return {columns[key]: value for key, value in known.items() if not math.isnan(value)}

    def _add_material(self, name: str) -> None:
        draft = self._draft
        if name in draft.names.get(saf.MATERIALS, ()):
            return
        material = draft.model.document["materials"][name]
        if self._lacks_freedoms and not material.keys() & {"G", "nu"}:
            material = material | {"nu": _IDLE_POISSON}
        units = draft.model.units
        megapascal = Conventions().scale("MPa", "", units)
        kinds = (kind for kind, (low, high) in _TYPES.items() if low <= material["E"] / megapascal <= high)
        density = material.get("density")
        if "weight" in material:
            if density is not None and not math.isclose(
                density * units.weight_of_mass, material["weight"], rel_tol=1e-3
            ):
                draft.omit("the materials {} get the unit mass that gives their weight", [name])
            density = material["weight"] / units.weight_of_mass
        shear = material.get("G", material["E"] / (2 + 2 * material["nu"]) if "nu" in material else None)
        strengths = [
            f"{label}|{material[key] / megapascal:.15g}"
            for label, key in ((1, "fy"), (2, "fu"))
            if key in material
        ]
        cells = {
            "Type": next(kinds, "Other"),
            "Quality": name,
            "Unit mass": density,
            "E modulus": material["E"],
        }
        cells |= {"G modulus": shear, "Poisson coefficient": material.get("nu")}
        cells |= {
            "Thermal expansion": material.get("alpha"),
            "Design properties": "; ".join(strengths) or None,
        }
        draft.add(saf.MATERIALS, name, cells)
