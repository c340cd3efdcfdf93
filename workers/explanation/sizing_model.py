"""A separable approximation of every limit near one design, over a ladder of options for each size.

A member's own checks are exact under frozen forces. All else follows the convex linearisation of Fleury and
Braibant, "Structural optimization: a new dual method using mixed variables" (1986).
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Flags, Floats, Ints
from workers.metrics import Metric
from workers.metrics.inventory import SectionCount
from workers.metrics.member_check import MemberCheck
from workers.metrics.metric import Count
from workers.problem import Role
from workers.problem.design import SMOOTH_PROPERTIES
from workers.refine.limits import SAME, Limit
from workers.refine.resizing.layer import Layer, layers
from workers.refine.resizing.linearisation import Linearisation
from workers.refine.resizing.member_limits import Check, is_member_limit
from workers.refine.resizing.working_set import by_variable
from workers.refine.trail import Iterate
from workers.sensitivity import Sensitivity

#: The rungs of a range, in logarithms. A list has as many neighbours on each side.
_RUNGS = np.array([-50, -35, -25, -18, -13, -9.5, -6.5, -4, -2, -1, 0, 2, 5, 10, 20, 35]) / 100
#: The rung of the design itself.
NOW = int(np.searchsorted(_RUNGS, 0))
#: A term gets a row if it is within this of its bound, and a limit has at most so many rows.
_NEAR, _MOST_ROWS = 0.3, 60
#: Of a global limit in a large study, so many of the worst terms get one, and the worst of so many clusters.
_WORST, _CLUSTERS = 4, 12
#: A demand that uses less than this share of what its variable's worst does is taken not to govern it.
_LEAST_SHARE = 0.6
#: Up to so many members times sizing variables, the forces of members near a limit follow every variable.
_SMALL = 10_000


@dataclass(frozen=True, eq=False)
class SizingModel:
    """V sizing variables with w rungs each, under L limits. K terms, the *rows*, depend on every variable."""

    numbers: Ints  #: (V,) places in x
    continuous: Flags  #: (V,)
    entries: Floats  #: (V, w) rising, with repeats at the ends of a domain
    own: Floats  #: (L, V, w) the worst of each limit's other terms on the variable's members; -inf for none
    limit: Ints  #: (K,) the number of each row's limit; L for the leading objective
    levels: Floats  #: (K,) the rows now
    effects: Floats  #: (K, V, w) what each rung adds to them
    scale: float  #: of the leading objective's rows

    def terms(self) -> Floats:
        """Each limit's worst term (L, V, w), if just one variable moves."""
        terms = self.own.copy()
        for number, worst in enumerate(terms):
            rows = self.limit == number
            moved = self.levels[rows, None, None] + self.effects[rows]
            np.maximum(worst, moved.max(axis=0, initial=-np.inf), out=worst)
        return terms


def sizing_model(limits: Sequence[Limit], leading: Metric, iterate: Iterate) -> SizingModel | None:
    """None if the study has no sizes."""
    analysis = iterate.analysis
    problem = analysis.bench.problem
    sizing = layers(analysis.bench.space)
    if not sizing:
        return None
    value = leading.value(analysis)
    sense = leading.goal.sense
    objective = Limit(leading, sense, sense * value, abs(value) or 1.0, is_objective=True)
    small = len(problem.structure.lengths) * len(problem.numbers(Role.SIZING)) <= _SMALL
    whole = Layer(sizing[0].space, [batch for layer in sizing for batch in layer.batches])
    known = Linearisation(limits, whole, iterate, {})
    columns = SMOOTH_PROPERTIES if isinstance(leading, MemberCheck) else known.columns
    ladders = _Ladders(sizing, whole, analysis, columns)

    own = np.full((len(limits), *ladders.entries.shape), -np.inf)
    rows: dict[int, tuple[Floats, Floats]] = {}
    for check in known.member_limits.checks:
        # Frozen forces say nothing of a member that no variable sizes, and too much of one that two do.
        is_shared = small or len(sizing) > 1
        among = np.flatnonzero(is_shared | (whole.variable_of[check.demands.members] < 0))
        coupled = among[_distinct(check.terms[among], _MOST_ROWS)]
        own[check.number], effects = ladders.of_check(known, check, coupled)
        rows[check.number] = check.terms[coupled], effects
    for number, limit in enumerate([*limits, objective]):
        if isinstance(limit.metric, SectionCount) and not limit.is_objective:
            own[number] = limit.terms(ladders.section_counts(limit.metric))
        elif isinstance(limit.metric, Count) or (is_member_limit(limit) and not limit.is_objective):
            continue
        else:
            rows[number] = ladders.of_global(limit, _MOST_ROWS if small else _WORST)
    return SizingModel(
        numbers=whole.numbers,
        continuous=whole.continuous,
        entries=ladders.entries,
        own=own,
        limit=np.repeat(np.array(list(rows), np.int64), [len(levels) for levels, _ in rows.values()]),
        levels=np.concatenate([np.empty(0), *(levels for levels, _ in rows.values())]),
        effects=np.concatenate([own[:0], *(effects for _, effects in rows.values())]),
        scale=objective.scale,
    )


def _distinct(terms: Floats, most: int) -> Ints:
    """The places of the worst terms that are near their bound, without the copies that symmetry makes."""
    near = np.flatnonzero(np.isfinite(terms) & (terms > -_NEAR))
    order = near[np.argsort(-terms[near], kind="stable")]
    return order if len(order) <= most else order[np.diff(terms[order], prepend=np.inf) < -SAME][:most]


class _Ladders:
    """The rungs of all sizing variables, and what they do to a limit."""

    def __init__(self, sizing: list[Layer], whole: Layer, analysis: Analysis, columns: Ints) -> None:
        self._sizing = sizing
        self._whole = whole
        self._analysis = analysis
        now = analysis.x[whole.numbers, None]
        steps = np.where(whole.continuous[:, None], now * np.exp(_RUNGS), now + np.arange(len(_RUNGS)) - NOW)
        self.entries: Floats = np.clip(steps, *whole.space.problem.limits[:, whole.numbers, None])
        own = np.split(self.entries, whole.firsts[1:])
        pairs = zip(whole.batches, own, strict=True)
        sizes = [batch.joined.coordinates(entries, columns) for batch, entries in pairs]
        #: (V, w, D) each rung's sizes along the variable's directions, over the present ones
        self._ratios = np.ones((*self.entries.shape, max(size.shape[2] for size in sizes)))
        for ratios, size in zip(np.split(self._ratios, whole.firsts[1:]), sizes, strict=True):
            ratios[..., : size.shape[2]] = size / size[:, NOW, None]
        self._ratios[np.isnan(self._ratios)] = 1
        self._sensitivity = Sensitivity(analysis, whole.space.directions(analysis.x, whole.numbers, columns))

    def of_global(self, limit: Limit, most: int) -> tuple[Floats, Floats]:
        """The levels and effects of a limit's rows."""
        metric = limit.metric
        pieces = metric.limiting(self._analysis, limit.side)
        terms = limit.terms(metric.pieces(self._analysis)[pieces])
        near = _distinct(terms, len(terms))
        leaders = near[np.sort(np.unique(metric.clusters(pieces[near]), return_index=True)[1])]
        chosen = np.union1d(_distinct(terms, most), leaders[:_CLUSTERS])
        if not len(chosen):  # It is far from its bound, but a step in a list can be long.
            chosen = np.flatnonzero(np.isfinite(terms) & (terms == terms.max(initial=-np.inf)))[:1]
        if not len(chosen):
            return np.empty(0), np.empty((0, *self.entries.shape))
        rates = limit.side / limit.scale * metric.gradient(self._sensitivity, pieces[chosen])
        return terms[chosen], self._effects(rates, is_linear=not metric.solves)

    def of_check(self, known: Linearisation, check: Check, coupled: Ints) -> tuple[Floats, Floats]:
        """Each variable's worst term (V, w) but for the `coupled` demands, and the effects on those."""
        limit = check.limit
        worst = np.full(self.entries.shape, -np.inf)
        effects = np.empty((0, *worst.shape))
        if len(coupled):
            effects = self._effects(check.demands.redistribution(self._sensitivity, coupled) / limit.scale)
        row = np.full(len(check.terms), -1)
        row[coupled] = np.arange(len(coupled))
        unloaded = -limit.offset / limit.scale
        first = 0
        for layer in self._sizing:
            owner = layer.variable_of[check.demands.members]
            greatest = np.zeros(len(layer.numbers) + 1)
            np.maximum.at(greatest, owner, check.demands.values)
            matters = (check.demands.values >= _LEAST_SHARE * greatest[owner]) | (row >= 0)
            which = np.flatnonzero((owner >= 0) & matters)
            which = which[np.argsort(owner[which], kind="stable")]
            entries = self.entries[first : first + len(layer.numbers)]
            frozen = known.member_limits.of_demands(check, which, layer, self._analysis.x, entries)
            variable = first + owner[which]
            first += len(layer.numbers)

            has_row = row[which] >= 0
            at = row[which[has_row]], variable[has_row]
            now = check.terms[which[has_row], None]
            # The member's own section scales its force as that has moved.
            growth = (frozen[has_row] - unloaded) / np.maximum(now - unloaded, SAME)
            effects[at] = frozen[has_row] - now + growth * effects[at]
            frozen[has_row] = -np.inf
            starts = np.flatnonzero(np.diff(variable, prepend=-1))
            if len(starts):
                worst[variable[starts]] = np.maximum.reduceat(frozen, starts)
        return worst, effects

    def section_counts(self, metric: SectionCount) -> Floats:
        """The metric (V, w) if one variable moves, taking equal values for equal sections."""
        analysis = self._analysis
        variables = [analysis.bench.problem.variables[number] for number in self._whole.numbers]
        owners = self._whole.variable_of[metric.members[metric.present(analysis.design)]]
        labels = {
            at: [variables[at].label(entry) for entry in self.entries[at]]
            for at in np.unique(owners[owners >= 0]).tolist()
        }
        uses = Counter(own[NOW] for own in labels.values())
        counts = np.full(self.entries.shape, metric.value(analysis))
        for at, own in labels.items():
            freed = uses[own[NOW]] == 1
            counts[at] += [0 if label == own[NOW] else (label not in uses) - freed for label in own]
        return counts

    def _effects(self, rates: Floats, *, is_linear: bool = False) -> Floats:
        """(K, V, w) from rates (K, directions) in logarithms."""
        ratios = self._ratios
        rates = by_variable(rates, self._sensitivity.directions, ratios.shape[2]).transpose(1, 2, 0)
        direct = rates if is_linear else np.maximum(rates, 0)
        effects: Floats = (ratios - 1) @ direct + (1 - 1 / ratios) @ (rates - direct)
        return effects.transpose(2, 0, 1)
