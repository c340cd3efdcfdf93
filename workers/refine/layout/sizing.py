"""The merit of a layout: the logarithm of its price once it is sized, plus penalties.

Each round gives every group the least size that carries its forces, and then more where that stiffens the
gauges most cheaply. A determinate layout needs one round, since its forces do not follow its sizes.
"""

import numpy as np

from workers.arrays import Floats
from workers.inner_kernels import inner_kernel
from workers.refine.layout.gauges import stiffen
from workers.refine.layout.losses import examine_losses
from workers.refine.layout.readings import clear_demands, raise_demands, read_gauges
from workers.refine.layout.records import (
    COMPRESSION,
    FREEDOMS,
    GROUPS,
    MEMBERS,
    MOMENT_Y,
    MOMENT_Z,
    ROWS,
    TENSION,
    WORK,
    Aims,
    GroundStructure,
    LayoutState,
)
from workers.refine.layout.stiffness import OVERHEAD, factorise, on_ladder, respond

#: Sizing ends after so many rounds, or once a round moves less than this share of the price.
_ROUNDS, _SETTLED = 4, 2e-3
#: Later rounds are taken to gain no more than this share of what the last one moved.
_HOPE = 0.3
#: Penalties, in the logarithm of the price: for each member or support beyond a limit on their number, for
#: each logarithm by which the largest size falls short, and for falling short at all.
_COST_OF_COUNT, _COST_OF_EXCESS, _COST_OF_FAILING = 1.0, 3.0, 0.05
#: A list that many members share makes the price a staircase, on whose steps a search has no direction. So
#: the search is led by a price without this share of what rounding up such groups costs.
_SMOOTHING = 0.8
#: The price goes with about the root of the worst limit's use. An excess costs more than that, and slack is
#: worth less, down to this use.
_COST_OF_USE, _WORTH_OF_SLACK, _LEAST_USE = 0.8, 0.2, 0.1
_PASSES = 1 + 1e-9


@inner_kernel
def merit(ground: GroundStructure, aims: Aims, state: LayoutState, threshold: float) -> tuple[float, float]:
    """Size a layout whose K has been factorised. Gives its merit, smoothed and as it is.

    They are infinite once the first cannot come below `threshold`.
    """
    of_counts = _count_penalty(aims, state)
    result = smoothing = 0.0
    for turn in range(_ROUNDS):
        if turn and factorise(ground, state) >= 0:
            return np.inf, np.inf
        clear_demands(aims, state)
        for case in range(len(ground.loads)):
            respond(ground, state, case)
            raise_demands(ground, aims, state, case, -1)
        penalty = examine_losses(ground, aims, state)
        excess = strengthen(ground, aims, state)
        is_stiffened, unmet = stiffen(ground, aims, state)
        if excess + unmet > 0:
            penalty += _COST_OF_FAILING + _COST_OF_EXCESS * (excess + unmet)
        price, smoothed = needed_price(ground, aims, state)
        smoothing = np.log(smoothed / price)
        grown, shrunk = _take_sizes(ground, aims, state)
        is_determinate = state.counts[ROWS] == state.counts[FREEDOMS]
        if is_determinate and not is_stiffened and not (len(ground.end_loads) and turn == 0):
            grown = shrunk = 0.0
        moved = (grown + shrunk) / price
        if np.log(smoothed) + of_counts + (1 - _HOPE) * penalty - _HOPE * moved > threshold:
            return np.inf, np.inf
        # What has shrunk is not yet known to hold.
        result = np.log(price + shrunk) + of_counts + penalty
        if moved < _SETTLED:
            break
    return result + smoothing, result


@inner_kernel
def merit_as_sized(ground: GroundStructure, aims: Aims, state: LayoutState) -> tuple[float, float]:
    """The same for a layout's own sizes, which are listed ones. Smoothed, it follows the worst limit."""
    clear_demands(aims, state)
    price, worst = aims.fixed_price, _LEAST_USE
    for case in range(len(ground.loads)):
        respond(ground, state, case)
        raise_demands(ground, aims, state, case, -1)
        worst = max(worst, read_gauges(aims, state, case, -1))
    penalty = _count_penalty(aims, state) + examine_losses(ground, aims, state)
    for i in state.members[: state.counts[MEMBERS]]:
        rung = int(state.size[ground.group[i]])
        price += aims.price[i, rung]
        worst = max(worst, _use(aims.use[i, rung], state.demand[i]))
    result = np.log(price) + penalty
    if worst > _PASSES:
        return result + _COST_OF_USE * np.log(worst), result + _COST_OF_COUNT + np.log(worst)
    return result + _WORTH_OF_SLACK * np.log(worst), result


@inner_kernel
def strengthen(ground: GroundStructure, aims: Aims, state: LayoutState) -> float:
    """Set `need` for the demands. Gives the sum of the logarithms by which the largest sizes fall short."""
    members = state.members[: state.counts[MEMBERS]]
    for i in members:
        state.unrounded[ground.group[i]] = state.need[ground.group[i]] = 0.0
    excess = 0.0
    # A larger section may be weaker for another member of the group, so groups are gone through twice.
    for again in range(1 + (state.counts[GROUPS] < len(members))):
        excess = 0.0
        for i in members:
            group = ground.group[i]
            first = int(state.need[group] if again else state.unrounded[group])
            rung = first
            use = below = _use(aims.use[i, rung], state.demand[i])
            while use > _PASSES and rung < ground.rungs[group] - 1:
                rung += 1
                below, use = use, _use(aims.use[i, rung], state.demand[i])
            size = float(rung)
            if use > _PASSES:
                excess += np.log(use)
            elif rung > first:
                size -= max(1 - use, 0.0) / (1 - use / below)
            if rung > first:
                state.unrounded[group] = max(state.unrounded[group], size)
                state.need[group] = max(state.need[group], size if ground.is_continuous[group] else rung)
            state.counts[WORK] += OVERHEAD * (1 + rung - first)
    return excess


@inner_kernel
def _use(per_force: Floats, demand: Floats) -> float:
    """The worst check of one member with one size. Its forces interact linearly."""
    worst = 0.0
    for k in range(len(demand)):
        axial = max(
            per_force[k, TENSION] * demand[k, TENSION], per_force[k, COMPRESSION] * demand[k, COMPRESSION]
        )
        bending = per_force[k, MOMENT_Y] * demand[k, MOMENT_Y] + per_force[k, MOMENT_Z] * demand[k, MOMENT_Z]
        worst = max(worst, axial + bending)
    return worst


@inner_kernel
def needed_price(ground: GroundStructure, aims: Aims, state: LayoutState) -> tuple[float, float]:
    """The price of the needed sizes, as it is and smoothed."""
    price, rounding = aims.fixed_price, 0.0
    for i in state.members[: state.counts[MEMBERS]]:
        own = on_ladder(aims.price[i], state.need[ground.group[i]])
        price += own
        if not ground.is_alone[i]:
            rounding += own - on_ladder(aims.price[i], state.unrounded[ground.group[i]])
    return price, price - _SMOOTHING * rounding


@inner_kernel
def _take_sizes(ground: GroundStructure, aims: Aims, state: LayoutState) -> tuple[float, float]:
    """Make the needed sizes the layout's. Gives the price of what grew, and of what shrank."""
    grown = shrunk = 0.0
    for i in state.members[: state.counts[MEMBERS]]:
        group = ground.group[i]
        change = on_ladder(aims.price[i], state.need[group]) - on_ladder(aims.price[i], state.size[group])
        grown += max(change, 0.0)
        shrunk += max(-change, 0.0)
    for i in state.groups[: state.counts[GROUPS]]:
        state.size[ground.group[i]] = state.need[ground.group[i]]
    return grown, shrunk


@inner_kernel
def _count_penalty(aims: Aims, state: LayoutState) -> float:
    beyond = 0.0
    for limit in range(len(aims.counted)):
        count = 0
        for i in state.members[: state.counts[MEMBERS]]:
            count += aims.counted[limit, i]
        for node in range(len(state.degree)):
            count += state.is_supported[node] and aims.counted[limit, len(state.vetoes) + node]
        beyond += max(aims.count_bounds[limit, 0] - count, count - aims.count_bounds[limit, 1], 0.0)
    return _COST_OF_COUNT * beyond
