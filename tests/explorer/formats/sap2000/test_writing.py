"""A model that goes to SAP2000 and back gives the same results."""

import numpy as np
import pytest

from explorer.analysis import analyze
from explorer.errors import InputError
from explorer.formats import load_model, write_model
from explorer.formats.sap2000.export import split_tables
from explorer.model import model_from_document
from tests import documents, models
from tests.exports import every_feature
from workers.structure import Property


def assert_same_results(document, path, force=1.0):
    model = model_from_document(document)
    write_model(model.document, path)
    back = load_model(path)
    before, after = analyze(model, 2), analyze(back, 2)
    assert (after.nodes, after.members, list(after.cases)) == (
        before.nodes,
        before.members,
        list(before.cases),
    )
    assert after.frequencies == pytest.approx(before.frequencies, rel=1e-7)
    assert after.redundancy == pytest.approx(before.redundancy, abs=1e-7)
    columns = [after.freedoms.index(name) for name in before.freedoms]
    alike = back.structure.members.is_beam == model.structure.members.is_beam
    for name, case in before.cases.items():
        other = after.cases[name]
        for found, expected in (
            (other.displacements[:, columns], case.displacements),
            (other.reactions[:, columns] / force, case.reactions),
            (other.axial / force, case.axial),
            (other.stress[alike] / force, case.stress[alike]),
        ):
            np.testing.assert_allclose(
                found, expected, atol=1e-7 * np.abs(np.nan_to_num(expected)).max() + 1e-15
            )
    return back


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("seed", range(6))
def test_random_structures(tmp_path, seed, dimension):
    document = models.random_structure(seed, dimension, beams=seed % 3 / 2) | {"mass_matrix": "lumped"}
    assert_same_results(document, tmp_path / "model.s2k")


@pytest.mark.parametrize("dimension", [2, 3])
def test_every_feature(tmp_path, dimension):
    document = every_feature(dimension)
    back = assert_same_results(document, tmp_path / "model.$2k")
    groups = model_from_document(document).groups
    assert {name: list(rows) for name, rows in back.groups.items()} == {n: list(r) for n, r in groups.items()}
    assert_same_results(back.document, tmp_path / "again.s2k")
    assert max(map(len, (tmp_path / "again.s2k").read_text().splitlines())) <= 240


@pytest.mark.parametrize(
    ("units", "force"), [({"force": "MN"}, 1000), ({"length": "ft", "force": "kN"}, 1 / 4.4482216152605)]
)
def test_units_that_sap2000_lacks_are_converted(tmp_path, caplog, units, force):
    assert_same_results(every_feature(3) | {"units": units}, tmp_path / "model.s2k", force)
    assert f"SAP2000 has no {units['force']}" in caplog.text


def test_nodes_that_touch_stay_apart(tmp_path):
    changes = {"nodes.twin": [0, 0, 3], "nodes.middle": [2, 0, 3], "mass_matrix": "lumped"}
    assert_same_results(documents.frame(changes), tmp_path / "model.s2k")


def test_what_sap2000_cannot_hold_is_named(tmp_path, caplog):
    write_model(every_feature(3) | {"mass_matrix": "consistent"}, tmp_path / "model.s2k")
    assert "frequencies will differ" in caplog.text
    assert "substructures 'frame'" in caplog.text


@pytest.mark.parametrize(("name", "cause"), [('5"', "double quote"), ("A", "only in letter case")])
def test_names_that_sap2000_cannot_hold_are_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        write_model(documents.frame({f"nodes.{name}": [9, 9, 9]}), tmp_path / "model.s2k")
    assert not list(tmp_path.iterdir())


def test_a_taper_of_dimensions_is_written_in_steps(tmp_path):
    changes = {"members.left.section": "IPE300", "members.left.taper": {"span": [0, 0.6], "start": "IPE600"}}
    model = model_from_document(documents.frame(changes))
    write_model(model.document, tmp_path / "model.s2k")
    before, after = (
        analyze(one).cases["wind"].reactions for one in (model, load_model(tmp_path / "model.s2k"))
    )
    np.testing.assert_allclose(after, before, atol=1e-3 * np.nanmax(np.abs(before)))


def rows_of(path, title):
    export = split_tables(path.read_text(), "file")
    return {
        next(iter(row.values())): row
        for block in export.tables
        if block.title == title
        for row in block.rows()
    }


def test_no_shape_replaces_what_a_section_states(tmp_path):
    sections = {
        "rod": {"shape": "circle", "d": 0.03, "Iy": 1e-12, "Iz": 1e-12},
        "tube": {"catalogue": "CHS114.3x5", "J": 1e-9},
        "plated": {"shape": "i", "b": 0.3, "h": 0.3, "tw": 0.02, "tf": 0.04},
    }
    document = documents.frame({f"sections.{name}": entries for name, entries in sections.items()})
    write_model(document, tmp_path / "model.s2k")
    rows = rows_of(tmp_path / "model.s2k", "FRAME SECTION PROPERTIES 01 - GENERAL")
    assert [rows[name]["Shape"] for name in sections] == ["General", "General", "I/Wide Flange"]
    assert rows["rod"].number("Area") == pytest.approx(np.pi * 0.015**2)
    assert rows["tube"].number("TorsConst") == 1e-9
    own = sum(count * b * t**3 / 3 * (1 - 0.63 * t / b) for count, b, t in ((2, 0.3, 0.04), (1, 0.22, 0.02)))
    assert rows["plated"].number("TorsConst") == pytest.approx(own)
    assert own * rows["plated"].number("JMod") == pytest.approx((0.6 * 0.04**3 + 0.22 * 0.02**3) / 3)
    assert load_model(tmp_path / "model.s2k").document["sections"]["plated"] == sections["plated"]


@pytest.mark.parametrize(
    "name", ["HEB200", "UPE200", "L100x100x10", "L6X4X1/2", "WT6X20", "HSS8X4X1/4", "CHS114.3x5"]
)
def test_catalogue_sections_keep_their_shapes(tmp_path, name):
    document = documents.frame({"mass_matrix": "lumped", "members.top.section": name})
    back = assert_same_results(document, tmp_path / "model.s2k")
    before, after = (model.library.get(name).properties for model in (model_from_document(document), back))
    plates = [Property.H, Property.B, Property.TW, Property.TF, Property.R, Property.TURN]
    assert after[Property.A_NOMINAL] == pytest.approx(before[Property.A_NOMINAL])
    assert after[plates] == pytest.approx(before[plates], rel=1e-6)


@pytest.mark.parametrize(
    "changes",
    [
        {"members.top.offsets": {"start": [0.1, 0.05, -0.15], "end": [-0.2, 0, -0.1]}},
        {"members.top.end_springs": {"start": {"ry": 5e5, "uy": 3e6}, "end": {"ux": 1e7}}},
        {"members.left.taper": [{"span": [0.1, 0.4], "start": "IPE500", "powers": {"Iy": 3}}]},
        {"rigid_links": {"arm": {"nodes": ["b", "c"], "freedoms": ["ux", "uz", "ry"]}}},
        {"equal_freedoms": {"tie": {"nodes": ["b", "c"], "freedoms": ["uy"]}}},
        {"members.top.lengths": {"y": 6, "lt": 0}, "materials.steel.fy": 355e6, "materials.steel.fu": 490e6},
        {"second_order": ["ultimate"], "envelopes": {"worst": ["ultimate"]}},
        {"members.up.acts": "tension", "both_ways": ["dead"]},
        {
            "buckling_cases": ["unit"],
            "load_cases.unit": {"nodal": {"b": [0, 0, -1]}},
            "load_cases.dead.kind": "permanent",
        },
        {
            "panels": {"wall": {"nodes": ["a", "b", "c", "d"], "span": [1, 0, 0], "weight": 200, "mass": 20}},
            "load_cases.dead.pressure": {"wall": {"load": [0, 0, 300], "axes": "local"}},
        },
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_further_features(tmp_path, changes):
    document = model_from_document(documents.frame(changes | {"mass_matrix": "lumped"})).document
    back = assert_same_results(document, tmp_path / "model.s2k").document
    for key in ("envelopes", "second_order", "both_ways", "buckling_cases"):
        assert back.get(key) == document.get(key)
    for table, key in (
        ("members", "lengths"),
        ("members", "acts"),
        ("materials", "fu"),
        ("load_cases", "kind"),
    ):
        for name, entry in document[table].items():
            assert back[table][name].get(key) == entry.get(key)
