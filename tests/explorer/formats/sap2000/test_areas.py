"""Areas as panels: on a floor of 4 by 2, whose four beams are pinned to supports at its corners."""

import numpy as np
import pytest

from explorer.analysis import analyze
from explorer.errors import InputError
from explorer.model import model_from_document
from explorer.study import load_study
from tests.exports import FIXED, exported, framed

TO_FRAME, AREAS = "AREA LOADS - UNIFORM TO FRAME", "CONNECTIVITY - AREA"
POINTS = {"A": (0, 0, 0), "B": (4, 0, 0), "C": (4, 2, 0), "D": (0, 2, 0)}
BEAMS = ["AB", "BC", "CD", "DA"]
FLOOR = framed(POINTS, BEAMS) | {
    "JOINT RESTRAINT ASSIGNMENTS": [f"Joint={name} {FIXED}" for name in POINTS],
    "FRAME RELEASE ASSIGNMENTS 1 - GENERAL": [
        f"Frame={x} TI=Yes M2I=Yes M3I=Yes M2J=Yes M3J=Yes" for x in BEAMS
    ],
    AREAS: "Area=1 NumJoints=4 Joint1=A Joint2=B Joint3=C Joint4=D AreaArea=8",
    "AREA SECTION ASSIGNMENTS": "Area=1 Section=None MatProp=Default",
}
#: With a weight of 5 × 0.6 per area, and none in the beams.
SLAB = FLOOR | {
    "LOAD PATTERN DEFINITIONS": "LoadPat=P SelfWtMult=1",
    "FRAME PROPERTY MODIFIERS": [f"Frame={name} WeightMod=0" for name in BEAMS],
    "AREA SECTION ASSIGNMENTS": "Area=1 Section=SLAB",
    "AREA SECTION PROPERTIES": "Section=SLAB Material=M AreaType=Shell Type=Shell-Thin Thickness=0.6",
}
#: The largest moments in AB and BC from 3 per area, by the lines at 45°.
TWO_WAY = [3 * (3 * 4**2 - 4) / 24, 3 * 2**2 / 12]


def response(model):
    """The total reaction (3,), and the stresses of AB and BC, which are their moments."""
    case = analyze(model).cases["P"]
    return np.nansum(case.reactions[:, :3], axis=0), case.stress[:2]


def test_an_area_without_load_is_no_obstacle(tmp_path):
    model = exported(tmp_path, FLOOR)
    assert ("panels" in model.document, model.warnings) == (False, ())


@pytest.mark.parametrize(
    ("changes", "moments"),
    [
        ({TO_FRAME: 'Area=1 LoadPat=P CoordSys=GLOBAL Dir=Gravity UnifLoad=3 DistType="Two way"'}, TWO_WAY),
        (
            {TO_FRAME: 'Area=1 LoadPat=P CoordSys=Local Dir=3 UnifLoad=-3 DistType="One way"'},
            [0, 6 * 2**2 / 8],
        ),
        (
            {
                TO_FRAME: 'Area=1 LoadPat=P Dir=Z UnifLoad=-3 DistType="One way"',
                "AREA LOCAL AXES ASSIGNMENTS 1 - TYPICAL": "Area=1 Angle=90",
            },
            [3 * 4**2 / 8, 0],
        ),
        (
            {
                TO_FRAME: [
                    f'Area=1 LoadPat=P Dir=Gravity UnifLoad=1.5 DistType="{x} way"' for x in ("One", "Two")
                ]
            },
            np.add(TWO_WAY, [0, 3]) / 2,
        ),
        (
            {
                TO_FRAME: "Area=1 LoadPat=P Dir=Gravity UnifLoad=3",
                "FRAME LOAD TRANSFER OPTIONS": ["Frame=BC Transfer=No", "Frame=DA Transfer=No"],
            },
            [3 * 4**2 / 8, 0],
        ),
        ({"AREA LOADS - UNIFORM": "Area=1 LoadPat=P Dir=Gravity UnifLoad=3"}, [0, 0]),
        (
            {
                "AREA SECTION ASSIGNMENTS": "Area=1 Section=DECK",
                "AREA SECTION PROPERTIES": "Section=DECK Material=M Type=Membrane Thickness=0 BendThick=0",
                TO_FRAME: 'Area=1 LoadPat=P Dir="Gravity Proj" UnifLoad=3',
            },
            TWO_WAY,
        ),
    ],
)
def test_loads_reach_the_frames(tmp_path, changes, moments):
    total, stresses = response(exported(tmp_path, FLOOR | changes))
    assert total == pytest.approx([0, 0, 24])
    assert stresses == pytest.approx(moments, abs=1e-9)


def test_a_membrane_in_a_diaphragm_is_a_panel_with_its_weight(tmp_path):
    changes = SLAB | {"AREA SECTION PROPERTIES": "Section=SLAB Material=M Type=Membrane Thickness=0.6"}
    with pytest.raises(InputError, match="shells-as-panels"):
        exported(tmp_path, changes)
    changes |= {
        "JOINT RESTRAINT ASSIGNMENTS": [
            f"Joint=A {FIXED}",
            *(f"Joint={x} U3=Yes R1=Yes R2=Yes" for x in "BCD"),
        ],
        "CONSTRAINT DEFINITIONS - DIAPHRAGM": "Name=D Axis=Z",
        "JOINT CONSTRAINT ASSIGNMENTS": [f"Joint={name} Constraint=D" for name in POINTS],
    }
    model = exported(tmp_path, changes)
    assert model.document["panels"] == {"1": {"nodes": list(POINTS), "weight": 3, "mass": pytest.approx(0.3)}}
    assert response(model)[1] == pytest.approx(TWO_WAY)


def test_a_shell_is_a_panel_only_on_request_and_stays_marked(tmp_path):
    with pytest.raises(InputError, match=r'CONNECTIVITY - AREA": shells.*shells-as-panels'):
        exported(tmp_path, SLAB)
    study = tmp_path / "study.yaml"
    study.write_text(
        "model: model.s2k\nshells_as_panels: true\nvariables: {all: {section: [S]}}\n"
        "objectives: {mass: {metric: mass, goal: min}}"
    )
    model = model_from_document(load_study(study).model.document)
    assert response(model)[1] == pytest.approx(TWO_WAY)
    assert any("stiffness" in warning and "'1'" in warning for warning in model.warnings)


def test_a_meshed_slab_is_one_panel(tmp_path):
    quarters = ["ABE", "BCE", "CDE", "DAE"]
    changes = SLAB | {
        "JOINT COORDINATES": [*SLAB["JOINT COORDINATES"], "Joint=E XorR=1 Y=1 Z=0"],
        AREAS: [f"Area={a}{b} Joint1={a} Joint2={b} Joint3={c}" for a, b, c in quarters],
        "AREA SECTION ASSIGNMENTS": [f"Area={name} Section=SLAB" for name in BEAMS],
    }
    model = exported(tmp_path, changes, shells_as_panels=True)
    assert list(model.document["panels"]) == ["AB"]
    assert response(model)[1] == pytest.approx(TWO_WAY)


def test_an_area_that_is_not_convex_keeps_its_load(tmp_path):
    points = {"A": (0, 0, 0), "B": (4, 0, 0), "C": (4, 2, 0), "D": (1, 2, 0), "E": (1, 5, 0), "G": (0, 5, 0)}
    changes = framed(points, ["AB", "BC", "CD", "DE", "EG", "GA"]) | {
        AREAS: ["Area=1 NumJoints=6 Joint1=A Joint2=B Joint3=C Joint4=D", "Area=1 Joint1=E Joint2=G"],
        "AREA SECTION ASSIGNMENTS": "Area=1 Section=None",
        TO_FRAME: "Area=1 LoadPat=P Dir=Gravity UnifLoad=1",
    }
    reactions = analyze(exported(tmp_path, changes)).cases["P"].reactions[0]
    assert reactions[2:5] == pytest.approx([8 + 3, 8 * 1 + 3 * 3.5, -(8 * 2 + 3 * 0.5)])
