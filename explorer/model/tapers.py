"""Tapered members and haunches."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from explorer.files.places import Invalid, within
from explorer.files.values import Entries
from explorer.model.member_schema import ENDS, TAPER_POWERS
from explorer.model.sections import Section, SectionLibrary
from workers.arrays import Floats
from workers.structure import Property, Structure
from workers.structure.sections import LENGTH_POWERS
from workers.structure.shapes import DIMENSION_COLUMNS, SHAPE_OF, SHAPES
from workers.structure.tapers import STATIONS, Tapers

#: Each second moment with its elastic modulus.
_BENDING = {"Iy": (Property.IY, Property.WY), "Iz": (Property.IZ, Property.WZ)}
#: What the ends of a taper must give if the member's own section does.
_NEEDED = {"J": Property.J, "Iy": Property.IY, "Iz": Property.IZ, "Wy": Property.WY, "Wz": Property.WZ}
#: Principal axes that differ by less than this, in radians, are the same.
_SAME_TURN = 1e-3
#: A stiffness may vary by this factor along a stretch. Beyond it, the stations no longer resolve it.
_GREATEST_CHANGE = 1e4


def with_tapers(structure: Structure, document: Entries, library: SectionLibrary) -> Structure:
    """Adds the tapers. The members' densities and weights take in their mean areas."""
    ratios_of = cache(_ratios)
    rows, spans, ratios = [], [], []
    for row, (name, member) in enumerate(document["members"].items()):
        if member.get("taper"):
            with within("members", name, "taper"):
                for span, stretch in _covering(member["taper"]):
                    own = stretch.get("drawn_for", member["section"])
                    sections = [library.get(each) for each in (own, *(stretch.get(end, own) for end in ENDS))]
                    powers = (
                        tuple((TAPER_POWERS | stretch["powers"]).items()) if stretch.get("powers") else None
                    )
                    rows.append(row)
                    spans.append(span)
                    ratios.append(ratios_of(*sections, powers))
    if not rows:
        return structure
    tapers = Tapers(np.array(rows), np.array(spans), np.array(ratios))
    members = structure.members
    mean = tapers.means(len(members.ids))
    scaled = {key: getattr(members, key) * mean for key in ("density", "vibrating_density", "unit_weight")}
    return replace(structure, tapers=tapers, members=replace(members, **scaled))


def _covering(stretches: list[Entries]) -> Iterator[tuple[list[float], Entries]]:
    """The stretches in order, with empty ones for the gaps."""
    reached = 0.0
    for stretch in sorted(stretches, key=lambda stretch: stretch.get("span", [0.0])[0]):
        start, end = stretch.get("span", [0.0, 1.0])
        if start < reached:
            raise Invalid(
                f"two stretches overlap from {start:g} to {min(reached, end):g}; give each a 'span'"
            )
        if start > reached:
            yield [reached, start], {}
        yield [start, end], stretch
        reached = end
    if reached < 1:
        yield [reached, 1.0], {}


def _ratios(
    own: Section, first: Section, last: Section, powers: tuple[tuple[str, int], ...] | None
) -> Floats:
    """(stations, `Property`) the sections from `first` to `last`, over the member's `own`."""
    for section in first, last:
        _check(section, own)
    ends = np.array([first.properties, last.properties])
    shapes = {SHAPE_OF.get(row[Property.PROFILE], [None])[0] for row in ends}
    shape = shapes.pop() if len(shapes) == 1 and not powers else None
    rows = _by_dimensions(ends, shape) if shape else _by_powers(ends, dict(powers or TAPER_POWERS))
    ratios = rows / np.where(own.properties == 0, np.nan, own.properties)
    ratios[:, (own.properties == 0) | (LENGTH_POWERS == 0)] = 1
    if first is own and last is own:
        ratios[:] = 1

    # A study may give the member properties that these sections lack. Those follow the area and the depth.
    area = ratios[:, Property.A]
    for column in range(Property.WY):
        ratios[:, column] = np.where(np.isnan(ratios[:, column]), area, ratios[:, column])
    for inertia, modulus in _BENDING.values():
        estimate = np.sqrt(ratios[:, inertia] * area)
        ratios[:, modulus] = np.where(np.isnan(ratios[:, modulus]), estimate, ratios[:, modulus])
    stiffnesses = ratios[:, : Property.WY]
    if (stiffnesses.max(axis=0) > _GREATEST_CHANGE * stiffnesses.min(axis=0)).any():
        cause = f"the stiffness changes more than {_GREATEST_CHANGE:,.0f}-fold; add stretches between them"
        raise Invalid(f"from {first.name!r} to {last.name!r} {cause}")
    return np.asarray(ratios)


def _check(section: Section, own: Section) -> None:
    given, wanted = section.properties, own.properties
    for name, column in _NEEDED.items():
        if np.isnan(given[column]) and not np.isnan(wanted[column]):
            raise Invalid(f"the section {section.name!r} needs {name}, since {own.name!r} has it")
    if abs(given[Property.TURN] - wanted[Property.TURN]) > _SAME_TURN:
        raise Invalid(f"the principal axes of {section.name!r} and {own.name!r} differ, and cannot twist")
    if wanted[Property.ROUND] > given[Property.ROUND]:
        raise Invalid(
            f"{own.name!r} is round and {section.name!r} is not; make the latter the member's section"
        )
    if section.extras not in (own.extras, Section("", given).extras):
        raise Invalid(
            f"the section {section.name!r} has modifiers or a line_mass; only the member's own count"
        )


def _between(ends: Floats) -> Floats:
    """Values (2, ...) at the stations, linearly."""
    return np.asarray(np.multiply.outer(1 - STATIONS, ends[0]) + np.multiply.outer(STATIONS, ends[1]))


def _by_dimensions(ends: Floats, name: str) -> Floats:
    """The dimensions vary linearly, and so does the factor between a stated property and the shape's own."""
    shape = SHAPES[name]
    rows = _between(ends)
    dimensions = rows[:, [DIMENSION_COLUMNS[dimension] for dimension in shape.dimensions]]
    plain = shape.properties(dimensions, rows[:, Property.R])
    follows = (np.abs(plain) > 0).all(axis=0) & (LENGTH_POWERS > 1)
    rows[:, follows] = plain[:, follows] * _between(ends[:, follows] / plain[[0, -1]][:, follows])
    return rows


def _by_powers(ends: Floats, powers: dict[str, int]) -> Floats:
    """A root of each second moment varies linearly, and so does the distance to the furthest fibre."""
    rows = _between(ends)
    for name, (inertia, modulus) in _BENDING.items():
        rows[:, inertia] = _between(ends[:, inertia] ** (1 / powers[name])) ** powers[name]
        rows[:, modulus] = rows[:, inertia] / _between(ends[:, inertia] / ends[:, modulus])
    for plastic, elastic in (Property.WPL_Y, Property.WY), (Property.WPL_Z, Property.WZ):
        rows[:, plastic] = rows[:, elastic] * _between(ends[:, plastic] / ends[:, elastic])
    if len({SHAPE_OF.get(row[Property.PROFILE], [None])[0] for row in ends}) > 1:
        rows[:, Property.H :] = np.nan  # No plates lie between two shapes.
    return rows
