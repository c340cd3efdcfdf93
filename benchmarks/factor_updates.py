"""Changing a factor against making a new one: rank-one updates, and condensation."""

import statistics
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks import structures
from benchmarks.structures import Document
from benchmarks.tables import Table, against, median_seconds
from explorer.model import model_from_document
from workers.analysis import Workbench
from workers.evaluator import Evaluator
from workers.linalg.factor_update import FactorEdit
from workers.linalg.skyline import Skyline
from workers.linalg.skyline_update import SkylineEdit
from workers.mechanics.system import System
from workers.problem import Problem, Solvers
from workers.reanalysis.edits import Edit


def _mean_update(system: System, edit: Edit) -> float:
    """The cost depends on where the bar is, so it is the mean over bars from all over the structure."""
    rows = np.random.default_rng(0).choice(np.flatnonzero(np.diff(system.rows.indptr)), 20, replace=False)
    bars = [(system.rows[[row]], system.stiffness[row]) for row in rows]

    def stiffen_and_restore() -> None:
        for bar, stiffness in bars:
            edit.add_rank_one(bar.indices, bar.data, stiffness)
            edit.add_rank_one(bar.indices, bar.data, -stiffness)

    return median_seconds(stiffen_and_restore, 3) / (2 * len(bars))


def _rank_one(models: dict[str, Document]) -> Table:
    rows: list[list[str | int | float]] = []
    for name, document in models.items():
        system = Workbench(Problem(model_from_document(document).structure), Solvers()).mesh.system
        values = system.assemble(system.stiffness, np.empty(0, np.int64))
        storages: dict[str, tuple[Callable, Callable]] = {
            "skyline": (Skyline(system.pattern).factorise, SkylineEdit),
            "sparse": (system.factoriser.factorise, FactorEdit),
        }
        for storage, (factorise, edit) in storages.items():
            factor = factorise(values)
            anew, update = median_seconds(partial(factorise, values), 3), _mean_update(system, edit(factor))
            times = 1e3 * anew, 1e3 * update, 1e3 * median_seconds(partial(edit, factor))
            rows.append(
                [
                    name,
                    storage,
                    len(factor.values),
                    *times,
                    anew / update,
                    against(anew / update, at_least=10),
                ]
            )
    return Table(
        "One rank-one update of a factor",
        "The mean update or downdate of 20 random bars, against a numeric factorisation in the same storage. "
        "A design also copies the factor once, however many bars it changes.",
        ["Structure", "Storage", "Entries", "Factorise, ms", "Update, ms", "Copy, ms", "Ratio", "Target"],
        rows,
    )


def _in_strips(document: Document, width: float) -> Document:
    """With a substructure for each strip across X, by the members' midpoints."""
    strips: dict[str, Document] = {}
    for name, member in document["members"].items():
        middle = sum(document["nodes"][end][0] for end in member["nodes"]) / 2
        strips.setdefault(f"strip{int((middle - 0.25) // width)}", {"members": []})["members"].append(name)
    return document | {"substructures": strips}


def _condensation(models: dict[str, Document]) -> Table:
    rows: list[list[str | int | float]] = []
    for name, document in models.items():
        problem = structures.study(document, structures.sizing(document, 8)).problem
        designs = problem.start * (1 + np.eye(8))
        first, later = {}, {}
        for method in "refactor", "condense":
            evaluator = Evaluator(problem, Solvers(method=method))
            started = time.perf_counter()
            evaluator.score(problem.start)
            first[method] = time.perf_counter() - started
            scores = [evaluator.score(x) for x in designs]
            assert {(score.status, score.method) for score in scores} == {("ok", method)}
            later[method] = statistics.median(score.seconds for score in scores)
        times = [1e3 * seconds[method] for seconds in (first, later) for method in seconds]
        rows.append([name, *times, later["refactor"] / later["condense"]])
    return Table(
        "Condensation",
        "Milliseconds to score displacement and stress: the first design, which includes the ordering or the "
        "partition, and then the median of eight designs that each change another bar.",
        ["Structure", "First: refactor", "First: condense", "Later: refactor", "Later: condense", "Ratio"],
        rows,
    )


def run(quick: bool = False) -> list[Table]:
    bays, cells = (20, 6) if quick else (64, 14)
    roof = structures.roof(bays)
    models = {f"Roof({bays})": roof, f"Lattice({cells})": structures.lattice(cells)}
    return [_rank_one(models), _condensation(models | {f"Roof({bays}), named strips": _in_strips(roof, 8.0)})]
