import numpy as np
import pytest

from workers.structure import Property
from workers.structure.shapes import SHAPES

SAMPLES = {
    "chs": ([10, 1], lambda y, z: (np.hypot(y, z) < 5) & (np.hypot(y, z) > 4), 10, 10),
    "circle": ([10], lambda y, z: np.hypot(y, z) < 5, 10, 10),
    "rect": ([4, 10], lambda y, z: (abs(y) < 2) & (abs(z) < 5), 4, 10),
    "rhs": ([6, 10, 1], lambda y, z: (abs(y) < 3) & ((abs(y) > 2) | (abs(z) > 4)), 6, 10),
    "i": ([6, 10, 0.5, 1], lambda y, z: (abs(y) < 0.25) | ((abs(z) > 4) & (abs(y) < 3)), 6, 10),
}


def properties(shape, *dims):
    return SHAPES[shape].properties(np.array([dims]))[0]


@pytest.mark.parametrize("shape", SAMPLES)
def test_properties_match_integration_over_the_outline(shape):
    dims, inside, width, depth = SAMPLES[shape]
    y, z = np.meshgrid(*[np.arange(-4.995, 5, 0.01)] * 2)
    cell = inside(y, z) * 1e-4
    iy, iz = (cell * z**2).sum(), (cell * y**2).sum()
    row = properties(shape, *dims)
    found = row[[Property.A, Property.IY, Property.IZ, Property.WY, Property.WZ]]
    np.testing.assert_allclose(found, [cell.sum(), iy, iz, 2 * iy / depth, 2 * iz / width], rtol=1e-3)
    assert np.isnan(row[[Property.AY, Property.AZ]]).all()
    assert row[Property.ROUND] == (shape in ("chs", "circle"))


@pytest.mark.parametrize(("ratio", "factor"), [(1, 0.1406), (2, 0.2287), (5, 0.2913), (10, 0.3123)])
def test_torsion_of_a_rectangle_matches_saint_venants_table(ratio, factor):
    assert properties("rect", 1, ratio)[Property.J] == pytest.approx(factor * ratio, rel=3e-4)
    assert properties("rect", ratio, 1)[Property.J] == pytest.approx(factor * ratio, rel=3e-4)


def test_torsion_of_tubes_and_plates():
    assert properties("chs", 10, 1)[Property.J] == pytest.approx(np.pi / 32 * (10**4 - 8**4))
    assert properties("rhs", 11, 11, 1)[Property.J] == pytest.approx(10**3)
    assert properties("i", 10, 12, 1, 1)[Property.J] == pytest.approx(30 / 3)


@pytest.mark.parametrize("shape", SAMPLES)
def test_the_complex_step_gives_the_derivative(shape):
    dims = np.array(SAMPLES[shape][0], float)
    step, of = np.eye(len(dims)), SHAPES[shape].properties
    central = (of(dims + 1e-5 * step) - of(dims - 1e-5 * step)) / 2e-5
    np.testing.assert_allclose(of(dims + 1e-30j * step).imag * 1e30, np.nan_to_num(central), rtol=1e-6)


def test_walls_must_fit():
    assert SHAPES["chs"].valid(np.array([[10, 5], [10, 6], [10, -1]])).tolist() == [True, False, False]
    assert not SHAPES["rhs"].valid(np.array([[4, 10, 2], [10, 4, 2]])).any()
    assert not SHAPES["i"].valid(np.array([[4, 10, 5, 1], [4, 10, 1, 5]])).any()
