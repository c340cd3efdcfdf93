import os
from pathlib import Path

import pytest

# Tests run side by side; BLAS threads would only compete with them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def reference_data():
    """The folder of outside models and their published results."""
    folder = os.environ.get("LOADPATH_REFERENCE_DATA")
    if not folder:
        pytest.skip("LOADPATH_REFERENCE_DATA is not set, so the outside reference data is not available")
    return Path(folder)
