"""What a workbook's sheet `Model` settles: its units, its vertical, and how sections lie on members."""

import math
import re
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from explorer.files.places import Invalid, fold, unknown
from explorer.model.units import KILOGRAMS, METRES, NEWTONS, Units
from workers.arrays import Floats

#: The imperial unit in place of each metric one.
_IMPERIAL = {
    **{"m": "ft", "mm": "in", "m2": "ft2", "m3": "ft3", "m4": "ft4", "m6": "ft6", "kg/m3": "lb/ft3"},
    **{"MPa": "ksi", "kN": "kip", "kNm": "kipft", "kN/m": "kip/ft", "kNm/m": "kipft/ft", "kN/m2": "kip/ft2"},
    **{"MN/m": "kip/ft", "MN/m2": "kip/ft2", "MNm/rad": "kipft/deg", "MNm/rad/m": "kipft/deg/ft"},
    **{"1/K": "1/°F", "°C": "°F", "deg": "deg", "mrad": "deg"},
}
#: Each unit's size in SI, its powers of force, length, mass, angle and temperature, and if it is imperial.
_Unit = tuple[float, tuple[int, ...], bool | None]
_UNITS: dict[str, _Unit] = {
    **{name: (size, (0, 1, 0, 0, 0), name in ("in", "ft")) for name, size in METRES.items()},
    **{
        name: (NEWTONS[name], (1, 0, 0, 0, 0), name in ("kip", "lbf"))
        for name in ("N", "kN", "MN", "kip", "lbf")
    },
    **{name: (size, (0, 0, 1, 0, 0), name == "lb") for name, size in KILOGRAMS.items()},
    **{f"{prefix}Pa": (1e3**power, (1, -2, 0, 0, 0), False) for power, prefix in enumerate(("", *"kMG"))},
    "ksi": (NEWTONS["kip"] / METRES["in"] ** 2, (1, -2, 0, 0, 0), True),
    "psi": (NEWTONS["lbf"] / METRES["in"] ** 2, (1, -2, 0, 0, 0), True),
    "inch": (METRES["in"], (0, 1, 0, 0, 0), True),
    "rad": (1.0, (0, 0, 0, 1, 0), None),
    "mrad": (1e-3, (0, 0, 0, 1, 0), None),
    **dict.fromkeys(("deg", "°"), (math.pi / 180, (0, 0, 0, 1, 0), None)),
    # A model keeps the workbook's degrees.
    **{name: (1.0, (0, 0, 0, 0, 1), "F" in name) for name in ("K", "°C", "C", "°F", "F")},
}
_FACTOR = re.compile(rf"({'|'.join(sorted(_UNITS, key=len, reverse=True))})(\d?)")
#: By the axis that points up: the workbook's axes that become X, Y and Z, counted from 1.
_VERTICALS = {
    "Z vertical": (1, 2, 3),
    "Y vertical": (1, -3, 2),
    "X vertical": (2, 3, 1),
    "minus Z vertical": (1, -2, -3),
    "minus Y vertical": (1, 3, -2),
    "minus X vertical": (2, -3, -1),
}
#: The quarter turns from a member's z to the top of its section.
_SECTION_FRAMES = {"ZYX": 0, "MinusYZX": 1, "MinusZMinusYX": 2, "YMinusZX": 3}
_SECTION_FRAMES |= {"ZMinusYMinusX": 0, "MinusYMinusZMinusX": 1, "MinusZYMinusX": 2, "YZMinusX": 3}
#: The settings that are read, each with its choices. The first is the default.
SETTINGS = {
    "System of units": ("Metric", "Imperial"),
    "Global coordinate system": tuple(_VERTICALS),
    "LCS of cross-section": tuple(_SECTION_FRAMES),
}


@dataclass(frozen=True)
class Conventions:
    """The settings of one workbook."""

    system: str = "Metric"
    vertical: str = "Z vertical"
    section_frame: str = "ZYX"
    national_code: str = field(default="", compare=False)

    @property
    def is_imperial(self) -> bool:
        return self.system == "Imperial"

    @property
    def units(self) -> Units:
        """Those of the model that is read."""
        return Units("ft", "kip", "lb") if self.is_imperial else Units("m", "kN", "kg")

    @property
    def upright(self) -> Floats:
        """(3, 3) the rotation of a vector from the workbook's axes to the model's, in which Z is up."""
        axes = np.array(_VERTICALS[self.vertical])
        return np.asarray(np.eye(3)[abs(axes) - 1] * np.sign(axes)[:, None] + 0.0)

    @property
    def axes_said(self) -> str:
        return ", ".join("−" * (axis < 0) + "XYZ"[abs(axis) - 1] for axis in _VERTICALS[self.vertical])

    @property
    def section_turns(self) -> int:
        return _SECTION_FRAMES[self.section_frame]

    @property
    def mirrors_sections(self) -> bool:
        """Whether sections are drawn as seen from the member's other end."""
        return self.section_frame.endswith("MinusX")

    def unit(self, metric: str) -> str:
        return _IMPERIAL[metric] if self.is_imperial else metric

    def scale(self, metric: str, stated: str = "", units: Units | None = None) -> float:
        """One unit of a column in a model's units. `stated` is the unit in its heading, if there is one."""
        return _scale(self.unit(metric), stated, self.is_imperial, units or self.units) if metric else 1.0


def choice(setting: str, value: str) -> str:
    """The standard spelling of a setting's value."""
    choices = {fold(one): one for one in SETTINGS[setting]}
    key = fold(re.sub(r"^\s*[-−]", "minus", value))
    if key not in choices:
        raise Invalid(unknown(setting, value, choices.values()))
    return choices[key]


@cache
def _scale(standard: str, stated: str, is_imperial: bool, units: Units) -> float:
    size, powers, _ = _parsed(standard)
    if stated and fold(stated) != fold(standard):
        size, stated_powers, systems = _parsed(stated)
        if stated_powers != powers:
            raise Invalid(f"its unit is [{stated}], where one such as [{standard}] is expected")
        if (not is_imperial) in systems:
            system = "Imperial" if is_imperial else "Metric"
            raise Invalid(f"its unit is [{stated}], but the sheet 'Model' has the {system} system of units")
    bases = NEWTONS[units.force], units.metres, KILOGRAMS[units.mass]
    return float(size / math.prod(base**power for base, power in zip(bases, powers, strict=False)))


def _parsed(unit: str) -> tuple[float, list[int], set[bool | None]]:
    """A unit's size and powers, and the systems that its parts belong to."""
    size, powers, systems = 1.0, np.zeros(5, int), set()
    plain = re.sub(r"[\s^*·.-]", "", unit).translate(str.maketrans("²³⁴⁶º", "2346°"))
    for place, term in enumerate(plain.removeprefix("1").split("/")):
        for name, digit in () if _FACTOR.sub("", term) else _FACTOR.findall(term):
            own_size, own_powers, system = _UNITS[name]
            power = int(digit or 1) * (-1 if place else 1)
            size *= own_size**power
            powers += power * np.array(own_powers)
            systems.add(system)
    return size, powers.tolist(), systems
