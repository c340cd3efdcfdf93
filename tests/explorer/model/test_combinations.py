"""Envelopes, and the combinations of EN 1990 and ASCE 7 against lists worked out from their tables."""

import numpy as np
import pytest

from explorer.analysis import analyze
from explorer.cli import main
from explorer.errors import InputError
from explorer.formats import write_model
from explorer.model import model_from_document
from tests import documents, models
from workers.analysis import Analysis
from workers.evaluator import Evaluator

G = {"kind": "dead"}
Q = {"kind": "live", "category": "B"}
S = {"kind": "snow"}
W = {"kind": "wind"}
E = {"kind": "seismic"}


def made(rule, parameters=None, **cases):
    """The factors of each combination, in the order of the cases."""
    entry = {"rule": rule, "parameters": parameters or {}}
    loads = model_from_document(
        documents.plane({"load_cases": cases, "combination_rules.x": entry})
    ).structure.loads
    rows = [tuple(loads.factors[row].round(6).tolist()) for row in loads.envelopes["x"]]
    assert len(set(rows)) == len(rows)
    return set(rows)


def test_6_10_leads_with_each_action_and_never_joins_two_winds():
    variable = [(0, 0, 0), (1.5, 0, 0), (1.5, 0.9, 0), (1.5, 0, 0.9)]
    variable += [(0, 1.5, 0), (0, 0, 1.5), (1.05, 1.5, 0), (1.05, 0, 1.5)]
    assert made("EN 1990 6.10", g=G, q=Q, w1=W, w2=W) == {(g, *v) for g in (1.35, 1) for v in variable}


def test_6_10a_and_b():
    a = {(g, q, s) for g in (1.35, 1) for q in (0, 1.05) for s in (0, 0.75)}
    b = {(g, *v) for g in (1.1475, 1) for v in [(0, 0), (1.5, 0), (1.5, 0.75), (0, 1.5), (1.05, 1.5)]}
    assert made("en1990-6.10a/b", g=G, q=Q, s=S) == a | b


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("characteristic", {(0, 0), (1, 0), (1, 0.6), (0, 1), (0.7, 1)}),
        ("frequent", {(0, 0), (0.5, 0), (0, 0.2), (0.3, 0.2)}),
        ("quasi-permanent", {(0, 0), (0.3, 0)}),
    ],
)
def test_serviceability(rule, expected):
    assert made(f"en1990-{rule}", g=G, q=Q, w=W, e=E) == {(1, *v, 0) for v in expected}


def test_accidents_earthquakes_and_equilibrium():
    cases = {"g": G, "q": Q, "a": {"kind": "accidental"}, "e": E}
    assert made("en1990-accidental", **cases) == {(1, 0, 1, 0), (1, 0.5, 1, 0)}
    assert made("en1990-accidental", {"leading_psi": 2}, **cases) == {(1, 0, 1, 0), (1, 0.3, 1, 0)}
    assert made("en1990-seismic", **cases) == {(1, q, 0, e) for q in (0, 0.3) for e in (1, -1)}
    assert made("en1990-equ", g=G, h=G) == {(g, h) for g in (1.1, 0.9) for h in (1.1, 0.9)}


def test_patterns_rivals_companions_and_roofs():
    rule = "en1990-characteristic"
    assert made(rule, a=Q, b=Q) == {(1, 0), (0, 1), (1, 1)}
    assert made(rule, a=Q | {"exclusive": "k"}, b=Q | {"exclusive": "k"}) == {(1, 0), (0, 1)}
    assert made(rule, a=W | {"together": "k"}, b=W | {"together": "k"}, c=W) == {(1, 1, 0), (0, 0, 1)}
    assert made(rule, r={"kind": "roof"}, s=S) == {(1, 0), (0, 1)}
    assert made(rule, q=Q, s=S | {"psi": [0.7, 0.5, 0.2]}) == {(1, 0), (1, 0.7), (0, 1), (0.7, 1)}


def test_asce_7():
    cases = {"d": G, "l": Q, "s": S, "w": W}
    strength = {(1.4, 0, 0, 0), (1.2, 1.6, 0.5, 0), (1.2, 1, 1.6, 0), (1.2, 0, 1.6, 0.5), (1.2, 1, 0.5, 1)}
    partial = {(1.2, 1.6, 0, 0), (1.2, 0, 1.6, 0), (1.2, 0, 0, 1), (1.2, 1, 0, 1), (1.2, 0, 0.5, 1)}
    assert made("asce7-lrfd", **cases) == strength | partial | {(0.9, 0, 0, 1)}
    assert {(1.2, 1.6, 0.3, 0), (1.2, 1, 1, 0)} < made("asce7-lrfd", {"edition": 2022}, **cases)
    allowable = {(1, 0, 0, 0), (1, 1, 0, 0), (1, 0, 1, 0), (1, 0.75, 0.75, 0), (1, 0, 0, 0.6)}
    assert allowable | {(1, 0.75, 0.75, 0.45), (0.6, 0, 0, 0.6)} < made("asce7-asd", **cases)
    quakes = {(d, e) for d in (1.4, 0.7) for e in (1, -1)}
    assert made("asce7-lrfd", {"sds": 1}, d=G, e=E) == quakes | {(1.4, 0)}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"envelopes.a": ["wnd"]}, "did you mean 'wind'"),
        ({"envelopes": {"a": ["b"], "b": ["a"]}}, "contains itself"),
        ({"envelopes.wind": ["dead"]}, "has this name already"),
        ({"envelopes.a": ["wind"], "combinations.b": {"a": 1}}, "an envelope cannot be added"),
        ({"combination_rules.x": "asce7-asd"}, "load_cases.dead: the rule 'x' needs this case's 'kind'"),
        ({"combination_rules.x": {"rule": "asce7-asd", "parameters": {"xi": 1}}}, "takes edition, sds"),
    ],
)
def test_errors(changes, message):
    with pytest.raises(InputError, match=message):
        model_from_document(documents.frame(changes))


def test_rules_that_cannot_be_followed():
    with pytest.raises(InputError, match="needs a 'category'"):
        made("en1990-6.10", q={"kind": "imposed"})
    with pytest.raises(InputError, match="makes no combination"):
        made("en1990-seismic", g=G)
    with pytest.raises(InputError, match="more than the limit"):
        made("en1990-seismic", e=E, **{f"q{n}": Q for n in range(40)})


def test_an_envelope_stands_wherever_cases_are_named(tmp_path, capsys):
    document = documents.frame(
        {
            "load_cases.dead.kind": "permanent",
            "load_cases.wind.kind": "wind",
            "combination_rules.uls": {"rule": "en1990-6.10", "cases": ["dead", "wind"]},
            "envelopes.all": ["uls", "sink", "uls.1"],
        }
    )
    results = analyze(model_from_document(document))
    envelope = results.envelopes["all"]
    assert envelope.cases == ("uls.1", "uls.2", "uls.3", "uls.4", "sink")
    axial = [results.cases[name].axial for name in envelope.cases]
    assert np.array_equal([envelope.min.axial, envelope.max.axial], [np.min(axial, 0), np.max(axial, 0)])
    assert results.to_dict()["combinations"]["uls.3"] == {"dead": 1.35, "wind": 1.5}

    variables = {"a": {"members": ["up"], "area": [1e-3, 2e-3]}}
    problem = models.study(document, variables, {"s": {"metric": "stress", "cases": ["all", "sink"]}}).problem
    assert Evaluator(problem).score(problem.start).values[1] == pytest.approx(envelope.max.stress.max())

    loads = model_from_document(document | {"second_order": ["uls"]}).structure.loads
    assert np.flatnonzero(loads.second_order).tolist() == list(loads.envelopes["uls"])

    write_model(document, tmp_path / "a.yaml")
    with pytest.raises(SystemExit):
        main(["analyze", str(tmp_path / "a.yaml")])
    assert "uls.3 = 1.35 dead + 1.5 wind" in capsys.readouterr().out


@pytest.mark.parametrize("beams", [0, 0.6])
def test_the_worst_of_many_combinations_is_found_without_forming_them(beams):
    document = models.random_structure(3, beams=beams, size=9, loads=bool(beams))
    random = np.random.default_rng(0)
    cases = document["load_cases"]
    cases |= {f"q{n}": {"nodal": {str(n): (1e4 * random.normal(size=3)).tolist()}} for n in range(4, 9)}
    document["load_cases"] = {name: case | (G if name == "dead" else Q) for name, case in cases.items()}
    document |= {"combinations": {}, "combination_rules": {"uls": "en1990-6.10"}}
    goals = {name: {"metric": name} for name in ("stress", "compression", "displacement", "drift")}
    goals |= {"buckling": {"metric": "buckling"}} if beams else {}
    problem = models.study(document, models.random_variables(document, 0, optional=0), goals).problem
    evaluator = Evaluator(problem)
    for x in models.random_designs(problem, 0, 2):
        quick, full = Analysis(evaluator.bench, x), Analysis(evaluator.bench, x, is_refined=True)
        values = [metric.pieces(full).max() for metric in evaluator.metrics]
        assert evaluator.score_analysis(quick).values == pytest.approx(values, rel=1e-12)
        assert "response" not in vars(quick)
