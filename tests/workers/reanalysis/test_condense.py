"""What the method condense does again for a design, and what it does once."""

import numpy as np
import pytest

from tests import models
from workers.evaluator import Evaluator
from workers.problem import Solvers

GOALS = {name: {"metric": name} for name in ("displacement", "stress", "redundancy_min", "loss_displacement")}


def tower(storeys, bays=(1, 1), nested=False, **more):
    """Each storey is a group and a substructure; `nested` puts them in twos."""
    document = models.grid_frame(bays, storeys, **more)
    for member in document["members"].values():
        member["group"] = f"s{int(member['nodes'][1]) % (storeys + 1) - 1}"
    parts = {f"s{k}": {"group": f"s{k}"} for k in range(storeys)}
    pairs = {
        f"p{k}": {"substructures": {name: parts[name] for name in (f"s{2 * k}", f"s{2 * k + 1}")}}
        for k in range(storeys // 2)
    }
    return document | {"substructures": pairs if nested else parts}


def counter(document, variables):
    """Scores a design, checks it against a new factorisation, and gives the number of condensations."""
    problem = models.study(document, variables, GOALS).problem
    evaluator, reference = (Evaluator(problem, Solvers(method=method)) for method in ("condense", "refactor"))
    library = evaluator.bench.engine._methods["condense"].library

    def condensations(x):
        before, score = library.count, evaluator.score(np.array(x, float))
        assert (score.status, score.method) == ("ok", "condense")
        np.testing.assert_allclose(score.values, reference.score(score.x).values, rtol=1e-9)
        return library.count - before

    return problem, condensations


def test_only_a_changed_substructure_and_its_ancestors_are_condensed_again():
    wall = {"size": {"t": {"low": 0.005, "high": 0.02}}}
    variables = {"low": {"group": "s2"} | wall, "high": {"group": "s5"} | wall}
    _, condensations = counter(tower(8, nested=True), variables)
    # The lowest, the highest and the six storeys between; likewise the pairs; and the tower.
    assert condensations([0.01, 0.01]) == 3 + 3 + 1
    assert condensations([0.012, 0.01]) == 3
    assert condensations([0.01, 0.015]) == 3
    assert condensations([0.013, 0.015]) == 3
    assert condensations([0.013, 0.015]) == condensations([0.01, 0.01]) == 0
    assert condensations([0.017, 0.017]) == 1 + 2 + 1


def test_copies_are_found_whatever_their_numbering_and_rounding():
    document, random = tower(5), np.random.default_rng(0)
    document["nodes"] = {name: [x + 0.1, y, 1.1 * z + 0.3] for name, (x, y, z) in document["nodes"].items()}
    for key in "nodes", "members":
        document[key] = {str(name): document[key][name] for name in random.permutation(list(document[key]))}
    _, condensations = counter(document, {"one": {"members": ["m0"], "section": ["box", "deep"]}})
    assert condensations([0]) == 3 + 1


@pytest.mark.parametrize("named", [True, False])
def test_deep_trees_with_diaphragms_springs_and_changing_supports(named):
    floors = {f"f{k}": {"nodes": list(range(k, 16 * 5, 5))} for k in (2, 4)}
    document = tower(4, (3, 3), diaphragms=floors)
    document["supports"] |= {"4": {"ux": 1e7}, "33": {"uy": 1e7}}
    if not named:
        del document["substructures"]
    variables = {
        "keep": {"members": ["m5", "m70", "m120"], "each": True, "optional": True},
        "foot": {"nodes": ["0", "25"], "support": ["free", "pinned", "fixed"]},
        "prop": {"nodes": ["31", "33"], "support": ["free", "pinned"]},
    }
    problem, condensations = counter(document, variables)
    assert sum(condensations(x) for x in models.random_designs(problem, 0, 4)) > 8
