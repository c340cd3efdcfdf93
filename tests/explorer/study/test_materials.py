"""The variable `material`."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from explorer.errors import InputError
from explorer.model import model_from_document
from tests import models
from workers.evaluator import Evaluator
from workers.jobs import Refinement, TrialJob
from workers.problem import Solvers
from workers.problem.design import DesignSpace
from workers.refine.job import work
from workers.structure import Members

MATERIALS = {
    "steel": models.STEEL | {"fy": 235e6, "fu": 360e6},
    "alloy": {"E": 7e10, "G": 2.6e10, "density": 2700, "weight": 3e4, "alpha": 2.3e-5}
    | {"fy": 240e6, "fu": 290e6, "cost": 6, "carbon": 8},
}
BOTH = list(MATERIALS)


def test_a_design_is_the_model_that_it_exports():
    document = models.random_structure(3, 3, 0.6, 6) | {"materials": MATERIALS}
    document["mass_source"] = {"load_cases": {"own": 0.5}}
    document["load_cases"]["own"] = {"self_weight": True}
    document["members"]["m0"] |= {"material": "alloy", "modifiers": {"mass": 2, "weight": 1.5}}
    plain = (one for one in document["members"].values() if one["type"] == "beam" and "releases" not in one)
    next(plain).update(section="box", taper={"start": "haunch", "span": [0, 0.3]})
    document["sections"] = models.SECTIONS | {"haunch": models.SECTIONS["box"] | {"h": 0.3}}
    document["second_order"] = ["one"]
    variables = {
        "grade": {"material": BOTH, "each": True},
        "profile": {"members": ["m0"], "section": ["tube", "box"]},
    }
    names = "stress", "displacement", "buckling", "frequency", "cost", "carbon", "reaction"
    goals = {f"the_{name}": {"metric": name} for name in names}
    goals["grades"] = {"metric": "formula", "formula": "fy / E * mass", "over": "sum"}
    study = models.study(document, variables, goals)
    evaluator = Evaluator(study.problem, Solvers("woodbury"))
    for x in models.random_designs(study.problem, 0, 2):
        exported = study.design_document(x)
        fixed = models.study(exported, {"keep": {"members": ["m0"], "optional": True}}, goals).problem
        assert_allclose(evaluator.score(x).values, Evaluator(fixed).score(fixed.start).values, rtol=1e-6)

        space = DesignSpace(study.problem)
        found, expected = space.structure(space.design(x)), model_from_document(exported).structure
        for name in Members.__annotations__.keys() - {"section"}:
            np.testing.assert_array_equal(getattr(found.members, name), getattr(expected.members, name), name)


def posts(count, **more):
    """Rods that stand side by side, under loads of 1 to 100 kN."""
    nodes = [(bar, y) for y in (0, 1) for bar in range(count)]
    members = [models.member(bar, count + bar, "truss", "rod") for bar in range(count)]
    supports = {node: "pinned" if node < count else ["ux"] for node in range(2 * count)}
    loads = {
        str(count + bar): [0, -force] for bar, force in enumerate(np.geomspace(1e3, 1e5, count).tolist())
    }
    more = {"materials": MATERIALS, "load_cases": {"load": {"nodal": loads}}} | more
    return models.document(nodes, members, supports, **more)


@pytest.mark.parametrize("count", [4, 160])
def test_refinement_finds_the_cheapest_mix(count):
    """The alloy is cheaper at the least area, and steel where buckling governs."""
    variables = {"grade": {"material": BOTH, "each": True}}
    variables["size"] = {"area": {"low": 3e-4, "high": 1e-2}, "each": True}
    goals = {"price": {"metric": "cost", "goal": "min"}, "euler": {"metric": "buckling", "max": 1}}
    problem = models.study(posts(count), variables, goals).problem
    refinement = Refinement(analyses=40, seed=0, front=np.empty((0, 1)), leaders=np.empty((0, 2 * count)))
    best = work(Evaluator(problem), TrialJob(0, problem.start, refinement), lambda score: None)

    forces = np.geomspace(1e3, 1e5, count)
    areas = np.maximum(np.sqrt(4 * forces / (np.pi * np.array([[2.1e11], [7e10]]))), 3e-4)
    costs = areas * [[7850 * 2.5], [2700 * 6]]
    assert costs.min(axis=0).sum() < 0.98 * costs.sum(axis=1).min()
    assert best.feasible
    assert best.values[0] == pytest.approx(costs.min(axis=0).sum(), rel=3e-3)


@pytest.mark.parametrize(
    ("alloy", "changes", "message"),
    [
        ({"E": 7e10}, {}, "mass needs a density for member 'm0', and the material 'alloy' does not"),
        ({"E": 7e10}, {"load_cases": {"own": {"self_weight": True}}}, "'alloy' has neither"),
        ({"E": 7e10}, {"load_cases": {"hot": {"temperature": {"m0": 9}}}}, "needs 'alpha'"),
        (None, {}, "unknown material 'alloy'"),
    ],
)
def test_a_material_that_lacks_what_the_study_needs_is_refused(alloy, changes, message):
    materials = {"steel": models.STEEL} | ({"alloy": alloy} if alloy else {})
    with pytest.raises(InputError, match=message):
        models.study(posts(2, materials=materials, **changes), {"grade": {"material": BOTH}}, {})


def test_one_variable_sets_a_material_and_another_start_is_said():
    variables = {"all": {"material": ["alloy"]}, "one": {"material": BOTH, "members": ["m1"]}}
    with pytest.raises(InputError, match="the material of member 'm1' is set by 'all' already"):
        models.study(posts(2), variables, {})
    study = models.study(posts(2), {"all": variables["all"]}, {})
    assert any("'all' starts at alloy (member 'm0' has another" in warning for warning in study.warnings)
