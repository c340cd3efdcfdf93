"""The auto-select loop that engineers use to size a whole structure, as a peer.

1. Analyse the design.
2. With the forces frozen, check every option of every group against the limits on members.
3. Solve an adjoint load for each movement that is near its limit. By virtual work, that movement is then a
   sum over the groups of coefficients over A, J, Iy and Iz (Baker, "Sizing techniques for lateral systems
   in multi-story steel buildings").
4. Price the movements with Lagrange multipliers, and let each group take its cheapest option.
5. Close the move limits a little, and repeat.

It ignores how the forces move when the stiffness does. It uses none of Loadpath's solvers or metrics, but
for a design code's checks.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from benchmarks.movement_limits import ActiveSet, MovementLimit
from benchmarks.scripted_frame import RESISTING, ScriptedFrame, State
from benchmarks.separable import Separable
from workers.analysis import Analysis, Workbench
from workers.arrays import Flags, Floats, Ints
from workers.metrics.buckling import Buckling
from workers.metrics.utilisation import Utilisation
from workers.problem import Goal, Problem, Solvers
from workers.problem.variables import Candidates
from workers.structure import Property

#: The factor by which an area may change in the first step, and what is left of its logarithm after each.
#: Chosen on the two offices and the two square roofs. Slower closing gives a lighter large roof, but later.
FIRST_MOVE, CLOSING = 8.0, 0.8
#: Movements are sized to this much under their limit, so that the next analysis finds them within it.
MARGIN = 3e-4
#: The loop ends at a feasible design that is lighter than the best before it by less than this share.
SETTLED = 1e-3
MOST_ANALYSES = 60


@dataclass(frozen=True, eq=False)
class Selection:
    """The lightest feasible design found; the mass is infinite if there is none."""

    x: Floats
    mass: float
    analyses: int


def heaviest(problem: Problem) -> Floats:
    return np.array([len(variable.domain.labels) - 1.0 for variable in problem.variables])


def auto_select(problem: Problem, start: Floats) -> Selection:
    """The least mass under limits on stress, buckling, utilisation, displacement and drift."""
    frame, groups = ScriptedFrame(problem.structure), _Groups(problem)
    limits = problem.goals[1:]
    on_members = [goal for goal in limits if goal.metric in ("stress", "buckling") and goal.members is None]
    movements = [MovementLimit(frame, goal) for goal in limits if goal.metric in ("displacement", "drift")]
    codes = [goal for goal in limits if goal.metric == "utilisation"]
    if problem.goals[0].metric != "mass" or len(on_members) + len(movements) + len(codes) < len(limits):
        raise ValueError("the loop minimises mass within limits on members and on movement only")
    checks = [Utilisation(goal, Workbench(replace(problem, goals=(goal,)), Solvers())) for goal in codes]
    chosen, best, least, seen = start.astype(int), start, np.inf, set()
    for analyses in range(1, MOST_ANALYSES + 1):
        state = frame.analyse(groups.sections(chosen))
        admissible = groups.admissible(frame, state, on_members)
        for check in checks:
            admissible &= groups.passing(check, chosen)
        mass = float(groups.masses[groups.each, chosen].sum())
        priced = [each.nearly_active(state, mass) for each in movements]
        feasible = admissible[groups.each, chosen].all() and all(each.worst <= 1 for each in priced)
        settled = feasible and mass > (1 - SETTLED) * least
        if feasible and mass < least:
            best, least = chosen.astype(float), mass
        seen.add(chosen.tobytes())
        if settled:
            break
        move = FIRST_MOVE ** (CLOSING ** (analyses - 1))
        chosen = _resized(frame, groups, state, groups.allowed(admissible, chosen, move), priced)
        if chosen.tobytes() in seen and np.isfinite(least):
            break
    return Selection(best, least, analyses)


class _Groups:
    """The variables, each a group of members with a list of sections. Short lists repeat their last entry."""

    def __init__(self, problem: Problem) -> None:
        variables, structure = problem.variables, problem.structure
        self.each, self.of_member = np.arange(len(variables)), np.full(len(structure.lengths), -1)
        lists: dict[int, Floats] = {}
        keys = []
        for number, variable in enumerate(variables):
            if listed := variable.section_list:
                self.of_member[variable.targets] = number
                lists[id(listed.properties)] = listed.properties
                keys.append(id(listed.properties))
        if (self.of_member < 0).any() or len(keys) < len(variables):
            raise ValueError("the loop needs a list of sections for every member, and no other variable")
        places, width = {key: place for place, key in enumerate(lists)}, max(map(len, lists.values()))
        self._list = np.array([places[key] for key in keys])
        self._table = np.array([np.pad(t, ((0, width - len(t)), (0, 0)), "edge") for t in lists.values()])
        self._exists = np.array([np.arange(width) < len(t) for t in lists.values()])[self._list]
        self._areas = self._table[self._list, :, Property.A]
        self._inertias = self._table[:, :, [Property.IY, Property.IZ]].min(axis=2)[self._list]
        #: (groups, members) sums over each group
        self.sums = sp.csr_array(
            (np.ones(len(self.of_member)), (self.of_member, np.arange(len(self.of_member))))
        )
        #: (groups, options)
        nominal = self._table[self._list, :, Property.A_NOMINAL]
        self.masses = (self.sums @ (structure.members.density * structure.lengths))[:, None] * nominal
        self._beams = self.sums.indices[structure.members.is_beam[self.sums.indices]]

    def sections(self, chosen: Ints) -> Floats:
        return self._table[self._list, chosen][self.of_member]

    def properties(self, kinds: Ints, options: Ints) -> Floats:
        """(kinds, groups, k) of `options` (groups, k)."""
        return np.array([self._table[self._list[:, None], options, kind] for kind in kinds])

    def admissible(self, frame: ScriptedFrame, state: State, limits: list[Goal]) -> Flags:
        """(groups, options): which options keep the limits on members under the present forces."""
        admissible, structure = self._exists.copy(), frame.structure
        for goal in limits:
            cases = np.array(goal.cases)
            tension, compression = frame.axial_forces(state, cases)
            if goal.metric == "buckling":
                euler = (
                    structure.members.elastic_modulus
                    * (np.pi / (Buckling.length_factor.of(goal) or 1.0) / structure.lengths) ** 2
                )
                admissible &= self._inertias >= self._worst(compression / euler / goal.high)
                continue
            admissible &= self._areas >= self._worst(np.maximum(tension, compression) / goal.high)
            if len(self._beams):
                owners, firsts = np.unique(self.of_member[self._beams], return_index=True)
                forces = np.split(frame.beam_forces(state, cases, self._beams), firsts[1:])
                per_force = 1 / self._table[:, :, [Property.A, Property.WY, Property.WZ]]
                for group, own in zip(owners, forces, strict=True):
                    exists = self._exists[group]
                    stresses = per_force[self._list[group], exists] @ own.reshape(-1, 3).T
                    admissible[group, exists] &= stresses.max(axis=1) <= goal.high
        return admissible

    def passing(self, check: Utilisation, chosen: Ints) -> Flags:
        """(groups, options): which options pass a code's checks under the present forces."""
        demands = check.demands(Analysis(check.bench, chosen.astype(float)), chosen[:0])
        owner = self.of_member[demands.members]
        passing = self._exists.copy()
        for number, sections in enumerate(self._table):
            which = np.flatnonzero(self._list[owner] == number)
            options = np.flatnonzero(self._exists[self._list == number][0])
            ratios = demands.with_sections(which, Candidates(sections, options[None]))
            np.logical_and.at(passing[:, : len(options)], owner[which], ratios <= check.goal.high)
        return passing

    def allowed(self, admissible: Flags, chosen: Ints, move: float) -> Flags:
        """The admissible options within the move limit and the next heavier one; with none, the present."""
        area = self._areas[self.each, chosen, None]
        heavy_enough = admissible & (self._areas >= area / move)
        allowed = heavy_enough & (self._areas <= area * move)
        stuck = ~heavy_enough.any(axis=1)
        allowed[self.each, np.where(stuck, chosen, heavy_enough.argmax(axis=1))] = True
        heavier = heavy_enough & (self._areas > area)
        allowed[self.each, heavier.argmax(axis=1)] |= heavier.any(axis=1)
        return allowed

    def _worst(self, of_members: Floats) -> Floats:
        return np.maximum.reduceat(of_members[self.sums.indices], self.sums.indptr[:-1])[:, None]


def _resized(
    frame: ScriptedFrame, groups: _Groups, state: State, allowed: Flags, priced: list[ActiveSet]
) -> Ints:
    """Each group's option in the next design."""
    if not priced:
        return allowed.argmax(axis=1)
    options = np.argsort(~allowed, axis=1, kind="stable")[:, : allowed.sum(axis=1).max()]
    costs = np.where(allowed, groups.masses, np.inf)[groups.each[:, None], options]
    _, virtual = frame.solve(np.vstack([each.loads for each in priced]))
    virtual *= state.forces[np.concatenate([each.cases for each in priced])]
    virtual /= np.where(frame.unit_stiffness > 0, frame.unit_stiffness * (1 - MARGIN), np.inf)
    kinds, kind = np.unique(RESISTING[: frame.deformations], return_inverse=True)
    work = np.stack([groups.sums @ virtual[:, :, kind == k].sum(axis=2).T for k in range(len(kinds))])
    problem = Separable(
        costs, 1 / groups.properties(kinds, options), np.ascontiguousarray(work.transpose(2, 0, 1))
    )
    picks, multipliers = problem.solve(
        np.concatenate([each.limit.multipliers[each.pieces] for each in priced])
    )
    for each in priced:
        each.limit.multipliers[each.pieces], multipliers = np.split(multipliers, [len(each.pieces)])
    return options[groups.each, picks]
