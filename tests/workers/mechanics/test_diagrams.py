"""Internal forces along members, against their end forces and against differences."""

import numpy as np

from tests import models
from workers.analysis import Analysis
from workers.evaluator import Evaluator
from workers.mechanics.diagrams import Diagrams


def test_diagrams_end_in_the_end_forces_and_their_functionals_are_linear():
    document = models.random_structure(3, 3, 0.8)
    problem = models.study(
        document, {"keep": {"members": ["m0"], "optional": True}}, {"s": {"metric": "stress"}}
    ).problem
    response = Analysis(Evaluator(problem).bench, problem.start).response
    diagrams = response.mesh.part(Diagrams)
    members = np.arange(len(document["members"]))[:, None]
    xi = np.array([0.0, 1.0])
    segment = diagrams.segment_at(members, xi)
    cases = np.arange(2)
    forces = diagrams.forces(response, cases[:, None, None], segment, xi)
    expected = response.end_forces() * np.array([[-1], [1]]) * [1, -1, -1, 1, -1, 1]
    np.testing.assert_allclose(forces, expected, atol=1e-9 * np.abs(expected).max())
    cubics = diagrams.cubics(response, cases, segment[:, 1])
    np.testing.assert_allclose(
        diagrams.evaluate(cubics, segment[:, 1], np.ones(len(members))), forces[:, :, 1], atol=1e-6
    )

    weights = np.random.default_rng(0).normal(size=(len(members), 2, 6))
    sums = diagrams.functionals(
        response, np.zeros(len(members), int), segment, np.tile(xi, (len(members), 1)), weights
    )
    of_basic = -response.passed_on[0] * np.array([[-1], [1]]) * [1, -1, -1, 1, -1, 1]
    np.testing.assert_allclose(
        sums.on_q @ response.q[0], ((forces[0] - of_basic) * weights).sum(axis=(1, 2)), atol=1e-6
    )
