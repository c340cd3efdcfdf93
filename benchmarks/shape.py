"""Moving nodes: the published problems of size and shape, and the time for one moved design."""

import statistics
from dataclasses import dataclass

import numpy as np

from benchmarks.classics import FOLDER
from benchmarks.layout import lightest
from benchmarks.peers import Refactorising
from benchmarks.searching import loadpath_search
from benchmarks.structures import Document, roof, sizing, study
from benchmarks.tables import Table, against, median_each, ratio
from explorer.study import load_study
from workers.evaluator import Evaluator
from workers.jobs import Score


@dataclass(frozen=True)
class ShapeTarget:
    mass: float
    margin: float
    analyses: int

    def is_met(self, score: Score) -> bool:
        return bool(score.feasible and score.values[0] <= self.mass * (1 + self.margin))


#: The lightest known masses, recomputed. The bounds of the `shape` problems are recalled by a model from the
#: literature, so that less is no record. The last is the pymoo team's entry, which took 200,000 analyses.
PUBLISHED = {
    "shape18": ShapeTarget(4512.262, 1e-3, 1000),
    "shape25": ShapeTarget(117.257, 1e-3, 1000),
    "shape37_frequency": ShapeTarget(359.811, 1e-3, 1000),
    "shape_arch": ShapeTarget(20.900, 1e-3, 1000),
    "iscso2019": ShapeTarget(15977.092, 0.0, 2000),
}
#: The mass that won that contest, in kg. It is recalled by a model, and unconfirmed.
_WINNER = 12_329.0
_MOVED_NODES = 4


def run(quick: bool = False) -> list[Table]:
    if quick:
        return [_published(["shape_arch"], 1), _contest(1, 20), one_design(12)]
    return [_published(list(PUBLISHED), 10), _contest(3, 2000), one_design(64)]


def _published(names: list[str], seeds: int) -> Table:
    rows = []
    for name in names:
        target, problem = PUBLISHED[name], load_study(FOLDER / name / "study.yaml")
        runs = [
            loadpath_search(problem, target.is_met, seed=n, analyses=target.analyses) for n in range(seeds)
        ]
        held = sum(target.is_met(run.scores[-1]) for run in runs)
        counts = [len(run.scores) for run in runs]
        verdict = f"{held} of {seeds} ({against(held / seeds, at_least=0.9)})"
        seconds = statistics.median(run.seconds[-1] for run in runs)
        aim = f"{target.mass:,} + {target.margin:.1%}"
        rows.append(
            [name, aim, target.analyses, verdict, int(statistics.median(counts)), max(counts), seconds]
        )
    header = [
        "Problem",
        "Target",
        "Analyses allowed",
        "Seeds that hold",
        "Median analyses",
        "Most",
        "Median s",
    ]
    method = "A gradient by position solves on the design's own factor, and is not counted as an analysis."
    return Table("Size and shape", method, header, rows)


def _contest(seeds: int, analyses: int) -> Table:
    problem = load_study(FOLDER / "iscso2019" / "study.yaml")
    runs = [loadpath_search(problem, seed=seed, analyses=analyses) for seed in range(seeds)]
    masses = [lightest(run.scores) for run in runs]
    seconds = statistics.median(run.seconds[-1] for run in runs)
    return Table(
        "ISCSO 2019 to the end of its budget",
        f"260 sections and 10 positions, in {analyses:,} analyses with {seeds} seeds. The winner's "
        f"{_WINNER:,.0f} kg is model-recalled and unconfirmed.",
        ["Least kg", "Greatest kg", "Least over the winner's", "Median s"],
        [[min(masses), max(masses), ratio(min(masses) / _WINNER, at_most=1), seconds]],
    )


def one_design(bays: int) -> Table:
    model = roof(bays)
    nodes = (bays + 1) ** 2 + np.random.default_rng(0).permutation(bays**2)[:_MOVED_NODES]
    lift: Document = {"low": -0.5, "high": 0.5}
    moving = study(model, {f"z{node}": {"position": lift, "along": {str(node): [0, 0, 1]}} for node in nodes})
    designs = list(np.random.default_rng(1).uniform(*moving.problem.limits, (101, _MOVED_NODES)))
    evaluator = Evaluator(moving.problem)
    first = evaluator.score(designs[0])

    # The peer is given the moved model, so that it pays nothing for the change of geometry.
    drawn = study(moving.design_document(designs[0]), sizing(model, 1)).problem
    peer = Refactorising(drawn)
    np.testing.assert_allclose(first.values, peer.statics(drawn.start), rtol=1e-8)
    turns = [
        (median_each(evaluator.score, designs), median_each(peer.statics, [drawn.start] * 4))
        for _ in range(3)
    ]
    own, cholmod = 1e3 * np.median(turns, axis=0)
    return Table(
        "Moving four nodes",
        f"Random heights of four nodes of Roof({bays}), from the variables to the mass, the largest "
        "displacement and the largest stress. The answers agree to 1e-8.",
        ["Method", "Loadpath, ms", "CHOLMOD refactorisation, ms", "Ratio"],
        [[f"`{first.method}`", own, cholmod, ratio(cholmod / own, at_least=10)]],
    )
