"""Members that can spin or swing, against the same structures with that movement held or taken out."""

import copy
import itertools

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from explorer.analysis import analyze
from explorer.analysis.redundancy_matrix import RedundancyMatrix
from explorer.errors import MechanismError
from explorer.model import model_from_document
from tests import models
from workers.evaluator import Evaluator
from workers.problem import Solvers
from workers.reanalysis import METHODS

PINNED = {"start": ["ry", "rz"], "end": ["ry", "rz"]}


def results(document, modes=0):
    return analyze(model_from_document(document), modes)


def without_twist(document):
    changed = copy.deepcopy(document)
    for member in changed["members"].values():
        if member.get("releases") == PINNED:
            member["releases"] = PINNED | {"start": ["rx", "ry", "rz"]}
    return changed


def tripod(**more):
    members = [models.member(foot, 3, section="tube", releases=PINNED, **more) for foot in range(3)]
    supports = {0: "pinned", 1: "pinned"}
    supports[2] = dict.fromkeys(("ux", "uy", "uz"), "fixed") | {"x_axis": [1, 2, 0.5], "z_axis": [0.2, 0, 1]}
    loads = {"top": {"nodal": {"3": [1e3, 0, -2e4]}, "self_weight": True}}
    return models.document([[0, 0, 0], [4, 0, 0], [2, 3, 0], [2, 1, 3]], members, supports, load_cases=loads)


def assert_same(found, expected):
    for name, case in expected.cases.items():
        for field in "displacements", "reactions", "end_forces", "stress":
            values = getattr(case, field)
            np.testing.assert_allclose(
                getattr(found.cases[name], field), values, atol=1e-9 * abs(values).max()
            )
    np.testing.assert_allclose(found.frequencies, expected.frequencies, rtol=1e-8)
    np.testing.assert_allclose(found.redundancy, expected.redundancy, atol=1e-9)
    assert found.critical.tolist() == expected.critical.tolist()
    assert found.indeterminacy == expected.indeterminacy


@pytest.mark.parametrize("divisions", [1, 3])
def test_pinned_beams_in_space_are_as_if_their_twist_were_released(divisions):
    document = tripod(divisions=divisions)
    assert_same(results(document, 3), results(without_twist(document), 3))
    assert RedundancyMatrix(model_from_document(document)).indeterminacy == 0


def test_a_torque_on_a_spinning_member_is_a_mechanism_and_says_so():
    document = tripod()
    document["load_cases"]["twist"] = {"nodal": {"3": [0, 0, 0, 0, 0, 5.0]}}
    with pytest.raises(
        MechanismError, match=r"can spin about its own axis, and the load case 'twist' drives"
    ):
        results(document)


def test_a_skew_run_that_bends_is_the_upright_one_held_by_hand():
    turn = Rotation.from_rotvec([0.3, -0.7, 0.4]).as_matrix()

    def run(axes, base):
        members = [models.member(i, i + 1, z_axis=axes[:, 0].tolist(), divisions=2) for i in range(3)]
        loads = {"push": {"nodal": {"1": (axes @ [2e3, 1e3, -5e3]).tolist()}}}
        points = np.outer([0, 1, 2.5, 4], axes[:, 2])
        return results(models.document(points, members, {0: base, 3: "pinned"}, load_cases=loads), 2)

    skew, held = run(turn, "pinned"), run(np.eye(3), ["ux", "uy", "uz", "rz"])
    expected = held.cases["push"].displacements.reshape(-1, 3) @ turn.T
    np.testing.assert_allclose(skew.cases["push"].displacements.reshape(-1, 3), expected, atol=1e-12)
    np.testing.assert_allclose(skew.frequencies, held.frequencies, rtol=1e-8)


def test_a_whole_lattice_of_pinned_beams_spins_as_one():
    """Its twists are one large system, which has the six movements of a rigid body."""
    points = np.array(list(itertools.product(range(11), range(2), range(2))), float)
    points += np.random.default_rng(0).uniform(-0.1, 0.1, points.shape)
    pairs = [(a, b) for a, b in itertools.combinations(range(44), 2) if b // 4 - a // 4 <= 1]
    members = [models.member(*pair, section="tube", releases=PINNED) for pair in pairs]
    loads = {"tip": {"nodal": {"43": [0, 1e3, -1e4]}}}
    document = models.document(points, members, dict.fromkeys(range(4), "pinned"), load_cases=loads)
    found, expected = (results(each).cases["tip"] for each in (document, without_twist(document)))
    np.testing.assert_allclose(found.displacements, expected.displacements, atol=1e-12)


def bracket(tip, kind="truss", **loads):
    """Two bars to node 2, from which a member hangs."""
    more = {"releases": {"start": ["rz"]}, "divisions": 3} if kind == "beam" else {}
    members = [models.member(0, 2, "truss"), models.member(1, 2, "truss"), models.member(2, 3, kind, **more)]
    case = {"nodal": {"2": [0, -1e4]} | loads.pop("nodal", {})} | loads
    supports = {0: "pinned", 1: "pinned"}
    return models.document([[0, 0], [0, 3], [4, 3], tip], members, supports, load_cases={"dead": case})


@pytest.mark.parametrize("kind", ["truss", "beam"])
def test_a_member_that_hangs_loose_changes_nothing(kind):
    document = bracket([5, 1], kind)
    found = results(document, 2)
    assert RedundancyMatrix(model_from_document(document)).indeterminacy == found.indeterminacy == 0
    del document["members"]["m2"]
    expected = results(document, 2)
    moved = found.cases["dead"].displacements[:, :2]
    np.testing.assert_allclose(moved[:3], expected.cases["dead"].displacements[:3], atol=1e-15)
    axis = np.array([1, -2]) / np.sqrt(5)
    np.testing.assert_allclose(moved[3], moved[2] @ axis * axis, atol=1e-15)
    np.testing.assert_allclose(found.frequencies, expected.frequencies)
    assert found.critical.tolist() == [True, True, False]


def test_a_hanger_carries_a_load_along_it():
    document = bracket([4, 1], self_weight=True, nodal={"3": [0, -5e3]})
    held = document | {"supports": document["supports"] | {"3": ["ux"]}}
    found, expected = (results(each).cases["dead"] for each in (document, held))
    np.testing.assert_allclose(found.displacements, expected.displacements, atol=1e-15)


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (bracket([5, 1], self_weight=True), "the load case 'dead' drives that"),
        (bracket([4, 5], nodal={"3": [0, -1]}), "the load case 'dead' topples it"),
        (
            bracket([4, 1], nodal={"3": [0, -1]}) | {"combinations": {"up": {"dead": -1}}},
            "the load case 'dead' top",
        ),
        (bracket([5, 1]) | {"masses": {"3": 10}}, "it moves the mass at node 3"),
    ],
)
def test_a_swing_that_is_driven_is_a_mechanism(document, cause):
    with pytest.raises(MechanismError, match=f"node 3 hangs loose from node 2 and can swing, and {cause}"):
        results(document)


@pytest.mark.parametrize(
    ("kind", "count", "supports"),
    [("truss", 3, {0: "pinned", 3: "pinned"}), ("beam", 2, {0: "pinned"}), ("beam", 1, {})],
)
def test_sway_without_a_load_is_a_mechanism(kind, count, supports):
    members = [models.member(i, i + 1, kind) for i in range(count)]
    with pytest.raises(MechanismError):
        results(models.document([[0, 0], [0, 3], [4, 3], [4, 0]], members, supports))


def propped_column():
    """A skew column on a pin, held by bars. Only the beam m3 keeps it from spinning; m4 and m5 can hang."""
    points = [[0, 0, 0], [0.5, 0.3, 3], [4, 0, 0], [0, 4, 0], [-4, 1, 3], [2, 2, 4]]
    members = [models.member(0, 1, divisions=2), models.member(2, 1, "truss"), models.member(3, 1, "truss")]
    members += [models.member(4, 1), *(models.member(end, 5, "truss") for end in (1, 2, 3))]
    loads = {"push": {"nodal": {"1": [2e3, 1e3, -2e4]}, "distributed": {"m0": [500, 0, 0]}}}
    return models.document(
        points, members, {0: "pinned", 2: "pinned", 3: "pinned", 4: "fixed"}, load_cases=loads
    )


@pytest.mark.parametrize(
    ("method", "eigensolver"), list(zip(METHODS, itertools.cycle(["update", "lanczos", "substructure"])))
)
def test_designs_that_start_and_stop_spinning_and_swinging(method, eigensolver):
    variables = {
        "beam": {"members": ["m3"], "optional": True},
        "two": {"members": ["m5", "m6"], "optional": True},
    }
    goals = {
        "moved": {"metric": "displacement"},
        "turned": {"metric": "displacement", "directions": ["rz"]},
        "first": {"metric": "frequency", "mode": 2},
    }
    study = models.study(propped_column(), variables, goals)
    evaluator = Evaluator(study.problem, Solvers(method, eigensolver))
    for x in itertools.product([1.0, 0.0], repeat=2):
        score = evaluator.score(np.array(x))
        assert score.status == "ok", score.reason
        fresh = results(study.design_document(np.array(x)), 2)
        moved = fresh.cases["push"].displacements
        expected = np.linalg.norm(moved[:, :3], axis=1).max(), abs(moved[:, 5]).max()
        np.testing.assert_allclose(score.values[1:3], expected, rtol=1e-8)
        assert score.values[3] == pytest.approx(fresh.frequencies[1], rel=1e-3)


def test_a_loss_that_leaves_a_spin_is_the_model_without_that_member():
    document = propped_column()
    assert not results(document).critical[3]
    goals = {"turned": {"metric": "loss_displacement", "directions": ["rz"], "lose": ["m3"]}}
    goals["stress"] = {"metric": "loss_stress", "lose": ["m3"]}
    study = models.study(document, {"beam": {"members": ["m3"], "optional": True}}, goals)
    fresh = results(study.design_document(1 - study.problem.start)).cases["push"]
    expected = abs(fresh.displacements[:, 5]).max(), fresh.stress.max()
    np.testing.assert_allclose(
        Evaluator(study.problem).score(study.problem.start).values[1:], expected, rtol=1e-8
    )

    matrix = RedundancyMatrix(model_from_document(document))
    matrix.remove("m3")
    assert matrix.indeterminacy == 0

    document["load_cases"]["twist"] = {"nodal": {"1": [0, 0, 0, 0, 0, 5.0]}}
    assert results(document).losses["m3"] == "mechanism"


def test_a_bar_is_left_hanging_where_every_bar_at_its_node_may_go():
    document = bracket([5, 1])
    document["members"]["m3"] = models.member(0, 3, "truss")
    variables = {name: {"members": [name], "optional": True} for name in ("m2", "m3")}
    evaluator = Evaluator(models.study(document, variables, {"moved": {"metric": "displacement"}}).problem)
    moved = [evaluator.score(np.array(x)).values[1] for x in ([0.0, 0.0], [0.0, 1.0], [1.0, 0.0])]
    assert moved == pytest.approx(
        [np.linalg.norm(results(bracket([5, 1])).cases["dead"].displacements[2])] * 3
    )
