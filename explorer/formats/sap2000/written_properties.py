"""Materials and sections as SAP2000 tables."""

import math

import numpy as np

from explorer.files.values import Entries
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.draft import ExportDraft
from explorer.formats.sap2000.properties import shear_areas
from explorer.model import Model
from explorer.model.schema import MODIFIERS, PROPERTIES
from explorer.model.sections import Section, section_properties
from workers.structure import Property
from workers.structure.principal import drawn_moments

#: Steel's Poisson's ratio, for a material that states none: SAP2000 needs one.
_USUAL_POISSON = 0.3
#: A stated property within this share of the shape's own is taken for that, rounded.
_SAME_PROPERTY = 5e-3
#: A bore below this share of the diameter is the round-off of a solid bar.
_NO_BORE = 1e-3


def add_materials(draft: ExportDraft, model: Model) -> None:
    materials: Entries = model.document["materials"]
    draft.check_names("material", materials, reserved="default")
    for name, material in materials.items():
        elastic = material["E"]
        density = material.get("density", 0.0)
        poisson = elastic / (2 * material["G"]) - 1 if "G" in material else material.get("nu", _USUAL_POISSON)
        shear = material.get("G", elastic / (2 + 2 * poisson))
        # SAP2000 works out an isotropic material's G from its Poisson's ratio, which has limits.
        isotropic = 0 <= poisson < 0.5
        draft.add(
            sap.MATERIALS,
            Material=name,
            Type="Steel" if "fy" in material and isotropic else "Other",
            SymType="Isotropic" if isotropic else "Orthotropic",
            TempDepend=False,
        )
        fields = {
            "E1": elastic * draft.force,
            "G12": shear * draft.force,
            "U12": poisson if isotropic else 0.0,
        }
        fields["A1"] = material.get("alpha", 0.0)
        if not isotropic:
            copies = {"E1": "E2 E3", "G12": "G13 G23", "U12": "U13 U23", "A1": "A2 A3"}
            fields |= {copy: fields[key] for key, names in copies.items() for copy in names.split()}
        weight = material.get("weight", density * model.units.weight_of_mass)
        draft.add(
            sap.MECHANICAL,
            Material=name,
            UnitWeight=weight * draft.force,
            UnitMass=density * draft.mass,
            **fields,
        )
        if "fy" in material and isotropic:
            strength = material["fy"] * draft.force
            draft.add(sap.STEEL, Material=name, Fy=strength, Fu=strength, EffFy=strength, EffFu=strength)


def add_sections(draft: ExportDraft, model: Model) -> dict[str, str]:
    """Adds the sections, and gives each one's material: in SAP2000 it has one, which a frame may override."""
    document = model.document
    materials = dict[str, str]()
    for member in document["members"].values():
        materials.setdefault(model.library.get(member["section"]).name, member["material"])
    for name in document.get("sections", ()):
        materials.setdefault(name, next(iter(document["materials"])))
    draft.check_names("section", materials, reserved="none")
    for name, material in materials.items():
        section = model.library.get(name)
        known = {
            key: 0.0 if math.isnan(value) else value
            for key, value in zip(PROPERTIES, section.properties.tolist(), strict=False)
        }
        # SAP2000 gives every shape shear areas, so only a modifier of 0 keeps them out.
        factors = dict(zip(MODIFIERS, section.extras, strict=False)) | {
            k: 0.0 for k in ("Az", "Ay") if not known[k]
        }
        for key in ("mass", "weight"):
            factors[key] *= float(section.properties[Property.A_NOMINAL]) / known["A"]
        product = {}
        if section.properties[Property.TURN]:
            known["Iy"], known["Iz"], iyz = np.nan_to_num(drawn_moments(section.properties)).tolist()
            known["Wy"] = known["Wz"] = 0.0
            product = {"I23": -iyz}  # Its axis 3 is -y.
        draft.add(
            sap.SECTIONS,
            SectionName=name,
            Material=material,
            **_outline(section, known),
            **{field: known[key] for key, field in sap.PROPERTIES.items()},
            **product,
            S33=known["Wy"],
            S22=known["Wz"],
            FromFile=False,
            **{field: factors[key] for key, field in sap.SECTION_MODIFIERS.items()},
        )
    return materials


def _outline(section: Section, known: dict[str, float]) -> Entries:
    """A section's shape and dimensions.

    SAP2000 recomputes a shape's properties, so a section with stated ones must be General.
    """
    entries = section.entries
    stated = {key for key in PROPERTIES if key in entries} | ({"r"} if entries.get("r") else set())
    if "shape" in entries:
        plain = section_properties({key: x for key, x in entries.items() if key not in stated}, 1.0)
        usual = shear_areas(entries, known["A"]) | {"J": plain[Property.J]}
        # These are what SAP2000 itself makes of the shape, as in a model that came from there.
        stated -= {
            key for key, value in usual.items() if math.isclose(value, known[key], rel_tol=_SAME_PROPERTY)
        }
    for title, (shape, fields) in sap.SHAPES.items():
        if entries.get("shape") == shape and not stated:
            size = {field: entries[key] for key, field in fields.items()}
            if shape == "i":
                size |= {"t2b": entries["b"], "tfb": entries["tf"]}
            return {"Shape": title, **size, **({"tf": entries["t"]} if shape == "rhs" else {})}
    area = known["A"]
    if section.properties[Property.ROUND] and known["Iy"]:
        # The tube with this area and second moment, from d² ± dᵢ².
        total = 16 * known["Iy"] / area
        difference = 4 * area / math.pi
        outer = math.sqrt((total + difference) / 2)
        inner = math.sqrt(max(total - difference, 0) / 2)
        if inner > _NO_BORE * outer:
            return {"Shape": "Pipe", "t3": outer, "tw": (outer - inner) / 2}
        return {"Shape": "Circle", "t3": outer}
    pairs = ((known["Iy"], known["Wy"]), (known["Iz"], known["Wz"]))
    depth, width = (
        2 * inertia / modulus if inertia and modulus else math.sqrt(area) for inertia, modulus in pairs
    )
    return {"Shape": "General", "t3": depth, "t2": width}
