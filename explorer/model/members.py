"""Members with their axes, releases, sections and materials."""

from collections.abc import Mapping

import numpy as np

from explorer.files.places import Invalid, within
from explorer.files.values import Entries
from explorer.model.member_ends import in_both_planes, read_end_springs, read_offsets, read_releases
from explorer.model.names import Index
from explorer.model.schema import ACTS, LENGTHS
from explorer.model.sections import Section, SectionLibrary, extras, section_table
from explorer.model.substructures import substructure_levels
from explorer.model.units import Units
from workers.arrays import Floats, Ints
from workers.structure import Members, Nodes, Property, Sections
from workers.structure.axes import member_axes, turned_axes, without_length


def build_members(
    document: Entries, nodes: Nodes, library: SectionLibrary, groups: Mapping[str, Ints]
) -> tuple[Members, Sections]:
    table: Entries = document["members"]
    node_index = Index("node", nodes.ids)
    ends = np.array(
        [[node_index.row(end, "members", name, "nodes") for end in m["nodes"]] for name, m in table.items()],
        dtype=np.int64,
    )
    used: dict[Section, int] = {}
    section = np.array(
        [
            used.setdefault(library.get(m["section"], "members", name, "section"), len(used))
            for name, m in table.items()
        ],
        dtype=np.int64,
    )
    factors = np.array([entry.extras for entry in used])[section]
    releases = np.zeros((len(table), 2, 6), dtype=bool)
    for row, (name, member) in enumerate(table.items()):
        if "modifiers" in member or "line_mass" in member:
            *modifiers, line_mass = extras(member)
            factors[row, :-1] *= modifiers
            factors[row, -1] += line_mass
        if "releases" in member or "divisions" in member:
            with within("members", name):
                releases[row] = read_releases(member, document["dimension"])
    mass_factor, weight_factor, line_mass = factors[:, 6:].T

    elastic, shear, density, weight, yielding, breaking, cost, carbon = _materials(document).T
    density = np.nan_to_num(density)
    vibrates = document.get("mass_source", {}).get("members", True)
    z_axis = np.array([member.get("z_axis", (np.nan,) * 3) for member in table.values()], dtype=float)
    ids = tuple(table)
    is_beam = np.array([member["type"] == "beam" for member in table.values()])
    turn = np.array([entry.properties[Property.TURN] for entry in used])[section] * is_beam
    for row in np.flatnonzero(turn).tolist():
        with within("members", ids[row], "releases"):
            releases[row] = in_both_planes(releases[row], document["dimension"])
    offsets = np.zeros((len(table), 2, 3))
    springs = np.zeros((len(table), 2, 6))
    for row, (name, member) in enumerate(table.items()):
        if "offsets" in member:
            with within("members", name, "offsets"):
                offsets[row] = read_offsets(member, np.diff(nodes.coordinates[ends[row]], axis=0)[0])
        if "end_springs" in member:
            with within("members", name, "end_springs"):
                springs[row] = read_end_springs(
                    member, document["dimension"], releases[row], is_turned=bool(turn[row])
                )
    members = Members(
        ids=ids,
        ends=ends,
        offsets=offsets,
        is_beam=is_beam,
        axes=turned_axes(_axes(table, nodes, ends, offsets, z_axis, document["dimension"]), turn),
        turn=turn,
        z_axis=z_axis,
        releases=releases,
        end_springs=springs,
        acts=np.array([ACTS[member.get("acts", "both")] for member in table.values()], dtype=np.int64),
        stated_lengths=_stated_lengths(table),
        divisions=np.array([member.get("divisions", 1) for member in table.values()], dtype=np.int64),
        section=section,
        elastic_modulus=elastic.copy(),
        shear_modulus=shear.copy(),
        yield_strength=yielding.copy(),
        tensile_strength=breaking.copy(),
        modifiers=factors[:, :6].copy(),
        density=density,
        cost_rate=cost.copy(),
        carbon_rate=carbon.copy(),
        vibrating_density=density * mass_factor * vibrates,
        unit_weight=np.nan_to_num(weight) * weight_factor,
        line_mass=line_mass.copy(),
        substructure=substructure_levels(document, groups),
    )
    return members, section_table(list(used))


def _materials(document: Entries) -> Floats:
    """(m, 8) E, G, density, unit weight, fy, fu, cost and carbon; NaN for what is not given."""
    materials = document.get("materials", {})
    index = Index("material", materials)
    chosen = [
        index.row(m["material"], "members", name, "material") for name, m in document["members"].items()
    ]
    gravity = Units(**document["units"]).weight_of_mass
    rows = []
    for material in materials.values():
        density = material.get("density", np.nan)
        shear = material.get("G", material["E"] / (2 + 2 * material.get("nu", np.nan)))
        others = [material.get(key, np.nan) for key in ("fy", "fu", "cost", "carbon")]
        rows.append([material["E"], shear, density, material.get("weight", density * gravity), *others])
    return np.array(rows)[chosen]


def _stated_lengths(table: Entries) -> Floats:
    lengths = np.full((len(table), len(LENGTHS)), np.nan)
    for row, member in enumerate(table.values()):
        if "lengths" in member:
            lengths[row] = [member["lengths"].get(key, np.nan) for key in LENGTHS]
    return lengths


def _axes(
    table: Entries, nodes: Nodes, ends: Ints, offsets: Floats, z_axis: Floats, dimension: int
) -> Floats:
    """(m, 3, 3) the local axes of each member, as rows."""
    start, end = nodes.coordinates[ends.T]
    for row in without_length(start, end).tolist():
        first, second = (nodes.ids[node] for node in ends[row])
        why = (
            f"both ends are node {first!r}" if first == second else f"nodes {first!r} and {second!r} coincide"
        )
        raise Invalid(f"the member has zero length: {why}", "members", list(table)[row], "nodes")
    axes, undefined = member_axes(start + offsets[:, 0], end + offsets[:, 1], z_axis, is_plane=dimension == 2)
    for row in np.flatnonzero(undefined).tolist():
        raise Invalid(
            "must be neither zero nor parallel to the member", "members", list(table)[row], "z_axis"
        )
    return axes
