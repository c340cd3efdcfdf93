import numpy as np
import pytest

from benchmarks.classics import Classic
from benchmarks.rivals import cma_es, optuna_alone, pymoo_search
from benchmarks.slsqp import exact_gradients, slsqp
from workers.analysis import Analysis
from workers.evaluator import Evaluator


def after(count):
    return lambda record: len(record.scores) >= count


@pytest.mark.parametrize("name", ["truss10", "truss25_discrete"])
@pytest.mark.parametrize(
    ("search", "package"),
    [(slsqp, "scipy"), (cma_es, "cma"), (optuna_alone, "optuna"), (pymoo_search, "pymoo")],
)
@pytest.mark.slow
def test_a_rival_starts_from_the_model_and_repeats_for_a_seed(search, package, name):
    pytest.importorskip(package)
    study = Classic.named(name).study
    one, other = ([score.values for score in search(study, 1, after(60)).scores] for _ in range(2))
    assert len(one) == 60
    np.testing.assert_allclose(one[0], Evaluator(study.problem).score(study.problem.start).values)
    np.testing.assert_allclose(one, other, rtol=1e-6)


@pytest.mark.parametrize("name", ["truss72", "truss25_discrete", "dome120"])
def test_slsqp_reaches_the_best_known_mass_with_a_design_of_the_study(name):
    classic = Classic.named(name)
    record = slsqp(classic.study, 0, lambda record: classic.reached(record.scores[-1]) or after(300)(record))
    assert classic.reached(Evaluator(classic.study.problem).score(record.scores[-1].x))


def test_slsqp_is_given_the_true_gradients():
    problem = Classic.named("truss10").study.problem
    evaluator, x, step = Evaluator(problem), np.linspace(2, 20, 10), 1e-5

    def pieces(x):
        analysis = Analysis(evaluator.bench, x)
        return np.concatenate([metric.pieces(analysis) for metric in evaluator.metrics])

    expected = np.array([pieces(x * np.exp(z)) - pieces(x / np.exp(z)) for z in step * np.eye(10)]).T / (
        2 * step
    )
    analysis = Analysis(evaluator.bench, x)
    wanted = [(metric, np.arange(len(metric.pieces(analysis)))) for metric in evaluator.metrics]
    scale = pieces(x)[:, None]
    np.testing.assert_allclose(exact_gradients(analysis, wanted) / scale, expected / scale, atol=1e-5)
