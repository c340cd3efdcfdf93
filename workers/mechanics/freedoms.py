"""The classification of coordinates as fixed, idle or free, for all the designs of a scope at once."""

import numpy as np

from workers.arrays import Flags, Floats, Ints
from workers.mechanics.idle_movements import IdleMovements
from workers.mechanics.joints import Joints
from workers.mechanics.looseness import Looseness
from workers.mechanics.transformation import Transformation
from workers.problem.design import Design, Scope
from workers.structure import Structure


def support_range(structure: Structure, scope: Scope) -> tuple[Floats, Floats]:
    """The least and the greatest support stiffness (N, 6) of any design."""
    softest = structure.nodes.supports.copy()
    softest[scope.nodes] = scope.softest
    stiffest = structure.nodes.supports.copy()
    stiffest[scope.nodes] = scope.stiffest
    return softest, stiffest


class Freedoms:
    """Which coordinates are unknowns, and which of those have a ground row.

    A coordinate that is fixed, or idle, in every design is left out. One that is so in only some designs
    stays free, and has a ground row that can hold it. So has one on a spring.
    """

    def __init__(
        self,
        structure: Structure,
        scope: Scope,
        joints: Joints,
        looseness: Looseness,
        transformation: Transformation,
    ) -> None:
        independent = transformation.independent
        softest, stiffest = support_range(structure, scope)
        idle, may_idle = _idle(structure, scope, joints)
        present = np.ones(len(structure.members.ids), bool)
        present[scope.members[scope.optional]] = False
        #: The idle movements of all designs, or None if they can differ.
        self.movements: IdleMovements | None = None
        #: (N, 6) the coordinates that such differing movements keep to
        self.loose = np.zeros(softest.shape, bool)
        if scope.optional.any() or ((softest > 0) != (stiffest > 0)).any():
            self.loose = looseness.reach(present, softest > 0) | may_idle
            idle &= ~self.loose
            may_idle |= self.loose
        if not self.loose.any():
            self.movements = looseness.movements(present, softest > 0)
            idle.flat[self.movements.held] = True
        is_releasable = np.isin(np.arange(len(softest)), scope.releasable)[:, None]
        fixed = np.isinf(softest) & independent & (idle | ~is_releasable)
        #: (N, 6)
        self.is_free = independent & ~fixed & ~idle
        may_idle &= self.is_free
        #: The coordinates that every design fixes.
        self.fixed = np.flatnonzero(fixed)
        #: The coordinates with a ground row.
        self.ground = np.flatnonzero(
            (may_idle | (stiffest > 0)) & structure.active & ~(fixed | idle | transformation.redundant)
        )
        #: (ground,) the least stiffness of each ground row
        self.softest = softest.ravel()[self.ground]

        in_scope = np.isin(self.ground // 6, scope.nodes)
        #: (ground,) which of them vary
        self.ground_varies = in_scope | (may_idle | is_releasable).ravel()[self.ground]
        #: The nodes with a coordinate that is idle in some designs only.
        self.idling_nodes = np.flatnonzero(may_idle.any(axis=1))
        varying = self.ground[self.ground_varies]
        self._varying_softest = softest.ravel()[varying]
        self._supported = np.flatnonzero(in_scope[self.ground_varies])
        self._supported_at = _places(varying[self._supported], scope.nodes)
        self._idling = np.flatnonzero(may_idle.ravel()[varying])
        self._idling_at = _places(varying[self._idling], self.idling_nodes)

    def support_stiffness(self, design: Design) -> Floats:
        """The stiffness that a design's supports give the varying ground rows."""
        stiffness = self._varying_softest.copy()
        stiffness[self._supported] = design.supports.ravel()[self._supported_at]
        return stiffness

    def holding(self, idle: Flags) -> Ints:
        """The places among the varying ground rows that hold what is `idle` (idling nodes, 6)."""
        return self._idling[idle.ravel()[self._idling_at]]


def _idle(structure: Structure, scope: Scope, joints: Joints) -> tuple[Flags, Flags]:
    """The coordinates (N, 6) that are idle in every design, and those that may be in some."""
    softest, stiffest = support_range(structure, scope)
    nodes = np.arange(len(softest))
    present = np.ones(len(structure.members.ids), bool)
    without_supports = joints.idle(nodes, np.zeros(softest.shape, bool), present).held
    with_everything = joints.idle(nodes, stiffest > 0, present).held
    present[scope.members[scope.optional]] = False
    with_the_least = joints.idle(nodes, softest > 0, present).held

    # The rotations of a truss joint stay out, whatever its support, unless they can vibrate or settle.
    is_pin = (without_supports[:, 3:] | ~structure.active[3:]).all(axis=1)
    is_pin &= ~structure.nodes.masses[:, 3:].any(axis=1)
    is_pin &= ~structure.loads.settlements[:, :, 3:].any(axis=(0, 2))

    # A node's translations go together, and so do its rotations.
    differs = (with_everything != with_the_least).reshape(-1, 2, 3).any(axis=2)
    differs[is_pin, 1] = False
    sometimes = np.repeat(differs, 3, axis=1)
    always = with_everything & ~sometimes
    always[is_pin, 3:] = without_supports[is_pin, 3:]
    return always, sometimes


def _places(coordinates: Ints, nodes: Ints) -> Ints:
    """Where coordinates lie in a flattened (len(nodes), 6) array."""
    return np.asarray(6 * np.searchsorted(nodes, coordinates // 6) + coordinates % 6)
