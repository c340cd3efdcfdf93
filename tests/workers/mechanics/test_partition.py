import numpy as np
import pytest

from benchmarks.structures import roof
from explorer.model import model_from_document
from tests import models
from workers.mechanics.partition import LARGEST, grouped, partition


@pytest.mark.parametrize("parts", [None, 1, 7])
def test_parts_are_nested_and_small_at_last(parts):
    levels = partition(model_from_document(roof(10)).structure, parts)
    assert set(levels[:, 0]) == set(range(parts or 4))
    for outer, inner in zip(levels.T, levels.T[1:], strict=False):
        assert all(len(set(outer[members])) == 1 and outer[members[0]] >= 0 for members in grouped(inner))
    assert np.unique(levels, axis=0, return_counts=True)[1].max() <= LARGEST


def test_named_substructures_stay_and_the_rest_get_parts():
    model = model_from_document(models.grid_frame(substructures={"floors": {"group": "beams"}}))
    level = partition(model.structure)[:, 0]
    assert set(level[model.groups["beams"]]) == {0}
    assert set(level[model.groups["columns"]]) == {1}


def test_spokes_of_one_hub_are_divided():
    rim = [[np.cos(k / 50), np.sin(k / 50)] for k in range(300)]
    model = models.model([[0, 0], *rim], [models.member(0, k + 1) for k in range(300)], {0: "fixed"})
    assert np.unique(partition(model.structure), axis=0, return_counts=True)[1].max() <= LARGEST
