"""The unbraced segments that each member lies in, about y, about z and for lateral-torsional buckling.

All spans are laid end to end on one line, on which an unbraced segment is an interval, called a *window*.
A *stretch* is a part of a member that lies in one window of each of the three kinds.
"""

from dataclasses import dataclass

import numpy as np

from workers.arrays import Flags, Floats, Ints, ranges
from workers.codes.moment_diagram import POSITIONS
from workers.mechanics.mesh import Mesh
from workers.mechanics.spans import Spans

#: A stated length within this share of a whole part of its span, as 3.33 is of 10, is that part.
_ROUNDING = 0.02
#: A span is cut into so many parts at most. With more, the moment in each is as good as uniform.
_MOST_PARTS = 24
#: A window ends this share of its length short, so that it reads its own side of a jump in the moment.
_INSIDE = 1e-9
#: Cuts that agree to so many decimals of a member's length are one.
_DECIMALS = 6
#: For each kind of window: the plane of its span, and that of the moment in it.
_SPAN_PLANES = np.array([0, 1, 1])
_MOMENT_PLANES = np.array([0, 1, 0])


@dataclass(frozen=True, eq=False)
class SpanLine:
    """The p segments of `SpanLoads.segments` in both planes, as they follow each other along the spans."""

    segment: Ints  #: (p,)
    plane: Ints  #: (p,)
    start: Floats  #: (p + 1,) on the line
    origin: Floats  #: (p,) where its member has ξ = 0
    scale: Floats  #: (p,) the member's length, negative if it points against the span


@dataclass(frozen=True, eq=False)
class MemberStretches:
    """The s stretches of all members, each with its three windows."""

    first: Ints  #: (m + 1,) each member's first stretch
    span: Floats  #: (s, 2) in ξ
    flags: Flags  #: (2, 3, s) whether the window is the real segment, and whether it sways
    #: (s, 3, 13) the segment, ξ, plane and sign with which each sample of the moment is read
    segment: Ints
    xi: Floats
    plane: Ints
    sign: Floats
    #: Each window's *parts*, in the same terms, are ``first_part[3 · stretch + kind]`` up to the next.
    first_part: Ints
    part_segment: Ints
    part_span: Floats
    part_plane: Ints
    part_sign: Floats


def stretches_of(mesh: Mesh, spans: Spans) -> MemberStretches:
    structure = mesh.structure
    lengths = structure.lengths
    ends = np.cumsum(lengths[spans.order // 2])
    starts = np.empty(2 * len(lengths))
    starts[spans.order] = np.append(0, ends[:-1])
    span_starts = np.full(len(spans.length), np.inf)
    np.minimum.at(span_starts, spans.span.ravel(), starts)
    scale = np.where(spans.is_reversed, -1, 1) * lengths[:, None]
    origin = starts.reshape(-1, 2) + spans.is_reversed * lengths[:, None]
    line = _line(mesh, spans, origin.ravel(), scale.ravel())

    span = spans.span[:, _SPAN_PLANES]
    parts, flags = _division(spans, span)
    pitch = np.bincount(spans.span.ravel(), np.repeat(lengths, 2))[span] / parts
    from_start = origin[:, _SPAN_PLANES] - span_starts[span]
    scale = scale[:, _SPAN_PLANES]
    member, extent = _cuts(from_start / pitch, scale / pitch)
    middle = from_start[member] + scale[member] * extent.mean(axis=1)[:, None]
    low = span_starts[span[member]] + np.floor(middle / pitch[member]) * pitch[member]
    width = pitch[member]
    is_held = spans.stated[member] == 0  # Only the member's own moments matter then.
    low = np.where(is_held, starts.reshape(-1, 2)[member][:, _SPAN_PLANES], low)
    width = np.where(is_held, lengths[member, None], width)

    points = low[..., None] + width[..., None] * np.clip(POSITIONS, _INSIDE, 1 - _INSIDE)
    at = np.searchsorted(line.start, points, side="right") - 1
    points = low[..., None] + width[..., None] * POSITIONS
    counts = (at[..., -1] - at[..., 0] + 1).ravel()
    part = ranges(at[..., 0].ravel(), counts)
    window = np.repeat(np.arange(len(counts)), counts)
    bounds = np.column_stack([line.start[part], line.start[part + 1]])
    bounds = np.clip(bounds, low.ravel()[window, None], (low + width).ravel()[window, None])
    part_span = np.sort((bounds - line.origin[part, None]) / line.scale[part, None], axis=1)
    return MemberStretches(
        np.searchsorted(member, np.arange(len(lengths) + 1)),
        extent,
        flags[:, member].swapaxes(1, 2),
        line.segment[at],
        np.clip((points - line.origin[at]) / line.scale[at], 0, 1),
        *_orientation(mesh, line, at, member[:, None, None], np.arange(3)[:, None]),
        np.append(0, np.cumsum(counts)),
        line.segment[part],
        np.clip(part_span, 0, 1),
        *_orientation(mesh, line, part, member[window // 3], window % 3),
    )


def _line(mesh: Mesh, spans: Spans, origin: Floats, scale: Floats) -> SpanLine:
    segments = mesh.span_loads.segments
    strand = (2 * segments.member[:, None] + np.arange(2)).ravel()
    segment = np.arange(len(strand)) // 2
    ends = origin[strand, None] + scale[strand, None] * segments.span[segment]
    order = np.argsort(ends.mean(axis=1), kind="stable")
    start = np.append(ends.min(axis=1)[order], np.inf)
    return SpanLine(segment[order], strand[order] % 2, start, origin[strand[order]], scale[strand[order]])


def _division(spans: Spans, span: Ints) -> tuple[Floats, Flags]:
    """(m, 3) the equal parts that stated lengths cut the spans into, and (2, m, 3) `MemberStretches.flags`.

    A length between half and the whole of its span is an effective length of the whole.
    """
    stated = spans.stated
    times = spans.length[span] / np.where(stated > 0, stated, spans.length[span])
    whole = np.rint(times)
    divides = (np.abs(times - whole) <= _ROUNDING * times) & (whole <= _MOST_PARTS)
    sways = (times < 1 - _ROUNDING) | spans.is_cantilever[span]
    is_known = (divides | (times < 2)) & (stated != 0)
    is_known[:, 2] &= ~sways[:, 2]
    return np.where(divides, whole, 1), np.array([is_known, sways])


def _cuts(start: Floats, extent: Floats) -> tuple[Ints, Floats]:
    """The stretches' members and ends, for members that reach from `start` (m, 3) by `extent`, in windows."""
    low = np.minimum(start, start + extent).ravel()
    high = np.maximum(start, start + extent).ravel()
    margin = np.abs(extent).ravel() * 10.0**-_DECIMALS
    first = np.ceil(low + margin).astype(np.int64)
    counts = np.maximum(np.ceil(high - margin).astype(np.int64) - first, 0)
    owner = np.repeat(np.arange(len(counts)), counts)
    inside = (ranges(first, counts) - start.ravel()[owner]) / extent.ravel()[owner]
    cuts = np.unique(
        np.concatenate([2.0 * np.arange(len(start)), 2 * (owner // 3) + inside.round(_DECIMALS)])
    )
    member = (cuts // 2).astype(np.int64)
    xi = cuts - 2 * member
    return member, np.column_stack([xi, np.where(np.diff(member, append=-1) == 0, np.roll(xi, -1), 1.0)])


def _orientation(mesh: Mesh, line: SpanLine, at: Ints, member: Ints, kind: Ints) -> tuple[Ints, Floats]:
    """The plane and the sign in which places `at` on the line have the moment of a `member`'s window."""
    across = mesh.span_finder.across
    plane = line.plane[at] ^ _SPAN_PLANES[kind] ^ _MOMENT_PLANES[kind]
    theirs = across[mesh.span_loads.segments.member[line.segment[at]], plane]
    return plane, np.where((theirs * across[member, _MOMENT_PLANES[kind]]).sum(axis=-1) < 0, -1.0, 1.0)
