"""What a taper changes in the loads along a member: its weight, and the deformations that loads cause."""

import numpy as np

from workers.arrays import Floats, Ints
from workers.mechanics.element import PRIMARY, SHEAR
from workers.structure import Property, Structure
from workers.structure.tapers import POINTS, WEIGHTS, Tapers, places_on

#: The channel of `SpanLoads` that each slot adds to.
_SLOT_CHANNELS = [0, 1, 2, 2, 3, 3]
#: The ends of the line with the same force and moment as values at Gauss's points.
_TO_LINE = np.column_stack([WEIGHTS * (4 - 6 * POINTS), WEIGHTS * (6 * POINTS - 2)])


def weight_profiles(structure: Structure) -> tuple[Ints, Floats, Floats]:
    """Stretches of all members: their members, spans (k, 2), and end weights over the member's mean."""
    count = len(structure.lengths)
    tapers = structure.tapers
    plain = np.arange(count) if tapers is None else np.setdiff1d(np.arange(count), tapers.member)
    spans = np.tile([0.0, 1.0], (len(plain), 1))
    if tapers is None:
        return plain, spans, np.ones(spans.shape)
    member, span = tapers.pieces
    areas = (
        tapers.at(member, places_on(span, POINTS))[..., Property.A_NOMINAL]
        / tapers.means(count)[member, None]
    )
    return (
        np.append(plain, member),
        np.vstack([spans, span]),
        np.vstack([np.ones(spans.shape), areas @ _TO_LINE]),
    )


def deformations(
    tapers: Tapers, shapes: Floats, member: Ints, span: Floats, channels: Floats
) -> tuple[Floats, Floats]:
    """∫ (s + a (2ξ − 1)) F dξ and ∫ 2a dF, each over its ratio, for g segments: both (g, patterns, slots).

    F are the basic system's `channels` (g, patterns, 4, 4).
    """
    slots = shapes.shape[1]
    xi = places_on(span, POINTS)
    weights = (np.diff(span) * WEIGHTS)[..., None] / tapers.at(member, xi)[..., : Property.WY]
    s, a = np.moveaxis(shapes[member, None], -1, 0)
    powers = xi[..., None] ** np.arange(4)
    slopes = np.roll(powers, 1, axis=-1) * np.arange(4)
    forces = channels[:, :, _SLOT_CHANNELS[:slots]]
    bending = weights[..., PRIMARY[:slots]] * (s + a * (2 * xi[..., None] - 1))
    shear = weights[..., SHEAR[:slots]] * 2 * a
    return (
        np.einsum("gcsk,gsk->gcs", forces, bending.mT @ powers),
        np.einsum("gcsk,gsk->gcs", forces, shear.mT @ slopes),
    )
