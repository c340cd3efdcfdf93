import numpy as np

from tests import models
from workers.evaluator import Evaluator
from workers.problem import Solvers


def test_a_pivot_that_loses_many_digits_is_reported_once_by_node(caplog):
    members = [models.member(0, 1), models.member(1, 2, modifiers={"A": 1e10}), models.member(2, 3)]
    loads = {"push": {"nodal": {"1": [1e3, 0]}}}
    document = models.document(
        [[0, 0], [1, 0], [2, 0], [3, 0]], members, {0: "fixed", 3: "fixed"}, load_cases=loads
    )
    study = models.study(
        document, {"s": {"members": ["m0"], "section": ["box", "deep"]}}, {"u": {"metric": "displacement"}}
    )
    evaluator = Evaluator(study.problem, Solvers(method="skyline"))
    assert [evaluator.score(np.array([x])).status for x in (0.0, 1.0)] == ["ok", "ok"]
    (message,) = caplog.messages
    assert "(ux) loses 10 of 16 digits" in message
    assert "node 1" in message or "node 2" in message
