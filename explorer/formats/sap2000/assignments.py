"""What each frame is made of: its sections, material and modifiers."""

from dataclasses import dataclass

from explorer.formats.refusals import some
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.export import Export, ExportRow
from explorer.formats.sap2000.frames import Frames
from explorer.formats.sap2000.materials import Materials
from explorer.formats.sap2000.sections import ExportSections, read_modifiers
from explorer.formats.sap2000.tapers import Nonprismatics, Stretch, clipped
from workers.structure import Property


@dataclass(slots=True)
class Makeup:
    """A frame's sections, material and modifiers."""

    row: ExportRow
    stretches: list[Stretch]  #: they cover it from end to end
    material: str
    modifiers: dict[str, float]  #: its own, by native name. They may be 0

    @property
    def section(self) -> str:
        """Its section, or one of them. All have the same material and modifiers."""
        return self.stretches[0].first


@dataclass(frozen=True, slots=True)
class WeightAlong:
    """A frame's weight per length, which is linear between two places."""

    start: float
    end: float
    first: float
    last: float


class FrameAssignments:
    """The makeup of each frame."""

    def __init__(self, export: Export, frames: Frames, materials: Materials) -> None:
        self._export = export
        self._frames = frames
        self.materials = materials
        self.sections = ExportSections(export)
        self.tapers = Nonprismatics(export, self.sections)
        #: The sections of each auto-select list.
        self.lists: dict[str, list[str]] = {}
        for row in export.unchecked(sap.AUTO_SELECT):
            if row.get("SectionName") in self.sections.rows:
                self.lists.setdefault(row.text("ListName"), []).append(row["SectionName"])
        assigned = export.by_name(sap.ASSIGNMENTS, "Frame", frames.index)
        modified = export.by_name(sap.MODIFIED, "Frame", frames.index)
        self.makeups: list[Makeup] = []
        for at, (name, frame) in enumerate(frames.rows.items()):
            if name not in assigned:
                raise frame.error(f'frame {name!r} has no section in "{sap.ASSIGNMENTS.title}"')
            row = assigned[name]
            stretches = self._stretches(row, at)
            is_default = row.text("MatProp", "Default").lower() == "default"
            material = (
                (self.sections.rows[stretches[0].first], "Material") if is_default else (row, "MatProp")
            )
            modifiers = read_modifiers(modified[name], sap.FRAME_MODIFIERS) if name in modified else {}
            self.makeups.append(Makeup(row, stretches, materials.use(*material), modifiers))
        if unsized := [name for name, row in assigned.items() if row["AnalSect"] in self.lists]:
            cause = f"the frames {some(unsized)} have only an auto-select list, and take its median section"
            export.warn("assumed", cause)

    def voids(self, at: int) -> frozenset[str]:
        """The properties, of A, J, Iy and Iz, that give a frame no stiffness."""
        makeup = self.makeups[at]
        void = self.sections.void[makeup.section]
        own = makeup.modifiers
        return void | {key for key in ("A", "J", "Iy", "Iz") if own.get(key) == 0} if own else void

    def weight(self, at: int, start: float = 0.0, end: float = 1.0) -> list[WeightAlong]:
        """A frame's weight between two places."""
        unit_weight = self.materials.used[self.makeups[at].material]["weight"] * self.factor(at, "weight")
        parts = []
        for a, b, stretch in clipped(self.makeups[at].stretches, start, end):
            first, last = (
                float(self.sections.properties(x)[Property.A]) for x in (stretch.first, stretch.last)
            )
            weights = (unit_weight * (first + stretch.share(place) * (last - first)) for place in (a, b))
            parts.append(WeightAlong(a, b, *weights))
        return parts

    def factor(self, at: int, key: str) -> float:
        """A frame's modifier times its section's."""
        makeup = self.makeups[at]
        of_section: float = self.sections.used[makeup.section].get("modifiers", {}).get(key, 1.0)
        return of_section * makeup.modifiers.get(key, 1.0)

    def _stretches(self, row: ExportRow, at: int) -> list[Stretch]:
        sections = self.sections
        name = row.text("AnalSect")
        if name in self.lists:
            by_area = sorted(self.lists[name], key=lambda one: sections.rows[one].number("Area", 0.0))
            name = by_area[len(by_area) // 2]
        elif name not in self.tapers.segments:
            row.name("AnalSect", "section", sections.rows)
            if sections.rows[name].word("Shape", "General") in sap.COMPOSITE:
                raise sections.rows[name].error(f"the table with the parts of section {name!r} is missing")
        if name not in self.tapers.segments:
            name = sections.use(name)
            insertion = self._frames.insertions.get(at)
            if insertion and insertion.flag("Mirror2") != insertion.flag("Mirror3"):
                name = sections.mirrored(name)
            return [Stretch(0.0, 1.0, name, name)]
        frames = self._frames
        stretches = self.tapers.along(row, name, float(frames.lengths[at]), frames.end_offsets[at].tolist())
        has_own_material = row.word("MatProp", "Default") != "default"
        kinds = {
            (
                has_own_material or sections.rows[end].get("Material"),
                str(sections.used[end].get("modifiers")),
                sections.void[end],
            )
            for one in stretches
            for end in (one.first, one.last)
        }
        if len(kinds) > 1:
            cause = "the segments of section {} differ in material or modifiers, which is not supported"
            self._export.refuse(self.tapers.segments[name][0], cause, name)
        return stretches
