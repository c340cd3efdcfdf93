"""Which constraints govern."""

import numpy as np

from explorer.report.packing import Json
from explorer.report.snapshot import Snapshot
from workers.arrays import Floats, Ints
from workers.problem import FEASIBILITY_TOLERANCE, Goal, Problem

#: A design this close to a bound, relatively, is near it. Lists of sections seldom get closer.
NEAR = 0.05


def excess(goal: Goal, values: Floats) -> Floats:
    """A constraint's greatest overshoot for each of many values. An infinite value breaks any bound."""
    return np.where(np.isinf(values), np.inf, np.max(goal.overshoots(values), axis=0))


def governing(snapshot: Snapshot, best: Ints) -> list[Json]:
    """For each constraint, the most telling first, the shares of designs that it holds or rules out.

    `holds` is among the `best` rows; `breaks` and `alone`, where no other is broken, among all solved ones.
    """
    goals = {at: goal for at, goal in enumerate(snapshot.problem.goals) if not goal.sense}
    solved = snapshot.solved
    broken = {
        at: solved & (excess(goal, snapshot.values[:, at]) > FEASIBILITY_TOLERANCE)
        for at, goal in goals.items()
    }
    only_one = sum(broken.values(), np.zeros(len(solved), np.int64)) == 1
    rows: list[Json] = [
        {
            "goal": at,
            "holds": int((excess(goal, snapshot.values[best, at]) >= -NEAR).sum()) / max(len(best), 1),
            "breaks": int(broken[at].sum()) / max(int(solved.sum()), 1),
            "alone": int((broken[at] & only_one).sum()) / max(int(solved.sum()), 1),
        }
        for at, goal in goals.items()
    ]
    return sorted(rows, key=lambda row: (-row["holds"], -row["breaks"]))


def with_stops(rows: list[Json], problem: Problem, designs: list[Json]) -> list[Json]:
    """The rows with `stops`: the share of the explained designs in which the bound stops some variable.

    A bound that is near need not stop anything, and one that is far may stop the next section.
    """
    explained = [design["explanation"] for design in designs if "explanation" in design]
    stopping = [
        {name for variable in one["variables"].values() for name in variable["stopped_by"]}
        for one in explained
        if one["feasible"]
    ]
    for row in rows:
        name = problem.goals[row["goal"]].name
        row["stops"] = sum(name in names for names in stopping) / len(stopping) if any(stopping) else None
    return sorted(rows, key=lambda row: -(row["stops"] or 0))
