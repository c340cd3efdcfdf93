"""Metrics of the structure after the loss of any one member."""

from functools import cached_property, partial
from typing import ClassVar

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Floats, Ints, Sparse
from workers.linalg.products import compact, times
from workers.metrics.metric import Metric, StaticMetric
from workers.metrics.movement import Displacement
from workers.metrics.stress import Stress
from workers.reanalysis.solver import BLOCK
from workers.robustness.loss import Losses
from workers.sensitivity import Sensitivity

#: Beyond this many pieces, each loss and case keeps only its worst.
_MOST_PIECES = 200_000


def _losses(analysis: Analysis, members: Ints) -> Losses:
    mesh = analysis.bench.mesh
    members = members[mesh.present(analysis.design)[members]]
    return analysis.once(
        (Losses, members.tobytes()), lambda: Losses(mesh, analysis.variant, analysis.solver, members)
    )


class CriticalMembers(Metric):
    uses_redundancy = True

    def compute(self, analysis: Analysis) -> Floats:
        return np.array([_losses(analysis, self.members).critical.sum()], dtype=float)


class _AfterLoss(Metric):
    """The pieces are (member that may be lost, case, item of the inner metric)."""

    uses_redundancy = True
    inner: ClassVar[type[StaticMetric]]

    @cached_property
    def _inner(self) -> StaticMetric:
        return self.inner(self.goal, self.bench)

    @cached_property
    def _lose(self) -> Ints:
        return np.arange(len(self.structure.lengths)) if self.goal.lose is None else np.unique(self.goal.lose)

    def _loads(self, analysis: Analysis) -> Sparse:
        losses = _losses(analysis, self._lose)
        return analysis.once((Losses.loads, losses), lambda: losses.loads(analysis.response))

    def compute(self, analysis: Analysis) -> Floats:
        inner, losses, response = self._inner, _losses(analysis, self._lose), analysis.response
        intact = inner.pieces(analysis).reshape(len(inner.cases), -1)
        whole = intact.size * len(self._lose) <= _MOST_PIECES
        pieces = np.zeros((len(self._lose), len(intact), intact.shape[1] if whole else 1))
        if losses.critical.any():
            return np.full(pieces.size, np.inf)
        if not len(losses.members):
            pieces[:] = intact if whole else intact.max(axis=1, keepdims=True, initial=0)
            return pieces.ravel()

        def keep(places: Ints, readings: Floats) -> None:
            lost, cases = np.repeat(losses.members[places], len(intact)), np.tile(inner.cases, len(places))
            items = inner.reduce(analysis.design, readings, cases, lost).reshape(len(places), *intact.shape)
            at = np.searchsorted(self._lose, losses.members[places])
            pieces[at] = items if whole else items.max(axis=2, keepdims=True, initial=0)

        loads, readings = self._loads(analysis), inner.readings(response)[inner.cases]
        special = losses.delicate | (losses.idled > 0)
        for place in np.flatnonzero(special).tolist():
            keep(np.array([place]), inner.readings(losses.after(response, place, loads))[inner.cases])
        ordinary, influence = np.flatnonzero(~special), compact(inner.influence(response))
        # A few readings are cheaper by their adjoints, which serve every loss at once.
        width, size = influence.shape
        by_adjoint = width < len(ordinary) * len(intact) and width * size <= 4 * BLOCK
        adjoints = analysis.solver.solve(influence.toarray()).T.copy() if by_adjoint else None
        step = max(1, BLOCK // (len(intact) * max(width, 1 if by_adjoint else size, intact.shape[1])))
        for first in range(0, len(ordinary), step):
            places = ordinary[first : first + step]
            some = loads[(places[:, None] * len(response.u) + inner.cases).ravel()]
            change = (
                some @ adjoints if by_adjoint else times(influence, analysis.solver.solve(some.toarray()))
            )
            keep(places, change + np.tile(readings, (len(places), 1)))
        return pieces.ravel()

    def gradient(self, sensitivity: Sensitivity, which: Ints) -> Floats:
        """Each piece is a piece of the inner metric on the damaged structure."""
        analysis, inner = sensitivity.analysis, self._inner
        losses, items = _losses(analysis, self._lose), len(inner.pieces(analysis)) // len(inner.cases)
        kept = len(self.pieces(analysis)) // (len(self._lose) * len(inner.cases))
        lost, case, item = np.unravel_index(which, (len(self._lose), len(inner.cases), kept))
        gradient = np.zeros((len(which), sensitivity.count))
        for place in np.flatnonzero(np.isin(losses.members, self._lose[lost])).tolist():
            at = np.flatnonzero(self._lose[lost] == losses.members[place])
            damaged, cases = (
                losses.after(analysis.response, place, self._loads(analysis)),
                inner.cases[case[at]],
            )
            if kept < items:
                readings = inner.readings(damaged)[cases]
                item[at] = inner.reduce(analysis.design, readings, cases, self._lose[lost[at]]).argmax(axis=1)
            solve = partial(losses.solve_without, place)
            gradient[at] = inner.differentiate(sensitivity, damaged, solve, cases, item[at])
        return gradient


class LossDisplacement(_AfterLoss):
    inner, options, unit = Displacement, Displacement.options | {"lose"}, Displacement.unit


class LossStress(_AfterLoss):
    inner, options, unit, needs = Stress, Stress.options | {"lose"}, Stress.unit, Stress.needs
