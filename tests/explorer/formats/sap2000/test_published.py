"""CSI's verification models against the results that CSI publishes for them."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

from explorer.analysis import analyze
from explorer.api import evaluate
from explorer.formats import load_model
from explorer.study import study_from_documents
from workers.structure import Property


@pytest.fixture
def example(reference_data):
    return lambda name: load_model(reference_data / "sap2000" / f"Example 1-{name}.s2k")


@pytest.mark.parametrize(
    ("name", "case", "kind", "joint", "component", "published"),
    [
        ("002a", "1", "displacements", "2", 0, "0.00130"),
        ("002a", "3", "displacements", "2", 2, "-0.00650"),
        ("005a", "1", "reactions", "1", 4, "-906.250"),
        ("005b", "1", "reactions", "1", 4, "-160.492"),
        ("005c", "1", "reactions", "1", 2, "-18.125"),
        ("005d", "1", "reactions", "1", 4, "-473.469"),
        ("005e", "1", "reactions", "1", 2, "5.811"),
        ("005f", "1", "reactions", "1", 4, "-3918.919"),
        ("007a", "1", "reactions", "1", 2, "0.000"),
        ("007a", "1", "reactions", "1", 4, "50.000"),
        ("018a", "1", "displacements", "5", 2, "-2.77076"),
        ("018b", "1", "displacements", "5", 2, "-2.72361"),
        ("022", "LAT", "displacements", "22", 0, "1.45076"),
    ],
)
def test_static_results_agree_to_the_published_digits(example, name, case, kind, joint, component, published):
    value = analyze(example(name)).to_dict()["cases"][case][kind][joint][component]
    assert round(value, len(published.partition(".")[2])) == float(published)


def test_frequencies(example):
    squares = (2 * math.pi * analyze(example("021"), 3).frequencies) ** 2
    assert squares == pytest.approx([0.589541, 5.52696, 16.5879], rel=2e-6)
    periods = [1 / analyze(example(name), 1).frequencies[0] for name in ("014a", "014c")]
    assert periods == pytest.approx([0.054547, 0.039090], abs=5e-7)


def test_the_tower_weighs_what_its_export_says(reference_data):
    results = analyze(load_model(reference_data / "sap2000" / "Tower.s2k"))
    assert results.cases["DEAD"].reactions[:, 2].sum() == pytest.approx(42.8436044362849)


def test_every_example_is_solved(reference_data):
    for path in sorted((reference_data / "sap2000").glob("*.s2k")):
        cases = analyze(load_model(path)).cases
        assert all(np.isfinite(case.displacements).all() for case in cases.values()), path


def rigidities(model):
    """E I and G Az of the first member."""
    members = model.structure.members
    section = model.structure.sections.properties[members.section[0]]
    return members.elastic_modulus[0] * section[Property.IY], members.shear_modulus[0] * section[Property.AZ]


@pytest.mark.parametrize(("name", "length"), [("010a", 144), ("010b", 144), ("010c", 141), ("010d", 138)])
def test_end_offsets(example, name, length):
    bending, shear = rigidities(model := example(name))
    tip = analyze(model).cases["1"].displacements[1, 2]
    assert tip == pytest.approx(-10 * (length**3 / (3 * bending) + length / shear))


def test_partial_fixity(example):
    bending, shear = rigidities(model := example("008"))
    load = 2 * 540 * model.structure.members.unit_weight[0] * 288
    flexibility = 288**3 / (8 * bending) + 288 / (2 * shear) + 1 / 540 + 288**2 / (2 * 3888000)
    assert analyze(model).cases["1"].displacements[1, 2] == pytest.approx(-load * flexibility)


def test_the_insertion_point_lies_21_above_and_6_beside_the_joints(example):
    cases = analyze(example("011")).cases
    assert cases["1"].reactions[0] == pytest.approx([10, 0, 0, 0, 0, 0], abs=1e-9)
    assert cases["2"].reactions[0] == pytest.approx([10, 0, 0, 0, 210, -60], abs=1e-9)


def test_the_nonprismatic_cantilever(example):
    segments = [(27000, 13824, 1), (5832, 5832, 1), (13824, 1728, 2), (1728, 5832, 3)]

    def curvature(x):
        first, last, power = segments[int(x // 36)]
        return (144 - x) ** 2 / np.interp(x % 36, (0, 36), np.array([first, last]) ** (1 / power)) ** power

    model = example("006a")
    flexibility = (
        quad(curvature, 0, 144, points=[36, 72, 108])[0] / model.structure.members.elastic_modulus[0]
    )
    assert analyze(model).cases["4"].displacements[1, 2] == pytest.approx(-5 * flexibility, rel=1e-5)


def test_a_brace_that_takes_no_compression(example):
    both, one = (analyze(example(name)).cases["1"].axial for name in ("012a", "012b"))
    assert both[4] < -50
    assert one == pytest.approx([0, -100, -100, 100 * math.sqrt(2), 0], abs=1e-6)


def test_the_tie_rod_in_a_p_delta_case(reference_data, tmp_path):
    text = (reference_data / "sap2000" / "Example 1-016a.s2k").read_text("latin-1")
    more = (
        'TABLE:  "JOINT LOADS - FORCE"\n   Joint=3 LoadPat=1 F1=20.25\n'
        'TABLE:  "CASE - STATIC 4 - NONLINEAR PARAMETERS"\n   Case=1 GeoNonLin=P-Delta\nEND TABLE DATA'
    )
    (tmp_path / "rod.s2k").write_text(
        text.replace("Type=LinStatic", "Type=NonStatic").replace("END TABLE DATA", more)
    )
    sag = analyze(load_model(tmp_path / "rod.s2k")).cases["1"].displacements[1, 2]
    assert sag == pytest.approx(-0.54330, rel=1e-4)


@pytest.mark.parametrize("name", ["019a", "019c"])
def test_the_buckling_load_of_the_portal(example, name):
    study = {
        "variables": {"all": {"section": ["W8X31"]}},
        "objectives": {"factor": {"metric": "buckling_factor", "cases": ["BUCK1"], "goal": "max"}},
    }
    (row,) = evaluate(study_from_documents(study, example(name).document), [{"all": "W8X31"}])
    assert row["factor"] == pytest.approx(280.19, rel=5e-3)


def test_dynamic_cases_are_skipped_by_name(example):
    model = example("022")
    assert model.structure.loads.names == ("LAT",)
    for name in ("SPECSRSS", "SPECCQC", "MHIST1", "MHIST2", "DHIST1", "DHIST2"):
        assert any(f"{name!r} is skipped" in warning for warning in model.warnings)
