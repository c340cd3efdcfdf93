from functools import partial

import numpy as np
import pytest

from workers.structure import Property, principal
from workers.structure.shapes import SHAPES


def fillet(y, z, r):
    """What a quarter circle leaves of its square, from the corner at the origin."""
    return (y > 0) & (z > 0) & (y < r) & (z < r) & (np.hypot(y - r, z - r) > r)


def rounded(y, z, b, h, r):
    return (abs(y) < b / 2) & (abs(z) < h / 2) & ~fillet(b / 2 - abs(y), h / 2 - abs(z), r)


#: The dimensions, the radius, and the points inside, from the middle of the box around the section.
SAMPLES = {
    "chs": ([10, 1], 0, lambda y, z: (np.hypot(y, z) < 5) & (np.hypot(y, z) > 4)),
    "circle": ([10], 0, lambda y, z: np.hypot(y, z) < 5),
    "rect": ([4, 10], 0, lambda y, z: (abs(y) < 2) & (abs(z) < 5)),
    "rhs": ([6, 10, 1], 2, lambda y, z: rounded(y, z, 6, 10, 2) & ~rounded(y, z, 4, 8, 1)),
    "i": ([6, 10, 0.4, 1], 1, lambda y, z: (abs(y) < 3) & ~rounded(abs(y) - 4.2, z, 8, 8, 1)),
    "channel": ([6, 10, 0.4, 1], 1, lambda y, z: (abs(y) < 3) & ~rounded(y - 1.4, z, 8, 8, 1)),
    "angle": ([6, 10, 1], 1, lambda y, z: (abs(y) < 3) & ~rounded(y - 8, z - 6, 20, 20, 1)),
    "tee": ([6, 10, 0.8, 1], 1, lambda y, z: (abs(y) < 3) & ~rounded(abs(y) - 10.4, z + 6, 20, 20, 1)),
}


def properties(shape, *dims, radius=0.0):
    return SHAPES[shape].properties(np.array([dims], float), radius)[0]


@pytest.mark.parametrize("shape", SHAPES)
def test_properties_match_integration_over_the_outline(shape):
    dims, radius, inside = SAMPLES[shape]
    grid = np.array(np.meshgrid(*[np.arange(-4.99, 5, 0.02)] * 2))
    points, cell = grid[:, inside(*grid)], 0.02**2
    plastic = abs(points - np.median(points, axis=1)[:, None]).sum(axis=1) * cell
    points -= points.mean(axis=1)[:, None]
    row = properties(shape, *dims, radius=radius)
    y, z = principal.in_turned_axes(*points, row[Property.TURN])
    iy, iz = z @ z * cell, y @ y * cell
    assert abs(y @ z * cell) < 1e-3 * iz
    found = row[[Property.A, Property.IY, Property.IZ, Property.WPL_Z, Property.WPL_Y]]
    np.testing.assert_allclose(found, [len(y) * cell, iy, iz, *plastic], rtol=1e-3)
    moduli = iy / (abs(z).max() + 0.01), iz / (abs(y).max() + 0.01)
    np.testing.assert_allclose(row[[Property.WY, Property.WZ]], moduli, rtol=2e-3)
    assert np.isnan(row[[Property.AY, Property.AZ]]).all()
    assert row[Property.ROUND] == (shape in ("chs", "circle"))


def test_torsion_and_shear_centres_match_printed_tables():
    """A PFC 200x90x30 in mm, and a WT7X34 and an L4X4X1/2 in inches."""
    row = properties("channel", 90, 200, 7, 14, radius=12)
    np.testing.assert_allclose(row[[Property.J, Property.Y0]], [1.83e5, -63.7], rtol=0.015)
    tee = properties("tee", 10, 7.02, 0.415, 0.72, radius=0.59)
    assert tee[Property.J] == pytest.approx(1.5, rel=0.015)
    for row, warping, polar in (
        (tee, 3.21, 3.19),
        (properties("angle", 4, 4, 0.5), 0.366, 2.16),
    ):
        squares = (row[Property.IY] + row[Property.IZ]) / row[Property.A] + row[Property.Y0 :] @ row[
            Property.Y0 :
        ]
        np.testing.assert_allclose([row[Property.IW], np.sqrt(squares)], [warping, polar], rtol=0.015)


@pytest.mark.parametrize(("ratio", "factor"), [(1, 0.1406), (2, 0.2287), (5, 0.2913), (10, 0.3123)])
def test_torsion_of_a_rectangle_matches_saint_venants_table(ratio, factor):
    assert properties("rect", 1, ratio)[Property.J] == pytest.approx(factor * ratio, rel=3e-4)
    assert properties("rect", ratio, 1)[Property.J] == pytest.approx(factor * ratio, rel=3e-4)


def test_torsion_of_tubes_and_plates():
    assert properties("chs", 10, 1)[Property.J] == pytest.approx(np.pi / 32 * (10**4 - 8**4))
    assert properties("rhs", 11, 11, 1)[Property.J] == pytest.approx(10**3)
    assert properties("i", 10, 12, 1, 1)[Property.J] == pytest.approx(30 / 3)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_complex_step_gives_the_derivative(shape):
    dims = np.array(SAMPLES[shape][0], float)
    step, of = np.eye(len(dims)), partial(SHAPES[shape].properties, radius=SAMPLES[shape][1])
    central = (of(dims + 1e-5 * step) - of(dims - 1e-5 * step)) / 2e-5
    np.testing.assert_allclose(
        of(dims + 1e-30j * step).imag * 1e30, np.nan_to_num(central), rtol=1e-6, atol=1e-8
    )


def test_walls_must_fit():
    assert SHAPES["chs"].valid(np.array([[10, 5], [10, 6], [10, -1]])).tolist() == [True, False, False]
    assert not SHAPES["rhs"].valid(np.array([[4, 10, 2], [10, 4, 2]])).any()
    assert not SHAPES["i"].valid(np.array([[4, 10, 5, 1], [4, 10, 1, 5]])).any()
