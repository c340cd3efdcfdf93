"""The expressions of ASCE 7-16 and 7-22, sections 2.3 to 2.5."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

from explorer.model.combinations.actions import Action, Expression

#: Each rule's parameters with their defaults. The factors on snow are the greater in the edition of 2016.
PARAMETERS: dict[str, dict[str, float]] = {
    "asce7-lrfd": {"edition": 2016, "sds": 0.0},
    "asce7-asd": {"edition": 2016, "sds": 0.0},
}
#: The vertical effect of an earthquake is this times S_DS times the dead load (12.4.2.2).
_VERTICAL = 0.2

#: The factor on the dead load, and those on other kinds, of which the first is the principal load.
_Line: TypeAlias = tuple[float, dict[str, float]]


def expressions(rule: str, actions: Sequence[Action], given: Mapping[str, float]) -> Iterator[Expression]:
    """The expressions of a rule, with all its parameters `given`."""
    lines = _strength if rule == "asce7-lrfd" else _allowable_stress
    for dead, by_kind in lines(given["edition"] >= 2022, _VERTICAL * given["sds"]):
        factors = {action: by_kind[action.kind] for action in actions if action.kind in by_kind}
        yield Expression((dead,), factors, tuple(by_kind)[:1])


def _strength(is_2022: bool, vertical: float) -> Iterator[_Line]:
    principal = {"roof": 1.6, "snow": 1.0 if is_2022 else 1.6, "rain": 1.6}
    companion = {"roof": 0.5, "snow": 0.3 if is_2022 else 0.5, "rain": 0.5}
    lasting_snow = 0.15 if is_2022 else 0.2
    yield 1.4, {}
    for kind, factor in companion.items():
        yield 1.2, {"imposed": 1.6, kind: factor}
    for kind, factor in principal.items():
        yield 1.2, {kind: factor, "imposed": 1.0}
        yield 1.2, {kind: factor, "wind": 0.5}
    for kind, factor in companion.items():
        yield 1.2, {"wind": 1.0, "imposed": 1.0, kind: factor}
    yield 0.9, {"wind": 1.0}
    for sign in (1.0, -1.0):
        yield 1.2 + vertical, {"seismic": sign, "imposed": 1.0, "snow": lasting_snow}
        yield 0.9 - vertical, {"seismic": sign}
    # Self-straining loads are combined as the commentary suggests.
    yield 1.2, {"temperature": 1.2, "imposed": 0.5}
    yield 1.2, {"temperature": 1.0, "imposed": 1.6}
    for dead in (1.2, 0.9):
        yield dead, {"accidental": 1.0, "imposed": 0.5, "snow": lasting_snow}


def _allowable_stress(is_2022: bool, vertical: float) -> Iterator[_Line]:
    on_roof = {"roof": 1.0, "snow": 0.7 if is_2022 else 1.0, "rain": 1.0}
    yield 1.0, {}
    yield 1.0, {"imposed": 1.0}
    for kind, factor in on_roof.items():
        yield 1.0, {kind: factor}
        yield 1.0, {kind: 0.75 * factor, "imposed": 0.75}
    yield 1.0, {"wind": 0.6}
    for kind, factor in on_roof.items():
        yield 1.0, {"wind": 0.75 * 0.6, "imposed": 0.75, kind: 0.75 * factor}
    yield 0.6, {"wind": 0.6}
    for sign in (1.0, -1.0):
        yield 1.0 + 0.7 * vertical, {"seismic": 0.7 * sign}
        snow = 0.1 if is_2022 else 0.75
        yield 1.0 + 0.525 * vertical, {"seismic": 0.525 * sign, "imposed": 0.75, "snow": snow}
        yield 0.6 - 0.7 * vertical, {"seismic": 0.7 * sign}
    yield 1.0, {"temperature": 1.0}
    yield 1.0, {"temperature": 0.75, "imposed": 0.75}
