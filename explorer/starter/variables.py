"""A variable for each set of members that have one group and one section."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from explorer import catalogue
from explorer.catalogue import american
from explorer.model import Model
from explorer.model.sections import Section
from explorer.starter.proposal import StudyEntry, is_steel, is_upright, selection, significant, tried
from workers.arrays import Ints
from workers.structure import Profile, Property

#: The dimension that a `size` variable varies in each shape. An angle's legs would turn its axes.
_MAIN_DIMENSION = {"circle": "d", "chs": "d", "angle": "t"}
#: A dimension is offered at these multiples of its own, or at the later ones where its plates need room.
_SIZE_STEPS = 2 ** (np.arange(-6, 7) / 6)
#: An area may become so many times smaller or larger.
_AREA_RANGE = 10
#: The European and the American family that is most like each kind of section.
_LIKE = {
    **dict.fromkeys((Profile.HOT_CHS, Profile.COLD_CHS), ("CHS", "HSS round")),
    **dict.fromkeys((Profile.HOT_RHS, Profile.COLD_RHS), ("RHS", "HSS")),
    Profile.CHANNEL: ("UPE", "C"),
    Profile.ANGLE: ("L equal", "L inch equal"),
    Profile.TEE: ("WT", "WT"),
}
#: Up to these depths in metres, a rolled section can stand in for a steel shape.
_ROLLED = {"i": 0.5, "channel": 0.35, "angle": 0.2}
#: Iy over Iz is above the first in an IPE, and above the second in an HEA.
_DEEP, _WIDE = 6.0, 1.5


@dataclass(frozen=True, eq=False)
class Varied:
    """Members that share a variable."""

    rows: Ints
    proposal: StudyEntry


def standard_section(section: Section) -> catalogue.StandardSection | None:
    """The standard section that one of a model's is, or is named after."""
    return catalogue.find(section.entries.get("catalogue", section.name))


def is_american(model: Model) -> bool:
    """Whether most standard sections in use are American ones, or else whether the units are."""
    sections = model.structure.sections.names
    found = (standard_section(model.library.get(name)) for name in sections)
    votes = [one.family in american.PROFILES for one in found if one]
    return 2 * sum(votes) > len(votes) if votes else model.units.length in ("in", "ft")


def propose_variables(model: Model) -> list[Varied]:
    index = {name: row for row, name in enumerate(model.structure.members.ids)}
    suggested = [
        Varied(
            np.array([index[x] for x in entries["members"]]),
            StudyEntry(name, entries, "From the model's own list."),
        )
        for name, entries in model.suggested_variables.items()
    ]
    found = _first_allowed(model, [(one, iter(())) for one in suggested])
    taken = {row for one in found for row in one.rows.tolist()}
    offers = _Offers(model)
    choices = [offers.of(name, rows) for name, rows in _alike(model, taken)]
    return found + _first_allowed(model, [(next(options), options) for options in choices])


def _alike(model: Model, taken: set[int]) -> Iterator[tuple[str, Ints]]:
    """The members that agree in their first group, their section and their type, with a name for them.

    Where there is no group, columns and other beams are kept apart.
    """
    sets: dict[tuple[str, str], dict[str, list[int]]] = {}
    columns = is_upright(model)
    for row, entry in enumerate(model.document["members"].values()):
        if row not in taken:
            groups = entry.get("group", ())
            listed = [groups] if isinstance(groups, str) else groups
            group = next((x for x in listed if len(model.groups[x]) < len(columns)), "")
            role = (
                "bars" if entry["type"] == "truss" else "columns" if columns[row] and not group else "beams"
            )
            sets.setdefault((group, entry["section"]), {}).setdefault(role, []).append(row)
    sections_in = Counter(group for group, _ in sets)
    for (group, section), parts in sets.items():
        stem = group if group and sections_in[group] == 1 else f"{group} {section}"
        for role, rows in parts.items():
            yield stem if len(parts) == 1 else f"{stem} {role}", np.array(rows)


def _first_allowed(model: Model, choices: list[tuple[Varied, Iterator[Varied]]]) -> list[Varied]:
    """Of each set's options, the first that the model allows. Most are, so all are tried together first."""
    if not choices or tried(model, [first.proposal for first, _ in choices]):
        return [first for first, _ in choices]
    if len(choices) > 1:
        half = len(choices) // 2
        return _first_allowed(model, choices[:half]) + _first_allowed(model, choices[half:])
    allowed = next((one for one in choices[0][1] if tried(model, [one.proposal])), None)
    return [allowed] if allowed else []


class _Offers:
    """The variables that might suit some members, the most fitting first."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._is_american = is_american(model)
        self._is_steel = is_steel(model)

    def of(self, name: str, rows: Ints) -> Iterator[Varied]:
        structure = self._model.structure
        section = self._model.library.get(structure.sections.names[structure.members.section[rows[0]]])
        chosen = selection(self._model, rows)
        count = f"{len(rows):,} member{'s' * (len(rows) > 1)}"
        for proposal in self._options(name, section, rows):
            remark = f"{count}, now {section.name}. {proposal.remark}".strip()
            yield Varied(rows, replace(proposal, entries=chosen | proposal.entries, remark=remark))

    def _options(self, name: str, section: Section, rows: Ints) -> Iterator[StudyEntry]:
        row = section.properties
        is_beam = self._model.structure.members.is_beam[rows[0]]
        if family := section.entries.get("family"):
            yield StudyEntry(name, {"section": {"family": family}})
        if standard := standard_section(section):
            is_equal = row[Property.PROFILE] == Profile.ANGLE and np.isclose(row[Property.H], row[Property.B])
            yield StudyEntry(name, {"section": {"family": standard.family + " equal" * bool(is_equal)}})
        like = self._family_like(section)
        remark = (
            f"It is in no catalogue, and {like} is the nearest family. Name another if that suits better."
        )
        by_family = [StudyEntry(name, {"section": {"family": like}}, remark)] * bool(
            self._is_steel[rows].all()
        )
        shape = section.entries.get("shape")
        if shape in _ROLLED and row[Property.H] * self._model.units.metres <= _ROLLED[shape]:
            yield from by_family
        if shape:
            key = _MAIN_DIMENSION.get(shape, "h")
            own = section.entries[key]
            for steps in (_SIZE_STEPS, _SIZE_STEPS[_SIZE_STEPS > 0.75], _SIZE_STEPS[_SIZE_STEPS >= 1]):
                sizes = sorted({own, *(significant(own * step) for step in steps if step != 1)})
                remark = f"It is in no catalogue, so its {key} varies. List the sizes that can be had."
                yield StudyEntry(name, {"size": {key: sizes}}, remark)
        area = float(row[Property.A])
        bounds = {"low": significant(area / _AREA_RANGE), "high": significant(area * _AREA_RANGE)}
        by_area = StudyEntry(name, {"area": bounds}, "Its area varies, and it keeps its proportions.")
        if not is_beam and not row[Property.PROFILE]:
            yield by_area
        yield from by_family
        if not is_beam:
            yield by_area
        if len(others := self._others_like(section)) > 1:
            yield StudyEntry(
                name, {"section": others}, "No catalogue suits it, so it may take the model's others."
            )
        yield StudyEntry(
            name, {"section": [section.name]}, "No catalogue suits it. Add sections to the model, and here."
        )

    def _family_like(self, section: Section) -> str:
        row = section.properties
        ratio = row[Property.IY] / row[Property.IZ]
        profile = Profile.HOT_CHS if row[Property.ROUND] else Profile(int(row[Property.PROFILE]))
        if profile in (Profile.HOT_RHS, Profile.COLD_RHS) and np.isclose(ratio, 1):
            names = "SHS", "HSS"
        elif profile in _LIKE:
            names = _LIKE[profile]
        else:
            names = ("SHS", "HSS") if ratio <= _WIDE else ("HEA" if ratio <= _DEEP else "IPE", "W")
        return names[self._is_american]

    def _others_like(self, section: Section) -> list[str]:
        """The model's sections that give all that this one gives, with its modifiers and its axes."""
        known = ~np.isnan(section.properties[: Property.AZ])
        sections = map(self._model.library.get, self._model.document.get("sections", ()))
        return [
            one.name
            for one in sections
            if one.extras == section.extras
            and one.properties[Property.TURN] == section.properties[Property.TURN]
            and not np.isnan(one.properties[: Property.AZ][known]).any()
        ]
