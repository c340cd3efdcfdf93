"""Frame sections as native ones: their shapes, with the properties that the file states."""

import math
import re

import numpy as np

from explorer.errors import InputError
from explorer.files import values as v
from explorer.files.places import Invalid, fold
from explorer.files.values import Entries
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.export import Export, ExportRow
from explorer.formats.sap2000.shape_rules import own_properties
from explorer.model.sections import section_properties
from explorer.model.stated_properties import COLUMNS
from workers.arrays import Floats
from workers.structure import Property, principal

_SHAPES = {fold(name): shape for name, shape in sap.SHAPES.items()}
#: The dimensions that must be equal for SAP2000's shape to be the native one.
_ALIKE = {
    "rhs": [("tf", "tw")],
    "angle": [("tf", "tw")],
    "i": [("t2b", "t2"), ("tfb", "tf")],
}
_MODULI = {"Wy": ("S33", "S33Top", "S33Bot"), "Wz": ("S22", "S22Left", "S22Right")}
#: A product of inertia or an eccentricity below this share of the section's own size is round-off.
_NEGLIGIBLE_COUPLING = 1e-6
#: SAP2000 has no nominal area. The modifiers of mass and weight take it in, and the section's notes say so.
NOMINAL_NOTE = "MMod and WMod include the nominal over the design area: "
_NOMINAL = re.compile(rf"{NOMINAL_NOTE}(\d+\.\d+)")


class ExportSections:
    """An export's frame sections. Each is read when it is first used, so an unused one cannot be at fault."""

    def __init__(self, export: Export) -> None:
        self._export = export
        self.rows = export.by_name(sap.SECTIONS, "SectionName", checked=False)
        self.used: dict[str, Entries] = {}
        #: Of each section in use, those of A, J, Iy and Iz that give no stiffness.
        self.void: dict[str, frozenset[str]] = {}
        self._originals: dict[str, str] = {}
        self._properties: dict[str, Floats] = {}

    def use(self, name: str) -> str:
        if name not in self.used:
            row = self.rows[name]
            self._export.check_fields(row, sap.SECTIONS)
            self.add(name, *read_section(row))
            self._export.places["sections", name] = row
        return name

    def add(self, name: str, entries: Entries, void: frozenset[str] = frozenset()) -> None:
        self.used[name] = entries
        self.void[name] = void

    def properties(self, name: str) -> Floats:
        if name not in self._properties:
            try:
                self._properties[name] = section_properties(self.used[name], 1.0)
            except Invalid as error:
                raise self.rows[name].error(f"section {name!r}: {error.cause}") from None
        return self._properties[name]

    def mirrored(self, name: str) -> str:
        """The mirror image of a section, if that has other principal axes. No native shape is one."""
        row = self.properties(name)
        if not row[Property.TURN]:
            return name
        image = f"{name} (mirrored)"
        known = {key: float(row[COLUMNS[key]]) for key in (*sap.PROPERTIES, *_MODULI)}
        entries: Entries = {key: value for key, value in known.items() if not math.isnan(value)}
        entries["principal_angle"] = -math.degrees(row[Property.TURN])
        entries |= {key: self.used[name][key] for key in self.used[name].keys() & {"modifiers"}}
        self.add(image, entries, self.void[name])
        self.rows[image] = self.rows[name]
        self._originals[image] = name
        return image

    def original(self, name: str) -> str:
        """The section that one is the mirror image of, or else itself."""
        return self._originals.get(name, name)

    def add_spare(self) -> None:
        """Adds the sections that no frame has, for a study to choose, if they would act as in SAP2000."""
        for name, row in self.rows.items():
            if (
                name in self.used
                or row.strange
                or twists(row)
                or row.word("Shape", "General") in sap.COMPOSITE
            ):
                continue
            try:
                entries, void = read_section(row)
                section_properties(entries, 1.0)
            except (InputError, Invalid):
                continue
            if not void:
                self.use(name)


def read_modifiers(row: ExportRow, fields: dict[str, str]) -> dict[str, float]:
    """The modifiers that are not 1, by native name. They may be 0."""
    factors = {name: row.number(key, 1.0, v.not_negative) for name, key in fields.items()}
    return {name: factor for name, factor in factors.items() if factor != 1}


def read_section(row: ExportRow) -> tuple[Entries, frozenset[str]]:
    """The native section, and those of A, J, Iy and Iz that give no stiffness."""
    drawn = _shape(row)
    computed = _computed(drawn)
    # SAP2000 works out from the shape what a row leaves unsaid.
    stated = computed | own_properties(drawn, computed) if drawn else {}
    stated["A"] = row.number("Area", stated.get("A"), v.positive)
    stated |= {key: row.number(at, 0.0, v.not_negative) for key, at in sap.PROPERTIES.items() if at in row}
    for key, fields in _MODULI.items():
        if moduli := [abs(modulus) for modulus in row.numbers(fields) if modulus]:
            stated[key] = min(moduli)
    if drawn and not all(stated[key] for key in ("J", "Iy", "Iz")):
        drawn = {}
    if not drawn or not math.isclose(stated["A"], computed["A"]):
        stated |= {key: size for key, at in sap.FOR_DESIGN.items() if (size := row.number(at, 0.0)) > 0}
    if product := _product_of_inertia(row, drawn):
        stated["Iyz"] = product

    modifiers = read_modifiers(row, sap.SECTION_MODIFIERS)
    if drawn and math.isclose(stated["J"] * modifiers.get("J", 1), computed["J"]):
        # This is how a native shape's own torsion constant is written.
        stated["J"] = computed["J"]
        modifiers.pop("J", None)
    if (noted := _NOMINAL.search(row.get("Notes", ""))) and (surplus := float(noted[1])):
        stated["A_nominal"] = stated["A"] * surplus
        for key in ("mass", "weight"):
            if not math.isclose(factor := modifiers.pop(key, 1.0) / surplus, 1):
                modifiers[key] = factor
    void = {key for key in sap.PROPERTIES if not stated.get(key) or modifiers.get(key) == 0}
    section: Entries = {key: x for key, x in stated.items() if x and key not in void & {"Az", "Ay"}}
    if drawn:
        section = drawn | {key: x for key, x in section.items() if not math.isclose(x, computed.get(key, 0))}
    elif row.word("Shape", "General") in ("pipe", "circle"):
        section["round"] = True
    if modifiers := {key: factor for key, factor in modifiers.items() if key not in void}:
        section["modifiers"] = modifiers
    return section, frozenset(void - {"Az", "Ay"})


def _product_of_inertia(row: ExportRow, drawn: Entries) -> float:
    """The native Iyz. Local 3 is −y, and an angle's legs point along +y and +z."""
    product = row.number("I23", 0.0)
    if abs(product) <= _NEGLIGIBLE_COUPLING * math.sqrt(abs(row.number("I33", 0.0) * row.number("I22", 0.0))):
        return 0.0
    return -abs(product) if drawn.get("shape") == "angle" else -product


def has_eccentric_shear_centre(row: ExportRow) -> bool:
    """Whether SAP2000 lets a section's shear centre twist the frame."""
    eccentricity = max(map(abs, row.numbers(("EccV2", "EccV3"))))
    is_eccentric = eccentricity > _NEGLIGIBLE_COUPLING * math.sqrt(abs(row.number("Area", 0.0)))
    return is_eccentric and row.flag("IncludeSCAn")


def twists(row: ExportRow) -> bool:
    """Whether its author has given a general section a shear centre, which a native beam cannot follow."""
    return row.word("Shape", "General") == "general" and has_eccentric_shear_centre(row)


def _shape(row: ExportRow) -> Entries:
    """The native shape with its dimensions; empty if there is none."""
    name, fields = _SHAPES.get(row.word("Shape", "General"), ("", {}))
    if not name or any(
        row.number(a, row.number(b, 0.0)) != row.number(b, 0.0) for a, b in _ALIKE.get(name, ())
    ):
        return {}
    drawn: Entries = {"shape": name, **{key: row.number(at, 0.0) for key, at in fields.items()}}
    radius = row.number("FilletRadius", 0.0)
    if name == "i" and (radius > 0 or row.flag("FromFile")):
        drawn["made"] = "rolled"
    for entries in (drawn | {"r": radius}, drawn) if radius > 0 else (drawn,):
        try:
            section_properties(entries, 1.0)
        except Invalid:
            continue
        return entries
    return {}


def _computed(drawn: Entries) -> dict[str, float]:
    """A native shape's properties about the axes that it is drawn in, as the file's are."""
    if not drawn:
        return {}
    row = section_properties(drawn, 1.0)
    known = {key: float(row[COLUMNS[key]]) for key in ("A", "J", "Wy", "Wz")}
    known["Iy"], known["Iz"], known["Iyz"] = map(float, principal.drawn_moments(row))
    if drawn["shape"] == "angle":
        known["Wy"], known["Wz"] = leg_moduli(row)
    return known


def leg_moduli(angle: Floats) -> list[float]:
    """An angle's elastic moduli about the axes of its legs."""
    tips = angle[[Property.H, Property.B]] - angle[[Property.CZ, Property.CY]]
    return [float(modulus) for modulus in np.array(principal.drawn_moments(angle)[:2]) / tips]
