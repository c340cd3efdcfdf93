"""Each member's worst value under the goals that are read in members."""

from collections.abc import Sequence

import numpy as np

from explorer.report.packing import Json, pack
from workers.analysis import Analysis
from workers.arrays import Floats, Ints
from workers.metrics import Metric
from workers.metrics.buckling import Buckling
from workers.metrics.loss_reanalysed import ReanalysedLoss
from workers.metrics.member_check import MemberCheck
from workers.metrics.stress import Stress
from workers.problem import Goal
from workers.structure import Property


def goal_checks(
    metrics: Sequence[Metric], units: Sequence[str], analysis: Analysis, members: Ints
) -> list[Json]:
    """Those of a study's upper bounds, and of any code check, over some `members`."""
    checks = []
    for drawn, unit in zip(metrics, units, strict=True):
        metric = drawn.twin(analysis.bench)
        bound = metric.goal.high if metric.is_smooth or metric.goal.high < np.inf else 1.0
        if isinstance(metric, MemberCheck) and 0 < bound < np.inf and not len(metric.critical(analysis)):
            about = {"name": metric.goal.name, "unit": unit}
            checks.append(about | _by_member(metric, analysis, members, bound))
    return checks


def elastic_checks(analysis: Analysis, stress_unit: str, stresses: Floats) -> list[Json]:
    """Stress against fy, and compression against the Euler load, where nothing else has been asked."""
    structure = analysis.bench.mesh.structure
    cases = structure.loads.design_cases
    if not cases:
        return []
    members = np.arange(len(structure.lengths))
    stress = Stress(Goal("stress", "stress", cases=cases), analysis.bench)
    euler = Buckling(Goal("buckling", "buckling", cases=cases), analysis.bench)
    strengths = np.where(np.isnan(stresses), np.nan, structure.members.yield_strength)
    inertias = structure.sections.properties[structure.members.section][:, [Property.IY, Property.IZ]]
    has_inertia = np.where(np.isnan(inertias).all(axis=1), np.nan, 1.0)
    return [
        {
            "name": "Stress against fy",
            "unit": stress_unit,
            **_by_member(stress, analysis, members, strengths),
        },
        {"name": "N over the Euler load", "unit": "", **_by_member(euler, analysis, members, has_inertia)},
    ]


def _by_member(metric: Metric, analysis: Analysis, members: Ints, bounds: Floats | float) -> Json:
    pieces = metric.pieces(analysis)
    which = np.arange(len(pieces))
    count = len(metric.structure.lengths)
    values = np.full(count, np.nan)
    cases, lost = np.full((2, count), -1)
    if isinstance(metric, ReanalysedLoss):
        items = metric.shape[2]
        which = pieces.reshape(-1, items).argmax(axis=0) * items + np.arange(items)
    if isinstance(metric, ReanalysedLoss) and metric.shape[2] < metric.items:
        assert isinstance(metric, MemberCheck)  # Its pieces are too few to give every member's.
        demands = metric.demands(analysis, which[:0])
        np.fmax.at(values, demands.members, demands.values)
    elif len(which):
        which = which[np.argsort(pieces[which], kind="stable")[::-1]]
        at = metric.locate(analysis, which)
        assert at.members is not None
        own, worst = np.unique(at.members, return_index=True)
        values[own] = pieces[which[worst]]
        for rows, found in (cases, at.cases), (lost, at.lost):
            if found is not None:
                rows[own] = np.where(values[own] != 0, found[worst], -1)
    return {
        "values": pack(values[members]),
        "bounds": pack(np.atleast_1d(bounds)),
        "cases": pack(cases[members], "i4"),
        "lost": pack(lost[members], "i4") if (lost >= 0).any() else None,
    }
