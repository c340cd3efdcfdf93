"""Small native documents that use much of the format."""

import copy

import yaml

FRAME = """\
units: {length: m, force: N, mass: kg}
materials:
  steel: {E: 2.1e+11, nu: 0.3, density: 7850, fy: 3.55e+8, alpha: 1.2e-5}
sections:
  rod: {A: 1.0e-3}
  post: {A: 7.8e-3, Iy: 5.7e-5, Iz: 2.0e-5, J: 5.9e-7}
  tube: {shape: chs, d: 0.12, t: 0.01}
nodes:
  a: [0, 0, 0]
  b: [0, 0, 3]
  c: [4, 0, 3]
  d: [4, 0, 0]
  e: [4, 2, 0]
members:
  left: {nodes: [a, b], type: beam, section: HEB200, material: steel, group: columns}
  right: {nodes: [d, c], type: beam, section: HEB200, material: steel, group: [columns, east]}
  top: {nodes: [b, c], type: beam, section: tube, material: steel, divisions: 2}
  up: {nodes: [a, c], type: truss, section: rod, material: steel, group: braces}
  down: {nodes: [d, b], type: truss, section: rod, material: steel, group: braces}
  stay: {nodes: [e, c], type: truss, section: tube, material: steel, group: east}
supports:
  a: fixed
  d: {ux: fixed, uy: fixed, uz: 1.0e+7}
  e: pinned
masses: {b: 500}
load_cases:
  dead: {self_weight: true, distributed: {top: [0, 0, -2000], up: [0, 0, -10]}}
  wind: {nodal: {b: [5000, 0, 0]}}
  sink: {settlements: {d: {uz: -0.01}}, temperature: {up: 30}}
combinations:
  ultimate: {dead: 1.35, wind: 1.5}
"""

PLANE = """\
materials:
  steel: {E: 200, density: 2, alpha: 0.01}
sections:
  bar: {A: 3, Iy: 5}
nodes: {a: [0, 0], b: [3, 4], c: [8, 4]}
members:
  slope: {nodes: [a, b], type: beam, section: bar, material: steel}
  flat: {nodes: [b, c], type: beam, section: bar, material: steel}
supports: {a: fixed, c: pinned}
"""


def changed(document, changes):
    """A copy with values set at dotted paths. None removes a key."""
    document = copy.deepcopy(document)
    for path, value in changes.items():
        *parents, last = path.split(".")
        place = document
        for key in parents:
            place = place.setdefault(key, {})
        if value is None:
            del place[last]
        else:
            place[last] = value
    return document


def frame(changes=None):
    return changed(yaml.safe_load(FRAME), changes or {})


def plane(changes=None):
    return changed(yaml.safe_load(PLANE), changes or {})


def study(variables, **tables):
    return {"variables": variables, "objectives": {"mass": {"metric": "mass", "goal": "min"}}, **tables}


def mutants(document, rng, count):
    """Copies with one value or key each replaced by something that does not belong there."""
    junk = [
        None,
        True,
        0,
        -1,
        0.5,
        1e59,
        1e-320,
        1e308,
        10**400,
        float("nan"),
        "",
        "x",
        "a",
        "fixed",
        "\ud800",
    ]
    junk += [[], {}, [[]], [None], [0, 0, 0], [0, 0], ["a", "a"], [{}], {"x": 1}, {1: None}, {None: {}}]

    def places(value):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            if isinstance(value[key], dict | list):
                yield from places(value[key])

    for _ in range(count):
        mutant = copy.deepcopy(document)
        parent, key = rng.choice(list(places(mutant)))
        action = rng.random()
        if action < 0.15:
            del parent[key]
        elif action < 0.25 and isinstance(parent, dict):
            parent[rng.choice(junk[:15])] = parent.pop(key)
        else:
            parent[key] = rng.choice(junk)
        yield mutant
