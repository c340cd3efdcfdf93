"""Members cut into elements.

Static results are exact on whole members, so only vibration is analysed on the divided structure.
"""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from workers.arrays import Ints, ranges
from workers.problem.design import Design, Scope
from workers.structure import Members, StatedLoads, Structure
from workers.structure.panels.loading import with_masses
from workers.structure.panels.stretches import on_elements


class Division:
    """The divided structure. It keeps the nodes' numbers; the new nodes come after them."""

    def __init__(self, whole: Structure, scope: Scope) -> None:
        counts = whole.members.divisions
        #: (elements,) the member of each element
        self.parent = np.repeat(np.arange(len(counts)), counts)
        self.structure = _divide(whole, self.parent) if len(self.parent) > len(counts) else whole
        #: The place in the members' scope of each element in the elements' scope.
        self.places = np.repeat(np.arange(len(scope.members)), counts[scope.members])
        elements = ranges((np.cumsum(counts) - counts)[scope.members], counts[scope.members])
        self.scope = replace(scope, members=elements, optional=scope.optional[self.places])

    def design(self, design: Design) -> Design:
        """A design of the whole structure, in its geometry, on the elements."""
        return replace(
            design,
            properties=design.properties[self.places],
            present=design.present[self.places],
            coordinates=self.structure.nodes.coordinates,
        )


def _divide(whole: Structure, parent: Ints) -> Structure:
    nodes = whole.nodes
    members = whole.members
    loads = whole.loads
    counts = members.divisions[parent]
    step = ranges(np.zeros_like(members.divisions), members.divisions)
    first = step == 0
    last = step == counts - 1
    inner = len(nodes.ids) + np.cumsum(~last) - 1
    ends = members.ends[parent]
    start, end = whole.end_points[:, parent[~last]]
    points = start + (end - start) * ((step + 1) / counts)[~last, None]
    names = [f"{members.ids[m]}/{k + 1}" for m, k in zip(parent[~last], step[~last], strict=True)]
    is_outer = np.column_stack([first, last])[:, :, None]
    releases = members.releases[parent] & is_outer
    # A member that carries no torque would spin between its ends.
    releases[members.releases[parent, :, 3].any(axis=1), :, 3] = True

    added = len(points)
    arrays = {field.name: getattr(members, field.name) for field in fields(Members) if field.name != "ids"}
    elements: dict[str, Any] = {name: array[parent] for name, array in arrays.items()} | {
        "ends": np.column_stack(
            [np.where(first, ends[:, 0], np.roll(inner, 1)), np.where(last, ends[:, 1], inner)]
        ),
        "releases": releases,
        "end_springs": members.end_springs[parent] * is_outer,
        "offsets": members.offsets[parent] * is_outer,
        "divisions": np.ones_like(parent),
    }
    tapers = None
    if whole.tapers:
        tapers = whole.tapers.on_elements(members.divisions)
        elements["vibrating_density"] *= (
            tapers.means(len(parent)) / whole.tapers.means(len(members.ids))[parent]
        )
    none = np.empty(0, np.int64)
    nowhere = np.zeros((0, len(nodes.ids) + added, 6))
    unloaded = StatedLoads(none, none, np.zeros((0, 2)), np.zeros((0, 2, 2, 3)), np.empty(0, bool))
    divided = replace(
        whole,
        panels=None,
        tapers=tapers,
        nodes=replace(
            nodes,
            ids=(*nodes.ids, *names),
            coordinates=np.vstack([nodes.coordinates, points]),
            axes=np.vstack([nodes.axes, np.tile(np.eye(3), (added, 1, 1))]),
            supports=np.vstack([nodes.supports, np.zeros((added, 6))]),
            masses=np.vstack([nodes.masses, np.zeros((added, 6))]),
            diaphragm=np.concatenate([nodes.diaphragm, np.full(added, -1)]),
        ),
        members=Members(ids=tuple(members.ids[m] for m in parent), **elements),
        loads=replace(
            loads,
            names=(),
            envelopes={},
            factors=np.zeros((0, 0)),
            second_order=np.zeros(0, bool),
            both_ways=np.zeros(0, bool),
            buckling_cases=np.zeros(0, bool),
            nodal=nowhere,
            settlements=nowhere,
            gravity=np.zeros((0, 3)),
            stated=unloaded,
            on_members=unloaded.resolved(members.axes, whole.is_plane),
            strains=np.zeros((0, len(parent), 3)),
        ),
    )
    if (panels := whole.panels) is None:
        return divided
    return with_masses(
        divided,
        bare_masses=np.vstack([panels.bare_masses, np.zeros((added, 6))]),
        bare_line_mass=panels.bare_line_mass[parent],
        on_beams=on_elements(panels.on_beams, members.divisions),
        on_nodes=np.append(panels.on_nodes, np.zeros(added)),
    )
