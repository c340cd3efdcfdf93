"""Formulas: their language, and their values against Python, closed forms and the built-in metrics."""

import math
import pickle
import time

import numpy as np
import pytest

from benchmarks.searching import loadpath_search
from explorer.errors import InputError
from tests import models
from workers.analysis import Analysis
from workers.evaluator import Evaluator
from workers.invalid import Invalid
from workers.metrics.formula.parser import DEEPEST, LONGEST, parse
from workers.problem.variables import Candidates
from workers.sensitivity import Sensitivity

VALUES = {"N": -3.5, "A": 0.25, "L": 2.0, "E": 7.0}
PYTHON = {"sqrt": math.sqrt, "exp": math.exp, "log": math.log, "pi": math.pi}
PYTHON["where"] = lambda test, a, b: a if test else b


def value(text, **values):
    return parse(text).value({name: np.array(each) for name, each in (VALUES | values).items()})


@pytest.mark.parametrize(
    "text",
    [
        "-N / A / L - 1 - 2",
        "-L**2 + 2**-L**2 * +A",
        "min(N, A, L) * max(abs(N), 1e-3, .5) / 2.",
        "where(A < L <= 2, sqrt(E), log(E)) + where(N > 0 or L == 2 and A != 1, exp(A), pi)",
        "(N < 0) * N**2\n + (L >= 3)",
    ],
)
def test_a_formula_means_what_it_does_in_python(text):
    assert value(text) == pytest.approx(eval(f"({text})", PYTHON | VALUES), rel=1e-14)


def test_partial_derivatives_skip_the_branch_that_is_not_taken():
    text = "where(N > 0, sqrt(N), N**2 * A**L) / max(E, 1) - log(E) * abs(N) + exp(min(A, L))"
    partials = parse(text).partials({name: np.array(each) for name, each in VALUES.items()})
    for name, each in VALUES.items():
        central = (value(text, **{name: each + 1e-6}) - value(text, **{name: each - 1e-6})) / 2e-6
        assert partials[name] == pytest.approx(central, rel=1e-7)


@pytest.mark.parametrize(
    "text", ["min(sqrt(N), 1)", "max(1, log(N))", "sqrt(N) < 1", "sqrt(N)**0", "where(0 / 0, 1, 2)", "N**A"]
)
def test_nothing_hides_a_nan(text):
    assert np.isnan(value(text))


@pytest.mark.parametrize(
    ("text", "place", "said"),
    [
        ("N / a", 5, "did you mean 'A'"),
        ("N / sin(A)", 5, "unknown function 'sin'"),
        ("N ^ 2", 3, "written **"),
        ("2 A", 3, "expected an operator"),
        ("N / (A + 1", 5, "never closed"),
        ("N / ", 4, "found the end"),
        ("", 1, "found the end"),
        ("0,5 * N", 2, "decimals take a point"),
        ("where(N, 1)", 1, "takes 3 arguments, not 2"),
        ("max(N)", 1, "2 or more"),
        ("sqrt + 1", 1, "is a function"),
        ("1e999", 1, "too large"),
        ("N.real", 2, "found '.'"),
        ("__import__('os')", 1, "unknown function"),
        ("[N for N in A]", 1, "round brackets"),
        ("(" * 500 + "N" + ")" * 500, DEEPEST + 1, "nested"),
        ("-" * 500 + "N", DEEPEST + 1, "nested"),
    ],
)
def test_a_slip_is_shown_at_its_place(text, place, said):
    with pytest.raises(Invalid) as refusal:
        parse(text)
    cause, line, pointer = refusal.value.cause.split("\n")
    assert cause.startswith(f"at character {place}:")
    assert said in cause
    assert line[len(pointer) - 1 :][:1] == text[place - 1 : place].strip()


def test_no_formula_is_costly():
    with pytest.raises(Invalid, match="may have 2,000 characters"):
        parse("N+" * LONGEST + "1")
    started = time.process_time()
    assert value("9**9**9**9**9") == math.inf
    longest = pickle.loads(pickle.dumps(parse("N+" * (LONGEST // 2 - 1) + "1")))
    assert longest.partials({"N": np.ones(1)})["N"] == LONGEST // 2 - 1
    assert time.process_time() - started < 5


def formula(text, **more):
    return {"metric": "formula", "formula": text, **more}


def scores(document, goals, variables=None):
    study = models.study(document, variables or {"keep": {"members": ["m0"], "optional": True}}, goals)
    score = Evaluator(study.problem).score(study.problem.start)
    return score, dict(zip((goal.name for goal in study.problem.goals), score.values, strict=True))


def simple_span():
    """A beam of 6 m under a load that rises from 0 to 9 kN/m, and pulled by 5 kN."""
    rising = {"distributed": {"m0": {"load": [0, 0], "end_load": [0, -9e3]}}, "nodal": {"1": [5e3, 0]}}
    supports = {0: "pinned", 1: ["uy"]}
    return models.document([[0, 0], [6, 0]], [models.member(0, 1)], supports, load_cases={"rising": rising})


def test_the_worst_along_a_member_is_its_exact_peak():
    peak = 9e3 * 6**2 / (9 * 3**0.5)
    goals = {"both": formula("(My / 1e3)**2 + N"), "least": formula("-abs(My) - 1"), "slender": formula("L")}
    _, values = scores(simple_span(), goals)
    assert values["both"] == pytest.approx((peak / 1e3) ** 2 + 5e3, rel=1e-12)
    assert (values["least"], values["slender"]) == pytest.approx((-1, 6), abs=1e-9)


def test_formulas_restate_the_built_in_metrics():
    document = models.random_structure(2, 3, 0.0, 7)
    goals = {name: {"metric": name} for name in ("stress", "buckling", "mass", "member_count")}
    restated = {
        "stress": formula("abs(N) / A + abs(My) + abs(Mz)"),
        "buckling": formula("-N / (pi**2 * E * A * (r / L)**2)"),
        "mass": formula("mass", over="sum"),
        "member_count": formula(1, over="sum"),
    }
    _, values = scores(document, goals | {f"own_{name}": goal for name, goal in restated.items()})
    for name in goals:
        assert values[f"own_{name}"] == pytest.approx(values[name], rel=1e-10)


def test_a_value_that_is_no_number_never_passes():
    score, _ = scores(simple_span(), {"rule": formula("min(sqrt(-N), 0)", max=1)})
    assert (score.status, score.feasible) == ("error", False)
    assert score.reason == "the formula of rule is not a number for member m0 in case rising"

    variables = {"s": {"section": ["rod", "box"]}}
    evaluator = Evaluator(models.study(simple_span(), variables, {"rule": formula("log(A - 2e-3)")}).problem)
    demands = evaluator.metrics[1].demands(Analysis(evaluator.bench, np.ones(1)), np.empty(0, np.int64))
    options = Candidates(evaluator.problem.variables[0].properties, np.array([[0, 1]]))
    rod, box = demands.with_sections(np.zeros(1, np.int64), options)[0]
    assert rod > 1e30
    assert box == demands.values[0]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("N / A / fy", "rule.formula: the formula needs fy for member 'm0', and the material 'steel'"),
        ("N / Iz", "needs Iz for member 'm0', and the section 'bare'"),
        ("L / r", "needs r, and so Iy or Iz for member 'm0'"),
        ("N / Area", "rule.formula: at character 5: unknown name 'Area'"),
        (["N"], "put it in quotes"),
    ],
)
def test_what_the_model_lacks_is_refused_by_name(text, said):
    document = simple_span() | {
        "sections": {"bare": {"A": 1e-3}},
        "materials": {"steel": {"E": 2e11, "density": 1}},
    }
    document["members"] = {"m0": models.member(0, 1, "truss", "bare")}
    with pytest.raises(InputError, match=said):
        scores(document, {"rule": formula(text)})


def test_a_price_needs_no_load_case_and_has_the_slope_of_presence():
    document = models.random_structure(0, 2, 0.0, 5, loads=False) | {"load_cases": {}}
    goals = {"price": formula("3 * mass**0.8 + 40", over="sum", goal="min")}
    evaluator = Evaluator(models.study(document, {"keep": {"each": True, "optional": True}}, goals).problem)
    x, (metric,) = evaluator.problem.start, evaluator.metrics
    sensitivity = Sensitivity(
        Analysis(evaluator.bench, x), evaluator.bench.space.directions(x, range(len(x)))
    )
    saved = [evaluator.score(x).values[0] - evaluator.score(x - unit).values[0] for unit in np.eye(len(x))]
    np.testing.assert_allclose(metric.gradient(sensitivity, np.zeros(1, np.int64))[0], saved)


def test_members_are_sized_for_a_formula_as_for_the_check_that_it_restates():
    document = models.random_structure(1, 2, 0.0, 22, loads=False)
    variables = {"a": {"each": True, "area": np.geomspace(1e-5, 3e-3, 30).tolist()}}
    lightest = []
    for check in {"metric": "stress", "max": 1e8}, formula("abs(N) / A", max=1e8):
        scores = loadpath_search(models.study(document, variables, {"check": check}), analyses=15).scores
        lightest.append(min(score.values[0] for score in scores if score.feasible))
    assert len(document["members"]) > 32, "which is where resizing begins"
    assert lightest[1] == pytest.approx(lightest[0], rel=0.01)
