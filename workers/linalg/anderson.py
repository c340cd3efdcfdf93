"""Roots of several residuals at once, by a preconditioned iteration with Anderson's acceleration.

Walker and Ni, "Anderson acceleration for fixed-point iterations" (2011). On a linear residual it is GMRES.
"""

from collections.abc import Callable

import numpy as np

from workers.arrays import Flags, Floats

#: The earlier steps that a step is combined with.
_DEPTH = 20

#: A combination of steps that is this much shorter than they are, squared, is left out as rounding.
_DEPENDENT = 1e-13


def find_roots(
    residual: Callable[[Floats], Floats],
    precondition: Callable[[Floats], Floats],
    x: Floats,
    *,
    scale: Floats,
    tolerance: float,
    steps: int,
    least_steps: int = 0,
) -> tuple[Floats, Flags]:
    """Improve each row of x (r, n). Gives the x that `residual` was last called with, and which are roots.

    `precondition` is symmetric and positive definite, and r · precondition(r) measures a residual r. At a
    root that is within tolerance² of `scale` (r,), or of its first value if that is more. A residual with an
    iteration of its own inside can ask for `least_steps`.
    """
    depth = min(_DEPTH, steps)
    residuals, corrections, moves = np.empty((3, len(x), depth, x.shape[1]))
    products = np.zeros((len(x), depth, depth))
    last: tuple[Floats, Floats, Floats] | None = None
    with np.errstate(all="ignore"):
        for step in range(steps + 1):
            r = residual(x)
            correction = precondition(r)
            size = np.abs(np.einsum("rn,rn->r", r, correction))
            scale = scale if step else np.maximum(scale, size)
            is_root = (size <= tolerance**2 * scale) & np.isfinite(size)
            is_moving = np.isfinite(size) & ~is_root
            if step == steps or (step >= least_steps and not is_moving.any()):
                break
            target = x + correction
            following = target
            if last:
                new, used = (step - 1) % depth, min(step, depth)
                for history, now, before in zip(
                    (residuals, corrections, moves), (r, correction, target), last, strict=True
                ):
                    np.subtract(now, before, out=history[:, new])
                row = (corrections[:, :used] @ residuals[:, new, :, None])[:, :, 0]
                products[:, new, :used] = products[:, :used, new] = row
                wanted = (corrections[:, :used] @ r[:, :, None])[:, :, 0]
                shares = _least_squares(products[:, :used, :used], wanted)
                following = target - (shares[:, None] @ moves[:, :used])[:, 0]
            last = r, correction, target
            x = np.where(is_moving[:, None], following, x)
    return x, is_root


def _least_squares(products: Floats, wanted: Floats) -> Floats:
    """Solve normal equations (r, k, k) that may be singular, or overflown."""
    lengths = np.sqrt(np.abs(np.einsum("rkk->rk", products)))
    scaled = np.nan_to_num(products / lengths[:, None] / lengths[:, :, None], posinf=0, neginf=0)
    values, vectors = np.linalg.eigh(scaled)
    along = (np.nan_to_num(wanted / lengths, posinf=0, neginf=0)[:, None] @ vectors)[:, 0]
    shares = (vectors @ (along / np.where(values > _DEPENDENT, values, np.inf))[:, :, None])[:, :, 0]
    return np.asarray(np.nan_to_num(shares / lengths, posinf=0, neginf=0))
