import csv
import io
import json
import math

import pytest

from explorer.cli import main
from explorer.files.strict_json import jsonable
from explorer.report import render
from explorer.store import open_store
from tests.reports import content
from tests.runs import assert_same_designs, cantilever, layout, python, sizing, stored, write_study


@pytest.fixture
def loadpath(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(*arguments, code=0):
        with pytest.raises(SystemExit) as ending:
            main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        assert ending.value.code == code, printed.err
        assert "Traceback" not in printed.err
        return printed

    return call


@pytest.fixture
def results(loadpath, tmp_path):
    loadpath("run", write_study(tmp_path, layout(trials=100)), "--out", "out")
    return tmp_path / "out"


def test_run_prints_only_its_json_and_names_the_store_after_the_study(loadpath, tmp_path):
    printed = loadpath(
        "run", write_study(tmp_path, sizing(trials=5)), "--trials", 30, "--no-refine", "--json"
    )
    summary, rows = json.loads(printed.out), stored("results/sizes")
    assert summary.pop("seconds") > 0
    feasible = sum(row["feasible"] for row in rows)
    assert summary == {
        "warnings": [],
        "status": "finished",
        "trials": 30,
        "designs": 30,
        "feasible": feasible,
        "store": "results/sizes",
    }
    assert "loadpath export results/sizes" in printed.err


def test_the_closing_summary_tells_of_checks_hypervolume_and_idle_metrics(loadpath, tmp_path):
    document = layout(trials=100)
    document["constraints"]["[bold]feet"] = {"metric": "support_count", "max": 5}
    said = loadpath("run", write_study(tmp_path, document), "--method", "woodbury").out
    assert "'[bold]feet' never moved" in said
    assert "'mass' never moved" not in said
    assert "Hypervolume" in said
    assert "This run checked" in said
    assert "Hypervolume" in loadpath("status", "results/sizes").out


def test_no_feasible_design_is_exit_code_3(loadpath, tmp_path):
    document = sizing(trials=20, refine=False)
    document["constraints"]["sag"]["max"] = 1e-9
    loadpath("run", write_study(tmp_path, document), "--out", "out", code=3)
    best = json.loads(loadpath("best", "out", "--json").out)
    assert not best[0]["feasible"]
    assert best[0]["violation"] == min(row["violation"] for row in stored("out"))


def test_queried_designs_evaluate_to_the_same_rows(loadpath, results, tmp_path):
    text = loadpath("query", results, "SELECT top, brace, bay FROM designs", "--format", "csv").out
    assert {row["brace"] for row in csv.DictReader(io.StringIO(text))} == {"true", "false"}
    (tmp_path / "mine.csv").write_text(text)
    again = json.loads(loadpath("evaluate", "sizes.json", "mine.csv", "--method", "refactor", "--json").out)
    assert list(again[0]) == list(stored(results)[0])
    assert_same_designs(again, stored(results))
    assert "mechanism" in loadpath("evaluate", "sizes.json", "mine.csv").out


def test_csv_holds_no_formula_and_is_read_back(loadpath, tmp_path):
    document = layout(trials=100)
    bay = {"=1+1": ["down1"], "'=1+1": ["up1"], "-both": ["down1", "up1"]}
    document["variables"] = {"@bay": {"one_of": bay}}
    loadpath("run", write_study(tmp_path, document), "--out", "out")
    text = loadpath("query", "out", 'SELECT "@bay", -mass AS mass FROM designs', "--format", "csv").out
    header, *rows = csv.reader(io.StringIO(text))
    assert header == ["'@bay", "mass"]
    assert {label for label, _ in rows} == {"'=1+1", "''=1+1", "'-both"}
    assert all(float(mass) < 0 for _, mass in rows)
    (tmp_path / "mine.csv").write_text(text)
    again = json.loads(loadpath("evaluate", "sizes.json", "mine.csv", "--json").out)
    assert_same_designs(again, stored("out"))


def test_the_closing_summary_offers_the_design_that_the_report_suggests(loadpath, tmp_path):
    said = loadpath("run", write_study(tmp_path, layout(trials=100)), "--out", "out").out
    store = open_store("out")
    _, suggested, *_ = content(render(store))["designs"]
    assert suggested["id"] != store.best()[0]["design_id"]
    assert f"loadpath export out {suggested['id']} " in said
    assert f"{suggested['id']} is a compromise" in said


def test_best_query_and_status_agree(loadpath, results):
    best = json.loads(loadpath("best", results, "--json").out)
    assert json.loads(loadpath("query", results, "FROM front", "--format", "json").out) == best
    counts = loadpath("query", results, "SELECT sum(feasible::INT) AS n FROM designs", "--json").out
    status = json.loads(loadpath("status", results, "--json").out)
    assert json.loads(counts) == [{"n": status["feasible"]}]
    assert (status["status"], status["front"], status["mechanisms"]) == ("exhausted", len(best), 6)
    assert best[0]["design_id"] in loadpath("best", results).out
    assert "6 mechanisms" in loadpath("status", results).out
    assert loadpath("query", results, "SELECT count(*) AS n FROM designs").out.split() == ["n", "--", "24"]


def test_an_exported_design_has_the_stored_mass(loadpath, results, tmp_path):
    row = json.loads(loadpath("best", results, "--json").out)[0]
    loadpath("export", results, row["design_id"][:10], "-o", "chosen.json")
    model = json.loads((tmp_path / "chosen.json").read_text())
    volume = sum(
        model["sections"][member["section"]]["A"] * math.dist(*(model["nodes"][n] for n in member["nodes"]))
        for member in model["members"].values()
    )
    assert 7850 * volume == pytest.approx(row["mass"])


def test_check_gives_the_cost_and_reports_a_mechanism(loadpath, tmp_path):
    assert "24 designs take about" in loadpath("check", write_study(tmp_path, layout())).out
    assert "15 members" in loadpath("check", "truss.json").out
    loose = cantilever() | {"supports": {"b0": "pinned"}}
    assert "starting design is a mechanism" in loadpath("check", write_study(tmp_path, sizing(), loose)).err
    assert "model is a mechanism: node " in loadpath("check", "truss.json").err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "sizes.json", "--sampler", "nsga"], "--sampler: unknown sampler 'nsga'; did you mean 'nsga"),
        (["run", "sizes.json", "--sampler", "cmaes"], "--sampler: cmaes takes one objective"),
        (["run", "sizes.json", "--method", "woodbry"], "did you mean 'woodbury'"),
        (["run", "sizes.json", "--time-limit", "nan"], "--time-limit"),
        (["run", "sizes.json", "--trials", "-1"], "--trials"),
        (["run", "sizes.json", "--out", "truss.json"], "it is a file"),
        (["run", "missing.yaml"], "missing.yaml"),
        (["best", "nowhere"], "no such folder"),
        (["status", "."], "Did you mean out"),
        (["query", "out", "SELECT mas FROM designs"], "mass"),
        (["query", "out", " "], "empty"),
        (["query", "out", "SELECT 1 AS a, 2 AS a", "--json"], "two columns"),
        (["export", "out", "0", "-o", "out/model.json"], "belongs to the store"),
        (["optuna", "out", "truss.json"], "cannot be opened"),
    ],
)
def test_bad_input_is_exit_code_2_with_its_cause(loadpath, results, arguments, message):
    printed = loadpath(*arguments, code=2)
    assert message in printed.err
    assert not printed.out


def test_json_has_no_nan_or_infinity():
    assert jsonable({"a": [math.nan, math.inf, -math.inf, 1.5]}) == {"a": [None, "inf", "-inf", 1.5]}


def test_help_and_the_reading_commands_import_nothing_heavy(results):
    script = """
import contextlib, sys
from explorer.cli import main

def imported(*commands):
    for command in commands:
        with contextlib.suppress(SystemExit), contextlib.redirect_stdout(sys.stderr):
            main(command)
    print(sorted({"numpy", "optuna", "distributed", "numba"} & set(sys.modules)))

imported(["--help"])
imported(["best", "out"], ["status", "out"], ["query", "out", "FROM front"])
"""
    with python("-c", script, cwd=results.parent) as process:
        assert process.communicate()[0].splitlines() == ["[]", "['numpy']"]
