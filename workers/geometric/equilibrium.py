"""Equilibrium on the deflected structure: the iteration that a response and its adjoints share."""

from collections.abc import Callable

import numpy as np

from workers.arrays import Floats, Ints
from workers.errors import Buckled
from workers.geometric.axial import AxialForces
from workers.geometric.beam_columns import BeamColumns
from workers.linalg.anderson import find_roots
from workers.linalg.supernodal import Factor
from workers.mechanics.response import Response

#: The relative error, in the energy norm, at which the iteration ends.
TOLERANCE = 1e-10

#: What is good enough if rounding keeps it from getting there.
_ACCEPTABLE = 1e-7

#: Steps with the first-order factor, which gain a digit each at a buckling factor of 3.
_SHARED_STEPS = 14

#: Steps with a factor of the case's own, for one near buckling or stiffened much by tension.
_OWN_STEPS = 60

#: In one step the strands' own solution gains so much, which is more than the step does.
STEP_GAIN = 2e-3


class Equilibrium:
    """Finds the second-order equilibrium in the cases of a first-order response."""

    def __init__(self, first: Response, amplification: Floats) -> None:
        """`amplification` (cases,) is the factor on each case's geometric stiffness."""
        self.beams = BeamColumns(first)
        self.amplification = amplification
        self._cases = first.loading.cases
        self._tangent = first.tangent.for_stability
        #: The first-order axial forces of every case.
        self.axial = AxialForces.of(first, np.arange(len(amplification)))
        self._factors: dict[int, Factor] = {}

    def solve(self, residual: Callable[[Floats], Floats], case: Ints, scale: Floats) -> Floats:
        """The root (r, n) of a residual whose rows are in `case` (r,). It was last called with that root."""

        def precondition(loads: Floats) -> Floats:
            has_own = np.isin(case, list(self._factors))
            if not has_own.any():
                return self._tangent.solve(case, loads)
            solved = np.empty(loads.shape)
            solved[~has_own] = self._tangent.solve(case[~has_own], loads[~has_own])
            for each in np.unique(case[has_own]).tolist():
                solved[case == each] = self.beams.solve(self._factors[each], loads[case == each])
            return solved

        x = np.zeros((len(case), self.beams.slopes.strains.shape[1]))
        x, is_root = find_roots(
            residual, precondition, x, scale=scale, tolerance=TOLERANCE, steps=_SHARED_STEPS
        )
        if is_root.all():
            return x
        for each in np.setdiff1d(case[~is_root], list(self._factors)).tolist():
            self._factors[each] = self._factorise(each, self.axial)
        x[~is_root] = 0
        loads = residual(np.zeros(x.shape))
        scale = np.maximum(scale, np.einsum("rn,rn->r", loads, precondition(loads)))
        for tolerance, steps in (TOLERANCE, _OWN_STEPS), (_ACCEPTABLE, _SHARED_STEPS):
            x, is_root = find_roots(residual, precondition, x, scale=scale, tolerance=tolerance, steps=steps)
            if is_root.all():
                return x
        raise self._collapse(int(case[is_root.argmin()]), "has no second-order equilibrium, so near is it to")

    def require_stable(self, cases: Ints, final: AxialForces) -> None:
        """Raise `Buckled` unless K + K_G is positive definite in `cases`, given the forces of every case.

        An equilibrium exists beyond the buckling load too. One factorisation usually clears all cases.
        """
        both = self.axial.take(cases), final.take(cases)
        if len(cases) > 1:
            least = np.minimum(*(forces.scaled(self.amplification[cases]).envelope().mean for forces in both))
            envelope = AxialForces(final.slopes, least, np.zeros(least.shape), np.zeros_like(final.rest[:1]))
            if self.beams.factorise(self._weights(cases).min(axis=0), envelope):
                return
            for half in np.array_split(cases, 2):
                self.require_stable(half, final)
        else:
            self._factorise(int(cases[0]), final)
            if cases[0] not in self._factors:
                self._factorise(int(cases[0]), self.axial)

    def _weights(self, cases: Ints) -> Floats:
        return np.atleast_2d(self._tangent.weights_at(cases[:, None], np.arange(self.beams.slopes.row_count)))

    def _factorise(self, case: int, forces: AxialForces) -> Factor:
        own = np.array([case])
        factor = self.beams.factorise(
            self._weights(own)[0], forces.take(own).scaled(self.amplification[case])
        )
        if factor is None:
            raise self._collapse(case, "is beyond")
        return factor

    def _collapse(self, case: int, how: str) -> Buckled:
        number = int(self._cases.cases[case])
        name = self._cases.mesh.structure.loads.names[number]
        return Buckled(f"mechanism: case {name!r} {how} the structure's elastic buckling load", number)
