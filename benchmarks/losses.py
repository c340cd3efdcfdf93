"""What the loss metrics cost beside `loss_stress`, and what batching their gradients saves."""

from typing import Any

import numpy as np

from benchmarks import structures
from benchmarks.tables import Table, median_seconds, ratio
from workers.analysis import Analysis
from workers.evaluator import Evaluator
from workers.metrics.loss_stress import LossStress
from workers.sensitivity import Sensitivity

_TUBE = {"shape": "chs", "d": 0.1, "t": 0.005}
#: The gradients are those of the worst piece of so many losses, by so many areas.
_LOSSES, _AREAS = 200, 100


def run(quick: bool) -> list[Table]:
    bays = 4 if quick else 12
    models = {f"Roof({bays}) of {kind}": _roof(bays, kind) for kind in ("truss", "beam")}
    return [_values(models), _gradients(models)]


def _roof(bays: int, kind: str) -> dict[str, Any]:
    model = structures.roof(bays)
    return model | {
        "materials": {"steel": model["materials"]["steel"] | {"nu": 0.3}},
        "sections": {"bar": _TUBE},
        "members": {name: member | {"type": kind} for name, member in model["members"].items()},
    }


def _evaluator(model: dict[str, Any], goal: dict[str, Any]) -> Evaluator:
    names = np.random.default_rng(0).permutation(list(model["members"]))[:_AREAS].tolist()
    walls = {f"t{name}": {"members": [name], "size": {"t": {"low": 0.003, "high": 0.01}}} for name in names}
    return Evaluator(structures.study(model, walls, {"lost": goal | {"max": 1e30}}).problem)


def _seconds(model: dict[str, Any], goal: dict[str, Any]) -> float:
    evaluator = _evaluator(model, goal)
    (x,) = structures.random_designs(evaluator.problem, 1)
    assert evaluator.score(x).feasible
    return median_seconds(lambda: evaluator.score(x), 3)


def _values(models: dict[str, dict[str, Any]]) -> Table:
    rows = []
    for name, model in models.items():
        supports = list(model["supports"])
        members = list(model["members"])[len(supports) : 2 * len(supports)]
        of_all = _seconds(model, {"metric": "loss_stress", "lose": members})
        buckling = _seconds(model, {"metric": "loss_buckling", "lose": members})
        of_supports = _seconds(model, {"metric": "loss_stress", "lose": {"supports": supports}})
        rows.append([name, len(members), 1e3 * of_all, buckling / of_all, of_supports / of_all])
    return Table(
        "Losing members and supports",
        "A design's `loss_stress` over some members, and as multiples of that, `loss_buckling` over the same "
        "members and `loss_stress` over as many supports.",
        ["Structure", "Losses", "ms", "`loss_buckling`", "Supports"],
        rows,
    )


def _gradients(models: dict[str, dict[str, Any]]) -> Table:
    return Table(
        "Gradients after losses",
        f"The worst stress of each of up to {_LOSSES} losses, by {_AREAS} wall thicknesses: in ms with a "
        "pass for each loss, and how many times faster all are as one block, and as one weighted sum.",
        ["Structure", "A pass each", "One block", "Weighted"],
        [[name, *_gradient_row(model)] for name, model in models.items()],
    )


def _gradient_row(model: dict[str, Any]) -> list[str | float]:
    evaluator = _evaluator(model, {"metric": "loss_stress", "lose": list(model["members"])[:_LOSSES]})
    metric = evaluator.metrics[-1]
    assert isinstance(metric, LossStress)
    analysis = Analysis(evaluator.bench, structures.random_designs(evaluator.problem, 1)[0])
    sensitivity = Sensitivity(analysis, evaluator.bench.space.directions(analysis.x, range(len(analysis.x))))
    pieces = metric.pieces(analysis).reshape(metric.shape[0], -1)
    which = pieces.shape[1] * np.arange(len(pieces)) + pieces.argmax(axis=1)
    members = metric.locate(analysis, which).members
    assert members is not None
    items = np.searchsorted(metric.stress.segments.members, members)
    losses, case = metric.losses(analysis), np.zeros(1, np.int64)
    demands = metric.demands(analysis, case[:0])
    everyone = np.arange(len(demands.keys))

    def one_by_one() -> None:
        for place in range(len(pieces)):
            metric.inner.differentiate(sensitivity, losses.after(place), case, items[place : place + 1])

    each = median_seconds(one_by_one, 1)
    block = median_seconds(lambda: metric.gradient(sensitivity, which), 3)
    summed = median_seconds(lambda: demands.weighted_redistribution(sensitivity, everyone, demands.values), 3)
    return [1e3 * each, ratio(each / block, at_least=2), each / summed]
