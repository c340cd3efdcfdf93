"""The search as a whole, in one process: what it finds, what it tries, and when it ends."""

import itertools

import moocore
import numpy as np
import pytest

from benchmarks import structures
from benchmarks.classics import Classic
from benchmarks.searching import loadpath_search
from explorer.search import Search
from explorer.settings import SAMPLERS
from loadpath import open_store, run
from tests import models
from workers.evaluator import Evaluator
from workers.jobs import Score
from workers.problem import Solvers
from workers.refine.scalarisation import objectives

TWO = {"mass": {"metric": "mass", "goal": "min"}, "sag": {"metric": "displacement", "goal": "min"}}


def braced_panels(**search):
    """864 designs of a plane truss, with sections, members and a support. Some are mechanisms."""
    points = [[2 * i, 1.5 * j] for i in range(4) for j in range(2)]
    pairs = {
        "top": [(1, 3), (3, 5), (5, 7)],
        "bottom": [(0, 2), (2, 4), (4, 6)],
        "posts": [(2, 3), (4, 5), (6, 7)],
        "rising": [(0, 3), (2, 5), (4, 7)],
        "falling": [(1, 2), (3, 4)],
    }
    bars = [models.member(a, b, "truss", "rod", group=group) for group in pairs for a, b in pairs[group]]
    loads = {"tip": {"nodal": {"6": [0, -2e4], "5": [5e3, -1e4]}, "self_weight": True}}
    document = models.document(np.array(points), bars, {0: "pinned", 1: "pinned"}, load_cases=loads)
    variables = {group: {"group": group, "area": [2e-4, 5e-4, 1e-3]} for group in ("top", "bottom", "rising")}
    variables |= {
        "keep": {"members": ["m9", "m10", "m12", "m13"], "each": True, "optional": True},
        "prop": {"nodes": ["2"], "support": {"none": "free", "roller": ["uy"]}},
    }
    goals = TWO | {
        "props": {"metric": "support_count", "goal": "min"},
        "stress": {"metric": "stress", "max": 2e8},
    }
    return models.study(document, variables, goals, **search)


def front_of(problem, scores):
    points = np.array([objectives(problem, score) for score in scores if score.feasible])
    rounded = np.vectorize(lambda value: float(f"{value:.8e}"))(points)
    return {tuple(point) for point in moocore.filter_dominated(rounded)}


@pytest.fixture(scope="module")
def true_front():
    problem = braced_panels().problem
    fresh = Evaluator(problem, Solvers("refactor"))
    everything = itertools.product(*(range(len(variable.domain.labels)) for variable in problem.variables))
    scores = [fresh.score(np.array(x, dtype=float)) for x in everything]
    assert {score.status for score in scores} == {"ok", "mechanism"}
    return front_of(problem, scores)


@pytest.mark.parametrize(
    "name",
    ["truss10", "truss10_discrete", "truss25_discrete", "truss72", "truss200", "frequency10", "dome120"],
)
def test_classic_problems_reach_the_best_known_mass(name):
    problem = Classic.named(name)
    scores = loadpath_search(problem.study, problem.reached).scores
    assert len(scores) <= 2000
    assert abs(problem.excess(scores[-1])) <= 1e-3


def test_a_small_space_is_exhausted_and_gives_the_true_front(tmp_path, true_front):
    study = braced_panels()
    summary = run(study, tmp_path, workers=0)
    assert (summary.status, summary.designs) == ("exhausted", 864)
    rows = open_store(tmp_path).best()
    found = np.array([[row[name] for name in ("mass", "sag", "props")] for row in rows])
    for point in true_front:
        assert np.isclose(found, point, rtol=1e-7, atol=0).all(axis=1).any()
    assert len(np.unique(found.astype(np.float32), axis=0)) == len(true_front)


@pytest.mark.slow
def test_refinement_finds_the_true_front_without_enumerating(true_front):
    study = braced_panels(analyses=430, sampler="nsga2")
    assert front_of(study.problem, loadpath_search(study).scores) == true_front


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_every_sampler_starts_from_the_users_design_and_repeats_for_a_seed(sampler):
    study = Classic.named("truss10").study

    def designs(seed):
        record = loadpath_search(study, sampler=sampler, seed=seed, trials=25, refine=False)
        return np.array([score.x for score in record.scores])

    first = designs(1)
    assert np.array_equal(first[0], study.problem.start)
    assert len(np.unique(first, axis=0)) == 25
    assert np.array_equal(first, designs(1))
    assert not np.array_equal(first, designs(2))


def test_a_refined_run_repeats_exactly_and_solves_no_design_twice():
    study = braced_panels(analyses=80, sampler="nsga3")
    one, other = ([(*s.x, *np.nan_to_num(s.values)) for s in loadpath_search(study).scores] for _ in range(2))
    assert one == other
    assert len(set(one)) == len(one) == 80


def test_a_thousand_areas_reach_the_optimum_of_a_determinate_truss():
    """With fixed forces N, the least mass for a given compliance has areas in proportion to |N|."""
    points = np.array([[i, 30.0 * (i % 2)] for i in range(502)])
    bars = [models.member(a, b, "truss", "rod") for b in range(502) for a in range(max(b - 2, 0), b)]
    loads = {"middle": {"nodal": {"251": [0, -1e4]}}}
    document = models.document(points, bars, {0: "pinned", 501: ["uy"]}, load_cases=loads)
    variables = {"a": {"each": True, "area": {"low": 1e-9, "high": 1.0}}}
    study = models.study(document, variables, {"work": {"metric": "compliance", "max": 500}}, analyses=40)
    assert len(study.problem.variables) == 1001

    ends, structure = study.problem.structure.members.ends, study.problem.structure
    cosines = (points[ends[:, 1]] - points[ends[:, 0]]) / structure.lengths[:, None]
    balance, force = np.zeros((502, 2, len(ends))), np.zeros((502, 2))
    balance[ends[:, 0], :, np.arange(len(ends))], balance[ends[:, 1], :, np.arange(len(ends))] = (
        -cosines,
        cosines,
    )
    force[251, 1] = -1e4
    axial = np.linalg.solve(balance.reshape(1004, -1)[2:-1], force.ravel()[2:-1])
    members = structure.members
    least = members.density[0] * (np.abs(axial) @ structure.lengths) ** 2 / (members.elastic_modulus[0] * 500)
    found = min(score.values[0] for score in loadpath_search(study).scores if score.feasible)
    assert found == pytest.approx(least, rel=1e-3)


def test_two_continuous_objectives_give_a_spread_front_near_the_optimal_one():
    """Each point is as light as a search for the least mass at its deflection can make it."""
    model = structures.roof(3)
    members = list(model["members"])
    area = {"low": 1e-4, "high": 4e-3}
    variables = {f"a{i}": {"members": members[i::6], "area": area} for i in range(6)}
    study = models.study(model, variables, TWO, analyses=200)
    front = np.array(sorted(front_of(study.problem, loadpath_search(study).scores)))
    scaled = (front - front.min(axis=0)) / np.ptp(front, axis=0)
    assert np.linalg.norm(np.diff(scaled, axis=0), axis=1).max() < 0.25
    for mass, sag in front[[len(front) // 4, len(front) // 2]]:
        single = models.study(model, variables, {"sag": {"metric": "displacement", "max": sag}}, analyses=40)
        assert mass < 1.05 * min(s.values[0] for s in loadpath_search(single).scores if s.feasible)


def test_watching_the_front_does_not_change_the_run():
    model = structures.roof(2)
    study = structures.study(model, structures.sizing(model, 3), analyses=1500)

    def jobs(watch):
        search, seen = Search(study.problem, study.settings), []
        while job := search.propose():
            random = np.random.default_rng(job.trial)
            steps = job.refinement.analyses if job.refinement else 0
            for x in job.x, *(random.uniform(6e-4, 8e-3) * random.uniform(0.99, 1, (steps, 3))):
                score = Score(x, np.array([x.sum(), (1 / x).sum(), 1]), "ok", None, True, 0, None, None, 0, 0)
                search.admit(job.trial, score)
                if watch and search.designs % 37 == 0:
                    assert len(search.front)
                    assert search.hypervolume > 0
            search.finish(job.trial, score)
            seen.append((job.x.tolist(), job.refinement and job.refinement.front.tolist()))
        return seen

    assert jobs(watch=True) == jobs(watch=False)


def test_cmaes_carries_on_a_store_that_has_optional_members(tmp_path):
    model = structures.roof(2)
    variables = structures.sizing(model, 3) | {"keep": {"members": ["31"], "optional": True}}
    study = models.study(model, variables, {}, sampler="cmaes", refine=False)
    assert [run(study, tmp_path, trials=trials, workers=0).trials for trials in (30, 45)] == [30, 45]


def test_cmaes_keeps_to_a_lower_bound():
    problem = Classic.named("frequency10")
    scores = loadpath_search(problem.study, sampler="cmaes", refine=False, trials=500).scores
    assert np.mean([score.feasible for score in scores[-200:]]) > 0.3
    assert min(map(problem.excess, scores)) < 0.15


def test_a_grid_over_continuous_variables_does_not_claim_to_be_exhaustive(tmp_path):
    model = structures.roof(2)
    study = models.study(model, structures.sizing(model, 2), {}, sampler="grid", refine=False)
    assert run(study, tmp_path, trials=60, workers=0).status == "finished"


def test_a_count_at_its_bound_does_not_hold_up_sizing():
    model = structures.roof(3)
    members, sag = list(model["members"]), {"sag": {"metric": "displacement", "max": 1e-4}}
    variables = {f"a{i}": {"members": members[i::6], "area": {"low": 1e-5, "high": 1e-2}} for i in range(6)}

    def least_mass(goals):
        scores = loadpath_search(models.study(model, variables, goals), trials=1).scores
        return min(score.values[0] for score in scores if score.feasible)

    counted = sag | {"count": {"metric": "member_count", "max": len(members)}}
    assert least_mass(counted) == pytest.approx(least_mass(sag), rel=1e-5)
