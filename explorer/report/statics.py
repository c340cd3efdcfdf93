"""Diagrams, reactions and deflected shapes of a static response, for cases and for envelopes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from explorer.report import limits
from explorer.report.packing import Json, pack, pack_coarsely
from workers.arrays import Floats, Ints
from workers.mechanics.deflected_shape import DeflectedShape
from workers.mechanics.diagrams import Diagrams
from workers.mechanics.response import Response

#: In the order of `workers.mechanics.diagrams`.
_FORCES = ("N", "Vy", "Vz", "T", "My", "Mz")
_IS_MOMENT = np.arange(6) >= 3
#: The stations on a segment whose diagrams are curved, with few members and with more.
_FINE, _COARSE, _FEW_MEMBERS = 9, 4, 400
#: Where a deflected beam is given between its ends.
SHAPE_STATIONS = np.arange(1, 10) / 10
#: A force below this share of its case's greatest is rounding.
_ROUNDING = 1e-9
#: So many pairs of a case and a segment are worked on at a time, which bounds the memory.
_BLOCK = 50_000


@dataclass(frozen=True)
class ShownState:
    """A case, or the envelope of several."""

    kind: str  #: case, envelope or loss
    name: str
    cases: tuple[int, ...]  #: places in the response


def statics(response: Response, members: Ints, states: Sequence[ShownState]) -> Json:
    """The `states` of some rising `members`. Curves are only drawn, and `peaks` are exact."""
    mesh = response.mesh
    structure = mesh.structure
    segments = mesh.part(Diagrams).segments
    chosen = np.flatnonzero(np.isin(segments.member, members))
    owner = np.searchsorted(members, segments.member[chosen])
    is_curved = segments.channels[chosen][:, :, :, 2:].any(axis=(1, 2, 3))
    is_curved |= structure.members.is_beam[members[owner]] & (response.shears is not None)
    counts = np.where(is_curved, _FINE if len(members) <= _FEW_MEMBERS else _COARSE, 2)
    segment = np.repeat(np.arange(len(chosen)), counts)
    along = (np.arange(len(segment)) - (np.cumsum(counts) - counts)[segment]) / (counts[segment] - 1)
    low, high = segments.span[chosen[segment]].T
    xi = low + along * (high - low)

    curves = np.full((len(states), 2, 6, len(xi)), np.inf)
    peaks = np.full((len(states), 2, 6, len(members)), np.inf)
    cases = np.unique([case for state in states for case in state.cases]).astype(np.int64)
    firsts = np.searchsorted(owner, np.arange(len(members)))
    for block in np.array_split(cases, min(len(cases), -(-len(cases) * len(chosen) // _BLOCK))):
        cubics = _cubics(response, block, chosen)
        values = _at(cubics[..., segment], xi)
        least, greatest = _extremes(cubics, segments.span[chosen], np.flatnonzero(is_curved))
        bounds = np.minimum.reduceat(least, firsts, axis=2), np.maximum.reduceat(greatest, firsts, axis=2)
        for at, state in enumerate(states):
            # The greatest values are kept with their signs turned, so that all is a minimum.
            if (own := np.isin(block, state.cases)).any():
                np.minimum(curves[at], [values[own].min(axis=0), -values[own].max(axis=0)], out=curves[at])
                np.minimum(
                    peaks[at], [bounds[0][own].min(axis=0), -bounds[1][own].max(axis=0)], out=peaks[at]
                )
    curves[:, 1] *= -1
    peaks[:, 1] *= -1

    supported = np.flatnonzero(mesh.supports(response.variant.design)[:, structure.active].any(axis=1))
    reactions = response.reactions()[:, supported]
    return {
        "starts": pack(np.searchsorted(owner[segment], np.arange(len(members) + 1)), "u4"),
        "xi": pack_coarsely(xi, "i2"),
        "axes": pack_coarsely(structure.members.axes[members, 1:], "i1"),
        "supported": pack(supported, "u4"),
        "states": [
            _state(state, curves[at], peaks[at], reactions[list(state.cases)], structure.lengths.max())
            for at, state in enumerate(states)
        ],
    }


def _state(state: ShownState, curves: Floats, peaks: Floats, reactions: Floats, length: float) -> Json:
    sizes = np.abs(peaks).max(axis=(0, 2)) / np.where(_IS_MOMENT, length, 1)
    noise = _ROUNDING * sizes.max() * np.where(_IS_MOMENT, length, 1)
    peaks = np.where(np.abs(peaks) > noise[:, None], peaks, 0)
    reactions = np.where(np.abs(reactions) > noise, reactions, 0)
    sides = 2 if len(state.cases) > 1 else 1
    return {
        "kind": state.kind,
        "name": state.name,
        "forces": {
            name: {"curves": pack_coarsely(curves[:sides, force], "i2"), "peaks": pack(peaks[:, force].T)}
            for force, name in enumerate(_FORCES)
            if peaks[:, force].any()
        },
        "reactions": pack(np.stack([reactions.min(axis=0), reactions.max(axis=0)], axis=-1)),
    }


def _cubics(response: Response, cases: Ints, segments: Ints) -> Floats:
    """The six forces as (power of ξ, cases, force, segments). A truss member has only N."""
    diagrams = response.mesh.part(Diagrams)
    structure = response.mesh.structure
    members = diagrams.segments.member[segments]
    channels = diagrams.cubics(response, cases, segments).transpose(3, 0, 2, 1)
    cubics = np.zeros((4, len(cases), 6, len(segments)))
    cubics[:, :, _IS_MOMENT] = channels[:, :, 1:] * structure.members.is_beam[members]
    cubics[:, :, 0] = channels[:, :, 0]
    for power in range(1, 4):
        cubics[power - 1, :, 1:3] = power * cubics[power, :, :3:-1] / structure.lengths[members]
    return cubics


def _at(cubics: Floats, xi: Floats) -> Floats:
    return np.asarray(((cubics[3] * xi + cubics[2]) * xi + cubics[1]) * xi + cubics[0])


def _extremes(cubics: Floats, span: Floats, curved: Ints) -> tuple[Floats, Floats]:
    """The least and the greatest on each segment: at an end, or where a curved one's slope is zero."""
    start, end = (_at(cubics, xi) for xi in span.T)
    least, greatest = np.minimum(start, end), np.maximum(start, end)
    own = cubics[..., curved]
    a, b, c = 3 * own[3], 2 * own[2], own[1]
    with np.errstate(all="ignore"):
        q = -(b + np.copysign(np.sqrt(b * b - 4 * a * c), b)) / 2
        roots = q / a, c / q
    for root in roots:
        inside = _at(own, np.fmin(np.fmax(root, span[curved, 0]), span[curved, 1]))
        least[..., curved] = np.minimum(least[..., curved], inside)
        greatest[..., curved] = np.maximum(greatest[..., curved], inside)
    return least, greatest


def bows(response: Response, members: Ints, cases: Ints) -> Floats:
    """How far the beams among `members` move from their chords, (cases, beams, stations, 3), exactly."""
    mesh = response.mesh
    beams = members[mesh.structure.members.is_beam[members]]
    if not 0 < len(beams) <= limits.CURVED_BEAMS:
        return np.zeros((len(cases), 0, len(SHAPE_STATIONS), 3))
    shape = mesh.part(DeflectedShape)
    places = mesh.part(Diagrams).segment_at(beams[:, None], SHAPE_STATIONS)
    segments, own = np.unique(places, return_inverse=True)
    polynomials = shape.deflections(response, cases, segments, shape.bows(response, cases, segments))
    powers = SHAPE_STATIONS[:, None] ** np.arange(polynomials.shape[-1])
    across = np.einsum("cbspw,sw->cbsp", polynomials[:, own.reshape(places.shape)], powers)
    return np.asarray(across @ mesh.span_finder.across[beams])


def drawn_shape(movements: Floats, offsets: Floats) -> Json:
    """From the nodes' translations and the beams' offsets. The page scales it by `reach`, the largest."""
    reach = max(np.linalg.norm(part, axis=-1).max(initial=0.0) for part in (movements, offsets))
    return {
        "nodes": pack_coarsely(movements, "i2"),
        "beams": pack_coarsely(offsets, "i1"),
        "stations": offsets.shape[-2],
        "reach": float(reach),
    }
