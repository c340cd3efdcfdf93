"""Numbers that no structure has in the model's units. Most are out by a factor of 1,000."""

from collections.abc import Iterator

import numpy as np

from explorer.files.values import Entries
from explorer.model.doubts.doubt import Doubt
from explorer.model.units import KILOGRAMS, NEWTONS, Units
from workers.structure import Property, Structure
from workers.warning import first_few

#: √(E/ρ) in m/s runs from about 700 in plastics to 18,000 in carbon fibre. Steel's 5,200, with a slip of
#: 1,000 times, is 160 or 160,000.
_WAVE_SPEEDS = 400.0, 25_000.0
#: E in Pa, from soft plastics to beyond diamond.
_MODULI = 3e8, 2e12
#: In kg/m³. Nothing is a quarter as dense, but a density may be raised to stand for other mass.
_DENSEST = 1e5
#: In kg/m³. Even foam, given in tonnes for kilograms, has more.
_TOKEN_DENSITY = 0.01
#: fy / E runs from about 0.0005 in soft metals to 0.03 in plastics.
_YIELD_STRAINS = 5e-5, 0.1
#: A very stiff material in less than this share of the members' length is taken for rigid arms.
_RIGID_SHARE = 0.2
#: The side √A of a typical section is less than half the structure, and more than this share of a member.
_THINNEST = 5e-5
#: Codes round E and G, so that E = 2 G (1 + ν) may be out by this share without a slip.
_ISOTROPY_TOLERANCE = 0.02


def magnitudes(document: Entries, structure: Structure, *, states_units: bool) -> Iterator[Doubt]:
    """Unless a model `states_units`, only numbers that must agree with each other are compared."""
    units = Units(**document["units"])
    advice = f"the model's units are {units.length}, {units.force} and {units.mass}, and nothing is converted"
    lengths: dict[str, float] = {}
    for member, length in zip(document["members"].values(), structure.lengths.tolist(), strict=True):
        lengths[member["material"]] = lengths.get(member["material"], 0.0) + length
    faults = {}
    for name, length in lengths.items():
        may_be_rigid = length < _RIGID_SHARE * structure.lengths.sum()
        if fault := _material_fault(document["materials"][name], units, states_units, bool(may_be_rigid)):
            faults[name] = fault
    if faults:
        listed = first_few((f"{name!r} has {fault}" for name, fault in faults.items()), len(faults))
        keys = "materials", next(iter(faults))
        yield Doubt("units", keys, f"{listed}; {advice}, so correct `units` or the material")
    if states_units and (fault := _size_fault(structure, units)):
        yield Doubt("units", ("units",), f"{fault}; {advice}, so correct `units`, the nodes or the sections")


def _material_fault(material: Entries, units: Units, states_units: bool, may_be_rigid: bool) -> str | None:
    modulus = material["E"] * NEWTONS[units.force] / units.metres**2
    density = material.get("density", 0.0) * KILOGRAMS[units.mass] / units.metres**3
    if may_be_rigid and modulus > _MODULI[1] and density <= _DENSEST:
        return None
    stiffness = f"E = {modulus / 1e9:.3g} GPa"
    both = f"{stiffness} and a density of {density:.3g} kg/m³"
    if density:
        speed = (modulus / density) ** 0.5
        # A token density beside a real modulus only makes members weightless.
        is_token = (
            speed > _WAVE_SPEEDS[1] and _MODULI[0] <= modulus <= _MODULI[1] and density < _TOKEN_DENSITY
        )
        if not (is_token or _WAVE_SPEEDS[0] <= speed <= _WAVE_SPEEDS[1]):
            return f"{both}, so that √(E/ρ) is {speed:.3g} m/s, where steel's is 5,200"
        if states_units and (density > _DENSEST or modulus > _MODULI[1]):
            return f"{both}, where steel has 210 and 7,850"
    elif states_units and not _MODULI[0] <= modulus <= _MODULI[1]:
        return f"{stiffness}, where steel has 210"
    if "fy" in material and not _YIELD_STRAINS[0] <= material["fy"] / material["E"] <= _YIELD_STRAINS[1]:
        return f"fy / E = {material['fy'] / material['E']:.3g}, where steel has about 0.0017"
    return None


def _size_fault(structure: Structure, units: Units) -> str | None:
    areas = structure.sections.properties[structure.members.section, Property.A]
    area = float(np.median(areas))
    extent = float(np.linalg.norm(np.ptp(structure.nodes.coordinates, axis=0)))
    length = float(np.median(structure.lengths))
    typical = f"a typical section has an area of {area:.3g} {units.length}²"
    if area**0.5 > extent / 2:
        return f"{typical}, in a structure that is {extent:.3g} {units.length} across"
    if area**0.5 < _THINNEST * length:
        return f"{typical}, and a typical member is {length:.3g} {units.length} long"
    return None


def elastic_constants(document: Entries) -> Iterator[Doubt]:
    disagreeing = [
        name
        for name, material in document["materials"].items()
        if {"G", "nu"} <= material.keys()
        and abs(2 * material["G"] * (1 + material["nu"]) / material["E"] - 1) > _ISOTROPY_TOLERANCE
    ]
    if disagreeing:
        cause = f"G and nu disagree in {', '.join(disagreeing)}; G is used, so delete the one that is wrong"
        yield Doubt("material", ("materials", disagreeing[0]), cause)
