"""A design goes back into the file that its model came from."""

import json
import re
import shutil
from base64 import b64encode

import numpy as np
import pytest

from explorer import api
from explorer.analysis import analyze
from explorer.errors import InputError
from explorer.formats import load_model, write_design
from explorer.model import model_from_document
from explorer.service.submission import read_submission
from explorer.store import open_store
from explorer.study import load_study
from tests.exports import FIXED, SECTION, export_text, framed

SECTIONS = "FRAME SECTION PROPERTIES 01 - GENERAL"
POINTS = {"A": (0, 0, 0), "B": (0, 0, 4), "C": (6, 0, 4), "D": (6, 0, 0), "M": (2, 0, 4)}
#: A braced portal. Its beam BC is cut at M, where the prop AM meets it.
PORTAL = framed(POINTS, ["AB", "BC", "DC", "AM"]) | {
    f"+{SECTIONS}": SECTION.replace("=S ", "=BIG ").replace("I33=3", "I33=9")
    + ' _\n      Notes="für\nspäter"',
    "JOINT RESTRAINT ASSIGNMENTS": [f"Joint=A {FIXED}", f"Joint=D {FIXED}"],
    "FRAME RELEASE ASSIGNMENTS 1 - GENERAL": "Frame=BC M3I=No M3J=Yes",
    "FRAME LOCAL AXES ASSIGNMENTS 1 - TYPICAL": "Frame=DC Angle=30",
    "LOAD PATTERN DEFINITIONS": "LoadPat=P SelfWtMult=1",
    "JOINT LOADS - FORCE": "Joint=D LoadPat=P CoordSys=Local F1=1.5 F3=2",
    "FRAME LOADS - DISTRIBUTED": "Frame=BC LoadPat=P Dir=Gravity DistType=AbsDist "
    "AbsDistA=1 AbsDistB=5 FOverLA=1 FOverLB=7",
    "FRAME LOADS - POINT": [f"Frame={name} LoadPat=P Dir=Y RelDist=0.75 Force=3" for name in ("BC", "AM")],
    "GROUPS 2 - ASSIGNMENTS": [
        f"GroupName=G ObjectType={x}" for x in ("Frame ObjectLabel=AM", "Joint ObjectLabel=A")
    ],
    "FRAME OUTPUT STATION ASSIGNMENTS": ["Frame=AM MinNumSta=3", "Frame=BC MinNumSta=9"],
    "OVERWRITES - STEEL DESIGN - AISC 360-16": "Frame=BC XLMinor=0.5",
    "FUNCTION - RESPONSE SPECTRUM - USER": "Name=Böden Period=0.5 Accel=1",
}


def written_back(folder, change, saved=str.encode, tables=PORTAL):
    """The portal's bytes before and after a change, once the new file has given the design's results."""
    source, target = folder / "portal.s2k", folder / "design.s2k"
    source.write_bytes(saved(export_text(tables)))
    model = load_model(source)
    design = json.loads(json.dumps(model.document))
    change(design)
    write_design(model, design, target)
    wanted, found = model_from_document(design), load_model(target)
    assert set(found.structure.members.ids) == set(wanted.structure.members.ids)
    for name, member in wanted.document["members"].items():
        assert found.document["members"][name].get("lengths") == pytest.approx(member.get("lengths"))
    expected, actual = (analyze(one).cases["P"] for one in (wanted, found))
    for part in ("displacements", "reactions"):
        size = np.abs(np.nan_to_num(getattr(expected, part))).max()
        np.testing.assert_allclose(getattr(actual, part), getattr(expected, part), atol=1e-9 * size)
    return source.read_bytes(), target.read_bytes()


def with_section(section, *members):
    def change(design):
        for name in members:
            design["members"][name]["section"] = section

    return change


def without(name):
    def change(design):
        del design["members"][name]
        for kind in ("distributed", "point"):
            design["load_cases"]["P"][kind].pop(name, None)

    return change


@pytest.mark.parametrize(
    ("encoding", "newline"), [("cp1252", "\r\n"), ("utf-8-sig", "\n"), ("utf-16", "\r\n"), ("utf-8", "\r")]
)
def test_only_the_changed_field_differs(tmp_path, encoding, newline):
    def saved(text):
        return text.replace("\n", newline).encode(encoding)

    _, after = written_back(tmp_path, with_section("BIG", "BC-1", "BC-2"), saved)
    assert after == saved(export_text(PORTAL).replace("Frame=BC AnalSect=S", "Frame=BC AnalSect=BIG"))


def test_a_catalogue_section_keeps_its_name_and_shape(tmp_path):
    def with_commas(text):
        return re.sub(r"(\d)\.(\d)", r"\1,\2", text).encode()

    before, after = written_back(tmp_path, with_section("IPE300", "AB"), with_commas)
    assert b'SectionName=IPE300   Material=M   Shape="I/Wide Flange"   t2=0,15' in after
    assert set(before.splitlines()) - set(after.splitlines()) == {b"   Frame=AB AnalSect=S"}


def test_a_removed_frame_leaves_no_row_in_any_table(tmp_path):
    before, after = written_back(tmp_path, without("AM"))
    assert after.splitlines() == [line for line in before.splitlines() if not re.search(rb"=AM\b", line)]


@pytest.mark.parametrize(
    "change",
    [with_section("BIG", "BC-2"), without("BC-1"), lambda design: design["nodes"].update(M=[2.5, 0.25, 5])],
)
def test_a_frame_that_is_no_longer_one_is_divided_with_its_loads(tmp_path, change):
    _, after = written_back(tmp_path, change)
    assert b"Frame=BC-2 MinNumSta=9" in after
    assert b"Frame=BC " not in after


@pytest.mark.parametrize(
    "support", ["pinned", {"ux": "fixed", "uz": 500}, {"uz": "fixed", "uy": 9, "z_axis": [1, 0, 2]}]
)
def test_supports_and_joints(tmp_path, support):
    def change(design):
        design["supports"] |= {"D": support, "C": ["uy"]}
        design["nodes"]["D"] = [7, 1, 0]

    written_back(tmp_path, change)


def test_a_new_material_and_a_haunch_that_has_grown(tmp_path):
    changes = {
        "+MATERIAL PROPERTIES 02 - BASIC MECHANICAL PROPERTIES": "Material=HARD UnitWeight=6 E1=3000 U12=0.3",
        "MATERIAL PROPERTIES 03A - STEEL DATA": "Material=HARD Fy=9",
        f"+{SECTIONS}": [PORTAL[f"+{SECTIONS}"], "SectionName=V Shape=Nonprismatic"],
        "FRAME SECTION PROPERTIES 05 - NONPRISMATIC": "SectionName=V StartSect=S EndSect=BIG VarLength=1",
        "FRAME SECTION ASSIGNMENTS": [
            f"Frame={x} AnalSect={'V' if x < 'C' else 'S'}" for x in ("AB", "BC", "DC")
        ]
        + ["Frame=AM AnalSect=S"],
    }

    def change(design):
        design["members"]["DC"]["material"] = design["members"]["BC-1"]["material"] = "HARD"
        design["members"]["AB"]["section"] = "BIG"
        design["members"]["AB"]["taper"][0]["drawn_for"] = "S"

    _, after = written_back(tmp_path, change, tables=PORTAL | changes)
    assert b"Frame=DC AnalSect=S   MatProp=HARD" in after


def test_a_design_may_have_new_members_and_nodes(tmp_path):
    def change(design):
        design["nodes"]["N"] = [8, 0, 4]
        for name, ends in (("arm", ["C", "N"]), ("strut", ["D", "N"])):
            member = {"nodes": ends, "type": "beam", "section": "CHS114.3x5", "material": "M", "group": "G"}
            design["members"][name] = member

    assert b"ObjectLabel=strut" in written_back(tmp_path, change)[1]


def test_a_store_goes_on_where_its_file_is_only_read_more_fully(tmp_path):
    def carry_on(changes):
        (tmp_path / "portal.s2k").write_text(export_text(PORTAL | changes))
        study = {
            "variables": {"all": {"section": ["S"]}},
            "objectives": {"mass": {"metric": "mass", "goal": "min"}},
        }
        api.run(load_study(study, model=tmp_path / "portal.s2k"), tmp_path / "out", trials=1, workers=0)

    carry_on({})
    rows = [SECTION.replace("General", "Rectangular t3=2 t2=1"), PORTAL[f"+{SECTIONS}"]]
    fuller = {"LOAD PATTERN DEFINITIONS": "LoadPat=P DesignType=Dead SelfWtMult=1", SECTIONS: rows}
    carry_on(fuller)
    with pytest.raises(InputError, match="different study or model"):
        carry_on(fuller | {SECTIONS: [row.replace("I22=0.5", "I22=0.6") for row in rows]})


def test_a_store_keeps_the_file_wherever_either_goes(tmp_path):
    source = tmp_path / "portal.$2k"
    source.write_text(export_text(PORTAL))
    (tmp_path / "study.yaml").write_text(
        "model: portal.$2k\nvariables: {legs: {section: [BIG], members: [AB]}}\n"
        "objectives: {mass: {metric: mass, goal: min}}"
    )
    study = load_study(tmp_path / "study.yaml")
    source.unlink()
    body = {"model": study.model.document, "study": study.document}
    request = tmp_path / "request.json"
    request.write_text(json.dumps(body | {"source": b64encode(study.model.origin.packed()).decode()}))
    api.run(read_submission(request, scheduled=False).study, tmp_path / "out", trials=1, workers=0)
    store = open_store(shutil.move(tmp_path / "out", tmp_path / "moved"))
    api.export(store, store.best()[0]["design_id"], tmp_path / "design.s2k")
    expected = export_text(PORTAL).replace("Frame=AB AnalSect=S", "Frame=AB AnalSect=BIG")
    lines = (tmp_path / "design.s2k").read_text().splitlines(keepends=True)
    assert "".join(line for line in lines if not line.startswith("Loadpath warning")) == expected
