"""A beam's drawn shape, against the same beam cut into four members, whose nodes lie at the stations."""

import numpy as np
import pytest

from explorer.analysis import analyze
from explorer.model import model_from_document
from explorer.report.bending import STATIONS, in_space, offsets


def bent_frame(tip, pieces, hinges):
    """A loaded beam from a fixed foot to the top of a fixed, flexible post."""
    tip, plane = np.array(tip, float), len(tip) == 2
    released = ["rz"] if plane else ["ry", "rz"]
    beam = {"type": "beam", "section": "bar", "material": "steel"}
    members = {f"b{i}": beam | {"nodes": [i, i + 1], "releases": {}} for i in range(pieces)}
    for end, member in (("start", "b0"), ("end", f"b{pieces - 1}")):
        if end in hinges:
            members[member]["releases"][end] = released
    load = [300, -900, 500][: len(tip)]
    nodes = {i: (tip * i / pieces).tolist() for i in range(pieces + 1)}
    return model_from_document(
        {
            "materials": {"steel": {"E": 2.1e11, "nu": 0.3, "density": 7850}},
            "sections": {"bar": {"A": 2e-5, "Iy": 4e-6, "Iz": 1e-6, "J": 2e-6}},
            "nodes": nodes | {"foot": (tip + np.eye(len(tip))[1] * -3).tolist()},
            "members": members | {"post": beam | {"nodes": ["foot", pieces]}},
            "supports": {0: "fixed", "foot": "fixed"},
            "load_cases": {
                "all": {
                    "self_weight": True,
                    "distributed": dict.fromkeys(members, load),
                    "nodal": {pieces: [2000, -500, 800] if plane else [2000, -500, 800, 300, 900, -700]},
                }
            },
        }
    )


@pytest.mark.parametrize("hinges", [(), ("start",), ("end",), ("start", "end")])
@pytest.mark.parametrize("tip", [(4, 1), (-4, 1), (4, 1, 2)])
def test_offsets_are_those_of_a_divided_beam(tip, hinges):
    whole, divided = bent_frame(tip, 1, hinges), bent_frame(tip, 4, hinges)
    case = analyze(whole).cases["all"]
    drawn = offsets(whole.structure, in_space(case.displacements, len(tip)), case.end_forces)[0]

    nodes = analyze(divided).cases["all"].displacements[:5, : len(tip)]
    expected = nodes[1:4] - np.outer(STATIONS, nodes[4])
    axis = np.array(tip) / np.linalg.norm(tip)
    expected -= np.outer(expected @ axis, axis)  # Uneven stretching moves points along the line, unseen.
    assert np.abs(expected).max() > 1e-4
    np.testing.assert_allclose(drawn[:, : len(tip)], expected, atol=1e-9 * np.abs(expected).max())
