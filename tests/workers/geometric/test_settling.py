"""Second order in frames whose crossed rods gravity has slackened."""

import numpy as np
import pytest

from tests import models
from tests.models import member
from tests.responses import asked, check_gradients
from workers.evaluator import Evaluator
from workers.geometric.imperfections import SwayRules
from workers.structure import Property


def rod_frame(storeys, bays, width=6.0, load=1e5, **more):
    """Pinned throughout, with crossed rods in every other bay. The columns to the right carry more."""
    number = np.arange((bays + 1) * (storeys + 1)).reshape(bays + 1, -1)
    members, loads = {}, {}
    for i, k in np.ndindex(bays + 1, storeys):
        members[f"column{i}.{k}"] = member(number[i, k], number[i, k + 1], "truss", "box")
        loads[str(number[i, k + 1])] = [0, -load * (1 + 0.2 * i * (bays > 1))]
        if i < bays:
            members[f"beam{i}.{k}"] = member(number[i, k + 1], number[i + 1, k + 1], "truss", "deep")
        for name, low, high in (("rising", i, i + 1), ("falling", i + 1, i)) * (i < bays and i % 2 == 0):
            ends = number[low, k], number[high, k + 1]
            members[f"{name}{i}.{k}"] = member(*ends, "truss", "rod", acts="tension", group="rods")
    nodes = [[width * i, 3.5 * k] for i, k in np.ndindex(number.shape)]
    supports = dict.fromkeys(number[:, 0], "pinned")
    return models.document(nodes, members, supports, load_cases={"gravity": {"nodal": loads}}, **more)


@pytest.mark.parametrize("lean", [5e-3, 2e-4])
def test_a_leaning_bay_falls_until_a_rod_takes_hold(lean):
    """The smaller lean is less than the rods' slack, so that the bay could also balance upright."""
    analysis, _ = asked(rod_frame(1, 1, width=3.5, load=4e5), {"metric": "stress"})
    response = analysis.swayed((0,), SwayRules(lean))
    column, beam, rod = 2.1e11 * response.properties[:3, Property.A]
    flexibility = 8**0.5 / rod + 1 / column + 0.25 / beam
    push = 8e5 * (lean + 4e5 / column) / (1 - 8e5 * flexibility)
    forces = np.sort(response.q[:, response.mesh.slot_rows[2:4, 0]], axis=1)
    np.testing.assert_allclose(forces, [[0, push * 2**0.5]] * 2, rtol=3e-3)


@pytest.mark.parametrize(("storeys", "bays"), [(8, 3), (12, 1)])
def test_a_tall_frame_comes_to_rest_in_equilibrium(storeys, bays):
    document = rod_frame(storeys, bays, load=6e4, second_order=True)
    analysis, _ = asked(document, {"metric": "stress"})
    structure = analysis.bench.mesh.structure
    ends, directions = structure.members.ends, structure.members.axes[:, 0]
    loads = analysis.response.loading.cases.nodal[0].reshape(-1, 6)[:, :3]
    for response, lean in (analysis.response, 0), (analysis.swayed((0,), SwayRules(1e-3)), 1e-3):
        moved = np.diff(response.displacements()[0, ends, :3], axis=1)[:, 0] / structure.lengths[:, None]
        strains = (moved * directions).sum(axis=1)
        forces = 2.1e11 * response.properties[:, Property.A] * strains
        forces[(structure.members.acts > 0) & (forces < 0)] = 0
        moved[:, 0] += lean * directions[:, structure.vertical]
        pulls = forces[:, None] * (directions * (1 - (moved * directions).sum(axis=1))[:, None] + moved)
        left = loads.copy()
        np.add.at(left, ends, np.stack([pulls, -pulls], axis=1))
        assert np.abs(left[~structure.nodes.supports.any(axis=1)]).max() < 0.1


def test_gradients_against_central_differences():
    variables = {
        "rods": {"group": "rods", "area": {"low": 1e-4, "high": 3e-3}},
        "column": {"members": ["column0.0", "column3.1"], "area": {"low": 1e-3, "high": 1e-2}},
    }
    goals = {name: {"metric": name} for name in ("stress", "displacement")}
    document = rod_frame(3, 3, second_order=True)
    document["load_cases"]["gravity"]["nodal"]["3"][0] = 30
    problem = models.study(document, variables, goals).problem
    check_gradients(Evaluator(problem), np.array([8e-4, 4e-3]))
