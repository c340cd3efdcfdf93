"""The schedule of a model's members: lengths, mass, cost and carbon."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from explorer.model import Model
from workers.structure import Property

Item: TypeAlias = dict[str, Any]

#: The amounts that add up, in the order of their columns.
AMOUNTS = ("length", "mass", "cost", "carbon")


@dataclass(frozen=True, eq=False)
class Takeoff:
    """A model's members one by one, and summed. An amount that a material gives no rate for is None.

    There is no `cost` or `carbon` at all if no material in use has that rate.
    """

    by_member: list[Item]  #: in the model's order
    by_section: list[Item]  #: for each section and material, the heaviest first
    total: Item
    units: dict[str, str]

    @classmethod
    def of(cls, model: Model) -> "Takeoff":
        items = _members(model)
        groups: dict[tuple[str, str], list[Item]] = {}
        for item in items:
            groups.setdefault((item["section"], item["material"]), []).append(item)
        by_section = [
            {"section": section, "material": material, **_summed(alike), **_described(model, section)}
            for (section, material), alike in groups.items()
        ]
        by_section.sort(key=lambda item: -(item["mass"] or 0.0))
        length = model.units.length
        units = {"length": length, "mass": model.units.mass, "area": f"{length}²", "shape": length}
        return cls(items, by_section, _summed(items), units)


def _members(model: Model) -> list[Item]:
    structure = model.structure
    members = structure.members
    entries = model.document["members"].values()
    has_density = ["density" in model.document["materials"][entry["material"]] for entry in entries]
    masses = np.where(has_density, structure.member_masses, np.nan)
    amounts = {"length": structure.lengths, "mass": masses}
    for name, rates in (("cost", members.cost_rate), ("carbon", members.carbon_rate)):
        if not np.isnan(rates).all():
            amounts[name] = np.where(masses == 0, 0.0, masses * rates)
    return [
        {
            "member": name,
            "start": entry["nodes"][0],
            "end": entry["nodes"][1],
            "section": structure.sections.names[members.section[row]],
            "material": entry["material"],
            **{key: None if np.isnan(each[row]) else float(each[row]) for key, each in amounts.items()},
        }
        for row, (name, entry) in enumerate(zip(members.ids, entries, strict=True))
    ]


def _summed(items: list[Item]) -> Item:
    """A sum that lacks one of its terms is None, never the sum of the others."""
    columns = {key: [item[key] for item in items] for key in AMOUNTS if key in items[0]}
    return {"count": len(items)} | {key: None if None in each else sum(each) for key, each in columns.items()}


def _described(model: Model, name: str) -> Item:
    """What a section's name may not tell, above all that of a section which a variable has sized."""
    section = model.library.get(name)
    shape = section.entries.get("shape")
    sizes = " x ".join(f"{size:.6g}" for size in section.dimensions)
    return {"area": float(section.properties[Property.A]), "shape": f"{shape} {sizes}" if shape else None}
