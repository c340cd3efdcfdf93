"""What stands between an infeasible design and its limits, in the user's words."""

from collections.abc import Iterator, Sequence

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Flags, Floats, Ints
from workers.metrics import Metric
from workers.metrics.inventory import SectionCount
from workers.metrics.metric import Count, Locations
from workers.problem import FEASIBILITY_TOLERANCE, Choice, Label
from workers.refine.limits import Limit, limits_of
from workers.refine.resizing.layer import Layer, layers
from workers.refine.resizing.linearisation import Linearisation
from workers.refine.resizing.member_limits import MemberLimits, is_member_limit
from workers.refine.resizing.options import Options, Window, checked_options
from workers.refine.resizing.working_set import by_variable
from workers.refine.scalarisation import Scalarisation
from workers.refine.trail import Iterate
from workers.robustness.lost import loss_name
from workers.structure import Structure

_NAMED = 5
#: Options are looked at up to this far from the present size, in logarithms: all of them.
_ANY_SIZE = 30.0
#: A variable is spent if its best option would ease a term by less than this share of its slope.
_SPENT = 0.01
#: Spent variables are the cause if they have this share of the slope. Else limits this near their bounds are.
_MOST_OF_THE_SLOPE, _NEAR = 0.7, 0.05


def obstacles(metrics: Sequence[Metric], iterate: Iterate) -> tuple[str, ...]:
    """A sentence or two for each limit that the design breaks, and one for each that it only just keeps."""
    analysis, score, found = iterate.analysis, iterate.score, []
    if score.status != "ok":
        return (f"It has no answer: {score.reason}.",)
    structure = analysis.bench.problem.structure
    for metric, value in zip(metrics, score.values.tolist(), strict=True):
        if np.isinf(value) and not metric.may_be_infinite:
            found.append(f"'{metric.goal.name}' is infinite: {metric.verdict(analysis).said(structure)}.")
    kept = []
    for limit in limits_of(metrics, Scalarisation(np.empty(0), np.empty(0))):
        value = score.values[metrics.index(limit.metric)]
        if np.isfinite(value) and limit.terms(value) > FEASIBILITY_TOLERANCE:
            found.append(" ".join(_sentences(limit, value, iterate)))
        elif np.isfinite(value) and limit.offset and limit.terms(value) > -_NEAR:
            kept.append(_governing(limit, value, analysis, "just within"))
    return (*found, *kept)


def _worst_piece(limit: Limit, analysis: Analysis) -> Ints:
    pieces = limit.metric.limiting(analysis, limit.side)
    return pieces[[limit.terms(limit.metric.pieces(analysis)[pieces]).argmax()]]


def _governing(limit: Limit, value: float, analysis: Analysis, relation: str) -> str:
    """A limit's value, and the member or node, the case, the loss and the clause that govern it."""
    metric = limit.metric
    worst = _worst_piece(limit, analysis)
    bound = f"{relation} its {'max' if limit.side > 0 else 'min'} of {limit.side * limit.offset:.6g}"
    place = _place(analysis.bench.problem.structure, metric.locate(analysis, worst))
    clause = metric.clause(analysis, int(worst[0]))
    return f"'{metric.goal.name}' is {value:.6g}, {bound}{place}{f' ({clause})' if clause else ''}."


def _sentences(limit: Limit, value: float, iterate: Iterate) -> Iterator[str]:
    metric, analysis = limit.metric, iterate.analysis
    structure = analysis.bench.problem.structure
    worst = _worst_piece(limit, analysis)
    yield _governing(limit, value, analysis, "above" if limit.side > 0 else "below")
    if said := metric.verdict(analysis).said(structure):
        yield f"{said[0].upper()}{said[1:]}."
    sizing = layers(analysis.bench.space)
    if is_member_limit(limit):
        yield from _members_past(limit, iterate, sizing)
    elif isinstance(metric, SectionCount) and limit.is_natural:
        yield from _unshared(metric, iterate, sizing)
    elif sizing and not isinstance(metric, Count):
        slopes, spent = np.zeros(len(iterate.x)), np.zeros(len(iterate.x), bool)
        for layer in sizing:
            slopes[layer.numbers], spent[layer.numbers] = _slopes(limit, worst, iterate, layer)
        if slopes[spent].sum() > _MOST_OF_THE_SLOPE * slopes.sum():
            steepest = np.argsort(-slopes, kind="stable")
            steepest = steepest[spent[steepest] & (slopes[steepest] > _SPENT * slopes.max())]
            names = [variable.name for variable in analysis.bench.problem.variables]
            yield f"The variables that matter most have no better option: {_listed(names, steepest)}."
        elif others := _at_their_bounds(limit, iterate):
            yield f"It competes with {others}."


def _at_their_bounds(limit: Limit, iterate: Iterate) -> str:
    """The other constraints that the design is near or past."""
    goals = zip(iterate.analysis.bench.problem.goals, iterate.score.values.tolist(), strict=True)
    near = (goal for goal, value in goals if max(goal.overshoots(value), default=-1) > -_NEAR)
    return ", ".join(f"'{goal.name}'" for goal in near if goal is not limit.metric.goal)


def _unshared(metric: SectionCount, iterate: Iterate, sizing: list[Layer]) -> Iterator[str]:
    """The members whose sections are fixed, and variables that can never have the same one."""
    problem, members = iterate.analysis.bench.problem, metric.members[metric.present(iterate.analysis.design)]
    owners = [layer.variable_of[members] for layer in sizing]
    if len(
        unsized := members[np.all([np.ones(len(members), bool), *(owner < 0 for owner in owners)], axis=0)]
    ):
        yield f"No variable sizes {_listed(problem.structure.members.ids, unsized)}."
    offered: set[Label] = set()
    apart = []
    for layer, owner in zip(sizing, owners, strict=True):
        for number in layer.numbers[np.unique(owner[owner >= 0])].tolist():
            domain = problem.variables[number].domain
            if isinstance(domain, Choice) and offered.isdisjoint(domain.labels):
                offered.update(domain.labels)
                apart.append(number)
    if len(apart) > 1:
        names = [variable.name for variable in problem.variables]
        yield f"No two of these variables have an option in common: {_listed(names, np.array(apart))}."


def _members_past(limit: Limit, iterate: Iterate, sizing: list[Layer]) -> Iterator[str]:
    """The members that break a member limit, and which of them no option could mend."""
    analysis = iterate.analysis
    ids = analysis.bench.problem.structure.members.ids
    unsized, mendable = np.ones(len(ids), bool), np.zeros(len(ids), bool)
    for layer in sizing:
        options = _all_options(Linearisation([limit], layer, iterate, {}))
        unsized &= layer.variable_of < 0
        mendable |= np.append(options.least(options.excess) <= 0, False)[layer.variable_of]
    (check,) = MemberLimits.of([limit], analysis, {}).checks
    order = np.argsort(-check.terms, kind="stable")
    past = check.demands.members[order[check.terms[order] > FEASIBILITY_TOLERANCE]]
    past = past[np.sort(np.unique(past, return_index=True)[1])]
    kinds = {
        "No variable sizes {}.": unsized,
        "No option is strong enough for {} under the present forces.": ~unsized & ~mendable,
        "It is exceeded in {}, where a stronger option would do under the present forces.": mendable,
    }
    for sentence, among in kinds.items():
        if among[past].any():
            yield sentence.format(_listed(ids, past[among[past]]))


def _slopes(limit: Limit, piece: Ints, iterate: Iterate, layer: Layer) -> tuple[Floats, Flags]:
    """Each variable's slope on a piece, and whether it has no option left that follows it."""
    known = Linearisation([limit], layer, iterate, {})
    options = _all_options(known)
    gradient = limit.side * limit.metric.gradient(known.sensitivity, piece)
    rates: Floats = by_variable(gradient, known.sensitivity.directions, options.ratios.shape[1])[0]
    gains = -options.least((rates[options.variable] * np.log(options.ratios)).sum(axis=1))
    slopes = np.abs(rates).sum(axis=1)
    return slopes, gains <= _SPENT * slopes


def _all_options(known: Linearisation) -> Options:
    window = Window(np.full(len(known.layer.numbers), _ANY_SIZE), known.columns)
    return checked_options(known.layer, known.iterate.x, known.member_limits, window)


def _place(structure: Structure, at: Locations) -> str:
    names = (
        (" in member", structure.members.ids, at.members),
        (" at node", structure.nodes.ids, at.nodes),
        (" in case", structure.loads.names, at.cases),
    )
    place = "".join(f"{words} {ids[rows[0]]}" for words, ids, rows in names if rows is not None)
    if at.lost is not None:
        place += f" after the loss of {loss_name(structure, int(at.lost[0]))}"
    return f",{place}" if place else ""


def _listed(names: Sequence[str], rows: Ints) -> str:
    more = f" and {len(rows) - _NAMED:,} more" if len(rows) > _NAMED else ""
    return ", ".join(names[row] for row in rows[:_NAMED]) + more
