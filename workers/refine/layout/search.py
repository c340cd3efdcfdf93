"""One job's search for a layout: where it starts, what it aims at and how long it takes."""

import math
from dataclasses import replace

import numpy as np

from workers.analysis import Workbench
from workers.arrays import Floats
from workers.errors import AnalysisError
from workers.jobs import Refinement
from workers.metrics import Metric
from workers.metrics.inventory import SectionCount
from workers.metrics.loss_metric import LossMetric
from workers.problem import Role
from workers.refine.draws import log_uniform
from workers.refine.layout.annealing import Cooling, SizedLayout, anneal
from workers.refine.layout.records import Aims
from workers.refine.layout.starts import plastic_start, with_every_support
from workers.refine.layout.surrogate import Surrogate, is_modelled
from workers.refine.scalarisation import Scalarisation, objectives
from workers.refine.trail import Iterate, Trail

#: The share of the jobs that search here if the surrogate does not hold all of the study: with few variables
#: of members and supports, and with so many that analysing their changes one by one gets nowhere.
_SHARE_OF_FEW, _SHARE_OF_MANY, _FEW = 0.5, 0.9, 32
#: How often a search starts from the best design, if there is one.
_FROM_THE_BEST = 0.5
#: The first temperature is drawn between these: for a new layout, and for one that has been annealed before.
_TEMPERATURES, _REHEATS = (0.03, 0.4), (0.02, 0.3)
#: The moves for each option of members and supports, and the most work (about a second). Both are multiplied
#: by an effort that is drawn between these, and by this with several objectives, which need many layouts.
_MOVES, _WORK, _EFFORTS, _EFFORT_ON_A_FRONT = 150, 1e9, (0.3, 2.0), 0.2
#: The further moves for each size of a shared list; and by how much, in logarithms, sizing may have erred.
_MOVES_PER_RUNG, _OPTIMISM = 60, 0.1
#: With few variables, the share of the jobs has halved after so many searches in a row that were in vain.
_PATIENCE = 4
#: A job searches up to so often for a design that is new.
_TRIES = 3
#: To extend a front, an objective that is no count is asked to improve by a factor between these.
_IMPROVEMENTS = 1.02, 1.5


def propose_layout(
    trail: Trail, proposal: Iterate, refinement: Refinement, random: np.random.Generator
) -> Floats | None:
    """A new design that the surrogate favours. None leaves the job to the methods that analyse every step."""
    is_first, trail.memory.has_layout = not trail.memory.has_layout, True
    share = _share(trail)
    if not share or not (is_first or random.random() < share):
        return None
    trail.memory.idle_layouts += 1
    for _ in range(_TRIES):
        from_best = bool(len(refinement.leaders)) and not is_first and random.random() < _FROM_THE_BEST
        x = refinement.leaders[random.integers(len(refinement.leaders))] if from_best else proposal.x
        if (surrogate := _surrogate(trail, proposal.analysis.drawn, x)) is None:
            return None
        aims = surrogate.aims(_bounds(trail, surrogate.priced, proposal, refinement.front, random))
        found = _search(trail, surrogate, aims, surrogate.layout(x), random, from_best=from_best)
        if found is not None and trail.is_new(x := surrogate.design(x, found)):
            return x
    return None


def sees_all(trail: Trail) -> bool:
    """Whether the surrogate holds every variable, every kind of action and every goal of the study."""
    problem = trail.problem
    members, loads = problem.structure.members, problem.structure.loads
    known = problem.numbers(Role.SIZING, Role.MEMBERS, Role.SUPPORTS)
    left_out = members.acts, members.end_springs, loads.strains, loads.settlements
    return (
        len(known) == len(problem.variables)
        and not any(each.any() for each in left_out)
        and not any(map(_is_missed, trail.metrics))
    )


def _is_missed(metric: Metric) -> bool:
    if isinstance(metric, LossMetric) and (metric.losable >= len(metric.structure.lengths)).any():
        return True
    return isinstance(metric, SectionCount) or (metric.solves and not is_modelled(metric))


def _share(trail: Trail) -> float:
    """The share of the jobs that search here."""
    problem = trail.problem
    if not any(map(is_modelled, trail.metrics)):
        return 0.0
    if len(problem.numbers(Role.MEMBERS, Role.SUPPORTS)) > _FEW:
        return 1.0 if sees_all(trail) else _SHARE_OF_MANY
    if any(map(_is_missed, trail.metrics[: len(problem.objectives)])):
        return 0.0
    return (1.0 if sees_all(trail) else _SHARE_OF_FEW) / (1 + trail.memory.idle_layouts / _PATIENCE)


def _surrogate(trail: Trail, drawn: Workbench, x: Floats) -> Surrogate | None:
    """That of a design's geometry; None if that is degenerate, or if nothing loads it."""
    design = drawn.space.design(x)
    try:
        bench = drawn.for_design(replace(design, present=np.ones(len(design.present), bool)))
    except AnalysisError:
        return None
    if bench.mesh.system.size == len(bench.mesh.end_springs):
        return None
    surrogate = bench.once(Surrogate, lambda: Surrogate(bench, trail.metrics, x))
    return surrogate if surrogate.load or not len(bench.cases.cases) else None


def _search(
    trail: Trail,
    surrogate: Surrogate,
    aims: Aims,
    start: SizedLayout,
    random: np.random.Generator,
    *,
    from_best: bool,
) -> SizedLayout | None:
    ground, switches = surrogate.ground, surrogate.switches
    effort = log_uniform(_EFFORTS, random) * (_EFFORT_ON_A_FRONT if len(trail.problem.objectives) > 1 else 1)
    temperature = log_uniform(_REHEATS if from_best else _TEMPERATURES, random)
    cooling = Cooling(temperature, effort * _MOVES * switches.first_option[-1], effort * _WORK)
    for base in (start, with_every_support(switches, start))[: 1 + bool(len(switches.sites))]:
        if len(switches.removed) and not from_best:
            base = plastic_start(ground, switches, aims, surrogate.load, base, random)
        if found := anneal(ground, switches, aims, base, cooling, random):
            return _with_best_sizes(surrogate, aims, found, cooling, random)
    return None


def _with_best_sizes(
    surrogate: Surrogate, aims: Aims, layout: SizedLayout, cooling: Cooling, random: np.random.Generator
) -> SizedLayout:
    """A step in a list that members share is too large for sizing to judge, so such sizes are annealed."""
    ground = surrogate.ground
    shared = np.unique(ground.group[~ground.is_alone])
    if ground.is_continuous.any() or not len(shared):
        return layout
    moves = cooling.moves + _MOVES_PER_RUNG * ground.rungs[shared].sum()
    again = Cooling(log_uniform(_REHEATS, random), moves, cooling.work, moves_sizes=True)
    found = anneal(ground, surrogate.switches, aims, layout, again, random)
    return found if found and found.merit < layout.merit + _OPTIMISM else layout


def _bounds(
    trail: Trail, priced: Metric | None, proposal: Iterate, front: Floats, random: np.random.Generator
) -> Floats:
    """The bounds (goals, 2) of the constraints, and for each objective but the price, one to aim at.

    That is the ε-constraint method. It aims at a gap in the front, or beyond one of its ends.
    """
    problem = trail.problem
    bounds = np.array([[goal.low, goal.high] for goal in problem.goals])
    if not len(front):
        front = objectives(problem, proposal.score)[None]
    known = front[random.integers(len(front))]
    if not np.isfinite(known).all():
        return bounds
    aim = Scalarisation.on_front(known, front, random)
    for at, metric in enumerate(trail.metrics[: len(known)]):
        target = float(aim.reference[at])
        if (priced and metric.goal is priced.goal) or (aim.at_an_end and target > known[at]):
            continue
        if aim.at_an_end:
            best = float(front[:, at].min())
            gain = 1 - 1 / log_uniform(_IMPROVEMENTS, random)
            target = best - (random.random() if metric.is_whole else gain * abs(best))
        if metric.is_whole:
            target = math.floor(target + random.random())
        bounds[at, int(metric.goal.sense > 0)] = metric.goal.sense * target
    return bounds
