"""Polynomials on intervals: their values, the cubics nearest to them, and the longest of a vector of them."""

import numpy as np

from workers.arrays import Floats

#: A segment's deflection has two crests at most, which so many samples tell apart.
_SAMPLES = np.linspace(0, 1, 7)

#: From the best sample, Newton's method needs so many steps to reach rounding.
_STEPS = 5

#: Lobatto's points, at which a cubic meets the polynomial that it stands for.
_FITTED_AT = (1 + np.array([-1, -(0.2**0.5), 0.2**0.5, 1])) / 2


def evaluate(polynomials: Floats, x: Floats) -> Floats:
    """Polynomials (..., width), by rising power, at x (...), which broadcast."""
    values = np.zeros(np.broadcast_shapes(polynomials.shape[:-1], np.shape(x)))
    for power in range(polynomials.shape[-1] - 1, -1, -1):
        values = values * x + polynomials[..., power]
    return values


def cubic_remainders(spans: Floats, width: int) -> Floats:
    """(k, width, 4) the cubic that stands for each power of x on each of k `spans`.

    The cubic through four points is the remainder after division by the quartic with those roots.
    """
    low, high = spans.T
    quartic = np.zeros((len(low), 5))
    quartic[:, 0] = 1
    for share in _FITTED_AT:
        quartic = np.roll(quartic, 1, axis=1) - (low + share * (high - low))[:, None] * quartic
    remainders = np.zeros((len(low), width, 5))
    remainders[:, 0, 0] = 1
    for power in range(width - 1):
        raised = np.roll(remainders[:, power], 1, axis=1)
        remainders[:, power + 1] = raised - raised[:, 4:] * quartic
    return remainders[..., :4]


def longest(polynomials: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The greatest length of vectors (cases, k, components, width) on k intervals, and where it is."""
    samples = low[:, None] + (high - low)[:, None] * _SAMPLES
    powers = samples[:, None] ** np.arange(polynomials.shape[-1])[:, None]
    cases, count, components, width = polynomials.shape
    values = polynomials.swapaxes(0, 1).reshape(count, cases * components, width) @ powers
    squares = np.square(values).reshape(count, cases, components, len(_SAMPLES)).sum(axis=2).swapaxes(0, 1)
    start = samples[np.arange(count), squares.argmax(axis=2)]
    reach = (high - low) * _SAMPLES[1]
    least, most = np.maximum(start - reach, low), np.minimum(start + reach, high)
    by_power = np.ascontiguousarray(polynomials.transpose(3, 2, 0, 1))
    x = start
    for _ in range(_STEPS):
        value, slope, curvature = _with_derivatives(by_power, x)
        rising = (value * slope).sum(axis=0)
        bending = (slope * slope + value * curvature).sum(axis=0)
        x = np.clip(x - rising / np.where(bending < 0, bending, -np.inf), least, most)
    refined = np.square(evaluate(polynomials, x[..., None])).sum(axis=2)
    sampled = squares.max(axis=2)
    return np.sqrt(np.maximum(refined, sampled)), np.where(refined >= sampled, x, start)


def _with_derivatives(by_power: Floats, x: Floats) -> tuple[Floats, Floats, Floats]:
    value, slope, curvature = np.zeros((3, *by_power.shape[1:]))
    for coefficient in by_power[::-1]:
        curvature = curvature * x + 2 * slope
        slope = slope * x + value
        value = value * x + coefficient
    return value, slope, curvature
