"""Positions and sizes together, against a closed form: two bars under a load are lightest at 45°."""

import numpy as np
import pytest

from benchmarks.searching import loadpath_search
from tests import models
from tests.workers.test_positions import two_bars
from workers.refine import regime

STRESS = 1e8
#: Both bars fully stressed, with a rise as great as the half span of 2 m.
LEAST_MASS = 7850 * 1e4 * 4 / STRESS
RANGE = {"low": 1e-5, "high": 1e-3}
RISES = {"low": 0.3, "high": 5}


def study_of(area, rise, **goals):
    variables = {
        "area": {"area": area, "each": True},
        "rise": {"position": rise, "base": 1, "along": {"2": [0, 1]}},
    }
    mass = {"mass": {"metric": "mass", "goal": "min"}}
    return models.study(two_bars(), variables, mass | goals | {"stress": {"metric": "stress", "max": STRESS}})


@pytest.fixture(params=["few", "many"])
def either_regime(request, monkeypatch):
    if request.param == "many":
        monkeypatch.setattr(regime, "MOST_CONTINUOUS", 0)
        monkeypatch.setattr(regime, "MOST_LISTED", 0)


def lightest_listed(areas):
    """For each area, the least rise at which it carries the load gives the least length."""
    sines = 5e3 / (STRESS * areas[STRESS * areas > 5e3])
    return (2 * 7850 * 5e3 / (STRESS * sines) * 2 / np.sqrt(1 - sines**2)).min()


@pytest.mark.usefixtures("either_regime")
@pytest.mark.parametrize("kind", ["ranges", "stepped rise", "listed areas"])
def test_the_lightest_shape_is_found(kind):
    areas = np.arange(2, 30) * 0.8e-5
    listed = kind == "listed areas"
    study = study_of(areas.tolist() if listed else RANGE, RISES | {"step": 0.1} if "step" in kind else RISES)
    target = 1.001 * (lightest_listed(areas) if listed else LEAST_MASS)
    record = loadpath_search(study, lambda score: score.feasible and score.values[0] < target, analyses=300)
    assert record.scores[-1].feasible
    assert 0.9999 * LEAST_MASS < record.scores[-1].values[0] < target


@pytest.mark.usefixtures("either_regime")
def test_a_front_of_mass_and_sag_keeps_the_best_shape():
    """At 45°, mass times sag is ρ P (2 a)² / E for any area. Any other rise gives more."""
    study = study_of(RANGE, RISES, sag={"metric": "displacement", "goal": "min"})
    scores = [score for score in loadpath_search(study, analyses=60).scores if score.feasible]
    best = [
        score.values[0] for score in scores if np.prod(score.values[:2]) < 1.02 * 7850 * 1e4 * 16 / 2.1e11
    ]
    assert max(best) > 1.3 * min(best)
