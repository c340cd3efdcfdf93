"""Simulated annealing over layouts.

Kirkpatrick, Gelatt and Vecchi, "Optimization by simulated annealing" (1983). It runs in short slices, so
that it can be interrupted, and counts its work in place of reading a clock, so that it repeats for a seed.
"""

import math
from dataclasses import dataclass

import numpy as np

from workers.arrays import Floats, Ints
from workers.inner_kernels import inner_kernel, outer_kernel
from workers.refine.layout import moves
from workers.refine.layout.moves import move
from workers.refine.layout.records import MEMBERS, WORK, Aims, GroundStructure, LayoutState, Switches
from workers.refine.layout.reference import by_reference
from workers.refine.layout.sizing import merit, merit_as_sized
from workers.refine.layout.switching import copy_layout, rebuild, settle

#: The temperature falls in at least so many slices. None takes more work than this, about 50 ms.
_SLICES, _SLICE_WORK = 30, 50_000_000
#: The last temperature, as a share of the price for each optional member or support that a layout has.
_COLD = 0.004
#: Among layouts of one price, the smoothed price decides with this weight.
_TIE_BREAK = 1e-3
#: How often each kind of move is tried: where members vary, and where supports do.
_OF_MEMBERS = {
    moves.EXCHANGE: 0.4,
    moves.GROW: 0.17,
    moves.SPLIT: 0.1,
    moves.RELOCATE: 0.15,
    moves.ADD: 0.05,
    moves.REMOVE: 0.1,
    moves.REDRAW: 0.03,
}
_OF_SUPPORTS = {moves.MOVE_SUPPORT: 0.12, moves.REDRAW: 0.05}
#: Where sizes move too, they do so this many times as often as all else.
_RESIZES = 1.5


@dataclass(frozen=True, eq=False)
class SizedLayout:
    """An option for each variable of members and supports, and a size for each group."""

    choice: Ints
    size: Floats
    merit: float = math.inf


@dataclass(frozen=True)
class Cooling:
    """An annealing schedule, which ends after so many moves or so much work."""

    temperature: float  #: the first, in the unit of `_COLD`
    moves: float
    work: float
    #: Sizes change only by moves of their own, in place of being worked out for each layout.
    moves_sizes: bool = False


def anneal(
    ground: GroundStructure,
    switches: Switches,
    aims: Aims,
    start: SizedLayout,
    cooling: Cooling,
    random: np.random.Generator,
) -> SizedLayout | None:
    """The best layout on the way from `start`; None if that cannot be braced."""
    current, trial = (LayoutState.empty(ground, switches, aims) for _ in range(2))
    current.choice[:] = start.choice
    current.size[:] = start.size
    best_choice, best_size, best = start.choice.copy(), start.size.copy(), math.inf
    odds = _odds(switches, cooling)
    progress = made = 0.0
    while progress < 1:
        temperature = cooling.temperature * (min(_COLD / cooling.temperature, 1)) ** progress
        limits = math.ceil(cooling.moves / _SLICES), int(min(cooling.work / _SLICES, _SLICE_WORK))
        tables = ground, switches, aims, current, trial, odds, best_choice, best_size
        best, count = _slice(
            *tables, best, cooling.moves_sizes, temperature, *limits, int(random.integers(2**32))
        )
        if not count:
            break
        made += count
        progress = max(made / cooling.moves, (current.counts[WORK] + trial.counts[WORK]) / cooling.work)
    return SizedLayout(best_choice, best_size, best) if best < math.inf else None


def _odds(switches: Switches, cooling: Cooling) -> Floats:
    """The cumulative chances of the kinds of move."""
    weights = np.zeros(moves.RESIZE + 1)
    for kinds, applies in (_OF_MEMBERS, len(switches.removed)), (_OF_SUPPORTS, len(switches.of_supports)):
        weights[list(kinds)] += np.array(list(kinds.values())) * bool(applies)
    weights[moves.RESIZE] = cooling.moves_sizes * _RESIZES * weights.sum()
    return np.asarray(np.cumsum(weights) / weights.sum())


@inner_kernel
def _optional_parts(switches: Switches, state: LayoutState) -> int:
    count = 0
    for i in state.members[: state.counts[MEMBERS]]:
        count += switches.variable[i] >= 0
    for site in switches.sites:
        count += state.is_supported[site]
    return max(count, 1)


@inner_kernel
def _merit(
    ground: GroundStructure, aims: Aims, state: LayoutState, threshold: float, as_sized: bool
) -> tuple[float, float]:
    return merit_as_sized(ground, aims, state) if as_sized else merit(ground, aims, state, threshold)


@outer_kernel
def _slice(
    ground_: GroundStructure,
    switches_: Switches,
    aims_: Aims,
    home_: LayoutState,
    trial_: LayoutState,
    odds: Floats,
    best_choice: Ints,
    best_size: Floats,
    best: float,
    moves_sizes: bool,
    temperature: float,
    most_moves: int,
    most_work: int,
    seed: int,
) -> tuple[float, int]:
    """Anneal at one temperature, from and to the layout at home. Gives the best merit and the moves made."""
    np.random.seed(seed)
    ground, switches, aims = by_reference(ground_), by_reference(switches_), by_reference(aims_)
    current = home = by_reference(home_)
    trial = by_reference(trial_)
    rebuild(ground, switches, current)
    trial.vetoes[:] = 1  # so that every member counts as new
    if not settle(ground, switches, aims, current, trial.vetoes, 2 * len(current.number)):
        return best, 0
    now, exact = _merit(ground, aims, current, np.inf, moves_sizes)
    step = temperature / _optional_parts(switches, current)
    end = current.counts[WORK] + trial.counts[WORK] + most_work
    made = 0
    while now < np.inf:
        if exact + _TIE_BREAK * (now - exact) < best:
            best = exact + _TIE_BREAK * (now - exact)
            for variable in range(len(best_choice)):
                best_choice[variable] = current.choice[variable]
            for group in range(len(best_size)):
                best_size[group] = current.size[group]
        if made == most_moves or current.counts[WORK] + trial.counts[WORK] > end:
            break
        made += 1
        threshold = now - step * np.log(1 - np.random.random())
        draw, kind = np.random.random(), 0
        while kind < len(odds) - 1 and odds[kind] <= draw:
            kind += 1
        copy_layout(current, trial)
        if move(ground, switches, aims, current, trial, kind, threshold):
            following, its_exact = _merit(ground, aims, trial, threshold, moves_sizes)
            if following <= threshold:
                current, trial, now, exact = trial, current, following, its_exact
    copy_layout(current, home)
    return best, made
