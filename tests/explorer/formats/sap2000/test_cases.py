"""Nonlinear and buckling cases, combinations that are envelopes, and what a file says of design."""

import math

import pytest

from explorer.analysis import analyze
from explorer.api import evaluate
from explorer.study import study_from_documents
from tests.exports import AREA, FIXED, I33, SECTION, E, exported, framed
from tests.exports import LENGTH as L

FORCE, LIMITS = "JOINT LOADS - FORCE", "FRAME TENSION AND COMPRESSION LIMITS"
CASES, LOADS = "LOAD CASE DEFINITIONS", "CASE - STATIC 1 - LOAD ASSIGNMENTS"
PARAMETERS, COMBINATIONS = "CASE - STATIC 4 - NONLINEAR PARAMETERS", "COMBINATION DEFINITIONS"
OVERWRITES = "OVERWRITES - STEEL DESIGN - AISC 360-16"
PLANE = {"ACTIVE DEGREES OF FREEDOM": "UX=Yes UY=No UZ=Yes RX=No RY=Yes RZ=No"}
#: P pushes along the cantilever and Q across it. N does both, with P-delta.
PUSHED = PLANE | {
    "+LOAD PATTERN DEFINITIONS": "LoadPat=Q",
    FORCE: ["Joint=B LoadPat=P F1=-200", "Joint=B LoadPat=Q F3=1"],
    CASES: ["Case=P", "Case=Q", "Case=N Type=NonStatic"],
    LOADS: ["Case=P LoadName=P", "Case=Q LoadName=Q", "Case=N LoadName=P", "Case=N LoadName=Q"],
    PARAMETERS: "Case=N GeoNonLin=P-Delta MaxTotal=200",
}


def extended(tables, more):
    return tables | {title: [*listed(tables.get(title, [])), *listed(rows)] for title, rows in more.items()}


def listed(rows):
    return [rows] if isinstance(rows, str) else rows


def skipped(model, name):
    return next(one for one in model.warnings if one.code == "skipped_case" and f"{name!r} is skipped" in one)


def test_p_delta_cases_are_of_second_order(tmp_path):
    more = {
        CASES: ["Case=FIRST Type=NonStatic", "Case=THEN Type=NonStatic InitialCond=FIRST"],
        LOADS: ["Case=FIRST LoadName=P", "Case=THEN LoadName=Q"],
        PARAMETERS: ["Case=FIRST GeoNonLin=P-Delta", "Case=THEN GeoNonLin=P-Delta"],
        COMBINATIONS: "ComboName=DESIGN CaseName=N",
    }
    cases = analyze(exported(tmp_path, extended(PUSHED, more))).cases
    k = math.sqrt(200 / (E * I33))
    assert cases["Q"].displacements[1, 2] == pytest.approx(L**3 / (3 * E * I33))
    for name in ("N", "THEN", "DESIGN"):
        assert cases[name].displacements[1, 2] == pytest.approx((math.tan(k * L) / k - L) / 200, rel=1e-4)


@pytest.mark.parametrize(
    ("more", "name", "cause"),
    [
        ({CASES: "Case=X InitialCond=N"}, "X", "stiffness at the end of the nonlinear case 'N'"),
        ({CASES: "Case=X Type=LinBuckling InitialCond=N"}, "X", "stiffness at the end"),
        ({CASES: "Case=X Type=NonStatic InitialCond=N"}, "X", "another kind of nonlinearity"),
        ({CASES: "Case=X Type=NonStatic", PARAMETERS: 'Case=X GeoNonLin="Large Displ"'}, "X", "large displ"),
        ({"CASE - STATIC 2 - NONLINEAR LOAD APPLICATION": 'Case=N LoadApp="Displ Ctrl"'}, "N", "Displ Ctrl"),
        ({"FRAME HINGE ASSIGNS 02 - USER DEFINED PROPERTIES": "Frame=F RelDist=0"}, "N", "plastic hinges"),
        ({LIMITS: "Frame=F TensLimit=Yes Tension=50"}, "N", "force limits"),
        ({COMBINATIONS: ["ComboName=X CaseName=N", "ComboName=X CaseName=Q"]}, "X", "adds or scales"),
        ({COMBINATIONS: "ComboName=X CaseName=N ScaleFactor=1.5"}, "X", "adds or scales"),
    ],
)
def test_what_would_not_be_exact_is_skipped(tmp_path, more, name, cause):
    model = exported(tmp_path, extended(PUSHED, more))
    assert name not in model.structure.loads.names
    assert cause in skipped(model, name)


def test_limits_act_in_nonlinear_cases_only(tmp_path):
    changes = PUSHED | framed({"A": (0, 0, 0), "B": (4, 0, 0), "C": (8, 0, 0)}, ["AB", "BC"])
    changes |= {
        "JOINT RESTRAINT ASSIGNMENTS": [f"Joint=A {FIXED}", "Joint=B U3=Yes", f"Joint=C {FIXED}"],
        "FRAME RELEASE ASSIGNMENTS 1 - GENERAL": "Frame=AB M3I=Yes M3J=Yes",
        LIMITS: "Frame=AB TensLimit=No CompLimit=Yes Compression=0",
        PARAMETERS: "Case=N GeoNonLin=None",
    }
    cases = analyze(exported(tmp_path, changes)).cases
    assert cases["P"].axial == pytest.approx([-100, 100])
    assert cases["N"].axial == pytest.approx([0, 200], abs=1e-6)
    assert cases["N"].displacements[1, 0] == pytest.approx(-200 * L / (E * AREA))


def test_a_buckling_case_is_one_that_a_study_can_name(tmp_path):
    more = {
        CASES: "Case=BUCK Type=LinBuckling",
        "CASE - BUCKLING 2 - LOAD ASSIGNMENTS": "Case=BUCK LoadName=P LoadSF=2",
    }
    model = exported(tmp_path, extended(PUSHED, more))
    assert model.document["buckling_cases"] == ["BUCK"]
    study = {
        "variables": {"all": {"section": ["S"]}},
        "objectives": {"factor": {"metric": "buckling_factor", "cases": ["BUCK"], "goal": "max"}},
    }
    (row,) = evaluate(study_from_documents(study, model.document), [{"all": "S"}])
    assert row["factor"] == pytest.approx(math.pi**2 * E * I33 / (2 * L) ** 2 / 400, rel=5e-3)


@pytest.mark.parametrize(
    ("rows", "least", "greatest"),
    [
        (["ComboType=Envelope CaseName=Q ScaleFactor=1.5", "CaseName=Q ScaleFactor=-2"], -2, 1.5),
        (["ComboType=Envelope CaseName=Q", "CaseName=BOTH ScaleFactor=0.5"], -1.5, 1),
        (['ComboType="Linear Add" CaseName=Q ScaleFactor=10', "CaseName=BOTH ScaleFactor=-2"], 8, 16),
        (['ComboType="Abs Add" CaseName=Q', "CaseName=BOTH"], -4, 4),
        (['ComboType="Range Add" CaseName=Q ScaleFactor=2', "CaseName=BOTH"], -3, 3),
    ],
)
def test_combinations_with_a_least_and_a_greatest_result(tmp_path, rows, least, greatest):
    inner = ["ComboName=BOTH ComboType=Envelope CaseName=Q", "ComboName=BOTH CaseName=Q ScaleFactor=-3"]
    changes = PUSHED | {PARAMETERS: None, COMBINATIONS: [f"ComboName=X {row}" for row in rows] + inner}
    model = exported(tmp_path, changes)
    cases = analyze(model).cases
    members = model.document["envelopes"]["X"]
    forces = [-cases[name].reactions[0, 2] for name in members]
    assert (min(forces), max(forces)) == pytest.approx((least, greatest))
    # Only combinations are checked by a goal that names no cases.
    assert model.document["combinations"].keys() >= set(members)


def test_design_types_give_each_pattern_one_case_of_its_kind(tmp_path):
    types = {"D": '"Super Dead"', "S": "Snow", "O": "Other"}
    changes = {
        "LOAD PATTERN DEFINITIONS": [f"LoadPat={name} DesignType={kind}" for name, kind in types.items()],
        CASES: [f"Case={name}" for name in ("D2", *types)],
        LOADS: ["Case=D2 LoadName=D LoadSF=2", *(f"Case={name} LoadName={name}" for name in types)],
    }
    kinds = {
        name: case.get("kind") for name, case in exported(tmp_path, changes).document["load_cases"].items()
    }
    assert kinds == {"D2": None, "D": "permanent", "S": "snow", "O": None}


def test_strengths_and_buckling_lengths(tmp_path):
    changes = framed({"A": (0, 0, 0), "B": (4, 0, 0), "C": (10, 0, 0)}, ["AB", "BC"]) | {
        "PROGRAM CONTROL": 'CurrUnits="KN, m, C" SteelCode="AISC 360-16"',
        "+JOINT RESTRAINT ASSIGNMENTS": f"Joint=C {FIXED}",
        "MATERIAL PROPERTIES 03A - STEEL DATA": "Material=M Fy=35 Fu=49",
        "OVERWRITES - STEEL DESIGN - EUROCODE 3-2005": "Frame=AB XLMajor=9",
        OVERWRITES: [
            "Frame=AB Fy=0 XLMajor=0 XLMinor=0.5 XLLTB=0.25 K1Major=0 K1Minor=0.8 K2Minor=1.2 Cb=1.3",
            "Frame=BC Fy=20 XLMajor=0 K2Major=0.7",
        ],
    }
    model = exported(tmp_path, changes)
    lengths = [member["lengths"] for member in model.document["members"].values()]
    assert lengths == [pytest.approx({"z": 0.5 * 1.2 * 4, "lt": 1}), pytest.approx({"y": 0.7 * 10})]
    assert list(model.structure.members.yield_strength) == [35, 20]
    assert list(model.structure.members.tensile_strength) == [49, 49]


def test_auto_select_lists_and_design_groups_give_variables(tmp_path):
    names = ["AB", "BC", "CD", "DE"]
    changes = framed({name: (4 * at, 0, 0) for at, name in enumerate("ABCDE")}, names) | {
        "+FRAME SECTION PROPERTIES 01 - GENERAL": [
            SECTION.replace("=S ", "=BIG ").replace("Area=2", "Area=5"),
            'SectionName=Beams Shape="Auto Select" AutoType=Steel',
        ],
        "FRAME SECTION PROPERTIES 04 - AUTO SELECT": [
            f"ListName=Beams SectionName={x}" for x in ("S", "BIG")
        ],
        "FRAME SECTION ASSIGNMENTS": [f"Frame={name} AutoSelect=Beams AnalSect=S" for name in names],
        "GROUPS 1 - DEFINITIONS": ["GroupName=root SelDesSteel=Yes", "GroupName=tip SelDesSteel=No"],
        "GROUPS 2 - ASSIGNMENTS": [
            f"GroupName={group} ObjectType=Frame ObjectLabel={name}"
            for group, name in zip(("root", "root", "tip", "tip"), names, strict=True)
        ],
    }
    model = exported(tmp_path, changes)
    study = {
        "variables": model.suggested_variables,
        "objectives": {"mass": {"metric": "mass", "goal": "min"}},
    }
    variables = study_from_documents(study, model.document).problem.variables
    assert [(one.name, len(one.targets)) for one in variables] == [
        ("root", 2),
        ("Beams_CD", 1),
        ("Beams_DE", 1),
    ]
    assert model.suggested_variables["root"]["section"] == ["S", "BIG"]
