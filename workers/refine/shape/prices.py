"""What moving the nodes would cost a design that is sized anew, from the multipliers of a resizing step.

By the envelope theorem that is the slope of the Lagrangian with the sizes held. Sobieszczanski-Sobieski,
Barthelemy and Riley, "Sensitivity of optimum solutions to problem parameters" (1982).
"""

from dataclasses import dataclass

import numpy as np

from workers.arrays import Floats, Ints
from workers.refine.limits import Limit
from workers.refine.resizing.member_limits import is_member_limit
from workers.refine.resizing.options import Options
from workers.refine.resizing.resizer import SizingStep
from workers.refine.shape.scale import PositionScale
from workers.refine.terms import Terms

#: A listed size's cost rises in jumps with its members' forces. Its slope is taken over this much either
#: way, in their logarithm: about one step of a catalogue.
_SMOOTHING = 0.25
#: Options that use their limit alike to within this, in its logarithm, count as one.
_APART = 0.02
#: Pieces within about this much of a variable's worst share its price.
_SHARING = 0.05
#: No piece is taken to use less than this share of its limit.
_LEAST_USE = 0.3
#: Only the pieces that use at least this share of their limit with the strongest sizes can bound a step.
_NEAR = 0.5
#: The objective's multiplier is 1, and those of bounds that sizes can keep add up to about as much.
_MOST_MULTIPLIERS = 3.0


@dataclass(frozen=True, eq=False)
class ShapeModel:
    """The sized design as a function of a step y of the positions."""

    slope: Floats  #: (P,)
    #: Sizes can keep the bounds only while `levels + rates @ y` ≤ 0.
    levels: Floats  #: (K,)
    rates: Floats  #: (K, P)


def shape_model(step: SizingStep, scale: PositionScale) -> ShapeModel:
    known = step.known
    gradients = scale.of_pieces(Terms(known.limits, known.iterate), known.iterate)
    parts = [_of_global_terms(step, gradients)]
    if numbers := [number for number, limit in enumerate(known.limits) if is_member_limit(limit)]:
        parts.append(_of_members(step, [(known.limits[number], gradients[number]) for number in numbers]))
    # Far outside the bounds the multipliers are penalties, which say which way to go but not what it gains.
    excess = max(step.plan.multipliers.sum() / _MOST_MULTIPLIERS, 1.0)
    return ShapeModel(
        np.sum([part.slope for part in parts], axis=0) / excess,
        np.concatenate([part.levels for part in parts]),
        np.vstack([part.rates for part in parts]),
    )


def _of_global_terms(step: SizingStep, gradients: list[Floats]) -> ShapeModel:
    known, watched, options = step.known, step.watched, step.plan.options
    rates = np.zeros((len(watched.key), gradients[0].shape[1]))
    for at, (number, key) in enumerate(zip(watched.limit.tolist(), watched.key.tolist(), strict=True)):
        if not is_member_limit(limit := known.limits[number]):
            rates[at] = limit.side / limit.scale * gradients[number][key]
    logarithms = np.log(options.ratios) * options.admissible[:, None]
    effects = np.einsum("kod,od->ko", watched.rates[:, options.variable], logarithms)
    eased = watched.values + np.minimum.reduceat(effects, options.starts[:-1], axis=1).sum(axis=1)
    is_bound = ~known.is_objective(watched) & rates.any(axis=1)
    # The multiplier of a bound that no sizes can keep is a penalty, and no price.
    multipliers = np.where(is_bound & (eased > 0), 0.0, step.plan.multipliers)
    return ShapeModel(multipliers @ rates, eased[is_bound], rates[is_bound])


def _of_members(step: SizingStep, checks: list[tuple[Limit, Floats]]) -> ShapeModel:
    """`checks` are the member limits, each with the derivatives of its pieces."""
    known, options = step.known, step.plan.options
    analysis = known.iterate.analysis
    parts: list[tuple[Ints, Floats, Floats, Floats]] = []
    for limit, gradient in checks:
        pieces = limit.metric.pieces(analysis)
        members = limit.metric.locate(analysis, np.arange(len(pieces))).members
        size = (pieces.max() or 1.0) if limit.is_objective else limit.scale
        use = pieces / size if limit.is_objective else 1 + limit.terms(pieces)
        owner = np.full(len(pieces), -1) if members is None else known.layer.variable_of[members]
        parts.append((owner, use, gradient / size, np.full(len(use), not limit.is_objective)))
    owner, use, rates, is_bound = (np.concatenate(each) for each in zip(*parts, strict=True))

    # The place after the last variable stands for the members that none sizes.
    worst = np.zeros(len(known.layer.numbers) + 1)
    np.maximum.at(worst, owner, use)
    shares = np.exp((use - worst[owner]) / _SHARING)
    totals = np.bincount(owner % len(worst), shares, len(worst))
    costs = step.plan.costs
    prices = np.where(known.layer.continuous, _tangent(options, costs), _smoothed(options, costs))
    weights = np.append(prices, 0)[owner] * shares / totals[owner] / np.maximum(use, _LEAST_USE)

    strongest = (1 + options.least(options.excess)) / np.maximum(worst[:-1], _LEAST_USE)
    relief = np.append(np.clip(strongest, 0, 1), 1.0)[owner]
    near = is_bound & (use * relief > _NEAR)
    return ShapeModel(weights @ rates, (use * relief - 1)[near], (rates * relief[:, None])[near])


def _tangent(options: Options, costs: Floats) -> Floats:
    """As `_smoothed` for continuous sizes, from the options on either side of a fully stressed one."""
    use = np.log(np.maximum(1 + options.excess, _LEAST_USE))
    chosen = options.cheapest(np.where(options.admissible, costs, np.inf))
    beyond = use - use[chosen][options.variable]
    weaker, stronger = (
        np.where(np.isfinite(options.least(distances)), options.cheapest(distances), chosen)
        for distances in (np.where(side * beyond > _APART, side * beyond, np.inf) for side in (1, -1))
    )
    slopes = (costs[stronger] - costs[weaker]) / np.maximum(use[weaker] - use[stronger], _APART)
    return np.asarray(np.maximum(slopes, 0) * (use[chosen] > -_APART))


def _smoothed(options: Options, costs: Floats) -> Floats:
    """What each variable's cheapest admissible option costs more per logarithm of its members' forces."""
    least = options.least(options.excess)
    lower, higher = (
        options.least(np.where(options.excess <= np.maximum(least, bound)[options.variable], costs, np.inf))
        for bound in np.expm1([_SMOOTHING, -_SMOOTHING])
    )
    return np.asarray((higher - lower) / (2 * _SMOOTHING))
