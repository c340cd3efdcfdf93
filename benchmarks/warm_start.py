"""A limit is tightened: `run --from` beside a fresh run.

python -m benchmarks.warm_start [--seconds S] [--limit NAME] [NAME ...]
"""

import argparse
import copy
import math
import tempfile
import time
from functools import partial
from pathlib import Path

from threadpoolctl import threadpool_limits

import loadpath
from benchmarks.buildings import BUILDINGS, office
from benchmarks.searching import Record, loadpath_search
from benchmarks.tables import Table, ratio
from explorer.cluster.executor import Load
from explorer.run.clock import Clock
from explorer.run.history import read_history
from explorer.run.inheritance import Inheritance
from explorer.search import History
from explorer.store.rows import Row
from explorer.store.writer import open_writer
from explorer.study import Study
from workers.jobs import Score
from workers.problem import FEASIBILITY_TOLERANCE

QUICK = {"office3": partial(office, 3, (2, 1))}
#: A limit is tightened by this share, and a run has arrived within this share of the fresh run's last mass.
TIGHTER, NEAR = 0.05, 0.005
SECONDS, QUICK_SECONDS = 30.0, 1.0


def run(quick: bool = False) -> list[Table]:
    if quick:
        return [table({name: build().study() for name, build in QUICK.items()}, QUICK_SECONDS)]
    return [table({"office12": BUILDINGS["office12"]().study()}, SECONDS)]


def table(studies: dict[str, Study], seconds: float, limits: list[str] | None = None) -> Table:
    rows = []
    for name, study in studies.items():
        loadpath_search(study, analyses=60)  # loads the compiled kernels
        with tempfile.TemporaryDirectory() as scratch:
            source = _stored(
                study, loadpath_search(study, seconds=seconds, time_limit=math.inf), Path(scratch)
            )
            _opened(study, source)  # loads the libraries that a store needs
            for limit in limits or study.document["constraints"]:
                rows.append([name, limit, *_race(_tightened(study, limit), source, seconds)])
    return Table(
        f"After tightening a limit by {TIGHTER:.0%}".replace("%", " %"),
        f"The first study and a fresh run of the tighter one each get {seconds:g} s of CPU time in one "
        f"process. The times are those to come within {100 * NEAR:g} % of the fresh run's last mass. Both "
        "include making the store, and that of `--from` taking the first one over.",
        [
            "Structure",
            "Limit",
            "Mass",
            "Fresh: analyses",
            "Seconds",
            "`--from`: analyses",
            "Seconds",
            "Ratio",
        ],
        rows,
    )


def _race(study: Study, source: Path, seconds: float) -> list[str | float]:
    fresh = loadpath_search(study, seconds=seconds, time_limit=math.inf)
    least = min(score.values[0] for score in fresh.scores if score.feasible)

    def has_arrived(score: Score) -> bool:
        return score.feasible and score.values[0] <= (1 + NEAR) * least

    count = next(at for at, score in enumerate(fresh.scores, 1) if has_arrived(score))
    needed = _opened(study, None)[1] + fresh.seconds[count - 1]
    history, taken = _opened(study, source)
    analyses = 0
    is_near = history.values[:, 0] <= (1 + NEAR) * least
    if not (is_near & (history.violation <= FEASIBILITY_TOLERANCE)).any():
        warm = loadpath_search(study, has_arrived, seconds, history, time_limit=math.inf)
        taken += warm.seconds[-1] if has_arrived(warm.scores[-1]) else math.inf
        analyses = len(warm.scores)
    return [f"{least:,.1f}", count, needed, analyses, taken, ratio(taken / needed, at_most=0.333)]


def _opened(study: Study, source: Path | None) -> tuple[History, float]:
    """What a new store holds when its search begins, and the CPU time up to then."""
    with tempfile.TemporaryDirectory() as scratch:
        began = time.process_time()
        inheritance = Inheritance(study, Path(scratch), source)
        with open_writer(Path(scratch), study) as writer:
            inheritance.take_over(writer, Clock(None, None, Load()))
            return read_history(writer.folder, study.problem), time.process_time() - began


def _tightened(study: Study, limit: str) -> Study:
    document = copy.deepcopy(study.document)
    bounds = document["constraints"][limit]
    if "max" in bounds:
        bounds["max"] *= 1 - TIGHTER
    else:
        bounds["min"] *= 1 + TIGHTER
    return loadpath.load_study(document, study.model)


def _stored(study: Study, record: Record, folder: Path) -> Path:
    scores = {study.problem.design_id(score.x): score for score in record.scores}
    with open_writer(folder, study) as writer:
        for design_id, score in scores.items():
            writer.add(Row(score, design_id, 0, "refinement", "local"))
    return folder


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.warm_start", description=__doc__)
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help="of benchmarks/buildings.py, or a study file"
    )
    parser.add_argument("--seconds", type=float, default=SECONDS)
    parser.add_argument("--limit", action="append", help="the limits to tighten; default each in turn")
    arguments = parser.parse_args()
    known = BUILDINGS | QUICK
    studies = {
        name: known[name]().study() if name in known else loadpath.load_study(name)
        for name in arguments.names or ["office12"]
    }
    with threadpool_limits(1):
        print(table(studies, arguments.seconds, arguments.limit).markdown())


if __name__ == "__main__":
    main()
