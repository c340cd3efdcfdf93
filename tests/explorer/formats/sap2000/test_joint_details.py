"""Offsets, partial fixity, tapers, line springs and constraints against closed forms."""

import numpy as np
import pytest
from scipy.integrate import quad

from tests.exports import ALPHA, AREA, FIXED, I22, I33, SECTION, TORSION, E, G, framed, solved
from tests.exports import LENGTH as L

FORCE, SPREAD = "JOINT LOADS - FORCE", "FRAME LOADS - DISTRIBUTED"
SECTIONS, RELEASES = "FRAME SECTION PROPERTIES 01 - GENERAL", "FRAME RELEASE ASSIGNMENTS 1 - GENERAL"
OFFSETS, INSERTION = "FRAME OFFSET ALONG LENGTH ASSIGNMENTS", "FRAME INSERTION POINT ASSIGNMENTS"
#: A joint along the cantilever, at which it is cut in two.
CUT = {"+JOINT COORDINATES": "Joint=C XorR=1.5 Y=0 Z=0"}


@pytest.mark.parametrize("cut", [{}, CUT])
def test_a_rigid_zone_does_not_bend_but_stretches_and_twists(tmp_path, cut):
    changes = {
        OFFSETS: "Frame=F LengthI=1 LengthJ=0 RigidFactor=0.5",
        FORCE: "Joint=B LoadPat=P F1=1 F3=1 M1=1",
        "FRAME LOADS - TEMPERATURE": "Frame=F LoadPat=P Type=Temperature Temp=0.1",
    }
    expected = [L / (E * AREA) + 0.1 * ALPHA * L, 0, 3.5**3 / (3 * E * I33), L / (G * TORSION)]
    assert solved(tmp_path, changes | cut)[0]["B"][:4] == pytest.approx(expected)


def test_rigid_zones_keep_their_loads_and_their_weight(tmp_path):
    changes = {
        OFFSETS: "Frame=F LengthI=0.5 LengthJ=1 RigidFactor=1",
        "LOAD PATTERN DEFINITIONS": "LoadPat=P SelfWtMult=1",
        SPREAD: "Frame=F LoadPat=P Dir=Gravity FOverLA=0 FOverLB=6",
        "FRAME LOADS - POINT": [
            f"Frame=F LoadPat=P Dir=Gravity RelDist={x} Force=2" for x in (0.1, 0.75, 0.9)
        ],
    }
    moment = 40 * 2 + 12 * 8 / 3 + 2 * (0.4 + 3 + 3.6)
    assert solved(tmp_path, changes)[1]["A"] == pytest.approx([0, 0, 40 + 12 + 6, 0, -moment, 0])


def test_a_release_lies_at_the_face_of_an_end_offset(tmp_path):
    changes = {
        "+JOINT RESTRAINT ASSIGNMENTS": "Joint=B U3=Yes U2=Yes",
        OFFSETS: "Frame=F LengthI=1 LengthJ=0 RigidFactor=0",
        RELEASES: "Frame=F M2I=Yes M3I=Yes",
        SPREAD: "Frame=F LoadPat=P Dir=Gravity FOverLA=2 FOverLB=2",
    }
    assert solved(tmp_path, changes)[1]["A"][2] == pytest.approx(2 + 3)


@pytest.mark.parametrize("cut", [{}, CUT])
@pytest.mark.parametrize(
    ("shape", "insertion", "centroid"),
    [
        ("Rectangular t3=2 t2=1", 'CardinalPt="8 (top center)"', (0, -1)),
        ("Rectangular t3=2 t2=1", "CardinalPt=1 CoordSys=Local JtOffsetYI=3 JtOffsetYJ=3", (0.5, 4)),
        ("Rectangular t3=2 t2=1", "CardinalPt=1 Mirror2=Yes", (-0.5, 1)),
        ("Rectangular t3=2 t2=1", "CardinalPt=1 Transform=No", (0, 0)),
        ("General", "CardinalPt=9", (-0.5, -3)),
        ("Tee t3=3 t2=2 tf=1 tw=1", "CardinalPt=8", (0, -1.25)),
        ("Channel t3=4 t2=3 tf=1 tw=1", "CardinalPt=4", (1.25, 0)),
    ],
)
def test_an_insertion_point_makes_an_axial_load_eccentric(tmp_path, cut, shape, insertion, centroid):
    changes = {
        SECTIONS: SECTION.replace("General", shape),
        INSERTION: f"Frame=F {insertion}",
        FORCE: "Joint=B LoadPat=P F1=1",
    }
    y, z = centroid
    # The joint's side of the beam is stretched the more, so the beam curves towards its centroid.
    sideways = [y * L**2 / (2 * E * I22), z * L**2 / (2 * E * I33)]
    expected = [L / E * (1 / AREA + y**2 / I22 + z**2 / I33), *sideways]
    assert solved(tmp_path, changes | cut)[0]["B"][:3] == pytest.approx(expected)


def test_partial_fixity(tmp_path):
    changes = {
        RELEASES: "Frame=F V2I=Yes M3I=Yes M2I=Yes PartialFix=Yes",
        "FRAME RELEASE ASSIGNMENTS 2 - PARTIAL FIXITY": "Frame=F V2I=50 M3I=700 M2I=300 TI=1",
        FORCE: "Joint=B LoadPat=P F2=1 F3=1 M1=1",
    }
    expected = [
        L**3 / (3 * E * I22) + L**2 / 300,
        L**3 / (3 * E * I33) + L**2 / 700 + 1 / 50,
        L / (G * TORSION),
    ]
    assert solved(tmp_path, changes | CUT)[0]["B"][1:4] == pytest.approx(expected)


@pytest.mark.parametrize("cut", [{}, CUT])
@pytest.mark.parametrize(("variation", "power"), [("Linear", 1), ("Parabolic", 2), ("Cubic", 3)])
def test_a_haunch(tmp_path, cut, variation, power):
    deep = SECTION.replace("=S ", "=DEEP ").replace("I33=3", "I33=24").replace("Area=2", "Area=4")
    changes = {
        f"+{SECTIONS}": [deep, "SectionName=V Shape=Nonprismatic"],
        "FRAME SECTION PROPERTIES 05 - NONPRISMATIC": [
            f"SectionName=V StartSect=DEEP EndSect=S LengthType=Absolute AbsLength=3 EI33Var={variation}",
            "SectionName=V StartSect=S EndSect=S LengthType=Variable VarLength=1",
        ],
        "FRAME SECTION ASSIGNMENTS": "Frame=F AnalSect=V",
        FORCE: "Joint=B LoadPat=P F1=1 F3=1",
    }

    def inertia(x):
        return np.interp(x, (0, 3), np.array([24, I33]) ** (1 / power)) ** power

    stretch = quad(lambda x: 1 / np.interp(x, (0, 3), (4, AREA)), 0, L, points=[3])[0]
    bending = quad(lambda x: (L - x) ** 2 / inertia(x), 0, L, points=[3])[0]
    assert solved(tmp_path, changes | cut)[0]["B"][:3] == pytest.approx(
        [stretch / E, 0, bending / E], rel=1e-5
    )


def test_a_beam_on_line_springs_comes_to_hetenyis_solution(tmp_path):
    stiffness = 4 * E * I33 * 2.5**4
    changes = {
        "JOINT RESTRAINT ASSIGNMENTS": "Joint=A U1=Yes U2=Yes R1=Yes R3=Yes",
        "FRAME SPRING ASSIGNMENTS": f"Frame=F Type=Simple Stiffness={stiffness} Dir=2",
        "FRAME AUTO MESH ASSIGNMENTS": "Frame=F AutoMesh=Yes NumSegments=100",
        FORCE: "Joint=B LoadPat=P F3=1",
    }
    assert solved(tmp_path, changes)[0]["B"][2] == pytest.approx(2 * 2.5 / stiffness, rel=5e-3)


def test_line_springs_act_across_a_sloping_frame(tmp_path):
    changes = {
        "JOINT COORDINATES": ["Joint=A XorR=0 Y=0 Z=0", "Joint=B XorR=3 Y=0 Z=4"],
        "FRAME SPRING ASSIGNMENTS": "Frame=F Stiffness=10 Dir=2",
        FORCE: "Joint=B LoadPat=P F1=-0.8 F3=0.6",
    }
    across = 1 / (3 * E * I33 / 5**3 + 10 * 2.5)
    assert solved(tmp_path, changes)[0]["B"][:3] == pytest.approx([-0.8 * across, 0, 0.6 * across])


@pytest.mark.parametrize(
    ("kind", "fields", "flexibility"),
    [
        ("EQUAL", "UZ=Yes", L**3 / (6 * E * I33)),
        ("LOCAL", "U3=Yes", L**3 / (6 * E * I33)),
        ("EQUAL", "UY=Yes CoordSys=TIPPED", L**3 / (6 * E * I33)),
        ("ROD", "Axis=Auto", L**3 / (6 * E * I33)),
        ("WELD", "UZ=Yes Tolerance=0.1", L**3 / (3 * E * I33)),
        # A rigid post between two tips stretches one chord and shortens the other.
        (
            "BODY",
            "UX=Yes UY=Yes UZ=Yes RX=Yes RY=Yes RZ=Yes",
            L**3 / (24 * E * I33) + L**3 / (4 * E * (2 * I33 + AREA / 2)),
        ),
    ],
)
def test_constraints_between_two_cantilevers(tmp_path, kind, fields, flexibility):
    changes = framed({"A": (0, 0, 0), "B": (4, 0, 0), "C": (0, 0, 1), "D": (4, 0, 1)}, ["AB", "CD"]) | {
        "COORDINATE SYSTEMS": "Name=TIPPED AboutX=90",
        "+JOINT RESTRAINT ASSIGNMENTS": f"Joint=C {FIXED}",
        f"CONSTRAINT DEFINITIONS - {kind}": f"Name=K {fields}",
        "JOINT CONSTRAINT ASSIGNMENTS": ["Joint=B Constraint=K", "Joint=D Constraint=K"],
        FORCE: "Joint=B LoadPat=P F3=1",
    }
    assert solved(tmp_path, changes)[0]["B"][2] == pytest.approx(flexibility)


def test_a_diaphragm_on_a_base_that_is_partly_fixed(tmp_path):
    changes = framed({"A": (0, 0, 0), "B": (4, 0, 0), "C": (8, 0, 0)}, ["AB", "BC"]) | {
        "+JOINT RESTRAINT ASSIGNMENTS": f"Joint=C {FIXED}",
        "CONSTRAINT DEFINITIONS - DIAPHRAGM": "Name=D Axis=Z",
        "JOINT CONSTRAINT ASSIGNMENTS": [f"Joint={name} Constraint=D" for name in "ABC"],
        FORCE: "Joint=B LoadPat=P F2=1 F3=1",
    }
    assert solved(tmp_path, changes)[0]["B"][1:3] == pytest.approx([0, 8**3 / (192 * E * I33)])
