"""The form of a study. Its variables and goals take the forms that their kinds and metrics state."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from explorer.files import values as v
from explorer.files.places import Invalid, fold
from explorer.files.values import Check, Entries
from explorer.settings import SAMPLERS
from explorer.study.candidates import candidate_sets, with_implied
from explorer.study.checks import StudyChecks
from explorer.study.goals import metrics, selection_fields
from workers.problem.forms import Checks, Form
from workers.problem.variables import VARIABLES, Declaration

_SENSES = {"minimise": "min", "minimize": "min", "maximise": "max", "maximize": "max"}


def clean_study(data: Mapping[Any, object], dimension: int) -> Entries:
    """A study, without its `model` key, in its one spelling."""
    study = with_implied(_study(dimension)(data))
    for key in ("variables", "objectives"):
        if key not in study:
            raise Invalid(f"{key!r} is missing")
        if not study[key]:
            raise Invalid(f"a study needs at least one of its {key}", key)
    return {"format": 1} | study


def declarations(variables: Entries) -> list[Declaration]:
    """The entries of a cleaned study's `variables`, each with its kind."""
    return [
        Declaration(name, next(VARIABLES[key] for key in entries if key in VARIABLES), entries)
        for name, entries in variables.items()
    ]


@cache
def _study(dimension: int) -> Check[Entries]:
    checks: Checks = StudyChecks(dimension)
    objective = Form({"goal": v.keyword("goal", ("min", "max"), _SENSES)}, required=("goal",))
    constraint = Form({"min": _bound, "max": _bound})
    fields: dict[str, Check[Any]] = {
        "format": v.format_version,
        "model": v.file_name,  # never present, but the nearest match for a slip
        "candidates": candidate_sets,
        "variables": v.or_empty(v.named(_variable(checks))),
        "objectives": v.or_empty(v.named(_goal(checks, objective))),
        "constraints": v.or_empty(v.named(_goal(checks, constraint))),
        "search": v.or_empty(search),
    }
    return v.record(fields)


def _records(forms: Mapping[str, Form], shared: Form) -> Callable[[str], Check[Entries]]:
    """The check of an entry, by the folded name of its form.

    It knows the keys of the other forms too, so that one of those can be called misplaced and not unknown.
    """
    every = {key: check for form in forms.values() for key, check in form.fields.items()}
    unnamed = v.record({**every, **shared.fields}, shared.required)
    records = {
        fold(name): v.record({**every, **form.fields, **shared.fields}, shared.required)
        for name, form in forms.items()
    }
    return lambda name: records.get(name, unnamed)


def _goal(checks: Checks, purpose: Form) -> Check[Entries]:
    """The check of an objective or a constraint, whose own keys are those of `purpose`."""
    common = {"metric": v.keyword("metric", metrics()), **selection_fields(checks)}
    forms = {
        name: Form(common | {key: option.check(checks) for key, option in metric.options().items()})
        for name, metric in metrics().items()
    }
    record = _records(forms, Form(purpose.fields, ("metric", *purpose.required)))

    def check(value: object) -> Entries:
        given = {fold(str(key)): entry for key, entry in v.mapping(value).items()}
        metric = given.get("metric")
        return record(fold(metric) if isinstance(metric, str) else "")(value)

    return check


def _bound(value: object) -> float:
    """A number, or a fraction such as 1/250, which may be written L/250."""
    if not isinstance(value, str) or "/" not in value:
        return v.number(value)
    above, _, below = value.partition("/")
    return v.number((1.0 if fold(above) == "l" else v.number(above)) / v.positive(below))


def _variable(checks: Checks) -> Check[Entries]:
    forms = {key: kind.form(checks) for key, kind in VARIABLES.items()}
    record = _records(forms, Form({}))
    markers = set(map(fold, VARIABLES))

    def check(value: object) -> Entries:
        keys = (fold(str(key)) for key in v.mapping(value))
        variable = record(next((key for key in keys if key in markers), ""))(value)
        kinds = [key for key in variable if key in VARIABLES]
        if not kinds:
            raise Invalid(f"a variable needs one of {', '.join(VARIABLES)}")
        kind, *others = kinds
        if others:
            raise Invalid(
                f"a variable has one kind; use one for {kind!r} and one for {others[0]!r}", others[0]
            )
        for key in variable:
            if key not in forms[kind].fields:
                raise Invalid(f"does not go with {kind!r}", key)
        for key in forms[kind].required:
            if key not in variable:
                raise Invalid(f"{key!r} is missing")
        return variable

    return check


# The numerics take long to import, so that waits until a study names one of their parts.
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
