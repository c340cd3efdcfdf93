"""Lost supports, sudden losses, and losses that are critical without leaving a mechanism."""

import copy

import numpy as np
import pytest

from explorer.analysis import analyze
from explorer.errors import InputError, MechanismError
from explorer.model import model_from_document
from tests import models
from tests.workers.test_contract import check_against_central_differences
from workers.analysis import Analysis
from workers.evaluator import Evaluator
from workers.problem import Solvers
from workers.robustness.lost import loss_name
from workers.sensitivity import Sensitivity


def results(document):
    return analyze(model_from_document(document))


def values(document, *goals):
    own = {"size": {"members": ["m0"], "section": [document["members"]["m0"]["section"]]}}
    problem = models.study(document, own, {f"g{i}": goal for i, goal in enumerate(goals)}).problem
    score = Evaluator(problem).score(problem.start)
    assert score.status == "ok", score.reason
    return score.values[1:].tolist()


def without_support(document, node):
    changed = copy.deepcopy(document)
    changed["supports"].pop(node, None)
    for case in changed["load_cases"].values():
        case.get("settlements", {}).pop(node, None)
    try:
        return results(changed)
    except MechanismError:
        return None


def well_supported(seed, dimension, beams):
    """It has skew, elastic and settling supports, a load on one of them, and enough of them to lose one."""
    document = models.random_structure(seed, dimension, beams, 8)
    document["supports"] |= {"5": "pinned", "6": {"ux": 2e7, "uy": 3e7}}
    document["load_cases"]["wind"]["nodal"]["5"] = [3e3, -4e3, 0][:dimension]
    return document


@pytest.mark.parametrize(
    ("seed", "dimension", "beams", "method"),
    [(0, 2, 0.0, "woodbury"), (1, 2, 0.6, "ldl"), (3, 3, 0.7, "refactor"), (2, 3, 0.0, "condense")],
)
def test_a_lost_support_is_the_model_without_it(seed, dimension, beams, method):
    document = well_supported(seed, dimension, beams)
    options = {"free": "free", "fixed": "fixed", "soft": {"ux": 1e6, "uy": "fixed"}}
    nodes = list(document["supports"])
    goals = {"critical": {"metric": "critical_members", "lose": {"supports": nodes}}}
    for node in nodes:
        lose = {"lose": {"supports": [node]}}
        goals[f"stress{node}"] = {"metric": "loss_stress"} | lose
        goals[f"sudden{node}"] = {
            "metric": "loss_displacement",
            "nodes": [node, "7"],
            "dynamic_factor": 2,
        } | lose
    study = models.study(document, {"foot": {"nodes": ["5"], "support": options}}, goals)
    evaluator = Evaluator(study.problem, Solvers(method))
    for x in np.arange(3.0)[:, None]:
        design = study.design_document(x)
        intact, expected = results(design), []
        for node in nodes:
            if (after := without_support(design, node)) is None:
                expected.append((np.inf, np.inf))
                continue
            cases = [(intact.cases[name], after.cases[name]) for name in document["combinations"]]
            moved = np.array([2 * b.displacements - a.displacements for a, b in cases])[
                :, [int(node), 7], :dimension
            ]
            expected.append((max(b.stress.max() for _, b in cases), np.linalg.norm(moved, axis=2).max()))
        _, critical, *each = evaluator.score(x).values
        np.testing.assert_allclose(np.reshape(each, (-1, 2)), expected, rtol=1e-8)
        assert critical == np.isinf(expected).sum() / 2 < len(nodes)


@pytest.mark.parametrize(("seed", "dimension", "beams"), [(1, 2, 0.6), (2, 3, 0.0)])
def test_gradients_after_sudden_losses_of_members_and_supports(seed, dimension, beams):
    document = well_supported(seed, dimension, beams)
    found = results(document)
    members = [name for name in found.members if name not in found.losses]
    lose = {"members": members, "supports": ["0", "5", "6"]}
    goals = {
        name: {"metric": name, "lose": lose, "dynamic_factor": 1.7}
        for name in ("loss_buckling", "loss_stress", "loss_displacement")
    }
    variables = models.random_variables(document, seed, optional=0)
    problem = models.study(
        document, {k: v for k, v in variables.items() if k in ("area", "wall")}, goals
    ).problem
    evaluator, x = Evaluator(problem), next(models.random_designs(problem, seed, 1))
    check_against_central_differences(evaluator, x)

    analysis = Analysis(evaluator.bench, x)
    sensitivity = Sensitivity(analysis, evaluator.bench.space.directions(x, range(len(x))))
    metric = evaluator.metrics[1]
    demands = metric.demands(analysis, np.empty(0, np.int64))
    which = np.arange(len(demands.keys))
    assert demands.values.max() == pytest.approx(metric.value(analysis))
    np.testing.assert_allclose(
        demands.weighted_redistribution(sensitivity, which, which % 3.0),
        which % 3.0 @ demands.redistribution(sensitivity, which),
    )
    last = metric.locate(analysis, np.array([len(metric.pieces(analysis)) - 1])).lost
    assert loss_name(problem.structure, last[0]) == "the support at 6"


def test_a_sudden_loss_of_one_of_two_equal_bars_triples_the_other():
    members = [models.member(0, 1, "truss"), models.member(0, 1, "truss")]
    loads = {"pull": {"nodal": {"1": [1e4, 0]}}}
    document = models.document([[0, 0], [2, 0]], members, {0: "pinned", 1: ["uy"]}, load_cases=loads)
    intact, sudden = values(document, {"metric": "stress"}, {"metric": "loss_stress", "dynamic_factor": 2})
    assert sudden == pytest.approx(3 * intact)


@pytest.mark.parametrize(
    ("goal", "message"),
    [
        ({"lose": {"supports": ["7"]}}, "the node '7' has no support to lose"),
        ({"lose": {"supports": ["nowhere"]}}, "supports.*nowhere"),
        ({"dynamic_factor": 0.5}, "dynamic_factor.*at least 1"),
    ],
)
def test_bad_losses_are_refused(goal, message):
    with pytest.raises(InputError, match=message):
        values(well_supported(0, 2, 0.0), {"metric": "loss_stress"} | goal)


def beams(points, supports, loaded, **more):
    members = [models.member(i, i + 1) for i in range(len(points) - 1)]
    loads = {"live": {"distributed": {name: [0, -5e3] for name in loaded}} | more}
    return models.document(points, members, supports, load_cases=loads)


PORTAL = [[0, 0], [0, 3], [5, 3], [5, 0]], {0: "fixed", 3: "fixed"}
WIND = {"nodal": {"1": [2e3, 0]}}


@pytest.mark.parametrize(
    ("document", "dropping"),
    [
        (beams([[0, 0], [8, 0]], {0: "pinned", 1: ["uy"]}, ["m0"]), ["m0"]),
        (beams([[0, 0], [8, 0]], {0: "pinned", 1: ["uy"]}, [], self_weight=True), []),
        (beams([[0, 0], [8, 0], [16, 0]], dict.fromkeys(range(3), "pinned"), ["m0", "m1"]), ["m0", "m1"]),
        (beams([[0, 0], [0, 3], [2, 3]], {0: "fixed"}, ["m1"], **WIND), ["m1"]),
        (beams(*PORTAL, ["m1"]), ["m1"]),
        (beams(PORTAL[0], dict.fromkeys(range(4), "pinned"), ["m1"], **WIND), []),
        (beams(*PORTAL, ["m0", "m1"], **WIND), []),
    ],
)
def test_a_load_with_nothing_to_carry_it_makes_its_member_critical(document, dropping):
    losses = results(document).losses
    assert [name for name, why in losses.items() if why == "drops_load"] == dropping
    lose = {"lose": dropping or list(document["members"])}
    count, stress = values(document, {"metric": "critical_members"}, {"metric": "loss_stress"} | lose)
    assert count == len(losses)
    assert np.isinf(stress) == bool(dropping)


def test_the_score_says_why_it_is_infinite():
    document = beams([[0, 0], [8, 0]], {0: "pinned", 1: ["uy"]}, ["m0"])
    goals = {"lost": {"metric": "loss_stress", "lose": {"supports": ["1"]}}}
    problem = models.study(document, {"size": {"section": ["box"]}}, goals).problem
    score = Evaluator(problem).score(problem.start)
    assert score.reason == "the loss of one support leaves a mechanism"
    assert "the support at 1" in score.warnings[0]


def test_loads_that_stay_go_to_the_end_nodes():
    document = beams(*PORTAL, ["m1"], self_weight=True)
    (stress,) = values(document, {"metric": "loss_stress", "lose": ["m1"], "member_loads": "stay"})
    del document["members"]["m1"]
    document["load_cases"] = {"live": {"self_weight": True, "nodal": {"1": [0, -12.5e3], "2": [0, -12.5e3]}}}
    assert stress == pytest.approx(results(document).cases["live"].stress.max())


@pytest.mark.parametrize("scale", [1, 1000])
@pytest.mark.parametrize(
    ("rise", "load", "limp"), [(0.02, 3e5, True), (0.002, 300, True), (0.002, 1, False), (1.0, 1e9, False)]
)
def test_a_loss_that_leaves_next_to_no_stiffness_is_critical(scale, rise, load, limp):
    """Without the post, two bars that are nearly in line carry the load. A soft structure is not enough."""
    points = scale * np.array([[0, 0], [4, rise], [8, 0], [4, -3]])
    members = [models.member(end, 1, "truss") for end in (3, 0, 2)]
    loads = {"live": {"nodal": {"1": [0, -load]}}}
    document = models.document(points, members, dict.fromkeys((0, 2, 3), "pinned"), load_cases=loads)
    assert results(document).losses == ({"m0": "no_stiffness"} if limp else {})
    count, stress = values(
        document, {"metric": "critical_members"}, {"metric": "loss_stress", "members": ["m1"]}
    )
    assert (count, np.isinf(stress)) == (limp, limp)


@pytest.mark.parametrize("lose", [["m2", "m3"], {"supports": ["3", "4"]}])
def test_a_lost_brace_lengthens_the_span_that_buckles(lose):
    """A pinned column with a brace at mid-height on either side. Each design has one of them."""
    members = [models.member(0, 1), models.member(1, 2), *(models.member(1, end, "truss") for end in (3, 4))]
    supports = {0: "pinned", 2: ["ux"], 3: "pinned", 4: "pinned"}
    loads = {"top": {"nodal": {"2": [0, -1e5]}}}
    document = models.document([[0, 0], [0, 3], [0, 6], [4, 3], [-4, 3]], members, supports, load_cases=loads)
    goals = {"intact": {"metric": "buckling"}, "lost": {"metric": "loss_buckling", "lose": lose}}
    problem = models.study(document, {"second": {"members": ["m3"], "optional": True}}, goals).problem
    evaluator = Evaluator(problem)
    weak = (0.2 * 0.1**3 - 0.18 * 0.08**3) / 12
    braced = 1e5 / (np.pi**2 * 2.1e11 * weak / 3**2)
    np.testing.assert_allclose(evaluator.score(problem.start).values[1:], [braced, braced], rtol=1e-6)
    np.testing.assert_allclose(evaluator.score(1 - problem.start).values[1:], [braced, 4 * braced], rtol=1e-6)
    demands = evaluator.metrics[2].demands(
        Analysis(evaluator.bench, 1 - problem.start), np.empty(0, np.int64)
    )
    assert demands.values.max() == pytest.approx(4 * braced)
