"""The tributary areas of a panel's carriers. Together they have the panel's area and its centroid."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from workers.arrays import Floats, ReadOnly
from workers.errors import AnalysisError
from workers.structure.panels.lines import Carrier, Share, lines_of
from workers.structure.panels.nearest import two_way
from workers.structure.panels.polygons import (
    ROUND_OFF,
    Polygon,
    area_and_centroid,
    sides,
    without_straight_corners,
)
from workers.structure.panels.strips import one_way

#: Buildings repeat their bays, and a study its layouts, so that this many are remembered.
_REMEMBERED = 4096
#: Shares that miss the area or the centroid by less than this are right but for round-off.
_BALANCED = 1e-13


@dataclass(frozen=True, eq=False)
class Tributary(ReadOnly):
    """How a panel's area is shared."""

    #: (k, 5) rows like `Share`. The panel's own edges, corner to corner, are numbered after the carriers.
    shares: Floats
    spans_as_stated: bool  #: false if a one-way panel has to span both ways
    loads_corners: bool  #: edges without a member pass load to their corners


@lru_cache(_REMEMBERED)
def tributary(corners: tuple[complex, ...], carriers: tuple[Carrier, ...], span: complex | None) -> Tributary:
    """The shares of a panel of about unit size, one-way along the unit vector `span` or two-way.

    The members carry all if they can. Else each side that has none spans between its corners.
    """
    outline = without_straight_corners(corners)
    lines = lines_of(outline, carriers)
    edges = (*carriers, *sides(corners))
    if span and (shares := _balanced(one_way(outline, lines, span), edges, corners)) is not None:
        return Tributary(shares, spans_as_stated=True, loads_corners=False)
    if (shares := _balanced(two_way(outline, lines), edges, corners)) is not None:
        return Tributary(shares, spans_as_stated=not span, loads_corners=False)

    lines = lines_of(outline, edges)
    for line in lines:
        line.covers = [cover for cover in line.covers if cover.carrier < len(carriers)] or line.covers
    strips = one_way(outline, lines, span) if span else None
    shares = _balanced(strips or two_way(outline, lines), edges, corners, may_lift=True)
    if shares is None:
        raise AnalysisError("a panel is too thin to pass on its load")
    return Tributary(shares, spans_as_stated=not span or strips is not None, loads_corners=True)


def centres(start: Floats, end: Floats) -> Floats:
    """The centroids (k, 2) of the two triangles on each of k stretches."""
    return np.column_stack([2 * start + end, start + 2 * end]) / 3


def _balanced(
    found: list[Share] | None, carriers: Sequence[Carrier], corners: Polygon, *, may_lift: bool = False
) -> Floats | None:
    """The shares, times the linear function of place that gives them the panel's area and centroid.

    It is 1 unless a side is free. None if there is no such function, or if it is negative somewhere.
    """
    if not found:
        return None
    shares = np.array(_joined(found))
    area, centroid = area_and_centroid(corners)
    first, last = np.array(carriers)[shares[:, 0].astype(int)].T[:, :, None]
    arms = (first + (last - first) * centres(shares[:, 1], shares[:, 2]) - centroid).ravel()
    basis = np.array([np.ones(len(arms)), arms.real, arms.imag])
    areas = shares[:, 3:].ravel()
    missing = [area, 0, 0] - basis @ areas
    if np.abs(missing).max() <= _BALANCED:
        return shares
    weighted = basis * np.abs(areas)
    coefficients = np.linalg.lstsq(weighted @ basis.T, missing, rcond=ROUND_OFF)[0]
    change = coefficients @ weighted
    lifts = (change < -np.abs(areas) - ROUND_OFF).any()
    if np.abs(basis @ change - missing).max() > ROUND_OFF * area or (lifts and not may_lift):
        return None
    shares[:, 3:] += change.reshape(-1, 2)
    return shares


def _joined(shares: list[Share]) -> list[Share]:
    """With neighbouring stretches that are one straight load as one."""
    joined: list[Share] = []
    for share in sorted(shares):
        if joined and (both := _as_one(joined[-1], share)):
            joined[-1] = both
        else:
            joined.append(share)
    return joined


def _as_one(one: Share, other: Share) -> Share | None:
    near, far = one.end - one.start, other.end - other.start
    if one.carrier != other.carrier or abs(one.end - other.start) > ROUND_OFF or min(near, far) <= 0:
        return None
    first, last = one.at_start / near, other.at_end / far
    between = (first * far + last * near) / (near + far)
    if max(abs(one.at_end / near - between), abs(other.at_start / far - between)) > ROUND_OFF:
        return None
    return Share(one.carrier, one.start, other.end, first * (near + far), last * (near + far))
