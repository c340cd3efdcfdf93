"""Second order against the closed forms of beam-columns, OpenSeesPy, and the same frame cut up."""

import numpy as np
import pytest

from tests import models
from tests.responses import asked, check_gradients, cut_up, value
from tests.workers.geometric.frames import SIZES, column, space_frame
from tests.workers.mechanics.test_peers import needs_opensees, ops
from workers.evaluator import Evaluator
from workers.geometric.imperfections import SwayRules
from workers.jobs import Refinement, TrialJob
from workers.refine import work

SIMPLE = {0: "pinned", 1: ["ux"]}
CANTILEVER = {0: "fixed"}


def beam_column(supports, force, section=None, **across):
    loads = across | {"nodal": {"1": [across.get("nodal", 0), -force]}}
    return column(supports, loads, section={"A": 1e10} | (section or {}), second_order=True)


@pytest.mark.parametrize("force", [2, 9.5, -9, -100])
def test_a_simple_span_under_a_uniform_load(force):
    document = beam_column(SIMPLE, force, distributed={"m0": [1, 0]})
    moment = (1 / np.cos(np.sqrt(force + 0j) / 2) - 1).real / force
    assert value(document, "stress") == pytest.approx(moment, rel=5e-4 if force > -50 else 4e-3)
    assert value(document, "deflection") == pytest.approx(
        (moment - 1 / 8) / force, rel=1e-3 if force < -50 else 1e-5
    )


def test_a_simple_span_under_a_point_load():
    document = beam_column(SIMPLE, 4, point={"m0": {"at": 0.5, "load": [1, 0]}})
    assert value(document, "stress") == pytest.approx(np.tan(1) / 4, rel=5e-4)


def test_shear_deformation():
    """The benchmark of the commentary to AISC 360, case 1: a W14X48 of 28 ft under 450 kip."""
    scale = 29000 * 484 / 336**2
    document = beam_column(SIMPLE, 450 / scale, {"Az": 11200 * 4.692 / scale}, distributed={"m0": [1, 0]})
    assert value(document, "stress") * 0.2 / 12 * 336**2 == pytest.approx(380.597, rel=1e-4)


@pytest.mark.parametrize("force", [0.5, 2.45, -400])
def test_a_cantilever(force):
    analysis, stress = asked(beam_column(CANTILEVER, force, nodal=1), {"metric": "stress"})
    root = np.sqrt(force + 0j)
    moment = (np.tan(root) / root).real
    tolerance = 1e-6 if force > 0 else 2e-2
    assert stress.value(analysis) == pytest.approx(moment, rel=tolerance)
    assert analysis.response.displacements()[0, 1, 0] == pytest.approx((moment - 1) / force, rel=tolerance)
    np.testing.assert_allclose(
        analysis.response.reactions()[0, 0, [0, 1, 5]], [-1, force, moment], rtol=tolerance
    )


@pytest.mark.parametrize(
    ("supports", "critical"),
    [(CANTILEVER, np.pi**2 / 4), (SIMPLE, np.pi**2), ({0: "fixed", 1: ["ux", "rz"]}, 4 * np.pi**2)],
)
@pytest.mark.parametrize("across", [0, 1])
def test_beyond_the_buckling_load_is_infeasible_with_a_reason(supports, critical, across):
    for share in 0.99, 1.01, 10:
        document = beam_column(supports, share * critical, distributed={"m0": [across, 0]})
        goals = {"stress": {"metric": "stress"}, "cr": {"metric": "buckling_factor"}}
        problem = models.study(document, {"keep": {"optional": True}}, goals).problem
        score = Evaluator(problem).score(problem.start)
        assert score.feasible == (share < 1)
        assert share < 1 or "case 'P' is beyond the structure's elastic buckling load" in score.reason
        assert score.values[2] == pytest.approx(1 / share, rel=1e-4)


def test_a_load_on_a_hanger_acts_as_it_would_on_the_node_above():
    direct = beam_column(CANTILEVER, 2, nodal=1)
    hung = beam_column(CANTILEVER, 0, nodal=1)
    hung["nodes"]["hook"] = [0, 0.5]
    hung["members"]["hanger"] = models.member(1, "hook", "truss")
    hung["load_cases"]["P"]["nodal"]["hook"] = [0, -2]
    for metric in "stress", "buckling_factor":
        assert value(hung, metric) == pytest.approx(value(direct, metric), rel=1e-8)


def test_only_the_named_cases_are_of_second_order():
    analysis, _ = asked(space_frame() | {"second_order": ["two"]}, {"metric": "stress"})
    same = [np.allclose(*pair) for pair in zip(analysis.response.u, analysis.first_order.u, strict=True)]
    assert same == [True, False]


def test_cutting_the_members_up_changes_nothing():
    document = space_frame() | {"second_order": True}
    goals = {"metric": "stress"}, {"metric": "reaction"}
    (whole, stress, _), (cut, cut_stress, _) = asked(document, *goals), asked(cut_up(document, 5), *goals)
    moved = whole.response.displacements()
    assert np.abs(moved - whole.first_order.displacements()).max() > 0.1 * np.abs(moved).max()
    np.testing.assert_allclose(moved, cut.response.displacements()[:, :6], atol=1e-6 * np.abs(moved).max())
    np.testing.assert_allclose(whole.response.reactions(), cut.response.reactions()[:, :6], atol=0.1)
    assert stress.value(whole) == pytest.approx(cut_stress.value(cut), rel=1e-4)


@needs_opensees
def test_a_space_frame_against_opensees():
    """Its P-Δ elements have no P-δ, so each member is many, and the error of 1/n² is extrapolated away."""
    document = models.grid_frame((1, 1), 2, second_order=True)
    document["sections"] = {"box": {"A": 6e-3, "Iy": 3e-5, "Iz": 1e-5, "J": 2e-5, "Wy": 1, "Wz": 1}}
    loads = {str(node): [3e3 * (node % 4), 2e3, -3e5 - 3e4 * node] for node in range(12) if node % 3}
    document["load_cases"] = {"only": {"nodal": loads}}

    def by_peer(count):
        structure = asked(cut_up(document, count), {"metric": "stress"})[0].bench.mesh.structure
        ops.wipe()
        ops.model("basic", "-ndm", 3, "-ndf", 6)
        ops.timeSeries("Constant", 1)
        ops.pattern("Plain", 1, 1)
        for node, point in enumerate(structure.nodes.coordinates):
            ops.node(node, *point)
            ops.fix(node, *np.isinf(structure.nodes.supports[node]).astype(int).tolist())
            ops.load(node, *structure.loads.nodal[0, node])
        for tag, (ends, axes) in enumerate(
            zip(structure.members.ends.tolist(), structure.members.axes, strict=True)
        ):
            ops.geomTransf("PDelta", tag, *axes[2])
            ops.element("elasticBeamColumn", tag, *ends, 6e-3, 2.1e11, 2.1e11 / 2.6, 2e-5, 3e-5, 1e-5, tag)
        ops.system("UmfPack")
        ops.numberer("RCM")
        ops.constraints("Plain")
        ops.test("NormDispIncr", 1e-10, 50)
        ops.integrator("LoadControl", 1.0)
        ops.algorithm("Newton")
        ops.analysis("Static")
        assert ops.analyze(1) == 0
        return np.array([ops.nodeDisp(node) for node in range(12)])

    analysis, _ = asked(document, {"metric": "stress"})
    expected = (4 * by_peer(32) - by_peer(16)) / 3
    assert np.abs(expected).max() > 1.3 * np.abs(analysis.first_order.displacements()).max()
    np.testing.assert_allclose(
        analysis.response.displacements()[0], expected, atol=2e-5 * np.abs(expected).max()
    )


@pytest.mark.parametrize("second_order", [True, ["two"]])
def test_gradients_against_central_differences(second_order):
    names = "displacement", "drift", "compliance", "stress", "buckling", "reaction"
    goals = {name: {"metric": name} for name in names}
    goals["sag"] = {"metric": "deflection", "members": list("abce")}
    problem = models.study(space_frame() | {"second_order": second_order}, SIZES, goals).problem
    check_gradients(Evaluator(problem), next(models.random_designs(problem, 0, 1)))


def test_gradients_of_a_truss():
    document = models.random_structure(2, 3, 0.0, 6) | {"second_order": True}
    variables = {"area": {"members": ["m0", "m3", "m7"], "each": True, "area": {"low": 1e-4, "high": 1e-3}}}
    goals = {name: {"metric": name} for name in ("displacement", "stress", "reaction")}
    problem = models.study(document, variables, goals).problem
    check_gradients(Evaluator(problem), next(models.random_designs(problem, 0, 1)))


def test_a_code_leans_the_structure_and_softens_it():
    """A cantilever that leans by φ is one under φ P across its tip, with EI reduced and the loads raised."""
    document = column(CANTILEVER, {"nodal": {"1": [0, -0.6]}})
    analysis, _ = asked(document, {"metric": "stress"})
    response = analysis.swayed((0,), SwayRules(lean=0.002, stiffness_factor=0.8, load_factor=1.6))
    root = np.sqrt(0.6 * 1.6 / 0.8)
    moment = 0.002 * 0.6 * np.tan(root) / root
    np.testing.assert_allclose(response.reactions()[:, 0, 5], [moment, -moment], rtol=1e-7)
    document["load_cases"]["P"]["nodal"]["1"][0] = -0.1
    response = asked(document, {"metric": "stress"})[0].swayed((0,), SwayRules(0.002, 0.8, 1.6))
    np.testing.assert_allclose(
        response.reactions()[:, 0, 5], [-moment - 0.1 * np.tan(root) / root], rtol=1e-7
    )


def test_refinement_finds_its_way_back_from_a_design_that_has_buckled():
    document = models.grid_frame((1, 1), 2, second_order=True)
    document["load_cases"]["wind"]["nodal"] |= {str(node): [0, 0, -1e6] for node in (2, 5, 8)}
    variables = {"s": {"group": "columns", "section": {"family": "HEA"}}}
    problem = models.study(document, variables, {"stress": {"metric": "stress", "max": 3.55e8}}).problem
    evaluator = Evaluator(problem)
    scores = [evaluator.score(np.array([option], float)) for option in range(16)]
    assert "buckling load" in scores[0].reason
    job = TrialJob(0, np.zeros(1), Refinement(20, 0, np.empty((0, 1)), np.empty((0, 1))))
    assert work(evaluator, job, lambda score: None).x == next(score.x for score in scores if score.feasible)
