"""Warnings about models and studies."""

import pickle
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import yaml

from explorer.formats import load_model, write_model
from explorer.model import model_from_document
from explorer.model.doubts.proximity import coincident_pairs, points_on_segments
from explorer.study import load_study, study_from_documents

FIELD = Path(__file__).parents[2] / "data/field"
BAR = {"type": "truss", "section": "IPE100", "material": "steel"}
MASS = {"objectives": {"mass": {"metric": "mass", "goal": "min"}}}
STRESS = MASS | {"constraints": {"stress": {"metric": "stress", "max": 355e3}}}


def field(name):
    return yaml.safe_load(next(FIELD.glob(f"{name}*[!y].yaml")).read_text())


def codes(document):
    return [warning.code for warning in model_from_document(document).warnings]


def bars(nodes, members):
    members = {name: BAR | {"nodes": list(name[:2])} for name in members}
    return field("n8") | {"nodes": nodes, "members": members, "supports": {}, "load_cases": {}}


@pytest.mark.parametrize("suffix", [".yaml", "", ".s2k"])
@pytest.mark.parametrize(
    ("name", "code", "named"),
    [
        ("n6a", "node_on_member", "'top' on 'beam'"),
        ("n6b", "loose_node", "'mid' (a support, on member 'beam')"),
        ("n6c", "coincident_nodes", "'b' with 'b2'"),
        ("n6d", "duplicate_member", "'m2' repeats 'm1'"),
        ("n6e", "loose_node", "'mid' (a mass"),
        ("n7-", "units", "E = 2.1e+05 GPa"),
        ("n7b", "units", "E = 0.21 GPa"),
        ("n7c", "units", "E = 0.21 GPa"),
        ("n7d", "units", "density of 7.85e+06"),
    ],
)
def test_a_slip_is_named_in_every_format(tmp_path, suffix, name, code, named):
    write_model(load_model(next(FIELD.glob(f"{name}*"))).document, tmp_path / f"model{suffix}")
    (said,) = (one for one in load_model(tmp_path / f"model{suffix}").warnings if one.code != "assumed")
    assert (said.code, named in said) == (code, True)
    assert pickle.loads(pickle.dumps(said)).code == code


def test_a_load_across_a_truss_member_is_named_but_not_its_weight_or_a_load_along_it():
    (said,) = model_from_document(field("n9")).warnings
    assert (said.code, "'m' in 'L'" in said) == ("load_across_truss", True)
    along = {"L": {"self_weight": True, "distributed": {"m": [10, 0]}}}
    assert codes(field("n9") | {"load_cases": along}) == []


@pytest.mark.parametrize(
    "changes",
    [
        {"materials": {"steel": {"E": 210e6, "nu": 0.3, "fy": 355}}},
        {"materials": {"steel": {"E": 210e3, "nu": 0.3}}},
        {"nodes": {"a": [0, 0], "b": [8000, 0]}},
        {"sections": {"IPE300": {"A": 53.8, "Iy": 8356}}},
    ],
)
def test_other_slips_of_units(changes):
    assert codes(field("n8") | changes) == ["units"]


def test_sound_materials_and_bare_numbers_raise_nothing():
    for modulus, density in [(11e6, 0.42), (30e6, 2.5), (70e6, 2.7), (3e6, 1.4), (210e6, 30), (210e6, 1e-9)]:
        assert (
            codes(field("n8") | {"materials": {"steel": {"E": modulus, "nu": 0.3, "density": density}}}) == []
        )
    bare = {key: value for key, value in field("n8").items() if key != "units"}
    assert codes(bare | {"materials": {"steel": {"E": 1, "nu": 0.3}}}) == []


def test_crossing_braces_and_shared_supports_raise_nothing():
    corners = {"a": [0, 0], "b": [4, 0], "c": [4, 3], "d": [0, 3]}
    assert codes(bars(corners, ["ac", "bd", "cd"])) == []
    assert codes(bars(corners | {"m": [2, 1.5]}, ["am", "mc", "bd"])) == []
    twins = bars(corners | {"e": [0, 0]}, ["ad", "ec", "bc"])
    assert codes(twins) == ["coincident_nodes"]
    assert codes(twins | {"supports": {"a": "pinned", "e": "pinned"}}) == []


def test_many_alike_are_one_warning():
    nodes = {chr(0x100 + i): [i, 0] for i in range(41)}
    names = list(nodes)
    pairs = [a + b for a, b in pairwise(names)]
    (said,) = model_from_document(bars(nodes, [*pairs, names[0] + names[-1]])).warnings
    assert (said.code, "and 34 more" in said) == ("node_on_member", True)


@pytest.mark.parametrize("seed", range(3))
def test_the_searches_find_what_comparing_every_pair_finds(seed):
    rng = np.random.default_rng(seed)
    grid = np.unique(rng.integers(0, 7, (200, 3)), axis=0).astype(float)
    points = np.vstack([grid, grid[:20] + 4e-4, grid[20:60] / 100 + 0.01, [[1e4, 0, 0]]])
    ends = rng.permutation(np.tile(np.arange(len(points)), 2)).reshape(-1, 2)
    starts, stops = points[ends[ends[:, 0] != ends[:, 1]].T]
    lengths = np.linalg.norm(stops - starts, axis=1)
    offset = points[:, None] - starts
    along = np.einsum("psi,si->ps", offset, stops - starts) / lengths
    across = np.linalg.norm(np.cross(offset, stops - starts), axis=2) / lengths
    expected = np.argwhere((across <= 1e-3) & (along > 1e-3) & (along < lengths - 1e-3))
    assert len(expected) > 10
    assert points_on_segments(points, starts, stops, 1e-3).tolist() == expected.tolist()
    near = np.argwhere(np.triu(np.linalg.norm(points[:, None] - points, axis=2) < 1e-3, 1))
    assert coincident_pairs(points, 1e-3).tolist() == near.tolist()


@pytest.mark.parametrize(
    ("name", "code", "named"), [("n3", "unused_case", "'wind'"), ("n4", "load_leaves", "'beam' in 'L'")]
)
def test_a_study_that_misses_load(name, code, named):
    (said,) = load_study(next(FIELD.glob(f"{name}*study.yaml"))).warnings
    assert (said.code, named in said) == (code, True)


def test_a_case_that_a_goal_names_is_used():
    sway = {"sway": {"metric": "displacement", "cases": ["wind"], "max": 0.02}}
    study = MASS | {"variables": {"s": {"members": ["beam"], "section": ["IPE300"]}}, "constraints": sway}
    assert study_from_documents(study, field("n3")).warnings == ()


def test_alternatives_that_carry_the_same_load_are_no_duplicates_and_lose_none():
    model = field("n6d") | {"load_cases": {"L": {"distributed": {"m1": [0, -1], "m2": [0, -1]}}}}
    study = STRESS | {"variables": {"which": {"one_of": {"one": ["m1"], "two": ["m2"]}}}}
    assert study_from_documents(study, model).warnings == ()
    model["load_cases"]["L"]["distributed"].pop("m2")
    assert [warning.code for warning in study_from_documents(study, model).warnings] == ["load_leaves"]


@pytest.mark.parametrize(
    ("variable", "named"),
    [
        ({"members": ["left"], "section": ["HEB100", "HEB200"]}, "HEB200 (member 'left' has HEA200)"),
        ({"section": ["HEA200", "IPE300"]}, "HEA200 (member 'beam' has IPE300)"),
        ({"nodes": ["a"], "support": ["pinned", "free"]}, "pinned (node 'a'"),
    ],
)
def test_a_start_that_is_not_the_model(variable, named):
    (said,) = study_from_documents(MASS | {"variables": {"v": variable}}, field("n1-")).warnings
    assert (said.code, named in said) == ("start_substituted", True)
