from itertools import product

import numpy as np
import pytest

pytest.importorskip("pymetis")

from benchmarks.auto_select import auto_select, heaviest
from benchmarks.buildings import Building, canopy, office, roof, tower
from benchmarks.movement_limits import MovementLimit
from benchmarks.scripted_frame import ScriptedFrame
from benchmarks.separable import Separable
from workers.evaluator import Evaluator
from workers.structure import Property

SMALL = {"office": office(3, (3, 2)), "roof": roof(6), "canopy": canopy((10, 7)), "tower": tower(8)}


@pytest.fixture(scope="module", params=SMALL)
def problem(request):
    return SMALL[request.param].study().problem


def test_the_scripted_analysis_agrees_with_loadpath(problem):
    structure, (_, stress, _, movement) = problem.structure, problem.goals
    expected = Evaluator(problem).score(problem.start).values
    sections = structure.sections.properties[structure.members.section]
    frame, cases = ScriptedFrame(structure), np.array(stress.cases)
    state = frame.analyse(sections)
    active = MovementLimit(frame, movement).nearly_active(state, 1.0)
    assert active.worst * movement.high == pytest.approx(expected[3], rel=1e-9)
    assert (active.loads * state.movements[active.cases]).sum(axis=1).max() == pytest.approx(active.worst)
    worst = np.maximum(*frame.axial_forces(state, cases)) / sections[:, Property.A]
    if len(beams := np.flatnonzero(structure.members.is_beam)):
        resistances = sections[beams][:, None, [Property.A, Property.WY, Property.WZ]]
        worst[beams] = (frame.beam_forces(state, cases, beams) / resistances).sum(axis=2).max(axis=1)
    assert worst.max() == pytest.approx(expected[1], rel=1e-9)


def test_the_loop_ends_feasible_and_at_a_limit_from_either_start(problem):
    evaluator = Evaluator(problem)
    for start in problem.start, heaviest(problem):
        selection = auto_select(problem, start)
        score = evaluator.score(selection.x)
        assert score.feasible
        assert score.values[0] == pytest.approx(selection.mass)
        assert max(score.values[1:] / [goal.high for goal in problem.goals[1:]]) > 0.95


@pytest.mark.parametrize("seed", range(5))
def test_the_subproblem_comes_near_the_best_of_all_choices(seed):
    random = np.random.default_rng(seed)
    areas = np.tile(np.geomspace(1, 3, 9), (5, 1))
    costs, coefficients = areas * random.uniform(1, 2, (5, 1)), random.uniform(0.2, 0.5, (2, 1, 5))
    chosen, _ = Separable(costs, 1 / areas[None], coefficients).solve(np.ones(2))
    every = np.array(list(product(range(9), repeat=5)))
    holds = ((1 / areas[0, every]) @ coefficients[:, 0].T <= 1).all(axis=1)
    assert (coefficients[:, 0] @ (1 / areas[0, chosen]) <= 1).all()
    assert costs[range(5), chosen].sum() <= 1.03 * costs[range(5), every[holds]].sum(axis=1).min()


def test_the_loop_refuses_what_it_does_not_cover():
    plain = roof(2)
    sprung = Building(
        plain.model | {"supports": plain.model["supports"] | {"b0_0": {"uz": 1e6}}}, plain.content
    )
    tuned = Building(plain.model, plain.content | {"constraints": {"f": {"metric": "frequency", "min": 1}}})
    for building, words in (sprung, "springs"), (tuned, "limits on members and on movement"):
        problem = building.study().problem
        with pytest.raises(ValueError, match=words):
            auto_select(problem, problem.start)
