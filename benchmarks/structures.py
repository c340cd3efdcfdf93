"""Scalable structures, as model documents, and studies on them."""

from typing import Any

import numpy as np

from explorer.study import Study, study_from_documents
from workers.problem import Problem, Range

Document = dict[str, Any]


def _truss(points: np.ndarray, ends: np.ndarray, pinned: np.ndarray, loaded: np.ndarray) -> Document:
    bar = {"type": "truss", "section": "bar", "material": "steel"}
    return {
        "materials": {"steel": {"E": 2.1e11, "density": 7850}},
        "sections": {"bar": {"A": 2e-3}},
        "nodes": {str(i): point for i, point in enumerate(points.tolist())},
        "members": {str(i): {"nodes": [str(a), str(b)], **bar} for i, (a, b) in enumerate(ends.tolist())},
        "supports": {str(node): "pinned" for node in pinned.tolist()},
        "load_cases": {"snow": {"nodal": {str(node): [0, 0, -1e3] for node in loaded.tolist()}}},
    }


def _joined(*pairs: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
    return np.concatenate([np.column_stack([a.ravel(), b.ravel()]) for a, b in pairs])


def roof(k: int) -> Document:
    """A square-on-square offset double-layer grid of k × k bays, 2 m wide and 1.5 m deep.

    It is pinned along the edge of its top layer, whose nodes come first.
    """
    top = np.arange((k + 1) ** 2).reshape(k + 1, k + 1)
    low = top.size + np.arange(k * k).reshape(k, k)
    points = np.vstack(
        [
            np.column_stack([2.0 * np.indices(top.shape).reshape(2, -1).T, np.full(top.size, 1.5)]),
            np.column_stack([2.0 * np.indices(low.shape).reshape(2, -1).T + 1, np.zeros(low.size)]),
        ]
    )
    chords = [pair for grid in (top, low) for pair in ((grid[:-1], grid[1:]), (grid[:, :-1], grid[:, 1:]))]
    webs = [(low, top[i : k + i, j : k + j]) for i in range(2) for j in range(2)]
    inside = top[1:-1, 1:-1].ravel()
    return _truss(points, _joined(*chords, *webs), np.setdiff1d(top, inside), inside)


def lattice(k: int) -> Document:
    """A cube with 3k³ freedoms and 5k³ bars, after Krake et al., pinned on three faces."""
    number = np.arange((k + 1) ** 3).reshape(k + 1, k + 1, k + 1)
    free = number[1:, 1:, 1:]
    steps = (1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 0), (0, 1, 1)
    ends = _joined(
        *((number[1 - a : k + 1 - a, 1 - b : k + 1 - b, 1 - c : k + 1 - c], free) for a, b, c in steps)
    )
    points = np.indices(number.shape).reshape(3, -1).T.astype(float)
    return _truss(points, ends, np.setdiff1d(number, free), free[:, :, -1].ravel())


STATICS = {"sag": {"metric": "displacement", "goal": "min"}, "stress": {"metric": "stress", "max": 1e12}}
EVERYTHING = STATICS | {
    "spread": {"metric": "redundancy_spread", "max": 2},
    "f6": {"metric": "frequency", "mode": 6, "min": 1e-6},
}


def study(model: Document, variables: Document, goals: Document = STATICS, **search: Any) -> Study:
    """Least mass, and the objectives and constraints in `goals`."""
    objectives = {name: goal for name, goal in goals.items() if "goal" in goal}
    content = {
        "variables": variables,
        "objectives": {"mass": {"metric": "mass", "goal": "min"}} | objectives,
        "constraints": {name: goal for name, goal in goals.items() if name not in objectives},
        "search": search,
    }
    return study_from_documents(content, model)


def sizing(model: Document, count: int, seed: int = 0) -> Document:
    """Variables for the areas of `count` members, chosen at random."""
    chosen = np.random.default_rng(seed).permutation(len(model["members"]))[:count]
    return {f"a{i}": {"members": [str(i)], "area": {"low": 5e-4, "high": 8e-3}} for i in chosen.tolist()}


def props(k: int, count: int) -> Document:
    """Variables for a column, or none, under `count` nodes of `roof(k)`: three freedoms each."""
    chosen = (k + 1) ** 2 + np.random.default_rng(1).permutation(k * k)[:count]
    return {f"prop{i}": {"nodes": [str(i)], "support": ["free", "pinned"]} for i in chosen.tolist()}


def mixed(model: Document, k: int) -> Document:
    """Sixteen variables on `roof(k)`: ten areas, four optional members and two columns."""
    variables = sizing(model, 14)
    for name in list(variables)[10:]:
        variables[name] = {"members": variables[name]["members"], "optional": True}
    return variables | props(k, 2)


def random_designs(problem: Problem, count: int, seed: int = 0) -> list[np.ndarray]:
    """Ranges are drawn evenly in their logarithms."""
    random = np.random.default_rng(seed)
    columns = [
        np.exp(random.uniform(np.log(domain.low), np.log(domain.high), count))
        if isinstance(domain := variable.domain, Range)
        else random.integers(len(domain.labels), size=count)
        for variable in problem.variables
    ]
    return list(np.column_stack(columns).astype(float))
