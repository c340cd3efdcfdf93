"""Code checks of tapered members, against those of prismatic ones."""

import numpy as np
import pytest

from tests import models
from tests.workers.codes.members import beam, working
from workers.analysis import Analysis
from workers.evaluator import Evaluator
from workers.sensitivity import Sensitivity


def girder(depth):
    return {"shape": "i", "h": depth, "b": 200, "tw": 12, "tf": 14}


def tapered(taper, length=6000, **more):
    document = beam(girder(300), 235, length, taper=taper, **more)
    document["sections"] |= {"deep": girder(600), "low": girder(200)}
    return document


@pytest.mark.parametrize("code", ["en1993", "aisc360-lrfd"])
def test_a_taper_that_does_not_vary_is_its_section(code):
    loads = {"N": -2e5, "My": (1e8, -4e7), "wy": 5e6}
    found = working(tapered({"start": "deep", "end": "deep"}, **loads), code)
    expected = working(beam(girder(600), 235, 6000, **loads), code)
    assert found == pytest.approx(expected)


def test_the_weakest_cross_section_for_its_moment_governs():
    """Under a moment that falls linearly, it lies within the taper. A step counts on its weak side."""
    held = {"lengths": {"y": 0, "z": 0, "lt": 0}}
    found = working(tapered({"start": "deep"}, My=(3e8, 1e8), **held))
    xi = np.linspace(0, 1, 201)
    depths = 600 - 300 * xi
    plastic = 200 * 14 * (depths - 14) + 12 * (depths - 28) ** 2 / 4
    ratios = (3e8 - 2e8 * xi) / (235 * plastic)
    assert found["ratio"] == pytest.approx(ratios.max(), rel=0.03)
    assert found["x"] == pytest.approx(6000 * xi[ratios.argmax()], abs=200)
    stepped = working(tapered({"span": [0.6, 1], "start": "low", "end": "low"}, My=(1e8, 0), **held))
    assert stepped["x"] == pytest.approx(0)
    stepped = working(tapered({"span": [0.2, 1], "start": "low", "end": "low"}, My=(1e8, 0), **held))
    assert stepped["x"] == pytest.approx(1200)


def test_a_haunch_helps_less_than_its_section_throughout_would():
    loads = {"My": (-2e8, 0), "N": -1e5, "lengths": {"z": 2000, "lt": 2000}}
    haunched = working(tapered({"span": [0, 0.4], "start": "deep"}, **loads))["ratio"]
    low, deep = (working(beam(girder(depth), 235, 6000, **loads))["ratio"] for depth in (300, 600))
    assert deep < haunched < 0.8 * low


def test_gradients():
    document = tapered({"span": [0, 0.4], "start": "deep"}, N=-1e5, wz=8e7, wy=2e6)
    document["materials"]["steel"]["density"] = 7.85e-9
    document["supports"]["a"] = "fixed"
    document["load_cases"]["load"]["self_weight"] = True
    variables = {key: {"members": ["m"], "size": {key: {"low": 100, "high": 400}}} for key in ("h", "b")}
    problem = models.study(document, variables, {"u": {"metric": "utilisation", "code": "en1993"}}).problem
    evaluator = Evaluator(problem)
    metric, x = evaluator.metrics[1], problem.start
    analysis = Analysis(evaluator.bench, x)
    sensitivity = Sensitivity(analysis, evaluator.bench.space.directions(x, range(2)))
    up, down = (
        metric.pieces(Analysis(evaluator.bench, x * np.exp([step, step / 2]))) for step in (1e-6, -1e-6)
    )
    gradient = metric.gradient(sensitivity, np.arange(len(up))) @ [1, 0.5]
    assert gradient == pytest.approx((up - down) / 2e-6, rel=1e-4)
