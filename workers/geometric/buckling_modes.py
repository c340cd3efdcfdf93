"""The lowest buckling loads of one case: (K + λ K_G) φ = 0.

Davidson's method starts on the design's own factor, from the last modes and a random vector. It then goes on
with a factor of K + σ K_G, for a σ just below the least Ritz value. That this factor exists proves that no
buckling load lies below σ (Sturm's sequence), and with it a few steps converge.
"""

import numpy as np

from workers.arrays import Floats
from workers.errors import NotConverged
from workers.geometric.axial import AxialForces
from workers.geometric.beam_columns import BeamColumns
from workers.geometric.subspace import FARTHEST, BucklingModes, RitzSubspace
from workers.geometric.tangent_stiffness import TangentStiffness
from workers.mechanics.tangent import Solve

#: σ is tried so far below the least Ritz value, in turn, and then halfway to the last σ that held.
_MARGINS = 2e-3, 0.03, 0.2

#: The least factor is accepted once a σ within this share of it has held.
_PROVED = 2.5e-3

#: A new σ is tried when the least Ritz value is this near to converged, or after so many steps.
_SETTLED = 5e-4
_STEPS_PER_SHIFT = 10

#: So much of a start is random beside the last design's mode, so that no other mode can hide.
_RANDOM_SHARE = 0.3

_MOST_STEPS = 150

#: If the steps run out, errors below this are accepted.
_ACCEPTABLE = 1e-8

#: A compression this much smaller than the greatest axial force is rounding.
_NEGLIGIBLE = 1e-10

#: So is a stretch this much smaller than the greatest movement.
_STRETCH_ROUNDING = 1e-13


def lowest_modes(
    beams: BeamColumns,
    weights: Floats,
    solve: Solve,
    axial: AxialForces,
    *,
    count: int,
    tolerance: float,
    movement: float,
    guess: Floats | None = None,
) -> BucklingModes:
    """For the C `weights`, its K⁻¹ and one state of forces. `guess` are slopes (k, s, terms) to start from.

    `tolerance` bounds the relative error of the factors, which is the square of that of the shapes.
    `movement` is the greatest in the state, whose rounding is all the axial force that a bent member has.
    """
    space = RitzSubspace(beams, weights, axial)
    rounding = _NEGLIGIBLE * np.abs(axial.mean).max() + _STRETCH_ROUNDING * movement * (
        abs(beams.slopes.axial) @ weights
    )
    if not (axial.least() < -rounding).any():
        return space.modes(0)
    start = np.random.default_rng(0).standard_normal((count, *beams.slopes.norms.shape))
    for row, last in zip(start, () if guess is None else guess, strict=False):
        row *= _RANDOM_SHARE * np.linalg.norm(last) / np.linalg.norm(row)
        row += last
    space.expand(solve, None, *space.loads(start))
    shift, ceiling, steps = 0.0, np.inf, 0
    stiffness = None
    for _ in range(_MOST_STEPS):
        size = space.size
        errors = space.expand(solve, stiffness, *space.residuals(count), least=tolerance)
        steps += 1
        least = space.factors(count).min(initial=np.inf)
        is_exhausted = space.size == size and not space.was_cut
        is_proved = shift >= (1 - _PROVED) * least
        if is_proved and (is_exhausted or errors.max(initial=0) <= tolerance):
            return space.modes(count)
        if not is_proved and (errors[:1].sum() < _SETTLED or steps >= _STEPS_PER_SHIFT or is_exhausted):
            if not space.size or shift * space.reach > FARTHEST:
                return space.modes(0)
            for trial in _shifts(shift, min(least, ceiling), space.reach):
                if found := TangentStiffness.of(beams, weights, axial.scaled(trial)):
                    shift, steps, stiffness, solve = trial, 0, found, found.solve
                    break
                ceiling = trial
            if least > ceiling:  # A lower mode has not shown yet.
                space.expand(solve, stiffness, *space.loads(start))
    if is_proved and errors.max() < _ACCEPTABLE:
        return space.modes(count)
    raise NotConverged("the buckling factor did not converge")


def _shifts(shift: float, above: float, reach: float) -> list[float]:
    """The next values of σ to try, falling."""
    if np.isinf(above):
        above = 100 * max(shift, 1 / reach)
    near = [above * (1 - margin) for margin in _MARGINS if above * (1 - margin) > shift]
    rest = min(near, default=above) - shift
    return near + [shift + rest / 4**halvings for halvings in range(1, 24)]
