"""Real structures with another program's results, and the classic problems' best designs."""

import csv
import json

import numpy as np
import pytest

import loadpath
from explorer.cli import main

INDETERMINACY = {"tower1": 33, "salginatobel": 9, "supersam": 108, "spaceframe": 173, "strange-frame": None}


@pytest.mark.parametrize("name", INDETERMINACY)
def test_displacements_and_the_trace_of_r(reference_data, name, capsys):
    folder = reference_data / "reference" / name
    with pytest.raises(SystemExit, match="0"):
        main(["analyze", str(folder / "model.yaml"), "--json"])
    results = json.loads(capsys.readouterr().out)
    expected = json.loads((folder / "expected.json").read_text())["displacements"]
    actual = [
        results["cases"]["load"]["displacements"][node][: len(moved)] for node, moved in expected.items()
    ]
    expected = np.array(list(expected.values()))
    np.testing.assert_allclose(actual, expected, rtol=0, atol=1e-8 * np.abs(expected).max())
    trace = sum(member["redundancy"] for member in results["members"].values())
    assert trace == pytest.approx(results["indeterminacy"], abs=1e-6)
    assert INDETERMINACY[name] in (None, results["indeterminacy"])


def test_best_known_designs_have_their_masses(reference_data):
    with (reference_data / "problems" / "targets.csv").open() as file:
        targets = list(csv.DictReader(file))
    assert targets
    for target in targets:
        folder = reference_data / "problems" / target["problem"]
        (row,) = loadpath.evaluate(loadpath.load_study(folder / "study.yaml"), folder / "best.csv")
        assert row["mass"] == pytest.approx(float(target["best_known_mass"]), abs=1e-3), target["problem"]
        assert row["feasible"], target["problem"]
