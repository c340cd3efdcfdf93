"""Members with their axes, releases, sections and materials."""

from collections.abc import Mapping

import numpy as np

from explorer.files.places import Invalid, within
from explorer.files.values import Entries
from explorer.model.names import Index
from explorer.model.schema import ACTS, LENGTHS
from explorer.model.sections import Section, SectionLibrary, extras, section_table
from explorer.model.substructures import substructure_levels
from explorer.model.units import Units
from workers.arrays import Flags, Floats, Ints
from workers.structure import FREEDOMS, Members, Nodes, Property, Sections
from workers.structure.axes import member_axes, turned_axes, without_length

#: The local freedom that each name stands for. A plane member's own x–z plane is the model's plane.
_LOCAL = {3: {name: at for at, name in enumerate(FREEDOMS)}, 2: {"ux": 0, "uy": 2, "rz": 4, "ry": 4}}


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
                releases[row] = _releases(member, document["dimension"])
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
            releases[row] = _in_both_planes(releases[row], document["dimension"])
    members = Members(
        ids=ids,
        ends=ends,
        offsets=np.zeros((len(table), 2, 3)),
        is_beam=is_beam,
        axes=turned_axes(_axes(table, nodes, ends, z_axis, document["dimension"]), turn),
        turn=turn,
        z_axis=z_axis,
        releases=releases,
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
        has_load_mass=np.zeros(len(table), bool),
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


def _releases(member: Entries, dimension: int) -> Flags:
    """(2, 6) the local freedoms that are released at each end."""
    released = np.zeros((2, 6), dtype=bool)
    for side, key in enumerate(("start", "end")):
        released[side, [_LOCAL[dimension][name] for name in member.get("releases", {}).get(key, ())]] = True
    if member["type"] == "truss":
        if released.any():
            raise Invalid(
                "a truss member is pinned already and takes no releases; make it a beam", "releases"
            )
        if member.get("divisions", 1) > 1:
            raise Invalid(
                "a truss member cannot be divided, as it would hinge there; make it a beam", "divisions"
            )
    start, end = released.tolist()
    names = {at: name for name, at in reversed(_LOCAL[dimension].items())}
    for at in range(3):
        if start[at] and end[at]:
            raise Invalid(f"{names[at]} is released at both ends, so the member is free to slide", "releases")
    for shear, moment in ((1, 5), (2, 4)):
        if (start[shear] or end[shear]) and start[moment] and end[moment]:
            cause = f"{names[shear]} and both {names[moment]} are released, so it is free to swing"
            raise Invalid(cause, "releases")
    return released


def _in_both_planes(released: Flags, dimension: int) -> Flags:
    """The releases (2, 6) of a beam whose principal axes are turned: only those that suit any axes."""
    if dimension == 2:
        return np.asarray(released[:, [0, 2, 2, 3, 4, 4]])
    for y, z in ((1, 2), (4, 5)):
        if (released[:, y] != released[:, z]).any():
            raise Invalid(
                f"the section's principal axes are turned, so {FREEDOMS[y]} and {FREEDOMS[z]} can only be "
                "released together"
            )
    return released


def _axes(table: Entries, nodes: Nodes, ends: Ints, z_axis: Floats, dimension: int) -> Floats:
    """(m, 3, 3) the local axes of each member, as rows."""
    start, end = nodes.coordinates[ends.T]
    for row in without_length(start, end).tolist():
        first, second = (nodes.ids[node] for node in ends[row])
        why = (
            f"both ends are node {first!r}" if first == second else f"nodes {first!r} and {second!r} coincide"
        )
        raise Invalid(f"the member has zero length: {why}", "members", list(table)[row], "nodes")
    axes, undefined = member_axes(start, end, z_axis, is_plane=dimension == 2)
    for row in np.flatnonzero(undefined).tolist():
        raise Invalid(
            "must be neither zero nor parallel to the member", "members", list(table)[row], "z_axis"
        )
    return axes
