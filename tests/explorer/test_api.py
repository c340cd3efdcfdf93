"""The public functions take what a user has at hand, and refuse all else with an `InputError`."""

import inspect
import json
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

import loadpath
from tests import runs


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("api")
    loadpath.run(runs.write_study(folder, runs.layout()), folder / "out", workers=0)
    return loadpath.open_store(folder / "out")


def test_numpy_values_give_the_same_model_and_study():
    plain = runs.cantilever()
    given = plain | {
        "dimension": np.int64(2),
        "nodes": {np.str_(name): np.array(point) for name, point in plain["nodes"].items()},
        "sections": {"rod": {"A": np.array(1e-3)}},
        "load_cases": {"tip": {"nodal": {"b3": pd.Series([0, -2e4])}}},
    }
    model = loadpath.load_model(given)
    assert json.dumps(model.document) == json.dumps(loadpath.load_model(plain).document)
    document = runs.layout(seed=np.int32(3))
    document["variables"]["top"]["area"] = np.array([5e-4, 1e-3, 2e-3])
    document["variables"]["brace"]["optional"] = np.True_
    expected = json.dumps(runs.study_of(runs.layout(seed=3)).document)
    for study in loadpath.load_study(document, model=model), loadpath.load_study(document | {"model": given}):
        assert json.dumps(study.document) == expected
    with pytest.raises(loadpath.InputError, match="study: 'model' is missing: give load_study a model"):
        loadpath.load_study(document)


def test_a_mapping_that_holds_itself_is_refused():
    endless = {}
    endless["nodes"] = endless
    with pytest.raises(loadpath.InputError, match="model: "):
        loadpath.load_model(endless)


def test_paths_and_frames_stand_for_objects(store, tmp_path):
    study = store.path.parent / "sizes.json"
    frame = store.to_pandas(front=True)
    assert frame["design_id"].tolist() == [row["design_id"] for row in store.best()]
    assert len(store.to_pandas()) == store.status()["designs"]
    for designs in frame, [row for _, row in frame.iterrows()], store.query("FROM front"):
        rows = loadpath.evaluate(study, designs)
        assert [row["sag"] for row in rows] == pytest.approx(frame["sag"].tolist())
    loadpath.export(str(store.path), frame["design_id"][0], tmp_path / "design.yaml")
    assert loadpath.analyze(tmp_path / "design.yaml").mass == pytest.approx(frame["mass"][0])
    assert loadpath.report(tmp_path / "design.yaml") == tmp_path / "design.report.html"
    assert "<html" in (tmp_path / "design.report.html").read_text()
    assert loadpath.load_study(study, model=runs.cantilever(4)).model.structure.lengths.size == 20


def test_a_callback_sees_the_progress_and_can_stop_the_run(tmp_path, capsys):
    seen = []

    def watch(progress):
        seen.append(progress.designs)
        return progress.feasible > 0

    study = runs.study_of(runs.sizing(time_limit=100))
    summary = loadpath.run(study, tmp_path, workers=0, callback=watch, progress=True)
    assert summary.status == "interrupted"
    assert seen[-1] == summary.designs > 0
    assert "designs/s" in capsys.readouterr().err


def test_names_cannot_break_out_of_what_jupyter_shows(store):
    document = runs.cantilever()
    document["load_cases"] = {"<b>$x$": document["load_cases"]["tip"]}
    shown = loadpath.analyze(document, modes=1)._repr_html_()
    assert "&lt;b&gt;" in shown
    assert "$x$" not in shown
    assert store.best()[0]["design_id"] in store._repr_html_()
    assert "sag [m]" in store.study._repr_html_()


WRONG = (None, -1.5, object(), [[None]], {1: 2}, b"x", "a\0b", np.zeros((2, 2)), np.array(3j), int)


def calls(store, out):
    """Each public function with arguments that are right."""
    model, study = store.study.model, store.study
    design_id = store.best()[0]["design_id"]
    matrix = loadpath.RedundancyMatrix(model)
    return {
        loadpath.load_model: (model,),
        loadpath.load_study: (study,),
        loadpath.open_store: (store,),
        loadpath.analyze: (model,),
        loadpath.mode_derivatives: (model, [{"property": "A"}]),
        loadpath.RedundancyMatrix: (model,),
        loadpath.run: (study, store),
        loadpath.evaluate: (study, []),
        loadpath.export: (store, design_id, out / "design.json"),
        loadpath.takeoff: (model,),
        loadpath.explain: (store, design_id),
        loadpath.report: (model, out / "model.html"),
        loadpath.analyze(model).to_dict: (),
        study.unit: ("mass",),
        store.design: (design_id,),
        store.query: ("SELECT 1",),
        store.to_pandas: (),
        matrix.matrix: (),
        matrix.add: ("up0",),
        matrix.remove: ("up0",),
        matrix.exchange: ("up0",),
    }


def test_a_wrong_argument_is_an_input_error(store, tmp_path):
    table = calls(store, tmp_path)
    public = [getattr(loadpath, name) for name in loadpath.__all__]
    assert {each for each in public if inspect.isfunction(each)} <= table.keys()
    for function, arguments in table.items():
        signature = inspect.signature(function)
        right = signature.bind(*arguments).arguments
        for name, parameter in signature.parameters.items():
            for value in WRONG:
                if (
                    parameter.kind is parameter.VAR_KEYWORD
                    or value is parameter.default
                    or (name == "callback" and callable(value))
                ):
                    continue
                with suppress(loadpath.InputError):
                    function(**right | {name: value})
                    pytest.fail(f"{function.__name__} took {name}={value!r}")
