"""An export in the making."""

from collections.abc import Iterable

from explorer.errors import InputError
from explorer.files.values import Entries
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.syntax import row_lines
from explorer.model.units import NEWTONS, Units


class ExportDraft:
    """The tables of an export that is being written.

    It has the model's unit of length, and the model's unit of force if SAP2000 offers it with that.
    """

    def __init__(self, target: str, units: Units, force_unit: str | None = None) -> None:
        self._target = target
        imperial = units.length in ("in", "ft")
        offered = [name for name, own in sap.FORCE_UNITS.items() if (own in ("lbf", "kip")) == imperial]
        same = (name for name in offered if sap.FORCE_UNITS[name] == units.force)
        self.force_unit = force_unit or next(same, "Kip" if imperial else "KN")
        self.units = f"{self.force_unit}, {units.length}, {'F' if imperial else 'C'}"
        #: The model's units of force and of mass, in those of the file.
        self.force = NEWTONS[units.force] / NEWTONS[sap.FORCE_UNITS[self.force_unit]]
        self.mass = units.mass_scale * self.force
        #: The rows, by their tables' titles.
        self.tables: dict[str, list[Entries]] = {}
        #: What the file cannot hold.
        self.omissions: list[str] = []

    def add(self, table: sap.Kind | str, **fields: object) -> None:
        self.tables.setdefault(table if isinstance(table, str) else table.title, []).append(fields)

    def check_names(self, kind: str, names: Iterable[str], reserved: str | None = None) -> None:
        seen: dict[str, str] = {}
        for name in names:
            if '"' in name:
                cause = "holds a double quote, which the format cannot"
            elif name.lower() == reserved:
                cause = "has a name that SAP2000 keeps for itself"
            elif seen.setdefault(name.upper(), name) != name:
                cause = f"differs from {seen[name.upper()]!r} only in letter case, which SAP2000 ignores"
            else:
                continue
            raise InputError(f"{self._target}: the {kind} {name!r} {cause}; rename it")

    def text(self) -> str:
        lines = ["File written by Loadpath", " "]
        for title, rows in self.tables.items():
            lines += [f'TABLE:  "{title}"', *(line for row in rows for line in row_lines(row)), " "]
        return "\r\n".join([*lines, "END TABLE DATA", ""])


def unused(name: str, taken: Iterable[str]) -> str:
    """A name like `name` that SAP2000, which ignores letter case, can tell from those that are taken."""
    known = {one.upper() for one in taken}
    number = 1
    candidate = name
    while candidate.upper() in known:
        number += 1
        candidate = f"{name}-{number}"
    return candidate
