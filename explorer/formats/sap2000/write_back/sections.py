"""The sections and materials that a design brings into its model's own file."""

from collections.abc import Mapping
from typing import Any

from explorer.files.values import Entries
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.reader import Translation
from explorer.formats.sap2000.write_back.editor import ExportEditor
from explorer.formats.sap2000.writing.draft import ExportDraft, unused


class Reassignment:
    """Assigns sections to frames. Those that the file lacks come from `whole`, the design's own file."""

    def __init__(self, read: Translation, editor: ExportEditor, whole: ExportDraft, model: Entries) -> None:
        self._editor = editor
        self._whole = whole
        self._lists = read.assigned.lists
        rows = read.export.by_name(sap.SECTIONS, "SectionName", checked=False)
        self._taken = {*rows, *self._lists}
        #: The fields in the file of each section that is there, by its native name.
        self._sections: dict[str, Mapping[str, Any]] = {x: rows[x] for x in model["sections"] if x in rows}
        kinds = (sap.MATERIALS, sap.MECHANICAL)
        self._materials = {row["Material"] for kind in kinds for row in read.export.unchecked(kind)}
        self._wanted = {row["Frame"]: row["AnalSect"] for row in whole.tables[sap.ASSIGNMENTS.title]}
        self._new = {row["SectionName"]: row for row in whole.tables[sap.SECTIONS.title]}

    def changes(self, row: Mapping[str, Any], member: str, material: str) -> Entries:
        """The changes that give the row of an assignment the section of a member of the design."""
        self._define_material(material)
        section = self._defined(self._wanted[member], material)
        name = section["SectionName"]
        changes: Entries = {"SectionType": section.get("Shape", "General"), "NPSectType": None}
        changes |= {"NPSectLen": None, "NPSectRD": None}
        if row.get("DesignSect", "N.A.") != "N.A.":
            changes["DesignSect"] = name
        if name not in self._lists.get(row.get("AutoSelect", ""), ()):
            changes["AutoSelect"] = "N.A."
        changes = {key: value for key, value in changes.items() if key in row}
        if section.get("Material") != material or row.get("MatProp", "Default") not in ("Default", material):
            changes["MatProp"] = material
        return changes | {"AnalSect": name}

    def _defined(self, native: str, material: str) -> Mapping[str, Any]:
        if native not in self._sections:
            name = unused(native, self._taken)
            self._whole.check_names("section", [name], reserved="none")
            self._taken.add(name)
            fields = self._new[native] | {"SectionName": name}
            fields |= {"Material": material} if "Material" in fields else {}
            self._sections[native] = fields
            for segment in self._whole.tables.get(sap.NONPRISMATIC.title, ()):
                if segment["SectionName"] == native:
                    ends = {
                        x: self._defined(segment[x], material)["SectionName"]
                        for x in ("StartSect", "EndSect")
                    }
                    self._editor.add(sap.NONPRISMATIC.title, segment | ends | {"SectionName": name})
            self._editor.add(sap.SECTIONS.title, fields)
        return self._sections[native]

    def _define_material(self, name: str) -> None:
        for kind in () if name in self._materials else (sap.MATERIALS, sap.MECHANICAL, sap.STEEL):
            for fields in self._whole.tables.get(kind.title, ()):
                if fields["Material"] == name:
                    self._editor.add(kind.title, fields)
        self._materials.add(name)
