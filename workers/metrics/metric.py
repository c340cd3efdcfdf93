"""The interface of a metric."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import ClassVar

import numpy as np

from workers.analysis import Analysis, Workbench
from workers.arrays import Flags, Floats, Ints, Sparse
from workers.mechanics.response import Response
from workers.problem import Goal
from workers.problem.design import Design
from workers.sensitivity import Sensitivity, Solve


class Metric(ABC):
    """The worst of some smooth *pieces*, such as one stress for each member and case.

    Refinement bounds the pieces, since their worst has kinks. Every design has the same pieces.
    """

    #: The fields of `Goal` that the study may set.
    options: ClassVar[frozenset[str]] = frozenset({"members"})
    #: In terms of {length}, {force} and {mass}.
    unit: ClassVar[str] = ""
    #: What the model must give: density, moduli (Wy, Wz), inertia (Iy or Iz), or mass.
    needs: ClassVar[frozenset[str]] = frozenset()
    #: +1 if the value is the greatest piece, -1 if the least.
    side: ClassVar[int] = 1
    #: False if even a mechanism has a value.
    solves: ClassVar[bool] = True
    uses_redundancy: ClassVar[bool] = False
    #: A bar's area acts on the pieces mainly through K⁻¹, so that they follow the Woodbury formula.
    follows_stiffness: ClassVar[bool] = False

    def __init__(self, goal: Goal, bench: Workbench) -> None:
        self.goal, self.bench, self.mesh, self.structure = goal, bench, bench.mesh, bench.mesh.structure
        self.members = (
            np.arange(len(self.structure.lengths)) if goal.members is None else np.unique(goal.members)
        )

    @abstractmethod
    def compute(self, analysis: Analysis) -> Floats:
        """The pieces, (p,)."""

    def gradient(self, sensitivity: Sensitivity, which: Ints) -> Floats:
        """(len(which), directions) for some of the pieces. A count has none."""
        return np.zeros((len(which), sensitivity.count))

    def pieces(self, analysis: Analysis) -> Floats:
        return analysis.once(self, lambda: self.compute(analysis))

    def value(self, analysis: Analysis) -> float:
        pieces = self.pieces(analysis)
        return float(pieces.max() if self.side > 0 else pieces.min()) if len(pieces) else 0.0

    def limiting(self, analysis: Analysis, side: int) -> Ints:
        """The pieces that must all keep an upper (+1) or a lower (-1) bound on the value."""
        pieces = self.pieces(analysis)
        return np.arange(len(pieces)) if side == self.side else np.argsort(side * pieces)[:1]

    @cached_property
    def _scoped(self) -> tuple[Ints, Ints]:
        """The selected members that designs change: their places in the selection and in the scope."""
        _, here, there = np.intersect1d(self.members, self.mesh.scope.members, return_indices=True)
        return here, there

    def present(self, design: Design) -> Flags:
        """Over the selected members."""
        present, (here, there) = np.ones(len(self.members), bool), self._scoped
        present[here] = design.present[there]
        return present


class StaticMetric(Metric):
    """A metric of some *readings* that are linear in the static response, so member loss can use it too."""

    follows_stiffness = True

    @cached_property
    def cases(self) -> Ints:
        """The goal's cases as places in the workbench's."""
        return np.searchsorted(self.bench.cases.cases, self.goal.cases)

    @abstractmethod
    def readings(self, response: Response) -> Floats:
        """(the workbench's cases, w)"""

    @abstractmethod
    def influence(self, response: Response) -> Sparse:
        """(w, n): the change of the readings per displacement."""

    @abstractmethod
    def reduce(self, design: Design, readings: Floats, cases: Ints, lost: Ints | None = None) -> Floats:
        """(s, items): the pieces of s states, with their readings (s, w), cases and lost members."""

    @abstractmethod
    def differentiate(
        self,
        sensitivity: Sensitivity,
        response: Response,
        solve: Solve,
        case: Ints,
        item: Ints,
    ) -> Floats:
        """(r, directions) for r items, each in its case."""

    def compute(self, analysis: Analysis) -> Floats:
        readings = self.readings(analysis.response)
        chosen = readings if self._has_every_case else readings[self.cases]
        return self.reduce(analysis.design, chosen, self.cases).ravel()

    def gradient(self, sensitivity: Sensitivity, which: Ints) -> Floats:
        analysis = sensitivity.analysis
        case, item = np.divmod(which, len(self.pieces(analysis)) // len(self.cases))
        return self.differentiate(
            sensitivity, analysis.response, analysis.solver.solve, self.cases[case], item
        )

    @cached_property
    def _has_every_case(self) -> bool:
        return np.array_equal(self.cases, np.arange(len(self.bench.cases.cases)))
