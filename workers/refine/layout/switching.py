"""Switching members and supports on and off, and making a structure of what results."""

import numpy as np

from workers.arrays import Ints
from workers.inner_kernels import inner_kernel
from workers.mechanics.clashes import clash
from workers.refine.layout.records import (
    GROUPS,
    MEMBERS,
    WORK,
    Aims,
    GroundStructure,
    LayoutState,
    Switches,
)
from workers.refine.layout.stiffness import OVERHEAD, factorise, strain

#: A brace must be strained by this share of the mechanism's largest movement.
_STRAINED = 1e-5
#: A brace to a node that has nothing yet brings new mechanisms, so it counts this much less.
_TO_A_NEW_NODE = 1e-6
#: The merits of braces are scattered by up to this factor, so that the same one is not always taken.
_SCATTER = 10.0


@inner_kernel
def choose(
    ground: GroundStructure, switches: Switches, state: LayoutState, variable: int, option: int
) -> None:
    first = switches.first_option[variable]
    _veto(ground, switches, state, first + option, 1)
    _veto(ground, switches, state, first + state.choice[variable], -1)
    state.choice[variable] = option
    if switches.support_starts[first] < switches.support_starts[switches.first_option[variable + 1]]:
        _support(switches, state)


@inner_kernel
def turn(ground: GroundStructure, switches: Switches, state: LayoutState, part: int, on: int) -> None:
    """Give the layout a part, or take it away, with all that its variable ties to it."""
    if switches.variable[part] >= 0:
        choose(ground, switches, state, switches.variable[part], switches.option[part, on])


@inner_kernel
def _veto(ground: GroundStructure, switches: Switches, state: LayoutState, option: int, step: int) -> None:
    for i in switches.removed[switches.removed_starts[option] : switches.removed_starts[option + 1]]:
        state.vetoes[i] += step
        if state.vetoes[i] == (step > 0):
            state.degree[ground.ends[i, 0]] -= step
            state.degree[ground.ends[i, 1]] -= step


@inner_kernel
def _support(switches: Switches, state: LayoutState) -> None:
    supports = state.supports
    for at in range(len(supports)):
        supports[at] = switches.softest[at]
    for variable in switches.of_supports:
        option = switches.first_option[variable] + state.choice[variable]
        for entry in range(switches.support_starts[option], switches.support_starts[option + 1]):
            at = switches.support_at[entry]
            supports[at] = max(supports[at], switches.support_stiffness[entry])
    state.is_supported[:] = False
    for at in range(len(supports)):
        state.is_supported[at // 6] |= supports[at] > 0


@inner_kernel
def rebuild(ground: GroundStructure, switches: Switches, state: LayoutState) -> None:
    """Work out a layout's members and supports from its choices."""
    state.vetoes[:] = 0
    for node in range(len(state.degree)):
        state.degree[node] = ground.incident_starts[node + 1] - ground.incident_starts[node]
    for variable in range(len(state.choice)):
        _veto(ground, switches, state, switches.first_option[variable] + state.choice[variable], 1)
    _support(switches, state)


@inner_kernel
def copy_layout(source: LayoutState, target: LayoutState) -> None:
    for variable in range(len(source.choice)):
        target.choice[variable] = source.choice[variable]
    for i in range(len(source.vetoes)):
        target.vetoes[i] = source.vetoes[i]
    for group in range(len(source.size)):
        target.size[group] = source.size[group]
    for at in range(len(source.supports)):
        target.supports[at] = source.supports[at]
    for node in range(len(source.degree)):
        target.degree[node] = source.degree[node]
        target.is_supported[node] = source.is_supported[node]
    target.counts[WORK] += 2 * len(source.vetoes) + len(source.supports)


@inner_kernel
def list_members(ground: GroundStructure, state: LayoutState) -> None:
    count = groups = 0
    for i in range(len(state.vetoes)):
        if state.vetoes[i] == 0:
            state.members[count] = i
            state.group_work[ground.group[i]] = -1.0
            count += 1
    for i in state.members[:count]:
        if state.group_work[ground.group[i]] < 0:
            state.group_work[ground.group[i]] = 0.0
            state.groups[groups] = i
            groups += 1
    state.counts[MEMBERS], state.counts[GROUPS] = count, groups
    state.counts[WORK] += len(state.vetoes) + OVERHEAD * count


@inner_kernel
def is_in_use(state: LayoutState, node: int) -> bool:
    return bool(state.degree[node] > 0 or state.is_supported[node])


@inner_kernel
def prune(ground: GroundStructure, switches: Switches, state: LayoutState, spared: int) -> None:
    """Take out the members at unloaded nodes that have too few to pass a force on, but for one node."""
    again = True
    while again:
        again = False
        for node in range(len(state.degree)):
            degree = state.degree[node]
            if not 0 < degree <= ground.translations or node == spared:
                continue
            if ground.is_loaded[node] or state.is_supported[node]:
                continue
            incident = ground.incident[ground.incident_starts[node] : ground.incident_starts[node + 1]]
            is_idle = True
            for i in incident:
                if state.vetoes[i] == 0:
                    is_idle &= switches.variable[i] >= 0 and (degree == 1 or not ground.is_beam[i])
            for i in incident:
                if is_idle and state.vetoes[i] == 0:
                    turn(ground, switches, state, i, 0)
            again |= state.degree[node] < degree


@inner_kernel
def clashing(ground: GroundStructure, aims: Aims, state: LayoutState, i: int) -> int:
    """A listed member, still present, that may not stand beside this one; or -1."""
    for j in state.members[: state.counts[MEMBERS]]:
        rule = max(aims.clash_rule[i], aims.clash_rule[j])
        if rule and j != i and state.vetoes[j] == 0:
            state.counts[WORK] += OVERHEAD
            if clash(ground.points, ground.ends[i], ground.ends[j], rule):
                return int(j)
    return -1


@inner_kernel
def _clear_clashes(
    ground: GroundStructure, switches: Switches, aims: Aims, state: LayoutState, before: Ints
) -> bool:
    """Let the members that had vetoes `before` push others out, or among themselves the smaller one."""
    changed = False
    for i in state.members[: state.counts[MEMBERS]]:
        while before[i] > 0 and state.vetoes[i] == 0:
            j = clashing(ground, aims, state, i)
            if j < 0:
                break
            is_larger = before[j] > 0 and state.size[ground.group[j]] > state.size[ground.group[i]]
            leaving = i if switches.variable[j] < 0 or (is_larger and switches.variable[i] >= 0) else j
            turn(ground, switches, state, leaving, 0)
            if state.vetoes[leaving] == 0:
                break
            changed = True
    return changed


@inner_kernel
def settle(
    ground: GroundStructure, switches: Switches, aims: Aims, state: LayoutState, before: Ints, braces: int
) -> bool:
    """Clear a layout's clashes, add up to so many braces, and factorise it. Gives whether it stands."""
    for left in range(braces, -1, -1):
        list_members(ground, state)
        if _clear_clashes(ground, switches, aims, state, before):
            list_members(ground, state)
        singular = factorise(ground, state)
        if singular < 0:
            return bool(state.counts[MEMBERS] > 0)
        brace = _best_brace(ground, switches, aims, state, singular) if left else -1
        if brace < 0:
            break
        turn(ground, switches, state, brace, 1)
    return False


@inner_kernel
def _best_brace(ground: GroundStructure, switches: Switches, aims: Aims, state: LayoutState, row: int) -> int:
    """The absent member that the mechanism at a singular row strains the most for its price, or -1."""
    mechanism, largest = state.vectors[0], 1.0
    for column in range(row):
        largest = max(largest, abs(mechanism[column]))
    best, most = -1, 0.0
    for i in range(len(state.vetoes)):
        if state.vetoes[i] != 1 or switches.variable[i] < 0:
            continue
        strained = 0.0
        for mode in range(ground.modes[i]):
            strained = max(strained, abs(strain(ground, state, i, mode, mechanism)))
        if strained > _STRAINED * largest:
            worth = strained / max(aims.price[i, 0], 1e-300) * _SCATTER ** np.random.random()
            if not (is_in_use(state, ground.ends[i, 0]) and is_in_use(state, ground.ends[i, 1])):
                worth *= _TO_A_NEW_NODE
            if worth > most and clashing(ground, aims, state, i) < 0:
                best, most = i, worth
    state.counts[WORK] += OVERHEAD * len(state.vetoes)
    return best
