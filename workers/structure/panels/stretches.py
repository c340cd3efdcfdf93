"""Amounts that vary linearly along stretches of members: cutting them, and turning them into masses."""

import numpy as np

from workers.arrays import Floats, Ints, ranges
from workers.structure.panels.records import Stretches
from workers.structure.panels.tributary import centres


def first_moments(stretches: Stretches) -> Floats:
    """(k,) each amount times its place, as a fraction of the member's length."""
    return np.asarray((stretches.amounts * centres(*stretches.span.T)).sum(axis=1))


def between(stretches: Stretches, bounds: Floats) -> Stretches:
    """The part of each stretch within its `bounds` (k, 2), with places as fractions of that range.

    A point on the lower bound belongs to the range below, unless that bound is the member's start.
    """
    start, end = stretches.span.T[:, :, None]
    low, high = bounds.T[:, :, None]
    span = np.clip(stretches.span, low, high)
    along = (span - start) / np.where(end > start, end - start, 1)
    first, last = stretches.amounts.T[:, :, None]
    spread = (first + (last - first) * along) * np.diff(along)
    has_point = ((low < start) | (low == 0)) & (start <= high)
    amounts = np.where(end > start, spread, stretches.amounts * has_point)
    return Stretches(stretches.member, (span - low) / (high - low), amounts)


def on_elements(stretches: Stretches, divisions: Ints) -> Stretches:
    """The same amounts on the elements of members with these `divisions` (m,)."""
    counts = divisions[stretches.member]
    whole = np.repeat(np.arange(len(counts)), counts)
    step = ranges(np.zeros_like(counts), counts)
    element = (np.cumsum(divisions) - divisions)[stretches.member[whole]] + step
    repeated = Stretches(element, stretches.span[whole], stretches.amounts[whole])
    return between(repeated, np.column_stack([step, step + 1]) / counts[whole, None])


def as_masses(stretches: Stretches, ends: Ints, lengths: Floats, node_count: int) -> tuple[Floats, Floats]:
    """Uniform masses per length (m,) and masses on nodes (N,), with each member's total and its centre."""
    totals = np.maximum(np.bincount(stretches.member, stretches.amounts.sum(axis=1), len(ends)), 0)
    moments = np.bincount(stretches.member, first_moments(stretches), len(ends))
    excess = np.clip(2 * moments - totals, -totals, totals)
    heavier = ends[np.arange(len(ends)), (excess > 0).astype(int)]
    on_nodes = np.bincount(heavier, np.abs(excess), node_count).astype(float)
    return (totals - np.abs(excess)) / lengths, on_nodes
