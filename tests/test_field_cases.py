"""Small inputs on which an unchecked analysis goes wrong, with the values that are right.

Those that end in a warning are in tests/explorer/model/test_doubts.py and tests/explorer/run/test_audit.py.
"""

from pathlib import Path

import numpy as np
import pytest
import yaml

import loadpath
from benchmarks.searching import loadpath_search
from tests.responses import asked
from workers.evaluator import Evaluator

FIELD = Path(__file__).parent / "data" / "field"


def model(name):
    (path,) = (path for path in FIELD.glob(f"{name}-*") if "study" not in path.name)
    return loadpath.load_model(path)


def study(name, document=None, **constraints):
    (path,) = FIELD.glob(f"{name}-*study.yaml")
    content = yaml.safe_load(path.read_text())
    del content["model"]
    content["constraints"] |= constraints
    return loadpath.load_study(content, model=document or model(name))


def scored(problem, **labels):
    x = [each.domain.labels.index(labels[each.name]) for each in problem.variables]
    return Evaluator(problem).score(np.array(x, float))


def test_a_beam_sags_between_its_nodes():
    problem = study("n1", bow={"metric": "deflection", "members": ["beam"], "max": "1/360"}).problem
    light, next_lighter, right = (scored(problem, beam=f"IPE{h}", cols="HEA160") for h in (180, 240, 270))
    assert 8 * light.values[-1] == pytest.approx(0.0965, rel=2e-3)
    assert (next_lighter.feasible, right.feasible) == (False, True)


def test_a_node_at_mid_height_holds_nothing():
    problem = study("n2").problem
    assert scored(problem, s="HEA100").values[1] == pytest.approx(3.89, rel=2e-3)
    assert [scored(problem, s=f"HEA{h}").feasible for h in (140, 160)] == [False, True]


def test_a_column_that_is_out_of_plumb():
    moved = loadpath.analyze(model("n5")).cases["L"].displacements
    assert moved[1, 0] == pytest.approx(0.01216, rel=1e-3)


def test_the_loss_of_a_single_span_drops_its_load():
    assert loadpath.analyze(model("n8")).losses == {"beam": "drops_load"}


def test_beams_that_can_spin_are_no_mechanism():
    reactions = loadpath.analyze(model("n11")).cases["L"].reactions
    np.testing.assert_allclose(reactions[:3, 2], 20 / 3)


def test_a_hall_cannot_lose_a_column_but_can_a_rafters_end():
    critical = loadpath.analyze(model("n14")).losses
    assert "cL2" in critical
    assert set(critical.values()) == {"no_stiffness"}
    assert not {"r0_0", "r0_11"} & critical.keys()


def test_losses_buckle_a_roof_that_passes_in_stress():
    analysis, metric = asked(model("n15").document, {"metric": "loss_buckling", "cases": ["ACC"]})
    worst = metric.pieces(analysis).reshape(312, -1).max(axis=1)
    assert ((worst > 1).sum(), round(worst.max(), 2)) == (28, 2.22)


def in_pynite(design):
    """The hall, with nothing of Loadpath's but the sections' properties. Y is up there, so the axes turn."""
    peer = pytest.importorskip("Pynite").FEModel3D()
    document = design.document
    peer.add_material("S355", 210e6, 210e6 / 2.6, 0.3, 7.85 * 9.80665)
    for name, row in zip(design.structure.sections.names, design.structure.sections.properties, strict=True):
        peer.add_section(name, A=row[0], J=row[1], Iz=row[2], Iy=row[3])
    for name, (x, y, z) in document["nodes"].items():
        peer.add_node(name, x, z, -y)
    for name in document["supports"]:
        peer.def_support(name, True, True, True)
    for name, member in document["members"].items():
        is_rod = member["type"] == "truss"
        peer.add_member(name, *member["nodes"], "S355", member["section"], tension_only=is_rod)
        if is_rod or "releases" in member:
            peer.def_releases(name, Rxi=is_rod, Ryi=True, Rzi=True, Ryj=True, Rzj=True)
        if is_rod:  # A slack rod keeps its weight.
            half = 7.85 * 9.80665 * peer.members[name].section.A * peer.members[name].L() / 2
            for node in member["nodes"]:
                peer.add_node_load(node, "FY", -half, "G")
        else:
            weight = 7.85 * 9.80665 * peer.members[name].section.A
            peer.add_member_dist_load(name, "FY", -weight, -weight, case="G")
    for case, loads in document["load_cases"].items():
        for name, (x, y, z) in loads.get("distributed", {}).items():
            for direction, size in ("FX", x), ("FY", z), ("FZ", -y):
                if size:
                    peer.add_member_dist_load(name, direction, size, size, case=case)
        for name, (_, y, _) in loads.get("nodal", {}).items():
            peer.add_node_load(name, "FZ", -y, case)
    for name in "ULS4", "SLS1":
        peer.add_load_combo(name, document["combinations"][name])
    peer.analyze(check_stability=False)
    return peer


def test_a_hall_with_slack_rods_and_a_sag_limit_is_confirmed_by_pynite():
    document = model("n14").document
    rods = [name for name, member in document["members"].items() if member["type"] == "truss"]
    members = document["members"] | {name: document["members"][name] | {"acts": "tension"} for name in rods}
    bow = {"metric": "deflection", "group": "purlin", "cases": ["SLS1"], "max": "1/250"}
    hall = study("n14", document | {"members": members}, bow=bow)
    scores = loadpath_search(hall, analyses=8).scores
    best = min((score for score in scores if score.feasible), key=lambda score: score.values[0])
    design = loadpath.load_model(hall.design_document(best.x))
    peer = in_pynite(design)

    ours = loadpath.analyze(design)
    theirs = [[node.DX["ULS4"], -node.DZ["ULS4"], node.DY["ULS4"]] for node in peer.nodes.values()]
    np.testing.assert_allclose(ours.cases["ULS4"].displacements[:, :3], theirs, atol=1e-6)
    pulls = [-peer.members[name].axial(0, "ULS4") * peer.members[name].active["ULS4"] for name in rods]
    np.testing.assert_allclose(ours.cases["ULS4"].axial[np.isin(ours.members, rods)], pulls, atol=1e-3)
    assert (
        0 < max(pull / peer.members[name].section.A for name, pull in zip(rods, pulls, strict=True)) < 355e3
    )
    purlins = [member for name, member in peer.members.items() if name.startswith("pu")]
    lines = np.array([[member.deflection("dy", x, "SLS1") for x in (0, 3, 6)] for member in purlins])
    assert np.abs(lines @ [-0.5, 1, -0.5]).max() / 6 == pytest.approx(best.values[-1], rel=1e-4)
    assert best.values[-1] <= 1 / 250
