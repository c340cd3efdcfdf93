"""The cases of an envelope that govern."""

from collections.abc import Mapping

import numpy as np

from explorer.analysis.results import Results


def governing_cases(results: Results, envelope: str, dimension: int) -> tuple[str, str]:
    """The cases with the greatest displacement, and with the greatest stress that is known."""
    cases = {name: results.cases[name] for name in results.envelopes[envelope].cases}
    return (
        max(cases, key=lambda name: np.linalg.norm(cases[name].displacements[:, :dimension], axis=1).max()),
        max(cases, key=lambda name: np.nan_to_num(cases[name].stress).max()),
    )


def spelt_out(case: str, combinations: Mapping[str, Mapping[str, float]]) -> str:
    """A case's name, and a combination's factors after it."""
    terms = " + ".join(f"{factor:g} {part}" for part, factor in combinations.get(case, {}).items())
    return f"{case} = {terms.replace('+ -', '- ')}" if terms else case
