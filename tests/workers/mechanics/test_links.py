"""Rigid links, equal freedoms and diaphragms on supports."""

import numpy as np
import pytest

from explorer.analysis import analyze
from explorer.model import model_from_document
from tests import documents, models
from tests.models import member

RIGID = {"modifiers": dict.fromkeys(("A", "J", "Iy", "Iz"), 1e9) | {"mass": 0, "weight": 0}}


def solved(document, modes=0):
    return analyze(model_from_document(document), modes)


def imbalance(document, case="wind"):
    """The force and moment that reactions leave of the nodal loads."""
    model = model_from_document(document)
    total = analyze(model).cases[case].reactions + model.structure.loads.nodal[0]
    moments = total[:, 3:] + np.cross(model.structure.nodes.coordinates, total[:, :3])
    return np.r_[total[:, :3].sum(axis=0), moments.sum(axis=0)]


def frame(**more):
    return documents.changed(models.grid_frame((1, 1), 2, **more), {"load_cases.wind.self_weight": None})


@pytest.mark.parametrize("seed", range(3))
def test_links_in_a_chain_are_stiff_beams(seed):
    """Node 3 is on a skew support with a spring, and node 0 is fixed and settles."""
    document = models.random_structure(seed, beams=1)
    document["supports"]["3"] = {"ux": 3e6, "uz": 1e7, "x_axis": [1, 2, 0.5]}
    pairs = [(6, 4), (3, 4), (5, 0)]
    linked = solved(document | {"rigid_links": {str(n): {"nodes": pair} for n, pair in enumerate(pairs)}}, 2)
    stiff = document["members"] | {f"s{a}": member(a, b, **RIGID) for a, b in pairs}
    expected = solved(document | {"members": stiff}, 2)
    assert linked.frequencies == pytest.approx(expected.frequencies, rel=1e-4)
    for name, case in expected.cases.items():
        for part in ("displacements", "reactions"):
            wanted = getattr(case, part)
            assert getattr(linked.cases[name], part) == pytest.approx(wanted, abs=1e-4 * np.abs(wanted).max())


def test_equal_translations_are_a_hinge():
    points, supports = [(0, 0), (3, 0), (7, 0), (3, 0)], {0: "fixed", 2: "fixed"}
    loads = {"load_cases": {"q": {"distributed": {"m1": [100, -1e3]}}}}
    tie = {"equal_freedoms": {"pin": {"nodes": [1, 3], "freedoms": ["ux", "uy"]}}}
    tied = model_from_document(
        models.document(points, [member(0, 1), member(3, 2)], supports, **loads, **tie)
    )
    hinged = models.document(
        points, [member(0, 1), member(1, 2, releases={"start": ["rz"]})], supports, **loads
    )
    assert analyze(tied).cases["q"].end_forces == pytest.approx(
        solved(hinged).cases["q"].end_forces, abs=1e-8
    )
    assert not tied.warnings


def test_a_link_between_joints_of_a_truss_is_a_rigid_bar():
    document = models.random_structure(0, beams=0, loads=False)
    linked = solved(document | {"rigid_links": {"bar": {"nodes": [3, 6]}}})
    document["members"]["bar"] = member(3, 6, "truss", **RIGID)
    assert linked.cases["wind"].axial == pytest.approx(solved(document).cases["wind"].axial[:-1], abs=0.1)


def test_a_diaphragm_on_fixed_nodes_leaves_each_its_own_reaction():
    plain = solved(frame()).cases["wind"]
    based = solved(frame(diaphragms={"base": {"nodes": [0, 3, 6, 9]}})).cases["wind"]
    assert based.reactions == pytest.approx(plain.reactions, abs=1e-7)


@pytest.mark.parametrize(
    "supports",
    [
        {"0": "pinned", "3": "pinned", "6": "pinned", "9": ["uz"]},
        {"0": ["uy", "uz"], "3": ["ux", "uz"], "6": {"uy": "fixed", "uz": "fixed", "angle": 30}, "9": ["uz"]},
        {"0": "pinned", "3": "pinned", "6": {"ux": 1e6, "uz": "fixed"}, "9": "fixed"},
    ],
)
def test_reactions_of_a_partly_fixed_diaphragm_balance(supports):
    floors = {"base": {"nodes": [0, 3, 6, 9]}, "a": {"nodes": [1, 4, 7]}, "b": {"nodes": [7, 10]}}
    document = frame(diaphragms=floors) | {"supports": supports}
    assert imbalance(document) == pytest.approx(np.zeros(6), abs=1e-5)
    case = solved(document).cases["wind"]
    assert case.displacements[[0, 3, 6, 9]][:, [0, 1, 5]] == pytest.approx(np.zeros((4, 3)), abs=1e-14)
    assert np.ptp(case.displacements[[1, 4, 7, 10], 5]) < 1e-14


def test_a_spliced_column_keeps_its_buckling_length():
    points, supports = [(0, 0), (0, 3), (0, 6), (0, 3)], {0: "pinned", 2: ["ux"]}
    loads = {"load_cases": {"n": {"nodal": {"2": [0, -1e3]}}}}
    whole = models.document(points, [member(0, 1), member(1, 2)], supports, **loads)
    spliced = whole | {
        "rigid_links": {"s": {"nodes": [1, 3]}},
        "members": {"m0": member(0, 1), "m1": member(3, 2)},
    }
    variables = {"h": {"members": ["m0"], "size": {"h": [0.2, 0.3]}}}
    values = [
        models.assert_consistent(
            models.study(each, variables, {"b": {"metric": "buckling"}}), [[0]], ["auto"]
        )
        for each in (whole, spliced)
    ]
    assert values[0] == pytest.approx(values[1])
