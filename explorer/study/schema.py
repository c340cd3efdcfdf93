"""The form of a study: its keys, and what each may hold."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from explorer.files import values as v
from explorer.files.places import Invalid
from explorer.files.values import Check, Entries
from explorer.model import schema as model
from explorer.model.space import freedom
from explorer.settings import SAMPLERS
from workers.structure import FREEDOMS

#: Each kind of variable, by the key that marks it, with the other keys that it takes.
KINDS = {
    **dict.fromkeys(("area", "section", "size", "optional"), ("members", "group", "each")),
    "one_of": (),
    "support": ("nodes", "each"),
    "move_support": ("to",),
}

_names = v.distinct(v.name)


def clean_study(data: Mapping[Any, object], dimension: int) -> Entries:
    """A study, without its `model` key, in its one spelling."""
    study = _study(dimension)(data)
    for key in ("variables", "objectives"):
        if not study[key]:
            raise Invalid(f"a study needs at least one of its {key}", key)
    return {"format": 1} | study


def kind_of(variable: Entries) -> str:
    return next(key for key in variable if key in KINDS)


@cache
def _study(dimension: int) -> Check[Entries]:
    metric: dict[str, Check[Any]] = {
        "metric": _metric,
        **model.SELECTION,
        "nodes": _names,
        "directions": v.distinct(freedom(dimension)),
        "cases": _names,
        "mode": v.whole(1),
        "length_factor": v.positive,
        "lose": _selection,
    }
    senses = {word + end: word[:3] for word in ("minim", "maxim") for end in ("ise", "ize")}
    objective = v.record({**metric, "goal": v.keyword("goal", ("min", "max"), senses)}, ["metric", "goal"])
    constraint = v.record({**metric, "min": v.number, "max": v.number}, ["metric"])
    fields: dict[str, Check[Any]] = {
        "format": v.format_version,
        "model": v.file_name,  # never present, but the nearest match for a slip
        "variables": v.or_empty(v.named(_variable(dimension))),
        "objectives": v.or_empty(v.named(objective)),
        "constraints": v.or_empty(v.named(constraint)),
        "search": v.or_empty(search),
    }
    return v.record(fields, ["variables", "objectives"])


# The numerics take long to import, so that waits until a study names one of their parts.
def _metric(value: object) -> str:
    from workers.metrics import METRICS

    return v.keyword("metric", METRICS)(value)


def _method(value: object) -> str:
    from workers.reanalysis import METHODS

    return v.keyword("method", METHODS)(value)


def _eigensolver(value: object) -> str:
    from workers.modal import EIGENSOLVERS

    return v.keyword("eigensolver", EIGENSOLVERS)(value)


def _tolerance(value: object) -> float:
    tolerance = v.positive(value)
    if tolerance >= 1:
        raise Invalid(f"a relative tolerance is below 1, not {tolerance:g}")
    return tolerance


search = v.record(
    {
        "trials": v.whole(1),
        "analyses": v.whole(1),
        "time_limit": v.positive,
        "seed": v.whole(0, 2**32 - 1),
        "sampler": v.keyword("sampler", SAMPLERS, {"NSGA-II": "nsga2", "NSGA-III": "nsga3"}),
        "refine": v.flag,
        "method": _method,
        "eigensolver": _eigensolver,
        "frequency_tolerance": _tolerance,
        "cache_bytes": v.whole(0),
    }
)


def _selection(value: object) -> Entries:
    """A mapping with `members` or `group`. A bare list is one of members."""
    if not isinstance(value, Mapping):
        return {"members": _names(value)}
    if not value:
        raise Invalid("a selection needs 'members' or a 'group'")
    return v.record(model.SELECTION)(value)


def _sizes(value: object) -> Entries | list[float]:
    if v.is_list(value):
        return sorted(v.distinct(v.positive)(value))
    if not isinstance(value, Mapping):
        raise Invalid("expected a range such as {low: 1, high: 2}, or a list of values")
    span = v.record({"low": v.positive, "high": v.positive}, ["low", "high"])(value)
    if span["low"] >= span["high"]:
        raise Invalid(f"low ({span['low']:g}) must be below high ({span['high']:g})")
    return span


def _size(value: object) -> Entries:
    size = v.named(_sizes, v.keyword("dimension", model.DIMENSIONS))(value)
    if len(size) != 1:
        raise Invalid("a size variable sets one dimension; use a variable for each")
    return size


def _sections(value: object) -> Entries | list[str]:
    return v.record({"family": _names}, ["family"])(value) if isinstance(value, Mapping) else _names(value)


def _optional(value: object) -> bool:
    if not v.flag(value):
        raise Invalid("'optional: false' varies nothing; leave it out")
    return True


def _one_of(value: object) -> Entries:
    def members(option: Any) -> Any:
        if isinstance(option, Mapping):
            return _selection(option)
        return [] if option is None else v.distinct(v.name, empty=True)(option)

    options = v.named(members)(value)
    if not any(options.values()):
        raise Invalid("no option names a member")
    return options


def _supports(dimension: int) -> Check[Entries]:
    support = model.support(dimension)

    def check(value: object) -> Entries:
        if isinstance(value, Mapping):
            options = v.named(support)(value)
            if options and all(key in FREEDOMS and isinstance(entry, str) for key, entry in options.items()):
                raise Invalid("this is one support; list the options, or give each a label")
        else:
            options = {}
            for position, option in enumerate(v.list_of(support)(value)):
                if _label(option) in options:
                    raise Invalid(f"{_label(option)!r} is listed twice", position)
                options[_label(option)] = option
        if not options:
            raise Invalid("the list is empty")
        return options

    return check


def _label(support: Any) -> str:
    """What the results call a support that the user has not named: pinned, ux+uy or ux+uz=1e+07."""
    if isinstance(support, str):
        return support
    if isinstance(support, dict):
        support = [
            key if entry == "fixed" else f"{key}={entry:g}" if isinstance(entry, float) else f"{key}={entry}"
            for key, entry in support.items()
            if entry != "free"
        ]
    return "+".join(support) or "free"


def _variable(dimension: int) -> Check[Entries]:
    form = v.record(
        {
            **model.SELECTION,
            "each": v.flag,
            "area": _sizes,
            "section": _sections,
            "size": _size,
            "optional": _optional,
            "one_of": _one_of,
            "nodes": _names,
            "support": _supports(dimension),
            "move_support": v.name,
            "to": _names,
        }
    )

    def check(value: object) -> Entries:
        variable = form(value)
        kinds = [key for key in variable if key in KINDS]
        if not kinds:
            raise Invalid(f"a variable needs one of {', '.join(KINDS)}")
        if len(kinds) > 1:
            raise Invalid(
                f"a variable has one kind; use one for {kinds[0]!r} and one for {kinds[1]!r}", kinds[1]
            )
        kind = kinds[0]
        for key in variable:
            if key != kind and key not in KINDS[kind]:
                raise Invalid(f"does not go with {kind!r}", key)
        for key in {"nodes", "to"}.intersection(KINDS[kind]).difference(variable):
            raise Invalid(f"{key!r} is missing")
        return variable

    return check
