"""Load cases as the actions of a design code, and the combinations that one of its expressions stands for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from explorer.files.places import Invalid
from explorer.files.values import Entries

KINDS = ("permanent", "imposed", "roof", "snow", "rain", "wind", "temperature", "seismic", "accidental")
#: Two cases of one of these kinds are alternatives, as two directions of the wind are.
_EXCLUSIVE_KINDS = ("snow", "rain", "wind", "temperature", "seismic", "accidental")
#: What the cases of one action must agree in.
_SHARED_KEYS = ("kind", "category", "psi", "exclusive")


@dataclass(frozen=True)
class Action:
    """Load cases that always act together."""

    cases: tuple[str, ...]
    kind: str
    category: str | None
    psi: tuple[float, ...] | None
    #: The same for actions that never act together.
    rivalry: tuple[str, str]


@dataclass(frozen=True)
class Expression:
    """One line of a code's table of combinations."""

    #: The factors that the permanent actions may have: unfavourable, then any favourable one.
    permanent: tuple[float, ...]
    #: The factor of each other action that may take part. It may also be absent.
    factors: Mapping[Action, float]
    #: The kinds of which an action must take part.
    needs: tuple[str, ...] = ()
    #: Each permanent action is unfavourable or favourable by itself, and not all alike.
    separate: bool = False


def actions_of(cases: Entries) -> list[Action]:
    """The actions of load cases that all have a kind."""
    groups: dict[tuple[str, str], list[str]] = {}
    for name, case in cases.items():
        key = ("together", case["together"]) if "together" in case else ("case", name)
        groups.setdefault(key, []).append(name)
    return [_action(names, cases) for names in groups.values()]


def _action(names: list[str], cases: Entries) -> Action:
    first = cases[names[0]]
    for name, key in product(names, _SHARED_KEYS):
        if cases[name].get(key) != first.get(key):
            cause = f"acts together with {names[0]!r}, so both need the same {key!r}"
            raise Invalid(cause, "load_cases", name)
    kind = first["kind"]
    if "exclusive" in first:
        rivalry = "named", first["exclusive"]
    else:
        rivalry = ("kind", kind) if kind in _EXCLUSIVE_KINDS else ("case", names[0])
    psi = tuple(first["psi"]) if "psi" in first else None
    return Action(tuple(names), kind, first.get("category"), psi, rivalry)


def combinations_of(expression: Expression, actions: Sequence[Action]) -> Iterator[dict[str, float]]:
    """The factor of each load case, in every way that the actions can meet in an expression."""
    permanent = _rivals([action for action in actions if action.kind == "permanent"])
    variable = _rivals([action for action in actions if expression.factors.get(action)])
    if not {action.kind for rivals in variable for action in rivals}.issuperset(expression.needs):
        return
    # What is needed varies fastest, so that combinations come steadily however many there are.
    variable.sort(key=lambda rivals: any(action.kind in expression.needs for action in rivals))
    for chosen in product(*([None, *rivals] for rivals in variable)):
        acting = {action: expression.factors[action] for action in reversed(chosen) if action}
        if {action.kind for action in acting}.issuperset(expression.needs):
            for lasting in _permanent_factors(expression, permanent):
                yield {case: factor for action, factor in (lasting | acting).items() for case in action.cases}


def _rivals(actions: Sequence[Action]) -> list[list[Action]]:
    groups: dict[tuple[str, str], list[Action]] = {}
    for action in actions:
        groups.setdefault(action.rivalry, []).append(action)
    return list(groups.values())


def _permanent_factors(expression: Expression, rivals: list[list[Action]]) -> Iterator[dict[Action, float]]:
    """Of permanent actions that exclude each other, one always acts."""
    for chosen in product(*rivals):
        if expression.separate:
            for factors in product(expression.permanent, repeat=len(chosen)):
                yield dict(zip(chosen, factors, strict=True))
        else:
            for factor in expression.permanent:
                yield dict.fromkeys(chosen, factor)
