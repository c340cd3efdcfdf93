"""Column headings, which may carry a unit: `x [mm]`, `E (N/mm²)`, `Fz_kN`."""

import re
import unicodedata
from dataclasses import dataclass

from explorer.files.places import Invalid, fold
from explorer.formats.tables.layout import (
    FORCE,
    LENGTH,
    MASS,
    PER_MASS,
    PLAIN,
    STRESS,
    Dimension,
    TableLayout,
)
from explorer.model.units import KILOGRAMS, METRES, NEWTONS, Units

_PSI = NEWTONS["lbf"] / METRES["in"] ** 2
#: Each unit in SI, with its dimension.
_UNITS: dict[str, tuple[float, Dimension]] = {
    **{name.lower(): (size, LENGTH) for name, size in METRES.items()},
    **{name.lower(): (size, FORCE) for name, size in (NEWTONS | {"kips": NEWTONS["kip"]}).items()},
    **{name: (size, MASS) for name, size in KILOGRAMS.items()},
    **{name: (size, STRESS) for name, size in {"pa": 1, "kpa": 1e3, "mpa": 1e6, "gpa": 1e9}.items()},
    **{"psi": (_PSI, STRESS), "ksi": (1e3 * _PSI, STRESS)},
    **{
        force + length: (NEWTONS[own] * METRES[length], (1, 1, 0))
        for force, own in (("n", "N"), ("kn", "kN"))
        for length in ("m", "mm", "cm")
    },
}
#: Nothing is converted for these. Radians and degrees are each allowed only where they are the rule.
_NO_SCALE = ("", "-", "1", "k", "c", "f", "°c", "°f")
_BRACKETED = re.compile(r"(.+?)\s*[\[(]([^\[\]()]*)[\])]")
_TRAILING = re.compile(r"(.+)[_ ]([^_ ]+)")
_FACTOR = re.compile(r"(.*?[^\d^])\^?([2346]?)")


@dataclass(frozen=True)
class Heading:
    """A recognised column heading."""

    column: str
    unit: str | None = None


def heading(text: str, layout: TableLayout) -> Heading | None:
    """The heading that a text stands for, or None if it is no column of the table."""
    if column := layout.spellings.get(fold(text).removesuffix(".")):
        return Heading(column)
    for pattern in (_BRACKETED, _TRAILING):
        match = pattern.fullmatch(text[:80])
        column = layout.spellings.get(fold(match[1])) if match else None
        if match and column and (pattern is _BRACKETED or _normal(match[2]).rstrip("2346") in _UNITS):
            return Heading(column, _normal(match[2]))
    return None


def is_unit(text: str, unit: str, layout: TableLayout) -> bool:
    """Whether `unit` suits the column of numbers with the heading `text`, which has none of its own."""
    found = heading(text, layout)
    wanted = layout.columns[found.column] if found and found.unit is None else None
    if found is None or wanted is None or unit == "1":
        return False
    try:
        scale(Heading(found.column, _normal(unit)), wanted, Units())
    except Invalid:
        return False
    return True


def _normal(unit: str) -> str:
    return unicodedata.normalize("NFKC", unit).strip().lower()


def scale(found: Heading, wanted: Dimension | None, units: Units) -> float:
    """The factor that turns a column's numbers into the model's units."""
    if found.unit is None or found.unit in ("", "-"):
        return 1.0
    angles = ("deg", "°") if found.column.endswith("angle") else ("rad",)
    size = 1.0
    powers = [0, 0, 0]
    for below, part in enumerate(found.unit.split("/")):
        if wanted == PER_MASS and not below:  # A currency or a unit of carbon is the user's own.
            continue
        for factor in re.split(r"[\s·⋅*.]+|(?<=[a-z])-", part.strip()):
            if factor in _NO_SCALE or factor in angles:
                continue
            match = _FACTOR.fullmatch(factor)
            name = match[1] if match else factor
            name = "lbf" if name == "lb" and wanted and wanted[1] else name
            if not match or name not in _UNITS:
                raise Invalid(f"the unit {factor!r} is not known here")
            power = int(match[2] or 1) * (-1 if below else 1)
            size *= _UNITS[name][0] ** power
            powers = [total + power * own for total, own in zip(powers, _UNITS[name][1], strict=True)]
    length, force, mass = wanted or PLAIN
    if powers != [length, force, mass]:
        raise Invalid(f"{found.unit!r} is not a unit of {found.column}")
    ratio = size / (units.metres**length * NEWTONS[units.force] ** force * KILOGRAMS[units.mass] ** mass)
    return float(f"{ratio:.15g}")
