"""The workbooks that come with SAF's specification."""

from itertools import pairwise

import numpy as np
import openpyxl
import pytest

import loadpath
from explorer.errors import InputError
from explorer.formats import write_design
from explorer.model import model_from_document
from tests.saf_workbooks import assert_alike

GRAVITY = 9.80665e-3


@pytest.fixture
def hall(reference_data):
    return reference_data / "saf" / "steel_hall_210.xlsx"


def rows(workbook, title):
    header, *body = workbook[title].values
    return [dict(zip(header, row, strict=True)) for row in body]


def in_opensees(path):
    """The hall under its own weight, from its cells alone. Gives the nodes' movements, and the weight."""
    peer = pytest.importorskip("openseespy.opensees")
    workbook = openpyxl.load_workbook(path)
    peer.wipe()
    peer.model("basic", "-ndm", 3, "-ndf", 6)
    peer.timeSeries("Constant", 1)
    peer.pattern("Plain", 1, 1)
    points = {
        x["Name"]: np.array([x[f"Coordinate {axis} [m]"] for axis in "XYZ"], float)
        for x in rows(workbook, "StructuralPointConnection")
    }
    tags = {name: tag for tag, name in enumerate(points, 1)}
    for name, tag in tags.items():
        peer.node(tag, *points[name])
    for support in rows(workbook, "StructuralPointSupport"):
        peer.fix(tags[support["Node"]], 1, 1, 1, 0, 0, 0)
    sections = {row["Name"]: row for row in rows(workbook, "StructuralCrossSection")}
    pinned = {row["Member"] for row in rows(workbook, "RelConnectsStructuralMember")}
    tag, total = 0, 0.0
    for member in rows(workbook, "StructuralCurveMember"):
        area, iy, iz, torsion = (
            sections[member["Cross section"]][f"{x}]"] for x in ("A [m2", "Iy [m4", "Iz [m4", "It [m4")
        )
        chain = member["Nodes"].split(";") + (member["Internal nodes"] or "").split(";")
        start, end = points[chain[0]], points[chain[1]]
        chain = sorted(filter(None, chain), key=lambda name: np.linalg.norm(points[name] - start))
        x = (end - start) / np.linalg.norm(end - start)
        z = np.array([member[f"Coordinate {axis} [m]"] for axis in "XYZ"], float)
        offset = z * member["Analysis Z Eccentricity of Beg Node [mm]"] / 1000
        load = np.array([0, 0, -7850 * GRAVITY * area])
        total -= load[2] * np.linalg.norm(end - start)
        for first, second in pairwise(chain):
            tag += 1
            peer.geomTransf("Linear", tag, *z, "-jntOffset", *offset, *offset)
            hinges = ("-releasez", 3, "-releasey", 3) * (member["Name"] in pinned)
            ends = tags[first], tags[second]
            peer.element(
                "elasticBeamColumn", tag, *ends, area, 210e6, 210e6 / 2.6, torsion, iy, iz, tag, *hinges
            )
            peer.eleLoad("-ele", tag, "-type", "-beamUniform", load @ np.cross(z, x), load @ z, load @ x)
    for command, choice in (
        ("system", "BandGeneral"),
        ("numberer", "RCM"),
        ("constraints", "Plain"),
        ("algorithm", "Linear"),
    ):
        getattr(peer, command)(choice)
    peer.integrator("LoadControl", 1.0)
    peer.analysis("Static")
    assert peer.analyze(1) == 0
    return {name: peer.nodeDisp(tag) for name, tag in tags.items()}, total


def test_the_hall_balances_its_weight_and_agrees_with_opensees(hall):
    results = loadpath.analyze(hall)
    theirs, weight = in_opensees(hall)
    ours = results.cases["LC1"]
    np.testing.assert_allclose(ours.reactions[:, :3].sum(axis=0), [0, 0, weight], atol=1e-9 * weight)
    np.testing.assert_allclose(ours.displacements, [theirs[name] for name in results.nodes], atol=1e-11)
    assert results.envelopes["EN_ULS"].max.reactions[:, 2].sum() == pytest.approx(1.35 * weight)


def test_a_design_of_the_hall_keeps_its_excel_tables_whole(hall, tmp_path):
    model = loadpath.load_model(hall)
    members = {name: entry for name, entry in model.document["members"].items() if name != "B52"}
    design = model.document | {"members": members | {"B33.2": members["B33.2"] | {"section": "IPE200"}}}
    write_design(model, design, tmp_path / "hall.xlsx")
    assert_alike(model_from_document(design), loadpath.load_model(tmp_path / "hall.xlsx"))
    for sheet in openpyxl.load_workbook(tmp_path / "hall.xlsx"):
        for table in sheet.tables.values():
            assert table.ref == sheet.dimensions
            assert all(cell.value for cell in sheet["A"])


def test_the_house_is_refused_with_all_its_causes(reference_data):
    with pytest.raises(InputError, match=r"(?s)is curved.*slab or wall.*11 in all.*free surface load"):
        loadpath.load_model(reference_data / "saf" / "house_220.xlsx")
