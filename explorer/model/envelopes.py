"""Envelopes: names that stand for several cases, of which the worst counts."""

import graphlib
from collections.abc import Mapping, Sequence
from itertools import chain

from explorer.files.places import Invalid
from explorer.files.values import Entries
from explorer.model.names import Index


def build_envelopes(envelopes: Entries, cases: Sequence[str]) -> dict[str, tuple[int, ...]]:
    """The cases of each envelope, with those of the envelopes that it names."""
    rows: dict[str, tuple[int, ...]] = {name: (row,) for row, name in enumerate(cases)}
    index = Index("case", [*cases, *envelopes])
    for name, parts in envelopes.items():
        if name in rows:
            raise Invalid("a load case or a combination has this name already", "envelopes", name)
        index.rows(parts, "envelopes", name)
    for name in parts_first(envelopes, "envelopes"):
        if name in envelopes:
            rows[name] = tuple(dict.fromkeys(chain.from_iterable(rows[part] for part in envelopes[name])))
    return {name: rows[name] for name in envelopes}


def parts_first(wholes: Entries, key: str) -> list[str]:
    """The names in `wholes` and of their parts, each after all that it is made of."""
    try:
        return list(graphlib.TopologicalSorter(wholes).static_order())
    except graphlib.CycleError as error:
        cycle = error.args[1][::-1]
        raise Invalid(f"contains itself: {' → '.join(cycle)}", key, cycle[0]) from None


def named_cases(
    chosen: Sequence[str], cases: Sequence[str], envelopes: Mapping[str, tuple[int, ...]], key: str
) -> tuple[int, ...]:
    """The cases that a list under `key` names, by themselves or by an envelope, each once."""
    found = Index("case", [*cases, *envelopes]).rows(chosen, key).tolist()
    each = (envelopes.get(name, (row,)) for name, row in zip(chosen, found, strict=True))
    return tuple(dict.fromkeys(chain.from_iterable(each)))
