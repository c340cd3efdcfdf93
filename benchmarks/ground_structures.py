"""Studies of members and supports, generated: trusses in the plane and in space, a frame and a grillage."""

from itertools import product
from typing import Any

from explorer.study import Study, study_from_documents

Entries = dict[str, Any]

_UNITS = {"length": "m", "force": "kN", "mass": "kg"}
_MATERIALS = {"S355": {"E": 2.1e8, "nu": 0.3, "density": 7850, "fy": 3.55e5}}
_SECTIONS = {"tube": {"shape": "chs", "d": 0.1, "t": 0.004}}
_TUBES = [
    f"CHS{size}" for size in ("33.7x2.6", "42.4x3.2", "60.3x3.2", "76.1x3.2", "88.9x4", "114.3x4", "139.7x5")
]
_MASS = {"mass": {"metric": "mass", "goal": "min"}}
_STRESS = {"stress": {"metric": "stress", "max": 3e5}}


def _name(*index: int) -> str:
    return "n" + "_".join(map(str, index))


def _grid(counts: tuple[int, ...], spacing: tuple[float, ...]) -> Entries:
    indices = product(*map(range, counts))
    return {_name(*index): [i * step for i, step in zip(index, spacing, strict=True)] for index in indices}


def _member(one: str, other: str, kind: str, section: str, group: str) -> Entries:
    return {"nodes": [one, other], "type": kind, "section": section, "material": "S355", "group": group}


def _study(model: Entries, **study: Entries) -> Study:
    common = {"units": _UNITS, "materials": _MATERIALS, "sections": _SECTIONS}
    return study_from_documents({"objectives": _MASS} | study, common | model)


def _bars(within: float, section: str = "tube", **more: object) -> Entries:
    return {"bars": {"within": within, "section": section, "material": "S355", **more}}


def cantilever(long: int, high: int, within: float, **constraints: Entries) -> Study:
    """A plane truss on a grid of 1 m, held along its left side, with a load at the middle of its right."""
    model = {
        "nodes": _grid((long + 1, high + 1), (1, 1)),
        "supports": {_name(0, j): "pinned" for j in range(high + 1)},
        "load_cases": {"tip": {"nodal": {_name(long, high // 2): [0, -300]}}},
    }
    areas = {"area": {"group": "bars", "each": True, "area": {"low": 2e-5, "high": 1e-2}}}
    return _study(model, candidates=_bars(within), variables=areas, constraints=_STRESS | constraints)


def fail_safe_cantilever() -> Study:
    """It must carry its load after the loss of any bar."""
    return cantilever(4, 2, 2.3, lost={"metric": "loss_stress", "max": 3.55e5})


def tower() -> Study:
    """A space truss 9 m high under two winds, a twist and its weight, with buckling and sway limited."""
    top = [_name(i, j, 3) for i in (0, 2) for j in (0, 2)]
    twist = dict(zip(top, ([15, -15, 0], [-15, -15, 0], [15, 15, 0], [-15, 15, 0]), strict=True))
    actions = {"x": dict.fromkeys(top, (25, 0, -40)), "y": dict.fromkeys(top, (0, 25, -40)), "twist": twist}
    model = {
        "nodes": _grid((3, 3, 4), (1.5, 1.5, 3)),
        "supports": {_name(i, j, 0): "pinned" for i in (0, 2) for j in (0, 2)},
        "load_cases": {name: {"nodal": nodal, "self_weight": True} for name, nodal in actions.items()},
    }
    limits = {"buckling": {"metric": "buckling", "max": 0.7}, "sway": {"metric": "displacement", "max": 0.03}}
    tubes = {"tube": {"group": "bars", "each": True, "section": _TUBES}}
    return _study(model, candidates=_bars(4.3, _TUBES[-1]), variables=tubes, constraints=_STRESS | limits)


def braced_frame(bays: int = 4, storeys: int = 6) -> Study:
    """A plane frame with loaded beams, each storey's of one section, and optional braces."""
    members, variables = {}, {"brace": {"group": "bars", "each": True, "section": _TUBES}}
    for j in range(1, storeys + 1):
        for i in range(bays + 1):
            members[f"c{i}_{j}"] = _member(_name(i, j - 1), _name(i, j), "beam", "HEB300", f"columns{j}")
        for i in range(bays):
            members[f"b{i}_{j}"] = _member(_name(i, j), _name(i + 1, j), "beam", "IPE400", f"beams{j}")
        variables[f"columns{j}"] = {"group": f"columns{j}", "section": {"family": "HEB"}}
        variables[f"beams{j}"] = {"group": f"beams{j}", "section": {"family": "IPE"}}
    floors = {name: [0, -25] for name in members if name.startswith("b")}
    model = {
        "nodes": _grid((bays + 1, storeys + 1), (6, 3.5)),
        "members": members,
        "supports": {_name(i, 0): "pinned" for i in range(bays + 1)},
        "load_cases": {
            "floors": {"distributed": floors, "self_weight": True},
            "wind": {"nodal": {_name(0, j): [40, 0] for j in range(1, storeys + 1)}},
        },
        "combinations": {"east": {"floors": 1, "wind": 1}, "west": {"floors": 1, "wind": -1}},
    }
    drift = {"metric": "drift", "group": [f"columns{j}" for j in range(1, storeys + 1)], "max": 1 / 400}
    limits = _STRESS | {"buckling": {"metric": "buckling", "max": 0.7}, "drift": drift}
    return _study(
        model, candidates=_bars(7, _TUBES[-1], crossing=False), variables=variables, constraints=limits
    )


def platform(long: int = 7, wide: int = 4, columns: int = 6) -> Study:
    """A grillage with a heavy corner, which may have a column at any of its nodes, but only so many."""
    members = {}
    for i, j in product(range(long + 1), range(wide + 1)):
        if i < long:
            members[f"x{i}_{j}"] = _member(_name(i, j, 0), _name(i + 1, j, 0), "beam", "IPE400", "along")
        if j < wide:
            members[f"y{i}_{j}"] = _member(_name(i, j, 0), _name(i, j + 1, 0), "beam", "IPE400", "across")
    nodes = _grid((long + 1, wide + 1, 1), (2.5, 2.5, 1))
    floor = {name: [0, 0, -10] for name in members if name.startswith("y")}
    model = {
        "freedoms": ["uz", "rx", "ry"],
        "nodes": nodes,
        "members": members,
        "supports": {_name(i, j, 0): ["uz"] for i in (0, long) for j in (0, wide)},
        "load_cases": {
            "all": {"distributed": floor, "nodal": {_name(long - 1, 1, 0): [0, 0, -150]}, "self_weight": True}
        },
    }
    variables = {name: {"group": name, "section": {"family": "IPE"}} for name in ("along", "across")}
    variables["column"] = {"nodes": list(nodes), "each": True, "support": {"none": "free", "column": ["uz"]}}
    limits = {
        "sag": {"metric": "displacement", "max": 0.02},
        "columns": {"metric": "support_count", "max": columns},
    }
    return _study(model, variables=variables, constraints=_STRESS | limits)


def small_bridge(bays: int = 4) -> Study:
    """A truss with optional diagonals and piers and a choice of areas, for mass, sag and supports."""
    members = {}
    for i in range(bays):
        members[f"low{i}"] = _member(_name(i, 0), _name(i + 1, 0), "truss", "tube", "chords")
        members[f"high{i}"] = _member(_name(i, 1), _name(i + 1, 1), "truss", "tube", "chords")
        members[f"up{i}"] = _member(_name(i, 0), _name(i + 1, 1), "truss", "tube", "diagonals")
        members[f"down{i}"] = _member(_name(i, 1), _name(i + 1, 0), "truss", "tube", "diagonals")
    for i in range(bays + 1):
        members[f"post{i}"] = _member(_name(i, 0), _name(i, 1), "truss", "tube", "chords")
    model = {
        "nodes": _grid((bays + 1, 2), (3, 2)),
        "members": members,
        "supports": {_name(0, 0): "pinned", _name(bays, 0): ["uy"]},
        "load_cases": {"deck": {"nodal": {_name(i, 1): [10, -40 - 25 * i] for i in range(bays + 1)}}},
    }
    piers = [_name(i, 0) for i in range(1, bays)]
    variables = {
        "chords": {"group": "chords", "area": [6e-4, 1.2e-3, 2.4e-3]},
        "diagonals": {"group": "diagonals", "area": [4e-4, 1e-3]},
        "has": {"group": "diagonals", "each": True, "optional": True},
        "pier": {"nodes": piers, "each": True, "support": {"none": "free", "pier": ["uy"]}},
    }
    others = {
        "sag": {"metric": "displacement", "goal": "min"},
        "supports": {"metric": "support_count", "goal": "min"},
    }
    return _study(model, variables=variables, objectives=_MASS | others, constraints=_STRESS)
