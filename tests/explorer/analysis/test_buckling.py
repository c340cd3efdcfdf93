"""Buckling modes, and cases that cannot stand, as `analyze` shows them."""

import numpy as np
import pytest

import loadpath
from tests.workers.geometric.frames import column
from tests.workers.reanalysis.test_one_way import pinned_bay


def test_a_pinned_column_buckles_in_sine_waves():
    results = loadpath.analyze(column({0: "pinned", 1: ["ux"]}, {"nodal": {"1": [0, -1]}}), buckling=2)
    modes = results.buckling["P"]
    np.testing.assert_allclose(modes.factors, [np.pi**2, 4 * np.pi**2], rtol=1e-4)
    np.testing.assert_allclose(modes.bows[0, 0, :, 0], [0.5**0.5, 1, 0.5**0.5], atol=1e-5)
    np.testing.assert_allclose(modes.shapes[0, :, 2], [-np.pi, np.pi], rtol=1e-4)
    assert results.to_dict(mode_shapes=True)["buckling"]["P"]["members"] == ["m0", "m0"]


def test_a_tie_has_no_buckling_mode():
    results = loadpath.analyze(column({0: "fixed"}, {"nodal": {"1": [0, 1]}}), buckling=1)
    assert results.to_dict(mode_shapes=True)["buckling"]["P"]["factors"] == []


def test_a_load_case_that_stands_only_in_its_combinations():
    document = pinned_bay(n1=[-2e4, 0])
    del document["members"]["falling"]
    with pytest.raises(loadpath.MechanismError, match="in case 'only' nothing holds the load"):
        loadpath.analyze(document)
    document["load_cases"]["pull"] = {"nodal": {"1": [5e4, 0]}}
    results = loadpath.analyze(document | {"combinations": {"both": {"only": 1, "pull": 1}}})
    assert results.cases["both"].axial[0] == pytest.approx(3e4 * 52**0.5 / 6)
    assert any("That load case alone is shown as linear" in warning for warning in results.warnings)
