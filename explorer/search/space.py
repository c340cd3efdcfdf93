"""A study's variables as Optuna's distributions."""

from typing import Any, Self

from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from workers.problem import Presence, Problem, Range, SupportChoice, Variable


class _Shared:
    """Optuna copies and compares every distribution several times a trial. These never change."""

    def __deepcopy__(self, memo: Any) -> Self:
        return self

    def __eq__(self, other: object) -> bool:
        return self is other

    __hash__ = object.__hash__


class _Float(_Shared, FloatDistribution): ...


class _Int(_Shared, IntDistribution): ...


class _Categorical(_Shared, CategoricalDistribution): ...


def search_space(problem: Problem) -> dict[str, BaseDistribution]:
    """Keyed by each variable's place. Sizes have an order, and members and supports have none."""
    return {str(place): _distribution(variable) for place, variable in enumerate(problem.variables)}


def _distribution(variable: Variable) -> BaseDistribution:
    domain = variable.domain
    if isinstance(domain, Range):
        return _Float(domain.low, domain.high, log=True)
    if isinstance(variable, Presence | SupportChoice):
        return _Categorical(range(len(domain.labels)))
    return _Int(0, len(domain.labels) - 1)
