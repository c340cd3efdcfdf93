"""The tables, their columns, and the other names that engineers give to both."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from explorer.files.places import fold
from explorer.model import schema, stated_properties
from explorer.model.combinations.rules import PARAMETERS
from explorer.model.member_schema import ENDS, TAPER_POWERS
from workers.structure import FREEDOMS

#: The powers of length, force and mass.
Dimension: TypeAlias = tuple[int, int, int]
PLAIN = (0, 0, 0)
LENGTH = (1, 0, 0)
FORCE = (0, 1, 0)
MASS = (0, 0, 1)
MOMENT = (1, 1, 0)
PER_LENGTH = (-1, 1, 0)
PER_MASS = (0, 0, -1)
STRESS = (-2, 1, 0)

FORCES = ("Fx", "Fy", "Fz")
MOMENTS = ("Mx", "My", "Mz")
SPREAD = ("wx", "wy", "wz")
SPREAD_AT_END = ("end_wx", "end_wy", "end_wz")
SPRINGS = ("kx", "ky", "kz", "krx", "kry", "krz")
PRESSURES = ("px", "py", "pz")
PSI = ("psi0", "psi1", "psi2")
LENGTHS = {axis: f"length_{axis}" for axis in schema.LENGTHS}
END_SPRINGS = {end: {name: f"{end}_spring_{name}" for name in FREEDOMS} for end in ENDS}
POWERS = {name: f"{name}_power" for name in TAPER_POWERS}
MODIFIERS = {name: f"{name}_modifier" for name in schema.MODIFIERS}


def vector(name: str) -> tuple[str, ...]:
    return tuple(f"{name}_{axis}" for axis in "xyz")


@dataclass(frozen=True, eq=False)
class TableLayout:
    """The names and the columns of one kind of table."""

    #: Its name and then its other names, apart by slashes. The columns' names are given likewise.
    names: str
    #: Each column with the dimension of its numbers, or None for text.
    spelt: dict[str, Dimension | None]
    required: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.names.partition("/")[0]

    @cached_property
    def columns(self) -> dict[str, Dimension | None]:
        return {names.partition("/")[0]: dimension for names, dimension in self.spelt.items()}

    @cached_property
    def spellings(self) -> dict[str, str]:
        return {fold(name): names.partition("/")[0] for names in self.spelt for name in names.split("/")}


def _each(names: tuple[str, ...], first: Dimension, second: Dimension = PLAIN) -> dict[str, Dimension | None]:
    """Three columns of one dimension, and any further ones of another."""
    return {name: first if at < 3 else second for at, name in enumerate(names)}


def _id(*things: str) -> str:
    return "/".join(
        ["id/name/label/no/number/#", *(f"{thing}/{thing} id/{thing} name/{thing} no" for thing in things)]
    )


_NODE = "node/joint/node id/joint id"
_MEMBER = "member/element/frame/bar/member id/element id"
_CASE = "case/load case/lc"
_EXTRAS: dict[str, Dimension | None] = {
    "line_mass": (-1, 0, 1),
    **dict.fromkeys(MODIFIERS.values(), PLAIN),
}
_ACTIONS = _each(("Fx/Px", "Fy/Py", "Fz/Pz", *MOMENTS), FORCE, MOMENT)
_SPREAD: dict[str, Dimension | None] = {
    **_each(("wx/qx", "wy/qy", "wz/qz"), PER_LENGTH),
    **_each(SPREAD_AT_END, PER_LENGTH),
    "from": PLAIN,
    "to": PLAIN,
    "axes": None,
}
_MOVES = ("ux/dx/tx/x", "uy/dy/ty/y", "uz/dz/tz/z", *FREEDOMS[3:])
_SPELLINGS = {"A": "A/area", "J": "J/It", "Iy": "Iy/Iyy/I", "Iz": "Iz/Izz"}
_SPELLINGS |= {"Iw": "Iw/Cw", "Wy": "Wy/Wel_y", "Wz": "Wz/Wel_z"}
_PROPERTIES: dict[str, Dimension | None] = {
    _SPELLINGS.get(name, name): (power, 0, 0) for name, power in stated_properties.POWERS.items()
}

SETTINGS = TableLayout(
    "settings/model", {"key/setting/name/quantity": None, "value/unit": None}, ("key", "value")
)
UNITS = TableLayout("units", {**SETTINGS.spelt, "length": None, "force": None, "mass": None}, ())
MATERIALS = TableLayout(
    "materials",
    {
        _id("material"): None,
        "E/Young's modulus/elastic modulus": STRESS,
        "nu/poisson/Poisson's ratio/ν": PLAIN,
        "G/shear modulus": STRESS,
        "density/rho/ρ": (-3, 0, 1),
        "weight/unit weight": (-3, 1, 0),
        "fy/yield stress/yield strength": STRESS,
        "fu/tensile strength/ultimate strength": STRESS,
        "alpha/α": PLAIN,
        "cost/price": PER_MASS,
        "carbon/embodied carbon": PER_MASS,
    },
    ("id", "E"),
)
SECTIONS = TableLayout(
    "sections/cross sections/profiles",
    {
        _id("section"): None,
        "shape": None,
        "catalogue/catalog": None,
        **dict.fromkeys((*schema.DIMENSIONS, "r"), LENGTH),
        "made": None,
        **_PROPERTIES,
        "round": None,
        "family": None,
        **_EXTRAS,
    },
    ("id",),
)
NODES = TableLayout(
    "nodes/joints", {_id("node", "joint"): None, **_each(("x", "y", "z"), LENGTH)}, ("id", "x", "y")
)
MEMBERS = TableLayout(
    "members/elements/frames/bars",
    {
        _id("member", "element", "frame", "bar"): None,
        "start/from/i/node i/node 1/n1/start node/from node/node start/joint i": None,
        "end/to/j/node j/node 2/n2/end node/to node/node end/joint j": None,
        "type/kind": None,
        "section/profile/section id": None,
        "material/material id": None,
        "group": None,
        "start_releases/releases start/release start/start release": None,
        "end_releases/releases end/release end/end release": None,
        **_each(vector("z_axis"), PLAIN),
        "acts": None,
        **{f"{name}/L{axis}/Lcr {axis}/buckling length {axis}": LENGTH for axis, name in LENGTHS.items()},
        **_each(vector("start_offset"), LENGTH),
        **_each(vector("end_offset"), LENGTH),
        **_each(tuple(END_SPRINGS["start"].values()), PER_LENGTH, MOMENT),
        **_each(tuple(END_SPRINGS["end"].values()), PER_LENGTH, MOMENT),
        "divisions": PLAIN,
        **_EXTRAS,
    },
    ("id", "start", "end", "section"),
)
TAPERS = TableLayout(
    "tapers/haunches",
    {
        _MEMBER: None,
        "from": PLAIN,
        "to": PLAIN,
        "start/start section": None,
        "end/end section": None,
        "drawn_for": None,
        **dict.fromkeys(POWERS.values(), PLAIN),
    },
    ("member",),
)
GROUPS = TableLayout("groups", {"group/id/name": None, _MEMBER: None}, ("group", "member"))
SUPPORTS = TableLayout(
    "supports/restraints",
    {
        f"{_NODE}/id": None,
        "type/support/restraint/fixed": None,
        **_each(_MOVES, PER_LENGTH, MOMENT),
        **_each(SPRINGS, PER_LENGTH, MOMENT),
        **_each(("angle", *vector("x_axis"), *vector("z_axis")), PLAIN),
    },
    ("node",),
)
MASSES = TableLayout(
    "masses", {f"{_NODE}/id": None, "mass/m": MASS, **_each(FREEDOMS, MASS, (2, 0, 1))}, ("node",)
)
MASS_SOURCE = TableLayout("mass_source", {_CASE: None, "factor": PLAIN}, ("case", "factor"))
_NODES: dict[str, Dimension | None] = {_NODE: None, "nodes/joints": None}
DIAPHRAGMS = TableLayout("diaphragms", {_id("diaphragm"): None, **_NODES, "normal": None}, ("id",))
RIGID_LINKS = TableLayout("rigid_links", {_id("link"): None, **_NODES, "freedoms": None}, ("id",))
EQUAL_FREEDOMS = TableLayout("equal_freedoms", RIGID_LINKS.spelt, ("id",))
PANELS = TableLayout(
    "panels/load panels",
    {
        _id("panel"): None,
        **_NODES,
        _MEMBER: None,
        "members": None,
        **_each(vector("span"), PLAIN),
        "to": None,
        "weight": STRESS,
        "mass": (-2, 0, 1),
        "stiffness_left_out": None,
    },
    ("id",),
)
SUBSTRUCTURES = TableLayout(
    "substructures", {"level": PLAIN, _id("substructure"): None, _MEMBER: None, "group": None}, ("id",)
)
CASES = TableLayout(
    "load_cases/cases",
    {
        f"{_id()}/{_CASE}": None,
        "kind": None,
        "category": None,
        **{f"{name}/ψ{name[-1]}": PLAIN for name in PSI},
        "exclusive": None,
        "together": None,
        "self_weight": PLAIN,
        **_each(vector("self_weight"), PLAIN),
    },
    ("id",),
)
LOADS = TableLayout(
    "loads/nodal loads/node loads/joint loads",
    {_CASE: None, _NODE: None, **_ACTIONS, _MEMBER: None, **_SPREAD},
    (),
)
DISTRIBUTED = TableLayout(
    "distributed_loads/distributed/member loads/line loads",
    {_CASE: None, _MEMBER: None, **_SPREAD},
    ("member",),
)
POINT = TableLayout(
    "point_loads", {_CASE: None, _MEMBER: None, "at": PLAIN, **_ACTIONS, "axes": None, _NODE: None}, ()
)
PRESSURE = TableLayout(
    "pressures/panel loads/area loads",
    {
        _CASE: None,
        "panel/panel id": None,
        **_each(("px/qx", "py/qy", "pz/qz"), STRESS),
        "axes": None,
        "projected": None,
    },
    ("panel",),
)
SETTLEMENTS = TableLayout("settlements", {_CASE: None, _NODE: None, **_each(_MOVES, LENGTH)}, ("node",))
TEMPERATURES = TableLayout(
    "temperatures/thermal loads",
    {
        _CASE: None,
        _MEMBER: None,
        "change/temperature/dT": PLAIN,
        "gradient_y": (-1, 0, 0),
        "gradient_z": (-1, 0, 0),
    },
    ("member",),
)
COMBINATIONS = TableLayout(
    "combinations/load combinations/combos",
    {_id("combination", "combo"): None, _CASE: None, "factor": PLAIN},
    ("id",),
)
RULES = TableLayout(
    "combination_rules",
    {_id(): None, "rule": None, _CASE: None, "cases": None, **dict.fromkeys(PARAMETERS, PLAIN)}
    | {"separate_permanent": None},
    ("id", "rule"),
)
ENVELOPES = TableLayout(
    "envelopes", {_id("envelope"): None, f"{_CASE}/combination": None, "cases": None}, ("id",)
)
#: The keys of a model that are lists of cases.
CASE_LISTS = tuple(
    TableLayout(name, {f"{_CASE}/combination/envelope/id": None}, ("case",))
    for name in ("second_order", "both_ways", "buckling_cases")
)
WARNINGS = TableLayout("warnings", {"code": None, "message": None}, ("code", "message"))

#: In the order in which they are written.
LAYOUTS = (
    *(WARNINGS, SETTINGS, UNITS, MATERIALS, SECTIONS, NODES, MEMBERS, TAPERS, GROUPS, SUPPORTS),
    *(MASSES, MASS_SOURCE, DIAPHRAGMS, RIGID_LINKS, EQUAL_FREEDOMS, PANELS, SUBSTRUCTURES),
    *(CASES, LOADS, DISTRIBUTED, POINT, PRESSURE, SETTLEMENTS, TEMPERATURES),
    *(COMBINATIONS, RULES, ENVELOPES, *CASE_LISTS),
)
_BY_NAME = {
    spelling: layout
    for layout in LAYOUTS
    for name in map(fold, layout.names.split("/"))
    for spelling in (name, name.removesuffix("s"))
}


def layout_named(name: str) -> TableLayout | None:
    """The table that a sheet or a file is named for. The name may be singular, or have a serial number."""
    return _BY_NAME.get(fold(re.sub(r"^\d+[ ._-]+", "", name)))
