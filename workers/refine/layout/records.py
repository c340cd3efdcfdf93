"""The tables that the compiled loops of the layout search work on.

There are m members with up to S deformation modes on up to D freedoms, N nodes, n freedoms, C cases, and G
groups of members that share a size. A *size* is a place on a ladder of W rungs, and may lie between two.
A *part* is a member, or m plus the number of a node, which stands for its support.
"""

from typing import NamedTuple

import numpy as np

from workers.arrays import Flags, Floats, Ints

#: The forces that a check limits, as columns of a demand and of a table of uses.
TENSION, COMPRESSION, MOMENT_Y, MOMENT_Z = range(4)
#: The places along a beam at which its moments are read.
STATIONS = (0.0, 0.5, 1.0)
#: The entries of `LayoutState.counts`. The work is in multiplications, roughly, and stands in for a clock.
MEMBERS, FREEDOMS, ROWS, GROUPS, WORK = range(5)


class GroundStructure(NamedTuple):
    """Every member that a design can have, with its loads. Freedoms are in an order of small bandwidth."""

    points: Floats  #: (N, 3)
    ends: Ints  #: (m, 2)
    incident_starts: Ints  #: (N + 1,) into `incident`
    incident: Ints  #: (2m,) the members at each node, shortest first
    translations: int  #: at each node, so the number of bars that hold one
    length: Floats  #: (m,)
    is_beam: Flags  #: (m,)
    width: Ints  #: (m,) how many of its `freedoms` a member has
    freedoms: Ints  #: (m, D)
    modes: Ints  #: (m,) how many of its `rows` it has
    rows: Floats  #: (m, S, D) of A
    shares: Floats  #: (m, S, stations, 3) the axial force and the two moments, per force of each mode
    coordinate: Ints  #: (n,) each freedom's place in (N, 6)
    is_engaged: Flags  #: (n,) it is loaded, so it is never idle
    is_loaded: Flags  #: (N,) the node, or a member at it
    loads: Floats  #: (C, n) on nodes
    #: What each member's loads, and then its weight per area, put on its freedoms with its ends held, as
    #: (m, C, 2, D). Without such loads this and the next two are empty.
    end_loads: Floats
    clamping: Floats  #: (m, C, 2, S) the modes' forces then
    sagging: Floats  #: (m, C, 2, stations, 3) and what the basic system adds to the `shares`
    group: Ints  #: (m,)
    is_alone: Flags  #: (m,) in its group
    rungs: Ints  #: (G,)
    is_continuous: Flags  #: (G,)
    area: Floats  #: (m, W + 1); the last rung is repeated
    stiffness: Floats  #: (m, S, W + 1)


class Switches(NamedTuple):
    """The V variables of members and supports. Their O options are numbered through."""

    first_option: Ints  #: (V + 1,)
    removed_starts: Ints  #: (O + 1,) into `removed`
    removed: Ints  #: the members that each option takes out
    support_starts: Ints  #: (O + 1,) into the next two
    support_at: Ints  #: the places in (N, 6) that each option supports
    support_stiffness: Floats
    softest: Floats  #: (6N,) the supports that every design has
    of_supports: Ints  #: the variables of supports
    sites: Ints  #: the nodes whose support can come and go
    variable: Ints  #: (parts,) the one that switches each part, or -1
    option: Ints  #: (parts, 2) its option without the part, and with it


class Aims(NamedTuple):
    """The price to be minimised, K member checks, J gauges of movement, and the rules for a layout."""

    price: Floats  #: (m, W + 1)
    fixed_price: float
    use: Floats  #: (m, W, K, 4) the share of a check's bound that a unit of each force takes
    check_cases: Flags  #: (2, K, C) where each check applies: intact, and after a loss
    least_force: float  #: every member is checked for this tension, so that a slenderness limit applies
    gauge_starts: Ints  #: (J + 1,) into the readings, of which a gauge is the length; its bound is 1
    reading_starts: Ints  #: the readings, as a sparse matrix on the freedoms
    reading_freedoms: Ints
    reading_values: Floats
    gauge_cases: Flags  #: (2, J, C)
    is_lost: Flags  #: (m,) its loss is a state to be checked
    is_guarded: Flags  #: (m,) it counts if it is critical
    most_critical: float
    least_share: Floats  #: (m,) of redundancy
    counted: Flags  #: (limits, parts)
    count_bounds: Floats  #: (limits, 2)
    clash_rule: Ints  #: (m,) as in `workers.mechanics.clashes`


class LayoutState(NamedTuple):
    """One layout with its sizes, and room for its analysis. Its own freedoms are numbered apart."""

    choice: Ints  #: (V,)
    vetoes: Ints  #: (m,) how many variables take each member out
    size: Floats  #: (G,)
    supports: Floats  #: (6N,)
    is_supported: Flags  #: (N,)
    degree: Ints  #: (N,) the members present at each node
    counts: Ints
    members: Ints  #: those present
    groups: Ints  #: one present member of each group that has any
    number: Ints  #: (n,) each freedom's equation; n if it is idle or held
    first: Ints  #: (n,) the first column of each row of the skyline
    start: Ints  #: (n,) where its column 0 would be in `factor`
    factor: Floats  #: Cholesky's, with the inverse of its diagonal
    area: Floats  #: (m,)
    stiffness: Floats  #: (m, S)
    movement: Floats  #: (C + 1, n + 1) by equation; the last case is spare, and the last equation reads 0
    force: Floats  #: (C + 1, m, S)
    vectors: Floats  #: (S, n + 1)
    block: Floats  #: (S + 1, S)
    demand: Floats  #: (m, K, 4)
    gauged: Floats  #: (C, J)
    need: Floats  #: (G,) the next sizes
    unrounded: Floats  #: (G,) and what they would be if lists had sizes between their options
    group_work: Floats  #: (G,) the virtual work of the gauges
    group_price: Floats  #: (G,)

    @classmethod
    def empty(cls, ground: GroundStructure, switches: Switches, aims: Aims) -> "LayoutState":
        members, modes, _ = ground.rows.shape
        cases, freedoms = ground.loads.shape
        nodes, groups = len(ground.points), len(ground.rungs)
        first = np.arange(freedoms + 1)
        np.minimum.at(first, ground.freedoms, ground.freedoms.min(axis=1, keepdims=True))
        return cls(
            choice=np.zeros(len(switches.first_option) - 1, np.int64),
            vetoes=np.zeros(members, np.int64),
            size=np.zeros(groups),
            supports=np.zeros(6 * nodes),
            is_supported=np.zeros(nodes, bool),
            degree=np.zeros(nodes, np.int64),
            counts=np.zeros(WORK + 1, np.int64),
            members=np.zeros(members, np.int64),
            groups=np.zeros(groups, np.int64),
            number=np.zeros(freedoms, np.int64),
            first=np.zeros(freedoms, np.int64),
            start=np.zeros(freedoms, np.int64),
            factor=np.zeros(int((np.arange(freedoms + 1) - first + 1).sum())),
            area=np.zeros(members),
            stiffness=np.zeros((members, modes)),
            movement=np.zeros((cases + 1, freedoms + 1)),
            force=np.zeros((cases + 1, members, modes)),
            vectors=np.zeros((modes, freedoms + 1)),
            block=np.zeros((modes + 1, modes)),
            demand=np.zeros((members, *aims.use.shape[2:])),
            gauged=np.zeros((cases, len(aims.gauge_starts) - 1)),
            need=np.zeros(groups),
            unrounded=np.zeros(groups),
            group_work=np.zeros(groups),
            group_price=np.zeros(groups),
        )
