"""SAF's sheets and their columns. A heading has its metric unit in brackets."""

import re
from dataclasses import dataclass
from functools import cache, cached_property

from explorer.files.places import fold

#: The columns of a support, a hinge or a link, in the order of the native freedoms.
RESTRAINTS = ("ux", "uy", "uz", "fix", "fiy", "fiz")
STIFFNESSES = tuple(f"Stiffness {axis}" for axis in ("X", "Y", "Z", "Fix", "Fiy", "Fiz"))
COORDINATES = tuple(f"Coordinate {axis}" for axis in "XYZ")
#: By end, then by axis.
ECCENTRICITIES = tuple(
    tuple(f"Analysis {axis} Eccentricity of {end} Node" for axis in "YZ") for end in ("Beg", "End")
)
_UNIT = re.compile(r"\[([^\]]*)\]")
#: Other spellings of a heading, folded.
_ALIASES = {"behaviorinanalysis": "behaviourinanalysis", "membersystemlineat": "systemline"}
_ALIASES |= {"poissonratio": "poissoncoefficient", "repeat": "repeat(n)", "profiletype": "crosssectiontype"}


@cache
def split_heading(heading: str) -> tuple[str, str]:
    """The key of a column, however it is spelt, and its unit if it states one."""
    unit = _UNIT.search(heading)
    key = fold(_UNIT.sub("", heading).replace("(X;Y;Z)", "").replace("(x;y;z)", "")).rstrip("*:")
    return _ALIASES.get(key, key), unit[1].strip() if unit else ""


@dataclass(frozen=True)
class SheetLayout:
    """One kind of object."""

    name: str
    noun: str
    columns: str = ""  #: between bars; # stands for a running number
    #: Why its rows cannot be read, for a sheet that would change the results.
    refusal: str = ""

    @cached_property
    def headings(self) -> dict[str, str]:
        return {split_heading(heading)[0]: heading for heading in f"Name|{self.columns}".split("|")}

    def heading(self, key: str) -> str | None:
        """The standard heading of a column, if this sheet has one."""
        if numbered := re.fullmatch(r"(\D+)(\d+)", key):
            pattern = self.headings.get(f"{numbered[1]}#")
            return pattern.replace("#", numbered[2]) if pattern else self.headings.get(key)
        return self.headings.get(key)


def _with_unit(columns: tuple[str, ...], unit: str) -> str:
    return "|".join(f"{column} [{unit}]" for column in columns)


def _springs(translation: str, rotation: str) -> str:
    return "|".join(
        (*RESTRAINTS, _with_unit(STIFFNESSES[:3], translation), _with_unit(STIFFNESSES[3:], rotation))
    )


_POINT = _with_unit(COORDINATES, "m")
_SPRINGS = _springs("MN/m", "MNm/rad")
_PLACE = "Origin|Coordinate definition|Position x [m]"
_STRETCH = "Coordinate definition|Origin|Start point [m]|End point [m]"
_AT_POINT = (
    f"Type|Direction|Force action|Reference node|Reference member|Load case|Coordinate system|{_PLACE}|"
    "Repeat (n)|Delta x [m]"
)
_ON_LINE = (
    "Type|Force action|Distribution|Direction|Member|Member Rib|2D Member|2D Member Region|2D Member Opening|"
    f"Edge|Internal edge|Load case|Coordinate system|Location|Extent|{_STRETCH}"
)
_OUTLINE = f"Type|Nodes|Edges|LCS Type|{_POINT}|LCS Rotation [deg]"

MODEL = SheetLayout("Model", "setting")
NOTES = SheetLayout("Loadpath", "note", "Code|Text")
MATERIALS = SheetLayout(
    "StructuralMaterial",
    "material",
    "Type|Subtype|Quality|Unit mass [kg/m3]|E modulus [MPa]|G modulus [MPa]|Poisson coefficient|"
    "Thermal expansion [1/K]|Design properties",
)
#: The last three columns are Loadpath's own.
SECTIONS = SheetLayout(
    "StructuralCrossSection",
    "cross-section",
    "Material|Cross-section type|Shape|Parameters [mm]|Profile|Form code|Description ID of the profile|"
    "A [m2]|Iy [m4]|Iz [m4]|It [m4]|Iw [m6]|Wply [m3]|Wplz [m3]|Wely [m3]|Welz [m3]|Made",
)
CONTOURS = SheetLayout("CompositeShapeDef", "shape", "Material name #|Polygon contour # [mm]")
NODES = SheetLayout("StructuralPointConnection", "node", _POINT)
MEMBERS = SheetLayout(
    "StructuralCurveMember",
    "member",
    "Type|Cross section|Arbitrary definition|Nodes|Segments|Begin node|End node|Internal nodes|Length [m]|"
    f"Geometrical shape|LCS|LCS Rotation [deg]|{_POINT}|System line|"
    f"{_with_unit((*ECCENTRICITIES[0], *ECCENTRICITIES[1], 'Eccentricity ey', 'Eccentricity ez'), 'mm')}|"
    "Layer|Behaviour in analysis",
)
VARYING = SheetLayout("StructuralCurveMemberVarying", "haunch", "Cross sections #|Span #|Alignment #")
SUPPORTS = SheetLayout(
    "StructuralPointSupport",
    "support",
    f"Type|Boundary condition|Node|Member|Coordinate system|{_PLACE}|{_SPRINGS}",
)
LINE_SUPPORTS = SheetLayout(
    "StructuralCurveConnection",
    "line support",
    f"Type|Member|Member Rib|{_springs('MN/m2', 'MNm/rad/m')}|Coordinate system|{_STRETCH}",
)
HINGES = SheetLayout("RelConnectsStructuralMember", "hinge", f"Member|Position|{_SPRINGS}")
LINKS = SheetLayout("RelConnectsRigidLink", "rigid link", f"Nodes|Hinge position|{_SPRINGS}")
CROSSES = SheetLayout("RelConnectsRigidCross", "rigid cross", "1D Members|Type|u1|u2|u|fi1|fi2|fi")
GROUPS = SheetLayout("StructuralLoadGroup", "load group", "Load group type|Relation|Load type")
CASES = SheetLayout("StructuralLoadCase", "load case", "Action type|Load group|Load type|Duration")
COMBINATIONS = SheetLayout(
    "StructuralLoadCombination",
    "combination",
    "Category|National standard|Type|Load factor #|Multiplier #|Load case name #",
)
FORCES = SheetLayout("StructuralPointAction", "point load", f"{_AT_POINT}|Value [kN]|Vector (X;Y;Z) [kN]")
MOMENTS = SheetLayout("StructuralPointMoment", "point moment", f"{_AT_POINT}|Value [kNm]")
LINE_FORCES = SheetLayout(
    "StructuralCurveAction",
    "line load",
    f"{_ON_LINE}|Value 1 [kN/m]|Value 2 [kN/m]|Vector 1(X;Y;Z) [kN/m]|Vector 2(X;Y;Z) [kN/m]|"
    "Eccentricity ey [mm]|Eccentricity ez [mm]",
)
LINE_MOMENTS = SheetLayout(
    "StructuralCurveMoment", "line moment", f"{_ON_LINE}|Value 1 [kNm/m]|Value 2 [kNm/m]"
)
TEMPERATURES = SheetLayout(
    "StructuralCurveActionThermal",
    "thermal load",
    f"Force action|Variation|{_with_unit(('deltaT', 'TempL', 'TempR', 'TempT', 'TempB'), '°C')}|"
    f"Member|Member Rib|Load case|{_STRETCH}",
)
SETTLEMENTS = SheetLayout(
    "StructuralPointSupportDef",
    "support movement",
    "Point support|Direction|Translation value [mm]|Rotation value [mrad]|Load case",
)
PANELS = SheetLayout(
    "StructuralSurfaceActionDistri", "load panel", f"{_OUTLINE}|Distribution to|Load applied to"
)
PRESSURES = SheetLayout(
    "StructuralSurfaceAction",
    "surface load",
    "Direction|Type|Force action|Value [kN/m2]|2D Member|2D Member Region|2D Member Distribution|Load case|"
    "Coordinate system|Location",
)
SHELLS = SheetLayout(
    "StructuralSurfaceMember",
    "slab or wall",
    f"{_OUTLINE}|Material|Thickness type|Thickness [mm]|System plane at|Internal nodes|Area [m2]|Shape|"
    "Analysis Z Eccentricity [mm]|Behaviour in analysis",
)
OPENINGS = SheetLayout("StructuralSurfaceMemberOpening", "opening")
SHELL_TEMPERATURES = SheetLayout("StructuralSurfaceActionThermal", "thermal load")

_UNSUPPORTED = "is not supported"
_FREE = "is tied to no node, member or panel; put it on one"
REFUSED = (
    SheetLayout("StructuralCurveMemberRib", "rib", refusal="acts with a slab; draw it as a member"),
    SheetLayout("StructuralSurfaceMemberRegion", "region of a slab", refusal=_UNSUPPORTED),
    SheetLayout("StructuralSurfaceConnection", "subsoil", refusal=_UNSUPPORTED),
    SheetLayout("StructuralEdgeConnection", "support along a slab's edge", refusal=_UNSUPPORTED),
    SheetLayout("RelConnectsRigidMember", "rigid member", refusal="is not supported; use rigid links"),
    SheetLayout("StructuralPointActionFree", "free point load", refusal=_FREE),
    SheetLayout("StructuralCurveActionFree", "free line load", refusal=_FREE),
    SheetLayout("StructuralSurfaceActionFree", "free surface load", refusal=_FREE),
)
READ = (
    *(MODEL, NOTES, MATERIALS, SECTIONS, CONTOURS, NODES, MEMBERS, VARYING, SUPPORTS, LINE_SUPPORTS, HINGES),
    *(LINKS, CROSSES, GROUPS, CASES, COMBINATIONS, FORCES, MOMENTS, LINE_FORCES, LINE_MOMENTS, TEMPERATURES),
    *(SETTLEMENTS, PANELS, PRESSURES, SHELLS, OPENINGS, SHELL_TEMPERATURES),
)
_BY_NAME = {fold(layout.name): layout for layout in (*READ, *REFUSED)}
#: These change no result, or only those of slabs and walls.
_PASSED_OVER = ("structuralstorey", "structuralproxyelement", "structuralcurveedge", "relconnectssurfaceedge")


def is_saf_sheet(name: str) -> bool:
    return fold(name).startswith(("structuralcurve", "structuralpoint", "structuralsurface"))


def layout_of(name: str) -> SheetLayout | None:
    """A sheet's layout; None for one that changes no result, such as results or an engineer's notes."""
    key = fold(name)
    for layout in (PANELS, SETTLEMENTS):  # Their full names are too long for a sheet, and are cut anywhere.
        if re.fullmatch(f"{fold(layout.name)}[a-z]*", key):
            return layout
    if key in _BY_NAME:
        return _BY_NAME[key]
    if key.startswith(("structural", "relconnects")) and not key.startswith(_PASSED_OVER):
        cause = "is on a sheet that is not known; if that is only a copy or a note, rename it"
        return SheetLayout(name, "object", refusal=cause)
    return None
