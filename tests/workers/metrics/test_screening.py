"""A value that is found by screening is exactly the worst piece."""

import numpy as np
import pytest

from tests import models
from workers.analysis import Analysis
from workers.evaluator import Evaluator
from workers.mechanics.envelope import basic_ranges, ceilings, extremes
from workers.mechanics.peaks import peaks
from workers.metrics.segments import FIRST_ORDER


@pytest.mark.parametrize("states", [1, 5])
@pytest.mark.parametrize("sign", [0, 1, -1])
def test_no_peak_exceeds_its_ceiling(sign, states):
    random, count = np.random.default_rng(0), 2000
    q, mix = random.normal(1, size=(states, 50)), random.normal(1, size=(states, 3))
    rows, shapes = random.integers(-10, 50, (count, 6)).clip(-1), random.integers(-1, 2, (count, 6, 2)) * 1.0
    shapes[:, 0] = 1, 0
    span, basic = np.sort(random.random((count, 2))), random.normal(size=(count, 3, 3, 4))
    loads = span, basic * random.choice([0, 1, 5], basic.shape), np.arange(3) > 1, random.random(count)
    table = random.random((9, 5))
    sections = random.choice([0.0, 1, 2], (count, 3)), random.integers(9, size=count), table, sign
    found = np.empty((states, count))
    peaks(q, mix, rows, shapes, *loads, *sections, FIRST_ORDER, found, np.empty((0, 0, 4)))
    forces = extremes(q, np.ones(50), np.arange(states))
    bounds = ceilings(*forces, basic_ranges(mix, *loads), rows, shapes, span, *sections)
    assert (bounds >= found).all()
    assert bounds.mean() < 2 * found.max(axis=0).mean()


@pytest.mark.parametrize(("dimension", "beams"), [(2, 0.7), (3, 0.6), (3, 0.0)])
def test_the_value_is_the_worst_piece(dimension, beams):
    document, random = models.random_structure(1, dimension, beams, size=40), np.random.default_rng(0)
    document["combinations"] = {
        f"c{i}": dict(zip(document["load_cases"], random.normal(size=3).tolist(), strict=True))
        for i in range(40)
    }
    cases = list(document["combinations"])
    goals = {
        name: {"metric": name, "cases": cases[first:]}
        for first, name in enumerate(["stress", "tension", "compression", "buckling"])
    }
    evaluator = Evaluator(models.study(document, models.random_variables(document, 1, 0), goals).problem)
    for x in models.random_designs(evaluator.problem, 0, 4):
        analysis = Analysis(evaluator.bench, x)
        for metric in evaluator.metrics[1:]:
            value = metric.value(analysis)
            assert not analysis.knows(metric)
            assert value == metric.pieces(analysis).max() > 0
