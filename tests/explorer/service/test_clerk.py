from contextlib import closing

import pytest

from explorer.service.child import Child, Gone, OverLimit
from explorer.service.clerk import Clerk
from tests.runs import until


def test_a_child_is_ended_at_its_memory_limit():
    with closing(Child("clerk", most_bytes=1 << 20)) as child:
        with pytest.raises(OverLimit, match="GiB of memory"):
            child.receive(60)
        assert not child.alive


def test_a_child_that_dies_is_noticed(tmp_path):
    with (tmp_path / "log").open("wb") as log, closing(Child("missing", log=log)) as child:
        for _ in range(2):
            with pytest.raises(Gone, match="exit code 1"):
                child.receive(60)


def test_a_clerk_that_takes_too_long_is_ended_and_replaced():
    with closing(Clerk("limits", 0.001, 1 << 30)) as clerk:
        first = clerk.start()
        with pytest.raises(OverLimit, match=r"limit of 0\.001 s"):
            clerk.wait_until_warm()
        until(lambda: not first.alive)
        assert clerk.start().alive
