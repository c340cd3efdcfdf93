"""The search over members and supports: published layouts, larger ones, and a whole front."""

import math
import statistics
from collections.abc import Iterable
from functools import partial

import moocore
import numpy as np

from benchmarks import ground_structures
from benchmarks.classics import FOLDER
from benchmarks.searching import loadpath_search
from benchmarks.tables import Table, against
from explorer.search.grid import grid, space_size
from explorer.study import Study, load_study
from workers.arrays import Floats
from workers.evaluator import Evaluator
from workers.jobs import Score
from workers.refine.layout.bound import lower_bounds
from workers.refine.scalarisation import objectives

#: The lightest known mass, and how far above it the target lies. Deb and Gulati's is in lb; the others, of
#: Shahabsafa et al., are in kg, and hold under rules that also perturb the loads, so that less is no record.
PUBLISHED = {
    "layout11": (4899.309, 0.01),
    "layout38": (98.263, 0.01),
    "layout55": (162.654, 0.01),
    "layout89": (339.76, 0.01),
    "layout213": (325.23, 0.03),
}
GENERATED = {
    "Cantilever": partial(ground_structures.cantilever, 16, 8, 3.7),
    "Tower in space": ground_structures.tower,
    "Fail-safe cantilever": ground_structures.fail_safe_cantilever,
    "Braced frame": ground_structures.braced_frame,
    "Six columns at 40 sites": ground_structures.platform,
}
_SECONDS, _GENERATED_SECONDS = 60.0, 10.0
#: The hypervolume is measured up to this, with the true front scaled to lie between 0 and 1.
_REFERENCE = 1.1


def lightest(scores: Iterable[Score]) -> float:
    return min((score.values[0] for score in scores if score.feasible), default=math.inf)


def front_of(study: Study, scores: Iterable[Score]) -> Floats:
    points = np.array([objectives(study.problem, score) for score in scores if score.feasible])
    return np.asarray(points[moocore.is_nondominated(points)])


def true_front(study: Study) -> Floats:
    return front_of(study, map(Evaluator(study.problem).score, grid(study.problem, 1, 0)))


def hypervolume_share(found: Floats, true: Floats) -> float:
    """The hypervolume of one front as a share of the true one's."""
    volumes = (
        moocore.hypervolume((each - true.min(axis=0)) / np.ptp(true, axis=0), ref=_REFERENCE)
        for each in (found, true)
    )
    return float(np.divide(*volumes))


def _published(seeds: int) -> Table:
    rows = []
    for name, (known, margin) in PUBLISHED.items():
        study, target = load_study(FOLDER / name / "study.yaml"), known * (1 + margin)

        def reached(score: Score, target: float = target) -> bool:
            return bool(score.feasible and score.values[0] <= target)

        runs = [
            loadpath_search(study, reached, _SECONDS, seed=seed, time_limit=_SECONDS) for seed in range(seeds)
        ]
        times = [run.seconds[-1] if reached(run.scores[-1]) else math.inf for run in runs]
        held = sum(time <= _SECONDS for time in times)
        verdict = f"{held} of {seeds} ({against(held / seeds, at_least=0.9)})"
        analyses = statistics.median(len(run.scores) for run in runs)
        rows.append(
            [name, known, f"{margin:.0%}", verdict, statistics.median(times), max(times), int(analyses)]
        )
    header = ["Problem", "Best known", "Within", "Seeds that hold", "Median s", "Worst s", "Median analyses"]
    return Table(
        "Published layouts", f"The CPU time to the target, of which {_SECONDS:g} s are allowed.", header, rows
    )


def _generated(seeds: int, seconds: float) -> Table:
    rows = []
    for name, build in GENERATED.items():
        study = build()
        runs = [
            loadpath_search(study, seconds=seconds, seed=seed, time_limit=seconds) for seed in range(seeds)
        ]
        masses = [lightest(run.scores) for run in runs]
        bound = max(lower_bounds(study.problem, _SECONDS), default="")
        rows.append([name, len(study.problem.variables), min(masses), max(masses), bound])
    header = ["Problem", "Variables", "Least kg", "Greatest kg", "Lower bound"]
    return Table(
        "Generated layouts", f"The masses that {seeds} seeds reach in {seconds:g} s of CPU.", header, rows
    )


def _whole_front(seeds: int, bays: int) -> Table:
    study = ground_structures.small_bridge(bays)
    true, size = true_front(study), int(space_size(study.problem))
    runs = (loadpath_search(study, seed=seed, analyses=size // 10) for seed in range(seeds))
    shares = [hypervolume_share(front_of(study, run.scores), true) for run in runs]
    held = sum(share >= 0.99 for share in shares)
    row = [
        size,
        len(true),
        f"{min(shares):.2%}",
        f"{held} of {seeds} ({against(held / seeds, at_least=0.9)})",
    ]
    method = (
        "A bridge with optional diagonals and piers, for mass, sag and supports, in a tenth of its designs."
    )
    return Table(
        "A whole front", method, ["Designs", "On the front", "Least hypervolume", "Seeds with 99 %"], [row]
    )


def run(quick: bool) -> Iterable[Table]:
    loadpath_search(load_study(FOLDER / "layout38" / "study.yaml"), analyses=5)  # compiles the kernels
    yield _published(1 if quick else 10)
    yield _generated(*((1, 1.0) if quick else (2, _GENERATED_SECONDS)))
    yield _whole_front(*((1, 3) if quick else (10, 4)))
