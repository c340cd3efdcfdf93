"""A member's check written out, for a person to follow."""

from dataclasses import dataclass

import numpy as np

from workers.arrays import Ints
from workers.codes.checker import Worksheets
from workers.codes.worksheet import LENGTH, WorksheetLine
from workers.metrics.utilisation.governing import STAGES, Governing, LoadedFrame, WorstCrossSections


@dataclass(frozen=True)
class Working:
    """One stage of a member's check. Units are in terms of {force} and {length}."""

    clauses: dict[str, float]  #: the ratio of each clause that applies
    values: dict[str, tuple[float, str]]  #: the intermediate values with their units, by symbol


@dataclass(frozen=True)
class MemberVerdict:
    """The check of one member in one case."""

    ratio: float
    clause: str | None  #: the one that governs; None if nothing acts on the member
    cross_section: Working
    stability: Working


def verdicts(frame: LoadedFrame, case: Ints, member: Ints) -> list[MemberVerdict]:
    """Those of some members, each in one of the frame's cases."""
    found = []
    for cross_section, stability in zip(
        *(_workings(stage.find(frame, case, member)) for stage in STAGES), strict=True
    ):
        # Of clauses that agree but for rounding, the first is the plainest.
        ratios = [*cross_section.clauses.items(), *stability.clauses.items()]
        ratio = max((value for _, value in ratios), default=0.0)
        governing = [clause for clause, value in ratios if value >= ratio * (1 - 1e-9)]
        excluded = [clause for clause, _ in ratios if clause.startswith("not covered")]
        found.append(MemberVerdict(ratio, next(iter(excluded + governing), None), cross_section, stability))
    return found


def _workings(found: Governing) -> list[Working]:
    workings = [Working({}, {}) for _ in found.member]
    if isinstance(found, WorstCrossSections):
        distances = found.xi * found.frame.response.mesh.structure.lengths[found.member]
        for working, distance in zip(workings, distances.tolist(), strict=True):
            working.values["x"] = distance, LENGTH
    sheets: Worksheets = []
    found.check(found.checked(np.arange(len(found.member))), found.actions, sheets)
    for places, sheet in sheets:
        for line in sheet.clauses:
            for place, value in _entries(places, line):
                workings[place].clauses[line.name] = value
        for line in sheet.values:
            for place, value in _entries(places, line):
                workings[place].values[line.name] = value, line.unit
    return workings


def _entries(places: Ints, line: WorksheetLine) -> list[tuple[int, float]]:
    values = np.broadcast_to(line.values, places.shape)
    shown = line.applies & np.isfinite(values)
    return list(zip(places[shown].tolist(), values[shown].tolist(), strict=True))
