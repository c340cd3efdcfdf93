"""The metric `utilisation`: unbraced segments, screening, gradients, and what it refuses."""

import copy

import numpy as np
import pytest

import loadpath
from benchmarks.searching import loadpath_search
from explorer.errors import InputError
from tests import models
from tests.workers.codes.members import IMPERIAL, beam, checked, working
from workers.analysis import Analysis
from workers.codes import CODES
from workers.codes.worksheet import NOT_COVERED
from workers.evaluator import Evaluator
from workers.metrics.utilisation import survey
from workers.sensitivity import Sensitivity

#: Every profile, stocky and slender.
SECTIONS = {
    "rolled": {"shape": "i", "h": 0.3, "b": 0.15, "tw": 0.0071, "tf": 0.0107, "r": 0.015, "made": "rolled"},
    "girder": {"shape": "i", "h": 0.6, "b": 0.25, "tw": 0.004, "tf": 0.006},
    "box": {"shape": "rhs", "h": 0.2, "b": 0.1, "t": 0.008, "made": "hot"},
    "wide": {"shape": "rhs", "h": 0.15, "b": 0.3, "t": 0.003},
    "tube": {"shape": "chs", "d": 0.15, "t": 0.005},
    "channel": {"shape": "channel", "h": 0.25, "b": 0.07, "tw": 0.005, "tf": 0.011},
    "angle": {"shape": "angle", "h": 0.12, "b": 0.12, "t": 0.008},
    "uneven": {"shape": "angle", "h": 0.15, "b": 0.1, "t": 0.008},
    "tee": {"shape": "tee", "h": 0.16, "b": 0.2, "tw": 0.007, "tf": 0.012},
    "flat": {"shape": "rect", "h": 0.2, "b": 0.03},
    "rod": {"shape": "circle", "d": 0.07},
}


def goal(code="en1993", **more):
    return {"metric": "utilisation", "code": code, "stability": "none"} | more


def mixed_frame(seed, code, size=9, **more):
    """A random frame with every profile, and a variable for a dimension of each."""
    document = models.random_structure(seed, 3, 0.8, size) | {"sections": SECTIONS}
    for number, member in enumerate(document["members"].values()):
        member["section"] = member["group"] = list(SECTIONS)[number % len(SECTIONS)]
        if member["section"] in ("angle", "uneven"):
            member.pop("releases", None)
        if number % 3 == 0:
            member["lengths"] = {"lt": 0} if number % 2 else {"z": 1.1, "y": 5}
    document["load_cases"]["dead"]["distributed"] |= {
        name: [900, -700, -3e3] for name in list(document["members"])[1::2]
    }
    variables = {}
    for name, section in SECTIONS.items():
        key = "t" if name == "angle" else "h" if "h" in section else "d"
        variables[name] = {
            "group": name,
            "size": {key: {"low": 0.8 * section[key], "high": 1.2 * section[key]}},
        }
    del variables["uneven"]  # Its size would turn its axes.
    evaluator = Evaluator(models.study(document, variables, {"check": goal(code, **more)}).problem)
    return evaluator.bench, evaluator.metrics[1], next(models.random_designs(evaluator.problem, seed, 1))


@pytest.mark.parametrize(
    ("seed", "code", "stability"), [(1, "en1993", "auto"), (2, "en1993", "none"), (3, "aisc360-lrfd", "none")]
)
def test_the_gradient_for_every_profile(seed, code, stability):
    bench, metric, x = mixed_frame(seed, code, stability=stability)
    analysis = Analysis(bench, x)
    pieces = metric.pieces(analysis)
    sensitivity = Sensitivity(analysis, bench.space.directions(x, range(len(x))))
    towards = np.random.default_rng(seed).normal(size=len(x))
    up, down = (metric.pieces(Analysis(bench, x * np.exp(step * towards))) for step in (1e-6, -1e-6))
    gradient = metric.gradient(sensitivity, np.arange(len(pieces))) @ towards
    np.testing.assert_allclose(gradient, (up - down) / 2e-6, rtol=1e-5, atol=1e-7)


@pytest.mark.parametrize("code", CODES)
@pytest.mark.parametrize("seed", range(2))
def test_no_ratio_is_above_its_ceiling(code, seed, monkeypatch):
    more = {"slenderness": 200} | ({"parameters": {"load_height": 0.5}} if code == "en1993" else {})
    bench, metric, x = mixed_frame(seed, code, 40, **(more if seed else {}))
    whole = metric.survey(Analysis(bench, x))
    whole.find(np.ones(whole.ratios.shape, bool))
    assert (whole.ratios <= whole._ceilings * (1 + 1e-9) + 1e-12).all()
    assert np.isfinite(whole._ceilings).mean() > 0.5

    monkeypatch.setattr(survey, "_MANY", 0)
    monkeypatch.setattr(survey, "_LIKELIEST", 2)
    assert metric.value(Analysis(bench, x)) == pytest.approx(whole.ratios.max(), rel=1e-12)
    assert metric.demands(Analysis(bench, x), x[:0].astype(int)).values.max() == pytest.approx(
        whole.ratios.max()
    )
    np.testing.assert_allclose(
        metric.pieces(Analysis(bench, x)), whole.ratios.max(axis=0).ravel(), rtol=1e-12
    )


def divided(document, cuts):
    """The beam as several members, of which every second is drawn backwards and upside down."""
    document = copy.deepcopy(document)
    whole = document["members"].pop("m")
    load = document["load_cases"]["load"]["distributed"].pop("m")
    names = ["a", *map(str, cuts), "b"]
    document["nodes"] |= {str(cut): [cut, 0, 0] for cut in cuts}
    for number in range(len(cuts) + 1):
        turn = -1 if number % 2 else 1
        ends = names[number : number + 2][::turn]
        document["members"][f"m{number}"] = whole | {"nodes": ends, "z_axis": [0, 0, turn]}
        document["load_cases"]["load"]["distributed"][f"m{number}"] = load
    return document


@pytest.mark.parametrize("code", ["en1993", "aisc360-lrfd"])
@pytest.mark.parametrize("lengths", [{}, {"z": 2000, "lt": 2000}, {"lt": 4500}, {"lt": 1700}, {"y": 9000}])
def test_nodes_along_a_span_change_nothing(code, lengths):
    more = {"lengths": lengths} if lengths else {}
    whole = beam("IPE300", 355, 6000, N=-8e4, My=(-5e7, 2e7), Mz=(2e6, -1e6), wz=6e7, wy=1e6, **more)
    assert checked(divided(whole, [700, 2000, 3900]), code).ratio == pytest.approx(checked(whole, code).ratio)


def test_a_stated_length_that_does_not_divide_the_span_takes_a_uniform_moment():
    assert working(beam("IPE300", 355, 6000, My=(5e7, 0), lengths={"lt": 1700}))["C1"] == pytest.approx(1)
    assert working(beam("IPE300", 355, 6000, N=-1e4, My=(5e7, -5e7), lengths={"y": 12000}))["Cmy"] == 0.9


def test_a_cantilever():
    document = beam("W18X50", 50, 120, system=IMPERIAL) | {"supports": {"a": "fixed"}}
    document["load_cases"] = {"tip": {"nodal": {"b": [-1, 0, -10]}}}
    found = working(document, "aisc360-lrfd")
    assert (found["Cb"], found["Llt"], found["Lz"]) == (1, 120, 240)
    found = working(document)
    assert (found["C1"], found["Llt"], found["Cmy"]) == pytest.approx((1, 240, 0.9))


def test_the_peak_between_the_ends_is_found():
    found = working(
        beam({"shape": "chs", "d": 200, "t": 8}, 355, 6000, My=(-3e7, 0), Mz=(0, 1e7), wz=5e7, wy=1e7)
    )
    xi = np.linspace(0, 1, 200001)
    moment = np.hypot(-3e7 * (1 - xi) + 2e8 * xi * (1 - xi), 1e7 * xi + 4e7 * xi * (1 - xi))
    assert found["x"] == pytest.approx(6000 * xi[moment.argmax()], abs=0.1)
    assert found["ratio"] == pytest.approx(moment.max() / (355 * (200**3 - 184**3) / 6), rel=1e-9)


@pytest.mark.parametrize("code", CODES)
def test_units_and_a_plane_model_change_nothing(code):
    space = beam("HEM340", 355, 7000, N=-2e6, wz=5e8)
    inch, kip = 25.4, 4448.2216152605
    plane = {
        "dimension": 2,
        "units": IMPERIAL[0],
        "materials": {
            "steel": {key: value * inch**2 / kip for key, value in space["materials"]["steel"].items()}
        },
        "nodes": {"a": [0, 0], "b": [7000 / inch, 0]},
        "members": space["members"],
        "supports": {"a": ["ux", "uy"], "b": ["uy"]},
        "load_cases": {
            "load": {"nodal": {"b": [-2e6 / kip, 0]}, "distributed": {"m": [0, -4e9 / 49e6 * inch / kip]}}
        },
    }
    assert checked(plane, code).ratio == pytest.approx(checked(space, code).ratio, rel=1e-9)


def tie(section, **member):
    document = beam(section, 355, 6000, N=1e4, type="truss", **member)
    document["materials"]["steel"]["density"] = 7.85e-9
    document["supports"]["a"] = "pinned"
    document["load_cases"]["load"] = {"nodal": {"b": [1e4, 0, 0]}, "self_weight": True}
    return document


def test_a_truss_member_carries_its_weight_in_bending_unless_it_can_sag():
    rod = {"shape": "circle", "d": 12}
    assert checked(tie(rod)).ratio == pytest.approx(1e4 / (np.pi * 36 * 355))
    assert checked(tie({"A": 100}, acts="tension")).ratio == pytest.approx(1e4 / (100 * 355))
    area = np.pi * 3 * 37
    assert working(tie({"shape": "chs", "d": 40, "t": 3}))["My"] == pytest.approx(
        area * 7.85e-6 * 9.80665 * 4.5e6
    )


@pytest.mark.parametrize(
    ("code", "lean", "amplification"),
    [
        ("en1993", 1 / 200 * 2 / 5**0.5, 1),
        ("aisc360-lrfd", 0.002, 1 / 0.8),
        ("aisc360-asd", 0.002, 1.6 / 0.8),
    ],
)
def test_the_codes_own_analysis_of_a_post(code, lean, amplification):
    """Its foot has the moment H tan(kL) / k, where the lean adds to H."""
    document = beam({"shape": "rhs", "b": 200, "h": 200, "t": 10}, 355, 5000) | {"supports": {"a": "fixed"}}
    document["nodes"]["b"] = [0, 0, 5000]
    document["load_cases"] = {"top": {"nodal": {"b": [4e3, 0, -2e5]}}}
    values = checked(document, code, stability="auto").members["m"].values["stability"]
    k = (amplification * 2e5 / (210000 * (200**4 - 180**4) / 12)) ** 0.5
    assert values.get("My", values.get("Mz")) == pytest.approx(
        (4e3 + 2e5 * lean) * np.tan(5000 * k) / k, rel=1e-5
    )
    assert values["Ly"] == 5000


def test_the_lean_counts_the_columns_in_a_row():
    assert checked(models.grid_frame((3, 2), 4), stability="auto").lean == pytest.approx(
        2 / 3 * (2 / 3) ** 0.5 / 200
    )


@pytest.mark.parametrize("stability", ["none", "auto"])
def test_after_a_loss_it_is_that_of_the_model_without_the_member(stability):
    document = models.grid_frame((1, 1), 2)
    lose = list(document["members"])[::5]
    check = goal(stability=stability) | {"metric": "loss_utilisation", "lose": lose}
    study = models.study(document, {"s": {"group": "columns", "section": ["box"]}}, {"check": check})
    without = (
        document | {"members": {name: member for name, member in document["members"].items() if name != lost}}
        for lost in lose
    )
    columns = {"columns": 2}
    expected = max(checked(each, stability=stability, parameters=columns).ratio for each in without)
    assert Evaluator(study.problem).score(study.problem.start).values[1] == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("size", [{"section": {"family": "IPE"}}, {"size": {"tf": {"low": 3, "high": 40}}}])
def test_a_beam_is_sized_to_its_limit(size):
    document = beam({"shape": "i", "h": 400, "b": 200, "tw": 6, "tf": 30}, 355, 6000, wz=1.5e8)
    document["materials"]["steel"]["density"] = 7.85e-9
    study = models.study(document, {"s": size}, {"check": goal(max=1)})
    best = min(
        (score for score in loadpath_search(study, analyses=30).scores if score.feasible),
        key=lambda score: score.values[0],
    )
    lighter = best.x - 1 if "section" in size else best.x * 0.995
    assert not Evaluator(study.problem).score(lighter).feasible


def test_the_slenderness_limit():
    rod = {"shape": "circle", "d": 40}
    assert checked(beam(rod, 355, 3000, N=-1), slenderness=200).ratio == pytest.approx(1.5)
    assert checked(beam(rod, 355, 3000, N=1), slenderness=200).ratio < 0.01
    assert checked(beam(rod, 355, 3000, N=1), slenderness={"tension": 250}).ratio == pytest.approx(1.2)


@pytest.mark.parametrize(
    ("section", "code", "cause"),
    [
        ({"shape": "chs", "d": 500, "t": 3}, "en1993", "class 4 tube"),
        ({"shape": "chs", "d": 900, "t": 3}, "aisc360-asd", "D/t"),
        ({"shape": "channel", "h": 200, "b": 100, "tw": 4, "tf": 4}, "aisc360-lrfd", "compact channels"),
        ({"A": 1e4, "J": 1e6, "Iy": 1e8, "Iz": 1e8}, "en1993", "no shape"),
    ],
)
def test_what_is_not_covered_is_named_and_never_passes(section, code, cause):
    found = checked(beam(section, 355, 3000, N=-1e3, wz=1e5), code).members["m"]
    assert found.ratio == NOT_COVERED
    assert found.clause.startswith("not covered")
    assert cause in found.clause


def test_a_list_with_uncovered_options_is_sized_among_the_others():
    document = beam({"shape": "chs", "d": 500, "t": 2}, 355, 5000, N=-5e5)
    document["materials"]["steel"]["density"] = 7.85e-9
    document["sections"] |= {f"t{t}": {"shape": "chs", "d": 170, "t": t} for t in (3, 5, 6, 8, 10, 20)}
    document["sections"]["bare"] = {"A": 3100, "J": 1e9, "Iy": 1e9, "Iz": 1e9}
    study = models.study(document, {"s": {"section": list(document["sections"])}}, {"check": goal(max=1)})
    rows = loadpath.evaluate(study, [{"s": name} for name in document["sections"]])
    assert [row["feasible"] for row in rows] == [False, False, False, True, True, True, True, False]
    assert "member 'm' is not covered: a class 4 tube" in rows[0]["reason"]


@pytest.mark.parametrize(
    ("change", "entries", "message"),
    [
        ({"materials": {"steel": {"E": 2e5, "nu": 0.3, "density": 0}}}, {}, "needs fy for member 'm'"),
        ({"sections": {"own": {"A": 1, "J": 1, "Iy": 1, "Iz": 1}}}, {}, "needs a shape for member 'm'"),
        ({}, {"code": "bs5950"}, "bs5950"),
        (
            {},
            {"code": "aisc360-asd", "parameters": {"gamma_M1": 1.1}},
            "gamma_M1: does not go with aisc360-asd",
        ),
        ({}, {"parameters": {"net_area": 0.8}}, "net_area: needs fu"),
        ({}, {"parameters": {"net_area": 80}}, "at most 1"),
    ],
)
def test_a_study_that_cannot_be_checked_is_refused(change, entries, message):
    document = beam({"shape": "circle", "d": 40}, 355, 3000, N=1)
    document["materials"]["steel"]["density"] = 0
    with pytest.raises(InputError, match=message):
        models.study(document | change, {"keep": {"optional": True}}, {"check": goal() | entries})
