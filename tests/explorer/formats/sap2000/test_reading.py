"""Exports as they come, and what is refused or skipped."""

import random
import re

import pytest

from explorer.analysis import analyze
from explorer.errors import InputError
from explorer.formats import load_model, write_model
from tests.exports import SECTION, every_feature, export_text, exported

SECTIONS = "FRAME SECTION PROPERTIES 01 - GENERAL"
FORMATS = "DATABASE FORMAT TYPES"
LOADED = {
    "JOINT LOADS - FORCE": "Joint=B LoadPat=P CoordSys=GLOBAL F3=-1.125 M1=2.5E-01",
    "GROUPS 2 - ASSIGNMENTS": 'GroupName="Träger oben" ObjectType=Frame ObjectLabel=F',
}


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode("cp1252"),
        lambda text: re.sub(r"(\d)\.(\d)", r"\1,\2", text).encode("utf-8-sig"),
        lambda text: text.replace(" Area=", " _\n        Area=").replace("   ", "\t").encode(),
        lambda text: re.sub(r"\w+=|TABLE:.*|Yes|GLOBAL", lambda match: match[0].lower(), text).encode(),
    ],
)
def test_files_as_they_are_saved(tmp_path, saved):
    path = tmp_path / "MODEL.$2K"
    path.write_bytes(saved(export_text(LOADED)))
    assert load_model(path).document == exported(tmp_path, LOADED).document


@pytest.mark.parametrize("code_page", ["gbk", "cp949", "cp1251"])
def test_names_in_other_code_pages_stay_distinct(tmp_path, code_page):
    names = [bytes([0xC4, last]).decode(code_page) for last in (0xA8, 0xAD, 0xB8, 0xE0)]
    groups = [f"GroupName={name} ObjectType=Frame ObjectLabel=F" for name in names]
    path = tmp_path / "model.s2k"
    path.write_text(export_text({"GROUPS 2 - ASSIGNMENTS": groups}), encoding=code_page)
    model = load_model(path)
    assert len(model.groups) == 4
    assert "read as Windows-1252" in model.warnings[0]


@pytest.mark.parametrize(
    ("spelt", "name"), [('"PIPE 2" STD"', 'PIPE 2" STD'), ('"ROD 1""', 'ROD 1"'), ('R1"', 'R1"')]
)
def test_inch_marks_in_names(tmp_path, spelt, name):
    changes = {
        SECTIONS: SECTION.replace("=S ", f"={spelt} ") + ' Notes="was 3" before"',
        "FRAME SECTION ASSIGNMENTS": f"Frame=F AnalSect={spelt}",
    }
    assert exported(tmp_path, changes).document["members"]["F"]["section"] == name


def test_a_shape_gives_the_properties_that_its_row_leaves_out(tmp_path):
    row = "SectionName=S Material=M Shape=Circle t3=2"
    stated = exported(tmp_path, {SECTIONS: f"{row} Area=3.14159265358979"}).document["sections"]["S"]
    assert stated == pytest.approx(exported(tmp_path, {SECTIONS: row}).document["sections"]["S"])


@pytest.mark.parametrize(
    "changes",
    [
        {SECTIONS: SECTION + ' Notes="first remark\n\nI33=7 is the second _\nand a third" Color=Red'},
        {SECTIONS: SECTION.replace(" Area", ' Notes="\n" _\n   Area') + ' GUID="a="'},
        {
            FORMATS: [
                "FormatType=Coordinates Units=m DecPlaces=5 UnitsCurr=No OverrideE=No",
                "FormatType=Mass Units=KN-s2/m",
                'FormatType="Thermal Coefficient" Units=1/C',
                "FormatType=Angles Units=Degrees",
                'FormatType="Rebar Area" Units=mm2',
            ]
        },
        {
            "CONSTRAINT DEFINITIONS - BODY": "Name=B1 UX=Yes",
            "JOINT CONSTRAINT ASSIGNMENTS": "Joint=B Constraint=B1",
        },
        {
            "+CONNECTIVITY - FRAME": "Frame=LINE JointI=A JointJ=B",
            "+FRAME SECTION ASSIGNMENTS": "Frame=LINE AnalSect=None",
            "FRAME AUTO MESH ASSIGNMENTS": "Frame=LINE AutoMesh=Yes",
        },
    ],
)
def test_what_real_files_add_changes_nothing(tmp_path, changes):
    assert exported(tmp_path, changes).document == exported(tmp_path).document


def test_all_that_blocks_a_file_is_named_at_once(tmp_path):
    changes = {
        "CONNECTIVITY - LINK": [f"Link=L{number} JointI=A JointJ=B" for number in range(12)],
        "LINK PROPERTY ASSIGNMENTS": "Link=L1 LinkProp=GAP",
        "CONNECTIVITY - FRAME": "Frame=F JointI=A JointJ=B IsCurved=Yes",
        SECTIONS: SECTION + " CwMod=0",
        "JOINT LOADS - FORCE": "Joint=B LoadPat=Q F1=1",
    }
    with pytest.raises(InputError) as refusal:
        exported(tmp_path, changes)
    head, *causes = str(refusal.value).splitlines()
    assert "4 things" in head
    expected = ("links are not supported (12 in all: 'L0'", "is curved", "CwMod=0", "unknown load pattern")
    assert all(part in cause for part, cause in zip(expected, causes, strict=True))


@pytest.mark.parametrize("name", ["model.sdb", "model.s2k"])
def test_a_binary_file_is_told_how_to_export(tmp_path, name):
    (tmp_path / name).write_bytes(b"\x07SAP2000\0\0\x01" * 50)
    with pytest.raises(InputError, match="File > Export"):
        load_model(tmp_path / name)


def test_a_model_without_supports_says_so(tmp_path):
    with pytest.raises(InputError, match="the model has no supports"):
        analyze(exported(tmp_path, {"JOINT RESTRAINT ASSIGNMENTS": None}))


def test_no_case_is_made_up_beside_those_that_are_defined(tmp_path):
    modal = {"LOAD CASE DEFINITIONS": "Case=MODAL Type=LinModal"}
    assert "unused_case" not in [warning.code for warning in exported(tmp_path, modal).warnings]
    model = exported(tmp_path, modal | {"JOINT LOADS - FORCE": "Joint=B LoadPat=P F3=1"})
    assert model.structure.loads.names == ()
    assert "no static load case applies the load patterns 'P'" in model.warnings[-1]


def test_tension_only_frames_are_named(tmp_path):
    changes = {"FRAME TENSION AND COMPRESSION LIMITS": "Frame=F TensLimit=No CompLimit=Yes Compression=0"}
    (said,) = exported(tmp_path, changes).warnings
    assert "'F' take both tension and compression" in said


def test_the_names_of_old_versions(tmp_path):
    old = {
        "MATERIAL PROPERTIES 02 - BASIC MECHANICAL PROPERTIES": None,
        "MATERIAL PROPERTIES 1 - GENERAL": "Material=M Type=Isotropic UnitMass=0.5 UnitWeight=5 "
        "E=1000 U=0.25 A=0.01",
        "LOAD PATTERN DEFINITIONS": None,
        "LOAD CASE DEFINITIONS": "LoadCase=P DesignType=DEAD SelfWtMult=0",
        "ANALYSIS CASE DEFINITIONS": "Case=P Type=LinStatic InitialCond=Zero",
        "CASE - STATIC 1 - LOAD ASSIGNMENTS": 'Case=P LoadType="Load case" LoadName=P LoadSF=1',
        "JOINT LOADS - FORCE": LOADED["JOINT LOADS - FORCE"].replace("LoadPat", "LoadCase"),
        "JOINT ADDED MASS ASSIGNMENTS": "Joint=B U1=2",
        "FRAME AUTO SUBDIVISION ASSIGNMENTS": "Frame=F AutoDivide=Yes MaxLength=1.5",
        "MASSES 1 - MASS SOURCE": "MassFrom=Elements",
    }
    new = {
        "LOAD PATTERN DEFINITIONS": "LoadPat=P DesignType=Dead",
        "JOINT ADDED MASS ASSIGNMENTS": "Joint=B Mass1=2",
        "FRAME AUTO MESH ASSIGNMENTS": "Frame=F AutoMesh=Yes NumSegments=3",
    }
    assert exported(tmp_path, LOADED | old).document == exported(tmp_path, LOADED | new).document


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"CONNECTIVITY - LINK": "Link=1 JointI=A JointJ=B"}, "links are not supported"),
        ({"JOINT PANEL ZONE ASSIGNMENTS": "Joint=B"}, "PANEL ZONE.*may change the results"),
        ({"JOINT RESTRAINT ASIGNMENTS": "Joint=B U1=Yes"}, 'the nearest is "JOINT RESTRAINT ASSIGNMENTS"'),
        ({"CONNECTIVITY - FRAME": "Frame=F JointI=A JointJ=B IsCurved=Yes"}, "'F' is curved"),
        ({"CONNECTIVITY - FRAME": "Frame=F JointI=A JointJ=A"}, "'F' has zero length"),
        (
            {"CONNECTIVITY - FRAME": "Frame=F JointI=A JointJ=b"},
            r"line 17.*JointJ: unknown joint 'b'; did you mean 'B'",
        ),
        ({SECTIONS: SECTION + " EccV2=0.2 IncludeSCAn=Yes"}, "shear centre"),
        ({SECTIONS: SECTION + " CwMod=0"}, "CwMod=0 may change the results"),
        ({SECTIONS: SECTION.replace("Area=2", "Area=-2")}, "Area: must be positive"),
        ({SECTIONS: SECTION.replace("I33=3", "I33=NaN")}, "I33: expected a finite number"),
        ({SECTIONS: SECTION + " Area=3"}, "Area: is given twice"),
        ({SECTIONS: SECTION + ' Notes="a" stray GUID="b"'}, "expected Field=Value, found 'stray'"),
        ({SECTIONS: SECTION.replace("Area=2", "Area=2,000")}, "2,000 is ambiguous"),
        ({"FRAME SECTION ASSIGNMENTS": "Frame=F AnalSect=None"}, "'F' has no section"),
        (
            {"FRAME RELEASE ASSIGNMENTS 1 - GENERAL": "Frame=F PI=Yes PJ=Yes"},
            'line 17, table "CONN.*free to slide',
        ),
        ({"+JOINT COORDINATES": "Joint=B XorR=9 Y=0 Z=0"}, "'B' is repeated from line 14"),
        (
            {"+JOINT COORDINATES": ["Joint=C XorR=2 Y=0 Z=0", "Joint=D XorR=2 Y=0 Z=0"]},
            "'F' passes the coincident joints 'C' and 'D'",
        ),
        ({"JOINT LOADS - FORCE": "Joint=B LoadPat=Q F1=1"}, "unknown load pattern 'Q'"),
        ({SECTIONS: SECTION + ' Notes="never closed'}, "line 10: a quote is never closed"),
        (
            {"JOINT CONSTRAINT ASSIGNMENTS": [f"Joint={name} Constraint=L1 Type=Line" for name in "AB"]},
            "Line constraint 'L1'",
        ),
        (
            {
                "FRAME INSERTION POINT ASSIGNMENTS": "Frame=F CardinalPt=8",
                SECTIONS: SECTION.replace("General", "Joist"),
            },
            "outline is not known",
        ),
        ({FORMATS: "UnitsCurr=No"}, "units of their own"),
        ({FORMATS: "FormatType=Coordinates Units=mm UnitsCurr=No"}, r"Coordinates \(mm\)' is not in KN, m"),
        ({FORMATS: "FormatType=Angles Units=Radians UnitsCurr=No"}, "Angles"),
        ({"PROGRAM CONTROL": None}, "with the units, is missing"),
        ({"PROGRAM CONTROL": 'CurrUnits="KN, yd, C"'}, "unknown unit of length"),
    ],
)
def test_refused_with_its_place(tmp_path, changes, message):
    with pytest.raises(InputError, match=f"model.s2k.*{message}"):
        exported(tmp_path, changes)


@pytest.mark.parametrize(
    ("text", "message"), [(export_text()[:-40], "cut short"), ("SYSTEM\n DOF=UX", "is not a SAP")]
)
def test_incomplete_files(tmp_path, text, message):
    (tmp_path / "model.s2k").write_text(text)
    with pytest.raises(InputError, match=message):
        load_model(tmp_path / "model.s2k")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"FRAME LOADS - STRAIN": "Frame=F LoadPat=Q Component=Strain11 Strain=1"}, "FRAME LOADS - STRAIN"),
        ({"AUTO SEISMIC - EUROCODE8 2004": "LoadPat=Q Dir=X"}, "AUTO SEISMIC"),
        ({"+LOAD PATTERN DEFINITIONS": "LoadPat=Q AutoLoad=ASCE7-16"}, "ASCE7-16"),
        ({"+LOAD PATTERN DEFINITIONS": "LoadPat=Q NotBasePat=P NotRatio=0.002"}, "NotBasePat"),
        ({"JOINT LOADS - FORCE": "Joint=B LoadPat=Q F4=1"}, "F4=1"),
        ({"LOAD CASE DEFINITIONS": ["Case=P", "Case=Q Type=LinRespSpec"]}, "response spectrum"),
        ({"LOAD CASE DEFINITIONS": ["Case=P", "Case=Q InitialCond=PDELTA"]}, "'PDELTA'"),
        (
            {
                "CASE - STATIC 1 - LOAD ASSIGNMENTS": [
                    "Case=P LoadName=P",
                    "Case=Q LoadType=Accel LoadName=UX",
                ]
            },
            "Accel",
        ),
    ],
)
def test_a_case_is_skipped_by_name_with_the_combinations_that_use_it(tmp_path, changes, cause):
    usual = {
        "+LOAD PATTERN DEFINITIONS": "LoadPat=Q",
        "LOAD CASE DEFINITIONS": ["Case=P", "Case=Q"],
        "CASE - STATIC 1 - LOAD ASSIGNMENTS": ["Case=P LoadName=P", "Case=Q LoadName=Q"],
        "COMBINATION DEFINITIONS": [
            "ComboName=OUTER CaseName=INNER",
            "ComboName=INNER CaseName=Q",
            "ComboName=KEPT CaseName=P",
            "ComboName=WORST ComboType=SRSS CaseName=P",
        ],
    }
    model = exported(tmp_path, usual | changes)
    assert model.structure.loads.names == ("P", "KEPT")
    for name, why in (("Q", cause), ("INNER", "'Q'"), ("OUTER", "'INNER'"), ("WORST", "SRSS")):
        assert any(f"{name!r} is skipped" in warning and why in warning for warning in model.warnings)


def test_what_is_not_in_use_is_no_obstacle(tmp_path):
    changes = {
        f"+{SECTIONS}": ["SectionName=V Shape=Nonprismatic", SECTION.replace("=S ", "=SPARE ")],
        "AREA SECTION PROPERTIES": "Section=ASEC1 Thickness=1",
        "CONSTRAINT DEFINITIONS - BODY": "Name=BODY1",
        "FRAME INSERTION POINT ASSIGNMENTS": 'Frame=F CardinalPt="8 (top center)" Transform=No NewThing=No',
        "FRAME HINGE STATES": "Frame=F OutputCase=P M3=1",
    }
    model = exported(tmp_path, changes)
    assert (list(model.document["sections"]), model.warnings) == (["S", "SPARE"], ())


def test_loads_that_act_on_nothing_are_named(tmp_path):
    changes = {
        "ACTIVE DEGREES OF FREEDOM": "UX=Yes UY=Yes UZ=No RX=No RY=No RZ=Yes",
        "LOAD PATTERN DEFINITIONS": "LoadPat=P SelfWtMult=1",
        "JOINT LOADS - FORCE": "Joint=B LoadPat=P F1=1 F3=1",
        "JOINT LOADS - GROUND DISPLACEMENT": "Joint=B LoadPat=P U1=1",
    }
    model = exported(tmp_path, changes)
    assert model.document["load_cases"] == {"P": {"nodal": {"B": [1, 0, 0]}}}
    assert len(model.warnings) == 3
    assert all("'P'" in warning and "left out" in warning for warning in model.warnings)


def test_damaged_files_give_input_errors_only(tmp_path):
    path, rng, refused = tmp_path / "model.s2k", random.Random(0), 0
    write_model(every_feature(3), path)
    text = path.read_text()
    fields = list(re.finditer(r'(\w+)=("[^"]*"|\S+)', text))
    for _ in range(60):
        field = rng.choice(fields)
        junk = rng.choice(
            ["", *(f"{field[1]}={x}" for x in ("", 0, -1, "1e59", "1e-300", "x", '" "', "Yes"))]
        )
        path.write_text(text[: field.start()] + junk + text[field.end() :])
        try:
            load_model(path)
        except InputError:
            refused += 1
    assert refused > 20
