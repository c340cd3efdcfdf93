"""The peak stress of a segment, against close sampling of random cubics."""

import numpy as np
import pytest

from workers.mechanics.peaks import peaks


@pytest.mark.parametrize("sign", [0, 1, -1])
@pytest.mark.parametrize("is_round", [False, True])
def test_no_peak_is_missed(is_round, sign):
    random, count = np.random.default_rng(0), 1000
    cubics = random.normal(size=(count, 3, 4)) * random.choice([0, 1, 1, 5], (count, 3, 4))
    found, where = np.empty((1, count)), np.empty((1, count, 4))
    peaks(
        q=np.zeros((1, 1)),
        mix=np.ones((1, 1)),
        rows=np.full((count, 6), -1),
        shapes=np.zeros((count, 6, 2)),
        span=np.tile([0.1, 0.9], (count, 1)),
        basic=cubics[:, None].copy(),
        is_weight=np.zeros(1, bool),
        unit_weight=np.ones(count),
        scales=np.ones((count, 3)),
        entry=np.zeros(count, int),
        table=np.array([[1.0, 1, 1, is_round, 1]]),
        sign=sign,
        added=np.empty((0, 2, 1, 4)),
        out=found,
        where=where,
    )
    n, y, z = (cubics @ np.vander(np.linspace(0.1, 0.9, 801), 4, increasing=True).T).swapaxes(0, 1)
    stresses = (sign * n if sign else abs(n)) + (np.hypot(y, z) if is_round else abs(y) + abs(z))
    sampled = np.maximum(stresses.max(axis=1), 0)
    assert (found[0] >= sampled - 1e-12).all()
    np.testing.assert_allclose(found[0], sampled, atol=1e-4)
    there = np.einsum("gck,gk,gc->g", cubics, np.vander(where[0, :, 0], 4, increasing=True), where[0, :, 1:])
    np.testing.assert_allclose(there, found[0], atol=1e-12)
