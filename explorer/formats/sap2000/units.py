"""The units of an export."""

import math
import re

from explorer.errors import InputError
from explorer.files import values as v
from explorer.files.places import Invalid, fold
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.export import Export
from explorer.model import schema
from explorer.model.units import KILOGRAMS, Units

_force_unit = v.keyword("unit of force", sap.FORCE_UNITS, {"Ton": "Tonf", "Kg": "Kgf", "lbf": "lb"})
#: The words for one unit, in SAP2000's lists of formats.
_SYNONYMS = {"ton": "tonf", "kg": "kgf", "lbf": "lb", "kips": "kip"}
#: The units that have nothing to do with the current ones.
_NEUTRAL = frozenset(("s", "sec", "rad", "radians", "degrees", "cyc", "hz", "unitless", "text", "percent"))
#: The quantities that no table that is read has.
_UNREAD = (
    "rebar",
    "velocity",
    "acceleration",
    "damping",
    "energy",
    "power",
    "modal",
    "time",
    "period",
    "freq",
)


def read_units(export: Export) -> Units:
    """The native units of an export.

    SAP2000's mass is force · s² / length. The native unit is that if there is one, or else a usual one.
    """
    row = export.single(sap.CONTROL, checked=False)
    if row is None:
        raise InputError(f'{export.source}: the table "{sap.CONTROL.title}", with the units, is missing')
    current = row.text("CurrUnits")
    force, length, *_ = [*current.replace(";", ",").split(","), ""]
    try:
        force = sap.FORCE_UNITS[_force_unit(force)]
        length = schema.length_unit(length)
    except Invalid as error:
        raise row.error(error.cause, "CurrUnits") from None
    _check_formats(export, current)
    usual = Units(length, force, {"lbf": "lb", "kip": "lb", "kN": "t", "tf": "t"}.get(force, "kg"))
    choices = (Units(length, force, mass) for mass in KILOGRAMS)
    return next((units for units in choices if math.isclose(units.mass_scale, 1)), usual)


def _check_formats(export: Export, current: str) -> None:
    """Refuses the quantities that the file gives in units of their own."""
    rows = list(export.unchecked(sap.FORMAT))
    if not rows or rows[0].flag("UnitsCurr", True):
        return
    advice = "which is not supported; export in the current units"
    if not any(row.get("Units") for row in rows):
        export.refuse(rows[0], f"the tables have units of their own, {advice}", "")
    for row in rows:
        quantity = row.text("FormatType", "?")
        words = _words(row.text("Units", ""))
        is_foreign = words - _words(current) - _NEUTRAL or (
            fold(quantity) == "angles" and words - {"degrees"}
        )
        if is_foreign and not any(word in fold(quantity) for word in _UNREAD):
            export.refuse(row, f"{{}} is not in {current}, {advice}", f"{quantity} ({row['Units']})")


def _words(units: str) -> set[str]:
    return {_SYNONYMS.get(word, word) for word in re.findall(r"[a-z]+", units.lower())}
