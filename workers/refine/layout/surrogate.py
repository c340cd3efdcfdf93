"""A study as the layout search sees it: a price to be minimised, and the other goals as bounds."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from workers.analysis import Analysis, Workbench
from workers.arrays import Flags, Floats, Numbers, Sparse
from workers.metrics import Metric
from workers.metrics.clashes import Clashes
from workers.metrics.compliance import Compliance
from workers.metrics.inventory import MemberCount, SupportCount
from workers.metrics.loss_critical import CriticalMembers
from workers.metrics.loss_metric import InnerAfterLoss
from workers.metrics.member_check import MemberCheck
from workers.metrics.movement import Displacement, Drift
from workers.metrics.redundancy import RedundancyMin
from workers.problem import Goal
from workers.problem.design import Directions
from workers.refine.layout.annealing import SizedLayout
from workers.refine.layout.capacities import LEAST_FORCE, Rig
from workers.refine.layout.ground import governing_cases, ground_structure
from workers.refine.layout.ladder import Ladder, with_last_repeated
from workers.refine.layout.records import Aims
from workers.refine.layout.variables import switched_numbers, switches_of
from workers.sensitivity import Sensitivity
from workers.structure import Property

#: The kinds of goal whose upper bound is held, beside member checks. Others are left to the real sizing.
_GAUGES = (Displacement, Drift, Compliance)
_COUNTS = (MemberCount, SupportCount)
#: No member is free, so that one that does nothing goes: the least price, as a share of the mean.
_LEAST_PRICE = 1e-6


def is_modelled(metric: Metric) -> bool:
    """Whether the surrogate can hold a goal, if that bounds it from its bad side."""
    read = _intact(metric)
    return isinstance(read, (MemberCheck, CriticalMembers, *_GAUGES)) or type(read) is RedundancyMin


def _intact(metric: Metric) -> Metric:
    """The metric that a loss metric reads after each loss; any other as it is."""
    return metric.inner_kind(metric.goal, metric.bench) if isinstance(metric, InnerAfterLoss) else metric


class Surrogate:
    """The tables of one workbench."""

    def __init__(self, bench: Workbench, metrics: Sequence[Metric], x: Floats) -> None:
        self._bench = bench
        self._metrics = [metric if metric.bench is bench else metric.twin(bench) for metric in metrics]
        self._ladder = Ladder(bench, x)
        self._cases = governing_cases(bench)
        self._numbers = switched_numbers(bench.problem)
        self._uses: dict[Goal, tuple[float, Floats]] = {}
        self.ground = ground = ground_structure(bench, self._ladder, self._cases)
        self.switches = switches_of(bench)
        amounts = (each for each in self._metrics if each.measures_material and not each.solves)
        #: The goal that is minimised; the volume if there is none.
        self.priced = next((each for each in amounts if each.goal.sense >= 0), None)
        loads = np.abs(ground.loads).sum(axis=1)
        if len(ground.end_loads):
            loads += np.abs(ground.end_loads[:, :, 0]).sum(axis=(0, 2))
            loads += np.abs(ground.end_loads[:, :, 1]).sum(axis=2).T @ ground.area[:, 0]
        #: The sum of the loads of the heaviest case.
        self.load = float(loads.max(initial=0))

    def layout(self, x: Floats) -> SizedLayout:
        return SizedLayout(x[self._numbers].astype(np.int64), self._ladder.sizes(x))

    def design(self, x: Floats, layout: SizedLayout) -> Floats:
        """`x` with a layout. Absent members get their least size, so that a layout is always one design."""
        x = x.copy()
        x[self._numbers] = layout.choice
        present = self._bench.mesh.present(self._bench.space.design(x))
        in_use = np.bincount(self._ladder.group, present, len(layout.size)) > 0
        return self._ladder.sized(x, layout.size * in_use)

    def aims(self, bounds: Floats) -> Aims:
        """The aims for the least and the greatest value (goals, 2) that each goal may have."""
        members, nodes = len(self.ground.ends), len(self.ground.points)
        is_lost, is_guarded = np.zeros((2, members), bool)
        least_share, clash_rule = np.zeros(members), np.zeros(members, np.int64)
        most_critical = math.inf
        checks, gauges, counts = [], [], []
        for metric, (low, high) in zip(self._metrics, bounds.tolist(), strict=True):
            if isinstance(metric, _COUNTS):
                counts.append((_counted(metric, members, nodes), (low, high)))
            elif type(metric) is RedundancyMin:
                np.maximum.at(least_share, metric.members, low)
            elif high == math.inf:
                continue
            elif isinstance(metric, Clashes) and high < 1:
                clash_rule = np.maximum(clash_rule, metric.rules)
            elif isinstance(metric, CriticalMembers):
                is_guarded[metric.losable[metric.losable < members]] = True
                most_critical = min(most_critical, high)
            elif is_modelled(metric):
                cases = np.zeros((2, len(self._cases)), bool)
                read = _intact(metric)
                named = np.isin(self._bench.cases.cases[self._cases], metric.goal.cases)
                cases[int(read is not metric)] = named | (not metric.goal.cases)
                if isinstance(metric, InnerAfterLoss):
                    lost = metric.losable[metric.losable < members]
                    is_lost[lost] = is_guarded[lost] = True
                    most_critical = 0.0 if len(lost) else most_critical
                if isinstance(read, MemberCheck):
                    checks.append((cases, self._use(read, high)))
                elif high > 0:
                    gauges += [(rows / high, width, own) for rows, width, own in self._gauges(read, cases)]
        checks = checks if self.ground.is_beam.any() else _merged(checks)
        readings = sp.vstack(
            [sp.csr_array((0, len(self.ground.coordinate))), *(each[0] for each in gauges)], "csr"
        )
        items = [rows.shape[0] // width for rows, width, _ in gauges]
        price, fixed_price = self._prices
        return Aims(
            price=price,
            fixed_price=fixed_price,
            use=_stacked([use for _, use in checks], 2, (members, price.shape[1] - 1, 4), float),
            check_cases=_stacked([cases for cases, _ in checks], 1, (2, len(self._cases)), bool),
            least_force=LEAST_FORCE * self.load,
            gauge_starts=np.append(0, np.cumsum(np.repeat([each[1] for each in gauges], items))).astype(int),
            reading_starts=readings.indptr.astype(np.int64),
            reading_freedoms=readings.indices.astype(np.int64),
            reading_values=readings.data.astype(float),
            gauge_cases=_stacked([each[2] for each in gauges], 1, (2, len(self._cases)), bool).repeat(
                items, 1
            ),
            is_lost=is_lost,
            is_guarded=is_guarded,
            most_critical=float(most_critical),
            least_share=least_share,
            counted=_stacked([parts for parts, _ in counts], 0, (members + nodes,), bool),
            count_bounds=np.array([limits for _, limits in counts], float).reshape(-1, 2),
            clash_rule=clash_rule,
        )

    @cached_property
    def _rig(self) -> Rig:
        return Rig(self._bench, self._ladder, self.load)

    def _use(self, check: MemberCheck, bound: float) -> Floats:
        """A check's table. That of an objective, whose bound changes, is scaled from the first."""
        if check.goal not in self._uses:
            self._uses[check.goal] = bound, self._rig.uses(check, bound)
        first, use = self._uses[check.goal]
        return use * (first / bound) if first != bound and first * bound > 0 else use

    def _gauges(self, metric: Metric, cases: Flags) -> list[tuple[Sparse, int, Flags]]:
        """Sets of readings on the ground structure's freedoms, with their widths and their cases."""
        ground = self.ground
        if isinstance(metric, Displacement | Drift):
            rows, width = metric.gauges()
            return [(rows[:, self._bench.mesh.numbering.freedom_of[ground.coordinate]], width, cases)]
        loads = np.pad(ground.loads, ((0, 0), (0, 1)))
        if len(ground.end_loads):
            np.add.at(loads.T, ground.freedoms, ground.end_loads[:, :, 0].swapaxes(1, 2))
        only = np.eye(len(loads), dtype=bool)
        return [(sp.csr_array(loads[[case], :-1]), 1, cases & only[case]) for case in range(len(loads))]

    @cached_property
    def _prices(self) -> tuple[Floats, float]:
        """What each member adds on each rung, as the slope by its presence; and what no design changes."""
        bench, ground, metric = self._bench, self.ground, self.priced
        if metric is None:
            return ground.area * ground.length[:, None], 0.0
        scope = bench.mesh.scope.members
        each = np.arange(len(scope))
        directions = Directions(
            np.arange(len(scope) + 1), each, each, np.zeros((len(scope), len(Property))), np.ones(len(scope))
        )
        price, fixed = np.zeros((len(ground.ends), len(self._ladder.vectors))), 0.0
        for rung, x in enumerate(self._ladder.vectors):
            analysis = Analysis(bench, x)
            price[scope, rung] = metric.gradient(Sensitivity(analysis, directions), np.zeros(1, np.int64))[0]
            fixed = metric.value(analysis) - price[scope, rung] @ analysis.design.present
        least = _LEAST_PRICE * (np.abs(price).mean() or abs(fixed) or 1.0)
        return with_last_repeated(np.maximum(price, least)), max(float(fixed), 0.0)


def _counted(metric: Metric, members: int, nodes: int) -> Flags:
    """The parts that a count includes."""
    parts = np.zeros(members + nodes, bool)
    if isinstance(metric, MemberCount):
        parts[metric.members] = True
    else:
        parts[members + (np.arange(nodes) if metric.goal.nodes is None else metric.goal.nodes)] = True
    return parts


def _merged(checks: list[tuple[Flags, Floats]]) -> list[tuple[Flags, Floats]]:
    """For bars, whose forces do not interact, the checks of the same cases are one."""
    merged: dict[bytes, tuple[Flags, Floats]] = {}
    for cases, use in checks:
        merged[cases.tobytes()] = cases, np.maximum(use, merged.get(cases.tobytes(), (cases, use))[1])
    return list(merged.values())


def _stacked(arrays: Sequence[Floats | Flags], axis: int, shape: tuple[int, ...], kind: type) -> Numbers:
    """`np.stack`, also of no arrays of that shape."""
    stacked: Numbers = np.array(arrays, kind).reshape(len(arrays), *shape)
    return np.ascontiguousarray(np.moveaxis(stacked, 0, axis))
