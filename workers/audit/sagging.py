"""The movement of beams between their nodes, where `displacement` is not read."""

import math
from collections.abc import Iterator

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Flags, Floats, Ints
from workers.audit.remit import Remit
from workers.mechanics.deflected_shape import DeflectedShape
from workers.metrics.sag import Sag
from workers.problem import Goal
from workers.warning import CodedWarning

#: A design that is sized to a limit at its nodes has crests a little beyond it, which it may keep.
_BESIDE_A_LIMIT = 1.05
#: With no limit to go by. A beam of 30 depths in mild steel sags 1/85 of its span as it yields.
_PLAINLY_TOO_MUCH = 1 / 50
#: A segment is read at so many points, and so within 1.5 % of its crest.
_POINTS = 9
#: The most segments times cases that are held at once.
_AT_ONCE = 100_000


def sag_between_nodes(remit: Remit, analysis: Analysis) -> Iterator[CodedWarning]:
    """A beam with a shear release has no chord, and is left out."""
    structure = analysis.bench.mesh.structure
    members = structure.members
    unchecked = members.is_beam & analysis.response.present & ~members.releases[:, :, 1:3].any(axis=(1, 2))
    unchecked &= ~remit.covered("deflection").any(axis=0)
    is_free = np.tile(unchecked, (len(remit.cases), 1))
    for goal in remit.constraints("displacement"):
        limited = unchecked.copy()
        if goal.nodes is not None:
            limited &= np.isin(members.ends, goal.nodes).all(axis=1)
        if limited.any() and min(goal.directions, default=0) < 3:
            yield from _past_a_limit(remit, analysis, goal, limited)
            if not goal.directions or structure.vertical in goal.directions:
                is_free[np.ix_(remit.places(goal), limited)] = False
    if is_free.any():
        yield from _plainly_too_much(remit, analysis, is_free)


def _past_a_limit(remit: Remit, analysis: Analysis, goal: Goal, limited: Flags) -> Iterator[CodedWarning]:
    axes = [direction for direction in goal.directions if direction < 3]
    moved = np.zeros(remit.shape)
    at_nodes = analysis.response.displacements()[..., :3]
    for case in remit.places(goal).tolist():
        members, movements = _movements(analysis, case, at_nodes[case], limited)
        sizes = np.abs(movements[..., axes]).max(axis=2) if axes else np.linalg.norm(movements, axis=2)
        np.maximum.at(moved[case], members, sizes.max(axis=1))

    def says(case: int, member: int) -> str:
        movement = moved[case, member]
        return f"moves {movement:.3g} between its nodes, where {goal.name!r} allows {goal.high:g}"

    if goal.high > 0 and (found := remit.worst(moved / goal.high, _BESIDE_A_LIMIT, says)):
        yield CodedWarning(
            "span_deflection", f"{found}; `displacement` is read at nodes, so constrain `deflection`"
        )


def _movements(analysis: Analysis, case: int, at_nodes: Floats, chosen: Flags) -> tuple[Ints, Floats]:
    """The members of the `chosen` ones' g segments, and the movements (g, points, 3) along those."""
    mesh, response = analysis.bench.mesh, analysis.response
    shape = mesh.part(DeflectedShape)
    segments = np.flatnonzero(chosen[shape.segments.member])
    members = shape.segments.member[segments]
    cases = np.array([case])
    (polynomials,) = shape.deflections(response, cases, segments, shape.bows(response, cases, segments))
    low, high = shape.segments.span[segments].T
    xi = np.linspace(low, high, _POINTS, axis=1)[..., None]
    off_chord = xi ** np.arange(polynomials.shape[2]) @ polynomials.mT
    start, end = at_nodes[mesh.structure.members.ends[members].T][:, :, None]
    return members, start + xi * (end - start) + off_chord @ mesh.span_finder.across[members]


def _plainly_too_much(remit: Remit, analysis: Analysis, is_free: Flags) -> Iterator[CodedWarning]:
    beams = np.flatnonzero(is_free.any(axis=0))
    cases = np.flatnonzero(is_free.any(axis=1))
    ratios = np.zeros(remit.shape)
    for some in np.array_split(cases, min(len(cases), math.ceil(len(cases) * len(beams) / _AT_ONCE))):
        ratios[np.ix_(some, beams)] = Sag(analysis.response, some, beams, ()).ratios

    def says(case: int, member: int) -> str:
        return f"deflects by 1/{1 / ratios[case, member]:.3g} of its span"

    if found := remit.worst(ratios * is_free, _PLAINLY_TOO_MUCH, says):
        yield CodedWarning("span_deflection", f"{found}; stiffen it, or constrain `deflection`")
