"""Tapers, rigid arms and end springs in second order, in buckling and in deflections."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from explorer.analysis import analyze
from explorer.model import model_from_document
from tests import models, responses
from tests.models import member
from tests.workers.geometric import frames
from workers.evaluator import Evaluator

E = models.STEEL["E"]
CONES = {
    "thin": {"shape": "circle", "d": 0.1, "Az": 1e-4},
    "thick": {"shape": "circle", "d": 0.25, "Az": 4e-4},
}


def cone(supports, loads, sections=CONES):
    members = [member(0, 1, section="thin", taper={"end": "thick"})]
    return models.document([(0, 0), (5, 0)], members, supports, sections=sections, load_cases={"P": loads})


def test_a_conical_column_buckles_with_the_geometric_mean_of_its_ends():
    solid = {name: {"shape": "circle", "d": section["d"]} for name, section in CONES.items()}
    column = cone({0: "pinned", 1: ["uy"]}, {"nodal": {"1": [-1, 0]}}, solid)
    euler = np.pi**2 * E * np.pi / 64 / 25
    assert responses.value(column, "buckling_factor") == pytest.approx(euler * 0.1**2 * 0.25**2, rel=1e-4)
    assert responses.value(column, "buckling") == pytest.approx(1 / (euler * 0.1**4))


def test_the_deflection_of_a_cone_by_virtual_work():
    def sag(at):
        def work(x):
            moment, shear = (x * (5 - at), 5 - at) if x < at else (at * (5 - x), -at)
            bending = x * (5 - x) / 2 * moment / (E * np.pi / 64 * (0.1 + 0.03 * x) ** 4)
            return (bending + (2.5 - x) * shear / (E / 2.6 * (1e-4 + 6e-5 * x))) / 5

        return quad(work, 0, 5, points=[at])[0]

    beam = cone({0: "pinned", 1: ["uy"]}, {"distributed": {"m0": [0, -1]}})
    greatest = max(map(sag, np.linspace(1.5, 2.2, 71)))
    assert responses.value(beam, "deflection") == pytest.approx(greatest / 5, rel=1e-4)


@pytest.mark.parametrize("kind", ["offset", "link", "reversed link"])
def test_a_rigid_head_on_a_cantilever(kind):
    """Its buckling load solves kL tan kL = L / a, and its base takes the load times the sway."""
    nodes, load = [[0, 0], [0, 1.3], [0, 1]], {"nodal": {"1": [0.01, -1]}}
    if kind == "offset":
        column = frames.unit_frame(nodes[:2], [member(0, 1, offsets={"end": [0, -0.3]})], {0: "fixed"}, load)
    else:
        links = {"head": {"nodes": [2, 1] if kind == "link" else [1, 2]}}
        column = frames.unit_frame(nodes, [member(0, 2)], {0: "fixed"}, load, rigid_links=links)
    k = brentq(lambda k: k * np.tan(k) - 1 / 0.3, 0.1, 1.5)
    assert responses.value(column, "buckling_factor") == pytest.approx(k**2, rel=1e-5)
    case = analyze(model_from_document(column | {"second_order": True})).cases["P"]
    assert case.reactions[0, 2] == pytest.approx(0.01 * 1.3 + case.displacements[1, 0], rel=1e-5)


def test_a_column_on_a_semi_rigid_base():
    members = [member(0, 1, end_springs={"start": {"rz": 2}})]
    column = frames.unit_frame([[0, 0], [0, 1]], members, {0: "fixed"}, {"nodal": {"1": [0, -1]}})
    k = brentq(lambda k: k * np.tan(k) - 2, 0.1, 1.5)
    assert responses.value(column, "buckling_factor") == pytest.approx(k**2, rel=1e-5)


def test_gradients():
    document = frames.space_frame(0.5) | {"second_order": True}
    document["sections"]["wide"] = {"shape": "chs", "d": 0.2, "t": 0.008}
    members = document["members"]
    members["a"] |= {"taper": {"span": [0, 0.6], "start": "wide"}, "offsets": {"end": [0.05, 0, -0.4]}}
    members["c"] |= {
        "offsets": {"start": [0, 0, -0.2], "end": [0, 0, -0.5]},
        "end_springs": {"end": {"ry": 2e6}},
    }
    goals = {name: {"metric": name} for name in ("stress", "reaction", "buckling_factor")}
    goals["deflection"] = {"metric": "deflection", "members": ["a", "c"]}
    problem = models.study(document, frames.SIZES, goals).problem
    responses.check_gradients(Evaluator(problem), problem.start)
