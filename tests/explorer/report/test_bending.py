"""A beam's drawn shape, against the same beam cut into members whose nodes lie at the stations."""

import numpy as np
import pytest

from explorer.analysis import analyze
from explorer.analysis.single import results_of
from explorer.model import model_from_document
from explorer.report.bending import STATIONS, in_space, offsets
from explorer.report.statics import SHAPE_STATIONS, bows


def bent_frame(tip, pieces, hinges, *, is_loaded=True):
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
                    "self_weight": is_loaded,
                    "distributed": dict.fromkeys(members if is_loaded else (), load),
                    "nodal": {pieces: [2000, -500, 800] if plane else [2000, -500, 800, 300, 900, -700]},
                }
            },
        }
    )


def off_the_chord(divided, tip, stations):
    nodes = analyze(divided).cases["all"].displacements[: len(stations) + 2, : len(tip)]
    expected = nodes[1:-1] - np.outer(stations, nodes[-1])
    axis = np.array(tip) / np.linalg.norm(tip)
    return expected - np.outer(expected @ axis, axis)  # Stretching moves points along the line, unseen.


@pytest.mark.parametrize("hinges", [(), ("start",), ("end",), ("start", "end")])
@pytest.mark.parametrize("tip", [(4, 1), (-4, 1), (4, 1, 2)])
def test_offsets_are_those_of_a_divided_beam(tip, hinges):
    _, analysis = results_of(bent_frame(tip, 1, hinges))
    drawn = bows(analysis.response, np.arange(2), np.array([0]))[0, 0]
    expected = off_the_chord(bent_frame(tip, 10, hinges), tip, SHAPE_STATIONS)
    assert np.abs(expected).max() > 1e-4
    np.testing.assert_allclose(drawn[:, : len(tip)], expected, atol=1e-7 * np.abs(expected).max())


@pytest.mark.parametrize("hinges", [(), ("start",), ("end",)])
@pytest.mark.parametrize("tip", [(-4, 1), (4, 1, 2)])
def test_a_modes_offsets_are_those_of_a_beam_without_loads(tip, hinges):
    whole, divided = (bent_frame(tip, pieces, hinges, is_loaded=False) for pieces in (1, 4))
    drawn = offsets(whole.structure, in_space(analyze(whole).cases["all"].displacements, len(tip)))[0]
    expected = off_the_chord(divided, tip, STATIONS)
    assert np.abs(expected).max() > 1e-6
    np.testing.assert_allclose(drawn[:, : len(tip)], expected, atol=1e-9 * np.abs(expected).max())
