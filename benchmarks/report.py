"""The time and the size of reports, and the time of `explain`."""

import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyarrow as pa
from threadpoolctl import threadpool_limits

import loadpath
from benchmarks import structures
from benchmarks.buildings import BUILDINGS, office
from benchmarks.tables import Table, against, ratio
from explorer.model import Model, model_from_document
from explorer.report import render
from explorer.report.explanation import described
from explorer.store import Store, open_store, parts
from explorer.store.rows import RowFormat
from explorer.store.writer import open_writer
from explorer.study import Study, load_study
from workers.evaluator import Evaluator
from workers.explanation import explain_design

_VARIABLES, _BATCH = 20, 10_000
_ANALYSES, _REPEATS = 60, 9
_CONFIGS = Path(__file__).parents[1] / "configs"
_GOALS = structures.STATICS | {"f1": {"metric": "frequency", "mode": 1, "goal": "max"}}


def run(quick: bool = False) -> list[Table]:
    model = structures.roof(6)
    study = structures.study(model, structures.sizing(model, _VARIABLES), _GOALS)
    sizes = (1_000, 20_000) if quick else (10_000, 1_000_000)
    render(study.model)  # Loads the compiled kernels.
    costs = []
    for size in sizes:
        with tempfile.TemporaryDirectory() as folder:
            costs.append(_cost(_made_up_store(Path(folder), study, size)))
    rows: list[list[str | int | float]] = [
        [f"Store of {sizes[0]:,} designs", *costs[0], ""],
        [f"Store of {sizes[1]:,} designs", *costs[1], against(costs[1][0] / costs[0][0], at_most=5)],
    ]
    for bays in (6,) if quick else (30, 64):
        roof = model_from_document(structures.roof(bays))
        rows.append([f"Model of {len(roof.structure.lengths):,} members", *_cost(roof), ""])
    method = (
        f"One call of `render`. The stores hold made-up results for a roof of {len(model['members'])} "
        f"members, with {_VARIABLES} variables, three objectives and one constraint. The target is the "
        "larger store's time over the smaller one's."
    )
    return [
        Table("HTML report", method, ["Source", "Seconds", "File, MB", "Time ratio"], rows),
        *_studies(quick),
    ]


def _studies(quick: bool) -> list[Table]:
    """The examples and an office building, each after a short run."""
    building = office(2, (2, 1)) if quick else BUILDINGS["office12"]()
    name = "office2" if quick else "office12"
    examples = ("ten_bar",) if quick else ("frame", "fail_safe", "footbridge", "layout")
    studies = {example: load_study(_CONFIGS / example / "study.yaml") for example in examples}
    rows: list[list[str | int | float]] = []
    with tempfile.TemporaryDirectory() as folder:
        for label, study in (studies | {name: building.study()}).items():
            loadpath.run(study, Path(folder, label), workers=0, analyses=_ANALYSES)
            render(open_store(Path(folder, label)))  # Loads the compiled kernels.
            seconds, size = _cost(open_store(Path(folder, label)))
            rows.append([label, len(study.problem.structure.lengths), size, ratio(seconds, at_most=3)])
        explained = _explanation(name, open_store(Path(folder, name)))
    method = (
        f"One call of `render` on a newly opened store of {_ANALYSES} analyses, once the kernels are loaded."
    )
    return [Table("A study's report", method, ["Study", "Members", "File, MB", "Seconds"], rows), explained]


def _explanation(name: str, store: Store) -> Table:
    study = store.study
    x = study.encode(store.best()[0])
    evaluator = Evaluator(study.problem)

    def seconds(work: Callable[[], object]) -> float:
        """Another design comes between, so that nothing of this one is at hand."""
        times = []
        for _ in range(_REPEATS):
            evaluator.score(study.problem.start)
            start = time.process_time()
            work()
            times.append(time.process_time() - start)
        return statistics.median(times)

    with threadpool_limits(1):
        analysis = seconds(lambda: evaluator.score(x))
        explanation = seconds(lambda: described(study, explain_design(evaluator, x)))
    method = f"The median CPU time of {_REPEATS} calls on the best design of a run, once the study is loaded."
    row: list[str | int | float] = [
        name,
        1e3 * analysis,
        1e3 * explanation,
        ratio(explanation / analysis, at_most=3),
    ]
    return Table(
        "Explaining a design", method, ["Study", "Analysis, ms", "explain, ms", "In analyses"], [row]
    )


def _cost(source: Store | Model) -> tuple[float, float]:
    start = time.perf_counter()
    page = render(source)
    return time.perf_counter() - start, len(page.encode()) / 1e6


def _made_up_store(path: Path, study: Study, size: int) -> Store:
    """Random designs with smooth, conflicting objectives, since a million analyses would take too long."""
    rng, problem = np.random.default_rng(0), study.problem
    schema = RowFormat(problem).schema
    weights = rng.random((_VARIABLES, 3))
    with open_writer(path, study) as writer:
        for first in range(0, size, _BATCH):
            count = min(_BATCH, size - first)
            x = rng.uniform(5e-4, 8e-3, (count, _VARIABLES))
            sag, softness, stress = (1 / x @ weights).T
            violation = np.maximum(stress / np.median(stress) - 1, 0)
            columns = {
                "design_id": [rng.bytes(8).hex() for _ in range(count)],
                **{variable.name: column for variable, column in zip(problem.variables, x.T, strict=True)},
                "mass": x.sum(axis=1),
                "sag": sag,
                "f1": softness**-0.5,
                "stress": 1e12 * stress / np.median(stress),
                "feasible": violation == 0,
                "violation": violation,
                "status": ["ok"] * count,
                "origin": ["proposal"] * count,
            }
            arrays = [columns.get(field.name, pa.nulls(count, field.type)) for field in schema]
            parts.append(writer.folder, pa.table(arrays, schema=schema))
    return open_store(path)
