"""The rows of a workbook that is being written, in the model's units."""

from collections.abc import Container, Iterable, Mapping
from typing import Any

import numpy as np

from explorer.files.values import Entries
from explorer.formats.refusals import some
from explorer.formats.saf import layout as saf
from explorer.formats.saf.conventions import Conventions
from explorer.formats.saf.layout import SheetLayout, split_heading
from explorer.model import Model
from workers.arrays import Floats

#: Converting a unit leaves round-off in the last digit or two of a number, and this many are kept.
_DIGITS = 15
#: A component below this share of its vector is round-off.
_ROUND_OFF = 1e-13


class Ratio(float):
    """A number that has no unit, whatever its column's heading says."""


class SafDraft:
    """Rows by sheet. A row maps headings, without their units, to text, numbers, or tuples of numbers."""

    def __init__(self, model: Model, conventions: Conventions) -> None:
        self.model = model
        self.conventions = conventions
        self.rows: dict[SheetLayout, list[Entries]] = {}
        #: The names that each sheet has, or that a workbook has there already.
        self.names: dict[SheetLayout, set[str]] = {}
        self._counts: dict[tuple[SheetLayout, str], int] = {}
        self._omissions: dict[str, list[str]] = {}
        standing = Conventions(vertical="Y vertical").upright if model.dimension == 2 else np.eye(3)
        #: (3, 3) from the model's axes to the workbook's. A plane model stands in X–Z.
        self.outward: Floats = conventions.upright.T @ standing

    def add(self, layout: SheetLayout, name: str, cells: Mapping[str, Any]) -> Entries:
        row = {"Name": name} | {column: value for column, value in cells.items() if value not in (None, "")}
        self.rows.setdefault(layout, []).append(row)
        self.names.setdefault(layout, set()).add(name)
        return row

    def numbered(self, layout: SheetLayout, stem: str) -> str:
        """The next name, such as F3, that a sheet does not have."""
        while True:
            self._counts[layout, stem] = self._counts.get((layout, stem), 0) + 1
            if (name := f"{stem}{self._counts[layout, stem]}") not in self.names.get(layout, ()):
                return name

    def unused(self, layout: SheetLayout, name: str, others: Container[str] = ()) -> str:
        is_taken = name in self.names.get(layout, ()) or name in others
        return self.numbered(layout, f"{name}_v") if is_taken else name

    def add_node(self, name: str, point: Floats) -> None:
        self.add(saf.NODES, name, self.coordinates(point))

    def coordinates(self, point: Floats) -> Entries:
        return dict(zip(saf.COORDINATES, (self.outward @ point + 0.0).tolist(), strict=True))

    def omit(self, wording: str, names: Iterable[str]) -> None:
        """What SAF cannot hold. All the names with one wording take the place of its {}."""
        for name in names:
            self._omissions.setdefault(wording, []).append(name)

    def omissions(self) -> list[str]:
        return [wording.replace("{}", some(names)) for wording, names in self._omissions.items()]

    def heading(self, layout: SheetLayout, column: str) -> str:
        heading = layout.heading(split_heading(column)[0]) or column
        metric = split_heading(heading)[1]
        return heading.replace(f"[{metric}]", f"[{self.conventions.unit(metric)}]") if metric else heading

    def cell(self, layout: SheetLayout, column: str, value: Any, stated: str = "") -> str | float | None:
        """A value in the unit of its column, or in the one that is `stated` in a workbook's heading."""
        if isinstance(value, str | int) or value is None:
            return value
        metric = split_heading(layout.heading(split_heading(column)[0]) or "")[1]
        scale = 1.0 if isinstance(value, Ratio) else self.conventions.scale(metric, stated, self.model.units)
        if isinstance(value, tuple):
            return ";".join(f"{number / scale:.{_DIGITS}g}" for number in value)
        return float(f"{value / scale:.{_DIGITS}g}")

    def add_notes(self, document: Mapping[str, Any]) -> None:
        """An exported design's origin and warnings, on a sheet that other programs do not read."""
        for key, text in document.get("exported_from", {}).items():
            self.add(saf.NOTES, key, {"Text": text})
        for warning in document.get("warnings", ()):
            self.add(saf.NOTES, "warning", {"Code": warning["code"], "Text": warning["message"]})


def components(vectors: Floats) -> list[int]:
    """The axes along which any of some vectors (..., 3) is more than round-off."""
    sizes = np.abs(vectors).reshape(-1, 3).max(axis=0)
    return [axis for axis in range(3) if sizes[axis] > _ROUND_OFF * sizes.max()]


def restraint_cells(stiffness: Floats) -> Entries:
    """The columns of a support or a hinge with these stiffnesses (6,)."""
    cells: Entries = {}
    for column, k in zip(saf.RESTRAINTS, stiffness.tolist(), strict=True):
        cells[column] = "Rigid" if np.isinf(k) else "Flexible" if k else "Free"
    springs = zip(saf.STIFFNESSES, stiffness.tolist(), strict=True)
    return cells | {column: k if 0 < k < np.inf else None for column, k in springs}
