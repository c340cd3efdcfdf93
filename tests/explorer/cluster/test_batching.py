import pytest

from explorer.cluster.batching import BatchSize


@pytest.mark.parametrize(("seconds", "size"), [(1e-4, 256), (0.012, 20), (5.0, 1)])
def test_a_batch_follows_the_cost_of_a_design(seconds, size):
    batches = BatchSize()
    assert batches.next(threads=2, tasks=4) == 1
    batches.observe(30.0, 1)  # the first factorisation
    for _ in range(40):
        batches.observe(1000 * seconds, 1000)
    assert batches.next(threads=2, tasks=4) == size


def test_a_young_search_gets_small_batches_however_cheap_its_designs():
    batches = BatchSize()
    batches.observe(1e-3, 100)
    assert batches.next(threads=2, tasks=4) <= 16
