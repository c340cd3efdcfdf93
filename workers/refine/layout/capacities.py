"""What each member can carry with each size, under any member check.

A check is asked only for its value under frozen forces. So the members are put on a test rig: their ends are
held, and temperatures give them axial forces and moments of several sizes, one kind at a time.
"""

from dataclasses import replace

import numpy as np

from workers.analysis import Analysis, Workbench
from workers.arrays import Floats
from workers.metrics.member_check import MemberCheck
from workers.problem import Problem, Role, Solvers
from workers.refine.layout.ladder import Ladder
from workers.refine.layout.records import COMPRESSION, MOMENT_Y, MOMENT_Z, TENSION
from workers.structure import Structure

#: The forces of the tests, as shares of all the load. Moments are those times the member's length.
_LEVELS = np.array([1e-3, 2e-2, 0.3, 4.0, 60.0])
#: For each kind of force: the strain that gives it, its sign, and the slots that carry it.
_TESTS = {
    TENSION: (0, -1, slice(0, 1)),
    COMPRESSION: (0, 1, slice(0, 1)),
    MOMENT_Y: (2, 1, slice(2, 4)),
    MOMENT_Z: (1, 1, slice(4, 6)),
}
#: A check whose value grows with a lower power of the force than this does not depend on it.
_FLAT = 0.05
#: The share of all the load that a size can carry if it fails whatever the force, and that a member can
#: carry in a direction in which it is slack. Between them lies the least force that a member is checked for.
_BARRED, LEAST_FORCE, _SLACK = 1e-12, 1e-9, 1e-4


class Rig:
    """The members of a workbench under test forces."""

    def __init__(self, bench: Workbench, ladder: Ladder, load: float) -> None:
        structure, problem = bench.mesh.structure, bench.problem
        self._ladder = ladder
        self._load = load
        self._acts = structure.members.acts
        slots = ladder.stiffness.shape[1]
        self._kinds = [kind for kind, (_, _, own) in _TESTS.items() if own.start < slots]
        strains = np.zeros((len(self._kinds), len(_LEVELS), len(structure.lengths), 3))
        for at, kind in enumerate(self._kinds):
            column, sign, own = _TESTS[kind]
            stiffness = ladder.stiffness[:, own.start, -1] * (structure.lengths if column == 0 else 1)
            strains[at, :, :, column] = (
                sign * load * _LEVELS[:, None] / np.where(stiffness > 0, stiffness, np.inf)
            )
        sized = problem.numbers(Role.SIZING)
        held = _held(structure, strains.reshape(-1, *strains.shape[2:]))
        cases = tuple(range(len(held.loads.names)))
        variables = tuple(problem.variables[number] for number in sized)
        self._bench = Workbench(
            Problem(held, variables, (replace(problem.goals[0], cases=cases),)), Solvers()
        )
        self._analysis = Analysis(self._bench, ladder.vectors[-1][sized])

    def uses(self, check: MemberCheck, bound: float) -> Floats:
        """The share (m, W, 4) of `bound` that a unit of each force takes."""
        candidates, mesh = self._ladder.candidates, self._bench.mesh
        options = {**check.goal.options, **({"stability": "none"} if "stability" in check.options() else {})}
        uses = np.zeros((*candidates.index.shape, len(_TESTS)))
        for at, kind in enumerate(self._kinds):
            cases = at * len(_LEVELS) + np.arange(len(_LEVELS))
            slots = _TESTS[kind][2]
            q = self._analysis.response.q[cases][:, mesh.slot_rows[:, slots]]
            forces = (np.abs(q) * np.abs(mesh.shapes[:, slots]).sum(axis=2)).sum(axis=2)
            ratios = np.zeros((len(cases), *candidates.index.shape))
            for ratio, case in zip(ratios, cases.tolist(), strict=True):
                metric = type(check)(replace(check.goal, cases=(case,), options=options), self._bench)
                demands = metric.demands(self._analysis, np.empty(0, np.int64))
                which = np.arange(len(demands.members))
                values = demands.with_sections(which, candidates.of_members(demands.members))
                np.maximum.at(ratio, demands.members, 1 + (values - bound) / (abs(bound) or 1.0))
            carries = forces[0] > 0
            capacity = _capacity(forces[:, carries, None], ratios[:, carries])
            uses[carries, :, kind] = 1 / np.maximum(capacity, _BARRED * self._load)
        uses[self._acts < 0, :, TENSION] = uses[self._acts > 0, :, COMPRESSION] = 1 / (_SLACK * self._load)
        return uses


def _held(structure: Structure, strains: Floats) -> Structure:
    """The structure with every node fixed, and a load case for each of some strains (cases, m, 3)."""
    nodes, loads, count = structure.nodes, structure.loads, len(strains)
    nothing = np.zeros((count, *loads.nodal.shape[1:]))
    stated = replace(loads.stated, **{name: value[:0] for name, value in vars(loads.stated).items()})
    return replace(
        structure,
        nodes=replace(
            nodes,
            supports=np.full(nodes.supports.shape, np.inf),
            diaphragm=np.full(len(nodes.ids), -1),
            diaphragm_normals=nodes.diaphragm_normals[:0],
        ),
        members=replace(structure.members, acts=np.zeros_like(structure.members.acts)),
        loads=replace(
            loads,
            names=tuple(map(str, range(count))),
            factors=np.eye(count),
            nodal=nothing,
            settlements=nothing,
            gravity=np.zeros((count, 3)),
            stated=stated,
            on_members=stated.resolved(structure.members.axes, structure.is_plane),
            strains=strains,
            envelopes={},
            second_order=np.zeros(count, bool),
            both_ways=np.zeros(count, bool),
        ),
        panels=None,
        links=(),
    )


def _capacity(forces: Floats, ratios: Floats) -> Floats:
    """The force at which a ratio reaches 1, from its values (levels, …) under rising forces.

    The first ratio above 1 is traced back along its slope to the next, in logarithms. That is exact for a
    power of the force, also where a constant governs below it.
    """
    fails, last = ~(ratios <= 1), len(ratios) - 1
    first = np.where(fails.any(axis=0), fails.argmax(axis=0), last)[None]
    with np.errstate(all="ignore"):
        logarithms = np.log([np.broadcast_to(forces, ratios.shape), ratios])
        below, here, beside = (
            np.take_along_axis(logarithms, at[None], axis=1)[:, 0]
            for at in (np.maximum(first - 1, 0), first, np.where(first < last, first + 1, last - 1))
        )
        power = (beside[1] - here[1]) / (beside[0] - here[0])
        capacity = np.where(power > _FLAT, here[0] - here[1] / power, below[0] - below[1])
        capacity = np.where(first[0] > 0, np.fmin(np.fmax(capacity, below[0]), here[0]), capacity)
        capacity = np.where(fails[0] & ~(power > _FLAT), -np.inf, capacity)
        return np.where(fails.any(axis=0), np.nan_to_num(np.exp(capacity)), np.inf)
