"""Cross-sections as native ones: a catalogue's or a shape, with the properties that the workbook states."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from explorer.files.places import Invalid
from explorer.files.values import Entries
from explorer.formats.saf import layout as saf
from explorer.formats.saf.book import Refused, SafBook, SafRow
from explorer.formats.saf.materials import read_material
from explorer.formats.saf.outlines import Outline, parametric, polygons, signed_area
from explorer.formats.saf.profiles import profile_entries
from explorer.model.sections import section_properties
from explorer.model.stated_properties import COLUMNS, entries_of
from workers.arrays import Floats
from workers.structure import Profile, Property
from workers.structure.principal import drawn_moments

#: The column of each native property.
STATED = {"A": "A", "Iy": "Iy", "Iz": "Iz", "J": "It", "Iw": "Iw", "Wpl_y": "Wply", "Wpl_z": "Wplz"}
STATED |= {"Wy": "Wely", "Wz": "Welz"}
_TYPES = ("Manufactured", "Parametric", "General", "Compound", "Numerical")
#: The form codes of shapes that are mirror images of native ones: the signs of their y and z.
_FLIPS = {"6": (1, -1), "10": (1, -1), "11": (-1, 1), "12": (-1, -1), "13": (-1, 1)}
#: A stated property that is so many times its shape's, or its shape's so many times it, is in another unit.
_OTHER_UNIT = {"A": 50.0, "Iy": 50.0, "Iz": 50.0, "J": 1000.0, "Wy": 50.0, "Wz": 50.0}
#: The same for the properties that only design codes read, which programs define in several ways.
_OTHER_MEANING = 1.5
#: Tables of one profile agree within this share in area and second moments.
_TABLES_AGREE = 0.1


@dataclass(frozen=True, eq=False)
class SafSection:
    """A cross-section in native terms."""

    name: str
    entries: Entries
    properties: Floats
    material: str
    #: The quarter turns from a member's local axes in the workbook to those that this section is drawn in.
    turns: int
    #: (2, 2) the least and the greatest y and z from the centroid, in the latter axes. NaN if not known.
    extent: Floats


class SafSections:
    """Each section and material is read when it is first used, so an unused one cannot be at fault."""

    def __init__(self, book: SafBook) -> None:
        self._book = book
        self.used: dict[str, SafSection] = {}
        self.materials: dict[str, Entries] = {}

    def named_by(self, user: SafRow, name: str) -> SafSection:
        if name not in self.used:
            self.used[name] = self._read(self._book.find(user, name, saf.SECTIONS))
        return self.used[name]

    def material(self, user: SafRow, name: str) -> str:
        if name not in self.materials:
            self.materials[name] = read_material(self._book, self._book.find(user, name, saf.MATERIALS))
        return name

    def add_spare(self) -> None:
        """Adds, for a study to choose, the unused sections and materials that can be read without a doubt."""
        notes = self._book.notes
        for row in (*self._book.rows(saf.MATERIALS), *self._book.rows(saf.SECTIONS)):
            self._book.notes = {}
            is_section = row.sheet.layout is saf.SECTIONS
            known = self.used if is_section else self.materials
            if row.name not in known:
                with suppress(Refused):
                    (self.named_by if is_section else self.material)(row, row.name)
                if self._book.notes and is_section:
                    self.used.pop(row.name, None)
        self._book.notes = notes

    def _read(self, row: SafRow) -> SafSection:
        conventions = self._book.conventions
        materials = set(row.texts("Material"))
        try:
            outline = self._outline(row, materials)
        except ValueError as error:
            raise row.refused(str(error)) from None
        if len(materials) != 1:
            raise row.refused("is of several materials, which is not supported")
        material = self.material(row, materials.pop())
        drawn = outline.entries | ({"made": row.text("Made").lower()} if "Made" in row else {})
        entries: Entries = drawn | self._stated(row, drawn)
        if "A" not in entries and not drawn:
            what = row.text("Shape", "") or row.text("Profile", "")
            raise row.refused(f"is a {what!r}, which is not known; state its A, Iy, Iz and It")
        if outline.extent is not None and "J" not in entries:
            entries["J"] = entries["A"] ** 4 / (4 * math.pi**2 * (entries["Iy"] + entries["Iz"]))
            self._book.note(
                "assumed", "the sections {} state no It, which is estimated as if solid", row.name
            )
        is_made = row.text("Cross-section type", "").casefold() == "manufactured"
        along_y, along_z = _FLIPS.get(row.text("Form code", "") if is_made else "", (1, 1))
        along_y *= -1 if conventions.mirrors_sections != outline.is_mirrored else 1
        return self._placed(row, entries, material, outline.extent, (along_y, along_z))

    def _outline(self, row: SafRow, materials: set[str]) -> Outline:
        kind = row.word("Cross-section type", _TYPES)
        outline = None
        if kind == "Parametric":
            outline = parametric(row.text("Shape"), row.numbers("Parameters").tolist())
        elif kind == "Manufactured":
            description = row.text("Description ID of the profile", "")
            entries = profile_entries(row.text("Profile"), description, self._book.conventions.units.metres)
            outline = Outline(entries) if entries else None
        if outline is None and (shape := self._book.named(saf.CONTOURS).get(row.text("Profile", ""))):
            outline = _contours(shape, materials)
        if outline is None and kind != "Numerical":
            self._book.note(
                "assumed",
                "the shapes of the sections {} are not known, so they have only their stated properties, "
                "and no stress can be found in bending",
                row.name,
            )
        return outline or Outline({})

    def _stated(self, row: SafRow, drawn: Entries) -> Entries:
        """The properties of a row that differ from those of its shape."""
        stated = {key: row.number(column, 0.0) for key, column in STATED.items()}
        stated = {key: value for key, value in stated.items() if value > 0}
        own: dict[str, float] = {}
        if drawn:
            plain = self._properties(row, drawn)
            own = {key: float(plain[COLUMNS[key]]) for key in STATED}
            own["Iy"], own["Iz"], _ = map(float, drawn_moments(plain))
            if plain[Property.TURN]:
                principal = plain[[Property.IY, Property.IZ]]
                given = np.array([stated.get("Iy", np.nan), stated.get("Iz", np.nan)])
                if _misfit(given, principal) < _misfit(given, np.array([own["Iy"], own["Iz"]])):
                    del stated["Iy"], stated["Iz"]
                stated = {key: stated[key] for key in ("A", "Iy", "Iz", "J") if key in stated}
        if self._book.conventions.section_turns % 2 and _is_about_members_axes(stated, own):
            swapped = {"Iy": "Iz", "Wpl_y": "Wpl_z", "Wy": "Wz"}
            swapped |= {second: first for first, second in swapped.items()}
            stated = {swapped.get(key, key): value for key, value in stated.items()}
        known = own | stated
        for key, value in list(stated.items()):
            reference = own.get(key, math.nan)
            if math.isnan(reference) and key.startswith("Wpl"):
                # No plastic modulus is above √(A · I), and few are far below it.
                reference = 0.8 * math.sqrt(known.get("A", math.nan) * known.get(f"I{key[-1]}", math.nan))
            ratio = max(value / reference, reference / value) if reference else math.inf
            if ratio > _OTHER_UNIT.get(key, _OTHER_MEANING):
                del stated[key]
                if key != "Iw":
                    wording = "the sections {} state properties that cannot be in the units of their headings"
                    self._book.note("left_out", f"{wording}; those are worked out from the shapes", row.name)
            elif math.isclose(value, own.get(key, 0.0)):
                del stated[key]
            elif key in ("A", "Iy", "Iz") and ratio > 1 + _TABLES_AGREE:
                wording = (
                    "the sections {} state an A, Iy or Iz over 10 % from their shapes'; the stated ones count"
                )
                self._book.note("assumed", wording, row.name)
        return stated

    def _placed(
        self, row: SafRow, entries: Entries, material: str, extent: Floats | None, flips: tuple[int, int]
    ) -> SafSection:
        """A mirror image is the section itself turned round; that of an angle has its legs swapped too."""
        along_y, along_z = flips
        properties = self._properties(row, entries)
        profile = properties[Property.PROFILE]
        turns = 1 - (along_y if profile == Profile.CHANNEL else along_z)
        if along_y != along_z and profile == Profile.ANGLE:
            turns += 1
            if properties[Property.H] != properties[Property.B]:
                own = entries_of(properties)
                iy, iz, _ = map(float, drawn_moments(properties))
                entries = {key: own[key] for key in ("shape", "t", "r", "A", "J") if key in own}
                entries |= {"h": own["b"], "b": own["h"], "Iy": iz, "Iz": iy}
        elif along_y != along_z and extent is not None:
            entries = entries | ({"Iyz": -entries["Iyz"]} if "Iyz" in entries else {})
            extent = np.array([-extent[0, ::-1], extent[1]])
        properties = self._properties(row, entries)
        turns = (turns + self._book.conventions.section_turns) % 4
        return SafSection(
            row.name, entries, properties, material, turns, _extent(properties) if extent is None else extent
        )

    def _properties(self, row: SafRow, entries: Entries) -> Floats:
        try:
            return section_properties(entries, self._book.conventions.units.metres)
        except Invalid as error:
            raise row.refused(f"cannot be built: {error.cause}") from None


def _contours(shape: SafRow, materials: set[str]) -> Outline:
    """Adds the materials of a general section's polygons to `materials`."""
    solids: list[Floats] = []
    openings: list[Floats] = []
    for number in shape.numbered("Polygon contour"):
        points = shape.numbers(f"Polygon contour {number}")
        if len(points) % 2 or len(points) < 6:
            raise shape.refused("has a contour that is not three or more pairs y;z")
        contour = points.reshape(-1, 2)
        if material := shape.text(f"Material name {number}", ""):
            materials.add(material)
        (solids if material or signed_area(contour) > 0 else openings).append(contour)
    if not solids:
        raise shape.refused("has only openings")
    return polygons(solids, openings)


def _misfit(given: Floats, own: Floats) -> float:
    return float(np.abs(np.log(given / own)).sum())


def _is_about_members_axes(stated: Entries, own: Entries) -> bool:
    """Whether Iy and Iz are about the member's axes, and not the section's. Only a shape can tell against."""
    given, drawn = (np.array([one.get("Iy", np.nan), one.get("Iz", np.nan)]) for one in (stated, own))
    return not _misfit(given, drawn) <= _misfit(given[::-1], drawn)


def _extent(properties: Floats) -> Floats:
    width, depth = properties[[Property.B, Property.H]]
    profile = properties[Property.PROFILE]
    back = properties[Property.CY] if profile in (Profile.CHANNEL, Profile.ANGLE) else width / 2
    below = properties[Property.CZ] if profile == Profile.ANGLE else depth / 2
    if profile == Profile.TEE:
        below = depth - properties[Property.CZ]
    return np.array([[-back, width - back], [-below, depth - below]])
