"""Members that a study generates, and the clashes between them."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

import loadpath
from explorer.errors import InputError
from explorer.report.of_store import store_content
from explorer.study import study_from_documents
from tests import models
from workers.evaluator import Evaluator

NODES = {f"{x}{y}": [x, y] for x in range(3) for y in range(3)}
MODEL = {
    "units": {"length": "m", "force": "N", "mass": "kg"},
    "materials": {"steel": models.STEEL},
    "sections": models.SECTIONS,
    "nodes": NODES,
    "supports": {"00": "pinned", "01": "pinned", "02": "pinned"},
    "load_cases": {"tip": {"nodal": {"20": [0, -2e4]}}},
}


def study_document(**entries):
    return {
        "candidates": {"web": {"section": "rod", "material": "steel", **entries}},
        "objectives": {"mass": {"metric": "mass", "goal": "min"}},
        "constraints": {"stress": {"metric": "stress", "max": 2e8}},
    }


def test_every_pair_within_the_distance_gets_an_optional_member_unless_it_has_one():
    model = MODEL | {"members": {"00-11": models.member("10", "00", "truss")}}
    study = loadpath.load_study(study_document(nodes=["11", "00", "10", "20"], within=1.5), model)
    assert [variable.name for variable in study.problem.variables] == [
        f"has_web_{name}" for name in ("00-11_2", "10-11", "10-20", "11-20")
    ]
    again = study_from_documents(study.document, study.model.document)
    assert (again.document, again.model.document) == (study.document, study.model.document)


def meet(one, other):
    """Exactly whether one segment passes through an end of the other, and whether they cross."""

    def side(a, b, p):
        return (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0])

    def is_inside(a, b, p):
        along = Fraction(
            int(np.dot(np.subtract(p, a), np.subtract(b, a))), int(np.sum(np.subtract(b, a) ** 2))
        )
        return side(a, b, p) == 0 and 0 < along < 1

    both = (one, other), (other, one)
    crosses = all(side(*a, b[0]) * side(*a, b[1]) < 0 for a, b in both)
    return any(is_inside(*a, end) for a, b in both for end in b), crosses


@pytest.mark.parametrize("crossing", [True, False])
def test_clashes_are_counted_in_any_design(crossing):
    study = loadpath.load_study(study_document(crossing=crossing), MODEL)
    segments = [
        [NODES[end] for end in member["nodes"]] for member in study.model.document["members"].values()
    ]
    assert (len(segments), study.warnings) == (36, ())
    for x in models.random_designs(study.problem, 0, 3):
        pairs = [meet(*pair) for pair in itertools.combinations(itertools.compress(segments, x), 2)]
        score = Evaluator(study.problem).score(x)
        assert (
            score.values[-1] == sum(overlaps or (crosses and not crossing) for overlaps, crosses in pairs) > 0
        )
        assert not score.feasible


def test_bars_in_space_cross_only_if_they_meet():
    for gap, clashes in (0, 1), (0.1, 0):
        points = [[0, 0, 0], [2, 2, 2], [2, 0, 1 + gap], [0, 2, 1 + gap]]
        document = models.document(
            points, [models.member(0, 1), models.member(2, 3)], {0: "fixed", 2: "fixed"}
        )
        study = models.study(
            document, {"k": {"optional": True}}, {"x": {"metric": "clashes", "crossing": False}}
        )
        assert Evaluator(study.problem).score(study.problem.start).values[1] == clashes


def test_a_run_resumes_reports_and_exports_without_a_warning(tmp_path):
    study = loadpath.load_study(study_document(crossing=False), MODEL)
    loadpath.run(study, tmp_path / "out", analyses=3, workers=0)
    summary = loadpath.run(study, tmp_path / "out", analyses=5, workers=0)
    store = loadpath.open_store(tmp_path / "out")
    assert (summary.designs, store.study.warnings) == (5, ())
    assert "response" in store_content(store)["designs"][1]
    loadpath.export(store, store.best()[0]["design_id"], tmp_path / "design.yaml")
    design = loadpath.load_model(tmp_path / "design.yaml")
    assert design.warnings == ()
    assert sorted(design.document["members"]) == ["00-20", "01-20"]


@pytest.mark.parametrize(
    ("entries", "said"),
    [
        ({"section": "rodd"}, "study: candidates.web.section: unknown section 'rodd'"),
        ({"material": "stell"}, "study: candidates.web.material: unknown material"),
        ({"nodes": ["00", "33"]}, r"candidates.web.nodes\[1\]: unknown node"),
        ({"within": 0.5}, "candidates.web: it adds no member"),
        ({"withn": 2}, "did you mean 'within'"),
    ],
)
def test_a_slip_is_named_in_the_study(entries, said):
    with pytest.raises(InputError, match=said):
        study_from_documents(study_document(**entries), MODEL)


def test_too_many_pairs_are_refused_before_they_are_made():
    model = MODEL | {"nodes": NODES | {f"n{i}": [i, 9] for i in range(2000)}}
    with pytest.raises(InputError, match="2,017,036 pairs of nodes are too many"):
        study_from_documents(study_document(), model)
