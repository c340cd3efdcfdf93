"""What the checks and the gauges read from a layout's response."""

import numpy as np

from workers.arrays import Floats
from workers.inner_kernels import inner_kernel
from workers.refine.layout.records import (
    COMPRESSION,
    MEMBERS,
    MOMENT_Y,
    MOMENT_Z,
    STATIONS,
    TENSION,
    WORK,
    Aims,
    GroundStructure,
    LayoutState,
)
from workers.refine.layout.stiffness import OVERHEAD


@inner_kernel
def clear_demands(aims: Aims, state: LayoutState) -> None:
    for i in state.members[: state.counts[MEMBERS]]:
        for check in range(state.demand.shape[1]):
            demand = state.demand[i, check]
            demand[TENSION] = aims.least_force
            demand[COMPRESSION] = demand[MOMENT_Y] = demand[MOMENT_Z] = 0.0


@inner_kernel
def raise_demands(ground: GroundStructure, aims: Aims, state: LayoutState, case: int, lost: int) -> None:
    """Take one case into the envelope of each check: the intact forces, or the spare ones after a loss."""
    damaged = int(lost >= 0)
    force = state.force[-1 if damaged else case]
    for i in state.members[: state.counts[MEMBERS]]:
        if i == lost:
            continue
        axial = force[i, 0] * ground.shares[i, 0, 0, 0]
        about_y = about_z = 0.0
        for station in range(len(STATIONS) if ground.is_beam[i] else 0):
            y = z = 0.0
            if len(ground.sagging):
                own = ground.sagging[i, case]
                y = own[0, station, 1] + state.area[i] * own[1, station, 1]
                z = own[0, station, 2] + state.area[i] * own[1, station, 2]
            for mode in range(ground.modes[i]):
                y += force[i, mode] * ground.shares[i, mode, station, 1]
                z += force[i, mode] * ground.shares[i, mode, station, 2]
            about_y, about_z = max(about_y, abs(y)), max(about_z, abs(z))
        for check in range(state.demand.shape[1]):
            if aims.check_cases[damaged, check, case]:
                demand = state.demand[i, check]
                demand[TENSION] = max(demand[TENSION], axial)
                demand[COMPRESSION] = max(demand[COMPRESSION], -axial)
                demand[MOMENT_Y] = max(demand[MOMENT_Y], about_y)
                demand[MOMENT_Z] = max(demand[MOMENT_Z], about_z)
    state.counts[WORK] += OVERHEAD * state.counts[MEMBERS]


@inner_kernel
def reading(aims: Aims, state: LayoutState, row: int, movement: Floats) -> float:
    total = 0.0
    for at in range(aims.reading_starts[row], aims.reading_starts[row + 1]):
        total += aims.reading_values[at] * movement[state.number[aims.reading_freedoms[at]]]
    return total


@inner_kernel
def read_gauges(aims: Aims, state: LayoutState, case: int, lost: int) -> float:
    """The worst gauge in one case. Those of the intact structure are kept."""
    damaged = int(lost >= 0)
    movement = state.movement[-1 if damaged else case]
    worst = 0.0
    for gauge in range(state.gauged.shape[1]):
        squares = 0.0
        if aims.gauge_cases[damaged, gauge, case]:
            for row in range(aims.gauge_starts[gauge], aims.gauge_starts[gauge + 1]):
                squares += reading(aims, state, row, movement) ** 2
        if not damaged:
            state.gauged[case, gauge] = np.sqrt(squares)
        worst = max(worst, squares)
    state.counts[WORK] += OVERHEAD // 2 * state.gauged.shape[1]
    return float(np.sqrt(worst))
