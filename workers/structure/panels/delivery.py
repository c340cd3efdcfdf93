"""From shares on the lines between nodes to what beams and nodes really get."""

from dataclasses import dataclass

import numpy as np

from workers.arrays import Flags, Floats, Ints
from workers.structure.panels.records import Stretches
from workers.structure.panels.stretches import between, first_moments
from workers.structure.structure import Structure


@dataclass(frozen=True, eq=False)
class NodeShares:
    """k areas that load nodes."""

    panel: Ints
    node: Ints
    area: Floats
    arm: Floats  #: (k, 3) the first moment of the area about the node


@dataclass(frozen=True, eq=False)
class Delivery:
    """The k stretches of beams that panels load, and the rest."""

    panel: Ints  #: (k,)
    stretches: Stretches
    rest: list[NodeShares]


def deliver(structure: Structure, panel: Ints, ends: Ints, areas: Stretches) -> Delivery:
    """For k shares, each of a `panel` and between the nodes `ends` (k, 2). A free edge is member -1."""
    is_beam = np.append(structure.members.is_beam, False)[areas.member]
    on_beams, on_arms = _between_offsets(structure, panel[is_beam], _some(areas, is_beam))
    on_nodes = _by_levers(panel[~is_beam], ends[~is_beam], _some(areas, ~is_beam))
    return Delivery(panel[is_beam], on_beams, [on_nodes, *on_arms])


def _some(stretches: Stretches, chosen: Flags) -> Stretches:
    return Stretches(stretches.member[chosen], stretches.span[chosen], stretches.amounts[chosen])


def _by_levers(panel: Ints, ends: Ints, areas: Stretches) -> NodeShares:
    """A truss member or a free edge passes its share straight to its nodes."""
    at_end = first_moments(areas)
    each = np.column_stack([areas.amounts.sum(axis=1) - at_end, at_end]).ravel()
    return NodeShares(np.repeat(panel, 2), ends.ravel(), each, np.zeros((len(each), 3)))


def _between_offsets(
    structure: Structure, panel: Ints, areas: Stretches
) -> tuple[Stretches, list[NodeShares]]:
    """The shares that lie beside the beams themselves.

    The nodes get what lies beside the rigid arms, and the moment of moving the rest across to the beam.
    """
    offsets = structure.members.offsets[areas.member]
    if not offsets.any():
        return areas, []
    ends = structure.members.ends[areas.member]
    start, end = structure.nodes.coordinates[ends.T]
    run = end - start
    along = np.einsum("kej,kj->ke", offsets, run) / np.einsum("kj,kj->k", run, run)[:, None]
    across = offsets - along[:, :, None] * run[:, None]
    low, high = along[:, 0], 1 + along[:, 1]

    kept = between(areas, np.column_stack([low, high]))
    kept_area, kept_moment = kept.amounts.sum(axis=1), first_moments(kept)
    after = between(areas, np.column_stack([high, high + 1]))
    after_area = after.amounts.sum(axis=1)
    after_moment = first_moments(after) + high * after_area
    before_area = areas.amounts.sum(axis=1) - kept_area - after_area
    before_moment = first_moments(areas) - low * kept_area - (high - low) * kept_moment - after_moment

    first = run * before_moment[:, None] - across[:, 0] * (kept_area - kept_moment)[:, None]
    last = run * (after_moment - after_area)[:, None] - across[:, 1] * kept_moment[:, None]
    has_arms = offsets.any(axis=(1, 2))
    return kept, [
        NodeShares(panel[has_arms], ends[has_arms, side], area[has_arms], arm[has_arms])
        for side, (area, arm) in enumerate([(before_area, first), (after_area, last)])
    ]
