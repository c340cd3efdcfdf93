"""The changes that the annealer tries. Each is made to `trial`, which begins as a copy of `current`."""

import numpy as np

from workers.arrays import Floats
from workers.inner_kernels import inner_kernel
from workers.refine.layout.readings import clear_demands, raise_demands
from workers.refine.layout.records import (
    GROUPS,
    MEMBERS,
    ROWS,
    WORK,
    Aims,
    GroundStructure,
    LayoutState,
    Switches,
)
from workers.refine.layout.sizing import needed_price, strengthen
from workers.refine.layout.stiffness import OVERHEAD, influence, respond, strain
from workers.refine.layout.switching import choose, clashing, is_in_use, list_members, prune, settle, turn

#: The kinds of move, in the order of their weights.
EXCHANGE, ADD, GROW, SPLIT, RELOCATE, REMOVE, MOVE_SUPPORT, REDRAW, RESIZE = range(9)
#: So many draws are made to find a member that suits.
_DRAWS = 12
#: A member takes part in a state of self-stress if it has this share of the entering member's force.
_TAKES_PART = 1e-3
#: The ratio test counts every force as larger by this share of their mean, or idle braces would always leave.
#: It scatters the ratios by up to this factor.
_FLOOR, _SCATTER = 0.2, 30.0
#: How often a new node is followed by another, and how often a move takes no member out for it.
_ANOTHER_NODE, _NO_LEAVING = 0.3, 0.2
#: A support moves to the nearest of up to so many sites.
_SITES_DRAWN = 8
#: The higher this power, the fewer changes of a size are by more than one step.
_SHORT_STEPS = 5
#: The most braces that a move may need.
_BRACES = 3


@inner_kernel
def move(
    ground: GroundStructure,
    switches: Switches,
    aims: Aims,
    current: LayoutState,
    trial: LayoutState,
    kind: int,
    threshold: float,
) -> bool:
    """Make a move. Gives whether it leads to another layout that stands, and may come below `threshold`."""
    member = current.members[_below(current.counts[MEMBERS])]
    side = _below(2)
    node, spared = ground.ends[member, side], -1
    if kind == RESIZE:
        _resize(ground, current, trial)
        return settle(ground, switches, aims, trial, current.vetoes, 0)
    if kind <= ADD:
        entering = _entering(ground, switches, current, node)
        if entering < 0:
            return False
        _add(ground, switches, trial, entering, member)
        if kind == EXCHANGE and not _exchange(ground, switches, aims, current, trial, entering, threshold):
            return False
    elif kind == GROW:
        if not _grow(ground, switches, aims, current, trial, node, member):
            return False
    elif kind == SPLIT:
        spared = _split(ground, switches, trial, member, side)
    elif kind == RELOCATE:
        if not ground.is_loaded[node]:
            _relocate(ground, switches, trial, node, _far_end(ground, _near(ground, node), node))
    elif kind == REMOVE:
        turn(ground, switches, trial, member, 0)
    elif kind == MOVE_SUPPORT:
        _move_support(ground, switches, trial)
    else:
        variable = _below(len(trial.choice))
        options = switches.first_option[variable + 1] - switches.first_option[variable]
        choose(
            ground, switches, trial, variable, (trial.choice[variable] + 1 + _below(options - 1)) % options
        )
    prune(ground, switches, trial, spared)
    for variable in range(len(trial.choice)):
        if trial.choice[variable] != current.choice[variable]:
            return settle(ground, switches, aims, trial, current.vetoes, _BRACES)
    return False


@inner_kernel
def _below(count: int) -> int:
    return int(np.random.random() * count)


@inner_kernel
def _far_end(ground: GroundStructure, member: int, node: int) -> int:
    return int(ground.ends[member, 0] + ground.ends[member, 1] - node)


@inner_kernel
def _near(ground: GroundStructure, node: int) -> int:
    """One of the members that a node can have. The short ones are likelier."""
    first, last = ground.incident_starts[node], ground.incident_starts[node + 1]
    return int(ground.incident[first + int(np.random.random() ** 1.5 * (last - first))])


@inner_kernel
def _between(ground: GroundStructure, one: int, other: int) -> int:
    for i in ground.incident[ground.incident_starts[one] : ground.incident_starts[one + 1]]:
        if _far_end(ground, i, one) == other:
            return int(i)
    return -1


@inner_kernel
def _absent(ground: GroundStructure, switches: Switches, state: LayoutState, node: int, in_use: bool) -> int:
    """A member that could join a node to one that is, or is not, in use; or -1."""
    for _ in range(_DRAWS):
        i = _near(ground, node)
        if (
            state.vetoes[i]
            and switches.variable[i] >= 0
            and is_in_use(state, _far_end(ground, i, node)) == in_use
        ):
            return i
    return -1


@inner_kernel
def _add(ground: GroundStructure, switches: Switches, state: LayoutState, member: int, like: int) -> None:
    """Turn a member on. Unless its group has a size in use, it begins at up to the size of another."""
    group = ground.group[member]
    if state.vetoes[member] and ground.is_alone[member]:
        state.size[group] = min(
            np.ceil(state.size[ground.group[like]] * np.random.random()), ground.rungs[group] - 1
        )
    turn(ground, switches, state, member, 1)


@inner_kernel
def _entering(ground: GroundStructure, switches: Switches, current: LayoutState, node: int) -> int:
    """Of two absent members at a node, the one that the layout's movement would strain more."""
    best, most = -1, -1.0
    for _ in range(2):
        i = _absent(ground, switches, current, node, True)
        if i >= 0:
            movement = current.movement[_below(len(ground.loads))]
            strained = abs(strain(ground, current, i, 0, movement)) / ground.length[i]
            if strained > most:
                best, most = i, strained
    return best


@inner_kernel
def _leaving(ground: GroundStructure, switches: Switches, state: LayoutState, entering: int) -> int:
    """The ratio test of the simplex method, with scatter: a member that the entering one soon unloads.

    It leaves the forces that a unit force in the entering member takes off the others as the spare case.
    """
    influence(ground, state, entering, 0)
    members, relief = state.members[: state.counts[MEMBERS]], state.force[-1]
    case = _below(len(ground.loads))
    mean = largest = 0.0
    for i in members:
        relief[i, 0] = state.stiffness[i, 0] * strain(ground, state, i, 0, state.vectors[0])
        mean += abs(state.force[case, i, 0]) / len(members)
        largest = max(largest, abs(relief[i, 0]))
    best, least = -1, np.inf
    for i in members:
        if i != entering and switches.variable[i] >= 0 and abs(relief[i, 0]) > _TAKES_PART * largest:
            ratio = (abs(state.force[case, i, 0]) + _FLOOR * mean) / abs(relief[i, 0])
            ratio *= _SCATTER ** np.random.random() if ratio < least else 1.0
            if ratio < least:
                best, least = i, ratio
    state.counts[WORK] += 3 * OVERHEAD * len(members)
    return best


@inner_kernel
def _exchange(
    ground: GroundStructure,
    switches: Switches,
    aims: Aims,
    current: LayoutState,
    trial: LayoutState,
    entering: int,
    threshold: float,
) -> bool:
    """Take a member out for one that has entered. Gives whether the result is worth a factorisation.

    In a truss the forces change by a multiple of one state of self-stress. That rank-one update is exact if
    the truss is determinate, and the price of carrying those forces sorts most exchanges out.
    """
    if clashing(ground, aims, current, entering) >= 0:
        return True  # It will push a member out.
    leaving = _leaving(ground, switches, current, entering)
    if leaving < 0:
        return False
    turn(ground, switches, trial, leaving, 0)
    prune(ground, switches, trial, -1)
    list_members(ground, trial)
    if current.counts[ROWS] > current.counts[MEMBERS]:  # It has beams or springs.
        return True
    relief = current.force[-1]
    clear_demands(aims, trial)
    for case in range(len(ground.loads)):
        force = current.force[case, leaving, 0] / relief[leaving, 0]
        for i in trial.members[: trial.counts[MEMBERS]]:
            if ground.is_beam[i] or (current.vetoes[i] and i != entering):
                return True
            trial.force[case, i, 0] = (
                force if i == entering else current.force[case, i, 0] - force * relief[i, 0]
            )
        raise_demands(ground, aims, trial, case, -1)
    strengthen(ground, aims, trial)
    return bool(np.log(needed_price(ground, aims, trial)[1]) <= threshold)


@inner_kernel
def _grow(
    ground: GroundStructure,
    switches: Switches,
    aims: Aims,
    current: LayoutState,
    trial: LayoutState,
    node: int,
    like: int,
) -> bool:
    """Hang new nodes on the layout, tie the last with one member more, and mostly take another out."""
    last, more = -1, True
    while more:
        last = _absent(ground, switches, trial, node, False)
        if last < 0:
            return False
        _add(ground, switches, trial, last, like)
        node = _far_end(ground, last, node)
        more = np.random.random() < _ANOTHER_NODE
        holding = 1 if ground.is_beam[last] else ground.translations
        spare = aims.is_guarded[last] or aims.least_share[last] > 0
        for _ in range(holding - more + (spare and np.random.random() < 0.5)):
            last = _absent(ground, switches, trial, node, True)
            if last < 0:
                return False
            _add(ground, switches, trial, last, like)
    if np.random.random() < _NO_LEAVING:
        return True
    if not settle(ground, switches, aims, trial, current.vetoes, 0):
        return False
    for case in range(len(ground.loads)):
        respond(ground, trial, case)
    leaving = _leaving(ground, switches, trial, last)
    if leaving >= 0:
        turn(ground, switches, trial, leaving, 0)
    return True


@inner_kernel
def _split(ground: GroundStructure, switches: Switches, trial: LayoutState, member: int, side: int) -> int:
    """Lead a member by way of a third node, and give that node, which may need a brace; or -1."""
    start, end = ground.ends[member, side], ground.ends[member, 1 - side]
    first = second = -1
    shortest = np.inf
    for _ in range(_DRAWS // 3):
        one = _near(ground, start)
        other = _between(ground, _far_end(ground, one, start), end) if one != member else -1
        if other >= 0 and ground.length[one] + ground.length[other] < shortest:
            first, second, shortest = one, other, ground.length[one] + ground.length[other]
    if first < 0:
        return -1
    _add(ground, switches, trial, first, member)
    _add(ground, switches, trial, second, member)
    turn(ground, switches, trial, member, 0)
    return _far_end(ground, first, start)


@inner_kernel
def _relocate(
    ground: GroundStructure, switches: Switches, trial: LayoutState, node: int, target: int
) -> None:
    """Join a node's members to another node in its place, as far as there are such members."""
    for i in ground.incident[ground.incident_starts[node] : ground.incident_starts[node + 1]]:
        if trial.vetoes[i] == 0:
            turn(ground, switches, trial, i, 0)
            moved = _between(ground, target, _far_end(ground, i, node))
            if moved >= 0 and trial.vetoes[moved]:
                if ground.is_alone[moved]:
                    group = ground.group[moved]
                    trial.size[group] = min(trial.size[ground.group[i]], ground.rungs[group] - 1)
                turn(ground, switches, trial, moved, 1)


@inner_kernel
def _move_support(ground: GroundStructure, switches: Switches, trial: LayoutState) -> None:
    """Move a support to a free site nearby. Its members go with it if the site has none."""
    source = target = -1
    seen = 0
    for site in switches.sites:
        seen += trial.is_supported[site]
        if trial.is_supported[site] and np.random.random() * seen < 1:
            source = site
    nearest = np.inf
    for _ in range(1 + _below(_SITES_DRAWN) if seen else 0):
        site = switches.sites[_below(len(switches.sites))]
        distance = _distance(ground.points[site], ground.points[source])
        if not trial.is_supported[site] and distance < nearest:
            target, nearest = site, distance
    if target >= 0:
        turn(ground, switches, trial, len(trial.vetoes) + source, 0)
        turn(ground, switches, trial, len(trial.vetoes) + target, 1)
        if trial.degree[target] == 0:
            _relocate(ground, switches, trial, source, target)


@inner_kernel
def _resize(ground: GroundStructure, current: LayoutState, trial: LayoutState) -> None:
    """Make one group larger or smaller, as a rule by a step, and up to two more the other way."""
    way = 2 * _below(2) - 1
    for draw in range(1 + _below(3)):
        group = ground.group[current.groups[_below(current.counts[GROUPS])]]
        steps = 1 + int(np.random.random() ** _SHORT_STEPS * ground.rungs[group] / 2) * (draw == 0)
        size = trial.size[group] + (-way if draw else way) * steps
        trial.size[group] = min(max(size, 0), ground.rungs[group] - 1)


@inner_kernel
def _distance(one: Floats, other: Floats) -> float:
    return float(np.sqrt((one[0] - other[0]) ** 2 + (one[1] - other[1]) ** 2 + (one[2] - other[2]) ** 2))
