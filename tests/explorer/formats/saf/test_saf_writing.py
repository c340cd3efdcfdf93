"""Writing SAF workbooks, and designs back into them."""

import zipfile

import numpy as np
import openpyxl
import pytest

import loadpath
from explorer.errors import InputError
from explorer.formats import write_design, write_model
from explorer.model import model_from_document
from tests import models
from tests.saf_workbooks import (
    assert_alike,
    beam,
    cantilever,
    force,
    held,
    line_load,
    manufactured,
    moved,
    parametric,
    saved,
    support,
)

UNITS = {"units": {"length": "m", "force": "N", "mass": "kg"}}


def through_saf(document, tmp_path):
    write_model(document, tmp_path / "out.saf.xlsx")
    return loadpath.load_model(tmp_path / "out.saf.xlsx")


@pytest.mark.parametrize("seed", [0, 2, 4])
def test_a_random_frame_comes_back(seed, tmp_path):
    document = models.random_structure(seed) | {
        "sections": models.SECTIONS | {"deep": {"catalogue": "UPE200"}}
    }
    beams = [
        entry for entry in document["members"].values() if entry["type"] == "beam" and "releases" not in entry
    ]
    beams[0] |= {"offsets": {"start": [0.1, 0.05, -0.1]}, "end_springs": {"end": {"ry": 1e6}}}
    beams[1] |= {"section": "box", "taper": {"span": [0, 0.3], "start": "haunch"}}
    beams[2] |= {"section": "L150x100x10"}
    document["sections"]["haunch"] = {"shape": "rhs", "b": 0.1, "h": 0.4, "t": 0.01}
    assert_alike(model_from_document(document), through_saf(document, tmp_path))


def test_a_plane_model_in_inches_stands_upright(tmp_path):
    document = models.document([(0, 0), (120, 0)], [models.member(0, 1, section="HSS8X4X1/4")], {0: "fixed"})
    document |= {"units": {"length": "in", "force": "kip", "mass": "lb"}}
    document["materials"] = {"steel": {"E": 29000, "nu": 0.3, "density": 0.284, "alpha": 6.5e-6}}
    loads = {"distributed": {"m0": {"load": [0, -0.01], "axes": "local"}}, "nodal": {"1": [1, -2, 30]}}
    document["load_cases"] = {"LC": loads | {"self_weight": 1.5, "temperature": {"m0": {"gradient_y": 4}}}}
    model, found = model_from_document(document), through_saf(document, tmp_path)
    assert moved(found, "1")[[0, 2, 4]] * [12, 12, -1] == pytest.approx(moved(model, "1"))
    assert found.structure.member_masses == pytest.approx(model.structure.member_masses)


def test_panels_rules_and_warnings_come_back(tmp_path):
    corners = [(0, 0, 0), (6, 0, 0), (6, 4, 1), (0, 4, 1)]
    document = models.document(
        corners, [models.member(i, (i + 1) % 4) for i in range(4)], dict.fromkeys(range(4), "pinned")
    )
    document["panels"] = {"roof": {"nodes": list("0123"), "span": [0, 1, 0], "weight": 500}}
    document["load_cases"] = {
        "dead": {"kind": "permanent", "self_weight": True},
        "snow": {"kind": "snow", "pressure": {"roof": {"load": [0, 0, -900], "projected": True}}},
        "left": {"kind": "wind", "pressure": {"roof": {"load": [0, 50, 700], "axes": "local"}}},
        "right": {"kind": "wind", "pressure": {"roof": [0, -300, 0]}},
    }
    document["combination_rules"] = {"uls": "en1990-6.10", "equ": "en1990-equ", "sls": "en1990-frequent"}
    notes = {"exported_from": {"store": "runs/a", "design_id": "0123"}}
    notes["warnings"] = [{"code": "skipped_case", "message": "=a case was skipped"}]
    found = through_saf(document | notes, tmp_path)
    assert_alike(model_from_document(document), found)
    assert set(found.document["combination_rules"]) == {"uls", "sls"}
    assert found.exported_from == notes["exported_from"]
    assert "=a case was skipped" in found.warnings


def test_what_saf_cannot_hold_is_said(tmp_path, caplog):
    document = models.grid_frame((1, 1), 1)
    through_saf(document | {"diaphragms": {"floor": {"nodes": list(document["nodes"])[-2:]}}}, tmp_path)
    assert "the diaphragms 'floor' are left out, which changes the results" in caplog.text
    with pytest.raises(InputError, match="axes of its own"):
        through_saf(models.random_structure(1), tmp_path)


@pytest.fixture(params=["Z vertical/ZYX", "Y vertical/MinusYZX"])
def frame(request, tmp_path):
    """A portal with a prop, whose beam has internal nodes, a hinge, a support, a cross and several loads."""
    vertical, section_frame = request.param.split("/")
    nodes = {"A": (0, 0, 0), "B": (0, 0, 3), "M": (2, 0, 3), "C": (6, 0, 3), "D": (6, 0, 0), "E": (2, 0, 0)}
    nodes |= {"F": (5, -1, 3), "G": (5, 1, 3)}
    on_beam = {"Name": "SB", "Member": "B1", "Coordinate definition": "Absolute", "Position x [m]": 4} | held(
        "FRFFFF"
    )
    heat = {
        "Name": "T",
        "Member": "C2",
        "Load case": "LC",
        "Variation": "Linear",
        "TempT [°C]": 20,
        "TempB [°C]": 5,
    }
    grids = cantilever(
        nodes=nodes,
        model={"Global coordinate system": vertical, "LCS of cross-section": section_frame},
        CrossSection=[manufactured("CS1", "HE 200 A"), parametric("CS2", "Pipe", "100;5")],
        CurveMember=[
            beam("C1", "A;B", z=(1, 0, 0)) | {"Layer": "legs", "Id": "c1", "System line": "Top left"},
            beam("B1", "B;C") | {"Internal nodes": "M", "Id": "b1", "System line": "Top"},
            beam("C2", "D;C", z=(1, 0, 0)) | {"Layer": "legs"},
            beam("P", "E;M", z=(1, 0, 0), section="CS2") | {"Behaviour in analysis": "Axial force only"},
            beam("X", "F;G", section="CS2"),
        ],
        PointSupport=[support("A"), support("D"), support("E"), support("F"), on_beam],
        PointSupportDef=[
            {
                "Name": "SD",
                "Point support": "SB",
                "Direction": "Y",
                "Translation value [mm]": 2,
                "Load case": "LC",
            }
        ],
        RelConnectsStructuralMember=[{"Name": "H1", "Member": "B1", "Position": "End"} | held("RRRRFR")],
        RelConnectsRigidCross=[{"Name": "RC", "1D Members": "B1;X", "Type": "Hinged"}],
        LoadCase=[{"Name": "LC", "Action type": "Permanent", "Load type": "Self weight"}],
        CurveAction=[
            line_load(-3) | {"Distribution": "Trapez", "Value 2 [kN/m]": -7, "Coordinate system": "Local"}
        ],
        CurveActionThermal=[heat],
        PointAction=[force(4, "X")],
    )
    return loadpath.load_model(saved(grids | {"Mine": [["untouched", 1.5]]}, tmp_path / "frame.xlsx"))


def written_back(model, variables, values, path):
    objectives = {"mass": {"metric": "mass", "goal": "min"}}
    study = loadpath.load_study({"variables": variables, "objectives": objectives}, model)
    design = study.design_document(study.encode(values))
    write_design(model, design | {"exported_from": {"store": "s", "design_id": "7"}}, path)
    return model_from_document(design), loadpath.load_model(path)


def test_a_new_section_changes_one_row_and_adds_another(frame, tmp_path):
    path = tmp_path / "design.xlsx"
    design, found = written_back(
        frame, {"s": {"members": ["C1"], "section": {"family": "HEA"}}}, {"s": "HEA140"}, path
    )
    assert_alike(design, found)
    assert found.exported_from == {"store": "s", "design_id": "7"}
    with zipfile.ZipFile(frame.source) as before, zipfile.ZipFile(path) as after:
        changed = [name for name in before.namelist() if before.read(name) != after.read(name)]
    assert [name for name in changed if "sheet" in name] == [
        "xl/worksheets/sheet3.xml",
        "xl/worksheets/sheet5.xml",
    ]
    workbook = openpyxl.load_workbook(path)
    assert "HE 140 A" in [cell.value for cell in workbook["StructuralCrossSection"][4]]
    write_design(found, found.document, path)
    assert loadpath.load_model(path).exported_from is None


@pytest.mark.parametrize(
    ("variables", "values"),
    [
        ({"s": {"members": ["B1.2"], "section": ["HEA200", "IPE300"]}}, {"s": "IPE300"}),
        ({"s": {"group": "legs", "section": ["HEA200", "UPE300"]}}, {"s": "UPE300"}),
        ({"d": {"members": ["P"], "size": {"d": [0.1, 0.06]}}}, {"d": 0.06}),
        ({"a": {"members": ["P"], "area": [1e-3, 3e-4]}}, {"a": 3e-4}),
        ({"k": {"members": ["P", "B1.1"], "optional": True}}, {"k": False}),
        ({"f": {"nodes": ["D", "B1@4"], "support": ["fixed", "pinned"]}}, {"f": "pinned"}),
    ],
)
def test_any_design_reads_back_from_the_users_workbook(frame, variables, values, tmp_path):
    assert_alike(*written_back(frame, variables, values, tmp_path / "design.xlsx"))


def test_moved_nodes_and_added_members_are_written_back(frame, tmp_path):
    document = frame.document
    nodes = document["nodes"] | {"M": np.add(document["nodes"]["M"], 0.2).tolist(), "N": [1.0, 1.0, 1.0]}
    strut = document["members"]["X.1"] | {"nodes": ["B1@4", "N"]}
    design = document | {"nodes": nodes, "members": document["members"] | {"new": strut}}
    write_design(frame, design, tmp_path / "design.xlsx")
    assert_alike(model_from_document(design), loadpath.load_model(tmp_path / "design.xlsx"))


def test_a_haunch_follows_its_members_new_section(tmp_path):
    haunch = {
        "Name": "AD",
        "Cross sections 1": "Deep,CS1",
        "Span 1": 0.5,
        "Cross sections 2": "CS1",
        "Span 2": 0.5,
    }
    grids = cantilever(
        CrossSection=[manufactured("CS1", "IPE200"), manufactured("Deep", "IPE400")],
        CurveMember=[beam("B1", "A;B") | {"Arbitrary definition": "AD"}],
        CurveMemberVarying=[haunch],
        PointAction=[force(-5)],
    )
    model = loadpath.load_model(saved(grids, tmp_path / "haunch.xlsx"))
    both = written_back(
        model, {"s": {"section": {"family": "IPE"}}}, {"s": "IPE240"}, tmp_path / "design.xlsx"
    )
    assert_alike(*both, rtol=2e-3)
