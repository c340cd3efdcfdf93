"""The redundancy distribution on the scalable lattice of Krake et al.: its diagonal, and the dense matrix."""

import multiprocessing
import statistics
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import cvxopt
import numpy as np
from cvxopt import cholmod
from threadpoolctl import threadpool_limits

from benchmarks import structures
from benchmarks.tables import Table, against, median_seconds
from explorer.analysis.redundancy_matrix import RedundancyMatrix
from explorer.model import model_from_document
from workers.analysis import Analysis, Workbench
from workers.mechanics.system import System
from workers.problem import Problem, Solvers
from workers.problem.variables import Variable
from workers.reanalysis.solver import FactorSolver
from workers.robustness import redundancy

#: Table 1 of the paper, in ms: recompute, add, remove, exchange. It rounds the updates at k = 4 to 0.
PAPER = {
    4: (2, 0, 0, 0),
    6: (26, 3, 2, 3),
    8: (217, 11, 10, 17),
    10: (1557, 35, 35, 56),
    12: (8603, 103, 102, 172),
}
_REPEATS = 5


def _seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def _cholmod_alone(system: System) -> tuple[float, float]:
    """The seconds of CHOLMOD's own numeric factorisation and solve, in our order."""
    values, entries = system.assemble(system.stiffness, np.empty(0, np.int64)), system.pattern.tocoo()
    matrix = cvxopt.spmatrix(values, entries.col.tolist(), entries.row.tolist())
    factor = cholmod.symbolic(matrix, p=cvxopt.matrix(np.arange(system.size)))
    factorise = median_seconds(lambda: cholmod.numeric(matrix, factor), 3)
    return factorise, median_seconds(lambda: cholmod.solve(factor, cvxopt.matrix(system.probes[0])), 9)


def _from_scratch(k: int) -> tuple[float, float, float]:
    """Seconds for diag R and for a factorisation, and the peak bytes of a process that does nothing else."""
    system = Workbench(Problem(model_from_document(structures.lattice(k)).structure), Solvers()).mesh.system
    rows = np.arange(len(system.stiffness))

    def diagonal() -> None:
        trace = redundancy.diagonal(FactorSolver.factorise(system, np.empty(0)), rows).sum()
        assert abs(trace - 2 * k**3) < 1e-6

    with threadpool_limits(1):
        seconds = median_seconds(diagonal, 3)
        # Unlike getrusage, this leaves out what the parent held when it started the process.
        peak = 1024.0 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
        return seconds, _cholmod_alone(system)[0], peak


def _cell_diagonal(k: int, random: np.random.Generator) -> dict[str, object]:
    """A new bar through a cell of `lattice(k)` whose corners are all free."""
    corner = random.integers(1, k, 3)
    ends = np.ravel_multi_index(np.column_stack([corner, corner + 1]), (k + 1,) * 3)
    return {"nodes": [str(end) for end in ends], "type": "truss", "section": "bar", "material": "steel"}


def _updates(k: int) -> tuple[dict[str, float], float]:
    """The median seconds from a design's variables to its whole diagonal, and those of one solve."""
    document, random = structures.lattice(k), np.random.default_rng(0)
    old = [str(name) for name in random.permutation(5 * k**3)[: 2 * _REPEATS + 1]]
    new = {f"new{i}": _cell_diagonal(k, random) for i in range(2 * _REPEATS)}
    document["members"] |= new
    variables = {f"v{name}": {"members": [name], "optional": True} for name in [*old, *new]}
    problem = structures.study(document, variables).problem
    problem = Problem(problem.structure, tuple(_absent(v, new) for v in problem.variables), problem.goals)
    bench = Workbench(problem, Solvers(method="woodbury"))
    rows = np.arange(len(bench.mesh.row_member))

    def toggled(*places: int) -> float:
        x = problem.start
        x[list(places)] = 1 - x[list(places)]
        analysis = Analysis(bench, x)
        seconds = _seconds(lambda: redundancy.diagonal(analysis.solver, rows))
        assert analysis.solver.method == "woodbury"
        return seconds

    toggled(len(old) - 1)  # The base, and its own diagonal.
    changes = {
        "added": [(len(old) + i,) for i in range(_REPEATS)],
        "removed": [(i,) for i in range(_REPEATS)],
        "exchanged": [(i, len(old) + i) for i in range(_REPEATS, 2 * _REPEATS)],
    }
    medians = {name: statistics.median(toggled(*at) for at in some) for name, some in changes.items()}
    return medians, _cholmod_alone(bench.mesh.system)[1]


def _absent(variable: Variable, members: dict[str, object]) -> Variable:
    """The variable, starting without its member if that is one of `members`."""
    return replace(variable, start=1 - variable.start) if variable.name[1:] in members else variable


def _diagonal(k: int) -> Table:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        scratch, factorise, peak = pool.submit(_from_scratch, k).result()
    updates, solve = _updates(k)
    ratio, gigabytes = scratch / factorise, peak / 1e9
    return Table(
        f"The diagonal of R for Lattice({k}), {5 * k**3:,} bars",
        f"Against CHOLMOD's own numeric factorisation ({1e3 * factorise:.3g} ms) and solve "
        f"({1e3 * solve:.3g} ms). From scratch is assembly, factorisation and selected inversion on a ready "
        "ordering. An update gives the whole diagonal by Woodbury, for bars whose columns are not cached; "
        "an exchange moves a bar to other nodes.",
        ["Task", "ms", "Result", "Unit", "Target"],
        [
            ["From scratch", 1e3 * scratch, ratio, "factorisations", against(ratio, at_most=8)],
            ["Peak memory of that process", "", gigabytes, "GB", against(gigabytes, at_most=1.5)],
            *(
                [
                    f"One bar {name}",
                    1e3 * seconds,
                    seconds / solve,
                    "solves",
                    against(seconds / solve, at_most=3),
                ]
                for name, seconds in updates.items()
            ),
        ],
    )


def _dense_row(k: int) -> list[str | int | float]:
    model, random = model_from_document(structures.lattice(k)), np.random.default_rng(0)
    started = time.perf_counter()
    matrix = RedundancyMatrix(model)
    ours = [time.perf_counter() - started]
    names = [f"new{i}" for i in range(_REPEATS)]
    add = [_seconds(partial(matrix.add, {name: _cell_diagonal(k, random)})) for name in names]
    exchange = [_seconds(partial(matrix.exchange, {name: _cell_diagonal(k, random)})) for name in names]
    remove = [_seconds(partial(matrix.remove, name)) for name in names]
    assert abs(sum(matrix.redundancy.values()) - 2 * k**3) < 1e-6
    ours += [statistics.median(times) for times in (add, remove, exchange)]
    cells = [
        f"{round(1e3 * own, 1 if own < 0.1 else None):,} ({paper:,})"
        for own, paper in zip(ours, PAPER[k], strict=True)
    ]
    return [k, 5 * k**3, *cells, ours[0] / ours[1]]


def run(quick: bool = False) -> list[Table]:
    _dense_row(4)  # Loads the compiled loops.
    dense = Table(
        "The dense redundancy matrix",
        "Milliseconds for R and K⁻¹ of Lattice(k) through `RedundancyMatrix`, with its checks of input "
        "and accuracy. In brackets is Table 1 of Krake et al., from MATLAB on a Core i9-8950HK.",
        ["k", "Bars", "Compute", "Add", "Remove", "Exchange", "Compute / add"],
        [_dense_row(k) for k in PAPER if k <= (6 if quick else 12)],
    )
    return [_diagonal(8 if quick else 20), dense]
