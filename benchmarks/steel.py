"""Design codes: the cost of scoring with `utilisation`, and an office sized to EN 1993."""

import math
import statistics
import time

import numpy as np

from benchmarks.auto_select import auto_select, heaviest
from benchmarks.buildings import BUILDINGS, Building, office
from benchmarks.searching import loadpath_search
from benchmarks.tables import Table, ratio
from explorer.study import Study
from workers.arrays import Floats
from workers.evaluator import Evaluator

#: The CPU seconds that the search gets, and the designs that are scored for each timing.
SECONDS = 15
DESIGNS = 30


def run(quick: bool = False) -> list[Table]:
    building = office(2, (2, 1)) if quick else BUILDINGS["office12"]()
    sized, design = sizing(building, 1 if quick else SECONDS)
    return [scoring(building, design, 4 if quick else DESIGNS), sized]


def to_code(building: Building, code: str, stability: str, *, held: bool) -> Study:
    """With `utilisation` in place of stress and buckling. If `held`, the floors hold their beams sideways."""
    limits = building.content["constraints"]
    check = {"metric": "utilisation", "code": code, "stability": stability, "max": 1}
    constraints = {"steel": check | {"cases": limits["sigma"]["cases"]}, "sway": limits["sway"]}
    members = {
        name: member | {"lengths": {"z": 0, "lt": 0}}
        if held and member["section"].startswith("IPE")
        else member
        for name, member in building.model["members"].items()
    }
    return Building(
        building.model | {"members": members}, building.content | {"constraints": constraints}
    ).study()


def scoring(building: Building, sized: Floats, count: int) -> Table:
    plain = building.study()
    random = np.random.default_rng(0)
    least, greatest = plain.problem.limits
    families = {
        "Random": random.integers(least, greatest + 1, (count, len(sized))).astype(float),
        "Round the sized one": np.clip(sized + random.integers(-1, 2, (count, len(sized))), least, greatest),
        "Stronger than the sized one": np.minimum(
            sized + (random.random((count, len(sized))) < 0.2), greatest
        ),
    }
    rows = []
    for code, held in ("en1993", True), ("en1993", False), ("aisc360-lrfd", True):
        evaluators = Evaluator(plain.problem), Evaluator(to_code(building, code, "none", held=held).problem)
        for name, designs in families.items():
            before, after = (
                statistics.median(each)
                for each in zip(*([_seconds(each, x) for each in evaluators] for x in designs), strict=True)
            )
            rows.append(
                [
                    code,
                    "held" if held else "free",
                    name,
                    1e3 * before,
                    1e3 * after,
                    ratio(after / before, at_most=2),
                ]
            )
    return Table(
        "Scoring with a code",
        "The 12-storey office in 24 ultimate combinations, with its drift limit and `stability: none`. The "
        f"median CPU time of {count} designs. Screening passes over the fewest members where nearly all are "
        "at their limits, as in the last kind of design.",
        ["Code", "Floor beams", "Designs", "`stress` and `buckling`, ms", "`utilisation`, ms", "Ratio"],
        rows,
    )


def _seconds(evaluator: Evaluator, x: Floats) -> float:
    began = time.process_time()
    score = evaluator.score(x)
    if score.status != "ok":
        raise ArithmeticError(score.reason)
    return time.process_time() - began


def sizing(building: Building, seconds: float) -> tuple[Table, Floats]:
    """The table, and the lightest design."""
    study = to_code(building, "en1993", "auto", held=True)
    loadpath_search(to_code(office(2, (2, 1)), "en1993", "auto", held=True), analyses=40)  # loads the kernels
    loadpath_search(study, analyses=3)
    loops = []
    for start in study.problem.start, heaviest(study.problem):
        began = time.process_time()
        loops.append((auto_select(study.problem, start), time.process_time() - began))
    loop, loop_seconds = min(loops, key=lambda each: each[0].mass)
    if not Evaluator(study.problem).score(loop.x).feasible:
        raise ArithmeticError("Loadpath does not confirm the loop's design")

    record = loadpath_search(study, seconds=seconds)
    feasible = [
        (score, at)
        for score, at in zip(record.scores, record.seconds, strict=True)
        if score.feasible and at <= seconds
    ]
    first = feasible[0][1] if feasible else math.inf
    best = min((score for score, _ in feasible), key=lambda score: score.values[0], default=None)
    mass = best.values[0] if best else math.inf
    verdict = f"{mass / loop.mass:.3f} (< 1: {'met' if mass < loop.mass else 'MISSED'})"
    table = Table(
        "An office sized to EN 1993",
        "The same office with second order, sway imperfections and its drift limit, and its floor beams held "
        "sideways. The loop takes Loadpath's own checks under frozen forces, and its better start "
        "counts. CPU seconds in one process, with the kernels loaded.",
        ["", "Analyses", "Seconds", "Feasible after, s", "Mass, t", "Over the loop's"],
        [
            ["Auto-select loop", loop.analyses, loop_seconds, "", f"{loop.mass:.1f}", ""],
            ["Loadpath", len(record.scores), seconds, ratio(first, at_most=SECONDS), f"{mass:.1f}", verdict],
        ],
    )
    return table, best.x if best else loop.x
