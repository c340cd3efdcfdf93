"""Rigid links and equal freedoms as linear constraints between coordinates, solved by elimination."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np

from workers.arrays import Flags, Ints
from workers.errors import AnalysisError
from workers.structure import FREEDOMS, NodeLink, Structure

#: A sum of coordinates, each with its coefficient.
Terms: TypeAlias = dict[int, float]

#: The *fixity* of a coordinate: no design fixes it, some do, or all do.
NEVER, SOMETIMES, ALWAYS = range(3)

#: A coefficient this small beside those of its equation is rounding: the equation follows from the others.
_DEPENDENT = 1e-9
#: A pivot is at least this share of the largest that could be one.
_PIVOT_THRESHOLD = 0.1


class Elimination:
    """The coordinates that some links make dependent, in terms of the others.

    A fixed coordinate stays independent, unless the links tie it to fixed coordinates alone.
    """

    def __init__(self, structure: Structure, links: Sequence[NodeLink], fixity: Ints) -> None:
        """`fixity` is (N, 6). Raises `AnalysisError` if supports that vary depend on each other."""
        self._structure = structure
        self._fixity = fixity.ravel().tolist()
        #: (N, 6) the coordinates that occur in a constraint
        self.tied: Flags = np.zeros(fixity.shape, bool)
        self.dependent: dict[int, Terms] = {}
        self._users: dict[int, set[int]] = defaultdict(set)
        for link in links:
            points = structure.nodes.coordinates[link.nodes]
            length = float(np.ptp(points, axis=0).max()) or 1.0
            for equation in self._equations(link):
                self.tied.flat[list(equation)] = True
                self._impose(equation, length, link)

    def _equations(self, link: NodeLink) -> Iterator[Terms]:
        """Each further node's movement in each freedom, less what the first node gives it."""
        nodes = self._structure.nodes
        active = self._structure.active
        leader, *followers = link.nodes.tolist()
        for follower in followers:
            arm = nodes.coordinates[follower] - nodes.coordinates[leader]
            rigid = np.eye(6)
            rigid[:3, 3:] = np.cross(np.eye(3), arm).T * link.levers
            both = np.hstack([np.eye(6), -rigid])[link.freedoms & active] * np.tile(active, 2)
            axes = nodes.axes[[follower, follower, leader, leader]]
            local = np.einsum("kij,ekj->eki", axes, both.reshape(-1, 4, 3)).reshape(-1, 12)
            coordinates = [6 * node + freedom for node in (follower, leader) for freedom in range(6)]
            for row in local.tolist():
                yield {at: value for at, value in zip(coordinates, row, strict=True) if value}

    def _impose(self, equation: Terms, length: float, link: NodeLink) -> None:
        def size(coordinate: int, value: float) -> float:
            return abs(value) / (length if coordinate % 6 > 2 else 1.0)

        reduced: Terms = defaultdict(float)
        largest = 0.0
        for coordinate, value in equation.items():
            for other, share in self.dependent.get(coordinate, {coordinate: 1.0}).items():
                reduced[other] += value * share
                largest = max(largest, size(other, value * share))
        sizes = {
            at: size(at, value) for at, value in reduced.items() if size(at, value) > _DEPENDENT * largest
        }
        if not sizes:
            return
        loosest = min(self._fixity[at] for at in sizes)
        rivals = {at: value for at, value in sizes.items() if self._fixity[at] == loosest}
        if loosest == SOMETIMES and len(rivals) > 1:
            raise AnalysisError(self._clash(list(rivals), link))
        least = _PIVOT_THRESHOLD * max(rivals.values())
        pivot = next(at for at, value in rivals.items() if value >= least)
        self._eliminate(pivot, {at: -reduced[at] / reduced[pivot] for at in sizes if at != pivot})

    def _eliminate(self, pivot: int, terms: Terms) -> None:
        users = self._users.pop(pivot, set())
        for user in users:
            own = self.dependent[user]
            share = own.pop(pivot, 0.0)
            for at, value in terms.items():
                total = own.pop(at, 0.0) + share * value
                if abs(total) > _DEPENDENT * abs(share * value):
                    own[at] = total
        self.dependent[pivot] = terms
        for at in terms:
            self._users[at] |= users | {pivot}

    def _clash(self, coordinates: list[int], link: NodeLink) -> str:
        ids = self._structure.nodes.ids
        first, second = (f"node {ids[at // 6]!r} ({FREEDOMS[at % 6]})" for at in coordinates[:2])
        return (
            f"the supports of {first} and {second} can both be fixed or not, and the {link.name} ties them, "
            "so which of them holds it is undetermined; let only one vary, or use springs"
        )
