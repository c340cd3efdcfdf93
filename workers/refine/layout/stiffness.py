"""The static analysis of one layout, on its own freedoms alone, in skyline storage."""

import numpy as np

from workers.arrays import Floats
from workers.inner_kernels import inner_kernel
from workers.refine.layout.records import FREEDOMS, MEMBERS, ROWS, WORK, GroundStructure, LayoutState

#: A pivot below this share of its diagonal is a mechanism.
_SINGULAR = 1e-10
#: A node is still if it moves by less than this, in a mechanism whose last freedom moves by 1.
_STILL = 1e-7
#: What walking to a member's or an equation's numbers costs, in multiplications.
OVERHEAD = 20


@inner_kernel
def on_ladder(values: Floats, size: float) -> float:
    """The value at a size, from those at the rungs."""
    rung = int(size)
    return float(values[rung] + (size - rung) * (values[rung + 1] - values[rung]))


@inner_kernel
def strain(ground: GroundStructure, state: LayoutState, member: int, mode: int, movement: Floats) -> float:
    total = 0.0
    for d in range(ground.width[member]):
        total += ground.rows[member, mode, d] * movement[state.number[ground.freedoms[member, d]]]
    return total


@inner_kernel
def factorise(ground: GroundStructure, state: LayoutState) -> int:
    """Factorise K with the present sizes. Gives the equation at which it is singular, or -1.

    The mechanism is then the first of the vectors. One that only turns nodes is idle, and is held.
    """
    _assemble(ground, state)
    factor, first, start = state.factor, state.first, state.start
    for i in range(state.counts[FREEDOMS]):
        diagonal = pivot = factor[start[i] + i]
        for j in range(first[i], i):
            common = max(first[i], first[j])
            own, other = np.uint64(start[i] + common), np.uint64(start[j] + common)
            entry = factor[start[i] + j]
            for k in range(np.uint64(j - common)):
                entry -= factor[own + np.uint64(k)] * factor[other + np.uint64(k)]
            entry *= factor[start[j] + j]
            factor[start[i] + j] = entry
            pivot -= entry * entry
        state.counts[WORK] += (i - first[i]) * ((i - first[i]) // 4 + OVERHEAD // 2)
        if pivot > _SINGULAR * diagonal:
            factor[start[i] + i] = 1 / np.sqrt(pivot)
        elif _moves_a_node(ground, state, i):
            return i
        else:
            factor[start[i] + i] = 0.0
            state.counts[ROWS] += 1
    return -1


@inner_kernel
def _moves_a_node(ground: GroundStructure, state: LayoutState, row: int) -> bool:
    """Work out the mechanism at a singular row, and say whether it has a translation or is loaded."""
    mechanism = state.vectors[0]
    mechanism[: state.counts[FREEDOMS]] = 0.0
    for column in range(state.first[row], row):
        mechanism[column] = -state.factor[state.start[row] + column]
    back_substitute(state, mechanism, row)
    mechanism[row] = 1.0
    for j in range(len(state.number)):
        counts = ground.coordinate[j] % 6 < 3 or ground.is_engaged[j]
        if counts and abs(mechanism[state.number[j]]) > _STILL * min(ground.length[0], 1.0):
            return True
    return False


@inner_kernel
def _assemble(ground: GroundStructure, state: LayoutState) -> None:
    number, first, start, factor = state.number, state.first, state.start, state.factor
    none = len(number)
    members = state.members[: state.counts[MEMBERS]]
    for j in range(none):
        number[j] = 0 if ground.is_engaged[j] else none
    for i in members:
        for d in range(ground.width[i]):
            number[ground.freedoms[i, d]] = 0
    count = rows = 0
    for j in range(none):
        if number[j] == 0 and state.supports[ground.coordinate[j]] < np.inf:
            number[j] = first[count] = count
            count += 1
        else:
            number[j] = none
    for i in members:
        least = none
        for d in range(ground.width[i]):  # They are in rising order.
            equation = number[ground.freedoms[i, d]]
            if equation < none:
                least = min(least, equation)
                first[equation] = min(first[equation], least)
    entries = 0
    for equation in range(count):
        start[equation] = entries - first[equation]
        entries += equation - first[equation] + 1
    factor[:entries] = 0.0
    for j in range(none):
        if number[j] < none and state.supports[ground.coordinate[j]] > 0:
            factor[start[number[j]] + number[j]] = state.supports[ground.coordinate[j]]
            rows += 1
    for i in members:
        size = state.size[ground.group[i]]
        state.area[i] = on_ladder(ground.area[i], size)
        rows += ground.modes[i]
        for mode in range(ground.modes[i]):
            state.stiffness[i, mode] = stiffness = on_ladder(ground.stiffness[i, mode], size)
            for d in range(ground.width[i]):
                row, scaled = number[ground.freedoms[i, d]], stiffness * ground.rows[i, mode, d]
                for e in range(d + 1 if row < none and scaled != 0 else 0):
                    column = number[ground.freedoms[i, e]]
                    if column < none:
                        factor[start[row] + column] += scaled * ground.rows[i, mode, e]
    state.counts[FREEDOMS], state.counts[ROWS] = count, rows
    state.counts[WORK] += 4 * none + entries + 6 * OVERHEAD * rows


@inner_kernel
def back_substitute(state: LayoutState, vector: Floats, count: int) -> None:
    """Lᵀ⁻¹ on the first `count` equations, in place."""
    for i in range(count - 1, -1, -1):
        vector[i] = value = vector[i] * state.factor[state.start[i] + i]
        own, first = np.uint64(state.start[i] + state.first[i]), np.uint64(state.first[i])
        for k in range(np.uint64(i - state.first[i])):
            vector[first + np.uint64(k)] -= value * state.factor[own + np.uint64(k)]
        state.counts[WORK] += i - state.first[i] + OVERHEAD
    vector[len(state.number)] = 0.0


@inner_kernel
def solve(state: LayoutState, vector: Floats) -> None:
    """K⁻¹, in place."""
    for i in range(state.counts[FREEDOMS]):
        value = vector[i]
        own, first = np.uint64(state.start[i] + state.first[i]), np.uint64(state.first[i])
        for k in range(np.uint64(i - state.first[i])):
            value -= state.factor[own + np.uint64(k)] * vector[first + np.uint64(k)]
        vector[i] = value * state.factor[state.start[i] + i]
    back_substitute(state, vector, state.counts[FREEDOMS])


@inner_kernel
def influence(ground: GroundStructure, state: LayoutState, member: int, mode: int) -> None:
    """Put K⁻¹aᵀ, for one row a of a member that need not be present, into that mode's vector."""
    vector = state.vectors[mode]
    vector[: state.counts[FREEDOMS]] = 0.0
    for d in range(ground.width[member]):
        vector[state.number[ground.freedoms[member, d]]] = ground.rows[member, mode, d]
    solve(state, vector)


@inner_kernel
def respond(ground: GroundStructure, state: LayoutState, case: int) -> None:
    """The movement and the forces in one case."""
    movement = state.movement[case]
    for j in range(len(state.number)):
        movement[state.number[j]] = ground.loads[case, j]
    for i in state.members[: state.counts[MEMBERS] if len(ground.end_loads) else 0]:
        for d in range(ground.width[i]):
            load = ground.end_loads[i, case, 0, d] + state.area[i] * ground.end_loads[i, case, 1, d]
            movement[state.number[ground.freedoms[i, d]]] += load
    solve(state, movement)
    recover(ground, state, case, case)


@inner_kernel
def recover(ground: GroundStructure, state: LayoutState, case: int, place: int) -> None:
    """The forces that go with the movement at `place`, which is the case's own or the spare one."""
    for i in state.members[: state.counts[MEMBERS]]:
        for mode in range(ground.modes[i]):
            force = state.stiffness[i, mode] * strain(ground, state, i, mode, state.movement[place])
            if len(ground.clamping):
                force += ground.clamping[i, case, 0, mode] + state.area[i] * ground.clamping[i, case, 1, mode]
            state.force[place, i, mode] = force
    state.counts[WORK] += 2 * OVERHEAD * state.counts[ROWS]
