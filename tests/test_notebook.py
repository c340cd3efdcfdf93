"""The example notebook, in a real kernel."""

import nbformat
import pytest
from nbclient import NotebookClient

import loadpath
from tests.runs import ENVIRONMENT, ROOT


@pytest.mark.slow
def test_the_example_runs_and_shows_what_it_makes(tmp_path):
    notebook = nbformat.read(ROOT / "examples/footbridge.ipynb", as_version=4)
    environment = ENVIRONMENT | {"PYTHONPATH": str(ROOT), "IPYTHONDIR": str(tmp_path / "ipython")}
    NotebookClient(notebook, timeout=300).execute(cwd=str(tmp_path), env=environment)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [output for output in outputs if output.output_type == "stream"] == []
    model, results, bar, store = (each.data["text/html"] for each in outputs if "text/html" in each.data)
    assert "<svg" in model
    assert "Warnings" not in model
    assert "frequency [Hz]" in results
    assert '<progress value="1.000"' in bar
    assert "<svg" in store

    front = loadpath.open_store(tmp_path / "results/warren").to_pandas(front=True)
    assert len(front) > 5
    assert front["vertical"].is_monotonic_increasing
    chosen = loadpath.analyze(tmp_path / "results/warren.yaml", modes=12)
    vertical = chosen.frequencies[chosen.participating_mass[:, 2].argmax()]
    assert front["vertical"][front["vertical"] >= 5].min() == pytest.approx(vertical, rel=1e-5)
    assert chosen.frequencies[0] < vertical
    assert (tmp_path / "results/warren/report.html").exists()
