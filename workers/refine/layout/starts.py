"""Layouts to start from: optima of the plastic programme, with prices that differ from draw to draw."""

from collections import deque
from itertools import islice

import numpy as np
import scipy.sparse as sp

from workers.arrays import Flags, Floats, Ints
from workers.refine.draws import log_uniform, some
from workers.refine.layout.annealing import SizedLayout
from workers.refine.layout.plastic import PlasticProgramme
from workers.refine.layout.records import Aims, GroundStructure, Switches

#: A member's price per force is that of the size which carries a share of all the load, drawn between these.
#: So it includes what buckling, the least size and a fixed price cost at such a force.
_TYPICAL_FORCE = 0.03, 1.0
#: The prices scatter by a logarithm that is drawn between these.
_SCATTER = 0.01, 0.2
#: A beam carries a moment as if by two forces that are this share of its length apart.
_DEPTH = 1 / 20
#: The programme has at most so many cases, rounds of member adding, and entries in A for all its cases. Those
#: limits keep a solve far from its time limit, which alone could make a run differ from its repeat.
_CASES, _ROUNDS, _ENTRIES, _SECONDS = 3, 6, 20_000, 20.0
#: A member is in the layout if it has this share of the largest one's price.
_IN_USE = 5e-3
#: A layout that must be redundant gets a second load path too, for which the first one's members cost more.
_SECOND_PATH = 3.0


def plastic_start(
    ground: GroundStructure,
    switches: Switches,
    aims: Aims,
    load: float,
    base: SizedLayout,
    random: np.random.Generator,
) -> SizedLayout:
    """`base` with other members. As a rule they are a mechanism, until they are braced."""
    count = len(ground.ends)
    member, mode = np.nonzero(np.arange(ground.rows.shape[1]) < ground.modes[:, None])
    entries = (
        ground.rows[member, mode].ravel(),
        (
            np.repeat(np.arange(len(member)), ground.freedoms.shape[1]),
            ground.freedoms[member].ravel(),
        ),
    )
    free = np.flatnonzero(_supports(switches, base.choice)[ground.coordinate] == 0)
    rows = sp.csr_array(entries, shape=(len(member), len(ground.coordinate) + 1))[:, free]
    rows.eliminate_zeros()
    loads = np.pad(ground.loads, ((0, 0), (0, 1)))
    if len(ground.end_loads):
        np.add.at(loads.T, ground.freedoms, ground.end_loads[:, :, 0].swapaxes(1, 2))
        if not loads.any():
            np.add.at(loads.T, ground.freedoms, ground.end_loads[:, :, 1].swapaxes(1, 2))
    per_case = len(free) * ground.freedoms.shape[1] * ground.rows.shape[1] * _ROUNDS
    loads = loads[some(np.arange(len(loads)), int(np.clip(_ENTRIES // max(per_case, 1), 1, _CASES)), random)]
    if not loads[:, free].any():
        return base

    prices = _prices_per_force(ground, aims, load * log_uniform(_TYPICAL_FORCE, random))
    prices *= np.exp(log_uniform(_SCATTER, random) * random.normal(size=count))
    is_axial = ground.shares[member, mode, 0, 0] != 0
    per_force = np.where(
        is_axial, prices[:, member], prices.min(axis=0)[member] / (_DEPTH * ground.length[member])
    )
    amounts = np.zeros(count)
    for _ in range(1 + bool(aims.is_guarded.any() or aims.least_share.any())):
        dearer = np.where(amounts > _IN_USE * amounts.max(), _SECOND_PATH, 1.0)
        programme = PlasticProgramme(
            rows=rows,
            member=member,
            loads=loads[:, free],
            per_force=np.repeat(per_force[:, None], len(loads), axis=1),
            price=dearer,
            least=np.zeros(count),
            most=np.full(count, np.inf),
        )
        for design in deque(islice(programme.rounds(_SECONDS), _ROUNDS), maxlen=1):
            amounts = np.maximum(amounts, design.amounts)
    if not amounts.any():
        return base
    wanted: Flags = amounts > _IN_USE * amounts.max()
    if len(ground.end_loads):
        wanted |= ground.end_loads[:, :, 0].any(axis=(1, 2))
    size = np.zeros(len(base.size))
    np.maximum.at(size, ground.group, (aims.price < amounts[:, None]).sum(axis=1))
    return SizedLayout(
        _choice_with(switches, base.choice, wanted, amounts), np.minimum(size, ground.rungs - 1)
    )


def _supports(switches: Switches, choice: Ints) -> Floats:
    supports = switches.softest.copy()
    for option in (switches.first_option[:-1] + choice)[switches.of_supports].tolist():
        own = slice(*switches.support_starts[option : option + 2])
        np.maximum.at(supports, switches.support_at[own], switches.support_stiffness[own])
    return supports


def _prices_per_force(ground: GroundStructure, aims: Aims, force: float) -> Floats:
    """The least price (2, m) per tension and per compression, among the sizes that carry at most `force`."""
    use = np.maximum(aims.use[..., :2].max(axis=2, initial=0), 1 / force)
    prices = (aims.price[:, :-1, None] * use).min(axis=1).T
    return np.asarray(np.minimum(prices, np.median(prices) / _IN_USE**2))


def _choice_with(switches: Switches, choice: Ints, wanted: Flags, amounts: Floats) -> Ints:
    """For each variable of members, the option that keeps the most of what is wanted, and little else."""
    harm = np.where(wanted, len(wanted) * (1 + amounts / (amounts.max() or 1.0)), -1.0)
    option = np.repeat(np.arange(switches.first_option[-1]), np.diff(switches.removed_starts))
    costs = np.bincount(option, harm[switches.removed], switches.first_option[-1])
    variable = np.repeat(np.arange(len(choice)), np.diff(switches.first_option))
    cheapest = np.lexsort((costs, variable))[switches.first_option[:-1]] - switches.first_option[:-1]
    cheapest[switches.of_supports] = choice[switches.of_supports]
    return np.asarray(cheapest)


def with_every_support(switches: Switches, layout: SizedLayout) -> SizedLayout:
    """A layout with the firmest support at every site, as far as its variables allow."""
    choice, parts = layout.choice.copy(), len(switches.variable) - len(switches.softest) // 6 + switches.sites
    choice[switches.variable[parts]] = switches.option[parts, 1]
    return SizedLayout(choice, layout.size)
