"""A run with no feasible design says what stands in the way."""

import json

import pytest

from benchmarks import buildings
from explorer.cli import main
from loadpath import run
from tests import models

SMALL_TUBES = ["CHS21.3x2.6", "CHS26.9x2.6", "CHS33.7x2.6"]


def bracket(variables, goals):
    """Two bars under 100 kN: the tie m0 carries 133 kN, and the strut m1 167 kN."""
    bars = [models.member(0, 2, "truss", "rod"), models.member(1, 2, "truss", "rod")]
    loads = {"crane": {"nodal": {"2": [0, -1e5]}}}
    document = models.document([[0, 3], [0, 0], [4, 3]], bars, {0: "pinned", 1: "pinned"}, load_cases=loads)
    return models.study(document, variables, goals, analyses=40)


def obstacles_of(study, folder, workers=0):
    summary = run(study, folder, workers=workers)
    assert summary.feasible == 0
    return " ".join(summary.obstacles)


def test_a_member_that_no_option_can_carry_is_named_with_its_case(tmp_path):
    variables = {"a": {"each": True, "area": {"low": 1e-4, "high": 7.5e-4}}}
    said = obstacles_of(bracket(variables, {"sigma": {"metric": "stress", "max": 2e8}}), tmp_path)
    assert "'sigma' is 2.22222e+08, above its max of 2e+08, in member m1 in case crane." in said
    assert "No option is strong enough for m1 under" in said


def test_a_member_that_no_variable_sizes_is_named(tmp_path):
    variables = {"a": {"members": ["m0"], "area": {"low": 1e-4, "high": 1e-2}}}
    said = obstacles_of(bracket(variables, {"euler": {"metric": "buckling", "max": 1}}), tmp_path)
    assert "No variable sizes m1." in said


def test_a_global_limit_names_its_node_and_the_variables_that_are_spent(tmp_path):
    variables = {
        "tie": {"members": ["m0"], "area": [1e-4, 1e-3]},
        "strut": {"members": ["m1"], "area": [1e-4, 1e-3]},
    }
    said = obstacles_of(bracket(variables, {"sag": {"metric": "displacement", "max": 1e-3}}), tmp_path)
    assert "at node 2 in case crane" in said
    assert "no better option: strut, tie." in said


def test_a_limit_that_others_work_against_names_them(tmp_path):
    variables = {"a": {"each": True, "area": {"low": 1e-5, "high": 1e-2}}}
    goals = {"light": {"metric": "mass", "max": 40}, "sigma": {"metric": "stress", "max": 2e8}}
    said = obstacles_of(bracket(variables, goals), tmp_path)
    assert "It competes with 'sigma'." in said
    assert "no better option" not in said


def test_variables_that_cannot_share_a_section_are_named(tmp_path):
    variables = {
        "tie": {"members": ["m0"], "section": ["rod"]},
        "strut": {"members": ["m1"], "section": ["tube", "box"]},
    }
    said = obstacles_of(bracket(variables, {"kinds": {"metric": "section_count", "max": 1}}), tmp_path)
    assert said.endswith("No two of these variables have an option in common: tie, strut.")


def test_an_infinite_loss_metric_names_the_critical_members(tmp_path):
    variables = {"a": {"each": True, "area": [1e-3, 2e-3]}}
    said = obstacles_of(bracket(variables, {"lost": {"metric": "loss_stress", "max": 2e8}}), tmp_path)
    assert said == "'lost' is infinite: the loss of m0, m1 leaves a mechanism."


def test_a_feasible_run_has_no_obstacles(tmp_path):
    study = bracket({"a": {"each": True, "area": [1e-4, 1e-3]}}, {"sigma": {"metric": "stress", "max": 2e8}})
    assert run(study, tmp_path, workers=0).obstacles == ()


@pytest.mark.parametrize("workers", ["0", "1"])
@pytest.mark.slow
def test_the_command_says_so_for_a_whole_structure(tmp_path, capsys, workers):
    roof = buildings.roof(12)
    roof.model["load_cases"]["snow"]["nodal"]["t2_2"] = [0, 0, -2e5]
    roof.content["variables"]["s"]["section"] = SMALL_TUBES
    flags = "--out", tmp_path / "store", "--analyses", "30", "--workers", workers, "--json"
    with pytest.raises(SystemExit, match="3"):
        main(["run", *map(str, [roof.write(tmp_path), *flags])])
    printed, said = capsys.readouterr()
    assert "What stands in the way of" in said
    assert any("No option is strong enough for" in each for each in json.loads(printed)["obstacles"])
