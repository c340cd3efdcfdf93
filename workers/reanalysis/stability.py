"""The one verdict on mechanisms, which every method shares.

Being a mechanism is a matter of geometry, so it is judged on AᵀWA, where the weights W make all rows
alike. Sections, loads and units play no part. A movement z is a mechanism if

    Σ wᵢ (aᵢz)² < STRAIN_FREE · Σ sⱼ zⱼ²,

with s the scale of each node. The left side has no cancellation, so a true mechanism comes out near ε².
A method that finds nothing suspicious in its own numbers need not ask.
"""

import numpy as np

from workers.arrays import Floats
from workers.errors import Mechanism, NotPositiveDefinite
from workers.linalg.products import times
from workers.mechanics.system import STRAIN_FREE, System
from workers.reanalysis.solver import Solver
from workers.structure import FREEDOMS

#: A mechanism that got through a factorisation has a `Solver.noise` near 1.
_SUSPICIOUS_NOISE = 1e-6
#: The topologies whose verdicts are kept.
_REMEMBERED = 4096
#: Relative shifts of the diagonal that let a singular matrix be factorised. The least that works is used.
_SHIFTS = 10.0 ** np.arange(-14, -5)
#: The vectors and the steps of the inverse iteration. With so small a shift, a mechanism emerges at once.
_VECTORS = 6
_STEPS = 4
#: A freedom with less than this share of the largest one's squared movement is not named.
_AT_REST = 1e-8
#: The nodes that a message names.
_NAMED_NODES = 5


class Stability:
    """Judges the designs of one system, and remembers the verdict on each topology."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._reasons: dict[bytes, str | None] = {}

    def recall(self, c: Floats) -> bool:
        """Whether the design is known to be stable. Raises `Mechanism` if it is known not to be."""
        reason = self._reasons.get(topology(c), "")
        if reason:
            raise Mechanism(reason)
        return reason is None

    def confirm(self, solver: Solver) -> None:
        """Raise `Mechanism` unless a design that has been factorised is stable."""
        if not self.recall(solver.c):
            if solver.noise < _SUSPICIOUS_NOISE:
                self._remember(solver.c, None)
            else:
                self.judge(solver.c)

    def judge(self, c: Floats) -> None:
        """Raise `Mechanism` unless the design is stable. Costs a factorisation."""
        if self.recall(c):
            return
        system = self._system
        weights, held = self._weights(c), system.held(c)
        scale = system.scale(weights)
        values = system.assemble(weights, held)
        for shift in _SHIFTS:
            shifted = values.copy()
            shifted[system.pattern.indptr[:-1]] += shift * scale
            try:
                factor = system.factoriser.factorise(shifted)
                break
            except NotPositiveDefinite:
                continue
        # Inverse iteration on a block, so that a mechanism stands out from movements that are merely soft.
        root = np.sqrt(scale)
        block = np.random.default_rng(0).standard_normal(
            (min(_VECTORS, system.size - len(held)), system.size)
        )
        block[:, held] = 0
        if len(block):
            for _ in range(_STEPS):
                block = np.linalg.qr((factor.solve(block * root) * root).T)[0].T
            strains = times(system.rows, block / root) * np.sqrt(weights)
            softest = np.linalg.svd(np.linalg.qr(strains.T, mode="r"))[2][-1]
            self.reject_if_free(c, softest @ block / root)
        self._remember(c, None)

    def reject_if_free(self, c: Floats, movement: Floats) -> None:
        """Raise `Mechanism` if `movement` (n,) strains nothing."""
        system = self._system
        weights = self._weights(c)
        movement = movement.copy()
        movement[system.held(c)] = 0
        amounts = system.scale(weights) * movement**2
        if weights @ times(system.rows, movement[None])[0] ** 2 < STRAIN_FREE * amounts.sum():
            reason = _describe(system, amounts)
            self._remember(c, reason)
            raise Mechanism(reason)

    def _weights(self, c: Floats) -> Floats:
        return np.where(self._system.weights(c) > 0, self._system.kinematic, 0.0)

    def _remember(self, c: Floats, reason: str | None) -> None:
        if len(self._reasons) >= _REMEMBERED:
            del self._reasons[next(iter(self._reasons))]
        self._reasons[topology(c)] = reason


def topology(c: Floats) -> bytes:
    """Which rows are absent, and which hold their freedom."""
    return np.packbits((c == 0, np.isinf(c))).tobytes()


def _describe(system: System, amounts: Floats) -> str:
    moving = np.flatnonzero(amounts > _AT_REST * amounts.max())
    per_node = np.bincount(system.freedom_node[moving], amounts[moving])
    nodes = np.argsort(-np.round(per_node / per_node.max(), 6), kind="stable")[: np.count_nonzero(per_node)]
    named = []
    for node in nodes[:_NAMED_NODES]:
        directions = np.sort(system.freedom_direction[moving[system.freedom_node[moving] == node]])
        named.append(f"node {system.node_ids[node]} ({', '.join(FREEDOMS[d] for d in directions)})")
    more = f" and {len(nodes) - _NAMED_NODES} more nodes" if len(nodes) > _NAMED_NODES else ""
    return f"mechanism: {', '.join(named)}{more} can move without straining any member"
