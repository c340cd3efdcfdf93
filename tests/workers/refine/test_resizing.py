"""Studies with many variables, against optima that are known in other ways."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from benchmarks import buildings
from benchmarks.auto_select import auto_select
from benchmarks.searching import loadpath_search
from tests import models
from workers.analysis import Analysis
from workers.evaluator import Evaluator
from workers.refine.regime import has_many_sizes

STRESS = {"stress": {"metric": "stress", "max": 2e8}}
AREAS = np.geomspace(2e-5, 4e-3, 14).round(7).tolist()


def lightest(study, **settings):
    scores = [score for score in loadpath_search(study, **settings).scores if score.feasible]
    assert scores
    return min(scores, key=lambda score: score.values[0])


def girder(bays=20):
    """A statically determinate Warren girder, and the force in each bar by the balance of its joints."""
    points = np.array([[1.5 * i, 2.0 * (i % 2)] for i in range(2 * bays + 1)])
    ends = np.array([(a, b) for b in range(len(points)) for a in range(max(b - 2, 0), b)])
    loads = np.zeros(points.shape)
    loads[1::2, 1] = -np.random.default_rng(0).uniform(2e3, 1e4, bays)
    cases = {"deck": {"nodal": {str(node): loads[node].tolist() for node in range(1, len(points), 2)}}}
    bars = [models.member(a, b, "truss", "rod") for a, b in ends]
    document = models.document(points, bars, {0: "pinned", 2 * bays: ["uy"]}, load_cases=cases)
    spans = points[ends[:, 1]] - points[ends[:, 0]]
    lengths, balance = np.linalg.norm(spans, axis=1), np.zeros((*points.shape, len(ends)))
    balance[ends[:, 0], :, np.arange(len(ends))] = -spans / lengths[:, None]
    balance[ends[:, 1], :, np.arange(len(ends))] = spans / lengths[:, None]
    return document, lengths, np.linalg.solve(balance.reshape(loads.size, -1)[2:-1], loads.ravel()[2:-1])


def roof(bays=3, variables=None, objectives=None, **limits):
    plain = buildings.roof(bays)
    content = plain.content | {"constraints": plain.content["constraints"] | limits}
    content["constraints"] = {name: goal for name, goal in content["constraints"].items() if goal}
    content["variables"] = variables or content["variables"]
    content["objectives"] = objectives or content["objectives"]
    masses = dict.fromkeys(plain.model["load_cases"]["snow"]["nodal"], 400)
    return buildings.Building(plain.model | {"masses": masses}, content).study()


def test_a_determinate_truss_gets_the_lightest_option_for_each_bar_in_one_step():
    document, _, forces = girder()
    study = models.study(document, {"a": {"each": True, "area": AREAS}}, STRESS)
    assert has_many_sizes(study.problem)
    assert lightest(study, analyses=2).x.tolist() == np.searchsorted(AREAS, np.abs(forces) / 2e8).tolist()


@pytest.mark.parametrize("most", [1, 2, 4])
def test_the_best_grouping_is_found(most):
    document, lengths, forces = girder()
    count = {"count": {"metric": "section_count", "max": most}}
    found = lightest(
        models.study(document, {"a": {"each": True, "area": AREAS}}, STRESS | count), analyses=20
    )
    needed = np.abs(forces) / 2e8
    groupings = (
        np.array(areas) for areas in itertools.combinations(AREAS, most) if areas[-1] >= needed.max()
    )
    least = min(7850 * lengths @ areas[np.searchsorted(areas, needed)] for areas in groupings)
    assert found.values[2] == len(set(found.x)) == most
    assert found.values[0] == pytest.approx(least, rel=1e-9)


def test_continuous_areas_are_grouped_too():
    document, lengths, forces = girder(10)
    variables = {"a": {"each": True, "area": {"low": 1e-6, "high": 1e-2}}}
    found = lightest(
        models.study(document, variables, STRESS | {"count": {"metric": "section_count", "max": 3}}),
        analyses=150,
    )
    needed = np.abs(forces) / 2e8
    groupings = (np.array([*areas, needed.max()]) for areas in itertools.combinations(np.sort(needed), 2))
    least = min(7850 * lengths @ areas[np.searchsorted(areas, needed)] for areas in groupings)
    assert least * (1 - 1e-6) <= found.values[0] <= 1.01 * least


def test_areas_outside_a_count_stay_continuous():
    document, lengths, forces = girder(10)
    counted = np.arange(len(forces)) % 2 == 0
    members = np.array(list(document["members"]))[counted].tolist()
    variables = {"a": {"each": True, "area": {"low": 1e-6, "high": 1e-2}}}
    goals = STRESS | {"count": {"metric": "section_count", "max": 1, "members": members}}
    areas = np.where(counted, np.abs(forces[counted]).max(), np.abs(forces)) / 2e8
    found = lightest(models.study(document, variables, goals), analyses=80)
    assert found.values[0] == pytest.approx(7850 * lengths @ areas, rel=3e-3)


def test_sections_that_no_variable_changes_count_and_can_be_shared():
    document, _, _ = girder(3)
    variables = {
        "s": {"members": list(document["members"])[1:], "each": True, "section": ["rod", "tube", "box"]}
    }
    document["members"]["m0"]["section"] = "tube"
    study = models.study(document, variables, STRESS | {"count": {"metric": "section_count", "max": 1}})
    assert set(study.problem.labels(lightest(study, analyses=10).x)) == {"tube"}


def test_redistribution_leads_past_the_fully_stressed_design():
    """Sixty of Schmit's three-bar trusses side by side. The optimum of one is 2√2 · 0.7887 + 0.4082."""
    points, bars, supports, left, right = [], [], {}, {}, {}
    for copy in range(60):
        tip = len(points)
        points += [[3 * copy, 0], *([3 * copy + side, 1] for side in (-1, 0, 1))]
        bars += [models.member(tip, tip + k, "truss", "rod") for k in (1, 2, 3)]
        supports |= dict.fromkeys(range(tip + 1, tip + 4), "pinned")
        left[str(tip)], right[str(tip)] = [-2e4 / 2**0.5] * 2, [2e4 / 2**0.5, -2e4 / 2**0.5]
    document = models.document(
        points, bars, supports, load_cases={"left": {"nodal": left}, "right": {"nodal": right}}
    )
    study = models.study(document, {"a": {"each": True, "area": {"low": 1e-8, "high": 1e-2}}}, STRESS)
    assert has_many_sizes(study.problem)
    optimum = 2**0.5 * (1 + 3**-0.5) + 6**-0.5
    # The fully stressed design has no middle bar, and weighs 2√2, which is 7 % more.
    assert lightest(study, analyses=150).values[0] / (60 * 7850 * 1e-4) == pytest.approx(optimum, rel=2e-3)


@pytest.mark.parametrize("start", ["lightest", "heaviest", "random"])
@pytest.mark.parametrize("building", [buildings.roof(4), buildings.office(3, (3, 2))], ids=["roof", "office"])
@pytest.mark.slow
def test_any_start_soon_leads_to_a_design_as_light_as_the_auto_select_loops(building, start):
    study = building.study()
    low, high = study.problem.limits
    x = {"lightest": low, "heaviest": high, "random": next(models.random_designs(study.problem, 0, 1))}[start]
    variables = tuple(
        replace(variable, start=entry) for variable, entry in zip(study.problem.variables, x, strict=True)
    )
    assert has_many_sizes(study.problem)
    found = lightest(replace(study, problem=replace(study.problem, variables=variables)), analyses=60)
    assert found.values[0] <= 1.01 * auto_select(study.problem, high).mass


@pytest.mark.parametrize(
    "limit",
    [
        {"metric": "frequency", "min": 22},
        {"metric": "compliance", "max": 25},
        {"metric": "loss_stress", "max": 3e7, "lose": [f"m{i}" for i in range(30, 50)]},
        {"metric": "loss_displacement", "max": 1.3e-3, "lose": [f"m{i}" for i in range(30, 50)]},
        {"metric": "loss_buckling", "max": 0.05, "lose": [f"m{i}" for i in range(30, 50)]},
        {"metric": "redundancy_min", "min": 0.3, "members": [f"m{i}" for i in range(30, 50, 3)]},
    ],
    ids=lambda limit: limit["metric"],
)
def test_every_kind_of_limit_is_met_and_governs(limit):
    bound = limit.get("min", limit.get("max"))
    found = lightest(roof(4, extra=limit), analyses=80)
    assert found.values[-1] == pytest.approx(bound, rel=0.05)


def test_two_dimensions_of_each_section_are_sized_together():
    """For each bar of a determinate truss, the best tube is a small problem of its own."""
    document, lengths, forces = girder(20)
    for member in document["members"].values():
        member["section"] = "tube"
    variables = {
        "d": {"each": True, "size": {"d": {"low": 0.02, "high": 0.2}}},
        "t": {"each": True, "size": {"t": {"low": 0.002, "high": 0.01}}},
    }
    study = models.study(document, variables, STRESS | {"euler": {"metric": "buckling", "max": 0.5}})
    assert has_many_sizes(study.problem)

    def least_area(length, force):
        def area(y):
            return np.pi * np.exp(y[1]) * (np.exp(y[0]) - np.exp(y[1]))

        def slack(y):
            inertia = area(y) * ((np.exp(y[0]) - np.exp(y[1])) ** 2 + np.exp(2 * y[1])) / 8
            return np.log(
                [2e8 * area(y) / abs(force), 0.5 * np.pi**2 * 2.1e11 * inertia / length**2 / max(-force, 1)]
            )

        bounds = np.log([(0.02, 0.2), (0.002, 0.01)])
        return area(
            minimize(
                lambda y: np.log(area(y)),
                bounds[:, 1],
                bounds=bounds,
                constraints={"type": "ineq", "fun": slack},
            ).x
        )

    least = 7850 * lengths @ list(map(least_area, lengths, forces))
    assert lightest(study, analyses=100).values[0] == pytest.approx(least, rel=0.01)


def test_the_least_stress_for_a_given_mass_is_the_fully_stressed_design():
    document, lengths, forces = girder(40)
    variables = {"a": {"each": True, "area": {"low": 1e-7, "high": 1e-1}}}
    goals = {"stress": {"metric": "stress", "goal": "min"}, "mass": {"metric": "mass", "max": 5000}}
    found = lightest(models.study(document, variables, goals), analyses=60)
    assert found.values[0] == pytest.approx(7850 * lengths @ np.abs(forces) / 5000, rel=5e-3)


@pytest.mark.slow
def test_mass_and_compliance_trade_off_along_the_known_front():
    """With areas in proportion to the forces, mass times compliance is ρ (Σ |N| L)² / E."""
    document, lengths, forces = girder(40)
    variables = {"a": {"each": True, "area": {"low": 1e-7, "high": 1.0}}}
    goals = {
        "mass": {"metric": "mass", "goal": "min"},
        "work": {"metric": "compliance", "goal": "min"},
    } | STRESS
    values = np.array(
        [
            s.values[:2]
            for s in loadpath_search(models.study(document, variables, goals), analyses=200).scores
            if s.feasible
        ]
    )
    optimal = values[values.prod(axis=1) < 1.01 * 7850 * (lengths @ np.abs(forces)) ** 2 / 2.1e11]
    assert optimal[:, 0].min() < 1.02 * 7850 * lengths @ np.abs(forces) / 2e8
    assert len(np.unique(np.log2(optimal[:, 0]).round())) >= 4


def test_mass_trades_off_against_the_number_of_sections():
    document, lengths, forces = girder()
    goals = {
        "mass": {"metric": "mass", "goal": "min"},
        "count": {"metric": "section_count", "goal": "min"},
    } | STRESS
    study = models.study(document, {"a": {"each": True, "area": AREAS}}, goals)
    values = np.array(
        [score.values[:2] for score in loadpath_search(study, analyses=150).scores if score.feasible]
    )
    needed = np.abs(forces) / 2e8
    for most in 1, 2, 3, 5:
        groupings = (
            np.array(areas) for areas in itertools.combinations(AREAS, most) if areas[-1] >= needed.max()
        )
        least = min(7850 * lengths @ areas[np.searchsorted(areas, needed)] for areas in groupings)
        assert values[values[:, 1] <= most, 0].min() <= 1.01 * least


@pytest.mark.slow
def test_members_and_supports_are_chosen_with_the_sizes():
    variables = {
        "s": {"each": True, "section": {"family": "CHS"}},
        "prop": {"nodes": ["b1_1", "b2_2"], "each": True, "support": ["free", "pinned"]},
        "keep": {"members": ["m0", "m1"], "each": True, "optional": True},
    }
    study = roof(4, variables, sag={"metric": "displacement", "max": 2e-3})
    # The props halve the span, and the two bars lie between pinned supports.
    assert study.problem.labels(lightest(study, analyses=250).x)[-4:] == ["pinned", "pinned", False, False]


@pytest.mark.parametrize("groups", [6, 200])
@pytest.mark.parametrize(
    "equality",
    [
        {"metric": "displacement", "min": 4e-3, "max": 4e-3},
        {"metric": "frequency", "min": 15, "max": 15},
        {"metric": "mass", "min": 2500, "max": 2500},
    ],
    ids=lambda limit: limit["metric"],
)
@pytest.mark.slow
def test_an_equality_is_met_as_well_as_the_bound_that_governs(groups, equality):
    members = [f"m{i}" for i in range(200)]
    area = {"low": 2e-5, "high": 5e-3}
    variables = {f"a{i}": {"members": members[i::groups], "area": area} for i in range(groups)}
    objectives = {"work": {"metric": "compliance", "goal": "min"}} if equality["metric"] == "mass" else None
    bound = {
        key: value
        for key, value in equality.items()
        if key != ("max" if equality["metric"] == "frequency" else "min")
    }
    exact, bounded = (
        lightest(roof(5, variables, objectives, sag=limit, euler=None), analyses=120)
        for limit in (equality, bound)
    )
    assert exact.values[-1] == pytest.approx(equality["min"], rel=1e-6)
    assert exact.values[0] <= 1.01 * bounded.values[0]


@pytest.mark.parametrize("groups", [6, 200])
def test_an_equality_is_met_from_its_unusual_side(groups):
    """The lightest design is lighter than this mass, so it is the lower bound that governs."""
    members = [f"m{i}" for i in range(200)]
    variables = {
        f"a{i}": {"members": members[i::groups], "area": {"low": 2e-5, "high": 5e-3}} for i in range(groups)
    }
    study = roof(5, variables, sag={"metric": "mass", "min": 2500, "max": 2500}, euler=None)
    assert lightest(study, analyses=60).values[0] == pytest.approx(2500, rel=1e-6)


def test_the_score_of_a_resized_design_is_that_of_a_fresh_analysis():
    study = buildings.office(3, (3, 2)).study()
    found, fresh = lightest(study, analyses=50), Evaluator(study.problem)
    pieces = [metric.pieces(Analysis(fresh.bench, found.x)).max() for metric in fresh.metrics]
    np.testing.assert_allclose(found.values, pieces, rtol=1e-9)
