"""Materials. SAF needs only a grade, so what a row leaves out may come from that."""

import re

from explorer.files.values import Entries
from explorer.formats.saf.book import SafBook, SafRow

_PROPERTIES = {
    "E": "E modulus",
    "G": "G modulus",
    "nu": "Poisson coefficient",
    "density": "Unit mass",
    "alpha": "Thermal expansion",
}
#: In MPa, kg/m³ and 1/K, as EN 1993-1-1 and EN 1992-1-1 have them.
_STEEL = {"E": 210e3, "nu": 0.3, "density": 7850.0, "alpha": 12e-6}
_CONCRETE = {"nu": 0.2, "density": 2500.0, "alpha": 10e-6}
#: fu in MPa of the European grades, whose number is their fy.
_TENSILE = {235: 360, 275: 430, 355: 490, 420: 520, 450: 550, 460: 540}
_MPA_PER_KSI = 6.894757293168361
#: fy and fu in ksi. Where they depend on the product, these are the lesser.
_AMERICAN = {"A36": (36, 58), "A992": (50, 65), "A572.*50": (50, 65), "A53": (35, 60), "A1085": (50, 65)}
_AMERICAN |= {"A500.*B": (42, 58), "A500.*C": (46, 62)}
#: Design properties are in MPa, yet imperial files may give ksi. No steel has fewer MPa or more ksi.
_MOST_KSI = 150


def read_material(book: SafBook, row: SafRow) -> Entries:
    conventions = book.conventions
    megapascal = conventions.scale("MPa") / (_MPA_PER_KSI if conventions.is_imperial else 1)
    material: Entries = {key: row.number(column) for key, column in _PROPERTIES.items() if column in row}
    material = {key: x for key, x in material.items() if x or key in ("density", "alpha", "nu")}
    grade = re.sub(r"[\s_-]", "", row.text("Quality", row.name)).upper()
    kind = row.text("Type", "").casefold()
    usual = _usual(kind, grade)
    if "G" in material:
        usual.pop("nu", None)
    scales = {"E": megapascal, "nu": 1.0, "density": 1.0, "alpha": 1.0}
    if conventions.is_imperial:
        scales |= {"density": 0.3048**3 / 0.45359237, "alpha": 5 / 9}
    for key in usual.keys() - material.keys():
        material[key] = usual[key] * scales[key]
        if key != "alpha":
            book.note(
                "assumed", "the materials {} lack properties, and get their grades' usual ones", row.name
            )
    if "E" not in material:
        raise row.refused("has nothing under 'E modulus'")
    strengths = _stated_strengths(row)
    if conventions.is_imperial:
        strengths = {key: x * _MPA_PER_KSI if x < _MOST_KSI else x for key, x in strengths.items()}
    if kind == "steel" and "fy" not in strengths:
        strengths = _grade_strengths(grade) | strengths
    ordered = {key: material[key] for key in _PROPERTIES if key in material}
    return ordered | {key: strength * megapascal for key, strength in strengths.items()}


def _usual(kind: str, grade: str) -> dict[str, float]:
    if kind == "steel":
        return dict(_STEEL)
    if kind == "concrete" and (strength := re.match(r"C(\d+)/\d+", grade)):
        return _CONCRETE | {"E": 22e3 * ((int(strength[1]) + 8) / 10) ** 0.3}
    return {}


def _stated_strengths(row: SafRow) -> dict[str, float]:
    strengths = {}
    for pair in row.texts("Design properties", ""):
        label, _, value = (part.strip() for part in pair.partition("|"))
        if key := {"1": "fy", "fy": "fy", "2": "fu", "fu": "fu"}.get(label):
            if not re.fullmatch(r"\d+([.,]\d*)?([eE][-+]?\d{1,2})?", value):
                raise row.refused(f"has the design property {pair!r}, where one such as 1|235 is expected")
            strengths[key] = float(value.replace(",", "."))
    return {key: strength for key, strength in strengths.items() if strength}


def _grade_strengths(grade: str) -> dict[str, float]:
    if european := re.match(r"(?:STEEL)?S(\d{3})(?!\d)", grade):
        fy = int(european[1])
        return {"fy": fy} | ({"fu": _TENSILE[fy]} if fy in _TENSILE else {})
    for pattern, (fy, fu) in _AMERICAN.items():
        if re.search(rf"{pattern}(?!\d)", grade):
            return {"fy": fy * _MPA_PER_KSI, "fu": fu * _MPA_PER_KSI}
    return {}
