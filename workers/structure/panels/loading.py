"""A structure with its panels' loads and masses on the members that are there."""

from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from itertools import compress

import numpy as np

from workers.arrays import Flags, Floats, Ints
from workers.structure.loads import MemberLoads, StatedLoads
from workers.structure.panels.delivery import deliver
from workers.structure.panels.records import Panels, PlacedPanel, Stretches
from workers.structure.panels.stretches import as_masses
from workers.structure.panels.tributary import Tributary, tributary
from workers.structure.structure import Structure

#: Places along a member are rounded to so many decimals, so that those which should be one are one.
_DECIMALS = 12


def with_panels(structure: Structure, placed: Sequence[PlacedPanel], mass_per_force: Floats) -> Structure:
    """A structure that has had no panels, with these."""
    none = np.zeros(len(structure.lengths), bool)
    panels = Panels(
        placed=tuple(placed),
        mass_per_force=mass_per_force,
        bare_nodal=structure.loads.nodal,
        bare_masses=structure.nodes.masses,
        bare_line_mass=structure.members.line_mass,
        may_carry=none,
        carries=none,
        on_beams=Stretches(np.zeros(0, np.int64), np.zeros((0, 2)), np.zeros((0, 2))),
        on_nodes=np.zeros(len(structure.nodes.ids)),
    )
    return spread(structure, panels, ~none)


def tributary_of(placed: PlacedPanel, there: Iterable[bool]) -> Tributary:
    """The shares of those of a panel's members that are `there`."""
    return tributary(placed.corners, tuple(compress(placed.carriers, there)), placed.span)


def spread(structure: Structure, panels: Panels, present: Flags) -> Structure:
    """The structure with the loads and masses of `panels` spread anew, on the members `present`."""
    members = structure.members
    loaded = [one for one in panels.placed if one.is_loaded]
    if not loaded:
        return replace(structure, panels=panels)
    panel, ends, areas = _shares(loaded, members.ends, present)
    pressures = np.array([one.pressure for one in loaded])
    on_beams = deliver(structure, panel, ends, areas)
    nodal = panels.bare_nodal.copy()
    for shares in on_beams.rest:
        pressure = pressures[shares.panel]
        actions = [pressure * shares.area[:, None, None], np.cross(shares.arm[:, None], pressure)]
        np.add.at(nodal.swapaxes(0, 1), shares.node, np.concatenate(actions, axis=2) * structure.active)
    on_members = _member_loads(structure, on_beams.stretches, pressures[on_beams.panel])

    masses = deliver(structure, panel, ends, _masses(loaded, panel, areas))
    numbers = np.arange(len(present))
    panels = replace(
        panels,
        may_carry=np.isin(numbers, np.concatenate([one.members for one in loaded])),
        carries=np.isin(numbers, areas.member),
        on_beams=masses.stretches,
        on_nodes=np.sum([np.bincount(one.node, one.area, nodal.shape[1]) for one in masses.rest], 0).clip(0),
    )
    loads = replace(structure.loads, nodal=nodal, on_members=on_members)
    structure = replace(structure, loads=loads, panels=panels)
    return with_masses(structure, panels.bare_masses, panels.bare_line_mass, panels.on_beams, panels.on_nodes)


def with_masses(
    structure: Structure, bare_masses: Floats, bare_line_mass: Floats, on_beams: Stretches, on_nodes: Floats
) -> Structure:
    """The structure with its bare masses and those of its panels."""
    line_mass, at_ends = as_masses(on_beams, structure.members.ends, structure.lengths, len(on_nodes))
    masses = bare_masses.copy()
    masses[:, :3] += (on_nodes + at_ends)[:, None] * structure.active[:3]
    return replace(
        structure,
        nodes=replace(structure.nodes, masses=masses),
        members=replace(structure.members, line_mass=bare_line_mass + line_mass),
    )


def _shares(loaded: Sequence[PlacedPanel], ends: Ints, present: Flags) -> tuple[Ints, Ints, Stretches]:
    """The shares of all panels, as `deliver` takes them."""
    rows, members, nodes = [], [], []
    for one in loaded:
        there = present[one.members]
        rows.append(tributary_of(one, there).shares)
        carrier = rows[-1][:, 0].astype(np.int64)
        corners = one.panel.nodes
        edges = np.column_stack([corners, np.append(corners[1:], corners[0])])
        members.append(np.append(one.members[there], np.full(len(corners), -1))[carrier])
        nodes.append(np.vstack([ends[one.members[there]], edges])[carrier])
    panel = np.repeat(np.arange(len(loaded)), [len(shares) for shares in rows])
    shares = np.vstack(rows)
    areas = shares[:, 3:] * np.array([one.size**2 for one in loaded])[panel, None]
    return panel, np.vstack(nodes), Stretches(np.concatenate(members), shares[:, 1:3].clip(0, 1), areas)


def _masses(loaded: Sequence[PlacedPanel], panel: Ints, areas: Stretches) -> Stretches:
    """The panels' masses. A member that an overhang lifts gets none, and the others that much less."""
    positive = areas.amounts.clip(0)
    totals = np.bincount(panel, areas.amounts.sum(axis=1)) * [one.mass for one in loaded]
    return replace(areas, amounts=positive * (totals / np.bincount(panel, positive.sum(axis=1)))[panel, None])


def _member_loads(structure: Structure, areas: Stretches, pressures: Floats) -> MemberLoads:
    """The model's own loads on members, and those of `pressures` (k, load cases, 3) on k areas."""
    span = areas.span.round(_DECIMALS)
    extent = np.diff(span) * structure.lengths[areas.member, None]
    is_point = extent == 0
    widths = np.where(
        is_point, areas.amounts.sum(axis=1, keepdims=True), 2 * areas.amounts / (extent + is_point)
    )
    share, case = np.nonzero(pressures.any(axis=2) & widths.any(axis=1)[:, None])
    size = np.zeros((len(share), 2, 2, 3))
    size[:, :, 0] = widths[share, :, None] * pressures[share, case][:, None]
    of_panels = StatedLoads(case, areas.member[share], span[share], size, np.zeros(len(share), bool))
    parts = [
        loads.resolved(structure.members.axes, is_plane=False)
        for loads in (structure.loads.stated, of_panels)
    ]
    return MemberLoads(
        *(np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(MemberLoads))
    )
