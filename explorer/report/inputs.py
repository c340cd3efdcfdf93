"""What went into an analysis, for the member's sheet and the calculation note."""

import platform
from importlib import metadata

import numpy as np

from explorer.analysis.governing import spelt_out
from explorer.model import Model
from explorer.report import limits
from explorer.report.packing import Json, number, pack
from workers.analysis import Analysis
from workers.structure import FREEDOMS, Property, Structure
from workers.warning import first_few

#: The packages whose arithmetic is in the results.
_NUMERICAL = ("numpy", "scipy", "numba")
_PROPERTIES = {
    "A": Property.A,
    "Iy": Property.IY,
    "Iz": Property.IZ,
    "J": Property.J,
    "Wy": Property.WY,
    "Wz": Property.WZ,
    "Wpl,y": Property.WPL_Y,
    "Wpl,z": Property.WPL_Z,
    "Iw": Property.IW,
    "h": Property.H,
    "b": Property.B,
    "tw": Property.TW,
    "tf": Property.TF,
    "r": Property.R,
}


def basis(model: Model) -> Json:
    """What holds for every design."""
    loads = model.structure.loads
    count = len(loads.gravity)
    rows = range(count, min(len(loads.names), count + limits.TABLE_ROWS))
    combinations = {
        loads.names[row]: {
            loads.names[part]: loads.factors[row, part] for part in np.flatnonzero(loads.factors[row])
        }
        for row in rows
    }
    versions = [f"{name} {metadata.version(name)}" for name in ("loadpath", *_NUMERICAL)]
    return {
        "source": model.source,
        "versions": [*versions, f"Python {platform.python_version()}"],
        "assumptions": _assumptions(model.structure),
        "caseNames": loads.names,
        "loadCases": [
            {
                "name": loads.names[case],
                "gravity": loads.gravity[case].tolist(),
                "settles": bool(loads.settlements[case].any()),
                "strains": bool(loads.strains[case].any()),
            }
            for case in range(count)
        ],
        "combinations": [spelt_out(name, combinations) for name in combinations],
        "envelopes": [
            f"{name}: {first_few([loads.names[row] for row in own], len(own))}"
            for name, own in loads.envelopes.items()
        ],
    }


def _assumptions(structure: Structure) -> list[str]:
    members = structure.members
    loads = structure.loads
    names = [loads.names[row] for row in np.flatnonzero(loads.second_order)]
    second_order = first_few(names, len(names))
    shear_areas = structure.sections.properties[members.section[members.is_beam]][
        :, [Property.AZ, Property.AY]
    ]
    holds = {
        "The materials are linear elastic, and displacements are small.": True,
        "The structure is plane. Nothing moves it out of its plane.": structure.is_plane,
        "Equilibrium is taken on the undeflected structure (first order).": not second_order,
        f"Only these cases are of second order (P-Δ and P-δ): {second_order}.": second_order,
        "Truss members are pinned at both ends and carry axial force alone.": not members.is_beam.all(),
        "Beams are joined rigidly unless an end is released. Warping is not modelled.": members.is_beam.any(),
        "Beams deform in shear where their section has a shear area.": np.isfinite(shear_areas).any(),
        "Beams do not deform in shear.": members.is_beam.any() and not np.isfinite(shear_areas).any(),
        "Members that act in tension or in compression only go slack otherwise.": members.acts.any(),
        "Some members have rigid offsets, and are drawn from node to node.": members.offsets.any(),
        "Some members have springs at their ends.": members.end_springs.any(),
        "Some members have factors on their stiffness.": (members.modifiers != 1).any(),
        "Some members are tapered. The tables give their own section.": structure.tapers is not None,
        "The forces of angles and other turned sections are about their principal axes.": members.turn.any(),
        "Panels carry load to the members, and have no stiffness.": structure.panels is not None,
        "Diaphragms are rigid in their plane.": (structure.nodes.diaphragm >= 0).any(),
        "Linked nodes move together in the linked freedoms.": structure.links,
        "Buckling lengths are those that the model states, or else those of the spans.": True,
        "Connections, foundations, fatigue and fire are not checked.": True,
    }
    return [sentence for sentence, applies in holds.items() if applies]


def design_inputs(model: Model, analysis: Analysis) -> Json:
    """Of a design's own model. Each member has a row of `sections`: one section in one material."""
    structure = model.structure
    members = structure.members
    entries = model.document["members"]
    rows: dict[tuple[str, str], int] = {}
    section = [
        rows.setdefault((entries[name]["section"], entries[name]["material"]), len(rows))
        for name in members.ids
    ]
    examples = np.unique(section, return_index=True)[1]
    freedoms = np.array(FREEDOMS)
    return {
        "sections": [
            {"name": name, "material": material, **_properties(structure, member)}
            for (name, material), member in zip(rows, examples.tolist(), strict=True)
        ],
        "section": pack(section, "u4"),
        "lengths": pack(structure.lengths),
        "bucklingLengths": pack(analysis.bench.mesh.spans(analysis.design).buckling_lengths),
        "releases": {
            member: [" ".join(freedoms[end]) for end in members.releases[member]]
            for member in np.flatnonzero(members.releases.any(axis=(1, 2))).tolist()
        },
        "acts": pack(members.acts, "i1"),
        "coordinates": pack(structure.nodes.coordinates[: limits.TABLE_ROWS], "f8"),
        "loads": _loads(structure),
    }


def _properties(structure: Structure, member: int) -> Json:
    members = structure.members
    row = structure.sections.properties[members.section[member]]
    found = {symbol: row[column] for symbol, column in _PROPERTIES.items()}
    found |= {"E": members.elastic_modulus[member], "fy": members.yield_strength[member]}
    found["weight"] = members.unit_weight[member] * row[Property.A_NOMINAL]
    return {symbol: number(value) for symbol, value in found.items()}


def _loads(structure: Structure) -> Json | None:
    """The load cases' loads in global axes, the panels' among them. None if there are too many to draw."""
    loads = structure.loads
    own = loads.on_members
    case, node = np.nonzero(loads.nodal.any(axis=2))
    keys = np.column_stack([own.case, own.member, own.span])
    places, which = np.unique(keys, axis=0, return_inverse=True)
    if len(case) + len(places) > limits.LOADS:
        return None
    sizes = np.zeros((len(places), 2, 2, 3))
    vectors = structure.members.axes[own.member, own.direction % 3]
    np.add.at(sizes, (which.ravel(), own.direction // 3), own.value[:, :, None] * vectors[:, None])
    return {
        "nodal": pack(np.column_stack([case, node, loads.nodal[case, node]])),
        # Each has its case, member and span, then force and moment at the span's start, then at its end.
        "members": pack(np.column_stack([places, sizes.swapaxes(1, 2).reshape(-1, 12)])),
    }
