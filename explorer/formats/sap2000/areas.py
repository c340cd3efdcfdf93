"""Area objects with their weight and their loads. None has stiffness here."""

import re
from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from explorer.files import values as v
from explorer.files.places import fold
from explorer.files.values import Entries
from explorer.formats.refusals import some
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.area_outlines import normal_of
from explorer.formats.sap2000.axes import area_axes
from explorer.formats.sap2000.export import Export, ExportRow
from explorer.formats.sap2000.joints import ExportJoints
from explorer.formats.sap2000.materials import Materials
from explorer.formats.sap2000.pattern import Unsupported
from explorer.formats.sap2000.patterns import Patterns
from workers.arrays import Flags, Floats

_CORNER = re.compile(r"joint(\d+)")


class Route(Enum):
    """The way that a load on an area takes. The value marks the name of a further panel for it."""

    TWO_WAY = "two way"
    ONE_WAY = "one way"
    JOINTS = "to joints"


@dataclass(eq=False)
class AreaObject:
    """An area object."""

    row: ExportRow
    joints: list[str]
    axes: Floats  #: (3, 3) local 1, 2 and 3, which is the normal
    weight: float = 0.0  #: per area, as are the masses, which are native
    own_mass: float = 0.0
    added_mass: float = 0.0
    is_slab: bool = False  #: it has a thickness
    is_stiff: bool = False  #: and a stiffness that no diaphragm stands for
    #: For each route and pattern, (3,) force per area in global axes.
    loads: dict[Route, dict[str, Floats]] = field(default_factory=dict)

    def add_load(self, route: Route, pattern: str, load: Floats) -> None:
        if load.any():
            loads = self.loads.setdefault(route, {})
            loads[pattern] = loads.get(pattern, 0.0) + load


class Areas:
    """An export's areas. One with stiffness is refused, unless `shells_as_panels`."""

    def __init__(
        self,
        export: Export,
        joints: ExportJoints,
        materials: Materials,
        diaphragms: Entries,
        shells_as_panels: bool,
    ) -> None:
        self._export = export
        self._joints = joints
        self.by_name = self._outlines()
        self._advanced = set()
        for name, row in export.by_name(sap.AREA_AXES, "Area", self.by_name).items():
            self.by_name[name].axes = area_axes(self.by_name[name].axes[2], row.number("Angle", 0.0))
            self._advanced |= {name} if row.flag("AdvanceAxes") else set()
        for name, row in export.by_name(sap.AREA_MASSES, "Area", self.by_name).items():
            mass = row.number("MassPerArea", check=v.not_negative)
            self.by_name[name].added_mass = mass / materials.units.mass_scale
        if self.by_name:
            self._read_sections(materials, diaphragms)
        for name, area in self.by_name.items():
            if area.is_stiff and not shells_as_panels:
                cause = (
                    "shells, walls and slabs with stiffness of their own, such as area {}, are not "
                    "supported; to keep only their loads and weight, give --shells-as-panels, or in a study "
                    "'shells_as_panels: true'"
                )
                export.refuse(area.row, cause, name)

    def read_loads(self, patterns: Patterns, active: Flags) -> None:
        for kind in (sap.TO_FRAMES, sap.UNIFORM, sap.SURFACE_PRESSURE, sap.AREA_GRAVITY):
            for row in self._export.unchecked(kind):
                name = row.name("LoadPat", "load pattern", patterns.by_name)
                area = self.by_name[row.name("Area", "area", self.by_name)]
                try:
                    if row.strange:
                        raise Unsupported(row.strangeness(kind))
                    load = self._load(kind, row, area)
                    if (load * ~active[:3]).any():
                        patterns.by_name[name].remark(
                            "loads along inactive freedoms are left out, on the areas {}", row["Area"]
                        )
                    area.add_load(self._route(kind, row, area), name, load * active[:3])
                except Unsupported as cause:
                    pattern = patterns.by_name[name]
                    pattern.fault = pattern.fault or f"{cause} ({row.place})"
        # Gravity loads on all the frames have become self-weight, which the panels have too.
        for name, factors in patterns.shared_gravity.items():
            for area in self.by_name.values():
                area.add_load(Route.TWO_WAY, name, -factors * area.weight * active[:3])

    def _outlines(self) -> dict[str, AreaObject]:
        """The areas. One with more than four joints goes on in further rows."""
        points = self._joints.points
        first: dict[str, ExportRow] = {}
        corners: dict[str, list[str]] = {}
        for row in self._export.unchecked(sap.AREAS):
            numbered = sorted(
                (int(x[1]), key) for key in row if row[key] and (x := _CORNER.fullmatch(fold(key)))
            )
            row.strange = tuple(key for key in row.strange if not _CORNER.fullmatch(fold(key)))
            self._export.check_fields(row, sap.AREAS)
            first.setdefault(row.text("Area"), row)
            corners.setdefault(row["Area"], []).extend(row.name(key, "joint", points) for _, key in numbered)
        areas = {}
        for name, row in first.items():
            outline = list(dict.fromkeys(corners[name]))
            normal = normal_of(np.array([points[joint] for joint in outline])) if len(outline) > 2 else None
            if normal is None:
                self._export.refuse(
                    row, "area {} has no extent: its joints lie in a line, or out of order", name
                )
            areas[name] = AreaObject(
                row, outline, area_axes(np.array([0.0, 0, 1]) if normal is None else normal, 0.0)
            )
        return areas

    def _read_sections(self, materials: Materials, diaphragms: Entries) -> None:
        export = self._export
        sections = export.by_name(sap.AREA_SECTIONS, "Section", checked=False)
        modified = export.by_name(sap.AREA_MODIFIERS, "Area", self.by_name)
        assigned = export.by_name(sap.AREA_ASSIGNMENTS, "Area", self.by_name)
        floors = [(set(entry["nodes"]), "xyz".index(entry["normal"])) for entry in diaphragms.values()]
        membranes = []
        for name, area in self.by_name.items():
            row = assigned.get(name)
            if row is None:  # SAP2000 would give it its default section, which is a shell.
                area.is_stiff = True
                export.refuse(
                    area.row,
                    f'shells need a section in "{sap.AREA_ASSIGNMENTS.title}", and area {{}} has none',
                    name,
                )
                continue
            if row.word("Section") == "none" and row["Section"] not in sections:
                continue
            section = sections[row.name("Section", "area section", sections)]
            export.check_fields(section, sap.AREA_SECTIONS)
            if "layered" in section.word("Type", "") or section.word("AreaType", "Shell") == "asolid":
                export.refuse(
                    section,
                    "the area section {} is layered or axisymmetric, which is not supported",
                    row["Section"],
                )
                continue
            thickness = section.number("Thickness", 0.0, v.not_negative)
            is_membrane = (
                section.word("Type", "") == "membrane" or section.word("AreaType", "Shell") == "plane"
            )
            bending = 0.0 if is_membrane else section.number("BendThick", thickness, v.not_negative)
            if not thickness and not bending:
                continue

            def factor(of_section: str, own: str, section: ExportRow = section, name: str = name) -> float:
                return section.number(of_section, 1.0) * (
                    modified[name].number(own, 1.0) if name in modified else 1
                )

            is_default = row.word("MatProp", "Default") == "default"
            material = materials.read(*((section, "Material") if is_default else (row, "MatProp")))
            area.is_slab = True
            area.weight = material["weight"] * thickness * factor("WMod", "WeightMod")
            area.own_mass = material["density"] * thickness * factor("MMod", "MassMod")
            factors = {own: factor(key, own) for key, own in sap.SHELL_MODIFIERS.items()}
            stretches = bool(thickness) and any(x for own, x in factors.items() if own[0] == "f")
            bends = bool(bending) and any(x for own, x in factors.items() if own[0] == "m")
            is_rigid = any(
                nodes.issuperset(area.joints) and np.isclose(abs(area.axes[2, normal]), 1)
                for nodes, normal in floors
            )
            area.is_stiff = bends or (stretches and not is_rigid)
            membranes += [name] * (not area.is_stiff)
        if membranes:
            cause = (
                f"the membranes {some(membranes)} pass their weight and loads to the frames around them, "
                "where SAP2000 passes all but loads 'to frame' to their joints"
            )
            export.warn("assumed", cause)

    def _route(self, kind: sap.Kind, row: ExportRow, area: AreaObject) -> Route:
        if kind is not sap.TO_FRAMES:
            return Route.TWO_WAY if area.is_slab else Route.JOINTS
        way = row.word("DistType", "Two way")
        if way not in ("oneway", "twoway"):
            raise Unsupported(f"the distribution {row['DistType']!r} is not supported")
        if way == "oneway":
            self._need_axes(row)
        return Route.ONE_WAY if way == "oneway" else Route.TWO_WAY

    def _load(self, kind: sap.Kind, row: ExportRow, area: AreaObject) -> Floats:
        """(3,) force per area, in global axes."""
        if kind is sap.SURFACE_PRESSURE:
            face = row.word("Face")
            if face not in ("top", "bottom") or row.word("JtPattern", "None") != "none":
                raise Unsupported("pressure on an edge, or by a joint pattern, is not supported")
            return np.asarray(area.axes[2] * row.number("Pressure") * (-1 if face == "top" else 1))
        system = self._joints.systems.axes(row, area.axes)
        if kind is sap.AREA_GRAVITY:
            return np.asarray(area.weight * (row.numbers(f"Multiplier{axis}" for axis in "XYZ") @ system))
        name, projected, _ = row.word("Dir").removeprefix("local").partition("proj")
        if name in ("1", "2"):
            self._need_axes(row)
        directions = {"gravity": -np.eye(3)[2], "grav": -np.eye(3)[2]}
        directions |= dict(zip("123xyz", [*area.axes, *system], strict=True))
        if name not in directions:
            raise Unsupported(f"the direction {row['Dir']!r} is not supported")
        share = abs(float(directions[name] @ area.axes[2])) if projected else 1.0
        return np.asarray(directions[name] * share * row.number("UnifLoad"))

    def _need_axes(self, row: ExportRow) -> None:
        if row["Area"] in self._advanced:
            raise Unsupported(f"the advanced local axes of area {row['Area']!r} are not supported")
