"""Single members as whole models, and their checks."""

from explorer.analysis.code_check import check_model, code_goal
from explorer.model import model_from_document

METRIC = {"length": "mm", "force": "N", "mass": "t"}, {"E": 210000, "G": 81000}
IMPERIAL = {"length": "in", "force": "kip", "mass": "lb"}, {"E": 29000, "G": 11200}


def beam(
    section,
    fy,
    length,
    *,
    N=0,
    My=(0, 0),
    Mz=(0, 0),
    T=0,
    wz=0,
    wy=0,
    point=0,
    system=METRIC,
    fu=None,
    **member,
):
    """A beam between forks. `wz`, `wy` and `point` are their moments at midspan. Sagging is positive."""
    units, elastic = system
    load = {"nodal": {"a": [0, 0, 0, 0, My[0], -Mz[0]], "b": [N, 0, 0, T, -My[1], Mz[1]]}}
    if wz or wy:
        load["distributed"] = {"m": [0, -8 * wy / length**2, -8 * wz / length**2]}
    if point:
        load["point"] = {"m": {"at": 0.5, "load": [0, 0, -4 * point / length]}}
    named = isinstance(section, str)
    return {
        "dimension": 3,
        "units": units,
        "materials": {"steel": elastic | {"fy": fy} | ({"fu": fu} if fu else {})},
        "sections": {} if named else {"own": section},
        "nodes": {"a": [0, 0, 0], "b": [length, 0, 0]},
        "members": {
            "m": {
                "nodes": ["a", "b"],
                "type": "beam",
                "section": section if named else "own",
                "material": "steel",
            }
            | member
        },
        "supports": {"a": ["ux", "uy", "uz", "rx"], "b": ["uy", "uz"]},
        "load_cases": {"load": load},
    }


def checked(document, code="en1993", **options):
    model = model_from_document(document)
    return check_model(model, code_goal(model, {"code": code, "stability": "none"} | options))


def working(document, code="en1993", member="m", **parameters):
    """Every value and clause of a member by name, with its ratio and its governing clause."""
    found = checked(document, code, parameters=parameters).members[member]
    parts = *found.values.values(), *found.clauses.values(), {"ratio": found.ratio, "clause": found.clause}
    return {key: value for part in parts for key, value in part.items()}
