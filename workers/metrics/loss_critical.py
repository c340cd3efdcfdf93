"""The count of the losses that a structure does not survive."""

from functools import cached_property

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Floats, Ints
from workers.mechanics.loading import Cases
from workers.metrics.loss_metric import LossMetric, blocks_of, geometric_outcomes
from workers.metrics.metric import Count
from workers.reanalysis.statics import LINEAR
from workers.robustness.critical import Outcome, Verdict, left_limp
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

    def _judge(self, analysis: Analysis) -> Verdict:
        blocks = blocks_of(analysis, self.losable)
        outcomes = geometric_outcomes(analysis, blocks)

        def in_every_case() -> tuple[Losses, Ints]:
            intact = LINEAR.respond(self.bench.engine, analysis.solver, self._cases.loading(analysis.variant))
            return Losses(blocks, intact), np.arange(len(self._cases.cases))

        if self.structure.loads.names:
            outcomes[left_limp(blocks, outcomes == Outcome.SURVIVES, in_every_case)] = Outcome.NO_STIFFNESS
        return Verdict(blocks.lost, outcomes)

    @cached_property
    def _cases(self) -> Cases:
        """The combinations, or the load cases if there is none."""
        cases, load_cases = self.structure.loads.factors.shape
        return Cases(self.mesh, np.arange(load_cases if cases > load_cases else 0, cases))
