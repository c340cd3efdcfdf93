"""Cost, reactions and frequencies by direction, against closed forms."""

import numpy as np
import pytest

import loadpath
from tests import models
from workers.evaluator import Evaluator
from workers.modal import EIGENSOLVERS
from workers.problem import Solvers

SPAN, PIECES = 12.0, 24
E, DENSITY = models.STEEL["E"], models.STEEL["density"]


def girder(vertical, lateral, turn=0.0):
    """A simple span along X with these second moments. `turn` rotates its section."""
    z_axis = [0.0, float(np.sin(turn)), float(np.cos(turn))]
    members = [models.member(i, i + 1, "beam", "girder", z_axis=z_axis) for i in range(PIECES)]
    section = {"A": 0.01, "Iy": vertical, "Iz": lateral, "J": 1e-2}
    return models.document(
        [[SPAN * i / PIECES, 0, 0] for i in range(PIECES + 1)],
        members,
        {0: ["ux", "uy", "uz", "rx"], PIECES: ["ux", "uy", "uz"]},
        sections={"girder": section},
    )


def bending(mode, inertia):
    return mode**2 * np.pi / (2 * SPAN**2) * np.sqrt(E * inertia / (DENSITY * 0.01))


def scored(document, goals, eigensolver="auto"):
    variables = {"middle": {"members": ["m1"], "section": ["girder"]}}
    problem = models.study(document, variables, goals).problem
    return Evaluator(problem, Solvers(eigensolver=eigensolver)).score(problem.start)


def along(direction, mode=1):
    return {"metric": "frequency", "direction": direction, "mode": mode}


@pytest.mark.parametrize("eigensolver", EIGENSOLVERS)
def test_vertical_modes_are_found_beyond_many_lateral_ones(eigensolver):
    goals = {"any": {"metric": "frequency"}, "z1": along("uz"), "z2": along("uz", 2), "y3": along("uy", 3)}
    score = scored(girder(1e-4, 1.1e-7), goals, eigensolver)
    expected = [bending(1, 1.1e-7), bending(1, 1e-4), bending(2, 1e-4), bending(3, 1.1e-7)]
    assert bending(10, 1.1e-7) < expected[2]
    np.testing.assert_allclose(score.values[1:], expected, rtol=1e-4)


@pytest.mark.parametrize("turn", [0.0, 0.4, np.pi / 4])
def test_a_repeated_frequency_counts_once_in_each_direction(turn):
    goals = {f"{axis}{mode}": along(axis, mode) for axis in ("uy", "uz") for mode in (1, 2)}
    score = scored(girder(1e-5, 1e-5, turn), goals)
    np.testing.assert_allclose(score.values[1:], [bending(1, 1e-5), bending(2, 1e-5)] * 2, rtol=1e-4)


def test_a_beam_whose_nodes_only_turn_still_has_a_direction():
    document = girder(1e-4, 1e-5)
    document["nodes"] = {"0": [0, 0, 0], str(PIECES): [SPAN, 0, 0]}
    document["members"] = {"m1": models.member(0, PIECES, "beam", "girder")}
    assert scored(document, {"z": along("uz")}).values[1] == pytest.approx(1.11 * bending(1, 1e-4), rel=1e-3)
    score = scored(document, {"x": along("ux")})
    assert score.status == "error"
    assert "mode 1 along ux was asked for, but 0 of all 5 modes" in score.reason


def test_the_reactions_of_a_propped_cantilever():
    document = girder(1e-4, 1e-5)
    document["supports"]["0"] = "fixed"
    document["load_cases"] = {"dead": {"distributed": {name: [0, 0, -800] for name in document["members"]}}}
    goals = {
        "most": {"metric": "reaction"},
        "prop": {"metric": "reaction", "nodes": [PIECES], "directions": ["uz", "uy"]},
        "moment": {"metric": "reaction", "directions": ["ry"]},
    }
    load = 800 * SPAN
    expected = [5 / 8 * load, 3 / 8 * load, load * SPAN / 8]
    np.testing.assert_allclose(scored(document, goals).values[1:], expected, rtol=1e-9)


@pytest.mark.parametrize(
    ("goal", "cause"),
    [
        (along("rz"), "direction: modes are told apart by ux, uy or uz"),
        ({"metric": "reaction", "nodes": [3]}, "node '3' has no support in any design"),
        ({"metric": "reaction", "directions": ["uz", "ry"]}, "forces and moments"),
        ({"metric": "cost"}, "cost needs a rate for member 'm0', and the material 'steel' has no 'cost'"),
    ],
)
def test_a_goal_that_the_model_cannot_give_is_refused(goal, cause):
    document = girder(1e-4, 1e-5) | {"materials": {"steel": {"E": E, "nu": 0.3, "density": 1}}}
    document["load_cases"] = {"dead": {"self_weight": True}}
    with pytest.raises(loadpath.InputError, match=cause):
        scored(document, {"goal": goal})


@pytest.mark.parametrize("count", [4, 160])
def test_the_cheapest_bars_in_series_have_areas_by_the_root_of_their_rates(count, tmp_path):
    """Both regimes of refinement reach (Σ √rate)² ρ F L² / (E δ), and `per_member` only adds to it."""
    rates = np.resize([1.0, 4.0, 9.0, 2.0], count)
    document = models.document(
        [[i, 0] for i in range(count + 1)],
        [models.member(i, i + 1, "truss", "rod", material=f"grade{i}") for i in range(count)],
        {0: "pinned"} | {i + 1: ["uy"] for i in range(count)},
        materials={f"grade{i}": models.STEEL | {"cost": rate} for i, rate in enumerate(rates)},
        load_cases={"pull": {"nodal": {str(count): [1e5, 0]}}},
    )
    stretch = 5e-4 * count
    goals = {
        "price": {"metric": "cost", "per_member": 50, "goal": "min"},
        "tip": {"metric": "displacement", "nodes": [count], "max": stretch},
    }
    study = models.study(document, {"A": {"each": True, "area": {"low": 1e-5, "high": 1e-1}}}, goals)
    loadpath.run(study, tmp_path, analyses=40, workers=0)
    least = np.sqrt(rates).sum() ** 2 * DENSITY * 1e5 / (E * stretch)
    assert loadpath.open_store(tmp_path).best()[0]["price"] - 50 * count == pytest.approx(least, rel=1e-3)
