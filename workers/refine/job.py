"""Doing one job: its proposal, and then its refinement or its diagnosis."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from workers.evaluator import Evaluator
from workers.jobs import Refinement, Score, Stop, TrialJob
from workers.metrics.inventory import SectionCount
from workers.refine.few_sizes import FewSizes
from workers.refine.many_sizes import ManySizes
from workers.refine.obstacles import obstacles
from workers.refine.regime import has_many_sizes
from workers.refine.resizing.grouping import can_bind
from workers.refine.resizing.layer import layers
from workers.refine.strategy import Strategy
from workers.refine.trail import Trail


def work(evaluator: Evaluator, job: TrialJob, report: Callable[[Score], None]) -> Score:
    """Score the proposal and refine it, reporting each design as it comes. Returns the best of them.

    `report` may raise `Stop` to end the job.
    """
    trail = Trail(evaluator, job, report)
    strategy = _strategy(trail, job.refinement) if job.refinement else None
    with suppress(Stop):
        proposal = trail.visit(job.x)
        if strategy:
            strategy.refine(proposal)
        elif job.diagnose:
            return replace(proposal.score, obstacles=obstacles(trail.metrics, proposal))
    return strategy.best() if strategy else trail.scores[0]


def _strategy(trail: Trail, refinement: Refinement) -> Strategy:
    counts = [metric for metric in trail.metrics if isinstance(metric, SectionCount)]
    resizes = has_many_sizes(trail.problem) or any(can_bind(count, layers(trail.space)) for count in counts)
    resizes |= any(not metric.is_smooth for metric in trail.metrics) and bool(layers(trail.space))
    return ManySizes(trail, refinement) if resizes else FewSizes(trail, refinement)
