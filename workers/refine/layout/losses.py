"""Redundancy and the loss of each member of a layout, by an update of the rank of its deformation modes."""

import numpy as np

from workers.inner_kernels import inner_kernel
from workers.refine.layout.readings import raise_demands, read_gauges
from workers.refine.layout.records import FREEDOMS, MEMBERS, Aims, GroundStructure, LayoutState
from workers.refine.layout.stiffness import influence, recover, strain

#: A member is critical if its block of the redundancy matrix has a pivot below this.
_CRITICAL = 1e-7
#: What each critical member too many costs, in the logarithm of the price: more than a spare one would.
_COST_OF_CRITICAL = 0.5
#: Sizing can mend a share of redundancy, or a movement after a loss. The first costs this much for all of its
#: bound, and the second this much for each logarithm of its excess, which is a little less than scaling up.
_COST_OF_SHARE, _COST_OF_MOVEMENT = 0.3, 0.8


@inner_kernel
def examine_losses(ground: GroundStructure, aims: Aims, state: LayoutState) -> float:
    """Take the forces after each loss into the demands. Gives the penalty for all else that is amiss."""
    critical, shortfall, movement = 0, 0.0, 1.0
    for i in state.members[: state.counts[MEMBERS]]:
        if not (aims.is_lost[i] or aims.is_guarded[i] or aims.least_share[i] > 0):
            continue
        share = _redundancy_block(ground, state, i)
        if share < aims.least_share[i]:
            shortfall += 1 - share / aims.least_share[i]
        if not _factorise_block(state, ground.modes[i]):
            critical += aims.is_guarded[i]
        elif aims.is_lost[i]:
            for case in range(len(ground.loads)):
                _lose(ground, state, i, case)
                raise_demands(ground, aims, state, case, i)
                movement = max(movement, read_gauges(aims, state, case, i))
    too_many = max(critical - aims.most_critical, 0.0)
    return float(
        _COST_OF_CRITICAL * too_many + _COST_OF_SHARE * shortfall + _COST_OF_MOVEMENT * np.log(movement)
    )


@inner_kernel
def _redundancy_block(ground: GroundStructure, state: LayoutState, i: int) -> float:
    """Form I − √c a K⁻¹ aᵀ √c, and give the member's share of redundancy."""
    trace = 0.0
    for mode in range(ground.modes[i]):
        influence(ground, state, i, mode)
        for other in range(mode + 1):
            weight = np.sqrt(state.stiffness[i, mode] * state.stiffness[i, other])
            flexibility = strain(ground, state, i, other, state.vectors[mode])
            state.block[mode, other] = (mode == other) - weight * flexibility
        trace += state.block[mode, mode]
    return max(trace, 0.0) / max(int(ground.modes[i]), 1)


@inner_kernel
def _factorise_block(state: LayoutState, modes: int) -> bool:
    """Cholesky's factor, in place, unless the block is singular."""
    block = state.block
    for i in range(modes):
        for j in range(i + 1):
            entry = block[i, j]
            for k in range(j):
                entry -= block[i, k] * block[j, k]
            if i == j and entry < _CRITICAL:
                return False
            block[i, j] = np.sqrt(entry) if i == j else entry / block[j, j]
    return True


@inner_kernel
def _lose(ground: GroundStructure, state: LayoutState, i: int, case: int) -> None:
    """Fill the spare movement and forces. The member's own loads are left in place."""
    block, released, modes = state.block, state.block[-1], ground.modes[i]
    for mode in range(modes):
        released[mode] = state.force[case, i, mode] / np.sqrt(state.stiffness[i, mode])
        for other in range(mode):
            released[mode] -= block[mode, other] * released[other]
        released[mode] /= block[mode, mode]
    movement = state.movement[-1]
    for j in range(state.counts[FREEDOMS]):
        movement[j] = state.movement[case, j]
    for mode in range(modes - 1, -1, -1):
        for other in range(mode + 1, modes):
            released[mode] -= block[other, mode] * released[other]
        released[mode] /= block[mode, mode]
        force = released[mode] * np.sqrt(state.stiffness[i, mode])
        for j in range(state.counts[FREEDOMS]):
            movement[j] += force * state.vectors[mode, j]
    recover(ground, state, case, len(ground.loads))
