"""SAP2000's conventions against hand statics, mostly on a cantilever along X."""

import math

import numpy as np
import pytest

from explorer.analysis import analyze
from explorer.formats.sap2000.axes import angles_of, turned
from tests.exports import ALPHA, AREA, FIXED, I22, I33, SECTION, TORSION, E, G, exported, framed, solved
from tests.exports import LENGTH as L

SPREAD, POINT, FORCE = "FRAME LOADS - DISTRIBUTED", "FRAME LOADS - POINT", "JOINT LOADS - FORCE"
SECTIONS, RELEASES = "FRAME SECTION PROPERTIES 01 - GENERAL", "FRAME RELEASE ASSIGNMENTS 1 - GENERAL"
PLANE = {"ACTIVE DEGREES OF FREEDOM": "UX=Yes UY=No UZ=Yes RX=No RY=Yes RZ=No"}
STRONG, WEAK = L**3 / (3 * E * I33), L**3 / (3 * E * I22)


def tip_at(x, y, z):
    return {"JOINT COORDINATES": ["Joint=A XorR=0 Y=0 Z=0", f"Joint=B XorR={x} Y={y} Z={z}"]}


def at_tip(direction, kind="Force"):
    return {POINT: f"Frame=F LoadPat=P CoordSys=Local Type={kind} Dir={direction} RelDist=1 {kind}=1"}


@pytest.mark.parametrize(
    ("tip", "second", "third"),
    [
        ((4, 0, 0), (0, 0, 1), (0, -1, 0)),
        ((0, 4, 0), (0, 0, 1), (1, 0, 0)),
        ((0, 0, 4), (1, 0, 0), (0, 1, 0)),
        ((0, 0, -4), (1, 0, 0), (0, -1, 0)),
        ((0, 0.0004, 4), (1, 0, 0), (0, 1, -0.0001)),  # vertical to SAP2000, though not to the native format
    ],
)
def test_default_local_axes(tmp_path, tip, second, third):
    for direction, axis, flexibility in ((2, second, STRONG), (3, third, WEAK)):
        moves, _ = solved(tmp_path, tip_at(*tip) | at_tip(direction))
        assert moves["B"][:3] == pytest.approx(flexibility * np.array(axis), abs=1e-8)


@pytest.mark.parametrize(
    "axes",
    [
        {"FRAME LOCAL AXES ASSIGNMENTS 1 - TYPICAL": "Frame=F Angle=30"},
        {
            "FRAME LOCAL AXES ASSIGNMENTS 1 - TYPICAL": "Frame=F Angle=-60 AdvanceAxes=Yes",
            "FRAME LOCAL AXES ASSIGNMENTS 2 - ADVANCED": 'Frame=F LocalPlane=12 PlOption1="Coord Dir" '
            "PlCoordSys=GLOBAL CoordDir1=+X CoordDir2=-Y",
        },
        {
            "FRAME LOCAL AXES ASSIGNMENTS 2 - ADVANCED": 'Frame=F LocalPlane=13 PlOption1="User Vector" '
            f"PlVecX=5 PlVecY={-math.sqrt(3)} PlVecZ=-1"
        },
    ],
)
def test_turned_local_axes(tmp_path, axes):
    moves, _ = solved(tmp_path, axes | {FORCE: "Joint=B LoadPat=P F3=1"})
    second, third = np.array([[0, -0.5, math.sqrt(0.75)], [0, -math.sqrt(0.75), -0.5]])
    assert moves["B"][:3] == pytest.approx(STRONG * second[2] * second + WEAK * third[2] * third)


def test_local_moments_and_distributed_moments(tmp_path):
    assert solved(tmp_path, at_tip(3, "Moment"))[0]["B"][3:] == pytest.approx([0, -L / (E * I33), 0])
    assert solved(tmp_path, at_tip(2, "Moment"))[0]["B"][3:] == pytest.approx([0, 0, L / (E * I22)])
    rising = "Frame=F LoadPat=P Type=Moment RelDistA=0 RelDistB=1 MOverLA=0 MOverLB=3 Dir="
    tip = solved(tmp_path, {SPREAD: [rising + "1", rising + "Y"]})[0]["B"]
    assert tip[2:5] == pytest.approx([-5 * 3 * L**3 / (24 * E * I33), L**2 / (G * TORSION), L**2 / (E * I33)])


@pytest.mark.parametrize(
    ("direction", "total"),
    [
        ("Gravity", (0, 0, -10)),
        ('"Gravity Proj"', (0, 0, -6)),
        ('"Z Proj"', (0, 0, 6)),
        ('"X Proj"', (8, 0, 0)),
    ],
)
def test_projected_loads(tmp_path, direction, total):
    load = {SPREAD: f"Frame=F LoadPat=P CoordSys=GLOBAL Dir={direction} FOverLA=2 FOverLB=2"}
    assert solved(tmp_path, tip_at(3, 0, 4) | load)[1]["A"][:3] == pytest.approx(-np.array(total))


def test_a_partial_trapezoid_by_absolute_distance(tmp_path):
    load = "Frame=F LoadPat=P Dir=Gravity DistType=AbsDist RelDistA=0 RelDistB=1 AbsDistA=1 AbsDistB=4 "
    _, reactions = solved(tmp_path, {SPREAD: load + "FOverLA=0 FOverLB=2"})
    assert reactions["A"] == pytest.approx([0, 0, 3, 0, -9, 0])


def test_the_warmer_side_grows_longer(tmp_path):
    rows = ["Type=Temperature Temp=2", "Type=Gradient2 TempGrad2=3", "Type=Gradient3 TempGrad3=5"]
    moves, _ = solved(tmp_path, {"FRAME LOADS - TEMPERATURE": [f"Frame=F LoadPat=P {row}" for row in rows]})
    assert moves["B"][:3] == pytest.approx(ALPHA * np.array([2 * L, 5 * L**2 / 2, -3 * L**2 / 2]))


def test_joint_axes_turn_about_3_then_2_then_1(tmp_path):
    assert turned(90, -90, 0) == pytest.approx(np.array([[0, 0, 1], [-1, 0, 0], [0, -1, 0]]))
    assert turned(90, 0, 90) == pytest.approx(np.array([[0, 1, 0], [0, 0, 1], [1, 0, 0]]))
    for angles in [(20, 90, 30), (20, -90, 0), *np.random.default_rng(0).uniform(-180, 180, (20, 3))]:
        assert turned(*angles_of(turned(*angles))) == pytest.approx(turned(*angles), abs=1e-12)
    changes = {
        "JOINT LOCAL AXES ASSIGNMENTS 1 - TYPICAL": "Joint=B AngleA=0 AngleB=30 AngleC=0",
        "JOINT RESTRAINT ASSIGNMENTS": ["Joint=A U1=Yes U2=Yes U3=Yes", "Joint=B U3=Yes"],
        POINT: "Frame=F LoadPat=P Dir=Gravity RelDist=0.5 Force=2",
        FORCE: "Joint=B LoadPat=P CoordSys=Local F3=-2",
    }
    _, reactions = solved(tmp_path, PLANE | changes)
    assert reactions["B"][:3] == pytest.approx([math.tan(math.pi / 6) + 1, 0, 1 + math.sqrt(3)])


def test_other_coordinate_systems(tmp_path):
    changes = {
        "COORDINATE SYSTEMS": "Name=SITE Type=Cartesian X=4 Y=-2 Z=0 AboutZ=90 AboutY=0 AboutX=0",
        "JOINT COORDINATES": ["Joint=A XorR=0 Y=0 Z=0", "Joint=B CoordSys=SITE XorR=2 Y=0 Z=0"],
        FORCE: "Joint=B LoadPat=P CoordSys=SITE F1=1",
    }
    assert solved(tmp_path, changes)[0]["B"][:3] == pytest.approx([0, WEAK, 0])


def test_shear_areas_and_modifiers(tmp_path):
    section = SECTION.replace("AS2=0 AS3=0", "AS2=0.1 AS3=0.2") + " I3Mod=2 WMod=3"
    changes = {SECTIONS: section, FORCE: "Joint=B LoadPat=P F2=1 F3=1"}
    assert solved(tmp_path, changes)[0]["B"][1:3] == pytest.approx(
        [WEAK + L / G / 0.2, STRONG / 2 + L / G / 0.1]
    )
    changes["FRAME PROPERTY MODIFIERS"] = "Frame=F AS2Mod=0 I33Mod=5 WeightMod=2"
    assert solved(tmp_path, changes)[0]["B"][1:3] == pytest.approx([WEAK + L / G / 0.2, STRONG / 10])
    changes["LOAD PATTERN DEFINITIONS"] = "LoadPat=P SelfWtMult=1.5"
    assert solved(tmp_path, changes)[1]["A"][2] == pytest.approx(1.5 * 5 * AREA * L * 6 - 1)


def test_a_shape_without_properties(tmp_path):
    changes = {
        SECTIONS: "SectionName=S Material=M Shape=Rectangular t3=2 t2=3",
        FORCE: "Joint=B LoadPat=P F3=1",
    }
    assert solved(tmp_path, changes)[0]["B"][2] == pytest.approx(L**3 / (3 * E * 2) + L / (G * 5))


@pytest.mark.parametrize(
    ("changes", "kind"),
    [
        ({RELEASES: "Frame=F TI=Yes M2I=Yes M3I=Yes M2J=Yes M3J=Yes"}, "truss"),
        ({RELEASES: "Frame=F M2I=Yes M3I=Yes M2J=Yes M3J=Yes"} | at_tip(1, "Moment"), "beam"),
        ({RELEASES: "Frame=F M3I=Yes M3J=Yes"} | PLANE, "truss"),
        ({RELEASES: "Frame=F M3I=Yes M3J=Yes"} | PLANE | at_tip(2), "beam"),
        ({SECTIONS: "SectionName=S Material=M Area=2 TorsConst=0 I33=0 I22=0"}, "truss"),
        ({"FRAME PROPERTY MODIFIERS": "Frame=F JMod=0 I22Mod=0 I33Mod=0"}, "truss"),
    ],
)
def test_frames_that_carry_only_axial_force_are_truss_members(tmp_path, changes, kind):
    assert exported(tmp_path, changes).document["members"]["F"]["type"] == kind


def test_a_second_moment_of_zero_gives_no_stiffness(tmp_path):
    changes = {
        SECTIONS: SECTION.replace("I22=0.5", "I22=0").replace("0.7", "0"),
        "JOINT SPRING ASSIGNMENTS 1 - UNCOUPLED": "Joint=B U2=0.001",
        FORCE: "Joint=B LoadPat=P F2=1 F3=1",
    }
    assert solved(tmp_path, changes)[0]["B"][1:3] == pytest.approx([1000, STRONG])


def test_a_frame_is_connected_to_the_joints_along_it(tmp_path):
    changes = {
        "+JOINT COORDINATES": "Joint=C XorR=2 Y=0 Z=0",
        "JOINT RESTRAINT ASSIGNMENTS": ["Joint=A U1=Yes U3=Yes", "Joint=B U3=Yes", "Joint=C U3=Yes"],
        "FRAME AUTO MESH ASSIGNMENTS": "Frame=F AutoMesh=Yes AtJoints=Yes",
        SPREAD: "Frame=F LoadPat=P Dir=Gravity FOverLA=0 FOverLB=2",
        POINT: "Frame=F LoadPat=P Dir=Gravity RelDist=0.5 Force=7",
    }
    assert solved(tmp_path, PLANE | changes)[1]["C"][2] == pytest.approx(1.25 * 2 + 7)
    model = exported(tmp_path, PLANE | changes)
    assert (model.structure.members.ids, list(model.groups)) == (("F-1", "F-2"), ["F"])
    changes["FRAME AUTO MESH ASSIGNMENTS"] = "Frame=F AutoMesh=No AtJoints=Yes"
    assert solved(tmp_path, PLANE | changes)[1]["C"][2] == 0


def test_frames_are_connected_where_they_cross(tmp_path):
    changes = {
        "+JOINT COORDINATES": ["Joint=C XorR=1 Y=-1 Z=0", "Joint=D XorR=1 Y=3 Z=0"],
        "+CONNECTIVITY - FRAME": "Frame=H JointI=C JointJ=D",
        "+FRAME SECTION ASSIGNMENTS": "Frame=H AnalSect=S",
        "FRAME AUTO MESH ASSIGNMENTS": [f"Frame={name} AutoMesh=Yes AtFrames=Yes" for name in "FH"],
        FORCE: "Joint=D LoadPat=P F3=1",
    }
    assert solved(tmp_path, changes)[1]["A"] == pytest.approx([0, 0, -1, -3, 1, 0])


def test_gravity_loads_on_some_frames(tmp_path):
    changes = {
        "+JOINT COORDINATES": "Joint=C XorR=5 Y=0 Z=0",
        "+CONNECTIVITY - FRAME": "Frame=H JointI=B JointJ=C",
        "+FRAME SECTION ASSIGNMENTS": "Frame=H AnalSect=S",
        "FRAME LOADS - GRAVITY": "Frame=H LoadPat=P MultiplierY=2",
    }
    assert solved(tmp_path, changes)[1]["A"] == pytest.approx([0, -20, 0, 0, 0, -90])


def test_cases_and_combinations_add_up_their_parts(tmp_path):
    changes = {
        "+LOAD PATTERN DEFINITIONS": "LoadPat=DEAD SelfWtMult=1",
        FORCE: ["Joint=B LoadPat=P F3=-1", "Joint=B LoadPat=P F3=-2"],
        "LOAD CASE DEFINITIONS": "Case=BOTH Type=LinStatic InitialCond=Zero",
        "CASE - STATIC 1 - LOAD ASSIGNMENTS": [
            "Case=BOTH LoadName=P LoadSF=2",
            "Case=BOTH LoadName=DEAD LoadSF=0.5",
        ],
        "COMBINATION DEFINITIONS": [
            'ComboName=C2 ComboType="Linear Add" CaseName=C1 ScaleFactor=2',
            "ComboName=C2 CaseName=BOTH ScaleFactor=1",
            'ComboName=C1 ComboType="Linear Add" CaseName=BOTH ScaleFactor=1.5',
        ],
    }
    assert solved(tmp_path, changes, "C2")[1]["A"][2] == pytest.approx(4 * (6 + 20))


@pytest.mark.parametrize(
    ("source", "mass"),
    [
        ("MassSource=S Elements=Yes Masses=Yes Loads=No", 2 + 3 + 1 + 0.5 + 14),
        ("MassSource=S Elements=Yes Masses=No Loads=No", 2),
        ("MassSource=S Elements=No Masses=No Loads=Yes LoadPat=P Multiplier=0.5", 5),
        (["MassSource=S Elements=No Masses=Yes", "MassSource=T Elements=Yes IsDefault=Yes"], 2),
        ("MassFrom=All LoadCase=P Multiplier=1", 20.5 + 10),
        ("MassFrom=All LoadCase=P Multiplier=-1", 20.5 - 10),
        ("MassFrom=All LoadCase=P Multiplier=-1.95", 20.5 - 19.5),
    ],
)
def test_mass_sources(tmp_path, source, mass):
    changes = {
        "MASS SOURCE": source,
        "JOINT ADDED MASS ASSIGNMENTS": "Joint=B Mass1=3 Mass2=3 Mass3=3",
        "JOINT ADDED MASS BY WEIGHT ASSIGNMENTS": "Joint=B Weight2=9.80665",
        "JOINT ADDED MASS BY VOLUME ASSIGNMENTS": "Joint=B Material=M Vol2=1",
        "FRAME ADDED MASS ASSIGNMENTS": "Frame=F MassPerLen=7",
        FORCE: "Joint=B LoadPat=P F3=-98.0665",
    }
    frequency = analyze(exported(tmp_path, changes), 1).frequencies[0]
    assert (2 * math.pi * frequency) ** 2 == pytest.approx(1 / (WEAK * mass))


def test_a_negative_total_mass_is_zero(tmp_path):
    changes = framed({"A": (0, 0, 0), "B": (4, 0, 0), "C": (5, 0, 0)}, ["AB", "BC"])
    changes["JOINT ADDED MASS ASSIGNMENTS"] = "Joint=C Mass1=-9 Mass2=-9 Mass3=-9"
    model = exported(tmp_path, changes)
    assert "joints 'C' is negative" in model.warnings[0]
    assert (2 * math.pi * analyze(model, 1).frequencies[0]) ** 2 == pytest.approx(1 / (WEAK * 2.5))


def test_a_mirrored_angle_keeps_its_shape_as_a_bar(tmp_path):
    changes = {
        SECTIONS: "SectionName=S Material=M Shape=Angle t3=1 t2=1 tf=0.1 tw=0.1",
        "FRAME INSERTION POINT ASSIGNMENTS": "Frame=F Mirror2=Yes",
        RELEASES: "Frame=F TI=Yes M2I=Yes M3I=Yes M2J=Yes M3J=Yes",
    }
    assert exported(tmp_path, changes).document["members"]["F"]["section"] == "S"


def test_a_shape_has_the_torsion_constant_that_sap2000_gives_it(tmp_path):
    changes = {
        SECTIONS: 'SectionName=S Material=M Shape="I/Wide Flange" t3=12 t2=5 tf=0.38 tw=0.25',
        FORCE: "Joint=B LoadPat=P M1=1",
    }
    assert solved(tmp_path, changes)[0]["B"][3] == pytest.approx(L / (G * 0.23187045))


@pytest.mark.parametrize(("insertion", "sign"), [("Mirror2=No", 1), ("Mirror2=Yes", -1), ("Mirror3=Yes", -1)])
@pytest.mark.parametrize("shape", ["General", "Angle t3=6 t2=3 tf=0.25 tw=0.25"])
def test_a_product_of_inertia_bends_a_beam_sideways(tmp_path, shape, insertion, sign):
    changes = {
        SECTIONS: SECTION.replace("General", shape).replace("S33=1 S22=1", "I23=0.6"),
        "FRAME INSERTION POINT ASSIGNMENTS": f"Frame=F {insertion}",
        FORCE: "Joint=B LoadPat=P F3=1",
    }
    along_2, along_3 = np.linalg.solve([[I33, sign * 0.6], [sign * 0.6, I22]], [L**3 / (3 * E), 0])
    assert solved(tmp_path, changes)[0]["B"][1:3] == pytest.approx([-along_3, along_2])


@pytest.mark.parametrize(
    "units", ["lb, in, F", "Kip, ft, F", "KN, mm, C", "Kgf, cm, C", "N, mm, C", "Tonf, m, C"]
)
def test_results_are_in_the_units_of_the_file(tmp_path, units):
    changes = {
        "PROGRAM CONTROL": f'CurrUnits="{units}"',
        "LOAD PATTERN DEFINITIONS": "LoadPat=P SelfWtMult=1",
    }
    results = analyze(exported(tmp_path, changes), 1)
    assert results.cases["P"].reactions[0, 2] == pytest.approx(5 * AREA * L)
    assert (2 * math.pi * results.frequencies[0]) ** 2 == pytest.approx(1 / (WEAK * 2))


def test_a_diaphragm_on_several_levels(tmp_path):
    points = {"B": (4, 0), "C": (0, 3), "D": (4, 3), "E": (0, 6), "G": (4, 6)}
    changes = {
        "JOINT COORDINATES": [
            f"Joint={n} XorR={x} Y=0 Z={z}" for n, (x, z) in (points | {"A": (0, 0)}).items()
        ],
        "CONNECTIVITY - FRAME": [f"Frame={a}{b} JointI={a} JointJ={b}" for a, b in ("AC", "CE", "BD", "DG")],
        "FRAME SECTION ASSIGNMENTS": [f"Frame={name} AnalSect=S" for name in ("AC", "CE", "BD", "DG")],
        "+JOINT RESTRAINT ASSIGNMENTS": f"Joint=B {FIXED}",
        "CONSTRAINT DEFINITIONS - DIAPHRAGM": "Name=D CoordSys=GLOBAL Axis=Z MultiLevel=Yes",
        "JOINT CONSTRAINT ASSIGNMENTS": [f"Joint={name} Constraint=D" for name in "CDEG"],
        FORCE: "Joint=E LoadPat=P F1=1",
    }
    assert solved(tmp_path, changes)[0]["G"][0] == pytest.approx(6**3 / (6 * E * I33))


@pytest.mark.parametrize("gap", [0, 1e-9])
def test_coincident_joints_stay_apart(tmp_path, gap):
    changes = framed({"A": (0, 0, 0), "B": (4, 0, 0), "C": (4, 0, gap), "D": (8, 0, 0)}, ["AB", "CD"]) | {
        "+JOINT RESTRAINT ASSIGNMENTS": f"Joint=D {FIXED}",
        FORCE: "Joint=B LoadPat=P F3=1",
    }
    moves, _ = solved(tmp_path, changes)
    assert (moves["B"][2], moves["C"][2]) == pytest.approx((STRONG, 0))
    (said,) = exported(tmp_path, changes).warnings
    assert (said.code, "'B' with 'C'" in said) == ("coincident_nodes", True)
    assert not exported(
        tmp_path, changes | {"JOINT MERGE NUMBER ASSIGNMENTS": "Joint=C MergeNumber=1"}
    ).warnings


def tripod(held):
    legs = ["AD", "BD", "CD"]
    return framed({"A": (4, 0, 0), "B": (0, 4, 0), "C": (0, 0, 4), "D": (0, 0, 0)}, legs) | {
        "JOINT RESTRAINT ASSIGNMENTS": [f"Joint={name} {held}" for name in "ABC"],
        RELEASES: [f"Frame={name} M2I=Yes M3I=Yes M2J=Yes M3J=Yes" for name in legs],
    }


def test_a_truss_whose_torsion_is_not_released_is_no_mechanism(tmp_path):
    changes = tripod("U1=Yes U2=Yes U3=Yes") | {FORCE: "Joint=D LoadPat=P F1=1 F2=2 F3=3"}
    assert solved(tmp_path, changes)[0]["D"] == pytest.approx(np.array([1, 2, 3]) * L / (E * AREA))
    (said,) = exported(tmp_path, changes).warnings
    assert "'AD', 'BD', 'CD', so their torsion is released" in said


def test_pin_ended_frames_keep_the_torsion_that_a_moment_needs(tmp_path):
    moves, _ = solved(tmp_path, tripod(FIXED) | {FORCE: "Joint=D LoadPat=P M2=1"})
    assert moves["D"][3:] == pytest.approx([0, L / (G * TORSION), 0])


def test_a_diaphragm_among_the_supports_holds_their_rotation(tmp_path):
    changes = {
        "JOINT RESTRAINT ASSIGNMENTS": [f"Joint={name} U1=Yes U2=Yes U3=Yes R1=Yes" for name in "AB"],
        "CONSTRAINT DEFINITIONS - DIAPHRAGM": "Name=BASE Axis=Z",
        "JOINT CONSTRAINT ASSIGNMENTS": ["Joint=A Constraint=BASE", "Joint=B Constraint=BASE"],
        SPREAD: "Frame=F LoadPat=P Dir=Y FOverLA=1 FOverLB=1",
    }
    assert solved(tmp_path, changes)[1]["A"][5] == pytest.approx(-(L**2) / 12)
    assert "'BASE' is left out" in exported(tmp_path, changes).warnings[0]
