"""The rows of the compatibility matrix A, as a table with one entry for each deformation mode."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from workers.arrays import Flags, Floats, Ints, Sparse
from workers.mechanics.element import Elasticity, at_nodes, local_rows, slot_shapes, to_global
from workers.structure import Structure


@dataclass(frozen=True, eq=False)
class RowTable:
    """q deformation modes of members or springs. `table[chosen]` selects some, and `+` joins two tables."""

    member: Ints  #: (q,) -1 for a spring
    slot: Ints  #: (q,) for a spring, its direction
    ends: Ints  #: (q, 2) nodes
    vectors: Floats  #: (q, 2, 6) the deformation per movement of those nodes, in global axes
    stiffness: Floats  #: (q,) with the model's own sections

    @classmethod
    def of_members(cls, structure: Structure, shapes: Floats | None = None) -> "RowTable":
        """The members' rows. `shapes` are the structure's `slot_shapes`, if they are at hand."""
        members = structure.members
        shapes = slot_shapes(structure) if shapes is None else shapes
        elasticity = Elasticity.of(structure, shapes, np.arange(len(shapes)))
        member, slot = np.nonzero(elasticity.exists)
        local = local_rows(slot, shapes[member, slot], structure.lengths[member])
        stiffness = elasticity.stiffness(structure.sections.properties[members.section])[member, slot]
        return cls(member, slot, members.ends[member], at_nodes(local, structure, member), stiffness)

    @classmethod
    def of_springs(cls, structure: Structure) -> "RowTable":
        """The rows of the model's own springs."""
        supports = structure.nodes.supports
        node, direction = np.nonzero((supports > 0) & np.isfinite(supports) & structure.active)
        local = np.zeros((len(node), 2, 6))
        local[np.arange(len(node)), 0, direction] = 1
        return cls(
            member=np.full(len(node), -1),
            slot=direction,
            ends=np.column_stack([node, node]),
            vectors=to_global(local, structure.nodes.axes[node]),
            stiffness=supports[node, direction],
        )

    def __len__(self) -> int:
        return len(self.member)

    def __getitem__(self, chosen: Flags | Ints) -> "RowTable":
        return RowTable(*(column[chosen] for column in vars(self).values()))

    def __add__(self, other: "RowTable") -> "RowTable":
        return RowTable(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))


def scatter_to_nodes(ends: Ints, vectors: Floats, node_count: int) -> Sparse:
    """Vectors (k, 2, 6) at the nodes `ends` (k, 2), as rows (k, 6N)."""
    at = np.flatnonzero(vectors)
    columns = 6 * ends.ravel()[at // 6] + at % 6
    starts = np.append(0, np.cumsum(np.bincount(at // 12, minlength=len(ends))))
    return sp.csr_array((vectors.ravel()[at], columns, starts), shape=(len(ends), 6 * node_count))
