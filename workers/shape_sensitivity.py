"""The derivatives of any metric by the positions of nodes: the semi-analytic method.

The derivative of the state comes from the design's own factor and modes, as `workers.nudged` has it. All
that depends on the geometry explicitly (A, C, loads, masses, spans, and the metric's own formulas) is
differenced centrally at that state. So a metric needs no code of its own for it.
Haftka and Adelman, "Recent developments in structural sensitivity analysis" (1989).
"""

from collections.abc import Sequence
from typing import cast

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Floats, Ints
from workers.errors import AnalysisError
from workers.metrics.metric import Count, Metric
from workers.nudged import nudged
from workers.problem import Role
from workers.problem.variables import Position

#: Nodes are nudged by this share of their shortest member. Rounding and truncation are then both near 1e-10.
_NUDGE = 2.0**-17
#: A piece that a nudge changes by more than this share of the metric has jumped, as a code's clause may.
_JUMP = 1e-2


def shape_gradients(analysis: Analysis, metrics: Sequence[Metric], *, roughly: bool = False) -> list[Floats]:
    """Each metric's derivatives (pieces, positions), per unit of each position's value.

    Where the pieces jump or have no value on one side, the difference is one-sided; if on both, it is 0.
    If `roughly`, it is one-sided wherever it can be, which halves the work and leaves an error near 1e-5.
    """
    roughly &= not analysis.knows((shape_gradients, False, *metrics))
    return analysis.once((shape_gradients, roughly, *metrics), lambda: _gradients(analysis, metrics, roughly))


def reaches(analysis: Analysis) -> Floats:
    """The change of each position (positions,) that moves some node by the length of its shortest member."""
    structure = analysis.bench.mesh.structure
    shortest = np.full(len(structure.nodes.ids), structure.lengths.max())
    np.minimum.at(shortest, structure.members.ends, structure.lengths[:, None])
    return np.array(
        [(shortest[one.targets] / np.linalg.norm(one.vectors, axis=1)).min() for one in _positions(analysis)]
    )


def _positions(analysis: Analysis) -> list[Position]:
    problem = analysis.drawn.problem
    return [cast(Position, problem.variables[number]) for number in problem.numbers(Role.POSITIONS)]


def _gradients(analysis: Analysis, metrics: Sequence[Metric], roughly: bool) -> list[Floats]:
    positions = _positions(analysis)
    # A power of two is added to a coordinate without rounding.
    steps = _NUDGE * np.exp2(np.rint(np.log2(reaches(analysis))))
    centres = [metric.pieces(analysis) for metric in metrics]
    if roughly:  # An iterated state is off by its tolerance, so both sides must be found in the same way.
        centres = _nudged_pieces(analysis, metrics, positions[0], 0.0)
    gradients = [np.zeros((len(pieces), len(steps))) for pieces in centres]
    for column, (position, step) in enumerate(zip(positions, steps.tolist(), strict=True)):
        sides = [_changes(centres, _nudged_pieces(analysis, metrics, position, step), 1)]
        if not roughly or any(np.isnan(changes).any() for changes in sides[0]):
            sides.append(_changes(centres, _nudged_pieces(analysis, metrics, position, -step), -1))
        for gradient, *changes in zip(gradients, *sides, strict=True):
            counts = np.maximum(np.count_nonzero(~np.isnan(changes), axis=0), 1)
            gradient[:, column] = np.nansum(changes, axis=0) / (counts * step)
    return gradients


def _nudged_pieces(
    analysis: Analysis, metrics: Sequence[Metric], position: Position, shift: float
) -> list[Floats]:
    """Each metric's pieces after a nudge; NaN if the geometry then has no answer."""
    coordinates = analysis.design.coordinates.copy()
    coordinates[position.targets] += shift * position.vectors
    try:
        near = nudged(analysis, coordinates)
        return [_matched(metric, analysis, near) for metric in metrics]
    except AnalysisError:
        return [np.full(len(metric.pieces(analysis)), np.nan) for metric in metrics]


def _matched(metric: Metric, analysis: Analysis, near: Analysis) -> Floats:
    """A nudged design's pieces, in the order of the design's own.

    Panels cut members into segments where their loads change, so a nudge can add some. A piece then moves
    as the worst of its member and case does.
    """
    own = metric.pieces(analysis)
    if isinstance(metric, Count):
        return own
    pieces = metric.pieces(near)
    if not metric.has_segments or np.array_equal(_segments(analysis), _segments(near)):
        return pieces
    leaders = metric.leaders(analysis)
    return np.asarray(own + (pieces[metric.leaders(near).worst] - own[leaders.worst])[leaders.group])


def _segments(analysis: Analysis) -> Ints:
    """The member of each segment, where that can depend on the geometry."""
    mesh = analysis.bench.mesh
    return mesh.span_loads.segments.member if mesh.structure.panels else np.empty(0, np.int64)


def _changes(centres: list[Floats], nudged_pieces: list[Floats], sign: int) -> list[Floats]:
    """Each metric's change in a step forwards, from a nudge of that `sign`; NaN where a piece has jumped."""
    changes = []
    for centre, pieces in zip(centres, nudged_pieces, strict=True):
        with np.errstate(invalid="ignore"):
            change = sign * (pieces - centre)
        is_smooth = np.abs(change) < _JUMP * (np.abs(centre).max(initial=0) or np.inf)
        changes.append(np.where(is_smooth, change, np.nan))
    return changes
