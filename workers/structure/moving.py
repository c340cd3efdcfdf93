"""A structure with its nodes in other places."""

from dataclasses import replace

import numpy as np

from workers.arrays import Floats, Ints
from workers.errors import AnalysisError
from workers.structure.axes import member_axes, turned_axes, without_length
from workers.structure.following import Followers
from workers.structure.load_masses import LoadMasses
from workers.structure.panels.loading import spread
from workers.structure.panels.placing import Placer
from workers.structure.panels.records import Panels
from workers.structure.structure import Structure

#: A mass that is negative by less than this share of the greatest is zero but for rounding.
_ROUND_OFF = 1e-9


def moved(structure: Structure, coordinates: Floats) -> Structure:
    """The structure with its nodes at `coordinates` (N, 3). Lengths, axes, loads and masses follow.

    Raises `AnalysisError` for a geometry that a model could not have.
    """
    members = structure.members

    def refuse(which: Ints, cause: str) -> None:
        if len(which):
            raise AnalysisError(f"with the nodes moved, member {members.ids[which[0]]!r} {cause}")

    followers = Followers.of(structure, coordinates)
    own = followers.members
    if len(own):
        start, end = coordinates[members.ends[own].T]
        refuse(own[without_length(start, end, structure.lengths.max())], "has zero length")
        refuse(own[followers.is_inverted], "has no length left between its offsets")
    start, end = followers.ends
    axes, undefined = member_axes(start, end, followers.z_axis, structure.is_plane)
    refuse(own[undefined], "is parallel to its z_axis")
    members = replace(
        members,
        axes=_with_rows(members.axes, own, turned_axes(axes, members.turn[own])),
        offsets=_with_rows(members.offsets, own, followers.offsets),
        z_axis=_with_rows(members.z_axis, own, followers.z_axis),
    )
    loads = structure.loads
    if len(loads.stated.member):
        loads = replace(loads, on_members=loads.stated.resolved(members.axes, structure.is_plane))
        twisted = loads.on_members.member[loads.on_members.direction == 3]
        refuse(twisted[members.releases[twisted, :, 3].all(axis=1)], "has a torque that it cannot carry")
    nodes = replace(structure.nodes, coordinates=coordinates.copy())
    shifted = replace(structure, nodes=nodes, members=members, loads=loads)
    vars(shifted)["lengths"] = _with_rows(structure.lengths, own, np.linalg.norm(end - start, axis=1))
    if structure.mass_per_force is not None and len(loads.stated.member):
        shifted = _with_load_masses(shifted, structure, structure.mass_per_force)
    return _with_moved_panels(shifted, shifted.panels) if shifted.panels else shifted


def _with_rows(array: Floats, rows: Ints, values: Floats) -> Floats:
    """The array with other values in some rows. It is not copied if they are the same."""
    if np.array_equal(array[rows], values, equal_nan=True):
        return array
    changed = array.copy()
    changed[rows] = values
    return changed


def _with_load_masses(structure: Structure, drawn: Structure, per_force: Floats) -> Structure:
    """The structure with the masses of its own loads on members, in place of those of `drawn`."""
    old, new = LoadMasses.of(drawn, per_force), LoadMasses.of(structure, per_force)
    nodes, members, panels = structure.nodes, structure.members, structure.panels
    at_nodes = np.outer(new.at_nodes - old.at_nodes, structure.active & (np.arange(6) < 3))
    per_length = new.per_length - old.per_length
    if panels:
        panels = replace(
            panels,
            bare_masses=_added(panels.bare_masses, at_nodes, "node", nodes.ids),
            bare_line_mass=_added(panels.bare_line_mass, per_length, "member", members.ids),
        )
    return replace(
        structure,
        nodes=replace(nodes, masses=_added(nodes.masses, at_nodes, "node", nodes.ids)),
        members=replace(members, line_mass=_added(members.line_mass, per_length, "member", members.ids)),
        panels=panels,
    )


def _added(masses: Floats, change: Floats, kind: str, ids: tuple[str, ...]) -> Floats:
    total = masses + change
    for row in np.nonzero(total < -_ROUND_OFF * masses.max())[0]:
        cause = f"the load on {kind} {ids[row]!r} acts upwards, which would be a negative mass"
        raise AnalysisError(f"with the nodes moved, {cause}")
    return np.maximum(total, 0.0)


def _with_moved_panels(structure: Structure, panels: Panels) -> Structure:
    placer = Placer(structure, panels.mass_per_force)
    placed = []
    for one in panels.placed:
        try:
            placed.append(placer.place(one.panel))
        except ValueError as error:
            raise AnalysisError(f"with the nodes moved, the panel {one.panel.name!r} {error}") from None
    return spread(structure, replace(panels, placed=tuple(placed)), np.ones(len(structure.lengths), bool))
