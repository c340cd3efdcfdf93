"""Parsed formulas: lists of a few listed operations on arrays of floats, with their partial derivatives.

Every number is a float, so no operation can take long or grow in memory. NaN passes through all of them,
but for the branch that a `where` does not take.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from workers.arrays import Floats

Quantities: TypeAlias = Mapping[str, Floats]


@dataclass(frozen=True)
class Operation:
    """A function of some arrays, and its derivative by each of them."""

    value: Callable[..., Any]
    partials: Callable[..., tuple[Any, ...]]


def _unless_nan(result: Any, *operands: Floats) -> Any:
    for operand in operands:
        result = np.where(np.isnan(operand), np.nan, result)
    return result


def _test(holds: Callable[[Floats, Floats], Any]) -> Operation:
    """An operation that gives 1 or 0."""
    return Operation(lambda a, b: _unless_nan(holds(a, b), a, b), lambda a, b: (0.0, 0.0))


def _power_partials(a: Floats, b: Floats) -> tuple[Any, Any]:
    return b * a ** (b - 1), np.where(a == 0, 0.0, a**b * np.log(a))


OPERATIONS = {
    "+": Operation(np.add, lambda a, b: (1.0, 1.0)),
    "-": Operation(np.subtract, lambda a, b: (1.0, -1.0)),
    "*": Operation(np.multiply, lambda a, b: (b, a)),
    "/": Operation(np.divide, lambda a, b: (1 / b, -a / b**2)),
    "**": Operation(lambda a, b: _unless_nan(a**b, a, b), _power_partials),
    "negative": Operation(np.negative, lambda a: (-1.0,)),
    "<": _test(np.less),
    "<=": _test(np.less_equal),
    ">": _test(np.greater),
    ">=": _test(np.greater_equal),
    "==": _test(np.equal),
    "!=": _test(np.not_equal),
    "and": _test(np.logical_and),
    "or": _test(np.logical_or),
    "abs": Operation(np.abs, lambda a: (np.sign(a),)),
    "sqrt": Operation(np.sqrt, lambda a: (0.5 / np.sqrt(a),)),
    "exp": Operation(np.exp, lambda a: (np.exp(a),)),
    "log": Operation(np.log, lambda a: (1 / a,)),
    "min": Operation(np.minimum, lambda a, b: (a <= b, a > b)),
    "max": Operation(np.maximum, lambda a, b: (a >= b, a < b)),
    "where": Operation(
        lambda test, a, b: _unless_nan(np.where(test != 0, a, b), test),
        lambda test, a, b: (0.0, test != 0, test == 0),
    ),
}


@dataclass(frozen=True)
class Instruction:
    """A number, the name of a quantity, or a key of `OPERATIONS` with the earlier steps that it acts on."""

    what: float | str
    operands: tuple[int, ...] = ()


@dataclass(frozen=True)
class ParsedFormula:
    """A formula as a list of steps, of which the last gives its value."""

    steps: tuple[Instruction, ...]

    @cached_property
    def names(self) -> frozenset[str]:
        """The quantities that it reads."""
        return frozenset(name for _, name in self._named())

    def value(self, quantities: Quantities) -> Floats:
        """The value, in the shape to which the quantities that it reads broadcast."""
        return self._forward(quantities, keep=False)[-1]

    def partials(self, quantities: Quantities) -> dict[str, Floats]:
        """The derivative by each quantity that it reads, in reverse mode. It is 0 where it has none."""
        values = self._forward(quantities, keep=True)
        adjoints = [np.zeros(values[-1].shape) for _ in self.steps]
        adjoints[-1] += 1
        with np.errstate(all="ignore"):
            for step, adjoint in zip(self.steps[::-1], adjoints[::-1], strict=True):
                if step.operands:
                    partials = OPERATIONS[str(step.what)].partials(*(values[at] for at in step.operands))
                    for at, partial in zip(step.operands, partials, strict=True):
                        adjoints[at] += np.nan_to_num(adjoint * partial, posinf=0, neginf=0)
        totals = {name: np.zeros(values[-1].shape) for name in self.names}
        for at, name in self._named():
            totals[name] += adjoints[at]
        return totals

    def _named(self) -> Iterator[tuple[int, str]]:
        for at, step in enumerate(self.steps):
            if isinstance(step.what, str) and not step.operands:
                yield at, step.what

    @cached_property
    def _last_use(self) -> dict[int, int]:
        return {operand: at for at, step in enumerate(self.steps) for operand in step.operands}

    def _forward(self, quantities: Quantities, *, keep: bool) -> list[Floats]:
        """The value of each step. Unless they are to be kept, each is dropped after its last use."""
        values: list[Floats] = []
        with np.errstate(all="ignore"):
            for at, step in enumerate(self.steps):
                if step.operands:
                    value = OPERATIONS[str(step.what)].value(*(values[each] for each in step.operands))
                else:
                    value = quantities[step.what] if isinstance(step.what, str) else step.what
                values.append(np.asarray(value, float))
                for operand in () if keep else step.operands:
                    if self._last_use[operand] == at:
                        values[operand] = np.empty(0)
        return values
