"""Builders of small models and studies, as documents."""

import itertools

import numpy as np
import pytest

from explorer.model import model_from_document
from explorer.study import study_from_documents

STEEL = {"E": 2.1e11, "nu": 0.3, "density": 7850, "fy": 3.55e8, "alpha": 1.2e-5, "cost": 2.5, "carbon": 1.1}
SECTIONS = {
    "rod": {"shape": "circle", "d": 0.04},
    "tube": {"shape": "chs", "d": 0.12, "t": 0.008},
    "box": {"shape": "rhs", "b": 0.1, "h": 0.2, "t": 0.01},
    "deep": {"shape": "rect", "b": 0.06, "h": 0.25, "Ay": 0.012, "Az": 0.011},
}
#: A member check that reads every name but fy.
FORMULA = "(abs(N) / A + sqrt(1 + (My / Iy)**2 + (Mz / Iz)**2) * r) / E * (1 + mass / L / 100)"


def member(start, end, kind="beam", section="box", **more):
    return {"nodes": [str(start), str(end)], "type": kind, "section": section, "material": "steel", **more}


def document(nodes, members, supports, **more):
    """A steel model with the usual sections; `nodes` is a list, numbered from 0."""
    return {
        "dimension": len(nodes[0]),
        "materials": {"steel": STEEL},
        "sections": SECTIONS,
        "nodes": {str(i): [float(x) for x in point] for i, point in enumerate(nodes)},
        "members": members if isinstance(members, dict) else {f"m{i}": m for i, m in enumerate(members)},
        "supports": {str(node): support for node, support in supports.items()},
    } | more


def model(*arguments, **more):
    return model_from_document(document(*arguments, **more))


def study(model_document, variables, goals, **search):
    """`goals` with a `goal` are objectives. The others are constraints, with a wide bound by default."""
    objectives = {name: goal for name, goal in goals.items() if "goal" in goal}
    constraints = {
        name: goal if {"min", "max"} & goal.keys() else goal | {"max": 1e30}
        for name, goal in goals.items()
        if "goal" not in goal
    }
    content = {
        "variables": variables,
        "objectives": objectives or {"weight": {"metric": "mass", "goal": "min"}},
        "constraints": constraints,
        "search": search,
    }
    return study_from_documents(content, model_document)


def plain_goal(name):
    """A metric with no more than it requires."""
    return {"metric": name} | (
        {"code": "en1993", "stability": "none"} if name.endswith("utilisation") else {}
    )


def random_structure(seed, dimension=3, beams=0.5, size=7, loads=True):
    """Each node is joined to its nearest earlier ones. It has every kind of support, release and load."""
    random = np.random.default_rng(seed)
    points = random.uniform(0, 2.5 * size ** (1 / dimension), (size, dimension))
    points = points[np.argsort(points[:, -1])]
    translations, hinge = ["ux", "uy", "uz"][:dimension], ["ry", "rz"][3 - dimension :]
    members = []
    for node in range(dimension, size):
        nearest = np.argsort(np.linalg.norm(points[:node] - points[node], axis=1))
        for other in nearest[: dimension + random.integers(1, 3)]:
            if random.random() >= beams:
                members.append(member(other, node, "truss", str(random.choice(["rod", "tube"]))))
                continue
            more = {"z_axis": random.normal(size=3).tolist()} if dimension == 3 else {}
            choices = [{}, {}, {}, {"end": hinge}, {"start": hinge[:1]}, {"start": ["uy"]}, {"end": ["ux"]}]
            if releases := choices[random.integers(len(choices))]:
                more["releases"] = releases
            members.append(member(other, node, "beam", str(random.choice(["tube", "box", "deep"])), **more))
    supports = {0: "fixed", 1: "pinned", dimension - 1: "fixed"}
    skew = {"angle": 25.0} if dimension == 2 else {"x_axis": [1, 2, 0.5], "z_axis": [0.2, 0, 1]}
    supports[dimension] = {"ux": 3e6, translations[-1]: "fixed"} | (skew if seed % 2 else {})
    result = document(points, members, supports, masses={str(size - 1): 300.0})

    def force(scale):
        return (scale * random.normal(size=dimension)).tolist()

    names = list(result["members"])
    chosen = [str(name) for name in random.choice(names, 4, replace=False)]
    result["load_cases"] = {"wind": {"nodal": {str(size - 1): force(1e4), str(size - 2): force(1e4)}}}
    if loads:
        result["load_cases"] |= {
            "dead": {
                "self_weight": True,
                "distributed": {
                    chosen[0]: force(2e3),
                    chosen[1]: {"load": force(2e3), "end_load": force(2e3), "span": [0.2, 0.9]},
                },
                "point": {chosen[2]: {"at": 0.3, "load": force(5e3)}},
            },
            "sink": {
                "settlements": {"0": {"uy": -0.002}, str(dimension): {"ux": 0.003, translations[-1]: -0.001}},
                "temperature": {chosen[3]: 40, chosen[0]: -15},
            },
        }
        result["combinations"] = {
            "one": {"dead": 1.35, "wind": 1.5},
            "two": {"dead": 1, "sink": 1, "wind": -1},
        }
    return result


def random_variables(model_document, seed, optional=5):
    """Every kind of variable, on a few members each."""
    random = np.random.default_rng(seed)
    members, dimension = model_document["members"], model_document["dimension"]
    names = [str(name) for name in random.permutation(list(members))]
    bars = [name for name in names if members[name]["type"] == "truss"]
    tubes = [name for name in names if members[name]["type"] == "beam" and members[name]["section"] == "tube"]
    others = [name for name in names if name not in bars[:3] + tubes[:2]]
    variables = {
        "area": {"members": bars[:2], "area": {"low": 1e-4, "high": 2e-2}},
        "listed": {"members": bars[2:3], "area": [2e-4, 1e-3, 5e-3]},
        "wall": {"members": tubes[:2], "size": {"t": {"low": 0.002, "high": 0.03}}},
        "bore": {"members": tubes[:1], "size": {"d": {"low": 0.08, "high": 0.3}}},
        "profile": {"members": others[:2], "section": ["tube", "box", "deep"]},
        "keep": {"members": names[-optional:] if optional else [], "each": True, "optional": True},
    }
    variables = {name: variable for name, variable in variables.items() if variable["members"]}
    if optional:
        last = len(model_document["nodes"]) - 1
        options = {"free": "free", "pinned": "pinned", "fixed": "fixed", "soft": {"ux": 1e6, "uy": "fixed"}}
        variables |= {
            "bay": {"one_of": {"left": names[:1], "right": names[1:2], "both": names[:2], "none": []}},
            "foot": {"nodes": ["0"], "support": options},
            "prop": {"move_support": "1", "to": ["1", str(dimension + 1), str(last)]},
        }
    return variables


def random_designs(problem, seed, count):
    random = np.random.default_rng(seed)
    for _ in range(count):
        yield np.array(
            [
                random.integers(len(v.domain.labels))
                if hasattr(v.domain, "labels")
                else np.exp(random.uniform(*np.log([v.domain.low, v.domain.high])))
                if v.domain.is_logarithmic
                else random.uniform(v.domain.low, v.domain.high)
                for v in problem.variables
            ],
            dtype=float,
        )


def grid_frame(bays=(2, 2), storeys=3, **more):
    """A space frame with fixed feet and a load at the top. Its groups are columns and beams."""
    shape = (bays[0] + 1, bays[1] + 1, storeys + 1)
    number = np.arange(np.prod(shape)).reshape(shape)
    points = np.array(list(itertools.product(*map(range, shape)))) * [5.0, 4.0, 3.0]
    members = [
        member(a, b, group="columns")
        for a, b in zip(number[..., :-1].flat, number[..., 1:].flat, strict=True)
    ]
    for first, second in (number[:-1], number[1:]), (number[:, :-1], number[:, 1:]):
        members += [
            member(a, b, group="beams")
            for a, b in zip(first[..., 1:].flat, second[..., 1:].flat, strict=True)
        ]
    loads = {"wind": {"nodal": {str(number.max()): [2e4, 1e4, -3e4]}, "self_weight": True}}
    return document(
        points, members, dict.fromkeys(number[..., 0].ravel().tolist(), "fixed"), load_cases=loads, **more
    )


def assert_consistent(study, designs, methods=("auto", "woodbury", "ldl", "skyline", "condense")):
    """Every method scores the designs as the models that they are exported to score. Gives the values."""
    from explorer.study.design_document import design_document
    from workers.evaluator import Evaluator
    from workers.problem import Solvers

    evaluators = [Evaluator(study.problem, Solvers(method=method)) for method in methods]
    goals = {key: study.document[key] for key in ("objectives", "constraints")}
    found = []
    for x in designs:
        exported = design_document(study.model, study.problem, np.array(x, float))
        idle = {"members": [next(iter(exported["members"]))], "optional": True}
        problem = study_from_documents({"variables": {"idle": idle}, **goals}, exported).problem
        fresh = Evaluator(problem, Solvers(method="refactor")).score(problem.start)
        assert fresh.status == "ok", fresh.reason
        for evaluator in evaluators:
            score = evaluator.score(np.array(x, float))
            assert score.values == pytest.approx(fresh.values, rel=1e-6), score.reason
        found.append(fresh.values)
    return np.array(found)


def assert_gradients(problem, x, variables):
    """The gradient of each goal's worst piece by some continuous variables, against central differences."""
    from workers.analysis import Analysis
    from workers.evaluator import Evaluator
    from workers.problem import Solvers
    from workers.sensitivity import Sensitivity

    evaluator = Evaluator(problem, Solvers(eigensolver="lanczos", frequency_tolerance=1e-12))
    analysis = Analysis(evaluator.bench, x)
    sensitivity = Sensitivity(analysis, evaluator.bench.space.directions(x, variables))
    steps = 1e-5 * np.diag(x)[variables]
    around = [[Analysis(evaluator.bench, x + sign * step) for sign in (1, -1)] for step in steps]
    for metric in evaluator.metrics:
        worst = np.argsort(-metric.side * metric.pieces(analysis))[:1]
        differences = [(metric.pieces(up) - metric.pieces(down))[worst[0]] / 2e-5 for up, down in around]
        found = metric.gradient(sensitivity, worst)[0]
        scale = abs(metric.pieces(analysis)[worst[0]])
        assert found == pytest.approx(differences, rel=1e-5, abs=1e-6 * scale), metric.goal.name
