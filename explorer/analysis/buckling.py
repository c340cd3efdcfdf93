"""The buckling modes of a model as it is drawn."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Floats, Ints, ReadOnly
from workers.linalg.products import times
from workers.mechanics.legendre import MOMENTS, TERMS, basis
from workers.metrics.buckling_factor import BucklingFactor
from workers.problem import Goal

#: Where a shape is given along each member.
STATIONS = np.array([0.25, 0.5, 0.75])


@dataclass(frozen=True, eq=False)
class BucklingResults(ReadOnly):
    """The lowest buckling modes of one case, each with a greatest translation of 1. There may be none."""

    factors: Floats  #: (k,) on the case's loads, rising, with every copy of a repeated one
    members: tuple[str, ...]  #: (k,) the member whose compression does the most work in each mode
    shapes: Floats = field(repr=False)  #: (k, nodes, f)
    #: (k, members, 3, dimension) how far each member's quarter points move from its chord, in global axes
    bows: Floats = field(repr=False)

    def to_dict(self, nodes: tuple[str, ...], members: tuple[str, ...], *, shapes: bool) -> dict[str, Any]:
        result: dict[str, Any] = {"factors": self.factors.tolist(), "members": list(self.members)}
        if shapes:
            result["shapes"] = [dict(zip(nodes, each, strict=True)) for each in (self.shapes + 0.0).tolist()]
            result["bows"] = [dict(zip(members, each, strict=True)) for each in (self.bows + 0.0).tolist()]
        return result


def buckling_results(
    analysis: Analysis, count: int, columns: Ints, *, worst_only: bool
) -> dict[str, BucklingResults]:
    """The first `count` modes of each of the model's buckling cases, or of the one with the least factor.

    `analysis` has every case, and `columns` are the freedoms that are shown.
    """
    loads = analysis.bench.mesh.structure.loads
    cases = tuple(np.flatnonzero(loads.buckling_cases).tolist()) or loads.design_cases
    if not cases or not count:
        return {}
    metric = BucklingFactor(Goal("buckling", "buckling_factor", cases=cases), analysis.bench)
    places = [metric.governing(analysis)[1]] if worst_only else range(len(cases))
    return {loads.names[cases[place]]: _of_case(analysis, metric, place, count, columns) for place in places}


def _of_case(
    analysis: Analysis, metric: BucklingFactor, place: int, count: int, columns: Ints
) -> BucklingResults:
    mesh = analysis.bench.mesh
    structure = mesh.structure
    modes = metric.modes(analysis, place, count)
    found = len(modes.factors)
    nodal = mesh.cleared(times(mesh.placement, modes.u), analysis.design)
    nodal = nodal.reshape(found, len(structure.nodes.ids), 6)
    # A slope integrates to a movement as a shear does to a moment.
    integrals = basis(STATIONS, TERMS + 1) @ MOMENTS[:, : mesh.strands.terms]
    across = (modes.t[:, : len(mesh.strands.lengths)] * mesh.strands.lengths[:, None]) @ integrals.T
    bows = np.einsum(
        "kmps,mpx->kmsx", across.reshape(found, len(structure.lengths), 2, 3), mesh.span_finder.across
    )
    start, end = (nodal[:, structure.members.ends[:, side], None, :3] for side in range(2))
    along = start + (end - start) * STATIONS[:, None] + bows
    sizes = [
        _signed_greatest(np.vstack([one[:, :3], other.reshape(-1, 3)]))
        for one, other in zip(nodal, along, strict=True)
    ]
    driving = metric.driving_members(analysis, place, modes.t)
    return BucklingResults(
        factors=modes.factors.copy(),
        members=tuple(structure.members.ids[member] for member in driving),
        shapes=nodal[..., columns] / np.reshape(sizes, (-1, 1, 1)),
        bows=bows[..., : 2 if structure.is_plane else 3] / np.reshape(sizes, (-1, 1, 1, 1)),
    )


def _signed_greatest(vectors: Floats) -> float:
    """The greatest length, with the sign of that vector's greatest component."""
    longest = vectors[np.linalg.norm(vectors, axis=1).argmax()]
    return float(np.copysign(np.linalg.norm(longest), longest[np.abs(longest).argmax()]))
