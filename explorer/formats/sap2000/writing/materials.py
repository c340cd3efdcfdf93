"""Materials as SAP2000 tables."""

from explorer.files.values import Entries
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.writing.draft import ExportDraft
from explorer.model import Model

#: Steel's Poisson's ratio, for a material that states none: SAP2000 needs one.
_USUAL_POISSON = 0.3


def add_materials(draft: ExportDraft, model: Model) -> None:
    materials: Entries = model.document["materials"]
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
            breaking = material.get("fu", material["fy"]) * draft.force
            draft.add(sap.STEEL, Material=name, Fy=strength, Fu=breaking, EffFy=strength, EffFu=breaking)
