"""Materials."""

import math
from contextlib import suppress

from explorer.errors import InputError
from explorer.files import values as v
from explorer.files.values import Entries
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.export import Export, ExportRow
from explorer.model.units import Units

#: A shear modulus within this share of E / (2 + 2 ν) is that value, and need not be kept.
_SAME_MODULUS = 1e-12


class Materials:
    """An export's materials. Each is read when it is first used, so that an unused one cannot be at fault."""

    def __init__(self, export: Export, units: Units) -> None:
        self._export = export
        self.units = units
        self._general = export.by_name(sap.MATERIALS, "Material", checked=False)
        self._mechanical: dict[str, list[ExportRow]] = {}
        for row in export.unchecked(sap.MECHANICAL):
            self._mechanical.setdefault(row.text("Material"), []).append(row)
        self._steel = {
            row.text("Material"): row
            for kind in (sap.COLD_FORMED, sap.STEEL)
            for row in export.unchecked(kind)
        }
        self._names = {**self._general, **self._mechanical}
        self.used: dict[str, Entries] = {}

    def use(self, row: ExportRow, key: str) -> str:
        name = row.name(key, "material", self._names)
        if name not in self.used:
            self.used[name] = self._read(name)
        return name

    def read(self, row: ExportRow, key: str) -> Entries:
        """A material that no member needs to have."""
        return self._read(row.name(key, "material", self._names))

    def add_spare(self) -> None:
        """Adds the steels that no frame has, for a study to choose."""
        for name in self._steel:
            rows = self._mechanical.get(name, [])
            is_plain = len(rows) == 1 and not rows[0].strange and not self._general.get(name, rows[0]).strange
            if is_plain and name not in self.used:
                with suppress(InputError):
                    self.used[name] = self._read(name)

    def _read(self, name: str) -> Entries:
        general = self._general.get(name)
        if general:
            self._export.check_fields(general, sap.MATERIALS)
        row, *more = self._mechanical.get(name) or [self._general[name]]
        if more and "Temp" not in more[0]:
            raise more[0].error(f"{name!r} is repeated from line {row.line}", "Material")
        if more or row.number("NumAdvance", 0.0):
            cause = "material {} depends on temperature or direction, which is not supported"
            self._export.refuse(row, cause, name)
        self._export.check_fields(row, sap.MECHANICAL)
        self._export.places["materials", name] = row
        elastic = row.number("E1", check=v.positive)
        material = {"E": elastic}
        shear = row.number("G12", 0.0, v.not_negative)
        poisson = row.number("U12", math.nan)
        if shear and not math.isclose(2 * shear * (1 + poisson), elastic, rel_tol=_SAME_MODULUS):
            material["G"] = shear
        elif row.get("U12"):
            material["nu"] = poisson
        mass, weight = row.numbers(("UnitMass", "UnitWeight"), v.not_negative)
        density = mass / self.units.mass_scale if "UnitMass" in row else weight / self.units.weight_of_mass
        material["density"] = density
        material["weight"] = weight if "UnitWeight" in row else density * self.units.weight_of_mass
        if row.get("A1"):
            material["alpha"] = row.number("A1")
        for key, field in (("fy", "Fy"), ("fu", "Fu")) if name in self._steel else ():
            if (strength := self._steel[name].number(field, 0.0)) > 0:
                material[key] = strength
        if material.get("fu", math.inf) <= material.get("fy", 0.0):  # as is written where none is known
            del material["fu"]
        return material
