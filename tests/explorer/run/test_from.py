"""Starting a store from the designs of another, or from a table."""

import json
import shlex
import shutil
import threading

import numpy as np
import pytest

import loadpath
from explorer.cli import main
from explorer.run import run_study
from explorer.store import rows as store_rows
from explorer.store.layout import FROM, SEEDS
from explorer.store.writer import Writer
from tests import runs


def run(document, out, source=None, model=None, **search):
    summary = loadpath.run(runs.study_of(document, model), out, workers=0, start_from=source, **search)
    return summary, runs.stored(out)


def with_limit(document, name, **bounds):
    document["constraints"][name] = {"metric": document["constraints"][name]["metric"], **bounds}
    return document


@pytest.fixture(scope="module")
def listed(tmp_path_factory):
    """All 24 designs of a study with two objectives."""
    out = tmp_path_factory.mktemp("listed")
    run(runs.layout(), out)
    return out


@pytest.fixture(scope="module")
def sized(tmp_path_factory):
    out = tmp_path_factory.mktemp("sized")
    run(runs.sizing(), out, analyses=40)
    return out


def turned_round():
    """The same measures, with another limit, a direction reversed, and an objective renamed as a limit."""
    return runs.layout() | {
        "objectives": {"stress": {"metric": "stress", "goal": "max"}},
        "constraints": {
            "weight": {"metric": "mass", "max": 130},
            "sag": {"metric": "displacement", "max": 1},
        },
    }


@pytest.mark.parametrize("document", [with_limit(runs.layout(), "stress", max=6e7), turned_round()])
def test_other_bounds_and_directions_need_no_analysis(listed, tmp_path, document):
    summary, rows = run(document, tmp_path / "new", listed)
    assert (summary.status, summary.new_designs, summary.designs) == ("exhausted", 0, 24)
    assert {row["origin"] for row in rows} == {"inherited"}
    old = runs.stored(listed)
    assert [row["created_at"] for row in rows] == [row["created_at"] for row in old]
    assert [row["feasible"] for row in rows] != [row["feasible"] for row in old]
    for row, fresh in zip(rows, loadpath.evaluate(runs.study_of(document), rows), strict=True):
        for name in ("design_id", "status", "feasible", "violation", *document["objectives"], "sag"):
            assert row[name] == pytest.approx(fresh[name])


def test_refinement_goes_on_from_the_old_optimum_with_a_budget_of_its_own(sized, tmp_path):
    tighter = with_limit(runs.sizing(), "sag", max=0.0038)
    summary, rows = run(tighter, tmp_path / "new", sized, analyses=8)
    assert (summary.designs, summary.new_designs) == (48, 8)
    assert rows[40]["origin"] == "refinement"
    run(tighter, tmp_path / "fresh", analyses=60)
    found, fresh = (loadpath.open_store(tmp_path / name).best()[0] for name in ("new", "fresh"))
    assert found["mass"] == pytest.approx(fresh["mass"], rel=1e-3)
    assert run(tighter, tmp_path / "new", sized, analyses=8)[0].new_designs == 0


def test_with_another_model_the_best_is_scored_first_and_no_value_is_kept(sized, tmp_path):
    model = runs.cantilever()
    model["load_cases"]["tip"]["nodal"]["b3"] = [0, -2.2e4]
    summary, rows = run(runs.sizing(), tmp_path, sized, model, analyses=20)
    best = loadpath.open_store(sized).best()[0]
    assert "the model has changed" in summary.lineage
    assert rows[0]["design_id"] == best["design_id"]
    assert rows[0]["sag"] == pytest.approx(1.1 * best["sag"])
    assert [row["origin"] for row in rows[:11]] == ["proposal"] * 10 + ["refinement"]
    assert summary.feasible


def test_variables_may_be_split_dropped_added_and_given_other_options(sized, tmp_path):
    areas = [2e-4, 5e-4, 1e-3, 1.5e-3, 2e-3]
    variables = {
        "chord": {"group": "top", "each": True, "area": {"low": 1e-4, "high": 4e-3}},
        "bottom": {"group": "bottom", "area": areas},
        "down": {"group": "down", "area": {"low": 3e-3, "high": 4e-3}},
        "post": {"group": "post", "area": {"low": 1e-4, "high": 4e-3}},
    }
    summary, (first, *_) = run(runs.sizing() | {"variables": variables}, tmp_path, sized, trials=1)
    best = loadpath.open_store(sized).best()[0]
    assert [first[f"chord_top{bay}"] for bay in range(3)] == [best["top"]] * 3
    assert first["bottom"] == min(areas, key=lambda area: abs(area - best["bottom"]))
    assert (first["down"], first["post"]) == (3e-3, 1e-3)
    assert "the model gives the values of 'post'" in summary.lineage


def test_a_label_that_means_something_else_is_not_reused(listed, tmp_path):
    document = runs.layout()
    document["variables"]["bay"]["one_of"] |= {"down": ["up1"], "up": ["down1"]}
    assert "inherited" not in {row["origin"] for row in run(document, tmp_path / "a", listed)[1]}
    document = runs.layout()
    document["variables"]["top"]["area"] = [1e-3, 2e-3, 3e-3]
    _, rows = run(document, tmp_path / "b", listed)
    assert {(row["top"], row["origin"] == "inherited") for row in rows} == {
        (1e-3, True),
        (2e-3, True),
        (3e-3, False),
    }


def test_values_of_an_earlier_release_are_not_reused(tmp_path):
    old = loadpath.open_store(runs.ROOT / "tests/data/store_revision_0")
    summary = loadpath.run(old.study, tmp_path, start_from=old, workers=0, trials=2, refine=False)
    assert "another release scored it" in summary.lineage
    assert {row["origin"] for row in runs.stored(tmp_path)} == {"proposal"}


def test_a_table_is_scored_in_its_order_or_by_its_results(tmp_path):
    table = tmp_path / "mine.csv"
    table.write_text("top;bottom;gone\n0,002;0,0015;x\n0,0090;0,0011;y\n")
    summary, rows = run(runs.sizing(), tmp_path / "a", table, trials=2, refine=False)
    assert [[row[name] for name in ("top", "bottom", "up")] for row in rows] == [
        [2e-3, 1.5e-3, 1e-3],
        [4e-3, 1.1e-3, 1e-3],
    ]
    assert "nothing named 'gone'; values of 'top' have become the nearest" in summary.lineage
    table.write_text("top,mass,sag\n0.001,90,0.009\n0.002,200,0.001\n0.003,150,0.002\n")
    _, rows = run(runs.sizing(), tmp_path / "b", table, trials=6, refine=False)
    assert [row["top"] for row in rows[:3]] == [3e-3, 2e-3, 1e-3]
    assert rows[0]["mass"] != 150


def test_what_cannot_be_started_from_is_refused_before_a_store_is_made(sized, listed, tmp_path):
    (tmp_path / "other.csv").write_text("a,b\n1,2\n")
    (tmp_path / "slip.csv").write_text("top\nthick\n")
    for source, cause in [
        ("nothing", "no such file"),
        ("other.csv", "no column is a variable of the study"),
        ("slip.csv", "slip.csv, row 2, column top: expected a number"),
        (".", "not a result store"),
        ("out", "cannot start from itself"),
    ]:
        with pytest.raises(loadpath.InputError, match=cause):
            run(runs.sizing(), tmp_path / "out", tmp_path / source)
        assert not (tmp_path / "out").exists()
    with pytest.raises(loadpath.InputError, match="has designs already"):
        run(runs.sizing(), sized, listed)


def test_a_start_that_is_broken_off_is_carried_on(sized, tmp_path, monkeypatch):
    """Each write is one step, so a kill leaves what a failure between two writes does."""
    source = shutil.copytree(sized, tmp_path / "old")
    out = tmp_path / "new"
    study = runs.study_of(with_limit(runs.sizing(analyses=8), "sag", max=0.0038))
    flush = Writer.flush

    def flush_and_fail(writer):
        if flush(writer):
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(store_rows, "_CELLS_AT_ONCE", 60)
        patch.setattr(Writer, "flush", flush_and_fail)
        with pytest.raises(KeyboardInterrupt):
            run_study(study, out, workers=0, start_from=source)
    assert len(runs.stored(out)) == 15
    assert not (out / SEEDS).exists()
    stop = threading.Event()
    run_study(study, out, workers=0, stop=stop, on_progress=lambda _: stop.set())
    assert json.loads((out / FROM).read_text())["is_done"]
    shutil.rmtree(source)
    summary = run_study(study, out, workers=0, start_from=source)
    assert summary.designs == len(set(runs.stored_ids(out))) == 48
    assert runs.stored(out)[40]["origin"] == "refinement"


def test_the_refusal_to_resume_prints_a_command_that_works(listed, tmp_path, capsys):
    old = shutil.copytree(listed, tmp_path / "my results")
    study = runs.write_study(tmp_path, with_limit(runs.layout(), "stress", max=6e7))
    with pytest.raises(SystemExit, match="2"):
        main(["run", str(study), "--out", str(old)])
    (command,) = (line for line in capsys.readouterr().err.splitlines() if "--from" in line)
    with pytest.raises(SystemExit, match="0"):
        main(shlex.split(command)[1:])
    assert "24 of its 24 designs are taken over" in " ".join(capsys.readouterr().out.split())
    assert np.all([row["origin"] == "inherited" for row in runs.stored(tmp_path / "my results-2")])
