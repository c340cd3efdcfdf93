"""Wrong models get a message with the place and the cause."""

import json
import random

import pytest

from explorer.errors import InputError
from explorer.formats import load_model, write_model
from explorer.model import model_from_document
from tests.documents import FRAME, frame, mutants, plane

IN_XZ = {"freedoms": ["ux", "uz", "ry"]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"suports": {}}, "suports: unknown key 'suports'; did you mean 'supports'?"),
        ({"format": 2, "new": 1}, "format: this version of Loadpath reads format 1"),
        ({"units.force": "mN"}, "units.force: millinewtons"),
        ({"members": {}}, "a model needs members"),
        ({"nodes.a": [0, 0]}, "expected a list of 2"),
        ({"nodes.b": [0, "nan", 0]}, "nodes.b[1]: expected a finite number"),
        ({"nodes.b": [0, 0, 0]}, "members.left.nodes: the member has zero length"),
        ({"nodes. a": [9, 9, 9]}, "'a' is given twice"),
        ({"materials.steel.E": "2,1e11"}, "decimal point"),
        ({"materials.steel.E": True}, "expected a number, found true"),
        ({"materials.steel.nu": 0.6}, "Poisson"),
        ({"materials.steel.nu": None}, "members.left.material: this beam needs G or nu, for torsion"),
        ({"materials.steel.density": None}, "load_cases.dead.self_weight: needs a density"),
        (
            {"materials.steel.alpha": None, "combinations": None},
            "temperature.up: a thermal load needs 'alpha'",
        ),
        ({"materials.steel.alpha": None, "combinations.c": {"sink": 1}}, "a thermal load needs 'alpha'"),
        ({"sections.rod.A": 0}, "sections.rod.A: must be positive"),
        ({"sections.rod.d": 1}, "needs a 'shape'"),
        ({"sections.tube.t": 0.07}, "sections.tube: the walls do not fit"),
        ({"sections.tube.t": None}, "'t' is missing"),
        ({"sections.tube.b": 1}, "has the dimensions d, t"),
        ({"members.top.section": "rod"}, "members.top.section: this beam needs J and Iy and Iz"),
        ({"members.top.section": "HEB20"}, "did you mean 'HEB"),
        ({"members.top.material": "stel"}, "did you mean 'steel'?"),
        ({"members.top.nodes": ["b", "C"]}, "unknown node 'C'; did you mean 'c'?"),
        ({"members.top.type": None}, "members.top: 'type' is missing"),
        ({"members.top.z_axis": [2, 0, 0]}, "members.top.z_axis: must be neither zero nor parallel"),
        ({"members.top.divisions": 1.5}, "whole number"),
        ({"members.top.releases": {"start": ["ux"], "end": ["ux"]}}, "free to slide"),
        ({"members.top.releases": {"start": ["uz", "ry"], "end": ["ry"]}}, "free to swing"),
        ({"members.up.releases": {"end": ["ry"]}}, "members.up.releases: a truss member"),
        ({"members.up.divisions": 2}, "members.up.divisions: a truss member"),
        ({"supports.a": "fixd"}, "did you mean 'fixed'?"),
        ({"supports.d.uz": -1}, "must not be negative"),
        ({"supports.d.x_axis": [0, 0, 0]}, "neither zero nor parallel"),
        ({**IN_XZ, "supports.d.angle": 30}, "supports.d.angle: these axes mix"),
        ({**IN_XZ, "load_cases.wind.nodal.b": [0, 1, 0]}, "nodal.b: acts along uy"),
        ({**IN_XZ, "load_cases.dead.distributed.top": {"load": [0, 1, 0], "axes": "local"}}, "acts along uy"),
        ({**IN_XZ, "load_cases.sink.temperature.top": {"gradient_y": 1}}, "no freedom in that plane"),
        ({"load_cases.sink.temperature.up": {"gradient_z": 1}}, "this is a truss member"),
        ({"load_cases.sink.settlements.d.rx": 1}, "node 'd' has no support in rx"),
        ({"load_cases.wind.point.up": {"at": 0.5, "load": [0, 0, 0, 0, 1, 0]}}, "cannot carry a moment"),
        ({"load_cases.wind.point.top": {"at": 2, "load": [0, 0, 1]}}, "fraction of its length"),
        ({"load_cases.dead.distributed.top": {"load": [0, 0, 1], "span": [0.5, 0.5]}}, "must end after"),
        ({"combinations.dead": {"wind": 1}}, "a load case has this name"),
        ({"combinations.p": {"q": 1}, "combinations.q": {"p": 1}}, "contains itself"),
        ({"combinations.p": {"wnd": 1}}, "did you mean 'wind'?"),
        ({"load_cases.wind.nodal.b": [0, 0, 1], "mass_source.load_cases.wind": 1}, "negative mass"),
        ({"rigid_links.x.nodes": ["b"]}, "two nodes or more"),
        (
            {"equal_freedoms.x.nodes": ["a", "e"], "load_cases.sink.settlements.e.ux": 1},
            "does not settle with",
        ),
        ({"members.top.offsets.start": [4, 0, 0]}, "no length between its nodes"),
        ({"members.up.end_springs.end.ry": 1}, "a spring only in ux"),
        ({"members.top.end_springs.end.ry": 1, "members.top.releases.end": "ry"}, "released at this end"),
        ({"members.top.taper.end": "rod"}, "'rod' needs J"),
        ({"members.left.taper": [{"end": "HEB300"}, {"span": [0.5, 1], "end": "HEB240"}]}, "overlap"),
        ({"substructures.x.group": "columns", "substructures.y.group": "east"}, "substructure 'x' already"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_space_model(changes, message):
    with pytest.raises(InputError) as caught:
        model_from_document(frame(changes), "frame")
    assert str(caught.value).startswith("frame: ")
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"supports.c": ["ux", "uz"]}, "unknown freedom of a plane model 'uz'"),
        ({"members.flat.z_axis": [0, 0, 1]}, "no meaning in a plane model"),
        ({"sections.bar.Az": 1}, "G or nu, for shear deformation"),
        ({"sections.bar": {"A": 1, "Iz": 1}}, "needs Iy"),
    ],
)
def test_a_wrong_plane_model(changes, message):
    with pytest.raises(InputError, match=message):
        model_from_document(plane(changes))


def test_messages_name_the_file_and_the_line(tmp_path):
    (tmp_path / "m.yaml").write_text(FRAME.replace("[e, c]", "[e, x]"))
    with pytest.raises(InputError, match=r"m\.yaml, line 20: members\.stay\.nodes: unknown node 'x'"):
        load_model(tmp_path / "m.yaml")
    text = json.dumps(frame({"sections.rod.A": -7}), indent="\t")
    (tmp_path / "m.json").write_text(text)
    line = text[: text.index("-7")].count("\n") + 1
    with pytest.raises(InputError, match=rf"m\.json, line {line}: sections\.rod\.A"):
        load_model(tmp_path / "m.json")


def test_an_unknown_format_lists_the_known_ones(tmp_path):
    (tmp_path / "m.dwg").touch()
    with pytest.raises(InputError, match=r"\.dwg.*\.yaml"):
        load_model(tmp_path / "m.dwg")
    with pytest.raises(InputError, match=r"\.dwg.*\.yaml"):
        write_model(frame(), tmp_path / "m.dwg")


def rich_frame():
    return frame(
        {
            "supports.e": {"uz": "fixed", "x_axis": [1, 0, 1], "z_axis": [0, 0, 1]},
            "masses.c": {"ux": 1, "rz": 2},
            "sections.post": {"catalogue": "IPE200", "modifiers": {"A": 2, "mass": 1}, "line_mass": 1},
            "members.top.releases": {"end": ["ry", "rz"]},
            "members.top.z_axis": [0, 1, 1],
            "diaphragms.roof": {"nodes": ["b", "c"], "normal": "z"},
            "substructures.all": {"group": "braces", "substructures": {"top": {"members": ["top"]}}},
            "mass_source": {"members": False, "load_cases": {"dead": 1}},
            "load_cases.dead.point.top": [{"at": 0.5, "load": [0, 0, -1, 0, 1, 0], "axes": "local"}],
            "load_cases.wind.distributed.top": {"load": [0, 1, 0], "end_load": [0, 2, 0], "span": [0, 0.5]},
            "load_cases.sink.temperature.top": {"change": 1, "gradient_z": 2},
        }
    )


@pytest.mark.filterwarnings("error")
def test_a_damaged_model_is_refused_or_clean_but_never_a_crash():
    refused = 0
    for mutant in mutants(rich_frame(), random.Random(0), 800):
        try:
            document = model_from_document(mutant).document
        except InputError as error:
            refused += bool(str(error).encode())
        else:
            assert model_from_document(json.loads(json.dumps(document, allow_nan=False))).document == document
    assert 500 < refused < 800


@pytest.mark.parametrize(
    ("slip", "match"), [("IPE210", "IPE220"), ("he 205 b", "HEB200"), ("W14x91", "W14X90")]
)
def test_a_size_that_is_not_made_suggests_the_nearest(slip, match):
    with pytest.raises(InputError, match=f"did you mean '{match}'"):
        model_from_document(frame({"members.top.section": slip}))
