"""The spans of each design of a structure."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from workers.arrays import Flags, Floats, Ints
from workers.lazy import cached_property
from workers.mechanics.element import PLANES
from workers.mechanics.spans.holds import LEAST_ACROSS, anchored_ends, continuations, directly_held
from workers.mechanics.spans.links import joints_and_holds
from workers.mechanics.spans.posts import floating_posts
from workers.mechanics.spans.runs import CANTILEVER, LOOSE, SPANNING, carried, walk
from workers.structure import Structure
from workers.structure.axes import turned_axes

#: Runs may rest on one another so many deep. Beyond that, every joint is taken to hold.
_MOST_TIERS = 16

#: The layouts whose spans are kept.
_REMEMBERED = 8

#: A direction with a smaller share in the active freedoms lies across a plane model.
_NEGLIGIBLE = 1e-12


@dataclass(frozen=True, eq=False)
class Spans:
    """The r spans of one layout. A truss member, or an absent one, is a span of its own in each plane."""

    order: Ints  #: (2m,) the strands, span by span, from the first end of each to its last
    span: Ints  #: (m, 2) of each member in each plane
    is_reversed: Flags  #: (m, 2) the member points against its span
    length: Floats  #: (r,)
    is_held: Flags  #: (r, 2) at the first and the last end. One of them always is
    stated: Floats  #: (m, 3) as `Members.stated_lengths`
    #: The same cut further where two spans cross and either may carry the other, and at members that hold
    #: them one way only, such as bearings and hangers. None if there are no such places.
    bays: "Spans | None" = None
    find_wholes: "Callable[[], Spans | None] | None" = None

    @cached_property
    def wholes(self) -> "Spans | None":
        """The same, not cut at posts that only beams carry, as on a transfer beam. None if there are none."""
        return self.find_wholes() if self.find_wholes else None

    @cached_property
    def is_cantilever(self) -> Flags:
        return np.asarray(~self.is_held.all(axis=1))

    @cached_property
    def buckling_lengths(self) -> Floats:
        """(m, 3) about y, about z and lateral-torsional: as stated, or the span, or twice a cantilever."""
        return self._unless_stated(self.length * (1 + self.is_cantilever))

    @cached_property
    def system_lengths(self) -> Floats:
        """As `buckling_lengths`, but a cantilever counts once: for an analysis that has its sway in it."""
        return self._unless_stated(self.length)

    def _unless_stated(self, lengths: Floats) -> Floats:
        return np.where(np.isnan(self.stated), lengths[self.span[:, [0, 1, 1]]], self.stated)


class SpanFinder:
    """Finds spans from geometry, hinges and supports. Sections and loads play no part.

    A point is held by a support or a diaphragm, or by the axial force of a member that leads to one.
    Spans between such points then hold the beams that rest on them, tier by tier, and cantilevers do so last.
    """

    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        members = structure.members
        self._joints, is_hinge, self._in_diaphragm = joints_and_holds(structure)
        self._nodes = self._joints[members.ends.ravel()]
        self._at_nodes = np.argsort(self._nodes, kind="stable")
        self._first = np.searchsorted(self._nodes[self._at_nodes], np.arange(len(structure.nodes.ids) + 1))
        # Where nodes cannot move across a turned beam, what holds it the other way holds both its planes.
        drawn = turned_axes(members.axes, -members.turn)
        can_move = np.abs(drawn[:, [2, 1]]) @ structure.active[:3] > _NEGLIGIBLE
        self._axes = np.where(can_move.all(axis=1).reshape(-1, 1, 1), members.axes, drawn)
        self._seen_across = np.ascontiguousarray(self._axes[:, [2, 1]])
        self._node_axes = np.array(structure.nodes.axes)
        #: (m, 2, 3) the direction in which each member bends in each plane
        self.across = np.ascontiguousarray(members.axes[:, [2, 1]])
        #: (m, 2) the model has freedoms in that direction
        self.moves = np.abs(self.across) @ structure.active[:3] > _NEGLIGIBLE
        releases = members.releases.reshape(-1, 6)
        moves = np.repeat(self.moves, 2, axis=0)
        self._slides = np.ascontiguousarray(releases[:, [plane[1] for plane in PLANES]] & moves)
        self._hinged = np.ascontiguousarray(releases[:, [plane[2] for plane in PLANES]] & moves)
        self._hinged |= is_hinge[members.ends.ravel(), None] & moves
        self._unknown = np.nonzero(np.repeat(~can_move, 2, axis=0))
        self._known: dict[bytes, Spans] = {}

    def spans(self, present: Flags, supports: Floats) -> Spans:
        """The spans with the members `present` (m,) and `supports` (N, 6). The last few are remembered."""
        if not self._structure.members.is_beam.any():
            return self._of_bars
        restrained = ((supports[:, :3] > 0) | self._in_diaphragm) & self._structure.active[:3]
        clamped = np.asarray(((supports > 0) & self._structure.active)[:, 3:].any(axis=1))
        if self._structure.links:
            np.logical_or.at(restrained, self._joints, restrained.copy())
            np.logical_or.at(clamped, self._joints, clamped.copy())
        key = np.packbits(np.concatenate([present, restrained.ravel(), clamped])).tobytes()
        spans = self._known.pop(key, None) or self._find(present, np.ascontiguousarray(restrained), clamped)
        self._known[key] = spans
        if len(self._known) > _REMEMBERED:
            del self._known[next(iter(self._known))]
        return spans

    @cached_property
    def _of_bars(self) -> Spans:
        strands = np.arange(len(self._nodes))
        return Spans(
            order=strands,
            span=strands.reshape(-1, 2),
            is_reversed=np.zeros((len(strands) // 2, 2), bool),
            length=np.repeat(self._structure.lengths, 2),
            is_held=np.ones((len(strands), 2), bool),
            stated=self._structure.members.stated_lengths,
        )

    def _find(self, present: Flags, restrained: Flags, clamped: Flags) -> Spans:
        members = self._structure.members
        joints = self._nodes, self._first, self._at_nodes
        is_beam = members.is_beam & present
        anchored = anchored_ends(*joints, np.array(present), np.asarray(restrained.any(axis=1)))
        following = continuations(*joints[1:], self._axes, is_beam, self._hinged | self._slides)
        held = self._directly_held(is_beam, following, anchored, restrained)
        one_way = (
            self._directly_held(is_beam, following, anchored, restrained, both_ways=True)
            if members.acts.any()
            else held
        )
        present = present.copy()
        wholes = partial(self._wholes, present, restrained, clamped, anchored, following, held)
        return replace(self._in_tiers(present, clamped, following, held.copy(), one_way), find_wholes=wholes)

    def _wholes(
        self, present: Flags, restrained: Flags, clamped: Flags, anchored: Flags, following: Ints, held: Flags
    ) -> Spans | None:
        members, vertical = self._structure.members, self._structure.vertical
        bears = restrained & (np.abs(self._node_axes[:, :, vertical]) > LEAST_ACROSS)
        is_borne = np.asarray(bears.any(axis=1))
        rises = np.abs(members.axes[:, 0, vertical])
        floats = floating_posts(self._nodes.reshape(-1, 2), rises, present, anchored.reshape(-1, 2), is_borne)
        if not floats.any():
            return None
        left = self._directly_held(
            members.is_beam & present, following, anchored & ~floats.repeat(2), restrained
        )
        left = np.where(following < 0, held, left)
        return None if (left == held).all() else self._in_tiers(present, clamped, following, left, left)

    def _directly_held(
        self, is_beam: Flags, following: Ints, anchored: Flags, restrained: Flags, both_ways: bool = False
    ) -> Flags:
        joints = self._nodes, self._first, self._at_nodes
        acts = np.asarray(self._structure.members.acts * (not both_ways))
        held = directly_held(*joints, self._axes, is_beam, acts, anchored, self._node_axes, restrained)
        end, plane = self._unknown
        held[end, plane] = held[end, 1 - plane]
        held &= self._can_be_held(is_beam)
        held &= held.ravel()[following] | (following < 0)
        return held

    def _can_be_held(self, is_beam: Flags) -> Flags:
        return np.asarray(~self._slides | np.repeat(~is_beam, 2)[:, None])

    def _in_tiers(
        self, present: Flags, clamped: Flags, following: Ints, held: Flags, one_way: Flags
    ) -> Spans:
        """The spans, once runs have come to rest on one another. It adds those points to `held`.

        The points `one_way` end bays only.
        """
        joints = self._nodes, self._first, self._at_nodes
        is_beam = self._structure.members.is_beam & present
        can_be_held = self._can_be_held(is_beam)
        is_joint = np.bincount(self._nodes[present.repeat(2)], minlength=len(clamped))[self._nodes] > 1
        beams = np.bincount(self._nodes[is_beam.repeat(2)], minlength=len(clamped))
        takes_moment = ((beams > 1) | clamped)[self._nodes, None] & ~self._hinged
        for _ in range(_MOST_TIERS):
            spans, points = self._walk(following, held)
            ranks = _ranks(spans, takes_moment.ravel()[points])
            carrier = carried(*joints, self._seen_across, held, spans.span.ravel(), ranks) * can_be_held
            own = np.repeat(ranks[spans.span], 2, axis=0)
            rests = (carrier == SPANNING) & (own != SPANNING)
            if not rests.any():
                rests = (carrier == CANTILEVER) & (own == LOOSE)
            if not rests.any():  # What nothing is seen to carry is held by whatever joins its ends.
                may_rest = is_joint[points // 2] | ~spans.is_held.any(axis=1, keepdims=True)
                rests.flat[points[may_rest & (ranks == LOOSE)[:, None]]] = True
                rests &= ~held
            if not rests.any():
                doubtful = ((carrier == SPANNING) & (own == SPANNING)) | (one_way & ~held)
                return replace(
                    spans, bays=self._walk(following, held | doubtful)[0] if doubtful.any() else None
                )
            held |= rests | (rests.ravel()[following] & (following >= 0))
        spans, points = self._walk(following, held)
        return replace(spans, is_held=np.ones_like(spans.is_held))

    def _walk(self, following: Ints, held: Flags) -> tuple[Spans, Ints]:
        """The spans and their end points."""
        order, span, is_reversed, points, length = walk(following, held, self._structure.lengths)
        stated = self._structure.members.stated_lengths
        is_held = held.ravel()[points]
        return Spans(order, span.reshape(-1, 2), is_reversed.reshape(-1, 2), length, is_held, stated), points


def _ranks(spans: Spans, takes_moment: Flags) -> Ints:
    """How each span can carry others, given which of its ends (r, 2) can pass on a moment."""
    is_clamped = (spans.is_held & takes_moment).any(axis=1)
    return np.where(spans.is_cantilever, np.where(is_clamped, CANTILEVER, LOOSE), SPANNING)
