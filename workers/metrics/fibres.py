"""The corners at which the stress in a channel, an angle or a tee can peak.

The stress at a corner is N/A + u · My/Wy + v · Mz/Wz. Its *weights* u and v lie between -1 and 1, so the sum
of the three magnitudes, which is the stress in a doubly symmetric section, is a ceiling for any other.
"""

import numpy as np

from workers.arrays import Floats, Numbers
from workers.mechanics.peaks import OUTLINE, UNSYMMETRIC
from workers.structure.principal import FIBRES, extreme_fibres, furthest, is_unsymmetric


def fibre_weights(properties: Numbers) -> Numbers:
    """u and v (k, FIBRES, 2). A positive moment compresses the side of +z (My) or of +y (Mz)."""
    y, z = extreme_fibres(properties)
    return -np.array([z / furthest(z), y / furthest(y)]).T


def with_fibres(table: Floats, properties: Floats) -> Floats:
    """The capacity table of some sections, with more columns for their weights if any is unsymmetric."""
    unsymmetric = is_unsymmetric(properties)
    if not unsymmetric.any():
        return table
    weights = np.zeros((len(table), 2 * FIBRES))
    weights[unsymmetric] = fibre_weights(properties[unsymmetric]).reshape(-1, 2 * FIBRES)
    table = np.hstack([table, weights])
    table[unsymmetric, OUTLINE] = UNSYMMETRIC
    return table


def stacked(first: Floats, second: Floats) -> Floats:
    """Two capacity tables as one."""
    if first.shape[1] == second.shape[1]:
        return np.vstack([first, second])
    table = np.zeros((len(first) + len(second), max(first.shape[1], second.shape[1])))
    table[: len(first), : first.shape[1]] = first
    table[len(first) :, : second.shape[1]] = second
    return table


def followed(fibre: Floats, stepped: Numbers) -> Numbers:
    """`CriticalSections.fibre` (r, 3) at the same corners of the sections after a complex step."""
    at = np.flatnonzero(fibre[:, 1:].any(axis=1))
    at = at[is_unsymmetric(stepped)[at]]
    if not len(at):
        return fibre
    weights = fibre_weights(stepped[at]) * fibre[at, :1, None]
    corner = abs(weights.real - fibre[at, None, 1:]).sum(axis=2).argmin(axis=1)
    moved = fibre.astype(complex)
    moved[at, 1:] = weights[np.arange(len(at)), corner]
    return moved
