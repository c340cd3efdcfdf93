"""Stores that an earlier release scored otherwise."""

import json
import shutil
import threading

import pytest

import loadpath
from explorer.report import render
from explorer.run import run_study
from explorer.store.corrections import CORRECTIONS, corrections_since
from explorer.store.revision import CURRENT
from explorer.store.writer import Writer
from explorer.study import study_from_documents
from tests.runs import ROOT, stored


@pytest.fixture
def old(tmp_path):
    """A split column, sized by the release in which its mid node held it."""
    return shutil.copytree(ROOT / "tests/data/store_revision_0", tmp_path / "old")


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def codes(source):
    return [warning.code for warning in source.warnings]


def test_the_last_correction_has_the_current_revision():
    assert max(correction.revision for correction in CORRECTIONS) == CURRENT


def test_it_opens_whole_and_unchanged_and_says_what_has_been_corrected(old):
    before = contents(old)
    store = loadpath.open_store(old)
    assert (len(store.designs()), store.best()[0]["s"]) == (24, "HEA100")
    (said,) = store.status()["warnings"]
    assert (said["code"], "`buckling`" in said["message"]) == ("earlier_release", True)
    assert "earlier_release" in render(store)
    assert contents(old) == before


def test_carrying_on_scores_every_design_again_and_keeps_the_old_files(old, caplog):
    before, parts = stored(old), contents(old / "designs")
    summary = loadpath.run(loadpath.open_store(old).study, old, workers=0)
    assert "earlier_release" in caplog.text
    assert (summary.designs, summary.new_designs, codes(summary)[0]) == (24, 0, "earlier_release")
    assert contents(old / "earlier/revision-0/designs") == parts
    for was, now in zip(before, stored(old), strict=True):
        assert [now[key] for key in ("design_id", "trial", "origin")] == [
            was[key] for key in ("design_id", "trial", "origin")
        ]
        assert now["euler"] == pytest.approx(4 * was["euler"])
    assert loadpath.open_store(old).best()[0]["s"] == "HEA160"


def test_a_run_that_is_stopped_mixes_nothing_and_the_next_goes_on(old, monkeypatch):
    study, stop, add = loadpath.open_store(old).study, threading.Event(), Writer.add
    was = {row["design_id"]: row["euler"] for row in stored(old)}
    with monkeypatch.context() as patch:
        patch.setattr(Writer, "add", lambda writer, row: (add(writer, row), stop.set()))
        summary = run_study(study, old, workers=0, stop=stop)
    assert (summary.status, "being scored again" in summary.warnings[0]) == ("interrupted", True)
    assert [row["euler"] / was[row["design_id"]] for row in stored(old)] == [pytest.approx(4)]
    assert "have been scored again" in run_study(study, old, workers=0).warnings[0]
    assert sorted(row["design_id"] for row in stored(old)) == sorted(was)


def test_a_kill_while_the_old_files_are_moved_loses_nothing(old):
    study = loadpath.open_store(old).study
    (old / "revision.json").write_text(json.dumps({"number": 0, "superseded": 0}))
    (old / "earlier/revision-0").mkdir(parents=True)
    (old / "designs").rename(old / "earlier/revision-0/designs")
    assert run_study(study, old, workers=0).designs == 24


def test_a_store_whose_values_hold_is_left_as_it_is(tmp_path):
    kept = shutil.copytree(ROOT / "tests/data/store_format_1", tmp_path / "kept")
    store, before = loadpath.open_store(kept), stored(kept)
    assert "earlier_release" not in codes(store)
    assert "earlier_release" not in codes(run_study(store.study, kept, workers=0))
    assert (stored(kept), (kept / "earlier").exists()) == (before, False)


def test_the_results_of_a_later_release_are_not_carried_on(old):
    (old / "revision.json").write_text(json.dumps({"number": CURRENT + 1}))
    with pytest.raises(loadpath.InputError, match="a later release"):
        run_study(loadpath.open_store(old).study, old, workers=0)


@pytest.mark.parametrize(
    ("top", "section", "metric", "expected"),
    [
        ([0, 0, 4], "IPE300", "stress", []),
        ([0, 0, 4], "IPE300", "buckling", ["`buckling`"]),
        ([0, 1e-4, 4], "IPE300", "stress", ["a member within"]),
        ([0, 0, 4], "HSS8X4X1/4", "stress", ["HSS"]),
        ([0, 0, 4], "IPE300", "loss_stress", ["a loss"]),
    ],
)
def test_a_correction_touches_only_its_own_studies(top, section, metric, expected):
    model = {
        "materials": {"steel": {"E": 2.1e11, "nu": 0.3, "density": 7850}},
        "nodes": {"a": [0, 0, 0], "b": top},
        "members": {"m": {"nodes": ["a", "b"], "type": "beam", "section": "IPE300", "material": "steel"}},
        "supports": {"a": "fixed"},
        "load_cases": {"L": {"nodal": {"b": [1, 0, -1]}}},
    }
    study = {
        "variables": {"s": {"section": [section]}},
        "objectives": {"o": {"metric": metric, "goal": "min"}},
    }
    found = corrections_since(0, study_from_documents(study, model).problem)
    summaries = [correction.summary for correction in found if not correction.frees_mechanisms]
    assert len(summaries) == len(expected)
    assert all(map(str.startswith, summaries, expected))
