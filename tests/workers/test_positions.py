"""The variable `position`: its form, what follows the nodes, and the updates that serve it."""

import numpy as np
import pytest

from benchmarks import structures
from explorer.errors import InputError
from explorer.formats import load_model, write_design
from explorer.model import model_from_document
from tests import models
from tests.responses import check_shape_gradients
from workers.analysis import Analysis
from workers.evaluator import Evaluator
from workers.linalg.supernodal import Factor
from workers.mechanics.moved_mesh import MovedMesh
from workers.problem import Solvers
from workers.reanalysis import METHODS
from workers.reanalysis.solver import FactorSolver
from workers.shape_sensitivity import shape_gradients

WIDE = {"low": -1, "high": 1}
GOALS = {name: {"metric": name} for name in ("displacement", "stress", "compliance", "frequency")}


def two_bars():
    bars = [models.member(0, 2, "truss", "rod"), models.member(1, 2, "truss", "rod")]
    loads = {"load": {"nodal": {"2": [0, -1e4]}}}
    return models.document([[-2, 0], [2, 0], [0, 1]], bars, {0: "pinned", 1: "pinned"}, load_cases=loads)


def portal(**more):
    """A space portal whose columns are stiffer one way than the other."""
    members = [models.member(0, 2), models.member(1, 3), models.member(2, 3, section="deep")]
    loads = {
        "floor": {
            "self_weight": True,
            "point": {"m2": {"at": 0.3, "load": [0, 0, -8e3]}},
            "distributed": {"m2": {"load": [0, 0, -2e3], "end_load": [0, 0, -5e2], "axes": "local"}},
        },
        "wind": {"nodal": {"2": [2e3, 1e3, 0]}},
    }
    nodes = [[0, 0, 0], [5, 0, 0], [0, 0, 3], [5, 0, 3]]
    return models.document(nodes, members, {0: "fixed", 1: "fixed"}, load_cases=loads, **more)


def exported_score(study, x, goals):
    keep = {"keep": {"members": [next(iter(study.model.document["members"]))], "optional": True}}
    problem = models.study(study.design_document(x), keep, goals).problem
    return Evaluator(problem, Solvers("refactor", "lanczos", 1e-10)).score(problem.start)


def test_variables_add_up_and_their_columns_hold_values():
    variables = {
        "rise": {
            "position": {"low": -0.3, "high": 1.65, "step": 0.1},
            "base": 1,
            "nodes": "2",
            "along": [0, 1],
        },
        "width": {"position": [5, 3, 4], "base": 4, "along": {"0": [-0.5, 0], "1": [0.5, 0], "2": [0.5, 1]}},
    }
    study = models.study(two_bars(), variables, {})
    rise, width = study.problem.variables
    assert rise.domain.labels == tuple(tenths / 10 for tenths in range(-3, 17))
    assert study.problem.labels(study.problem.start) == [1.0, 4.0]
    assert (width.domain.labels, study.unit("rise")) == ((3.0, 4.0, 5.0), "m")
    nodes = study.design_document(study.encode({"rise": -0.3 + 0.1 * 3, "width": 5}))["nodes"]
    assert nodes == {"0": [-2.5, 0], "1": [2.5, 0], "2": [0.5, 1]}
    with pytest.raises(InputError, match=r"the nearest is -0\.2"):
        study.encode({"rise": -0.21, "width": 5})


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ({"position": WIDE, "nodes": ["2"]}, "'along' is missing"),
        ({"position": WIDE, "along": [0, 1]}, "'nodes' is missing"),
        ({"position": WIDE, "nodes": ["2"], "along": {"2": [0, 1]}}, "names the nodes already"),
        ({"position": WIDE, "along": {"9": [0, 1]}}, "node '9'"),
        ({"position": WIDE, "along": {"2": [0, 0]}}, "moves nothing"),
        ({"position": WIDE, "nodes": ["2"], "along": [0, 0, 1]}, "along"),
        ({"position": WIDE, "nodes": ["2"], "along": "y"}, "expected a vector"),
        ({"position": {"low": 1, "high": 1}, "along": {"2": [0, 1]}}, "must be below"),
        ({"position": WIDE | {"step": 3}, "along": {"2": [0, 1]}}, "longer than the range"),
        ({"position": WIDE | {"step": 1e-9}, "along": {"2": [0, 1]}}, "take longer ones"),
        ({"position": 2, "along": {"2": [0, 1]}}, "expected a range"),
    ],
)
def test_a_slip_is_named(entry, cause):
    with pytest.raises(InputError, match=f"variables.x.*{cause}"):
        models.study(two_bars(), {"x": entry}, {})


def test_two_bars_in_closed_form_and_when_they_degenerate():
    variables = {
        "rise": {"position": {"low": 0, "high": 3}, "base": 1, "along": {"2": [0, 1]}},
        "shift": {"position": [0, 2], "along": {"2": [1, 0]}},
    }
    evaluator = Evaluator(models.study(two_bars(), variables, {"stress": {"metric": "stress"}}).problem)
    area, length = np.pi * 0.02**2, 2.5
    analysis = Analysis(evaluator.bench, np.array([1.5, 0.0]))
    values = [2 * 7850 * area * length, 5e3 * length / 1.5 / area]
    np.testing.assert_allclose(evaluator.score_analysis(analysis).values, values)
    mass, stress = shape_gradients(analysis, evaluator.metrics)
    np.testing.assert_allclose(mass[0, 0], values[0] * 1.5 / length**2, rtol=1e-9)
    np.testing.assert_allclose(stress[:, 0], values[1] * (1.5 / length**2 - 1 / 1.5), rtol=1e-9)

    flat, folded = evaluator.score(np.array([0.0, 0.0])), evaluator.score(np.array([0.0, 1.0]))
    assert (flat.status, folded.status) == ("mechanism", "error")
    assert "node 2 (uy)" in flat.reason
    assert "member 'm1' has zero length" in folded.reason


def test_axes_follow_without_a_jump_and_every_export_states_them(tmp_path):
    """A column leans out of plumb, and a raking one passes through it."""
    document = portal()
    document["nodes"]["1"] = [5, 1.0, 0]
    lean = {"position": {"low": -1, "high": 2}, "nodes": ["2", "3"], "along": [0, 1, 0]}
    study = models.study(document, {"lean": lean}, {})
    bench = Evaluator(study.problem).bench
    leans = np.array([0, 1e-3, 1e-2, 0.5, 0.99, 1, 1.01, 1.5])
    axes = np.array([Analysis(bench, np.array([x])).bench.mesh.structure.members.axes for x in leans])
    assert (np.abs(np.diff(axes, axis=0)).max(axis=(1, 2, 3)) < np.diff(leans) / 2).all()

    for at, suffix in (2, "yaml"), (5, "s2k"), (7, "s2k"), (7, "xlsx"):
        path = tmp_path / f"design{at}.{suffix}"
        write_design(study.model, study.design_document(leans[[at]]), path)
        found, expected = load_model(path).structure, Analysis(bench, leans[[at]]).bench.mesh.structure
        np.testing.assert_allclose(found.members.axes, axes[at], atol=1e-9)
        np.testing.assert_allclose(found.nodes.coordinates, expected.nodes.coordinates)


@pytest.mark.parametrize("more", ["mass", "offsets", "floor"])
def test_what_follows_the_nodes_is_as_in_the_exported_model(more):
    document = portal(mass_source={"load_cases": {"floor": 1}, "members": False})
    if more == "offsets":
        document["members"]["m2"]["offsets"] = {"start": [0.2, 0, -0.1], "end": [-0.2, 0, -0.1]}
    if more == "floor":
        document = models.grid_frame((1, 1), 1, diaphragms={"top": {"nodes": ["1", "3", "5", "7"]}})
        document["panels"] = {"deck": {"nodes": ["1", "3", "7", "5"], "mass": 200}}
        document["load_cases"] = {"snow": {"pressure": {"deck": [0, 0, -2e3]}}}
    along = {"3": [1, 0.4, 0.5]} if more != "floor" else {"5": [1, 0, 0], "7": [1, 0, 0], "6": [0, 0.3, 0]}
    study = models.study(document, {"move": {"position": WIDE, "along": along}}, GOALS)
    evaluator, x = Evaluator(study.problem, Solvers("auto", "lanczos", 1e-10)), np.array([0.8])
    np.testing.assert_allclose(evaluator.score(x).values, exported_score(study, x, GOALS).values, rtol=1e-8)
    check_shape_gradients(evaluator, x)
    if more == "offsets":
        structure = model_from_document(study.design_document(x)).structure
        np.testing.assert_allclose(structure.members.offsets[2] @ structure.members.axes[2, 0], [0.2, -0.2])


def test_a_beam_that_comes_into_line_may_spin():
    members = [models.member(0, 1), models.member(1, 2)]
    loads = {"load": {"nodal": {"1": [1e3, 0, -1e3]}}}
    nodes = [[0, 0, 0], [2, 0, 0.5], [4, 0, 0]]
    supports = {0: "pinned", 1: ["uy"], 2: "pinned"}
    document = models.document(nodes, members, supports, load_cases=loads)
    goals = {"sag": {"metric": "displacement"}}
    study = models.study(
        document, {"rise": {"position": WIDE, "base": 0.5, "along": {"1": [0, 0, 1]}}}, goals
    )
    score = Evaluator(study.problem).score(np.zeros(1))
    assert score.status == "ok"
    np.testing.assert_allclose(score.values, exported_score(study, np.zeros(1), goals).values)


@pytest.mark.parametrize("kind", ["truss", "frame"])
def test_every_method_gives_the_same_and_says_which_ran(kind):
    document = structures.roof(4) if kind == "truss" else models.random_structure(3, 3, 1.0, 8)
    for member in document["members"].values():
        member.pop("releases", None)
    node, member = ("30", "3") if kind == "truss" else ("5", "m1")
    variables = {
        "move": {"position": WIDE, "along": {node: [0.2, 0.1, 0.4], "0": [0.3, 0, 0]}},
        "size": {"members": [member], "section": list(document["sections"])[-2:]},
    }
    goals = {name: {"metric": name} for name in ("displacement", "stress", "reaction", "redundancy_spread")}
    study = models.study(document, variables, goals)
    designs = [np.array([0.5, 0.0]), np.array([-0.7, study.problem.limits[1, 1]])]
    expected = [exported_score(study, x, goals).values for x in designs]
    for method in METHODS:
        evaluator = Evaluator(study.problem, Solvers(method))
        for x, values in zip(designs, expected, strict=True):
            analysis = Analysis(evaluator.bench, x)
            score = evaluator.score_analysis(analysis)
            np.testing.assert_allclose(score.values, values, rtol=1e-8, err_msg=method)
            assert isinstance(analysis.bench.mesh, MovedMesh)
            assert method == "auto" or score.method == ("refactor" if method == "ldl" else method)


def test_neither_an_update_nor_a_gradient_factorises(monkeypatch):
    document = portal(second_order=["floor"])
    goals = GOALS | {"stable": {"metric": "buckling_factor", "cases": ["floor"]}}
    variables = {"move": {"position": WIDE, "along": {"3": [1, 0.4, 0.5]}}}
    evaluator = Evaluator(models.study(document, variables, goals).problem, Solvers("refactor", "lanczos"))
    analysis = Analysis(evaluator.bench, np.array([0.3]), is_refined=True)
    assert evaluator.score_analysis(analysis).status == "ok"
    updating = Evaluator(
        models.study(portal(), variables, {"sag": GOALS["stress"]}).problem, Solvers("woodbury")
    )
    updating.score(np.array([0.1]))

    monkeypatch.delattr(FactorSolver, "factorise")
    monkeypatch.setattr(Factor, "__init__", None)
    assert all(gradient.any() for gradient in shape_gradients(analysis, evaluator.metrics))
    score = updating.score(np.array([-0.6]))
    assert (score.status, score.method) == ("ok", "woodbury")
