"""What each part of the native format becomes."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from explorer.errors import InputError
from explorer.formats import load_model, write_model
from explorer.model import model_from_document
from tests.documents import FRAME, frame, plane
from workers.structure import Property

G = 9.80665
INF = np.inf


def build(document):
    return model_from_document(document).structure


def on_members(structure):
    """Rows of member, direction, span and values."""
    loads = structure.loads.on_members
    return np.column_stack([loads.member, loads.direction, loads.span, loads.value])


def test_a_frame_becomes_arrays():
    model = model_from_document(frame())
    nodes, members, loads = model.structure.nodes, model.structure.members, model.structure.loads
    assert_array_equal(nodes.supports[3], [INF, INF, 1e7, 0, 0, 0])
    assert_array_equal(nodes.masses[1], [500, 500, 500, 0, 0, 0])
    assert_array_equal(members.axes[0], [[0, 0, 1], [0, -1, 0], [1, 0, 0]])
    assert_array_equal(members.axes[2], np.eye(3))
    assert_allclose(members.shear_modulus, 2.1e11 / 2.6)
    assert_allclose(members.unit_weight, 7850 * G)
    assert model.structure.sections.names == ("HEB200", "tube", "rod")
    assert {name: rows.tolist() for name, rows in model.groups.items()} == {
        "columns": [0, 1],
        "east": [1, 5],
        "braces": [3, 4],
    }
    assert_array_equal(loads.factors[3], [1.35, 1.5, 0])
    assert_array_equal(loads.gravity, [[0, 0, -1], [0, 0, 0], [0, 0, 0]])
    assert_allclose(loads.strains[2, 3], [30 * 1.2e-5, 0, 0])
    assert_allclose(
        on_members(model.structure), [[2, 2, 0, 1, -2000, -2000], [3, 0, 0, 1, -6, -6], [3, 2, 0, 1, -8, -8]]
    )
    assert not members.axes.flags.writeable
    assert [warning.code for warning in model.warnings] == ["load_across_truss"]


def test_units_tie_mass_to_force_and_size_the_catalogue():
    structure = build(frame({"units": {"length": "in", "force": "lbf", "mass": "lb"}}))
    assert 1 / structure.mass_scale == pytest.approx(386.0886)
    assert_allclose(structure.members.unit_weight, 7850)
    assert structure.sections.properties[0, Property.A] == pytest.approx(78.08 / 2.54**2, rel=1e-4)
    assert build(frame({"units": {"length": "mm", "mass": "t"}})).mass_scale == pytest.approx(1)


def test_a_plane_model_bends_in_its_local_xz_plane():
    case = {
        "nodal": {"b": [1, 2, 3]},
        "distributed": {
            "slope": [[0, -10], {"load": [0, 1], "end_load": [0, 2], "span": [0.2, 0.6], "axes": "local"}]
        },
        "point": {"flat": [{"at": 0.5, "load": [0, 0, 7]}, {"at": 1, "load": [0, 0, 9], "axes": "local"}]},
        "temperature": {"flat": {"change": 1, "gradient_y": 2}},
        "self_weight": 1.1,
    }
    structure = build(
        plane({"load_cases.all": case, "members.flat.releases": {"start": ["uy"], "end": ["rz"]}})
    )
    assert_allclose(structure.members.axes[0], [[0.6, 0.8, 0], [0, 0, -1], [-0.8, 0.6, 0]])
    assert np.argwhere(structure.members.releases).tolist() == [[1, 0, 2], [1, 1, 4]]
    assert_array_equal(structure.nodes.supports[2], [INF, INF, 0, 0, 0, 0])
    assert_array_equal(structure.loads.nodal[0, 1], [1, 2, 0, 0, 0, 3])
    assert_array_equal(structure.loads.gravity, [[0, -1.1, 0]])
    assert_allclose(structure.loads.strains[0, 1], [0.01, 0, 0.02])
    expected = [[0, 0, 0, 1, -8, -8], [0, 2, 0, 1, -6, -6], [0, 2, 0.2, 0.6, 1, 2]]
    assert_allclose(on_members(structure), [*expected, [1, 4, 0.5, 0.5, -7, -7], [1, 4, 1, 1, -9, -9]])


def test_skew_supports():
    assert_allclose(
        build(plane({"supports.c": {"uy": "fixed", "angle": 90}})).nodes.axes[2],
        [[0, 1, 0], [-1, 0, 0], [0, 0, 1]],
    )
    for axes in ({"z_axis": [-3, 0, 4]}, {"x_axis": [4, 0, 3]}, {"x_axis": [4, 0, 3], "z_axis": [0, 0, 2]}):
        found = build(frame({"supports.e": {"uz": "fixed", **axes}})).nodes.axes[4]
        assert_allclose(found, [[0.8, 0, 0.6], [0, 1, 0], [-0.6, 0, 0.8]], atol=1e-15)


def test_a_beam_needs_only_what_the_active_freedoms_use():
    changes = {
        "freedoms": ["ux", "uz", "ry"],
        "sections.tube": {"A": 1, "Iy": 1},
        "materials.steel.nu": None,
    }
    structure = build(frame(changes))
    assert_array_equal(structure.nodes.supports[0], [INF, 0, INF, 0, INF, 0])
    assert np.isnan(structure.members.shear_modulus).all()


def test_modifiers_multiply_and_stated_properties_override():
    section = {
        "shape": "rect",
        "b": 2,
        "d": 3,
        "J": 9,
        "Az": 5,
        "modifiers": {"Iy": 0.5, "mass": 2},
        "line_mass": 1,
    }
    structure = build(
        frame(
            {
                "sections.tube": section,
                "members.top.modifiers": {"Iy": 0.5, "A": 10, "weight": 0},
                "members.top.line_mass": 2,
            }
        )
    )
    members = structure.members
    assert_allclose(structure.sections.properties[1, :9], [6, 9, 4.5, 2, 5, np.nan, 3, 2, 0])
    assert_array_equal(members.modifiers[2], [10, 1, 0.25, 1, 1, 1])
    assert (members.density[2], members.vibrating_density[2]) == (7850, 15700)
    assert (members.unit_weight[2], members.line_mass[2]) == (0, 3)


def test_spellings_of_a_section_share_a_row_even_if_the_model_redefines_it():
    structure = build(
        frame({"members.left.section": "HE 200 B", "sections.HEB200": {"catalogue": "ipe200", "J": 1}})
    )
    assert_array_equal(structure.members.section[:2], [0, 0])
    assert_allclose(structure.sections.properties[0, :2], [28.48e-4, 1], rtol=1e-3)


def test_load_cases_become_mass():
    case = {
        "self_weight": True,
        "nodal": {"b": [99, -G]},
        "distributed": {"slope": [0, -2 * G], "flat": {"load": [0, 0], "end_load": [0, -6 * G]}},
        "point": {"flat": {"at": 0.25, "load": [0, -4 * G]}},
    }
    source = {"members": False, "load_cases": {"live": 0.5}}
    model = model_from_document(
        plane({"load_cases.live": case, "mass_source": source, "masses.c": {"rz": 7}})
    )
    nodes, members = model.structure.nodes, model.structure.members
    assert_allclose(members.vibrating_density, [1, 1])
    assert_allclose(members.line_mass, [1, 0])
    assert_allclose(nodes.masses[1:], [[4.5, 4.5, 0, 0, 0, 0], [5.5, 5.5, 0, 0, 0, 7]])
    assert "end nodes" in model.warnings[0]


def test_doubtful_models_load_with_a_warning():
    model = model_from_document(frame({"materials.steel.G": 1e9, "mass_source.load_cases": {"dead": 1}}))
    assert "G and nu disagree" in model.warnings[0]
    assert "counts twice" in model.warnings[1]


def test_a_thermal_case_without_alpha_is_skipped_only_if_no_combination_uses_it():
    model = model_from_document(frame({"materials.steel.alpha": None}))
    assert model.structure.loads.names == ("dead", "wind", "ultimate")
    assert "load_cases.sink: skipped" in model.warnings[0]
    assert "sink" in model.document["load_cases"]


def test_combinations_of_combinations_in_any_order():
    combinations = {"outer": {"inner": 2, "wind": -1}, "inner": {"dead": 1.5, "wind": 1}}
    assert_array_equal(
        build(frame({"combinations": combinations})).loads.factors[3:], [[3, 1, 0], [1.5, 1, 0]]
    )


def test_diaphragms_and_nested_substructures():
    parts = {
        "portal": {
            "members": ["top"],
            "substructures": {"w": {"members": ["left"]}, "e": {"members": ["right"]}},
        },
        "web": {"substructures": {"x": {"group": "braces"}}},
    }
    structure = build(frame({"substructures": parts, "diaphragms.roof": {"nodes": ["b", "c"]}}))
    assert structure.members.substructure.tolist() == [[0, 0], [0, 1], [0, -1], [1, 2], [1, 2], [-1, -1]]
    assert structure.nodes.diaphragm.tolist() == [-1, 0, 0, -1, -1]
    assert structure.nodes.diaphragm_normals.tolist() == [2]


def test_a_file_as_people_type_it_gives_the_same_model(tmp_path):
    text = FRAME.replace("2.1e+11", "21E10").replace("load_cases", "Load Cases").replace("beam", "Beam")
    text = text.replace("self_weight: true", "Self-Weight: YES").replace("Iy", "IY").replace("\n", "\r\n")
    (tmp_path / "m.YML").write_bytes(text.encode("utf-16"))
    assert load_model(tmp_path / "m.YML").document == model_from_document(frame()).document


@pytest.mark.parametrize("name", ["m.yaml", "m.json"])
def test_what_is_written_reads_back(tmp_path, name):
    nodes = {"nodes.010": [1, 1 / 3, 1e-7], "nodes.10": [2, 2, 2], "nodes.no": [3, 3, 3]}
    document = model_from_document(frame({**nodes, "members.stay.nodes": ["010", "no"]})).document
    write_model(document, tmp_path / name)
    assert json.dumps(load_model(tmp_path / name).document) == json.dumps(document)


def test_own_catalogues_are_converted_and_inlined(tmp_path):
    table = "Our stock;;\nName;A [cm²];Iy (cm4);shape;d;t\nL50;4,8;11;;;\n010;;;CHS;100;5\n"
    (tmp_path / "stock.csv").write_text(table, encoding="utf-8-sig")
    document = frame({"catalogues.stock": {"file": "stock.csv", "units": "mm"}, "members.up.section": "L50"})
    inlined = model_from_document(document, folder=tmp_path).document
    assert inlined["sections"]["L50"] == pytest.approx({"A": 4.8e-4, "Iy": 11e-8, "family": "stock"})
    assert inlined["sections"]["010"] == pytest.approx(
        {"shape": "chs", "d": 0.1, "t": 0.005, "family": "stock"}
    )
    assert model_from_document(inlined).document == inlined
    with pytest.raises(InputError, match="cannot refer to other files"):
        model_from_document(document)


def test_a_catalogue_with_a_row_of_units_remarks_and_a_total(tmp_path):
    (tmp_path / "stock.csv").write_text("Profile,Area,Remarks\n-,cm2,\nL50,4.8,new\nL60,6.9,\nTotal,11.71,")
    model = model_from_document(frame({"catalogues.stock": {"file": "stock.csv"}}), folder=tmp_path)
    areas = {section.name: section.entries["A"] for section in model.library.family("stock")}
    assert areas == pytest.approx({"L50": 4.8e-4, "L60": 6.9e-4})
    assert "row 5: is left out" in model.warnings[0]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("name,A,Iyy\nx,1,1", "row 1, column Iyy: .*did you mean 'Iy'"),
        ("name,A [cm4]\nx,1", "power 2, not 4"),
        ("name,A\nx,1\nx,2", "row 3, column name: .*defined already"),
        ("name,A\nx,-1", "row 2, column A: must be positive"),
        ("name,shape,d,t\nx,chs,1,1", "row 2: the walls do not fit"),
        ("A\n1", "'name' is missing"),
    ],
)
def test_a_wrong_catalogue_names_its_cell(tmp_path, table, cause):
    (tmp_path / "stock.csv").write_text(table)
    with pytest.raises(InputError, match=rf"stock\.csv.*{cause}"):
        model_from_document(frame({"catalogues.stock": {"file": "stock.csv"}}), folder=tmp_path)


def test_the_reference_models_load(reference_data):
    paths = sorted(reference_data.glob("reference/*/model.yaml"))
    assert sorted(len(load_model(path).structure.members.ids) for path in paths) == [215, 245, 458, 512, 1122]
