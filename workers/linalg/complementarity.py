"""Linear complementarity: z ≥ 0 with y = y₀ + R z ≥ 0 and y · z = 0, for a positive semidefinite R ≤ I.

R may be singular, so it is solved by proximal steps on R + δI, which give the least z that will do. Each
step tries block pivoting (Júdice and Pires, "A block principal pivoting algorithm for large-scale strictly
monotone linear complementarity problems", 1994). If that cycles, the step is left to the active-set method
of Lawson and Hanson ("Solving Least Squares Problems", 1974), which lowers the energy at every pivot.
"""

from functools import cached_property

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve, cholesky, solve_triangular
from scipy.optimize import nnls

from workers.arrays import Flags, Floats

#: The values of δ. The first keeps rounding out of z; the second reaches eigenvalues of R that are smaller.
_SHIFTS = 1e-6, 1e-11

#: Steps end when what δ leaves in y is this share of y₀, or when that has failed to halve.
_CONVERGED = 1e-13
_LEAST_PROGRESS = 0.5

#: If they stall above this share, nothing can balance y₀.
_ACCEPTABLE = 1e-8

#: Block pivoting has so many tries. It usually needs two or three.
_MOST_PIVOTS = 10

#: An indefinite problem has so many convex steps. The first leans by this share of y₀, so that the way
#: down from a saddle is not left to rounding.
_MOST_DESCENTS = 30
_NUDGE = 1e-6

#: The δ with which it is solved on one active set.
_SET_SHIFT = 1e-10


class NoSolution(Exception):
    """Some z grow without bound."""

    def __init__(self, unbounded: Flags) -> None:
        super().__init__()
        self.unbounded = unbounded


class Complementarity:
    """The problems of one matrix R."""

    def __init__(self, matrix: Floats) -> None:
        self._matrix = matrix
        self._factored: tuple[float, bytes] | None = None
        self._factor = np.empty((0, 0)), False

    def solve(self, start: Floats) -> Floats:
        """z for y₀ = `start`. Raises `NoSolution`."""
        size = np.abs(start).max()
        z = np.zeros(len(start))
        active = start < -_CONVERGED * size
        if not active.any():
            return z
        for shift in _SHIFTS:
            previous = np.inf
            while True:
                last = z
                z = self._step(shift, start - shift * last, active, _CONVERGED * size)
                active = z > 0
                left = shift * np.abs(z - last) / size
                if left.max() <= _CONVERGED:
                    return z
                if not left.max() < _LEAST_PROGRESS * previous:
                    break
                previous = left.max()
            if left.max() < _ACCEPTABLE:
                return z
        raise NoSolution(left > _ACCEPTABLE)

    def _step(self, shift: float, start: Floats, active: Flags, rounding: float) -> Floats:
        """The solution for R + δI, from a guess of the `active` set."""
        for _ in range(_MOST_PIVOTS):
            z = np.zeros(len(start))
            z[active] = self._solve_among(shift, active, -start[active])
            wrong = np.where(active, z < 0, start + self._matrix @ z < -rounding)
            if not wrong.any():
                return z
            active = active ^ wrong
        root = cholesky(self._matrix + shift * np.eye(len(start)))
        target = -solve_triangular(root, start, trans="T")
        return np.asarray(nnls(root, target, maxiter=100 * len(start))[0])

    def _solve_among(self, shift: float, active: Flags, loads: Floats) -> Floats:
        if not len(loads):
            return loads
        if self._factored != (shift, active.tobytes()):
            among = self._matrix[np.ix_(active, active)] + shift * np.eye(len(loads))
            self._factor = cho_factor(among, check_finite=False)
            self._factored = shift, active.tobytes()
        return np.asarray(cho_solve(self._factor, loads, check_finite=False))


class IndefiniteComplementarity:
    """For an R with negative eigenvalues too: a local minimum of y₀ · z + ½ z R z, downhill from a guess.

    Each step keeps the convex part of R, and linearises the rest (Yuille and Rangarajan, "The concave-convex
    procedure", 2003). It ends as soon as an active set solves the problem itself.
    """

    def __init__(self, matrix: Floats) -> None:
        self._matrix = matrix
        self._factored: bytes | None = None
        self._factor: tuple[Floats, bool] | None = None

    def solve(self, start: Floats, z: Floats) -> Floats:
        """z for y₀ = `start`, or one nearer to it than the guess. Raises `NoSolution`."""
        size = np.abs(start).max(initial=0)
        nudge = _NUDGE * size * np.linspace(0, 1, len(z))
        for step in range(_MOST_DESCENTS):
            if (exact := self._on_its_set(start, z, _CONVERGED * size)) is not None:
                return exact
            convex, concave = self._parts
            last, z = z, convex.solve(start + concave @ z - nudge * (step == 0))
            if step and np.abs(z - last).max() <= _CONVERGED * size:
                break
        return z

    @cached_property
    def _parts(self) -> tuple[Complementarity, Floats]:
        values, vectors = np.linalg.eigh(self._matrix)
        concave = (vectors * np.minimum(values, 0)) @ vectors.T
        return Complementarity(self._matrix - concave), concave

    def _on_its_set(self, start: Floats, guess: Floats, rounding: float) -> Floats | None:
        """The minimum with the active set of the guess, if there is one."""
        active = guess > rounding
        z = guess * active
        if active.any():
            if self._factored != active.tobytes():
                self._factored = active.tobytes()
                among = self._matrix[np.ix_(active, active)] + _SET_SHIFT * np.eye(active.sum())
                try:
                    self._factor = cho_factor(among, check_finite=False)
                except LinAlgError:
                    self._factor = None
            if self._factor is None:
                return None
            z[active] -= cho_solve(self._factor, (start + self._matrix @ z)[active], check_finite=False)
        return None if (np.where(active, z, start + self._matrix @ z) < -rounding).any() else z
