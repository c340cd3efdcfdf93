"""What all metrics of losses share: their options, and the verdict on each loss."""

from abc import abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from workers.analysis import Analysis
from workers.arrays import Ints
from workers.invalid import Invalid
from workers.mechanics.transformation import Transformation
from workers.metrics.metric import Metric
from workers.metrics.needs import GoalContext
from workers.metrics.options import Option
from workers.problem import Goal, Role
from workers.problem.forms import Check, Checks, Entries
from workers.problem.views import ModelView
from workers.reanalysis.statics import LINEAR
from workers.robustness.blocks import LossBlocks
from workers.robustness.critical import LossOutcome, Verdict, left_limp, outcomes_by_geometry
from workers.robustness.loss import Losses
from workers.robustness.lost import can_lose
from workers.robustness.slack import outcomes_when_slack
from workers.structure import Structure


def _lose_check(checks: Checks) -> Check[Entries]:
    with_supports = checks.record({**checks.selection_fields, "supports": checks.names})
    return lambda value: (
        with_supports(value) if isinstance(value, Mapping) and value else checks.selection(value)
    )


def _lose_numbers(given: Entries, model: ModelView) -> Ints:
    members = model.selected(given) if given.keys() - {"supports"} else np.empty(0, np.int64)
    nodes = model.nodes.rows(given.get("supports", ()), "supports")
    return np.sort(np.concatenate([members, len(model.structure.members.ids) + nodes]).astype(np.int64))


def _factor_check(checks: Checks) -> Check[float]:
    def check(value: object) -> float:
        if (factor := checks.number(value)) < 1:
            raise Invalid(f"expected at least 1, which is a slow loss, found {factor:g}")
        return factor

    return check


def _refuse_shared_supports(structure: Structure, nodes: Ints) -> None:
    """Statics cannot say how supports share a force where they hold one rigid body twice over."""
    if not len(nodes):
        return
    supports = structure.nodes.supports
    transformation = Transformation(structure, supports, supports)
    is_shared = transformation.redundant.ravel().copy()
    is_shared[transformation.ties[is_shared].indices] = True
    for node in nodes[is_shared.reshape(-1, 6)[nodes].any(axis=1)]:
        support = f"the support of node {structure.nodes.ids[node]!r}"
        why = "a diaphragm or a link ties it to another fixed support; make them springs"
        raise Invalid(f"{support} cannot be lost: {why}", "lose", "supports")


def blocks_of(analysis: Analysis, lost: Ints) -> LossBlocks:
    """The blocks of those members and supports, among `lost`, that the design has."""
    mesh = analysis.bench.mesh
    lost = lost[can_lose(mesh, analysis.design, lost)]
    return analysis.once(
        (LossBlocks, lost.tobytes()), lambda: LossBlocks(mesh, analysis.variant, analysis.solver, lost)
    )


class LossMetric(Metric):
    """A metric that takes away members or supports, one at a time."""

    #: The numbers of the losses, rising; None for all members.
    lose = Option[Ints | None](_lose_check, default=None, resolve=_lose_numbers)

    uses_redundancy = True

    @classmethod
    def validate(cls, context: GoalContext) -> None:
        structure = context.model.structure
        is_supported = np.asarray(((structure.nodes.supports > 0) & structure.active).any(axis=1))
        for variable in context.variables:
            if variable.role is Role.SUPPORTS:
                is_supported[variable.targets] = True
        if (lose := cls.lose.of(context.goal)) is not None:
            nodes = lose[lose >= len(structure.members.ids)] - len(structure.members.ids)
            for node in nodes[~is_supported[nodes]]:
                raise Invalid(
                    f"the node {structure.nodes.ids[node]!r} has no support to lose", "lose", "supports"
                )
            _refuse_shared_supports(structure, nodes)
        super().validate(context)

    @cached_property
    def losable(self) -> Ints:
        """The numbers of the losses that some design may suffer, rising."""
        return np.arange(len(self.structure.members.ids)) if self.lose is None else self.lose

    @property
    def loads_stay(self) -> bool:
        """Whether a lost member leaves its applied loads on its end nodes."""
        return False

    @abstractmethod
    def linear_losses(self, analysis: Analysis) -> tuple[Losses, Ints]:
        """The losses in first order with every member acting, and the places of the cases that count."""

    def first_order_verdict(self, analysis: Analysis) -> Verdict:
        """The verdict as far as updates give it, which is for all but buckling."""
        blocks = blocks_of(analysis, self.losable)
        key = outcomes_by_geometry, blocks, self.loads_stay
        outcomes = analysis.once(key, lambda: outcomes_by_geometry(blocks, loads_stay=self.loads_stay)).copy()
        if self.structure.loads.names:
            is_limp = left_limp(
                blocks, outcomes == LossOutcome.SURVIVES, lambda: self.linear_losses(analysis)
            )
            outcomes[is_limp] = LossOutcome.NO_STIFFNESS
            if self.structure.members.acts.any():
                losses, cases = self.linear_losses(analysis)
                outcomes += outcomes_when_slack(losses, outcomes == LossOutcome.SURVIVES, cases)
        return Verdict(blocks.lost, outcomes)


class InnerAfterLoss(LossMetric):
    """An inner metric after any one loss. It takes that metric's options, and has its needs."""

    dynamic_factor = Option(_factor_check, default=1.0)
    #: What becomes of the applied loads on a lost member: they leave with it, or stay on its end nodes.
    member_loads = Option(lambda checks: checks.keyword("rule", ("leave", "stay")), default="leave")

    inner_kind: ClassVar[type[Metric]]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "inner_kind" in vars(cls):
            cls.selections = cls.inner_kind.selections

    @classmethod
    def options(cls) -> dict[str, Option[Any]]:
        return cls.inner_kind.options() | super().options()

    @classmethod
    def validate(cls, context: GoalContext) -> None:
        cls.inner_kind.validate(context)
        if cls.member_loads.of(context.goal) == "stay" and context.model.structure.panels:
            raise Invalid(
                "does not go with panels, which spread their loads anew by themselves", "member_loads"
            )
        super().validate(context)

    @classmethod
    def unit_of(cls, goal: Goal) -> str:
        return cls.inner_kind.unit_of(goal)

    @property
    def loads_stay(self) -> bool:
        return self.member_loads == "stay"

    def linear_losses(self, analysis: Analysis) -> tuple[Losses, Ints]:
        bench, blocks = self.bench, blocks_of(analysis, self.losable)

        def losses() -> Losses:
            if bench.statics is LINEAR:
                return Losses(blocks, analysis.first_order, loads_stay=self.loads_stay)
            intact = LINEAR.respond(bench.engine, analysis.solver, bench.cases.loading(analysis.variant))
            return Losses(blocks, intact, loads_stay=self.loads_stay)

        cases = np.searchsorted(bench.cases.cases, self.goal.cases)
        return analysis.once((Losses, blocks, self.loads_stay), losses), cases
