"""The expressions of EN 1990:2002, with the values that its Annex A1 recommends for buildings."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from explorer.files.places import Invalid
from explorer.model.combinations.actions import Action, Expression

#: ψ₀, ψ₁ and ψ₂ of Table A1.1, for the categories of imposed load.
CATEGORIES = {
    "A": (0.7, 0.5, 0.3),
    "B": (0.7, 0.5, 0.3),
    "C": (0.7, 0.7, 0.6),
    "D": (0.7, 0.7, 0.6),
    "E": (1.0, 0.9, 0.8),
    "F": (0.7, 0.7, 0.6),
    "G": (0.7, 0.5, 0.3),
    "H": (0.0, 0.0, 0.0),
}
#: The same for the other kinds. Snow is that of sites up to 1,000 m, outside the Nordic countries.
_PSI = {
    "roof": CATEGORIES["H"],
    "snow": (0.5, 0.2, 0.0),
    "wind": (0.6, 0.2, 0.0),
    "temperature": (0.6, 0.5, 0.0),
}
_VARIABLE = ("imposed", "roof", "snow", "rain", "wind", "temperature")
#: Imposed load on a roof is not combined with these (EN 1991-1-1, 3.3.2).
_NOT_WITH_ROOF = ("snow", "wind")

_STRENGTH = {"gamma_g": 1.35, "gamma_g_inf": 1.0, "gamma_q": 1.5, "separate_permanent": False}
#: Each rule's parameters with their defaults.
PARAMETERS: dict[str, dict[str, float]] = {
    "en1990-6.10": _STRENGTH,
    "en1990-6.10ab": _STRENGTH | {"xi": 0.85},
    "en1990-equ": {"gamma_g": 1.1, "gamma_g_inf": 0.9, "gamma_q": 1.5, "separate_permanent": True},
    "en1990-accidental": {"leading_psi": 1},
    "en1990-seismic": {},
    "en1990-characteristic": {},
    "en1990-frequent": {},
    "en1990-quasi-permanent": {},
}


def expressions(rule: str, actions: Sequence[Action], given: Mapping[str, float]) -> Iterator[Expression]:
    """The expressions of a rule, with all its parameters `given`."""
    variable = {action: _psi(action) for action in actions if action.kind in _VARIABLE}

    def times(psi: int | None, gamma: float = 1.0) -> dict[Action, float]:
        return {action: gamma * (1.0 if psi is None else own[psi]) for action, own in variable.items()}

    if rule == "en1990-characteristic":
        yield from _each_leading(Expression((1.0,), {}), times(None), times(0))
    elif rule == "en1990-frequent":
        yield from _each_leading(Expression((1.0,), {}), times(1), times(2))
    elif rule == "en1990-quasi-permanent":
        yield Expression((1.0,), times(2))
    elif rule == "en1990-seismic":
        for sign in (1.0, -1.0):
            quakes = {action: sign for action in actions if action.kind == "seismic"}
            yield Expression((1.0,), quakes | times(2), ("seismic",))
    elif rule == "en1990-accidental":
        accidents = {action: 1.0 for action in actions if action.kind == "accidental"}
        base = Expression((1.0,), accidents, ("accidental",))
        yield from _each_leading(base, times(int(given["leading_psi"])), times(2))
    else:
        gamma = given["gamma_q"]
        permanent = given["gamma_g"], given["gamma_g_inf"]
        base = Expression(permanent, {}, separate=bool(given["separate_permanent"]))
        if rule == "en1990-6.10ab":
            yield replace(base, factors=times(0, gamma))
            base = replace(base, permanent=(given["xi"] * permanent[0], permanent[1]))
        yield from _each_leading(base, times(None, gamma), times(0, gamma))


def _each_leading(
    base: Expression, leading: Mapping[Action, float], accompanying: Mapping[Action, float]
) -> Iterator[Expression]:
    """`base` alone, and with each kind leading. All imposed loads lead as one (EN 1991-1-1, 3.3.1)."""
    yield base
    for kind in _VARIABLE:
        factors = {
            action: (leading if action.kind == kind else accompanying)[action]
            for action in leading
            if not (kind == "roof" and action.kind in _NOT_WITH_ROOF)
        }
        yield replace(base, factors={**base.factors, **factors}, needs=(*base.needs, kind))


def _psi(action: Action) -> tuple[float, ...]:
    psi = action.psi or CATEGORIES.get(action.category or "") or _PSI.get(action.kind)
    if psi is None:
        wanted = "a 'category' from A to H, or 'psi'" if action.kind == "imposed" else "'psi'"
        raise Invalid(f"to be combined by EN 1990, this case needs {wanted}", "load_cases", action.cases[0])
    return psi
