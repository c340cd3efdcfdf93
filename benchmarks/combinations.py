"""What hundreds of combinations cost beside the load cases that they are made of."""

import time
from itertools import count

import numpy as np

from benchmarks.buildings import Document, office
from benchmarks.tables import Table, ratio
from explorer.model import model_from_document
from explorer.study import study_from_documents
from workers.evaluator import Evaluator

#: The imposed load acts in so many patterns, each of which doubles the combinations.
_PATTERNS = 4
#: "Little more than the load cases" is taken to be this factor.
_TARGET = 1.5


def run(quick: bool = False) -> list[Table]:
    rows = []
    for storeys, bays in [(3, (2, 2))] if quick else [(6, (4, 3)), (14, (8, 6))]:
        building = office(storeys, bays)
        model = _with_rules(building.model)
        loads = model_from_document(model).structure.loads
        plain = list(model["load_cases"])
        times = [
            1e3 * _seconds(model, building.content, strength, service)
            for strength, service in ((plain, plain), (["uls"], ["sls"]))
        ]
        sizes = [len(model["members"]), len(plain), len(loads.names) - len(plain)]
        rows.append([*sizes, *times, ratio(times[1] / times[0], at_most=_TARGET)])
    return [
        Table(
            "Combinations by rule",
            "CPU ms to score a random design of an office frame for stress, buckling, drift and "
            "displacement: in its load cases, and in all that EN 1990's 6.10 and characteristic rules make.",
            ["Members", "Load cases", "Combinations", "In the load cases", "In the combinations", "Ratio"],
            rows,
        )
    ]


def _with_rules(model: Document) -> Document:
    """The office with kinds on its load cases, and wind from four sides."""
    given = model["load_cases"]
    cases = {"G": given["G"] | {"kind": "permanent"}}
    for number in count():
        if f"Q{number}" not in given:
            break
        case = cases.setdefault(
            f"Q{number % _PATTERNS}", {"kind": "imposed", "category": "B", "distributed": {}}
        )
        case["distributed"] |= given[f"Q{number}"]["distributed"]
    for name in ("WX", "WY"):
        for side, factor in (("+", 1.0), ("-", -0.8)):
            nodal = {node: [factor * part for part in load] for node, load in given[name]["nodal"].items()}
            cases[name + side] = {"kind": "wind", "nodal": nodal}
    rules = {"uls": "en1990-6.10", "sls": "en1990-characteristic"}
    return model | {"load_cases": cases, "combinations": {}, "combination_rules": rules}


def _seconds(model: Document, content: Document, strength: list[str], service: list[str]) -> float:
    limits = content["constraints"] | {"sag": {"metric": "displacement", "max": 0.1}}
    limits = {
        name: goal | {"cases": service if name in ("sway", "sag") else strength}
        for name, goal in limits.items()
    }
    problem = study_from_documents(content | {"constraints": limits}, model).problem
    evaluator = Evaluator(problem)
    random = np.random.default_rng(0)
    times = []
    for _ in range(16):
        x = np.array([random.integers(len(variable.domain.labels)) for variable in problem.variables], float)
        start = time.process_time()
        assert evaluator.score(x).status == "ok"
        times.append(time.process_time() - start)
    return float(np.median(times[1:]))
