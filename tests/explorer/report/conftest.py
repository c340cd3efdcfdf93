import math

import pytest

from explorer.report import limits


@pytest.fixture(scope="module", autouse=True)
def unhurried():
    """What a report holds must not depend on the speed of the machine."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(limits, "ANALYSED_SECONDS", math.inf)
        yield
