"""Loads and the mass source as SAP2000 tables. Each load case has a pattern of its name."""

from collections.abc import Iterator

import numpy as np

from explorer.files.values import Entries
from explorer.formats.sap2000 import vocabulary as sap
from explorer.formats.sap2000.writing.draft import ExportDraft
from explorer.model import Model
from explorer.model.load_schema import is_several
from explorer.model.space import in_space

#: By dimension, SAP2000's direction and its sign for each native local axis.
_LOCAL = {2: (("1", 1), ("2", 1), ("3", 1)), 3: (("1", 1), ("3", -1), ("2", 1))}
_GLOBAL = (("X", 1), ("Y", 1), ("Z", 1))


def add_loads(draft: ExportDraft, model: Model) -> None:
    structure = model.structure
    document = model.document
    loads = structure.loads
    nodes = structure.nodes.ids
    for at, name in enumerate(loads.names[: len(loads.gravity)]):
        x, y, z = loads.gravity[at].tolist()
        case = document["load_cases"][name]
        draft.add(
            sap.PATTERNS,
            LoadPat=name,
            DesignType=sap.DESIGN_TYPES.get(case.get("kind"), "Other"),
            SelfWtMult=-z,
        )
        for frame in structure.members.ids if x or y else ():
            multipliers = {"MultiplierX": x, "MultiplierY": y, "MultiplierZ": 0}
            draft.add(sap.GRAVITY, Frame=frame, LoadPat=name, CoordSys="GLOBAL", **multipliers)
        for kind, system, fields, values in (
            (sap.JOINT_LOADS, "GLOBAL", sap.ACTIONS, loads.nodal[at] * draft.force),
            (sap.SETTLEMENTS, "Local", sap.MOVEMENTS, loads.settlements[at]),
        ):
            for node in np.flatnonzero(values.any(axis=1)).tolist():
                components = dict(zip(fields, values[node].tolist(), strict=True))
                draft.add(kind, Joint=nodes[node], LoadPat=name, CoordSys=system, **components)
        for kind, fields_of_row in _member_loads(case, model.dimension, draft.force):
            draft.add(kind, Frame=fields_of_row.pop("Frame"), LoadPat=name, **fields_of_row)


def _member_loads(case: Entries, dimension: int, force: float) -> Iterator[tuple[sap.Kind, Entries]]:
    for kind in ("distributed", "point"):
        for frame, entry in case.get(kind, {}).items():
            for given in entry if is_several(entry) else [entry]:
                load = given if isinstance(given, dict) else {"load": given}
                for fields in _components(load, dimension, force):
                    yield sap.POINT if kind == "point" else sap.DISTRIBUTED, {"Frame": frame, **fields}
    for frame, heat in case.get("temperature", {}).items():
        for key, value in (heat if isinstance(heat, dict) else {"change": heat}).items():
            axis, sign = _LOCAL[dimension][("change", "gradient_y", "gradient_z").index(key)]
            kind, field = (
                ("Temperature", "Temp") if key == "change" else (f"Gradient{axis}", f"TempGrad{axis}")
            )
            if value:
                yield (
                    sap.TEMPERATURE,
                    {"Frame": frame, "Type": kind, field: sign * value, "JtPattern": "None"},
                )


def _components(load: Entries, dimension: int, force: float) -> Iterator[Entries]:
    local = load.get("axes") == "local"
    ends = (in_space(end, dimension) for end in (load["load"], load.get("end_load") or load["load"]))
    for at, (first, last) in enumerate(zip(*ends, strict=True)):
        direction, sign = (_LOCAL[dimension] if local else _GLOBAL)[at % 3]
        kind = "Force" if at < 3 else "Moment"
        scale = sign * force
        head = {
            "CoordSys": "Local" if local else "GLOBAL",
            "Type": kind,
            "Dir": direction,
            "DistType": "RelDist",
        }
        if first and "at" in load:
            yield head | {"RelDist": load["at"], kind: scale * first}
        elif first or last:
            start, end = load.get("span", (0, 1))
            yield head | {
                "RelDistA": start,
                "RelDistB": end,
                "FOverLA": scale * first,
                "FOverLB": scale * last,
            }


def add_mass_source(draft: ExportDraft, model: Model, cases: dict[str, float]) -> None:
    """Adds the mass source. `cases` are the factors of the load cases and combinations that become mass."""
    loads = model.structure.loads
    factors = np.zeros(len(loads.gravity))
    for name, factor in cases.items():
        factors += factor * loads.factors[loads.names.index(name)]
    rows = [{"LoadPat": loads.names[at], "Multiplier": factors[at]} for at in np.flatnonzero(factors)]
    own = model.document.get("mass_source", {}).get("members", True)
    head = {"Elements": own, "Masses": True, "Loads": bool(rows), "IsDefault": True}
    for at, row in enumerate(rows or [{}]):
        draft.add(sap.MASS_SOURCE, MassSource="MSSSRC1", **({} if at else head), **row)
