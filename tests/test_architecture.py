"""The rules of the layout."""

import ast
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
NOT_FOR_WORKERS = {"explorer", "loadpath", "optuna", "typer", "click", "rich", "yaml", "pyarrow", "duckdb"}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield (node.module or "").split(".")[0]


def test_workers_know_nothing_of_the_coordinator():
    files = list((ROOT / "workers").rglob("*.py"))
    assert files
    assert [(path, name) for path in files for name in imports(path) if name in NOT_FOR_WORKERS] == []


def test_a_worker_process_loads_neither_the_coordinator_nor_optuna():
    code = (
        "import sys, workers.tasks, workers.refine; print({'explorer', 'optuna', 'typer'} & set(sys.modules))"
    )
    result = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True, cwd=ROOT
    )
    assert result.stdout.strip() == "set()"


def test_one_module_holds_the_gpl_dependency():
    sources = [
        path for package in ("workers", "explorer", "loadpath") for path in (ROOT / package).rglob("*.py")
    ]
    assert [path.name for path in sources if "cvxopt" in imports(path)] == ["cholmod.py"]
