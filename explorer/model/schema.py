"""The form of a native model: its keys, and what each may hold."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from explorer.files import limits
from explorer.files import values as v
from explorer.files.places import Invalid, fold, shown
from explorer.files.values import Check, Entries
from explorer.model.combinations import rule_entry
from explorer.model.load_schema import load_case
from explorer.model.member_schema import at_ends, taper
from explorer.model.space import PLANE_FREEDOMS, freedom
from explorer.model.stated_properties import POWERS
from explorer.model.units import KILOGRAMS, METRES, NEWTONS, Units
from workers.structure import FREEDOMS
from workers.structure.shapes import SHAPES

#: The first columns of `Property`, in its order.
PROPERTIES = ("A", "J", "Iy", "Iz", "Az", "Ay", "Wy", "Wz")
DIMENSIONS = tuple(dict.fromkeys(name for shape in SHAPES.values() for name in shape.dimensions))
MODIFIERS = (*PROPERTIES[:6], "mass", "weight")
#: The sign of the axial force that a member can carry, as in `Members.acts`.
ACTS = {"both": 0, "tension": 1, "compression": -1}
#: In the order of `Members.stated_lengths`.
LENGTHS = ("y", "z", "lt")
NAMED_SUPPORTS = ("fixed", "pinned", "free")

length_unit = v.keyword("unit of length", METRES)
shape_name = v.keyword("shape", SHAPES, {"shs": "rhs", "rectangle": "rect", "flat": "rect", "rod": "circle"})
#: Members by id, by group, or both.
SELECTION: dict[str, Check[Any]] = {"members": v.distinct(v.name), "group": v.distinct(v.name)}

_vector = v.list_of(v.number, 3)
_modifiers = v.record(
    {**dict.fromkeys(MODIFIERS[:6], v.positive), "mass": v.not_negative, "weight": v.not_negative}
)


def clean_model(data: object, *, needs_members: bool = True) -> Entries:
    """A model in its one spelling, with its format, units and dimension stated."""
    if data is None:
        raise Invalid("is empty")
    top = {fold(str(key)): value for key, value in v.mapping(data).items()}
    if "nodes" not in top and ("variables" in top or "objectives" in top):
        raise Invalid("is a study, where a model is expected")
    # A later format may have keys that this one lacks, and its version is then the news.
    v.record({"format": v.format_version})({"format": top.get("format", 1)})
    dimension = v.record({"dimension": _dimension})({"dimension": top.get("dimension") or _drawn_in(top)})
    model = _model(dimension["dimension"])(data)
    for key in ("nodes", "members") if needs_members else ("nodes",):
        if key not in model:
            raise Invalid(f"{key!r} is missing")
        if not model[key]:
            raise Invalid(f"a model needs {key}", key)
    units = vars(Units()) | model.pop("units", {})
    return {"format": 1, "units": units, **dimension} | model


def _drawn_in(top: Mapping[str, Any]) -> int:
    """The dimension of a model that states none: that of its first node."""
    nodes = top.get("nodes")
    first = next(iter(nodes.values()), ()) if isinstance(nodes, Mapping) else ()
    return 2 if v.is_list(first) and len(first) == 2 else 3


def _dimension(value: object) -> int:
    spelling = fold(v.name(value)).removesuffix("d").removesuffix(".0")
    if spelling not in ("2", "3"):
        raise Invalid(f"expected 2 or 3, found {shown(value)}")
    return int(spelling)


def _mass_unit(value: object) -> str:
    return v.keyword("unit of mass", KILOGRAMS, {"tonne": "t", "lbm": "lb"})(value)


def _force_unit(value: object) -> str:
    if value == "mN":
        raise Invalid("millinewtons are not supported; meganewtons are written MN")
    return v.keyword("unit of force", NEWTONS, {"kips": "kip"})(value)


@cache
def _model(dimension: int) -> Check[Entries]:
    def table(item: Check[Any]) -> Check[Entries]:
        return v.or_empty(v.named(item))

    diaphragm = {"nodes": v.distinct(v.name), "normal": v.keyword("axis", "xyz")}
    link = v.record({"nodes": v.distinct(v.name), "freedoms": v.distinct(freedom(dimension))}, ["nodes"])
    catalogue = {"file": v.file_name, "units": length_unit}
    fields: dict[str, Check[Any]] = {
        "format": v.format_version,
        "units": v.or_empty(v.record({"length": length_unit, "force": _force_unit, "mass": _mass_unit})),
        "dimension": _dimension,
        "freedoms": v.distinct(freedom(dimension)),
        "mass_matrix": v.keyword("mass matrix", ("consistent", "lumped")),
        "mass_source": v.or_empty(v.record({"members": v.flag, "load_cases": table(v.positive)})),
        "catalogues": table(v.record(catalogue, ["file"])),
        "materials": table(_material),
        "sections": table(section),
        "nodes": table(v.list_of(v.number, dimension, meaning=f"coordinates in dimension {dimension}")),
        "members": table(_member(dimension)),
        "supports": table(support(dimension)),
        "masses": table(_mass(dimension)),
        "diaphragms": table(v.record(diaphragm, ["nodes"])),
        "rigid_links": table(link),
        "equal_freedoms": table(link),
        "panels": table(_panel if dimension == 3 else _not_in_plane),
        "substructures": table(_substructure(1)),
        "load_cases": table(v.or_empty(load_case(dimension))),
        "combinations": table(v.named(v.number)),
        "combination_rules": table(rule_entry),
        "envelopes": table(v.distinct(v.name)),
        "second_order": _all_or_named,
        "warnings": _warnings,
        "exported_from": v.record({"store": _text, "design_id": v.name}),
        "both_ways": v.distinct(v.name, empty=True),
        "buckling_cases": v.distinct(v.name, empty=True),
    }
    return v.record(fields, ["nodes"], {"catalogs": "catalogues"})


_panel = v.record(
    {
        "nodes": v.distinct(v.name),
        "span": _vector,
        "members": v.distinct(v.name),
        "to": v.keyword("carrier of a panel's load", ("members", "nodes")),
        "weight": v.not_negative,
        "mass": v.not_negative,
        "stiffness_left_out": v.flag,
    },
    ["nodes"],
)


def _warnings(value: object) -> list[Entries]:
    """What was known against a design when it was exported."""
    one = v.record({"code": v.name, "message": _text}, ["code", "message"])
    return [] if value is None else v.list_of(one)(value)


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise Invalid(f"expected text, found {shown(value)}")
    return value


def _all_or_named(value: object) -> bool | list[str]:
    return v.flag(value) if v.is_flag(value) else v.distinct(v.name, empty=True)(value)


def _poisson(value: object) -> float:
    ratio = v.number(value)
    if not -1 < ratio <= 0.5:
        raise Invalid(f"Poisson's ratio lies above -1 and up to 0.5, not at {ratio:g}")
    return ratio


_material = v.record(
    {
        "E": v.positive,
        "nu": _poisson,
        "G": v.positive,
        "density": v.not_negative,
        "weight": v.not_negative,
        "fy": v.positive,
        "fu": v.positive,
        "alpha": v.number,
        "cost": v.not_negative,
        "carbon": v.not_negative,
    },
    ["E"],
)

#: The numbers of a section, each with its check.
SECTION_NUMBERS: dict[str, Check[float]] = {
    **dict.fromkeys((*POWERS, *DIMENSIONS), v.positive),
    **dict.fromkeys(("r", "Iw"), v.not_negative),
    **dict.fromkeys(("y0", "z0", "Iyz", "principal_angle"), v.number),
}
#: Other names that tables of sections use.
SECTION_ALIASES = {"It": "J", "Cw": "Iw", "Wel_y": "Wy", "Wel_z": "Wz"}
_section = v.record(
    {
        **SECTION_NUMBERS,
        "made": v.keyword(
            "way to make a section",
            ("rolled", "welded", "hot", "cold"),
            {"hot-rolled": "rolled", "hot-finished": "hot", "cold-formed": "cold"},
        ),
        "shape": shape_name,
        "catalogue": v.name,
        "round": v.flag,
        "family": v.name,
        "modifiers": _modifiers,
        "line_mass": v.not_negative,
    },
    aliases={"catalog": "catalogue", **SECTION_ALIASES},
)


def dimension_name(shape: str, name: str) -> str:
    """The name of a shape's dimension. The depth may be called d where the shape has no diameter."""
    return "h" if name == "d" and "d" not in SHAPES[shape].dimensions else name


def section(value: object) -> Entries:
    entries = _section(value)
    given = [key for key in entries if key in (*DIMENSIONS, "r")]
    if "Iyz" in entries and "principal_angle" in entries:
        raise Invalid("Iyz and principal_angle both give the principal axes; state one", "Iyz")
    if "shape" not in entries:
        if given:
            raise Invalid(f"a dimension needs a 'shape' ({', '.join(SHAPES)})", given[0])
        if "A" not in entries and "catalogue" not in entries:
            raise Invalid("a section needs 'A', a 'shape' or a 'catalogue' name")
        return entries
    if "catalogue" in entries:
        raise Invalid("a section has a 'shape' or a 'catalogue' name, not both")
    shape = entries["shape"]
    wanted = SHAPES[shape].dimensions
    has = f"the shape {shape} has the dimensions {', '.join(wanted)}"
    for key in given:
        if dimension_name(shape, key) not in wanted and not (key == "r" and SHAPES[shape].room):
            raise Invalid(has, key)
        if dimension_name(shape, key) != key and "h" in entries:
            raise Invalid("d and h both give the depth", key)
    entries = {dimension_name(shape, key): entry for key, entry in entries.items()}
    if missing := [key for key in wanted if key not in entries]:
        raise Invalid(f"{missing[0]!r} is missing: {has}")
    return entries


def _member(dimension: int) -> Check[Entries]:
    groups = v.distinct(v.name, empty=True)
    # A plane beam bends with Iy, so its hinge is known as ry as well as rz.
    local = freedom(3) if dimension == 3 else v.keyword("freedom of a plane beam", (*PLANE_FREEDOMS, "ry"))
    fields: dict[str, Check[Any]] = {
        "nodes": v.list_of(v.name, 2, meaning="node ids"),
        "type": v.keyword("member type", ("truss", "beam")),
        "section": v.name,
        "material": v.name,
        "group": lambda value: groups(value) if v.is_list(value) else v.name(value),
        "z_axis": _vector if dimension == 3 else _not_in_plane,
        "releases": at_ends(v.distinct(local, empty=True)),
        "end_springs": at_ends(v.named(v.positive, local)),
        "offsets": at_ends(v.list_of(v.number, dimension)),
        "taper": taper,
        "acts": v.keyword("way to act", ACTS, {"tension only": "tension", "compression only": "compression"}),
        "lengths": v.or_empty(v.record(dict.fromkeys(LENGTHS, v.not_negative))),
        "divisions": v.whole(1, limits.DIVISIONS),
        "modifiers": _modifiers,
        "line_mass": v.not_negative,
    }
    return v.record(fields, ["nodes", "type", "section", "material"], {"groups": "group"})


def _not_in_plane(value: object) -> None:
    raise Invalid("has no meaning in a plane model")


def _restraint(value: object) -> str | float:
    if v.is_flag(value):
        return "fixed" if v.flag(value) else "free"
    if isinstance(value, str) and value.strip()[:1].isalpha():
        return v.keyword("restraint", ("fixed", "free"))(value)
    return v.not_negative(value)


@cache
def support(dimension: int) -> Check[Any]:
    word = v.keyword("support", NAMED_SUPPORTS)
    held = v.distinct(freedom(dimension), empty=True)
    fields: dict[str, Check[Any]] = {"angle": v.number}
    fields |= dict.fromkeys(FREEDOMS if dimension == 3 else PLANE_FREEDOMS, _restraint)
    if dimension == 3:
        fields |= {"x_axis": _vector, "z_axis": _vector}
    spelt_out = v.record(fields)

    def check(value: object) -> Any:
        if isinstance(value, Mapping):
            return spelt_out(value)
        return held(value) if v.is_list(value) else word(value)

    return check


def _mass(dimension: int) -> Check[Any]:
    by_freedom = v.named(v.not_negative, freedom(dimension))
    return lambda value: by_freedom(value) if isinstance(value, Mapping) else v.not_negative(value)


def _substructure(level: int) -> Check[Entries]:
    def nested(value: object) -> Entries:
        if 2 * level + 4 > limits.NESTING:
            raise Invalid(limits.TOO_DEEP)
        return v.named(_substructure(level + 1))(value)

    return v.record({**SELECTION, "substructures": nested})
