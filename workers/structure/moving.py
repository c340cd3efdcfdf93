"""A structure with its nodes in other places, as it would be if the model were drawn that way."""

from dataclasses import replace

import numpy as np

from workers.arrays import Floats, Ints
from workers.errors import AnalysisError
from workers.structure.axes import member_axes, turned_axes, without_length
from workers.structure.panels.loading import spread
from workers.structure.panels.placing import Placer
from workers.structure.panels.records import Panels
from workers.structure.structure import Structure


def moved(structure: Structure, coordinates: Floats) -> Structure:
    """The structure with its nodes at `coordinates` (N, 3). Lengths, axes and loads on members follow.

    Raises `AnalysisError` for a geometry that a model could not have.
    """
    members = structure.members

    def refuse(which: Ints, cause: str) -> None:
        if len(which):
            raise AnalysisError(f"with the nodes moved, member {members.ids[which[0]]!r} {cause}")

    start, end = coordinates[members.ends.T] + members.offsets.swapaxes(0, 1)
    refuse(without_length(start, end), "has zero length")
    axes, undefined = member_axes(start, end, members.z_axis, structure.is_plane)
    refuse(np.flatnonzero(undefined), "is parallel to its z_axis")
    axes = turned_axes(axes, members.turn)

    has_moved = (coordinates != structure.nodes.coordinates).any(axis=1)[members.ends].any(axis=1)
    refuse(np.flatnonzero(has_moved & members.has_load_mass), "would change the masses of the mass source")
    on_members = structure.loads.stated.resolved(axes, structure.is_plane)
    twisted = on_members.member[on_members.direction == 3]
    refuse(twisted[members.releases[twisted, :, 3].all(axis=1)], "has a torque that it cannot carry")
    shifted = replace(
        structure,
        nodes=replace(structure.nodes, coordinates=coordinates.copy()),
        members=replace(members, axes=axes),
        loads=replace(structure.loads, on_members=on_members),
    )
    return _with_moved_panels(shifted, structure.panels) if structure.panels else shifted


def _with_moved_panels(structure: Structure, panels: Panels) -> Structure:
    placer = Placer(structure, panels.mass_per_force)
    placed = []
    for one in panels.placed:
        try:
            placed.append(placer.place(one.panel))
        except ValueError as error:
            raise AnalysisError(f"with the nodes moved, the panel {one.panel.name!r} {error}") from None
    return spread(structure, replace(panels, placed=tuple(placed)), np.ones(len(structure.lengths), bool))
