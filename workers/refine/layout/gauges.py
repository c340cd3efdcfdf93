"""Sizing a layout for its limits on movement, by virtual work and one multiplier.

The gauges near the worst are blended into one. Each group's share of it is taken to fall with its area, or
with the square of that for beams. That is exact for one gauge on a determinate truss.
"""

import numpy as np

from workers.arrays import Floats
from workers.inner_kernels import inner_kernel
from workers.refine.layout.readings import read_gauges, reading
from workers.refine.layout.records import (
    FREEDOMS,
    GROUPS,
    MEMBERS,
    ROWS,
    WORK,
    Aims,
    GroundStructure,
    LayoutState,
)
from workers.refine.layout.stiffness import OVERHEAD, on_ladder, solve, strain

#: A gauge that reads this share of the worst, or more, is blended in with that share to this power.
_NEAR, _SHARPNESS = 0.7, 12
#: The multiplier is sought within this many logarithms of its estimate, by so many bisections.
_REACH, _BISECTIONS = 8.0, 14
_ROUND_OFF = 1e-9


@inner_kernel
def stiffen(ground: GroundStructure, aims: Aims, state: LayoutState) -> tuple[bool, float]:
    """Raise `need` until the gauges hold. Gives whether they govern, and the logarithm of what is unmet."""
    worst = 0.0
    for case in range(len(ground.loads)):
        worst = max(worst, read_gauges(aims, state, case, -1))
    softening = 1.0
    for i in state.groups[: state.counts[GROUPS]]:
        softening = max(softening, _softening(ground, state, i, _least_area(ground, state, i)))
    if worst * softening <= 1:
        return False, 0.0
    blend = _virtual_work(ground, aims, state, worst)
    room = blend / worst - blend
    if _rise(ground, state, 0.0) <= room:
        return False, 0.0
    price = 0.0
    for i in state.groups[: state.counts[GROUPS]]:
        price += state.group_price[ground.group[i]]
    low = np.log(price / blend) - _REACH
    high = low + 2 * _REACH
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if _rise(ground, state, np.exp(middle)) > room else (low, middle)
    unmet = max(_rise(ground, state, np.exp(high)) - room, 0.0)
    _round(ground, state, np.exp(high), room)
    state.counts[WORK] += OVERHEAD * _BISECTIONS * state.counts[GROUPS]
    return True, float(np.log1p(unmet * worst / blend))


@inner_kernel
def _virtual_work(ground: GroundStructure, aims: Aims, state: LayoutState, worst: float) -> float:
    """Fill in each group's price and its share of the blended gauge, and give that gauge's value."""
    members, adjoint = state.members[: state.counts[MEMBERS]], state.vectors[0]
    for i in members:
        state.group_work[ground.group[i]] = state.group_price[ground.group[i]] = 0.0
    total = blend = 0.0
    for case in range(len(ground.loads)):
        before = total
        adjoint[: state.counts[FREEDOMS]] = 0.0
        for gauge in range(state.gauged.shape[1]):
            value = state.gauged[case, gauge]
            if value < _NEAR * worst:
                continue
            weight = (value / worst) ** _SHARPNESS
            total += weight
            blend += weight * value
            for row in range(aims.gauge_starts[gauge], aims.gauge_starts[gauge + 1]):
                along = weight * reading(aims, state, row, state.movement[case]) / value
                for at in range(aims.reading_starts[row], aims.reading_starts[row + 1]):
                    adjoint[state.number[aims.reading_freedoms[at]]] += along * aims.reading_values[at]
        if total > before:
            solve(state, adjoint)
            for i in members:
                for mode in range(ground.modes[i]):
                    work = state.force[case, i, mode] * strain(ground, state, i, mode, adjoint)
                    state.group_work[ground.group[i]] += work
            state.counts[WORK] += 2 * OVERHEAD * state.counts[ROWS]
    for i in members:
        state.group_price[ground.group[i]] += on_ladder(aims.price[i], state.size[ground.group[i]])
    for i in state.groups[: state.counts[GROUPS]]:
        state.group_work[ground.group[i]] = max(state.group_work[ground.group[i]], 0.0) / total
    return blend / total


@inner_kernel
def _least_area(ground: GroundStructure, state: LayoutState, i: int) -> float:
    return on_ladder(ground.area[i], state.need[ground.group[i]])


@inner_kernel
def _softening(ground: GroundStructure, state: LayoutState, i: int, area: float) -> float:
    """The factor on a member's flexibility if it had another area."""
    ratio = float(state.area[i] / area)
    return ratio * ratio if ground.is_beam[i] else ratio


@inner_kernel
def _best_area(ground: GroundStructure, state: LayoutState, i: int, multiplier: float) -> float:
    group = ground.group[i]
    gain = multiplier * state.group_work[group] / max(state.group_price[group], 1e-300)
    growth = (2 * gain) ** (1 / 3) if ground.is_beam[i] else np.sqrt(gain)
    return float(max(min(state.area[i] * growth, ground.area[i, -1]), _least_area(ground, state, i)))


@inner_kernel
def _rise(ground: GroundStructure, state: LayoutState, multiplier: float) -> float:
    """The change of the blended gauge with the best areas for a multiplier."""
    rise = 0.0
    for i in state.groups[: state.counts[GROUPS]]:
        area = _best_area(ground, state, i, multiplier)
        rise += state.group_work[ground.group[i]] * (_softening(ground, state, i, area) - 1)
    return rise


@inner_kernel
def _round(ground: GroundStructure, state: LayoutState, multiplier: float, room: float) -> None:
    """Turn the best areas into sizes. Listed ones are rounded up, and then down while there is room."""
    groups = state.groups[: state.counts[GROUPS]]
    for i in groups:
        group = ground.group[i]
        size = _size_of(ground.area[i], ground.rungs[group], _best_area(ground, state, i, multiplier))
        if size > state.need[group] + _ROUND_OFF:
            state.unrounded[group] = size
        size = max(size if ground.is_continuous[group] else np.ceil(size - _ROUND_OFF), state.need[group])
        if size == state.need[group] or ground.is_continuous[group]:
            state.group_price[group] = 0.0  # which marks that it cannot be rounded down
        state.need[group] = size
        room -= state.group_work[group] * (_softening(ground, state, i, _least_area(ground, state, i)) - 1)
    for i in groups:
        group = ground.group[i]
        if state.group_price[group] > 0:
            rung = int(state.need[group])
            softer = _softening(ground, state, i, ground.area[i, rung - 1])
            rise = state.group_work[group] * (softer - _softening(ground, state, i, ground.area[i, rung]))
            if rise <= room:
                room -= rise
                state.need[group] -= 1


@inner_kernel
def _size_of(areas: Floats, rungs: int, area: float) -> float:
    for rung in range(rungs):
        if areas[rung] >= area:
            return float(rung - (areas[rung] - area) / (areas[rung] - areas[rung - 1])) if rung else 0.0
    return rungs - 1.0
