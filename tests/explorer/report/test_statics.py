"""The report's diagrams, loads, checks and losses, against closed forms and separate analyses."""

import numpy as np
import pytest

from explorer.analysis import analyze
from explorer.model import model_from_document
from explorer.report import render
from tests import runs
from tests.reports import content, scored_store, unpack

EI, SPAN, LOAD = 2e11 * 1e-5, 5.0, 1e3


def beam(far, **more):
    member = {"nodes": ["a", "b"], "type": "beam", "section": "bar", "material": "steel"}
    document = {
        "dimension": 2,
        "materials": {"steel": {"E": 2e11, "nu": 0.3, "density": 7850, "fy": 2e8}},
        "sections": {"bar": {"A": 1e-2, "Iy": 1e-5, "Iz": 1e-5, "J": 1e-5, "Wy": 1e-4, "Wz": 1e-4}},
        "nodes": {"a": [0, 0], "b": [SPAN, 0]},
        "members": {"m": member},
        "supports": {"a": far, "b": ["uy"]},
        "load_cases": {"down": {"distributed": {"m": [0, -LOAD]}}},
    }
    return content(render(model_from_document(document | more)))["design"]["response"]


def peaks(state, force):
    return unpack(state["forces"][force]["peaks"]).reshape(-1, 2)


def test_a_propped_cantilever_and_its_envelope():
    response = beam("fixed", combinations={"more": {"down": 2}, "back": {"down": -1}})
    states = {state["name"]: state for state in response["statics"]["states"]}
    moment, shear = LOAD * SPAN**2, LOAD * SPAN
    assert set(states["down"]["forces"]) == {"Vz", "My"}
    assert peaks(states["down"], "My")[0] == pytest.approx([-moment / 8, 9 * moment / 128])
    assert peaks(states["down"], "Vz")[0] == pytest.approx([-3 * shear / 8, 5 * shear / 8])
    envelope = response["statics"]["states"][0]
    assert peaks(envelope, "My")[0] == pytest.approx([-moment / 4, 9 * moment / 64])
    assert unpack(envelope["reactions"]).reshape(2, 6, 2)[1, 1] == pytest.approx(
        [-3 * shear / 8, 6 * shear / 8]
    )
    xi = unpack(response["statics"]["xi"])
    drawn = unpack(states["down"]["forces"]["My"]["curves"])
    assert drawn == pytest.approx(moment * (-1 / 8 + 5 * xi / 8 - xi**2 / 2), abs=1e-4 * moment)
    assert unpack(response["inputs"]["loads"]["members"]).tolist() == [
        0,
        0,
        0,
        1,
        *[0, -LOAD, 0, 0, 0, 0] * 2,
    ]
    stress = response["memberChecks"][0]
    assert unpack(stress["values"]) / unpack(stress["bounds"]) == pytest.approx(moment / 4 / 1e-4 / 2e8)


def test_a_beam_column_has_its_second_order_moment_and_sag():
    thrust = 0.4 * np.pi**2 * EI / SPAN**2
    case = {"distributed": {"m": [0, -LOAD]}, "nodal": {"b": [-thrust, 0]}}
    response = beam("pinned", load_cases={"down": case}, second_order=True)
    moment = LOAD * EI / thrust * (1 / np.cos(SPAN / 2 * np.sqrt(thrust / EI)) - 1)
    assert peaks(response["statics"]["states"][0], "My")[0, 1] == pytest.approx(moment, rel=3e-3)
    sag = (moment - LOAD * SPAN**2 / 8) / thrust
    assert response["cases"][0]["shape"]["reach"] == pytest.approx(sag, rel=1e-4)


def test_the_worst_loss_is_that_of_the_model_without_the_member(tmp_path):
    document = runs.layout() | {"constraints": {"lost": {"metric": "loss_stress", "max": 1e12}}}
    store = scored_store(tmp_path, runs.study_of(document))
    design = content(render(store))["designs"][1]
    (loss,) = design["response"]["losses"]
    model = store.study.design_document(store.study.encode(store.design(design["id"])))
    name = list(model["members"])[loss["member"]]
    assert loss["lost"] == f"member {name}"
    others = {key: member for key, member in model["members"].items() if key != name}
    case = analyze(model | {"members": others}).cases[loss["case"]]
    forces = peaks(loss["statics"]["states"][0], "N").mean(axis=1)
    assert forces == pytest.approx(np.insert(case.axial, loss["member"], 0), rel=1e-5, abs=1e-3)
    (check,) = design["response"]["memberChecks"]
    assert unpack(check["values"]).max() == pytest.approx(case.stress.max())
