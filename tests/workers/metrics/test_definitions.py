"""Every metric, by every method, against its definition on the textbook's stiffness method.

The nodes lie on a grid, so that members are parallel, in line and at right angles as real ones are.
"""

import itertools

import numpy as np
import pytest

import loadpath
from explorer.model import model_from_document
from tests import models
from tests.workers.metrics.textbook import FREEDOMS, KILOGRAMS, METRES, NEWTONS, Frame
from workers.metrics import METRICS
from workers.modal import EIGENSOLVERS
from workers.reanalysis import METHODS

UNITS = ("m", "N", "kg"), ("mm", "kN", "t"), ("in", "lbf", "lb")
#: These are held to closed forms and to other programs in their own tests.
BEYOND_THE_TEXTBOOK = "utilisation", "loss_utilisation", "deflection", "buckling_factor"
RELEASES = {
    2: [{"end": ["rz"]}, {"start": ["rz"], "end": ["rz"]}, {"start": ["uy"]}, {"end": ["ux"]}],
    3: [
        {"end": ["ry", "rz"]},
        {"start": ["ry"], "end": ["rz"]},
        {"start": ["rx", "ry", "rz"], "end": ["ry", "rz"]},
        {"start": ["uy"], "end": ["uz"]},
        {"end": ["ux", "rx"]},
    ],
}


def structure(seed):
    """A model, and variables of every kind. Its last node hangs on members that can all be absent."""
    random = np.random.default_rng(seed)
    dimension, beams, units = 2 + seed % 2, (0.4, 0, 1)[seed // 2 % 3], UNITS[seed % 3]
    metre, newton, kilogram = 1 / METRES[units[0]], 1 / NEWTONS[units[1]], 1 / KILOGRAMS[units[2]]
    grid = np.array(list(itertools.product(range(3), *[range(2)] * (dimension - 1))))[:, ::-1]
    grid = np.vstack([grid[: 4 * dimension - 2], [2] * dimension])
    feet, last = 2 * dimension - 2, len(grid) - 1
    members = []
    for node in range(feet, len(grid)):
        distances = np.linalg.norm(grid[:node] - grid[node], axis=1) + random.uniform(0, 0.7, node)
        for other in np.argsort(distances)[: dimension + (node < last) * 2]:
            ends, section = random.permutation([other, node]), str(random.choice(["light", "stocky"]))
            more = {"divisions": int(random.choice([1, 1, 3]))}
            if random.random() < 0.5:
                more["releases"] = RELEASES[dimension][random.integers(len(RELEASES[dimension]))]
            beam = random.random() < beams
            members.append(
                models.member(*ends, "beam" if beam else "truss", section, **(more if beam else {}))
            )

    def section(area, inertia, **more):
        stated = {"A": (area, 2), "Iy": (inertia, 4), "Iz": (inertia / 3, 4), "J": (inertia / 5, 4)}
        stated |= {"Wy": (9 * inertia, 3), "Wz": (5 * inertia, 3)} | {key: (a, 2) for key, a in more.items()}
        return {key: value * metre**power for key, (value, power) in stated.items()}

    def vector(size):
        return (size * random.normal(size=dimension)).tolist()

    up, spring = FREEDOMS[dimension - 1], 4e6 * newton / metre
    names = [f"m{i}" for i in random.permutation(len(members) - dimension)]
    steel = {"E": 2.1e11 * newton / metre**2, "density": 7850 * kilogram / metre**3}
    document = models.document(
        grid * [4, 2.5, 3][:dimension] * metre,
        members,
        dict.fromkeys(range(feet), "pinned") | {0: "fixed", feet: {"ux": spring}},
        units=dict(zip(("length", "force", "mass"), units, strict=True)),
        mass_matrix=str(random.choice(["consistent", "lumped"])),
        materials={"steel": models.STEEL | steel},
        sections={"light": section(2e-3, 8e-6), "stocky": section(9e-3, 2e-4, Ay=2e-3, Az=3e-3)},
        masses={str(node): 400 * kilogram for node in (last - 1, last)},
        load_cases={
            "dead": {
                "self_weight": True,
                "distributed": {name: vector(2e3 * newton / metre) for name in names[::3]},
            },
            "wind": {"nodal": {str(last - 1): vector(2e4 * newton)}},
            "ground": {
                "settlements": {"1": {up: -0.002 * metre}, str(feet): {"ux": 0.004 * metre}},
                "temperature": dict.fromkeys(names[::4], 25),
            },
        },
        combinations={"storm": {"dead": 1.35, "wind": 1.5}, "sunk": {"dead": 1, "ground": 1, "wind": -0.5}},
    )
    bars = [name for name in names if document["members"][name]["type"] == "truss"][:2]
    options = {"none": "free", "roller": [up], "fixed": "fixed", "soft": {"ux": spring, up: 3 * spring}}
    variables = {
        "profile": {
            "members": [name for name in names if name not in bars][:3],
            "section": ["light", "stocky"],
        },
        "keep": {"members": names[1:4], "each": True, "optional": True},
        "tip": {"members": list(document["members"])[-dimension:], "optional": True},
        "foot": {"nodes": ["1"], "support": options},
        "prop": {"move_support": str(feet), "to": [str(feet), str(feet + 1), str(last)]},
    }
    if bars:
        variables["area"] = {"members": bars, "area": {"low": 1e-4 * metre**2, "high": 2e-2 * metre**2}}
    return document, variables, names[:3]


def statics(frame):
    """The metrics of the static response."""
    dimension, found = frame.document["dimension"], []
    for case, factors in frame.document["combinations"].items():
        (u, reactions, inner), each = frame.solve(case), []
        for name, (axial, about_y, about_z) in inner.items():
            e = frame.elements[name]
            bending = np.abs(about_y) / e.section["Wy"] + np.abs(about_z) / e.section["Wz"]
            tension, compression = (
                max((sign * axial / e.section["A"] + bending).max(), 0) for sign in (1, -1)
            )
            euler = np.pi**2 * e.material["E"] * min(e.section["Iy"], e.section["Iz"]) / (0.7 * e.length) ** 2
            drift = np.linalg.norm((u[e.ends[1]] - u[e.ends[0]])[: dimension - 1]) / e.length
            each.append(
                (tension, compression, max(tension, compression), max(-axial.min(), 0) / euler, drift)
            )
        work = (
            sum(factor * frame.loads(name, thermal=False)[0] for name, factor in factors.items()) @ u.ravel()
        )
        moved = np.linalg.norm(u[:, :3], axis=1).max(), np.abs(u[:, [0, 5]]).max(), np.abs(u[:, 5]).max()
        found.append([*np.max(each, axis=0), work, *moved, np.linalg.norm(reactions[:, :3], axis=1).max()])
    names = "tension compression stress buckling drift compliance displacement component turn reaction"
    return dict(zip(names.split(), np.max(found, axis=0), strict=True))


def by_definition(document, lose):
    frame = Frame(document)
    if not frame.stable:
        return None
    members, elements = document["members"], frame.elements.values()
    damaged = {
        name: Frame(document | {"members": {k: v for k, v in members.items() if k != name}})
        for name in members
    }
    shares = [redundancy / modes for redundancy, modes in frame.redundancy().values()]
    intact = statics(frame)
    after = [statics(damaged[name]) if damaged[name].stable else None for name in lose if name in members]
    mass = sum(e.material["density"] * e.section["A"] * e.length for e in elements)
    return intact | {
        "mass": mass,
        "formula": mass,
        "cost": mass * models.STEEL["cost"] + 40 * len(members),
        "carbon": mass * models.STEEL["carbon"],
        "frequency": Frame(document, divided=True).frequencies()[2],
        "redundancy_min": min(shares),
        "redundancy_spread": max(shares) - min(shares),
        "critical_members": sum(not each.stable for each in damaged.values()),
        "member_count": len(members),
        "support_count": len(document["supports"]),
        **{
            f"loss_{name}": max(each[name] if each else np.inf for each in after or [intact])
            for name in ("displacement", "stress", "buckling")
        },
    }


def goals(lose):
    return {name: {"metric": name} for name in METRICS if name not in BEYOND_THE_TEXTBOOK} | {
        "component": {"metric": "displacement", "directions": ["ux", "rz"]},
        "turn": {"metric": "displacement", "directions": ["rz"]},
        "formula": {"metric": "formula", "formula": "mass", "over": "sum"},
        "cost": {"metric": "cost", "per_member": 40},
        "buckling": {"metric": "buckling", "length_factor": 0.7},
        "frequency": {"metric": "frequency", "mode": 3},
        "loss_displacement": {"metric": "loss_displacement", "lose": lose},
        "loss_buckling": {"metric": "loss_buckling", "lose": lose, "length_factor": 0.7},
        "loss_stress": {"metric": "loss_stress", "lose": lose},
    }


def check_analysis(document):
    frame, results = Frame(document), loadpath.analyze(model_from_document(document), 3)
    columns = [FREEDOMS.index(name) for name in results.freedoms]
    u, reactions, inner = zip(*map(frame.solve, results.cases), strict=True)
    for name, expected in {
        "displacements": np.array(u)[..., columns],
        "reactions": np.array(reactions)[..., columns],
        "axial": [[forces[0].mean() for forces in case.values()] for case in inner],
    }.items():
        actual = [getattr(case, name) for case in results.cases.values()]
        np.testing.assert_allclose(actual, expected, rtol=0, atol=1e-9 * np.abs(expected).max())
    np.testing.assert_allclose(results.redundancy, [r for r, _ in frame.redundancy().values()], atol=1e-8)
    np.testing.assert_allclose(
        results.frequencies, Frame(document, divided=True).frequencies()[:3], rtol=1e-8
    )


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, pytest.param(5, marks=pytest.mark.slow)])
def test_every_metric_by_every_method(seed):
    document, variables, lose = structure(seed)
    study = models.study(document, variables, goals(lose))
    points = list(models.random_designs(study.problem, seed, 3))
    names = [variable.name for variable in study.problem.variables]
    designs = [dict(zip(names, study.problem.labels(x), strict=True)) for x in points]
    documents = [study.design_document(x) for x in points]
    expected = [by_definition(each, lose) for each in documents]
    assert any(expected)
    for each, values in zip(documents, expected, strict=True):
        if values:
            check_analysis(each)
    for method, eigensolver in zip(METHODS, itertools.cycle(EIGENSOLVERS)):
        rows = loadpath.evaluate(study, designs, method=method, eigensolver=eigensolver)
        for row, values in zip(rows, expected, strict=True):
            assert row["status"] == ("ok" if values else "mechanism"), row["reason"]
            for name, value in (values or {}).items():
                # The textbook only samples the stress along a member.
                sampled = name.endswith(("stress", "tension", "compression"))
                tolerance = 2e-5 if sampled else 1e-6 if name == "frequency" else 1e-8
                assert row[name] == pytest.approx(value, rel=tolerance, abs=1e-10), (
                    method,
                    eigensolver,
                    name,
                )
            assert method in ("auto", row["method"])
            assert not values or eigensolver in ("auto", row["eigensolver"])
