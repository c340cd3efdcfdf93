"""A model: its document, and the structure built from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from explorer import notebook
from explorer.files.documents import in_bulk
from explorer.files.places import Document, Invalid, fold
from explorer.files.source import SourceFile
from explorer.files.values import Entries, mapping
from explorer.model import mass_source, space
from explorer.model.combinations import written_out
from explorer.model.demands import demands, shortfall
from explorer.model.doubts.connectivity import Connectivity
from explorer.model.doubts.doubt import Doubt
from explorer.model.doubts.loading import load_masses, loads_across_trusses
from explorer.model.doubts.magnitudes import elastic_constants, magnitudes
from explorer.model.links import build_ties, check_supports
from explorer.model.loads import build_loads, idle_thermal_cases
from explorer.model.members import build_members
from explorer.model.names import Index, member_groups
from explorer.model.nodes import build_nodes
from explorer.model.own_catalogues import inline_catalogues
from explorer.model.panels import unsupported_panels, with_panel_loads
from explorer.model.schema import clean_model
from explorer.model.sections import SectionLibrary
from explorer.model.tapers import with_tapers
from explorer.model.units import NEWTONS, Units
from workers.arrays import Ints
from workers.structure import FREEDOMS, Structure
from workers.warning import CodedWarning, coded, from_records

#: Finding a line means parsing the file again. In a larger model, a warning's place is its keys alone.
_LOCATED_MEMBERS = 20_000


@dataclass(frozen=True, eq=False)
class Model:
    """A validated model."""

    structure: Structure = field(repr=False)
    #: The model in the native format, cleaned and JSON-able. It needs no other file. Do not change it.
    document: Entries = field(repr=False)
    units: Units
    dimension: int
    groups: Mapping[str, Ints] = field(repr=False)  #: the members of each group
    source: str
    warnings: tuple[CodedWarning, ...]
    library: SectionLibrary = field(repr=False)
    #: The members whose loads the mass source has turned into masses at their nodes.
    lumped_members: Ints = field(repr=False)
    #: The file that it was read from, if a design can be written back into that.
    origin: SourceFile | None = field(default=None, repr=False)
    #: What that file says may vary, as the `variables` of a study.
    suggested_variables: Entries = field(default_factory=dict, repr=False)
    #: The `store` and the `design_id` that it was exported from, if its file says so.
    exported_from: Entries | None = field(default=None, repr=False)

    def _repr_html_(self) -> str:
        structure = self.structure
        nodes = structure.nodes
        facts = {
            "nodes": len(nodes.ids),
            "members": len(structure.members.ids),
            "cases": len(structure.loads.names),
            "units": ", ".join(vars(self.units).values()),
        }
        supported = np.asarray((nodes.supports[:, structure.active] > 0).any(axis=1))
        sketch = notebook.sketch(
            nodes.coordinates, structure.members.ends, supported, is_plane=structure.is_plane
        )
        return notebook.card(
            f"Model {self.source}".removesuffix(" model"), facts, sketch, warnings=self.warnings
        )


def model_from_document(document: object, source: str = "model", folder: Path | None = None) -> Model:
    """Validates a native mapping. The files that it names lie in `folder`; without one it may name none."""
    return build_model(Document(document, source), folder)


def build_model(found: Document, folder: Path | None) -> Model:
    with found.blamed(), in_bulk():
        document, notes = inline_catalogues(clean_model(found.data), folder)
        # Of an exported design's warnings, only this still holds whatever is changed in the file.
        notes += [one for one in from_records(document.pop("warnings", ())) if one.code == "skipped_case"]
        exported_from = document.pop("exported_from", None)
        units = Units(**document["units"])
        dimension = document["dimension"]
        library = SectionLibrary(document.get("sections", {}), units)
        groups = member_groups(document["members"])
        plain = written_out(document)
        skipped = idle_thermal_cases(plain)
        cases = {name: case for name, case in document.get("load_cases", {}).items() if name not in skipped}
        plain = plain | {"load_cases": cases}
        structure = _structure(plain, library, groups)
        structure = with_tapers(structure, plain, library)
        check_supports(structure, structure.nodes.supports, structure.nodes.supports)
        structure, lumped = mass_source.with_load_masses(structure, document)
        structure = with_panel_loads(structure, plain)
    states_units = any(fold(str(key)) == "units" for key in mapping(found.data))
    doubts = [
        *elastic_constants(document),
        *load_masses(document, structure, lumped),
        *(Doubt("skipped_case", ("load_cases", name), cause) for name, cause in skipped.items()),
        *magnitudes(document, structure, states_units=states_units),
        *Connectivity(document, structure).doubts(found.apart),
        *loads_across_trusses(structure),
        *unsupported_panels(document, structure),
    ]
    named = found if len(structure.lengths) <= _LOCATED_MEMBERS else Document(found.data, found.source)
    warnings = coded((*found.warnings, *notes, *(doubt.placed(named) for doubt in doubts)), "assumed")
    model = Model(structure, document, units, dimension, groups, found.source, warnings, library, lumped)
    suggested = dict(found.suggested_variables)
    return replace(model, origin=found.origin, suggested_variables=suggested, exported_from=exported_from)


def _structure(document: Entries, library: SectionLibrary, groups: Mapping[str, Ints]) -> Structure:
    plane = document["dimension"] == 2
    active = space.mask(document.get("freedoms", space.PLANE_FREEDOMS if plane else FREEDOMS))
    index = Index("node", document["nodes"])
    ties = build_ties(document, index)
    nodes = build_nodes(document, index, ties, active)
    members, sections = build_members(document, nodes, library, groups)
    everyone = np.arange(len(members.ids))
    if lack := shortfall(members, demands(members, active), everyone, sections.properties[members.section]):
        row, key, what = lack
        name = members.ids[row]
        cause = f"this beam needs {what}, which the {key} {document['members'][name][key]!r} does not give"
        raise Invalid(cause, "members", name, key)
    return Structure(
        nodes=nodes,
        members=members,
        sections=sections,
        loads=build_loads(document, nodes, members, active),
        active=active,
        vertical=1 if plane else 2,
        lumped_mass=document.get("mass_matrix") == "lumped",
        mass_scale=Units(**document["units"]).mass_scale,
        metres=Units(**document["units"]).metres,
        newtons=NEWTONS[Units(**document["units"]).force],
        links=ties.links,
    )
