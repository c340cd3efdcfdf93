"""The masses that a mass source makes of the loads on members."""

from dataclasses import dataclass

import numpy as np

from workers.arrays import Floats, Ints
from workers.structure.structure import Structure


@dataclass(frozen=True, eq=False)
class LoadMasses:
    """A load that is uniform over a whole member stays on it. Others go to its ends by the lever rule."""

    per_length: Floats  #: (m,)
    at_nodes: Floats  #: (N,)
    lumped: Ints  #: the members that have a load of the second kind

    @classmethod
    def of(cls, structure: Structure, per_force: Floats) -> "LoadMasses":
        """Of the stated loads, given the mass (load cases,) that an upward force in each stands for."""
        members = structure.members
        on = structure.loads.stated.resolved(members.axes, structure.is_plane)
        upwards = np.where(on.direction < 3, members.axes[on.member, on.direction % 3, structure.vertical], 0)
        first, last = (per_force[on.case] * upwards) * on.value.T
        start, end = on.span.T
        uniform = (start == 0) & (end == 1) & (first == last)
        per_length = np.zeros(len(members.ids))
        np.add.at(per_length, on.member, first * uniform)

        extent = (end - start) * structure.lengths[on.member]
        total = np.where(start == end, first, extent * (first + last) / 2) * ~uniform
        moment = extent * (first * (2 * start + end) + last * (start + 2 * end)) / 6
        at_end = np.where(start == end, first * start, moment) * ~uniform
        at_nodes = np.zeros(len(structure.nodes.ids))
        np.add.at(at_nodes, members.ends[on.member], np.column_stack([total - at_end, at_end]))
        return cls(per_length, at_nodes, np.unique(on.member[(total != 0) | (at_end != 0)]))
