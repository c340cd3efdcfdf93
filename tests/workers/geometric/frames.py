"""Models for the tests of stability. E = I = 1 unless they say otherwise."""

import numpy as np

from tests import models
from tests.models import member


def unit_frame(nodes, members, supports, loads, section=None, **more):
    """Axially all but rigid, with a section modulus of 1."""
    section = {"A": 1e7, "Iy": 1, "Wy": 1} | (section or {})
    if len(nodes[0]) == 3:
        section = {"Iz": 1, "J": 1, "Wz": 1} | section
    materials = {"steel": {"E": 1, "G": 1, "density": 1}}
    return models.document(
        nodes,
        members,
        supports,
        materials=materials,
        sections={"box": section},
        load_cases={"P": loads},
        **more,
    )


def column(supports, loads, releases=None, **more):
    return unit_frame([[0, 0], [0, 1]], [member(0, 1, releases=releases or {})], supports, loads, **more)


def space_frame(scale=1.0):
    """Irregular, with hinges, a sliding end, shear deformation, a spring, a settlement and temperatures."""
    random = np.random.default_rng(5)
    feet = np.array([[0, 0, 0], [5, 0, 0], [0, 4, 0]])
    nodes = np.vstack([feet, feet + random.uniform(-0.5, 0.5, (3, 3)) + np.array([0, 0, 6])])
    members = {
        "a": member(0, 3, section="tube"),
        "b": member(4, 1, section="deep", releases={"start": ["ry"]}),
        "c": member(2, 5, section="box", z_axis=[1, 1, 0]),
        "d": member(3, 4, section="tube", releases={"start": ["uy"]}),
        "e": member(4, 5, section="box", releases={"start": ["ry", "rz"], "end": ["ry", "rz"]}),
        "f": member(5, 3, section="tube", releases={"start": ["rz"], "end": ["uy"]}),
        "g": member(0, 4, "truss", "rod"),
    }
    cases = {
        "dead": {
            "self_weight": 20 * scale,
            "nodal": {node: [0, 0, -1e5 * scale] for node in "345"},
            "distributed": {name: (2e3 * random.normal(size=3)).tolist() for name in "abdef"},
        },
        "wind": {
            "nodal": {"5": [8e3, -5e3, 0]},
            "settlements": {"0": {"ux": 0.01}},
            "temperature": {
                "a": {"change": 20, "gradient_y": 100},
                "d": {"gradient_y": 200, "gradient_z": -90},
            },
        },
    }
    return models.document(
        nodes,
        members,
        {0: "fixed", 1: "fixed", 2: {"ux": "fixed", "uy": "fixed", "uz": "fixed", "rx": 3e6, "ry": 2e6}},
        sections=models.SECTIONS | {"tube": models.SECTIONS["tube"] | {"Ay": 1e-4, "Az": 2e-4}},
        load_cases=cases,
        combinations={"one": {"dead": 1, "wind": 1}, "two": {"dead": 0.7, "wind": -1.5}},
    )


SIZES = {
    "wall": {"members": ["a", "d", "f"], "each": True, "size": {"t": {"low": 0.007, "high": 0.02}}},
    "depth": {"members": ["b", "c"], "each": True, "size": {"h": {"low": 0.2, "high": 0.3}}},
    "rod": {"members": ["g"], "area": {"low": 1e-3, "high": 2e-3}},
}
