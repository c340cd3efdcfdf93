"""The example studies, cut short."""

from pathlib import Path

import pytest

import loadpath

STUDIES = sorted((Path(__file__).parent.parent / "configs").glob("*/study.yaml"))


@pytest.mark.parametrize("path", STUDIES, ids=lambda path: path.parent.name)
def test_an_example_soon_beats_its_starting_design(path, tmp_path):
    study = loadpath.load_study(path)
    assert study.warnings == ()
    loadpath.run(study, tmp_path / "out", analyses=25, workers=0)
    store = loadpath.open_store(tmp_path / "out")
    start, lightest = store.design(study.problem.design_id(study.problem.start)), store.best()[0]
    assert lightest["feasible"]
    assert not start["feasible"] or lightest["mass"] < start["mass"]

    loadpath.export(store, lightest["design_id"], tmp_path / "design.yaml")
    exported = loadpath.analyze(loadpath.load_model(tmp_path / "design.yaml"))
    assert exported.mass == pytest.approx(lightest["mass"])
