"""The sections that need no entry in a model."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, partial
from importlib.resources import files

import numpy as np

from explorer.catalogue import american, geometry
from explorer.catalogue.hollow_sizes import SIZES, WALLS
from explorer.catalogue.spelling import SIZE, letters_and_sizes, spelt
from workers.arrays import Floats
from workers.structure import Property
from workers.structure.sections import LENGTH_POWERS

#: A family's sections and their order must never change, or a stored study that names it would not resume.
FAMILIES = (
    *("IPE", "HEA", "HEB", "HEM", "UB", "UC", "UPE", "UPN", "L", "L equal"),
    *("CHS", "SHS", "RHS", "HFCHS", "HFSHS", "HFRHS", "CFCHS", "CFSHS", "CFRHS"),
    *american.PROFILES,
    "L inch equal",
)

_MILLIMETRE = 0.001
_INCH = 0.0254
_HOLLOW = re.compile(rf"(CF)?(CHS|SHS|RHS){SIZE}X{SIZE}(?:X{SIZE})?")
#: In these families, the sections of one nominal depth are a family too.
_BY_DEPTH = ("W", "WT", "HP", "C", "MC", "UB", "UC")


@dataclass(frozen=True, eq=False)
class StandardSection:
    """A section of the built-in catalogues."""

    name: str
    family: str
    unit: float  #: the table's unit of length, in metres
    compute: Callable[[], Floats]  #: its row in that unit, which few of the thousands are asked for

    @cached_property
    def _row(self) -> Floats:
        return self.compute()

    def properties(self, metres: float) -> Floats:
        """The row, by `Property`, in a unit of length of so many metres. There are no shear areas."""
        return np.asarray(self._row * (self.unit / metres) ** LENGTH_POWERS)


def find(name: str) -> StandardSection | None:
    """The section of that name, however it is spelt. A metric hollow section may have any size."""
    key = spelt(name)
    if match := _HOLLOW.fullmatch(key):
        return _hollow(match[2], bool(match[1]), *(float(size) for size in match.groups()[2:] if size))
    return _tabulated().get(key)


def family(name: str) -> list[StandardSection]:
    """One of `FAMILIES`, or a nominal depth of one such as W14 or UB457, by rising area. Else nothing."""
    return sorted(_families().get(spelt(name), ()), key=lambda section: section._row[Property.A])


def names() -> list[str]:
    return list(dict.fromkeys(section.name for sections in _families().values() for section in sections))


def nearest_size(name: str) -> str | None:
    """The section that is spelt like `name` but for its numbers, and whose numbers are nearest."""
    form, wanted = letters_and_sizes(spelt(name))
    distances = {}
    for known in names():
        other, sizes = letters_and_sizes(spelt(known))
        if other == form:
            distances[known] = sum(abs(a - b) / (a + b) for a, b in zip(sizes, wanted, strict=True))
    return min(distances, key=distances.__getitem__, default=None)


def _hollow(kind: str, is_cold: bool, *sizes: float) -> StandardSection | None:
    *outer, t = sizes
    if kind == "SHS" and len(outer) == 1:
        outer *= 2
    if t <= 0 or len(outer) != (1 if kind == "CHS" else 2) or (kind == "SHS" and outer[0] != outer[1]):
        return None
    if min(outer) < 2 * (t if kind == "CHS" else max(2 * t, geometry.corner_radii(t, is_cold)[0])):
        return None
    if kind == "CHS":
        compute = partial(geometry.circular_hollow, outer[0], t, is_cold)
    else:
        kind = "SHS" if outer[0] == outer[1] else "RHS"
        compute = partial(geometry.rectangular_hollow, outer[0], outer[1], t, is_cold)
    kind = "CF" * is_cold + kind
    return StandardSection(kind + _joined(*outer, t), kind, _MILLIMETRE, compute)


def _joined(*sizes: float) -> str:
    return "x".join(f"{size:.7g}" for size in sizes)


def _table(name: str) -> list[dict[str, str]]:
    text = files("explorer.catalogue").joinpath("tables", name).read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


def _open_sections() -> Iterator[tuple[str, StandardSection]]:
    """The metric open sections, each with a family that it is in."""
    for table, outline in (
        ("european_i.csv", geometry.rolled_i),
        ("european_channels.csv", geometry.channel),
    ):
        for cells in _table(table):
            name, *sizes = cells.values()
            kind = letters_and_sizes(name)[0][0]
            yield kind, StandardSection(name, kind, _MILLIMETRE, partial(outline, *map(float, sizes)))
    for cells in _table("european_angles.csv"):
        h, b, t, r, toe = map(float, cells.values())
        name = "L" + _joined(h, b, t)
        section = StandardSection(name, "L", _MILLIMETRE, partial(geometry.angle, h, b, t, r, toe))
        yield "L", section
        if h == b:
            yield "L equal", section


def _hollow_sections() -> Iterator[tuple[str, StandardSection | None]]:
    for kind, sizes in SIZES.items():
        for outer, (thinnest, thickest) in sizes.items():
            for wall in WALLS:
                if thinnest <= wall <= thickest:
                    yield kind, _hollow(kind, False, *outer, wall)
    for cells in _table("hollow.csv"):
        kind = cells["family"]
        outside = [float(size) for size in cells["size"].split("x")]
        for thickness in cells["walls"].split():
            yield kind, _hollow(kind[2:], kind.startswith("CF"), *outside, float(thickness))


def _american_sections() -> Iterator[tuple[str, StandardSection]]:
    for cells in _table("american.csv"):
        section = StandardSection(cells["name"], cells["family"], _INCH, partial(american.tabulated, cells))
        yield section.family, section
        if section.family == "L inch" and cells["h"] == cells["b"]:
            yield "L inch equal", section


@cache
def _families() -> dict[str, list[StandardSection]]:
    by_name: dict[str, list[StandardSection]] = {}
    for kind, section in (*_open_sections(), *_hollow_sections(), *_american_sections()):
        if section:
            by_name.setdefault(kind, []).append(section)
            if kind in _BY_DEPTH:
                by_name.setdefault(section.name.upper().split("X")[0], []).append(section)
    return {spelt(name): sections for name, sections in by_name.items()}


@cache
def _tabulated() -> dict[str, StandardSection]:
    """The sections that are not metric tubes, by their one spelling. Most names have that already."""
    sections = (section for _, section in (*_open_sections(), *_american_sections()))
    return {each.name.upper() if each.name.isalnum() else spelt(each.name): each for each in sections}
