"""Derivatives of modes: the two methods against each other, finite differences and closed forms."""

import copy

import numpy as np
import pytest

from explorer.model import model_from_document
from loadpath import InputError, MechanismError, analyze, mode_derivatives
from tests import models

METHODS = ["nelson", "substructure"]
#: Shear deformation makes the stiffness nonlinear in Iy and Iz.
SQUARE = {"A": 6e-3, "Iy": 3e-5, "Iz": 3e-5, "J": 5e-5, "Ay": 4e-4, "Az": 4e-4}


def changed(document, parameter, step):
    """The model with `step` added to the parameter, by way of a section and a material for each member."""
    document, name = copy.deepcopy(document), parameter["property"]
    for key, member in document["members"].items():
        if key in parameter.get("members", ()) or member.get("group", 0) == parameter.get("group"):
            kind = "material" if name in ("E", "density") else "section"
            entries = document[f"{kind}s"][member[kind]]
            document[f"{kind}s"][key], member[kind] = entries | {name: entries[name] + step}, key
    return model_from_document(document)


def differences(document, parameter, shapes, relative):
    """Of the frequencies and shapes, from three points on the growing side, and the shapes' own limit."""
    step = relative * (document["sections"]["own"] | models.STEEL)[parameter["property"]]
    results = [analyze(changed(document, parameter, k * step), len(shapes), "lanczos") for k in (1, 2, 3)]
    moved = np.array([result.mode_shapes for result in results])
    moved *= np.sign(np.einsum("kmnf,mnf->km", moved, shapes))[..., None, None]
    weights = np.array([-2.5, 4, -1.5]) / step
    frequencies = weights @ np.array([result.frequencies for result in results])
    return frequencies, np.tensordot(weights, moved, 1), np.tensordot([3, -3, 1], moved, 1)


def assert_close(found, expected, tolerance):
    """Mode by mode, with a floor for the modes that a parameter hardly moves."""
    sizes = np.abs(expected).reshape(len(expected), -1).max(axis=1)
    errors = np.abs(found - expected).reshape(len(expected), -1).max(axis=1)
    assert (errors <= tolerance * (sizes + 1e-2 * sizes.max())).all(), errors / sizes


def frame(square, **more):
    """Three storeys on four columns. If `square`, it sways alike in every direction."""
    document = models.grid_frame((1, 1), 3, **more)
    document["sections"] = {"own": SQUARE if square else SQUARE | {"Iz": 1e-5}}
    for point in document["nodes"].values():
        point[0] *= 0.8 if square else 1
    for member in document["members"].values():
        member |= {"section": "own", "divisions": 2}
    return document


def assert_matches_differences(document, parameters, modes, relative=1e-4, tolerance=1e-4):
    nelson, iterated = (
        mode_derivatives(model_from_document(document), parameters, modes, method=method)
        for method in METHODS
    )
    signs = np.sign(np.einsum("pmnf,pmnf->pm", nelson.mode_shapes, iterated.mode_shapes))[..., None, None]
    for at, parameter in enumerate(parameters):
        assert_close(iterated.frequency_derivatives[at], nelson.frequency_derivatives[at], 1e-7)
        assert_close(signs[at] * iterated.shape_derivatives[at], nelson.shape_derivatives[at], 1e-6)
        frequencies, shapes, limit = differences(document, parameter, nelson.mode_shapes[at], relative)
        assert_close(nelson.frequency_derivatives[at], frequencies, tolerance)
        assert_close(nelson.mode_shapes[at], limit, tolerance)
        assert_close(nelson.shape_derivatives[at], shapes, tolerance)
    return nelson


@pytest.mark.parametrize(
    ("names", "more"),
    [
        (["A", "Iy", "Iz", "J", "E"], {}),
        (["density"], {"mass_matrix": "lumped", "units": {"length": "m", "force": "N", "mass": "t"}}),
    ],
)
def test_every_property_of_a_member_and_of_a_group(names, more):
    document = frame(square=False, masses={"15": 300.0}, **more)
    document["members"]["m13"]["releases"] = {"end": ["ry"]}
    parameters = [{"property": name, "members": ["m1", "m13"]} for name in names]
    result = assert_matches_differences(document, [*parameters, {"property": "Iy", "group": "beams"}], 5)
    assert result.notes == ()


def test_a_truss_with_springs():
    document = models.random_structure(3, dimension=2, beams=0, size=12, loads=False)
    document["sections"] = {"own": {"A": 1e-3}}
    for member in document["members"].values():
        member["section"] = "own"
    assert_matches_differences(document, [{"property": "A", "members": ["m4"]}], 4)


@pytest.mark.parametrize("modes", [1, 5])
def test_repeated_modes_split_into_adjacent_ones(modes):
    """With one mode asked for, its copy lies beyond the last.

    A turned column and a beam pull the adjacent shapes different ways, so these turn as the parameter grows.
    """
    document = frame(square=True)
    document["members"]["m0"]["z_axis"] = [1, 1, 0]
    parameters = [{"property": name, "members": ["m0", "m13"]} for name in ("Iy", "A")]
    result = assert_matches_differences(document, parameters, modes, relative=2e-3)
    assert result.notes[0].startswith("modes 1, 2 have one frequency")


@pytest.mark.parametrize("method", METHODS)
def test_modes_that_stay_repeated_get_a_note_and_no_number(method):
    document, parameter = frame(square=True), {"property": "A", "group": "columns"}
    result = mode_derivatives(model_from_document(document), [parameter], 3, method=method)
    frequencies, shapes, _ = differences(document, parameter, result.mode_shapes[0], 1e-4)
    assert_close(result.frequency_derivatives[0], frequencies, 1e-5)
    assert np.isnan(result.shape_derivatives[0, :2]).all()
    assert_close(result.shape_derivatives[0, 2:], shapes[2:], 1e-4)
    assert "parameters[0] leaves the frequency of modes 1, 2 repeated" in result.notes[1]


@pytest.mark.parametrize("method", METHODS)
def test_a_cluster_that_reaches_far_beyond_the_last_mode(method):
    """Of twelve equal posts one gains mass, so one frequency of the twelve falls, and it comes first."""
    points = [[float(k), y] for k in range(12) for y in (0.0, 3.0)]
    posts = [models.member(2 * k, 2 * k + 1) for k in range(12)]
    model = models.model(points, posts, dict.fromkeys(range(0, 24, 2), "fixed"))
    result = mode_derivatives(model, [{"property": "density", "members": "m7"}], 2, method=method)
    falls = -result.frequencies[0] / (2 * 7850)
    np.testing.assert_allclose(result.frequency_derivatives[0], [falls, 0], atol=1e-9 * -falls)
    np.testing.assert_allclose(
        result.shape_derivatives[0, 0], -result.mode_shapes[0, 0] / (2 * 7850), atol=1e-12
    )
    assert np.isnan(result.shape_derivatives[0, 1]).all()


@pytest.mark.parametrize("method", METHODS)
def test_one_freedom_in_closed_form(method):
    """ω² = (EA/L) / (m + ρAL/3), and the shape is the root of the mass's inverse."""
    bar = [models.member(0, 1, "truss", "own")]
    model = models.model(
        [[0, 0], [2, 0]], bar, {0: "pinned", 1: ["uy"]}, sections={"own": {"A": 0.01}}, masses={"1": 100}
    )
    result = mode_derivatives(model, [{"property": "A"}, {"property": "Iy"}], method=method)
    mass = 100 + 7850 * 0.01 * 2 / 3
    np.testing.assert_allclose(
        result.eigenvalue_derivatives[:, 0], [2.1e11 / 2 * 100 / mass**2, 0], rtol=1e-12
    )
    ratio = result.shape_derivatives[:, 0, 1, 0] / result.mode_shapes[:, 0, 1, 0]
    np.testing.assert_allclose(ratio, [-7850 / 3 / mass, 0], rtol=1e-12)


def test_frequencies_alone():
    model = model_from_document(frame(square=False))
    result = mode_derivatives(model, [{"property": "E"}], 4, shapes=False)
    np.testing.assert_allclose(result.frequency_derivatives[0], result.frequencies / (2 * 2.1e11), rtol=1e-9)
    assert result.mode_shapes is result.shape_derivatives is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"parameters": []}, "parameters: the list is empty"),
        ({"parameters": {"property": "A"}}, "parameters: expected a list"),
        ({"parameters": [{"property": "densty"}]}, r"parameters\[0\].property: .* did you mean 'density'"),
        ({"parameters": [{"property": "A", "group": "colums"}]}, "did you mean 'columns'"),
        ({"parameters": [{"property": "A", "member": "m1"}]}, "did you mean 'members'"),
        ({"modes": 0}, "modes: expected a whole number from 1"),
        ({"method": "nelsen"}, "did you mean 'nelson'"),
        ({"modes": 500}, "mode 500 was asked for, but the structure has only 216"),
        ({"modes": 500, "method": "substructure"}, "has only 216"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        mode_derivatives(
            model_from_document(frame(square=False)), **{"parameters": [{"property": "A"}]} | arguments
        )


@pytest.mark.parametrize("method", METHODS)
def test_models_with_no_modes(method):
    massless = model_from_document(frame(square=False, materials={"steel": models.STEEL | {"density": 0}}))
    with pytest.raises(InputError, match="nothing that can move has mass"):
        mode_derivatives(massless, [{"property": "A"}], method=method)
    with pytest.raises(InputError, match="member 'm0' has no density"):
        mode_derivatives(massless, [{"property": "density"}], method=method)
    with pytest.raises(MechanismError):
        mode_derivatives(
            model_from_document(frame(square=False) | {"supports": {}}), [{"property": "A"}], method=method
        )
