"""Sections as a model states them, and as a study varies and exports them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from explorer.analysis import analyze
from explorer.errors import InputError
from explorer.formats import load_model, write_model
from explorer.model import model_from_document
from explorer.model.stated_properties import entries_of
from tests import models
from workers.analysis import Analysis
from workers.evaluator import Evaluator
from workers.problem import Solvers
from workers.problem.design import SMOOTH_PROPERTIES, DesignSpace
from workers.sensitivity import Sensitivity
from workers.structure import Profile, Property, principal

PLATES = {"b": 100, "h": 200, "tw": 6, "tf": 10}
ANGLE = {"shape": "angle", "b": 3, "h": 5, "t": 0.5}
STATED = {
    "rolled": {"shape": "i", **PLATES, "r": 12, "made": "rolled", "Wpl_y": 2.3e5, "Iw": 1.3e10},
    "hot": {"shape": "rhs", "b": 100, "h": 200, "t": 8, "made": "hot", "A_nominal": 5000},
    "channel": {"shape": "channel", **PLATES, "y0": -64, "cy": 31},
    "angle": ANGLE | {"Iy": 9.43, "Iz": 2.55, "Wy": 2.89, "Wz": 1.13},
    "zed": {"A": 10, "Iy": 30, "Iz": 8, "Iyz": 9, "Wy": 6, "Wz": 3},
    "askew": {"shape": "tee", **PLATES, "principal_angle": -20},
}


def bar(sections, section=None, **more):
    member = models.member(0, 1, "truss", section or next(iter(sections)))
    return models.document([(0, 0), (2, 0)], [member], {0: "pinned", 1: ["uy"]}, sections=sections, **more)


def row_of(section):
    return model_from_document(bar({"own": section})).structure.sections.properties[0]


def test_stated_properties_win_and_the_default_way_of_making_is_the_stricter():
    row = row_of(STATED["rolled"])
    assert row[[Property.WPL_Y, Property.IW, Property.PROFILE]].tolist() == [2.3e5, 1.3e10, Profile.ROLLED_I]
    assert row[Property.A] == pytest.approx(3080 + (4 - np.pi) * 144)
    assert row_of({"shape": "i", **PLATES})[Property.PROFILE] == Profile.WELDED_I
    assert row_of({"shape": "chs", "d": 50, "t": 3})[Property.PROFILE] == Profile.COLD_CHS
    assert row_of({"catalogue": "CHS50x3", "made": "cold-formed"})[Property.PROFILE] == Profile.COLD_CHS


def test_an_angle_is_stated_about_its_legs():
    row = row_of(STATED["angle"])
    assert_allclose(principal.drawn_moments(row)[:2], [9.43, 2.55])
    assert_allclose(row[[Property.IZ, Property.CY, Property.CZ]], [1.55, 0.746, 1.74], rtol=0.02)
    held = row_of(STATED["angle"] | {"Iyz": 0})
    assert held[[Property.IY, Property.WY, Property.TURN]].tolist() == [9.43, 2.89, 0]


@pytest.mark.parametrize("name", STATED)
def test_a_row_is_written_as_a_section_that_has_it(name):
    row = row_of(STATED[name])
    assert_allclose(row_of(entries_of(row)), row, rtol=1e-12)


def test_tables_and_own_catalogues_state_the_same(tmp_path):
    model = model_from_document(bar(STATED))
    write_model(model.document, tmp_path / "model.xlsx")
    assert load_model(tmp_path / "model.xlsx").document["sections"] == model.document["sections"]

    table = "name,shape,b,h,tw,tf,r,made,Wpl_y [cm3],Iw [cm6]\nown,i,100,200,6,10,12,rolled,230,13000\n"
    (tmp_path / "own.csv").write_text(table)
    document = bar({}, "own", units={"length": "mm"}, catalogues={"stock": {"file": "own.csv"}})
    found = model_from_document(document, folder=tmp_path).structure.sections.properties[0]
    assert_allclose(found, row_of(STATED["rolled"]))


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ({"shape": "i", **PLATES, "r": 48}, "no room for this radius"),
        ({"shape": "chs", "d": 5, "t": 1, "r": 1}, "has the dimensions d, t"),
        ({"shape": "i", **PLATES, "made": "hot"}, "is welded or rolled, not hot"),
        ({"A": 1, "made": "hot"}, "there is neither"),
        ({"shape": "i", **PLATES, "Iyz": 5}, "symmetric shape has no product"),
        ({"A": 1, "Iy": 1, "Iz": 4, "Iyz": 2}, "Iyz² < Iy · Iz"),
        ({"A": 1, "Iy": 1, "Iyz": 2}, "needs both Iy and Iz"),
        (ANGLE | {"Iyz": 1}, "negative for an angle"),
        (ANGLE | {"Iyz": -1, "principal_angle": 3}, "state one"),
        (ANGLE | {"cy": 4}, "centroid lies outside"),
    ],
)
def test_a_section_that_cannot_be_is_refused(section, message):
    with pytest.raises(InputError, match=message):
        row_of(section)


def test_an_area_scales_every_property_as_a_larger_shape_would_have_it():
    small = {"shape": "channel", **PLATES, "r": 9}
    problem = models.study(bar({"own": small}), {"x": {"area": {"low": 1, "high": 1e6}}}, {}).problem
    found = DesignSpace(problem).design(problem.start * 9).properties[0]
    assert_allclose(found, row_of({key: x if key == "shape" else 3 * x for key, x in small.items()}))


def test_a_family_is_narrowed_by_depth_and_width():
    def options(**limits):
        variable = {"section": {"family": ["IPE", "HEB"], **limits}}
        return models.study(bar({}, "IPE80"), {"x": variable}, {}).problem.variables[0].domain.labels

    assert options(depth={"low": 0.18, "high": 0.2}, width={"high": 0.18}) == ("IPE180", "IPE200", "HEB180")
    with pytest.raises(InputError, match=r"their depths lie between 0\.08 and 1,"):
        options(depth={"low": 200})


def hss_cantilever(section="HSS8X4X1/4"):
    """A foot of it, in inches and pounds."""
    return models.document(
        [(0, 0), (12, 0)],
        [models.member(0, 1, section=section)],
        {0: "fixed"},
        units={"length": "in", "force": "lbf", "mass": "lb"},
        materials={"steel": {"E": 29e6, "density": 490 / 12**3}},
        mass_matrix="lumped",
        load_cases={"dead": {"self_weight": True}},
    )


@pytest.mark.parametrize("suffix", [".yaml", ".s2k"])
def test_an_hss_weighs_what_its_nominal_wall_does_and_is_as_stiff_as_its_design_wall(suffix, tmp_path):
    write_model(hss_cantilever(), tmp_path / f"model{suffix}")
    found = analyze(load_model(tmp_path / f"model{suffix}"), modes=1)
    dead = found.cases["dead"]
    assert suffix == ".s2k" or found.mass == pytest.approx(19.02)  # SAP2000 has only modifiers for it.
    assert dead.reactions[0, 1] == pytest.approx(19.02)
    assert dead.displacements[1, 1] == pytest.approx(-19.02 * 12**3 / (8 * 29e6 * 42.5))
    assert dead.stress[0] == pytest.approx(19.02 * 6 / 10.6)
    plain = hss_cantilever("own") | {"sections": {"own": {"A": 5.24, "Iy": 42.5}}}
    lighter = analyze(model_from_document(plain), modes=1)
    assert (lighter.frequencies / found.frequencies) ** 2 == pytest.approx(19.02 / lighter.mass)


def test_the_rates_of_mass_predict_it_for_options_with_and_without_a_design_wall():
    variables = {"x": {"section": ["HSS8X4X1/4", "W8X18", "Pipe6STD"]}}
    evaluator = Evaluator(models.study(hss_cantilever(), variables, {}).problem, Solvers())
    x, options = evaluator.problem.start, np.arange(3.0)
    sensitivity = Sensitivity(Analysis(evaluator.bench, x), evaluator.bench.space.directions(x, [0]))
    rates = evaluator.metrics[0].gradient(sensitivity, np.array([0]))[0]
    sizes = evaluator.problem.variables[0].coordinates(options, SMOOTH_PROPERTIES)
    predicted = 19.02 + np.nan_to_num(sizes / sizes[int(x[0])] - 1) @ rates
    assert_allclose(predicted, [evaluator.score(options[[at]]).values[0] for at in range(3)])
