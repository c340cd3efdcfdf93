"""The analysis that a design code asks for: second order, on a structure that leans."""

from dataclasses import dataclass

import numpy as np

from workers.arrays import Floats, Ints
from workers.geometric.second_order import second_order
from workers.mechanics.loading import Cases
from workers.mechanics.mesh import Mesh
from workers.mechanics.response import Response
from workers.structure import Property, Structure

#: A horizontal load below this share of the vertical one does not say which way the lean is worst.
_LEAST_PUSH = 0.01
#: A column's axis is at least so near to the vertical, as a cosine: 10°.
_UPRIGHT = 0.985
#: Columns that are apart by less than this share of the structure's size stand in one line.
_IN_LINE = 1e-3


@dataclass(frozen=True)
class SwayRules:
    """What a code says of the analysis."""

    lean: float  #: the initial sway, in radians
    stiffness_factor: float = 1.0  #: on the stiffness that resists second-order effects
    load_factor: float = 1.0  #: the analysis is at so many times the loads, and its forces are divided by it
    #: The lean grows by `further_lean` in a case in which a beam passes this share of its squash load A fy.
    squash_share: float = np.inf
    further_lean: float = 0.0


class Leans:
    """Some cases, each once for every way in which the structure may lean, the same in every design.

    That is the way of the case's horizontal load, or both ways along each horizontal axis if it has none.
    """

    def __init__(self, mesh: Mesh, cases: Ints, drawn: Mesh) -> None:
        """The loads on the mesh `drawn` say which ways those are."""
        structure = mesh.structure
        horizontal = structure.active[:3] & (np.arange(3) != structure.vertical)
        every_way = np.vstack([np.eye(3)[horizontal], -np.eye(3)[horizontal]])
        directions = []
        for resultant in _resultants(Cases(drawn, cases)):
            push = resultant * horizontal
            size = np.linalg.norm(push)
            is_pushed = size > _LEAST_PUSH * abs(resultant[structure.vertical]) or not len(every_way)
            directions.append(push[None] / (size or 1.0) if is_pushed else every_way)
        #: (states, 3) the way that the structure leans in each state
        self.directions = np.vstack(directions)
        #: The case of each state.
        self.cases = Cases(mesh, np.repeat(cases, [len(each) for each in directions]))
        axes = np.vstack([structure.members.axes, mesh.arms.axes])
        across = axes[:, [2, 1]] * axes[:, 0, structure.vertical, None, None]
        self._slopes = self.directions @ across.reshape(-1, 3).T

    def respond(self, first: Response, rules: SwayRules, near: Response | None = None) -> Response:
        """From the first-order response in `cases`. Its forces are the code's; its displacements are not."""
        members = first.mesh.structure.members
        rows = first.mesh.slot_rows[:, 0]
        squash = first.properties[:, Property.A] * members.yield_strength
        shares = -rules.load_factor * first.q[:, rows] / squash
        is_squashed = (shares[:, members.is_beam & (rows >= 0)] > rules.squash_share).any(axis=1)
        lean = np.asarray(rules.lean + rules.further_lean * is_squashed)
        amplification = rules.load_factor / rules.stiffness_factor
        # The lean is not elastic, so it is not amplified.
        leans = self._slopes * (lean / amplification)[:, None]
        return second_order(first, np.full(len(lean), amplification), leans, near)


def columns_in_a_row(structure: Structure) -> int:
    """The fewest columns on supports in any row along a horizontal axis; 1 if there are none."""
    members = structure.members
    nodes = structure.nodes
    ends = members.ends[np.abs(members.axes[:, 0, structure.vertical]) > _UPRIGHT].ravel()
    feet = np.unique(ends[nodes.supports[ends, structure.vertical] > 0])
    if not len(feet):
        return 1
    places = np.delete(nodes.coordinates[feet], structure.vertical, axis=1)
    places = np.unique(np.rint(places / (_IN_LINE * np.ptp(nodes.coordinates, axis=0).max())), axis=0)
    if structure.is_plane:
        return len(places)
    return min(int(np.unique(line, return_counts=True)[1].min()) for line in places.T)


def _resultants(cases: Cases) -> Floats:
    """(cases, 3) the sum of the loads, with the model's own sections."""
    loads = cases.mesh.span_loads
    members = np.arange(len(cases.mesh.shapes))
    amplitudes = loads.amplitudes(members, cases.mesh.properties[:, Property.A_NOMINAL])
    on_members = np.einsum("pm,pmek->pk", amplitudes, loads.nodal[..., :3])
    return np.asarray(
        cases.nodal.reshape(len(cases.cases), -1, 6)[:, :, :3].sum(axis=1) + cases.mix @ on_members
    )
