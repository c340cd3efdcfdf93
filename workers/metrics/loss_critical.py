"""The count of the losses that a structure does not survive."""

from functools import cached_property

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Floats, Ints
from workers.errors import Mechanism
from workers.mechanics.loading import Cases
from workers.metrics.damaged import Damaged, damage_bench
from workers.metrics.loss_metric import LossMetric, blocks_of
from workers.metrics.metric import Count
from workers.reanalysis.statics import LINEAR
from workers.robustness.critical import LossOutcome, Verdict
from workers.robustness.loss import Losses


class CriticalMembers(LossMetric, Count):
    """The number of members, and of supports in `lose`, whose loss is critical."""

    is_whole = True

    @cached_property
    def losable(self) -> Ints:
        if self.lose is None:
            return self.members
        return self.lose if self.goal.members is None else np.union1d(self.members, self.lose)

    def compute(self, analysis: Analysis) -> Floats:
        return np.array([len(self.critical(analysis))], dtype=float)

    def verdict(self, analysis: Analysis) -> Verdict:
        return analysis.once((Verdict, self), lambda: self._judge(analysis))

    def linear_losses(self, analysis: Analysis) -> tuple[Losses, Ints]:
        def losses() -> Losses:
            intact = LINEAR.respond(self.bench.engine, analysis.solver, self._cases.loading(analysis.variant))
            return Losses(blocks_of(analysis, self.losable), intact)

        return analysis.once((Losses, self), losses), np.arange(len(self._cases.cases))

    def _judge(self, analysis: Analysis) -> Verdict:
        """Only an analysis of each damaged structure shows whether it buckles in a second-order case."""
        verdict = self.first_order_verdict(analysis)
        loads = self.structure.loads
        if not loads.second_order.any() or not loads.second_order[self._cases.cases].any():
            return verdict
        cases = tuple(case for case in self._cases.cases.tolist() if loads.second_order[case])
        bench = damage_bench(analysis.drawn, self.losable, cases)
        outcomes = verdict.outcomes.copy()
        for place in np.flatnonzero(outcomes == LossOutcome.SURVIVES).tolist():
            try:
                Damaged(analysis, bench, int(verdict.lost[place])).analysis.response  # noqa: B018
            except Mechanism as error:
                outcomes[place] = LossOutcome.of(error)
        return Verdict(verdict.lost, outcomes)

    @cached_property
    def _cases(self) -> Cases:
        """The combinations, or the load cases if there is none."""
        cases, load_cases = self.structure.loads.factors.shape
        return Cases(self.mesh, np.arange(load_cases if cases > load_cases else 0, cases))
