"""The form of a load case."""

from collections.abc import Mapping
from typing import Any

from explorer.files import values as v
from explorer.files.places import Invalid
from explorer.files.values import Check, Entries
from explorer.model.combinations.actions import KINDS
from explorer.model.combinations.en1990 import CATEGORIES
from explorer.model.space import freedom

_axes = v.keyword("kind of axes", ("global", "local"))
_KIND_ALIASES = {"dead": "permanent", "live": "imposed", "roof live": "roof", "earthquake": "seismic"}


def load_case(dimension: int) -> Check[Entries]:
    forces = "Fx, Fy, Fz" if dimension == 3 else "Fx, Fy"
    moments = "Mx, My, Mz" if dimension == 3 else "Mz"
    force = v.list_of(v.number, dimension, meaning=forces)
    action = v.list_of(v.number, dimension, 3 * dimension - 3, meaning=f"{forces}, then {moments} if any")
    spread = v.record({"load": force, "end_load": force, "span": span, "axes": _axes}, ["load"])
    point = v.record({"at": _fraction, "load": action, "axes": _axes}, ["at", "load"])
    pressure = v.record({"load": force, "axes": _axes, "projected": v.flag}, ["load"])
    heat = v.record(dict.fromkeys(("change", "gradient_y", "gradient_z")[:dimension], v.number))

    def self_weight(value: object) -> Any:
        if v.is_list(value):
            return force(value)
        return v.flag(value) if v.is_flag(value) else v.number(value)

    def by_name(item: Check[Any]) -> Check[Entries]:
        return v.or_empty(v.named(item))

    return v.record(
        {
            "kind": v.keyword("kind of load case", KINDS, _KIND_ALIASES),
            "category": v.keyword("category of imposed load", CATEGORIES),
            "psi": v.list_of(_psi, 3, meaning="ψ0, ψ1 and ψ2"),
            "exclusive": v.name,
            "together": v.name,
            "self_weight": self_weight,
            "nodal": by_name(action),
            "distributed": by_name(_one_or_more(_or_plain(spread, force))),
            "point": by_name(_one_or_more(point)),
            "pressure": by_name(_one_or_more(_or_plain(pressure, force))),
            "settlements": by_name(v.named(v.number, freedom(dimension))),
            "temperature": by_name(_or_plain(heat, v.number)),
        }
    )


def is_several(value: Any) -> bool:
    """Whether a member has a list of loads, as against one load, which may be a list of numbers."""
    return v.is_list(value) and len(value) > 0 and (isinstance(value[0], Mapping) or v.is_list(value[0]))


def _one_or_more(load: Check[Any]) -> Check[Any]:
    several = v.list_of(load)
    return lambda value: several(value) if is_several(value) else load(value)


def _or_plain(spelt_out: Check[Any], plain: Check[Any]) -> Check[Any]:
    return lambda value: spelt_out(value) if isinstance(value, Mapping) else plain(value)


def _psi(value: object) -> float:
    factor = v.not_negative(value)
    if factor > 1:
        raise Invalid(f"a factor ψ lies from 0 to 1, not at {factor:g}")
    return factor


def _fraction(value: object) -> float:
    place = v.number(value)
    if not 0 <= place <= 1:
        raise Invalid(f"a place on a member is a fraction of its length, from 0 to 1, not {place:g}")
    return place


def span(value: object) -> list[float]:
    ends = v.list_of(_fraction, 2, meaning="start and end")(value)
    if ends[0] >= ends[1]:
        raise Invalid("a span must end after it starts")
    return ends
