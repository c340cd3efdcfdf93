"""Equilibrium on the deflected structure: the iteration that a response and its adjoints share."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from workers.arrays import Flags, Floats, Ints
from workers.errors import Buckled
from workers.geometric.axial import AxialForces
from workers.geometric.beam_columns import GAIN, BeamColumns
from workers.geometric.settling import GapSteps, Slackness
from workers.geometric.tangent_stiffness import TangentStiffness
from workers.linalg.anderson import find_roots
from workers.linalg.complementarity import NoSolution
from workers.mechanics.response import Response

#: The relative error, in the energy norm, at which the iteration ends.
TOLERANCE = 1e-9

#: What is good enough if rounding keeps it from getting there.
_ACCEPTABLE = 1e-7

#: Steps with a factor that all cases share. They usually need five.
_SHARED_STEPS = 14

#: Steps with a factor of the case's own, for one near buckling or stiffened much by tension.
_OWN_STEPS = 60

#: Where one-way members settle, the tangent stiffness is renewed after so many steps.
_STEPS_PER_TANGENT = 8

#: The share of its stiffness that a slack member keeps in a preconditioner, in turn until it is definite.
_SLACK_SHARES = 1e-9, 0.5

#: The steps that take the strands' own solution to the tolerance, even if no node moves.
_LEAST_STEPS = math.ceil(math.log(TOLERANCE, GAIN)) - 1


class Equilibrium:
    """Finds the second-order equilibrium in the cases of a first-order response.

    The cases share a preconditioner: K + K_G with their mean axial forces, or each its own first-order
    stiffness if their slack members differ.
    """

    def __init__(self, first: Response, amplification: Floats, near: "Equilibrium | None" = None) -> None:
        """`amplification` (cases,) is the factor on each case's K_G. `near` lends its preconditioners."""
        self.beams = BeamColumns(first)
        self.amplification = amplification
        self._cases = first.loading.cases
        self._tangent = first.tangent.for_stability
        #: The first-order axial forces of every case.
        self.axial = AxialForces.of(first, np.arange(len(amplification)))
        self._own: dict[int, TangentStiffness] = {}
        self._shared: TangentStiffness | None = None
        self._pending: dict[int, tuple[Floats, AxialForces]] = {}
        chosen = np.flatnonzero(amplification)
        if near is not None:
            self._own.update(near._own)
            self._shared = near._shared
        elif len(chosen) == 1:
            self._own[int(chosen[0])] = self._stiffness(int(chosen[0]), self.axial)
        elif first.is_linear:
            mean = self._amplified(self.axial, chosen).average()
            self._shared = TangentStiffness.of(self.beams, self._tangent.elastic, mean)
            if self._shared is None:
                self.require_stable(chosen, self.axial)

    def solve(
        self,
        residual: Callable[[Floats], Floats],
        case: Ints,
        scale: Floats,
        slackness: Slackness | None = None,
    ) -> Floats:
        """The root (r, n) of a residual whose rows are in `case` (r,). It was last called with that root.

        With `slackness`, rows that do not converge at once are left to `settle`.
        """
        for each in self._pending.keys() & case.tolist():
            self._renew(each, *self._pending.pop(each))
        iterate = partial(find_roots, residual, partial(self._precondition, case), least_steps=_LEAST_STEPS)
        start = np.zeros((len(case), self.beams.slopes.strains.shape[1]))
        x, is_root = iterate(start, scale=scale, tolerance=TOLERANCE, steps=_SHARED_STEPS)
        if is_root.all():
            return x
        if slackness and (settled := self.settle(residual, scale, slackness, x, is_root)) is not None:
            return settled
        for each in np.setdiff1d(case[~is_root], list(self._own)).tolist():
            self._own[each] = self._stiffness(each, self.axial)
        x[~is_root] = 0
        loads = residual(np.zeros(x.shape))
        scale = np.fmax(scale, np.einsum("rn,rn->r", loads, self._precondition(case, loads)))
        for tolerance, steps in (TOLERANCE, _OWN_STEPS), (_ACCEPTABLE, _SHARED_STEPS):
            x, is_root = iterate(x, scale=scale, tolerance=tolerance, steps=steps)
            if is_root.all():
                return x
        raise self._buckled(int(case[is_root.argmin()]), "has no second-order equilibrium, so near is it to")

    def settle(
        self,
        residual: Callable[[Floats], Floats],
        scale: Floats,
        slackness: Slackness,
        x: Floats,
        is_root: Flags,
    ) -> Floats | None:
        """As `solve`, keeping the roots in x. The other rows come to rest downhill; None if one does not."""
        x = np.where(is_root[:, None], x, 0.0)
        residual(np.zeros(x.shape))
        steps: dict[int, GapSteps] = {}
        rows = np.flatnonzero(~is_root).tolist()
        scale, errors = scale.copy(), np.zeros(len(x))
        for step in range(_OWN_STEPS + 1):
            loads = residual(x)
            following = x.copy()
            for row in rows:
                if step % _STEPS_PER_TANGENT == 0:
                    if (stiffness := slackness.stiffness(row)) is None:
                        return None
                    steps[row] = GapSteps(slackness, row, stiffness)
                (linear,) = steps[row].solve(loads[row, None])
                size = loads[row] @ linear
                scale[row] = scale[row] if step else max(scale[row], size)
                errors[row] = size / (scale[row] or 1.0)
                if not np.isfinite(size):
                    return None
                try:
                    if errors[row] > TOLERANCE**2:
                        following[row] = steps[row].following(x[row], linear)
                except NoSolution:
                    return None
            if step == _OWN_STEPS or (step >= _LEAST_STEPS and errors.max() <= TOLERANCE**2):
                break
            x = following
        return x if errors.max() <= _ACCEPTABLE**2 else None

    def follow(self, cases: Ints, shares: Floats, final: AxialForces) -> None:
        """Let adjoints be solved with the members that act in the end, given `shares` of every case."""
        changed = shares != self._tangent.effective(np.ones(shares.shape[1]), *np.indices(shares.shape))
        self._pending = {int(case): (shares[case], final) for case in cases[changed[cases].any(axis=1)]}

    def require_stable(self, cases: Ints, final: AxialForces) -> None:
        """Raise `Buckled` unless K + K_G is positive definite in `cases`, given the forces of every case.

        An equilibrium exists beyond the buckling load too. One factorisation, with the envelope of the
        first-order and the `final` forces, usually clears all cases.
        """
        first, last = (self._amplified(forces, cases).envelope() for forces in (self.axial, final))
        envelope = replace(first, mean=np.minimum(first.mean, last.mean))
        if TangentStiffness.of(self.beams, self._weights(cases).min(axis=0), envelope):
            return
        if len(cases) > 1:
            for half in np.array_split(cases, 2):
                self.require_stable(half, final)
        else:
            for forces in self.axial, final:
                self._stiffness(int(cases[0]), forces)

    def _precondition(self, case: Ints, loads: Floats) -> Floats:
        solved = np.empty(loads.shape)
        left = np.ones(len(case), bool)
        for each in self._own.keys() & case.tolist():
            solved[case == each] = self._own[each].solve(loads[case == each])
            left &= case != each
        if self._shared and (own := left & (self.amplification[case] > 0)).any():
            if own.all():
                return self._shared.solve(loads)
            solved[own] = self._shared.solve(loads[own])
            left &= ~own
        if left.any():
            solved[left] = self._tangent.solve(case[left], loads[left])
        return solved

    def _renew(self, case: int, shares: Floats, forces: AxialForces) -> None:
        axial = self._amplified(forces, np.array([case]))
        for least in _SLACK_SHARES:
            weights = self._tangent.elastic * np.maximum(shares, least)
            if stiffness := TangentStiffness.of(self.beams, weights, axial):
                self._own[case] = stiffness
                return

    def _amplified(self, forces: AxialForces, cases: Ints) -> AxialForces:
        return forces.take(cases).scaled(self.amplification[cases])

    def _weights(self, cases: Ints) -> Floats:
        weights = self._tangent.weights
        return weights[None] if weights.ndim == 1 else weights[cases]

    def _stiffness(self, case: int, forces: AxialForces) -> TangentStiffness:
        own = np.array([case])
        stiffness = TangentStiffness.of(self.beams, self._weights(own)[0], self._amplified(forces, own))
        if stiffness is None:
            raise self._buckled(case, "is beyond")
        return stiffness

    def _buckled(self, case: int, how: str) -> Buckled:
        number = int(self._cases.cases[case])
        name = self._cases.mesh.structure.loads.names[number]
        return Buckled(f"mechanism: case {name!r} {how} the structure's elastic buckling load", number)
