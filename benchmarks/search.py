"""The search beside Optuna alone and pymoo. All three score designs with Loadpath's evaluator."""

from pathlib import Path

import moocore
import numpy as np

from benchmarks.classics import BEST_KNOWN, Classic
from benchmarks.rivals import optuna_alone, pymoo_search
from benchmarks.searching import Record, loadpath_search
from benchmarks.tables import Table, against
from explorer.study import Study, load_study
from workers.refine.aim import objectives

RIVALS = {"Optuna": optuna_alone, "pymoo": pymoo_search}
ANALYSES, SECONDS = (30, 100, 300, 2000), (0.1, 1, 3, 10)


def run(quick: bool = False) -> list[Table]:
    return [*classics(quick), hypervolume(quick)]


def classics(quick: bool) -> list[Table]:
    names, seeds = (list(BEST_KNOWN)[:2], 2) if quick else (list(BEST_KNOWN), 10)
    reach, progress = [], []
    for name in names:
        problem = Classic.named(name)
        loadpath_search(problem.study, analyses=10)  # loads the compiled kernels
        own = [loadpath_search(problem.study, problem.reached, seed=seed) for seed in range(seeds)]
        reached = [record for record in own if problem.reached(record.scores[-1])]
        counts, seconds = [len(record.scores) for record in own], [record.seconds[-1] for record in own]
        summary = int(np.median(counts)), max(counts), float(np.median(seconds))
        target = against(len(reached), at_least=0.9 * seeds)
        reach.append([name, len(problem.study.problem.variables), *summary, f"{len(reached)} ({target})"])
        progress.append([name, "Loadpath", *_progress(problem, own, stops=True)])
        for rival, search in RIVALS.items():
            record = search(problem.study, 300 if quick else ANALYSES[-1], 0)
            progress.append(["", rival, *_progress(problem, [record], stops=False)])
    return [
        Table(
            "Analyses to come within 0.1 % of the best known mass",
            f"The problems in `benchmarks/problems`, with default settings and {seeds} seeds, in one "
            "process. Every analysis counts, in refinement too, and the design must be feasible.",
            ["Problem", "Variables", "Median", "Most", "Median seconds", "Seeds within 2,000"],
            reach,
        ),
        Table(
            "Mass against analyses and against time",
            "Per cent above the best known mass, of the lightest feasible design so far. Loadpath is the "
            "median of the runs above, which stop within 0.1 %. Optuna's NSGA-II and pymoo's differential "
            "evolution have one run each. A dash is no feasible design yet, and a blank a run that has "
            "ended.",
            ["Problem", "Search", *(f"{n:,} analyses" for n in ANALYSES), *(f"{s} s" for s in SECONDS)],
            progress,
        ),
    ]


def _progress(problem: Classic, records: list[Record], stops: bool) -> list[str]:
    marks = []
    for record in records:
        best = np.minimum.accumulate([np.inf, *map(problem.excess, record.scores)])
        at = np.minimum([*ANALYSES, *np.searchsorted(record.seconds, SECONDS)], len(record.scores))
        ended = [False] * len(ANALYSES) + [not stops and mark > record.seconds[-1] for mark in SECONDS]
        marks.append(np.where(ended, np.nan, 100 * best[at]))
    return [
        "" if np.isnan(value) else "–" if np.isinf(value) else f"{value:z.{2 if value < 1 else 1}f}"
        for value in np.median(marks, axis=0)
    ]


def hypervolume(quick: bool) -> Table:
    study = load_study(Path(__file__).parents[1] / "configs/footbridge/study.yaml")
    analyses, seeds = (40, 1) if quick else (300, 3)
    runs = {"Loadpath": [loadpath_search(study, analyses=analyses, seed=seed) for seed in range(seeds)]}
    for name, search in RIVALS.items():
        runs[f"{name}'s NSGA-II"] = [search(study, 10 * analyses, seed) for seed in range(seeds)]
    volumes = hypervolumes(study, runs)
    rows = [
        [
            name,
            len(records[0].scores),
            float(np.median([record.seconds[-1] for record in records])),
            float(np.median(volumes[name])),
            f"{min(volumes[name]):.3f} to {max(volumes[name]):.3f}",
        ]
        for name, records in runs.items()
    ]
    return Table(
        "Three objectives",
        f"The footbridge demo, with section, member and support variables; {seeds} seeds. The hypervolume "
        "is a share of that of all the runs' designs together, up to a point a tenth behind their joint "
        "front.",
        ["Search", "Analyses", "Seconds", "Median hypervolume", "Range"],
        rows,
    )


def hypervolumes(study: Study, runs: dict[str, list[Record]]) -> dict[str, list[float]]:
    def points(*records: Record) -> np.ndarray:
        found = [objectives(study.problem, s) for record in records for s in record.scores if s.feasible]
        return np.reshape(found, (-1, len(study.problem.objectives)))

    front = moocore.filter_dominated(points(*(record for records in runs.values() for record in records)))
    reference = front.max(axis=0) + 0.1 * np.ptp(front, axis=0)
    whole = moocore.hypervolume(front, ref=reference)
    return {
        name: [
            moocore.hypervolume(own, ref=reference) / whole if len(own := points(r)) else 0.0 for r in records
        ]
        for name, records in runs.items()
    }
