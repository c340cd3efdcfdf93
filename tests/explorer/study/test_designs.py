"""Designs on their way in, from users' tables, and out, as models."""

import csv

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from explorer.errors import InputError
from explorer.model import model_from_document
from explorer.study import load_study, read_designs, study_from_documents
from tests.documents import frame, plane, study
from workers.evaluator import Evaluator
from workers.problem import Problem, Range
from workers.problem.design import DesignSpace
from workers.structure import Property

VARIABLES = {
    "brace": {"group": "braces", "area": {"low": 1e-4, "high": 5e-3}},
    "column": {"group": "columns", "section": ["HEB200", "HEB240"]},
    "wall": {"members": ["top", "stay"], "size": {"t": [0.004, 0.009]}},
    "keep": {"members": ["up"], "optional": True},
    "prop": {"move_support": "d", "to": ["d", "c"]},
}
HEADER = "brace,column,wall,keep,prop\n"
EXPECTED = [[0.002, 1, 1, 0, 1], [0.0001, 0, 0, 1, 0]]


@pytest.fixture(scope="module")
def frame_study():
    changes = {
        "sections.rod": {"shape": "circle", "d": 0.03, "modifiers": {"A": 2}},
        "sections.tube.Az": 0.001,
        "sections.brace": {"A": 1},
        "substructures": {"one": {"substructures": {"bar": {"members": ["up"]}}}, "two": {"group": "east"}},
    }
    return study_from_documents(study(VARIABLES), frame(changes))


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "0.002,HEB240,0.009,false,c\n1e-4,HEB200,0.004,true,d\n",
        "Options;;\n\nProp; KEEP ;wall;column;brace\n"
        "c;FALSCH;0,009;HE 240 B;0,002\n;;;;\nD;WAHR;4E-03;heb200;0,0001",
        ",mass,status," + HEADER + "0,,error,0.002,HEB240,0.009,0,c\n1,5,ok,0.0001,HEB200,0.004,1,d\n",
    ],
)
def test_designs_from_csv(tmp_path, frame_study, text):
    (tmp_path / "d.csv").write_text(text, encoding="utf-16")
    assert_array_equal(read_designs(frame_study, tmp_path / "d.csv"), EXPECTED)


def test_designs_from_parquet_in_single_precision(tmp_path, frame_study):
    columns = {
        "brace": pa.array([0.002, 0.0001], pa.float32()),
        "column": pa.array(["HEB240", "HEB200"]).dictionary_encode(),
        "wall": pa.array([0.009, 0.004], pa.float32()),
        "keep": [False, True],
        "prop": ["c", "d"],
        "created_at": pa.array([0, 1], pa.timestamp("us", tz="UTC")),
    }
    pq.write_table(pa.table(columns), tmp_path / "d.parquet")
    assert_allclose(read_designs(frame_study, tmp_path / "d.parquet"), EXPECTED, rtol=1e-7)
    assert_allclose(read_designs(frame_study, tmp_path), EXPECTED, rtol=1e-7)
    (tmp_path / "d.parquet").write_text("not Parquet")
    with pytest.raises(InputError, match="cannot be read as Parquet"):
        read_designs(frame_study, tmp_path / "d.parquet")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER.replace("wall", "wal") + "1,1,1,1,1", "row 1: unknown column 'wal'; did you mean 'wall'"),
        ("brace,column,wall\n1,1,1", "missing: keep, prop"),
        ("Brace," + HEADER + "1,1,1,1,1,1", "'brace' is given twice"),
        (HEADER, "no design"),
        (HEADER + "\n0.1,HEB200,0.004,true,d", "row 3, column brace: 0.1 is outside the range"),
        (HEADER + "0.001,HEB220,0.004,true,d", "column column: 'HEB220' is not among"),
        (HEADER + "0.001,HEB200,0.005,true,d", "column wall: 0.005 is not in the variable's list"),
        (HEADER + "0.001,HEB200,0.004,maybe,d", "column keep: expected true or false"),
        (HEADER + "0.001,HEB200,0.004,true", "column prop: has no value"),
    ],
)
def test_a_wrong_design_names_its_cell(tmp_path, frame_study, text, cause):
    (tmp_path / "d.csv").write_text(text)
    with pytest.raises(InputError, match=rf"d\.csv.*{cause}"):
        read_designs(frame_study, tmp_path / "d.csv")


def random_designs(problem, count):
    rng = np.random.default_rng(0)
    for _ in range(count):
        domains = [variable.domain for variable in problem.variables]
        yield np.array(
            [
                rng.uniform(d.low, d.high) if isinstance(d, Range) else rng.integers(len(d.labels))
                for d in domains
            ]
        )


def test_labels_encode_back(frame_study):
    for x in random_designs(frame_study.problem, 10):
        row = dict(zip(VARIABLES, frame_study.problem.labels(x), strict=True))
        assert_array_equal(frame_study.encode(row | {"design_id": "0", "mass": None}), x)


def test_a_design_written_as_a_model_is_that_design(frame_study):
    space, base = DesignSpace(frame_study.problem), frame_study.problem.structure
    for x in random_designs(frame_study.problem, 20):
        design = space.design(x)
        written = model_from_document(frame_study.design_document(x)).structure
        present = np.ones(6, bool)
        properties, supports = base.sections.properties[base.members.section], base.nodes.supports.copy()
        present[space.scope.members], properties[space.scope.members] = design.present, design.properties
        supports[space.scope.nodes] = design.supports

        assert written.members.ids == tuple(np.array(base.members.ids)[present])
        assert_allclose(written.sections.properties[written.members.section], properties[present], rtol=1e-14)
        assert_array_equal(written.members.modifiers, base.members.modifiers[present])
        assert_array_equal(written.nodes.supports, supports)
        assert_array_equal(written.loads.settlements, base.loads.settlements * (supports > 0))
        assert_array_equal(written.loads.strains, base.loads.strains[:, present])
        assert len(written.loads.on_members.member) == present[base.loads.on_members.member].sum()
    assert frame_study.model.document["members"]["up"]["section"] == "rod"


@pytest.mark.parametrize(
    ("model", "node", "roller"),
    [
        (plane({"load_cases.sink.settlements.c.uy": -2}), "c", {"uy": "fixed", "angle": 30}),
        (frame({"load_cases.sink.settlements.e.uz": -2}), "e", {"uz": 5.0, "z_axis": [1, 2, 3]}),
    ],
)
def test_a_skew_support_is_written_with_its_axes(model, node, roller):
    found = study_from_documents(study({"end": {"nodes": [node], "support": ["pinned", roller]}}), model)
    base = found.problem.structure
    for x in ([0.0], [1.0]):
        written = model_from_document(found.design_document(np.array(x))).structure
        assert_allclose(written.nodes.axes, base.nodes.axes, atol=1e-15)
        assert_allclose(written.loads.settlements, base.loads.settlements * (written.nodes.supports > 0))


def test_a_written_design_scores_as_it_did_in_its_study():
    metrics = ("displacement", "compliance", "stress", "frequency", "redundancy_min", "support_count")
    constraints = {metric: {"metric": metric, "min": 0} for metric in metrics}
    roller = {"uz": "fixed", "ux": 2e6, "uy": 1e6, "z_axis": [1, 2, 3]}
    variables = {**VARIABLES, "foot": {"nodes": ["e"], "support": ["pinned", roller]}}
    changes = {
        "load_cases.sink.settlements.e.uz": -0.02,
        "combinations.ultimate.sink": 1,
        "mass_source": {"members": False, "load_cases": {"dead": 1}},
        "sections.tube.Az": 0.001,
        "members.top.releases": {"end": ["ry"]},
    }
    found = study_from_documents(study(variables, constraints=constraints), frame(changes))
    evaluator, stable = Evaluator(found.problem), 0
    for x in random_designs(found.problem, 12):
        written = model_from_document(found.design_document(x)).structure
        alone = Evaluator(Problem(written, (), found.problem.goals)).score(np.zeros(0))
        score = evaluator.score(x)
        assert score.status == alone.status != "error"
        assert_allclose(score.values, alone.values, rtol=2e-6, atol=1e-9)
        stable += score.status == "ok"
    assert stable >= 3


def test_the_best_known_designs_have_their_masses(reference_data):
    targets = list(csv.DictReader((reference_data / "problems/targets.csv").read_text().splitlines()))
    assert targets
    for target in targets:
        folder = reference_data / "problems" / target["problem"]
        found = load_study(folder / "study.yaml")
        (x,) = read_designs(found, folder / "best.csv")
        best = model_from_document(found.design_document(x)).structure
        mass = (
            best.sections.properties[best.members.section, Property.A] * best.lengths @ best.members.density
        )
        assert mass == pytest.approx(float(target["best_known_mass"]), abs=1e-3)
