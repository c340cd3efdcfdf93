"""The layout search: its surrogate against real analyses, and its results against enumeration and records."""

import itertools

import numpy as np
import pytest

from benchmarks import ground_structures
from benchmarks.classics import FOLDER
from benchmarks.layout import PUBLISHED, front_of, hypervolume_share, lightest, true_front
from benchmarks.searching import loadpath_search
from explorer.search.grid import space_size
from explorer.study import load_study
from tests import models
from workers.analysis import Analysis
from workers.evaluator import Evaluator
from workers.refine.layout import losses, stiffness, switching
from workers.refine.layout.records import COMPRESSION, MEMBERS, MOMENT_Y, TENSION, LayoutState
from workers.refine.layout.surrogate import Surrogate
from workers.structure import Property


def surrogate_of(study):
    evaluator = Evaluator(study.problem)
    surrogate = Surrogate(evaluator.bench, evaluator.metrics, study.problem.start)
    return (
        evaluator,
        surrogate,
        surrogate.aims(np.array([[goal.low, goal.high] for goal in study.problem.goals])),
    )


@pytest.mark.parametrize(("seed", "dimension", "beams"), [(0, 2, 0.0), (2, 2, 0.6), (3, 3, 0.7)])
def test_the_surrogate_has_the_forces_of_a_real_analysis_also_after_a_loss(seed, dimension, beams):
    """Its loops run uncompiled here."""
    document = models.random_structure(seed, dimension, beams, 6)
    document["sections"] = {name: {**entry, "Ay": 1e9, "Az": 1e9} for name, entry in models.SECTIONS.items()}
    variables = {
        "s": {"each": True, "section": ["tube", "box", "deep"]},
        "keep": {"each": True, "optional": True},
    }
    variables["foot"] = {"nodes": ["0"], "support": {"fixed": "fixed", "soft": {"ux": 1e7, "uy": "fixed"}}}
    study = models.study(document, variables, {"stress": {"metric": "stress", "cases": ["wind", "one"]}})
    evaluator, surrogate, aims = surrogate_of(study)
    ground, mesh = surrogate.ground, evaluator.bench.mesh
    x = study.problem.start
    x[: len(ground.ends)] = np.random.default_rng(seed).integers(3, size=len(ground.ends))
    state = LayoutState.empty(ground, surrogate.switches, aims)
    state.choice[:], state.size[:] = surrogate.layout(x).choice, surrogate.layout(x).size
    switching.rebuild(ground, surrogate.switches, state)
    switching.list_members(ground, state)
    assert (state.counts[MEMBERS], stiffness.factorise(ground, state)) == (len(ground.ends), -1)
    exists = np.arange(ground.rows.shape[1]) < ground.modes[:, None]

    def check(forces, x, case):
        expected = Analysis(evaluator.bench, x).response.q[case, : len(mesh.row_member)]
        np.testing.assert_allclose(forces[exists], expected, atol=1e-7 * np.abs(expected).max())

    for case in range(2):
        stiffness.respond(ground, state, case)
        check(state.force[case], x, case)
    spare = 0
    for member in range(len(ground.ends)):
        without = x - np.eye(len(x))[len(ground.ends) + member]
        losses._redundancy_block(ground, state, member)
        if losses._factorise_block(state, ground.modes[member]):
            losses._lose(ground, state, member, 0)
            state.force[-1, member] = 0
            check(state.force[-1], without, 0)
            spare += 1
    assert spare


def test_the_rig_finds_what_any_check_lets_a_section_carry():
    members = [models.member(0, 1, "truss", "tube"), models.member(1, 2, "beam", "tube")]
    loads = {"push": {"nodal": {"1": [1e5, -2e5]}}}
    document = models.document([[0, 0], [3, 4], [3, 0]], members, {0: "pinned", 2: "fixed"}, load_cases=loads)
    goals = {
        "stress": {"metric": "stress", "max": 2e8},
        "buckling": {"metric": "buckling", "max": 0.5},
        "squared": {"metric": "formula", "formula": "max((N / A / 1e8)**2, 3)", "max": 4},
        "slender": {"metric": "formula", "formula": "where(N < 0, L / r, 0)", "max": 200},
    }
    study = models.study(document, {"s": {"section": ["rod", "tube"]}}, goals)
    area, inertia, modulus = (
        study.problem.variables[0].properties[:, [Property.A, Property.IY, Property.WY]].T
    )
    _, surrogate, aims = surrogate_of(study)
    with np.errstate(divide="ignore"):
        (stress, buckling, squared, slender), of_beam = 1 / aims.use.transpose(0, 2, 3, 1)
    np.testing.assert_allclose([*stress[:2], *squared[:2]], [2e8 * area] * 4)
    np.testing.assert_allclose(buckling[COMPRESSION], 0.5 * np.pi**2 * 2.1e11 * inertia / 5**2)
    np.testing.assert_allclose(of_beam[0, MOMENT_Y], 2e8 * modulus)
    assert np.isinf([*buckling[TENSION], *slender[TENSION], slender[COMPRESSION, 1]]).all()
    assert slender[COMPRESSION, 0] < 1e-9 * surrogate.load


def test_a_proved_optimum_is_reached_and_the_run_repeats():
    study = load_study(FOLDER / "layout55" / "study.yaml")
    one, other = (loadpath_search(study, analyses=6).scores for _ in range(2))
    assert lightest(one) <= 1.01 * PUBLISHED["layout55"][0]
    assert [score.x.tolist() for score in one] == [score.x.tolist() for score in other]


def test_a_fail_safe_layout_is_redundant_and_far_lighter_than_all_the_bars():
    study = ground_structures.cantilever(2, 2, 1.5, lost={"metric": "loss_stress", "max": 3e5})
    scores = loadpath_search(study, analyses=8).scores
    plain = lightest(loadpath_search(ground_structures.cantilever(2, 2, 1.5), analyses=6).scores)
    assert plain * 1.3 < lightest(scores) < plain * 3


def test_the_best_places_for_a_few_columns_are_found():
    study = ground_structures.platform(3, 2, columns=3)
    evaluator, sites = Evaluator(study.problem), len(study.problem.variables) - 2
    best = min(
        (score for score in loadpath_search(study, analyses=12).scores if score.feasible),
        key=lambda s: s.values[0],
    )
    # No three places do with one size less of either section.
    for places in itertools.combinations(range(sites), 3):
        for smaller in np.eye(2):
            x = np.concatenate([best.x[:2] - smaller, np.isin(np.arange(sites), places)])
            assert not evaluator.score(x).feasible


def test_a_tenth_of_the_designs_give_the_whole_front():
    study = ground_structures.small_bridge(3)
    scores = loadpath_search(study, analyses=int(space_size(study.problem)) // 10).scores
    assert hypervolume_share(front_of(study, scores), true_front(study)) > 0.99
