"""The worst of a formula along stretches of members."""

from collections.abc import Mapping

import numpy as np

from workers.arrays import Floats
from workers.metrics.formula.expression import ParsedFormula
from workers.metrics.formula.quantities import FORCES

#: A stretch is sampled at these places. Its forces are cubics, so a formula has few peaks there.
_SAMPLES = np.linspace(0, 1, 9)
#: Round the worst sample it is sampled again so many times, each on a quarter of the length.
_ZOOMS = 11
#: A peak at an end is final if the formula is lower this share of the stretch away from it.
_BESIDE_AN_END = 1e-6


def worst_along(
    expression: ParsedFormula, quantities: Mapping[str, Floats], cubics: Floats, span: Floats
) -> tuple[Floats, Floats]:
    """The greatest value on each of k stretches `span` (k, 2), and its ξ. NaN counts as the greatest.

    The forces are `cubics` (k, 3, 4) in ξ, and the other `quantities` are (k,).
    """
    read = [(at, name) for at, name in enumerate(FORCES) if name in expression.names]

    def values(which: slice | np.ndarray, xi: Floats) -> Floats:
        own = {name: value[which, None] for name, value in quantities.items()}
        for at, name in read:
            a, b, c, d = cubics[which, at].T[..., None]
            own[name] = a + xi * (b + xi * (c + xi * d))
        return np.broadcast_to(expression.value(own), xi.shape)

    place = span[:, 0].copy()
    worst = values(slice(None), place[:, None])[:, 0].copy()
    which = np.flatnonzero(cubics[:, [at for at, _ in read], 1:].any(axis=(1, 2)))
    low, high = span[which].T
    for zoom in range(1 + _ZOOMS):
        if not len(which):
            break
        xi = low[:, None] + (high - low)[:, None] * _SAMPLES
        sampled, each = values(which, xi), np.arange(len(which))
        at = sampled.argmax(axis=1)
        worst[which], place[which] = sampled[each, at], xi[each, at]
        goes_on = np.isfinite(worst[which])
        if zoom == 0:
            inward = (high - low) * _BESIDE_AN_END * np.where(at == 0, 1, -1)
            rises = values(which, (place[which] + inward)[:, None])[:, 0] > worst[which]
            goes_on &= rises | ((at > 0) & (at < len(_SAMPLES) - 1))
        low, high = xi[each, np.maximum(at - 1, 0)], xi[each, np.minimum(at + 1, len(_SAMPLES) - 1)]
        which, low, high = which[goes_on], low[goes_on], high[goes_on]
    return worst, place
